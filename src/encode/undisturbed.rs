//! Conditions that can be decided in several ways: disjunctions, and the conjunctions of `when`s.
//!
//! An action may share a step with one that changes what such a condition mentions, as long as enough
//! is left alone to decide it. With `quiet(l)` for "`l` holds, and no other action of the step undoes it":
//!
//! ```text
//! a@t -> quiet(precondition)
//! a@t -> quiet(condition) or quiet(not condition)      for each of its conditional effects
//! ```

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::clausify::Clausify;
use super::moment::Moment;
use crate::lcnf::{Formula, Lit};
use crate::semantics::Semantics;
use crate::task::{Access, ActionId, Comparison, Condition, FactLit, Touch};

/// A [`crate::task::Task::variable_index`] and a way to write it.
type Write = (usize, Access);

/// The state before a step, as one action of the step sees it.
struct Quiet<'a, 't> {
    analysis: &'a Analysis<'t>,
    now: &'a mut Moment<'t>,
    switches: &'a [Lit],
    action: ActionId,
    /// For each write, literals that any of its first `n` writers implies, and any from the `n`th on.
    ladders: FxHashMap<Write, [Vec<Lit>; 2]>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
}

pub fn add_undisturbed_conditions<'t>(
    analysis: &Analysis<'t>,
    now: &mut Moment<'t>,
    switches: &[Lit],
    formula: &mut Formula,
) {
    if !matches!(analysis.semantics, Semantics::Forall | Semantics::Simultaneous) {
        return;
    }
    let (ladders, conjunctions) = Default::default();
    let mut quiet = Quiet { analysis, now, switches, action: ActionId(0), ladders, conjunctions };
    for id in analysis.task.action_ids().filter(|id| switches[id.index()] != Lit::FALSE) {
        let (action, runs) = (analysis.task.action(id), switches[id.index()]);
        quiet.action = id;
        for options in &action.precondition.disjunctions {
            if options.iter().any(|option| quiet.may_be_disturbed(option, false)) {
                quiet.require_any(formula, runs, options);
            }
        }
        for condition in action.effects.iter().map(|effect| &effect.condition) {
            if !condition.is_atomic() && quiet.may_be_disturbed(condition, true) {
                let (holds, failures) =
                    (quiet.witness(formula, condition), quiet.failures(formula, condition));
                formula.add_clause([!runs, holds].into_iter().chain(failures));
            }
        }
    }
}

impl Quiet<'_, '_> {
    fn disturbances(&self, read: Touch) -> impl Iterator<Item = Write> + use<> {
        let matters = read.access != Access::Reads || self.analysis.semantics == Semantics::Forall;
        let variable = self.analysis.task.variable_index(read.variable);
        read.access.conflicts().iter().filter(move |_| matters).map(move |&access| (variable, access))
    }

    fn may_be_disturbed(&self, condition: &Condition, both_ways: bool) -> bool {
        let (switches, mut may_be) = (&self.analysis.switches, false);
        condition.visit_reads(both_ways, &mut |read| {
            let mut writers =
                self.disturbances(read).flat_map(|(variable, access)| switches.users(variable, access));
            may_be = may_be || writers.any(|&writer| switches.action(writer) != self.action);
        });
        may_be
    }

    /// Two literals, one of which is true if another action makes the write.
    fn by_others(&mut self, formula: &mut Formula, write: Write) -> [Lit; 2] {
        let (all, writers) = (&self.analysis.switches, self.analysis.switches.users(write.0, write.1));
        let [before, after] = self.ladders.entry(write).or_insert_with(|| {
            let switches = writers.iter().map(|writer| self.switches[writer.index()]);
            let mut after = ladder(formula, self.now, switches.clone().rev());
            after.reverse();
            [ladder(formula, self.now, switches), after]
        });
        let first = writers.partition_point(|&writer| all.action(writer) < self.action);
        let end = writers.partition_point(|&writer| all.action(writer) <= self.action);
        if first == end { [after[0], Lit::FALSE] } else { [before[first], after[end]] }
    }

    /// A literal that implies `holds`, and that no other action disturbs one of `reads`.
    fn undisturbed(&mut self, formula: &mut Formula, holds: Lit, reads: impl Iterator<Item = Touch>) -> Lit {
        if holds == Lit::FALSE {
            return holds;
        }
        let mut parts = vec![holds];
        for read in reads {
            for write in self.disturbances(read) {
                parts.extend(self.by_others(formula, write).map(|writes| !writes));
            }
        }
        parts.retain(|&part| part != Lit::TRUE);
        if parts.len() <= 1 {
            return parts.pop().unwrap_or(Lit::TRUE);
        }
        *self.conjunctions.entry(parts).or_insert_with_key(|parts| {
            let all = self.now.auxiliary(formula, "undisturbed");
            for &part in parts.iter() {
                formula.add_clause([!all, part]);
            }
            all
        })
    }
}

/// For each `n`, a literal that any of the first `n` switches implies.
fn ladder(formula: &mut Formula, now: &Moment, switches: impl Iterator<Item = Lit>) -> Vec<Lit> {
    let mut rungs = vec![Lit::FALSE];
    for switch in switches {
        rungs.push(match (rungs[rungs.len() - 1], switch) {
            (Lit::FALSE, only) | (only, Lit::FALSE) => only,
            (earlier, switch) => {
                let either = now.auxiliary(formula, "written");
                formula.add_clause([!earlier, either]);
                formula.add_clause([!switch, either]);
                either
            }
        });
    }
    rungs
}

impl Clausify for Quiet<'_, '_> {
    fn literal(&mut self, formula: &mut Formula, literal: FactLit) -> Lit {
        self.undisturbed(formula, self.now.fact(literal), std::iter::once(Touch::needing(literal)))
    }

    fn opposite(&mut self, formula: &mut Formula, literal: FactLit) -> Lit {
        self.literal(formula, !literal)
    }

    fn test(&mut self, formula: &mut Formula, comparison: &Comparison) -> Lit {
        let holds = self.now.test(formula, comparison);
        self.undisturbed(formula, holds, comparison.expression.variables().map(Touch::reading))
    }

    fn may_hold(&self, condition: &Condition) -> bool {
        self.now.may_hold(condition)
    }

    fn time(&self) -> usize {
        self.now.time
    }
}
