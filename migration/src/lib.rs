//! The steps that build fieldgate's database. This crate is internal to fieldgate and has no stable API.
//!
//! A released step is never edited; a change is a new step.
#![doc(hidden)]

pub mod dialect;
pub mod keys_v2;
mod m0001_people;
mod m0002_work;
mod m0003_tokens_and_queues;
mod m0004_jobs;
mod m0005_text_and_people;
mod m0006_idempotent_writes;
mod m0007_declared_roles;
mod m0008_models;
mod m0009_services;
mod m0010_edits_and_addresses;
pub mod rebuild;

use sea_orm_migration::MigrationTrait;
pub use sea_orm_migration::MigratorTrait;

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_people::Migration),
            Box::new(m0002_work::Migration),
            Box::new(m0003_tokens_and_queues::Migration),
            Box::new(m0004_jobs::Migration),
            Box::new(m0005_text_and_people::Migration),
            Box::new(m0006_idempotent_writes::Migration),
            Box::new(m0007_declared_roles::Migration),
            Box::new(m0008_models::Migration),
            Box::new(m0009_services::Migration),
            Box::new(m0010_edits_and_addresses::Migration),
        ]
    }
}
