//! The linear relaxation of the sums and clauses, for what no single one of them shows: that forty items do not fit
//! into fifteen bins.
//!
//! A first-order method in floating point (Chambolle and Pock, 2011) only proposes a multiplier for each row. The rows
//! are then added up in whole numbers, so that their sum is valid whatever the multipliers are.

use itertools::Itertools;

use super::bounds::Bounds;
use super::system::{Consequence, INFINITY, Signed, Sum, System};
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::Trail;

/// The method restarts from the mean of so many steps, which stops its circling.
const STEPS_IN_A_ROUND: usize = 64;
/// The largest multiplier, times the largest weight of its row, is scaled to this.
const PRECISION: f64 = (1u64 << 50) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Variable(usize),
    Boolean(Var),
}

/// `sum of weight * column <= limit`.
#[derive(Default)]
struct Row {
    terms: Vec<(usize, i64)>,
    limit: i64,
}

pub enum Finding {
    Infeasible,
    /// The range that each of these has left.
    Ranges(Vec<(Column, i64, i64)>),
}

/// The rows over columns that run from 0 to 1, each divided by its largest weight.
#[derive(Default)]
struct Scaled {
    terms: Vec<(u32, f32)>,
    /// By row: where its terms end, its limit, what it was divided by, and its step size.
    rows: Vec<(usize, f32, f64, f32)>,
    /// By column.
    costs: Vec<f32>,
    steps: Vec<f32>,
    cost_scale: f64,
}

/// The values of the scaled columns and the multipliers of the scaled rows. They are kept from one call to the next.
#[derive(Default)]
pub struct Relaxation {
    primal: Vec<f32>,
    dual: Vec<f32>,
    pub ticks: u64,
}

/// The relaxation under the assignment at the root level.
struct Program<'a> {
    system: &'a System,
    /// By column: the variables of the system, and then the Boolean ones.
    ranges: Vec<(i64, i64)>,
    /// The sums and then the clauses. One that does not hold at the root is empty.
    rows: Vec<Row>,
}

impl<'a> Program<'a> {
    fn new(system: &'a System, bounds: &Bounds, trail: &Trail) -> Self {
        let variables = (0..system.ladders.len()).map(|variable| Signed::new(variable, true));
        let booleans =
            (0..system.consequences.len() as u32 / 2).map(|variable| trail.value(Var(variable).positive()));
        let ranges = variables
            .map(|variable| (bounds.lower(variable), bounds.upper(variable)))
            .chain(booleans.map(|value| (i64::from(value == Some(true)), i64::from(value != Some(false)))));
        let mut program = Self { system, ranges: ranges.collect(), rows: Vec::new() };
        let mut implied = vec![Vec::new(); system.consequences.len()];
        for clause in &system.clauses {
            if let Some((&one, &other)) =
                clause.iter().filter(|&&literal| !trail.is_false(literal)).collect_tuple()
            {
                implied[(!one).index()].push(other);
                implied[(!other).index()].push(one);
            }
        }
        for sum in &system.sums {
            let row = trail.is_true(sum.guard).then(|| program.row_of_sum(sum, &implied, trail));
            program.rows.push(row.unwrap_or_default());
        }
        for clause in &system.clauses {
            let mut row = Row::default();
            if !clause.iter().any(|&literal| trail.is_true(literal)) {
                row.limit = -1;
                for &literal in clause {
                    program.add_literal(&mut row, literal, -1);
                }
            }
            program.rows.push(row);
        }
        program
    }

    /// A Boolean that mirrors an integer of 0 or 1 shares its column.
    fn add_literal(&self, row: &mut Row, literal: Lit, weight: i64) {
        let column = match self.system.consequences[literal.var().positive().index()][..] {
            [Consequence::AtLeast(variable, 1), ..]
                if self.system.initial[variable.index()..][..2] == [0, -1] =>
            {
                variable.variable()
            }
            _ => self.system.ladders.len() + literal.var().index(),
        };
        row.terms.push((column, if literal.is_positive() { weight } else { -weight }));
        row.limit -= if literal.is_positive() { 0 } else { weight };
    }

