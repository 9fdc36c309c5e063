//! The tables of the access rules, and an overlay that changes some of their entries.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::declared::{Declared, Place, entry};

pub(super) type Name = &'static str;

pub const PROFILES: [Name; 3] = ["trades", "dispatch", "firm"];

pub const COMPANY_PERMISSIONS: [Name; 25] = [
    "project:view_assigned",
    "project:view_all",
    "project:view_internal",
    "project:create",
    "project:edit",
    "project:delete",
    "client:view_all",
    "client:create",
    "client:edit",
    "client:delete",
    "message:post",
    "message:mention",
    "message:delete",
    "voice:record",
    "voice:confirm_assignment",
    "photo:upload",
    "inbox:view",
    "inbox:assign",
    "team:invite",
    "team:manage",
    "team:grant",
    "activity:view_own",
    "activity:view_all",
    "company:edit",
    "portal:configure",
];
pub const PLATFORM_PERMISSIONS: [Name; 3] = ["platform:view", "platform:manage", "user:delete"];

/// The toggles of a manager, in whichever profile, as (name, default, permissions).
pub const TOGGLES: [(Name, bool, &[Name]); 3] = [
    ("manage_team", false, &["team:invite", "team:manage"]),
    ("view_activity", true, &["activity:view_all"]),
    ("configure_portal", false, &["portal:configure"]),
];

/// Least first.
pub fn built_in_roles(profile: &str) -> &'static [Name] {
    match profile {
        "trades" => &["monteur", "meister", "buero"],
        "dispatch" => &["viewer", "dispatch", "admin"],
        "firm" => &["worker", "manager", "owner"],
        _ => &[],
    }
}

pub fn built_in_grants(role: &str) -> Vec<Name> {
    let holds = |permission: &Name| match *permission {
        "project:view_assigned" => true,
        "project:view_all" | "project:view_internal" | "client:view_all" => {
            !matches!(role, "monteur" | "worker")
        }
        "message:post" | "voice:record" | "voice:confirm_assignment" | "photo:upload" => {
            role != "viewer"
        }
        "team:invite" | "team:manage" | "activity:view_all" => {
            matches!(role, "meister" | "buero" | "admin" | "owner")
        }
        "team:grant" | "portal:configure" => role == "owner",
        "activity:view_own" => role != "manager",
        "company:edit" => !matches!(role, "monteur" | "viewer" | "worker" | "manager"),
        _ => !matches!(role, "monteur" | "viewer" | "worker"),
    };
    COMPANY_PERMISSIONS.into_iter().filter(holds).collect()
}

/// Open for any other name.
fn mutation_rule(mutation: &str) -> Rule {
    let words = |words: &[Name]| words.iter().copied().map(Rule::Word).collect();
    Rule::All(words(match mutation {
        "createProject" => &["project:create"],
        "updateProject" | "setProjectStatus" | "assignProjectMember" | "unassignProjectMember" => {
            &["project:edit"]
        }
        "deleteProject" => &["project:delete"],
        "createClient" => &["client:create"],
        "updateClient" => &["client:edit"],
        "deleteClient" => &["client:delete"],
        "postMessage" => &["message:post"],
        "postVoiceMessage" => &["voice:record"],
        "postPhoto" => &["photo:upload"],
        "editMessage" => {
            return Rule::Any(words(&["message:post", "voice:record", "photo:upload"]));
        }
        "setTranscript" => return Rule::Any(words(&["voice:record", "inbox:assign"])),
        "confirmMessageAssignment" => &["voice:confirm_assignment"],
        "assignMessageToProject" => &["inbox:assign"],
        "createProjectAndAssignMessage" => &["project:create", "inbox:assign"],
        "inviteMember" | "resendInvitation" | "deleteInvitation" => &["team:invite"],
        "changeMemberRole" | "setHourlyRate" | "deactivateMember" | "reactivateMember"
        | "removeMember" => &["team:manage"],
        "setMemberToggle" => &["team:grant"],
        "renameCompany" => &["company:edit"],
        "configurePortal" => &["portal:configure"],
        "createCompany" | "setCompanyStatus" | "setPlatformRole" => &["platform:manage"],
        "deleteUser" => &["user:delete"],
        _ => &[],
    }))
}

#[derive(Clone)]
pub enum Rule {
    Word(Name),
    Any(Vec<Rule>),
    All(Vec<Rule>),
}

impl Rule {
    pub fn holds(&self, word_holds: &impl Fn(Name) -> bool) -> bool {
        match self {
            Self::Word(word) => word_holds(word),
            Self::Any(rules) => rules.iter().any(|rule| rule.holds(word_holds)),
            Self::All(rules) => rules.iter().all(|rule| rule.holds(word_holds)),
        }
    }

