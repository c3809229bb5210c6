//! Finds out whether a formula's constraints are sums over small integers and differences of times, and puts them
//! in whole numbers.
//!
//! Times are counted in a unit of which every constant is a multiple. That loses no solution and no optimum: once the
//! integers are fixed, the least solution of the differences lies on that grid.

use super::system::{INFINITY, Precedence, Signed};
use crate::lcnf::{Difference, Direction, Formula, NumVar, Sort, Var};
use crate::num::{Constraint, Linear, Rational, Relation};

/// Each value of an integer takes a Boolean variable.
const MOST_VALUES_OF_ONE: i64 = 4096;
const MOST_VALUES_OF_ALL: i64 = 1 << 21;
/// The weight of a time in the objective, which its bound must not make overflow.
const GREATEST_TIME_WEIGHT: i64 = 1 << 18;

pub type Terms = Vec<(i64, Signed)>;

/// One inequality.
pub enum Shape {
    /// Of an integer.
    AtLeast(Signed, i64),
    Precedence(Precedence),
    /// The sum of the terms is at most this.
    Sum(Terms, i64),
}

pub struct Reading {
    /// By variable of the formula: the least value, and for an integer the greatest.
    pub ranges: Vec<(i64, Option<i64>)>,
    /// An equality has two.
    pub shapes: Vec<(Var, Shape)>,
    pub units: Rational,
    /// What is to be minimized is `scale * terms + offset`.
    pub objective: Option<(Terms, Rational, Rational)>,
}

fn signed(variable: NumVar, is_positive: bool) -> Signed {
    Signed::new(variable.index() + 1, is_positive)
}

fn inequalities(constraint: &Constraint<NumVar>) -> impl Iterator<Item = Constraint<NumVar>> {
    let is_equality = constraint.relation == Relation::Equal;
    let relation = if is_equality { Relation::AtMost } else { constraint.relation };
    let reverse = is_equality.then(|| -&constraint.expression);
    [Some(constraint.expression.clone()), reverse]
        .into_iter()
        .flatten()
        .map(move |expression| Constraint { expression, relation })
}

fn whole(number: &Rational) -> Option<i64> {
    number.to_i64().filter(|number| number.abs() < INFINITY)
}

struct Reader<'f> {
    sorts: &'f [Sort],
    units: Rational,
}

impl Reader<'_> {
    fn times<'e>(&self, expression: &'e Linear<NumVar>) -> impl Iterator<Item = &'e (NumVar, Rational)> {
        expression.terms().iter().filter(|term| self.sorts[term.0.index()] == Sort::Real)
    }

    /// Makes the unit so fine that the constraint bounds its time by a multiple of it.
    fn refine(&mut self, expression: &Linear<NumVar>) -> Option<()> {
        let Some((_, weight)) = self.times(expression).next() else { return Some(()) };
        for number in expression.terms().iter().map(|term| &term.1).chain([&expression.constant]) {
            self.units = (number / weight * &self.units).denominator() * &self.units;
        }
        whole(&self.units).map(|_| ())
    }

    /// The terms in whole numbers, with times in units, and the factor by which they were divided.
    fn terms(&self, expression: &Linear<NumVar>) -> Option<(Terms, Rational)> {
        let weight = |(variable, weight): &(NumVar, Rational)| match self.sorts[variable.index()] {
            Sort::Real => weight / &self.units,
            Sort::Integer => weight.clone(),
        };
        let scale = expression.terms().iter().fold(Rational::ZERO, |scale, term| scale.gcd(&weight(term)));
        let term = |term: &(NumVar, Rational)| {
            Some((whole(&(weight(term) / &scale))?.abs(), signed(term.0, term.1.is_positive())))
        };
        Some((expression.terms().iter().map(term).collect::<Option<_>>()?, scale))
    }

    fn shape(&self, inequality: &Constraint<NumVar>) -> Option<Shape> {
        let expression = &inequality.expression;
        let (times, is_strict) = (self.times(expression).count(), inequality.relation == Relation::Less);
        if times > 0 && is_strict || expression.terms().is_empty() {
            return None;
        } else if times == expression.terms().len() {
            let Difference { from, to, bound, .. } = Difference::of(inequality, Sort::Real)?.next()?;
            let (from, to) = (Signed::new(to as usize, true), Signed::new(from as usize, true));
            return Some(Shape::Precedence(Precedence { from, to, gap: -whole(&(bound * &self.units))? }));
        } else if times > 1 {
            return None;
        }
        let (terms, scale) = self.terms(expression)?;
        let limit = -&expression.constant / scale;
        let limit = whole(&if is_strict { limit.ceil() - Rational::ONE } else { limit.floor() })?;
        Some(match terms[..] {
            [(_, variable)] => Shape::AtLeast(!variable, -limit),
            _ => Shape::Sum(terms, limit),
        })
    }

    /// A time may only be wanted early: solutions have each time at its lower bound.
    fn objective(&self, cost: &Linear<NumVar>) -> Option<(Terms, Rational, Rational)> {
        let (terms, scale) = self.terms(cost)?;
        let is_fit = |&(weight, variable): &(i64, Signed)| {
            self.sorts[variable.variable() - 1] == Sort::Integer
                || variable.is_positive() && weight <= GREATEST_TIME_WEIGHT
        };
        terms.iter().all(is_fit).then(|| (terms, scale, cost.constant.clone()))
    }
}

