//! What the database and the data file make of a team's own names.

use super::{OWN_ROLES, staffed_database, under};
use crate::support::Database;
use crate::support::sample::*;

#[tokio::test]
async fn the_database_takes_a_name_only_once_a_policy_has_declared_it() {
    let db = Database::new().await;
    db.import_sample().await;
    let unchecked = if db.is_postgres() { "" } else { "PRAGMA foreign_keys = OFF;" };
    let takes = async |role: &str, profile: &str| {
        let (company, user) = (db.id_literal(DISPATCH_COMPANY), db.id_literal(NO_COMPANY));
        let mut taken = Vec::new();
        for sql in [
            format!("UPDATE memberships SET role = '{role}'"),
            format!("UPDATE companies SET profile = '{profile}'"),
            format!(
                "INSERT INTO memberships (company_id, user_id, role, created_at, updated_at)
                 SELECT {company}, {user}, '{role}', created_at, updated_at FROM users LIMIT 1"
            ),
        ] {
            taken.push(db.execute(&format!("{unchecked}{sql}")).await.is_ok());
        }
        taken
    };
    under(&db, OWN_ROLES, "policy explain monteur@example.com time:log").await.success();
    assert_eq!(takes("clerk", "shop").await, [false; 3]);

    under(&db, OWN_ROLES, "migrate").await.success();

    assert_eq!(takes("boss", "bakery").await, [false; 3]);
    assert_eq!(takes("clerk", "shop").await, [true; 3]);
}

#[tokio::test]
async fn an_export_needs_no_policy_and_its_import_does() {
    let exported = staffed_database().await.command(&["export"]).run().await.success();
    let copy = Database::new().await;
    let import = format!("import {}", copy.write_file("data.jsonl", &exported));

    let refused = under(&copy, "", &import).await.failure();
    under(&copy, OWN_ROLES, &import).await.success();

    assert!(refused.contains("unknown profile `shop`"), "{refused}");
    assert_eq!(copy.command(&["export"]).run().await.success(), exported);
}

#[tokio::test]
async fn rebuilding_sqlites_tables_keeps_their_children_and_what_an_operator_added() {
    let db = Database::sqlite();
    db.migrate_up_to(6).await;
    let now = "'2026-01-05T08:00:00+00:00'";
    let (company, missing) = (db.id_literal(TRADES_COMPANY), db.id_literal(MISSING));
    let rows = format!(
        "PRAGMA foreign_keys = OFF;
         INSERT INTO companies (id, name, name_order, profile, created_at, updated_at)
         VALUES ({company}, 'A', 'a', 'trades', {now}, {now});
         INSERT INTO invitations (id, company_id, email, role, token_hash, invited_by_id, expires_at, created_at, updated_at)
         VALUES ({company}, {company}, 'a@example.com', 'buero', x'00', {missing}, {now}, {now}, {now});
         INSERT INTO jobs (id, kind, lane, target, invitation_id, due_at, created_at, updated_at)
         VALUES ({company}, 'mail', '', '', {company}, {now}, {now}, {now});
         CREATE INDEX own_index ON invitations (role);
         CREATE VIEW own_view AS SELECT role FROM invitations JOIN companies ON companies.id = company_id"
    );
    db.execute(&rows).await.unwrap();
    let indexes = "SELECT name FROM sqlite_schema WHERE type = 'index' AND tbl_name IN \
        ('companies', 'memberships', 'invitations', 'jobs') ORDER BY name";
    let before = db.texts(indexes).await;

    db.command(&["migrate"]).run().await.success();

    assert_eq!(db.texts(indexes).await, before);
    assert_eq!(db.texts("SELECT role FROM own_view").await, ["buero"]);
    assert_eq!(db.count("SELECT count(*) FROM jobs").await, 1);
    db.execute("DELETE FROM invitations").await.unwrap();
    assert_eq!(db.count("SELECT count(*) FROM jobs").await, 0);
}
