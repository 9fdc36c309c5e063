//! Sends the queued mail, away from any request. A mail stays queued until a server has taken it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::error::Result;
use crate::store::Store;
use crate::store::queues::QueuedMail;

const SEND_TIMEOUT: Duration = Duration::from_secs(20);
/// If an instance dies while sending, another takes the mail after this long.
const LEASE: Duration = Duration::from_secs(60);
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// How often to look for retries and for what other instances queued.
const POLL: Duration = Duration::from_secs(1);

pub struct Courier {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

impl Courier {
    pub fn new(smtp_url: &str, from: &str) -> anyhow::Result<Self> {
        let transport = AsyncSmtpTransport::<Tokio1Executor>::from_url(smtp_url);
        Ok(Self {
            transport: transport
                .context("--smtp-url is not a usable smtp:// or smtps:// URL")?
                .build(),
            from: from.parse().context("--mail-from is not a mail address")?,
        })
    }

    /// Finishes the mail in hand before it stops, so that it is not sent twice.
    pub async fn run(self, store: Arc<Store>, stop: CancellationToken) {
        while !stop.is_cancelled() {
            match self.deliver_next(&store).await {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => tracing::debug!("the mail queue cannot be read: {error}"),
            }
            tokio::select! {
                () = store.mail_queued.notified() => {}
                () = sleep(POLL) => {}
                () = stop.cancelled() => {}
            }
        }
    }

    /// Returns whether a mail was due.
    async fn deliver_next(&self, store: &Store) -> Result<bool> {
        let Some(mail) = store.claim_mail(LEASE).await? else { return Ok(false) };
        match self.send(&mail).await {
            Ok(()) => store.forget_mail(mail.id).await?,
            Err(cause) => {
                let wait = Duration::from_secs(1 << mail.attempts.clamp(0, 10)).min(LONGEST_WAIT);
                tracing::warn!(mail = %mail.id, "a mail was not sent ({cause}); next try in {wait:?}");
                store.retry_mail(mail.id, wait).await?;
            }
        }
        Ok(true)
    }

    async fn send(&self, mail: &QueuedMail) -> Result<(), String> {
        let recipient = mail.recipient.parse().map_err(|_| "its address is unusable")?;
        let message = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, recipient))
            // The same on every try, so that a mailbox can drop a double.
            .message_id(Some(format!("<{}@{}>", mail.id, self.from.email.domain())))
            .subject(super::one_line(&mail.subject))
            .header(ContentType::TEXT_PLAIN)
            .body(mail.body.clone())
            .map_err(|_| "it cannot be encoded")?;
        let sent = timeout(SEND_TIMEOUT, self.transport.send(message)).await;
        // A server's own words often quote the address, which has no place in the log.
        sent.map_err(|_| "the server took too long")?.map(drop).map_err(|error| {
            match error.status() {
                Some(code) => format!("the server answered {code}"),
                None => error.to_string(),
            }
        })
    }
}
