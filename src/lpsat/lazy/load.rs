//! Gives a formula's variables their literals in the engine, and indexes its constraints.
//!
//! A clause of two triggers that exclude each other makes one the negation of the other. So the two orders of a pair
//! of jobs become one variable, and so do a Boolean and the integer that mirrors it in sums.

use std::cmp::Reverse;

use super::reading::{Reading, Shape, Terms};
use super::system::{Arc, Consequence, Cost, INFINITY, Ladder, Precedence, Signed, Sum, System, Term};
use crate::lcnf::{Formula, Lit, Var};
use crate::lpsat::cdcl::Cdcl;

pub struct Loaded {
    pub system: System,
    /// By variable of the formula.
    pub literals: Vec<Lit>,
    /// By variable of the formula: whether it is true whenever its constraint holds, so that it must stay positive.
    pub is_merged: Vec<bool>,
}

fn exclude_each_other(one: &Shape, other: &Shape) -> bool {
    match (one, other) {
        (Shape::AtLeast(variable, value), Shape::AtLeast(opposite, bound)) => {
            *opposite == !*variable && value + bound == 1
        }
        (Shape::Precedence(one), Shape::Precedence(other)) => {
            one.from == other.to && one.to == other.from && one.gap + other.gap > 0
        }
        _ => false,
    }
}

/// By variable: its inequality, if it triggers exactly one.
fn only_shapes<'r>(formula: &Formula, reading: &'r Reading) -> Vec<Option<&'r Shape>> {
    let mut shapes = vec![None; formula.boolean_count()];
    for group in reading.shapes.chunk_by(|one, other| one.0 == other.0) {
        if let [(trigger, shape)] = group {
            shapes[trigger.index()] = Some(shape);
        }
    }
    shapes
}

/// By variable: the trigger that is its negation.
fn opposites(formula: &Formula, shapes: &[Option<&Shape>]) -> Vec<Option<Var>> {
    let mut opposites = vec![None; formula.boolean_count()];
    for clause in formula.clauses() {
        if let [one, other] = *clause
            && one.is_positive()
            && other.is_positive()
            && let (one, other) = (one.var(), other.var())
            && opposites[one.index()].or(opposites[other.index()]).is_none()
            && shapes[one.index()]
                .zip(shapes[other.index()])
                .is_some_and(|pair| exclude_each_other(pair.0, pair.1))
        {
            (opposites[one.index()], opposites[other.index()]) = (Some(other), Some(one));
        }
    }
    opposites
}

struct Loader<'c> {
    cdcl: &'c mut Cdcl,
    system: System,
}

