//! Live updates, on one instance or several, and what a server does when things around it fail.

mod backup;
mod connecting;
mod crashes;
mod crowd;
mod databases;
mod deletions;
mod endings;
mod environment;
mod events;
pub mod feed;
mod instances;
mod interruptions;
mod limits;
mod outages;
mod protocol;
mod relay;
mod rights;
mod services;
mod team;
mod writers;
