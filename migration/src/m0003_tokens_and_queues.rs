//! Sessions, password resets, shared keys, and the queues of mail to send and files to delete.

use sea_orm_migration::prelude::*;

use crate::dialect::{Dialect, run};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let Dialect { uuid, bytes, time, timestamps, .. } = Dialect::of(manager);
        let sql = format!(
            "CREATE TABLE sessions (
                id {uuid} NOT NULL PRIMARY KEY,
                token_hash {bytes} NOT NULL UNIQUE,
                user_id {uuid} NOT NULL REFERENCES users ON DELETE CASCADE,
                company_id {uuid} REFERENCES companies,
                expires_at {time} NOT NULL,
                {timestamps}
            );
            CREATE INDEX sessions_by_user ON sessions (user_id);

            CREATE TABLE password_resets (
                id {uuid} NOT NULL PRIMARY KEY,
                token_hash {bytes} NOT NULL UNIQUE,
                user_id {uuid} NOT NULL REFERENCES users ON DELETE CASCADE,
                expires_at {time} NOT NULL,
                {timestamps}
            );
            CREATE INDEX password_resets_by_user ON password_resets (user_id);

            CREATE TABLE secrets (
                name text NOT NULL PRIMARY KEY,
                value {bytes} NOT NULL,
                {timestamps}
            );

            CREATE TABLE outgoing_mail (
                id {uuid} NOT NULL PRIMARY KEY,
                recipient text NOT NULL,
                subject text NOT NULL,
                body text NOT NULL,
                attempts integer NOT NULL DEFAULT 0,
                next_attempt_at {time} NOT NULL,
                expires_at {time} NOT NULL,
                {timestamps}
            );
            CREATE INDEX outgoing_mail_by_attempt ON outgoing_mail (next_attempt_at);

            CREATE TABLE file_deletions (
                file_key text NOT NULL PRIMARY KEY,
                due_at {time} NOT NULL,
                {timestamps}
            );"
        );
        run(manager, &sql).await
    }
}
