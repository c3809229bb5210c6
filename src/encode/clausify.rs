//! Conditions as clauses. Every literal made here only implies what it stands for, so triggers
//! occur only positively.

use smallvec::SmallVec;

use crate::lcnf::{Formula, Lit};
use crate::task::{Comparison, Condition, FactLit};

/// A state in the formula's terms.
pub trait Clausify {
    fn literal(&mut self, formula: &mut Formula, literal: FactLit) -> Lit;

    /// A literal that implies the negation.
    fn opposite(&mut self, formula: &mut Formula, literal: FactLit) -> Lit {
        !self.literal(formula, literal)
    }

    /// A trigger of the comparison, or a constant.
    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit;

    /// False only if the condition cannot hold here.
    fn may_hold(&self, condition: &Condition) -> bool;

    /// What the names of this state's variables end in.
    fn time(&self) -> usize;

    /// Adds `guard -> condition`.
    fn require(&mut self, formula: &mut Formula, guard: Lit, condition: &Condition) {
        self.require_logic(formula, guard, condition);
        for comparison in &condition.comparisons {
            let test = self.test(formula, comparison);
            formula.add_clause([!guard, test]);
        }
    }

    /// The same, but for the condition's top-level comparisons.
    fn require_logic(&mut self, formula: &mut Formula, guard: Lit, condition: &Condition) {
        for &literal in &condition.facts {
            let holds = self.literal(formula, literal);
            formula.add_clause([!guard, holds]);
        }
        for options in condition.disjunctions.iter() {
            self.require_any(formula, guard, options);
        }
    }

    /// Adds `guard -> one of the options`.
    fn require_any(&mut self, formula: &mut Formula, guard: Lit, options: &[Condition]) {
        let options: SmallVec<[_; 8]> = options.iter().map(|option| self.witness(formula, option)).collect();
        formula.add_clause(std::iter::once(!guard).chain(options));
    }

    /// Adds `fires <-> runs and condition`, for a conditional effect.
    fn define_firing(&mut self, formula: &mut Formula, fires: Lit, runs: Lit, condition: &Condition) {
        formula.add_clause([!fires, runs]);
        self.require(formula, fires, condition);
        let failures = self.failures(formula, condition);
        formula.add_clause([!runs, fires].into_iter().chain(failures));
    }

    /// A literal that implies the condition.
    fn witness(&mut self, formula: &mut Formula, condition: &Condition) -> Lit {
        match (&condition.facts[..], &condition.comparisons[..], &condition.disjunctions[..]) {
            (&[literal], [], []) => self.literal(formula, literal),
            ([], [comparison], []) => self.test(formula, comparison),
            _ if !self.may_hold(condition) => Lit::FALSE,
            _ => {
                let witness = self.auxiliary(formula, "holds");
                self.require(formula, witness, condition);
                witness
            }
        }
    }

    /// Literals that each imply that the condition fails; whenever it does, one of them can be true.
    fn failures(&mut self, formula: &mut Formula, condition: &Condition) -> SmallVec<[Lit; 8]> {
        let mut failures: SmallVec<_> =
            condition.facts.iter().map(|&literal| self.opposite(formula, literal)).collect();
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
        formula.new_boolean(|| format!("{role}-{number}@{}", self.time()))
    }
}
