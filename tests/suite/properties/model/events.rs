//! What a subscriber is told of one change, worked out from the world before it and after it.

use serde_json::{Value, json};

use super::Sight;
use crate::properties::generate::Selected;

#[derive(Default)]
pub struct News {
    /// The row of each event, in no particular order.
    pub rows: Vec<Value>,
    /// The code that the subscription is refused or ends with.
    pub ending: Option<&'static str>,
}

pub fn news(subscription: &Selected, before: &Sight, after: &Sight) -> News {
    let (name, project_id) = (subscription.name.as_str(), &subscription.arguments["projectId"]);
    if let Some(code) = refusal(name, project_id, before) {
        return News { rows: Vec::new(), ending: Some(code) };
    }
    let ending = refusal(name, project_id, after);
    let rows = match name {
        // A lost company is the last thing that it tells of.
        "viewerChanged" if !after.user.is_null() && standing(before) != standing(after) => {
            vec![json!({})]
        }
        "viewerChanged" => Vec::new(),
        _ if ending.is_some() => Vec::new(),
        "projectChanged" => changed_projects(before, after),
        "messagePosted" | "messageChanged" => messages(name, project_id, before, after),
        "messageDeleted" => deleted_messages(project_id, before, after),
        "teamChanged" => team(before, after),
        _ => panic!("the model does not know Subscription.{name}"),
    };
    News { rows, ending }
}

fn refusal(name: &str, project_id: &Value, sight: &Sight) -> Option<&'static str> {
    if sight.user.is_null() {
        Some("UNAUTHENTICATED")
    } else if sight.company.is_null() {
        Some("NO_ACTIVE_COMPANY")
    } else if !sight.may("Subscription", name, &Value::Null)
        || !project_id.is_null() && !sight.may_on_some_row("Message.project")
    {
        Some(if sight.conceals() { "NOT_FOUND" } else { "FORBIDDEN" })
    } else {
        None
    }
}

/// All that `viewerChanged` tells of.
fn standing(sight: &Sight) -> Value {
    let member = sight.membership(sight.user_id()).unwrap_or(&Value::Null);
    let own = ["role", "toggles", "deactivatedAt"].map(|column| &member[column]);
    json!([sight.user["platformRole"], sight.company["status"], own, sight.assignments()])
}

fn changed_projects(before: &Sight, after: &Sight) -> Vec<Value> {
    let has_changed = |id: &Value| {
        let [was, is] = [before, after].map(|it| it.world.having("projectMember", "projectId", id));
        let may_know = after.may_on_some_row("Project.members")
            || before.by_id("project", id).is_some() != after.by_id("project", id).is_some();
        before.world.find("project", id) != after.world.find("project", id)
            || (was != is && may_know)
    };
    let mut seen = before.visible("project");
    let gained = after.visible("project").into_iter();
    seen.extend(gained.filter(|it| before.by_id("project", &it["id"]).is_none()));
    seen.retain(|it| has_changed(&it["id"]));
    seen.iter().map(|project| json!({ "projectId": project["id"] })).collect()
}

fn messages(subscription: &str, project_id: &Value, before: &Sight, after: &Sight) -> Vec<Value> {
    let is_news = |message: &&Value| {
        let old = before.world.find("message", &message["id"]);
        let happened = match subscription {
            "messagePosted" => old.is_none(),
            _ => old.is_some_and(|old| old != *message),
        };
        let moved_away = old.is_some_and(|old| old["projectId"] == *project_id)
            && after.by_id("project", project_id).is_some();
        let is_in_project = after.may("Message", "project", message)
            && (message["projectId"] == *project_id || moved_away);
        happened && (project_id.is_null() || is_in_project)
    };
    after.visible("message").into_iter().filter(is_news).cloned().collect()
}

fn deleted_messages(project_id: &Value, before: &Sight, after: &Sight) -> Vec<Value> {
    let is_news = |message: &&Value| {
        let its_project = &message["projectId"];
        after.world.find("message", &message["id"]).is_none()
            && (its_project.is_null() || after.world.find("project", its_project).is_some())
            && (project_id.is_null()
                || its_project == project_id && after.may("Message", "project", message))
    };
    before.visible("message").into_iter().filter(is_news).map(|it| it["id"].clone()).collect()
}

fn team(before: &Sight, after: &Sight) -> Vec<Value> {
    // With the rights that hold afterwards.
    let member = |sight: &Sight, id: &Value| {
        let (member, user) = (sight.membership(id)?, sight.world.find("user", id)?);
        let guarded = [
            ("Member", member, "toggles"),
            ("Member", member, "hourlyRateCents"),
            ("User", user, "email"),
            ("User", user, "phone"),
        ];
        let shown =
            guarded.map(|(ty, row, field)| after.may(ty, field, row).then_some(&row[field]));
        Some(json!([user["name"], member["role"], member["deactivatedAt"], shown]))
    };
    let mut rows = Vec::new();
    let mut tell = |ty: &str, id: &Value| {
        let row = json!({ "subjectType": ty, "subjectId": id });
        if !rows.contains(&row) {
            rows.push(row);
        }
    };
    for sight in [before, after] {
        for id in sight.visible("membership").iter().map(|it| &it["userId"]) {
            if after.may("Query", "members", &Value::Null)
                && member(before, id) != member(after, id)
            {
                tell("Member", id);
            }
        }
        for id in
            sight.world.all("invitation").iter().filter(|it| after.sees(it)).map(|it| &it["id"])
        {
            let [was, is] = [before, after].map(|it| it.world.find("invitation", id));
            if after.may("Query", "invitations", &Value::Null) && was != is {
                tell("Invitation", id);
            }
        }
    }
    rows
}
