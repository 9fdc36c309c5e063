//! Companies, users, memberships, invitations and the activity log.

use sea_orm_migration::prelude::*;

use crate::dialect::{Dialect, Enum, run};

const PROFILE: Enum = Enum { name: "company_profile", values: "'trades', 'dispatch', 'firm'" };
const STATUS: Enum = Enum { name: "company_status", values: "'active', 'suspended', 'archived'" };
const PLATFORM_ROLE: Enum = Enum { name: "platform_role", values: "'admin', 'owner'" };
const ROLE: Enum = Enum {
    name: "user_role",
    values: "'monteur', 'meister', 'buero', 'viewer', 'dispatch', 'admin', \
             'worker', 'manager', 'owner'",
};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for values in [PROFILE, STATUS, PLATFORM_ROLE, ROLE] {
            values.create(manager).await?;
        }
        let with_name = Dialect::of(manager).include("name, platform_role");
        let Dialect { uuid, bytes, time, key, timestamps, .. } = Dialect::of(manager);
        let profile = PROFILE.column(manager, "profile");
        let status = STATUS.column(manager, "status");
        let platform_role = PLATFORM_ROLE.column(manager, "platform_role");
        let role = ROLE.column(manager, "role");
        let sql = format!(
            "CREATE TABLE companies (
                id {uuid} NOT NULL PRIMARY KEY,
                name text NOT NULL,
                name_key {key} NOT NULL,
                {profile} NOT NULL,
                {status} NOT NULL DEFAULT 'active',
                portal_enabled boolean NOT NULL DEFAULT false,
                portal_welcome_text text,
                {timestamps}
            );
            CREATE INDEX companies_by_name ON companies (name_key, id);

            CREATE TABLE users (
                id {uuid} NOT NULL,
                email text NOT NULL UNIQUE,
                email_key {key} NOT NULL,
                name text NOT NULL,
                name_key {key} NOT NULL,
                phone text,
                {platform_role},
                password_hash text,
                email_proven boolean NOT NULL DEFAULT false,
                oidc_issuer text,
                oidc_subject text,
                {timestamps},
                PRIMARY KEY (id){with_name},
                UNIQUE (oidc_issuer, oidc_subject)
            );
            CREATE INDEX users_by_name ON users (name_key, id);

            CREATE TABLE memberships (
                company_id {uuid} NOT NULL REFERENCES companies,
                user_id {uuid} NOT NULL REFERENCES users ON DELETE CASCADE,
                {role} NOT NULL,
                toggles text NOT NULL DEFAULT '{{}}',
                hourly_rate_cents bigint CHECK (hourly_rate_cents >= 0),
                deactivated_at {time},
                {timestamps},
                PRIMARY KEY (user_id, company_id)
            );
            CREATE INDEX memberships_by_company ON memberships (company_id);

            CREATE TABLE invitations (
                id {uuid} NOT NULL PRIMARY KEY,
                company_id {uuid} NOT NULL REFERENCES companies,
                email text NOT NULL,
                {role} NOT NULL,
                token_hash {bytes} NOT NULL UNIQUE,
                mailed boolean NOT NULL DEFAULT false,
                invited_by_id {uuid} REFERENCES users ON DELETE SET NULL,
                expires_at {time} NOT NULL,
                used_at {time},
                {timestamps}
            );
            CREATE INDEX invitations_by_company ON invitations (company_id, created_at, id);
            CREATE INDEX invitations_by_email ON invitations (company_id, email);

            CREATE TABLE activity (
                id {uuid} NOT NULL PRIMARY KEY,
                company_id {uuid} NOT NULL REFERENCES companies,
                actor_id {uuid} REFERENCES users ON DELETE SET NULL,
                action text NOT NULL,
                subject_type text NOT NULL,
                subject_id {uuid} NOT NULL,
                changed_fields text NOT NULL,
                note text,
                {timestamps}
            );
            CREATE INDEX activity_by_company ON activity (company_id, created_at, id);
            CREATE INDEX activity_by_actor ON activity (actor_id, company_id, created_at, id);"
        );
        run(manager, &sql).await
    }
}
