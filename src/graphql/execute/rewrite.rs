//! A plan as a request for async-graphql. Its fields are merged, where the library would run
//! `mutation { a a }` twice.

use std::collections::HashMap;
use std::sync::Arc;

use async_graphql::parser::types::{self as ast, DocumentOperations, ExecutableDocument};
use async_graphql::{Name, Pos, Positioned, Request};

use crate::graphql::define::named_type;
use crate::graphql::request::{Kind, Plan, Selection};

pub fn request(plan: &Plan) -> Request {
    let (mut request, mut fragments, mut variable_definitions) =
        (Request::new(""), HashMap::new(), Vec::new());
    if let Some((document, variables)) = &plan.introspection {
        request.variables = variables.clone();
        fragments = document.parsed.fragments.clone();
        let operations = document.parsed.operations.iter();
        variable_definitions
            .extend(operations.flat_map(|(_, it)| it.node.variable_definitions.clone()));
        variable_definitions
            .retain(|it| ["String", "Boolean"].contains(&named_type(&it.node.var_type.node)));
    }
    let selection_set = selection_set(std::slice::from_ref(&plan.root));
    let operation = ast::OperationDefinition {
        ty: plan.operation_type,
        variable_definitions,
        directives: Vec::new(),
        selection_set,
    };
    request.set_parsed_query(ExecutableDocument {
        operations: DocumentOperations::Single(nowhere(operation)),
        fragments,
    });
    request
}

fn selection_set(selections: &[Arc<Selection>]) -> Positioned<ast::SelectionSet> {
    let [selection] = selections else {
        let on_its_type = |selection: &Arc<Selection>| {
            let on = nowhere(Name::new(&selection.object.name));
            nowhere(ast::Selection::InlineFragment(nowhere(ast::InlineFragment {
                type_condition: Some(nowhere(ast::TypeCondition { on })),
                directives: Vec::new(),
                selection_set: selection_set(std::slice::from_ref(selection)),
            })))
        };
        return nowhere(ast::SelectionSet { items: selections.iter().map(on_its_type).collect() });
    };
    let fields = selection.fields.iter().flat_map(|field| {
        let name = match &field.kind {
            Kind::Introspection(written) => return written.clone(),
            Kind::Typename => "__typename",
            Kind::Field(definition) => definition.signature.name,
        };
        vec![nowhere(ast::Field {
            alias: Some(nowhere(field.key.clone())),
            name: nowhere(Name::new(name)),
            arguments: Vec::new(),
            directives: Vec::new(),
            selection_set: selection_set(&field.children),
        })]
    });
    nowhere(ast::SelectionSet {
        items: fields.map(|field| nowhere(ast::Selection::Field(field))).collect(),
    })
}

fn nowhere<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}
