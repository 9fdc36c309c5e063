//! A role as a stand-in for a caller, and the fields that it can get to.

use std::collections::HashSet;
use std::sync::Arc;

use entity::{CompanyStatus, Named, PlatformRole, Profile, Role};

use crate::policy::{Access, Facts, FieldShape, Policy, Reach, Standing, Toggles};
use crate::suggest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Persona {
    Member(Role),
    Staff(PlatformRole),
}

impl Persona {
    pub fn all() -> impl Iterator<Item = Self> {
        Role::all().map(Self::Member).chain(PlatformRole::all().map(Self::Staff))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Member(role) => role.name(),
            Self::Staff(PlatformRole::Admin) => "platform_admin",
            Self::Staff(PlatformRole::Owner) => "platform_owner",
        }
    }

    pub fn parse(name: &str) -> Result<Self, String> {
        let known: Vec<_> = Self::all().map(Self::name).collect();
        Self::all()
            .find(|persona| persona.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| suggest::unknown("role", name, &known))
    }

    /// The profiles of the companies that it can act in.
    pub fn profiles(self) -> Vec<Profile> {
        match self {
            Self::Member(role) => vec![role.profile()],
            Self::Staff(_) => Profile::all().collect(),
        }
    }

    pub fn toggle_names(self, policy: &Policy) -> Vec<&str> {
        match self {
            Self::Member(role) => policy.role(role).toggles.keys().map(String::as_str).collect(),
            Self::Staff(_) => Vec::new(),
        }
    }

    /// Its access in an active company of each of its profiles.
    pub fn accesses(self, policy: &Arc<Policy>, toggles: &Toggles) -> Vec<Access> {
        let (role, platform_role) = match self {
            Self::Member(role) => (Some(role), None),
            Self::Staff(role) => (None, Some(role)),
        };
        let access = |profile| {
            let status = CompanyStatus::Active;
            let standing = Standing { profile, status, role, toggles: toggles.clone() };
            Access::signed_in(policy.clone(), platform_role, Some(standing))
        };
        self.profiles().into_iter().map(access).collect()
    }

    /// With every toggle on. Toggles only add, so this is the most that it could ever do.
    pub fn at_its_best(self, policy: &Arc<Policy>) -> Vec<Access> {
        let toggles = self.toggle_names(policy).into_iter().map(|name| (name.to_owned(), true));
        self.accesses(policy, &toggles.collect())
    }
}

/// Whether the caller may use an operation, or read a field on such a row if it can see any.
pub fn may_use(access: &Access, field: &FieldShape, row: Facts) -> bool {
    if access.policy.ground(&field.coordinate).is_some() {
        return access.allows_operation(&field.coordinate);
    }
    let row = if field.type_name() == "Viewer" { Facts::OWN_ROW } else { row };
    access.type_reach(field.type_name()) != Some(Reach::Nothing)
        && access.allows_field(&field.coordinate, row)
}

/// The caller's own row of a type. A membership of one's own may be managed too.
pub fn own_row(access: &Access) -> Facts {
    access.role().map_or(Facts::OWN_ROW, |role| access.member_facts(true, role))
}

/// The kinds of row that a rule can tell apart, each with its words.
pub fn kinds_of_row(access: &Access) -> Vec<(String, Facts)> {
    let managed = access.assignable_roles().into_iter();
    let managed = managed.map(|role| {
        (format!("of a member who is {}", role.name()), access.member_facts(false, role))
    });
    [("of their own".to_owned(), own_row(access))].into_iter().chain(managed).collect()
}

/// The fields that a persona could ever be given a value for, on some row.
pub fn usable_fields<'s>(
    persona: Persona,
    policy: &Arc<Policy>,
    schema: &'s [FieldShape],
) -> HashSet<&'s str> {
    let accesses = persona.at_its_best(policy);
    let usable = |field: &&FieldShape| {
        accesses.iter().any(|access| {
            let mut rows = kinds_of_row(access).into_iter().map(|(_, row)| row);
            let sees_result = access.type_reach(&field.returns) != Some(Reach::Nothing);
            (sees_result || !field.nullable || field.type_name() == "Mutation")
                && rows.any(|row| may_use(access, field, row))
        })
    };
    schema.iter().filter(usable).map(|field| field.coordinate.as_str()).collect()
}
