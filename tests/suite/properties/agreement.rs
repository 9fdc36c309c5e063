//! The server and the naive model give the same answer to every query.

use super::case::{cases, sign_in};
use super::generate::collect_cursors;
use super::model::{Model, Sight, known_schema};
use super::tally::Tally;

#[tokio::test]
async fn the_naive_model_agrees_on_every_row_field_and_refusal() {
    let schema = known_schema();
    let mut tally = Tally::default();
    for case in cases(&schema, 3) {
        let app = case.serve(&case.world).await;
        for actor in &case.actors() {
            let caller = sign_in(&app, &case.world, actor).await;
            let cursors = &collect_cursors(&caller, &schema).await;
            let sight = Sight::new(&case.world, &case.overlay, actor);
            let model = Model { sight, schema: &case.schema, cursors };

            for query in &case.workload(actor, &[&case.world], cursors).queries(20) {
                let expected = model.answer(&query.selected);
                let actual = tally.ask(&case, actor, query, &caller).await;

                if let Some(mismatch) = expected.mismatch(&actual) {
                    panic!("model against server: {mismatch}{}", case.report_query(actor, query));
                }
            }
        }
    }
    tally.finish("model");
}
