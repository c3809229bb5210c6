//! Forgets learnt clauses that have not earned their place, in three tiers by glue.

use std::cmp::Reverse;

use super::Cdcl;
use super::clauses::Flag;
use crate::lpsat::theory::Theory;

/// Clauses of at most this glue are kept for good. Both tiers are CaDiCaL's.
pub const CORE_GLUE: u32 = 2;
/// Clauses of at most this glue survive one idle interval.
pub const MIDDLE_GLUE: u32 = 6;
/// In conflicts; it grows with the square root of the number of reductions, as Kissat's does.
const INTERVAL: f64 = 1000.0;

impl Cdcl {
    pub(super) fn reducing(&self) -> bool {
        let elapsed = (self.statistics.conflicts - self.reductions.last_conflicts) as f64;
        elapsed * elapsed >= INTERVAL * INTERVAL * (self.reductions.count + 1) as f64
    }

    /// Works at the root level, where no clause is needed as a reason.
    pub(super) fn reduce(&mut self, theory: &mut dyn Theory) {
        self.backtrack(0, theory);
        self.is_refuted = !self.propagate();
        self.delete_idle_clauses();
        self.vivify((self.statistics.ticks - self.reductions.last_ticks) / 8, theory);
        if self.is_refuted {
            return;
        }
        let trail = &self.trail;
        self.clauses.collect_garbage(|literal| trail.value(literal));
        if trail.literals().len() > self.reductions.last_root_size + trail.variable_count() / 100 {
            self.reductions.last_root_size = trail.literals().len();
            self.clauses.binaries.compact(|first, &second| !trail.is_true(first) && !trail.is_true(second));
        }
        self.statistics.ticks += (self.clauses.arena.words() / 2 + trail.variable_count()) as u64;
        self.reductions.count += 1;
        self.reductions.last_conflicts = self.statistics.conflicts;
        self.reductions.last_ticks = self.statistics.ticks;
    }

    fn delete_idle_clauses(&mut self) {
        let arena = &mut self.clauses.arena;
        let mut idle = Vec::new();
        for &clause in &self.clauses.learnt {
            let (is_used, glue) = (arena.has(clause, Flag::Used), arena.glue(clause));
            let is_spared = glue <= MIDDLE_GLUE && (is_used || arena.has(clause, Flag::UsedBefore));
            if glue > CORE_GLUE && !is_spared {
                idle.push((is_used, Reverse(glue), Reverse(arena.literals(clause).len()), clause));
            }
            arena.set(clause, Flag::UsedBefore, is_used);
            arena.set(clause, Flag::Used, false);
        }
        idle.sort_unstable();
        for entry in &idle[..idle.len() * 3 / 4] {
            arena.set(entry.3, Flag::Deleted, true);
        }
    }
}
