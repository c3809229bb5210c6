//! Starting from a plan: take it as it is, mend it, or keep its beginning.
//!
//! A plan that cannot be mended in a moment is given up, and the whole race plans anew. So whatever a search without a
//! plan to start from would find or prove, this does too.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::finish::{finish, finish_timed};
use super::improve::improve;
use super::inquiry::Inquiry;
use super::mode::Question;
use super::observer::{Event, Stage};
use super::outcome::{Error, NoPlan, Outcome};
use super::referee::{Best, arranged};
use crate::ground::{Doubt, Grounding, MetricUse, Request, ground_all};
use crate::input::{Diagnostic, Severity, Source, count};
use crate::num::Rational;
use crate::pddl::{Goal, Model};
use crate::plan::{Call, HELPER_MARK, Listing, Plan, Revision};
use crate::search::Solution;
use crate::task::{FluentId, GroundPlan, Occurrence, regroup};
use crate::timed::{TimedAction, TimedPlan};
use crate::transform::FoundPlan;
use crate::validate::{self, Draft};

/// `anew` plans without the old plan.
pub fn revise(
    inquiry: &Inquiry,
    source: &Source,
    anew: fn(&Inquiry) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let (model, options) = (inquiry.model, inquiry.options);
    let (epsilon, until) = (options.epsilon()?, options.keep_until.as_ref());
    let mut old = validate::read_draft(model, source)?;
    let fault = old.fault(model, source, &epsilon).map(|fault| {
        std::iter::once(fault.message).chain(fault.reasons.first().map(ToString::to_string)).join(": ")
    });
    let kept = until.map(|until| keep_beginning(model, source, &mut old, until, &epsilon)).transpose()?;
    let (restricted, late_fault) = kept.map_or((None, None), |kept| (Some(kept.model), kept.late_fault));
    let revised = |plan: &Plan| {
        let revision = Revision::of(
            &old.actions,
            plan.actions().map(ToString::to_string),
            fault.clone(),
            until.cloned(),
        );
        Plan { revision: Some(revision), ..plan.clone() }
    };
    let observer = |event: &Event| match event {
        Event::BetterPlan(plan) => inquiry.observer.notify(&Event::BetterPlan(&revised(plan))),
        Event::Proved(_) if late_fault.is_some() => {}
        Event::Proved(outcome) => {
            inquiry.observer.notify(&Event::Proved(&restricted_to(until, (*outcome).clone())))
        }
        Event::Closest(reasons) if reasons.iter().any(|reason| reason.text.contains(HELPER_MARK)) => {}
        _ => inquiry.observer.notify(event),
    };
    let inquiry = &Inquiry { model: restricted.as_ref().unwrap_or(model), observer: &observer, ..*inquiry };
    let outcome = match from_listing(inquiry, &old.listing, fault.is_none())? {
        Some(plan) => Outcome::Solved(plan),
        None => anew(inquiry)?,
    };
    match (outcome, &late_fault) {
        (Outcome::Solved(plan), _) => Ok(Outcome::Solved(revised(&plan))),
        (Outcome::Unsolvable(_), Some(fault)) => Err(fault.clone().into()),
        (outcome, _) => Ok(restricted_to(until, outcome)),
    }
}

/// Says which plans a verdict is about. Its reasons go if they speak of the facts that keep the beginning.
fn restricted_to(until: Option<&Rational>, outcome: Outcome) -> Outcome {
    let (Outcome::Unsolvable(NoPlan { verdict, mut explanation }), Some(until)) = (outcome.clone(), until)
    else {
        return outcome;
    };
    if explanation.iter().any(|reason| reason.text.contains(HELPER_MARK) || reason.text.contains("states")) {
        explanation.clear();
    }
    Outcome::Unsolvable(NoPlan {
        verdict: format!("{verdict}, among those that keep the old plan until {until}"),
        explanation,
    })
}

struct Kept {
    /// Its plans begin as the draft does.
    model: Model,
    /// Why an action that is under way fails by itself. A later action may still provide what it lacks, so this
    /// counts only if there is no plan.
    late_fault: Option<Diagnostic>,
}

/// The draft's first actions become those of the new model.
fn keep_beginning(
    model: &Model,
    source: &Source,
    old: &mut Draft,
    until: &Rational,
    epsilon: &Rational,
) -> Result<Kept, Error> {
    let has_time = model.has_time();
    if until.is_negative() || !has_time && !until.is_integer() {
        let kind = if has_time { "a time" } else { "a number of actions" };
        return Err(Error::Options(format!(
            "--keep-until needs {kind} that is not negative, and {until} is none"
        )));
    }
    let beginning = old.until(until, has_time);
    let late_fault = check_beginning(model, source, &beginning, until, epsilon)?;
    let starts = beginning.listing.steps.iter().flatten().filter_map(|call| call.time.as_ref());
    if let Some(early) =
        starts.chain(has_time.then_some(until)).find(|&time| time.is_positive() && time < epsilon)
    {
        return Err(Error::Options(format!(
            "--keep-until cannot fix the time {early}, which is below --epsilon"
        )));
    }
    for (call, schema) in
        old.listing.steps.iter_mut().flatten().take(beginning.actions.len()).zip(model.schemas.len() as u32..)
    {
        call.schema = schema;
    }
    let model = model.beginning_with(&beginning.listing, has_time.then_some((until, epsilon)));
    Ok(Kept { model, late_fault })
}

