//! Restores feasibility by pivoting, or finds a minimal conflict set.

use super::Column;
use super::bounds::Side;
use super::point::Simplex;
use crate::lcnf::Lit;
use crate::lpsat::theory::Check;
use crate::num::Rational;

/// After this many pivots in one check, plus one for each column, Bland's rule ensures termination.
const PIVOTS_BEFORE_BLAND: u64 = 200;

/// The side towards which a column of the row must move to bring the row's variable back from `broken`.
fn helpful_side(broken: Side, entry: &(Column, Rational)) -> Side {
    Side::new(entry.0, entry.1.is_positive() != broken.is_upper())
}

impl Simplex {
    pub fn restore_feasibility(&mut self, clause: &mut Vec<Lit>, ticks: u64) -> Check {
        let deadline = self.tableau.ticks.saturating_add(ticks);
        while let Some(leaving) = self.suspects.pop_smallest() {
            let Some(broken) = self.broken_side(leaving) else { continue };
            if self.tableau.ticks > deadline {
                self.suspects.insert(leaving);
                return Check::Paused;
            }
            self.load_row(leaving);
            let Some(at) = self.choose_entering(broken) else {
                self.suspects.insert(leaving);
                self.minimal_conflict_set(broken, clause);
                self.pivots_in_check = 0;
                return Check::Conflict;
            };
            let (entering, rate) = &self.row[at];
            let target = self.bounds.limit(broken).expect("a broken side has a bound");
            let (entering, change) = (*entering, (target - self.value(leaving)).scaled(&rate.inverse()));
            self.shift(entering, &change);
            self.pivot(leaving, entering);
            self.suspects.insert(entering);
            self.pivots_in_check += 1;
        }
        self.pivots_in_check = 0;
        Check::Consistent
    }

    /// The position in the loaded row of the sparsest column that can help.
    fn choose_entering(&self, broken: Side) -> Option<usize> {
        let mut helpful =
            (0..self.row.len()).filter(|&at| self.has_room(helpful_side(broken, &self.row[at])));
        if self.pivots_in_check > PIVOTS_BEFORE_BLAND + self.column_count() as u64 {
            return helpful.next();
        }
        helpful.min_by_key(|&at| self.pivot_cost(self.row[at].0))
    }

    /// A column without bounds goes first: once basic, it never has to leave.
    fn pivot_cost(&self, column: Column) -> (bool, u32) {
        let is_bounded =
            [false, true].into_iter().any(|is_upper| self.bounds.get(Side::new(column, is_upper)).is_some());
        (is_bounded, self.tableau.user_count(column) + self.forms.occurrences(column).len() as u32)
    }

    /// No column of the loaded row can help, so their bounds and the broken one are inconsistent.
    /// The set is minimal: nonbasic columns are independent, so dropping any one bound frees the row.
    /// The slacks play the part of the paper's marker variables.
    fn minimal_conflict_set(&self, broken: Side, clause: &mut Vec<Lit>) {
        let sides = self.row.iter().map(|entry| helpful_side(broken, entry)).chain([broken]);
        clause.extend(
            sides.map(|side| !self.bounds.get(side).expect("a column without room has a bound").cause),
        );
    }
}
