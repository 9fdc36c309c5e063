//! All or nothing, with the row and column of each fault.

use super::{Office, assert_says, exported, with_model};
use crate::support::Database;
use crate::support::sample::*;

#[tokio::test]
async fn each_fault_has_its_row_and_column_and_nothing_is_stored() {
    let office = Office::new().await;
    let file = "Orders\n\nid,name,number,count,paid,follows\n\
                1,\"two\nlines\",A-1,1,yes,\n\
                2,,A-2,many,perhaps,\n\
                \n\
                3,follows a faulty row,,,,2\n\
                4,clashes,a-1,,,\n\
                1,same key,,,,\n\
                ,no key,,,,\n";

    let said = office.refusal(file, &[]).await;

    let expected = [
        "row 5, column B (name): it is empty",
        "row 5, column D (count): `many`: it is not a number",
        "row 5, column E (paid): `perhaps`",
        "row 8, column C (number): another row has the same values",
        "row 9, column A (id): the id 1 is already taken",
        "row 10, column A (id): it is empty",
    ];
    assert_eq!(said.lines().count(), 1 + expected.len(), "{said}");
    said.lines().skip(1).zip(expected).for_each(|(line, fault)| assert_says(line, &[fault]));
    assert_eq!(office.lines("Order").await.len(), 0);
}

#[tokio::test]
async fn it_stops_at_twenty_faults() {
    let said =
        Office::new().await.refusal(format!("name,count\n{}", "a,x\n".repeat(50)), &[]).await;

    assert_says(&said, &["stopped at 20 faults", "row 21,"]);
    assert_eq!(said.lines().count(), 21);
}

#[tokio::test]
async fn a_dry_run_checks_and_counts_and_keeps_not_even_the_model() {
    let db = Database::new().await;
    db.import_sample().await;
    let before = exported(&db, &[]).await;
    let import = |flags: &[&str], text: &str| {
        with_model(db.command(&[&["import", "-"], flags].concat())).stdin(text).run()
    };
    let dry = ["--type", "Order", "--company", TRADES_COMPANY, "--dry-run"];
    let line =
        format!(r#"{{"type":"Order","id":"{MISSING}","companyId":"{FIRM_COMPANY}","name":"a"}}"#);

    let good = import(&dry, "name\na\nb\n").await;
    let bad = import(&dry, "name,customer\na,17\n").await.failure();
    let data_file = import(&["--dry-run"], &line).await;

    assert_eq!(good.stderr, "would import 2 rows: 2 Order\n");
    assert_eq!(data_file.stderr, "would import 1 line: 1 Order\n");
    assert_says(&bad, &["refers to nothing: 17"]);
    assert_eq!(exported(&db, &[]).await, before);
    import(&dry[..4], "name\na\nb\n").await.success();
    assert_eq!(exported(&db, &[]).await.len(), before.len() + 3);
}

#[tokio::test]
async fn the_type_and_the_company_must_be_named_and_known() {
    let office = Office::new().await;
    let file = office.db.write_file("orders.CSV", "name\na\n");
    let refusal = async |args: &[&str]| {
        let command = office.db.command(args).env("FIELDGATE_TYPE", "Order");
        command.env("FIELDGATE_COMPANY", TRADES_COMPANY).run().await.failure()
    };

    assert_says(&refusal(&["import", &file]).await, &["needs --type and --company"]);
    for command in [&["import", &file][..], &["export"]] {
        let with = async |flags: &[&str]| refusal(&[command, flags].concat()).await;
        assert_says(&with(&["--type", "Order"]).await, &["--company"]);
        assert_says(&with(&["--type", "Order", "--company", "Nord"]).await, &["company list"]);
        assert_says(&with(&["--type", "Order", "--company", MISSING]).await, &["no company has"]);
        assert_says(&with(&["--type", "Ordre", "--company", FIRM_COMPANY]).await, &["`Order`?"]);
        assert_says(&with(&["--type", "User", "--company", FIRM_COMPANY]).await, &["unknown type"]);
    }
}
