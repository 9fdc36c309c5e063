//! What callers get under a policy with names of its own.

use serde_json::{Value, json};

use super::{BAULEITER, CLERK, OWN_ROLES, SHOP, staffed_app, under};
use crate::company::mail_server::MailServer;
use crate::support::sample::*;
use crate::support::{Caller, Database, Program, Server, TestApp};

async fn accept(app: &TestApp, token: &str) -> Caller {
    let accept = r#"mutation { acceptInvitation(token: ?, name: "Neu", password: "long enough") { token } }"#;
    let session = app.anonymous().run_with(accept, &[token]).await.ok();
    app.anonymous().with_token(&session.text("acceptInvitation.token"))
}

async fn values_of(caller: &Caller, name: &str) -> Value {
    caller
        .run_with("{ __type(name: ?) { enumValues { name } } }", &[name])
        .await
        .data("__type.enumValues.*.name")
}

#[tokio::test]
async fn a_company_with_a_profile_of_its_own_is_created_staffed_by_invitation_and_used() {
    let app = TestApp::with_policy(OWN_ROLES).await;
    let create = r#"mutation { createCompany(name: "Laden", profile: SHOP, adminEmail: "keeper@example.com") { token invitation { role } } }"#;
    let created = app.caller("platform-owner").await.run(create).await.ok();
    assert_eq!(created.data("createCompany.invitation.role"), "ADMIN");
    let keeper = accept(&app, &created.text("createCompany.token")).await;

    let invite = |role| {
        format!(
            r#"mutation {{ inviteMember(email: "clerk@example.com", role: {role}) {{ token }} }}"#
        )
    };
    assert_eq!(keeper.run(&invite("MONTEUR")).await.code(), "BAD_USER_INPUT");
    let clerk = accept(&app, &keeper.run(&invite("CLERK")).await.text("inviteMember.token")).await;
    let viewer = "{ viewer { user { id } role roleLabel company { profile } permissions navigation { label } emptyProjectsText } }";
    let seen = clerk.run(viewer).await.ok();
    let id = seen.text("viewer.user.id");
    assert_eq!(
        seen.data("viewer"),
        json!({
            "user": { "id": id }, "role": "CLERK", "roleLabel": "Vendeur", "company": { "profile": "SHOP" },
            "permissions": ["PROJECT_VIEW_ASSIGNED", "MESSAGE_POST"], "navigation": [],
            "emptyProjectsText": "Aucun projet attribué pour le moment",
        })
    );

    let create = r#"mutation { a: createProject(input: { name: "Vitrine", description: "Noël", memberIds: [?] }) { id }
                               b: createProject(input: { name: "Stock" }) { id } }"#;
    keeper.run_with(create, &[&id]).await.ok();
    let projects = "{ projects { nodes { name description } } }";
    let denied = clerk.run(projects).await;
    assert_eq!(denied.data("projects.nodes"), json!([{ "name": "Vitrine", "description": null }]));
    assert_eq!(denied.code(), "FORBIDDEN");
    assert_eq!(clerk.run(&invite("ADMIN")).await.code(), "FORBIDDEN");

    let toggle =
        r#"mutation { setMemberToggle(userId: ?, toggle: "till", enabled: true) { role } }"#;
    keeper.run_with(toggle, &[&id]).await.ok();
    assert_eq!(
        clerk.run(projects).await.ok().data("projects.nodes.*.description"),
        json!(["Noël"])
    );
    assert_eq!(clerk.run(viewer).await.data("viewer.navigation.*.label"), json!(["Caisse"]));
    assert_eq!(keeper.run("mutation { leaveCompany }").await.code(), "LAST_ADMIN");
}

#[tokio::test]
async fn a_role_that_extends_another_gets_its_final_permissions_and_nothing_else() {
    let app = staffed_app().await;

    let held = app.caller("bauleiter").await.run("{ viewer { permissions } }").await;
    let buero = app
        .caller("buero")
        .await
        .run("{ viewer { can(permission: TIME_REVIEW) assignableRoles } }")
        .await;
    let keeper = app.caller("keeper").await.run("{ viewer { member { toggles { name } } } }").await;

    #[rustfmt::skip]
    assert_eq!(held.data("viewer.permissions"), json!([
        "PROJECT_VIEW_ASSIGNED", "PROJECT_VIEW_INTERNAL", "MESSAGE_POST", "VOICE_RECORD",
        "VOICE_CONFIRM_ASSIGNMENT", "ACTIVITY_VIEW_OWN", "TIME_LOG", "TIME_REVIEW", "TIME_VIEW_ALL",
    ]));
    assert_eq!(
        buero.data("viewer"),
        json!({ "can": true, "assignableRoles": ["MONTEUR", "MEISTER", "BUERO"] })
    );
    assert_eq!(keeper.data("viewer.member.toggles"), json!([]));
}

