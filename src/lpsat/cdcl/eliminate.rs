//! Bounded variable elimination (Eén and Biere, 2005): a variable goes if that makes for no more clauses.
//!
//! It spares the atoms, and whatever a later clause or assumption could name. An eliminated variable is in no
//! clause, and is fixed at the root so that the search passes it by. Its true value is worked out for each solution.

use super::clauses::{ClauseRef, Flag, Kind};
use super::eliminated::Clause;
use super::lists::Lists;
use super::{Cdcl, Reason};
use crate::lcnf::{Lit, Var};
use crate::lpsat::theory::Theory;

/// Elimination waits until the search has cost so many times the size of the clauses, and has met so many
/// conflicts, so easy formulas never pay.
const PATIENCE: u64 = 12;
const LEAST_CONFLICTS: u64 = 200;
const MOST_PAIRS: usize = 400;
const LONGEST_RESOLVENT: usize = 24;
/// A longer list is not searched for a binary clause that is about to be added.
const LONGEST_SCAN: usize = 200;

/// One pass over the candidates. Within it, the root assigns just the eliminated variables and those in no clause.
struct Pass<'c> {
    cdcl: &'c mut Cdcl,
    /// The long original clauses, by literal; some may be deleted.
    occurrences: Lists<ClauseRef>,
    units: Vec<Lit>,
    is_in_unit: Vec<bool>,
}

impl Cdcl {
    /// Promises that no clause or assumption will name these variables from now on. None may be an atom.
    pub fn allow_elimination(&mut self, candidates: Vec<Var>) {
        let size = (self.clauses.arena.words() + self.clauses.binaries.items.len()) as u64;
        (self.elimination.candidates, self.elimination.due) =
            (candidates, self.statistics.ticks + PATIENCE * size);
    }

    pub(super) fn eliminating(&self, now: u64) -> bool {
        !self.elimination.candidates.is_empty()
            && now >= self.elimination.due
            && self.statistics.conflicts > LEAST_CONFLICTS
    }

    pub fn eliminate(&mut self, now: u64, theory: &mut dyn Theory) {
        self.backtrack(0, theory);
        self.elimination.due = now * 5;
        self.is_refuted |= !self.propagate();
        if self.is_refuted {
            return;
        }
        let trail = &self.trail;
        self.clauses.collect_garbage(|literal| trail.value(literal));
        let mut candidates = std::mem::take(&mut self.elimination.candidates);
        let mut pass = Pass::new(self);
        for _ in 0..2 {
            candidates.retain(|&variable| pass.is_open(variable.positive()));
            candidates.sort_by_cached_key(|variable| {
                pass.count(variable.positive()) * pass.count(!variable.positive())
            });
            for &variable in candidates.iter() {
                pass.try_to_eliminate(variable);
            }
        }
        pass.finish();
        self.elimination.candidates = candidates;
    }
}

impl<'c> Pass<'c> {
    fn new(cdcl: &'c mut Cdcl) -> Self {
        let (count, mut occurrences) = (cdcl.trail.variable_count(), Lists::default());
        for _ in 0..count {
            occurrences.add_variable();
        }
        let arena = &cdcl.clauses.arena;
        for clause in arena.clauses().filter(|&clause| !arena.has(clause, Flag::Learnt)) {
            for &literal in arena.literals(clause).iter() {
                occurrences.push(literal, clause);
            }
        }
        cdcl.statistics.ticks += 2 * (arena.words() + cdcl.clauses.binaries.items.len()) as u64;
        Self { cdcl, occurrences, units: Vec::new(), is_in_unit: vec![false; count] }
    }

    fn is_open(&self, literal: Lit) -> bool {
        self.cdcl.trail.value(literal).is_none()
    }

    /// Of the literal's clauses, or more.
    fn count(&self, literal: Lit) -> usize {
        self.occurrences.get(literal).len() + self.cdcl.clauses.binaries.get(literal).len()
    }

