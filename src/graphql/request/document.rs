//! A query text that has been bounded, parsed and validated.

use async_graphql::parser::parse_query;
use async_graphql::parser::types::ExecutableDocument;

use super::{measure, scan, typename};
use crate::graphql::define::{Schema, TypeKind, named_type};
use crate::graphql::execute::Engine;
use crate::graphql::{Code, Limits, Refusal, Refusals};

/// With aliases, arguments and directives, a field is seldom more tokens than this.
const TOKENS_PER_FIELD: usize = 12;
const MIN_TOKENS: usize = 15_000;
/// A name is compared with every known one for a suggestion, and an alias is sent for each row.
const MAX_NAME_BYTES: usize = 200;
/// Suggestions for a megabyte of unknown names would take half a second.
const MAX_BYTES_WITH_SUGGESTIONS: usize = 32 << 10;
const MAX_REPORTED_ERRORS: usize = 20;
const BUILT_IN_SCALARS: [&str; 5] = ["Int", "Float", "String", "Boolean", "ID"];

pub struct Document {
    pub text: String,
    pub parsed: ExecutableDocument,
    /// In all its operations, once fragments are expanded.
    pub fields: usize,
    pub tokens: usize,
}

impl Document {
    pub async fn read(text: &str, engine: &Engine, limits: &Limits) -> Result<Self, Refusals> {
        let unclosed = || Refusal::new(Code::GraphqlParseFailed, "A block string is not closed.");
        let shape = scan::document(text).ok_or_else(unclosed)?;
        if shape.depth > limits.depth {
            return Err(Refusal::limit("max-depth", limits.depth).into());
        }
        if shape.tokens > limits.fields.saturating_mul(TOKENS_PER_FIELD).max(MIN_TOKENS) {
            return Err(Refusal::limit("max-fields", limits.fields).into());
        }
        if shape.longest_word > MAX_NAME_BYTES {
            let message = format!("A name has at most {MAX_NAME_BYTES} characters.");
            return Err(Refusal::new(Code::GraphqlParseFailed, message).into());
        }
        let parsed = parse_query(text).map_err(|error| {
            // The parser draws the whole line, and ends with what it expected.
            let drawn = error.to_string();
            let cause = drawn
                .rsplit_once("\n")
                .map_or(&*drawn, |(_, last)| last.trim_start_matches([' ', '=']));
            error.positions().fold(
                Refusal::new(Code::GraphqlParseFailed, format!("Syntax error: {cause}.")),
                Refusal::at,
            )
        })?;
        let fields = measure::measure(&parsed, limits)?;
        check_variable_types(&parsed, engine.schema)?;

        let suggest = text.len() <= MAX_BYTES_WITH_SUGGESTIONS;
        let mut errors = engine.validate(typename::exposed(&parsed)?, suggest).await;
        errors.sort_by(|a, b| (&a.locations, &a.message).cmp(&(&b.locations, &b.message)));
        let refusals = errors.into_iter().take(MAX_REPORTED_ERRORS).map(|error| {
            error
                .locations
                .into_iter()
                .fold(Refusal::new(Code::GraphqlValidationFailed, error.message), Refusal::at)
        });
        match refusals.collect::<Vec<_>>() {
            none if none.is_empty() => {
                Ok(Self { text: text.to_owned(), parsed, fields, tokens: shape.tokens })
            }
            refusals => Err(Refusals(refusals)),
        }
    }
}

/// The validator panics on a default value for a list of an unknown type.
fn check_variable_types(document: &ExecutableDocument, schema: &Schema) -> Result<(), Refusal> {
    let variables =
        document.operations.iter().flat_map(|(_, operation)| &operation.node.variable_definitions);
    for ty in variables.map(|variable| &variable.node.var_type) {
        let name = named_type(&ty.node);
        let kind = schema.others.get(name).map(|known| &known.kind);
        let is_input =
            matches!(kind, Some(TypeKind::Scalar | TypeKind::Enum(_) | TypeKind::Input(_)));
        if !is_input && !BUILT_IN_SCALARS.contains(&name) {
            return Err(Refusal::invalid_document(
                format!("Unknown input type \"{name}\"."),
                ty.pos,
            ));
        }
    }
    Ok(())
}
