//! Exhaustive search with the validator's semantics: the oracle for tests of the planner.
//!
//! Float parameters and open `float` functions take the values in [`FLOATS`]. A step is a set of actions that
//! the validator lets share it; an `exists` step has at most three.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::replay::{Proof, run_step};
use super::state::State;
use crate::num::{Direction, Rational};
use crate::pddl::{GroundAtom, Model};
use crate::plan::Call;
use crate::semantics::Semantics;

const FLOATS: [i64; 2] = [1, 2];
const LONGEST_EXISTS_STEP: usize = 3;

fn ground_actions(model: &Model) -> Vec<Call> {
    let mut actions = Vec::new();
    for (index, schema) in (0..).zip(&model.schemas) {
        let ranges = schema.parameters().iter().map(|variable| model.range(variable).iter().copied());
        let floats = schema.floats.iter().map(|_| FLOATS.map(Rational::from)).multi_cartesian_product();
        for (objects, floats) in ranges.multi_cartesian_product().cartesian_product(floats) {
            actions.push(Call { schema: index, objects: objects.into(), floats, ..Call::default() });
        }
    }
    actions
}

/// The states after one step, each with the number of actions in that step.
fn successors(model: &Model, state: &State, actions: &[Call], semantics: Semantics) -> Vec<(State, i64)> {
    let after = |step: &[usize]| {
        let (mut next, calls) =
            (state.clone(), step.iter().map(|&action| actions[action].clone()).collect_vec());
        run_step(model, &mut next, &calls, semantics, Proof::Footprints).ok().map(|_| next)
    };
    let (mut found, mut pending) = (Vec::new(), vec![Vec::<usize>::new()]);
    let usable =
        (0..actions.len()).filter(|&action| semantics == Semantics::Exists || after(&[action]).is_some());
    let usable = usable.collect_vec();
    while let Some(step) = pending.pop() {
        let may_follow = |&&action: &&usize| {
            let name = |action: usize| (actions[action].schema, &actions[action].objects);
            step.iter().all(|&other| name(other) != name(action))
                && match semantics {
                    Semantics::Sequential => step.is_empty(),
                    Semantics::Exists => step.len() < LONGEST_EXISTS_STEP,
                    _ => step.last().is_none_or(|&last| last < action),
                }
        };
        for longer in usable.iter().filter(may_follow).map(|&action| [&step[..], &[action]].concat()) {
            if let Some(next) = after(&longer) {
                found.push((next, longer.len() as i64));
                pending.push(longer);
            }
        }
    }
    found
}

fn contents(state: &State) -> impl Eq + std::hash::Hash + use<> {
    (
        state.facts.iter().cloned().sorted().collect_vec(),
        state.values.clone().into_iter().sorted().collect_vec(),
    )
}

/// The states after each number of steps, each with the fewest actions that lead there in so many.
pub struct Layers {
    layers: Vec<Vec<(State, i64)>>,
    /// They hold every reachable state.
    pub is_complete: bool,
    pub state_count: usize,
}

impl Layers {
    /// Stops after `horizon` steps, or with the layer that brings more than `most` states.
    pub fn new(model: &Model, semantics: Semantics, horizon: usize, most: usize) -> Self {
        let actions = ground_actions(model);
        let mut layers = vec![initial_states(model).into_iter().map(|state| (state, 0)).collect_vec()];
        let mut seen: FxHashSet<_> = layers[0].iter().map(|entry| contents(&entry.0)).collect();
        let mut is_complete = false;
        while layers.len() <= horizon && seen.len() <= most {
            let next = layers[layers.len() - 1].iter().flat_map(|(state, before)| {
                let after = successors(model, state, &actions, semantics).into_iter();
                after.map(move |(next, added)| (next, before + added))
            });
            let layer =
                next.sorted_by_key(|entry| entry.1).unique_by(|entry| contents(&entry.0)).collect_vec();
            let known = seen.len();
            seen.extend(layer.iter().map(|entry| contents(&entry.0)));
            is_complete = seen.len() == known;
            layers.push(layer);
        }
        Self { layers, is_complete, state_count: seen.len() }
    }

    /// Those that meet the goal of `model`, which differs from the model that was searched at most in that.
    fn ends<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = (usize, &'a State, i64)> {
        let all = self.layers.iter().enumerate();
        let all =
            all.flat_map(|(steps, layer)| layer.iter().map(move |(state, actions)| (steps, state, *actions)));
        all.filter(|entry| Evaluator::new(model, entry.1, None).truth(&model.goal.condition) == Some(true))
    }

    pub fn fewest_steps(&self, model: &Model) -> Option<usize> {
        self.ends(model).next().map(|end| end.0)
    }

    /// Of the metric, or else of the number of actions; negated if more is better.
    pub fn least_cost(&self, model: &Model) -> Option<Rational> {
        let cost = |(steps, state, actions): (usize, &State, i64)| {
            let Some(metric) = &model.metric else { return Some(actions.into()) };
            let mut evaluator = Evaluator::new(model, state, None);
            evaluator.total_time = Rational::from(steps as i64);
            let value = evaluator.value(&metric.expression)?;
            Some(if metric.direction == Direction::Minimize { value } else { -value })
        };
        self.ends(model).filter_map(cost).min()
    }
}

/// What is different after a walk of up to `length` actions: a condition for each fact and fluent.
pub fn changes_after_walk(
    model: &Model,
    length: usize,
    mut choose: impl FnMut(usize) -> usize,
) -> Vec<String> {
    let actions = ground_actions(model);
    let start = initial_states(model).remove(0);
    let mut state = initial_states(model).remove(0);
    for _ in 0..length {
        let mut next = successors(model, &state, &actions, Semantics::Sequential);
        next.retain(|(next, _)| next.facts != state.facts || next.values != state.values);
        if !next.is_empty() {
            state = next.swap_remove(choose(next.len())).0;
        }
    }
    let added = state.facts.difference(&start.facts).map(|fact| model.fact_name(fact));
    let deleted = start.facts.difference(&state.facts).map(|fact| format!("(not {})", model.fact_name(fact)));
    let changed = state.values.iter().filter(|(fluent, value)| start.values.get(fluent) != Some(value)).map(
        |(fluent, value)| {
            let relation = if start.values.get(fluent) < Some(value) { ">=" } else { "=" };
            format!(
                "({relation} {} (/ {} {}))",
                model.fluent_name(fluent),
                value.numerator(),
                value.denominator()
            )
        },
    );
    added.chain(deleted).chain(changed).sorted().collect()
}

fn initial_states(model: &Model) -> Vec<State> {
    let open = (0..).zip(&model.functions).filter(|(_, function)| function.is_float);
    let choices = open.map(|(symbol, _)| {
        FLOATS.map(|value| (GroundAtom { symbol, objects: Default::default() }, value.into()))
    });
    choices.multi_cartesian_product().map(|floats| State::initial(model, &floats)).collect()
}
