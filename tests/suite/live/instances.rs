//! Several real server processes on one PostgreSQL.

use futures_util::future::join_all;
use serde_json::json;

use super::feed::{Feed, POSTED, PROJECTS};
use super::services::PgBouncer;
use crate::company::actions::*;
use crate::company::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Database, Server, TestApp};

async fn two_instances(db: Database, flags: &[&str]) -> (TestApp, Server) {
    db.import_sample().await;
    let other = Server::serve(&db, flags).await;
    (TestApp::serve(db, flags).await, other)
}

/// Invites twenty addresses through both instances at once.
async fn assert_each_mail_goes_once(app: &TestApp, other: &Server, smtp: &MailServer) {
    let here = app.caller("meister").await;
    let callers = [here.on(other), here];
    let addresses: Vec<_> =
        (10..30).map(|number| format!("newcomer-{number}@example.com")).collect();
    // Lets the queue fill, so that both instances find the same rows in it.
    smtp.set_mute(true);
    for sent in join_all(
        addresses
            .iter()
            .zip(callers.iter().cycle())
            .map(|(address, caller)| invite(caller, address, "MONTEUR")),
    )
    .await
    {
        sent.ok();
    }
    smtp.set_mute(false);

    let mut recipients: Vec<_> =
        smtp.delivered(&app.db).await.into_iter().flat_map(|mail| mail.recipients).collect();
    recipients.sort();
    assert_eq!(recipients, addresses);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_change_through_one_instance_reaches_the_subscribers_of_both_once_and_in_order() {
    let (app, other) = two_instances(Database::postgres().await, &[]).await;
    let here = app.caller("meister").await;
    let there = here.on(&other);
    let mut feeds = [Feed::open(&here, POSTED).await, Feed::open(&there, POSTED).await];
    // The last is more than a notification can hold, were it to carry more than ids.
    let bodies = ["first", "second", "third", &"x".repeat(20_000)];

    for (body, caller) in bodies.iter().zip([&here, &there].repeat(2)) {
        post(caller, WIRING, body).await.ok();
    }

    for feed in &mut feeds {
        for body in bodies {
            assert_eq!(feed.body().await, body);
        }
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_event_right_after_a_lost_right_does_not_reach_the_other_instance() {
    let (app, other) = two_instances(Database::postgres().await, &[]).await;
    let (meister, buero) = (app.caller("meister").await, app.caller("buero").await);
    let mut monteur_feed = Feed::open(&app.caller("monteur").await.on(&other), POSTED).await;
    let mut buero_feed = Feed::open(&buero.on(&other), POSTED).await;
    assign(&meister, WALLBOX, BUERO).await.ok();

    change_role(&meister, BUERO, "MONTEUR").await.ok();
    unassign(&meister, WIRING, MONTEUR).await.ok();
    post(&meister, WIRING, "after the role change and the unassignment").await.ok();
    post(&meister, WALLBOX, "still theirs").await.ok();
    assert_eq!([buero_feed.body().await, monteur_feed.body().await], ["still theirs"; 2]);

    deactivate(&meister, MONTEUR).await.ok();
    mutate(&buero, "signOut").await.ok();
    post(&meister, WALLBOX, "after the deactivation and the sign-out").await.ok();
    assert_eq!(monteur_feed.ending().await, "NO_ACTIVE_COMPANY");
    assert_eq!(buero_feed.ending().await, "UNAUTHENTICATED");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn deleting_a_project_with_more_members_than_fit_in_a_notification_tells_them() {
    let (app, other) = two_instances(Database::postgres().await, &[]).await;
    let crew = (0..400).flat_map(|number| {
        let id = format!("000000a1-0000-4000-8000-{number:012}");
        [
            json!({ "type": "user", "id": id, "email": format!("crew-{number}@example.com"), "name": "Monteur" }),
            json!({ "type": "membership", "companyId": TRADES_COMPANY, "userId": id }),
            json!({ "type": "projectMember", "projectId": LIGHTING, "userId": id }),
        ]
    });
    app.db.import(&crew.collect::<Vec<_>>()).await;
    let mut first = Feed::open(&app.caller("crew-0").await.on(&other), PROJECTS).await;
    let mut last = Feed::open(&app.caller("crew-399").await.on(&other), PROJECTS).await;

    delete_project(&app.caller("meister").await, LIGHTING).await.ok();

    for feed in [&mut first, &mut last] {
        assert_eq!(feed.event().await, json!({ "projectId": LIGHTING, "project": null }));
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn each_queued_mail_is_claimed_by_one_instance() {
    let smtp = MailServer::up().await;
    let (app, other) = two_instances(Database::postgres().await, &smtp.flags()).await;

    assert_each_mail_goes_once(&app, &other, &smtp).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn requests_events_and_mail_work_behind_pgbouncer_in_transaction_mode() {
    let (db, smtp) = (Database::postgres().await, MailServer::up().await);
    let pooler = PgBouncer::in_front_of(&db).await;
    let (pooled, direct) = (pooler.url(), db.url.clone());
    let flags =
        [smtp.flags(), vec!["--database-url", &pooled, "--direct-database-url", &direct]].concat();
    let (app, other) = two_instances(db, &flags).await;
    let meister = app.caller("meister").await;
    let mut feed = Feed::open(&meister.on(&other), POSTED).await;
    let overview = "{ projects { totalCount nodes { name client { name } members { name } messages { nodes { author { name } } } } } }";

    join_all((0..24).map(async |_| {
        post(&meister, WIRING, "pooled").await.ok();
        assert_eq!(meister.run(overview).await.ok().data("projects.totalCount"), 3);
    }))
    .await;

    for _ in 0..24 {
        assert_eq!(feed.body().await, "pooled");
    }
    // Each session lacked the statements at first, so parts of these writes were sent twice.
    let stored = meister.run(r#"{ messages(filter: { search: "pooled" }) { totalCount } }"#).await;
    assert_eq!(stored.ok().data("messages.totalCount"), 24);
    assert_each_mail_goes_once(&app, &other, &smtp).await;
}

#[tokio::test]
async fn four_instances_started_together_on_an_empty_database_all_come_up() {
    let db = Database::new().await;

    let servers = join_all((0..4).map(|_| Server::serve(&db, &[]))).await;

    db.import_sample().await;
    let token = db.token("monteur@example.com").await;
    for server in &servers {
        assert_eq!(server.anonymous().get("/readyz").await.status, 200);
        assert_eq!(role_of(&server.anonymous().with_token(&token)).await, "MONTEUR");
    }
}
