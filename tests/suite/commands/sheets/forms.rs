//! However a table was saved, it gives the clean file's rows or a message that names the cause.

use serde_json::{Value, json};

use super::{Office, assert_says};

const CLEAN: &str = "name,day,amount\nMüller – Söhne,2027-01-31,1234.50\nCafé,2027-02-01,-12\n";

fn in_short(orders: &[Value]) -> Value {
    orders.iter().map(|it| json!([it["name"], it["day"], it["amountCents"]])).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

#[tokio::test]
async fn an_ordinary_file_gives_the_clean_files_rows() {
    let office = Office::new().await;
    let german =
        "Name;Day;Amount\r\nMüller – Söhne;31.01.2027;1.234,50 €\r\nCafé;01.02.2027;-12,00 €\r\n";
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replacen('\n', "\r\n", 2).trim_end().to_owned(),
        CLEAN.replace('\n', "\n\n   \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', "|"),
        format!("\"{}", CLEAN.replace(',', "\", \"").replace('\n', "\"\n\"").trim_end_matches('"')),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("\"Orders\" of 2027, all\n\nName:,Büro\n,When,How much\n{CLEAN}"),
        "AMOUNT ,D_a y,Name\n1234.5,2027/01/31,Müller – Söhne\n(12),2027/2/1,Café".to_owned(),
    ];
    let encoded = [windows_1252(german), utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")))];

    let expected = json!([["Müller – Söhne", "2027-01-31", 123450], ["Café", "2027-02-01", -1200]]);
    for file in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let orders = office.orders_of(&file, &[]).await;
        assert_eq!(in_short(&orders), expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[tokio::test]
async fn a_file_that_would_be_misread_is_refused_with_the_cause() {
    let office = Office::new().await;
    let below = |rows: &str| format!("{CLEAN}{rows}").into_bytes();
    let mixed = [CLEAN.as_bytes(), &windows_1252("Bär,,\n")].concat();
    let cyrillic = encoding_rs::WINDOWS_1251.encode("name\nПривет\n").0.into_owned();
    let cases = [
        (
            below("Total,,1222.50\n"),
            "row 4, column A (name): `Total`: this looks like a row of totals",
        ),
        (below("Gesamtergebnis,,1222.50\n"), "looks like a row of totals"),
        (below("Total (net),,1222.50\nAs of January,,\n"), "row 4, column A (name): `Total (net)`"),
        (below("Sous-total,,1222.50\nBob,,1\n"), "looks like a row of subtotals"),
        (b"name\nM\x9fller\n".to_vec(), "none of UTF-8, UTF-16 and Windows-1252"),
        (b"name,id\nBob,1.23457E+12\n".to_vec(), "a spreadsheet has rounded it"),
        (b"name;follows\nBob;1,23457E+12\n".to_vec(), "a spreadsheet has rounded it"),
        (
            below("Bob,,12,50\n"),
            "row 4, column D: `50`: the headings have 3 cells, and this row has 4",
        ),
        (below("Page 1\n"), "row 4, column B (day): the headings have 3 cells, and this row has 1"),
        (below("\"Bob,,1\nAl,,2\n"), "its opening quote is never closed"),
        (below("\"Bob,,1\n\"Al\",,2\n"), "text follows its closing quote"),
        (below(CLEAN), "row 4, column A (name): `name`: this row repeats the headings"),
        (below("Bob\0,,1\n"), "row 4, column A (name): `Bob\\u{0}`: `name` is not valid"),
        (b",name\n0,Bob\n".to_vec(), "row 2, column A: `0`: this column has no heading"),
        (
            b"name,amount,amountCents\n".to_vec(),
            "column C (amountCents): column B is `amountCents`",
        ),
        (
            b"name,amuont\n".to_vec(),
            "row 1, column B (amuont): unknown field of Order `amuont`; did you mean `amount`?",
        ),
        (b"day,amount\n".to_vec(), "row 1: the required column `name` is missing"),
        (Vec::new(), "no row of headings"),
        (b"PK\x03\x04\x14\0".to_vec(), "save the sheet as CSV"),
        (mixed, "line 4 is not UTF-8"),
        (cyrillic, "none of UTF-8, UTF-16 and Windows-1252"),
    ];

    for (file, cause) in cases {
        assert_says(&office.refusal(file, &[]).await, &[cause]);
    }
    assert_eq!(office.lines("Order").await.len(), 0);
}

#[tokio::test]
async fn what_was_guessed_or_skipped_is_said() {
    let office = Office::new().await;

    let guessed = office.import("Order", windows_1252(&format!("Orders\n\n{CLEAN}")), &[]).await;
    let empty = office.import("Order", "name,day\n", &[]).await;

    let said = ["read as Windows-1252", "above the headings in row 3", "imported 2 rows: 2 Order"];
    assert_says(&guessed.stderr, &said);
    assert_says(&empty.stderr, &["the file holds no records", "imported 0 rows"]);
    let mapped = office.import("Order", "name,Sum\na,12\n", &["--map", "Sum=amountCents"]).await;
    assert_says(&mapped.stderr, &["read `Sum` as whole cents; for amounts, map it to `amount`"]);
}

#[tokio::test]
async fn a_name_or_a_key_that_only_resembles_a_fault_is_kept() {
    let file = windows_1252("name,amount,id\nTotal SA,1.50,12E45\nŠkoda,2.50,2\nSummer,3.50,3\n");

    let orders = Office::new().await.orders_of(file, &[]).await;

    assert!(orders.iter().map(|it| &it["name"]).eq(["Total SA", "Škoda", "Summer"]));
}

#[tokio::test]
async fn a_table_of_one_column_has_no_separator() {
    let orders = Office::new().await.orders_of("Name\nMüller, Hans; 5\" pipe\n", &[]).await;

    assert_eq!(orders[0]["name"], "Müller, Hans; 5\" pipe");
}

#[tokio::test]
async fn a_large_file_is_read_across_its_buffers_and_settled_by_its_last_row() {
    let office = Office::new().await;
    let name = "€ü\r\n".repeat(11) + "x";
    let rows = format!("\"{name}\",01/02/2027\r\n").repeat(2500);

    let orders = office.orders_of(format!("name,day\r\n{rows}last,01/31/2027"), &[]).await;

    assert_eq!(orders.len(), 2501);
    assert!(orders[..2500].iter().all(|it| it["name"] == name && it["day"] == "2027-01-02"));
}

#[tokio::test]
async fn other_headings_are_mapped_or_ignored() {
    let office = Office::new().await;
    let file = ";Bezeichnung;Betrag = netto;Fax;note\n0;Dach;12,50;123;secret\n";
    let mut flags = vec!["--map", "bezeichnung=name", "--map", "Betrag = netto=amount"];

    let unknown = office.refusal(file, &flags).await;
    flags.extend(["--ignore", "FAX", "--ignore", ""]);
    let mistyped = office.refusal(file, &[&flags[..], &["--ignore", "nite"]].concat()).await;
    let no_field = office.refusal("name,x\n", &["--map", "x=nite"]).await;
    let orders = office.orders_of(file, &[&flags[..], &["--ignore", "note"]].concat()).await;

    assert_says(&unknown, &["column D (Fax)", "--map \"Fax=FIELD\"", "--ignore \"Fax\""]);
    assert_says(&mistyped, &["`nite`, which is no heading"]);
    assert_says(&no_field, &["--map: unknown field of Order `nite`; did you mean `note`?"]);
    assert_eq!(in_short(&orders), json!([["Dach", null, 1250]]));
    assert_eq!(orders[0]["note"], "none");
}
