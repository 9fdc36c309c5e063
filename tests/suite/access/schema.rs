//! schema.graphql is current, keeps every promise of the published API, and is documented.

use std::collections::{BTreeMap, BTreeSet};

use async_graphql::Positioned;
use async_graphql::parser::parse_schema;
use async_graphql::parser::types::{
    FieldDefinition, InputValueDefinition, TypeDefinition, TypeKind, TypeSystemDefinition,
};

use crate::support::{Program, assert_snapshot_file, repo_text};

#[tokio::test]
async fn the_committed_schema_is_what_the_program_prints() {
    let printed = Program::new(&["schema"]).run().await.success();

    assert_snapshot_file("schema.graphql", &printed);
}

#[test]
fn the_schema_breaks_nothing_of_the_promised_api() {
    let promised = parts_of(&repo_text("tests/fixtures/api.graphql"));
    let offered = parts_of(&repo_text("schema.graphql"));

    let lost = promised
        .iter()
        .filter(|(name, part)| offered.get(*name).is_none_or(|ours| ours.shape != part.shape));
    let lost: Vec<_> = lost.map(|(name, part)| format!("{name}: {}", part.shape)).collect();
    assert!(lost.is_empty(), "missing or changed: {lost:#?}");

    let newly_required: BTreeSet<_> = (offered.iter())
        .filter(|(name, part)| {
            !promised.contains_key(*name)
                && part.required_by.as_ref().is_some_and(|owner| promised.contains_key(owner))
        })
        .map(|(name, _)| name)
        .collect();
    assert!(newly_required.is_empty(), "front ends do not send {newly_required:#?}");
}

#[test]
fn every_type_and_field_has_a_description() {
    let parts = parts_of(&repo_text("schema.graphql"));

    let bare: Vec<_> =
        parts.iter().filter(|(_, part)| part.lacks_description).map(|(name, _)| name).collect();
    assert!(parts.contains_key("Project.budgetCents"));
    assert!(bare.is_empty(), "no description: {bare:#?}");
}

pub fn api_types(sdl: &str) -> BTreeMap<String, TypeDefinition> {
    (parse_schema(sdl).unwrap().definitions.into_iter())
        .filter_map(|definition| match definition {
            TypeSystemDefinition::Type(ty) => Some((ty.node.name.node.to_string(), ty.node)),
            _ => None,
        })
        .collect()
}

pub fn fields_of(ty: &TypeDefinition) -> &[Positioned<FieldDefinition>] {
    match &ty.kind {
        TypeKind::Object(object) => &object.fields,
        TypeKind::Interface(interface) => &interface.fields,
        _ => &[],
    }
}

/// Anything that a front end can depend on: a type, a field, an argument, an enum value.
#[derive(Default)]
struct Part {
    shape: String,
    lacks_description: bool,
    /// For an input that must be given: the field or input type that it belongs to.
    required_by: Option<String>,
}

impl Part {
    fn described(shape: impl ToString, description: &Option<Positioned<String>>) -> Self {
        let lacks_description = description.as_ref().is_none_or(|text| text.node.trim().is_empty());
        Self { shape: shape.to_string(), lacks_description, required_by: None }
    }

    fn input(owner: &str, input: &InputValueDefinition) -> Self {
        let required = !input.ty.node.nullable && input.default_value.is_none();
        Self {
            required_by: required.then(|| owner.to_owned()),
            ..Self::described(&input.ty.node, &input.description)
        }
    }
}

fn parts_of(sdl: &str) -> BTreeMap<String, Part> {
    let mut parts = BTreeMap::new();
    for (name, ty) in api_types(sdl) {
        for Positioned { node: field, .. } in fields_of(&ty) {
            let path = format!("{name}.{}", field.name.node);
            for Positioned { node: argument, .. } in &field.arguments {
                let part = Part { lacks_description: false, ..Part::input(&path, argument) };
                parts.insert(format!("{path}({}:)", argument.name.node), part);
            }
            parts.insert(path, Part::described(&field.ty.node, &field.description));
        }
        let keyword = match &ty.kind {
            TypeKind::Object(object) => {
                for interface in &object.implements {
                    parts.insert(format!("{name} implements {}", interface.node), Part::default());
                }
                "type"
            }
            TypeKind::InputObject(input) => {
                for Positioned { node: field, .. } in &input.fields {
                    parts.insert(format!("{name}.{}", field.name.node), Part::input(&name, field));
                }
                "input"
            }
            TypeKind::Enum(choices) => {
                for choice in &choices.values {
                    parts.insert(format!("{name}.{}", choice.node.value.node), Part::default());
                }
                "enum"
            }
            TypeKind::Interface(_) => "interface",
            TypeKind::Union(_) => "union",
            TypeKind::Scalar => "scalar",
        };
        parts.insert(name, Part::described(keyword, &ty.description));
    }
    parts
}
