//! Fetching from /files: the message's row rule on every fetch, byte ranges, and deletion.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::json;
use sha2::Sha256;
use uuid::Uuid;

use super::actions::*;
use super::media::{fetch_range, files_under, padded, wait_for_file_count};
use crate::support::sample::*;
use crate::support::{Caller, PNG, Server, TestApp, WAV};

const URL: &str = "posted.attachment.url";

/// As an `img` tag would fetch it: with no headers.
async fn status_of(app: &TestApp, url: &str) -> u16 {
    app.anonymous().get(url).await.status.as_u16()
}

async fn assert_like_missing(caller: &Caller, url: &str) {
    let (refused, missing) =
        (caller.get(url).await, caller.get(&format!("/files/{MISSING}")).await);
    assert_eq!((refused.status.as_u16(), missing.status.as_u16()), (404, 404), "{url}");
    assert_eq!(refused.body, missing.body);
    assert!(refused.headers.keys().eq(missing.headers.keys()), "{refused:?}");
}

#[tokio::test]
async fn a_photos_url_stops_working_once_its_viewer_is_unassigned() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let url = post_photo(&monteur, WIRING, PNG).await.text(URL);
    assert_eq!(status_of(&app, &url).await, 200);

    unassign(&meister, WIRING, MONTEUR).await.ok();
    assert_like_missing(&app.anonymous(), &url).await;
    assert_eq!(fetch_range(&app.anonymous(), &url, "bytes=9999-").await.status, 404);

    assign(&meister, WIRING, MONTEUR).await.ok();
    assert_eq!(status_of(&app, &url).await, 200);
}

#[tokio::test]
async fn a_url_ends_with_the_message_moving_the_membership_or_the_session() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let posted = post_photo(&monteur, WIRING, PNG).await;
    let (id, url) = (posted.text("posted.id"), posted.text(URL));

    file_message(&meister, &id, LIGHTING).await.ok();
    assert_eq!(status_of(&app, &url).await, 404);
    file_message(&meister, &id, WALLBOX).await.ok();

    deactivate(&meister, MONTEUR).await.ok();
    assert_eq!(status_of(&app, &url).await, 404);
    reactivate(&meister, MONTEUR).await.ok();
    assert_eq!(status_of(&app, &url).await, 200);

    mutate(&monteur, "signOut").await.ok();
    assert_eq!(status_of(&app, &url).await, 404);
}

#[tokio::test]
async fn a_hidden_file_answers_like_a_missing_one() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let in_project = post_photo(&meister, LIGHTING, PNG).await.text("posted.id");
    let in_inbox = meister.upload(POST_VOICE, json!({}), WAV).await.text("posted.id");
    let outsiders = [monteur, app.caller("admin").await, app.anonymous()];

    for id in [in_project, in_inbox] {
        let path = format!("/files/{id}");
        assert_eq!(meister.get(&path).await.status, 200);
        for outsider in &outsiders {
            assert_like_missing(outsider, &path).await;
        }
    }
    assert_like_missing(&meister, &format!("/files/{WIRING_TEXT}")).await;
    assert_like_missing(&meister, "/files/no-id").await;
}

#[tokio::test]
async fn the_token_in_a_url_opens_that_one_file_and_nothing_else() {
    let app = TestApp::sample().await;
    let session = app.db.token("meister@example.com").await;
    let meister = app.anonymous().with_token(&session);
    let url = post_photo(&meister, WIRING, PNG).await.text(URL);
    let other = post_photo(&meister, WIRING, PNG).await.text("posted.id");
    let (path, token) = url.split_once("?token=").unwrap();

    assert!(!url.contains(&session));
    assert!(!is_signed_in(&meister.with_token(token)).await);
    assert_like_missing(&app.anonymous(), &format!("/files/{other}?token={token}")).await;
    assert_like_missing(&app.anonymous(), &format!("{path}?token=")).await;
    // The last character may end in bits that an encoding ignores.
    for position in 0..token.len() - 1 {
        let mut altered = token.to_owned();
        altered.replace_range(
            position..=position,
            if token[position..].starts_with('1') { "2" } else { "1" },
        );
        assert_eq!(status_of(&app, &format!("{path}?token={altered}")).await, 404, "at {position}");
    }
}

#[tokio::test]
async fn a_url_expires_after_a_quarter_of_an_hour() {
    const EXPIRY: std::ops::Range<usize> = 32..40;
    let app = TestApp::sample().await;
    let posted = post_photo(&app.caller("meister").await, WIRING, PNG).await;
    let (message, url) = (Uuid::parse_str(&posted.text("posted.id")).unwrap(), posted.text(URL));
    let (path, token) = url.split_once("?token=").unwrap();
    let token = BASE64_URL_SAFE_NO_PAD.decode(token).unwrap();
    let in_hex = if app.db.is_postgres() { "encode(value, 'hex')" } else { "hex(value)" };
    let key = &app.db.texts(&format!("SELECT {in_hex} FROM secrets")).await[0];
    let key: Vec<_> = (0..key.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&key[at..at + 2], 16).unwrap())
        .collect();
    // The clock cannot be moved, so the test signs the same claims with another time.
    let expiring_at = |time: i64| {
        let mut claims = token[..token.len() - 32].to_vec();
        claims[EXPIRY].copy_from_slice(&time.to_be_bytes());
        let signing = Hmac::<Sha256>::new_from_slice(&key).unwrap().chain_update(message);
        claims.extend(signing.chain_update(&claims).finalize().into_bytes());
        format!("{path}?token={}", BASE64_URL_SAFE_NO_PAD.encode(claims))
    };
    let now = chrono::Utc::now().timestamp();

    let good_for = i64::from_be_bytes(token[EXPIRY].try_into().unwrap()) - now;
    assert!((14 * 60..=16 * 60).contains(&good_for), "{good_for} s");
    assert_eq!(status_of(&app, &expiring_at(now + 600)).await, 200);
    assert_like_missing(&app.anonymous(), &expiring_at(now - 1)).await;
}

