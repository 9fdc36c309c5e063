//! Running a company through the API: its team, mail, inbox, files and log, and the platform above it.

pub mod actions;
mod activity;
mod editing;
mod email_change;
mod files;
mod inbox;
mod invitations;
mod mail;
mod mail_delivery;
mod mail_queue;
pub mod mail_server;
pub mod media;
mod password_reset;
mod photo_location;
mod platform;
pub mod port;
mod races;
mod s3;
mod settings;
mod storage;
mod team;
mod uploads;
pub mod wire;
