//! The inbox and its side doors: filing, confirming, the draft, a project from a message, transcripts.

use serde_json::{Value, json};

use super::actions::*;
use crate::support::sample::*;
use crate::support::{Caller, Response, TestApp};

async fn inbox(caller: &Caller) -> Value {
    caller.run("{ inbox { nodes { id } } }").await.data("inbox.nodes.*.id")
}

async fn draft(caller: &Caller, message: &str) -> Response {
    caller.run(&format!("{{ projectDraft(messageId: {message:?}) {{ name description }} }}")).await
}

async fn project_from(caller: &Caller, message: &str, input: &str) -> Response {
    let arguments = format!("messageId: {message:?}, input: {{ {input} }}");
    mutate(caller, &format!("createProjectAndAssignMessage({arguments}) {{ members {{ id }} messages {{ nodes {{ id }} }} }}")).await
}

#[tokio::test]
async fn the_office_sees_the_whole_inbox_and_a_monteur_only_their_own_part() {
    let app = TestApp::sample().await;
    let (buero, monteur) = (app.caller("buero").await, app.caller("monteur").await);

    let posted = post_to_inbox(&monteur, "Material fehlt").await.text("result.id");

    assert_eq!(inbox(&buero).await, json!([posted, INBOX_TEXT, INBOX_VOICE]));
    let own =
        monteur.run("{ inbox { totalCount } viewer { unfiledMessages { nodes { id } } } }").await;
    assert_eq!(own.code(), "FORBIDDEN");
    assert_eq!(own.data("viewer.unfiledMessages.nodes.*.id"), json!([posted, INBOX_VOICE]));
}

#[tokio::test]
async fn a_filed_message_follows_its_project_even_away_from_its_author() {
    let app = TestApp::sample().await;
    let (buero, monteur) = (app.caller("buero").await, app.caller("monteur").await);
    let as_author = async || {
        monteur
            .run(&format!("{{ message(id: {INBOX_VOICE:?}) {{ id }} }}"))
            .await
            .ok()
            .data("message")
    };

    assert_eq!(
        file_message(&buero, INBOX_VOICE, LIGHTING).await.data("result.project.id"),
        LIGHTING
    );
    assert_eq!(inbox(&buero).await, json!([INBOX_TEXT]));
    assert_eq!(as_author().await, Value::Null);

    file_message(&buero, INBOX_VOICE, WIRING).await.ok();
    assert_eq!(as_author().await, json!({ "id": INBOX_VOICE }));
}

#[tokio::test]
async fn filing_needs_its_permission_and_never_crosses_companies() {
    let app = TestApp::sample().await;
    let (buero, monteur) = (app.caller("buero").await, app.caller("monteur").await);
    let missing = file_message(&buero, MISSING, WIRING).await;

    assert_eq!(missing.code(), "NOT_FOUND");
    assert_eq!(file_message(&buero, HARBOUR_LINE_TEXT, WIRING).await.body, missing.body);
    assert_eq!(file_message(&buero, INBOX_TEXT, HARBOUR_LINE).await.body, missing.body);
    assert_eq!(file_message(&monteur, INBOX_VOICE, WIRING).await.code(), "FORBIDDEN");
}

#[tokio::test]
async fn one_confirms_only_ones_own_unfiled_message_into_a_visible_project() {
    let app = TestApp::sample().await;
    let (meister, monteur) = (app.caller("meister").await, app.caller("monteur").await);
    let missing = confirm_message(&monteur, MISSING, WIRING).await;
    assert_eq!(missing.code(), "NOT_FOUND");

    for (caller, message, project, why) in [
        (&monteur, INBOX_TEXT, WIRING, "another's, hidden"),
        (&meister, INBOX_TEXT, WIRING, "another's, though visible"),
        (&monteur, WIRING_VOICE, WALLBOX, "already filed"),
        (&monteur, INBOX_VOICE, LIGHTING, "a hidden project"),
        (&monteur, INBOX_VOICE, GROCERY_TAX, "their project in another company"),
    ] {
        assert_eq!(confirm_message(caller, message, project).await.body, missing.body, "{why}");
    }

    assert_eq!(
        confirm_message(&monteur, INBOX_VOICE, WALLBOX).await.data("result.project.id"),
        WALLBOX
    );
}

#[tokio::test]
async fn a_draft_is_named_after_the_first_line_cut_to_eighty_characters() {
    let app = TestApp::sample().await;
    let buero = app.caller("buero").await;
    let long = post_to_inbox(&buero, &"ä".repeat(100)).await.text("result.id");
    let windows = post_to_inbox(&buero, "Carport\r\nmit Licht").await.text("result.id");

    assert_eq!(
        draft(&buero, INBOX_VOICE).await.data("projectDraft"),
        json!({
            "name": "Neuer Auftrag Gartenstraße 4",
            "description": "Neuer Auftrag Gartenstraße 4\nAußensteckdose und Licht.",
        })
    );
    assert_eq!(
        draft(&buero, &long).await.data("projectDraft"),
        json!({ "name": "ä".repeat(80), "description": "ä".repeat(100) })
    );
    assert_eq!(draft(&buero, &windows).await.data("projectDraft.name"), "Carport");
}

