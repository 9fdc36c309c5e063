//! What is wrong with a data file, gathered so that one run names more than the first fault.

use std::collections::HashSet;
use std::fmt::{self, Display};

use anyhow::Result;
use uuid::Uuid;

pub const MAX_FAULTS: usize = 20;

/// Where a record begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub line: u64,
    /// Its number in an array, which may be all on one line. 0 in JSON Lines.
    pub item: u64,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.item {
            0 => write!(f, "line {}", self.line),
            item => write!(f, "line {}, item {item}", self.line),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum About {
    Line,
    Key(&'static str),
    /// Of a CSV file, by its column.
    Cell(usize),
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub place: Place,
    pub about: About,
    pub cause: String,
}

/// The error that faults end in. They are in the file's order.
#[derive(Debug)]
pub struct Found(pub Vec<Fault>);

#[derive(Default)]
pub struct Faults {
    /// The first of each record, or of each cell.
    found: Vec<Fault>,
    /// The rows that are missing because of a fault. Referring to one is no fault of its own.
    pub lost_ids: HashSet<Uuid>,
    /// Likewise, the users who miss a membership.
    pub lost_members: HashSet<Uuid>,
}

impl Faults {
    /// Fails once there are enough to stop at.
    pub fn add(&mut self, place: Place, cause: impl Display) -> Result<()> {
        self.add_about(place, About::Line, cause)
    }

    pub fn add_about(&mut self, place: Place, about: About, cause: impl Display) -> Result<()> {
        if matches!(about, About::Cell(_)) || self.found.iter().all(|it| it.place != place) {
            self.found.push(Fault { place, about, cause: format!("{cause:#}") });
        }
        if self.found.len() >= MAX_FAULTS { self.require_none() } else { Ok(()) }
    }

    /// Nobody knows what such a record was to be, so any id in it may be its own.
    pub fn add_unreadable(
        &mut self,
        place: Place,
        cause: impl Display,
        bytes: &[u8],
    ) -> Result<()> {
        let texts = bytes.split(|byte| *byte == b'"');
        for id in texts.filter_map(|text| Uuid::try_parse_ascii(text).ok()) {
            self.lost_ids.insert(id);
            self.lost_members.insert(id);
        }
        self.add(place, cause)
    }

    pub fn require_none(&self) -> Result<()> {
        let mut found = self.found.clone();
        found.sort_by_key(|it| (it.place, it.about));
        if found.is_empty() { Ok(()) } else { Err(Found(found).into()) }
    }
}

impl Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let faults = self.0.iter().map(|it| format!("{}: {}", it.place, it.cause));
        f.write_str(&listed(&Vec::from_iter(faults)))
    }
}

impl std::error::Error for Found {}

pub fn listed(faults: &[String]) -> String {
    let list = faults.join("\n  ");
    match faults.len() {
        0 | 1 => list,
        MAX_FAULTS => format!("stopped at {MAX_FAULTS} faults\n  {list}"),
        count => format!("{count} faults\n  {list}"),
    }
}
