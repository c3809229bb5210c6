//! Explanations: the true literals behind a bound, worked out only when conflict analysis asks.
//!
//! Each step asks for the weakest bounds that would do, and so reaches earlier and fewer literals.

use super::bounds::{Bounds, Cause};
use super::system::{Precedence, Signed, System};
use crate::lcnf::Lit;

/// Why a literal was assigned, or why there is a conflict. `changes` counts the changes of bounds up to then.
#[derive(Clone, Copy)]
pub enum Inference {
    /// The bounds leave no room for the precedence.
    Precedence { precedence: Precedence, changes: u32 },
    /// The terms exceed the limit, so the guard is false.
    Overflow { sum: u32, changes: u32 },
    /// The sum holds, so the variable of one of its terms is at most this.
    Term { sum: u32, variable: Signed, at_most: i64, changes: u32 },
}

#[derive(Clone, Default)]
pub struct Explainer {
    /// The bounds that have yet to be explained.
    open: Vec<(Signed, i64)>,
    /// By change: the explanation that last reached it, and the value that it needed.
    visits: Vec<(u64, i64)>,
    explanations: u64,
    pub ticks: u64,
}

impl Explainer {
    /// Appends the negations of the literals behind the inference.
    pub fn explain(&mut self, system: &System, bounds: &Bounds, inference: Inference, clause: &mut Vec<Lit>) {
        match inference {
            Inference::Precedence { precedence, changes } => {
                self.open_precedence(bounds, precedence, changes)
            }
            Inference::Overflow { sum, changes } => self.open_sum(system, bounds, sum, None, changes),
            Inference::Term { sum, variable, at_most, changes } => {
                clause.push(!system.sums[sum as usize].guard);
                self.open_sum(system, bounds, sum, Some((variable, at_most)), changes);
            }
        }
        self.explanations += 1;
        self.visits.resize(self.visits.len().max(bounds.changes.len()), (0, 0));
        while let Some((variable, value)) = self.open.pop() {
            self.ticks += 1;
            let Some(change) = bounds.first_reaching(variable, value) else { continue };
            let visit = &mut self.visits[change as usize];
            if visit.0 == self.explanations && visit.1 >= value {
                continue;
            }
            *visit = (self.explanations, value);
            match bounds.changes[change as usize].cause {
                Cause::Literal(literal) => clause.push(!literal),
                Cause::Arc { literal, from, gap } => {
                    clause.push(!literal);
                    self.open.push((from, value - gap));
                }
                Cause::Sum(sum) => {
                    clause.push(!system.sums[sum as usize].guard);
                    self.open_sum(system, bounds, sum, Some((!variable, -value)), change);
                }
            }
        }
    }

    fn open_precedence(&mut self, bounds: &Bounds, Precedence { from, to, gap }: Precedence, changes: u32) {
        // The bound of `from` is weakened as far as it goes. What it really was then weakens the other.
        let needed = 1 - gap - bounds.lower_after(!to, changes);
        let reached = match bounds.first_reaching(from, needed) {
            Some(change) => bounds.lower_after(from, change + 1),
            None => bounds.at_root[from.index()],
        };
        self.open.extend([(from, reached), (!to, 1 - gap - reached)]);
    }

    /// Opens bounds of the terms that exceed the limit, if the variable of `capped` were above its cap.
    fn open_sum(
        &mut self,
        system: &System,
        bounds: &Bounds,
        sum: u32,
        capped: Option<(Signed, i64)>,
        changes: u32,
    ) {
        let sum = &system.sums[sum as usize];
        let is_capped = |variable| capped.is_some_and(|capped| capped.0 == variable);
        let value = |variable| match capped {
            Some((_, cap)) if is_capped(variable) => cap + 1,
            _ => bounds.lower_after(variable, changes),
        };
        let total: i64 = sum.terms.iter().map(|term| term.weight * value(term.variable)).sum();
        let mut surplus = total - sum.limit - 1;
        debug_assert!(surplus >= 0);
        self.ticks += 2 + sum.terms.len() as u64 / 3;
        for term in sum.terms.iter().rev().filter(|term| !is_capped(term.variable)) {
            let rise = value(term.variable) - bounds.at_root[term.variable.index()];
            if rise > 0 {
                let spared = rise.min(surplus / term.weight);
                surplus -= spared * term.weight;
                self.open.push((term.variable, value(term.variable) - spared));
            }
        }
    }
}
