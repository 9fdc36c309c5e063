//! The command line: data in and out, setting up a company, starting, and failing clearly.

mod accounts;
mod company_exit;
mod completions;
mod demo;
mod export;
mod import;
mod import_errors;
mod import_forms;
mod large_import;
mod rekeying;
mod retention;
mod setup;
mod sheets;
mod startup;
