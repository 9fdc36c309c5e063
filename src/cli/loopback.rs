//! Keeps a server that hands out personas to this machine, and from other sites' pages in its browser.

use std::net::{IpAddr, SocketAddr};

use anyhow::{Result, ensure};
use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::HOST;
use axum::http::uri::Authority;
use axum::middleware::{Next, from_fn};
use axum::response::IntoResponse;

const FOREIGN_HOST: &str = "this server hands out personas, so it answers only under the name \
    localhost or a loopback address\n";

pub fn require(address: SocketAddr) -> Result<()> {
    ensure!(
        address.ip().is_loopback(),
        "whoever reaches this server can sign in as a persona, so it listens on loopback only, \
         not on {address}"
    );
    Ok(())
}

/// A site can point its own name at 127.0.0.1, and its pages may then read our answers. The `Host`
/// header still has that name. This covers unknown paths and a socket's handshake too.
pub fn refusing_other_hosts(router: Router) -> Router {
    router.layer(from_fn(async |request: Request, next: Next| match is_for_loopback(&request) {
        true => next.run(request).await,
        false => (StatusCode::FORBIDDEN, FOREIGN_HOST).into_response(),
    }))
}

fn is_for_loopback(request: &Request) -> bool {
    let hosts = Vec::from_iter(request.headers().get_all(HOST));
    let [host] = hosts[..] else { return false };
    Authority::try_from(host.as_bytes()).is_ok_and(|host| is_loopback(&host))
        && request.uri().authority().is_none_or(is_loopback)
}

/// On any port, since a front end's own server may pass its `Host` on.
fn is_loopback(authority: &Authority) -> bool {
    let host = authority.host().to_ascii_lowercase();
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    let is_name = host == "localhost" || host.ends_with(".localhost");
    !authority.as_str().contains('@') && (is_name || address.is_ok_and(|it| it.is_loopback()))
}
