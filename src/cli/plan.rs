//! `mplan DOMAIN PROBLEM`: searches for a plan and prints it.

use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::Result;
use clap::ValueHint::FilePath;
use itertools::Itertools;

use super::engine::EngineSwitches;
use super::options::{epsilon, horizon, moment};
use super::results::Output;
use super::{Exit, Session, console};
use crate::api::{self, Event, Mode, Observer, Options, Stage};
use crate::input::{Diagnostic, Severity};
use crate::num::Rational;
use crate::output::{self, Journal};
use crate::search::{BranchingRule, HorizonSchedule, Search, Technique};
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
    /// Find the best plan by the :metric, of any length, and go on until that is proved
    #[arg(long)]
    best: bool,
    /// Start from this plan: take it if it is valid, and else mend it with few changes
    #[arg(long, value_name = "PLAN", value_hint = FilePath)]
    from: Option<PathBuf>,
    /// Keep the actions of --from that start before this time, or without time so many
    #[arg(long, value_name = "T", requires = "from", value_parser = moment, allow_negative_numbers = true)]
    keep_until: Option<Rational>,
    /// Which searches may take part
    #[arg(long, default_value = "auto")]
    search: Search,
    /// When actions may share a step [default: forall]
    #[arg(long)]
    semantics: Option<Semantics>,
    /// With time: how far apart happenings that interfere are [default: 0.01]
    #[arg(long, value_name = "TIME", value_parser = epsilon, allow_negative_numbers = true)]
    epsilon: Option<Rational>,
    #[command(flatten)]
    output: Output,
    /// Which horizons to try; selects the step encoding alone [default: c, or sequential for the fewest steps]
    #[arg(long, help_heading = "Research switches")]
    schedule: Option<HorizonSchedule>,
    /// How to pick decisions; selects the step encoding alone [default: goal, or vsids for the fewest steps]
    #[arg(long, help_heading = "Research switches")]
    branching: Option<BranchingRule>,
    /// Switch these techniques off, to see what they contribute
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',', help_heading = "Research switches")]
    without: Vec<Technique>,
    #[command(flatten)]
    engine: EngineSwitches,
}

impl Arguments {
    fn options(&self, session: &Session) -> Options {
        Options {
            horizon: self.horizon.map(|steps| steps as usize),
            shortest: self.shortest,
            optimize: self.optimize,
            best: self.best,
            search: self.search,
            without: self.without.iter().copied().collect(),
            semantics: self.semantics,
            epsilon: self.epsilon.clone(),
            threads: session.options.threads,
            seed: session.options.seed,
            schedule: self.schedule,
            branching: self.branching,
            memory_limit: session.options.memory_limit_bytes(),
            engine: self.engine.options(session.options.seed, false),
            cancel: Some(session.hurry.clone()),
            is_last_work: true,
            ..Options::default()
        }
    }
}

/// Keeps the journal, and shows progress on standard error.
struct Watcher<'a> {
    session: &'a Session,
    journal: &'a Journal,
    /// Present if each better plan is to be saved.
    output: Option<&'a Output>,
}

impl Watcher<'_> {
    fn show_gap(&self) {
        let statistics = &self.journal.entries().statistics;
        let value = statistics.values.last().map(|value| format!("best {}", value.1));
        let bound = statistics.bounds.last().map(|bound| format!("bound {}", bound.1));
        console::set_status(value.into_iter().chain(bound).join(", "));
    }
}

impl Observer for Watcher<'_> {
    fn notify(&self, event: &Event) {
        self.journal.notify(event);
        if let Event::Stage(stage) = event {
            self.session.is_finishing.store(matches!(stage, Stage::Tidying | Stage::Validating), SeqCst);
        }
        match *event {
            Event::Stage(Stage::Improving) => {}
            Event::Stage(stage) => console::set_status(stage.name().into()),
            Event::Trying { steps } => console::set_status(format!("trying {steps} steps")),
            Event::Effort(effort) => console::set_effort(|| match effort.states {
                0 => format!("{} conflicts", effort.conflicts),
                states => format!("{} conflicts, {states} states", effort.conflicts),
            }),
            Event::BetterPlan(plan) => {
                self.output.inspect(|output| output.save_best_so_far(self.session, plan));
                if !self.session.options.quiet {
                    console::print(&format!("best so far: {}\n", output::text::figures(plan)));
                }
                self.show_gap();
            }
            Event::Bound(_) => self.show_gap(),
            _ => {}
        }
    }
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let (Some(domain), Some(problem)) = (&arguments.domain, &arguments.problem) else {
        unreachable!("clap requires both when there is no command")
    };
    let mut options = arguments.options(session);
    Mode::of(&options)?;
    let journal = arguments.output.watch(session);
    let watcher = Watcher { session, journal, output: arguments.best.then_some(&arguments.output) };
    watcher.notify(&Event::Stage(Stage::Parsing));
    let model = session.read_task(domain, Some(problem))?;
    options.from_file = arguments.from.as_deref().map(|path| session.read(path)).transpose()?;
    options.keep_until.clone_from(&arguments.keep_until);
    arguments.output.check(session, model)?;
    if arguments.optimize && model.metric.is_none() {
        let minimized = if model.has_time() { "makespan" } else { "number of actions" };
        let message = format!("the problem has no `:metric`, so --optimize minimizes the {minimized}");
        session.warn(Diagnostic::new(Severity::Warning, message));
    }
    let outcome = api::run(model, &options, &watcher)?;
    arguments.output.print(session, journal, &outcome)
}
