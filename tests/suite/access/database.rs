//! What the database enforces by itself, and what it never shows.

use crate::support::sample::*;
use crate::support::{Database, TestApp};

async fn sample_database() -> Database {
    let db = Database::new().await;
    db.import_sample().await;
    db
}

#[tokio::test]
async fn the_database_itself_refuses_a_role_or_status_outside_its_enum() {
    let db = sample_database().await;
    let invitation = serde_json::json!({
        "type": "invitation", "id": MISSING, "companyId": TRADES_COMPANY, "email": "invited@example.com",
        "role": "monteur", "token": "a token", "expiresAt": "2999-01-01T00:00:00Z",
    });
    db.import(&[invitation]).await;

    for (table, column, valid) in [
        ("memberships", "role", "meister"),
        ("invitations", "role", "meister"),
        ("projects", "status", "paused"),
        ("messages", "status", "partial"),
        ("messages", "kind", "text"),
        ("companies", "status", "archived"),
        ("companies", "profile", "firm"),
        ("users", "platform_role", "admin"),
    ] {
        let set = async |value: &str| {
            db.execute(&format!("UPDATE {table} SET {column} = '{value}'")).await
        };
        for invalid in ["boss", "", &valid.to_uppercase()] {
            assert!(set(invalid).await.is_err(), "{table}.{column} took {invalid:?}");
        }
        assert!(set(valid).await.unwrap() > 0);
    }
}

#[tokio::test]
async fn a_project_is_active_and_a_message_pending_by_default() {
    let db = sample_database().await;

    for (table, default) in [("projects", "'active'"), ("messages", "'pending'")] {
        let sql = if db.is_postgres() {
            format!(
                "SELECT column_default::text FROM information_schema.columns WHERE table_name = '{table}' AND column_name = 'status'"
            )
        } else {
            format!("SELECT dflt_value FROM pragma_table_info('{table}') WHERE name = 'status'")
        };
        let found = db.texts(&sql).await;
        assert!(found[0].starts_with(default), "{table}: {found:?}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn on_postgresql_roles_and_statuses_are_enum_types() {
    let db = Database::postgres().await;
    db.command(&["migrate"]).run().await.success();

    let enums = db.texts("SELECT typname::text FROM pg_type WHERE typtype = 'e'").await;

    for name in ["user_role", "project_status", "message_status"] {
        assert!(enums.iter().any(|found| found == name), "{name} is not among {enums:?}");
    }
}

#[tokio::test]
async fn the_database_itself_refuses_a_reference_to_nothing_and_a_second_assignment() {
    let db = sample_database().await;
    let assign = async |project, user| {
        let (project, user) = (db.id_literal(project), db.id_literal(user));
        db.execute(&format!(
            "INSERT INTO project_members (project_id, user_id) VALUES ({project}, {user})"
        ))
        .await
    };

    for (project, user) in [(MISSING, MONTEUR), (WIRING, MISSING), (WIRING, MONTEUR)] {
        assert!(assign(project, user).await.is_err(), "{project} {user}");
    }
    assert_eq!(assign(LIGHTING, MONTEUR).await.unwrap(), 1);
}

#[tokio::test]
async fn invitations_are_indexed_by_company_and_address_and_their_token_is_unique() {
    let db = sample_database().await;
    let sql = if db.is_postgres() {
        "SELECT indexdef FROM pg_indexes WHERE tablename = 'invitations'"
    } else {
        "SELECT iif(list.\"unique\", 'UNIQUE (', '(') || group_concat(info.name, ', ') || ')'
         FROM pragma_index_list('invitations') list, pragma_index_info(list.name) info
         GROUP BY list.name"
    };

    let indexes = db.texts(sql).await;

    let unique_token = |index: &String| index.contains("UNIQUE") && index.ends_with("(token_hash)");
    assert!(indexes.iter().any(unique_token), "{indexes:#?}");
    assert!(indexes.iter().any(|index| index.contains("(company_id, email")), "{indexes:#?}");
}

#[tokio::test]
async fn passwords_are_argon2id_and_tokens_are_stored_only_as_hashes() {
    let db = sample_database().await;

    let token = db.token("meister@example.com").await;

    let hashes = db.texts("SELECT password_hash FROM users WHERE password_hash IS NOT NULL").await;
    assert!(hashes[0].starts_with("$argon2id$"), "{hashes:?}");
    let stored = if db.is_postgres() { "token_hash" } else { "CAST(token_hash AS TEXT)" };
    assert_eq!(db.count("SELECT count(*) FROM sessions").await, 1);
    assert_eq!(
        db.count(&format!("SELECT count(*) FROM sessions WHERE {stored} = '{token}'")).await,
        0
    );
}

#[tokio::test]
async fn a_database_error_goes_to_the_log_and_never_to_the_client() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    app.db.execute("ALTER TABLE project_members RENAME TO away").await.unwrap();

    let answer = meister.run_with("{ project(id: ?) { members { id } } }", &[WIRING]).await;

    assert_eq!(answer.code(), "INTERNAL");
    assert_eq!(answer.error()["message"], "Ein interner Fehler ist aufgetreten.");
    assert!(!answer.body.contains("project_members"), "{}", answer.body);
    let request_id = answer.header("x-request-id").unwrap();
    assert_eq!(answer.error()["extensions"]["requestId"], request_id);
    assert!(app.server.wait_for_log("project_members").await.contains(request_id));
}
