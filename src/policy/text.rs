//! The texts that reach people, and the languages that they exist in.

use strum_macros::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Language {
    De,
    Fr,
    En,
}

/// One text in every language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Translations(pub(super) [String; 3]);

impl Translations {
    pub fn get(&self, language: Language) -> &str {
        &self.0[language as usize]
    }
}

/// A key of the policy's `[texts]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Text {
    NoAccess,
    NoAssignedProjects,
    NoProjects,
    Unauthenticated,
    WrongCredentials,
    NoActiveCompany,
    Forbidden,
    CompanyReadOnly,
    NotFound,
    LastAdmin,
    Conflict,
    TooManyAttempts,
    Unavailable,
    Internal,
    Required,
    InvalidName,
    TooLong,
    InvalidCharacter,
    InvalidEmail,
    InvalidAmount,
    InvalidDate,
    InvalidTime,
    InvalidPassword,
    WrongPassword,
    InvalidChoice,
    InvalidPage,
    InvalidCursor,
    InvalidPhoto,
    InvalidAudio,
    InvalidFile,
    OutOfRange,
    OverLength,
    InvitationSubject,
    InvitationBody,
    ResetSubject,
    ResetBody,
    ConfirmEmailSubject,
    ConfirmEmailBody,
    EmailChangedSubject,
    EmailChangedBody,
}

impl Text {
    /// What is filled in, if it is part of a mail.
    pub(super) fn placeholders(self) -> Option<&'static [&'static str]> {
        match self {
            Self::InvitationSubject | Self::InvitationBody => {
                Some(&["{link}", "{company}", "{inviter}", "{role}"])
            }
            Self::ResetSubject | Self::ResetBody => Some(&["{link}"]),
            Self::ConfirmEmailSubject | Self::ConfirmEmailBody => Some(&["{link}", "{address}"]),
            Self::EmailChangedSubject | Self::EmailChangedBody => Some(&["{address}"]),
            _ => None,
        }
    }
}