    fn to_json(&self) -> Value {
        match self {
            Self::Word(word) => json!(word),
            Self::Any(rules) => json!({ "any": Value::from_iter(rules.iter().map(Self::to_json)) }),
            Self::All(rules) => json!({ "all": Value::from_iter(rules.iter().map(Self::to_json)) }),
        }
    }
}

#[derive(Clone)]
pub struct Toggle {
    pub default: bool,
    pub permissions: Vec<Name>,
}

/// Its methods give the overlay's entry where it has one, and otherwise the built-in one.
#[derive(Default)]
pub struct Overlay {
    pub declared: Declared,
    pub grants: BTreeMap<Place, Vec<Name>>,
    pub manages: BTreeMap<Place, Vec<Name>>,
    pub toggles: BTreeMap<Name, Toggle>,
    pub concealed: BTreeMap<Name, bool>,
    /// By `Type.field`.
    pub rules: BTreeMap<String, Rule>,
}

impl Overlay {
    pub(super) fn managed_by(&self, profile: &str, role: &str) -> Vec<Name> {
        entry(&self.manages, profile, role).cloned().unwrap_or_else(|| match role {
            _ if !built_in_roles(profile).contains(&role) => Vec::new(),
            "meister" | "buero" | "admin" | "owner" => built_in_roles(profile).into(),
            "manager" => vec!["worker"],
            _ => Vec::new(),
        })
    }

    /// A member's toggles, as (name, whether it is on, permissions).
    pub(super) fn toggles_of(&self, member: &Value) -> Vec<(Name, bool, Vec<Name>)> {
        let toggles = TOGGLES.into_iter().filter(|_| member["role"] == "manager");
        let state = |(name, default, permissions): (Name, bool, &[Name])| {
            let built_in = Toggle { default, permissions: permissions.into() };
            let toggle = self.toggles.get(name).cloned().unwrap_or(built_in);
            let enabled = member["toggles"][name].as_bool().unwrap_or(toggle.default);
            (name, enabled, toggle.permissions)
        };
        toggles.map(state).collect()
    }

    pub(super) fn conceals(&self, profile: &str) -> bool {
        self.concealed.get(profile).copied().unwrap_or(profile == "firm")
    }

    pub(super) fn rule(&self, coordinate: &str) -> Rule {
        if let Some(rule) = self.rules.get(coordinate) {
            return rule.clone();
        }
        let any_of: &[Name] = match coordinate {
            "Project.budgetCents" | "Project.internalNotes" => &["project:view_internal"],
            "Client.taxId" => &["client:edit"],
            "User.email" | "User.phone" => &["self", "team:manage", "platform:view"],
            "User.platformRole" => &["self", "platform:view"],
            "Member.toggles" | "Member.hourlyRateCents" => &["self", "manages"],
            "Activity.note" | "Query.members" | "Query.member" => &["team:manage"],
            "Subscription.teamChanged" => &["team:manage", "team:invite"],
            "Company.portal" => &["portal:configure"],
            "Query.inbox" | "Query.projectDraft" => &["inbox:view"],
            "Query.colleagues" => &["project:edit", "message:mention"],
            "Query.invitations" => &["team:invite"],
            "Query.activity" => &["activity:view_all", "activity:view_own"],
            "Query.companies" | "Query.users" => &["platform:view"],
            _ => return mutation_rule(coordinate.strip_prefix("Mutation.").unwrap_or_default()),
        };
        Rule::Any(any_of.iter().copied().map(Rule::Word).collect())
    }

    /// The file for `--policy`.
    pub fn to_toml(&self) -> String {
        let mut file = json!({});
        self.declared.write(&mut file);
        for (profile, concealed) in &self.concealed {
            file["profiles"][profile]["refusals"] =
                json!(if *concealed { "concealed" } else { "explained" });
        }
        for (key, lists) in [("permissions", &self.grants), ("manages", &self.manages)] {
            for ((profile, role), list) in lists {
                file["profiles"][profile]["roles"][role][key] = json!(list);
            }
        }
        for (name, toggle) in &self.toggles {
            file["profiles"]["firm"]["roles"]["manager"]["toggles"][name] =
                json!({ "default": toggle.default, "permissions": toggle.permissions });
        }
        for (profile, _) in self.declared.roles.iter().filter(|(_, role)| *role == "manager") {
            for (name, default, permissions) in TOGGLES {
                let usual = Toggle { default, permissions: permissions.into() };
                let toggle = self.toggles.get(name).unwrap_or(&usual);
                file["profiles"][profile]["roles"]["manager"]["toggles"][name] =
                    json!({ "default": toggle.default, "permissions": toggle.permissions });
            }
        }
        for (coordinate, rule) in &self.rules {
            let (type_name, field) = coordinate.split_once('.').unwrap();
            file["fields"][type_name][field] = rule.to_json();
        }
        toml::to_string(&file).unwrap()
    }
}
