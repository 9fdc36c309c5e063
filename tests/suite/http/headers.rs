//! Response headers: caching, CORS and compression.

use reqwest::Method;

use super::ways::{TYPENAME, Way};
use crate::support::{Caller, Response, TestApp};

const FRONT_END: &str = "https://app.example.com";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

async fn preflight(caller: &Caller) -> Response {
    let request = caller
        .request(Method::OPTIONS, "/graphql")
        .header("Access-Control-Request-Method", "POST")
        .header("Access-Control-Request-Headers", "authorization,content-type,x-company-id");
    Response::to(request).await
}

#[track_caller]
fn assert_lists(response: &Response, header: &str, item: &str) {
    let mut items = (response.headers.get_all(header).iter())
        .flat_map(|value| value.to_str().unwrap().split(','));
    assert!(
        items.any(|listed| listed.trim().eq_ignore_ascii_case(item)),
        "no {item} in {header}: {:?}",
        response.headers
    );
}

#[tokio::test]
async fn no_cache_may_keep_an_answer_and_no_browser_may_guess_its_type() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    for way in Way::HTTP {
        for query in ["{ viewer { role } }", "{"] {
            let response = way.run(&meister, query).await;
            assert_lists(&response, "cache-control", "no-store");
            assert_lists(&response, "x-content-type-options", "nosniff");
        }
    }
}

#[tokio::test]
async fn only_a_listed_origin_may_call_from_a_browser() {
    let origins = format!("https://admin.example.com,{FRONT_END}");
    let app = TestApp::with_flags(&["--cors-origins", &origins]).await;
    let listed = app.anonymous().with_header("Origin", FRONT_END);

    let allowed = preflight(&listed).await;
    assert!(allowed.status.is_success());
    assert_eq!(allowed.header(ALLOW_ORIGIN), Some(FRONT_END));
    for header in ["authorization", "content-type", "x-company-id"] {
        assert_lists(&allowed, "access-control-allow-headers", header);
    }
    let answer = listed.run(TYPENAME).await;
    assert_eq!(answer.header(ALLOW_ORIGIN), Some(FRONT_END));
    assert_lists(&answer, "vary", "origin");
    for header in ["retry-after", "x-request-id"] {
        assert_lists(&answer, "access-control-expose-headers", header);
    }

    for origin in ["https://app.example.com.example.org", "http://app.example.com", "null"] {
        let other = app.anonymous().with_header("Origin", origin);
        assert_eq!(preflight(&other).await.header(ALLOW_ORIGIN), None);
        assert_eq!(other.run(TYPENAME).await.header(ALLOW_ORIGIN), None);
    }
}

#[tokio::test]
async fn by_default_no_other_origin_may_call() {
    let app = TestApp::sample().await;
    let caller = app.anonymous().with_header("Origin", FRONT_END);

    assert_eq!(preflight(&caller).await.header(ALLOW_ORIGIN), None);
    assert_eq!(caller.run(TYPENAME).await.header(ALLOW_ORIGIN), None);
}

#[tokio::test]
async fn a_large_answer_is_compressed_for_a_client_that_asks() {
    let app = TestApp::sample().await;
    let query = "{ __schema { types { name fields { name description } } } }";

    let plain = app.anonymous().run(query).await.ok();
    let packed = app.anonymous().with_header("Accept-Encoding", "gzip").run(query).await;

    assert_eq!(plain.header("content-encoding"), None);
    assert_eq!(packed.header("content-encoding"), Some("gzip"));
    assert_lists(&packed, "vary", "accept-encoding");
    assert!(packed.bytes.len() < plain.bytes.len() / 2);
    // A gzip stream ends with the length of what it holds.
    let length = u32::from_le_bytes(*packed.bytes.last_chunk().unwrap());
    assert_eq!(length as usize, plain.bytes.len());
}
