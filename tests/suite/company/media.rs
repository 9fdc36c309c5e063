//! The opening bytes of what phones and browsers record, and a look into the storage folder.

use std::path::{Path, PathBuf};

use reqwest::Method;

use crate::support::{Caller, PNG, Response, TestApp, WAV, eventually};

pub const PHOTOS: &[(&str, &[u8])] = &[
    ("image/jpeg", b"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\0\0\x01\0\x01\0\0"),
    ("image/jpeg", b"\xff\xd8\xff\xe1\0\x16Exif\0\0MM\0\x2a\0\0\0\x08"),
    ("image/png", PNG),
    ("image/webp", b"RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\0\0\0"),
    ("image/heic", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic"),
    ("image/heic", b"\0\0\0\x18ftypmif1\0\0\0\0mif1heic"),
];

pub const RECORDINGS: &[(&str, &[u8])] = &[
    ("audio/webm", b"\x1a\x45\xdf\xa3\x9f\x42\x86\x81\x01\x42\xf7\x81\x01\x42\xf2\x81\x04\x42\xf3\x81\x08\x42\x82\x84webm"),
    ("audio/ogg", b"OggS\0\x02\0\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\x01\x13OpusHead"),
    ("audio/mp4", b"\0\0\0\x1cftypM4A \0\0\0\0M4A mp42isom"),
    ("audio/mp4", b"\0\0\0\x1cftypiso5\0\0\0\x01isomiso5hlsf"),
    ("audio/mp4", b"\0\0\0\x18ftypmp42\0\0\0\0isommp42"),
    ("audio/mpeg", b"ID3\x04\0\0\0\0\0\0\xff\xfb\x90\x64"),
    ("audio/mpeg", b"\xff\xfb\x90\x64\0\0\0\0"),
    ("audio/wav", WAV),
];

/// `opening`, filled up with a pattern in which a shifted or swapped piece shows.
pub fn padded(opening: &[u8], size: usize) -> Vec<u8> {
    let mut bytes = [opening, &Vec::from_iter(0..251).repeat(size / 251 + 1)].concat();
    bytes.truncate(size);
    bytes
}

pub async fn fetch_range(caller: &Caller, url: &str, range: &str) -> Response {
    Response::to(caller.request(Method::GET, url).header("Range", range)).await
}

/// Files are deleted after the answer has gone out, so this waits for the count.
pub async fn wait_for_file_count(app: &TestApp, count: usize) {
    eventually(&format!("{count} stored files"), async || {
        (files_under(&app.db.storage()).len() == count).then_some(())
    })
    .await;
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries
        .map(|entry| entry.path())
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect()
}
