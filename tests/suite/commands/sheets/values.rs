//! What a cell means. One clear cell settles its column, and nothing is guessed.

use serde_json::{Value, json};

use super::{Office, assert_says};

fn file(heading: &str, cells: &[&str]) -> String {
    format!("name;{heading}\n{}", String::from_iter(cells.iter().map(|it| format!("x;{it}\n"))))
}

impl Office {
    /// The values of `key` that a column gives.
    async fn read(&self, heading: &str, key: &str, cells: &[&str], flags: &[&str]) -> Value {
        let orders = self.orders_of(file(heading, cells), flags).await;
        orders.iter().map(|it| it[key].clone()).collect()
    }

    /// Each cell must be a fault of its own.
    async fn assert_refuses(&self, heading: &str, cells: &[&str], flags: &[&str], cause: &str) {
        let said = self.refusal(file(heading, cells), flags).await;
        for (cell, row) in cells.iter().zip(2..) {
            let place = format!("row {row}, column B ({heading}): `{cell}`: ");
            let line = said.lines().find(|line| line.contains(&place));
            assert_says(line.unwrap_or_else(|| panic!("{place} is not in {said}")), &[cause]);
        }
    }
}

#[tokio::test]
async fn an_amount_is_read_exactly() {
    let office = Office::new().await;
    let amounts = async |cells| office.read("Amount", "amountCents", cells, &[]).await;

    let comma = ["1.234", "1.234,50", "1\u{a0}234,5", "0,29", "7", "5,10-", "−1", ",5", "-3 €", ""];
    assert_eq!(
        amounts(&comma[..]).await,
        json!([123400, 123450, 123450, 29, 700, -510, -100, 50, -300, null])
    );
    let point = ["1,234", "1,234.50", "1'234.50", "($5.00)", "1.2345e3", "90071992547409.91"];
    assert_eq!(
        amounts(&point[..]).await,
        json!([123400, 123450, 123450, -500, 123450, 9007199254740991_i64])
    );
    assert_eq!(amounts(&[" -   € ", "1,50 €"]).await, json!([0, 150]));
    let cents = office.read("amount cents", "amountCents", &["1250", "-3", "7.0"], &[]).await;
    assert_eq!(cents, json!([1250, -3, 7]));

    office.assert_refuses("amount", &["0.005", "1234.567"], &[], "a fraction of a cent").await;
    office.assert_refuses("amount", &["1.23457E+11"], &[], "a spreadsheet has rounded it").await;
    office.assert_refuses("amount", &["99999999999999999999"], &[], "too large").await;
    office
        .assert_refuses("amountCents", &["12.50", "12.00", "12 €"], &[], "not in whole cents")
        .await;
    let currencies = office.refusal(file("amount", &["5 €", "$5"]), &[]).await;
    assert_says(&currencies, &["row 3", "it is in $, but an earlier row is in €"]);
}

#[tokio::test]
async fn cents_whose_name_has_no_unit_need_a_sign_of_it() {
    let office = Office::new().await;

    assert_eq!(office.read("price", "price", &["12", "0.50"], &[]).await, json!([1200, 50]));
    assert_eq!(office.read("priceCents", "price", &["12"], &[]).await, json!([12]));
    assert_eq!(
        office.read("price", "price", &["12"], &["--decimal", "point"]).await,
        json!([1200])
    );
    office.assert_refuses("price", &["1250"], &[], "head the column `priceCents`").await;
}

#[tokio::test]
async fn a_number_is_settled_by_its_column_or_by_the_flag() {
    let office = Office::new().await;
    let ratios = async |cells, flags| office.read("ratio", "ratio", cells, flags).await;

    assert_eq!(ratios(&["1.234", "0.250"][..], &[][..]).await, json!([1.234, 0.25]));
    assert_eq!(ratios(&["1.234", "2,5"], &[]).await, json!([1234.0, 2.5]));
    assert_eq!(ratios(&["1.234"], &["--decimal", "comma"]).await, json!([1234.0]));
    assert_eq!(ratios(&["1.234"], &["--decimal", "point"]).await, json!([1.234]));
    assert_eq!(ratios(&["2.5", "1e-3"], &["--decimal", "comma"]).await, json!([2.5, 0.001]));
    assert_eq!(
        office.read("count", "count", &["12.0", "1,200", "+3"], &[]).await,
        json!([12, 1200, 3])
    );

    for heading in ["ratio", "count", "amount"] {
        office
            .assert_refuses(heading, &["1.234", "1,200"], &[], "ambiguous; give --decimal point")
            .await;
    }
    let junk = [
        "NaN", "inf", "n/a", "#DIV/0!", "about 5", "１２", "5 kg", "-", "1.2.3", "12 34", "--5",
        "1e",
    ];
    office.assert_refuses("ratio", &junk, &[], "not a number").await;
    office.assert_refuses("ratio", &["1e999"], &[], "too large").await;
    office.assert_refuses("count", &["1.5"], &[], "not a whole number").await;
    office.assert_refuses("count", &["1000001"], &[], "`count` is not valid").await;
    let mixed = office.refusal(file("ratio", &["1.5", "2,5"]), &[]).await;
    assert_says(&mixed, &["row 3", "it has a decimal comma, but row 2 has a decimal point"]);
    let against = office.refusal(file("ratio", &["1.5", "1.234"]), &["--decimal", "comma"]).await;
    assert_says(&against, &["row 3", "row 2 has a decimal point, against --decimal comma"]);
}

