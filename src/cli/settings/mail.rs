//! The mail server, and the pages that mails lead to.

use std::time::Duration;

use anyhow::{Context, Result};
use url::Url;

use crate::mail::{Courier, MailServer};
use crate::policy::Links;
use crate::store::jobs::Pace;

#[derive(clap::Args)]
#[command(next_help_heading = "Mail")]
pub struct Mail {
    /// Send mail through this server, as smtps://USER:PASSWORD@HOST
    #[arg(long, value_name = "URL", requires = "public_url")]
    smtp_url: Option<String>,
    /// Where the front end is, for the links in mails
    #[arg(long, value_name = "URL")]
    public_url: Option<Url>,
    /// The sender. Without it, noreply at the host of the public URL
    #[arg(long, value_name = "ADDRESS")]
    mail_from: Option<String>,
    /// The front end's page for an invitation
    #[arg(long, value_name = "PATH", default_value = "/invite/{token}")]
    invitation_path: String,
    /// The front end's page for a password reset
    #[arg(long, value_name = "PATH", default_value = "/reset-password/{token}")]
    reset_path: String,
    /// The front end's page for confirming a new address
    #[arg(long, value_name = "PATH", default_value = "/confirm-email/{token}")]
    confirm_email_path: String,
    /// Invitations a minute that go out for one company; more wait. 0 is off
    #[arg(long, value_name = "N", default_value = "60")]
    company_mail_rate: u32,
    /// Invitations an hour that go from one company to one address; more wait. 0 is off
    #[arg(long, value_name = "N", default_value = "5")]
    recipient_mail_rate: u32,
}

impl Mail {
    /// `None` if no mail server is set.
    pub fn open(&self) -> Result<Option<(Courier, Links)>> {
        let Some((smtp_url, public_url)) = self.smtp_url.as_ref().zip(self.public_url.as_ref())
        else {
            return Ok(None);
        };
        let links = Links::new(
            public_url,
            &self.invitation_path,
            &self.reset_path,
            &self.confirm_email_path,
        )?;
        let own_host = public_url.host().context("--public-url names no host")?;
        let usual_sender = || format!("noreply@{}", public_url.domain().unwrap_or("localhost"));
        let courier = Courier::new(
            MailServer::new(smtp_url, own_host).context("--smtp-url cannot be used")?,
            &self.mail_from.clone().unwrap_or_else(usual_sender),
            Pace::of(self.company_mail_rate, Duration::from_secs(60)),
            Pace::of(self.recipient_mail_rate, Duration::from_secs(3600)),
        )?;
        Ok(Some((courier, links)))
    }
}
