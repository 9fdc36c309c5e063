//! The five ways in, behind one call, so that a rule can be tested on each of them.

use futures_util::SinkExt;
use reqwest::multipart::Form;
use reqwest::{Method, StatusCode};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use url::form_urlencoded;

use crate::support::{Caller, Response, Server};

pub const TYPENAME: &str = "{ __typename }";

/// A request's parameters, each as JSON text: some tests nest deeper than a `Value` can.
#[derive(Clone, Default)]
pub struct Operation(Vec<(&'static str, String)>);

impl Operation {
    pub fn new(query: &str) -> Self {
        Self::default().with("query", json!(query))
    }

    pub fn with(mut self, parameter: &'static str, json: impl ToString) -> Self {
        self.0.push((parameter, json.to_string()));
        self
    }

    pub fn to_json(&self) -> String {
        let members = self.0.iter().map(|(name, json)| format!("\"{name}\":{json}"));
        format!("{{{}}}", members.collect::<Vec<_>>().join(","))
    }

    fn to_query_string(&self) -> String {
        let mut pairs = form_urlencoded::Serializer::new(String::new());
        for (name, json) in &self.0 {
            let text: Option<String> = serde_json::from_str(json).ok();
            pairs.append_pair(name, text.as_ref().unwrap_or(json));
        }
        pairs.finish()
    }

    pub fn to_frame(&self) -> Message {
        let payload = self.to_json();
        Message::text(format!(r#"{{"type":"subscribe","id":"1","payload":{payload}}}"#))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Post,
    Get,
    Batch,
    Multipart,
    Socket,
}

impl Way {
    pub const ALL: [Self; 5] = [Self::Post, Self::Get, Self::Batch, Self::Multipart, Self::Socket];
    pub const HTTP: [Self; 4] = [Self::Post, Self::Get, Self::Batch, Self::Multipart];
    pub const MUTATING: [Self; 4] = [Self::Post, Self::Batch, Self::Multipart, Self::Socket];

    pub async fn run(self, caller: &Caller, query: &str) -> Response {
        self.send(caller, &Operation::new(query)).await
    }

    /// The answer, in the shape that a plain POST would have given it.
    pub async fn send(self, caller: &Caller, operation: &Operation) -> Response {
        // A failed test shows its output, whose last line then names the way.
        println!("by {self:?}");
        let json = operation.to_json();
        match self {
            Self::Post => post_text(caller, "application/json", json).await,
            Self::Get => caller.get(&format!("/graphql?{}", operation.to_query_string())).await,
            Self::Batch => {
                let response = post_text(caller, "application/json", format!("[{json}]")).await;
                // A batch that is refused as a whole gets one answer, not a list.
                match response.json() {
                    Value::Array(answers) => Response {
                        status: response.status,
                        headers: response.headers,
                        ..answered(&answers[0])
                    },
                    _ => response,
                }
            }
            Self::Multipart => {
                post_form(caller, Form::new().text("operations", json).text("map", "{}")).await
            }
            Self::Socket => over_socket(caller, operation).await,
        }
    }
}

async fn over_socket(caller: &Caller, operation: &Operation) -> Response {
    let mut socket = caller.socket().await;
    socket.stream.send(operation.to_frame()).await.unwrap();
    let message = socket.next().await;
    match message["type"].as_str() {
        Some("next") => answered(&message["payload"]),
        Some("error") => answered(&json!({ "errors": message["payload"] })),
        _ => panic!("neither a result nor an error: {message}"),
    }
}

fn answered(json: &Value) -> Response {
    let body = json.to_string();
    Response {
        status: StatusCode::OK,
        headers: Default::default(),
        bytes: body.clone().into(),
        body,
    }
}

pub async fn post_text(caller: &Caller, media_type: &str, body: impl Into<Vec<u8>>) -> Response {
    let request = caller.request(Method::POST, "/graphql");
    Response::to(request.header("Content-Type", media_type).body(body.into())).await
}

pub async fn post_form(caller: &Caller, form: Form) -> Response {
    Response::to(caller.request(Method::POST, "/graphql").multipart(form)).await
}

/// A POST whose framing no HTTP client would let a test choose. Gives all that the server sends.
pub async fn post_framed(server: &Server, framing_header: &str, body: &str) -> String {
    let address = server.url.trim_start_matches("http://");
    let request = format!(
        "POST /graphql HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\
         Content-Type: application/json\r\n{framing_header}\r\n\r\n{body}"
    );
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut response = String::new();
    let reading = stream.read_to_string(&mut response);
    tokio::time::timeout(std::time::Duration::from_secs(60), reading)
        .await
        .expect("the server answers and closes")
        .unwrap();
    response
}

#[track_caller]
pub fn assert_request_error(response: &Response, code: &str) {
    assert_eq!(response.code(), code, "{:.500}", response.body);
    assert_eq!(response.json().get("data"), None, "nothing has run");
}

#[track_caller]
pub fn assert_past_limit(response: &Response, limit: &str) {
    assert_request_error(response, "LIMIT_EXCEEDED");
    assert_eq!(response.error()["extensions"]["limit"], limit);
}

#[track_caller]
pub fn assert_rate_limited(way: Way, response: &Response, limit: &str) {
    assert_eq!(response.code(), "RATE_LIMITED", "{}", response.body);
    assert_eq!(response.error()["extensions"]["limit"], limit);
    if way != Way::Socket {
        assert_eq!(response.status, 429);
        let wait: u32 = response.header("retry-after").unwrap().parse().unwrap();
        assert!((1..=60).contains(&wait), "Retry-After: {wait}");
    }
}

/// `count` pieces of a document, each made from its number.
pub fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(" ")
}

pub fn nested_lists(depth: usize) -> String {
    "[".repeat(depth) + &"]".repeat(depth)
}
