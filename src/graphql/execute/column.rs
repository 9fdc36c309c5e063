//! One field for all the rows of one level. This is the only place that calls a resolver.

use std::sync::Arc;

use super::guard::Guard;
use crate::error::{Error, Result};
use crate::graphql::define::{AnyRow, Call, Context, FieldDef, Resolver, Row, Value};
use crate::graphql::request::{Planned, Selection};
use crate::store::Scope;

/// The rows at one place in a response, however many parents they have.
pub struct Level {
    pub scope: Scope,
    pub selection: Arc<Selection>,
    pub rows: Vec<Row>,
    pub is_root: bool,
}

/// A field of a level, with its guard decided.
pub struct Guarded {
    pub call: Call,
    pub definition: &'static FieldDef,
    guard: Guard,
}

/// A value for each row, and the rows that those values are.
pub struct Column {
    pub cells: Vec<Result<Cell>>,
    pub children: Vec<Level>,
}

pub enum Cell {
    Leaf(Value<'static>),
    Object { child: usize, row: usize },
    List(Vec<Cell>),
}

impl Guarded {
    pub fn new(level: &Level, field: &Arc<Planned>, context: &Arc<Context>) -> Option<Self> {
        let definition = field.definition()?;
        let (scope, guard) = if level.is_root {
            let scope = level.scope.begin_operation(&definition.coordinate);
            let guard = Guard::of_operation(&scope, definition);
            (scope, guard)
        } else {
            (level.scope.clone(), Guard::of_field(&level.scope, level.selection.object, definition))
        };
        Some(Self {
            call: Call { scope, context: context.clone(), field: field.clone() },
            definition,
            guard,
        })
    }

    /// Whether it is a scalar of the row in hand, which needs no column.
    pub fn is_direct(&self) -> bool {
        self.call.field.children.is_empty() && matches!(self.definition.resolver, Resolver::Read(_))
    }

    pub fn read<'r>(&self, row: &'r AnyRow) -> Result<Value<'r>> {
        self.guard.check(&self.call.scope, row)?;
        match &self.definition.resolver {
            Resolver::Read(read) => Ok(read(row, &self.call)),
            Resolver::Load(_) => Err(Error::internal("a loaded field was read directly")),
        }
    }

    pub async fn column(&self, level: &Level) -> Column {
        let scope = &self.call.scope;
        let empty_level = |selection: &Arc<Selection>| Level {
            scope: scope.clone(),
            selection: selection.clone(),
            rows: Vec::new(),
            is_root: false,
        };
        let mut column = Column {
            cells: Vec::with_capacity(level.rows.len()),
            children: self.call.field.children.iter().map(empty_level).collect(),
        };
        if let Err(error) = scope.charge(level.rows.len() * size_of::<Result<Cell>>()) {
            column.cells.push(Err(error));
            return column;
        }
        let Resolver::Load(load) = &self.definition.resolver else {
            level.rows.iter().for_each(|row| column.push(scope, self.read(&**row)));
            return column;
        };

        // A row that is denied never reaches the resolver.
        let verdicts: Vec<_> =
            level.rows.iter().map(|row| self.guard.check(scope, &**row)).collect();
        let allowed = level.rows.iter().zip(&verdicts).filter(|(_, verdict)| verdict.is_ok());
        let allowed: Vec<_> = allowed.map(|(row, _)| row.clone()).collect();
        let loaded = if allowed.is_empty() {
            Ok(Vec::new())
        } else {
            load(self.call.clone(), allowed).await
        };
        if level.is_root {
            // What a mutation changed holds for its own result already.
            column.children.iter_mut().for_each(|child| child.scope = scope.renewed());
        }
        let mut loaded = loaded.map(Vec::into_iter);
        let mut next = || match &mut loaded {
            Ok(values) => {
                values.next().ok_or_else(|| Error::internal("a resolver gave too few values"))
            }
            Err(error) => Err(error.clone()),
        };
        verdicts.into_iter().for_each(|verdict| column.push(scope, verdict.and_then(|()| next())));
        column
    }
}

impl Column {
    /// A column that ran into the limit has one cell, whose error stands for every row.
    pub fn cell(&self, row: usize) -> Result<&Cell> {
        let cell = self.cells.get(row).or(self.cells.last());
        cell.ok_or_else(|| Error::internal("a column is empty"))?.as_ref().map_err(Error::clone)
    }

    fn push(&mut self, scope: &Scope, value: Result<Value>) {
        let cell = value.and_then(|value| self.place(scope, value));
        self.cells.push(cell);
    }

    fn place(&mut self, scope: &Scope, value: Value) -> Result<Cell> {
        Ok(match value {
            Value::Object(row) => {
                let is_its_type =
                    |child: &Level| child.selection.object.rust_type == (*row).type_id();
                let child = self.children.iter().position(is_its_type);
                let child = child
                    .ok_or_else(|| Error::internal("a resolver gave a row of another type"))?;
                let rows = &mut self.children[child].rows;
                rows.push(row);
                Cell::Object { child, row: rows.len() - 1 }
            }
            Value::List(items) => {
                scope.charge(items.len() * 2 * size_of::<Cell>())?;
                let mut cells = Vec::with_capacity(items.len());
                for item in items {
                    cells.push(self.place(scope, item)?);
                }
                Cell::List(cells)
            }
            Value::SeenBy(seen) => {
                let (other, value) = *seen;
                self.children.iter_mut().for_each(|child| child.scope = other.clone());
                self.place(scope, value)?
            }
            Value::Text(text) => Cell::Leaf(text.into_owned().into()),
            Value::Null => Cell::Leaf(Value::Null),
            Value::Bool(it) => Cell::Leaf(it.into()),
            Value::Int(it) => Cell::Leaf(it.into()),
            Value::Id(it) => Cell::Leaf(it.into()),
            Value::Time(it) => Cell::Leaf(it.into()),
            Value::Date(it) => Cell::Leaf(it.into()),
            Value::Enum(it) => Cell::Leaf(Value::Enum(it)),
        })
    }
}