    /// If no term rises unless some literal holds, as no bin is filled unless it is open, the room is a multiple of
    /// that literal.
    fn row_of_sum(&self, sum: &Sum, implied: &[Vec<Lit>], trail: &Trail) -> Row {
        let mut row = Row { terms: Vec::new(), limit: sum.limit };
        let (mut room, mut common) = (sum.limit, None::<Vec<Lit>>);
        for term in &sum.terms {
            let (least, greatest) = self.ranges[term.variable.variable()];
            let lower = if term.variable.is_positive() { least } else { -greatest };
            room -= term.weight * lower;
            row.terms.push((
                term.variable.variable(),
                if term.variable.is_positive() { term.weight } else { -term.weight },
            ));
            if least < greatest {
                let rises = self.system.rung(term.variable, lower + 1);
                let own = rises.map_or(&[][..], |rises| &implied[rises.index()]);
                common.get_or_insert_with(|| own.to_vec()).retain(|literal| own.contains(literal));
            }
        }
        if let Some(switch) = common.into_iter().flatten().find(|&literal| trail.value(literal).is_none())
            && room > 0
        {
            self.add_literal(&mut row, !switch, room);
        }
        row
    }

    fn width(&self, column: usize) -> i64 {
        self.ranges[column].1 - self.ranges[column].0
    }

    fn scaled(&self) -> Scaled {
        let mut scaled = Scaled { costs: vec![0.0; self.ranges.len()], ..Scaled::default() };
        let mut column_norms = vec![0.0; self.ranges.len()];
        let cost = self.system.cost.as_ref();
        for (index, row) in self.rows.iter().enumerate() {
            let is_free = |term: &&(usize, i64)| {
                self.width(term.0) > 0 && cost.is_none_or(|cost| cost.variable.variable() != term.0)
            };
            let free = || {
                row.terms
                    .iter()
                    .filter(is_free)
                    .map(|&(column, weight)| (column, weight as f64 * self.width(column) as f64))
            };
            let largest = free().map(|term| term.1.abs()).fold(0.0, f64::max);
            let is_bounded = free().all(|term| self.width(term.0) < INFINITY / 4);
            let start = scaled.terms.len();
            if cost.is_some_and(|cost| cost.sum as usize == index) {
                if is_bounded && largest > 0.0 {
                    scaled.cost_scale = free().map(|term| term.1.abs()).sum::<f64>() / free().count() as f64;
                    for (column, weight) in free() {
                        scaled.costs[column] = (weight / scaled.cost_scale) as f32;
                    }
                }
            } else if is_bounded {
                scaled
                    .terms
                    .extend(free().map(|(column, weight)| (column as u32, (weight / largest) as f32)));
            }
            let mut norm = 0.0;
            for &(column, weight) in &scaled.terms[start..] {
                norm += weight.abs();
                column_norms[column as usize] += weight.abs();
            }
            let at_least: f64 =
                row.terms.iter().map(|term| term.1 as f64 * self.ranges[term.0].0 as f64).sum();
            let limit = if norm > 0.0 { (row.limit as f64 - at_least) / largest } else { 1.0 };
            scaled.rows.push((scaled.terms.len(), limit as f32, largest.max(1.0), 1.0 / f32::max(norm, 1.0)));
        }
        scaled.steps = column_norms.into_iter().map(|norm: f32| 1.0 / norm.max(1.0)).collect();
        scaled
    }

