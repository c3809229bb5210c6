//! The objective, which the simplex minimizes under each full assignment.

use super::Arithmetic;
use crate::lcnf::NumVar;
use crate::lpsat::cdcl::Trail;
use crate::lpsat::simplex::atoms::Role;
use crate::lpsat::simplex::bounds::{Bounds, Side};
use crate::lpsat::simplex::delta::Delta;
use crate::lpsat::simplex::objective::Objective;
use crate::lpsat::theory::Infimum;
use crate::num::Linear;

impl Arithmetic {
    pub(super) fn objective_for(&mut self, expression: &Linear<NumVar>) -> Objective {
        let has_variables = expression.as_constant().is_none();
        let scaled_column = has_variables.then(|| self.column_for(self.terms_of(expression)));
        Objective { scaled_column, constant: expression.constant.clone() }
    }

    /// Moves the point to a minimum. Returns false if there is nothing to minimize.
    pub(super) fn minimize(&mut self) -> bool {
        let Some(goal) = self.objective.as_ref().and_then(Objective::goal) else { return false };
        self.saw_unbounded |= !self.simplex.optimize(goal);
        true
    }

    pub(super) fn infimum_here(&mut self, trail: &Trail) -> Option<Infimum> {
        let objective = self.objective.as_ref()?;
        let mut value = Delta::from(objective.constant.clone());
        if let Some((column, factor)) = &objective.scaled_column {
            value.add_product(factor, self.simplex.value(*column));
        }
        Some(match objective.goal() {
            Some(goal) if self.saw_unbounded && self.is_unbounded_without_splits(goal, trail) => {
                Infimum::Unbounded
            }
            _ if value.infinitesimal.is_zero() => Infimum::Attained(value.real),
            _ => Infimum::Approached(value.real),
        })
    }

    /// Whether the objective falls without limit under the formula's own true triggers. With an
    /// integer solution at hand, it then does so over the integers too.
    fn is_unbounded_without_splits(&mut self, goal: Side, trail: &Trail) -> bool {
        let mut required = Bounds::default();
        for _ in 0..self.simplex.column_count() {
            required.add_column();
        }
        for &literal in trail.literals() {
            if let Some((side, limit)) = self.atoms.bound(literal)
                && self.atoms.role(literal) == Role::Required
                && required.is_tighter(side, limit)
            {
                required.push(side, limit.clone(), literal, 0);
            }
        }
        let with_splits = std::mem::replace(&mut self.simplex.bounds, required);
        let is_bounded = self.simplex.optimize(goal);
        self.simplex.bounds = with_splits;
        self.simplex.reestablish_invariants();
        !is_bounded
    }
}
