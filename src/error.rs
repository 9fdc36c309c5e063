//! Everything that can stop a field or a write. `graphql` decides what a client is told of it.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::DbErr;

use crate::budget::Exceeded;
use crate::policy::{Denial, Text};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub enum Error {
    Denied(Denial),
    WrongCredentials,
    NotFound,
    Invalid {
        field: &'static str,
        problem: Text,
    },
    SelfDelete,
    LastAdmin,
    Conflict,
    /// The same to a client, with a word that says which kind it is.
    ConflictOf(Obstacle),
    /// With the setting, and how long until the next attempt.
    TooManyAttempts(&'static str, Duration),
    Exceeded(Exceeded),
    /// Over a fixed limit. Unlike the budget, it stops only its own field.
    TooLarge(Exceeded),
    /// The database or the file storage is away. The cause is for the log.
    Unavailable(Arc<str>),
    /// A service gave no answer. The cause is for the log.
    ServiceAway(Arc<str>),
    /// A service's own error, which is for the caller.
    Refused {
        code: Arc<str>,
        message: Arc<str>,
    },
    /// The cause is for the log.
    Internal(Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum_macros::IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Obstacle {
    /// `ifUpdatedAt` is no longer the row's.
    Stale,
    NotUnique,
    /// It never says by what, since that may be hidden.
    InUse,
}

impl Error {
    /// For a write whose conflicts in the database are all of one kind.
    pub fn conflict_of(self, obstacle: Obstacle) -> Self {
        if let Self::Conflict = self { Self::ConflictOf(obstacle) } else { self }
    }

    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::Internal(cause.to_string().into())
    }

    pub fn unavailable(cause: impl fmt::Display) -> Self {
        Self::Unavailable(cause.to_string().into())
    }
}

impl From<Exceeded> for Error {
    fn from(exceeded: Exceeded) -> Self {
        Self::Exceeded(exceeded)
    }
}

impl From<Denial> for Error {
    fn from(denial: Denial) -> Self {
        Self::Denied(denial)
    }
}

/// The one kind of SeaORM's errors that carries another whole.
impl From<Error> for DbErr {
    fn from(error: Error) -> Self {
        Self::TryIntoErr { from: "a statement", into: "its result", source: Arc::new(error) }
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        match &error {
            DbErr::TryIntoErr { source, .. } => source.downcast_ref().cloned(),
            _ => None,
        }
        .unwrap_or_else(|| Self::internal(error))
    }
}

/// For the log and the command line.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unavailable(cause) | Self::ServiceAway(cause) | Self::Internal(cause) => {
                f.write_str(cause)
            }
            Self::Conflict => f.write_str(
                "a value that must be unique is already stored, or a reference leads nowhere",
            ),
            other => write!(f, "{other:?}"),
        }
    }
}

impl std::error::Error for Error {}
