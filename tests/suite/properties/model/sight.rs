//! What one actor holds, and which rows and fields they may see.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::rules::{Overlay, PLATFORM_PERMISSIONS};
use crate::properties::world::{Actor, World, text};

/// `user`, `company` and `member` are records, or null where the actor has none.
pub struct Sight<'a> {
    pub world: &'a World,
    pub(super) overlay: &'a Overlay,
    pub(super) user: &'a Value,
    pub(super) company: &'a Value,
    pub(super) member: &'a Value,
    pub(super) managed_roles: Vec<&'static str>,
    permissions: Vec<&'static str>,
}

pub(super) fn is_active(member: &Value) -> bool {
    member["deactivatedAt"].is_null()
}

/// Oldest first.
pub(super) fn active_memberships<'a>(world: &'a World, user_id: &Value) -> Vec<&'a Value> {
    let mut memberships = world.having("membership", "userId", user_id);
    memberships.retain(|member| is_active(member));
    memberships.sort_by_key(|member| text(&member["createdAt"]));
    memberships
}

impl<'a> Sight<'a> {
    pub fn new(world: &'a World, overlay: &'a Overlay, actor: &Actor) -> Self {
        let user = world.find("user", &actor.user_id).unwrap_or(&Value::Null);
        let is_staff = !user["platformRole"].is_null();
        let member = active_memberships(world, &actor.user_id)
            .into_iter()
            .find(|member| actor.company_id.is_null() || member["companyId"] == actor.company_id);
        let company = match member {
            Some(member) => world.find("company", &member["companyId"]),
            None => world.find("company", &actor.company_id).filter(|_| is_staff),
        };

        let (mut permissions, mut managed_roles) = (Vec::new(), Vec::new());
        if let Some((member, company)) = member.zip(company) {
            let (profile, role) = (text(&company["profile"]), text(&member["role"]));
            permissions = overlay.grants_of(profile, role);
            managed_roles = overlay.managed_by(profile, role);
            for (_, enabled, granted) in overlay.toggles_of(member) {
                permissions.extend(granted.into_iter().filter(|_| enabled));
            }
        }
        if is_staff {
            permissions.extend(["platform:view", "user:delete"]);
            permissions.extend((user["platformRole"] == "owner").then_some("platform:manage"));
            if let Some(company) = company {
                permissions.extend(overlay.grants_of_staff());
                managed_roles = overlay.roles_of(text(&company["profile"]));
            }
        }
        let (company, member) = (company.unwrap_or(&Value::Null), member.unwrap_or(&Value::Null));
        Self { world, overlay, user, company, member, managed_roles, permissions }
    }

