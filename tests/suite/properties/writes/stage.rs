//! One server of a scene: it takes the mutations, and collects what the actor hears of each.

use std::time::Duration;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::cast::{BACKSTAGE, STAGEHAND, stagehand};
use crate::company::mail_server::MailServer;
use crate::properties::case::{Case, sign_in};
use crate::properties::generate::Query;
use crate::properties::model::{News, address_token, next_address, reset_token};
use crate::properties::world::{Actor, World, text};
use crate::support::{Caller, PNG, Response, Server, Socket, TestApp, WAV};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(45);
const FAR_OFF: &str = "'2999-01-01T00:00:00+00:00'";

pub struct Stage {
    /// A second instance, for the one mutation that needs a mail server.
    with_mail: Option<(Server, MailServer)>,
    app: TestApp,
    actor: Caller,
    stagehand: Caller,
    /// Hears of the backstage company's status.
    bell: Socket,
    pub bell_status: &'static str,
    ears: Option<Socket>,
}

/// The payloads that one subscription was sent.
#[derive(Default)]
pub struct Heard {
    pub events: Vec<Value>,
    pub ending: Option<Value>,
}

impl Heard {
    pub fn has_all(&self, news: &News) -> bool {
        self.events.len() >= news.rows.len() && (self.ending.is_some() || news.ending.is_none())
    }
}

impl Stage {
    pub async fn open(case: &Case, world: &World, actor: &Actor) -> Self {
        let flags = ["--sign-in-attempts", "0", "--socket-ping-seconds", "3600"];
        let app = case.serve_with(world, &flags).await;
        let stagehand = sign_in(&app, world, &stagehand(&actor.company_id)).await;
        let mut bell = stagehand.in_company(BACKSTAGE).socket().await;
        bell.subscribe("bell", "subscription { viewerChanged { __typename } }", json!({})).await;
        let actor = sign_in(&app, world, actor).await;
        Self { with_mail: None, app, actor, stagehand, bell, bell_status: "ACTIVE", ears: None }
    }

    pub async fn sign_in_again(&mut self, world: &World, actor: &Actor) {
        self.actor = sign_in(&self.app, world, actor).await;
    }

    /// Sets up what this mutation needs and no world has.
    pub async fn prepare_for(&mut self, mutation: &str, case: &Case, user_id: &Value) {
        match mutation {
            "resetPassword" | "confirmEmailChange" => {
                self.open_token(user_id, reset_token(user_id), "NULL").await;
                let address = format!("'{}'", next_address(user_id));
                self.open_token(user_id, address_token(user_id), &address).await;
            }
            "endSession" => self.open_spare_sessions().await,
            "requestEmailChange" if self.with_mail.is_none() => {
                let smtp = MailServer::up().await;
                let flags = [smtp.flags(), vec!["--sign-in-attempts", "0"]].concat();
                self.with_mail = Some((case.server(&self.app.db, &flags).await, smtp));
            }
            _ => {}
        }
    }

    /// One for each user, with their id.
    async fn open_spare_sessions(&self) {
        let hash = if self.app.db.is_postgres() { "uuid_send(id)" } else { "id" };
        let insert = format!(
            "INSERT INTO sessions (id, token_hash, user_id, expires_at, created_at, updated_at) \
             SELECT id, {hash}, id, {FAR_OFF}, created_at, updated_at FROM users WHERE TRUE \
             ON CONFLICT DO NOTHING"
        );
        self.app.db.execute(&insert).await.unwrap();
    }

    /// As if the mail had come.
    async fn open_token(&self, user_id: &Value, token: String, new_email: &str) {
        let (db, hash) = (&self.app.db, Sha256::digest(token));
        let hex = hash.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat();
        let hash = if db.is_postgres() { format!("'\\x{hex}'") } else { format!("x'{hex}'") };
        let (id, user) = (db.id_literal(&Uuid::now_v7().to_string()), db.id_literal(text(user_id)));
        let insert = format!(
            "INSERT INTO password_resets (id, token_hash, user_id, new_email, expires_at, created_at, updated_at) \
             SELECT {id}, {hash}, id, {new_email}, {FAR_OFF}, created_at, updated_at FROM users WHERE id = {user} \
             ON CONFLICT DO NOTHING"
        );
        db.execute(&insert).await.unwrap();
    }

    pub async fn send(&self, sender: &Actor, query: &Query) -> Response {
        let caller = match sender.user_id.as_str() {
            None => &self.app.anonymous(),
            Some(STAGEHAND) => &self.stagehand,
            Some(_) => &self.actor,
        };
        let caller = match (&*query.selected[0].name, &self.with_mail) {
            ("requestEmailChange", Some((server, _))) => &caller.on(server),
            _ => caller,
        };
        let (arguments, variables) = (&query.selected[0].arguments, query.variables.clone());
        match arguments.get("photo").or(arguments.get("audio")) {
            Some(file) if file == "image/png" => caller.upload(&query.text, variables, PNG).await,
            Some(_) => caller.upload(&query.text, variables, WAV).await,
            None => caller.query(&query.text, variables).await,
        }
    }

    /// Subscribes the actor, unless they are listening already.
    pub async fn listen(&mut self, subscriptions: &[Query]) {
        if self.ears.is_none() {
            let ears = self.ears.insert(self.actor.socket().await);
            for (id, Query { text, variables, .. }) in subscriptions.iter().enumerate() {
                ears.subscribe(&id.to_string(), text, variables.clone()).await;
            }
        }
    }

    /// All that was sent since `listen`, once the expected has come. Then it hangs up: an event is
    /// read when it is sent, so one that is still under way must not meet the next mutation.
    pub async fn hear(&mut self, expected: &[News]) -> Vec<Heard> {
        self.ring().await;
        let mut heard = Vec::from_iter(expected.iter().map(|_| Heard::default()));
        let Some(mut ears) = self.ears.take() else { return heard };
        while !heard.iter().zip(expected).all(|(heard, news)| heard.has_all(news)) {
            let Ok(message) = tokio::time::timeout(PATIENCE, ears.next()).await else { break };
            note(&mut heard, message);
        }
        ears.sync().await;
        while let Some(message) = ears.next_unread() {
            note(&mut heard, message);
        }
        heard
    }

    /// Causes an event and waits for it. Every earlier one has then reached its subscribers.
    async fn ring(&mut self) {
        let status = if self.bell_status == "ACTIVE" { "SUSPENDED" } else { "ACTIVE" };
        let mutation = format!("mutation {{ setCompanyStatus(id: ?, status: {status}) {{ id }} }}");
        self.stagehand.run_with(&mutation, &[BACKSTAGE]).await.ok();
        assert_eq!(self.bell.next().await["type"], "next");
        self.bell_status = status;
    }
}

fn note(heard: &mut [Heard], mut message: Value) {
    let heard = &mut heard[text(&message["id"]).parse::<usize>().unwrap()];
    match text(&message["type"]) {
        "next" => heard.events.push(message["payload"].take()),
        _ => heard.ending = Some(message["payload"].take()),
    }
}