    /// What follows from the sum of the rows with these multipliers.
    fn combine(&self, multipliers: &[f64], scaled: &Scaled) -> Finding {
        let largest =
            multipliers.iter().zip(&scaled.rows).map(|(y, row)| y * row.2).fold(f64::MIN_POSITIVE, f64::max);
        let (mut weights, mut slack) = (vec![0i128; self.ranges.len()], 0i128);
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            let multiplier = (multiplier / largest * PRECISION) as i128;
            if multiplier > 0 {
                slack += multiplier * i128::from(row.limit);
                for &(column, weight) in &row.terms {
                    weights[column] += multiplier * i128::from(weight);
                }
            }
        }
        for (&weight, &(least, greatest)) in weights.iter().zip(&self.ranges) {
            slack -= weight * i128::from(if weight > 0 { least } else { greatest });
        }
        if slack < 0 {
            return Finding::Infeasible;
        }
        let narrowed = |(column, &weight): (usize, &i128)| {
            let room = i64::try_from(slack.checked_div(weight.abs())?)
                .ok()
                .filter(|&room| room < self.width(column))?;
            let (least, greatest) = self.ranges[column];
            let name = match column.checked_sub(self.system.ladders.len()) {
                Some(boolean) => Column::Boolean(Var(boolean as u32)),
                None => Column::Variable(column),
            };
            Some(if weight > 0 { (name, least, least + room) } else { (name, greatest - room, greatest) })
        };
        Finding::Ranges(weights.iter().enumerate().filter_map(narrowed).collect())
    }
}

impl Relaxation {
    /// Works for about `ticks`. The trail must be at the root level.
    pub fn advance(&mut self, system: &System, bounds: &Bounds, trail: &Trail, ticks: u64) -> Finding {
        let program = Program::new(system, bounds, trail);
        let scaled = program.scaled();
        self.primal.resize(program.ranges.len(), 0.0);
        self.dual.resize(program.rows.len(), 0.0);
        let end = self.ticks + ticks;
        self.ticks += 3 * (scaled.terms.len() + scaled.rows.len() + program.ranges.len()) as u64;
        loop {
            self.run_round(&scaled);
            if self.ticks >= end || scaled.terms.is_empty() {
                break;
            }
        }
        let mut multipliers =
            self.dual.iter().zip(&scaled.rows).map(|(&y, row)| f64::from(y) / row.2).collect_vec();
        let finding = program.combine(&multipliers, &scaled);
        match (&finding, &system.cost) {
            (Finding::Ranges(_), Some(cost)) if scaled.cost_scale > 0.0 => {
                multipliers[cost.sum as usize] = 1.0 / scaled.cost_scale;
                program.combine(&multipliers, &scaled)
            }
            _ => finding,
        }
    }

    fn run_round(&mut self, scaled: &Scaled) {
        let (mut primal_sum, mut dual_sum) = (vec![0.0; self.primal.len()], vec![0.0; self.dual.len()]);
        let (mut gradient, mut ahead) = (scaled.costs.clone(), self.primal.clone());
        for _ in 0..STEPS_IN_A_ROUND {
            let mut start = 0;
            for ((&(end, limit, _, step), dual), sum) in
                scaled.rows.iter().zip(&mut self.dual).zip(&mut dual_sum)
            {
                let terms = &scaled.terms[std::mem::replace(&mut start, end)..end];
                let activity: f32 =
                    terms.iter().map(|&(column, weight)| weight * ahead[column as usize]).sum();
                *dual = (*dual + step * (activity - limit)).max(0.0);
                if *dual > 0.0 {
                    *sum += *dual;
                    for &(column, weight) in terms {
                        gradient[column as usize] += weight * *dual;
                    }
                }
            }
            for (column, value) in self.primal.iter_mut().enumerate() {
                let next = (*value - scaled.steps[column] * gradient[column]).clamp(0.0, 1.0);
                ahead[column] = 2.0 * next - *value;
                *value = next;
                primal_sum[column] += next;
            }
            gradient.copy_from_slice(&scaled.costs);
        }
        let mean = |sums: Vec<f32>| sums.into_iter().map(|sum| sum / STEPS_IN_A_ROUND as f32).collect();
        (self.primal, self.dual) = (mean(primal_sum), mean(dual_sum));
        self.ticks +=
            (STEPS_IN_A_ROUND * (scaled.terms.len() + 2 * scaled.rows.len() + self.primal.len())) as u64 / 7;
    }
}
