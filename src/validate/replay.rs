//! Runs a plan step by step from the initial state, and then tests the goal.

use itertools::Itertools;

use super::action::outcome;
use super::evaluate::Evaluator;
use super::fault::{Fault, Reason};
use super::interference::{Interference, Writers};
use super::outcome::{Outcome, Read};
use super::state::{Journal, State};
use crate::input::{Diagnostic, Severity, count};
use crate::num::{Direction, Rational};
use crate::pddl::{Mentions, Model};
use crate::plan::{Call, Listing};
use crate::plan::{Change, Metric, Optimality, Plan, Rounding, Step};
use crate::semantics::Semantics;

pub type Verdict = Result<Plan, Box<Fault>>;

/// How it may be shown that the actions of a step do not interfere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// By what they read and write.
    Footprints,
    /// Failing that, by trying their orders. The grounder sees through reads such as `(* 0 (x))`.
    Any,
}

pub fn replay(model: &Model, listing: &Listing, semantics: Semantics, proof: Proof) -> Verdict {
    let mut state = State::initial(model, &listing.floats);
    let mut steps = Vec::with_capacity(listing.steps.len());
    for (number, calls) in (1..).zip(&listing.steps) {
        let journal = run_step(model, &mut state, calls, semantics, proof)
            .map_err(|fault| Fault { step: Some(number), ..*fault })?;
        steps.push(describe(model, &state, calls, &journal));
    }
    let mut plan = conclude(model, listing, &state, steps, None)?;
    let mut twins =
        listing.steps.iter().filter(|calls| calls.len() > 1 && semantics != Semantics::Exists).filter_map(
            |calls| calls.iter().duplicates_by(|call| (call.schema, &call.objects, &call.floats)).next(),
        );
    plan.warnings.splice(
        0..0,
        twins.next().map(|twin| {
            let message = format!("{} occurs twice in one step", twin.in_words(model));
            let help =
                "for the planner a step is a set of actions, and its `fewest possible` counts such steps";
            Diagnostic::new(Severity::Warning, message).with_help(help)
        }),
    );
    Ok(plan)
}

/// Tests the goal in the last state, and takes the metric.
pub fn conclude(
    model: &Model,
    listing: &Listing,
    state: &State,
    steps: Vec<Step>,
    makespan: Option<Rational>,
) -> Verdict {
    let (mut evaluator, mut warnings) = (Evaluator::new(model, state, None), Vec::new());
    let total_time = |steps: usize| makespan.clone().unwrap_or_else(|| Rational::from(steps as i64));
    evaluator.total_time = total_time(steps.len());
    if evaluator.truth(&model.goal.condition) != Some(true) {
        let message = match (&makespan, model.events.last()) {
            (Some(end), Some((last, _))) if last > end => {
                format!("the goal is not met after the last timed literal, at {last}")
            }
            (Some(end), _) => format!("the goal is not met when the plan ends, at {end}"),
            (None, _) => format!("the goal is not met after {}", count(steps.len(), "step")),
        };
        return Err(with_reasons(
            model,
            Fault { message, ..Fault::default() },
            evaluator.unmet(&model.goal.condition),
        ));
    }
    let metric = model.metric.as_ref().map(|metric| {
        let value = evaluator.value(&metric.expression);
        if value.is_none() {
            let message =
                "the metric has no value after this plan: it reads an undefined value or divides by zero";
            warnings.push(model.diagnostic(Severity::Warning, metric.expression.span, message));
        }
        let expression = evaluator.printer().expression(&metric.expression);
        let minimize = metric.direction == Direction::Minimize;
        evaluator.total_time = total_time(listing.steps.iter().map(Vec::len).sum());
        let value_in_sequence = evaluator.value(&metric.expression);
        Metric { expression, minimize, value, value_in_sequence, optimality: Optimality::NotOptimized }
    });
    let floats =
        listing.floats.iter().map(|(fluent, value)| (model.fluent_name(fluent), value.clone())).collect();
    Ok(Plan {
        steps,
        makespan,
        rounding: Rounding::None,
        floats,
        metric,
        has_fewest_steps: false,
        proved_best: false,
        best_bound: None,
        suggests_best: false,
        works_in_order: true,
        revision: None,
        warnings,
    })
}

pub fn blame(model: &Model, call: &Call, what: &str) -> Box<Fault> {
    let action = call.in_words(model).to_string();
    Box::new(Fault {
        message: format!("{action} {what}"),
        action: Some(action),
        span: call.span,
        ..Fault::default()
    })
}

