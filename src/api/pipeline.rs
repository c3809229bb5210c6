//! From a checked model to a validated plan: ground, search, tidy, validate.

use super::claims::{Coverage, require_encodable};
use super::improve::{improve, polish};
use super::inquiry::Inquiry;
use super::mode::{Mode, Question};
use super::observer::{Event, Observer, Stage};
use super::options::Options;
use super::outcome::{Error, Outcome};
use super::referee::Referee;
use super::revise::revise;
use crate::ground::{Doubt, Grounding, LINEAR_HELP, MetricUse, Request, ground_for};
use crate::input::Severity;
use crate::interrupt::Interrupt;
use crate::pddl::Model;
use crate::search::{Cause, Portfolio, Proof, Search};
use crate::semantics::Semantics;

pub fn run(model: &Model, options: &Options, observer: &dyn Observer) -> Result<Outcome, Error> {
    let mode = &Mode::of(options)?;
    let interrupt = &Interrupt::new(options.cancel.clone(), options.time_limit);
    let inquiry = &Inquiry { model, mode, options, interrupt, observer };
    match options.old_plan()? {
        Some(source) => revise(inquiry, &source, plan_anew),
        None => plan_anew(inquiry),
    }
}

/// A `when` with a condition that is not linear may decide whether two actions interfere. An answer about
/// steps is then sought as if it never fired, which loses no plan. Only if the validator finds that it does
/// fire is the search repeated as if it always did, which loses plans, and so proves nothing.
fn plan_anew(&inquiry: &Inquiry) -> Result<Outcome, Error> {
    let Inquiry { model, mode, options, interrupt, observer } = inquiry;
    let attempt = |doubt| -> Result<_, Error> {
        inquiry.begin(Stage::Grounding);
        let metric = if mode.needs_metric() { MetricUse::AlwaysDefined } else { MetricUse::Ignored };
        let grounding = ground_for(model, &Request { metric, doubt, interrupt })?;
        observer.notify(&Event::grounded(&grounding.task));
        require_what_searches_need(&grounding, &inquiry)?;
        inquiry.begin(Stage::Searching);
        let outcome =
            inquiry.with_portfolio(&grounding, |portfolio| answer(&inquiry, &grounding, portfolio, doubt));
        let doubtful = grounding.doubt;
        options.discard(grounding);
        Ok((outcome, doubtful))
    };
    if !mode.counts_steps() || model.has_time() {
        return attempt(Doubt::Fires)?.0;
    }
    match attempt(Doubt::NeverFires)? {
        (Err(Error::Internal(_)), Some(span)) => match attempt(Doubt::Fires)?.0? {
            Outcome::NoPlanWithinHorizon(_) => {
                let message = "this condition is not linear, and decides which actions may share a step";
                let help = "plan without --horizon, or with `--semantics sequential`";
                Err(model.diagnostic(Severity::Unsupported, span, message).with_help(help).into())
            }
            outcome => Ok(outcome),
        },
        (outcome, _) => outcome,
    }
}

fn require_what_searches_need(
    grounding: &Grounding,
    Inquiry { model, mode, options, .. }: &Inquiry,
) -> Result<(), Error> {
    if grounding.task.has_floats() {
        grounding.require_linear("a task with `float` values needs LPSAT, and so has to be linear")?;
    } else if options.search == Search::Lpsat || !mode.is_for_the_roster() {
        grounding.require_linear(LINEAR_HELP)?;
    }
    let is_about_steps =
        mode.semantics != Semantics::Forall || options.schedule.is_some() || options.branching.is_some();
    if model.has_time() && is_about_steps {
        return Err(Error::Options(
            "--semantics, --schedule and --branching do not apply to a task with time".into(),
        ));
    }
    Ok(())
}

fn answer(
    inquiry: &Inquiry,
    grounding: &Grounding,
    portfolio: &Portfolio,
    doubt: Doubt,
) -> Result<Outcome, Error> {
    let mode = inquiry.mode;
    let is_plainly_impossible = portfolio.timed().is_some() && grounding.task.goal.is_never();
    let coverage = match portfolio.timed() {
        Some(timed) if mode.counts_steps() && !is_plainly_impossible => require_encodable(timed)?,
        Some(_) => Coverage::Every,
        None => Coverage::of_steps(mode.semantics, doubt == Doubt::Fires && grounding.doubt.is_some()),
    };
    let mut referee = Referee::new(inquiry, grounding, portfolio, coverage);
    match &mode.question {
        _ if is_plainly_impossible => referee.conclude_from(Proof::NoPlan(Cause::Analysis)),
        Question::AnyPlan => match (referee.run(portfolio.for_any_plan())?, referee.best) {
            (Outcome::Solved(plan), Some(first)) if !referee.has_polished_winner => {
                polish(inquiry, grounding, portfolio, first, plan).map(Outcome::Solved)
            }
            (outcome, _) => Ok(outcome),
        },
        Question::Best { .. } => {
            let outcome = referee.run(portfolio.for_any_plan())?;
            referee.best.map_or(Ok(outcome), |first| {
                improve(inquiry, grounding, portfolio, first).map(Outcome::Solved)
            })
        }
        Question::Scheduled { settings, .. } | Question::Shortest(settings) => {
            referee.run(vec![portfolio.for_steps(settings.clone(), false)])
        }
        Question::Optimal(settings) => {
            referee.optimizing().run(vec![portfolio.for_steps(settings.clone(), true)])
        }
    }
}
