//! How a table's rows are read: only the columns that a query selects, and only under its row rule.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use uuid::Uuid;

use crate::error::{Error, Result};
use crate::policy::Access;
use crate::store::Scope;
use crate::store::db::{Cell, Row, Sql};

/// The GraphQL fields that will be read from the rows.
#[derive(Clone, Debug)]
pub enum Fields {
    All,
    Only(Vec<&'static str>),
}

impl Fields {
    pub const NONE: Self = Self::Only(Vec::new());

    pub fn and(mut self, name: &'static str) -> Self {
        if let Self::Only(names) = &mut self {
            names.push(name);
        }
        self
    }

    pub fn has(&self, name: &str) -> bool {
        match self {
            Self::All => true,
            Self::Only(names) => names.contains(&name),
        }
    }
}

/// A column's SQL, and the fields that need it. With no fields it is always read. A bare `SELECT`
/// of an `id` gives all its rows, as one list.
pub type Column = (&'static str, &'static [&'static str]);

pub trait Record: Sized + Send + Sync + 'static {
    /// With the alias that the row rule uses.
    const TABLE: &'static str;
    /// In the order that `read` takes them, the id first.
    const COLUMNS: &'static [Column];

    fn read(columns: &mut Reader) -> Result<Self>;

    fn id(&self) -> Uuid;

    /// Its row rule, when it is asked for by id.
    fn rule(access: &Access) -> String;
}

/// The columns of `T` that some fields need, as a bit for each.
#[derive(Clone, Copy)]
pub(super) struct Projection(u32);

impl Projection {
    pub fn of<T: Record>(fields: &Fields) -> Self {
        let is_needed =
            |(_, names): &Column| names.is_empty() || names.iter().any(|it| fields.has(it));
        Self(
            T::COLUMNS
                .iter()
                .rev()
                .fold(0, |bits, column| bits << 1 | u32::from(is_needed(column))),
        )
    }

    pub fn sql<T: Record>(self, sql: &Sql) -> String {
        let chosen = T::COLUMNS.iter().enumerate().filter(|(index, _)| self.0 >> index & 1 == 1);
        let spell = |(_, (column, _)): (usize, &Column)| match column.starts_with("SELECT ") {
            true => Cow::Owned(sql.gathered(column)),
            false => Cow::Borrowed(*column),
        };
        chosen.map(spell).collect::<Vec<_>>().join(", ")
    }

    pub fn covers(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Reads a record whose columns start at `index`.
    pub fn read<T: Record>(self, scope: &Scope, row: &Row, index: usize) -> Result<Arc<T>> {
        let mut reader = Reader { row, index, remaining: self.0, weight: size_of::<T>() };
        let record = T::read(&mut reader)?;
        scope.charge(reader.weight)?;
        Ok(Arc::new(record))
    }
}

pub struct Reader<'r> {
    row: &'r Row,
    index: usize,
    remaining: u32,
    weight: usize,
}

impl Reader<'_> {
    pub(super) fn take<T: Cell>(&mut self) -> Result<T> {
        let selected = self.remaining & 1 == 1;
        self.remaining >>= 1;
        if !selected {
            return Ok(T::unread());
        }
        let cell: T = self.row.get(self.index)?;
        self.index += 1;
        self.weight += cell.weight();
        Ok(cell)
    }
}

impl Scope {
    /// `None` when the row does not exist or the caller may not see it.
    pub async fn find<T: Record>(&self, id: Uuid, fields: &Fields) -> Result<Option<Arc<T>>> {
        let projection = Projection::of::<T>(fields);
        let (sql, rule) = (self.sql().with(id), T::rule(self.access()));
        let (columns, table, key) = (projection.sql::<T>(&sql), T::TABLE, T::COLUMNS[0].0);
        let sql = sql.text(format!("SELECT {columns} FROM {table} WHERE {key} = $3 AND {rule}"));
        Ok(self.link().rows(&sql, |row| projection.read(self, row, 0)).await?.pop())
    }

    /// For a row that a mutation names.
    pub(in crate::store) async fn require<T: Record>(
        &self,
        id: Uuid,
        fields: &Fields,
    ) -> Result<Arc<T>> {
        self.find(id, fields).await?.ok_or(Error::NotFound)
    }

    pub async fn find_many<T: Record>(
        &self,
        ids: &[Uuid],
        fields: &Fields,
    ) -> Result<HashMap<Uuid, Arc<T>>> {
        self.find_where(ids, fields, &T::rule(self.access())).await
    }

    pub(super) async fn find_where<T: Record>(
        &self,
        ids: &[Uuid],
        fields: &Fields,
        rule: &str,
    ) -> Result<HashMap<Uuid, Arc<T>>> {
        let projection = Projection::of::<T>(fields);
        let mut sql = self.sql();
        let (columns, table, key) = (projection.sql::<T>(&sql), T::TABLE, T::COLUMNS[0].0);
        let keys = sql.keys(ids);
        let sql = sql.text(format!(
            "SELECT {columns} FROM {keys} CROSS JOIN {table} WHERE {key} = k.id AND {rule}"
        ));
        let records = self.link().rows(&sql, |row| projection.read::<T>(self, row, 0)).await?;
        Ok(records.into_iter().map(|record| (record.id(), record)).collect())
    }

    /// Runs a statement whose first column is a key, and gives each key its rows in their order.
    pub(super) async fn grouped<T: Send>(
        &self,
        sql: &Sql,
        read: impl Fn(&Row) -> Result<T> + Send + Sync,
    ) -> Result<HashMap<Uuid, Vec<T>>> {
        let mut groups: HashMap<Uuid, Vec<T>> = HashMap::with_capacity(32);
        let add = |row: &Row| {
            groups.entry(row.get(0)?).or_default().push(read(row)?);
            Ok(())
        };
        self.link().rows(sql, add).await?;
        Ok(groups)
    }

    /// Runs a statement with one row for each key, which is its first column.
    pub(super) async fn keyed<T: Send>(
        &self,
        sql: &Sql,
        read: impl Fn(&Row) -> Result<T> + Send + Sync,
    ) -> Result<HashMap<Uuid, T>> {
        let rows = self.link().rows(sql, |row| Ok((row.get(0)?, read(row)?))).await?;
        Ok(rows.into_iter().collect())
    }
}
