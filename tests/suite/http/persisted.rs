//! Automatic persisted queries, as Apollo's clients send them.

use serde_json::json;
use sha2::{Digest, Sha256};

use super::ways::{Operation, TYPENAME, Way, assert_request_error};
use crate::support::{TestApp, eventually};

pub fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A request that holds nothing but the hash of `query`.
pub fn by_hash(query: &str) -> Operation {
    let extensions = json!({ "persistedQuery": { "version": 1, "sha256Hash": sha256(query) } });
    Operation::default().with("extensions", extensions)
}

pub fn registering(query: &str) -> Operation {
    by_hash(query).with("query", json!(query))
}

#[tokio::test]
async fn a_hash_is_unknown_until_it_has_been_sent_with_its_query() {
    let app = TestApp::sample().await;
    let caller = app.anonymous();

    for way in Way::ALL {
        let query = format!("{{ by{way:?}: __typename }}");
        let unknown = way.send(&caller, &by_hash(&query)).await;
        assert_request_error(&unknown, "PERSISTED_QUERY_NOT_FOUND");
        // Apollo's clients look for this very text.
        assert_eq!(unknown.error()["message"], "PersistedQueryNotFound");

        let registered = way.send(&caller, &registering(&query)).await.ok();
        assert_eq!(way.send(&caller, &by_hash(&query)).await.body, registered.body);
    }
}

#[tokio::test]
async fn a_query_cannot_be_planted_under_the_hash_of_another() {
    let app = TestApp::sample().await;
    let caller = app.anonymous();
    let planted = by_hash(TYPENAME).with("query", json!("mutation { signOut }"));

    assert_request_error(&Way::Post.send(&caller, &planted).await, "BAD_REQUEST");

    let after = Way::Post.send(&caller, &by_hash(TYPENAME)).await;
    assert_request_error(&after, "PERSISTED_QUERY_NOT_FOUND");
}

#[tokio::test]
async fn a_persisted_query_runs_with_the_rights_of_whoever_sends_it() {
    let app = TestApp::sample().await;
    let query = "{ projects { nodes { budgetCents } } }";
    Way::Post.send(&app.caller("meister").await, &registering(query)).await.ok();

    let monteur = Way::Get.send(&app.caller("monteur").await, &by_hash(query)).await;

    assert_eq!(monteur.data("projects.nodes.*.budgetCents"), json!([null, null]));
}

#[tokio::test]
async fn a_persisted_mutation_does_not_run_by_get() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mutation = r#"mutation { createClient(input: { name: "New" }) { id } }"#;
    Way::Post.send(&meister, &registering(mutation)).await.ok();

    assert_eq!(Way::Get.send(&meister, &by_hash(mutation)).await.status, 405);
    assert_eq!(app.db.count("SELECT count(*) FROM clients WHERE name = 'New'").await, 1);
}

#[tokio::test]
async fn the_cache_does_not_keep_all_that_it_is_sent() {
    let app = TestApp::sample().await;
    let caller = app.anonymous();
    // More than the cache's 32 MiB, in which a text counts twice.
    let padding = " ".repeat(1_000_000);
    let queries: Vec<_> = (0..18).map(|n| format!("{{ a{n}: __typename }}{padding}")).collect();
    for query in &queries {
        Way::Post.send(&caller, &registering(query)).await.ok();
    }

    eventually("a query to be forgotten", async || {
        for query in &queries {
            if Way::Post.send(&caller, &by_hash(query)).await.code() == "PERSISTED_QUERY_NOT_FOUND"
            {
                return Some(());
            }
        }
        None
    })
    .await;
}
