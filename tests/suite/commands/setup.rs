//! Setting up a first company and its people, without a data file.

use serde_json::json;

use crate::support::sample::*;
use crate::support::{Database, TestApp};

/// Runs a command line that has no spaces within its arguments, and gives the one line it prints.
async fn printed(db: &Database, line: &str) -> String {
    let output = db.command(&line.split(' ').collect::<Vec<_>>()).run().await.success();
    assert_eq!(output.lines().count(), 1, "{output}");
    output.trim_end().to_owned()
}

async fn sign_in(app: &TestApp, email: &str, password: &str) -> String {
    app.anonymous()
        .run_with("mutation { signIn(email: ?, password: ?) { token } }", &[email, password])
        .await
        .code()
}

#[tokio::test]
async fn a_company_and_its_first_user_are_set_up_on_an_empty_database() {
    let db = Database::new().await;

    let company = printed(&db, "company add --name Dachbau --profile trades").await;
    let add = format!(
        "user add First@Example.com --name Meisterin --company {company} --role meister --password long-enough"
    );
    let user = printed(&db, &add).await;
    let token = printed(&db, "token FIRST@example.com").await;

    let app = TestApp::serve(db, &[]).await;
    let query = "{ viewer { role user { id email } company { id name profile status } } }";
    let viewer = json!({
        "role": "MEISTER",
        "user": { "id": user, "email": "first@example.com" },
        "company": { "id": company, "name": "Dachbau", "profile": "TRADES", "status": "ACTIVE" },
    });
    assert_eq!(app.anonymous().with_token(&token).run(query).await.ok().data("viewer"), viewer);
    assert_eq!(sign_in(&app, "first@example.com", "long-enough").await, "OK");
}

#[tokio::test]
async fn adding_a_known_address_gives_that_user_the_membership_or_platform_role() {
    let app = TestApp::sample().await;

    let join = format!(
        "user add meister@example.com --name Meister --company {FIRM_COMPANY} --role manager"
    );
    assert_eq!(printed(&app.db, &join).await, MEISTER);
    assert_eq!(
        printed(&app.db, "user add meister@example.com --name Meister --platform-role owner").await,
        MEISTER
    );

    let answer = app
        .caller("meister")
        .await
        .run("{ viewer { platformRole memberships { role } } }")
        .await
        .ok();
    assert_eq!(answer.data("viewer.platformRole"), "OWNER");
    assert_eq!(answer.data("viewer.memberships.*.role"), json!(["MEISTER", "MANAGER"]));
    assert_eq!(sign_in(&app, "meister@example.com", PASSWORD).await, "OK");
}

#[tokio::test]
async fn setting_a_password_ends_that_users_sessions() {
    let app = TestApp::sample().await;
    let (meister, colleague) = (app.caller("meister").await, app.caller("buero").await);

    app.db
        .command(&["user", "password", "meister@example.com", "--password", "from the flag"])
        .run()
        .await
        .success();
    app.db
        .command(&["user", "password", "monteur@example.com"])
        .stdin("from standard input\r\n")
        .run()
        .await
        .success();

    assert_eq!(meister.run("{ viewer { role } }").await.code(), "UNAUTHENTICATED");
    assert_eq!(colleague.run("{ viewer { role } }").await.code(), "OK");
    assert_eq!(sign_in(&app, "meister@example.com", PASSWORD).await, "UNAUTHENTICATED");
    assert_eq!(sign_in(&app, "meister@example.com", "from the flag").await, "OK");
    assert_eq!(sign_in(&app, "monteur@example.com", "from standard input").await, "OK");
}

#[tokio::test]
async fn a_mistake_is_named_and_nothing_is_half_stored() {
    let db = Database::new().await;
    db.import_sample().await;
    let before = db.command(&["export"]).run().await.success();
    let add = "user add new@example.com --name New";

    for (line, cause) in [
        ("token unknown@example.com", "unknown@example.com"),
        ("company add --name New --profile bakery", "bakery"),
        ("company add --name= --profile firm", "name"),
        ("user add nobody --name New", "mail"),
        (&format!("{add} --company {MISSING} --role meister"), MISSING),
        (&format!("{add} --company {TRADES_COMPANY} --role owner"), "owner"),
        (&format!("{add} --role meister"), "--company"),
        (&format!("{add} --password short"), "10"),
        ("user password unknown@example.com --password long-enough", "unknown@example.com"),
        ("user password meister@example.com --password short", "10"),
    ] {
        let output = db.command(&line.split(' ').collect::<Vec<_>>()).run().await;
        assert_eq!(output.stdout, "", "{line}");
        let error = output.failure();
        assert!(error.contains("error: ") && error.contains(cause), "{line}: {error}");
    }
    assert_eq!(db.command(&["export"]).run().await.success(), before);
}
