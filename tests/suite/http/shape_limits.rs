//! The default limits on depth, fields and rows: just under and just over, on every way in.

use serde_json::json;

use super::ways::{
    Operation, TYPENAME, Way, assert_past_limit, assert_request_error, nested_lists, repeated,
};
use crate::support::{TestApp, sample};

async fn assert_limit_between(limit: &str, under: Operation, over: Operation) {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    for way in Way::ALL {
        way.send(&meister, &under).await.ok();
        assert_past_limit(&way.send(&meister, &over).await, limit);
    }
}

/// `inner`, `levels` selections below a project. Every third level is a project again.
fn below_project(levels: usize, inner: &str) -> String {
    let cycle = ["client {", "projects(first: 1) {", "nodes {"];
    let opening = repeated(levels, |level| cycle[level % 3].to_owned());
    format!("{opening} {inner} {}", "}".repeat(levels))
}

fn on_project(selection: &str) -> String {
    format!(r#"{{ project(id: "{}") {{ {selection} }} }}"#, sample::WIRING)
}

#[tokio::test]
async fn selections_nest_32_deep() {
    let nested =
        |depth: usize| Operation::new(&on_project(&below_project(depth - 2, "__typename")));

    assert_limit_between("max-depth", nested(32), nested(33)).await;
}

#[tokio::test]
async fn fragments_do_not_hide_depth() {
    let nested = |depth: usize| {
        let outer = on_project(&below_project(15, "...Rest"));
        let rest = below_project(depth - 17, "__typename");
        Operation::new(&format!("{outer} fragment Rest on Project {{ {rest} }}"))
    };

    assert_limit_between("max-depth", nested(32), nested(33)).await;
}

#[tokio::test]
async fn values_nest_32_deep() {
    let app = TestApp::sample().await;
    let nested = |depth: usize| {
        let status = nested_lists(depth - 1);
        format!("{{ projects(filter: {{ status: {status} }}) {{ totalCount }} }}")
    };

    for way in Way::ALL {
        // No input of the schema is that deep, so the best that it can reach is the validator.
        let under = way.run(&app.anonymous(), &nested(32)).await;
        assert_request_error(&under, "GRAPHQL_VALIDATION_FAILED");
        assert_past_limit(&way.run(&app.anonymous(), &nested(33)).await, "max-depth");
    }
}

#[tokio::test]
async fn json_nests_32_deep() {
    let app = TestApp::sample().await;

    for way in Way::ALL {
        let around_the_variables = match way {
            Way::Get => 0,
            Way::Post | Way::Multipart | Way::Socket => 1,
            Way::Batch => 2,
        };
        let nested = |depth: usize| {
            let lists = nested_lists(depth - around_the_variables - 1);
            Operation::new(TYPENAME).with("variables", format!(r#"{{"unused":{lists}}}"#))
        };
        way.send(&app.anonymous(), &nested(32)).await.ok();
        assert_past_limit(&way.send(&app.anonymous(), &nested(33)).await, "max-depth");
    }
}

#[tokio::test]
async fn brackets_in_strings_and_comments_are_not_nesting() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let brackets = "[{".repeat(40);
    let query = format!(
        r#"# {brackets}
        {{ a: clients(search: "\"{brackets}\\") {{ totalCount }}
           b: clients(search: """ " \""" {brackets}""") {{ totalCount }} }}"#
    );

    for way in Way::ALL {
        way.run(&meister, &query).await.ok();
    }
}

#[tokio::test]
async fn a_request_has_5000_fields_once_fragments_are_expanded() {
    let viewers = repeated(50, |n| format!("v{n}: viewer {{ ...Roles }}"));
    let roles = repeated(99, |n| format!("r{n}: role"));
    let with = |extra| {
        Operation::new(&format!("{{ {viewers} {extra} }} fragment Roles on Viewer {{ {roles} }}"))
    };

    assert_limit_between("max-fields", with(""), with("__typename")).await;
}

#[tokio::test]
async fn a_request_could_return_250000_rows() {
    let timelines = |size| {
        format!(
            "projects(first: 200) {{ nodes {{ messages(first: {size}) {{ nodes {{ id }} }} }} }}"
        )
    };
    // 6 × (200 + 200 × 200) + (200 + 200 × 43) = 250,000
    let full = repeated(6, |n| format!("p{n}: {}", timelines(200))) + &timelines(43);
    let with =
        |extra| Operation::new(&format!("{{ {full} inbox(first: {extra}) {{ nodes {{ id }} }} }}"));

    assert_limit_between("max-rows", with(0), with(1)).await;
}

#[tokio::test]
async fn a_page_size_counts_however_it_is_given() {
    let app = TestApp::with_flags(&["--max-rows", "49"]).await;
    let meister = app.caller("meister").await;
    let paged = |declaration: &str, arguments: &str| {
        Operation::new(&format!(
            "query {declaration} {{ projects{arguments} {{ nodes {{ id }} }} }}"
        ))
    };
    let spellings = |size: u32| {
        let variables = json!({ "size": size });
        [
            paged("", &format!("(last: {size})")),
            paged("($size: Int)", "(first: $size)").with("variables", &variables),
            paged("($size: Int = 1)", "(last: $size)").with("variables", &variables),
            paged(&format!("($size: Int = {size})"), "(first: $size)"),
        ]
    };
    let of_the_default_size = [paged("", ""), paged("($size: Int)", "(first: $size)")];

    for way in Way::ALL {
        for under in spellings(49) {
            way.send(&meister, &under).await.ok();
        }
        for over in spellings(50).iter().chain(&of_the_default_size) {
            assert_past_limit(&way.send(&meister, over).await, "max-rows");
        }
    }
}

#[tokio::test]
async fn a_negative_page_size_buys_no_rows() {
    let app = TestApp::with_flags(&["--max-rows", "49"]).await;
    let query = "{ inbox(first: -1000) { nodes { id } } projects(first: 50) { nodes { id } } }";

    assert_past_limit(&app.caller("meister").await.run(query).await, "max-rows");
}

#[tokio::test]
async fn a_shape_is_refused_before_any_database_work() {
    let app =
        TestApp::with_flags(&["--max-depth", "3", "--max-fields", "4", "--max-rows", "9"]).await;
    let meister = app.caller("meister").await;
    let before = app.server.metric("fieldgate_sql_statements_total").await;

    for (query, limit) in [
        ("{ viewer { member { user { id } } } }", "max-depth"),
        ("{ viewer { a: role b: role c: role d: role } }", "max-fields"),
        ("{ projects(first: 10) { nodes { id } } }", "max-rows"),
    ] {
        assert_past_limit(&meister.run(query).await, limit);
    }

    assert_eq!(app.server.metric("fieldgate_sql_statements_total").await, before);
}

#[tokio::test]
async fn a_name_has_200_characters() {
    let app = TestApp::sample().await;
    let aliased = |length| format!("{{ {}: __typename }}", "x".repeat(length));

    for way in Way::ALL {
        way.run(&app.anonymous(), &aliased(200)).await.ok();
        let over = way.run(&app.anonymous(), &aliased(201)).await;
        assert_request_error(&over, "GRAPHQL_PARSE_FAILED");
    }
}
