//! Each `can…` flag against its mutation, and `assignableRoles` against inviting.

use super::{Outcome, Trial};
use crate::properties::world::{items, text};

/// As (list, flag, mutation).
#[rustfmt::skip]
const FLAGS: [(&str, &str, &str); 9] = [
    ("projects", "canEdit", r#"updateProject(id: "$id", input: { name: "Neu" }) { id }"#),
    ("projects", "canPost", r#"postMessage(input: { projectId: "$id", body: "Hallo" }) { id }"#),
    ("projects", "canMention", r#"postMessage(input: { projectId: "$id", body: "Hallo", mentionIds: ["$colleague"] }) { id }"#),
    ("projects", "canDelete", r#"deleteProject(id: "$id")"#),
    ("clients", "canEdit", r#"updateClient(id: "$id", input: { name: "Neu" }) { id }"#),
    ("clients", "canDelete", r#"deleteClient(id: "$id")"#),
    ("messages", "canEdit", r#"editMessage(id: "$id", body: "Neu") { id }"#),
    ("messages", "canDelete", r#"deleteMessage(id: "$id")"#),
    ("members", "canManage", r#"changeMemberRole(userId: "$id", role: $role) { role }"#),
];

fn expected(promised: bool) -> &'static [Outcome] {
    if promised { &[Outcome::Passed] } else { &[Outcome::ReadOnly, Outcome::Refused] }
}

impl Trial<'_> {
    pub(super) async fn flags(&mut self) {
        let Some(company) = self.case.world.find("company", &self.actor.company_id) else { return };
        let colleague = self.case.member(company, 0).user_id;
        for (list, flag, mutation) in FLAGS {
            let key = if list == "members" { "role user { id }" } else { "id" };
            let Some(row) = self.any_row(list, &format!("{key} {flag}")).await else { continue };
            let mutation = mutation
                .replace("$id", text(&row.get("user").unwrap_or(&row)["id"]))
                .replace("$role", row["role"].as_str().unwrap_or_default())
                .replace("$colleague", text(&colleague));
            let operation = format!("mutation {{ result: {mutation} }}");
            self.hold_to(
                "flag",
                &format!("{list} had {row}"),
                &operation,
                expected(row[flag] == true),
            )
            .await;
        }
    }

    pub(super) async fn assignable_roles(&mut self) {
        let Some(company) = self.case.world.find("company", &self.actor.company_id) else { return };
        let viewer = self
            .send("{ viewer { assignableRoles can(permission: TEAM_INVITE) } }")
            .await
            .data("viewer");
        for role in self.case.world.roles_in(&company["id"]).into_iter().map(str::to_uppercase) {
            let offered = viewer["can"] == true
                && items(&viewer["assignableRoles"]).iter().any(|name| *name == role);
            let operation = self.fill(&format!(
                r#"mutation {{ result: inviteMember(email: "$address", role: {role}) {{ __typename }} }}"#
            ));
            self.hold_to(
                "flag",
                &format!("the viewer had {viewer}"),
                &operation,
                expected(offered),
            )
            .await;
        }
    }
}
