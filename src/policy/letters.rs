//! What mails say. They are plain text, so a name can never become markup.

use anyhow::ensure;
use serde::{Deserialize, Serialize};

use super::{Language, Policy, RolePolicy, Text};

#[derive(Serialize, Deserialize)]
pub struct Letter {
    pub subject: String,
    pub body: String,
}

/// The front end's pages that mails lead to, each with a place for the token.
pub struct Links {
    invitation: String,
    reset: String,
    confirm_email: String,
}

impl Links {
    pub fn new(
        public_url: &url::Url,
        invitation_path: &str,
        reset_path: &str,
        confirm_email_path: &str,
    ) -> anyhow::Result<Self> {
        ensure!(
            public_url.scheme().starts_with("http"),
            "--public-url starts with https:// or http://"
        );
        let link = |flag: &str, path: &str| {
            ensure!(
                path.starts_with('/') && path.contains("{token}"),
                "{flag} starts with / and holds {{token}}"
            );
            Ok(format!("{}{path}", public_url.as_str().trim_end_matches('/')))
        };
        Ok(Self {
            invitation: link("--invitation-path", invitation_path)?,
            reset: link("--reset-path", reset_path)?,
            confirm_email: link("--confirm-email-path", confirm_email_path)?,
        })
    }

    pub fn invitation(
        &self,
        policy: &Policy,
        language: Language,
        company: &str,
        inviter: &str,
        role: &RolePolicy,
        token: &str,
    ) -> Letter {
        let values = [
            ("{link}", self.invitation.replace("{token}", token)),
            ("{company}", one_line(company)),
            ("{inviter}", one_line(inviter)),
            ("{role}", one_line(role.label.get(language))),
        ];
        Letter::of(policy, language, [Text::InvitationSubject, Text::InvitationBody], &values)
    }

    pub fn password_reset(&self, policy: &Policy, language: Language, token: &str) -> Letter {
        let values = [("{link}", self.reset.replace("{token}", token))];
        Letter::of(policy, language, [Text::ResetSubject, Text::ResetBody], &values)
    }

    pub fn confirm_email(
        &self,
        policy: &Policy,
        language: Language,
        address: &str,
        token: &str,
    ) -> Letter {
        let values = [
            ("{link}", self.confirm_email.replace("{token}", token)),
            ("{address}", one_line(address)),
        ];
        Letter::of(policy, language, [Text::ConfirmEmailSubject, Text::ConfirmEmailBody], &values)
    }
}

impl Letter {
    fn of(
        policy: &Policy,
        language: Language,
        texts: [Text; 2],
        values: &[(&str, String)],
    ) -> Self {
        let [subject, body] = texts.map(|text| fill(policy.text(text, language), values));
        Self { subject, body }
    }

    pub fn email_changed(policy: &Policy, language: Language, new_address: &str) -> Self {
        let values = [("{address}", one_line(new_address))];
        Self::of(policy, language, [Text::EmailChangedSubject, Text::EmailChangedBody], &values)
    }

    pub fn subject_line(&self) -> String {
        one_line(&self.subject)
    }
}

/// A value is never searched again, so nothing in a name is taken for a placeholder.
fn fill(text: &str, values: &[(&str, String)]) -> String {
    let [(placeholder, value), others @ ..] = values else { return text.to_owned() };
    text.split(placeholder).map(|part| fill(part, others)).collect::<Vec<_>>().join(value)
}

fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
