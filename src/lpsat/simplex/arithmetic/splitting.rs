//! Branch and cut inside CDCL: a case split or a cut becomes a new atom.

use super::Arithmetic;
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::Trail;
use crate::lpsat::simplex::Column;
use crate::lpsat::simplex::atoms::Role;
use crate::lpsat::simplex::bounds::Side;
use crate::lpsat::theory::FinalCheck;
use crate::num::Rational;

const SPLITS_PER_CUT: u64 = 4;

impl Arithmetic {
    /// Unless `may_move`, the point is a minimum and must stay where it is.
    pub(super) fn make_integers_whole(
        &mut self,
        may_move: bool,
        trail: &Trail,
        fresh: Var,
        clause: &mut Vec<Lit>,
    ) -> FinalCheck {
        self.final_checks += 1;
        self.simplex.tableau.ticks += self.integers.len() as u64;
        let mut fractional = Vec::new();
        for &column in &self.integers {
            if self.simplex.value(column).is_integer() {
                continue;
            }
            self.simplex.load_row(column);
            if self.simplex.fails_divisibility_test(column, clause) {
                return FinalCheck::Conflict;
            }
            if !may_move || !self.simplex.patch(column) {
                fractional.push(column);
            }
        }
        fractional.retain(|&column| !self.simplex.value(column).is_integer());
        // The variable split least so far goes first, so that none is split for ever while others wait.
        let Some(&column) = fractional.iter().min_by_key(|&&column| self.atoms.ladder(column).len()) else {
            return FinalCheck::Satisfied;
        };
        if self.final_checks.is_multiple_of(SPLITS_PER_CUT) {
            self.simplex.load_row(column);
            if let Some(outcome) = self.cut(column, trail, fresh, clause) {
                return outcome;
            }
        }
        self.split(column, trail, fresh, clause)
    }

    /// Acts on a literal that the current point violates. An optional one that is true already was
    /// unknown to the simplex until now.
    fn enforce(&mut self, literal: Lit, trail: &Trail, clause: &mut Vec<Lit>) -> FinalCheck {
        match self.commit(literal, trail, clause) {
            true => FinalCheck::Recheck,
            false => FinalCheck::Conflict,
        }
    }

    fn cut(
        &mut self,
        column: Column,
        trail: &Trail,
        fresh: Var,
        clause: &mut Vec<Lit>,
    ) -> Option<FinalCheck> {
        let mut lemma = vec![Lit::FALSE];
        let (terms, limit) = self.simplex.gomory_cut(column, &mut lemma)?;
        let (slack, factor) = self.column_for(terms);
        lemma[0] = self.literal(
            Side::new(slack, factor.is_negative()),
            &(limit / factor).into(),
            Role::Split,
            fresh,
        );
        let value = if lemma[0].var() == fresh { None } else { trail.value(lemma[0]) };
        if value == Some(true) {
            return Some(self.enforce(lemma[0], trail, clause));
        }
        *clause = lemma;
        Some(if value.is_none() { FinalCheck::Lemma } else { FinalCheck::Conflict })
    }

    /// `column <= floor` or `column >= floor + 1`, the nearer one first.
    fn split(&mut self, column: Column, trail: &Trail, fresh: Var, clause: &mut Vec<Lit>) -> FinalCheck {
        let value = self.simplex.value(column).clone();
        let floor = value.floor();
        let is_down = &value.real - &floor < Rational::fraction(1, 2);
        let down = self.literal(Side::new(column, true), &floor.into(), Role::Split, fresh);
        self.atoms.promote(!down, Role::Split);
        match if down.var() == fresh { None } else { trail.value(down) } {
            None => FinalCheck::Split(down.with_sign(is_down)),
            Some(value) => self.enforce(down.with_sign(value), trail, clause),
        }
    }
}