fn attempt(
    model: &Model,
    state: &State,
    call: &Call,
    is_disturbed: Option<&dyn Fn(&Read) -> bool>,
) -> Result<Outcome, Box<Fault>> {
    outcome(model, state, call, is_disturbed)
        .map_err(|reasons| with_reasons(model, *blame(model, call, "is not applicable"), reasons))
}

pub fn run_step(
    model: &Model,
    state: &mut State,
    calls: &[Call],
    semantics: Semantics,
    proof: Proof,
) -> Result<Journal, Box<Fault>> {
    let mut journal = Journal::default();
    match (semantics, calls) {
        (Semantics::Sequential, [_, second, ..]) => {
            return Err(blame(model, second, "shares its step with another action"));
        }
        (Semantics::Forall | Semantics::Simultaneous, [_, _, ..]) => {
            let outcomes: Vec<_> =
                calls.iter().map(|call| attempt(model, state, call, None)).try_collect()?;
            let independence = check_independence(model, state, calls, &outcomes, semantics);
            for outcome in outcomes.iter() {
                state.apply(outcome, &mut journal);
            }
            if independence.is_err()
                && !(proof == Proof::Any && works_in_any_order(model, state, calls, &journal, semantics))
            {
                independence?;
            }
        }
        _ => {
            for call in calls {
                let outcome = attempt(model, state, call, None)?;
                state.apply(&outcome, &mut journal);
            }
        }
    }
    Ok(journal)
}

fn check_independence(
    model: &Model,
    state: &State,
    calls: &[Call],
    outcomes: &[Outcome],
    semantics: Semantics,
) -> Result<(), Box<Fault>> {
    let writers = Writers::new(state, outcomes, semantics);
    let mentions = (!model.rules.is_empty()).then(|| Mentions::new(model));
    for (position, call) in calls.iter().enumerate() {
        let outcome =
            attempt(model, state, call, Some(&|read| writers.disturbing(position, read).is_some()))?;
        let mut interference = writers.against(model, position, &outcome);
        if let Some(mentions) = &mentions {
            mentions.behind_derived(call.schema(model), &call.objects, &mut |mention, _| {
                interference = interference.take().or_else(|| writers.undermining(model, position, &mention));
            });
        }
        if let Some(Interference { writer, cause }) = interference {
            return Err(blame(
                model,
                &calls[writer],
                &format!("interferes with {}: it {cause}", call.in_words(model)),
            ));
        }
    }
    Ok(())
}

/// Whether the actions, which `journal` has seen run at once, do the same in other orders: in all if they
/// are few, and else in some that put each pair both ways round.
fn works_in_any_order(
    model: &Model,
    after: &State,
    calls: &[Call],
    journal: &Journal,
    semantics: Semantics,
) -> bool {
    const MOST_PERMUTED: usize = 6;
    let (wanted, mut state) = (after.changes(journal), after.clone());
    state.undo(journal.clone());
    let orders: Vec<Vec<&Call>> = match calls.len() {
        ..=MOST_PERMUTED => calls.iter().permutations(calls.len()).collect(),
        _ => vec![calls.iter().collect(), calls.iter().rev().collect()],
    };
    orders.into_iter().all(|order| {
        let mut own = Journal::default();
        let applies = order.into_iter().all(|call| {
            // In a `simultaneous` step each action reads the values from before it.
            let stale = (semantics == Semantics::Simultaneous).then(|| state.with_values_before(&own));
            let outcome = outcome(model, stale.as_ref().unwrap_or(&state), call, None);
            outcome.is_ok_and(|outcome| {
                state.apply(&outcome, &mut own);
                true
            })
        });
        let is_same = applies && state.changes(&own) == wanted;
        state.undo(own);
        is_same
    })
}

pub fn with_reasons(model: &Model, fault: Fault, reasons: Vec<Reason>) -> Box<Fault> {
    let is_float = |name: &&String| {
        let function = name[1..].split([' ', ')']).next();
        model.functions.iter().any(|symbol| symbol.is_float && Some(&*symbol.name) == function)
    };
    let undefined = reasons.iter().flat_map(|reason| &reason.values).filter(|entry| entry.1.is_none());
    let help = (undefined.map(|entry| &entry.0).find(is_float))
        .map(|name| format!("give the value of this `float` in a line `; float {name} = NUMBER`"));
    Box::new(Fault { reasons, help, ..fault })
}

pub fn describe<'c>(
    model: &Model,
    state: &State,
    calls: impl IntoIterator<Item = &'c Call>,
    journal: &Journal,
) -> Step {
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
        time: None,
        actions: calls.into_iter().map(|call| call.in_words(model)).collect(),
        flows: Vec::new(),
        changes: changes.collect(),
        added: facts(true),
        deleted: facts(false),
    }
}
