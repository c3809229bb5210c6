//! Which conflict set to learn from (section 5). The simplex reports a minimal one by itself.

use rustc_hash::FxHashMap;

use super::Learning;
use crate::lcnf::{Lit, NumVar, Sort, Var};
use crate::lpsat::Options;
use crate::lpsat::cdcl::{Reason, Trail};
use crate::lpsat::simplex::Arithmetic;
use crate::lpsat::theory::{Check, Theory};
use crate::num::Constraint;

pub struct ConflictSets {
    learning: Learning,
    /// Each literal that asserts a constraint, with its counterpart in `probe` if there is one.
    triggers: FxHashMap<Lit, Option<Lit>>,
    probe: Probe,
}

/// A simplex of its own, in which subsets of the active constraints can be tried.
struct Probe {
    simplex: Arithmetic,
    trail: Trail,
    numeric_count: usize,
}

impl ConflictSets {
    pub fn new(learning: Learning) -> Self {
        let simplex = Arithmetic::new(&Options { bound_propagation: false, ..Options::default() });
        let probe = Probe { simplex, trail: Trail::default(), numeric_count: 0 };
        Self { learning, triggers: FxHashMap::default(), probe }
    }

    pub fn note_variables(&mut self, sorts: &[Sort]) {
        if self.learning == Learning::Best {
            for &sort in sorts[self.probe.numeric_count..].iter() {
                self.probe.simplex.add_variable(sort);
            }
            self.probe.numeric_count = sorts.len();
        }
    }

    pub fn note_atom(&mut self, literal: Lit, inequality: &Constraint<NumVar>) {
        self.triggers.insert(literal, (self.learning == Learning::Best).then(|| self.probe.atom(inequality)));
    }

    /// Replaces the clause of the simplex's conflict set by that of the set that is asked for, and
    /// returns the ticks that took.
    pub fn choose(&mut self, trail: &Trail, clause: &mut Vec<Lit>) -> u64 {
        let Self { triggers, probe, .. } = self;
        let active = trail.literals().iter().filter_map(|literal| Some((*literal, *triggers.get(literal)?)));
        let before = probe.simplex.statistics().ticks;
        match self.learning {
            Learning::None | Learning::Minimal => return 0,
            Learning::Global => {
                // A bound from a split on an integer has no trigger, but shares the blame.
                clause.retain(|&literal| !triggers.contains_key(&!literal));
                clause.extend(active.map(|(literal, _)| !literal));
            }
            Learning::Best => {
                let (own, copies): (Vec<Lit>, Vec<Lit>) =
                    active.filter_map(|(own, copy)| Some((own, copy?))).unzip();
                if let Some(best) =
                    best_conflict_set(own.len(), |subset| probe.minimal_conflict_set(&copies, subset))
                {
                    *clause = best.into_iter().map(|rank| !own[rank]).collect();
                }
            }
        }
        trail.literals().len() as u64 + probe.simplex.statistics().ticks - before
    }
}

impl Probe {
    fn atom(&mut self, inequality: &Constraint<NumVar>) -> Lit {
        let fresh = Var(self.trail.variable_count() as u32);
        let literal = self.simplex.atom(inequality, fresh);
        if literal.var() == fresh {
            self.trail.add_variable();
        }
        literal
    }

    /// Among the `literals` at the positions in `subset`, those of a minimal conflict set.
    fn minimal_conflict_set(&mut self, literals: &[Lit], subset: &[usize]) -> Option<Vec<usize>> {
        self.trail.open_level();
        for &rank in subset.iter() {
            self.trail.assign(literals[rank], Reason::Decision);
        }
        let mut clause = Vec::new();
        let check = self.simplex.propagate(&mut self.trail, &mut clause, u64::MAX);
        self.trail.backtrack(0);
        self.simplex.backtrack(0);
        let blamed = subset.iter().copied().filter(|&rank| clause.contains(&!literals[rank]));
        matches!(check, Check::Conflict).then(|| blamed.collect())
    }
}

/// Figure 6. Constraints are numbered from the best, 0, and `minimal_conflict_set` keeps their order.
/// The result is the minimal conflict set whose worst member is best, with ties broken by the next worst.
///
/// The figure assumes that the last constraint is in every conflict set. With delayed commitment several
/// arrive at once, so here the worst member is put to the test like the others.
fn best_conflict_set(
    count: usize,
    mut minimal_conflict_set: impl FnMut(&[usize]) -> Option<Vec<usize>>,
) -> Option<Vec<usize>> {
    let mut best = minimal_conflict_set(&(0..count).collect::<Vec<_>>())?;
    // The last `settled` members of `best` are known to be those of the result.
    let mut settled = 0;
    while let Some(at) = best.len().checked_sub(settled + 1) {
        let without: Vec<usize> = (0..best[at]).chain(best[at + 1..].iter().copied()).collect();
        match minimal_conflict_set(&without) {
            Some(better) => best = better,
            None => settled += 1,
        }
    }
    Some(best)
}
