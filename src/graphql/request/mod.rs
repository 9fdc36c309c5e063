//! From a request's text to a plan, with no database work. Each step bounds what the next may cost:
//! scan, parse, measure, validate, then plan with the variables.

mod coerce;
mod document;
mod documents;
mod measure;
mod plan;
mod planner;
mod scan;
mod typename;

use async_graphql::Variables;
use serde::Deserialize;
use serde_json::Value;

use super::{Limits, Refusal};
pub use documents::{Documents, TrustedDocuments};
pub use plan::{Kind, Plan, Planned, Selection};
pub use planner::plan;

/// One operation, as a client sends it.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a JSON object with a query")]
pub struct Operation {
    pub query: Option<String>,
    pub document_id: Option<String>,
    pub operation_name: Option<String>,
    pub variables: Option<Variables>,
    pub extensions: Option<serde_json::Map<String, Value>>,
}

/// Reads JSON from a client, after making sure that its nesting is within the limit.
pub fn parse_json<T: serde::de::DeserializeOwned>(
    json: &[u8],
    limits: &Limits,
) -> Result<T, Refusal> {
    if scan::json_depth(json) > limits.depth {
        return Err(Refusal::limit("max-depth", limits.depth));
    }
    serde_json::from_slice(json)
        .map_err(|error| Refusal::bad_request(format!("The request is malformed: {error}.")))
}
