//! Every operation that was valid against a release's schema still is, and its policy still loads.

use async_graphql::parser::types::{BaseType, Type};
use serde_json::Value;

use super::RELEASES;
use crate::company::actions::delete_message;
use crate::policy::{Field, Schema};
use crate::support::sample::WIRING_TEXT;
use crate::support::{Program, TestApp, repo_path, repo_text};

const INTROSPECTION: &str = "
    query IntrospectionQuery { __schema {
        queryType { name } mutationType { name } subscriptionType { name }
        types {
            kind name description specifiedByURL
            fields(includeDeprecated: true) {
                name description args { ...Input } type { ...Type } isDeprecated deprecationReason
            }
            inputFields { ...Input } interfaces { ...Type } possibleTypes { ...Type }
            enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason }
        }
        directives { name description isRepeatable locations args { ...Input } }
    } }
    fragment Input on __InputValue { name description type { ...Type } defaultValue }
    fragment Type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }";

/// Whether every value of `narrow` is one of `wide`.
fn fits(narrow: &Type, wide: &Type) -> bool {
    (wide.nullable || !narrow.nullable)
        && match (&narrow.base, &wide.base) {
            (BaseType::List(narrow), BaseType::List(wide)) => fits(narrow, wide),
            (narrow, wide) => narrow == wide,
        }
}

/// What would break a client of `then`. An answer may promise more now, and an input ask for less.
fn breaks(owner: &str, then: &[Field], now: &[Field], is_input: bool) -> Vec<String> {
    let mut found = Vec::new();
    for old in then {
        let path = format!("{owner}.{}", old.name);
        let Some(new) = now.iter().find(|new| new.name == old.name) else {
            found.push(format!("{path} is gone"));
            continue;
        };
        let (narrow, wide) = if is_input { (old, new) } else { (new, old) };
        if !fits(&narrow.ty, &wide.ty) {
            found.push(format!("{path} was {} and is {}", old.ty, new.ty));
        }
        found.extend(breaks(&path, &old.arguments, &new.arguments, true));
    }
    let added = now.iter().filter(|new| then.iter().all(|old| old.name != new.name));
    let required = added.filter(|new| is_input && !new.ty.nullable);
    found.extend(required.map(|new| format!("{owner}.{} is new and required", new.name)));
    found
}

#[tokio::test]
async fn every_type_field_argument_and_enum_value_is_still_there_and_compatible() {
    let built_in = RELEASES.map(|it| (it.file("schema.graphql"), Vec::new()));
    let declared = RELEASES[1..].iter().map(|it| (it.file("app/schema.graphql"), it.app_flags()));
    for (file, flags) in built_in.into_iter().chain(declared) {
        let then = Schema::parse(&repo_text(&file));
        let now = Schema::printed(&Vec::from_iter(flags.iter().map(String::as_str))).await;

        let mut found = Vec::new();
        for (name, old) in &then.types {
            let Some(new) = now.types.get(name).filter(|new| new.is_object == old.is_object) else {
                found.push(format!("{name} is gone"));
                continue;
            };
            let is_input = !old.is_object && then.implementers(name).next().is_none();
            found.extend(breaks(name, &old.fields, &new.fields, is_input));
            for (old, new) in [(&old.values, &new.values), (&old.interfaces, &new.interfaces)] {
                let lost = old.iter().filter(|it| !new.contains(it));
                found.extend(lost.map(|it| format!("{name} has lost {it}")));
            }
        }
        assert!(found.is_empty(), "{found:#?}");
    }
}

#[tokio::test]
async fn introspection_still_lists_every_type_field_and_enum_value() {
    let named = |list: &Value, name: &str| {
        list.as_array().and_then(|items| items.iter().find(|it| it["name"] == name).cloned())
    };
    for release in RELEASES {
        let then = Schema::parse(&repo_text(&release.file("schema.graphql")));
        let (app, _) = release.serve(&[]).await;

        let types = app.anonymous().run(INTROSPECTION).await.ok().data("__schema.types");

        for (name, old) in &then.types {
            let ty = named(&types, name).expect(name);
            for part in old.fields.iter().map(|field| &field.name).chain(&old.values) {
                let lists = ["fields", "inputFields", "enumValues"];
                assert!(lists.iter().any(|list| named(&ty[list], part).is_some()), "{name}.{part}");
            }
        }
    }
}

#[tokio::test]
async fn its_built_in_policy_loads_as_an_overlay() {
    for release in RELEASES {
        let policy = repo_path(&release.file("policy.toml"));
        Program::new(&["policy", "check", &policy]).run().await.success();

        let app = TestApp::with_flags(&["--policy", &policy]).await;

        let meister = app.caller("meister").await;
        let answer = meister.run("{ viewer { can(permission: PROJECT_EDIT) } }").await;
        assert_eq!(answer.data("viewer.can"), true);
    }
}

#[tokio::test]
async fn a_role_whose_permissions_the_first_release_listed_deletes_no_message_of_anothers() {
    let app = TestApp::with_policy(&repo_text(&RELEASES[0].file("policy.toml"))).await;

    assert_eq!(delete_message(&app.caller("buero").await, WIRING_TEXT).await.code(), "FORBIDDEN");
}

#[tokio::test]
async fn the_overlay_in_the_upgrade_notes_closes_every_operation_that_the_first_release_lacked() {
    let notes = repo_text("docs/upgrading.md");
    let overlay = notes.split("```toml").nth(1).and_then(|it| it.split("```").next()).unwrap();
    let overlay: toml::Table = overlay.parse().unwrap();
    let then = Schema::parse(&repo_text(&RELEASES[0].file("schema.graphql")));
    let now = Schema::printed(&[]).await;

    for root in ["Query", "Mutation", "Subscription"] {
        let is_new = |new: &&Field| then.fields(root).iter().all(|old| old.name != new.name);
        for Field { name, .. } in now.fields(root).iter().filter(is_new) {
            let rule = overlay["fields"][root].get(name).and_then(toml::Value::as_str);
            assert_eq!(rule, Some("nobody"), "{root}.{name}");
        }
    }
    let app = TestApp::with_policy(&overlay.to_string()).await;
    assert_eq!(delete_message(&app.caller("meister").await, WIRING_TEXT).await.code(), "FORBIDDEN");
}
