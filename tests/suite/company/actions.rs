//! What people do in these tests, a function for each, so that a test reads as its story.

use serde_json::{Value, json};

use crate::support::{Caller, Response};

pub const NEW_PASSWORD: &str = "a brand new password";
pub const POST_PHOTO: &str = "mutation($project: ID, $file: Upload!, $caption: String) {
    posted: postPhoto(projectId: $project, photo: $file, caption: $caption) {
        id kind status body project { id } attachment { url contentType sizeBytes } } }";
pub const POST_VOICE: &str = "mutation($project: ID, $file: Upload!) {
    posted: postVoiceMessage(projectId: $project, audio: $file) {
        id kind status body project { id } attachment { url contentType sizeBytes } } }";

const MEMBER: &str = "{ role toggles { name enabled } hourlyRateCents deactivatedAt }";
const SENT: &str =
    "{ token invitation { id email role status invitedBy { id } createdAt expiresAt } }";
const SESSION: &str = "{ token viewer { role user { id name email } company { id } } }";

/// Runs one mutation field. Its result is under `result`, whatever the field is called.
pub async fn mutate(caller: &Caller, field: &str) -> Response {
    caller.run(&format!("mutation {{ result: {field} }}")).await
}

/// The field that a response blames, which must be `BAD_USER_INPUT`.
#[track_caller]
pub fn bad_field(response: &Response) -> Value {
    assert_eq!(response.code(), "BAD_USER_INPUT", "{}", response.body);
    response.error()["extensions"]["field"].clone()
}

pub async fn is_signed_in(caller: &Caller) -> bool {
    !caller.run("{ viewer { user { id } } }").await.data("viewer").is_null()
}

pub async fn role_of(caller: &Caller) -> Value {
    caller.run("{ viewer { role } }").await.data("viewer.role")
}

pub async fn visible_projects(caller: &Caller) -> Value {
    caller.run("{ projects { nodes { id } } }").await.data("projects.nodes.*.id")
}

pub async fn sign_in(caller: &Caller, email: &str, password: &str) -> Response {
    mutate(caller, &format!("signIn(email: {email:?}, password: {password:?}) {SESSION}")).await
}

pub async fn request_reset(caller: &Caller, email: &str) -> Response {
    mutate(caller, &format!("requestPasswordReset(email: {email:?})")).await
}

pub async fn reset_password(caller: &Caller, token: &str, password: &str) -> Response {
    mutate(caller, &format!("resetPassword(token: {token:?}, newPassword: {password:?}) {SESSION}"))
        .await
}

pub async fn change_role(caller: &Caller, user: &str, role: &str) -> Response {
    mutate(caller, &format!("changeMemberRole(userId: {user:?}, role: {role}) {MEMBER}")).await
}

pub async fn set_toggle(caller: &Caller, user: &str, toggle: &str, enabled: bool) -> Response {
    mutate(
        caller,
        &format!(
            "setMemberToggle(userId: {user:?}, toggle: {toggle:?}, enabled: {enabled}) {MEMBER}"
        ),
    )
    .await
}

pub async fn set_rate(caller: &Caller, user: &str, cents: i64) -> Response {
    mutate(caller, &format!("setHourlyRate(userId: {user:?}, cents: {cents}) {MEMBER}")).await
}

pub async fn deactivate(caller: &Caller, user: &str) -> Response {
    mutate(caller, &format!("deactivateMember(userId: {user:?}) {MEMBER}")).await
}

pub async fn reactivate(caller: &Caller, user: &str) -> Response {
    mutate(caller, &format!("reactivateMember(userId: {user:?}) {MEMBER}")).await
}

pub async fn remove(caller: &Caller, user: &str) -> Response {
    mutate(caller, &format!("removeMember(userId: {user:?})")).await
}

pub async fn invite(caller: &Caller, email: &str, role: &str) -> Response {
    mutate(caller, &format!("inviteMember(email: {email:?}, role: {role}) {SENT}")).await
}

pub async fn resend(caller: &Caller, invitation: &str) -> Response {
    mutate(caller, &format!("resendInvitation(id: {invitation:?}) {SENT}")).await
}

pub async fn delete_invitation(caller: &Caller, invitation: &str) -> Response {
    mutate(caller, &format!("deleteInvitation(id: {invitation:?})")).await
}

