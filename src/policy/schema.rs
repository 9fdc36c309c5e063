//! What the policy knows of the API, and no policy file can change: what each operation acts on,
//! and which fields it sets.

use std::sync::Arc;

use super::{Act, CALLER, Condition, RowRule, Rule, Testable};

/// A field of the schema, as the policy is held against it.
pub struct FieldShape {
    /// `Type.field`.
    pub coordinate: String,
    pub nullable: bool,
    /// The name of its type, without list or non-null marks.
    pub returns: String,
    /// The fields whose value it gives away. Their rules hold for it too.
    pub gives_away: Vec<&'static str>,
    /// The record whose page, totals or change it gives, or is a part of.
    pub serves: Option<&'static str>,
    /// Of the type that has it.
    pub parent: TypeShape,
    pub provenance: Provenance,
    /// Whether an input can set it.
    pub is_input: bool,
    /// For a mutation, the type whose `[rows.…]` hold for it.
    pub acts: Option<(&'static str, Act)>,
    /// The service that resolves it.
    pub calls: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Provenance {
    BuiltIn,
    /// A model file names it.
    Declared,
    /// It follows from what a model file names, and needs no rule.
    Generated,
}

/// What a type's description says of its rows.
#[derive(Clone, Copy, Default)]
pub struct TypeShape {
    /// Empty for a type that has no description.
    pub name: &'static str,
    pub rule: Option<&'static RowRule>,
    pub looked_up_by: Option<&'static str>,
    /// Whether `self` means anything in a rule for its fields.
    pub has_owner: bool,
    /// Likewise for `manages`.
    pub has_manager: bool,
    /// Whether `[rows.…]` and `where` apply to it.
    pub has_row_rules: bool,
    pub is_record: bool,
    pub testable: &'static [Testable],
    /// The fields that every create has to set.
    pub needed: &'static [&'static str],
    /// A record's field for its parent, with that one's type.
    pub above: Option<(&'static str, &'static TypeShape)>,
    /// Its declared references, other than to users.
    pub references: &'static [Reference],
    pub unique: &'static [UniqueKey],
}

pub struct Reference {
    pub name: &'static str,
    pub coordinate: &'static str,
    pub to: &'static str,
    pub is_required: bool,
}

pub struct UniqueKey {
    /// Each as `Type.field`.
    pub fields: Vec<&'static str>,
    pub within_company: bool,
}

impl TypeShape {
    /// That a record's creator is in this state. For the caller, that is `self`.
    pub fn created_by(&self, state: &'static str) -> Rule {
        let creator = self.testable.iter().find(|it| it.name == "createdBy");
        let written = if state == CALLER { "self" } else { "not self" }.to_owned();
        let condition = |field| Condition { field, among: vec![state], written };
        creator.map(condition).map_or(Rule::Nobody, |it| Rule::Where(Arc::new(it)))
    }

    /// Itself, and then its parents.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| Some(it.above?.1))
    }

    /// Whether a word means anything in a rule for this type's fields.
    pub(super) fn gives_meaning_to(&self, word: &Rule) -> bool {
        match word {
            Rule::Own => self.has_owner,
            Rule::Manages => self.has_manager,
            _ => true,
        }
    }
}

impl FieldShape {
    pub fn type_name(&self) -> &str {
        self.coordinate.split('.').next().unwrap_or_default()
    }

    /// Whether it is a mutation whose caller must manage the role of its target.
    pub fn acts_on_a_role(&self) -> bool {
        matches!(
            self.coordinate.strip_prefix("Mutation."),
            Some(
                "inviteMember"
                    | "resendInvitation"
                    | "deleteInvitation"
                    | "changeMemberRole"
                    | "setMemberToggle"
                    | "setHourlyRate"
                    | "deactivateMember"
                    | "reactivateMember"
                    | "removeMember"
            )
        )
    }
}

/// What an operation acts on. A rule adds to what this asks for, and cannot take from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// Needs no caller.
    Public,
    /// Needs a signed-in caller.
    Account,
    /// Needs an active company, and for a mutation one that can be written to.
    Company,
    /// Needs a signed-in caller, and is never concealed.
    Platform,
}

impl Ground {
    /// A service has no account and no membership.
    pub(super) fn is_for_services(self, operation: &str) -> bool {
        operation == "Query.node" || (self == Self::Company && operation != "Mutation.leaveCompany")
    }

    /// `None` for a field that is not an operation.
    pub(super) fn of(coordinate: &str) -> Option<Self> {
        let ("Query" | "Mutation" | "Subscription", name) = coordinate.split_once('.')? else {
            return None;
        };
        Some(match name {
            "signIn"
            | "requestPasswordReset"
            | "resetPassword"
            | "invitationPreview"
            | "acceptInvitation" => Self::Public,
            "viewer" | "node" | "signOut" | "changePassword" | "updateOwnUser"
            | "switchCompany" | "viewerChanged" | "endSession" | "endOtherSessions"
            | "requestEmailChange" | "confirmEmailChange" => Self::Account,
            "companies" | "users" | "createCompany" | "setCompanyStatus" | "setPlatformRole"
            | "deleteUser" => Self::Platform,
            _ => Self::Company,
        })
    }
}

/// The fields that this operation sets or reads on one row, whatever its input.
pub(super) fn touched_by(coordinate: &str) -> &'static [&'static str] {
    match coordinate {
        "Query.projectDraft" | "Mutation.postMessage" | "Mutation.editMessage" => &["Message.body"],
        "Mutation.postPhoto" | "Mutation.postVoiceMessage" => &["Message.attachment"],
        "Mutation.assignProjectMember" | "Mutation.unassignProjectMember" => &["Project.members"],
        "Mutation.confirmMessageAssignment"
        | "Mutation.assignMessageToProject"
        | "Mutation.createProjectAndAssignMessage" => &["Message.project"],
        "Mutation.setTranscript" => &["Message.status"],
        "Mutation.setProjectStatus" => &["Project.status"],
        "Mutation.inviteMember" => &["Invitation.email", "Invitation.role"],
        "Mutation.changeMemberRole" => &["Member.role"],
        "Mutation.renameCompany" => &["Company.name"],
        "Mutation.setCompanyStatus" => &["Company.status"],
        "Mutation.setMemberToggle" => &["Member.toggles"],
        "Mutation.setHourlyRate" => &["Member.hourlyRateCents"],
        "Mutation.deactivateMember" | "Mutation.reactivateMember" => &["Member.deactivatedAt"],
        "Mutation.configurePortal" => &["Company.portal", "PortalSettings.welcomeText"],
        "Mutation.requestEmailChange" | "Mutation.confirmEmailChange" => &["User.email"],
        "Mutation.setPlatformRole" => &["User.platformRole"],
        _ => &[],
    }
}
