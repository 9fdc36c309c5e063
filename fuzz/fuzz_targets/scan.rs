//! The scanner must never see less nesting than the parser behind it finds.
#![no_main]

#[path = "../../src/graphql/request/scan.rs"]
mod scan;

use async_graphql_parser::types::{Selection, SelectionSet};
use async_graphql_value::Value;

const MAX_DEPTH: usize = 32;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let json_depth = scan::json_depth(bytes);
    if let Ok(json) = serde_json::from_slice(bytes) {
        assert!(depth_of_json(&json) <= json_depth);
    }

    let Ok(text) = str::from_utf8(bytes) else { return };
    let Some(shape) = scan::document(text).filter(|shape| shape.depth <= MAX_DEPTH) else { return };
    let Ok(document) = async_graphql_parser::parse_query(text) else { return };
    let operations = document.operations.iter().map(|(_, it)| &it.node.selection_set.node);
    let fragments = document.fragments.values().map(|it| &it.node.selection_set.node);
    for set in operations.chain(fragments) {
        let (selections, values) = depths(set);
        assert!(selections.max(values) <= shape.depth);
        assert!(set.items.len() < shape.tokens);
    }
});

fn depth_of_json(value: &serde_json::Value) -> usize {
    match value {
        serde_json::Value::Array(items) => 1 + items.iter().map(depth_of_json).max().unwrap_or(0),
        serde_json::Value::Object(map) => 1 + map.values().map(depth_of_json).max().unwrap_or(0),
        _ => 0,
    }
}

fn depth_of_value(value: &Value) -> usize {
    match value {
        Value::List(items) => 1 + items.iter().map(depth_of_value).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth_of_value).max().unwrap_or(0),
        _ => 0,
    }
}

/// Of the selections, and of the deepest argument.
fn depths(set: &SelectionSet) -> (usize, usize) {
    set.items.iter().fold((0, 0), |(selections, values), item| {
        let (below, arguments) = match &item.node {
            Selection::Field(it) => (depths(&it.node.selection_set.node), &it.node.arguments[..]),
            Selection::InlineFragment(it) => (depths(&it.node.selection_set.node), &[][..]),
            Selection::FragmentSpread(_) => ((0, 0), &[][..]),
        };
        let own = arguments.iter().map(|(_, value)| depth_of_value(&value.node));
        (selections.max(below.0 + 1), own.fold(values.max(below.1), usize::max))
    })
}