#[tokio::test]
async fn two_profiles_each_have_an_admin_with_rights_of_its_own() {
    let app = staffed_app().await;
    let query = "{ viewer { role roleLabel till: can(permission: TILL_OPEN) inbox: can(permission: INBOX_VIEW) } }";

    let (keeper, admin) = (app.caller("keeper").await, app.caller("admin").await);

    assert_eq!(
        keeper.run(query).await.data("viewer"),
        json!({ "role": "ADMIN", "roleLabel": "Gérant", "till": true, "inbox": false })
    );
    assert_eq!(
        admin.run(query).await.data("viewer"),
        json!({ "role": "ADMIN", "roleLabel": "Admin", "till": false, "inbox": true })
    );
    #[rustfmt::skip]
    assert_eq!(values_of(&admin, "Role").await, json!([
        "MONTEUR", "MEISTER", "BUERO", "VIEWER", "DISPATCH", "ADMIN", "WORKER", "MANAGER", "OWNER", "BAULEITER", "CLERK",
    ]));
}

#[tokio::test]
async fn labels_come_in_the_callers_language_and_added_roles_last() {
    let app = staffed_app().await;
    let query = "{ viewer { roleLabel roles { role label } } member(userId: ?) { roleLabel } }";

    let answer =
        app.caller("meister").await.speaking("en").run_with(query, &[BAULEITER]).await.ok();
    let stranger =
        app.caller("no-company").await.run("{ viewer { roleLabel roles { role } } }").await;

    assert_eq!(answer.data("viewer.roleLabel"), "Master");
    assert_eq!(
        answer.data("viewer.roles.*.role"),
        json!(["MONTEUR", "MEISTER", "BUERO", "BAULEITER"])
    );
    assert_eq!(
        answer.data("viewer.roles.*.label"),
        json!(["Fitter", "Master", "Office", "Site manager"])
    );
    assert_eq!(answer.data("member.roleLabel"), "Site manager");
    assert_eq!(stranger.ok().data("viewer"), json!({ "roleLabel": null, "roles": [] }));
}

#[tokio::test]
async fn an_invitation_mail_has_the_label_of_the_companys_own_role() {
    let (mail, db) = (MailServer::up().await, super::staffed_database().await);
    let policy = db.write_file("policy.toml", OWN_ROLES);
    let app = TestApp::serve(db, &[&mail.flags()[..], &["--policy", &policy]].concat()).await;

    let invite =
        r#"mutation { inviteMember(email: "new@example.com", role: ADMIN) { __typename } }"#;
    app.caller("keeper").await.run(invite).await.ok();

    let body = mail.last(&app.db).await.body;
    assert!(body.contains("vous invite") && body.contains("Gérant"), "{body}");
}

#[tokio::test]
async fn staff_hold_a_new_permission_only_once_it_is_given() {
    let query =
        "{ viewer { till: can(permission: TILL_OPEN) delete: can(permission: PROJECT_DELETE) } }";
    let given = "[platform.in_company]\nadd = [\"till:open\"]\nremove = [\"project:delete\"]";
    for (overlay, till) in [(OWN_ROLES.to_owned(), false), (format!("{OWN_ROLES}{given}"), true)] {
        let app = TestApp::with_policy(&overlay).await;
        let staff = app.caller("platform-owner").await.in_company(TRADES_COMPANY);

        assert_eq!(staff.run(query).await.data("viewer"), json!({ "till": till, "delete": !till }));
    }
}

#[tokio::test]
async fn a_read_only_company_disables_every_verb_but_view() {
    let app = staffed_app().await;
    app.db.execute("UPDATE companies SET status = 'suspended'").await.unwrap();

    let query = "{ viewer { review: can(permission: TIME_REVIEW) view: can(permission: TIME_VIEW_ALL) controls { permission state } } }";
    let answer = app.caller("bauleiter").await.run(query).await;

    assert_eq!([answer.data("viewer.review"), answer.data("viewer.view")], [false, true]);
    assert_eq!(
        answer.data("viewer.controls.29"),
        json!({ "permission": "TIME_REVIEW", "state": "DISABLED" })
    );
    assert_eq!(
        answer.data("viewer.controls.31"),
        json!({ "permission": "TILL_OPEN", "state": "HIDDEN" })
    );
}

