//! A copy of a CSV file that can be read several times, in UTF-8 whatever it was saved in.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, Write};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::text_file;

const CHUNK_BYTES: usize = 1 << 16;
/// How .xlsx and .ods begin, and .xls.
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
const UNUSED_IN_WINDOWS_1252: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
/// No Western word has so many letters outside ASCII in a row. Cyrillic and Japanese ones do.
const FOREIGN_RUN: usize = 5;
/// The capitals Š, Ž and Ÿ. Inside a word they are Mac Roman's ä, é and ü.
const MAC_LETTERS: [u8; 3] = [0x8a, 0x8e, 0x9f];

pub struct Spool {
    file: File,
    pub is_windows_1252: bool,
}

/// What speaks for each encoding. Any bytes can be read as Windows-1252, so it needs a second look.
#[derive(Default)]
struct Signs {
    lines: usize,
    utf8_chars: usize,
    /// One that Windows-1252 would show as `Ã¼` or `â€“`, which nobody writes.
    has_telling_char: bool,
    other_bytes: usize,
    first_other_line: Option<usize>,
    is_foreign: bool,
}

impl Spool {
    pub fn of(input: impl Read) -> Result<Self> {
        let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
        let (mut input, mut signs) = (text_file::decoded(input)?, Signs::default());
        let mut chunk = next_chunk(&mut input)?;
        ensure!(
            !WORKBOOKS.iter().any(|start| chunk.starts_with(start)),
            "this is a workbook or an archive; save the sheet as CSV"
        );
        while !chunk.is_empty() {
            signs.add(&chunk);
            file.write_all(&chunk).context("cannot write a temporary file")?;
            chunk = next_chunk(&mut input)?;
        }
        Ok(Self { file, is_windows_1252: signs.is_windows_1252()? })
    }

    /// From its start. An earlier reader must be done, since they share a position.
    pub fn read(&self) -> Result<impl BufRead + use<>> {
        let mut file = self.file.try_clone()?;
        file.rewind()?;
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(self.is_windows_1252.then_some(encoding_rs::WINDOWS_1252))
            .bom_sniffing(false)
            .build(file);
        Ok(BufReader::with_capacity(CHUNK_BYTES, decoder))
    }
}

/// It does not end inside a character of UTF-8.
fn next_chunk(input: &mut impl BufRead) -> Result<Vec<u8>> {
    let mut chunk = Vec::with_capacity(CHUNK_BYTES + 3);
    input.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
    for _ in 0..3 {
        let Some(&byte @ 0x80..0xc0) = input.fill_buf()?.first() else { break };
        chunk.push(byte);
        input.consume(1);
    }
    Ok(chunk)
}

impl Signs {
    fn add(&mut self, bytes: &[u8]) {
        for part in bytes.utf8_chunks() {
            for c in part.valid().chars() {
                self.lines += usize::from(c == '\n');
                self.utf8_chars += usize::from(!c.is_ascii());
                self.has_telling_char |= matches!(c, '\u{a0}'..='ÿ' | '\u{2000}'..='€');
            }
            if !part.invalid().is_empty() {
                self.other_bytes += part.invalid().len();
                self.first_other_line.get_or_insert(self.lines + 1);
            }
        }
        let is_foreign = |run: &[u8]| {
            run.iter().any(|byte| UNUSED_IN_WINDOWS_1252.contains(byte))
                || (run.len() >= FOREIGN_RUN && run.iter().any(|byte| *byte != run[0]))
        };
        let is_mac = |it: &[u8]| {
            MAC_LETTERS.contains(&it[1])
                && it[0].is_ascii_alphabetic()
                && (it[0].is_ascii_lowercase() || it[2].is_ascii_lowercase())
        };
        self.is_foreign = self.is_foreign
            || bytes.split(u8::is_ascii).any(is_foreign)
            || bytes.windows(3).any(is_mac);
    }

    fn is_windows_1252(&self) -> Result<bool> {
        let Some(line) = self.first_other_line else { return Ok(false) };
        if self.has_telling_char || self.utf8_chars > self.other_bytes {
            bail!("line {line} is not UTF-8, as other text in the file is; save it all as UTF-8");
        }
        ensure!(
            !self.is_foreign,
            "the encoding is none of UTF-8, UTF-16 and Windows-1252, from line {line} on; \
             save the file as UTF-8"
        );
        Ok(true)
    }
}
