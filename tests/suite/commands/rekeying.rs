//! A database with the first release's keys and addresses: every row and account stays what it was.

use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;

use crate::company::actions::sign_in;
use crate::support::sample::{PASSWORD, TRADES_COMPANY};
use crate::support::{Database, TestApp};

/// As they were stored. Each two of them now count as one address.
const ADDRESSES: [&str; 6] = [
    "info@müller.example",
    "info@xn--mller-kva.example",
    "ina@example.com",
    "i\u{307}na@example.com",
    "kim@example.com",
    "kim\u{200b}@example.com",
];
/// More than the migration reads at a time.
const LINES: usize = 450;

fn id(number: usize) -> String {
    format!("00000f00-0000-4000-8000-{number:012x}")
}

async fn first_release() -> Database {
    let db = Database::new().await;
    db.migrate_up_to(3).await;

    let hash = Argon2::default().hash_password(PASSWORD.as_bytes()).unwrap();
    let company = db.id_literal(TRADES_COMPANY);
    let mut sql = String::new();
    let mut insert = |table: &str, id: &str, columns: &str, values: String| {
        let (id, time) = (db.id_literal(id), "'2026-01-05T08:00:00+00:00'");
        sql += &format!(
            "INSERT INTO {table} (id, {columns}, created_at, updated_at) VALUES ({id}, {values}, {time}, {time});"
        );
    };
    insert("companies", TRADES_COMPANY, "name, name_key, profile", "'A', 'a', 'trades'".into());
    for (number, email) in ADDRESSES.iter().enumerate() {
        let columns = "email, email_key, name, name_key, platform_role, password_hash";
        let values = format!("'{email}', '', '\u{200b}', '\u{200b}', 'admin', '{hash}'");
        insert("users", &id(number + 1), columns, values);
    }
    let values = format!("{company}, 'L’Atelier', 'l’atelier', 'Info@xn--mller-kva.example', ''");
    insert("clients", &id(99), "company_id, name, name_key, email, email_key", values);
    for line in 1..=LINES {
        let columns = "company_id, name, name_key, address, address_key";
        let values = format!("{company}, 'Linie {line}', 'linie {line}', 'Mühlweg', 'muhlweg'");
        insert("projects", &id(1000 - line), columns, values);
    }
    db.execute(&sql).await.unwrap();
    db
}

async fn assert_each_signs_in_by_their_spelling(app: &TestApp) {
    let as_typed = ADDRESSES.map(|email| email.replace("i\u{307}", "İ"));
    for (number, (stored, typed)) in ADDRESSES.iter().zip(&as_typed).enumerate() {
        for email in [stored, typed.as_str()] {
            let mutation =
                "mutation { signIn(email: ?, password: ?) { viewer { user { id email } } } }";
            let session = app.anonymous().run_with(mutation, &[email, PASSWORD]).await.ok();
            let user = json!({ "id": id(number + 1), "email": stored });
            assert_eq!(session.data("signIn.viewer.user"), user);
        }
    }
}

#[tokio::test]
async fn accounts_that_now_count_as_one_address_all_stay_also_through_an_export() {
    let app = TestApp::serve(first_release().await, &[]).await;
    assert_each_signs_in_by_their_spelling(&app).await;

    let exported = app.db.command(&["export"]).run().await.success();
    let copy = Database::new().await;
    copy.command(&["import", "-"]).stdin(&*exported).run().await.success();

    assert_eq!(copy.command(&["export"]).run().await.success(), exported);
    assert_each_signs_in_by_their_spelling(&TestApp::serve(copy, &[]).await).await;
}

#[tokio::test]
async fn stored_rows_are_searched_and_sorted_anew_and_old_cursors_keep_their_place() {
    let app = TestApp::serve(first_release().await, &[]).await;
    let token = sign_in(&app.anonymous(), "kim@example.com", PASSWORD).await.text("result.token");
    let staff = app.anonymous().with_token(&token).in_company(TRADES_COMPANY);
    let cursor = json!(["projects.name", false, "linie 9", id(1000 - 9)]);

    let query = r#"{
        projects(filter: { search: "muehlweg linie" }, orderBy: { field: NAME, direction: ASC },
                 first: 2, after: ?) { totalCount nodes { name } }
        clients(search: "müller l'atelier") { totalCount }
        users(search: "info@mueller") { totalCount }
    }"#;
    let answer =
        staff.run_with(query, &[&BASE64_URL_SAFE_NO_PAD.encode(cursor.to_string())]).await.ok();

    assert_eq!(answer.data("projects.nodes.*.name"), json!(["Linie 10", "Linie 11"]));
    assert_eq!(answer.data("projects.totalCount"), LINES);
    assert_eq!(answer.data("clients.totalCount"), 1);
    assert_eq!(answer.data("users.totalCount"), 2);
}
