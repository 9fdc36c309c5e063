//! What a mutation does to a world, or why it is refused. The activity log is left out.

mod account;
mod messages;
mod team;
mod work;

use serde_json::{Value, json};

use super::Sight;
use super::sight::is_active;
use crate::properties::world::{Actor, World, items, text};

pub use account::{address_token, next_address, reset_token};

const PUBLIC: [&str; 4] = ["signIn", "requestPasswordReset", "resetPassword", "acceptInvitation"];
const ACCOUNT: [&str; 8] = [
    "endSession",
    "endOtherSessions",
    "requestEmailChange",
    "confirmEmailChange",
    "signOut",
    "changePassword",
    "updateOwnUser",
    "switchCompany",
];
const PLATFORM: [&str; 4] = ["createCompany", "setCompanyStatus", "setPlatformRole", "deleteUser"];

type Checked<T = ()> = Result<T, &'static str>;

/// A mutation as it is sent, with stand-ins for the ids and the time that the server will make up.
pub struct Write {
    pub name: String,
    pub arguments: Value,
    pub new_ids: [String; 2],
    pub now: String,
}

#[derive(Default)]
pub struct Effect {
    stored: Vec<Value>,
    deleted: Vec<Value>,
    pub(super) result: Value,
    /// Whether the result is a row that is null unless the caller can see it afterwards.
    pub(super) is_looked_up: bool,
    /// Whose rights the answer is read with, if not the caller's.
    pub reader: Option<Actor>,
    /// The user whose session ends.
    pub signs_out: Value,
}

impl Effect {
    fn returning(result: impl Into<Value>) -> Self {
        Self { result: result.into(), ..Self::default() }
    }

    fn storing(row: Value) -> Self {
        Self { stored: vec![row.clone()], is_looked_up: true, ..Self::returning(row) }
    }

    fn deleting(rows: Vec<&Value>, result: &Value) -> Self {
        Self { deleted: rows.into_iter().cloned().collect(), ..Self::returning(result.clone()) }
    }

    pub fn applied_to(&self, world: &World) -> World {
        let mut world = world.clone();
        for row in self.deleted.iter().chain(&self.stored) {
            world.remove(row);
        }
        self.stored.iter().for_each(|row| world.add(row.clone()));
        world
    }
}

struct Attempt<'a> {
    sight: &'a Sight<'a>,
    write: &'a Write,
    arguments: &'a Value,
}

impl Write {
    /// The effect, or the code of the refusal.
    pub fn attempt(&self, sight: &Sight) -> Checked<Effect> {
        let (attempt, name) =
            (Attempt { sight, write: self, arguments: &self.arguments }, &*self.name);
        let parts = [Attempt::account, Attempt::team, Attempt::work, Attempt::messages];
        let outcome = attempt.admit().and_then(|()| {
            let known = parts.iter().find_map(|part| part(&attempt, name));
            known.unwrap_or_else(|| panic!("the model does not know Mutation.{name}"))
        });
        let is_concealed = self.can_conceal() && !PUBLIC.contains(&name) && sight.conceals();
        outcome.map_err(|code| if code == "FORBIDDEN" && is_concealed { "NOT_FOUND" } else { code })
    }

    pub(super) fn can_conceal(&self) -> bool {
        !PLATFORM.contains(&self.name.as_str())
    }
}

impl<'a> Attempt<'a> {
    /// The checks that come before any look-up.
    fn admit(&self) -> Checked {
        let (sight, name) = (self.sight, self.write.name.as_str());
        if PUBLIC.contains(&name) {
            return Ok(());
        }
        let in_company = !ACCOUNT.contains(&name) && !PLATFORM.contains(&name);
        require(!sight.user.is_null(), "UNAUTHENTICATED")?;
        require(!in_company || !sight.company.is_null(), "NO_ACTIVE_COMPANY")?;
        let mentions = !items(&self.arguments["input"]["mentionIds"]).is_empty();
        let allowed = sight.may("Mutation", name, &Value::Null)
            && self.fields_set().iter().all(|field| sight.may_on_some_row(field))
            && (!mentions || sight.has("message:mention"));
        require(allowed, "FORBIDDEN")?;
        require(!in_company || sight.can_write(), "COMPANY_READ_ONLY")
    }

