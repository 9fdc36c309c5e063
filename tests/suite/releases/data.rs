//! A release's database, storage and export open whole.

use std::fs;

use serde_json::{Value, json};

use super::{RELEASES, Remains, json_lines};
use crate::company::mail_server::MailServer;
use crate::support::{Caller, Database, TestApp, eventually, repo_path, repo_text};

const ACCEPT: &str = r#"mutation {
    acceptInvitation(token: ?, name: "Neu", password: "a new password") { viewer { role } }
}"#;

/// Whether `now` has every key of `then`, with the same value.
fn keeps(now: &Value, then: &Value) -> bool {
    match then {
        Value::Object(keys) => {
            keys.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps(now, then)))
        }
        _ => now == then,
    }
}

async fn assert_exports(db: &Database, then: &[Value]) {
    let now = json_lines(&db.command(&["export"]).run().await.success());
    for (now, then) in now.iter().zip(then) {
        assert!(keeps(now, then), "the release wrote\n{then}\nand now it is\n{now}");
    }
    assert_eq!(now.len(), then.len());
}

async fn assert_passwords_sign_in(app: &TestApp, remains: &Remains) {
    let sign_in = "mutation ($email: String!, $password: String!) {
        signIn(email: $email, password: $password) { viewer { user { id } } }
    }";
    // Twice, since a sign-in may store the password anew.
    for user in sessions(remains).iter().chain(sessions(remains)) {
        let given = json!({ "email": user["email"], "password": user["password"] });
        let session = app.anonymous().query(sign_in, given).await;
        assert_eq!(session.code(), "OK", "{user}");
        assert_eq!(session.data("signIn.viewer.user.id"), user["userId"], "{user}");
    }
}

fn sessions(remains: &Remains) -> &[Value] {
    remains.handed_out["sessions"].as_array().unwrap()
}

async fn accept(newcomer: &Caller, token: &str) -> String {
    newcomer.run_with(ACCEPT, &[token]).await.ok().text("acceptInvitation.viewer.role")
}

#[tokio::test]
async fn its_database_exports_all_that_the_release_exported() {
    for release in RELEASES {
        let (db, remains) = release.restore().await;

        assert_exports(&db, &remains.lines("export.jsonl")).await;
    }
}

#[tokio::test]
async fn its_export_imports_unchanged_and_its_passwords_with_it() {
    for release in RELEASES {
        let (_, remains) = release.restore().await;
        for written_on in ["sqlite", "postgres"] {
            let export = release.file(&format!("{written_on}/export.jsonl"));
            let db = Database::new().await;

            let import =
                [vec!["import".to_owned(), repo_path(&export)], release.app_flags()].concat();
            db.command(&Vec::from_iter(import.iter().map(String::as_str))).run().await.success();

            assert_exports(&db, &json_lines(&repo_text(&export))).await;
            if export.starts_with(&remains.folder) {
                assert_passwords_sign_in(&release.serve_on(db, &[]).await, &remains).await;
            }
        }
    }
}

#[tokio::test]
async fn each_address_signs_in_by_its_exact_spelling_with_the_password_as_it_was_typed() {
    for release in RELEASES {
        let (app, remains) = release.serve(&[]).await;

        assert_passwords_sign_in(&app, &remains).await;
    }
}

#[tokio::test]
async fn its_sessions_go_on() {
    for release in RELEASES {
        let (app, remains) = release.serve(&[]).await;

        for session in sessions(&remains) {
            let caller = app.anonymous().with_token(session["token"].as_str().unwrap());
            let user = caller.run("{ viewer { user { id email } } }").await.data("viewer.user");
            assert_eq!(user, json!({ "id": session["userId"], "email": session["email"] }));
        }
    }
}

#[tokio::test]
async fn its_pending_invitation_can_be_accepted() {
    for release in RELEASES {
        let (app, remains) = release.serve(&[]).await;

        assert_eq!(accept(&app.anonymous(), remains.text("/invitation")).await, "MONTEUR");
    }
}

#[tokio::test]
async fn its_rows_are_found_by_the_texts_that_it_stored() {
    for release in RELEASES {
        let (app, remains) = release.serve(&[]).await;
        let chef = remains.chef(&app);

        for row in remains.lines("export.jsonl") {
            let list = match row["type"].as_str().unwrap() {
                "project" => "projects(filter: { search: ? })",
                "client" => "clients(search: ?)",
                "user" => "users(search: ?)",
                "message" if row["body"].is_string() => "messages(filter: { search: ? })",
                _ => continue,
            };
            let query = format!("{{ found: {list} {{ nodes {{ id }} }} }}");
            let text = row["name"].as_str().or(row["body"].as_str()).unwrap();
            let found = chef.run_with(&query, &[text]).await;
            assert!(
                found.data("found.nodes.*.id").as_array().unwrap().contains(&row["id"]),
                "{row}"
            );
        }
    }
}

#[tokio::test]
async fn its_files_are_served_and_the_one_that_it_meant_to_delete_goes() {
    for release in RELEASES {
        let (db, remains) = release.restore().await;
        let doomed = db.storage().join(remains.text("/queued/fileToDelete"));
        assert!(doomed.exists());

        let app = release.serve_on(db, &[]).await;

        eventually("the queued deletion", async || (!doomed.exists()).then_some(())).await;
        let mut messages = remains.lines("export.jsonl");
        messages.retain(|row| row["file"].is_object());
        assert!(!messages.is_empty());
        for message in messages {
            let query = "query ($id: ID!) { message(id: $id) { attachment { url } } }";
            let found = remains.chef(&app).query(query, json!({ "id": message["id"] })).await;
            let served = app.anonymous().get(&found.text("message.attachment.url")).await;
            let stored =
                format!("{}/files/{}", remains.folder, message["file"]["key"].as_str().unwrap());
            assert_eq!(served.bytes, fs::read(repo_path(&stored)).unwrap());
            assert_eq!(served.header("Content-Type"), message["file"]["contentType"].as_str());
        }
    }
}

#[tokio::test]
async fn its_queued_mail_is_sent_and_the_links_in_it_work() {
    for release in RELEASES {
        let mail_server = MailServer::up().await;
        let (app, remains) = release.serve(&mail_server.flags()).await;
        let mail_to = async |address: &str| {
            let arrived =
                async || mail_server.accepted().into_iter().find(|it| it.recipients == [address]);
            eventually(address, arrived).await
        };

        let invitation = mail_to(remains.text("/queued/invitationTo")).await;
        let reset = mail_to(remains.text("/queued/resetTo")).await;

        assert_eq!(accept(&app.anonymous(), &invitation.token_after("/invite/")).await, "MONTEUR");
        let mutation = r#"mutation {
            resetPassword(token: ?, newPassword: "a new password") { viewer { user { email } } }
        }"#;
        let token = reset.token_after("/reset-password/");
        let session = app.anonymous().run_with(mutation, &[&token]).await.ok();
        assert_eq!(
            session.text("resetPassword.viewer.user.email"),
            remains.text("/queued/resetTo")
        );
    }
}
