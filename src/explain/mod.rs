//! Why there is no plan, in the domain's own terms.
//!
//! Every line states something that was proved: by the relaxed graph, by the invariants, or by an
//! unsatisfiable core. All work is budgeted, and what does not fit the budget is left unsaid.

mod achievers;
mod blocked;
mod conflict;
mod occurrences;
mod reach;
mod reason;
mod searched;
mod support;
#[cfg(test)]
mod tests;
mod timed;
mod too_late;
mod waiver;

use conflict::{Conflict, minimal_conflict};
use itertools::Itertools;
pub use occurrences::why_no_occurrences;
pub use reason::Reason;
use reason::{list, shortened};
pub use searched::{how_close, out_of_range};
pub use timed::why_no_timed_plan;
pub use too_late::too_late;

use crate::ground::{Conjunct, Grounding};
use crate::input::count;
use crate::pddl::Model;
use crate::search::Cause;
use crate::semantics::Semantics;
use crate::task::{Analyses, Invariants, RelaxedGraph};

/// Beyond this many ground actions, grounding once more would delay the verdict noticeably.
const MOST_ACTIONS: usize = 20_000;
/// The work for a conflict is half that of the verdict, but enough for a small task and never long.
const LEAST_TICKS: u64 = 1_000_000;
const MOST_TICKS: u64 = 20_000_000;
/// Where the verdict is for plans of any length, a conflict is sought within this many steps.
const DEFAULT_HORIZON: usize = 10;

/// The reasons why no plan of any length exists.
pub fn why_unsolvable(
    model: &Model,
    grounding: &Grounding,
    analyses: &Analyses,
    cause: &Cause,
    semantics: Semantics,
    horizon: Option<usize>,
) -> Vec<Reason> {
    let is_small = grounding.explored_actions <= MOST_ACTIONS;
    // Chains of support follow effects, and know nothing of rules.
    let has_chains = is_small && model.rules.is_empty() && grounding.task.derivation.is_empty();
    // Whatever works in some order works one action at a time, which gives the tightest intervals.
    let widest = if semantics == Semantics::Simultaneous { semantics } else { Semantics::Sequential };
    let graph = analyses.reachable(widest);
    let lost = grounding.goals.iter().filter(|goal| !graph.admits(&goal.condition)).collect_vec();
    let mut reasons = Vec::new();
    if let Some((first, others)) = lost.split_first() {
        reasons.push(Reason::of_goal(model, first, " can never hold"));
        // The chain needs a graph of its own: this task lacks what only blocked actions would read.
        let chain = has_chains.then(|| support::missing_support(model, first, widest)).flatten();
        let is_complete = chain.is_some();
        reasons.extend(chain.into_iter().flatten());
        reasons.extend(shortened(
            others.iter().map(|goal| Reason::of_goal(model, goal, " can never hold either")),
            others.len(),
        ));
        if is_complete {
            return reasons;
        }
    } else if is_small && let Some(exclusive) = exclusive_goals(model, grounding, &analyses.invariants()) {
        reasons = exclusive;
    }
    if let Some(missed) = searched::missed_step(model, grounding) {
        return missed;
    }
    match cause {
        _ if !reasons.is_empty() => {}
        Cause::Exhaustion { states } => reasons = searched::exhaustion(model, grounding, *states),
        Cause::Counting(imbalance) => reasons = searched::imbalance(&grounding.task, imbalance),
        Cause::Analysis | Cause::Timing { .. } | Cause::Occurrences | Cause::OutOfRange(_) => {}
    }
    if has_chains && lost.is_empty() {
        reasons.extend(blocked::only_achiever(model, grounding, &analyses.invariants()));
        if !reasons.is_empty() {
            return reasons;
        }
    }
    // A single goal may just take more steps than were tried, which would explain nothing.
    let horizon = horizon.unwrap_or(DEFAULT_HORIZON);
    let conflict = minimal_conflict(model, grounding, semantics, horizon, MOST_TICKS / 4);
    reasons.extend(
        conflict
            .filter(|conflict| conflict.size > 1)
            .into_iter()
            .flat_map(|conflict| conflict.reasons(horizon)),
    );
    if reasons.is_empty() {
        reasons.push(Reason::plain("no state that the actions can lead to meets all the goals".into()));
    }
    reasons
}

/// The reasons why no plan of at most `horizon` steps exists. Proving it took `search_ticks`.
pub fn why_beyond_horizon(
    model: &Model,
    grounding: &Grounding,
    semantics: Semantics,
    horizon: usize,
    search_ticks: u64,
) -> Vec<Reason> {
    // The relaxed graph knows nothing of actions that enable each other within a step.
    if semantics == Semantics::Exists {
        return Vec::new();
    }
    let ticks = (LEAST_TICKS + search_ticks / 2).min(MOST_TICKS);
    let (fewest, late_goal) = relaxed_bound(grounding, semantics, horizon, ticks);
    let alone =
        |goal| Conflict { first_members: vec![Reason::of_goal(model, goal, "")], size: 1, is_minimal: true };
    let conflict =
        minimal_conflict(model, grounding, semantics, horizon, ticks).or_else(|| late_goal.map(alone));
    let mut reasons = conflict.map(|conflict| conflict.reasons(horizon)).unwrap_or_default();
    if fewest > horizon + 1 {
        reasons.push(Reason::plain(format!("any plan takes at least {}", count(fewest, "step"))));
    }
    reasons
}

/// By the relaxed graph: a lower bound on the steps of a plan, and a goal that takes more than `horizon`.
fn relaxed_bound<'g, 'm>(
    grounding: &'g Grounding<'m>,
    semantics: Semantics,
    horizon: usize,
    ticks: u64,
) -> (usize, Option<&'g Conjunct<'m>>) {
    let mut graph = RelaxedGraph::new(&grounding.task, semantics);
    let (mut steps, mut late_goal) = (0, None);
    while !graph.admits(&grounding.task.goal) {
        if steps == horizon {
            late_goal = grounding.goals.iter().find(|goal| !graph.admits(&goal.condition));
        }
        steps += 1;
        if graph.ticks > ticks || !graph.advance() {
            break;
        }
    }
    (steps, late_goal)
}

/// One goal that the invariants rule out, or two that exclude each other.
fn exclusive_goals(model: &Model, grounding: &Grounding, invariants: &Invariants) -> Option<Vec<Reason>> {
    let goals = &grounding.goals;
    if let Some(goal) = goals.iter().find(|goal| !invariants.admits(&goal.condition)) {
        return Some(vec![Reason::of_goal(model, goal, " holds in no state that the actions can lead to")]);
    } else if invariants.admits(&grounding.task.goal) && grounding.task.goal.clone().tidy() {
        return None;
    }
    let mut pairs = goals.iter().unique_by(|goal| &goal.condition.facts).array_combinations();
    let pair =
        pairs.find(|[one, other]| invariants.excludes_any(&one.condition.facts, &other.condition.facts))?;
    let pair = pair.map(|goal| Reason::of_goal(model, goal, ""));
    Some(list("these two never hold in the same state".into(), pair, 2))
}
