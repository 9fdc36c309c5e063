//! The one company that a request acts in, and how it is chosen.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, TestApp};

const SWITCH: &str = "mutation { switchCompany(companyId: ?) { role company { id } } }";

async fn active_company(caller: &Caller) -> Value {
    caller.run("{ viewer { company { id } } }").await.ok().data("viewer.company")["id"].clone()
}

#[tokio::test]
async fn a_user_in_two_companies_never_sees_one_from_the_other() {
    let app = TestApp::sample().await;
    let user = app.caller("monteur").await;
    let query = "{
        viewer { role unfiledMessages { nodes { id } } }
        projects { nodes { id } } clients { nodes { id } } projectStats { total }
        site: node(id: ?) { id } declaration: node(id: ?) { id } trades: node(id: ?) { id }
    }";
    let ids = [WIRING, GROCERY_TAX, TRADES_COMPANY];

    let in_trades = user.in_company(TRADES_COMPANY).run_with(query, &ids).await.ok();
    let in_firm = user.in_company(FIRM_COMPANY).run_with(query, &ids).await.ok();

    let as_monteur = json!({
        "viewer": { "role": "MONTEUR", "unfiledMessages": { "nodes": [{ "id": INBOX_VOICE }] } },
        "projects": { "nodes": [{ "id": WALLBOX }, { "id": WIRING }] },
        "clients": { "nodes": [{ "id": BAKERY }] },
        "projectStats": { "total": 2 },
        "site": { "id": WIRING }, "declaration": null, "trades": { "id": TRADES_COMPANY },
    });
    let as_worker = json!({
        "viewer": { "role": "WORKER", "unfiledMessages": { "nodes": [] } },
        "projects": { "nodes": [{ "id": GROCERY_TAX }] },
        "clients": { "nodes": [{ "id": GROCERY }] },
        "projectStats": { "total": 1 },
        "site": null, "declaration": { "id": GROCERY_TAX }, "trades": null,
    });
    assert_eq!(in_trades.json()["data"], as_monteur);
    assert_eq!(in_firm.json()["data"], as_worker);
}

#[tokio::test]
async fn a_session_starts_in_the_oldest_membership_and_the_switcher_lists_active_ones() {
    let app = TestApp::sample().await;
    let user = app.caller("monteur").await;
    let switcher = "{ viewer { memberships { companyId companyName role } } }";

    assert_eq!(active_company(&user).await, TRADES_COMPANY);
    let memberships = json!([
        { "companyId": TRADES_COMPANY, "companyName": "Elektro Müller", "role": "MONTEUR" },
        { "companyId": FIRM_COMPANY, "companyName": "Cabinet Atlas", "role": "WORKER" },
    ]);
    assert_eq!(user.run(switcher).await.ok().data("viewer.memberships"), memberships);
    let deactivated = app.caller("former-monteur").await;
    assert_eq!(deactivated.run(switcher).await.ok().data("viewer.memberships"), json!([]));
}

#[tokio::test]
async fn switching_moves_one_session_and_the_header_still_wins() {
    let app = TestApp::sample().await;
    let (laptop, phone) = (app.caller("monteur").await, app.caller("monteur").await);

    let switched = laptop.run_with(SWITCH, &[FIRM_COMPANY]).await.ok();

    assert_eq!(
        switched.data("switchCompany"),
        json!({ "role": "WORKER", "company": { "id": FIRM_COMPANY } })
    );
    assert_eq!(active_company(&laptop.in_company(TRADES_COMPANY)).await, TRADES_COMPANY);
    assert_eq!(active_company(&laptop).await, FIRM_COMPANY);
    assert_eq!(active_company(&phone).await, TRADES_COMPANY);
}

#[tokio::test]
async fn a_switch_holds_from_the_next_field_of_the_same_request() {
    let app = TestApp::sample().await;
    let mutation = r#"mutation {
        switchCompany(companyId: ?) { role }
        postMessage(input: { projectId: ?, body: "Reçu" }) { project { id } }
    }"#;

    let answer =
        app.caller("monteur").await.run_with(mutation, &[FIRM_COMPANY, GROCERY_TAX]).await.ok();

    assert_eq!(answer.data("postMessage.project.id"), GROCERY_TAX);
}

