//! Changes what SQLite cannot alter, such as a check, by making the table anew. Released steps
//! depend on this: only add here.

use sea_orm_migration::sea_orm::{ConnectionTrait, DbBackend, DbErr, Statement, TryGetable};

/// Replaces the first `old` in the table's definition by `new`.
pub async fn table(
    database: &impl ConnectionTrait,
    name: &str,
    old: &str,
    new: &str,
) -> Result<(), DbErr> {
    edited(database, name, |columns| columns.contains(old).then(|| columns.replacen(old, new, 1)))
        .await
}

/// `edit` gets the definition after its first bracket, and keeps the columns and their order. The
/// rows, indexes and triggers stay, an operator's own too. It runs in a transaction that began with
/// foreign keys switched off.
pub async fn edited(
    database: &impl ConnectionTrait,
    name: &str,
    edit: impl FnOnce(&str) -> Option<String>,
) -> Result<(), DbErr> {
    let refuse = |cause: &str| DbErr::Migration(format!("cannot rebuild {name}: {cause}"));
    if column::<i64>(database, "PRAGMA foreign_keys").await? != [0] {
        return Err(refuse("with foreign keys on, dropping it would delete its children"));
    }
    let stored = |kinds: &str| {
        format!(
            "SELECT sql FROM sqlite_schema \
             WHERE tbl_name = '{name}' AND type IN ({kinds}) AND sql IS NOT NULL"
        )
    };
    let definition = column::<String>(database, &stored("'table'")).await?.concat();
    let columns = definition.split_once('(').and_then(|(_, columns)| edit(columns));
    let columns = columns.ok_or_else(|| refuse("its definition was changed by hand"))?;
    let attached = column::<String>(database, &stored("'index', 'trigger'")).await?;
    let broken_before = broken_references(database, name).await?;

    // The modern RENAME refuses while a view names a table that is missing.
    let swap = format!(
        r#"CREATE TABLE rebuilt ({columns};
           INSERT INTO rebuilt SELECT * FROM "{name}";
           DROP TABLE "{name}";
           PRAGMA legacy_alter_table = ON;
           ALTER TABLE rebuilt RENAME TO "{name}";
           PRAGMA legacy_alter_table = OFF;"#
    );
    for statement in [swap].iter().chain(&attached) {
        database.execute_unprepared(statement).await?;
    }
    // One that was broken by hand long ago must not keep the database from opening.
    if broken_references(database, name).await? > broken_before {
        return Err(refuse("a reference would lose its target"));
    }
    Ok(())
}

/// From this table and to it.
async fn broken_references(database: &impl ConnectionTrait, name: &str) -> Result<i64, DbErr> {
    let sql = format!(
        r#"SELECT count(*) FROM sqlite_schema t, pragma_foreign_key_check(t.name)
           WHERE t.type = 'table' AND (t.name = '{name}'
             OR EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) WHERE "table" = '{name}'))"#
    );
    Ok(column::<i64>(database, &sql).await?.iter().sum())
}

async fn column<T: TryGetable>(
    database: &impl ConnectionTrait,
    sql: &str,
) -> Result<Vec<T>, DbErr> {
    let rows = database.query_all_raw(Statement::from_string(DbBackend::Sqlite, sql)).await?;
    rows.iter().map(|row| row.try_get_by_index(0)).collect()
}