#[tokio::test]
async fn a_date_is_settled_by_its_column_or_by_the_flag() {
    let office = Office::new().await;
    let days = async |cells, flags| office.read("day", "day", cells, flags).await;
    let (february, january) = ("2027-02-01", "2027-01-02");

    assert_eq!(
        days(&["01/02/2027", "31/1/2027"][..], &[][..]).await,
        json!([february, "2027-01-31"])
    );
    assert_eq!(days(&["01/02/2027", "1/31/2027"], &[]).await, json!([january, "2027-01-31"]));
    assert_eq!(days(&["01/02/2027"], &["--dates", "dmy"]).await, json!([february]));
    assert_eq!(
        days(&["01/02/2027", "1.2.2027"], &["--dates", "mdy"]).await,
        json!([january, february])
    );
    let midnight = [
        "2027-02-01 00:00:00.000",
        "01.02.2027 0:00",
        "2027-02-01T00:00:00Z",
        "2027/2/1 12:00:00 AM",
    ];
    assert_eq!(days(&midnight, &[]).await, json!([february, february, february, february]));
    assert_eq!(days(&["03/03/2027"], &[]).await, json!(["2027-03-03"]));

    office.assert_refuses("day", &["01/02/2027"], &[], "ambiguous; give --dates dmy").await;
    office.assert_refuses("day", &["2027-02-01 08:00"], &[], "a time of day").await;
    let junk =
        ["46448", "2 Mar 2027", "31.01.27", "2027-02-30", "01.31.2027", "0000-01-01", "1/2/3/4"];
    office.assert_refuses("day", &junk, &[], "not a date").await;
    office.assert_refuses("day", &["46448"], &[], "count of days").await;
    office.assert_refuses("day", &["1/31/27"], &[], "its whole year").await;
    let mixed = office.refusal(file("day", &["31/01/2027", "01/31/2027"]), &[]).await;
    assert_says(&mixed, &["row 3", "it has the month first, but row 2 has the day first"]);
}

#[tokio::test]
async fn a_time_has_its_own_zone_or_that_of_the_flag() {
    let office = Office::new().await;
    let berlin = ["--time-zone", "Europe/Berlin"];

    let zoned = [
        "2027-01-31 08:00:00Z",
        "2027-01-31T13:30+05:30",
        "31.01.2027 9:00 +0100",
        "2027-01-31 03:00:00-05",
    ];
    let local = ["31.01.2027 09:00", "2027-07-31 9:00:00.5 PM", "2027-01-31"];

    assert_eq!(
        office.read("at", "at", &zoned, &berlin).await,
        json!(vec!["2027-01-31T08:00:00Z"; 4])
    );
    let expected =
        json!(["2027-01-31T08:00:00Z", "2027-07-31T19:00:00.500Z", "2027-01-30T23:00:00Z"]);
    assert_eq!(office.read("at", "at", &local, &berlin).await, expected);
    let fixed = office.read("at", "at", &local[..1], &["--time-zone", "-05:00"]).await;
    assert_eq!(fixed, json!(["2027-01-31T14:00:00Z"]));
    office.assert_refuses("at", &local, &[], "--time-zone").await;
    office.assert_refuses("at", &["2027-03-28 02:30"], &berlin, "no such time").await;
    office.assert_refuses("at", &["2027-10-31 02:30"], &berlin, "it came twice").await;
    office
        .assert_refuses("at", &["2027-01-31 25:00Z", "2027-01-31 08:00 CET"], &berlin, "its time")
        .await;
    assert_says(
        &office.refusal("name\n", &["--time-zone", "Europe/Berln"]).await,
        &["`Europe/Berlin`?"],
    );
}

#[tokio::test]
async fn booleans_choices_and_empty_cells_are_read_as_people_mean_them() {
    let office = Office::new().await;

    let yes = office.read("paid", "paid", &["TRUE", "1", "Yes", "ja", "oui", "WAHR"], &[]).await;
    let no = office.read("paid", "paid", &["false", "0", "no", "Nein", "non", "FAUX"], &[]).await;
    let stages = office.read("stage", "stage", &["in progress", "New", ""], &[]).await;
    let notes = office.read("note", "note", &[" a ", "\" a \"", ""], &[]).await;

    assert_eq!((yes, no), (json!(vec![true; 6]), json!(vec![false; 6])));
    assert_eq!(stages, json!(["IN_PROGRESS", "NEW", "NEW"]));
    assert_eq!(notes, json!(["a", " a ", null]));
    assert_eq!(office.read("Type", "type_", &["007"], &[]).await, json!(["007"]));
    office.assert_refuses("paid", &["x", "2"], &[], "true/false").await;
    office.assert_refuses("stage", &["NEU"], &[], "did you mean `NEW`?").await;
}
