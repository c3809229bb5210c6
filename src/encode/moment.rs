//! The state at one time of the step encoding, in which conditions become clauses.
//!
//! A comparison that the intervals of the relaxed graph decide becomes a constant.

use rustc_hash::FxHashMap;

use super::clausify::Clausify;
use crate::lcnf::{Formula, Lit, NumVar};
use crate::num::Linear;
use crate::task::{Comparison, Condition, Expression, FactLit, RelaxedGraph, Task};

/// The state at one time, in the formula's terms.
pub struct Moment<'t> {
    pub task: &'t Task,
    pub time: usize,
    pub facts: Vec<Lit>,
    pub values: Vec<Linear<NumVar>>,
    /// At the layer of this time.
    pub graph: RelaxedGraph<'t>,
    pub tests: FxHashMap<Comparison, Lit>,
}

impl Moment<'_> {
    #[inline]
    pub fn fact(&self, literal: FactLit) -> Lit {
        self.facts[literal.fact().index()].with_sign(literal.is_positive())
    }

    pub fn value(&self, expression: &Expression) -> Linear<NumVar> {
        expression.substitute(|fluent| &self.values[fluent.index()])
    }
}

impl Clausify for Moment<'_> {
    fn literal(&mut self, _: &mut Formula, literal: FactLit) -> Lit {
        self.fact(literal)
    }

    fn may_hold(&self, condition: &Condition) -> bool {
        condition.facts.iter().all(|&literal| self.fact(literal) != Lit::FALSE)
            && self.graph.admits(condition)
    }

    fn time(&self) -> usize {
        self.time
    }

    /// The trigger of a comparison, shared by all that test it at this time.
    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit {
        if let Some(&known) = self.tests.get(comparison) {
            return known;
        }
        let region = self.graph.region();
        let test = match (region.admits(comparison), region.entails(comparison)) {
            (true, false) => {
                let constraint = comparison.substitute(|fluent| &self.values[fluent.index()]);
                formula.new_trigger(constraint, || format!("test-{}@{}", self.tests.len(), self.time))
            }
            (_, always) => Lit::constant(always),
        };
        drop(region);
        self.tests.insert(comparison.clone(), test);
        test
    }
}
