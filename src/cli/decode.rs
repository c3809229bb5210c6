//! `mplan decode`: the plan that a solution of a translated task stands for.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint::FilePath;

use super::results::Output;
use super::symbols::Stored;
use super::{Exit, Session};
use crate::api::{self, Coverage, Error, Event, NoPlan, Observer, Outcome, Stage};
use crate::encode::occurrence::Decoder;
use crate::ground::{self, Grounding};
use crate::input::{Diagnostic, Severity};
use crate::lcnf::text::solution::{self, Claim};
use crate::lcnf::{Model, Optimum, text};
use crate::search::tidy;
use crate::semantics::Semantics;
use crate::transform::FoundPlan;

#[derive(clap::Args)]
pub struct Arguments {
    /// The formula, from `mplan translate`
    #[arg(value_name = "FILE.lcnf", value_hint = FilePath)]
    formula: PathBuf,
    /// Its solution, from `mplan solve`
    #[arg(value_hint = FilePath)]
    solution: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let journal = arguments.output.watch(session);
    let begin = |stage| journal.notify(&Event::Stage(stage));
    begin(Stage::Parsing);
    // The solution comes first: in a pipe with `tee`, the formula is complete only once it is solved.
    let solution = session.read(&arguments.solution)?;
    let file = session.read(&arguments.formula)?;
    let document = text::read(&file)?;
    let claim = solution::read(&solution, &file, &document)?;
    let stored = Stored::read(&file, &document)?;
    arguments.output.check(session, &stored.model)?;
    begin(Stage::Grounding);
    let grounding = ground::ground(&stored.model, document.formula.objective.is_some())?;
    journal.notify(&Event::grounded(&grounding.task));
    let has_time = stored.model.has_time();
    let coverage = match (stored.has_all_occurrences, stored.semantics) {
        (Some(is_complete), _) => Coverage::Occurrences { is_complete },
        _ if has_time => {
            api::require_encodable(&grounding.with_time(&grounding.task, stored.epsilon.clone()))?
        }
        (_, Some(semantics)) => Coverage::of_steps(semantics, grounding.doubt.is_some()),
        (_, None) => Coverage::Pattern,
    };
    let has_all_plans = stored.has_all_occurrences == Some(true);
    let Claim::Satisfiable(values, optimum) = claim else {
        let verdict = coverage.horizon_verdict(stored.horizon);
        let no_plan = NoPlan {
            verdict: if has_time { api::with_epsilon(verdict, &stored.epsilon) } else { verdict },
            explanation: Vec::new(),
        };
        let outcome = if has_all_plans { Outcome::Unsolvable } else { Outcome::NoPlanWithinHorizon };
        return arguments.output.print(session, journal, &outcome(no_plan));
    };

    begin(Stage::Validating);
    // The file may have been edited, so a fault need not be a bug.
    let blame_file = |error| match error {
        Error::Internal(fault) => {
            let message = format!("{} does not describe the plans of its task: {fault}", file.name());
            Diagnostic::new(Severity::Invalid, message).into()
        }
        error => error,
    };
    let mut plan = match found_plan(&stored, &grounding, &values)? {
        FoundPlan::Timed(found) => {
            api::finish_timed(&stored.model, &grounding, &found, &stored.epsilon).map_err(blame_file)?
        }
        FoundPlan::Steps(found) => {
            // Tidying relies on a valid plan.
            let plan =
                api::finish(&stored.model, &grounding, &found, stored.semantics.unwrap_or(Semantics::Exists))
                    .map_err(blame_file)?;
            if stored.has_all_occurrences.is_some() && document.formula.objective.is_some() {
                plan
            } else {
                let tidied = tidy(&grounding.task, found, stored.semantics);
                api::finish(&stored.model, &grounding, &tidied, stored.semantics.unwrap_or_default())?
            }
        }
    };
    if document.formula.objective.is_some() {
        let optimum = optimum.unwrap_or(Optimum::Unproved);
        plan = match stored.has_all_occurrences {
            Some(_) => {
                let bound = (has_all_plans && optimum == Optimum::Attained).then(|| plan.cost());
                api::best(plan, bound, false)
            }
            None => plan.claiming(coverage.optimality(optimum, stored.horizon)),
        };
    }
    arguments.output.print(session, journal, &Outcome::Solved(plan))
}

fn found_plan(stored: &Stored, grounding: &Grounding, values: &Model) -> Result<FoundPlan, Diagnostic> {
    if stored.has_all_occurrences.is_some() {
        let activities = stored.occurrences(&grounding.task, values)?;
        return Ok(api::with_source(&stored.model, grounding, &stored.epsilon, |source| {
            Decoder::new(source).decode(&activities, values)
        }));
    }
    let table = stored.table(&grounding.task, values)?;
    Ok(if stored.model.has_time() {
        FoundPlan::Timed(table.schedule(values))
    } else {
        FoundPlan::Steps(table.decode(values))
    })
}
