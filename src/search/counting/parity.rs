//! What the equalities of the state equation rule out because counts are whole numbers.

use fixedbitset::FixedBitSet;

use crate::encode::StateEquation;
use crate::lcnf::NumVar;
use crate::num::{Linear, Rational, Relation};
use crate::search::member::Imbalance;
use crate::task::{StateVariable, Task};

/// Elimination is cubic, so it is left out beyond this many operations on words.
const MOST_WORK: usize = 200_000_000;

/// An equality over the counts, and the facts and fluents that it is the balance of.
type Row = (Linear<NumVar>, Vec<StateVariable>);

/// Adds the work to `ticks`.
pub fn imbalance(task: &Task, equation: &StateEquation, ticks: &mut u64) -> Option<Imbalance> {
    let mut rows: Vec<Row> = Vec::new();
    for goal in task.goal.comparisons.iter().filter(|goal| goal.relation == Relation::Equal) {
        let Some(row) = equation.exact(&goal.expression) else { continue };
        rows.push((row, goal.expression.variables().map(StateVariable::Fluent).collect()));
    }
    rows.extend(equation.balances.iter().filter_map(|balance| {
        Some((balance.exact()? - &Linear::constant(balance.end.as_point()?.clone()), vec![balance.variable]))
    }));
    odd_sum(&rows, equation.count_count as usize, ticks).map(Imbalance::Parity)
}

/// Gaussian elimination modulo 2. The variables of rows whose sum says that an even number is odd.
fn odd_sum(rows: &[Row], counts: usize, ticks: &mut u64) -> Option<Vec<StateVariable>> {
    // A bit for each count, one for the constant, and one for each row that went into the sum.
    let words = (counts + 1 + rows.len()).div_ceil(64);
    if rows.len().pow(2) * words > MOST_WORK {
        return None;
    }
    let mut pivots: Vec<(usize, FixedBitSet)> = Vec::new();
    for (position, (row, _)) in rows.iter().enumerate() {
        let unit = Some(row.step().gcd(&row.constant)).filter(Rational::is_positive).unwrap_or(Rational::ONE);
        let is_odd = |number: &Rational| !(number / &unit / Rational::from(2)).is_integer();
        let mut sum = FixedBitSet::with_capacity(64 * words);
        let odd = row.terms().iter().filter(|term| is_odd(&term.1)).map(|term| term.0.0 as usize);
        for bit in odd.chain(is_odd(&row.constant).then_some(counts)).chain([counts + 1 + position]) {
            sum.insert(bit);
        }
        *ticks += (5 * row.terms().len() + pivots.len() * (1 + words / 32)) as u64;
        for (pivot, earlier) in &pivots {
            if sum.contains(*pivot) {
                sum.symmetric_difference_with(earlier);
            }
        }
        match sum.minimum() {
            Some(first) if first < counts => pivots.push((first, sum)),
            Some(first) if first == counts => {
                return Some(sum.ones().skip(1).flat_map(|bit| &rows[bit - counts - 1].1).copied().collect());
            }
            _ => {}
        }
    }
    None
}