    pub fn user_id(&self) -> &'a Value {
        &self.user["id"]
    }

    pub fn has_company(&self) -> bool {
        !self.company.is_null()
    }

    /// What decides whether the actor can act at all.
    pub fn footing(&self) -> Value {
        let Self { user, company, member, .. } = self;
        json!([user["platformRole"], company["id"], company["status"], member["userId"]])
    }

    pub(super) fn conceals(&self) -> bool {
        self.has_company() && self.overlay.conceals(text(&self.company["profile"]))
    }

    pub(super) fn has(&self, permission: &str) -> bool {
        self.permissions.contains(&permission)
    }

    pub(super) fn manages(&self, member: &Value) -> bool {
        self.has("team:manage") && self.managed_roles.iter().any(|role| member["role"] == *role)
    }

    pub(super) fn can_write(&self) -> bool {
        self.company["status"] == "active"
    }

    /// A user's membership in the active company, deactivated or not.
    pub(super) fn membership(&self, user_id: &Value) -> Option<&'a Value> {
        self.world.membership(&self.company["id"], user_id)
    }

    pub(super) fn is_assigned(&self, project: &Value, user_id: &Value) -> bool {
        let links = self.world.having("projectMember", "projectId", &project["id"]);
        links.iter().any(|link| link["userId"] == *user_id)
    }

    /// The ids of the actor's projects in the active company, whether or not they may see them.
    pub fn assignments(&self) -> BTreeSet<&'a str> {
        let projects = self.world.having("project", "companyId", &self.company["id"]);
        let assigned = projects.into_iter().filter(|it| self.is_assigned(it, self.user_id()));
        assigned.map(|project| text(&project["id"])).collect()
    }

    pub(super) fn is_own(&self, row: &Value) -> bool {
        let column = match row["type"].as_str() {
            Some("user") => "id",
            Some("membership") => "userId",
            Some("message") => "authorId",
            Some("activity") => "actorId",
            _ => return false,
        };
        !self.user.is_null() && row[column] == *self.user_id()
    }

    /// Whether the row is visible on any path.
    pub fn sees(&self, row: &Value) -> bool {
        match text(&row["type"]) {
            "company" => row["id"] == self.company["id"] || self.has("platform:view"),
            "user" => self.sees_through_relation(row) || self.has("platform:view"),
            _ if row["companyId"] != self.company["id"] => false,
            "membership" => true,
            "project" => {
                self.has("project:view_all")
                    || self.has("project:view_assigned") && self.is_assigned(row, self.user_id())
            }
            "client" => {
                let projects = self.world.having("project", "clientId", &row["id"]);
                self.has("client:view_all") || projects.iter().any(|project| self.sees(project))
            }
            "message" => match self.world.find("project", &row["projectId"]) {
                Some(project) => self.sees(project),
                None => self.has("inbox:view") || self.is_own(row),
            },
            "invitation" => self.has("team:invite"),
            "activity" => {
                self.has("activity:view_all") || self.has("activity:view_own") && self.is_own(row)
            }
            kind => panic!("no row rule for {kind}"),
        }
    }

    pub(super) fn sees_through_relation(&self, user: &Value) -> bool {
        self.is_own(user)
            || self.membership(&user["id"]).is_some()
            || !user["platformRole"].is_null()
    }

    pub(super) fn sees_user_by_id(&self, user: &Value) -> bool {
        self.is_own(user)
            || self.has("team:manage") && self.membership(&user["id"]).is_some()
            || self.has("platform:view")
    }

    pub fn visible(&self, kind: &str) -> Vec<&'a Value> {
        self.world.all(kind).iter().filter(|row| self.sees(row)).collect()
    }

    pub(super) fn by_id(&self, kind: &str, id: &Value) -> Option<&'a Value> {
        self.world.find(kind, id).filter(|row| self.sees(row))
    }

    /// Whether the rule of `Type.field` holds on the row where the actor may do the most.
    pub(super) fn may_on_some_row(&self, coordinate: &str) -> bool {
        self.overlay.rule(coordinate).holds(&|word| match word {
            "self" => true,
            "manages" => self.has("team:manage") && !self.managed_roles.is_empty(),
            _ => self.has(word),
        })
    }

    /// Whether a field's rule holds on this row, and so do the rules that cover it.
    /// With a null row, that is on every row: `self` and `manages` do not hold.
    pub fn may(&self, type_name: &str, field: &str, row: &Value) -> bool {
        let is_outside = match row["type"].as_str() {
            Some("user") => self.membership(&row["id"]).is_none() && !self.is_own(row),
            Some("company") => row["id"] != self.company["id"],
            _ => false,
        };
        let word_holds = |word| match word {
            "self" => self.is_own(row),
            "manages" => self.manages(row),
            _ => self.has(word) && (!is_outside || PLATFORM_PERMISSIONS.contains(&word)),
        };
        let everywhere = |type_name, field| self.may(type_name, field, &Value::Null);
        let covers_hold = match (type_name, field) {
            ("Project", "messageCount" | "lastMessageAt") => everywhere("Project", "messages"),
            ("Project", "messages") => everywhere("Message", "project"),
            ("Client", "projects") => everywhere("Project", "client"),
            ("Client" | "Query", "projectStats") => everywhere(type_name, "projects"),
            ("Viewer", "platformRole") => self.may("User", field, self.user),
            _ => true,
        };
        covers_hold && self.overlay.rule(&format!("{type_name}.{field}")).holds(&word_holds)
    }
}
