//! Keeps a spreadsheet from running a text, by an apostrophe that the import takes away again.

const STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// A spreadsheet that expects another separator than ours begins a cell after each of these.
const BREAKS: [char; 4] = [';', '\t', '\r', '\n'];

/// An empty text is an apostrophe alone, since an empty cell is null.
pub fn guarded(text: &str) -> String {
    let parts = text.split_inclusive(BREAKS);
    let parts = parts.flat_map(|part| [if could_run(part) { "'" } else { "" }, part]);
    needs_lead(text).then_some("'").into_iter().chain(parts).collect()
}

pub fn unguarded(cell: &str) -> String {
    let cell = cell.strip_prefix('\'').filter(|it| needs_lead(it)).unwrap_or(cell);
    let parts = cell.split_inclusive(BREAKS);
    parts.map(|part| part.strip_prefix('\'').filter(|it| could_run(it)).unwrap_or(part)).collect()
}

/// Also with apostrophes before it, so that a text's own are told from ours.
fn could_run(part: &str) -> bool {
    let is_lead = |c: char| c.is_whitespace() || c.is_control() || ['\'', '"'].contains(&c);
    part.trim_start_matches(is_lead).starts_with(STARTS)
}

/// Some spreadsheets drop a tab or a line end that a cell begins with.
fn needs_lead(text: &str) -> bool {
    matches!(text.trim_start_matches('\'').chars().next(), None | Some('\t' | '\r' | '\n'))
}
