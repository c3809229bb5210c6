//! The primal simplex: pushes one column as far as it goes from a feasible point.

use rustc_hash::FxHashMap;

use super::Column;
use super::bounds::Side;
use super::delta::Delta;
use super::point::Simplex;
use crate::num::Rational;

/// After this many steps in a row that do not move the point, Bland's rule ensures termination.
const STALLS_BEFORE_BLAND: u32 = 50;

impl Simplex {
    /// Moves the column of `goal` towards that side. Returns false if it can go on for ever.
    pub fn optimize(&mut self, goal: Side) -> bool {
        let mut stalls = 0;
        while self.has_room(goal) {
            self.load_row(goal.column());
            let sides = self
                .row
                .iter()
                .map(|(column, rate)| (Side::new(*column, rate.is_positive() == goal.is_upper()), rate));
            let mut improving = sides.filter(|&(side, _)| self.has_room(side));
            let chosen = match stalls {
                ..STALLS_BEFORE_BLAND => improving.max_by_key(|(_, rate)| rate.abs()),
                _ => improving.next(),
            };
            let Some((direction, _)) = chosen else { break };
            let Some((distance, blocker)) = self.ratio_test(direction) else { return false };
            let entering = direction.column();
            stalls = if distance.is_zero() { stalls + 1 } else { 0 };
            if !distance.is_zero() {
                let change =
                    if direction.is_upper() { distance } else { distance.scaled(&Rational::MINUS_ONE) };
                self.shift(entering, &change);
            }
            if blocker != entering {
                self.load_row(blocker);
                self.pivot(blocker, entering);
            }
        }
        true
    }

    /// How fast each column moves with a nonbasic one, that one included.
    pub fn rates_along(&mut self, column: Column) -> FxHashMap<Column, Rational> {
        let mut rates = FxHashMap::default();
        let forms = &self.forms;
        let mut spread = |structural: Column, rate: &Rational| {
            rates.insert(structural, rate.clone());
            for (slack, factor) in forms.occurrences(structural) {
                rates.entry(*slack).or_insert(Rational::ZERO).add_product(factor, rate);
            }
        };
        if forms.is_structural(column) {
            spread(column, &Rational::ONE);
        }
        self.tableau.for_each_user(column, spread);
        self.tableau.ticks += 10 * rates.len() as u64;
        rates.retain(|_, rate| !rate.is_zero());
        rates
    }

    /// How far a nonbasic column can move in `direction`, and the column that stops it first.
    fn ratio_test(&mut self, direction: Side) -> Option<(Delta, Column)> {
        let rates = self.rates_along(direction.column());
        let distances = rates.into_iter().filter_map(|(column, rate)| {
            let rate = if direction.is_upper() { rate } else { -rate };
            let limit = self.bounds.limit(Side::new(column, rate.is_positive()))?;
            Some(((limit - self.value(column)).scaled(&rate.inverse()), column))
        });
        distances.min()
    }
}
