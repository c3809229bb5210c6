//! The clause store: long clauses in one arena, binary clauses only as implications.
//!
//! A long clause is watched by its first two literals. In the arena it follows a header of three
//! words: its length, its flags and glue, and where the last search for a new watch ended.

use super::Reason;
use super::lists::Lists;
pub use super::trail::ClauseRef;
use crate::lcnf::Lit;

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause; while it is true the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Original,
    /// The glue is the number of decision levels in the clause.
    Learnt {
        glue: u32,
    },
}

const HEADER: usize = 3;

#[derive(Clone, Copy)]
pub enum Flag {
    Learnt = 1,
    Deleted = 2,
    Vivified = 4,
    /// Took part in a conflict since the last reduction.
    Used = 8,
    /// Took part in a conflict between the last two reductions.
    UsedBefore = 16,
}
const GLUE_SHIFT: u32 = 5;

#[derive(Clone, Default)]
pub struct Arena(Vec<Lit>);

impl Arena {
    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let at = clause.0 as usize;
        &self.0[at + HEADER..at + HEADER + self.0[at].index()]
    }

    /// The position of the last watch search, and the literals.
    #[inline]
    pub fn open(&mut self, clause: ClauseRef) -> (&mut u32, &mut [Lit]) {
        let at = clause.0 as usize;
        let length = self.0[at].index();
        let (header, literals) = self.0[at..at + HEADER + length].split_at_mut(HEADER);
        (&mut header[2].0, literals)
    }

    #[inline]
    pub fn has(&self, clause: ClauseRef, flag: Flag) -> bool {
        self.0[clause.0 as usize + 1].0 & flag as u32 != 0
    }

    #[inline]
    pub fn set(&mut self, clause: ClauseRef, flag: Flag, on: bool) {
        let word = &mut self.0[clause.0 as usize + 1].0;
        *word = if on { *word | flag as u32 } else { *word & !(flag as u32) };
    }

    #[inline]
    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.0[clause.0 as usize + 1].0 >> GLUE_SHIFT
    }

    pub fn set_glue(&mut self, clause: ClauseRef, glue: u32) {
        let word = &mut self.0[clause.0 as usize + 1].0;
        *word = *word & ((1 << GLUE_SHIFT) - 1) | glue.min(u32::MAX >> GLUE_SHIFT) << GLUE_SHIFT;
    }

    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |start: usize| (start < self.0.len()).then_some(ClauseRef(start as u32));
        std::iter::successors(at(0), move |&last| at(last.0 as usize + HEADER + self.literals(last).len()))
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    fn push(&mut self, literals: &[Lit]) -> ClauseRef {
        let clause = ClauseRef(u32::try_from(self.0.len()).expect("the clauses outgrew 32-bit references"));
        self.0.extend([Lit(literals.len() as u32), Lit(0), Lit(2)]);
        self.0.extend_from_slice(literals);
        clause
    }
}

#[derive(Clone, Default)]
pub struct Clauses {
    pub arena: Arena,
    /// For each literal, the literals that must hold when it is false.
    pub binaries: Lists<Lit>,
    /// For each literal, the long clauses to visit when it becomes false.
    pub watches: Lists<Watch>,
    pub learnt: Vec<ClauseRef>,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.binaries.add_variable();
        self.watches.add_variable();
    }

    /// Stores a clause of two or more literals, and returns it as a reason for its first literal.
    pub fn add(&mut self, literals: &[Lit], kind: Kind) -> Reason {
        if let [first, second] = *literals {
            self.binaries.push(first, second);
            self.binaries.push(second, first);
            return Reason::Binary(second);
        }
        let clause = self.arena.push(literals);
        if let Kind::Learnt { glue } = kind {
            self.arena.set(clause, Flag::Learnt, true);
            self.arena.set(clause, Flag::Used, true);
            self.arena.set_glue(clause, glue);
            self.learnt.push(clause);
        }
        self.watch(clause);
        Reason::Clause(clause)
    }

    fn watch(&mut self, clause: ClauseRef) {
        let literals = self.arena.literals(clause);
        self.watches.push(literals[0], Watch { blocker: literals[1], clause });
        self.watches.push(literals[1], Watch { blocker: literals[0], clause });
    }

    /// Drops deleted and satisfied clauses and false literals. `value` is the root assignment,
    /// fully propagated. Every [`ClauseRef`] from before becomes invalid.
    pub fn collect_garbage(&mut self, value: impl Fn(Lit) -> Option<bool>) {
        self.watches.clear();
        self.learnt.clear();
        let (mut read, mut write) = (0, 0);
        while read < self.arena.0.len() {
            let clause = ClauseRef(read as u32);
            let body = read + HEADER..read + HEADER + self.arena.literals(clause).len();
            let flags = self.arena.0[read + 1];
            read = body.end;
            let is_satisfied =
                || self.arena.literals(clause).iter().any(|&literal| value(literal) == Some(true));
            if self.arena.has(clause, Flag::Deleted) || is_satisfied() {
                continue;
            }
            let (words, mut end) = (&mut self.arena.0, write + HEADER);
            for at in body {
                words[end] = words[at];
                end += usize::from(value(words[at]).is_none());
            }
            if let [first, second] = words[write + HEADER..end] {
                self.add(&[first, second], Kind::Original);
                continue;
            }
            words[write..write + HEADER].copy_from_slice(&[
                Lit((end - write - HEADER) as u32),
                flags,
                Lit(2),
            ]);
            let moved = ClauseRef(write as u32);
            if self.arena.has(moved, Flag::Learnt) {
                self.learnt.push(moved);
            }
            self.watch(moved);
            write = end;
        }
        self.arena.0.truncate(write);
    }
}
