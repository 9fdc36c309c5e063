//! A company takes its own data with it, and then nothing of it is left.

use serde_json::{Value, json};

use super::sheets::{Office, assert_says, exported};
use crate::company::actions::*;
use crate::company::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Database, PNG, Program, Server, TestApp, eventually};

const COMPANIES: [&str; 2] = [TRADES_COMPANY, FIRM_COMPANY];
const SERVICE: &str =
    "[services.bot]\npermissions = [\"project:view_all\"]\nevents = [\"Message.created\"]";

fn id(company: &str, number: u8) -> String {
    format!("{number:08}{}", &company[8..])
}

/// Two companies with a row of every kind, files, keys, and queued mail and events. No server runs.
async fn lived_in() -> Database {
    let office = Office::new().await;
    let policy = office.db.write_file("services.toml", SERVICE);
    for (company, stranger) in COMPANIES.into_iter().zip([PLATFORM_OWNER, VIEWER]) {
        let (order, key) = (id(company, 1), format!("{company}/{MISSING}"));
        let scan = json!({ "key": key, "contentType": "image/png", "sizeBytes": PNG.len() });
        let lines = [
            json!({ "type": "Order", "id": order, "companyId": company, "name": "O", "scan": scan,
                    "contactId": stranger, "followsId": order, "customerId": id(company, 3) }),
            json!({ "type": "Item", "id": id(company, 2), "companyId": company, "orderId": order }),
            json!({ "type": "client", "id": id(company, 3), "companyId": company, "name": "C",
                    "favouriteId": order }),
            json!({ "type": "message", "id": id(company, 4), "companyId": company, "body": "Hello",
                    "mentionIds": [if company == TRADES_COMPANY { OWNER } else { ADMIN }] }),
        ];
        office.db.import(&lines).await;
        std::fs::create_dir_all(office.db.storage().join(company)).unwrap();
        std::fs::write(office.db.storage().join(key), PNG).unwrap();
        let key = ["service", "key", "bot", "--company", company, "--policy", &policy];
        office.db.command(&key).run().await.success();
    }
    let link =
        ["user", "link", "meister@example.com", "subject-7", "--oidc-issuer", "https://id.example"];
    office.db.command(&link).run().await.success();
    let promote = ["user", "add", "buero@example.com", "--platform-role", "admin"];
    office.db.command(&promote).run().await.success();

    let smtp = MailServer::down();
    let flags = [&smtp.flags()[..], &["--policy", &policy]].concat();
    let TestApp { mut server, db } = TestApp::serve(office.db, &flags).await;
    let caller = async |email| server.anonymous().with_token(&db.token(email).await);
    for (email, project, role) in
        [("meister@example.com", WIRING, "MONTEUR"), ("owner@example.com", GROCERY_VAT, "WORKER")]
    {
        let admin = caller(email).await;
        post_photo(&admin, project, PNG).await.ok();
        invite(&admin.with_header("Idempotency-Key", "once"), "invited@example.com", role)
            .await
            .ok();
    }
    let staff = caller("platform-owner@example.com").await;
    set_company_status(&staff, TRADES_COMPANY, "ARCHIVED").await.ok();
    server.signal("TERM");
    server.wait_for_exit().await;
    db
}

fn is_of(line: &Value, company: &str, all: &[Value]) -> bool {
    let project = || all.iter().find(|it| it["type"] == "project" && it["id"] == line["projectId"]);
    line["id"] == company
        || line["companyId"] == company
        || project().is_some_and(|it| it["companyId"] == company)
}

fn user<'a>(lines: &'a [Value], id: &str) -> &'a Value {
    lines.iter().find(|it| it["id"] == id).unwrap()
}

fn delete(db: &Database, company: &str, flags: &[&str]) -> Program {
    db.command(&[&["company", "delete", company], flags].concat())
}

fn files(db: &Database, company: &str) -> usize {
    std::fs::read_dir(db.storage().join(company)).unwrap().count()
}

#[tokio::test]
async fn an_export_of_a_company_has_all_of_it_and_nothing_else_and_imports_elsewhere() {
    let (db, elsewhere) = (lived_in().await, Database::new().await);
    let all = exported(&db, &[]).await;

    let own = exported(&db, &["--company", TRADES_COMPANY]).await;
    elsewhere.import(&own).await;

    let (users, rows): (Vec<_>, Vec<_>) = own[1..].iter().partition(|it| it["type"] == "user");
    assert_eq!(rows, Vec::from_iter(all.iter().filter(|it| is_of(it, TRADES_COMPANY, &all))));
    let users = Vec::from_iter(users.iter().map(|it| it["id"].as_str().unwrap()));
    assert_eq!(
        users,
        [MEISTER, BUERO, MONTEUR, NEW_MONTEUR, FORMER_MONTEUR, OWNER, PLATFORM_OWNER]
    );
    assert_eq!(user(&own, MONTEUR), user(&all, MONTEUR));
    let stranger = json!({ "type": "user", "id": OWNER, "email": format!("{OWNER}@users.invalid"), "name": "Associée" });
    assert_eq!(*user(&own, OWNER), stranger);
    let (all, own) = (json!(all).to_string(), json!(own).to_string());
    for secret in ["platformRole", "passwordHash", "subject-7", "owner@example.com", FIRM_COMPANY] {
        assert!(all.contains(secret) && !own.contains(secret), "{secret}");
    }
    let copy = exported(&elsewhere, &[]).await;
    assert_eq!(Vec::from_iter(copy[1..].iter().filter(|it| it["type"] != "user")), rows);
}

