//! Measures a parsed document as if its fragments were expanded, without expanding them. The
//! validator does expand them, which for a few hundred bytes can take for ever.

use std::collections::HashMap;

use async_graphql::parser::types::{ExecutableDocument, Field, Selection, SelectionSet};
use async_graphql::{Name, Positioned};

use crate::graphql::{Limits, Refusal};

/// More than any field has. The validator compares arguments pair by pair.
const MAX_ARGUMENTS: usize = 16;
/// How many fragments may lie between one level of fields and the next, on average.
const FRAGMENTS_PER_LEVEL: usize = 3;

#[derive(Clone, Copy, Default)]
struct Size {
    fields: usize,
    /// Levels of fields.
    depth: usize,
    /// Levels of fields and of fragments.
    nesting: usize,
}

struct Measurer<'d> {
    document: &'d ExecutableDocument,
    limits: &'d Limits,
    /// `None` while a fragment is being measured.
    fragments: HashMap<&'d Name, Option<Size>>,
}

/// Returns the number of fields in all of the document's operations.
pub fn measure(document: &ExecutableDocument, limits: &Limits) -> Result<usize, Refusal> {
    let mut measurer = Measurer { document, limits, fragments: HashMap::new() };
    let (mut fields, mut variables) = (0, 0);
    for (_, operation) in document.operations.iter() {
        fields += measurer.selections(&operation.node.selection_set.node, 0)?.fields;
        variables += operation.node.variable_definitions.len();
    }
    // Those that no operation uses are validated too.
    let mut unused_fields = 0;
    for name in document.fragments.keys() {
        if !measurer.fragments.contains_key(name) {
            unused_fields += measurer.fragment(name, 0)?.fields;
        }
    }
    if (fields + unused_fields).max(variables) > limits.fields {
        return Err(Refusal::limit("max-fields", limits.fields));
    }
    Ok(fields)
}

impl<'d> Measurer<'d> {
    fn selections(&mut self, set: &'d SelectionSet, above: usize) -> Result<Size, Refusal> {
        let max_nesting = self.limits.depth * (FRAGMENTS_PER_LEVEL + 1);
        let max_depth = self.limits.depth;
        let too_deep = || Refusal::limit("max-depth", max_depth);
        if above > max_nesting {
            return Err(too_deep());
        }
        let mut total = Size::default();
        for selection in &set.items {
            let size = match &selection.node {
                Selection::Field(field) => self.field(field, above + 1)?,
                Selection::InlineFragment(it) => {
                    self.selections(&it.node.selection_set.node, above + 1)?
                }
                Selection::FragmentSpread(it) => {
                    self.fragment(&it.node.fragment_name.node, above + 1)?
                }
            };
            total.fields += size.fields;
            total.depth = total.depth.max(size.depth);
            total.nesting = total.nesting.max(size.nesting + 1);
            if total.fields > self.limits.fields {
                return Err(Refusal::limit("max-fields", self.limits.fields));
            }
        }
        if total.depth > max_depth || total.nesting > max_nesting {
            Err(too_deep())
        } else {
            Ok(total)
        }
    }

    fn field(&mut self, field: &'d Positioned<Field>, above: usize) -> Result<Size, Refusal> {
        if field.node.arguments.len() > MAX_ARGUMENTS {
            return Err(Refusal::invalid_document("No field has this many arguments.", field.pos));
        }
        let below = self.selections(&field.node.selection_set.node, above)?;
        Ok(Size { fields: below.fields + 1, depth: below.depth + 1, ..below })
    }

    fn fragment(&mut self, name: &'d Name, above: usize) -> Result<Size, Refusal> {
        // The validator reports an unknown one. Until then it counts, so that spreads are not free.
        let Some(fragment) = self.document.fragments.get(name) else {
            return Ok(Size { fields: 1, ..Size::default() });
        };
        if let Some(known) = self.fragments.get(name) {
            let cycle = || {
                Refusal::invalid_document(
                    format!("The fragment \"{name}\" spreads itself."),
                    fragment.pos,
                )
            };
            return known.ok_or_else(cycle);
        }
        self.fragments.insert(name, None);
        let size = self.selections(&fragment.node.selection_set.node, above)?;
        self.fragments.insert(name, Some(size));
        Ok(size)
    }
}
