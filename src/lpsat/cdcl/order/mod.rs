//! Which variable to decide next: one that took part in recent conflicts.
//!
//! The focused mode moves such variables to the front of a queue, which is quick and forgets
//! quickly. The stable mode ranks them by VSIDS scores in a heap.

mod heap;
mod queue;

use heap::Heap;
use queue::Queue;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Trail;
use crate::lcnf::Var;

#[derive(Clone)]
pub struct Order {
    heap: Heap,
    queue: Queue,
    uses_heap: bool,
    /// Whether the search must assign the variable.
    is_enabled: Vec<bool>,
    noise: Option<Xoshiro256PlusPlus>,
}

impl Order {
    pub fn new(seed: u64) -> Self {
        let noise = (seed != 0).then(|| Xoshiro256PlusPlus::seed_from_u64(seed));
        Self {
            heap: Heap::default(),
            queue: Queue::default(),
            uses_heap: false,
            is_enabled: Vec::new(),
            noise,
        }
    }

    pub fn add_variable(&mut self) {
        let noise = self.noise.as_mut().map_or(0.0, |noise| noise.random::<f64>());
        // The queue starts with the last variables and the heap with the first, so each mode is a fresh start.
        self.heap.add_variable(noise * 1e-3 - self.is_enabled.len() as f64 * 1e-12);
        self.queue.add_variable();
        self.is_enabled.push(false);
    }

    /// From now on the search must assign `variable`.
    pub fn enable(&mut self, variable: Var) {
        if !std::mem::replace(&mut self.is_enabled[variable.index()], true) {
            self.queue.enqueue(variable);
            if let Some(noise) = &mut self.noise
                && let earlier = Var(noise.random_range(0..=variable.0))
                && self.is_enabled[earlier.index()]
            {
                self.queue.move_to_front(earlier);
            }
            self.queue.rewind();
            self.reinsert(variable);
        }
    }

    pub fn is_enabled(&self, variable: Var) -> bool {
        self.is_enabled[variable.index()]
    }

    pub fn uses_scores(&self) -> bool {
        self.uses_heap
    }

    /// The variable's score, where a part in the very last conflict counts 1.
    pub fn recent_conflicts(&self, variable: Var) -> f64 {
        self.heap.score(variable) / self.heap.increment
    }

    pub fn activity(&self, variable: Var) -> f64 {
        if self.uses_heap { self.heap.score(variable) } else { self.queue.stamp(variable) as f64 }
    }

    /// Notes that `variable` is unassigned again.
    #[inline]
    pub fn reinsert(&mut self, variable: Var) {
        if !self.uses_heap {
            self.queue.note_unassigned(variable);
        } else if self.is_enabled[variable.index()] {
            self.heap.insert(variable);
        }
    }

    /// Favours the variables of a conflict, which are all assigned.
    pub fn bump(&mut self, variables: &mut [Var]) {
        if self.uses_heap {
            for &variable in variables.iter() {
                self.heap.bump(variable);
            }
            self.heap.decay();
        } else {
            variables.sort_unstable_by_key(|&variable| self.queue.stamp(variable));
            for &variable in variables.iter().filter(|variable| self.is_enabled[variable.index()]) {
                self.queue.move_to_front(variable);
            }
        }
    }

    /// The best unassigned variable.
    #[inline]
    pub fn next(&mut self, trail: &Trail, ticks: &mut u64) -> Option<Var> {
        let is_free = |variable: Var| trail.value(variable.positive()).is_none();
        if self.uses_heap { self.heap.best(is_free, ticks) } else { self.queue.best(is_free, ticks) }
    }

    /// Makes the queue forget all conflicts: it runs down from just below `last`, and wraps round to it.
    pub fn requeue_from(&mut self, last: Var) {
        for variable in (last.0..self.is_enabled.len() as u32).chain(0..last.0).map(Var) {
            if self.is_enabled(variable) {
                self.queue.move_to_front(variable);
            }
        }
        self.queue.rewind();
    }

    pub fn switch(&mut self, uses_heap: bool) {
        self.uses_heap = uses_heap;
        self.queue.rewind();
        for variable in 0..self.is_enabled.len() as u32 {
            self.reinsert(Var(variable));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requeueing_forgets_conflicts_and_keeps_every_enabled_variable() {
        let (mut order, mut trail) = (Order::new(0), Trail::default());
        for variable in (0..7).map(Var) {
            trail.add_variable();
            order.add_variable();
            if variable != Var(5) {
                order.enable(variable);
            }
        }
        order.bump(&mut [Var(1), Var(6)]);
        order.requeue_from(Var(4));
        let mut decided = Vec::new();
        while let Some(variable) = order.next(&trail, &mut 0) {
            trail.decide(variable.positive());
            decided.push(variable.0);
        }
        assert_eq!(decided, [3, 2, 1, 6, 4]);
    }
}
