//! `--retention-days`: old activity and expired invitations go, and nothing else.

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::support::sample::{FIRM_COMPANY, TRADES_COMPANY};
use crate::support::{Database, Server};

fn days_ago(days: i64) -> String {
    (Utc::now() - TimeDelta::days(days)).to_rfc3339()
}

fn entry(company: &str, age: i64) -> Value {
    json!({
        "type": "activity", "id": Uuid::now_v7(), "companyId": company, "action": "editCompany",
        "subjectType": "Company", "subjectId": company, "note": format!("{age} days"),
        "createdAt": days_ago(age),
    })
}

fn invitation(name: &str, expired: i64, used: Option<i64>) -> Value {
    json!({
        "type": "invitation", "id": Uuid::now_v7(), "companyId": TRADES_COMPANY, "role": "monteur",
        "email": format!("{name}@example.com"), "token": name, "createdAt": days_ago(400),
        "expiresAt": days_ago(expired), "usedAt": used.map(days_ago),
    })
}

/// More old entries than one batch takes, in two companies.
async fn with_history() -> Database {
    let db = Database::new().await;
    db.import_sample().await;
    let mut records = vec![
        entry(TRADES_COMPANY, 29),
        entry(FIRM_COMPANY, 31),
        invitation("long-expired", 31, None),
        invitation("just-expired", 29, None),
        invitation("pending", -1, None),
        invitation("used", 31, Some(35)),
    ];
    records.extend((0..1200).map(|_| entry(TRADES_COMPANY, 31)));
    db.import(&records).await;
    db
}

#[tokio::test]
async fn what_is_older_than_the_limit_is_deleted() {
    let db = with_history().await;

    let server = Server::serve(&db, &["--retention-days", "30"]).await;
    let logged = server.wait_for_log("deleted old activity").await;

    assert!(logged.ends_with("rows=1202"), "{logged}");
    assert_eq!(db.texts("SELECT note FROM activity").await, ["29 days"]);
    assert_eq!(
        db.texts("SELECT email FROM invitations ORDER BY email").await,
        ["just-expired@example.com", "pending@example.com", "used@example.com"]
    );
}

#[tokio::test]
async fn without_a_limit_all_is_kept_and_zero_is_none() {
    let db = with_history().await;

    let mut server = Server::serve(&db, &[]).await;
    db.token("meister@example.com").await;
    server.signal("TERM");
    server.wait_for_exit().await;
    let error = db.command(&["serve", "--retention-days", "0"]).run().await.failure();

    assert!(error.contains("--retention-days"), "{error}");
    assert_eq!(db.count("SELECT count(*) FROM activity").await, 1202);
    assert_eq!(db.count("SELECT count(*) FROM invitations").await, 4);
}
