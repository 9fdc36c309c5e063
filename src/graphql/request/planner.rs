//! Makes a plan from a valid document and its variables, and counts the rows that it could return.

use std::sync::Arc;

use async_graphql::parser::types::{
    Directive, DocumentOperations, Field, OperationDefinition, OperationType, Selection as Written,
    SelectionSet,
};
use async_graphql::{Positioned, Variables};
use indexmap::IndexMap;

use super::coerce::Coercer;
use super::document::Document;
use super::{Kind, Plan, Planned, Selection};
use crate::graphql::define::{Args, FieldDef, Input, ObjectDef, Schema, named_type};
use crate::graphql::limits::Usage;
use crate::graphql::{Code, Limits, Refusal};
use crate::store::PageRequest;

/// Introspection has lists too. GraphiQL's own query comes to about a quarter of this.
const MAX_INTROSPECTION_VALUES: usize = 250_000;

/// Fragments and variables can repeat an argument, but not past this many times the body's limit.
const ARGUMENT_REPEATS: usize = 4;

type Occurrences<'d> = Vec<&'d Positioned<Field>>;

struct Planner<'d> {
    schema: &'static Schema,
    document: &'d Document,
    coercer: Coercer<'d>,
    introspection_values: usize,
    argument_bytes: usize,
    limits: &'d Limits,
}

pub fn plan(
    schema: &'static Schema,
    document: &Arc<Document>,
    name: Option<&str>,
    variables: Variables,
    limits: &Limits,
    usage: &mut Usage,
) -> Result<Plan, Refusal> {
    let Positioned { node: operation, pos } = chosen_operation(&document.parsed.operations, name)?;
    let coercer = Coercer::new(schema, &operation.variable_definitions, variables)?;
    let mut planner =
        Planner { schema, document, coercer, introspection_values: 0, argument_bytes: 0, limits };
    let root = &schema.objects[match operation.ty {
        OperationType::Query => "Query",
        OperationType::Mutation => "Mutation",
        OperationType::Subscription => "Subscription",
    }];
    let (root, rows) = planner.selection(root, &[&operation.selection_set.node])?;
    if operation.ty == OperationType::Subscription
        && (root.fields.len(), root.names().count()) != (1, 1)
    {
        return Err(Refusal::invalid_document("A subscription has exactly one root field.", *pos));
    }

    if planner.introspection_values > 0 && root.has("_entities") {
        return Err(Refusal::invalid_document(
            "Ask for _entities and for introspection separately.",
            *pos,
        ));
    }

    usage.fields += document.fields;
    usage.rows = usage.rows.saturating_add(rows);
    if usage.fields > limits.fields {
        return Err(Refusal::limit("max-fields", limits.fields));
    }
    if usage.rows > limits.rows || planner.introspection_values > MAX_INTROSPECTION_VALUES {
        return Err(Refusal::limit("max-rows", limits.rows));
    }
    let introspection = (planner.introspection_values > 0)
        .then(|| (document.clone(), planner.coercer.scalar_variables()));
    Ok(Plan { operation_type: operation.ty, root, introspection })
}

fn chosen_operation<'d>(
    all: &'d DocumentOperations,
    name: Option<&str>,
) -> Result<&'d Positioned<OperationDefinition>, Refusal> {
    let name = name.filter(|name| !name.is_empty());
    let mut matching =
        all.iter().filter(|(own, _)| name.is_none() || own.map(|it| it.as_str()) == name);
    let message = match (matching.next(), matching.next()) {
        (Some((_, operation)), None) => return Ok(operation),
        (Some(_), Some(_)) => {
            "The document has several operations, so operationName is required.".to_owned()
        }
        (None, _) => {
            format!("The document has no operation named \"{}\".", name.unwrap_or_default())
        }
    };
    Err(Refusal::new(Code::GraphqlValidationFailed, message))
}

