//! The options that all commands share.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::RangedI64ValueParser;
use clap::{ArgAction, Args};

use crate::input::limits;
use crate::num::Rational;

#[derive(Args, Clone)]
#[command(next_help_heading = "Options of every command")]
pub struct GlobalOptions {
    /// Stop after this much wall-clock time
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Stop at this much memory [default: 90% of what is free]
    #[arg(long, global = true, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    pub memory_limit: Option<u32>,
    /// Use at most this many threads; the result does not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Seed of the random choices
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Take warnings about the input for errors, as for grading
    #[arg(long, global = true)]
    pub strict: bool,
    /// Print statistics of each stage; twice for more detail
    #[arg(short, long, global = true, action = ArgAction::Count, conflicts_with = "quiet")]
    pub verbose: u8,
    /// Print no warnings and no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

impl GlobalOptions {
    pub fn memory_limit_bytes(&self) -> Option<u64> {
        self.memory_limit.map(|megabytes| u64::from(megabytes) << 20)
    }
}

/// The parser of `--horizon`.
pub fn horizon() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(..=i64::from(limits::HORIZON))
}

/// The parser of `--epsilon`.
pub fn epsilon(text: &str) -> Result<Rational, &'static str> {
    text.parse().ok().filter(Rational::is_positive).ok_or("expected a positive number, such as 0.001")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let positive = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let duration = positive.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    duration.ok_or("expected a positive number of seconds, such as 30 or 0.5")
}

pub fn moment(text: &str) -> Result<Rational, String> {
    text.parse()
        .ok()
        .filter(|time: &Rational| !time.is_negative())
        .ok_or_else(|| "expected a number that is not negative".into())
}
