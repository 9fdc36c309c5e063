//! The fast way to run a query: load it a level at a time, then write it out in one walk. A field
//! costs a function call, where a general executor makes a future and a value for it.

use std::sync::Arc;

use futures_util::FutureExt;

use super::column::{Cell, Column, Guarded, Level};
use super::json;
use super::report::{Report, Stopped};
use crate::error::Error;
use crate::graphql::define::{Context, Value};
use crate::graphql::refusal::Step;

/// With its key. Growing the response as it is written would copy it several times.
const USUAL_BYTES_PER_VALUE: usize = 40;

/// A level with all that its fields need.
pub struct Tree {
    level: Level,
    fields: Vec<Loaded>,
}

enum Loaded {
    Typename,
    Direct(Guarded),
    Column(Guarded, Column, Vec<Tree>),
}

pub fn load(level: Level, context: &Arc<Context>) -> futures_util::future::BoxFuture<'_, Tree> {
    async move {
        let mut fields = Vec::with_capacity(level.selection.fields.len());
        for field in level.selection.fields.iter().filter(|_| !level.rows.is_empty()) {
            fields.push(match Guarded::new(&level, field, context) {
                None => Loaded::Typename,
                Some(field) if field.is_direct() => Loaded::Direct(field),
                Some(field) => {
                    let mut column = field.column(&level).await;
                    let mut children = Vec::with_capacity(column.children.len());
                    for child in std::mem::take(&mut column.children) {
                        children.push(load(child, context).await);
                    }
                    Loaded::Column(field, column, children)
                }
            });
        }
        Tree { level, fields }
    }
    .boxed()
}

impl Tree {
    fn values(&self) -> usize {
        let below = self.fields.iter().map(|field| match field {
            Loaded::Column(_, _, children) => children.iter().map(Self::values).sum(),
            _ => 0,
        });
        self.level.rows.len() * self.fields.len() + below.sum::<usize>()
    }

    /// Whether a subscription's resolver gave null, or its guard is closed.
    pub fn is_silent(&self) -> bool {
        let [Loaded::Column(_, column, _)] = &self.fields[..] else { return true };
        matches!(column.cell(0), Ok(Cell::Leaf(Value::Null)) | Err(Error::Denied(_)))
    }
}

/// Where a value stands, as links to its parents. It is only spelled out for an error.
#[derive(Clone, Copy)]
enum Path<'a> {
    Root,
    Key(&'a Path<'a>, &'a str),
    Index(&'a Path<'a>, usize),
}

impl Path<'_> {
    fn steps(&self) -> Vec<Step> {
        let (parent, step) = match *self {
            Self::Root => return Vec::new(),
            Self::Key(parent, key) => (parent, Step::Key(key.to_owned())),
            Self::Index(parent, index) => (parent, Step::Index(index)),
        };
        let mut steps = parent.steps();
        steps.push(step);
        steps
    }
}

struct Writer<'a> {
    report: &'a mut Report,
    out: &'a mut Vec<u8>,
    max_bytes: usize,
}

pub fn write(tree: &Tree, report: &mut Report, out: &mut Vec<u8>) {
    let max_bytes = tree.level.scope.max_bytes();
    out.reserve((tree.values() * USUAL_BYTES_PER_VALUE).min(max_bytes));
    let mut writer = Writer { report, out, max_bytes };
    // The report knows why it stopped.
    let _ = writer.object(tree, 0, &Path::Root);
}

impl Writer<'_> {
    fn object(&mut self, tree: &Tree, row: usize, path: &Path) -> Result<(), Stopped> {
        let Level { selection, rows, is_root, .. } = &tree.level;
        self.out.push(b'{');
        for (index, (planned, loaded)) in selection.fields.iter().zip(&tree.fields).enumerate() {
            // A key is a GraphQL name, which never needs escaping.
            self.out.extend_from_slice(if index > 0 { b",\"" } else { b"\"" });
            self.out.extend_from_slice(planned.key.as_bytes());
            self.out.extend_from_slice(b"\":");
            let path = Path::Key(path, &planned.key);
            let (field, mut failure) = match loaded {
                Loaded::Typename => {
                    json::write(&selection.object.name.as_str().into(), self.out);
                    continue;
                }
                Loaded::Direct(field) => {
                    (field, field.read(&*rows[row]).map(|it| json::write(&it, self.out)).err())
                }
                Loaded::Column(field, column, children) => match column.cell(row) {
                    Ok(cell) => (field, self.cell(cell, children, &path).map(|()| None)?),
                    Err(error) => (field, Some(error)),
                },
            };
            if self.out.len() > self.max_bytes {
                failure = Some(Error::ResponseTooLarge(self.max_bytes));
            }
            if let Some(error) = failure {
                self.report.failed(field, *is_root, error, || path.steps())?;
                self.out.extend_from_slice(b"null");
            }
        }
        self.out.push(b'}');
        Ok(())
    }

    fn cell(&mut self, cell: &Cell, children: &[Tree], path: &Path) -> Result<(), Stopped> {
        match cell {
            Cell::Leaf(value) => json::write(value, self.out),
            Cell::Object { child, row } => self.object(&children[*child], *row, path)?,
            Cell::List(items) => {
                self.out.push(b'[');
                for (index, item) in items.iter().enumerate() {
                    self.out.extend((index > 0).then_some(b','));
                    self.cell(item, children, &Path::Index(path, index))?;
                }
                self.out.push(b']');
            }
        }
        Ok(())
    }
}
