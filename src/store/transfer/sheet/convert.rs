//! Turns a file's rows into lines for the importer, and what that finds back into rows and columns.

use std::collections::BTreeSet;
use std::io::BufRead;

use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::cells::{Column, Setting, id_of, shown};
use super::encoding::Spool;
use super::headings::{Headings, Use};
use super::rows::{Row, Rows};
use super::targets::{Targets, plain};
use super::{Hints, sums};
use crate::clock;
use crate::store::Store;
use crate::store::model::{Datum, Description, Kind, Model};
use crate::store::transfer::faults::{About, Fault, Faults, Found, Place, listed};
use crate::store::transfer::piles::Piles;
use crate::store::transfer::{Progress, described};

pub struct Sheet<'a> {
    spool: Spool,
    headings: Headings,
    columns: Vec<Column>,
    setting: Setting<'a>,
}

impl<'a> Sheet<'a> {
    pub fn open(
        spool: Spool,
        model: &'static Model,
        of: &'static Description,
        company: Uuid,
        members: Vec<(String, Uuid)>,
        hints: &'a Hints,
    ) -> Result<Self> {
        let headings = Headings::find(&spool, &Targets::new(of), hints)?;
        let columns = headings.uses.iter().enumerate().filter_map(|(index, it)| match it {
            Use::Field(target) => Some(Column::new(index, *target, hints)),
            Use::Ignored | Use::Nothing => None,
        });
        let setting = Setting { model, of, company, members: members.into_iter().collect(), hints };
        Ok(Self { spool, columns: columns.collect(), headings, setting })
    }

    pub fn warnings(&self) -> BTreeSet<String> {
        let encoding = self.spool.is_windows_1252.then(|| "read as Windows-1252".to_owned());
        let titles = (self.headings.titles > 0)
            .then(|| format!("skipped all above the headings in row {}", self.headings.row.number));
        let units = self.columns.iter().filter(|it| it.counts_cents()).filter_map(|it| {
            let (heading, name) = (self.headings.row.cell(it.index), it.name_for_amounts());
            (!plain(heading).contains("cent")).then(|| {
                format!("read `{}` as whole cents; for amounts, map it to `{name}`", shown(heading))
            })
        });
        encoding.into_iter().chain(titles).chain(units).collect()
    }

    pub fn piles(
        &mut self,
        store: &Store,
        line_type: &str,
        faults: &mut Faults,
        report: &mut impl FnMut(Progress),
    ) -> Result<Piles> {
        let (mut rows, mut count, mut last) = (self.rows()?, 0, None);
        while let Some(row) = rows.read()? {
            if self.misfit(&row).is_none() {
                self.columns
                    .iter_mut()
                    .for_each(|it| it.observe(row.number, row.cell(it.index).trim()));
            }
            // A footer below the table has one cell.
            if count > 0 && row.filled().nth(1).is_some() {
                last = Some(row.number);
            }
            count += 1;
        }

        let (mut rows, mut piles) = (self.rows()?, Piles::default());
        while let Some(row) = rows.read()? {
            let place = Place { line: row.number, item: 0 };
            match sums::fault(&row, last == Some(row.number))
                .or_else(|| self.misfit(&row))
                .map_or_else(|| self.line(store, &row), |it| Err(vec![it]))
            {
                Ok(line) => piles.add(line_type, place, &Value::Object(line).to_string())?,
                Err(causes) => {
                    faults.lost_ids.extend(self.id_in(&row, "id"));
                    for (index, cause) in causes {
                        faults.add_about(place, About::Cell(index), cause)?;
                    }
                }
            }
            if row.number % 10_000 == 0 {
                report(Progress::Read { lines: row.number });
            }
        }
        Ok(piles)
    }

    /// Those below the headings.
    fn rows(&self) -> Result<Rows<impl BufRead + use<>>> {
        let mut rows = Rows::new(self.spool.read()?, self.headings.separator);
        for _ in 0..=self.headings.titles {
            rows.read()?;
        }
        Ok(rows)
    }

