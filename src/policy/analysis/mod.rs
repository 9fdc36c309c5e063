//! What a policy means, worked out with the evaluator that enforces it.

mod cell;
mod channels;
mod clause;
mod diff;
mod expectations;
mod extent;
mod matrix;
mod overview;
mod persona;
mod reasons;
mod subject;
mod warnings;

pub use diff::Diff;
pub use expectations::run_expectations;
pub use matrix::Matrix;
pub use overview::Overview;
pub use persona::{Persona, usable_fields};
pub use reasons::reasons;
pub use subject::Subject;
pub use warnings::warnings;
