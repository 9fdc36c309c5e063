//! What a front end is told: permissions, controls, routes and navigation.

use serde_json::{Value, json};

use super::answer::Outcome;
use super::lists::Order;
use super::rules::PLATFORM_PERMISSIONS;
use super::sight::active_memberships;
use super::{ANY, Model};
use crate::properties::world::text;

type Name = &'static str;

pub struct Route {
    pub profile: Name,
    pub path: Name,
    /// The kind of row that `:id` names.
    pub id_of: Name,
    /// Any of these, if there are any.
    needs: &'static [Name],
    navigation_key: Name,
}

const fn route(
    profile: Name,
    path: Name,
    id_of: Name,
    needs: &'static [Name],
    navigation_key: Name,
) -> Route {
    Route { profile, path, id_of, needs, navigation_key }
}

#[rustfmt::skip]
pub const ROUTES: [Route; 24] = [
    route("trades", "/app/aufnahme", "", &[], "record"),
    route("trades", "/app", "", &[], "dashboard"),
    route("trades", "/app/projects", "", &[], "projects"),
    route("trades", "/app/projects/:id", "project", &[], ""),
    route("trades", "/app/inbox", "", &["inbox:view"], "inbox"),
    route("trades", "/app/team", "", &["team:manage"], "team"),
    route("dispatch", "/", "", &["company", "platform:view"], "home"),
    route("dispatch", "/busflow", "", &["company"], "busflow"),
    route("dispatch", "/adminbereich", "", &["team:manage", "platform:view"], "admin"),
    route("dispatch", "/owner-bereich", "", &["platform:manage"], "owner"),
    route("dispatch", "/profile", "", &[], "profile"),
    route("dispatch", "/activation", "", &[], ""),
    route("firm", "/dashboard", "", &[], "dashboard"),
    route("firm", "/clients", "", &[], "clients"),
    route("firm", "/clients/create", "", &["client:create"], ""),
    route("firm", "/clients/:id", "client", &[], ""),
    route("firm", "/clients/:id/edit", "client", &["client:edit"], ""),
    route("firm", "/declarations", "", &[], "declarations"),
    route("firm", "/declarations/create", "", &["project:create"], ""),
    route("firm", "/declarations/:id", "project", &[], ""),
    route("firm", "/declarations/:id/edit", "project", &["project:edit"], ""),
    route("firm", "/team", "", &["team:manage"], "team"),
    route("firm", "/activity", "", &["activity:view_all", "activity:view_own"], ""),
    route("firm", "/settings", "", &[], "settings"),
];

impl Model<'_> {
    pub(super) fn viewer_field(&self, field: &str, arguments: &Value) -> Outcome {
        let sight = &self.sight;
        let permissions = sight.overlay.permissions();
        Ok(match field {
            "user" => sight.user.clone(),
            "platformRole" => sight.user[field].clone(),
            "company" => sight.company.clone(),
            "member" => sight.member.clone(),
            "role" => sight.member[field].clone(),
            "unfiledMessages" => {
                let mut own = self.messages_in(&Value::Null);
                own.retain(|message| message["authorId"] == *sight.user_id());
                self.connection(own, Order::NEWEST, arguments)?
            }
            "memberships" => (active_memberships(sight.world, sight.user_id()).into_iter())
                .map(|member| {
                    let company = sight.world.find("company", &member["companyId"]).unwrap();
                    json!({ "companyId": company["id"], "companyName": company["name"], "role": member["role"] })
                })
                .collect(),
            "permissions" => permissions.filter(|permission| sight.has(permission)).collect(),
            "controls" => permissions
                .map(|permission| json!({ "permission": permission, "state": self.control(permission) }))
                .collect(),
            "can" => {
                let permission = text(&arguments["permission"]).to_lowercase().replacen('_', ":", 1);
                json!(self.control(&permission) == "enabled")
            }
            "assignableRoles" if sight.has("team:invite") || sight.has("team:manage") => json!(sight.managed_roles),
            "assignableRoles" => json!([]),
            "navigation" => (self.routes())
                .filter(|route| !route.navigation_key.is_empty() && self.may_open(route))
                .filter(|route| route.path != "/clients" || sight.has("client:view_all"))
                .map(|route| json!({ "key": route.navigation_key, "path": route.path, "label": ANY }))
                .collect(),
            "route" => self.decide(text(&arguments["path"])),
            "emptyProjectsText" | "sessions" => json!(ANY),
            _ => panic!("the model does not know Viewer.{field}"),
        })
    }

    fn control(&self, permission: &str) -> Name {
        let only_reads = permission.ends_with(":view")
            || permission.contains(":view_")
            || PLATFORM_PERMISSIONS.contains(&permission);
        match self.sight.has(permission) {
            false => "hidden",
            true if only_reads || self.sight.can_write() => "enabled",
            true => "disabled",
        }
    }

    fn profile(&self) -> &str {
        self.sight.company["profile"].as_str().unwrap_or("dispatch")
    }

    fn routes(&self) -> impl Iterator<Item = &'static Route> {
        ROUTES.iter().filter(|route| route.profile == self.profile())
    }

    fn may_open(&self, route: &Route) -> bool {
        let holds = |need: &Name| {
            self.sight.has(need) || *need == "company" && !self.sight.company.is_null()
        };
        route.needs.is_empty() || route.needs.iter().any(holds)
    }

    fn decide(&self, path: &str) -> Value {
        let path = path.split('?').next().unwrap().trim_end_matches('/');
        let is_named = |route: &&Route| match route.path.split_once(":id") {
            None => route.path.trim_end_matches('/') == path,
            Some((start, end)) => {
                (path.strip_prefix(start).and_then(|rest| rest.strip_suffix(end)))
                    .is_some_and(|id| self.look_up(route.id_of, &json!(id)).is_some())
            }
        };
        let redirect = |to: &str| json!({ "outcome": "redirect", "redirectTo": to, "notice": (to != "/activation").then_some(ANY) });
        match (self.routes().find(is_named), self.profile()) {
            (Some(route), _) if self.may_open(route) => json!({ "outcome": "allow" }),
            (Some(_), "trades") => redirect("/app?denied=1"),
            (Some(_), "dispatch") => {
                let is_open = |to: &Name| {
                    self.routes().any(|route| route.path == *to && self.may_open(route))
                };
                redirect(["/adminbereich", "/"].into_iter().find(is_open).unwrap_or("/activation"))
            }
            _ => json!({ "outcome": "not_found" }),
        }
    }
}
