//! An HTTP response, and short ways to read a GraphQL answer out of it.

use reqwest::header::HeaderMap;
use reqwest::{RequestBuilder, StatusCode};
use serde_json::Value;

#[derive(Debug)]
pub struct Response {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// `bytes` as text.
    pub body: String,
}

impl Response {
    /// Sends a request and reads all of its response.
    pub async fn to(request: RequestBuilder) -> Self {
        let response = request.send().await.expect("the server answers");
        let (status, headers) = (response.status(), response.headers().clone());
        let bytes = response.bytes().await.expect("the body arrives whole").to_vec();
        Self { status, headers, body: String::from_utf8_lossy(&bytes).into_owned(), bytes }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.body) {
            Ok(json) => json,
            Err(error) => panic!("not JSON ({error}): {} {}", self.status, self.body),
        }
    }

    /// This response, which must have no errors.
    #[track_caller]
    pub fn ok(self) -> Self {
        assert!(
            self.status == 200 && self.json().get("errors").is_none(),
            "{} {}",
            self.status,
            self.body
        );
        self
    }

    /// The value at a dotted path under `data`, which must be there: `project.members.0.name`.
    /// A `*` collects from every item of a list: `projects.nodes.*.name`.
    #[track_caller]
    pub fn data(&self, path: &str) -> Value {
        let steps: Vec<_> = path.split('.').collect();
        match self.json().get("data").and_then(|data| follow(data, &steps)) {
            Some(value) => value,
            None => panic!("no data at {path}: {}", self.body),
        }
    }

    /// The string at a path under `data`.
    #[track_caller]
    pub fn text(&self, path: &str) -> String {
        match self.data(path) {
            Value::String(text) => text,
            _ => panic!("no text at {path}: {}", self.body),
        }
    }

    /// The first error, or null.
    #[track_caller]
    pub fn error(&self) -> Value {
        self.json()["errors"][0].clone()
    }

    /// The first error's `extensions.code`, or `OK` when there is no error.
    #[track_caller]
    pub fn code(&self) -> String {
        match self.error() {
            Value::Null => "OK".to_owned(),
            error => {
                error["extensions"]["code"].as_str().expect("every error has a code").to_owned()
            }
        }
    }
}

fn follow(value: &Value, steps: &[&str]) -> Option<Value> {
    let Some((&step, rest)) = steps.split_first() else {
        return Some(value.clone());
    };
    match value {
        Value::Array(items) if step == "*" => items.iter().map(|item| follow(item, rest)).collect(),
        Value::Array(items) => follow(items.get(step.parse::<usize>().ok()?)?, rest),
        _ => follow(value.get(step)?, rest),
    }
}
