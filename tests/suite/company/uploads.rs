//! Photos and voice messages as multipart uploads, and what a failed one leaves behind: nothing.

use reqwest::Method;
use reqwest::multipart::{Form, Part};
use serde_json::{Value, json};

use super::actions::*;
use super::media::{PHOTOS, RECORDINGS, padded, wait_for_file_count};
use super::wire::OpenRequest;
use crate::support::sample::*;
use crate::support::{PNG, Response, TestApp, WAV};

async fn assert_nothing_was_kept(app: &TestApp) {
    wait_for_file_count(app, 0).await;
    assert_eq!(
        app.db.count("SELECT count(*) FROM messages").await,
        8,
        "only the sample's messages"
    );
    assert_eq!(app.db.count("SELECT count(*) FROM activity").await, 0);
}

#[tokio::test]
async fn every_listed_type_is_told_by_its_content_and_comes_back_unchanged() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    for (mutation, formats) in [(POST_PHOTO, PHOTOS), (POST_VOICE, RECORDINGS)] {
        for &(content_type, opening) in formats {
            let bytes = padded(opening, 600);
            let mislabelled =
                Part::bytes(bytes.clone()).file_name("page.html").mime_str("text/html").unwrap();
            let posted =
                monteur.upload_part(mutation, json!({ "project": WIRING }), mislabelled).await.ok();
            assert_eq!(posted.data("posted.attachment.contentType"), content_type);
            assert_eq!(posted.data("posted.attachment.sizeBytes"), 600);

            let fetched = app.anonymous().get(&posted.text("posted.attachment.url")).await;
            assert_eq!(fetched.header("Content-Type"), Some(content_type));
            assert_eq!(fetched.bytes, bytes);
        }
    }
}

#[tokio::test]
async fn a_photo_starts_as_done_and_a_voice_message_as_uploaded() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let summary = |posted: Response| {
        json!(
            ["kind", "status", "body", "project"]
                .map(|field| posted.data(&format!("posted.{field}")))
        )
    };

    let photo =
        monteur.upload(POST_PHOTO, json!({ "project": WIRING, "caption": "Zähler" }), PNG).await;
    let voice = monteur.upload(POST_VOICE, json!({}), WAV).await;

    assert_eq!(summary(photo), json!(["PHOTO", "DONE", "Zähler", { "id": WIRING }]));
    assert_eq!(summary(voice), json!(["VOICE", "UPLOADED", null, null]));
}

#[tokio::test]
async fn any_other_content_is_bad_input_whatever_it_is_called() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let neither: [&[u8]; 7] = [
        b"",
        b"\x89P",
        b"<!doctype html><script>document.title = 1</script>",
        b"<svg xmlns='http://www.w3.org/2000/svg'/>",
        b"%PDF-1.7\n",
        b"RIFF\x24\0\0\0AVI LIST\0\0\0\0",
        b"\xff\xfe<\0h\0t\0m\0l\0>\0",
    ];

    for (mutation, field, declared, others) in
        [(POST_PHOTO, "photo", "image/png", RECORDINGS), (POST_VOICE, "audio", "audio/wav", PHOTOS)]
    {
        for bytes in neither.into_iter().chain(others.iter().map(|&(_, bytes)| bytes)) {
            let file = Part::bytes(bytes)
                .file_name(declared.replace('/', "."))
                .mime_str(declared)
                .unwrap();
            let refused = monteur.upload_part(mutation, json!({ "project": WIRING }), file).await;
            assert_eq!(refused.code(), "BAD_USER_INPUT", "{} as {field}", bytes.escape_ascii());
            assert_eq!(bad_field(&refused), field);
        }
    }

    assert_nothing_was_kept(&app).await;
}

#[tokio::test]
async fn a_refused_upload_leaves_neither_a_row_nor_a_file() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let suspended = app.caller("admin").await.in_company(SUSPENDED_COMPANY);

    for (caller, project, code) in [
        (&app.anonymous(), WIRING, "UNAUTHENTICATED"),
        (&app.caller("no-company").await, WIRING, "NO_ACTIVE_COMPANY"),
        (&app.caller("viewer").await, HARBOUR_LINE, "FORBIDDEN"),
        (&suspended, SUSPENDED_LINE, "COMPANY_READ_ONLY"),
        (&monteur, LIGHTING, "NOT_FOUND"),
    ] {
        assert_eq!(post_photo(caller, project, PNG).await.code(), code);
        assert_eq!(post_voice(caller, project, WAV).await.code(), code);
        assert_eq!(
            post_photo(caller, project, b"no photo").await.code(),
            code,
            "the content is judged last"
        );
    }
    let wordy = json!({ "project": WIRING, "caption": "x".repeat(20_001) });
    assert_eq!(bad_field(&monteur.upload(POST_PHOTO, wordy, PNG).await), "caption");

    assert_nothing_was_kept(&app).await;
}

