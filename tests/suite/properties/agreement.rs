//! The server and the naive model give the same answer to every query.

use std::collections::BTreeSet;

use serde_json::Value;

use super::case::{cases, sign_in};
use super::generate::collect_cursors;
use super::model::{Model, Sight};
use super::tally::{Tally, difference};
use super::world::{items, text};
use crate::policy::Schema;
use crate::support::repo_text;

#[tokio::test]
async fn the_naive_model_agrees_on_every_row_field_and_refusal() {
    // The model knows the promised API; what the schema adds to it is left to the other properties.
    let schema = Schema::parse(&repo_text("tests/fixtures/api.graphql"));
    let mut tally = Tally::default();
    for case in cases(&schema, 3) {
        let app = case.serve(&case.world).await;
        for actor in &case.actors() {
            let caller = sign_in(&app, &case.world, actor).await;
            let cursors = &collect_cursors(&caller, &schema).await;
            let sight = Sight::new(&case.world, &case.overlay, actor);
            let model = Model { sight, schema: &schema, cursors };

            for query in &case.workload(actor, &[&case.world], cursors).queries(20) {
                let expected = model.answer(&query.selected);
                let actual = tally.ask(&case, actor, query, &caller).await;

                let refusals = items(&actual["errors"]).iter().map(path_and_code).collect();
                let expected_refusals = BTreeSet::from_iter(expected.errors);
                let mismatch = difference(&expected.data, &actual["data"])
                    .or_else(|| {
                        Some(format!(
                            "no refusal at {}",
                            expected_refusals.difference(&refusals).next()?
                        ))
                    })
                    .or_else(|| {
                        Some(format!(
                            "a refusal at {}",
                            refusals.difference(&expected_refusals).next()?
                        ))
                    });
                if let Some(mismatch) = mismatch {
                    panic!("model against server: {mismatch}{}", case.report_query(actor, query));
                }
                assert_eq!(
                    items(&actual["errors"]).len(),
                    refusals.len(),
                    "an error came twice{}",
                    case.report_query(actor, query)
                );
            }
        }
    }
    tally.finish("model");
}

fn path_and_code(error: &Value) -> String {
    let steps: Vec<_> = items(&error["path"]).iter().map(Value::to_string).collect();
    format!("{} {}", steps.join(".").replace('"', ""), text(&error["extensions"]["code"]))
}
