//! Restores feasibility by pivoting, or finds a minimal conflict set.

use super::bounds::Side;
use super::point::Simplex;
use super::pricing::helpful_side;
use crate::lcnf::Lit;
use crate::lpsat::theory::Check;

impl Simplex {
    pub fn restore_feasibility(&mut self, clause: &mut Vec<Lit>, ticks: u64) -> Check {
        let deadline = self.tableau.ticks.saturating_add(ticks);
        while let Some(broken) = self.choose_leaving() {
            let leaving = broken.column();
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
            if self.tableau.ticks > deadline {
                return Check::Paused;
            }
        }
        self.pivots_in_check = 0;
        Check::Consistent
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
