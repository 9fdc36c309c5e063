//! Files of the repository, committed snapshots, and the smallest valid uploads.

use std::fs;

/// One transparent pixel.
pub const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\
    \0\0\0\x0dIHDR\0\0\0\x01\0\0\0\x01\x08\x06\0\0\0\x1f\x15\xc4\x89\
    \0\0\0\x0aIDAT\x78\x9c\x63\0\x01\0\0\x05\0\x01\x0d\x0a\x2d\xb4\
    \0\0\0\0IEND\xae\x42\x60\x82";

/// Four samples of silence: mono, 8 bits, 8 kHz.
pub const WAV: &[u8] = b"RIFF\x28\0\0\0WAVE\
    fmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0\
    data\x04\0\0\0\x80\x80\x80\x80";

pub fn repo_path(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

pub fn repo_text(relative: &str) -> String {
    fs::read_to_string(repo_path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
}

/// Holds `actual` against a committed file, or rewrites that file under `UPDATE_SNAPSHOTS=1`.
#[track_caller]
pub fn assert_snapshot_file(relative: &str, actual: &str) {
    if std::env::var("UPDATE_SNAPSHOTS").is_ok_and(|value| value == "1") {
        fs::write(repo_path(relative), actual).unwrap();
    }
    let committed = repo_text(relative);
    let differences: String = (committed.lines().zip(actual.lines()).zip(1..))
        .filter(|((old, new), _)| old != new)
        .take(20)
        .map(|((old, new), line)| format!("line {line}\n- {old}\n+ {new}\n"))
        .collect();
    assert!(
        committed == actual,
        "{relative} is stale ({} lines, now {}). If that is meant, run with UPDATE_SNAPSHOTS=1.\n{differences}",
        committed.lines().count(),
        actual.lines().count(),
    );
}