    /// Why a row's cells may not be under their headings.
    fn misfit(&self, row: &Row) -> Option<(usize, String)> {
        let (uses, cells) = (&self.headings.uses, row.cells.len());
        let least = uses.iter().rposition(|it| !matches!(it, Use::Nothing)).map_or(0, |it| it + 1);
        let counts = || format!("the headings have {} cells, and this row has {cells}", uses.len());
        let is_unheaded = |index: &usize| matches!(uses[*index], Use::Nothing);
        Some(match row.flaw {
            Some((index, flaw)) => (index, flaw.to_owned()),
            None if cells < least => (cells, counts()),
            None if cells > uses.len() => {
                (uses.len(), format!("{}; a cell with the separator in it needs quotes", counts()))
            }
            None if least > 1 && row.cells == self.headings.row.cells => {
                (0, "this row repeats the headings".to_owned())
            }
            None => (
                row.filled().map(|it| it.0).find(is_unheaded)?,
                "this column has no heading; --ignore \"\" drops it".to_owned(),
            ),
        })
    }

    /// Or what is wrong with each of its cells.
    fn line(&self, store: &Store, row: &Row) -> Result<Map<String, Value>, Vec<(usize, String)>> {
        let (mut line, mut causes) = (Map::new(), Vec::new());
        line.insert("companyId".to_owned(), json!(self.setting.company));
        line.insert("id".to_owned(), json!(Uuid::now_v7()));
        // A time of its own keeps a row's place in the file, whatever its id.
        line.insert("createdAt".to_owned(), json!(clock::now()));
        for column in &self.columns {
            let key = described::key_of(self.setting.of, column.field);
            match self.value(column, row.cell(column.index)) {
                Ok(value) => line.extend(value.map(|it| (key.into_owned(), it))),
                Err(cause) => causes.push((column.index, format!("{:#}", store.worded(cause)))),
            }
        }
        if causes.is_empty() { Ok(line) } else { Err(causes) }
    }

    /// `None` leaves the field to its default.
    fn value(&self, column: &Column, cell: &str) -> Result<Option<Value>> {
        let field = column.field;
        let Some(value) = column.read(cell, &self.setting)? else {
            let is_needed = field.must_be_given() || matches!(field.kind, Kind::Id);
            ensure!(!is_needed, "it is empty, and every row needs a value here");
            return Ok((!field.is_needed).then_some(Value::Null));
        };
        Ok(Some(described::json_of(field, &value)))
    }

    fn id_in(&self, row: &Row, input_name: &str) -> Option<Uuid> {
        let column = self.columns.iter().find(|it| it.field.input_name == input_name)?;
        let cell = row.cell(column.index).trim();
        match column.field.kind {
            Kind::Id => Some(id_of(cell, self.setting.company, self.setting.of)),
            _ => column.read(cell, &self.setting).ok()?.as_ref().and_then(Datum::id),
        }
    }

    /// The file is read once more, for the cells that the faults are about.
    pub fn explain(&self, found: &Found) -> Result<String> {
        let (mut rows, mut row, mut all) = (self.rows()?, Row::default(), Vec::new());
        for Fault { place, about, cause } in &found.0 {
            while row.number < place.line {
                let Some(next) = rows.read()? else { break };
                row = next;
            }
            let (columns, cause) = match *about {
                About::Cell(index) => match row.cell(index) {
                    "" => (vec![index], cause.clone()),
                    cell => (vec![index], format!("`{}`: {cause}", shown(cell))),
                },
                About::Key(key) => {
                    let column = self.headings.column_of(key);
                    let cause = match column.zip(self.id_in(&row, key)) {
                        Some((index, id)) => {
                            cause.replace(&id.to_string(), &shown(row.cell(index)))
                        }
                        None => cause.clone(),
                    };
                    (Vec::from_iter(column), cause)
                }
                About::Line => (self.unique_columns(), cause.clone()),
            };
            all.push(format!("{}: {cause}", self.headings.place(place.line, &columns)));
        }
        Ok(listed(&all))
    }

    /// Every cell was checked, so a whole line can only clash with another.
    fn unique_columns(&self) -> Vec<usize> {
        let declared = self.setting.model.declaration.named(self.setting.of.name);
        let names = declared.iter().flat_map(|it| &it.unique).flat_map(|it| &it.fields);
        let is_unique = |column: &&Column| {
            matches!(column.field.kind, Kind::File)
                || names.clone().any(|it| it == column.field.name)
        };
        self.columns.iter().filter(is_unique).map(|it| it.index).collect()
    }
}
