//! A statement under construction. Values only ever reach it as numbered parameters.

use chrono::NaiveDate;
use sqlx::encode::Encode;
use sqlx::postgres::PgArguments;
use sqlx::sqlite::SqliteArguments;
use sqlx::{Arguments, Type};
use uuid::Uuid;

use crate::clock::Time;

#[derive(Clone, Debug)]
pub enum Param {
    Id(Option<Uuid>),
    Ids(Vec<Uuid>),
    Text(String),
    Bytes(Vec<u8>),
    Int(Option<i64>),
    Time(Time),
    Date(Option<NaiveDate>),
}

#[derive(Clone)]
pub struct Sql {
    text: String,
    params: Vec<Param>,
    pub postgres: bool,
}

impl Sql {
    pub(super) fn new(postgres: bool) -> Self {
        Self { text: String::new(), params: Vec::with_capacity(6), postgres }
    }

    /// Adds a parameter and returns its placeholder.
    pub fn bind(&mut self, param: impl Into<Param>) -> String {
        self.params.push(param.into());
        format!("${}", self.params.len())
    }

    /// Adds the next parameter, for a text that numbers them itself.
    pub fn with(mut self, param: impl Into<Param>) -> Self {
        self.params.push(param.into());
        self
    }

    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.text = text.into();
        self
    }

    /// A table `k` with each of these ids once, as `k.id`. It is one parameter however many there
    /// are, so the statement's text and plan stay the same.
    pub fn keys(&mut self, ids: &[Uuid]) -> String {
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.dedup();
        let ids = self.bind(Param::Ids(ids));
        if self.postgres {
            format!("unnest({ids}) AS k (id)")
        } else {
            format!("(SELECT unhex(value) AS id FROM json_each({ids})) AS k")
        }
    }

    /// A substring test in which no character is special.
    pub fn contains(&self, column: &str, needle: &str) -> String {
        format!("{}({column}, {needle}) > 0", if self.postgres { "strpos" } else { "instr" })
    }

    /// The text, with a letter for each parameter's type. The driver finds a prepared statement by
    /// its text alone, and one text can come with different parameters that it does not use.
    pub(super) fn statement(&self) -> String {
        let mut statement = String::with_capacity(self.text.len() + 4 + self.params.len());
        statement.extend([&self.text, " -- "]);
        statement.extend(self.params.iter().map(|param| match param {
            Param::Id(_) => 'u',
            Param::Ids(_) => 'U',
            Param::Text(_) => 's',
            Param::Bytes(_) => 'b',
            Param::Int(_) => 'i',
            Param::Time(_) => 't',
            Param::Date(_) => 'd',
        }));
        statement
    }

    pub(super) fn postgres_arguments(&self) -> sqlx::Result<PgArguments> {
        self.arguments(|arguments: &mut PgArguments, ids| arguments.add(ids))
    }

    pub(super) fn sqlite_arguments(&self) -> sqlx::Result<SqliteArguments> {
        self.arguments(|arguments: &mut SqliteArguments, ids| {
            arguments.add(serde_json::to_string(&Vec::from_iter(ids.iter().map(Uuid::as_simple)))?)
        })
    }

    fn arguments<A: Arguments>(
        &self,
        add_ids: impl Fn(&mut A, &[Uuid]) -> Result<(), sqlx::error::BoxDynError>,
    ) -> sqlx::Result<A>
    where
        Option<Uuid>: for<'q> Encode<'q, A::Database> + Type<A::Database>,
        String: for<'q> Encode<'q, A::Database> + Type<A::Database>,
        Vec<u8>: for<'q> Encode<'q, A::Database> + Type<A::Database>,
        Option<i64>: for<'q> Encode<'q, A::Database> + Type<A::Database>,
        Time: for<'q> Encode<'q, A::Database> + Type<A::Database>,
        Option<NaiveDate>: for<'q> Encode<'q, A::Database> + Type<A::Database>,
    {
        let mut arguments = A::default();
        arguments.reserve(self.params.len(), 24 * self.params.len());
        for param in &self.params {
            let added = match param {
                Param::Id(id) => arguments.add(id),
                Param::Ids(ids) => add_ids(&mut arguments, ids),
                Param::Text(text) => arguments.add(text),
                Param::Bytes(bytes) => arguments.add(bytes),
                Param::Int(number) => arguments.add(number),
                Param::Time(time) => arguments.add(time),
                Param::Date(date) => arguments.add(date),
            };
            added.map_err(sqlx::Error::Encode)?;
        }
        Ok(arguments)
    }
}

macro_rules! params {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Param {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

params! {
    Uuid => Id,
    Option<Uuid> => Id,
    &str => Text,
    String => Text,
    [u8; 32] => Bytes,
    i64 => Int,
    Option<i64> => Int,
    Time => Time,
    Option<NaiveDate> => Date,
}