impl Loader<'_> {
    fn add_variable(&mut self, least: i64, greatest: Option<i64>) -> Signed {
        self.system.ladders.push(greatest.map(|_| Ladder { least, rungs: Vec::new() }));
        self.system.time_count += usize::from(greatest.is_none());
        self.system.initial.extend([least, -greatest.unwrap_or(INFINITY)]);
        Signed::new(self.system.ladders.len() - 1, true)
    }

    /// Gives an integer its rungs, unless it has them. The search decides variables in the order of their making, so
    /// this waits until the formula first mentions the integer.
    fn build_ladder(&mut self, variable: usize) {
        let Some(ladder) = &mut self.system.ladders[variable] else { return };
        let values = -self.system.initial[2 * variable + 1] - ladder.least;
        while (ladder.rungs.len() as i64) < values {
            let rung = self.cdcl.new_variable().positive();
            if let Some(&below) = ladder.rungs.last() {
                self.cdcl.add_clause(&mut vec![!rung, below]);
            }
            ladder.rungs.push(rung);
        }
    }

    fn rung(&mut self, variable: Signed, value: i64) -> Lit {
        if value <= self.system.initial[variable.index()] {
            return Lit::TRUE;
        }
        self.build_ladder(variable.variable());
        self.system.rung(variable, value).expect("the variable is an integer")
    }

    fn choose_literals(&mut self, formula: &Formula, reading: &Reading) -> (Vec<Lit>, Vec<bool>) {
        let shapes = only_shapes(formula, reading);
        let opposites = opposites(formula, &shapes);
        let mut is_negated = vec![false; formula.boolean_count()];
        for literal in formula.clauses().flatten().filter(|literal| !literal.is_positive()) {
            is_negated[literal.var().index()] = true;
        }
        let (mut literals, mut is_merged) = (vec![Lit::TRUE], vec![false; formula.boolean_count()]);
        for variable in formula.booleans() {
            let literal = match (shapes[variable.index()], opposites[variable.index()]) {
                (_, Some(opposite)) if opposite < variable => !literals[opposite.index()],
                (Some(&Shape::AtLeast(integer, value)), opposite)
                    if opposite.is_some() || !is_negated[variable.index()] =>
                {
                    is_merged[variable.index()] = opposite.is_none();
                    self.rung(integer, value)
                }
                _ => self.cdcl.new_variable().positive(),
            };
            literals.push(literal);
        }
        for variable in 0..self.system.ladders.len() {
            self.build_ladder(variable);
        }
        (literals, is_merged)
    }

    fn add_precedence(&mut self, literal: Lit, precedence: Precedence) {
        self.system.consequences[literal.index()].push(Consequence::Precedence(precedence));
        for Precedence { from, to, gap } in [precedence, precedence.mirrored()] {
            if from.variable() != Signed::ZERO.variable() {
                self.system.arcs[from.index()].push(Arc { gap, to, literal });
            }
        }
    }

    fn add_sum(&mut self, guard: Lit, terms: &Terms, limit: i64) -> u32 {
        let index = self.system.sums.len() as u32;
        let system = &mut self.system;
        let term = |&(weight, variable): &(i64, Signed)| {
            let range = -system.initial[(!variable).index()] - system.initial[variable.index()];
            Term { weight, variable, span: weight.saturating_mul(range) }
        };
        let mut terms: Vec<_> = terms.iter().map(term).collect();
        terms.sort_by_key(|term| Reverse(term.span));
        for term in &terms {
            system.occurrences[term.variable.index()].push((index, term.weight));
        }
        system.consequences[guard.index()].push(Consequence::Sum(index));
        system.sums.push(Sum { guard, terms, limit });
        index
    }

    /// The literal that asserts each inequality. Cycles are found one precedence at a time, so the second half of an
    /// equation of times gets a literal of its own.
    fn asserting_literals(&mut self, reading: &Reading, literals: &[Lit]) -> Vec<Lit> {
        let (mut asserting, mut previous) = (Vec::new(), None);
        for (trigger, shape) in &reading.shapes {
            let mut literal = literals[trigger.index()];
            if previous.replace(trigger) == Some(trigger) && matches!(shape, Shape::Precedence(_)) {
                let own = self.cdcl.new_variable().positive();
                self.cdcl.add_clause(&mut vec![!literal, own]);
                literal = own;
            }
            asserting.push(literal);
        }
        asserting
    }

    fn add_constraints(&mut self, reading: &Reading, literals: &[Lit]) {
        let asserting = self.asserting_literals(reading, literals);
        let system = &mut self.system;
        let literal_count = 2 * self.cdcl.next_variable().index();
        system.consequences.resize_with(literal_count, Vec::new);
        system.rivals.resize(literal_count, None);
        system.arcs.resize_with(system.initial.len(), Vec::new);
        system.occurrences.resize_with(system.initial.len(), Vec::new);
        for (variable, ladder) in system.ladders.iter().enumerate() {
            let Some(Ladder { least, rungs }) = ladder else { continue };
            let variable = Signed::new(variable, true);
            for (value, &rung) in (least + 1..).zip(rungs) {
                system.consequences[rung.index()].push(Consequence::AtLeast(variable, value));
                system.consequences[(!rung).index()].push(Consequence::AtLeast(!variable, 1 - value));
            }
        }
        for ((_, shape), literal) in reading.shapes.iter().zip(asserting) {
            match shape {
                &Shape::AtLeast(variable, value) => {
                    let rung = self.rung(variable, value);
                    self.cdcl.add_clause(&mut vec![!literal, rung]);
                }
                &Shape::Precedence(precedence) => self.add_precedence(literal, precedence),
                Shape::Sum(terms, limit) => _ = self.add_sum(literal, terms, *limit),
            }
        }
    }

    fn add_clause(&mut self, mut clause: Vec<Lit>) {
        let is_precedence = |literal: &&Lit| self.system.precedence(**literal).is_some();
        let precedences: Vec<_> = clause.iter().filter(is_precedence).copied().collect();
        if let [one, other] = precedences[..] {
            self.system.rivals[one.index()].get_or_insert(other);
            self.system.rivals[other.index()].get_or_insert(one);
        }
        if self.cdcl.add_clause(&mut clause) && clause.len() > 1 && precedences.is_empty() {
            self.system.clauses.push(clause);
        }
    }
}

/// `cdcl` must be new. It gets the variables and the clauses.
pub fn load(formula: &Formula, reading: Reading, cdcl: &mut Cdcl) -> Loaded {
    let mut loader = Loader { cdcl, system: System::default() };
    loader.system.ladders.push(None);
    loader.system.initial.extend([0, 0]);
    for &(least, greatest) in &reading.ranges {
        loader.add_variable(least, greatest);
    }
    let cost = reading.objective.as_ref().map(|_| loader.add_variable(-INFINITY, None));
    let (literals, is_merged) = loader.choose_literals(formula, &reading);
    loader.add_constraints(&reading, &literals);
    if let Some((variable, (mut terms, scale, offset))) = cost.zip(reading.objective) {
        terms.push((1, !variable));
        loader.system.cost =
            Some(Cost { variable, scale, offset, sum: loader.add_sum(Lit::TRUE, &terms, 0) });
    }
    for clause in formula.clauses() {
        let mapped = |literal: &Lit| literals[literal.var().index()].with_sign(literal.is_positive());
        loader.add_clause(clause.iter().map(mapped).collect());
    }
    Loaded { system: System { units: reading.units, ..loader.system }, literals, is_merged }
}
