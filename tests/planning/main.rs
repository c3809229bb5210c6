//! The planning, checking and validating commands, run as a user runs them.

mod files;
mod formats;
mod kinds;
#[cfg(unix)]
mod limits;
mod stages;
mod support;
