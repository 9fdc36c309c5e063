//! Clients, projects and messages. Keys that include the company keep a reference inside it.

use sea_orm_migration::prelude::*;

use crate::dialect::{Dialect, Enum, run};

const PROJECT_STATUS: Enum =
    Enum { name: "project_status", values: "'active', 'paused', 'completed'" };
const MESSAGE_KIND: Enum = Enum { name: "message_kind", values: "'text', 'voice', 'photo'" };
const MESSAGE_STATUS: Enum = Enum {
    name: "message_status",
    values: "'pending', 'uploaded', 'transcribed', 'done', 'partial', 'error'",
};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for values in [PROJECT_STATUS, MESSAGE_KIND, MESSAGE_STATUS] {
            values.create(manager).await?;
        }
        let with_summary =
            Dialect::of(manager).include("company_id, client_id, created_at, status, name");
        let with_statistics = Dialect::of(manager).include("client_id, status");
        let Dialect { uuid, date, key, timestamps, .. } = Dialect::of(manager);
        let project_status = PROJECT_STATUS.column(manager, "status");
        let message_kind = MESSAGE_KIND.column(manager, "kind");
        let message_status = MESSAGE_STATUS.column(manager, "status");
        let sql = format!(
            "CREATE TABLE clients (
                id {uuid} NOT NULL PRIMARY KEY,
                company_id {uuid} NOT NULL REFERENCES companies,
                name text NOT NULL,
                name_key {key} NOT NULL,
                email text,
                email_key {key},
                tax_id text,
                tax_id_key {key},
                responsible_id {uuid} REFERENCES users ON DELETE SET NULL,
                {timestamps},
                UNIQUE (id, company_id)
            );
            CREATE INDEX clients_by_name ON clients (company_id, name_key, id);

            CREATE TABLE projects (
                id {uuid} NOT NULL,
                company_id {uuid} NOT NULL REFERENCES companies,
                name text NOT NULL,
                name_key {key} NOT NULL,
                {project_status} NOT NULL DEFAULT 'active',
                address text,
                address_key {key},
                description text,
                description_key {key},
                due_date {date},
                budget_cents bigint CHECK (budget_cents >= 0),
                internal_notes text,
                internal_notes_key {key},
                client_id {uuid},
                created_by_id {uuid} REFERENCES users ON DELETE SET NULL,
                {timestamps},
                PRIMARY KEY (id){with_summary},
                UNIQUE (id, company_id){with_statistics},
                FOREIGN KEY (client_id, company_id) REFERENCES clients (id, company_id)
            );
            CREATE INDEX projects_by_creation ON projects (company_id, created_at, id);
            CREATE INDEX projects_by_name ON projects (company_id, name_key, id);
            CREATE INDEX projects_by_client ON projects (client_id, company_id, created_at, id)
                WHERE client_id IS NOT NULL;

            -- Empty values come last in both directions, so each direction has its own index.
            CREATE INDEX projects_by_due_date_asc ON projects (company_id, coalesce(due_date, 'infinity'), id);
            CREATE INDEX projects_by_due_date_desc ON projects (company_id, coalesce(due_date, '-infinity'), id);
            CREATE INDEX projects_by_budget_asc ON projects (company_id, coalesce(budget_cents, 9007199254740992), id);
            CREATE INDEX projects_by_budget_desc ON projects (company_id, coalesce(budget_cents, -1), id);

            CREATE TABLE project_members (
                project_id {uuid} NOT NULL REFERENCES projects ON DELETE CASCADE,
                user_id {uuid} NOT NULL REFERENCES users ON DELETE CASCADE,
                PRIMARY KEY (project_id, user_id)
            );
            CREATE INDEX project_members_by_user ON project_members (user_id, project_id);

            CREATE TABLE messages (
                id {uuid} NOT NULL PRIMARY KEY,
                company_id {uuid} NOT NULL REFERENCES companies,
                project_id {uuid},
                author_id {uuid} REFERENCES users ON DELETE SET NULL,
                {message_kind} NOT NULL DEFAULT 'text',
                {message_status} NOT NULL DEFAULT 'pending',
                body text,
                file_key text,
                file_type text,
                file_size bigint,
                {timestamps},
                FOREIGN KEY (project_id, company_id) REFERENCES projects (id, company_id)
                    ON DELETE CASCADE
            );
            CREATE INDEX messages_by_project ON messages (project_id, company_id, created_at, id);
            CREATE INDEX messages_unfiled ON messages (company_id, created_at, id)
                WHERE project_id IS NULL;
            CREATE INDEX messages_by_author ON messages (author_id);
            CREATE UNIQUE INDEX messages_by_file ON messages (file_key) WHERE file_key IS NOT NULL;

            CREATE TABLE message_mentions (
                message_id {uuid} NOT NULL REFERENCES messages ON DELETE CASCADE,
                user_id {uuid} NOT NULL REFERENCES users ON DELETE CASCADE,
                PRIMARY KEY (message_id, user_id)
            );
            CREATE INDEX message_mentions_by_user ON message_mentions (user_id);"
        );
        run(manager, &sql).await
    }
}
