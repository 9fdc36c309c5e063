//! `policy show` and `policy check`.

use super::{MONTEUR_SEES_INTERNALS, run_on, run_with};
use crate::support::{Program, repo_text};

const CHECK: &str = "policy check policy.toml";

#[tokio::test]
async fn the_shown_policy_is_the_built_in_one_and_passes_its_own_check() {
    let shown = Program::new(&["policy", "show"]).run().await.success();

    let checked = run_on(&shown, CHECK).await;

    assert_eq!(shown, repo_text("src/policy/builtin.toml"));
    assert_eq!(checked.stderr, "");
    checked.success();
}

/// As (a file whose second line is wrong, what the error says).
#[rustfmt::skip]
const MISTAKES: [(&str, &[&str]); 22] = [
    ("\n[feilds.Project]", &["`feilds`", "did you mean `fields`"]),
    ("\n[profiles.trade]", &["`trade`", "did you mean `trades`"]),
    ("\n[profiles.trades.roles.montuer]", &["`montuer`", "did you mean `monteur`"]),
    ("\n[profiles.trades.roles.worker]", &["unknown role `worker`"]),
    ("[profiles.trades.roles.monteur]\npermission = []", &["did you mean `permissions`"]),
    ("[profiles.trades.roles.monteur]\npermissions = [\"project:veiw_all\"]", &["did you mean `project:view_all`"]),
    ("[profiles.trades.roles.monteur]\npermissions = \"inbox:view\"", &["expected a list"]),
    ("[profiles.trades.roles.monteur]\npermissions = [\"platform:view\"]", &["is for platform staff"]),
    ("[profiles.trades.roles.meister]\nmanages = [\"owner\"]", &["unknown role `owner`"]),
    ("[profiles.firm]\nrefusals = \"conceal\"", &["did you mean `concealed`"]),
    ("[profiles.firm]\nadmins = []", &["at least one role"]),
    ("[profiles.firm.navigation.team]\npath = \"/teams\"", &["did you mean `/team`"]),
    ("[profiles.firm.routes]\n\"/files/:id\" = { needs = \"company\" }", &["id = \"project\""]),
    ("\n[fields.Projekt]", &["did you mean `Project`"]),
    ("[fields.Project]\nadress = \"nobody\"", &["did you mean `address`"]),
    ("[fields.Project]\nname = \"project:edit\"", &["Project.name is non-null"]),
    ("[fields.Project]\naddress = \"self\"", &["`self` has no meaning on Project"]),
    ("[fields.User]\nphone = { any = [\"self\", \"manages\"] }", &["`manages` has no meaning on User"]),
    ("[fields.User]\nphone = { all = [] }", &["this list is empty"]),
    ("[fields.User]\nphone = { any = [\"self\"], all = [\"self\"] }", &["expected a rule"]),
    ("[texts]\nreset_body = \"No link\"", &["{link}"]),
    ("[fields.User]\nphone = self", &["not valid TOML"]),
];

#[tokio::test]
async fn an_error_names_the_file_the_line_the_cause_and_the_near_miss() {
    for (overlay, causes) in MISTAKES {
        let output = run_on(overlay, CHECK).await;
        assert_eq!(output.status.code(), Some(1), "{overlay}");

        let error = output.failure();
        let first_line = error.lines().next().unwrap();
        assert!(first_line.starts_with("error: policy.toml:2: "), "{overlay}\n{error}");
        assert!(causes.iter().all(|cause| first_line.contains(cause)), "{overlay}\n{error}");
        assert!(error.contains(overlay.lines().last().unwrap()), "the line is not shown:\n{error}");
    }
}

#[tokio::test]
async fn what_is_legal_but_likely_wrong_is_a_warning() {
    #[rustfmt::skip]
    let doubts = [
        ("[profiles.firm.roles.owner]\npermissions = [\"team:manage\"]", "no role meets the rule of Mutation.setMemberToggle"),
        ("[profiles.trades.routes]\n\"/app/team\".needs = \"team:grant\"", "policy.toml:2: no role meets the rule of the route /app/team"),
        ("[profiles.firm.roles.manager]\nmanages = [\"owner\"]", "policy.toml:1: manager can hand out more than it holds: owner has"),
        ("[profiles.firm.roles.manager]\nmanages = []", "manager has a team permission but manages no role"),
        ("[profiles.firm]\nadmins = [\"worker\"]", "worker counts as a company's admin but lacks team:manage"),
        ("[profiles.firm.roles.worker]\npermissions = [\"project:edit\"]", "worker may change projects but can see none"),
        ("[profiles.firm.roles.worker]\npermissions = [\"project:view_assigned\", \"project:create\"]", "worker may create a project that it then cannot see"),
        ("[profiles.firm.roles.worker]\npermissions = [\"project:view_assigned\", \"client:create\"]", "worker may create a client that it then cannot see"),
    ];
    for (overlay, warning) in doubts {
        let output = run_on(overlay, CHECK).await;

        assert!(
            output.stderr.starts_with("warning: ") && output.stderr.contains(warning),
            "{overlay}\n{}",
            output.stderr
        );
        output.success();
    }
}

#[tokio::test]
async fn closing_a_field_to_everyone_on_purpose_draws_no_warning() {
    let output = run_on(r#"fields.Project.address = "nobody""#, CHECK).await;

    assert_eq!(output.stderr, "");
    output.success();
}

#[tokio::test]
async fn a_file_saved_on_windows_means_the_same_and_keeps_its_line_numbers() {
    let encodings = |text: &str| -> [Vec<u8>; 3] {
        let text = format!("\u{feff}# Büro\r\n{}", text.replace('\n', "\r\n"));
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.into_bytes(),
        ]
    };
    for saved in encodings(MONTEUR_SEES_INTERNALS) {
        let files = [("plain.toml", MONTEUR_SEES_INTERNALS.as_bytes()), ("saved.toml", &saved)];
        let diff = run_with(&files, "policy diff plain.toml saved.toml").await;
        assert_eq!(diff.success(), "no change\n");
    }
    for saved in encodings("[fields.Project]\nadress = \"nobody\"\n") {
        let error = run_with(&[("policy.toml", &saved)], CHECK).await.failure();
        assert!(error.starts_with("error: policy.toml:3: "), "{error}");
    }
}

#[tokio::test]
async fn a_missing_file_is_an_error_that_names_it() {
    let error = run_on("", "policy check missing.toml").await.failure();

    assert!(error.starts_with("error: ") && error.contains("missing.toml"), "{error}");
}
