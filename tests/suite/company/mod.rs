//! Running a company through the API: its team, mail, inbox, files and log, and the platform above it.

pub mod actions;
mod activity;
mod files;
mod inbox;
mod invitations;
mod mail;
pub mod mail_server;
mod media;
mod password_reset;
mod platform;
pub mod port;
mod races;
mod s3;
mod settings;
mod team;
mod uploads;
pub mod wire;
