//! Unit propagation. Binary clauses go first: they are cheap to visit and give short reasons.

use super::clauses::Watch;
use super::{Cdcl, Reason};
use crate::lcnf::Lit;

impl Cdcl {
    /// Assigns all that the clauses imply. Returns false, with the clause in `conflict`, if one fails.
    pub fn propagate(&mut self) -> bool {
        loop {
            while let Some(&literal) = self.trail.literals().get(self.trail.binary_head) {
                self.trail.binary_head += 1;
                if !self.propagate_binaries(!literal) {
                    return false;
                }
            }
            let Some(&literal) = self.trail.literals().get(self.trail.long_head) else { return true };
            self.trail.long_head += 1;
            if !self.propagate_watches(!literal) {
                return false;
            }
        }
    }

    /// Visits the clauses of the next literal only. `None` if there is none left.
    pub(super) fn propagate_one_literal(&mut self) -> Option<bool> {
        let falsified = !*self.trail.literals().get(self.trail.long_head)?;
        self.trail.long_head += 1;
        self.trail.binary_head = self.trail.long_head;
        Some(self.propagate_binaries(falsified) && self.propagate_watches(falsified))
    }

    #[inline]
    fn propagate_binaries(&mut self, falsified: Lit) -> bool {
        let implied = self.clauses.binaries.get(falsified);
        self.statistics.propagations += 1;
        self.statistics.ticks += 2 + implied.len() as u64 / 4;
        for &other in implied {
            match self.trail.sign(other) {
                0 => self.trail.assign(other, Reason::Binary(falsified)),
                1.. => {}
                _ => {
                    self.conflict.clear();
                    self.conflict.extend([falsified, other]);
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn propagate_watches(&mut self, falsified: Lit) -> bool {
        let (trail, watches, arena) = (&mut self.trail, &mut self.clauses.watches, &mut self.clauses.arena);
        let range = watches.range(falsified);
        let mut kept = range.start;
        let mut ticks = range.len() / 4;
        let mut is_consistent = true;
        for at in range.clone() {
            let watch = watches.items[at];
            watches.items[kept] = watch;
            kept += 1;
            if trail.is_true(watch.blocker) {
                continue;
            }
            ticks += 2;
            let (resume, literals) = arena.open(watch.clause);
            let other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
            let other_sign = trail.sign(other);
            if other_sign > 0 {
                watches.items[kept - 1].blocker = other;
                continue;
            }
            let middle = *resume as usize;
            let is_open = |&literal: &Lit| !trail.is_false(literal);
            let found = literals[middle..].iter().position(is_open).map(|offset| middle + offset);
            if let Some(position) = found.or_else(|| Some(2 + literals[2..middle].iter().position(is_open)?))
            {
                *resume = position as u32;
                let replacement = literals[position];
                if trail.is_true(replacement) {
                    watches.items[kept - 1].blocker = replacement;
                } else {
                    (literals[0], literals[1], literals[position]) = (other, replacement, falsified);
                    watches.push(replacement, Watch { blocker: other, clause: watch.clause });
                    kept -= 1;
                }
            } else if other_sign == 0 {
                trail.assign(other, Reason::Clause(watch.clause));
            } else {
                self.conflict.clear();
                self.conflict.extend_from_slice(literals);
                arena.set(watch.clause, super::clauses::Flag::Used, true);
                watches.items.copy_within(at + 1..range.end, kept);
                kept += range.end - at - 1;
                is_consistent = false;
                break;
            }
        }
        watches.truncate(falsified, kept - range.start);
        self.statistics.ticks += ticks as u64;
        is_consistent
    }
}