#[tokio::test]
async fn a_draft_is_only_of_ones_own_inbox_and_only_for_those_who_see_it() {
    let app = TestApp::sample().await;
    let (buero, admin) = (app.caller("buero").await, app.caller("admin").await);

    for (caller, message) in
        [(&buero, WIRING_TEXT), (&buero, MISSING), (&buero, "no id"), (&admin, INBOX_TEXT)]
    {
        assert_eq!(
            draft(caller, message).await.json(),
            json!({ "data": { "projectDraft": null } })
        );
    }
    assert_eq!(draft(&app.caller("monteur").await, INBOX_VOICE).await.code(), "FORBIDDEN");
}

#[tokio::test]
async fn a_project_is_made_from_a_message_wholly_or_not_at_all() {
    let app = TestApp::sample().await;
    let buero = app.caller("buero").await;
    let with_member = |user: &str| format!(r#"name: "Gartenstraße 4", memberIds: ["{user}"]"#);

    for (message, input, code) in [
        (MISSING, with_member(MONTEUR), "NOT_FOUND"),
        (HARBOUR_LINE_TEXT, with_member(MONTEUR), "NOT_FOUND"),
        (INBOX_VOICE, with_member(FORMER_MONTEUR), "NOT_FOUND"),
        (INBOX_VOICE, r#"name: " ""#.to_owned(), "BAD_USER_INPUT"),
        (MISSING, r#"name: " ""#.to_owned(), "NOT_FOUND"),
    ] {
        assert_eq!(project_from(&buero, message, &input).await.code(), code, "{message} {input}");
    }
    assert_eq!(visible_projects(&buero).await, json!([WALLBOX, LIGHTING, WIRING]));
    assert_eq!(inbox(&buero).await, json!([INBOX_TEXT, INBOX_VOICE]));

    let created = project_from(&buero, INBOX_VOICE, &with_member(MONTEUR)).await;
    assert_eq!(created.data("result.messages.nodes.*.id"), json!([INBOX_VOICE]));
    assert_eq!(created.data("result.members.*.id"), json!([MONTEUR]));
    assert_eq!(inbox(&buero).await, json!([INBOX_TEXT]));
}

#[tokio::test]
async fn a_project_from_a_message_needs_both_permissions() {
    let app = TestApp::with_policy(
        r#"
        [profiles.trades.roles.monteur]
        permissions = ["project:view_all", "inbox:view", "inbox:assign"]
        [profiles.trades.roles.buero]
        permissions = ["project:view_all", "inbox:view", "project:create"]
        "#,
    )
    .await;

    for name in ["monteur", "buero"] {
        let refused = project_from(&app.caller(name).await, INBOX_VOICE, r#"name: "Neubau""#).await;
        assert_eq!(refused.code(), "FORBIDDEN", "{name}");
    }
}

#[tokio::test]
async fn a_transcript_is_for_ones_own_voice_message_unless_one_runs_the_inbox() {
    let app = TestApp::sample().await;
    let (buero, monteur, colleague) =
        (app.caller("buero").await, app.caller("monteur").await, app.caller("new-monteur").await);
    assign(&buero, WIRING, NEW_MONTEUR).await.ok();

    assert_eq!(transcribe(&colleague, WIRING_VOICE, "Fremd").await.code(), "NOT_FOUND");
    assert_eq!(transcribe(&buero, INBOX_TEXT, "Kein Ton").await.code(), "NOT_FOUND");
    assert_eq!(bad_field(&transcribe(&monteur, WIRING_VOICE, &"x".repeat(20_001)).await), "text");
    assert_eq!(
        transcribe(&monteur, WIRING_VOICE, "Eigener Text").await.data("result.body"),
        "Eigener Text"
    );
    assert_eq!(
        transcribe(&buero, WIRING_VOICE, "Korrigiert").await.data("result.body"),
        "Korrigiert"
    );

    let status_only =
        format!("setTranscript(messageId: {WIRING_VOICE:?}, status: PARTIAL) {{ body status }}");
    assert_eq!(
        mutate(&monteur, &status_only).await.data("result"),
        json!({ "body": "Korrigiert", "status": "PARTIAL" })
    );

    unassign(&buero, WIRING, MONTEUR).await.ok();
    assert_eq!(transcribe(&monteur, WIRING_VOICE, "Zu spät").await.code(), "NOT_FOUND");
}