#[tokio::test]
async fn a_url_keeps_the_company_it_was_made_in_and_works_on_another_instance() {
    let app = TestApp::sample().await;
    let in_second_company = app.caller("monteur").await.in_company(FIRM_COMPANY);
    let url = post_photo(&in_second_company, GROCERY_TAX, PNG).await.text(URL);

    let other = Server::serve(&app.db, &[]).await;

    assert_eq!(other.anonymous().get(&url).await.bytes, PNG);
}

#[tokio::test]
async fn byte_ranges_are_served() {
    let app = TestApp::sample().await;
    let bytes = padded(WAV, 100_000);
    let url = post_voice(&app.caller("monteur").await, WIRING, &bytes).await.text(URL);
    let player = app.anonymous();
    assert_eq!(player.get(&url).await.header("Accept-Ranges"), Some("bytes"));

    for (range, first, last) in [
        ("0-1", 0, 1),
        ("0-", 0, 99_999),
        ("500-70000", 500, 70_000),
        ("99999-", 99_999, 99_999),
        ("-100", 99_900, 99_999),
        ("99000-500000", 99_000, 99_999),
        ("-500000", 0, 99_999),
        ("1-18446744073709551615", 1, 99_999),
    ] {
        let piece = fetch_range(
            &player.with_header("Accept-Encoding", "gzip"),
            &url,
            &format!("bytes={range}"),
        )
        .await;
        assert_eq!(piece.status, 206, "{range}");
        assert_eq!(piece.header("Content-Range").unwrap(), format!("bytes {first}-{last}/100000"));
        assert!(piece.bytes == bytes[first..=last], "{range}");
    }

    let beyond = fetch_range(&player, &url, "bytes=100000-").await;
    assert_eq!(
        (beyond.status.as_u16(), beyond.header("Content-Range")),
        (416, Some("bytes */100000"))
    );
    assert!(
        fetch_range(&player, &url, "lines=1-2").await.bytes == bytes,
        "an unknown unit is ignored"
    );
}

#[tokio::test]
async fn a_page_dressed_as_a_photo_is_served_as_a_photo_and_to_no_shared_cache() {
    let app = TestApp::sample().await;
    let dressed = [PNG, b"<html><script>document.title = 1</script>"].concat();
    let url = post_photo(&app.caller("monteur").await, WIRING, &dressed).await.text(URL);

    let fetched = app.anonymous().get(&url).await;

    assert_eq!(fetched.header("Content-Type"), Some("image/png"));
    assert_eq!(fetched.header("X-Content-Type-Options"), Some("nosniff"));
    let caching = fetched.header("Cache-Control").unwrap();
    assert!(
        caching.contains("no-store") || caching.contains("private") && caching.contains("no-cache"),
        "{caching}"
    );
}

#[tokio::test]
async fn deleting_a_project_deletes_the_files_that_are_in_it_by_then() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let doomed = post_photo(&meister, WIRING, PNG).await.text(URL);
    let moved_in = meister.upload(POST_VOICE, json!({}), WAV).await.text("posted.id");
    let moved_out = post_photo(&meister, WIRING, PNG).await;
    file_message(&meister, &moved_in, WIRING).await.ok();
    file_message(&meister, &moved_out.text("posted.id"), LIGHTING).await.ok();
    assert_eq!(files_under(&app.db.storage()).len(), 3);

    delete_project(&meister, WIRING).await.ok();

    wait_for_file_count(&app, 1).await;
    assert_eq!(status_of(&app, &doomed).await, 404);
    assert_eq!(status_of(&app, &moved_out.text(URL)).await, 200);
}

#[tokio::test]
async fn one_file_posted_twice_in_a_request_outlives_either_project() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let twice = format!(
        "mutation($file: Upload!) {{
            first: postPhoto(projectId: {WIRING:?}, photo: $file) {{ id }}
            posted: postPhoto(projectId: {LIGHTING:?}, photo: $file) {{ attachment {{ url }} }}
        }}"
    );
    let url = meister.upload(&twice, json!({}), PNG).await.ok().text(URL);

    delete_project(&meister, WIRING).await.ok();

    wait_for_file_count(&app, 1).await;
    assert_eq!(app.anonymous().get(&url).await.bytes, PNG);
}
