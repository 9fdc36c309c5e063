//! `policy matrix`.

use serde_json::Value;

use super::{MONTEUR_SEES_INTERNALS, Schema, run_on};
use crate::support::{Program, assert_snapshot_file};

async fn matrix(overlay: &str) -> Value {
    let output = run_on(overlay, "policy matrix --format json --policy policy.toml").await;
    serde_json::from_str(&output.success()).unwrap()
}

#[tokio::test]
async fn the_matrix_page_is_what_the_command_prints() {
    let page = Program::new(&["policy", "matrix"]).run().await.success();

    assert_snapshot_file("docs/matrix.md", &page);
}

#[tokio::test]
async fn a_cell_says_yes_no_whose_rows_or_which_toggle() {
    let matrix = matrix("").await;

    for (section, row, role, cell) in [
        ("permissions", "project:edit", "meister", "yes"),
        ("permissions", "project:edit", "viewer", "no"),
        ("permissions", "team:manage", "manager", "manage_team"),
        ("permissions", "activity:view_all", "manager", "view_activity (on)"),
        ("permissions", "platform:manage", "platform_admin", "no"),
        ("managed roles", "worker", "manager", "manage_team"),
        ("managed roles", "owner", "manager", "no"),
        ("operations", "Mutation.setMemberToggle", "owner", "yes"),
        ("operations", "Query.companies", "owner", "no"),
        ("fields", "User.phone", "monteur", "own"),
        ("fields", "Member.hourlyRateCents", "manager", "own; own, managed with manage_team"),
        ("trades routes", "/app/inbox", "monteur", "no"),
        ("dispatch routes", "/owner-bereich", "platform_owner", "yes"),
    ] {
        assert_eq!(matrix[section][row][role], cell, "{row} for {role}");
    }
}

#[tokio::test]
async fn the_matrix_has_every_operation_of_the_schema() {
    let (matrix, schema) = (matrix("").await, Schema::printed(&[]).await);

    for root in ["Query", "Mutation", "Subscription"] {
        for field in schema.fields(root) {
            assert!(
                matrix["operations"][format!("{root}.{}", field.name)].is_object(),
                "{}",
                field.name
            );
        }
    }
}

#[tokio::test]
async fn the_matrix_follows_an_overlay() {
    let overlay = format!("{MONTEUR_SEES_INTERNALS}[fields.Project]\naddress = \"project:edit\"");

    let fields = &matrix(&overlay).await["fields"];

    assert_eq!(fields["Project.budgetCents"]["monteur"], "yes");
    assert_eq!(fields["Project.address"]["monteur"], "no");
}
