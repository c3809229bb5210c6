//! Reads a point for the heuristics, in machine integers.

use super::numbers::{FormId, Forms, quotient};
use super::point::Point;
use crate::heuristic::{Guide, Need, Reading};
use crate::num::Rational;
use crate::task::{FactLit, Rows, bits};

pub struct Gauges {
    /// The facts that something needs true, and those that something needs false.
    needed: [Vec<u64>; 2],
    /// By gauge: its form, and its inequalities, each with the largest numerator that it admits.
    pub forms: Vec<FormId>,
    limits: Rows<(Need, i128)>,
    /// All rates as they are at first, and the position and the form of those that change.
    rates: Vec<f32>,
    changing_rates: Vec<(usize, FormId)>,
    /// For one reading.
    pub ticks: u64,
}

impl Gauges {
    pub fn new(Guide { task, network, .. }: &Guide, all: &mut Forms) -> Self {
        let mut needed = [0, 1].map(|_| vec![0; task.facts.len().div_ceil(64)]);
        for literal in network.needed_literals.iter().copied().map(FactLit) {
            bits::insert(&mut needed[usize::from(!literal.is_positive())], literal.fact().index());
        }
        let forms: Vec<_> = network.forms.iter().map(|form| all.add(form)).collect();
        let mut limits = Rows::default();
        for (gauge, &form) in network.gauges.iter().zip(&forms) {
            limits.push(gauge.inequalities.iter().filter_map(|&need| {
                let inequality = network.inequality(need)?;
                let limit = &inequality.limit * &all.divisor(form).into();
                let largest =
                    if inequality.is_strict { limit.ceil() - Rational::ONE } else { limit.floor() }.to_i64();
                all.fit &= largest.is_some();
                Some((need, largest.unwrap_or(0).into()))
            }));
        }
        let changing = network.rates.iter().enumerate().filter(|rate| rate.1.as_constant().is_none());
        let changing_rates: Vec<_> = changing.map(|(position, rate)| (position, all.add(rate))).collect();
        let ticks =
            (2 + forms.len() + changing_rates.len() + limits.item_count() / 3 + needed[0].len()) as u64;
        Self {
            needed,
            forms,
            limits,
            rates: Reading::of(task, network, &task.initial).rates,
            changing_rates,
            ticks,
        }
    }

    /// How far the gauge is above the highest value that it can have while the inequality holds.
    pub fn shortfall(&self, all: &Forms, point: &Point, gauge: u32, need: Need) -> Rational {
        let (form, limits) = (self.forms[gauge as usize], self.limits.row(gauge));
        let largest = limits[limits.partition_point(|limit| limit.0 < need)].1;
        let excess = (all.numerator(form, &point.codes) - largest).clamp(0, i64::MAX.into());
        Rational::fraction(excess as i64, all.divisor(form))
    }

    /// The codes of `point` must be scaled values.
    pub fn read(&self, all: &Forms, point: &Point, reading: &mut Reading) {
        let Reading { holding, failing, rates } = reading;
        holding.clear();
        for (word, (&facts, (&when_true, &when_false))) in
            (0..).zip(point.facts.iter().zip(self.needed[0].iter().zip(&self.needed[1])))
        {
            let mut open = facts & when_true | !facts & when_false;
            while open != 0 {
                let bit = open.trailing_zeros();
                holding.push(2 * (64 * word + bit) + (!facts >> bit & 1) as u32);
                open &= open - 1;
            }
        }
        failing.clear();
        for (gauge, &form) in (0..).zip(&self.forms) {
            let numerator = all.numerator(form, &point.codes);
            failing.push(self.limits.row(gauge).iter().filter_map(|&(need, largest)| {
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
            rates[position] = quotient(all.numerator(form, &point.codes), all.divisor(form));
        }
    }
}
