//! Encodes an action that runs any number of times in a row.

use smallvec::SmallVec;

use super::cursor::{Cursor, Term};
use crate::encode::clausify::Clausify;
use crate::lcnf::{Formula, Lit};
use crate::num::{Constraint, Linear, Rational};
use crate::task::{Action, Expression, Update, UpdateKind};

/// Longer runs take several places in the pattern.
const MOST_REPETITIONS: i64 = 100_000;
/// The width of a count that multiplies a changing amount.
const COUNT_BITS: u32 = 6;

impl Cursor<'_> {
    /// Returns the count.
    pub(super) fn roll(&mut self, formula: &mut Formula, action: &Action, runs: Lit) -> Term {
        let effect = &action.effects[0];
        let influences = effect.updates.iter().filter(|update| update.kind == UpdateKind::Influence);
        let amounts: SmallVec<[_; 4]> =
            influences.clone().map(|update| (update.fluent, self.value(&update.value))).collect();
        let bits = match amounts.iter().all(|amount| amount.1.as_constant().is_some()) {
            true => Vec::new(),
            false => self.bits(formula, runs),
        };
        let weighted = bits
            .iter()
            .zip(0..)
            .map(|(&bit, place)| self.count(formula, bit, 1).scaled(&(1i64 << place).into()));
        let count = weighted
            .reduce(|sum, term| &sum + &term)
            .unwrap_or_else(|| self.count(formula, runs, MOST_REPETITIONS));
        let mut products = Vec::new();
        let totals: SmallVec<[_; 4]> =
            influences.map(|update| self.times(formula, update, &count, &bits, &mut products)).collect();

        self.require_logic(formula, runs, &action.precondition);
        for test in &action.precondition.comparisons {
            let first = self.value(&test.expression);
            let (mut last, mut slope) = (first.clone(), Term::default());
            for ((fluent, amount), total) in amounts.iter().zip(&totals) {
                if let Some(factor) = test.expression.coefficient(*fluent) {
                    last = last.plus_scaled(&(total - amount), factor);
                    slope = slope.plus_scaled(amount, factor);
                }
            }
            // With a known slope, the end at which the expression is larger is the one to check.
            let rises = slope.as_constant().map(Rational::is_positive);
            for (expression, is_last) in [(first, false), (last, true)] {
                if rises.is_none_or(|rises| rises == is_last) {
                    self.assert_if(formula, runs, Constraint { expression, relation: test.relation });
                }
            }
        }

        for &literal in effect.facts.iter() {
            self.make(formula, literal, runs);
        }
        for ((fluent, _), total) in amounts.iter().zip(&totals) {
            self.values[fluent.index()] = &self.values[fluent.index()] + total;
        }
        for update in effect.updates.iter().filter(|update| update.kind == UpdateKind::Set) {
            let at = update.fluent.index();
            let (new, gap) = (self.value(&update.value), self.range(&update.change()));
            self.values[at] = self.either(formula, runs, [&new, &self.values[at]], &gap, update.fluent);
        }
        count
    }

    /// The binary digits of a count that is positive exactly when `runs`.
    fn bits(&self, formula: &mut Formula, runs: Lit) -> Vec<Lit> {
        let bits: Vec<_> = (0..COUNT_BITS)
            .map(|place| formula.new_boolean(|| self.name(&format!("bit {place} of "))))
            .collect();
        for &bit in bits.iter() {
            formula.add_clause([!bit, runs]);
        }
        formula.add_clause(bits.iter().copied().chain([!runs]));
        bits
    }

    /// The influence's amount times `count`, kept linear: each bit triggers its share of the product.
    /// `products` holds the ones made so far, which amounts that are multiples of each other share.
    fn times(
        &self,
        formula: &mut Formula,
        influence: &Update,
        count: &Term,
        bits: &[Lit],
        products: &mut Vec<(Expression, Term)>,
    ) -> Term {
        let amount = &influence.value;
        if let Some(amount) = self.value(amount).as_constant() {
            return count.scaled(amount);
        }
        let scale = &amount.terms()[0].1;
        let unit = Linear::new(amount.terms().to_vec(), Rational::ZERO).scaled(&scale.inverse());
        let known = products.iter().position(|product| product.0 == unit).unwrap_or_else(|| {
            let (value, range) = (self.value(&unit), self.range(&unit));
            let product = bits.iter().zip(0..).fold(Term::default(), |sum, (&bit, place)| {
                let share = self.either(formula, bit, [&value, &Term::default()], &range, influence.fluent);
                sum.plus_scaled(&share, &(1i64 << place).into())
            });
            products.push((unit, product));
            products.len() - 1
        });
        count.scaled(&amount.constant).plus_scaled(&products[known].1, scale)
    }
}
