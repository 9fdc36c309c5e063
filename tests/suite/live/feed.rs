//! One subscription on a socket of its own.
//!
//! A test shows that an event was not sent by causing a later one, which must then be the next.

use serde_json::{Value, json};

use crate::support::{Caller, Server, Socket, eventually};

pub const POSTED: &str = "subscription { event: messagePosted { body } }";
pub const PROJECTS: &str = "subscription { event: projectChanged { projectId project { name } } }";
pub const VIEWER_CHANGES: &str =
    "subscription { event: viewerChanged { role company { status } } }";

pub struct Feed {
    pub socket: Socket,
}

impl Feed {
    /// `subscription` must call its field `event`. It is live when this returns.
    pub async fn open(caller: &Caller, subscription: &str) -> Self {
        let mut socket = caller.socket().await;
        socket.subscribe("feed", subscription, json!({})).await;
        Self { socket }
    }

    /// The next event with its errors, if any.
    pub async fn payload(&mut self) -> Value {
        let message = self.socket.next().await;
        assert_eq!(message["type"], "next", "{message}");
        message["payload"].clone()
    }

    /// The next event, which must have no errors.
    pub async fn event(&mut self) -> Value {
        let payload = self.payload().await;
        assert!(payload.get("errors").is_none(), "{payload}");
        payload["data"]["event"].clone()
    }

    pub async fn body(&mut self) -> Value {
        self.event().await["body"].clone()
    }

    /// The code that the subscription ends with, which must be the very next thing it says.
    pub async fn ending(&mut self) -> Value {
        error_extensions(&self.socket.next().await)["code"].clone()
    }
}

#[track_caller]
pub fn error_extensions(message: &Value) -> &Value {
    assert_eq!(message["type"], "error", "{message}");
    &message["payload"][0]["extensions"]
}

pub async fn wait_for_metric(server: &Server, name: &str, value: u64) {
    eventually(&format!("{name} to be {value}"), async || {
        (server.metric(name).await == value).then_some(())
    })
    .await;
}
