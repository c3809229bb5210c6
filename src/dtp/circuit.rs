//! CircuitTSAT (Nelson and Kumar, 2008): time points of `q` bits, and a circuit for each difference.
//!
//! `Y - X <= z` is read as `(X - Y) + z >= 0`. One ripple-carry adder computes `X - Y`, with carries
//! `d` (Eq. 4), and a second adds the constant, with carries `c` (Eq. 5). Differences over the same
//! two points share the first, and the second as far as their constants' low bits agree.
//! The origin is a time point like any other, so times may be negative.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::problem::{Disjunct, Problem, Scaled};
use crate::lcnf::{Edge, Formula, Lit, Model, Var};

/// The most bits that a time point can have.
pub const MOST_BITS: u32 = 60;

/// The paper's `q_min`: the bits of the largest constant.
pub fn smallest_width(scaled: &Scaled) -> u32 {
    let largest = scaled.edges.iter().map(|edge| edge.weight.unsigned_abs()).max().unwrap_or(0);
    largest.max(2).next_power_of_two().ilog2()
}

/// A width at which no problem miscues: Eq. 11, tightened.
///
/// The earliest schedule spans one simple path of the distance graph. That path has at most one edge
/// of each constraint and fewer edges than there are nodes, and only negative edges lengthen it.
pub fn sufficient_width(problem: &Problem, scaled: &Scaled) -> u32 {
    let gap = |disjunct: &Disjunct| match *disjunct {
        Disjunct::Difference(index) => (-scaled.edges[index as usize].weight).max(0),
        Disjunct::Proposition(_) => 0,
    };
    let widest = problem.constraints().filter_map(|constraint| constraint.iter().map(gap).max());
    let span: i64 = widest.k_largest(problem.node_count() - 1).sum();
    span.max(1).ilog2() + 1
}

/// The CNF of a problem at one width. Its first variables are the nodes' bits.
pub struct Circuit {
    pub formula: Formula,
    width: usize,
    /// Each node's bits, the lowest first.
    bits: Vec<Lit>,
    /// The variable for each of the problem's propositions.
    propositions: FxHashMap<Var, Lit>,
    gates: FxHashMap<Gate, Lit>,
}

/// The inputs of one full adder of `X - Y`: bit `i` of `X`, bit `i` of `not Y`, and `d[i-1]`.
type Column = [Lit; 3];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    /// The column's carry.
    Majority(Column),
    /// A literal and the column's sum bit.
    AndSum(Lit, Column),
    And(Lit, Lit),
}

impl Circuit {
    pub fn new(problem: &Problem, scaled: &Scaled, width: u32) -> Self {
        let mut formula = Formula::default();
        let width = width as usize;
        let bits = (0..problem.node_count() * width).map(|_| formula.new_boolean(String::new)).collect();
        let propositions = FxHashMap::from_iter([(Lit::TRUE.var(), Lit::TRUE)]);
        let mut circuit = Self { formula, width, bits, propositions, gates: FxHashMap::default() };
        for constraint in problem.constraints() {
            let literal = |disjunct: &Disjunct| match *disjunct {
                Disjunct::Difference(index) => circuit.difference(scaled.edges[index as usize]),
                Disjunct::Proposition(literal) => {
                    let fresh = || circuit.formula.new_boolean(String::new);
                    let own = *circuit.propositions.entry(literal.var()).or_insert_with(fresh);
                    own.with_sign(literal.is_positive())
                }
            };
            let clause = constraint.iter().map(literal).collect_vec();
            circuit.formula.add_clause(clause);
        }
        circuit
    }

    /// The problem's model, from one of the CNF.
    pub fn decode(&self, problem: &Problem, scaled: &Scaled, model: &Model) -> Model {
        let number =
            |bits: &[Lit]| bits.iter().rfold(0, |high, &bit| 2 * high + i64::from(model.is_true(bit)));
        let positions = self.bits.chunks(self.width).map(number).collect_vec();
        let truth = |variable| self.propositions.get(&variable).is_some_and(|&own| model.is_true(own));
        problem.model(scaled, &positions, truth)
    }

    /// A literal equivalent to `Y - X <= z`.
    fn difference(&mut self, Edge { from: x, to: y, weight: z }: Edge) -> Lit {
        if x == y || z.unsigned_abs() >> self.width != 0 {
            return Lit::constant(z >= 0);
        }
        let (mut d, mut c) = (Lit::TRUE, Lit::constant(z <= 0));
        for i in 0..self.width {
            let column = [self.bits[x as usize * self.width + i], !self.bits[y as usize * self.width + i], d];
            let condition_a = (z.unsigned_abs() >> i & 1 == 1) == (z > 0);
            c = match condition_a {
                // `c or s` is `not (not c and not s)`, and negating one input negates the sum.
                true => !self.gate(Gate::AndSum(!c, [!column[0], column[1], d])),
                false => self.gate(Gate::AndSum(c, column)),
            };
            d = self.gate(Gate::Majority(column));
        }
        // Eqs. 8 and 9.
        if z <= 0 { self.gate(Gate::And(d, c)) } else { !self.gate(Gate::And(!d, !c)) }
    }

    /// The output of a gate, whose clauses are added the first time that it is asked for.
    fn gate(&mut self, gate: Gate) -> Lit {
        match gate {
            Gate::AndSum(Lit::FALSE, _) | Gate::And(_, Lit::FALSE) => return Lit::FALSE,
            Gate::And(other, Lit::TRUE) => return other,
            _ => {}
        }
        let formula = &mut self.formula;
        *self.gates.entry(gate).or_insert_with(|| {
            let output = formula.new_boolean(String::new);
            match gate {
                Gate::Majority([x, y, d]) => {
                    for (one, other) in [(x, y), (x, d), (y, d)] {
                        formula.add_clause([!one, !other, output]);
                        formula.add_clause([one, other, !output]);
                    }
                }
                Gate::AndSum(c, column) => {
                    formula.add_clause([!output, c]);
                    for values in 0..8u8 {
                        let [x, y, d] = [0, 1, 2].map(|at| column[at].with_sign(values >> at & 1 == 0));
                        match values.count_ones() % 2 {
                            1 => formula.add_clause([x, y, d, !c, output]),
                            _ => formula.add_clause([x, y, d, !output]),
                        }
                    }
                }
                Gate::And(one, other) => {
                    formula.add_clause([!output, one]);
                    formula.add_clause([!output, other]);
                    formula.add_clause([output, !one, !other]);
                }
            }
            output
        })
    }
}
