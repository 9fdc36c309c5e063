//! `schema --role`.

use std::collections::BTreeSet;

use super::{MONTEUR_SEES_INTERNALS, Schema, named, run_on};

const BUILT_IN_SCALARS: [&str; 5] = ["ID", "String", "Int", "Float", "Boolean"];

fn coordinates(schema: &Schema) -> BTreeSet<String> {
    schema.object_fields().map(|(ty, field)| format!("{ty}.{}", field.name)).collect()
}

/// The types that can be reached from the roots. Panics at one that is not defined.
fn reachable(schema: &Schema) -> BTreeSet<&str> {
    let mut found = BTreeSet::new();
    let mut queue = vec!["Query", "Mutation", "Subscription"];
    while let Some(name) = queue.pop() {
        if BUILT_IN_SCALARS.contains(&name) || !found.insert(name) {
            continue;
        }
        assert!(schema.types.contains_key(name), "{name} is used but not defined");
        for field in schema.fields(name) {
            queue.extend(field.arguments.iter().chain([field]).map(|it| named(&it.ty)));
        }
        queue.extend(schema.interfaces(name).iter().map(String::as_str));
        queue.extend(schema.implementers(name));
    }
    found
}

#[tokio::test]
async fn every_role_gets_a_valid_part_of_the_whole_schema() {
    let whole = Schema::printed(&[]).await;
    let roles = whole.values("Role").iter().map(|role| role.to_lowercase());
    for role in roles.chain(["platform_admin".into(), "platform_owner".into()]) {
        let part = Schema::printed(&["--role", &role]).await;

        assert_eq!(reachable(&part), part.types.keys().map(String::as_str).collect(), "{role}");
        for (name, ty) in &part.types {
            assert_eq!(ty.fields.is_empty(), whole.fields(name).is_empty(), "{name} for {role}");
            for field in &ty.fields {
                assert_eq!(field.ty, whole.field(name, &field.name).ty);
            }
            for inherited in ty.interfaces.iter().flat_map(|interface| part.fields(interface)) {
                assert_eq!(part.field(name, &inherited.name).ty, inherited.ty);
            }
        }
    }
}

#[tokio::test]
async fn a_role_keeps_what_it_could_ever_use_and_nothing_else() {
    for (role, kept, dropped) in [
        // `User.phone` is readable on one's own row.
        (
            "monteur",
            "Project.address User.phone Mutation.postMessage",
            "Project.budgetCents Query.inbox Mutation.createProject Invitation.email",
        ),
        // A toggle could give `Query.members`.
        (
            "manager",
            "Query.members Company.portal",
            "Mutation.setMemberToggle Mutation.renameCompany Query.companies",
        ),
        ("platform_admin", "Query.companies Mutation.deleteUser", "Mutation.createCompany"),
    ] {
        let fields = coordinates(&Schema::printed(&["--role", role]).await);

        for field in kept.split(' ') {
            assert!(fields.contains(field), "{role} lacks {field}");
        }
        for field in dropped.split(' ') {
            assert!(!fields.contains(field), "{role} has {field}");
        }
    }
}

#[tokio::test]
async fn a_filter_or_an_order_on_a_denied_field_is_left_out_until_an_overlay_grants_it() {
    let command = "schema --role monteur --policy policy.toml";

    let before = run_on("", command).await.success();
    let after = run_on(MONTEUR_SEES_INTERNALS, command).await.success();

    for name in ["budgetCents:", "minBudgetCents:", "BUDGET"] {
        assert!(!before.contains(name) && after.contains(name), "{name}");
    }
}

#[tokio::test]
async fn an_unknown_role_is_an_error_with_a_suggestion() {
    let error = run_on("", "schema --role montuer").await.failure();

    assert!(error.contains("did you mean `monteur`"), "{error}");
}