/// Accepts with the name `Neuzugang` and `NEW_PASSWORD`, which only a new address makes use of.
pub async fn accept(caller: &Caller, token: &str) -> Response {
    let arguments = format!(r#"token: {token:?}, name: "Neuzugang", password: {NEW_PASSWORD:?}"#);
    mutate(caller, &format!("acceptInvitation({arguments}) {SESSION}")).await
}

pub async fn assign(caller: &Caller, project: &str, user: &str) -> Response {
    mutate(
        caller,
        &format!("assignProjectMember(projectId: {project:?}, userId: {user:?}) {{ id }}"),
    )
    .await
}

pub async fn unassign(caller: &Caller, project: &str, user: &str) -> Response {
    mutate(
        caller,
        &format!("unassignProjectMember(projectId: {project:?}, userId: {user:?}) {{ id }}"),
    )
    .await
}

pub async fn rename_project(caller: &Caller, project: &str, name: &str) -> Response {
    mutate(caller, &format!("updateProject(id: {project:?}, input: {{ name: {name:?} }}) {{ id }}"))
        .await
}

pub async fn delete_project(caller: &Caller, project: &str) -> Response {
    mutate(caller, &format!("deleteProject(id: {project:?})")).await
}

pub async fn post(caller: &Caller, project: &str, body: &str) -> Response {
    mutate(
        caller,
        &format!("postMessage(input: {{ projectId: {project:?}, body: {body:?} }}) {{ id }}"),
    )
    .await
}

pub async fn post_to_inbox(caller: &Caller, body: &str) -> Response {
    mutate(caller, &format!("postMessage(input: {{ body: {body:?} }}) {{ id }}")).await
}

/// The message is under `posted`.
pub async fn post_photo(caller: &Caller, project: &str, bytes: &[u8]) -> Response {
    caller.upload(POST_PHOTO, json!({ "project": project }), bytes).await
}

/// The message is under `posted`.
pub async fn post_voice(caller: &Caller, project: &str, bytes: &[u8]) -> Response {
    caller.upload(POST_VOICE, json!({ "project": project }), bytes).await
}

pub async fn transcribe(caller: &Caller, message: &str, text: &str) -> Response {
    let arguments = format!("messageId: {message:?}, text: {text:?}, status: TRANSCRIBED");
    mutate(caller, &format!("setTranscript({arguments}) {{ body status }}")).await
}

pub async fn edit_message(caller: &Caller, message: &str, body: &str) -> Response {
    mutate(caller, &format!("editMessage(id: {message:?}, body: {body:?}) {{ body editedAt }}"))
        .await
}

pub async fn delete_message(caller: &Caller, message: &str) -> Response {
    mutate(caller, &format!("deleteMessage(id: {message:?})")).await
}

pub async fn file_message(caller: &Caller, message: &str, project: &str) -> Response {
    let arguments = format!("messageId: {message:?}, projectId: {project:?}");
    mutate(caller, &format!("assignMessageToProject({arguments}) {{ project {{ id }} }}")).await
}

pub async fn confirm_message(caller: &Caller, message: &str, project: &str) -> Response {
    let arguments = format!("messageId: {message:?}, projectId: {project:?}");
    mutate(caller, &format!("confirmMessageAssignment({arguments}) {{ project {{ id }} }}")).await
}

pub async fn rename_company(caller: &Caller, name: &str) -> Response {
    mutate(caller, &format!("renameCompany(name: {name:?}) {{ name }}")).await
}

pub async fn create_company(caller: &Caller, name: &str, profile: &str, admin: &str) -> Response {
    mutate(
        caller,
        &format!("createCompany(name: {name:?}, profile: {profile}, adminEmail: {admin:?}) {SENT}"),
    )
    .await
}

pub async fn set_company_status(caller: &Caller, company: &str, status: &str) -> Response {
    mutate(caller, &format!("setCompanyStatus(id: {company:?}, status: {status}) {{ status }}"))
        .await
}

/// `null` takes the role away.
pub async fn set_platform_role(caller: &Caller, user: &str, role: &str) -> Response {
    mutate(caller, &format!("setPlatformRole(userId: {user:?}, role: {role})")).await
}

pub async fn delete_user(caller: &Caller, user: &str) -> Response {
    mutate(caller, &format!("deleteUser(id: {user:?})")).await
}
