//! Editing and deleting messages.

use serde_json::{Value, json};

use super::actions::*;
use super::media::wait_for_file_count;
use crate::support::sample::*;
use crate::support::{Caller, PNG, TestApp, WAV};

/// `canEdit` and `canDelete`.
async fn flags(caller: &Caller, message: &str) -> [Value; 2] {
    let found = caller.run_with("{ message(id: ?) { canEdit canDelete } }", &[message]).await.ok();
    [found.data("message.canEdit"), found.data("message.canDelete")]
}

#[tokio::test]
async fn an_author_edits_a_text_and_the_same_text_again_changes_nothing() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    let same = edit_message(&meister, WIRING_TEXT, "Schlüssel liegt im Laden.").await.ok();
    assert_eq!(same.data("result.editedAt"), Value::Null);

    let edited = edit_message(&meister, WIRING_TEXT, "Schlüssel hat der Bäcker.").await.ok();

    assert_eq!(edited.text("result.body"), "Schlüssel hat der Bäcker.");
    assert!(edited.data("result.editedAt").is_string());
    let log = meister.run("{ activity { nodes { action subjectId changedFields } } }").await;
    let entry =
        json!({ "action": "editMessage", "subjectId": WIRING_TEXT, "changedFields": ["body"] });
    assert_eq!(log.data("activity.nodes"), json!([entry]));
    for bad in [" ", &"x".repeat(20_001)] {
        assert_eq!(bad_field(&edit_message(&meister, WIRING_TEXT, bad).await), "body");
    }
}

#[tokio::test]
async fn replacing_a_finished_transcript_is_an_edit_and_the_first_one_is_not() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let voice = post_voice(&monteur, WIRING, WAV).await.text("posted.id");
    let edited_at = async || {
        let found = monteur.run_with("{ message(id: ?) { editedAt } }", &[&voice]).await;
        found.ok().data("message.editedAt")
    };

    for _ in 0..2 {
        transcribe(&monteur, &voice, "Zähler").await.ok();
        assert_eq!(edited_at().await, Value::Null);
    }
    transcribe(&monteur, &voice, "Sicherung").await.ok();

    assert!(edited_at().await.is_string());
}

#[tokio::test]
async fn a_blank_text_takes_a_caption_away() {
    let app = TestApp::sample().await;
    let monteur = app.caller("monteur").await;
    let photo = post_photo(&monteur, WIRING, PNG).await.text("posted.id");

    assert_eq!(edit_message(&monteur, &photo, "Zähler").await.data("result.body"), "Zähler");
    assert_eq!(edit_message(&monteur, &photo, "").await.ok().data("result.body"), Value::Null);
}

#[tokio::test]
async fn anothers_message_is_forbidden_and_a_hidden_one_is_missing() {
    let app = TestApp::sample().await;
    let (monteur, buero) = (app.caller("monteur").await, app.caller("buero").await);

    assert_eq!(flags(&monteur, WIRING_TEXT).await, [false, false]);
    assert_eq!(edit_message(&monteur, WIRING_TEXT, "Meins").await.code(), "FORBIDDEN");
    assert_eq!(delete_message(&monteur, WIRING_TEXT).await.code(), "FORBIDDEN");
    assert_eq!(flags(&buero, WIRING_TEXT).await, [false, true]);
    assert_eq!(edit_message(&buero, WIRING_TEXT, "Meins").await.code(), "FORBIDDEN");

    let missing =
        [edit_message(&monteur, MISSING, "x").await, delete_message(&monteur, MISSING).await];
    assert_eq!(missing[1].code(), "NOT_FOUND");
    for hidden in [LIGHTING_TEXT, INBOX_TEXT, HARBOUR_LINE_TEXT, "no id"] {
        assert_eq!(edit_message(&monteur, hidden, "x").await.body, missing[0].body);
        assert_eq!(delete_message(&monteur, hidden).await.body, missing[1].body);
    }
    let worker = app.caller("worker").await;
    let concealed = delete_message(&worker, GROCERY_VAT_TEXT).await;
    assert_eq!(concealed.body, delete_message(&worker, MISSING).await.body);
}

#[tokio::test]
async fn deleting_a_photo_takes_its_file_and_its_link_and_no_other() {
    let app = TestApp::sample().await;
    let (monteur, buero) = (app.caller("monteur").await, app.caller("buero").await);
    let mut photos = Vec::new();
    for _ in 0..3 {
        photos.push(post_photo(&monteur, WIRING, PNG).await);
    }
    let [own, wrong] = [0, 1].map(|index| photos[index].text("posted.id"));

    assert_eq!(delete_message(&monteur, &own).await.text("result"), own);
    assert_eq!(delete_message(&buero, &wrong).await.text("result"), wrong);

    wait_for_file_count(&app, 1).await;
    for (photo, status) in photos.iter().zip([404, 404, 200]) {
        assert_eq!(app.anonymous().get(&photo.text("posted.attachment.url")).await.status, status);
    }
    assert_eq!(delete_message(&monteur, &own).await.code(), "NOT_FOUND");
}

#[tokio::test]
async fn an_author_who_could_not_post_it_now_cannot_edit_it_but_can_delete_it() {
    for (overlay, unfiled_too) in [
        ("[profiles.trades.roles.monteur]\nremove = ['voice:record']", true),
        ("[fields.Mutation]\npostVoiceMessage = 'nobody'", true),
        ("[fields.Mutation]\nsetTranscript = 'inbox:assign'", true),
        ("[fields.Message]\nbody = { write = 'inbox:assign' }", true),
        ("[fields.Message]\nproject = { write = 'inbox:assign' }", false),
    ] {
        let app = TestApp::with_policy(overlay).await;
        let monteur = app.caller("monteur").await;

        assert_eq!(flags(&monteur, WIRING_VOICE).await, [false, true], "{overlay}");
        assert_eq!(flags(&monteur, INBOX_VOICE).await, [!unfiled_too, true], "{overlay}");
        assert_eq!(edit_message(&monteur, WIRING_VOICE, "Neu").await.code(), "FORBIDDEN");
        delete_message(&monteur, WIRING_VOICE).await.ok();
    }
}

#[tokio::test]
async fn a_suspended_company_keeps_its_messages_as_they_are() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;
    set_company_status(&app.caller("platform-owner").await, TRADES_COMPANY, "SUSPENDED").await.ok();

    assert_eq!(flags(&meister, WIRING_TEXT).await, [false, false]);
    assert_eq!(edit_message(&meister, WIRING_TEXT, "Neu").await.code(), "COMPANY_READ_ONLY");
    assert_eq!(delete_message(&meister, WIRING_TEXT).await.code(), "COMPANY_READ_ONLY");
}
