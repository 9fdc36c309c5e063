//! Any nullable field can be given a rule, and is then denied. The fields come from the schema.

use std::collections::VecDeque;

use async_graphql::parser::types::BaseType;
use serde_json::{Value, json};

use super::reload::reload;
use super::{Field, Schema, named};
use crate::support::{Caller, TestApp, sample};

/// Types with nullable fields that no query leads to. They have a test of their own.
const NOT_QUERIED: [&str; 2] = ["ProjectChange", "SentInvitation"];

fn denying<'a>(fields: impl IntoIterator<Item = &'a (&'a str, &'a str)>) -> String {
    (fields.into_iter()).map(|(ty, field)| format!("fields.{ty}.{field} = \"nobody\"\n")).collect()
}

/// A field with a value for each required argument.
fn call(schema: &Schema, field: &Field) -> String {
    match required(schema, &field.arguments) {
        arguments if arguments.is_empty() => field.name.clone(),
        arguments => format!("{}({arguments})", field.name),
    }
}

fn required(schema: &Schema, inputs: &[Field]) -> String {
    let pair = |input: &Field| {
        let value = match named(&input.ty) {
            "ID" | "String" => "\"any\"".to_owned(),
            "Boolean" => "true".to_owned(),
            "Upload" => "$file".to_owned(),
            name => match schema.values(name).first() {
                Some(value) => value.clone(),
                None => format!("{{ {} }}", required(schema, schema.fields(name))),
            },
        };
        format!("{}: {value} ", input.name)
    };
    inputs.iter().filter(|input| !input.ty.nullable).map(pair).collect()
}

fn select(schema: &Schema, field: &Field) -> String {
    let inner = if schema.fields(named(&field.ty)).is_empty() { "" } else { "{ __typename }" };
    format!("{} {inner}", call(schema, field))
}

/// The shortest chain of fields from `Query` to a type, on which no id is needed.
fn way_to<'s>(schema: &'s Schema, target: &str) -> Option<Vec<(&'s str, &'s Field)>> {
    let mut queue = VecDeque::from([("Query", Vec::new())]);
    let mut seen = vec!["Query"];
    while let Some((type_name, way)) = queue.pop_front() {
        if type_name == target {
            return Some(way);
        }
        for field in schema.fields(type_name) {
            let needs_id = field.arguments.iter().any(|argument| argument.ty.to_string() == "ID!");
            // The platform owner has no membership of their own.
            if !needs_id && field.name != "member" && !seen.contains(&named(&field.ty)) {
                seen.push(named(&field.ty));
                queue.push_back((named(&field.ty), [&way[..], &[(type_name, field)]].concat()));
            }
        }
    }
    None
}

/// Whether the field at the end of the way is refused, in the first row of each list.
async fn is_refused(
    caller: &Caller,
    schema: &Schema,
    way: &[(&str, &Field)],
    field: &Field,
) -> bool {
    let nest = |inner, (_, step): &(_, &Field)| format!("{} {{ {inner} }}", call(schema, step));
    let query = format!("{{ {} }}", way.iter().rev().fold(select(schema, field), nest));
    let mut path = Vec::new();
    for (_, step) in way {
        path.push(json!(step.name));
        path.extend(matches!(step.ty.base, BaseType::List(_)).then_some(json!(0)));
    }
    path.push(json!(field.name));

    let response = caller.run(&query).await;
    let pointer: String = path.iter().map(|step| format!("/{step}").replace('"', "")).collect();
    let value = response.json()["data"].pointer(&pointer).cloned();
    assert!(value.is_some(), "{query} does not reach the field: {}", response.body);
    value == Some(Value::Null)
        && response.code() == "FORBIDDEN"
        && response.error()["path"] == json!(path)
}

#[tokio::test]
async fn every_nullable_field_that_a_query_reaches_can_be_denied() {
    let schema = Schema::printed(&[]).await;
    let app = TestApp::with_policy("").await;
    let staff = app.caller("platform-owner").await.in_company(sample::TRADES_COMPANY);
    let invite =
        r#"mutation { inviteMember(email: "new@example.com", role: MONTEUR) { __typename } }"#;
    staff.run(invite).await.ok();

    let mut fields: Vec<_> = schema.nullable_fields().collect();
    fields.retain(|(ty, _)| *ty != "Mutation" && !NOT_QUERIED.contains(ty));
    assert!(fields.contains(&("Project", "budgetCents")));
    // One field at a time, so that no other rule can be what denies it.
    for coordinate @ (type_name, name) in &fields {
        let way = way_to(&schema, type_name).unwrap_or_else(|| panic!("no way to {type_name}"));
        let field = schema.field(type_name, name);
        assert!(
            !is_refused(&staff, &schema, &way, field).await,
            "{coordinate:?} was denied before"
        );

        reload(&app, &denying([coordinate])).await;

        assert!(is_refused(&staff, &schema, &way, field).await, "{coordinate:?} is not denied");
        reload(&app, "").await;
    }
}

#[tokio::test]
async fn every_mutation_can_be_denied() {
    let schema = Schema::printed(&[]).await;
    let mutations: Vec<_> = schema.nullable_fields().filter(|(ty, _)| *ty == "Mutation").collect();
    assert_eq!(mutations.len(), schema.fields("Mutation").len());
    let app = TestApp::with_policy(&denying(&mutations)).await;
    let staff = app.caller("platform-owner").await.in_company(sample::TRADES_COMPANY);

    for field in schema.fields("Mutation") {
        let selection = select(&schema, field);
        let response = match selection.contains("$file") {
            true => {
                staff
                    .upload(
                        &format!("mutation($file: Upload!) {{ {selection} }}"),
                        json!({}),
                        b"any",
                    )
                    .await
            }
            false => staff.run(&format!("mutation {{ {selection} }}")).await,
        };
        assert_eq!(response.code(), "FORBIDDEN", "{selection}");
    }
}

#[tokio::test]
async fn a_field_that_only_a_write_or_an_event_gives_can_be_denied() {
    let schema = Schema::printed(&[]).await;
    let fields: Vec<_> =
        schema.nullable_fields().filter(|(ty, _)| NOT_QUERIED.contains(ty)).collect();
    assert_eq!(fields, [("ProjectChange", "project"), ("SentInvitation", "token")]);
    let app = TestApp::with_policy(&denying(&fields)).await;
    let meister = app.caller("meister").await;
    let mut socket = meister.socket().await;
    socket.subscribe("1", "subscription { projectChanged { project { name } } }", json!({})).await;

    let writes = r#"mutation {
        inviteMember(email: "new@example.com", role: MONTEUR) { token }
        createProject(input: { name: "Neu" }) { id }
    }"#;
    let response = meister.run(writes).await;
    let event = &socket.next().await["payload"];

    assert_eq!(response.data("inviteMember"), json!({ "token": null }));
    assert_eq!(response.code(), "FORBIDDEN");
    assert_eq!(event["data"], json!({ "projectChanged": { "project": null } }));
    assert_eq!(event["errors"][0]["extensions"]["code"], "FORBIDDEN");
}
