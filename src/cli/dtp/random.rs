//! `mplan random-dtp`: prints a random temporal problem.

use anyhow::{Result, ensure};
use clap::value_parser;

use crate::cli::failure::UsageError;
use crate::cli::{Exit, Session};
use crate::dtp::RandomProblem;

#[derive(clap::Args)]
pub struct Arguments {
    /// Disjuncts in each constraint
    #[arg(short = 'K', long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
    disjuncts: u32,
    /// Time points
    #[arg(short = 'N', long, value_name = "N", value_parser = value_parser!(u32).range(2..))]
    points: u32,
    /// Constraints
    #[arg(short = 'M', long, value_name = "M")]
    constraints: u32,
    /// Constants are drawn from -L to L
    #[arg(short = 'L', long, value_name = "L", default_value_t = 100)]
    largest_constant: u32,
    /// The format to print
    #[arg(long, default_value = "text")]
    to: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Smtlib,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let Arguments { disjuncts, points, constraints, largest_constant, to } = *arguments;
    let problem =
        RandomProblem { disjuncts, points, constraints, largest_constant, seed: session.options.seed };
    ensure!(
        problem.is_possible(),
        UsageError(format!("there are no {disjuncts} different disjuncts for this N and L"))
    );
    session.write(None, |out| match to {
        Format::Text => problem.write_text(out),
        Format::Smtlib => problem.write_smtlib(out),
    })?;
    Ok(Exit::Success)
}
