//! The row rules. Each is written here once, and every statement that reads its table for a
//! caller has it in its WHERE clause. `$1` is the active company and `$2` is the caller.

use super::{conditions, declared};
use crate::policy::{Access, Facts, Permission, Reach};
use crate::store::model::{CLIENT, Description, Field, MESSAGE, Model, PROJECT, USER};

/// A caller's rights, and the types that they are rights to.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub access: &'a Access,
    pub model: &'static Model,
}

fn within(reach: Reach, own: impl Into<String>) -> String {
    match reach {
        Reach::All => "TRUE".to_owned(),
        Reach::Own => own.into(),
        Reach::Nothing => "FALSE".to_owned(),
    }
}

/// How many rows a statement asks about. A rule means the same for both, but for one row it is
/// cheaper to probe for an assignment, and for many to read the caller's assignments once.
#[derive(Clone, Copy)]
pub enum Rows {
    One,
    Many,
}

/// Whether `table` has a row that meets `condition` and whose `column` is `id`.
fn has_row(table: &str, column: &str, id: &str, condition: &str, rows: Rows) -> String {
    match rows {
        Rows::One => {
            format!("EXISTS (SELECT 1 FROM {table} WHERE {column} = {id} AND {condition})")
        }
        Rows::Many => format!("{id} IN (SELECT {column} FROM {table} WHERE {condition})"),
    }
}

/// Whether the caller is one who reaches the project with this id, whatever `read` says of it.
fn reaches_project(access: &Access, id: &str, rows: Rows) -> String {
    let assigned = has_row("project_members pm", "pm.project_id", id, "pm.user_id = $2", rows);
    within(access.project_reach(), assigned)
}

/// Of `projects p` or `clients c`: the built-in rule, before `read` narrows it.
pub(super) fn reached(sight: Sight, root: &Description, rows: Rows) -> String {
    let reached = match root.key {
        PROJECT => reaches_project(sight.access, "p.id", rows),
        CLIENT => {
            let has_visible_project =
                has_row("projects p", "p.client_id", "c.id", &projects(sight, rows), rows);
            within(sight.access.client_reach(), has_visible_project)
        }
        _ => "FALSE".to_owned(),
    };
    format!("{}.company_id = $1 AND {reached}", root.alias)
}

/// Of `projects p`.
pub fn projects(sight: Sight, rows: Rows) -> String {
    let of = &sight.model[PROJECT];
    reached(sight, of, rows) + &conditions::narrowing(sight, of) + &conditions::answerable(of)
}

/// Of `clients c`.
pub fn clients(sight: Sight, rows: Rows) -> String {
    let of = &sight.model[CLIENT];
    reached(sight, of, rows) + &conditions::narrowing(sight, of) + &conditions::answerable(of)
}

/// A record is visible when its parent is, and its `read` rule holds.
pub fn records(sight: Sight, of: &Description, rows: Rows) -> String {
    records_in(sight, of, None, rows)
}

/// Of the records whose parent is each key. The parent is then looked at once, and not for each row.
pub(super) fn records_of_key(sight: Sight, of: &Description, parent: &Field) -> String {
    format!("{} AND {} = k.id", records_in(sight, of, Some("k.id"), Rows::One), parent.sql)
}

fn records_in(sight: Sight, of: &Description, parent_id: Option<&str>, rows: Rows) -> String {
    let mut rule = format!("{}.company_id = $1{}", of.alias, conditions::narrowing(sight, of));
    rule += &conditions::answerable(of);
    if let Some((field, parent)) = of.parent().filter(|(_, it)| !sees_all(sight, &sight.model[*it]))
    {
        let parent = &sight.model[parent];
        let visible = (parent.rule)(sight, parent, rows);
        rule += " AND ";
        rule +=
            &has_row(parent.from, parent.id().sql, parent_id.unwrap_or(field.sql), &visible, rows);
    }
    rule
}

/// Whether the rule of a project, a client or a record leaves out none of the company's rows.
pub(super) fn sees_all(sight: Sight, of: &Description) -> bool {
    sight.access.root_reach(of.name) == Some(Reach::All)
        && sight.model.chain(of.key).all(|it| conditions::narrowing(sight, it).is_empty())
}

/// Whether the caller can see the row of this type that a column of another refers to.
pub(super) fn refers_to_visible(sight: Sight, column: &str, target: &Description) -> String {
    let (from, id) = (target.from, target.id().sql);
    let visible = match target.key {
        USER => related_users(),
        _ if sees_all(sight, target) => return format!("{column} IS NOT NULL"),
        _ => (target.rule)(sight, target, Rows::One),
    };
    if !column.starts_with(&format!("{}.", target.alias)) {
        return has_row(from, id, column, &visible, Rows::One);
    }
    // A row may refer to its own type, whose alias would then hide it.
    let seen = has_row(from, id, "v.id", &visible, Rows::One);
    has_row(&format!("\"{}\" v", target.table), "v.id", column, &seen, Rows::One)
}

fn messages_in(sight: Sight, project: &str, rows: Rows) -> String {
    let visible = match conditions::narrowing(sight, &sight.model[PROJECT]).is_empty() {
        true => reaches_project(sight.access, project, rows),
        false => has_row("projects p", "p.id", project, &projects(sight, Rows::One), Rows::One),
    };
    format!("m.company_id = $1 AND m.project_id = {project} AND {visible}")
}

/// Of `messages m`, in the project of each key.
pub fn messages_of_key(sight: Sight) -> String {
    messages_in(sight, "k.id", Rows::Many)
}

