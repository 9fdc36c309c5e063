//! Permissions, controls and `can…` flags: what a front end draws its buttons from.

use serde_json::{Value, json};

use crate::support::sample::*;
use crate::support::{Caller, TestApp};

const EVERY_MEMBER: &str = "PROJECT_VIEW_ASSIGNED";
const OWN_LOG: &str = "ACTIVITY_VIEW_OWN";
const READ_ALL: &str = "PROJECT_VIEW_ALL PROJECT_VIEW_INTERNAL CLIENT_VIEW_ALL";
const POST: &str = "MESSAGE_POST VOICE_RECORD VOICE_CONFIRM_ASSIGNMENT PHOTO_UPLOAD";
const EDIT: &str = "PROJECT_CREATE PROJECT_EDIT PROJECT_DELETE CLIENT_CREATE CLIENT_EDIT CLIENT_DELETE \
    MESSAGE_MENTION MESSAGE_DELETE INBOX_VIEW INBOX_ASSIGN";
const TEAM: &str = "TEAM_INVITE TEAM_MANAGE ACTIVITY_VIEW_ALL";
const COMPANY: &str = "COMPANY_EDIT";
const OWNERSHIP: &str = "TEAM_GRANT PORTAL_CONFIGURE";
const PLATFORM: &str = "PLATFORM_VIEW USER_DELETE";

const ADMINISTRATOR: &[&str] = &[EVERY_MEMBER, OWN_LOG, READ_ALL, POST, EDIT, TEAM, COMPANY];
const PERMISSION_COUNT: usize = 28;

/// Checks `permissions`, `controls` and `can` against the permissions that the caller should hold.
async fn assert_holds(caller: &Caller, groups: &[&str], read_only: bool) {
    let held: Vec<_> = groups.iter().flat_map(|group| group.split_whitespace()).collect();
    let answer = caller
        .run("{ viewer { user { name } permissions controls { permission state } } }")
        .await
        .ok();
    let name = answer.text("viewer.user.name");
    let controls = answer.data("viewer.controls");
    let permissions = answer.data("viewer.permissions");
    assert_eq!(controls.as_array().unwrap().len(), PERMISSION_COUNT);
    assert_eq!(permissions.as_array().unwrap().len(), held.len(), "{name}: {permissions}");

    let mut can_fields = String::new();
    let mut can_values = json!({});
    for control in controls.as_array().unwrap() {
        let permission = control["permission"].as_str().unwrap();
        let never_disabled =
            permission.contains("VIEW") || ["PLATFORM_MANAGE", "USER_DELETE"].contains(&permission);
        let state = match held.contains(&permission) {
            false => "HIDDEN",
            true if read_only && !never_disabled => "DISABLED",
            true => "ENABLED",
        };
        assert_eq!(control["state"], state, "{name}: {permission}");
        assert_eq!(
            permissions.as_array().unwrap().contains(&control["permission"]),
            state != "HIDDEN"
        );
        can_fields += &format!("{permission}: can(permission: {permission}) ");
        can_values[permission] = Value::Bool(state == "ENABLED");
    }
    let can = caller.run(&format!("{{ viewer {{ {can_fields} }} }}")).await.ok();
    assert_eq!(can.data("viewer"), can_values, "{name}");
}

#[tokio::test]
async fn each_role_holds_exactly_its_column_of_the_permission_table() {
    let app = TestApp::sample().await;

    for (name, groups) in [
        ("monteur", &[EVERY_MEMBER, OWN_LOG, POST][..]),
        ("meister", ADMINISTRATOR),
        ("buero", ADMINISTRATOR),
        ("viewer", &[EVERY_MEMBER, OWN_LOG, READ_ALL]),
        ("dispatch", &[EVERY_MEMBER, OWN_LOG, READ_ALL, POST, EDIT, COMPANY]),
        ("admin", ADMINISTRATOR),
        ("worker", &[EVERY_MEMBER, OWN_LOG, POST]),
        ("manager", &[EVERY_MEMBER, READ_ALL, POST, EDIT, TEAM]),
        ("owner", &[ADMINISTRATOR, &[OWNERSHIP]].concat()),
        ("no-company", &[]),
        ("platform-admin", &[PLATFORM]),
        ("platform-owner", &[PLATFORM, "PLATFORM_MANAGE"]),
    ] {
        assert_holds(&app.caller(name).await, groups, false).await;
    }
}

#[tokio::test]
async fn the_controls_of_a_suspended_company_are_disabled_not_hidden() {
    let app = TestApp::sample().await;
    let admin = app.caller("admin").await.in_company(SUSPENDED_COMPANY);
    let staff = app.caller("platform-owner").await.in_company(SUSPENDED_COMPANY);

    assert_holds(&admin, ADMINISTRATOR, true).await;
    assert_holds(
        &staff,
        &[ADMINISTRATOR, &[OWNERSHIP, PLATFORM, "PLATFORM_MANAGE"]].concat(),
        true,
    )
    .await;
}

#[tokio::test]
async fn flags_on_a_row_follow_permission_and_company_status() {
    let app = TestApp::sample().await;
    let project_flags = "{ project(id: ?) { canEdit canDelete canPost canMention } }";

    for (name, company, project, edit, post) in [
        ("monteur", TRADES_COMPANY, WIRING, false, true),
        ("meister", TRADES_COMPANY, WIRING, true, true),
        ("viewer", DISPATCH_COMPANY, HARBOUR_LINE, false, false),
        ("admin", SUSPENDED_COMPANY, SUSPENDED_LINE, false, false),
    ] {
        let answer = app
            .caller(name)
            .await
            .in_company(company)
            .run_with(project_flags, &[project])
            .await
            .ok();
        let expected =
            json!({ "canEdit": edit, "canDelete": edit, "canPost": post, "canMention": edit });
        assert_eq!(answer.data("project"), expected, "{name}");
    }
    for (name, edit) in [("worker", false), ("manager", true)] {
        let answer = app
            .caller(name)
            .await
            .run_with("{ client(id: ?) { canEdit canDelete } }", &[GROCERY])
            .await
            .ok();
        assert_eq!(answer.data("client"), json!({ "canEdit": edit, "canDelete": edit }), "{name}");
    }
}

#[tokio::test]
async fn assignable_roles_are_those_that_the_caller_manages() {
    let app = TestApp::sample().await;

    for (name, company, roles) in [
        ("monteur", TRADES_COMPANY, json!([])),
        ("buero", TRADES_COMPANY, json!(["MONTEUR", "MEISTER", "BUERO"])),
        ("dispatch", DISPATCH_COMPANY, json!([])),
        ("admin", DISPATCH_COMPANY, json!(["VIEWER", "DISPATCH", "ADMIN"])),
        ("manager", FIRM_COMPANY, json!(["WORKER"])),
        ("platform-admin", FIRM_COMPANY, json!(["WORKER", "MANAGER", "OWNER"])),
    ] {
        let answer = app
            .caller(name)
            .await
            .in_company(company)
            .run("{ viewer { assignableRoles } }")
            .await
            .ok();
        assert_eq!(answer.data("viewer.assignableRoles"), roles, "{name}");
    }
}
