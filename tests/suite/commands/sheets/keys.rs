//! An old system's keys, and references by them.

use serde_json::json;

use super::{Office, assert_says};
use crate::support::TestApp;
use crate::support::sample::*;

#[tokio::test]
async fn later_files_refer_to_the_keys_of_earlier_ones() {
    let office = Office::new().await;
    let clients = "Kunden-Nr;Name;Responsible\nALFKI;Alfreds;Buero@Example.com\n17;Siebzehn;\n";
    let projects = format!(
        "id,name,Client ID,status,budget\n17,Dach,ALFKI,Paused,\"1,200.50\"\n18,Bad,{BAKERY},,\n"
    );

    office.import("Client", clients, &["--map", "Kunden-Nr=id"]).await.success();
    office.import("project", projects, &[]).await.success();

    let app = TestApp::serve(office.db, &[]).await;
    let query = "{ projects(first: 2) { nodes { name status budgetCents client { name responsible { id } } } } }";
    let expected = json!([
        { "name": "Bad", "status": "ACTIVE", "budgetCents": null,
          "client": { "name": "Bäckerei am Markt", "responsible": null } },
        { "name": "Dach", "status": "PAUSED", "budgetCents": 120050,
          "client": { "name": "Alfreds", "responsible": { "id": BUERO } } },
    ]);
    assert_eq!(app.caller("meister").await.run(query).await.ok().data("projects.nodes"), expected);
}

#[tokio::test]
async fn a_key_is_the_same_id_each_time_for_its_company_and_type() {
    let office = Office::new().await;
    let file = "id,name,follows\n18,First,17.0\n17,Second,\n";

    let orders = office.orders_of(file, &[]).await;
    let again = office.refusal(file, &[]).await;
    office.import_into(FIRM_COMPANY, "Order", file, &[]).await.success();
    office.import("Item", "id,order\n17,17\n", &[]).await.success();

    // Stored rows rely on this very id.
    assert_eq!(orders[1]["id"], "c155d3d5-89b4-89dd-8c77-1fde49a7c580");
    assert_eq!(orders[0]["followsId"], orders[1]["id"]);
    assert_eq!(office.lines("Item").await[0]["orderId"], orders[1]["id"]);
    assert_says(&again, &["row 2, column A (id): the id 18 is already taken", "row 3"]);
}

#[tokio::test]
async fn no_reference_leaves_the_company() {
    let office = Office::new().await;
    office.import_into(FIRM_COMPANY, "Client", "id,name\nALFKI,Theirs\n", &[]).await.success();
    let file = format!(
        "name,customer,contact\na,ALFKI,\nb,{GROCERY},\nc,,owner@example.com\nd,,ｂuero@example.com\n\
         e,,former-monteur@example.com\n"
    );

    let said = office.refusal(file, &[]).await;

    let faults = [
        "4 faults",
        "row 2, column B (customer): `customerId` refers to nothing: ALFKI",
        "row 3, column B (customer): `customerId` refers into another company",
        "row 4, column C (contact): `owner@example.com`: it is not the e-mail address of a member",
        "row 5, column C (contact)",
    ];
    assert_says(&said, &faults);
    let scan = format!("name,scan\na,{FIRM_COMPANY}/{MISSING} image/png 5\n");
    assert_says(&office.refusal(scan, &[]).await, &["column B (scan)", "its company's id"]);
}
