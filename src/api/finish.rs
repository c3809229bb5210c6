//! From a plan of the ground task to a plan that the validator has replayed on the lifted model.

use super::Error;
use crate::ground::Grounding;
use crate::num::Rational;
use crate::pddl::Model;
use crate::plan::{Call, Listing, Plan};
use crate::semantics::Semantics;
use crate::task::{FluentId, GroundPlan, Occurrence};
use crate::timed::{TimedAction, TimedPlan};
use crate::validate::{self, Fault};

fn call(grounding: &Grounding, occurrence: &Occurrence) -> Call {
    let action = grounding.task.action(occurrence.action);
    Call {
        schema: action.schema,
        objects: action.objects.as_slice().into(),
        floats: occurrence.arguments.clone(),
        ..Call::default()
    }
}

/// The plan in terms of the model that the user wrote, with that model.
fn listing<'m>(
    model: &'m Model,
    grounding: &Grounding,
    steps: Vec<Vec<Call>>,
    chosen: &[(FluentId, Rational)],
) -> (&'m Model, Listing) {
    let floats = chosen
        .iter()
        .filter_map(|(fluent, value)| Some((grounding.function(*fluent)?.clone(), value.clone())));
    let mut listing = Listing { steps, floats: floats.collect() };
    let Some(original) = &model.original else { return (model, listing) };
    for call in listing.steps.iter_mut().flatten() {
        call.schema = original.schemas[call.schema as usize];
    }
    listing.floats.extend(original.floats.iter().cloned());
    (&original.model, listing)
}

/// A plan that fails here is a bug, and is not shown.
fn accept(verdict: Result<Plan, Box<Fault>>) -> Result<Plan, Error> {
    let plan = verdict.map_err(|fault| match fault.beyond_limit() {
        Some(refusal) => refusal.into(),
        None => Error::Internal(format!("the plan that was found fails its check: {fault}")),
    })?;
    tracing::info!(steps = plan.steps.len(), actions = plan.actions().count(), "validated");
    Ok(plan)
}

/// This and [`finish_timed`] are the only ways from the search to the user.
pub fn finish(
    model: &Model,
    grounding: &Grounding,
    plan: &GroundPlan,
    semantics: Semantics,
) -> Result<Plan, Error> {
    let steps = plan.steps.iter().filter(|step| !step.is_empty());
    let steps = steps.map(|step| step.iter().map(|occurrence| call(grounding, occurrence)).collect());
    let (model, listing) = listing(model, grounding, steps.collect(), &plan.chosen);
    accept(validate::validate_found(model, listing, semantics))
}

pub fn finish_timed(
    model: &Model,
    grounding: &Grounding,
    schedule: &TimedPlan,
    epsilon: &Rational,
) -> Result<Plan, Error> {
    let timed_call = |TimedAction { occurrence, start, duration }: &TimedAction| {
        let duration = grounding.task.action(occurrence.action).durative.as_ref().map(|_| duration.clone());
        Call { time: Some(start.clone()), duration, ..call(grounding, occurrence) }
    };
    let calls = schedule.entries.iter().map(timed_call).collect();
    let (model, listing) = listing(model, grounding, vec![calls], &schedule.chosen);
    accept(validate::validate_timed(model, listing, epsilon))
}
