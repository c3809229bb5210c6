//! Breadth-first search with the validator's semantics: the oracle for tests of the planner.
//!
//! Float parameters and open `float` functions take the values in [`FLOATS`]. Actions share a step
//! if they do not interfere by the plainest reading: an action reads all that it mentions.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::action::outcome;
use super::evaluate::Evaluator;
use super::outcome::{NewValue, Outcome};
use super::state::{Journal, State};
use crate::lcnf::Direction;
use crate::num::Rational;
use crate::pddl::{
    Assignment, Condition, ConditionKind, Effect, Expression, ExpressionKind, GroundAtom, Model, ObjectId,
    Schema, Slot,
};
use crate::plan::Call;
use crate::semantics::Semantics;

const FLOATS: [i64; 2] = [1, 2];

/// The facts that an action needs, each with a value, and the fluents that it reads.
#[derive(Default)]
struct Mentions {
    facts: FxHashSet<(GroundAtom, bool)>,
    fluents: FxHashSet<GroundAtom>,
}

struct Walk<'m> {
    model: &'m Model,
    schema: &'m Schema,
    binding: Vec<ObjectId>,
    found: Mentions,
}

impl Walk<'_> {
    fn each(&mut self, slots: &[Slot], visit: &mut dyn FnMut(&mut Self)) {
        let Some((&slot, rest)) = slots.split_first() else { return visit(self) };
        for &object in self.model.range(&self.schema.variables[slot as usize]) {
            self.binding[slot as usize] = object;
            self.each(rest, visit);
        }
    }

    fn condition(&mut self, condition: &Condition, value: bool) {
        match &condition.kind {
            ConditionKind::Atom(atom) => _ = self.found.facts.insert((atom.ground(&self.binding), value)),
            ConditionKind::Equal(..) => {}
            ConditionKind::Compare(_, left, right) => {
                [left, right].into_iter().for_each(|side| self.expression(side))
            }
            ConditionKind::Not(inner) => self.condition(inner, !value),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                parts.iter().for_each(|part| self.condition(part, value))
            }
            ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
                self.each(slots, &mut |walk| walk.condition(body, value));
            }
        }
    }

    fn expression(&mut self, expression: &Expression) {
        match &expression.kind {
            ExpressionKind::Fluent(atom) => _ = self.found.fluents.insert(atom.ground(&self.binding)),
            ExpressionKind::Negate(inner) => self.expression(inner),
            ExpressionKind::Operation(_, operands) => {
                operands.iter().for_each(|operand| self.expression(operand))
            }
            _ => {}
        }
    }

    fn effects(&mut self, effects: &[Effect]) {
        for effect in effects {
            match effect {
                Effect::Add(_) | Effect::Delete(_) => {}
                Effect::Update(update) => {
                    self.expression(&update.value);
                    if matches!(update.assignment, Assignment::ScaleUp | Assignment::ScaleDown) {
                        self.found.fluents.insert(update.fluent.ground(&self.binding));
                    }
                }
                Effect::When(condition, inner) => {
                    self.condition(condition, true);
                    self.condition(condition, false);
                    self.effects(inner);
                }
                Effect::Forall(slots, inner) => self.each(slots, &mut |walk| walk.effects(inner)),
            }
        }
    }
}

fn ground_actions(model: &Model) -> Vec<(Call, Mentions)> {
    let mut actions = Vec::new();
    for (index, schema) in (0..).zip(&model.schemas) {
        let ranges = schema.parameters().iter().map(|variable| model.range(variable).iter().copied());
        let floats = schema.floats.iter().map(|_| FLOATS.map(Rational::from)).multi_cartesian_product();
        for (objects, floats) in ranges.multi_cartesian_product().cartesian_product(floats) {
            let binding = objects.iter().copied().pad_using(schema.variables.len(), |_| 0).collect();
            let mut walk = Walk { model, schema, binding, found: Mentions::default() };
            walk.condition(&schema.precondition, true);
            walk.effects(&schema.effects);
            actions.push((Call { schema: index, objects: objects.into(), floats, span: None }, walk.found));
        }
    }
    actions
}

