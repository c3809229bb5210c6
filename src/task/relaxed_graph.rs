//! The relaxed planning graph, with an interval for each fluent.
//!
//! Layer `t` holds every literal that can be true, and an interval around every value that a fluent
//! can have, after `t` steps. Layers only grow. The saturated graph covers plans of any length, so
//! what it does not admit is unreachable, and its intervals are invariants. What is derived may be anything.

use super::interval::{Interval, Lattice, Region, Side};
use super::{
    Action, ActionId, Condition, Effect, Expression, FactLit, FluentId, FluentKind, Task, Update, UpdateKind,
};
use crate::num::Rational;
use crate::semantics::Semantics;

/// When saturating, a fluent whose bounds have moved in this many rounds loses the next that moves.
const ROUNDS_BEFORE_WIDENING: u8 = 10;

pub struct RelaxedGraph<'t> {
    task: &'t Task,
    semantics: Semantics,
    reached: Vec<bool>,
    intervals: Vec<Interval>,
    lattices: Vec<Option<Lattice>>,
    enabled: Vec<bool>,
    /// The actions that are not enabled yet.
    waiting: Vec<ActionId>,
    /// The enabled actions that may still add something to a later layer.
    active: Vec<ActionId>,
    /// By fluent; empty unless the graph is being saturated.
    moves: Vec<u8>,
    /// The work done so far.
    pub ticks: u64,
}

/// How far the actions of one step can push one bound of a fluent.
struct Push {
    fluent: FluentId,
    side: Side,
    /// Whether `value` adds to what other actions do, rather than being the new bound.
    adds_up: bool,
    value: Option<Rational>,
}

impl<'t> RelaxedGraph<'t> {
    /// The layer of the initial state.
    pub fn new(task: &'t Task, semantics: Semantics) -> Self {
        let intervals =
            task.fluents.iter().zip(&task.initial.values).map(|(fluent, value)| match fluent.kind {
                FluentKind::Changing => Interval::point(value),
                FluentKind::Chosen | FluentKind::Parameter | FluentKind::Term => Interval::default(),
            });
        let mut graph = Self {
            task,
            semantics,
            reached: task.initial.facts.iter().flat_map(|&holds| [holds, !holds]).collect(),
            intervals: intervals.collect(),
            lattices: Lattice::of_each_fluent(task),
            enabled: vec![false; task.actions.len()],
            waiting: task.action_ids().collect(),
            active: Vec::new(),
            moves: Vec::new(),
            ticks: 0,
        };
        for rule in task.derivation.rules() {
            for truth in [true, false].into_iter() {
                graph.reached[FactLit::new(rule.head, truth).index()] = true;
            }
        }
        graph.enable_actions();
        graph
    }

    /// A layer that includes every layer of the graph.
    pub(super) fn saturated(task: &'t Task, semantics: Semantics) -> Self {
        let mut graph = Self::new(task, semantics);
        graph.moves = vec![0; task.fluents.len()];
        while graph.advance() {}
        graph
    }

    pub fn interval(&self, fluent: FluentId) -> &Interval {
        &self.intervals[fluent.index()]
    }

