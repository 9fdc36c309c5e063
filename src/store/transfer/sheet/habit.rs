//! Which of two ways a column is written in. One cell that only one way can read settles it.

use anyhow::{Result, bail};
use entity::Named;

pub trait Way: Named + PartialEq {
    const BOTH: [Self; 2];
    const FLAG: &str;

    /// What a cell has that is written so.
    fn words(self) -> &'static str;
}

pub struct Habit<W> {
    /// With the row that shows it.
    shown: Option<(W, u64)>,
    flag: Option<W>,
}

impl<W: Way> Habit<W> {
    pub fn new(flag: Option<W>) -> Self {
        Self { shown: None, flag }
    }

    pub fn observe<T>(&mut self, row: u64, read: impl Fn(W) -> Option<T>) {
        if self.shown.is_none() {
            self.shown = match W::BOTH.map(read) {
                [Some(_), None] => Some((W::BOTH[0], row)),
                [None, Some(_)] => Some((W::BOTH[1], row)),
                _ => None,
            };
        }
    }

    /// `None` if neither way can read the cell.
    pub fn choose<T: PartialEq>(&self, read: impl Fn(W) -> Option<T>) -> Result<Option<T>> {
        let [first, second] = W::BOTH;
        let (way, value) = match W::BOTH.map(&read) {
            [one, other] if one == other => return Ok(one),
            [value, None] => (first, value),
            [None, value] => (second, value),
            _ => return self.settled().map(read),
        };
        match self.shown {
            Some((shown, row)) if shown != way => {
                bail!("it has {}, but row {row} has {}", way.words(), shown.words())
            }
            _ => Ok(value),
        }
    }

    fn settled(&self) -> Result<W> {
        match (self.shown, self.flag) {
            (Some((shown, row)), Some(flag)) if shown != flag => bail!(
                "it can be read in two ways, and row {row} has {}, against {} {}",
                shown.words(),
                W::FLAG,
                flag.name()
            ),
            (Some((way, _)), _) | (None, Some(way)) => Ok(way),
            (None, None) => {
                let [one, other] =
                    W::BOTH.map(|it| format!("{} {} for {}", W::FLAG, it.name(), it.words()));
                bail!("it is ambiguous; give {one}, or {other}")
            }
        }
    }
}
