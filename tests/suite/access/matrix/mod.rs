//! Every operation as every kind of caller. The outcomes are a committed table, so that a change
//! of rights shows in review.

mod operations;
mod world;

use std::collections::BTreeSet;

use futures_util::future::join_all;
use serde_json::{Value, json};

use super::schema::{api_types, fields_of};
use crate::company::mail_server::MailServer;
use crate::support::{Caller, Database, PNG, TestApp, WAV, assert_snapshot_file, repo_text};
use operations::{MUTATIONS, QUERIES, SUBSCRIPTIONS};
use world::{COLUMNS, World};

const ROOTS: [(&str, &[&str]); 3] =
    [("Subscription", SUBSCRIPTIONS), ("Query", QUERIES), ("Mutation", MUTATIONS)];

const INTRODUCTION: &str = "\
# Every operation as every caller

Written by `tests/suite/access/matrix`, from real requests. Each caller is assigned to the project
named, wrote the messages named, and acts on a colleague who has the profile's least role.

- `manager+` has all three toggles on, and `suspended` is the admin of a suspended company.
- `staff` is a platform admin with no active company, `staff firm` one who acts in a firm, and
  `staff owner` a platform owner who acts in a trades company.
- `ok` is a value and `null` is null with no error. The rest are error codes: `sign in` is
  UNAUTHENTICATED, `company` NO_ACTIVE_COMPANY, `forbidden` FORBIDDEN, `read-only`
  COMPANY_READ_ONLY, `not found` NOT_FOUND and `input` BAD_USER_INPUT.
- Only a firm's manager has toggles. `resetPassword` and `confirmEmailChange` are sent with a token that
  was never issued.

";

#[tokio::test]
async fn every_operation_answers_every_caller_as_the_committed_table_says() {
    let worlds: Vec<_> =
        COLUMNS.iter().enumerate().map(|(index, column)| World::new(index, column)).collect();
    let records: Vec<_> = worlds.iter().flat_map(World::records).collect();
    let (db, smtp) = (Database::new().await, MailServer::up().await);
    db.import(&records).await;
    let app = TestApp::serve(db, &smtp.flags()).await;

    let mut columns = vec![vec!["operation".to_owned()]];
    for (root, operations) in ROOTS {
        columns[0].extend(operations.iter().map(|text| format!("{root}.{}", name_of(text))));
    }
    columns.extend(join_all(worlds.iter().map(|world| column_of(&app, world))).await);

    assert_snapshot_file(
        "tests/snapshots/role-matrix.md",
        &(INTRODUCTION.to_owned() + &markdown(&columns)),
    );
}

#[test]
fn no_operation_is_missing_from_the_matrix() {
    let types = api_types(&repo_text("schema.graphql"));
    for (root, operations) in ROOTS {
        let in_schema: BTreeSet<_> =
            fields_of(&types[root]).iter().map(|field| field.node.name.node.as_str()).collect();
        let in_matrix: BTreeSet<_> = operations.iter().map(|text| name_of(text)).collect();
        let unmatched: Vec<_> = in_schema.symmetric_difference(&in_matrix).collect();
        assert!(unmatched.is_empty(), "{root} and matrix/operations.rs differ in {unmatched:?}");
    }
}

fn name_of(operation: &str) -> &str {
    operation.split(['(', ' ']).next().unwrap()
}

async fn column_of(app: &TestApp, world: &World) -> Vec<String> {
    let spare = world.caller(app).await.run("{ viewer { sessions { id } } }").await.data("viewer");
    let spare = json!(spare["sessions"][0]["id"].as_str().unwrap_or_default()).to_string();
    let caller = world.caller(app).await;
    let mut cells = vec![world.heading().to_owned()];
    for text in SUBSCRIPTIONS {
        cells.push(subscribe(&caller, text).await);
    }
    for (keyword, operations) in [("query", QUERIES), ("mutation", MUTATIONS)] {
        for text in operations {
            cells.push(
                request(&caller, keyword, &world.fill(text).replace("$spareSession", &spare)).await,
            );
        }
    }
    cells
}

async fn request(caller: &Caller, keyword: &str, field: &str) -> String {
    let name = name_of(field);
    let response = if field.contains("$file") {
        let file = if name == "postPhoto" { PNG } else { WAV };
        caller.upload(&format!("{keyword}($file: Upload!) {{ {field} }}"), json!({}), file).await
    } else {
        caller.run(&format!("{keyword} {{ {field} }}")).await
    };
    match (response.code().as_str(), response.data(name)) {
        ("OK", Value::Null) => "null".to_owned(),
        (code, _) => short(code),
    }
}

/// A subscription that is accepted stays silent, so the answer to a later query comes first.
async fn subscribe(caller: &Caller, field: &str) -> String {
    let mut socket = caller.socket().await;
    socket.subscribe("subject", &format!("subscription {{ {field} }}"), json!({})).await;
    socket.subscribe("later", "{ __typename }", json!({})).await;
    let message = socket.next().await;
    if message["id"] == "later" {
        return short("OK");
    }
    short(message["payload"][0]["extensions"]["code"].as_str().unwrap())
}

fn short(code: &str) -> String {
    let word = match code {
        "OK" => "ok",
        "UNAUTHENTICATED" => "sign in",
        "NO_ACTIVE_COMPANY" => "company",
        "FORBIDDEN" => "forbidden",
        "COMPANY_READ_ONLY" => "read-only",
        "NOT_FOUND" => "not found",
        "BAD_USER_INPUT" => "input",
        other => other,
    };
    word.to_owned()
}

fn markdown(columns: &[Vec<String>]) -> String {
    let mut lines = vec![String::new(); columns[0].len() + 1];
    for column in columns {
        let width = column.iter().map(String::len).max().unwrap();
        let rule = "-".repeat(width);
        let cells = [&column[0], &rule].into_iter().chain(&column[1..]);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!("| {cell:width$} ");
        }
    }
    lines.join("|\n") + "|\n"
}
