//! A statement under construction. Values only ever reach it as numbered parameters.

use chrono::NaiveDate;
use uuid::Uuid;

use crate::clock::Time;

#[derive(Clone, Debug, PartialEq)]
pub enum Param {
    Id(Option<Uuid>),
    Ids(Vec<Uuid>),
    OptionalIds(Vec<Option<Uuid>>),
    Hashes(Vec<[u8; 32]>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
    Flag(Option<bool>),
    Int(Option<i64>),
    Float(Option<f64>),
    Time(Option<Time>),
    Date(Option<NaiveDate>),
}

#[derive(Clone)]
pub struct Sql {
    pub(super) text: String,
    pub(super) params: Vec<Param>,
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

    /// Whether a column holds one of these ids. Without `by_index` it is only a filter.
    pub fn among(&mut self, column: &str, ids: &[Uuid], by_index: bool) -> String {
        let ids = self.bind(Param::Ids(ids.to_vec()));
        match (self.postgres, by_index) {
            (true, true) => format!("{column} = ANY ({ids})"),
            (true, false) => format!("array_position({ids}, {column}) IS NOT NULL"),
            (false, true) => format!("{column} IN (SELECT unhex(value) FROM json_each({ids}))"),
            (false, false) => format!("+{column} IN (SELECT unhex(value) FROM json_each({ids}))"),
        }
    }

    /// The column `id` of a query as one value, which is read as a `Vec<Uuid>`.
    pub fn gathered(&self, query: &str) -> String {
        if self.postgres {
            format!("ARRAY({query})")
        } else {
            format!("(SELECT json_group_array(hex(id)) FROM ({query}))")
        }
    }

    /// A table `k` of secrets or ids with a company each: `k.key`, `k.company`, and from 1 `k.n`.
    pub fn numbered(&mut self, keys: Param, companies: Vec<Option<Uuid>>) -> String {
        let (keys, companies) = (self.bind(keys), self.bind(Param::OptionalIds(companies)));
        if self.postgres {
            format!("unnest({keys}, {companies}) WITH ORDINALITY AS k (key, company, n)")
        } else {
            format!(
                "(SELECT unhex(value) AS key, unhex({companies} ->> j.key) AS company, j.key + 1 AS n \
                 FROM json_each({keys}) j) AS k"
            )
        }
    }

    /// A substring test in which no character is special.
    pub fn contains(&self, column: &str, needle: &str) -> String {
        format!("{}({column}, {needle}) > 0", if self.postgres { "strpos" } else { "instr" })
    }
}

impl From<&str> for Param {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<[u8; 32]> for Param {
    fn from(digest: [u8; 32]) -> Self {
        Self::Bytes(Some(digest.into()))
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
    String => Text,
    f64 => Float,
    i64 => Int,
    Option<i64> => Int,
    Time => Time,
    Option<NaiveDate> => Date,
}
