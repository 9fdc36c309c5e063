//! Who is asking: from a request's headers, or from a socket's `connection_init`.

use std::net::{IpAddr, Ipv6Addr};

use axum::http::HeaderMap;
use entity::Named;
use tokio::time::Instant;

use super::server::Arrival;
use super::{App, headers};
use crate::graphql::Client;
use crate::input;
use crate::policy::Language;

impl App {
    pub(super) fn client(&self, arrival: &Arrival, all: &HeaderMap) -> Client {
        let forwarded =
            all.get_all("x-forwarded-for").iter().map(|value| value.to_str().unwrap_or_default());
        let is_trusted =
            |address| self.trusted_proxies.iter().any(|network| network.contains(&address));
        let nobody = Client {
            bearer: None,
            company: None,
            language: None,
            address: subscriber_of(headers::forwarded_client(arrival.peer, forwarded, is_trusted)),
            request_id: arrival.request_id,
            deadline: self.deadline(),
        };
        // A header that is no text is still there, and names no company.
        identified(nobody, |name| all.get(name).map(|value| value.to_str().unwrap_or_default()))
    }

    pub(super) fn deadline(&self) -> Instant {
        Instant::now() + self.gateway.limits.request_time
    }
}

/// Takes what `header` has, by lower-case name, and keeps the rest.
pub fn identified<'h>(client: Client, header: impl Fn(&str) -> Option<&'h str>) -> Client {
    Client {
        bearer: header("authorization")
            .map_or(client.bearer, |it| headers::bearer(it).map(str::to_owned)),
        company: header("x-company-id").map(|id| input::id(id.trim())).or(client.company),
        language: header("accept-language").and_then(language).or(client.language),
        ..client
    }
}

fn language(header: &str) -> Option<Language> {
    let ours = |tag: &str| Language::named(&tag.split('-').next()?.to_ascii_lowercase());
    headers::by_preference(header).into_iter().find_map(ours)
}

/// One IPv6 subscriber has a whole /64 to choose addresses from.
fn subscriber_of(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}
