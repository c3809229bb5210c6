//! Where a plan, or the lack of one, goes: the options `--format`, `--plan-file` and `--report`.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use clap::ValueHint::FilePath;

use super::failure::{Failure, UsageError};
use super::{Exit, Session, console, ending, files, json};
use crate::api::{NoPlan, Outcome};
use crate::explain::Reason;
use crate::input::{Diagnostic, Severity};
use crate::output::{self, Journal, Report, competition};
use crate::pddl::Model;
use crate::plan::Plan;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Steps and changed values, for people; also a valid plan file
    Text,
    /// The cost, then the bare actions, for editors
    Ipc,
    /// One object, on failure too
    Json,
}

#[derive(Clone, clap::Args)]
pub struct Output {
    /// How to print the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Also write the plan to FILE, as Fast Downward does, once there is one
    #[arg(long, value_name = "FILE", value_hint = FilePath)]
    plan_file: Option<PathBuf>,
    /// Also write a web page that shows the plan, or why there is none
    #[arg(long, value_name = "FILE.html", value_hint = FilePath)]
    report: Option<PathBuf>,
    /// Set once the report's path is known to be safe, and shared with the last word.
    #[arg(skip)]
    page: Arc<OnceLock<Report>>,
}

impl Output {
    /// Arranges that a limit or a signal prints the best plan so far, and any failure its JSON.
    pub fn watch(&self, session: &'static Session) -> &'static Journal {
        let (output, journal): (_, &Journal) = (self.clone(), Box::leak(Box::default()));
        session.on_failure(move |failure| output.print_failure(session, journal, failure));
        journal
    }

    /// Fails early if a file may not be written. Call it once the inputs are read.
    pub fn check(&self, session: &Session, model: &Model) -> Result<()> {
        self.plan_file.iter().chain(&self.report).try_for_each(|path| session.check_output(path))?;
        if let Some(report) = &self.report {
            let is_plan_file = self.plan_file.iter().any(|plan_file| files::same_place(plan_file, report));
            ensure!(
                !is_plan_file && !files::is_standard(report),
                UsageError("--report needs a file of its own".into())
            );
            self.page.get_or_init(|| Report::about(model));
        }
        Ok(())
    }

    /// Rewrites the plan file, unless it is a stream, which gets only the last plan. An error can wait for that.
    pub fn save_best_so_far(&self, session: &Session, plan: &Plan) {
        if let Some(path) = self.plan_file.as_deref().filter(|path| files::is_replaceable(path)) {
            _ = ending::unless_ending(|| {
                session.write(Some(path), |out| competition::write_plan_file(out, plan))
            });
        }
    }

    fn write_report(
        &self,
        session: &Session,
        journal: &Journal,
        outcome: Result<&Plan, &NoPlan>,
    ) -> Result<()> {
        let Some(page) = self.page.get() else { return Ok(()) };
        let statistics = journal.statistics();
        session.write(self.report.as_deref(), |out| page.write(out, outcome, &statistics))
    }

    pub fn print(&self, session: &Session, journal: &Journal, outcome: &Outcome) -> Result<Exit> {
        session.commit();
        let (exit, no_plan) = match outcome {
            Outcome::Solved(plan) => return self.print_plan(session, journal, plan),
            Outcome::Unsolvable(no_plan) => (Exit::Unsolvable, no_plan),
            Outcome::NoPlanWithinHorizon(no_plan) => (Exit::NoPlanWithinHorizon, no_plan),
        };
        let reported = self.write_report(session, journal, Err(no_plan));
        self.print_no_plan(session, journal, exit, no_plan).and(reported).map(|()| exit)
    }

    fn print_plan(&self, session: &Session, journal: &Journal, plan: &Plan) -> Result<Exit> {
        for warning in plan.warnings.iter() {
            session.warn(warning.clone());
        }
        // Either copy of the plan is worth having when the other cannot be written.
        let saved = (self.plan_file.iter())
            .try_for_each(|path| session.write(Some(path), |out| competition::write_plan_file(out, plan)));
        let reported = self.write_report(session, journal, Ok(plan));
        let printed = match self.format {
            _ if self.plan_file.as_deref().is_some_and(files::is_standard) => Ok(()),
            Format::Text => session.write(None, |out| output::text::write(out, plan, session.look())),
            Format::Ipc => session.write(None, |out| competition::write_ipc(out, plan)),
            Format::Json => {
                let body = output::json::result(Some(plan), None, &journal.statistics());
                json::print_with_steps(session, Exit::Success.status(), body, plan)
            }
        };
        saved.and(reported).and(printed).map(|()| Exit::Success)
    }

    fn print_no_plan(
        &self,
        session: &Session,
        journal: &Journal,
        exit: Exit,
        no_plan: &NoPlan,
    ) -> Result<()> {
        match self.format {
            Format::Text => session.write(None, |out| {
                no_plan.to_string().lines().try_for_each(|line| writeln!(out, "; {line}"))
            }),
            // An editor would take anything on standard output for the empty plan.
            Format::Ipc => {
                console::print(&format!("{no_plan}\n"));
                Ok(())
            }
            Format::Json => {
                let body = output::json::result(None, Some(no_plan), &journal.statistics());
                json::print(session, exit.status(), body, &[])
            }
        }
    }

    fn print_failure(&self, session: &Session, journal: &Journal, failure: &Failure) -> Result<Exit> {
        let is_cut_short = matches!(failure.exit, Exit::OutOfTime | Exit::OutOfMemory | Exit::Signal(_));
        if let Some(plan) = is_cut_short.then(|| journal.entries().best.clone()).flatten() {
            for cause in &failure.diagnostics {
                let message = format!("{}; this is the best plan so far", cause.message);
                session.warn(Diagnostic::new(Severity::Warning, message));
            }
            return self.print_plan(session, journal, &plan);
        }
        // A limit may cut the explanation short, but not take back the proof.
        if let Some(proved) = is_cut_short.then(|| journal.entries().proved.clone()).flatten() {
            return self.print(session, journal, &proved);
        }
        let exit = session.report(failure);
        let closest = if is_cut_short { journal.entries().closest.clone() } else { Vec::new() };
        for line in closest.iter().filter(|_| !session.options.quiet) {
            console::print(&format!("  {line}\n"));
        }
        let causes = failure.diagnostics.iter().map(|cause| Reason::plain(cause.to_string()));
        let explanation = causes.chain(closest.iter().cloned()).collect();
        let stopped = NoPlan { verdict: "the search stopped without an answer".into(), explanation };
        if let Err(error) = self.write_report(session, journal, Err(&stopped)) {
            session.report(&Failure::of(&error));
        }
        if self.format == Format::Json {
            let mut body = output::json::result(None, None, &journal.statistics());
            body["explanation"] = output::json::explanation(&closest);
            json::print(session, exit.status(), body, &failure.diagnostics)?;
        }
        Ok(exit)
    }
}
