//! Someone who sends requests: a server's address, and the headers that say who they are.

use reqwest::header::{HeaderMap, HeaderName};
use reqwest::multipart::{Form, Part};
use reqwest::{Method, RequestBuilder};
use serde_json::{Map, Value, json};

use super::wait::PATIENCE;
use super::{Response, Server, Socket};

#[derive(Clone)]
pub struct Caller {
    http: reqwest::Client,
    url: String,
    headers: HeaderMap,
}

impl Caller {
    pub(super) fn new(http: reqwest::Client, url: &str) -> Self {
        Self { http, url: url.to_owned(), headers: HeaderMap::new() }
    }

    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut caller = self.clone();
        caller.headers.insert(HeaderName::try_from(name).unwrap(), value.parse().unwrap());
        caller
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with_header("Authorization", &format!("Bearer {token}"))
    }

    pub fn in_company(&self, id: &str) -> Self {
        self.with_header("X-Company-Id", id)
    }

    pub fn speaking(&self, language: &str) -> Self {
        self.with_header("Accept-Language", language)
    }

    /// The same caller, talking to another instance.
    pub fn on(&self, server: &Server) -> Self {
        Self { url: server.url.clone(), ..self.clone() }
    }

    /// Any request, with this caller's headers. `Response::to` sends it.
    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.http
            .request(method, format!("{}{path}", self.url))
            .headers(self.headers.clone())
            .timeout(PATIENCE)
    }

    pub async fn get(&self, path: &str) -> Response {
        Response::to(self.request(Method::GET, path)).await
    }

    /// Posts any JSON to /graphql: a batch, or a request with extensions.
    pub async fn post(&self, body: &Value) -> Response {
        Response::to(self.request(Method::POST, "/graphql").json(body)).await
    }

    /// A query or mutation with variables.
    pub async fn query(&self, text: &str, variables: Value) -> Response {
        self.post(&json!({ "query": text, "variables": variables })).await
    }

    /// A query or mutation without variables.
    pub async fn run(&self, text: &str) -> Response {
        self.post(&json!({ "query": text })).await
    }

    /// As `run`, with each `?` in `text` replaced by the next of `strings`, quoted.
    pub async fn run_with(&self, text: &str, strings: &[&str]) -> Response {
        let mut parts = text.split('?');
        assert_eq!(parts.clone().count(), strings.len() + 1, "{text}");
        let mut filled = parts.next().unwrap().to_owned();
        for (string, part) in strings.iter().zip(parts) {
            filled += &format!("{}{part}", json!(string));
        }
        self.run(&filled).await
    }

    /// A GraphQL multipart request, in which `bytes` is the variable `$file`.
    pub async fn upload(&self, text: &str, variables: Value, bytes: &[u8]) -> Response {
        self.upload_part(text, variables, Part::bytes(bytes.to_vec()).file_name("upload")).await
    }

    /// As `upload`, for a file with a name or a declared type of its own.
    pub async fn upload_part(&self, text: &str, mut variables: Value, file: Part) -> Response {
        variables["file"] = Value::Null;
        let form = Form::new()
            .text("operations", json!({ "query": text, "variables": variables }).to_string())
            .text("map", r#"{"0":["variables.file"]}"#)
            .part("0", file);
        Response::to(self.request(Method::POST, "/graphql").multipart(form)).await
    }

    /// An acknowledged WebSocket, with this caller's headers as the `connection_init` payload.
    pub async fn socket(&self) -> Socket {
        let payload: Map<String, Value> = self
            .headers
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_str().unwrap().into()))
            .collect();
        let mut socket = Socket::open(&self.url).await;
        socket.send(json!({ "type": "connection_init", "payload": payload })).await;
        assert_eq!(socket.next().await["type"], "connection_ack");
        socket
    }
}
