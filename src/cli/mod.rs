//! The command line. Each command is one file with an `Arguments` struct and a `run` function.

mod check;
mod command_line;
mod console;
mod decode;
mod dtp;
mod ending;
mod engine;
mod exit;
mod failure;
mod files;
mod json;
mod memory;
mod options;
mod plan;
mod results;
mod session;
mod solve;
mod streams;
mod symbols;
mod task_files;
mod translate;
mod validate;
mod watchdog;

use std::panic;

use command_line::{Command, CommandLine};
use exit::Exit;
pub use memory::Allocator;
use session::Session;

/// Runs the program and ends the process, without the time that freeing its memory would take.
pub fn main() -> ! {
    let line = CommandLine::read();
    let session = Session::start(line.global.clone());
    watchdog::start(session);
    panic::set_hook(Box::new(move |info| {
        let error = anyhow::anyhow!("{info}");
        ending::end(|| session.fail(&error))
    }));
    let work = || {
        let outcome = run(&line, session);
        ending::end(|| outcome.unwrap_or_else(|error| session.fail(&error)))
    };
    // The main thread allocates fastest, so it does the work if its stack allows.
    if memory::main_stack_is_large() { work() } else { crate::input::limits::on_large_stack(work) }
}

fn run(line: &CommandLine, session: &'static Session) -> anyhow::Result<Exit> {
    match &line.command {
        None => plan::run(&line.plan, session),
        Some(Command::Check(arguments)) => check::run(arguments, session),
        Some(Command::Validate(arguments)) => validate::run(arguments, session),
        Some(Command::Dtp(arguments)) => dtp::run(arguments, session),
        Some(Command::RandomDtp(arguments)) => dtp::random::run(arguments, session),
        Some(Command::Translate(arguments)) => translate::run(arguments, session),
        Some(Command::Solve(arguments)) => solve::run(arguments, session),
        Some(Command::Decode(arguments)) => decode::run(arguments, session),
        Some(Command::Completions { shell }) => command_line::completions(*shell, session),
    }
}
