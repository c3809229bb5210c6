//! Where a plan, or the lack of one, goes: the options `--format` and `--plan-file`.

use std::io;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint::FilePath;

use super::failure::Failure;
use super::render::{self, competition};
use super::{Exit, Session, console, files, json};
use crate::input::{Diagnostic, Severity};
use crate::plan::Plan;
use crate::planner::{Interim, NoPlan, Outcome};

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
}

impl Output {
    /// Arranges that a limit or a signal prints the best plan so far, and any failure its JSON.
    pub fn watch(&self, session: &'static Session) -> &'static Interim {
        let (output, interim): (_, &Interim) = (self.clone(), Box::leak(Box::default()));
        session.on_failure(move |failure| output.print_failure(session, interim, failure));
        interim
    }

    /// Fails early if the plan file may not be written. Call it once the inputs are read.
    pub fn check(&self, session: &Session) -> Result<()> {
        self.plan_file.iter().try_for_each(|path| session.check_output(path))
    }

    pub fn print(&self, session: &Session, interim: &Interim, outcome: &Outcome) -> Result<Exit> {
        session.commit();
        let (exit, no_plan) = match outcome {
            Outcome::Solved(plan) => return self.print_plan(session, interim, plan),
            Outcome::Unsolvable(no_plan) => (Exit::Unsolvable, no_plan),
            Outcome::NoPlanWithinHorizon(no_plan) => (Exit::NoPlanWithinHorizon, no_plan),
        };
        self.print_no_plan(session, interim, exit, no_plan).map(|()| exit)
    }

    fn print_plan(&self, session: &Session, interim: &Interim, plan: &Plan) -> Result<Exit> {
        plan.warnings.iter().for_each(|warning| session.warn(warning.clone()));
        // Either copy of the plan is worth having when the other cannot be written.
        let saved = (self.plan_file.iter())
            .try_for_each(|path| session.write(Some(path), |out| competition::write_plan_file(out, plan)));
        let printed = match self.format {
            _ if self.plan_file.as_deref().is_some_and(files::is_standard) => Ok(()),
            Format::Text => {
                session.write(None, |out| render::text::write(out, plan, console::has_colour(&io::stdout())))
            }
            Format::Ipc => session.write(None, |out| competition::write_ipc(out, plan)),
            Format::Json => {
                let body = render::json::result(Some(plan), None, &interim.statistics().clone());
                json::print(session, Exit::Success.status(), body, &[])
            }
        };
        saved.and(printed).map(|()| Exit::Success)
    }

    fn print_no_plan(
        &self,
        session: &Session,
        interim: &Interim,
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
                let body = render::json::result(None, Some(no_plan), &interim.statistics().clone());
                json::print(session, exit.status(), body, &[])
            }
        }
    }

    fn print_failure(&self, session: &Session, interim: &Interim, failure: &Failure) -> Result<Exit> {
        let is_cut_short = matches!(failure.exit, Exit::OutOfTime | Exit::OutOfMemory | Exit::Signal(_));
        if let Some(plan) = is_cut_short.then(|| interim.best().clone()).flatten() {
            for cause in &failure.diagnostics {
                let message = format!("{}; this is the best plan so far", cause.message);
                session.warn(Diagnostic::new(Severity::Warning, message));
            }
            return self.print_plan(session, interim, &plan);
        }
        let exit = session.report(failure);
        if self.format == Format::Json {
            let body = render::json::result(None, None, &interim.statistics().clone());
            json::print(session, exit.status(), body, &failure.diagnostics)?;
        }
        Ok(exit)
    }
}
