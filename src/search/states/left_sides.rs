//! Reads a state for the heuristics, in machine integers.

use super::numbers::{FormId, Forms, Numbers, quotient};
use super::unpacked::UnpackedState;
use super::words;
use crate::heuristic::{LeftSideId, Need, Relaxation, RelaxedTask, Valuation};
use crate::num::Rational;
use crate::task::{FactLit, Rows};

pub struct LeftSides {
    /// The facts that something needs true, and those that something needs false.
    needed: [Vec<u64>; 2],
    /// By left side: its form, and its inequalities, each with the largest numerator that it admits.
    pub forms: Vec<FormId>,
    limits: Rows<(Need, i128)>,
    /// All rates as they are at first, and the position and the form of those that change.
    rates: Vec<f32>,
    changing_rates: Vec<(usize, FormId)>,
    /// For one valuation.
    pub ticks: u64,
}

impl LeftSides {
    pub fn new(Relaxation { task, relaxed, .. }: &Relaxation, all: &mut Forms) -> Self {
        let mut needed = [0, 1].map(|_| vec![0; task.facts.len().div_ceil(64)]);
        for literal in relaxed.needed_literals.iter().map(|need| FactLit(need.0)) {
            words::insert(&mut needed[usize::from(!literal.is_positive())], literal.fact().index());
        }
        let forms: Vec<_> = relaxed.forms.iter().map(|form| all.add(form)).collect();
        let mut limits = Rows::default();
        for (left_side, &form) in relaxed.left_sides.iter().zip(&forms) {
            limits.push(left_side.inequalities.iter().filter_map(|&need| {
                let inequality = relaxed.inequality(need)?;
                let limit = &inequality.limit * &all.divisor(form).into();
                let largest =
                    if inequality.is_strict { limit.ceil() - Rational::ONE } else { limit.floor() }.to_i64();
                all.fit &= largest.is_some();
                Some((need, largest.unwrap_or(0).into()))
            }));
        }
        let changing = relaxed.rates.iter().enumerate().filter(|rate| rate.1.as_constant().is_none());
        let changing_rates: Vec<_> = changing.map(|(position, rate)| (position, all.add(rate))).collect();
        let ticks =
            (2 + forms.len() + changing_rates.len() + limits.item_count() / 3 + needed[0].len()) as u64;
        Self {
            needed,
            forms,
            limits,
            rates: Valuation::of(task, relaxed, &task.initial).rates,
            changing_rates,
            ticks,
        }
    }

    /// How far the left side is above the highest value that it can have while the inequality holds.
    pub fn shortfall(
        &self,
        all: &Forms,
        current: &UnpackedState,
        left_side: LeftSideId,
        need: Need,
    ) -> Rational {
        let (form, limits) = (self.forms[left_side.index()], self.limits.row(left_side));
        let largest = limits[limits.partition_point(|limit| limit.0 < need)].1;
        let excess = (all.numerator(form, &current.codes) - largest).clamp(0, i64::MAX.into());
        Rational::fraction(excess as i64, all.divisor(form))
    }

    /// For a search that is not exact throughout.
    pub fn read(
        &self,
        relaxed: &RelaxedTask,
        numbers: &Numbers,
        current: &UnpackedState,
        valuation: &mut Valuation,
    ) {
        let Valuation { holding, failing, rates } = valuation;
        let all = numbers.forms;
        holding.clear();
        for (word, (&facts, (&when_true, &when_false))) in
            (0..).zip(current.facts.iter().zip(self.needed[0].iter().zip(&self.needed[1])))
        {
            let mut open = facts & when_true | !facts & when_false;
            while open != 0 {
                let bit = open.trailing_zeros();
                holding.push(Need(2 * (64 * word + bit) + (!facts >> bit & 1) as u32));
                open &= open - 1;
            }
        }
        failing.clear();
        for (left_side, &form) in (0..).map(LeftSideId).zip(&self.forms) {
            if let Some(value) = numbers.exactly(form, &current.codes) {
                failing.push(relaxed.sort_inequalities(left_side, &value, holding));
                continue;
            }
            let numerator = all.numerator(form, &current.codes);
            failing.push(self.limits.row(left_side).iter().filter_map(|&(need, largest)| {
                if numerator <= largest {
                    holding.push(need);
                    return None;
                }
                Some((need, quotient(numerator - largest, all.divisor(form))))
            }));
        }
        if rates.len() != self.rates.len() {
            rates.clone_from(&self.rates);
        }
        for &(position, form) in &self.changing_rates {
            rates[position] = numbers.estimate(form, &current.codes);
        }
    }
}
