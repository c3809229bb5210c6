//! The replay of a plan with time, by PDDL 2.1 (Fox and Long, 2003).
//!
//! Starts, ends and timed literals are happenings. Those of one time point all read the state before it. An
//! `over all` condition holds strictly between the start and the end. The goal is tested after the last
//! happening, be that a timed literal.

mod running;
mod separation;
mod unrounding;

use itertools::Itertools;
use running::Running;
use separation::Separation;

use super::evaluate::Evaluator;
use super::fault::Fault;
use super::outcome::Outcome;
use super::replay::{Verdict, blame, conclude, describe, with_reasons};
use super::state::{Journal, State};
use crate::input::{Diagnostic, Severity};
use crate::num::Rational;
use crate::pddl::{Comparator, Mentions, Model, Phase};
use crate::plan::{Call, Listing, Step};

#[derive(Clone, Debug)]
pub struct Tolerance {
    /// The least time between happenings that interfere. Even at 0 they may not be simultaneous.
    pub separation: Rational,
    /// How far a duration may be off.
    pub duration: Rational,
}

pub fn replay(model: &Model, listing: &Listing, tolerance: &Tolerance) -> Verdict {
    let events = (model.first_event()..).zip(&model.events).map(|(schema, event)| Call {
        schema,
        time: Some(event.0.clone()),
        ..Call::default()
    });
    let events = events.collect_vec();
    let calls = listing.steps.iter().flatten().chain(&events).collect_vec();
    let is_action = |call: usize| call < calls.len() - events.len();
    let mut happenings = Vec::new();
    for (index, call) in calls.iter().enumerate() {
        let start = call.time.clone().unwrap_or_default();
        let end = call.duration.as_ref().map(|duration| (&start + duration, index, Phase::End));
        happenings.extend([(start, index, Phase::Start)].into_iter().chain(end));
    }
    happenings.sort_by(|one, other| one.0.cmp(&other.0));
    let makespan = happenings.iter().rfind(|happening| is_action(happening.1)).map(|last| last.0.clone());

    let (mentions, mut state) = (Mentions::new(model), State::initial(model, &listing.floats));
    let mut separation = Separation::new(model, &mentions, &tolerance.separation);
    let (mut running, mut steps) = (Running::new(model, &mentions, &calls), Vec::<Step>::new());
    for point in happenings.chunk_by(|one, other| one.0 == other.0) {
        let (time, number) = (&point[0].0, steps.len() + 1);
        let place = |fault: Box<Fault>| {
            Box::new(Fault { step: Some(number), time: fault.time.or(Some(time.clone())), ..*fault })
        };
        let mut flowed = Journal::default();
        running.advance(&mut state, time, &mut flowed).map_err(place)?;
        let flows = describe(model, &state, [], &flowed).changes;
        let mut outcomes = Vec::new();
        for &(_, index, phase) in point {
            let outcome = match phase {
                Phase::Start => start(model, &state, calls[index], tolerance)
                    .and_then(|outcome| running.begin(&state, index, outcome)),
                _ => running.end(&mut state, index),
            };
            separation
                .admit(time, calls[index], phase, is_action(index), outcome.as_ref().ok())
                .map_err(place)?;
            outcomes.push(outcome);
        }
        let mut journal = Journal::default();
        for outcome in outcomes {
            state.apply(&outcome.map_err(place)?, &mut journal);
        }
        running.notice(&journal);
        let started = point.iter().filter(|happening| happening.2 == Phase::Start && is_action(happening.1));
        let step = describe(model, &state, started.map(|happening| calls[happening.1]), &journal);
        steps.push(Step { time: Some(time.clone()), flows, ..step });
    }
    conclude(model, listing, &state, steps, Some(makespan.unwrap_or_default()))
}

/// The same for another planner's plan, whose rounding is forgiven.
pub fn replay_as_meant(model: &Model, listing: &Listing, tolerance: &Tolerance) -> Verdict {
    replay(model, listing, tolerance).or_else(|fault| {
        let meant = unrounding::unrounded(listing).and_then(|meant| replay(model, &meant, tolerance).ok());
        let mut plan = meant.ok_or(fault)?;
        let message =
            "some rounded durations overlap the next action by a hair, and are taken to end at its start";
        plan.warnings.push(Diagnostic::new(Severity::Warning, message));
        Ok(plan)
    })
}

fn start(model: &Model, state: &State, call: &Call, tolerance: &Tolerance) -> Result<Outcome, Box<Fault>> {
    let (schema, mut evaluator) = (call.schema(model), Evaluator::new(model, state, Some(call)));
    let fails = |what, reasons| with_reasons(model, *blame(model, call, what), reasons);
    let Some((durative, duration)) = schema.durative.as_ref().zip(call.duration.as_ref()) else {
        return evaluator
            .perform(&schema.precondition, &schema.effects)
            .map_err(|reasons| fails("is not applicable", reasons));
    };
    let outcome = Evaluator::new(model, state, Some(call)).perform(&schema.precondition, &schema.effects);
    let outcome = outcome.map_err(|reasons| fails("cannot start", reasons))?;
    for (limit, comparator, value) in durative.bounds() {
        // An action that takes no time has another meaning, so no rounding leads to 0 or away from it.
        let is_near = evaluator.value(value).is_some_and(|value| {
            (&value - duration).abs() <= tolerance.duration && value.is_zero() == duration.is_zero()
        });
        let is_lenient =
            !tolerance.duration.is_zero() || !matches!(comparator, Comparator::Less | Comparator::Greater);
        if evaluator.truth(limit) != Some(true) && !(is_near && is_lenient) {
            return Err(fails("has the wrong duration", vec![evaluator.blame_condition(limit)]));
        }
    }
    if duration.is_negative() || duration.is_zero() && durative.exact_length().is_none() {
        return Err(fails("must last for some time", Vec::new()));
    }
    Ok(outcome)
}
