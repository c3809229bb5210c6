//! `mplan dtp`: solves a disjunctive temporal problem.

mod input;
mod output;
pub mod random;

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueHint::FilePath;
use clap::value_parser;
use input::Input;
use output::Schedule;
use serde_json::json;

use super::failure::UsageError;
use super::json::{self, TextOrJson};
use super::{Exit, Session, console};
use crate::dtp::{self, Circuit, Verdict};
use crate::lcnf::dimacs;
use crate::lpsat::Options;

#[derive(clap::Args)]
pub struct Arguments {
    /// Lines such as `b - a <= 5 or a - c <= -3`, or SMT-LIB in QF_IDL or QF_RDL
    #[arg(value_hint = FilePath)]
    file: PathBuf,
    /// How to solve it [default: auto; circuit with --bits or --dimacs]
    #[arg(long)]
    engine: Option<Engine>,
    /// Give each time point of the circuit this many bits; too few make the answer `unknown`
    #[arg(long, value_name = "Q", value_parser = value_parser!(u32).range(1..=i64::from(dtp::MOST_BITS)))]
    bits: Option<u32>,
    /// Write the circuit as DIMACS instead of solving it
    #[arg(long, value_name = "FILE", value_hint = FilePath, conflicts_with_all = ["windows", "format"])]
    dimacs: Option<PathBuf>,
    /// Also print each point's earliest and latest time under the chosen disjuncts
    #[arg(long)]
    windows: bool,
    /// How to print the answer
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Engine {
    /// Local search and lpsat in turns
    Auto,
    /// CircuitTSAT: adders over the bits of the time points
    Circuit,
    /// CDCL with negative-cycle detection
    Lpsat,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    if arguments.format == TextOrJson::Json {
        json::print_on_failure(session, json!({ "answer": "unknown" }));
    }
    let needs_circuit = arguments.bits.is_some() || arguments.dimacs.is_some();
    let engine = arguments.engine.unwrap_or(if needs_circuit { Engine::Circuit } else { Engine::Auto });
    ensure!(
        engine == Engine::Circuit || !needs_circuit,
        UsageError("--bits and --dimacs need --engine circuit".into())
    );
    let source = session.read(&arguments.file)?;
    // The process ends with this command, and freeing a formula takes a good part of a short run.
    let input = ManuallyDrop::new(Input::read(&source)?);
    let problem = input.problem(&source)?;
    tracing::info!(points = problem.node_count() - 1, constraints = problem.constraints().len(), "read");
    let options = Options {
        seed: session.options.seed,
        on_progress: Some(console::show_solving),
        ..Options::default()
    };
    let mut outcome = match engine {
        Engine::Auto => dtp::solve_auto(&problem, &options),
        Engine::Lpsat => dtp::solve_lpsat(&problem, &options),
        Engine::Circuit => {
            let scaled = problem.scaled().ok_or_else(|| {
                input::unsupported(
                    &source,
                    "has constants too large or too fine for a circuit",
                    "--engine lpsat",
                )
            })?;
            if let Some(path) = &arguments.dimacs {
                let width = arguments.bits.unwrap_or_else(|| dtp::sufficient_width(&problem, &scaled));
                let circuit = Circuit::new(&problem, &scaled, width);
                session.write(Some(path), |mut out| dimacs::write(&circuit.formula, &mut out))?;
                return Ok(Exit::Success);
            }
            dtp::solve_circuit(&problem, &scaled, arguments.bits, &options)
        }
    };
    let mut schedule = None;
    if let Verdict::Sat(model) = &mut outcome.verdict {
        problem.start_at_zero(model);
        ensure!(input.is_satisfied(model), "the schedule from {} breaks a constraint", outcome.engine);
        let windows = arguments.windows.then(|| dtp::time_windows(&problem, model));
        schedule = Some(Schedule::new(&input.declarations(), model, windows.as_deref()));
    }
    session.commit();
    match arguments.format {
        TextOrJson::Text => {
            session.write(None, |out| output::write_text(out, &outcome, schedule.as_ref()))?
        }
        TextOrJson::Json => {
            let body = output::fields(&outcome, schedule.as_ref());
            json::print(session, Exit::Success.status(), body, &[])?;
        }
    }
    Ok(Exit::Success)
}
