//! The command line: data in and out, setting up a company, starting, and failing clearly.

mod demo;
mod export;
mod import;
mod import_errors;
mod large_import;
mod setup;
mod startup;
