//! Inserts that need no answer.

use sea_orm::sea_query::InsertStatement;
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel, ModelTrait, QueryTrait};

use super::Link;
use super::orm::ActiveModel;
use crate::error::Result;

/// Stays below both databases' limits on parameters, for our widest table.
pub const ROWS_PER_STATEMENT: usize = 1000;

#[derive(Default)]
pub struct Writes(Vec<InsertStatement>);

pub async fn insert<M>(link: &Link, models: impl IntoIterator<Item = M>) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
{
    let mut writes = Writes::default();
    writes.insert(models);
    for insert in writes.0 {
        link.change(&link.built(&insert)?).await?;
    }
    Ok(())
}

impl Writes {
    /// A row may refer to those that were added before it.
    pub fn insert<M>(&mut self, models: impl IntoIterator<Item = M>)
    where
        M: ModelTrait + IntoActiveModel<ActiveModel<M>>,
    {
        let mut models: Vec<_> =
            models.into_iter().map(|it| it.into_active_model().reset_all()).collect();
        while !models.is_empty() {
            let rest = models.split_off(models.len().min(ROWS_PER_STATEMENT));
            self.0.push(M::Entity::insert_many(models).into_query());
            models = rest;
        }
    }

    /// They go with the transaction's next statement, or with its commit.
    pub async fn send(self, link: &Link) -> Result<()> {
        for insert in self.0 {
            link.change_soon(link.built(&insert)?).await?;
        }
        Ok(())
    }
}