#[tokio::test]
async fn a_company_that_the_caller_cannot_use_is_never_active() {
    let app = TestApp::sample().await;
    let (monteur, deactivated) = (app.caller("monteur").await, app.caller("former-monteur").await);

    for (caller, company) in [
        (&monteur, DISPATCH_COMPANY),
        (&monteur, MISSING),
        (&monteur, "nonsense"),
        (&deactivated, TRADES_COMPANY),
    ] {
        let answer = caller
            .in_company(company)
            .run("{ viewer { company { id } role } projects { totalCount } }")
            .await;
        assert_eq!(answer.data("viewer"), json!({ "company": null, "role": null }), "{company}");
        assert_eq!(answer.code(), "NO_ACTIVE_COMPANY", "{company}");
        assert_eq!(caller.run_with(SWITCH, &[company]).await.code(), "NOT_FOUND", "{company}");
    }
    assert_eq!(active_company(&monteur).await, TRADES_COMPANY);
}

#[tokio::test]
async fn losing_the_sessions_company_does_not_fall_through_to_another() {
    let app = TestApp::sample().await;
    let (user, meister) = (app.caller("monteur").await, app.caller("meister").await);

    meister.run_with("mutation { deactivateMember(userId: ?) { role } }", &[MONTEUR]).await.ok();

    assert_eq!(active_company(&user).await, Value::Null);
    assert_eq!(active_company(&app.caller("monteur").await).await, FIRM_COMPANY);
}

#[tokio::test]
async fn a_session_that_began_without_a_company_takes_the_oldest_membership_now() {
    let app = TestApp::sample().await;
    let user = app.caller("no-company").await;
    assert_eq!(active_company(&user).await, Value::Null);

    let joined = |company, time| json!({ "type": "membership", "companyId": company, "userId": NO_COMPANY, "createdAt": time });
    app.db
        .import(&[
            joined(TRADES_COMPANY, "2026-03-02T00:00:00Z"),
            joined(FIRM_COMPANY, "2026-03-01T00:00:00Z"),
        ])
        .await;

    assert_eq!(active_company(&user).await, FIRM_COMPANY);
}

#[tokio::test]
async fn rights_come_from_the_database_for_every_request_and_not_from_the_token() {
    let app = TestApp::sample().await;
    let user = app.caller("new-monteur").await;
    let query = "{ projects { totalCount } }";
    assert_eq!(user.run(query).await.data("projects.totalCount"), 0);

    let promote = format!(
        "UPDATE memberships SET role = 'buero' WHERE user_id = {}",
        app.db.id_literal(NEW_MONTEUR)
    );
    app.db.execute(&promote).await.unwrap();

    assert_eq!(user.run(query).await.data("projects.totalCount"), 3);
}

#[tokio::test]
async fn platform_staff_enter_any_company_without_a_membership_and_are_logged_there() {
    let app = TestApp::sample().await;
    let staff = app.caller("platform-admin").await;

    let switched = staff.run_with(SWITCH, &[TRADES_COMPANY]).await.ok();
    staff
        .run_with("mutation { setProjectStatus(id: ?, status: ACTIVE) { id } }", &[LIGHTING])
        .await
        .ok();

    assert_eq!(
        switched.data("switchCompany"),
        json!({ "role": null, "company": { "id": TRADES_COMPANY } })
    );
    let seen = staff.run("{ projects { nodes { id } } }").await.ok();
    assert_eq!(seen.data("projects.nodes.*.id"), json!([WALLBOX, LIGHTING, WIRING]));
    let log = app
        .caller("meister")
        .await
        .run("{ activity { nodes { action actor { id } } } }")
        .await
        .ok();
    assert_eq!(
        log.data("activity.nodes"),
        json!([{ "action": "setProjectStatus", "actor": { "id": PLATFORM_ADMIN } }])
    );
}
