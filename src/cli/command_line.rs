//! The commands, and how the arguments of the process are read.

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use super::options::GlobalOptions;
use super::{Exit, Session, check, decode, plan, solve, translate, validate};
use crate::input::closest;

const AFTER_HELP: &str = "\
Any input may be `-` for standard input.

Exit codes: 0 a plan or an answer, 1 invalid plan, 11 no plan, 13 no plan within the horizon,
22 out of memory, 23 out of time, 31 invalid input, 32 a bug in mplan, 34 unsupported input,
36 bad option or path.";

#[derive(Parser)]
#[command(name = "mplan", version, about = "Finds plans for PDDL tasks with numeric fluents")]
#[command(subcommand_negates_reqs = true, arg_required_else_help = true, after_help = AFTER_HELP)]
#[command(override_usage = "mplan [OPTIONS] <DOMAIN> <PROBLEM>\n       mplan <COMMAND> ...")]
#[command(args_override_self = true, max_term_width = 110)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub plan: plan::Arguments,
    #[command(flatten)]
    pub global: GlobalOptions,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a domain, and a problem, for mistakes
    Check(check::Arguments),
    /// Check a plan against its domain and problem
    Validate(validate::Arguments),
    /// Solve a disjunctive temporal problem
    Dtp(super::dtp::Arguments),
    /// Print a random disjunctive temporal problem
    RandomDtp(super::dtp::random::Arguments),
    /// Write a task as a formula
    Translate(translate::Arguments),
    /// Solve a formula in LCNF, DIMACS or SMT-LIB
    Solve(solve::Arguments),
    /// Turn a solution of a translated task into its plan
    Decode(decode::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl CommandLine {
    /// Parses the arguments of the process, or ends it with help or an error.
    pub fn read() -> Self {
        Self::try_read().unwrap_or_else(|error| {
            // Nothing more can be said if even this cannot be printed.
            _ = error.print();
            std::process::exit(if error.use_stderr() { Exit::Usage.code() } else { 0 })
        })
    }

    fn try_read() -> Result<Self, clap::Error> {
        let mut command = Self::command();
        let matches = command.try_get_matches_from_mut(std::env::args_os());
        let matches = matches.map_err(|error| mistyped_command(&mut command).unwrap_or(error))?;
        if let Some(name) = matches.subcommand_name() {
            let is_given = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
            let mut local = command.get_arguments().filter(|argument| !argument.is_global_set());
            let misplaced = |argument: &&clap::Arg| {
                matches.try_contains_id(argument.get_id().as_str()).is_ok()
                    && is_given(argument.get_id().as_str())
            };
            if let Some(argument) = local.find(misplaced).map(ToString::to_string) {
                drop(local);
                let message = format!("`{name}` must come before '{argument}'");
                return Err(command.error(ErrorKind::ArgumentConflict, message));
            }
        }
        Self::from_arg_matches(&matches)
    }
}

/// A first word that is not a command counts as the domain, which makes clap's message misleading.
fn mistyped_command(command: &mut clap::Command) -> Option<clap::Error> {
    let word = std::env::args_os().nth(1)?.into_string().ok()?;
    if word.starts_with('-')
        || command.find_subcommand(&word).is_some()
        || std::path::Path::new(&word).exists()
    {
        return None;
    }
    let meant = closest(&word, command.get_subcommands().map(clap::Command::get_name))?;
    let message = format!("`{word}` is neither a file nor a command; did you mean `{meant}`?");
    Some(command.error(ErrorKind::InvalidSubcommand, message))
}

pub fn completions(shell: clap_complete::Shell, session: &Session) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "mplan", &mut script);
    session.write(None, |out| out.write_all(&script))?;
    Ok(Exit::Success)
}