    pub fn region(&self) -> Region<'_> {
        Region::new(&self.intervals, &self.lattices)
    }

    pub fn is_enabled(&self, action: ActionId) -> bool {
        self.enabled[action.index()]
    }

    /// False only if the condition holds in no state of this layer.
    pub fn admits(&self, condition: &Condition) -> bool {
        self.admits_within(&mut self.region(), condition)
    }

    fn admits_within(&self, region: &mut Region, condition: &Condition) -> bool {
        condition.facts.iter().all(|literal| self.reached[literal.index()])
            && region.narrow(condition)
            && condition.comparisons.iter().all(|comparison| region.admits(comparison))
            && (condition.disjunctions.iter())
                .all(|options| options.iter().any(|option| self.admits_within(&mut region.clone(), option)))
    }

    /// Moves on to the next layer, and says whether it is larger.
    pub fn advance(&mut self) -> bool {
        let (mut literals, mut pushes) = (Vec::new(), Vec::new());
        let mut active = std::mem::take(&mut self.active);
        self.ticks += 4 * active.len() as u64;
        active.retain(|&action| self.apply(self.task.action(action), &mut literals, &mut pushes));
        self.active = active;
        self.ticks += 30 * pushes.len() as u64;

        let mut grew = false;
        for literal in literals {
            grew |= !std::mem::replace(&mut self.reached[literal.index()], true);
        }
        pushes.sort_by_key(|push: &Push| (push.fluent, push.side as u8, push.adds_up));
        for pushes in pushes.chunk_by(|a, b| (a.fluent, a.side) == (b.fluent, b.side)) {
            grew |= self.move_bound(pushes);
        }
        self.enable_actions();
        grew
    }

    fn enable_actions(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        self.ticks += 2 * waiting.len() as u64;
        waiting.retain(|&action| {
            let enabled = self.admits(&self.task.action(action).precondition);
            if enabled {
                self.enabled[action.index()] = true;
                self.active.push(action);
            }
            !enabled
        });
        self.waiting = waiting;
    }

    /// Gathers what the action can do in this layer, and says whether it may do more in a later one.
    fn apply(&self, action: &Action, literals: &mut Vec<FactLit>, pushes: &mut Vec<Push>) -> bool {
        let mut unfinished = false;
        for effect in &action.effects {
            let mut region = self.region();
            if !(region.narrow(&action.precondition) && self.admits_within(&mut region, &effect.condition)) {
                unfinished = true;
                continue;
            }
            literals.extend(&effect.facts);
            for update in &effect.updates {
                for side in Side::BOTH {
                    if self.interval(update.fluent).bound(side).is_some() {
                        unfinished = true;
                        pushes.extend(self.push(action, effect, update, side, &region));
                    }
                }
            }
        }
        unfinished
    }

    fn push(
        &self,
        action: &Action,
        effect: &Effect,
        update: &Update,
        side: Side,
        region: &Region,
    ) -> Option<Push> {
        let (fluent, saturating) = (update.fluent, !self.moves.is_empty());
        let sum;
        let result = if update.kind == UpdateKind::Set {
            &update.value
        } else {
            let amount = region.extreme(&update.value, side);
            if !side.exceeds(amount.as_ref(), Some(&Rational::ZERO)) {
                return None;
            }
            if !self.acts_alone(action, effect, update) {
                return Some(Push { fluent, side, adds_up: true, value: amount.filter(|_| !saturating) });
            }
            sum = &update.value + &Expression::variable(fluent);
            &sum
        };
        let mut value = region.extreme(result, side);
        if !side.exceeds(value.as_ref(), self.interval(fluent).bound(side)) {
            return None;
        }
        if saturating {
            // Jump to where any number of repetitions leads: only the conditions can stop them.
            let mut open = self.region();
            open.set_bound(fluent, side, None);
            let possible = open.narrow(&action.precondition) && open.narrow(&effect.condition);
            let limit = open.extreme(result, side).filter(|_| possible);
            if side.exceeds(limit.as_ref(), value.as_ref()) {
                value = limit;
            }
        }
        Some(Push { fluent, side, adds_up: false, value })
    }

    /// Whether no other influence for which this holds can fire in the same step.
    fn acts_alone(&self, action: &Action, effect: &Effect, update: &Update) -> bool {
        let excludes_others = match self.semantics {
            Semantics::Sequential => true,
            Semantics::Simultaneous => false,
            Semantics::Forall | Semantics::Exists => action.reads_what_it_changes(effect, update),
        };
        excludes_others
            && (action.effects.len() == 1
                || action.updates().filter(|other| other.fluent == update.fluent).count() == 1)
    }

    /// The pushes are of one bound; those that add up come last.
    fn move_bound(&mut self, pushes: &[Push]) -> bool {
        let Push { fluent, side, .. } = pushes[0];
        let mut bound = self.interval(fluent).bound(side).cloned();
        for push in pushes {
            if push.adds_up {
                bound = bound.zip(push.value.as_ref()).map(|(bound, amount)| bound + amount);
            } else if side.exceeds(push.value.as_ref(), bound.as_ref()) {
                bound.clone_from(&push.value);
            }
        }
        if let Some(moves) = self.moves.get_mut(fluent.index()) {
            *moves += 1;
            bound = bound.filter(|_| *moves <= ROUNDS_BEFORE_WIDENING);
        }
        let moved = side.exceeds(bound.as_ref(), self.interval(fluent).bound(side));
        // A bound that needs a bignum would slow every formula that states it.
        self.intervals[fluent.index()].set_bound(side, bound.filter(|bound| bound.words() == 1));
        moved
    }
}
