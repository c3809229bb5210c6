//! The theory of linear arithmetic: feeds the trail to bound propagation and to the simplex.

mod optimum;
mod splitting;

use super::objective::Objective;

use super::atoms::{Atoms, Role};
use super::bounds::Side;
use super::delta::Delta;
use super::intervals::{Context, Intervals};
use super::point::Simplex;
use super::{Column, Row};
use crate::lcnf::{Lit, NumVar, Sort, Var};
use crate::lpsat::cdcl::{Reason, Trail};
use crate::lpsat::theory::{Check, FinalCheck, Infimum, Theory};
use crate::lpsat::{Options, Statistics};
use crate::num::{Constraint, Linear, Rational, Relation};

#[derive(Default)]
pub struct Arithmetic {
    simplex: Simplex,
    atoms: Atoms,
    intervals: Intervals,
    propagates_bounds: bool,
    enforces_both_sides: bool,
    /// By numeric variable of the formula.
    columns: Vec<Column>,
    integers: Vec<Column>,
    /// How much of the trail bound propagation has seen, and how much the simplex has.
    propagated: usize,
    committed: usize,
    /// Literals that became required since the last propagation.
    newly_required: Vec<Lit>,
    objective: Option<Objective>,
    /// Some assignment let the objective fall without limit, integrality aside.
    saw_unbounded: bool,
    final_checks: u64,
}

impl Arithmetic {
    pub fn new(options: &Options) -> Self {
        Self { propagates_bounds: options.bound_propagation, ..Self::default() }
    }

    fn grow_to_fit(&mut self, column: Column) {
        if column as usize == self.simplex.column_count() {
            self.simplex.add_column();
            self.atoms.add_column();
            self.intervals.add_column();
            for is_upper in [false, true] {
                self.intervals.schedule(Side::new(column, is_upper), &self.simplex.forms);
            }
        }
    }

    fn column_for(&mut self, terms: Row) -> (Column, Rational) {
        let (column, factor) = self.simplex.forms.column_for(terms);
        self.grow_to_fit(column);
        (column, factor)
    }

    fn terms_of(&self, expression: &Linear<NumVar>) -> Row {
        expression
            .terms()
            .iter()
            .map(|(variable, factor)| (self.columns[variable.index()], factor.clone()))
            .collect()
    }

    fn literal(&mut self, side: Side, limit: &Delta, role: Role, fresh: Var) -> Lit {
        let literal = self.atoms.literal(side, limit, self.simplex.forms.is_integer(side.column()), fresh);
        self.atoms.promote(literal, role);
        self.simplex.tableau.ticks += 30;
        literal
    }

    fn propagate_bounds(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>) -> bool {
        let mut context = Context { forms: &self.simplex.forms, atoms: &self.atoms, trail, clause };
        self.intervals.begin_round();
        while let Some(&literal) = context.trail.literals().get(self.propagated) {
            self.propagated += 1;
            if let Some((side, limit)) = self.atoms.bound(literal)
                && !self.intervals.assert_bound(side, limit, literal, &mut context)
            {
                return false;
            }
        }
        self.intervals.propagate(&mut context)
    }

    /// Hands a true literal's bound to the simplex. Returns false on a conflict.
    fn commit(&mut self, literal: Lit, trail: &Trail, clause: &mut Vec<Lit>) -> bool {
        let Some((side, limit)) = self.atoms.bound(literal) else { return true };
        // An optional bound would cut the region over which the objective is minimized.
        let takes_optional = self.enforces_both_sides && self.objective.is_none();
        if self.atoms.role(literal) == Role::Optional && !takes_optional {
            return true;
        }
        self.simplex.tableau.ticks += 3;
        if let Err(opposite) = self.simplex.assert_bound(side, limit, literal, trail.literals().len()) {
            clause.extend([!literal, !opposite]);
            return false;
        }
        if trail.level() == 0 && self.propagates_bounds && self.simplex.bounds.is_fixed(side.column()) {
            self.simplex.tableau.freeze(side.column());
        }
        true
    }