/// From the constraints that unit clauses assert. `None` unless each variable has a least value, and each integer few.
fn ranges(formula: &Formula, shapes: &[(Var, Shape)]) -> Option<Vec<(i64, Option<i64>)>> {
    let mut is_unit = vec![false; formula.boolean_count()];
    for clause in formula.clauses().filter(|clause| clause.len() == 1 && clause[0].is_positive()) {
        is_unit[clause[0].var().index()] = true;
    }
    let mut lower = vec![None; 2 * (formula.sorts().len() + 1)];
    for (_, shape) in shapes.iter().filter(|entry| is_unit[entry.0.index()]) {
        if let Shape::AtLeast(to, gap) | Shape::Precedence(Precedence { from: Signed::ZERO, to, gap }) = shape
        {
            lower[to.index()] = lower[to.index()].max(Some(*gap));
        }
    }
    let range = |variable: NumVar| {
        let least = lower[signed(variable, true).index()]?;
        if formula.sorts()[variable.index()] == Sort::Real {
            return Some((least, None));
        }
        let greatest = -lower[signed(variable, false).index()]?;
        (0..MOST_VALUES_OF_ONE).contains(&(greatest - least)).then_some((least, Some(greatest)))
    };
    let ranges: Vec<_> = formula.numerics().map(range).collect::<Option<_>>()?;
    let values: i64 = ranges.iter().filter_map(|&(least, greatest)| Some(greatest? - least)).sum();
    (values <= MOST_VALUES_OF_ALL).then_some(ranges)
}

impl Reading {
    pub fn of(formula: &Formula) -> Option<Self> {
        let mut reader = Reader { sorts: formula.sorts(), units: Rational::ONE };
        for (_, constraint) in formula.triggers() {
            reader.refine(&constraint.expression)?;
        }
        let mut shapes = Vec::new();
        for (trigger, constraint) in formula.triggers() {
            for inequality in inequalities(constraint) {
                shapes.push((*trigger, reader.shape(&inequality)?));
            }
        }
        let objective = match &formula.objective {
            Some(objective) if objective.direction == Direction::Minimize => {
                Some(reader.objective(&objective.expression)?)
            }
            Some(objective) => Some(reader.objective(&-&objective.expression)?),
            None => None,
        };
        let reading = Self { ranges: ranges(formula, &shapes)?, shapes, units: reader.units, objective };
        reading.stays_finite().then_some(reading)
    }

    /// Whether no least solution comes near [`INFINITY`], which could then cut it off.
    fn stays_finite(&self) -> bool {
        let size = |terms: &Terms, of_time: i128| -> i128 {
            let of_term = |&(weight, variable): &(i64, Signed)| {
                let (least, greatest) = self.ranges[variable.variable() - 1];
                i128::from(weight)
                    * greatest.map_or(of_time, |greatest| least.abs().max(greatest.abs()).into())
            };
            terms.iter().map(of_term).sum()
        };
        let (mut longest_gap, mut largest_sum) = (0, 0);
        for (_, shape) in &self.shapes {
            match shape {
                Shape::AtLeast(..) => {}
                Shape::Precedence(precedence) => longest_gap = longest_gap.max(precedence.gap.abs()),
                Shape::Sum(terms, limit) => {
                    largest_sum = largest_sum.max(size(terms, 0) + i128::from(limit.abs()))
                }
            }
        }
        let times = self.ranges.iter().filter(|range| range.1.is_none()).count();
        let latest = i128::from(longest_gap) * times as i128 + largest_sum;
        let cost = self.objective.as_ref().map_or(0, |objective| size(&objective.0, latest));
        latest.max(cost) < i128::from(INFINITY / 2)
    }
}