#[tokio::test]
async fn only_a_flag_adds_credentials_and_only_those_of_members() {
    let db = lived_in().await;
    let password = ["user", "password", "owner@example.com", "--password", PASSWORD];
    db.command(&password).run().await.success();
    let all = exported(&db, &[]).await;

    let own = exported(&db, &["--company", TRADES_COMPANY, "--with-credentials"]).await;
    let by_variable = db.command(&["export", "--company", TRADES_COMPANY]);
    let by_variable = by_variable.env("FIELDGATE_WITH_CREDENTIALS", "true").run().await.success();
    let unknown = db.command(&["export", "--company", MISSING]).run().await;

    assert_eq!(user(&own, MEISTER), user(&all, MEISTER));
    assert!(user(&own, OWNER).get("passwordHash").is_none());
    assert!(user(&own, BUERO).get("platformRole").is_none());
    assert!(!by_variable.contains("passwordHash"));
    assert_eq!(unknown.stdout, "");
    assert_says(&unknown.failure(), &["no company has the id"]);
}

#[tokio::test]
async fn deleting_takes_an_archived_company_and_a_yes() {
    let db = lived_in().await;
    let before = exported(&db, &[]).await;

    let unconfirmed = delete(&db, TRADES_COMPANY, &[]).env("FIELDGATE_YES", "true").run().await;

    assert_says(&unconfirmed.failure(), &["Elektro Müller", "add --yes"]);
    for (company, cause) in
        [(FIRM_COMPANY, "is active"), (SUSPENDED_COMPANY, "is suspended"), (MISSING, "no company")]
    {
        assert_says(&delete(&db, company, &["--yes"]).run().await.failure(), &[cause]);
    }
    assert_eq!((exported(&db, &[]).await, files(&db, TRADES_COMPANY)), (before, 2));
}

#[tokio::test]
async fn the_operator_archives_one_company_and_can_take_that_back() {
    let app = TestApp::sample().await;
    let (meister, owner) = (app.caller("meister").await, app.caller("owner").await);
    let set = async |id, status| app.db.command(&["company", "status", id, status]).run().await;

    set(TRADES_COMPANY, "archived").await.success();

    assert_eq!(post(&meister, WIRING, "late").await.code(), "COMPANY_READ_ONLY");
    post(&owner, GROCERY_VAT, "as ever").await.ok();
    assert_says(&delete(&app.db, TRADES_COMPANY, &[]).run().await.failure(), &["add --yes"]);
    set(TRADES_COMPANY, "active").await.success();
    post(&meister, WIRING, "back").await.ok();
    assert_says(&set(MISSING, "archived").await.failure(), &["no company"]);
}

#[tokio::test]
async fn a_deleted_company_leaves_nothing_and_takes_nothing_else() {
    let db = lived_in().await;
    let (before, session) = (exported(&db, &[]).await, db.token("monteur@example.com").await);
    let counts = async || {
        let count = async |table| db.count(&format!("SELECT count(*) FROM {table}")).await;
        [count("jobs").await, count("service_keys").await, count("idempotent_writes").await]
    };
    assert_eq!(counts().await, [4, 2, 2]);

    let said = delete(&db, TRADES_COMPANY, &["--yes"]).run().await;

    assert_eq!(said.stderr, "deleted \"Elektro Müller\"\n");
    let others = before.iter().filter(|it| !is_of(it, TRADES_COMPANY, &before));
    assert_eq!(exported(&db, &[]).await, Vec::from_iter(others.cloned()));
    assert_eq!(counts().await, [2, 1, 1]);
    assert_eq!(COMPANIES.map(|it| files(&db, it)), [0, 2]);
    let app = TestApp::serve(db, &[]).await;
    let monteur = app.anonymous().with_token(&session);
    assert_eq!(role_of(&monteur.in_company(TRADES_COMPANY)).await, Value::Null);
    // The session now has no company, like one that began with none.
    assert_eq!(role_of(&monteur).await, "WORKER");
}

#[tokio::test]
async fn left_out_records_go_too_and_files_in_another_storage_wait_for_the_server() {
    let db = lived_in().await;
    let model = db.write_file("less.graphql", "extend type Project { floor: Int }");
    let policy = format!("{SERVICE}\n[fields.Project]\nfloor = \"visible\"");
    let policy = db.write_file("less.toml", policy);
    db.command(&["migrate", "--model", &model, "--policy", &policy]).run().await.success();
    assert_says(&exported(&db, &[]).await[0]["leftOut"].to_string(), &["Order"]);
    let wrong = db.storage().with_file_name("wrong");

    let said = delete(&db, TRADES_COMPANY, &["--yes", "--storage-url", wrong.to_str().unwrap()]);

    assert_says(&said.run().await.stderr, &["2 of its files could not be deleted"]);
    assert!(!json!(exported(&db, &[]).await).to_string().contains(TRADES_COMPANY));
    assert_eq!(files(&db, TRADES_COMPANY), 2);
    let _server = Server::serve(&db, &[]).await;
    eventually("the files go", async || (files(&db, TRADES_COMPANY) == 0).then_some(())).await;
    assert_eq!(files(&db, FIRM_COMPANY), 2);
}