type Move<'a> = (&'a (Call, Mentions), Outcome);

fn disturbs((action, does): &Move, (other, other_does): &Move, semantics: Semantics) -> bool {
    let on_facts = does.facts.iter().any(|(fact, &value)| {
        other.1.facts.contains(&(fact.clone(), !value)) || other_does.facts.get(fact) == Some(&!value)
    });
    let on_fluents = does.values.iter().any(|(fluent, change)| {
        semantics != Semantics::Simultaneous && other.1.fluents.contains(fluent)
            || matches!(change, NewValue::Set(_)) && other_does.values.contains_key(fluent)
    });
    let is_same = action.0.schema == other.0.schema && action.0.objects == other.0.objects;
    on_facts || on_fluents || is_same || semantics == Semantics::Sequential
}

/// The states after one step, each with the number of actions in that step.
fn successors(
    model: &Model,
    state: &State,
    actions: &[(Call, Mentions)],
    semantics: Semantics,
) -> Vec<(State, i64)> {
    let moves: Vec<Move> = actions
        .iter()
        .filter_map(|action| Some((action, outcome(model, state, &action.0, None).ok()?)))
        .collect();
    let mut steps: Vec<Vec<&Move>> = vec![Vec::new()];
    for new in &moves {
        let fits = |step: &&Vec<&Move>| {
            step.iter().all(|old| !disturbs(old, new, semantics) && !disturbs(new, old, semantics))
        };
        let longer: Vec<_> = steps.iter().filter(fits).map(|step| [&step[..], &[new]].concat()).collect();
        steps.extend(longer);
    }
    let after = |step: &Vec<&Move>| {
        let mut next = State { facts: state.facts.clone(), values: state.values.clone() };
        step.iter().for_each(|(_, does)| next.apply(does, &mut Journal::default()));
        (next, step.len() as i64)
    };
    steps[1..].iter().map(after).collect()
}

/// What exhaustive search finds within a horizon.
#[derive(Debug, Default)]
pub struct Truth {
    pub fewest_steps: Option<usize>,
    /// Of the metric, or else of the number of actions; negated if more is better.
    pub least_cost: Option<Rational>,
}

/// Unless `optimize`, the search ends at the first plan, and meets each state once.
pub fn search(model: &Model, semantics: Semantics, horizon: usize, optimize: bool) -> Truth {
    let mut seen = FxHashSet::default();
    let actions = ground_actions(model);
    let mut layer: Vec<_> = initial_states(model).into_iter().map(|state| (state, 0)).collect();
    let mut truth = Truth::default();
    for steps in 0..=horizon {
        for (state, action_count) in &layer {
            let mut evaluator = Evaluator::new(model, state, None);
            evaluator.total_time = steps;
            if evaluator.truth(&model.goal.condition) == Some(true) {
                truth.fewest_steps.get_or_insert(steps);
                let cost = model.metric.as_ref().map_or(Some((*action_count).into()), |metric| {
                    let value = evaluator.value(&metric.expression)?;
                    Some(if metric.direction == Direction::Minimize { value } else { -value })
                });
                truth.least_cost = truth.least_cost.into_iter().chain(cost).min();
            }
        }
        if optimize {
            seen.clear();
        } else if truth.fewest_steps.is_some() {
            break;
        }
        let next = layer.iter().filter(|_| steps < horizon).flat_map(|(state, before)| {
            successors(model, state, &actions, semantics)
                .into_iter()
                .map(move |(next, added)| (next, before + added))
        });
        let contents = |(state, _): &(State, i64)| {
            (
                state.facts.iter().cloned().sorted().collect_vec(),
                state.values.clone().into_iter().sorted().collect_vec(),
            )
        };
        layer = next.sorted_by_key(|entry| entry.1).filter(|entry| seen.insert(contents(entry))).collect();
    }
    truth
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
