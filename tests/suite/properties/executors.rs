//! The planned executor is only a faster way to the answer of the standard one.

use super::case::{cases, sign_in};
use super::generate::collect_cursors;
use super::tally::Tally;
use crate::policy::Schema;

#[tokio::test]
async fn both_executors_answer_with_the_same_bytes() {
    let schema = Schema::printed(&[]).await;
    let mut tally = Tally::default();
    for case in cases(&schema, 1) {
        let planned = case.serve(&case.world).await;
        let standard = case.server(&planned.db, &["--executor", "standard"]).await;
        for actor in &case.actors() {
            let caller = sign_in(&planned, &case.world, actor).await;
            let cursors = collect_cursors(&caller, &schema).await;
            let callers = [caller.on(&planned.server), caller.on(&standard)];
            for query in &case.workload(actor, &[&case.world], &cursors).queries(30) {
                tally.ask_both(&case, actor, query, &callers).await;
            }
        }
    }
    tally.finish("executors");
}
