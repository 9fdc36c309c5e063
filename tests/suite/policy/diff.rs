//! `policy diff`.

use insta::assert_snapshot;

use super::{MONTEUR_SEES_INTERNALS, run_on};

async fn diff(overlay: &str) -> String {
    run_on(overlay, "policy diff builtin policy.toml").await.success()
}

#[tokio::test]
async fn a_grant_shows_with_all_that_it_opens_and_the_way_back_as_a_loss() {
    let gains = diff(MONTEUR_SEES_INTERNALS).await;
    let losses = run_on(MONTEUR_SEES_INTERNALS, "policy diff policy.toml builtin").await.success();

    assert_snapshot!(gains, @r"
    monteur
      + permission project:view_internal
      + field Project.budgetCents
      + field Project.internalNotes
    ");
    assert_eq!(losses, gains.replace('+', "-"));
}

#[tokio::test]
async fn other_words_for_the_same_meaning_show_nothing() {
    let overlay = r#"
        [fields]
        User.phone.any = ["platform:view", { any = ["team:manage", "self"] }, "self"]
        # Whoever may edit a client may also delete one.
        Client.taxId = "client:delete"

        [profiles.trades.roles]
        meister.manages = ["buero", "monteur", "meister"]
        monteur.permissions = [
            "photo:upload", "voice:confirm_assignment", "voice:record", "message:post",
            "activity:view_own", "project:view_assigned", "photo:upload",
        ]
    "#;

    assert_eq!(diff(overlay).await, "no change\n");
}

#[tokio::test]
async fn fail_on_gain_fails_for_a_gain_and_not_for_a_loss() {
    let run = |files| run_on(MONTEUR_SEES_INTERNALS, files);

    let gain = run("policy diff builtin policy.toml --fail-on-gain").await;
    let loss = run("policy diff policy.toml builtin --fail-on-gain").await;

    assert_eq!(gain.status.code(), Some(1));
    assert!(gain.stdout.contains("+ field Project.budgetCents"), "{gain:?}");
    assert!(loss.success().contains("- field Project.budgetCents"));
}

#[tokio::test]
async fn a_gain_behind_a_toggle_names_the_toggle() {
    let overlay = r#"profiles.firm.roles.manager.manages = ["worker", "manager"]"#;

    assert_snapshot!(diff(overlay).await, @r"
    manager
      + manages manager (with manage_team on)
      + field Member.toggles of a member who is manager (with manage_team on)
      + field Member.hourlyRateCents of a member who is manager (with manage_team on)
    ");
}

#[tokio::test]
async fn turning_a_toggle_on_by_default_is_a_gain() {
    let overlay = "profiles.firm.roles.manager.toggles.configure_portal.default = true";

    assert_snapshot!(diff(overlay).await, @r"
    manager
      + permission portal:configure
      + operation Mutation.configurePortal
      + field Company.portal
    ");
}

#[tokio::test]
async fn a_rule_shows_on_the_fields_that_it_covers() {
    let lines = diff(r#"fields.Project.messages = "project:view_all""#).await;

    for field in ["messages", "messageCount", "lastMessageAt"] {
        assert_eq!(lines.matches(&format!("- field Project.{field}\n")).count(), 2, "{lines}");
    }
}

#[tokio::test]
async fn a_gain_outside_the_active_company_counts() {
    let lines = diff(r#"fields.Company.portal.any = ["portal:configure", "platform:view"]"#).await;

    assert!(lines.starts_with("platform_admin\n  + field Company.portal"), "{lines}");
}

#[tokio::test]
async fn a_changed_setting_shows_but_is_no_gain() {
    let overlay = "profiles.firm.refusals = \"explained\"\ntexts.forbidden.en = \"No.\"";

    let output = run_on(overlay, "policy diff builtin policy.toml --fail-on-gain").await;

    assert_snapshot!(output.success(), @r"
    settings
      ~ profiles.firm.refusals
      ~ texts.forbidden
    ");
}
