//! Each event is authorized when it is sent, with the subscriber's rights at that moment.

use serde_json::json;

use super::feed::{Feed, POSTED};
use crate::company::actions::*;
use crate::support::TestApp;
use crate::support::sample::*;

const BUDGETS: &str = "subscription { event: messagePosted { body project { budgetCents } } }";

#[tokio::test]
async fn a_monteur_who_is_taken_off_a_project_hears_nothing_more_of_it() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let mut feed = Feed::open(&monteur, POSTED).await;
    post(&meister, WIRING, "before").await.ok();
    assert_eq!(feed.body().await, "before");

    meister
        .run(&format!(
            r#"mutation {{
            unassignProjectMember(projectId: "{WIRING}", userId: "{MONTEUR}") {{ id }}
            postMessage(input: {{ projectId: "{WIRING}", body: "right after" }}) {{ id }}
        }}"#
        ))
        .await
        .ok();

    post(&meister, WALLBOX, "still theirs").await.ok();
    assert_eq!(feed.body().await, "still theirs");
}

#[tokio::test]
async fn rows_and_fields_follow_a_role_change_up_and_down() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let mut feed = Feed::open(&monteur, BUDGETS).await;

    change_role(&meister, MONTEUR, "BUERO").await.ok();
    post(&meister, LIGHTING, "promoted").await.ok();
    assert_eq!(
        feed.event().await,
        json!({ "body": "promoted", "project": { "budgetCents": 420_000 } })
    );

    change_role(&meister, MONTEUR, "MONTEUR").await.ok();
    post(&meister, LIGHTING, "hidden again").await.ok();
    post(&meister, WIRING, "demoted").await.ok();
    let payload = feed.payload().await;
    assert_eq!(
        payload["data"]["event"],
        json!({ "body": "demoted", "project": { "budgetCents": null } })
    );
    assert_eq!(payload["errors"][0]["path"], json!(["event", "project", "budgetCents"]));
    assert_eq!(payload["errors"][0]["extensions"]["code"], "FORBIDDEN");
}

#[tokio::test]
async fn subscribers_who_send_the_same_text_each_get_their_own_answer() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    assign(&meister, WIRING, NEW_MONTEUR).await.ok();
    let phones = "subscription { event: messagePosted { author { phone } } }";
    let colleague = app.caller("new-monteur").await;
    let mut author = Feed::open(&monteur, phones).await;
    let mut in_german = Feed::open(&colleague, phones).await;
    let mut in_english = Feed::open(&colleague.speaking("en"), phones).await;

    post(&monteur, WIRING, "Bin da").await.ok();

    assert_eq!(author.event().await["author"]["phone"], "+49 30 23125 003");
    let (german, english) = (in_german.payload().await, in_english.payload().await);
    assert_eq!(german["data"]["event"], json!({ "author": { "phone": null } }));
    assert_eq!(german["errors"][0]["message"], "Keine Berechtigung für diese Aktion.");
    assert_eq!(english["errors"][0]["extensions"]["code"], "FORBIDDEN");
    assert_ne!(english["errors"][0]["message"], german["errors"][0]["message"]);
}

#[tokio::test]
async fn a_firm_conceals_a_denied_field_in_an_event_too() {
    let app = TestApp::sample().await;
    let mut feed = Feed::open(&app.caller("worker").await, BUDGETS).await;

    post(&app.caller("owner").await, GROCERY_VAT, "Bonjour").await.ok();

    assert_eq!(
        feed.event().await,
        json!({ "body": "Bonjour", "project": { "budgetCents": null } })
    );
}

#[tokio::test]
async fn nothing_loaded_for_one_event_is_reused_for_the_next() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(
        &meister,
        "subscription { event: messagePosted { project { name } author { name } } }",
    )
    .await;

    for name in ["Erst", "Dann"] {
        rename_project(&meister, WIRING, name).await.ok();
        mutate(&meister, &format!("updateOwnUser(input: {{ name: {name:?} }}) {{ id }}"))
            .await
            .ok();
        post(&meister, WIRING, "x").await.ok();
        assert_eq!(
            feed.event().await,
            json!({ "project": { "name": name }, "author": { "name": name } })
        );
    }
}

#[tokio::test]
async fn a_subscription_stays_in_the_company_where_it_began() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let mut before = Feed::open(&monteur, POSTED).await;

    mutate(&monteur, &format!("switchCompany(companyId: {FIRM_COMPANY:?}) {{ role }}")).await.ok();
    let mut after = Feed::open(&monteur, POSTED).await;

    for (company, project) in [(FIRM_COMPANY, GROCERY_TAX), (TRADES_COMPANY, WIRING)].repeat(2) {
        post(&monteur.in_company(company), project, company).await.ok();
    }
    assert_eq!([before.body().await, before.body().await], [TRADES_COMPANY; 2]);
    assert_eq!([after.body().await, after.body().await], [FIRM_COMPANY; 2]);
}

#[tokio::test]
async fn a_reloaded_policy_holds_for_subscriptions_that_are_already_open() {
    let app = TestApp::with_policy("").await;
    let monteur = app.caller("monteur").await;
    let mut feed = Feed::open(&monteur, POSTED).await;

    app.db.write_file("policy.toml", "[fields.Message]\nbody = \"inbox:view\"");
    app.server.signal("HUP");
    app.server.wait_for_log("policy reloaded").await;
    post(&app.caller("meister").await, WIRING, "now denied").await.ok();

    assert_eq!(feed.payload().await["data"]["event"], json!({ "body": null }));
}

#[tokio::test]
async fn a_subscriptions_own_rule_is_checked_again_for_each_event() {
    let app = TestApp::with_policy("[fields.Subscription]\nmessagePosted = \"inbox:view\"").await;
    let (meister, buero) = (app.caller("meister").await, app.caller("buero").await);
    assign(&meister, WIRING, BUERO).await.ok();
    let mut feed = Feed::open(&buero, POSTED).await;
    assert_eq!(Feed::open(&app.caller("monteur").await, POSTED).await.ending().await, "FORBIDDEN");

    change_role(&meister, BUERO, "MONTEUR").await.ok();
    post(&meister, WIRING, "visible, but not live").await.ok();

    assert_eq!(feed.ending().await, "FORBIDDEN");
}