/// Subqueries of `projects p`. Whoever sees a project sees all its messages.
pub const MESSAGE_COUNT: &str =
    "SELECT count(*) FROM messages m WHERE m.project_id = p.id AND m.company_id = $1";
pub const LAST_MESSAGE_AT: &str =
    "SELECT max(m.created_at) FROM messages m WHERE m.project_id = p.id AND m.company_id = $1";

/// Of `messages m` in no project.
pub fn unfiled_messages(access: &Access) -> String {
    let reached = within(access.inbox_reach(), "m.author_id = $2");
    format!("m.company_id = $1 AND m.project_id IS NULL AND {reached}")
}

/// Of `messages m` in no project, by the caller.
pub fn own_unfiled_messages(access: &Access) -> String {
    unfiled_messages(access) + " AND m.author_id = $2"
}

/// Of `messages m`.
pub fn messages(sight: Sight) -> String {
    format!(
        "(({}) OR ({}))",
        messages_in(sight, "m.project_id", Rows::One),
        unfiled_messages(sight.access)
    )
}

/// Of `messages m`: what `projects { messages }`, `inbox` and `viewer { unfiledMessages }` give
/// together. A policy that closes one of those closes its part here.
pub fn listed_messages(sight: Sight) -> String {
    let (access, project) = (sight.access, &sight.model[PROJECT]);
    let mut parts = Vec::new();
    if access.allows_operation("Query.projects") {
        let is_open = conditions::meeting(sight, project, access.policy.rule("Project.messages"));
        let listed = projects(sight, Rows::Many) + &is_open;
        parts.push(match is_open.is_empty() && sees_all(sight, project) {
            true => "m.project_id IS NOT NULL".to_owned(),
            false => has_row("projects p", "p.id", "m.project_id", &listed, Rows::Many),
        });
    }
    if access.allows_operation("Query.inbox") {
        parts.push(unfiled_messages(access));
    }
    if access.allows_operation("Query.viewer")
        && access.allows_field("Viewer.unfiledMessages", Facts::OWN_ROW)
    {
        parts.push(own_unfiled_messages(access));
    }
    let any = if parts.is_empty() { "FALSE".to_owned() } else { parts.join(") OR (") };
    format!("m.company_id = $1 AND (({any}))")
}

/// Of `invitations i`.
pub fn invitations(access: &Access) -> String {
    let reached = within(access.invitation_reach(), "FALSE");
    format!("i.company_id = $1 AND {reached} AND {}", declared::role(access, "i"))
}

/// Of `invitations i`, for the answer to sending one. A new company's is outside the active one.
pub const SENT_INVITATIONS: &str = "i.invited_by_id = $2";

/// Of `activity a`. Another's entry must not tell of a row that `read` could hide.
pub fn activity(sight: Sight) -> String {
    let access = sight.access;
    let is_whole = |of| access.reach_of_read_rules(sight.model[of].name) == Reach::All;
    let is_open = |of: &&Description| match of.key {
        _ if of.record.is_some() => access.type_reach(of.name) == Some(Reach::All),
        PROJECT | MESSAGE => is_whole(PROJECT),
        CLIENT => is_whole(CLIENT) && (access.client_reach() == Reach::All || is_whole(PROJECT)),
        _ => true,
    };
    let reached = match access.activity_reach() {
        Reach::All => {
            let open = sight.model.types().filter(is_open).map(|it| format!("'{}'", it.name));
            format!("(a.actor_id = $2 OR a.subject_type IN ({}))", Vec::from_iter(open).join(", "))
        }
        reach => within(reach, "a.actor_id = $2"),
    };
    format!("a.company_id = $1 AND {reached}")
}

/// Of `companies co`.
pub fn companies(access: &Access) -> String {
    if access.has(Permission::PlatformView) {
        declared::profile(access)
    } else {
        "co.id = $1".to_owned()
    }
}

/// Of `memberships ms`.
pub fn members(access: &Access) -> String {
    format!("ms.company_id = $1 AND {}", declared::role(access, "ms"))
}

/// Of `memberships ms` and `companies co`, in any company.
pub fn own_memberships(access: &Access) -> String {
    format!("ms.user_id = $2 AND ms.deactivated_at IS NULL AND {}", declared::role_anywhere(access))
}

/// Of `sessions s`.
pub const OWN_SESSIONS: &str = "s.user_id = $2";

const IS_MEMBER: &str =
    "EXISTS (SELECT 1 FROM memberships ms WHERE ms.user_id = u.id AND ms.company_id = $1)";

/// Of `users u`, reached through a relation.
pub fn related_users() -> String {
    format!("(u.id = $2 OR u.platform_role IS NOT NULL OR {IS_MEMBER})")
}

/// Of `users u`, asked for by id or in the platform's list.
pub fn users(access: &Access) -> String {
    match (access.has(Permission::PlatformView), access.member_reach()) {
        (true, _) => "TRUE".to_owned(),
        (false, Reach::All) => format!("(u.id = $2 OR {IS_MEMBER})"),
        (false, _) => "u.id = $2".to_owned(),
    }
}

/// Of `users u`, to pick from as an assignee, a responsible or a mention.
pub fn colleagues(access: &Access) -> String {
    format!(
        "EXISTS (SELECT 1 FROM memberships ms \
         WHERE ms.user_id = u.id AND {} AND ms.deactivated_at IS NULL)",
        members(access)
    )
}
