//! What mails say. They are plain text, so a name can never become markup.

mod courier;

use anyhow::ensure;
use entity::company;

use crate::policy::{Language, Policy, Text};
pub use courier::Courier;

pub struct Letter {
    pub subject: String,
    pub body: String,
}

/// The front end's pages that mails lead to, each with a place for the token.
pub struct Links {
    invitation: String,
    reset: String,
}

impl Links {
    pub fn new(
        public_url: &url::Url,
        invitation_path: &str,
        reset_path: &str,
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
        })
    }

    pub fn invitation(&self, policy: &Policy, company: &company::Model, token: &str) -> Letter {
        let language = policy.profile(company.profile).language;
        let (link, name) = (self.invitation.replace("{token}", token), one_line(&company.name));
        // The name goes in last, so that nothing in it is taken for a placeholder.
        let fill =
            |text| policy.text(text, language).replace("{link}", &link).replace("{company}", &name);
        Letter { subject: fill(Text::InvitationSubject), body: fill(Text::InvitationBody) }
    }

    pub fn password_reset(&self, policy: &Policy, language: Language, token: &str) -> Letter {
        let link = self.reset.replace("{token}", token);
        let fill = |text| policy.text(text, language).replace("{link}", &link);
        Letter { subject: fill(Text::ResetSubject), body: fill(Text::ResetBody) }
    }
}

fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
