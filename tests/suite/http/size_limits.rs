//! The limits on the bytes of a request, a file and a response, and on the number of files.

use futures_util::SinkExt;
use reqwest::multipart::{Form, Part};
use serde_json::{Value, json};

use super::ways::{Operation, TYPENAME, Way, assert_past_limit, post_form, post_framed, repeated};
use crate::support::{PNG, Response, TestApp};

const MIB: usize = 1024 * 1024;

/// An operation whose JSON has exactly this many bytes.
fn of_size(bytes: usize) -> Operation {
    let padded = |length| {
        Operation::new(TYPENAME).with("variables", json!({ "unused": "x".repeat(length) }))
    };
    padded(bytes - padded(0).to_json().len())
}

#[track_caller]
fn assert_too_large(response: &Response, limit: &str) {
    assert_past_limit(response, limit);
    assert_eq!(response.status, 413);
}

#[tokio::test]
async fn a_body_has_one_mebibyte() {
    let app = TestApp::sample().await;

    for (way, wrapping) in [(Way::Post, 0), (Way::Batch, "[]".len()), (Way::Multipart, 0)] {
        way.send(&app.anonymous(), &of_size(MIB - wrapping)).await.ok();
        let over = way.send(&app.anonymous(), &of_size(MIB - wrapping + 1)).await;
        assert_too_large(&over, "max-body-bytes");
    }
}

#[tokio::test]
async fn a_query_string_counts_as_a_body() {
    let app = TestApp::with_flags(&["--max-body-bytes", "2000"]).await;
    let path = |bytes: usize| format!("/graphql?{:x<bytes$}", "query=%7B__typename%7D%23");

    app.anonymous().get(&path(2000)).await.ok();
    assert_too_large(&app.anonymous().get(&path(2001)).await, "max-body-bytes");
}

#[tokio::test]
async fn a_socket_message_counts_as_a_body() {
    let app = TestApp::with_flags(&["--max-body-bytes", "2000"]).await;
    let wrapping = of_size(100).to_frame().len() - 100;

    Way::Socket.send(&app.anonymous(), &of_size(2000 - wrapping)).await.ok();

    let mut socket = app.anonymous().socket().await;
    socket.stream.send(of_size(2001 - wrapping).to_frame()).await.unwrap();
    assert_eq!(socket.closed().await, Some(1009));
}

#[tokio::test]
async fn a_body_that_does_not_declare_its_length_is_counted() {
    let app = TestApp::with_flags(&["--max-body-bytes", "2000"]).await;

    for (bytes, status_line) in [(2000, "HTTP/1.1 200"), (2001, "HTTP/1.1 413")] {
        let chunks = format!("{bytes:x}\r\n{}\r\n0\r\n\r\n", of_size(bytes).to_json());
        let response = post_framed(&app.server, "Transfer-Encoding: chunked", &chunks).await;
        assert!(response.starts_with(status_line), "{response}");
    }
}

#[tokio::test]
async fn an_uploaded_file_has_25_mebibytes() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let mutation =
        "mutation ($file: Upload!) { postPhoto(photo: $file) { attachment { sizeBytes } } }";
    let mut photo = PNG.to_vec();

    photo.resize(25 * MIB, 0);
    let under = meister.upload(mutation, json!({}), &photo).await.ok();
    photo.push(0);
    let over = meister.upload(mutation, json!({}), &photo).await;

    assert_eq!(under.data("postPhoto.attachment.sizeBytes"), 25 * MIB);
    assert_too_large(&over, "max-upload-bytes");
    assert_eq!(app.db.count("SELECT count(*) FROM messages WHERE kind = 'photo'").await, 1);
}

#[tokio::test]
async fn a_request_has_as_many_files_as_a_batch_has_operations() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let query = "mutation ($file: Upload!) { postPhoto(photo: $file) { id } }";
    let with_files = |count: usize| {
        let batch = json!(vec![json!({ "query": query, "variables": { "file": null } }); 10]);
        let map: Value =
            (0..count).map(|n| (n.to_string(), [format!("{}.variables.file", n % 10)])).collect();
        let form = Form::new().text("operations", batch.to_string()).text("map", map.to_string());
        (0..count).fold(form, |form, n| form.part(n.to_string(), Part::bytes(PNG)))
    };

    post_form(&meister, with_files(10)).await;
    assert_past_limit(&post_form(&meister, with_files(11)).await, "max-batch");

    assert_eq!(app.db.count("SELECT count(*) FROM messages WHERE kind = 'photo'").await, 10);
}

#[tokio::test]
async fn a_response_is_given_up_when_it_outgrows_its_limit() {
    let app = TestApp::with_flags(&["--max-response-bytes", "20000"]).await;
    let meister = app.caller("meister").await;
    // Each copy adds about 200 bytes.
    let copies = |count| {
        let names = repeated(count, |n| format!("{:x<187}: name", format!("n{n}")));
        format!("{{ viewer {{ user {{ {names} }} }} }}")
    };

    for way in Way::ALL {
        way.run(&meister, &copies(95)).await.ok();
        let over = way.run(&meister, &copies(105)).await;
        assert_eq!(over.error()["extensions"]["limit"], "max-response-bytes");
        assert_eq!(over.json()["data"], Value::Null);
    }
}
