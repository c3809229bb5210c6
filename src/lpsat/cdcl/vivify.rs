//! Vivification: shortens a learnt clause by falsifying its literals one by one until propagation
//! shows that the rest are not needed.

use std::cmp::Reverse;

use itertools::Itertools;

use super::clauses::{ClauseRef, Flag, Kind};
use super::reduce::MIDDLE_GLUE;
use super::{Cdcl, Reason};
use crate::lcnf::Lit;
use crate::lpsat::theory::Theory;

impl Cdcl {
    /// Starts and ends at the root level, fully propagated.
    pub(super) fn vivify(&mut self, ticks: u64, theory: &mut dyn Theory) {
        let deadline = self.statistics.ticks + ticks;
        for (literals, clause) in self.vivification_candidates() {
            if self.is_refuted || self.statistics.ticks > deadline {
                break;
            }
            self.clauses.arena.set(clause, Flag::Vivified, true);
            let Some(mut shorter) = self.shorten(&literals, theory) else { continue };
            self.unwind(0);
            self.clauses.arena.set(clause, Flag::Deleted, true);
            let glue = self.clauses.arena.glue(clause).min(shorter.len() as u32);
            if shorter.len() <= 2 {
                self.add_clause(&mut shorter);
            } else if let Reason::Clause(added) = self.clauses.add(&shorter, Kind::Learnt { glue }) {
                self.clauses.arena.set(added, Flag::Vivified, true);
            }
        }
        self.unwind(0);
    }

    /// Frequent literals go first and like clauses together, so that neighbours share decisions.
    fn vivification_candidates(&self) -> Vec<(Vec<Lit>, ClauseRef)> {
        let arena = &self.clauses.arena;
        let is_candidate = |&&clause: &&ClauseRef| {
            arena.glue(clause) <= MIDDLE_GLUE
                && !arena.has(clause, Flag::Deleted)
                && !arena.has(clause, Flag::Vivified)
        };
        let clauses = self.clauses.learnt.iter().filter(is_candidate).copied().collect_vec();
        let mut occurrences = vec![0u32; 2 * self.trail.variable_count()];
        for literal in clauses.iter().flat_map(|&clause| arena.literals(clause)) {
            occurrences[literal.index()] += 1;
        }
        let rank = |literal: &Lit| (Reverse(occurrences[literal.index()]), *literal);
        let sorted =
            |clause| (arena.literals(clause).iter().copied().sorted_by_key(rank).collect_vec(), clause);
        let mut candidates = clauses.into_iter().map(sorted).collect_vec();
        candidates.sort_by(|a, b| a.0.iter().map(rank).cmp(b.0.iter().map(rank)));
        candidates
    }

    /// A proper subset of `literals` that the clauses imply, none of it assigned at the root.
    fn shorten(&mut self, literals: &[Lit], theory: &mut dyn Theory) -> Option<Vec<Lit>> {
        let mut level = 0;
        for &literal in literals {
            if self.trail.is_false(literal) && self.trail.level_of(literal.var()) <= level {
                continue;
            }
            if self.trail.above(level).first() == Some(&!literal) {
                level += 1;
                continue;
            }
            self.unwind(level);
            let subset = if self.trail.is_true(literal) {
                let decisions = self.decisions_behind(&[!literal], theory);
                if decisions.is_empty() {
                    return None;
                }
                decisions.into_iter().map(|decision| !decision).chain([literal]).collect_vec()
            } else {
                self.trail.decide(!literal);
                level += 1;
                if self.propagate() {
                    continue;
                }
                let decisions = self.decisions_behind(&self.conflict.clone(), theory);
                self.unwind(level - 1);
                decisions.into_iter().map(|decision| !decision).collect_vec()
            };
            return (subset.len() < literals.len()).then_some(subset);
        }
        None
    }
}
