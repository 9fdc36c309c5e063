//! Fetches the browser bundles that graphiql/package-lock.json pins, for the binary to embed.
//! Where npm is missing or fails, the build goes on and the page loads them from a CDN.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const MANIFEST: &str = "graphiql/package.json";
const LOCK_FILE: &str = "graphiql/package-lock.json";

struct Bundle {
    name: &'static str,
    package: &'static str,
    file: &'static str,
    /// From `openssl dgst -sha384 -binary FILE | base64`. Browsers hold the embedded copy against
    /// it too, so a stale hash fails the browser test and not only a build without npm.
    integrity: &'static str,
}

/// In the order in which the page loads them.
const BUNDLES: [Bundle; 7] = [
    Bundle {
        name: "graphiql.css",
        package: "graphiql",
        file: "dist/style.css",
        integrity: "sha384-1el1QShFBnnXTx9x/Cprg82hZWKt0ry29OAYIXt05swbi0KcZDFoj0CWguMpopJr",
    },
    Bundle {
        name: "explorer.css",
        package: "@graphiql/plugin-explorer",
        file: "dist/style.css",
        integrity: "sha384-XffIsImDMwexX8UM/Bg3tss0MZOeQmZcnHzk0avUrw9ff0IQ2g9j7QLA6m2lz5D0",
    },
    Bundle {
        name: "react.js",
        package: "react",
        file: "umd/react.production.min.js",
        integrity: "sha384-DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z",
    },
    Bundle {
        name: "react-dom.js",
        package: "react-dom",
        file: "umd/react-dom.production.min.js",
        integrity: "sha384-gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1",
    },
    Bundle {
        name: "graphiql.js",
        package: "graphiql",
        file: "dist/index.umd.js",
        integrity: "sha384-9XdHu7ajgGJziD4J1zNBKQ842Q/+zZfDv+ib1eMhZWBH6hPAs806x+Jbcf0yNO6B",
    },
    Bundle {
        name: "explorer.js",
        package: "@graphiql/plugin-explorer",
        file: "dist/index.umd.js",
        integrity: "sha384-gXYG2RCFRuAiKUaKTbKxOVlvr0U9z0D/V/l5jdvRSH46vQ+9cpkG2d3ByiggUYvD",
    },
    Bundle {
        name: "graphql-ws.js",
        package: "graphql-ws",
        file: "umd/graphql-ws.min.js",
        integrity: "sha384-J9+RiBNTZnsfSyI26ldex8XUST2gYrMyZYYym2CBSTaJJEZWfTJJO73bUGJPsw+1",
    },
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={MANIFEST}");
    println!("cargo::rerun-if-changed={LOCK_FILE}");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));

    // npm works on a copy, because a build script must leave the sources as they are.
    let scratch = out_dir.join("npm");
    fs::create_dir_all(&scratch)?;
    let fetched = fetch_bundles(&scratch, &out_dir);
    fs::remove_dir_all(&scratch)?;
    if let Err(cause) = &fetched {
        println!("cargo::warning=GraphiQL is not embedded and will load from a CDN: {cause}");
        println!("cargo::rerun-if-env-changed=PATH");
    }

    let manifest = fs::read_to_string(MANIFEST)?;
    let entries = BUNDLES.map(|bundle| bundle.as_rust(&manifest, fetched.is_ok()));
    let table = format!("&[\n{}\n]\n", entries.join(",\n"));
    fs::write(out_dir.join("graphiql_bundles.rs"), table)
}

fn fetch_bundles(scratch: &Path, out_dir: &Path) -> io::Result<()> {
    fs::copy(MANIFEST, scratch.join("package.json"))?;
    fs::copy(LOCK_FILE, scratch.join("package-lock.json"))?;
    let npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" })
        .args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"])
        // With no network, npm's own retries would hold the build up for minutes.
        .args(["--prefer-offline", "--fetch-retries=0", "--loglevel=error"])
        .current_dir(scratch)
        .output()
        .map_err(|error| io::Error::other(format!("npm cannot be run ({error})")))?;
    if !npm.status.success() {
        let complaints = String::from_utf8_lossy(&npm.stderr);
        let first = complaints.lines().next().unwrap_or_default();
        return Err(io::Error::other(format!("npm ci failed ({first})")));
    }
    for bundle in &BUNDLES {
        let package = scratch.join("node_modules").join(bundle.package);
        fs::copy(package.join(bundle.file), out_dir.join(bundle.name))?;
    }
    Ok(())
}

impl Bundle {
    /// An expression of the type `Bundle` in src/http/pages/files.rs.
    fn as_rust(&self, manifest: &str, embedded: bool) -> String {
        let Self { name, package, file, integrity } = self;
        let version = pinned_version(manifest, package);
        let cdn_url = format!("https://unpkg.com/{package}@{version}/{file}");
        let embedded = if embedded {
            format!(r#"Some(include_bytes!(concat!(env!("OUT_DIR"), "/{name}")))"#)
        } else {
            "None".to_owned()
        };
        format!(
            "Bundle {{ name: {name:?}, cdn_url: {cdn_url:?}, integrity: {integrity:?}, embedded: {embedded} }}"
        )
    }
}

fn pinned_version<'a>(manifest: &'a str, package: &str) -> &'a str {
    manifest
        .split_once(&format!(r#""{package}": ""#))
        .and_then(|(_, rest)| rest.split('"').next())
        .unwrap_or_else(|| panic!("{MANIFEST} does not pin {package}"))
}
