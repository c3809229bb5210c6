//! `mplan DOMAIN PROBLEM`: searches for a plan and prints it.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint::FilePath;

use super::arguments::horizon;
use super::engine::EngineSwitches;
use super::failure::UsageError;
use super::results::Output;
use super::{Exit, Session, console};
use crate::api::{self, Options};
use crate::input::{Diagnostic, Severity};
use crate::output;
use crate::plan::Plan;
use crate::search::{Heuristic, Schedule};
use crate::semantics::Semantics;

#[derive(clap::Args)]
pub struct Arguments {
    /// The PDDL domain
    #[arg(required = true, value_hint = FilePath)]
    domain: Option<PathBuf>,
    /// The PDDL problem
    #[arg(required = true, value_hint = FilePath)]
    problem: Option<PathBuf>,
    /// Find the plan with the fewest parallel steps, if one has at most N
    #[arg(long, value_name = "N", value_parser = horizon(), allow_negative_numbers = true)]
    horizon: Option<u32>,
    /// Find the plan with the fewest parallel steps, however many
    #[arg(long)]
    shortest: bool,
    /// Find the best :metric within --horizon, or else at the fewest steps
    #[arg(long)]
    optimize: bool,
    /// When actions may share a step [default: forall]
    #[arg(long)]
    semantics: Option<Semantics>,
    #[command(flatten)]
    output: Output,
    /// Which horizons to try; selects the step encoding alone [default: c, or sequential for the fewest steps]
    #[arg(long, help_heading = "Research switches")]
    schedule: Option<Schedule>,
    /// How to pick decisions; selects the step encoding alone [default: goal, or vsids for the fewest steps]
    #[arg(long, help_heading = "Research switches")]
    branching: Option<Heuristic>,
    #[command(flatten)]
    engine: EngineSwitches,
}

impl Arguments {
    fn options(&self, session: &Session) -> Options {
        Options {
            horizon: self.horizon.map(|steps| steps as usize),
            shortest: self.shortest,
            optimize: self.optimize,
            semantics: self.semantics,
            threads: session.options.threads,
            seed: session.options.seed,
            schedule: self.schedule,
            heuristic: self.branching,
            memory_limit: session.options.memory_limit_bytes(),
            engine: self.engine.options(session.options.seed, false),
            on_better_plan: (!session.options.quiet).then_some(report_better_plan),
            is_last_work: true,
            ..Options::default()
        }
    }
}

fn report_better_plan(plan: &Plan) {
    console::print(&format!("best so far: {}\n", output::text::figures(plan)));
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let (Some(domain), Some(problem)) = (&arguments.domain, &arguments.problem) else {
        unreachable!("clap requires both when there is no command")
    };
    if matches!(arguments.schedule, Some(Schedule::B | Schedule::C))
        && (arguments.shortest || arguments.optimize)
    {
        let message =
            "--shortest and --optimize need `--schedule sequential`, since the others skip horizons";
        return Err(UsageError(message.into()).into());
    }
    let interim = arguments.output.watch(session);
    interim.begin("parsing");
    let model = session.read_task(domain, Some(problem))?;
    arguments.output.check(session, model)?;
    if arguments.optimize && model.metric.is_none() {
        let message = "the problem has no `:metric`, so --optimize minimizes the number of actions";
        session.warn(Diagnostic::new(Severity::Warning, message));
    }
    let outcome = api::run(model, &arguments.options(session), interim)?;
    arguments.output.print(session, interim, &outcome)
}
