//! Variable move-to-front: a doubly linked list, ordered by the time of the last move.

use crate::lcnf::Var;

/// The constant variable stands at the back for good, so the list is never empty.
const BACK: Var = Var(0);

#[derive(Clone, Copy)]
struct Link {
    older: Var,
    newer: Var,
    /// 0 for a variable that is not in the list.
    stamp: u64,
}

#[derive(Clone)]
pub struct Queue {
    links: Vec<Link>,
    front: Var,
    /// Every variable in front of this one is assigned.
    cursor: Var,
    clock: u64,
}

impl Default for Queue {
    fn default() -> Self {
        Self { links: Vec::new(), front: BACK, cursor: BACK, clock: 0 }
    }
}

impl Queue {
    pub fn add_variable(&mut self) {
        self.links.push(Link { older: BACK, newer: BACK, stamp: 0 });
    }

    #[inline]
    pub fn stamp(&self, variable: Var) -> u64 {
        self.links[variable.index()].stamp
    }

    pub fn enqueue(&mut self, variable: Var) {
        if variable != BACK {
            self.clock += 1;
            self.links[self.front.index()].newer = variable;
            self.links[variable.index()] = Link { older: self.front, newer: BACK, stamp: self.clock };
            self.front = variable;
        }
    }

    pub fn move_to_front(&mut self, variable: Var) {
        if variable != self.front && variable != BACK {
            let Link { older, newer, .. } = self.links[variable.index()];
            self.links[older.index()].newer = newer;
            self.links[newer.index()].older = older;
            if self.cursor == variable {
                self.cursor = older;
            }
            self.enqueue(variable);
        }
    }

    pub fn rewind(&mut self) {
        self.cursor = self.front;
    }

    #[inline]
    pub fn note_unassigned(&mut self, variable: Var) {
        if self.stamp(variable) > self.stamp(self.cursor) {
            self.cursor = variable;
        }
    }

    pub fn best(&mut self, is_free: impl Fn(Var) -> bool, ticks: &mut u64) -> Option<Var> {
        let mut skipped = 0;
        while self.cursor != BACK && !is_free(self.cursor) {
            self.cursor = self.links[self.cursor.index()].older;
            skipped += 1;
        }
        *ticks += skipped / 2;
        (self.cursor != BACK).then_some(self.cursor)
    }
}
