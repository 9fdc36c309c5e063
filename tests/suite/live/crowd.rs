//! Many listeners of one event may share a statement, but never a decision.

use serde_json::json;

use super::feed::Feed;
use crate::company::actions::*;
use crate::support::TestApp;
use crate::support::sample::*;

const STATEMENTS: &str = "fieldgate_sql_statements_total";
const EACH: usize = 20;

#[tokio::test]
async fn listeners_of_one_role_each_hear_only_their_own_projects() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    assign(&meister, LIGHTING, NEW_MONTEUR).await.ok();
    let callers = [app.caller("monteur").await, app.caller("new-monteur").await];
    let subscription = "subscription { event: messagePosted { body author { id email } } }";
    let mut feeds = Vec::new();
    for caller in callers.iter().cycle().take(2 * EACH) {
        feeds.push(Feed::open(caller, subscription).await);
    }
    let (before, rounds) = (app.server.metric(STATEMENTS).await, 5);

    for _ in 0..rounds {
        post(&callers[0], WIRING, "wiring").await.ok();
        post(&callers[1], LIGHTING, "lighting").await.ok();
    }

    let heard = [("wiring", MONTEUR), ("lighting", NEW_MONTEUR)];
    for (feed, (body, author)) in feeds.iter_mut().zip(heard.iter().cycle()) {
        for _ in 0..rounds {
            let event = feed.event().await;
            assert_eq!((&event["body"], &event["author"]["id"]), (&json!(body), &json!(author)));
            assert!(event["author"]["email"].is_string(), "{event}");
        }
    }
    if app.db.is_postgres() {
        // Alone, each would look for every message, and for the author of every other one.
        let alone = (2 * rounds * 2 * EACH * 3 / 2) as u64;
        let statements = app.server.metric(STATEMENTS).await - before;
        assert!(statements < alone, "{statements} statements: nothing was shared");
    }
}
