//! One company's rows of one type as CSV. On the way in, each row becomes a line of a data file.

mod cells;
mod convert;
mod dates;
mod encoding;
mod export;
mod formulas;
mod habit;
mod headings;
mod numbers;
mod rows;
mod sums;
mod targets;

use std::io::Read;

use anyhow::{Result, anyhow};
use entity::Named;
use uuid::Uuid;

use super::faults::{Faults, Found};
use super::import::Load;
use super::{Imported, Kind, Progress};
use crate::store::db::Link;
use crate::store::model::{CLIENT, Description, Model, PROJECT};
use crate::store::operator::stored_company;
use crate::store::{Store, remodel};
use crate::suggest;
use convert::Sheet;
pub use dates::{DateOrder, Zone};
use encoding::Spool;
pub use numbers::DecimalMark;

/// Which rows a CSV file holds.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub type_name: &'a str,
    pub company: Uuid,
}

/// What the operator says of a file that it does not say itself.
pub struct Hints {
    /// Each as a heading, and the one that it stands for.
    pub mapped: Vec<(String, String)>,
    pub ignored: Vec<String>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub zone: Option<Zone>,
}

impl Store {
    /// Like [`Self::import`], for a CSV file.
    pub async fn import_table(
        &self,
        input: impl Read,
        table: Table<'_>,
        hints: &Hints,
        is_dry_run: bool,
        mut report: impl FnMut(Progress),
    ) -> Result<Imported> {
        let (link, spool) = (&self.link(), Spool::of(input)?);
        let room = remodel::begin_import(link, self.model().declaration, None).await?;
        let model = Model::declared(&room.declaration);
        let of = table.description(model)?;
        let members = members(link, table.company).await?;
        let mut sheet = Sheet::open(spool, model, of, table.company, members, hints)?;
        let stored = async {
            let mut faults = Faults::default();
            let piles = sheet.piles(self, line_type(of), &mut faults, &mut report)?;
            let load = Load { model, piles, faults, warnings: sheet.warnings(), is_dry_run };
            self.load(link, load, report).await
        };
        match stored.await.map_err(anyhow::Error::downcast::<Found>) {
            Ok(imported) => Ok(imported),
            Err(Ok(found)) => Err(anyhow!(sheet.explain(&found)?)),
            Err(Err(other)) => Err(other),
        }
    }
}

impl Table<'_> {
    fn description(&self, model: &'static Model) -> Result<&'static Description> {
        let all = [&model[CLIENT], &model[PROJECT]].into_iter().chain(model.records());
        let exact = all.clone().find(|it| it.name == self.type_name);
        let alike = || all.clone().find(|it| it.name.eq_ignore_ascii_case(self.type_name));
        exact.or_else(alike).ok_or_else(|| {
            let names = Vec::from_iter(all.clone().map(|it| it.name));
            anyhow!(suggest::unknown("type", self.type_name, &names))
        })
    }
}

fn line_type(of: &'static Description) -> &'static str {
    match of.key {
        CLIENT => Kind::Client.name(),
        PROJECT => Kind::Project.name(),
        _ => of.name,
    }
}

/// The addresses and ids of a company's members, deactivated ones included.
async fn members(link: &Link, company: Uuid) -> Result<Vec<(String, Uuid)>> {
    stored_company(link, company).await?;
    let sql = link.sql().with(company).text(
        "SELECT u.email, u.id FROM memberships ms JOIN users u ON u.id = ms.user_id \
         WHERE ms.company_id = $1",
    );
    Ok(link.rows(&sql, |row| Ok((row.get(0)?, row.get(1)?))).await?)
}