    /// Catches up with atoms that were added at the root, where they may be settled already.
    fn settle_new_atoms(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>) -> bool {
        std::mem::take(&mut self.newly_required).into_iter().all(|literal| {
            for candidate in [literal, !literal] {
                let (side, limit) = self.atoms.bound(candidate).expect("required literals are of atoms");
                if trail.value(candidate).is_none() && self.intervals.implies(side, limit) {
                    trail.assign(candidate, Reason::Decision);
                }
            }
            !trail.is_true(literal) || self.commit(literal, trail, clause)
        })
    }
}

impl Theory for Arithmetic {
    fn add_variable(&mut self, sort: Sort) {
        let column = self.simplex.forms.add_structural(sort == Sort::Integer);
        self.grow_to_fit(column);
        self.columns.push(column);
        if sort == Sort::Integer {
            self.integers.push(column);
        }
    }

    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
        let (column, factor) = self.column_for(self.terms_of(&inequality.expression));
        let side = Side::new(column, factor.is_positive());
        let infinitesimal = match (inequality.relation, side.is_upper()) {
            (Relation::Less, true) => Rational::MINUS_ONE,
            (Relation::Less, false) => Rational::ONE,
            _ => Rational::ZERO,
        };
        let limit = Delta { real: -(&inequality.expression.constant / factor), infinitesimal };
        let literal = self.literal(side, &limit, Role::Required, fresh);
        self.newly_required.push(literal);
        literal
    }

    fn take_links(&mut self) -> Vec<[Lit; 2]> {
        if self.propagates_bounds { self.atoms.take_links() } else { Vec::new() }
    }

    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, ticks: u64) -> Check {
        if self.columns.is_empty() {
            return Check::Consistent;
        }
        let assigned = trail.literals().len();
        if !self.settle_new_atoms(trail, clause)
            || self.propagates_bounds && !self.propagate_bounds(trail, clause)
        {
            return Check::Conflict;
        }
        if trail.literals().len() > assigned {
            return Check::Consistent;
        }
        while let Some(&literal) = trail.literals().get(self.committed) {
            self.committed += 1;
            if !self.commit(literal, trail, clause) {
                return Check::Conflict;
            }
        }
        self.simplex.restore_feasibility(clause, ticks)
    }

    fn explain(&mut self, token: u32, clause: &mut Vec<Lit>) {
        self.intervals.explain(token, &self.simplex.forms, clause);
    }

    fn backtrack(&mut self, trail_length: usize) {
        self.propagated = self.propagated.min(trail_length);
        self.committed = self.committed.min(trail_length);
        self.intervals.backtrack(trail_length);
        self.simplex.bounds.backtrack(trail_length);
    }

    fn enforce_both_sides(&mut self) {
        self.enforces_both_sides = true;
    }

    fn phase(&self, variable: Var) -> Option<bool> {
        let (side, limit) = self.atoms.bound(variable.positive())?;
        Some(self.simplex.value(side.column()) <= limit)
    }

    fn final_check(&mut self, trail: &Trail, fresh: Var, clause: &mut Vec<Lit>) -> FinalCheck {
        let is_minimized = self.minimize();
        self.make_integers_whole(!is_minimized, trail, fresh, clause)
    }

    fn values(&self) -> Vec<Rational> {
        let infinitesimal = self.simplex.safe_infinitesimal();
        let values = self.columns.iter().map(|&column| self.simplex.value(column));
        values.map(|value| &value.real + &value.infinitesimal * &infinitesimal).collect()
    }

    fn set_objective(&mut self, objective: Option<&Linear<NumVar>>) {
        self.objective = objective.map(|expression| self.objective_for(expression));
    }

    fn infimum(&mut self, trail: &Trail) -> Option<Infimum> {
        self.infimum_here(trail)
    }

    fn statistics(&self) -> Statistics {
        let ticks = self.simplex.tableau.ticks + self.intervals.ticks;
        Statistics { pivots: self.simplex.pivots, ticks, ..Statistics::default() }
    }
}
