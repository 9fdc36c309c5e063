//! The one test binary. Every test drives the real `fieldgate` program, over HTTP or its command line.

mod access;
mod commands;
mod company;
mod dev;
mod docs;
mod http;
mod live;
mod policy;
mod properties;
mod records;
mod releases;
mod services;
mod support;