    /// The fields that the mutation sets or clears, as `Type.field`.
    fn fields_set(&self) -> Vec<String> {
        let given = self.arguments.get("input").unwrap_or(self.arguments);
        // As (argument, field). In an update, null sets a field too.
        let if_named = |ty: &str, pairs: &[(&str, &str)]| -> Vec<String> {
            let sets = |name: &str| match given.get(name) {
                None => false,
                Some(value) if name.ends_with("Ids") => !items(value).is_empty(),
                Some(value) => ty != "Message" || !value.is_null(),
            };
            let named = pairs.iter().filter(|(name, _)| sets(name));
            named.map(|(_, field)| format!("{ty}.{field}")).collect()
        };
        let message = || if_named("Message", &messages::FIELDS);
        let (always, named): (&[&str], _) = match self.write.name.as_str() {
            "createProject" | "updateProject" => (&[], if_named("Project", &work::PROJECT)),
            "createProjectAndAssignMessage" => {
                (&["Message.project"], if_named("Project", &work::PROJECT))
            }
            "createClient" | "updateClient" => (&[], if_named("Client", &work::CLIENT)),
            "updateOwnUser" => (&[], if_named("User", &[("phone", "phone")])),
            "postPhoto" | "postVoiceMessage" => (&["Message.attachment"], message()),
            "postMessage"
            | "editMessage"
            | "setTranscript"
            | "confirmMessageAssignment"
            | "assignMessageToProject" => (&[], message()),
            "assignProjectMember" | "unassignProjectMember" => (&["Project.members"], vec![]),
            "setMemberToggle" => (&["Member.toggles"], vec![]),
            "setHourlyRate" => (&["Member.hourlyRateCents"], vec![]),
            "deactivateMember" | "reactivateMember" => (&["Member.deactivatedAt"], vec![]),
            "configurePortal" => (&["Company.portal", "PortalSettings.welcomeText"], vec![]),
            "requestEmailChange" | "confirmEmailChange" => (&["User.email"], vec![]),
            "setPlatformRole" => (&["User.platformRole"], vec![]),
            _ => (&[], vec![]),
        };
        always.iter().map(ToString::to_string).chain(named).collect()
    }

    fn visible(&self, kind: &str, id: &Value) -> Checked<&'a Value> {
        self.sight.by_id(kind, id).ok_or("NOT_FOUND")
    }

    /// The ids, each once, if all are active members'.
    fn colleagues(&self, ids: &[Value]) -> Checked<Vec<Value>> {
        let mut unique = Vec::new();
        for id in ids {
            require(self.sight.membership(id).is_some_and(is_active), "NOT_FOUND")?;
            if !unique.contains(id) {
                unique.push(id.clone());
            }
        }
        Ok(unique)
    }

    /// A row of the active company that has yet to be given its values.
    fn new_row(&self, kind: &str) -> Value {
        let Write { new_ids: [id, _], now, .. } = self.write;
        let company_id = &self.sight.company["id"];
        json!({ "type": kind, "id": id, "companyId": company_id, "createdAt": now, "updatedAt": now })
    }

    /// The row with these values, which must be valid. It is unchanged if it had them already.
    fn revised(&self, row: &Value, values: &Value) -> Checked<Value> {
        let mut row = row.clone();
        for (column, value) in values.as_object().unwrap() {
            let value = valid(column, value)?;
            if row[column] != value {
                row[column] = value;
                row["updatedAt"] = json!(self.write.now);
            }
        }
        Ok(row)
    }
}

fn require(holds: bool, code: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(code) }
}

/// The value as it is stored. Knows just the faults that generated input has.
fn valid(column: &str, value: &Value) -> Checked<Value> {
    let string = value.as_str();
    let is_valid = match column {
        "name" => string.is_some_and(|name| !name.trim().is_empty()),
        "email" => string.is_none_or(|address| address.contains('@')),
        "password" => string.is_some_and(|password| password.len() >= 10),
        _ => value.as_i64().is_none_or(|cents| cents >= 0),
    };
    require(is_valid && !string.is_some_and(|text| text.contains('\0')), "BAD_USER_INPUT")?;
    Ok(match column {
        "name" => json!(text(value).trim()),
        "status" | "role" | "profile" | "platformRole" => json!(string.map(str::to_lowercase)),
        _ => value.clone(),
    })
}
