//! The validator never looks at `__typename`. It would call a variable that is used only there
//! unused, and let a wrong directive, argument or selection pass.

use async_graphql::Positioned;
use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, InlineFragment, Selection, SelectionSet,
};

use crate::graphql::Refusal;

/// A copy to validate, in which `__typename @directive` is `... @directive { __typename }`.
pub fn exposed(document: &ExecutableDocument) -> Result<ExecutableDocument, Refusal> {
    let mut copy = document.clone();
    let operations = match &mut copy.operations {
        DocumentOperations::Single(operation) => vec![operation],
        DocumentOperations::Multiple(operations) => operations.values_mut().collect(),
    };
    let operations = operations.into_iter().map(|it| &mut it.node.selection_set.node);
    let fragments = copy.fragments.values_mut().map(|it| &mut it.node.selection_set.node);
    operations.chain(fragments).try_for_each(expose)?;
    Ok(copy)
}

fn expose(set: &mut SelectionSet) -> Result<(), Refusal> {
    for selection in &mut set.items {
        let (field, at) = match &mut selection.node {
            Selection::Field(it) if it.node.name.node == "__typename" => (&mut it.node, it.pos),
            Selection::Field(it) => {
                expose(&mut it.node.selection_set.node)?;
                continue;
            }
            Selection::InlineFragment(it) => {
                expose(&mut it.node.selection_set.node)?;
                continue;
            }
            Selection::FragmentSpread(_) => continue,
        };
        if !field.arguments.is_empty() || !field.selection_set.node.items.is_empty() {
            return Err(Refusal::invalid_document("__typename has no arguments or fields.", at));
        }
        if !field.directives.is_empty() {
            let directives = std::mem::take(&mut field.directives);
            let selection_set =
                Positioned::new(SelectionSet { items: vec![selection.clone()] }, at);
            let fragment = InlineFragment { type_condition: None, directives, selection_set };
            selection.node = Selection::InlineFragment(Positioned::new(fragment, at));
        }
    }
    Ok(())
}
