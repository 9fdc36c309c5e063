//! Seeded properties, over random companies, policy overlays and queries.
//!
//! `FIELDGATE_TEST_CASES` is the number of worlds for each property and `FIELDGATE_TEST_SEED` the
//! seed of the first. With `--nocapture` each property prints how many queries it ran.

mod agreement;
mod case;
mod executors;
mod generate;
mod honesty;
mod leaks;
mod model;
mod tally;
mod world;
