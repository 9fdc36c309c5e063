//! `policy test`.

use super::{MONTEUR_SEES_INTERNALS, run_with};
use crate::support::Output;

async fn test(expectations: &str, overlay: &str) -> Output {
    let files = [("expect.toml", expectations.as_bytes()), ("policy.toml", overlay.as_bytes())];
    run_with(&files, "policy test expect.toml --policy policy.toml").await
}

const TRUE_OF_THE_BUILT_IN_POLICY: &str = r#"
[[expect]]
role = "monteur"
may = ["Project.address", "Mutation.postMessage", "message:post", "/app/projects"]
may_not = ["Project.budgetCents", "User.phone", "Query.inbox", "inbox:view", "/app/team"]

[[expect]]
role = "monteur"
on = "own"
may = ["User.phone"]

[[expect]]
role = "manager"
may_not = ["Query.members", "/team"]

[[expect]]
role = "manager"
toggles = { manage_team = true }
on = "worker"
may = ["Query.members", "/team", "Member.hourlyRateCents", "Mutation.removeMember"]

[[expect]]
role = "manager"
toggles = { manage_team = true }
on = "owner"
may_not = ["Member.hourlyRateCents", "Mutation.removeMember"]

[[expect]]
role = "platform_admin"
may = ["Query.companies"]
may_not = ["Mutation.createCompany"]
"#;

#[tokio::test]
async fn true_expectations_pass_and_their_opposites_all_fail() {
    let opposite = (TRUE_OF_THE_BUILT_IN_POLICY.split("may_not"))
        .map(|part| part.replace("may", "may_not"))
        .collect::<Vec<_>>()
        .join("may");

    let passing = test(TRUE_OF_THE_BUILT_IN_POLICY, "").await;
    let failing = test(&opposite, "").await;

    assert_eq!(passing.success(), "20 passed, 0 failed\n");
    assert_eq!(failing.status.code(), Some(1));
    assert_eq!(failing.stdout.matches("expected that").count(), 20, "{failing:?}");
}

#[tokio::test]
async fn a_failure_names_the_line_the_role_the_field_and_the_rule() {
    let output = test(TRUE_OF_THE_BUILT_IN_POLICY, MONTEUR_SEES_INTERNALS).await;

    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        output.stdout.lines().next().unwrap(),
        "expect.toml:5: expected that monteur may not use Project.budgetCents, but it is allowed \
         (rule: project:view_internal)"
    );
}

#[tokio::test]
async fn a_misspelt_or_empty_expectation_is_an_error_and_never_a_pass() {
    for (entry, cause) in [
        (
            "role = \"monteur\"\nmay_not = [\"Project.budget_cents\"]",
            "did you mean `Project.budgetCents`",
        ),
        ("role = \"monteur\"\nmay_not = [\"inbox:veiw\"]", "did you mean `inbox:view`"),
        ("role = \"monteur\"\nmay_not = [\"/app/teams\"]", "did you mean `/app/team`"),
        ("role = \"montuer\"\nmay_not = [\"inbox:view\"]", "did you mean `monteur`"),
        ("role = \"monteur\"\nmaynot = [\"inbox:view\"]", "did you mean `may_not`"),
        (
            "role = \"manager\"\ntoggles.manage_teams = true\nmay = [\"/team\"]",
            "did you mean `manage_team`",
        ),
        (
            "role = \"manager\"\non = \"wroker\"\nmay_not = [\"Member.toggles\"]",
            "did you mean `worker`",
        ),
        ("role = \"monteur\"", "expects nothing"),
    ] {
        let error = test(&format!("[[expect]]\n{entry}"), "").await.failure();

        assert!(error.starts_with("error: expect.toml:") && error.contains(cause), "{error}");
    }
}