impl<'d> Planner<'d> {
    /// With the number of rows that it could return for one object.
    fn selection(
        &mut self,
        object: &'static ObjectDef,
        sets: &[&'d SelectionSet],
    ) -> Result<(Arc<Selection>, usize), Refusal> {
        let mut by_key = IndexMap::new();
        for set in sets {
            self.collect(object, set, &mut by_key)?;
        }
        let (mut fields, mut rows) = (Vec::with_capacity(by_key.len()), 0_usize);
        for occurrences in by_key.into_values() {
            let (field, field_rows) = self.field(object, occurrences)?;
            fields.push(Arc::new(field));
            rows = rows.saturating_add(field_rows);
        }
        Ok((Arc::new(Selection { object, fields }), rows))
    }

    fn collect(
        &self,
        object: &ObjectDef,
        set: &'d SelectionSet,
        by_key: &mut IndexMap<&'d str, Occurrences<'d>>,
    ) -> Result<(), Refusal> {
        for Positioned { node: written, .. } in &set.items {
            if !self.is_included(written.directives())? {
                continue;
            }
            if let Written::Field(field) = written {
                let occurrences = by_key.entry(&field.node.response_key().node).or_default();
                if !occurrences.iter().any(|seen| std::ptr::eq(*seen, field)) {
                    occurrences.push(field);
                }
            } else if let Some((on, set)) = self.fragment(written)
                && on.is_none_or(|on| on == object.name || object.is_a.contains(&on))
            {
                self.collect(object, set, by_key)?;
            }
        }
        Ok(())
    }

    /// A fragment's type condition and selections.
    fn fragment(&self, written: &'d Written) -> Option<(Option<&'d str>, &'d SelectionSet)> {
        let (condition, set) = match written {
            Written::Field(_) => return None,
            Written::InlineFragment(it) => {
                (it.node.type_condition.as_ref(), &it.node.selection_set)
            }
            Written::FragmentSpread(it) => {
                let fragment =
                    &self.document.parsed.fragments.get(&it.node.fragment_name.node)?.node;
                (Some(&fragment.type_condition), &fragment.selection_set)
            }
        };
        Some((condition.map(|condition| condition.node.on.node.as_str()), &set.node))
    }

    fn is_included(&self, directives: &[Positioned<Directive>]) -> Result<bool, Refusal> {
        let mut included = true;
        for Positioned { node: directive, .. } in directives {
            if let Some(condition) = directive.get_argument("if") {
                included &=
                    self.coercer.condition(condition)? == (directive.name.node == "include");
            }
        }
        Ok(included)
    }

    fn field(
        &mut self,
        object: &'static ObjectDef,
        occurrences: Occurrences<'d>,
    ) -> Result<(Planned, usize), Refusal> {
        let Positioned { node: first, pos: position } = occurrences[0];
        let (key, name) = (first.response_key().node.clone(), first.name.node.as_str());
        let conflict = |at| {
            let message = format!(
                "The fields \"{key}\" conflict: they differ in name or arguments. Give them different aliases."
            );
            Refusal::invalid_document(message, *position).at(at)
        };
        if let Some(other) = occurrences.iter().find(|other| other.node.name.node != name) {
            return Err(conflict(other.pos));
        }
        let Some(definition) = object.fields.get(name) else {
            let kind = self.meta_field(name, &occurrences);
            return Ok((
                Planned { key, position: *position, kind, args: Vec::new(), children: Vec::new() },
                0,
            ));
        };
        let args = self.arguments(definition, occurrences[0])?;
        for other in &occurrences[1..] {
            if self.arguments(definition, other)? != args {
                return Err(conflict(other.pos));
            }
        }

        let (mut children, mut rows_below) = (Vec::new(), 0);
        if !first.selection_set.node.items.is_empty() {
            let sets: Vec<_> =
                occurrences.iter().map(|field| &field.node.selection_set.node).collect();
            for object in self.schema.possible_types(named_type(&definition.signature.ty)) {
                let (child, rows) = self.selection(object, &sets)?;
                children.push(child);
                rows_below = rows_below.max(rows);
            }
        }
        let rows = list_size(definition, Args(&args))
            .map_or(rows_below, |size| size.saturating_mul(rows_below.saturating_add(1)));
        Ok((
            Planned { key, position: *position, kind: Kind::Field(definition), args, children },
            rows,
        ))
    }

    fn arguments(
        &mut self,
        definition: &FieldDef,
        field: &Positioned<Field>,
    ) -> Result<Vec<(&'static str, Input)>, Refusal> {
        let args =
            self.coercer.arguments(&definition.signature.args, &field.node.arguments, field.pos)?;
        self.argument_bytes += args.iter().map(|(_, value)| value.size()).sum::<usize>();
        if self.argument_bytes > ARGUMENT_REPEATS * self.limits.body_bytes {
            return Err(Refusal::limit("max-body-bytes", self.limits.body_bytes));
        }
        Ok(args)
    }

    fn meta_field(&mut self, name: &str, occurrences: &Occurrences<'d>) -> Kind {
        if name == "__typename" {
            return Kind::Typename;
        }
        for field in occurrences {
            let values = self.introspection_size(&field.node.selection_set.node);
            self.introspection_values =
                self.introspection_values.saturating_add(values).saturating_add(1);
        }
        Kind::Introspection(occurrences.iter().copied().cloned().collect())
    }

    /// About how many values a selection of introspection gives, by the usual length of each list.
    fn introspection_size(&self, set: &'d SelectionSet) -> usize {
        let size = |written: &'d Positioned<Written>| match &written.node {
            Written::Field(Positioned { node: field, .. }) => {
                let length: usize = match field.name.node.as_str() {
                    "types" => 80,
                    "fields" | "possibleTypes" | "directives" => 6,
                    "args" | "inputFields" | "interfaces" | "enumValues" => 2,
                    _ => 1,
                };
                length.saturating_mul(self.introspection_size(&field.selection_set.node).max(1))
            }
            fragment => self.fragment(fragment).map_or(0, |(_, set)| self.introspection_size(set)),
        };
        set.items.iter().map(size).fold(0, usize::saturating_add)
    }
}

/// For a list whose length the request chooses. A size that will be refused gives no rows.
fn list_size(field: &FieldDef, args: Args) -> Option<usize> {
    if field.signature.is_paged() {
        let size =
            args.optional("first").or(args.optional("last")).unwrap_or(PageRequest::DEFAULT_SIZE);
        return Some(if (0..=PageRequest::MAX_SIZE).contains(&size) { size as usize } else { 0 });
    }
    args.optional::<Vec<Args>>("representations").map(|references| references.len())
}
