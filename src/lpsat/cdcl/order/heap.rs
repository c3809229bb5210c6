//! VSIDS: a binary max-heap of variables by exponentially fading conflict scores.

use crate::lcnf::Var;

const ABSENT: u32 = u32::MAX;
/// The decay and the limit of the scores are CaDiCaL's.
const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e150;

/// It holds every unassigned variable, and drops assigned ones only when they reach the top.
#[derive(Clone)]
pub struct Heap {
    scores: Vec<f64>,
    positions: Vec<u32>,
    entries: Vec<Var>,
    /// Grows after each conflict, which is the same as fading every score.
    pub increment: f64,
}

impl Default for Heap {
    fn default() -> Self {
        Self { scores: Vec::new(), positions: Vec::new(), entries: Vec::new(), increment: 1.0 }
    }
}

impl Heap {
    pub fn add_variable(&mut self, score: f64) {
        self.scores.push(score);
        self.positions.push(ABSENT);
    }

    #[inline]
    pub fn score(&self, variable: Var) -> f64 {
        self.scores[variable.index()]
    }

    #[inline]
    pub fn insert(&mut self, variable: Var) {
        if self.positions[variable.index()] == ABSENT {
            self.entries.push(variable);
            self.sift_up(self.entries.len() - 1, variable);
        }
    }

    pub fn bump(&mut self, variable: Var) {
        self.scores[variable.index()] += self.increment;
        match self.positions[variable.index()] {
            ABSENT => {}
            position => self.sift_up(position as usize, variable),
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            for score in self.scores.iter_mut() {
                *score /= RESCALE_ABOVE;
            }
            self.increment /= RESCALE_ABOVE;
        }
    }

    pub fn best(&mut self, is_free: impl Fn(Var) -> bool, ticks: &mut u64) -> Option<Var> {
        loop {
            let top = *self.entries.first()?;
            if is_free(top) {
                return Some(top);
            }
            *ticks += 5;
            self.positions[top.index()] = ABSENT;
            let last = self.entries.pop()?;
            if last != top {
                self.sift_down(last);
            }
        }
    }

    #[inline]
    fn place(&mut self, position: usize, variable: Var) {
        self.entries[position] = variable;
        self.positions[variable.index()] = position as u32;
    }

    fn sift_up(&mut self, mut position: usize, variable: Var) {
        let score = self.score(variable);
        while position > 0 && self.score(self.entries[(position - 1) / 2]) < score {
            self.place(position, self.entries[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, variable);
    }

    /// Puts `variable` in place of the top.
    fn sift_down(&mut self, variable: Var) {
        let (score, mut position) = (self.score(variable), 0);
        while let Some(&left) = self.entries.get(2 * position + 1) {
            let right = self.entries.get(2 * position + 2);
            let child = 2 * position
                + 1
                + usize::from(right.is_some_and(|&right| self.score(right) > self.score(left)));
            if self.score(self.entries[child]) <= score {
                break;
            }
            self.place(position, self.entries[child]);
            position = child;
        }
        self.place(position, variable);
    }
}
