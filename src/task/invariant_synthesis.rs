//! Finds the pairs of literals that are never true together.
//!
//! This is the fixpoint of Rintanen's invariant algorithm (ECAI 2008) for clauses of two literals,
//! computed on its complement: the pairs that may be true together, one row of bits a literal. An
//! action whose preconditions are pairwise compatible makes each of its effects compatible with its
//! other effects, and with each literal that it leaves alone and that is compatible with all its
//! preconditions. Comparisons and disjunctions count as possibly true. An action is looked at again
//! only after the row of one of its conditions has changed.

use fixedbitset::FixedBitSet;

use super::invariants::{Invariants, Literals};
use super::{Action, Condition, FactLit, Task};

pub struct InvariantSynthesis<'t> {
    task: &'t Task,
    literals: Literals,
    /// A row for each literal, and a last one of the literals that are reachable at all.
    together: Vec<FixedBitSet>,
    /// The clock counts changes to `together`.
    clock: u64,
    changed_at: Vec<u64>,
    /// By action; 0 until it has been found applicable.
    applied_at: Vec<u64>,
    /// The next action to look at, and the clock when this round began.
    cursor: usize,
    round_began: u64,
    /// The literals that may hold before the action at hand, and after one of its effects.
    before: FixedBitSet,
    after: FixedBitSet,
    ticks: u64,
}

impl<'t> InvariantSynthesis<'t> {
    pub fn new(task: &'t Task) -> Self {
        let literals = Literals::of(task);
        let count = literals.len();
        let mut together = vec![FixedBitSet::with_capacity(count); count + 1];
        let mut initial = FixedBitSet::with_capacity(count);
        let initially_true = || (0..count).filter(|&row| task.initial.has(literals.literal(row)));
        for row in initially_true() {
            initial.insert(row);
        }
        for row in initially_true().chain([count]) {
            together[row].clone_from(&initial);
        }
        Self {
            task,
            together,
            clock: 1,
            changed_at: vec![1; count + 1],
            applied_at: vec![0; task.actions.len()],
            cursor: 0,
            round_began: 1,
            before: initial.clone(),
            after: initial,
            literals,
            ticks: 0,
        }
    }

    /// Works for about `ticks`. Returns whether the fixpoint is reached, and the ticks spent.
    pub fn advance(&mut self, ticks: u64) -> (bool, u64) {
        self.ticks = 0;
        while self.ticks < ticks {
            if self.cursor == self.task.actions.len() {
                if self.round_began == self.clock {
                    return (true, self.ticks);
                }
                (self.cursor, self.round_began) = (0, self.clock);
            }
            self.visit(self.cursor);
            self.cursor += 1;
        }
        (false, self.ticks)
    }

    /// To be called at the fixpoint.
    pub fn finish(self) -> Invariants {
        let applicable = self.applied_at.iter().map(|&time| time > 0).collect();
        Invariants::new(self.task, self.literals, self.together, applicable)
    }

    fn visit(&mut self, index: usize) {
        let (action, reachable) = (&self.task.actions[index], self.literals.len());
        self.ticks += 2;
        let rows = || self.literals.rows(&action.precondition.facts);
        if self.applied_at[index] == 0 {
            if !rows().all(|row| rows().all(|other| self.together[row].contains(other))) {
                return;
            }
        } else {
            let read = action.conditions().flat_map(|condition| self.literals.rows(&condition.facts));
            let mut read = read.chain(rows().next().is_none().then_some(reachable));
            if read.all(|row| self.changed_at[row] <= self.applied_at[index]) {
                return;
            }
        }
        self.applied_at[index] = self.clock;
        self.before.clone_from(&self.together[rows().next().unwrap_or(reachable)]);
        for row in rows().skip(1) {
            self.before.intersect_with(&self.together[row]);
        }
        self.ticks += self.row_ticks(action.precondition.facts.len());
        for effect in &action.effects {
            let has_rows = self.literals.rows(&effect.facts).next().is_some();
            if has_rows && allows(&self.before, &self.literals, &effect.condition) {
                self.fire(action, &effect.condition, &effect.facts);
            }
        }
    }

    fn fire(&mut self, action: &Action, condition: &Condition, made: &[FactLit]) {
        self.after.clone_from(&self.before);
        for row in self.literals.rows(&condition.facts) {
            self.after.intersect_with(&self.together[row]);
        }
        if !allows(&self.after, &self.literals, condition) {
            return;
        }
        let firing: smallvec::SmallVec<[_; 4]> = action
            .effects
            .iter()
            .filter(|other| allows(&self.after, &self.literals, &other.condition))
            .collect();
        for row in firing.iter().flat_map(|other| self.literals.rows(&other.facts)) {
            self.after.insert(row);
        }
        for row in
            made.iter().chain(action.certain_effects()).filter_map(|&literal| self.literals.row(!literal))
        {
            self.after.remove(row);
        }
        self.ticks += self.row_ticks(condition.facts.len() + made.len()) + action.effects.len() as u64;
        for &literal in made {
            if let Some(row) = self.literals.row(literal) {
                self.pair_with_after(row);
            }
        }
    }

    fn pair_with_after(&mut self, row: usize) {
        if self.after.is_subset(&self.together[row]) {
            return;
        }
        self.clock += 1;
        self.changed_at[row] = self.clock;
        let mut gained = self.after.clone();
        gained.difference_with(&self.together[row]);
        self.together[row].union_with(&gained);
        for other in gained.ones() {
            // Being compatible with itself is being reachable.
            let other = if other == row { self.literals.len() } else { other };
            self.together[other].insert(row);
            self.changed_at[other] = self.clock;
            self.ticks += 1;
        }
    }

    fn row_ticks(&self, rows: usize) -> u64 {
        ((rows + 1) * (1 + self.literals.words() / 24)) as u64
    }
}

fn allows(set: &FixedBitSet, literals: &Literals, condition: &Condition) -> bool {
    literals.rows(&condition.facts).all(|row| set.contains(row))
}
