//! CSV that no spreadsheet runs, and that `import` reads back unchanged.

use serde_json::{Value, json};

use super::{Office, assert_says};
use crate::support::sample::*;

const TEXTS: [&str; 20] = [
    "=1+1",
    "+49 30",
    "-x",
    "@SUM(A1)",
    "\t=1",
    "\r=1",
    " =1",
    "＝1",
    "'=1",
    "''=1",
    "'",
    "'t Hooft",
    "a;=1",
    "a\n=1\r\n- b",
    "a;\"=1",
    "a,=1",
    " padded ",
    "\"q\", ü 😀",
    "1.234",
    "'\tx",
];

fn id(number: usize) -> String {
    format!("000000f0-0000-4000-8000-{number:012}")
}

fn line(of: &str, number: usize, values: Value) -> Value {
    let mut line = json!({ "type": of, "id": id(number), "companyId": TRADES_COMPANY });
    line.as_object_mut().unwrap().extend(values.as_object().unwrap().clone());
    line
}

async fn filled() -> Office {
    let office = Office::new().await;
    let text = |(text, n)| line("Order", n, json!({ "name": text, "note": text, "type_": text }));
    let mut lines = Vec::from_iter(TEXTS.into_iter().zip(10..).map(text));
    let scan = json!({
        "key": format!("{TRADES_COMPANY}/{MISSING}"), "contentType": "application/pdf", "sizeBytes": 9,
    });
    lines.extend([
        line("Order", 1, json!({
            "name": "Full", "note": null, "day": "0001-02-03", "at": "2027-01-02T03:04:05.000006Z",
            "amountCents": -9007199254740991_i64, "price": -5, "ratio": 1.234, "count": -1234,
            "paid": false, "stage": "IN_PROGRESS", "customerId": BAKERY, "followsId": id(2),
            "contactId": FORMER_MONTEUR, "createdById": OWNER, "scan": scan,
            "createdAt": "2020-01-01T00:00:00Z", "updatedAt": "2021-01-01T00:00:00Z",
        })),
        line("Order", 2, json!({ "name": "Small", "ratio": 1e-300, "price": 123400 })),
        line("Order", 3, json!({ "name": "Large", "ratio": f64::MAX })),
        line("Client", 4, json!({ "name": "=Client", "email": "+a@example.com", "taxId": "" })),
        line("Project", 5, json!({ "name": "P", "status": "paused", "address": " ", "description": "" })),
        line("Order", 6, json!({ "name": "Theirs", "companyId": FIRM_COMPANY })),
    ]);
    office.db.import(&lines).await;
    office
}

async fn csv(office: &Office, of: &str) -> String {
    office.db.command(&["export", "--type", of, "--company", TRADES_COMPANY]).run().await.success()
}

#[tokio::test]
async fn import_reads_an_export_back_unchanged() {
    let (source, target) = (filled().await, Office::new().await);
    for table in ["messages", "projects", "clients"] {
        target.db.execute(&format!("DELETE FROM {table}")).await.unwrap();
    }

    for (of, name) in [("Client", "client"), ("Project", "project"), ("Order", "Order")] {
        let file = csv(&source, of).await;
        target.import(of, &file, &[]).await.success();

        let (mut expected, mut copied) = (source.lines(name).await, target.lines(name).await);
        expected.retain(|line| line["companyId"] == TRADES_COMPANY);
        for lines in [&mut expected, &mut copied] {
            lines.sort_by_key(|line| line["id"].to_string());
        }
        assert!(expected.len() > 1);
        assert_eq!(copied, expected);
    }
}

#[tokio::test]
async fn no_text_runs_as_a_formula_whatever_separator_a_spreadsheet_expects() {
    let office = filled().await;
    let file = csv(&office, "Order").await + &csv(&office, "Client").await;

    for separator in *b",;\t" {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(separator).flexible(true).from_reader(file.as_bytes());
        let rows = Vec::from_iter(reader.into_records().map(Result::unwrap));
        assert!(rows.len() > TEXTS.len());
        for cell in rows.iter().flatten().filter(|cell| cell.parse::<f64>().is_err()) {
            assert!(!cell.trim_start().starts_with(['=', '+', '-', '@', '＝']), "{cell:?}");
            assert!(separator != b',' || !cell.starts_with(['\t', '\r']), "{cell:?}");
        }
    }
    assert_says(&file, &["\"'=1+1\"", "\"'t Hooft\""]);
}

#[tokio::test]
async fn it_holds_one_companys_rows_and_only_its_members_addresses() {
    let file = csv(&filled().await, "Order").await;

    assert!(file.starts_with("\u{feff}id,name,number,note,type,day,"));
    assert_says(
        &file,
        &["former-monteur@example.com", OWNER, ",-0.05,1.2340,-1234,false,IN_PROGRESS,"],
    );
    assert!(!file.contains("Theirs") && !file.contains("owner@example.com"));
}