    fn partners(&self, literal: Lit) -> impl Iterator<Item = &Lit> {
        self.cdcl.clauses.binaries.get(literal).iter().filter(|&&other| self.is_open(other))
    }

    /// The literal's clauses, each without it.
    fn rests(&self, literal: Lit) -> Vec<Clause> {
        let arena = &self.cdcl.clauses.arena;
        let long = self.occurrences.get(literal).iter().filter(|&&clause| !arena.has(clause, Flag::Deleted));
        let rest =
            |&clause| arena.literals(clause).iter().copied().filter(|&other| other != literal).collect();
        self.partners(literal).map(|&other| Clause::from_slice(&[other])).chain(long.map(rest)).collect()
    }

    fn has_binary(&self, one: Lit, other: Lit) -> bool {
        let [first, second] = [one, other].map(|literal| self.cdcl.clauses.binaries.get(literal));
        let (list, wanted) = if first.len() <= second.len() { (first, other) } else { (second, one) };
        list.len() <= LONGEST_SCAN && list.contains(&wanted)
    }

    fn try_to_eliminate(&mut self, variable: Var) -> Option<()> {
        let literal = variable.positive();
        let is_small = self.count(literal) * self.count(!literal) <= 4 * MOST_PAIRS;
        if !is_small || self.is_in_unit[variable.index()] {
            return None;
        }
        let (positives, negatives) = (self.rests(literal), self.rests(!literal));
        if positives.len() * negatives.len() > MOST_PAIRS {
            return None;
        }
        let mut resolvents = Vec::<Clause>::new();
        for (one, other) in itertools::iproduct!(&positives, &negatives) {
            self.cdcl.statistics.ticks += (one.len() + other.len()) as u64;
            if one.len() + other.len() > LONGEST_RESOLVENT {
                return None;
            }
            let mut resolvent: Clause = one.iter().chain(other).copied().collect();
            resolvent.sort_unstable();
            resolvent.dedup();
            let is_known = matches!(resolvent[..], [first, second] if self.has_binary(first, second));
            if !is_known && resolvent.windows(2).all(|pair| pair[0] != !pair[1]) {
                if resolvents.len() >= positives.len() + negatives.len() {
                    return None;
                }
                resolvents.push(resolvent);
            }
        }
        for resolvent in resolvents.iter() {
            self.add(resolvent);
        }
        let Cdcl { clauses, trail, elimination, .. } = self.cdcl;
        for &clause in [literal, !literal].iter().flat_map(|&either| self.occurrences.get(either)) {
            clauses.arena.set(clause, Flag::Deleted, true);
        }
        trail.assign(!literal, Reason::Decision);
        elimination.removed.extend(positives.into_iter().map(|rest| (literal, rest)));
        Some(())
    }

    fn add(&mut self, clause: &[Lit]) {
        match *clause {
            [unit] => {
                self.units.push(unit);
                self.is_in_unit[unit.var().index()] = true;
            }
            [first, second] if self.has_binary(first, second) => {}
            _ => {
                if let Reason::Clause(added) = self.cdcl.clauses.add(clause, Kind::Original) {
                    for &literal in clause.iter() {
                        self.occurrences.push(literal, added);
                    }
                }
            }
        }
    }

    fn finish(self) {
        let Cdcl { clauses, trail, .. } = self.cdcl;
        let is_open = |literal: Lit| trail.value(literal).is_none();
        for &clause in &clauses.learnt {
            let is_outdated = !clauses.arena.literals(clause).iter().copied().all(is_open);
            clauses.arena.set(clause, Flag::Deleted, is_outdated);
        }
        clauses.binaries.compact(|first, &second| is_open(first) && is_open(second));
        clauses.collect_garbage(|_| None);
        for unit in self.units.into_iter() {
            self.cdcl.add_clause(&mut vec![unit]);
        }
    }
}
