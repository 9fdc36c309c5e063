//! Rows that add other rows up. As data they would count every figure twice.

use super::rows::Row;

const TOTALS: [&str; 6] = ["total", "totals", "totaux", "grandtotal", "sum", "insgesamt"];
const SUBTOTALS: [&str; 4] = ["subtotal", "soustotal", "zwischensumme", "zwischenergebnis"];

/// The place of its label, and the fault. A row named Total may be a firm's, unless it is the last.
pub fn fault(row: &Row, is_last: bool) -> Option<(usize, String)> {
    let is_figure = |cell: &str| {
        cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_lowercase)
    };
    let (index, label) = row.filled().next()?;
    let mut others = row.filled().skip(1).peekable();
    (others.peek().is_some() && others.all(|it| is_figure(it.1))).then_some(())?;

    let label = label.to_lowercase();
    let mut words = label.split(|c: char| !c.is_alphabetic()).filter(|it| !it.is_empty());
    let first = words.next()?;
    let starts = [first, &format!("{first}{}", words.next().unwrap_or_default())];
    let is_among = |known: &[&str]| starts.iter().any(|it| known.contains(it));
    let is_total = is_among(&TOTALS) || first.starts_with("gesamt") || first.ends_with("summe");
    let cause = match (is_among(&SUBTOTALS), is_total && is_last) {
        (true, _) => "this looks like a row of subtotals; remove it",
        (false, true) => "this looks like a row of totals; remove it, or move it up",
        (false, false) => return None,
    };
    Some((index, cause.to_owned()))
}
