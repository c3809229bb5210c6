//! The state of the simplex: a basis, bounds, and a point.
//!
//! Invariants: the point satisfies every form's definition; every nonbasic column is within its
//! bounds; every basic column outside its bounds is among the suspects. Backtracking only loosens
//! bounds, so it keeps both the basis and the point.

use super::bounds::{Bounds, Side};
use super::delta::Delta;
use super::forms::Forms;
use super::tableau::{Tableau, cost};
use super::{Column, Row};
use crate::lcnf::Lit;
use crate::num::Rational;

#[derive(Default)]
pub struct Suspects {
    members: Vec<Column>,
    is_member: Vec<bool>,
}

impl Suspects {
    #[inline]
    pub fn insert(&mut self, column: Column) {
        if !std::mem::replace(&mut self.is_member[column as usize], true) {
            self.members.push(column);
        }
    }

    #[inline]
    pub fn members(&self) -> &[Column] {
        &self.members
    }

    /// The last member takes its place.
    #[inline]
    pub fn remove_at(&mut self, position: usize) {
        self.is_member[self.members.swap_remove(position) as usize] = false;
    }
}

#[derive(Default)]
pub struct Simplex {
    pub forms: Forms,
    pub tableau: Tableau,
    pub bounds: Bounds<Lit>,
    pub suspects: Suspects,
    values: Vec<Delta>,
    /// Scratch space for the row being worked on.
    pub row: Row,
    /// Pivots since the point was last feasible or a conflict was found.
    pub pivots_in_check: u64,
    pub pivots: u64,
}

/// The side of `column` whose bound `value` breaks.
#[inline]
fn broken_side(bounds: &Bounds<Lit>, column: Column, value: &Delta) -> Option<Side> {
    let sides = [Side::new(column, false), Side::new(column, true)];
    sides.into_iter().find(|&side| bounds.limit(side).is_some_and(|limit| side.excludes(limit, value)))
}

impl Simplex {
    /// Makes room for the column that `forms` gained last.
    pub fn add_column(&mut self) {
        let column = self.values.len() as Column;
        let mut value = Delta::default();
        for (term, factor) in self.forms.definition(column) {
            value.add_product(factor, self.value(*term));
        }
        self.values.push(value);
        self.tableau.add_column(!self.forms.is_structural(column));
        self.bounds.add_column();
        self.suspects.is_member.push(false);
        self.tableau.ticks += 30 + 10 * self.forms.definition(column).len() as u64;
    }

    pub fn column_count(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn value(&self, column: Column) -> &Delta {
        &self.values[column as usize]
    }

    pub fn broken_side(&self, column: Column) -> Option<Side> {
        broken_side(&self.bounds, column, self.value(column))
    }

    /// Whether the column can move towards `side`.
    #[inline]
    pub fn has_room(&self, side: Side) -> bool {
        self.bounds.limit(side) != Some(self.value(side.column()))
    }

    /// Tightens a bound. Fails with the literal of the opposite bound if the two cross.
    pub fn assert_bound(
        &mut self,
        side: Side,
        limit: &Delta,
        cause: Lit,
        trail_length: usize,
    ) -> Result<(), Lit> {
        if !self.bounds.is_tighter(side, limit) {
            return Ok(());
        }
        if let Some(opposite) =
            self.bounds.get(side.opposite()).filter(|other| side.excludes(limit, &other.limit))
        {
            return Err(opposite.cause);
        }
        self.bounds.push(side, limit.clone(), cause, trail_length);
        let column = side.column();
        if side.excludes(limit, self.value(column)) {
            if self.tableau.is_basic(column) {
                self.suspects.insert(column);
            } else {
                self.shift(column, &(limit - self.value(column)));
            }
        }
        Ok(())
    }

    /// Restores the invariants after the point was moved under other bounds.
    pub fn reestablish_invariants(&mut self) {
        for column in 0..self.column_count() as Column {
            self.suspects.insert(column);
            let limit = self.broken_side(column).and_then(|side| self.bounds.limit(side));
            if let Some(limit) = limit.filter(|_| !self.tableau.is_basic(column)) {
                self.shift(column, &(limit - self.value(column)));
            }
        }
    }

    /// Moves a nonbasic column by `change`, and the basic ones with it.
    pub fn shift(&mut self, column: Column, change: &Delta) {
        let Self { forms, tableau, bounds, suspects, values, .. } = self;
        let mut ticks = 0;
        let mut move_structural = |structural: Column, change: &Delta| {
            let itself = (structural, Rational::ONE);
            for (moved, factor) in std::iter::once(&itself).chain(forms.occurrences(structural)) {
                let value = &mut values[*moved as usize];
                value.add_product(factor, change);
                ticks += 1 + cost(&value.real);
                if !suspects.is_member[*moved as usize] && broken_side(bounds, *moved, value).is_some() {
                    suspects.insert(*moved);
                }
            }
        };
        if forms.is_structural(column) {
            move_structural(column, change);
        }
        tableau.for_each_user(column, |user, rate| move_structural(user, &change.scaled(rate)));
        tableau.ticks += ticks;
    }

    /// Loads the row of `column` into `self.row`.
    pub fn load_row(&mut self, column: Column) {
        self.tableau.row_of(column, &self.forms, &mut self.row);
    }

    /// Swaps `leaving`, whose row is loaded, with `entering`.
    pub fn pivot(&mut self, leaving: Column, entering: Column) {
        self.tableau.pivot(leaving, entering, &mut self.row, &self.forms);
        self.pivots += 1;
    }

    /// A positive value for the infinitesimal that keeps the point within all bounds.
    pub fn safe_infinitesimal(&self) -> Rational {
        let mut safe = Rational::ONE;
        for bound in self.bounds.all() {
            let gap = &bound.limit - self.value(bound.side.column());
            if !gap.real.is_zero() && (&gap.real * &gap.infinitesimal).is_negative() {
                let largest = -(gap.real / gap.infinitesimal);
                // Powers of ten keep the printed values short.
                while safe > largest {
                    safe *= &Rational::fraction(1, 10);
                }
            }
        }
        safe
    }
}
