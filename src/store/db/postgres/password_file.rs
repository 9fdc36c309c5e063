//! `~/.pgpass`, whose lines are `host:port:database:user:password`.

use std::path::{Path, PathBuf};

use super::Options;

pub fn find(options: &Options) -> Option<String> {
    let named = std::env::var_os("PGPASSFILE").map(PathBuf::from);
    let usual = std::env::home_dir().map(|home| home.join(".pgpass"));
    let port = options.port.to_string();
    let database = options.database.as_ref().unwrap_or(&options.user);
    let is_local = options.socket().is_some();
    let password_in = |line: &str| {
        let fields = fields(line);
        let [host, for_port, for_database, user, password] = &fields[..] else { return None };
        let fits = |field: &str, wanted: &str| field == "*" || field == wanted;
        let is_ours = (fits(host, &options.host) || (is_local && host == "localhost"))
            && fits(for_port, &port)
            && fits(for_database, database)
            && fits(user, &options.user);
        is_ours.then(|| password.clone())
    };
    let mut texts = named.into_iter().chain(usual).filter_map(|path| read_if_private(&path));
    texts.find_map(|text| text.lines().find_map(password_in))
}

fn read_if_private(path: &Path) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o77 != 0 {
        tracing::warn!("{} is ignored, since others can read it", path.display());
        return None;
    }
    std::fs::read_to_string(path).ok()
}

/// The password is the rest of the line, whatever it holds.
fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut rest) = (Vec::new(), String::new(), line.chars());
    while let Some(character) = rest.next() {
        match character {
            '\\' => field.extend(rest.next()),
            ':' if fields.len() < 4 => fields.push(std::mem::take(&mut field)),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}
