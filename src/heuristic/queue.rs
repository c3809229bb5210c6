//! The queue of Dijkstra's algorithm, whose costs never fall below the last one taken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::relaxed_task::Need;

/// Costs below this get a bucket each, if they are whole.
const BUCKETS: usize = 1024;

#[derive(Default)]
pub struct Queue {
    /// Empty unless all costs are whole numbers.
    buckets: Vec<Vec<Need>>,
    lowest: usize,
    end: usize,
    /// The bits of a non-negative float order as the float does.
    heap: BinaryHeap<Reverse<(u32, Need)>>,
}

impl Queue {
    pub fn for_whole_costs() -> Self {
        Self { buckets: vec![Vec::new(); BUCKETS], ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.buckets[self.lowest.min(self.end)..self.end].iter_mut().for_each(Vec::clear);
        (self.lowest, self.end) = (0, 0);
        self.heap.clear();
    }

    #[inline]
    pub fn push(&mut self, cost: f32, item: Need) {
        let index = cost as u32 as usize;
        match self.buckets.get_mut(index) {
            Some(bucket) => {
                bucket.push(item);
                self.end = self.end.max(index + 1);
            }
            None => self.heap.push(Reverse((cost.to_bits(), item))),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f32, Need)> {
        while self.lowest < self.end {
            match self.buckets[self.lowest].pop() {
                Some(item) => return Some((self.lowest as u32 as f32, item)),
                None => self.lowest += 1,
            }
        }
        self.heap.pop().map(|Reverse((bits, item))| (f32::from_bits(bits), item))
    }
}
