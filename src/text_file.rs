//! Reads text files as people save them: UTF-8 or UTF-16, with or without a byte-order mark.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use encoding_rs_io::DecodeReaderBytesBuilder;

pub const NOT_UTF8: &str = "the text is neither UTF-8 nor UTF-16; save the file as UTF-8";

/// The input as UTF-8. Other encodings pass through unchanged, for the reader to refuse.
pub fn decoded(mut input: impl Read) -> io::Result<impl BufRead> {
    let mut start = Vec::new();
    input.by_ref().take(2).read_to_end(&mut start)?;
    // Our formats begin with ASCII, so a zero byte gives away UTF-16 that has no mark.
    let unmarked = match start[..] {
        [1..=255, 0] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(unmarked)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(start).chain(input));
    Ok(BufReader::with_capacity(1 << 16, decoder))
}

pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(decoded)
        .and_then(|mut text| text.read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    String::from_utf8(bytes).map_err(|error| {
        let readable = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = readable.split(|byte| *byte == b'\n').count();
        anyhow!("{}:{line}: {NOT_UTF8}", path.display())
    })
}

/// On one line, and with nothing that a terminal would obey.
pub fn printable(text: &str) -> String {
    let escaped =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escaped).collect()
}
