//! Errors as a client sees them: a stable code, a short message, and never a cause.

use std::time::Duration;

use async_graphql::Pos;
use serde::Serialize;
use serde_json::json;
use strum_macros::IntoStaticStr;
use uuid::Uuid;

use crate::error::Error;
use crate::policy::{Access, DenialReason, Language, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Code {
    Unauthenticated,
    NoActiveCompany,
    Forbidden,
    CompanyReadOnly,
    NotFound,
    BadUserInput,
    SelfDeleteForbidden,
    LastAdmin,
    Conflict,
    LimitExceeded,
    RateLimited,
    BadRequest,
    GraphqlParseFailed,
    GraphqlValidationFailed,
    PersistedQueryNotFound,
    UntrustedDocument,
    Unavailable,
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
pub enum Step {
    Key(String),
    Index(usize),
}

#[derive(Clone, Debug)]
pub struct Refusal {
    pub code: Code,
    message: String,
    pub locations: Vec<Pos>,
    pub path: Vec<Step>,
    pub detail: Detail,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detail {
    None,
    /// The bare name of the input that is not valid.
    Field(String),
    /// The setting that was exceeded.
    Limit(&'static str),
    Rate {
        limit: &'static str,
        retry_after: Duration,
    },
    RequestId(Uuid),
}

/// A message may quote the request, which can be long.
const MAX_MESSAGE_CHARS: usize = 500;

impl Refusal {
    pub fn new(code: Code, message: impl AsRef<str>) -> Self {
        let message = message.as_ref().chars().take(MAX_MESSAGE_CHARS).collect();
        Self { code, message, locations: Vec::new(), path: Vec::new(), detail: Detail::None }
    }

    pub fn bad_request(message: impl AsRef<str>) -> Self {
        Self::new(Code::BadRequest, message)
    }

    pub fn invalid_document(message: impl AsRef<str>, at: Pos) -> Self {
        Self::new(Code::GraphqlValidationFailed, message).at(at)
    }

    pub fn limit(name: &'static str, value: impl std::fmt::Display) -> Self {
        let message = format!("This request is over the limit {name}, which is {value}.");
        Self::new(Code::LimitExceeded, message).with(Detail::Limit(name))
    }

    pub fn with(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    pub fn at(mut self, location: Pos) -> Self {
        self.locations.push(location);
        self
    }

    /// What a caller is told of an error. The cause goes to the log, and no further.
    pub fn of(
        error: &Error,
        access: &Access,
        language: Option<Language>,
        request_id: Uuid,
    ) -> Self {
        let (code, text, detail) = match error {
            Error::Denied(denial) => match denial.reason {
                DenialReason::Unauthenticated => {
                    (Code::Unauthenticated, Text::Unauthenticated, Detail::None)
                }
                DenialReason::NoActiveCompany => {
                    (Code::NoActiveCompany, Text::NoActiveCompany, Detail::None)
                }
                DenialReason::Forbidden => (Code::Forbidden, Text::Forbidden, Detail::None),
                DenialReason::ReadOnly => {
                    (Code::CompanyReadOnly, Text::CompanyReadOnly, Detail::None)
                }
            },
            Error::WrongCredentials => {
                (Code::Unauthenticated, Text::WrongCredentials, Detail::None)
            }
            Error::NotFound => (Code::NotFound, Text::NotFound, Detail::None),
            Error::Invalid { field, problem } => {
                (Code::BadUserInput, *problem, Detail::Field(field.to_string()))
            }
            Error::SelfDelete => (Code::SelfDeleteForbidden, Text::Forbidden, Detail::None),
            Error::LastAdmin => (Code::LastAdmin, Text::LastAdmin, Detail::None),
            Error::Conflict => (Code::Conflict, Text::Conflict, Detail::None),
            Error::TooManyAttempts(wait) => {
                let detail = Detail::Rate { limit: "sign-in-attempts", retry_after: *wait };
                (Code::RateLimited, Text::TooManyAttempts, detail)
            }
            Error::ResponseTooLarge(limit) => return Self::limit("max-response-bytes", limit),
            Error::Unavailable(cause) => {
                tracing::warn!(%request_id, "unavailable: {cause}");
                (Code::Unavailable, Text::Unavailable, Detail::RequestId(request_id))
            }
            Error::Internal(cause) => {
                tracing::error!(%request_id, "internal error: {cause}");
                (Code::Internal, Text::Internal, Detail::RequestId(request_id))
            }
        };
        Self::new(code, access.policy.text(text, access.language(language))).with(detail)
    }

    pub fn to_json(&self) -> serde_json::Value {
        let mut error = json!({ "message": self.message });
        if !self.locations.is_empty() {
            error["locations"] = json!(self.locations);
        }
        if !self.path.is_empty() {
            error["path"] = json!(self.path);
        }
        error["extensions"] = json!({ "code": <&str>::from(self.code) });
        match &self.detail {
            Detail::None => {}
            Detail::Field(field) => error["extensions"]["field"] = json!(field),
            Detail::Limit(limit) | Detail::Rate { limit, .. } => {
                error["extensions"]["limit"] = json!(limit)
            }
            Detail::RequestId(id) => error["extensions"]["requestId"] = json!(id),
        }
        error
    }
}

/// The errors that stop a whole operation before it runs.
#[derive(Clone, Debug)]
pub struct Refusals(pub Vec<Refusal>);

impl From<Refusal> for Refusals {
    fn from(refusal: Refusal) -> Self {
        Self(vec![refusal])
    }
}

/// As a JSON list.
pub fn write_refusals(refusals: &[Refusal], out: &mut Vec<u8>) {
    out.push(b'[');
    for (index, refusal) in refusals.iter().enumerate() {
        out.extend((index > 0).then_some(b','));
        out.extend(refusal.to_json().to_string().into_bytes());
    }
    out.push(b']');
}