#[tokio::test]
async fn each_of_five_hundred_permissions_is_held_by_itself() {
    let declared = String::from_iter((0..500).map(|number| format!("\"p{number}:use\" = \"\"\n")));
    let held = [0, 36, 37, 100, 101, 499];
    let (add, named) = (held.map(|it| format!("p{it}:use")), held.map(|it| format!("P{it}_USE")));
    let app = TestApp::with_policy(&format!(
        "fields.Project = {{ address = \"p499:use\", description = \"p435:use\" }}
         profiles.trades.roles.monteur.permissions = {}
         profiles.trades.roles.monteur.add = [\"project:view_all\"]
         profiles.trades.roles.buero.add = [\"p70:use\"]
         profiles.trades.roles.buero.toggles.more = {{ default = true, permissions = [\"p400:use\"] }}
         platform.in_company.add = [\"p70:use\", \"p400:use\"]
         [permissions]\n{declared}",
        json!(add)
    ))
    .await;

    let query = "{ viewer { permissions } project(id: ?) { address description } }";
    let answer = app.caller("monteur").await.run_with(query, &[WIRING]).await;

    assert_eq!(answer.data("viewer.permissions").as_array().unwrap()[1..], named);
    assert!(answer.data("project.address").is_string());
    assert_eq!(answer.error()["path"], json!(["project", "description"]));
    for name in ["buero", "platform-admin"] {
        let caller = app.caller(name).await.in_company(TRADES_COMPANY);
        let held = caller.run("{ viewer { permissions } }").await.data("viewer.permissions");
        let own =
            held.as_array().unwrap().iter().filter(|it| it.as_str().unwrap().ends_with("_USE"));
        assert_eq!(Vec::from_iter(own), ["P70_USE", "P400_USE"], "{name}");
    }
}

#[tokio::test]
async fn with_use_profiles_no_other_profile_exists() {
    let (db, overlay) = (Database::new().await, format!("use_profiles = [\"shop\"]\n{OWN_ROLES}"));
    let refused = under(&db, &overlay, "company add --name Bau --profile trades").await.failure();
    assert!(refused.contains("unknown profile `trades`"), "{refused}");
    let shop = under(&db, &overlay, "company add --name Laden --profile SHOP").await.success();
    let add =
        format!("user add keeper@example.com --name K --company {} --role admin", shop.trim());
    under(&db, &overlay, &add).await.success();
    under(&db, &overlay, "user add stranger@example.com --name S").await.success();
    let policy = db.write_file("policy.toml", overlay);
    let app = TestApp::serve(db, &["--policy", &policy]).await;

    let (keeper, stranger) = (app.caller("keeper").await, app.caller("stranger").await);

    assert_eq!(values_of(&keeper, "Profile").await, json!(["SHOP"]));
    assert_eq!(values_of(&keeper, "Role").await, json!(["CLERK", "ADMIN"]));
    assert_eq!(keeper.run("{ viewer { roleLabel } }").await.data("viewer.roleLabel"), "Gérant");
    let text =
        stranger.run("{ viewer { emptyProjectsText } }").await.text("viewer.emptyProjectsText");
    assert_eq!(text, "Aucun projet attribué pour le moment");
}

#[tokio::test]
async fn a_role_of_another_profile_cannot_be_given() {
    let app = staffed_app().await;
    let change = "mutation { changeMemberRole(userId: ?, role: BAULEITER) { role } }";

    assert_eq!(
        app.caller("keeper").await.run_with(change, &[CLERK]).await.code(),
        "BAD_USER_INPUT"
    );
    assert_eq!(app.caller("buero").await.run_with(change, &[MONTEUR]).await.code(), "FORBIDDEN");
    assert_eq!(app.caller("meister").await.run_with(change, &[MONTEUR]).await.code(), "OK");
    for role in ["bauleiter", "dispatch.admin"] {
        let add = format!("user add meister@example.com --company {SHOP} --role {role}");
        let refused = under(&app.db, OWN_ROLES, &add).await.failure();
        assert!(refused.contains("only clerk, admin"), "{refused}");
    }
}

#[tokio::test]
async fn only_introspection_says_what_a_guarded_field_needs() {
    let app = TestApp::with_policy(OWN_ROLES).await;
    let query = r#"{ project: __type(name: "Project") { fields { name description } }
                     permission: __type(name: "Permission") { enumValues { description } } }"#;

    let answer = app.anonymous().run(query).await.ok();
    let printed = under(&app.db, OWN_ROLES, "schema").await.success();

    let fields = answer.data("project.fields");
    let about = |name: &str| {
        let field = fields.as_array().unwrap().iter().find(|field| field["name"] == name);
        field.unwrap()["description"].as_str().unwrap().to_owned()
    };
    assert!(about("budgetCents").ends_with("\n\nNeeds `project:view_internal`."));
    assert!(
        about("description").ends_with("Needs `project:view_all` or `time:review` or `till:open`.")
    );
    assert!(!about("name").contains("Needs"));
    assert_eq!(answer.data("permission.enumValues.31.description"), "Open the till.");
    assert!(
        printed.contains("  \"Open the till.\"\n  TILL_OPEN\n") && !printed.contains("time:review")
    );
}

#[tokio::test]
async fn the_demo_has_only_the_companies_whose_profile_is_in_use() {
    let scratch = Database::sqlite();
    let policy = scratch.write_file("policy.toml", r#"use_profiles = ["firm"]"#);
    let demo = Server::start(Program::new(&["demo", "--policy", &policy])).await;

    let sign_in =
        r#"mutation { signIn(email: "platform-owner@example.com", password: ?) { token } }"#;
    let token = demo.anonymous().run_with(sign_in, &[PASSWORD]).await.text("signIn.token");
    let companies =
        demo.anonymous().with_token(&token).run("{ companies { nodes { name } } }").await;

    assert_eq!(companies.data("companies.nodes.*.name"), json!(["Cabinet Atlas"]));
}
