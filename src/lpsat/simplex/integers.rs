//! Integers: what to do when the point is feasible but an integer variable is fractional.
//!
//! In rising order of cost: a divisibility test on its row, a move of one nonbasic column that makes
//! it whole, now and then a Gomory cut, and otherwise a case split that the CDCL core decides.

use super::bounds::Side;
use super::delta::Delta;
use super::point::Simplex;
use super::{Column, Row};
use crate::lcnf::Lit;
use crate::num::{Linear, Rational};

/// Cuts with larger coefficients slow every later pivot more than they help.
const MAX_CUT_COEFFICIENT: i64 = 1000;
const MAX_CUT_LENGTH: usize = 30;
/// How many steps of a nonbasic integer a patch tries, each way.
const MAX_PATCH_STEPS: i64 = 12;

impl Simplex {
    /// With the row of `column` loaded: fixed columns cannot move and integer ones move in whole
    /// steps, so `column` moves by multiples of their gcd. If none of those makes it whole, returns
    /// true with the fixed columns' bounds in `clause`.
    pub fn fails_divisibility_test(&self, column: Column, clause: &mut Vec<Lit>) -> bool {
        let mut step = Rational::ONE;
        let mut value = self.value(column).clone();
        for (term, rate) in self.row.iter().filter(|entry| !self.bounds.is_fixed(entry.0)) {
            if !self.forms.is_integer(*term) {
                return false;
            }
            step = step.gcd(rate);
            value.add_product(&-rate, self.value(*term));
        }
        if value.scaled(&step.inverse()).is_integer() {
            return false;
        }
        let fixed = self.row.iter().filter(|entry| self.bounds.is_fixed(entry.0));
        let sides = fixed.flat_map(|entry| [Side::new(entry.0, false), Side::new(entry.0, true)]);
        clause.extend(sides.filter_map(|side| self.bounds.get(side)).map(|bound| !bound.cause));
        true
    }

    /// With the row of `column` loaded: makes it whole by moving one nonbasic column, if that breaks
    /// no bound and leaves every whole integer whole.
    pub fn patch(&mut self, column: Column) -> bool {
        let value = self.value(column).clone();
        for at in 0..self.row.len() {
            let (term, rate) = self.row[at].clone();
            let is_integer = self.forms.is_integer(term);
            if self.bounds.is_fixed(term)
                || is_integer && (rate.is_integer() || !value.infinitesimal.is_zero())
            {
                continue;
            }
            let changes: Vec<Delta> = if is_integer {
                let steps = (1..=MAX_PATCH_STEPS).flat_map(|step| [-step, step]).map(Rational::from);
                self.tableau.ticks += 10 * MAX_PATCH_STEPS as u64;
                steps
                    .filter(|step| (&value.real + &rate * step).is_integer())
                    .take(2)
                    .map(Delta::from)
                    .collect()
            } else {
                let to = |whole: Rational| (&Delta::from(whole) - &value).scaled(&rate.inverse());
                vec![to(value.floor()), to(value.ceil())]
            };
            if changes.is_empty() {
                continue;
            }
            let rates = self.rates_along(term);
            let is_harmless =
                |change: &&Delta| rates.iter().all(|(&moved, rate)| self.tolerates(moved, rate, change));
            if let Some(change) = changes.iter().find(is_harmless) {
                self.shift(term, change);
                return true;
            }
        }
        false
    }

    fn tolerates(&self, column: Column, rate: &Rational, change: &Delta) -> bool {
        let mut value = self.value(column).clone();
        let stays_whole = self.forms.is_integer(column) && value.is_integer();
        value.add_product(rate, change);
        let is_within =
            |side: Side| self.bounds.limit(side).is_none_or(|limit| !side.excludes(limit, &value));
        (!stays_whole || value.is_integer())
            && is_within(Side::new(column, false))
            && is_within(Side::new(column, true))
    }

    /// With the row of `column` loaded: Gomory's mixed-integer cut, as `terms >= limit` over
    /// structurals. It holds under the bounds whose negations it appends to `clause`.
    pub fn gomory_cut(&self, column: Column, clause: &mut Vec<Lit>) -> Option<(Row, Rational)> {
        let value = self.value(column);
        if !value.infinitesimal.is_zero() {
            return None;
        }
        let fraction = |number: &Rational| number - number.floor();
        let below = fraction(&value.real);
        let above = Rational::ONE - &below;
        let (mut terms, mut limit) = (Row::new(), Rational::ONE);
        for (term, rate) in &self.row {
            let (is_integer, at) = (self.forms.is_integer(*term), self.value(*term));
            if is_integer && rate.is_integer() && at.is_integer() {
                continue;
            }
            let tight = [false, true].map(|is_upper| Side::new(*term, is_upper)).map(|side| {
                self.bounds.get(side).filter(|bound| bound.limit == *at && at.infinitesimal.is_zero())
            });
            clause.extend(tight.iter().flatten().map(|bound| !bound.cause));
            // `column + pull * distance` is constant, where `distance >= 0` is from the tight bound.
            let (pull, sign) = match tight {
                [None, None] => return None,
                [Some(_), Some(_)] => continue,
                [Some(_), None] => (-rate, Rational::ONE),
                [None, Some(_)] => (rate.clone(), Rational::MINUS_ONE),
            };
            let weight = sign
                * match fraction(&pull) {
                    part if is_integer && part <= below => part / &below,
                    part if is_integer => (Rational::ONE - part) / &above,
                    _ if pull.is_positive() => pull / &below,
                    _ => -pull / &above,
                };
            limit.add_product(&weight, &at.real);
            if self.forms.is_structural(*term) {
                terms.push((*term, weight));
            } else {
                terms.extend(
                    self.forms.definition(*term).iter().map(|(inner, factor)| (*inner, factor * &weight)),
                );
            }
        }
        let terms = Linear::new(terms, Rational::ZERO).terms().to_vec();
        let largest = terms.iter().fold(Rational::ZERO, |unit, term| unit.gcd(&term.1))
            * Rational::from(MAX_CUT_COEFFICIENT);
        let is_tame =
            (1..=MAX_CUT_LENGTH).contains(&terms.len()) && terms.iter().all(|term| term.1.abs() <= largest);
        is_tame.then_some((terms, limit))
    }
}
