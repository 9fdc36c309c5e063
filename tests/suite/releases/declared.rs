//! What a release stored for a team's own model, roles and services is still in force.

use serde_json::{Value, json};

use super::RELEASES;
use crate::support::PNG;

#[tokio::test]
async fn its_model_needs_no_change_and_its_own_role_sees_what_it_saw() {
    for release in &RELEASES[1..] {
        let (app, remains) = release.serve(&[]).await;
        let inspector = app.anonymous().with_token(remains.text("/sessions/3/token"));

        let plan = app.db.command(&["model", "plan", &release.app_flags()[0]]).run().await;
        let seen = inspector.run("{ visits { nodes { number costCents } } }").await;

        assert_eq!(plan.success(), "Nothing to change.\n");
        assert_eq!(seen.data("visits.nodes.*.number"), json!(["„Abnahme“", "Prüfung 10"]));
        assert_eq!(seen.data("visits.nodes.0.costCents"), Value::Null);
        let query = "{ visit(id: ?) { report { url } } }";
        let visit = inspector.run_with(query, &[remains.text("/visitWithReport")]).await;
        assert_eq!(app.anonymous().get(&visit.text("visit.report.url")).await.bytes[..8], PNG[..8]);
    }
}

#[tokio::test]
async fn its_service_keeps_key_and_secret_and_its_write_is_not_done_twice() {
    for release in &RELEASES[1..] {
        let (app, remains) = release.serve(&[]).await;
        let planner = app.anonymous().with_token(remains.text("/serviceKey"));
        let flags = release.app_flags();

        let secret = app.db.command(&["service", "secret", "planner", &flags[0], &flags[1]]);
        let again = remains.chef(&app).with_header("Idempotency-Key", "once");
        again.query(remains.text("/sentOnce"), json!({})).await.ok();

        assert_eq!(secret.run().await.success().trim(), remains.text("/serviceSecret"));
        assert_eq!(planner.run("{ visits { totalCount } }").await.data("visits.totalCount"), 4);
    }
}
