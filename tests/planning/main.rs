//! The planning, checking and validating commands, run as a user runs them.
#![cfg(feature = "cli")]

mod best;
mod branching;
mod claims;
mod everyday;
mod faults;
mod files;
mod formats;
mod kinds;
mod language;
#[cfg(unix)]
mod limits;
mod released;
mod revisions;
mod searches;
mod stages;
mod support;
mod time;