#[tokio::test]
async fn a_file_may_be_as_large_as_its_own_limit_and_no_larger() {
    let app =
        TestApp::with_flags(&["--max-upload-bytes", "50000", "--max-body-bytes", "2000"]).await;
    let monteur = app.caller("monteur").await;

    let refused = post_photo(&monteur, WIRING, &padded(PNG, 50_001)).await;
    assert_eq!((refused.status.as_u16(), refused.code().as_str()), (413, "LIMIT_EXCEEDED"));
    assert_eq!(refused.error()["extensions"]["limit"], "max-upload-bytes");
    let wordy = monteur.upload(POST_PHOTO, json!({ "caption": "x".repeat(3000) }), PNG).await;
    assert_eq!(wordy.error()["extensions"]["limit"], "max-body-bytes");
    assert_nothing_was_kept(&app).await;

    post_photo(&monteur, WIRING, &padded(PNG, 50_000)).await.ok();
}

#[tokio::test]
async fn a_broken_off_upload_leaves_neither_a_row_nor_a_file() {
    let app = TestApp::sample().await;
    let token = app.db.token("monteur@example.com").await;
    let part = |name: &str| format!("--cut\r\nContent-Disposition: form-data; name={name}\r\n\r\n");
    let operations =
        json!({ "query": POST_PHOTO, "variables": { "project": WIRING, "file": null } });
    let opening = format!(
        "{}{operations}\r\n{}{}\r\n{}",
        part(r#""operations""#),
        part(r#""map""#),
        json!({ "0": ["variables.file"] }),
        part(r#""0"; filename="photo""#),
    );
    // Large enough that storing has begun before the end is known.
    let body = [opening.as_bytes(), &padded(PNG, 12 << 20), b"\r\n--cut--\r\n"].concat();
    let upload = async |announced: usize, sent: usize| {
        let mut request =
            OpenRequest::begin(&app.server, &token, "multipart/form-data; boundary=cut", announced)
                .await;
        request.send(&body[..sent]).await;
        if sent < announced {
            request.break_off().await;
        }
        request.answer().await
    };

    for cut in [opening.len() / 2, opening.len() + 1000, body.len() - 1000] {
        let connection_lost = upload(body.len(), cut).await;
        assert!(connection_lost.contains("BAD_REQUEST"), "{connection_lost}");
        let form_unfinished = upload(cut, cut).await;
        assert!(form_unfinished.contains("BAD_REQUEST"), "{form_unfinished}");
    }
    assert_nothing_was_kept(&app).await;

    assert!(upload(body.len(), body.len()).await.contains(r#""sizeBytes":12582912"#));
    wait_for_file_count(&app, 1).await;
}

#[tokio::test]
async fn a_malformed_form_is_a_bad_request() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let operations = json!({ "query": POST_PHOTO, "variables": { "file": null } }).to_string();
    let form =
        |map: &'static str| Form::new().text("operations", operations.clone()).text("map", map);
    let file = || Part::bytes(PNG).file_name("photo");

    for (why, form) in [
        ("no operations", Form::new().part("0", file())),
        ("a map that is no JSON", form("{").part("0", file())),
        ("a mapped file that never comes", form(r#"{"0":["variables.file"]}"#)),
        ("a path to nowhere", form(r#"{"0":["variables.other.7"]}"#).part("0", file())),
    ] {
        let refused = Response::to(monteur.request(Method::POST, "/graphql").multipart(form)).await;
        assert_eq!(refused.code(), "BAD_REQUEST", "{why}");
    }
    for not_a_file in [json!("0"), json!(0), json!("#__graphql_file__:0"), Value::Null] {
        let refused = monteur.query(POST_PHOTO, json!({ "file": not_a_file })).await;
        assert_eq!(refused.code(), "BAD_USER_INPUT", "{not_a_file}");
    }

    assert_nothing_was_kept(&app).await;
}

#[tokio::test]
async fn a_file_that_no_mutation_uses_is_not_kept() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;

    let skipped =
        "mutation($file: Upload!) { __typename postPhoto(photo: $file) @skip(if: true) { id } }";
    monteur.upload(skipped, json!({}), PNG).await.ok();
    let invalid = "mutation($file: Upload!) { postPhoto(photo: $file) { nonsense } }";
    assert_eq!(monteur.upload(invalid, json!({}), PNG).await.code(), "GRAPHQL_VALIDATION_FAILED");

    assert_nothing_was_kept(&app).await;
}

#[tokio::test]
async fn other_users_of_the_machine_can_read_neither_the_database_nor_the_files() {
    use std::os::unix::fs::PermissionsExt;

    let db = crate::support::Database::sqlite();
    db.import_sample().await;
    let app = TestApp::serve(db, &[]).await;
    post_photo(&app.caller("monteur").await, WIRING, PNG).await.ok();

    let database = app.db.url.trim_start_matches("sqlite://").split('?').next().unwrap();
    for path in [database.into(), format!("{database}-wal").into(), app.db.storage()] {
        let mode = std::fs::metadata(&path).unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{}", path.display());
    }
}
