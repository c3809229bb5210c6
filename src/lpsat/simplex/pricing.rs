//! Which two columns a pivot swaps. Rounding here can cost pivots, but never an answer.

use super::Column;
use super::bounds::Side;
use super::point::Simplex;
use crate::num::Rational;

/// After this many pivots in one check, plus one for each column, Bland's rule ensures termination.
const PIVOTS_BEFORE_BLAND: u64 = 200;
/// What a strict bound counts as broken by, when the point lies on it.
const LEAST_GAP: f64 = 1e-6;

/// The side towards which a column of the row must move to bring the row's variable back from `broken`.
pub fn helpful_side(broken: Side, entry: &(Column, Rational)) -> Side {
    Side::new(entry.0, entry.1.is_positive() != broken.is_upper())
}

impl Simplex {
    fn follows_bland(&self) -> bool {
        self.pivots_in_check > PIVOTS_BEFORE_BLAND + self.column_count() as u64
    }

    /// Takes from the suspects the broken bound that is furthest from the point, measured in the space
    /// of the nonbasic columns: the dual steepest edge.
    pub fn choose_leaving(&mut self) -> Option<Side> {
        let mut best: Option<(f64, Side, usize)> = None;
        let mut at = 0;
        self.tableau.ticks += 2 * self.suspects.members().len() as u64;
        while let Some(&column) = self.suspects.members().get(at) {
            let Some(side) = self.broken_side(column) else {
                self.suspects.remove_at(at);
                continue;
            };
            let has_choice = self.suspects.members().len() > 1 && !self.follows_bland();
            let distance = if has_choice { self.squared_distance(side) } else { 0.0 };
            if best.is_none_or(|best| distance > best.0 || distance == best.0 && column < best.1.column()) {
                best = Some((distance, side, at));
            }
            at += 1;
        }
        let (_, side, at) = best?;
        self.suspects.remove_at(at);
        Some(side)
    }

    fn squared_distance(&mut self, broken: Side) -> f64 {
        let limit = self.bounds.limit(broken).expect("a broken side has a bound");
        let gap = (limit.real.to_f64() - self.value(broken.column()).real.to_f64()).abs() + LEAST_GAP;
        gap * gap / self.tableau.squared_norm(broken.column(), &self.forms)
    }

    /// The position in the loaded row of the cheapest column that can help.
    pub fn choose_entering(&self, broken: Side) -> Option<usize> {
        let mut helpful =
            (0..self.row.len()).filter(|&at| self.has_room(helpful_side(broken, &self.row[at])));
        if self.follows_bland() {
            return helpful.next();
        }
        helpful.min_by_key(|&at| self.pivot_cost(&self.row[at]))
    }

    /// A column without bounds goes first: once basic, it never has to leave. Then one whose rate brings
    /// no fractions, and then the one that changes the fewest rows and forms.
    fn pivot_cost(&self, (column, rate): &(Column, Rational)) -> impl Ord + use<> {
        let is_bounded =
            [false, true].into_iter().any(|is_upper| self.bounds.get(Side::new(*column, is_upper)).is_some());
        let (users, forms) = (self.tableau.user_count(*column), self.forms.occurrences(*column).len());
        (is_bounded, !rate.inverse().is_integer(), users, forms)
    }
}
