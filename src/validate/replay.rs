//! Runs a plan step by step from the initial state, and then tests the goal.

use rustc_hash::FxHashSet;

use super::action::outcome;
use super::evaluate::Evaluator;
use super::fault::{Fault, Reason};
use super::interference;
use super::outcome::Read;
use super::state::{Journal, State};
use crate::input::{Severity, count};
use crate::num::Direction;
use crate::pddl::Model;
use crate::plan::{Call, Listing};
use crate::plan::{Change, Metric, Optimality, Plan, Step};
use crate::semantics::Semantics;

pub type Verdict = Result<Plan, Box<Fault>>;

pub fn replay(model: &Model, listing: &Listing, semantics: Semantics) -> Verdict {
    let mut state = State::initial(model, &listing.floats);
    let mut steps = Vec::with_capacity(listing.steps.len());
    for (number, calls) in (1..).zip(&listing.steps) {
        let journal = run_step(model, &mut state, calls, semantics)
            .map_err(|fault| Fault { step: Some(number), ..*fault })?;
        steps.push(describe(model, &state, calls, &journal));
    }
    let mut evaluator = Evaluator::new(model, &state, None);
    evaluator.total_time = steps.len();
    if evaluator.truth(&model.goal.condition) != Some(true) {
        let message = format!("the goal is not met after {}", count(steps.len(), "step"));
        return Err(with_reasons(
            model,
            Fault { message, ..Fault::default() },
            evaluator.unmet(&model.goal.condition),
        ));
    }
    let mut warnings = Vec::new();
    let metric = model.metric.as_ref().map(|metric| {
        let value = evaluator.value(&metric.expression);
        if value.is_none() {
            let message =
                "the metric has no value after this plan: it reads an undefined value or divides by zero";
            warnings.push(model.diagnostic(Severity::Warning, metric.expression.span, message));
        }
        let expression = evaluator.printer().expression(&metric.expression);
        let minimize = metric.direction == Direction::Minimize;
        Metric { expression, minimize, value, optimality: Optimality::NotOptimized }
    });
    let floats =
        listing.floats.iter().map(|(fluent, value)| (model.fluent_name(fluent), value.clone())).collect();
    Ok(Plan { steps, floats, metric, has_fewest_steps: false, works_in_order: true, warnings })
}

pub fn run_step(
    model: &Model,
    state: &mut State,
    calls: &[Call],
    semantics: Semantics,
) -> Result<Journal, Box<Fault>> {
    let blame = |call: &Call, what: &str| {
        let action = call.in_words(model).to_string();
        Fault {
            message: format!("{action} {what}"),
            action: Some(action),
            span: call.span,
            ..Fault::default()
        }
    };
    let attempt = |state: &State, call: &Call, written: Option<&FxHashSet<Read>>| {
        outcome(model, state, call, written)
            .map_err(|reasons| with_reasons(model, blame(call, "is not applicable"), reasons))
    };
    let mut journal = Journal::default();
    match (semantics, calls) {
        (Semantics::Sequential, [_, second, ..]) => {
            return Err(blame(second, "shares its step with another action").into());
        }
        (Semantics::Forall | Semantics::Simultaneous, [_, _, ..]) => {
            let mut written = FxHashSet::default();
            for call in calls {
                let outcome = attempt(state, call, None)?;
                written.extend(outcome.facts.into_keys().map(Read::Fact));
                written.extend(outcome.values.into_keys().map(Read::Fluent));
            }
            let outcomes = calls
                .iter()
                .map(|call| attempt(state, call, Some(&written)))
                .collect::<Result<Vec<_>, _>>()?;
            if let Some(found) = interference::find(model, state, &outcomes, semantics) {
                let other = calls[found.other].in_words(model);
                return Err(blame(
                    &calls[found.writer],
                    &format!("interferes with {other}: it {}", found.cause),
                )
                .into());
            }
            outcomes.iter().for_each(|outcome| state.apply(outcome, &mut journal));
        }
        _ => {
            for call in calls {
                let outcome = attempt(state, call, None)?;
                state.apply(&outcome, &mut journal);
            }
        }
    }
    Ok(journal)
}

fn with_reasons(model: &Model, fault: Fault, reasons: Vec<Reason>) -> Box<Fault> {
    let is_float = |name: &&String| {
        let function = name[1..].split([' ', ')']).next();
        model.functions.iter().any(|symbol| symbol.is_float && Some(&*symbol.name) == function)
    };
    let undefined = reasons.iter().flat_map(|reason| &reason.values).filter(|entry| entry.1.is_none());
    let help = (undefined.map(|entry| &entry.0).find(is_float))
        .map(|name| format!("give the value of this `float` in a line `; float {name} = NUMBER`"));
    Box::new(Fault { reasons, help, ..fault })
}

fn describe(model: &Model, state: &State, calls: &[Call], journal: &Journal) -> Step {
    let facts = |value: bool| {
        let flipped = state.changed_facts(journal).filter(|entry| entry.1 == value);
        flipped.map(|entry| model.fact_name(entry.0)).collect()
    };
    let changes = state.changed_values(journal).map(|(fluent, after)| Change {
        fluent: model.fluent_name(fluent),
        before: journal.values[fluent].clone(),
        after: after.clone(),
    });
    Step {
        actions: calls.iter().map(|call| call.in_words(model)).collect(),
        changes: changes.collect(),
        added: facts(true),
        deleted: facts(false),
    }
}
