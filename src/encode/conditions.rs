//! Conditions as clauses over the variables of one time.
//!
//! Every literal made here only implies what it stands for, so triggers occur only positively. A
//! comparison that the intervals of the relaxed graph decide becomes a constant.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lcnf::{Formula, Lit, NumVar};
use crate::num::{Constraint, Linear, Relation};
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
    pub fn literal(&self, literal: FactLit) -> Lit {
        self.facts[literal.fact().index()].with_sign(literal.is_positive())
    }

    pub fn value(&self, expression: &Expression) -> Linear<NumVar> {
        expression.substitute(|fluent| &self.values[fluent.index()])
    }

    /// Adds `guard -> condition`.
    pub fn require(&mut self, formula: &mut Formula, guard: Lit, condition: &Condition) {
        for &literal in &condition.facts {
            formula.add_clause([!guard, self.literal(literal)]);
        }
        for comparison in &condition.comparisons {
            let test = self.test(formula, comparison);
            formula.add_clause([!guard, test]);
        }
        for options in &condition.disjunctions {
            let options: Vec<_> = options.iter().map(|option| self.witness(formula, option)).collect();
            formula.add_clause(std::iter::once(!guard).chain(options));
        }
    }

    /// A literal that implies the condition.
    fn witness(&mut self, formula: &mut Formula, condition: &Condition) -> Lit {
        match (&condition.facts[..], &condition.comparisons[..], &condition.disjunctions[..]) {
            (&[literal], [], []) => self.literal(literal),
            ([], [comparison], []) => self.test(formula, comparison),
            _ if !self.may_hold(condition) => Lit::FALSE,
            _ => {
                let witness = self.auxiliary(formula, "holds");
                self.require(formula, witness, condition);
                witness
            }
        }
    }

    pub fn may_hold(&self, condition: &Condition) -> bool {
        condition.facts.iter().all(|&literal| self.literal(literal) != Lit::FALSE)
            && self.graph.admits(condition)
    }

    /// Literals that each imply that the condition fails; whenever it does, one of them can be true.
    pub fn failures(&mut self, formula: &mut Formula, condition: &Condition) -> SmallVec<[Lit; 8]> {
        let mut failures: SmallVec<_> =
            condition.facts.iter().map(|&literal| !self.literal(literal)).collect();
        for failure in condition.comparisons.iter().flat_map(Comparison::negation) {
            failures.push(self.test(formula, &failure));
        }
        for options in &condition.disjunctions {
            let all_fail = self.auxiliary(formula, "fails");
            for option in options {
                let reasons = self.failures(formula, option);
                formula.add_clause(std::iter::once(!all_fail).chain(reasons));
            }
            failures.push(all_fail);
        }
        failures
    }

    fn auxiliary(&self, formula: &mut Formula, role: &str) -> Lit {
        let number = formula.boolean_count();
        formula.new_boolean(|| format!("{role}-{number}@{}", self.time))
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

/// Adds the clause that one of `exceptions` is true or `left relation right` holds.
pub fn assert_unless(
    formula: &mut Formula,
    exceptions: impl IntoIterator<Item = Lit>,
    (left, relation, right): (&Linear<NumVar>, Relation, &Linear<NumVar>),
    name: impl FnOnce() -> String,
) {
    let trigger = formula.new_trigger(Constraint::new(left, relation, right), name);
    formula.add_clause(exceptions.into_iter().chain([trigger]));
}
