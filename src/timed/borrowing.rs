//! What durative actions take at their start and give back at their end: machines, and amounts such as workers.

use crate::num::Rational;
use crate::task::{Action, FactLit, FluentId, Task};

/// The literals and fluents that change in no other way.
pub struct Borrowing {
    /// By literal: whether it is a *lock*. It is true at first, and its holders do not overlap.
    locks: Vec<bool>,
    /// By fluent: whether it is a *pool*, or cumulative resource.
    pools: Vec<bool>,
}

impl Action {
    /// What it adds to the fluent whenever it applies, if that is its only update of the fluent and a constant.
    pub fn constant_change(&self, fluent: FluentId) -> Option<&Rational> {
        let mut updates = self.effects.iter().flat_map(|effect| {
            effect
                .updates
                .iter()
                .filter(move |update| update.fluent == fluent)
                .map(move |update| (effect, update))
        });
        let (effect, update) = updates.next()?;
        update.constant_amount().filter(|_| effect.condition.is_true() && updates.next().is_none())
    }

    /// Whether it needs the literal and makes it false.
    pub fn consumes(&self, literal: FactLit) -> bool {
        self.certain_effects().contains(&!literal) && self.precondition.facts.contains(&literal)
    }

    /// Whether its start consumes the literal, and its end restores it.
    pub fn holds(&self, literal: FactLit) -> bool {
        self.durative.as_ref().is_some_and(|durative| durative.end.certain_effects().contains(&literal))
            && self.consumes(literal)
    }

    /// What its start adds to the fluent, if its end takes that back.
    pub fn borrows(&self, fluent: FluentId) -> Option<&Rational> {
        let (taken, given) =
            (self.constant_change(fluent)?, self.durative.as_ref()?.end.constant_change(fluent)?);
        (*taken == -given).then_some(taken)
    }
}

impl Borrowing {
    pub fn of(task: &Task) -> Self {
        let literals = FactLit::below(2 * task.facts.len());
        let mut locks: Vec<_> = literals.map(|literal| task.initial.has(literal)).collect();
        let (mut pools, mut is_written) =
            (vec![true; task.fluents.len()], vec![false; task.variable_count()]);
        for action in task.actions.iter().chain(task.events.iter().map(|event| &event.1)) {
            for effect in action.phases().flat_map(|phase| &phase.effects) {
                for &made in &effect.facts {
                    is_written[made.fact().index()] = true;
                    for literal in [made, !made] {
                        locks[literal.index()] = locks[literal.index()] && action.holds(literal);
                    }
                }
                for update in &effect.updates {
                    is_written[task.facts.len() + update.fluent.index()] = true;
                    pools[update.fluent.index()] &= action.borrows(update.fluent).is_some();
                }
            }
        }
        for (literal, is_lock) in locks.iter_mut().enumerate() {
            *is_lock &= is_written[literal / 2];
        }
        for (is_pool, is_written) in pools.iter_mut().zip(&is_written[task.facts.len()..]) {
            *is_pool &= is_written;
        }
        Self { locks, pools }
    }

    pub fn is_lock(&self, literal: FactLit) -> bool {
        self.locks[literal.index()]
    }

    /// Whether the literal or its negation is a lock.
    pub fn is_of_lock(&self, literal: FactLit) -> bool {
        self.is_lock(literal) || self.is_lock(!literal)
    }

    pub fn is_pool(&self, fluent: FluentId) -> bool {
        self.pools[fluent.index()]
    }

    /// The locks that the action holds while it runs.
    pub fn locks_of(&self, action: &Action) -> impl Iterator<Item = FactLit> {
        action.certain_effects().iter().map(|&made| !made).filter(|&literal| self.is_lock(literal))
    }
}