/// A fault before `until` is an error, and a later one is returned.
fn check_beginning(
    model: &Model,
    source: &Source,
    beginning: &Draft,
    until: &Rational,
    epsilon: &Rational,
) -> Result<Option<Diagnostic>, Error> {
    let without_goal = Model { goal: Goal::default(), ..model.clone() };
    let Some(fault) = beginning.fault(&without_goal, source, epsilon) else { return Ok(None) };
    let kept = count(beginning.actions.len(), "action");
    let error =
        Diagnostic::new(Severity::Invalid, format!("the part to keep, of {kept}, is invalid: {fault}"));
    if fault.time.as_ref().is_none_or(|time| time < until) {
        return Err(error.into());
    }
    let help = "if an action was broken off, take its line out of the old plan".into();
    Ok(Some(Diagnostic { help: Some(help), ..error }))
}

/// The listing in terms of the grounding, without the actions that can never apply there.
fn grounded(grounding: &Grounding, listing: &Listing, has_time: bool) -> FoundPlan {
    let task = &grounding.task;
    let actions: FxHashMap<_, _> =
        task.action_ids().map(|id| ((task.action(id).schema, &task.action(id).objects[..]), id)).collect();
    let occurrence = |call: &Call| {
        Some(Occurrence {
            action: *actions.get(&(call.schema, &call.objects[..]))?,
            arguments: call.floats.clone(),
        })
    };
    let value = |fluent| {
        listing
            .floats
            .iter()
            .find(|float| Some(&float.0) == grounding.function(fluent))
            .map(|float| (fluent, float.1.clone()))
    };
    let (calls, chosen) =
        (listing.steps.iter().flatten(), FluentId::below(task.fluents.len()).filter_map(value).collect());
    if !has_time {
        return FoundPlan::Steps(GroundPlan {
            steps: calls.filter_map(|call| Some(vec![occurrence(call)?])).collect(),
            chosen,
            may_wander: false,
        });
    }
    let entry = |call: &Call| {
        Some(TimedAction {
            occurrence: occurrence(call)?,
            start: call.time.clone()?,
            duration: call.duration.clone().unwrap_or_default(),
        })
    };
    FoundPlan::Timed(TimedPlan { entries: calls.filter_map(entry).collect(), chosen, sequence: None })
}

/// The old plan or its mended form, improved if that is asked for. `None` if it cannot be mended.
fn from_listing(inquiry: &Inquiry, listing: &Listing, is_valid: bool) -> Result<Option<Plan>, Error> {
    let Inquiry { model, mode, options, interrupt, observer } = *inquiry;
    inquiry.begin(Stage::Grounding);
    let grounding =
        &ground_all(model, &Request { metric: MetricUse::Ignored, doubt: Doubt::Fires, interrupt })?;
    observer.notify(&Event::grounded(&grounding.task));
    inquiry.begin(Stage::Searching);
    let (old, epsilon) = (grounded(grounding, listing, model.has_time()), options.epsilon()?);
    inquiry.with_portfolio(grounding, |portfolio| {
        let validated = |found: FoundPlan| match found {
            FoundPlan::Steps(plan) => {
                let plan = arranged(inquiry, regroup(portfolio.task(), plan));
                Ok((finish(model, grounding, &plan, mode.semantics)?, FoundPlan::Steps(plan)))
            }
            FoundPlan::Timed(plan) => {
                Ok((finish_timed(model, grounding, &plan, &epsilon)?, FoundPlan::Timed(plan)))
            }
        };
        // Rounded times pass as valid, and still have to be made exact.
        let as_it_is: Option<Result<_, Error>> =
            is_valid.then(|| validated(old.clone())).filter(Result::is_ok);
        let Some((plan, found)) =
            as_it_is.or_else(|| portfolio.mend(&old, interrupt).map(validated)).transpose()?
        else {
            return Ok(None);
        };
        if !matches!(mode.question, Question::Best { .. }) {
            return Ok(Some(Plan { suggests_best: plan.metric.is_some(), ..plan }));
        }
        let solution = Solution { plan: found, cost: plan.cost() };
        improve(inquiry, grounding, portfolio, Best { plan, solution }).map(Some)
    })
}
