//! No header value may panic, reach outside a file, or choose its own client address.
#![no_main]

#[path = "../../src/http/headers.rs"]
mod headers;

use std::net::IpAddr;

libfuzzer_sys::fuzz_target!(|input: (u64, &str)| {
    let (size, header) = input;
    assert!(headers::by_preference(header).iter().all(|choice| !choice.contains([',', ';'])));
    assert!(headers::bearer(header).is_none_or(|token| token.len() < header.len()));
    if headers::is_media_type(header, "application/json") {
        assert!(header.trim().to_ascii_lowercase().starts_with("application/json"));
    }
    if let headers::Wanted::Part(part) = headers::byte_range(header, size) {
        assert!(part.start < part.end && part.end <= size);
    }

    let (proxy, stranger) = (IpAddr::from([127, 0, 0, 1]), IpAddr::from([192, 0, 2, 1]));
    let is_trusted = |address| address == proxy;
    assert_eq!(headers::forwarded_client(stranger, [header].into_iter(), is_trusted), stranger);
    let appended_by_proxy = [header, "192.0.2.1"].into_iter();
    assert_eq!(headers::forwarded_client(proxy, appended_by_proxy, is_trusted), stranger);
});
