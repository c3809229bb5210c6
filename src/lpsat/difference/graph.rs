//! The distance graph of the asserted differences, with incremental negative-cycle detection.
//!
//! Invariant: the potential satisfies every edge, so it is a solution. A new edge is accommodated by
//! raising its source, and then what that pushes, the greatest rise first (Cotton and Maler, 2006).
//! If the push comes round to the edge's target, the edges on the way form a negative cycle.
//! Removing an edge leaves the potential as it is.

use std::collections::BinaryHeap;

use crate::lcnf::{Edge, Grid, Lit};

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
pub struct Arc {
    pub weight: i64,
    pub other: u32,
    pub literal: Lit,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Outgoing,
    Incoming,
}

impl Direction {
    pub fn reversed(self) -> Self {
        DIRECTIONS[1 - self as usize]
    }

    /// The end of `edge` from which it leads in this direction, and the other end.
    pub fn ends(self, edge: Edge) -> (u32, u32) {
        match self {
            Self::Outgoing => (edge.from, edge.to),
            Self::Incoming => (edge.to, edge.from),
        }
    }
}

pub const DIRECTIONS: [Direction; 2] = [Direction::Outgoing, Direction::Incoming];

/// A stack of arcs for each node and direction.
#[derive(Default)]
pub struct Adjacency(Vec<[Vec<Arc>; 2]>);

impl Adjacency {
    pub fn new(nodes: usize) -> Self {
        Self(vec![Default::default(); nodes])
    }

    #[inline]
    pub fn arcs(&self, node: u32, direction: Direction) -> &[Arc] {
        &self.0[node as usize][direction as usize]
    }

    pub fn push(&mut self, edge: Edge, literal: Lit) {
        for direction in DIRECTIONS {
            let (node, other) = direction.ends(edge);
            self.0[node as usize][direction as usize].push(Arc { weight: edge.weight, other, literal });
        }
    }

    /// Removes the edge that was pushed last.
    pub fn pop(&mut self, edge: Edge) {
        for direction in DIRECTIONS {
            self.0[direction.ends(edge).0 as usize][direction as usize].pop();
        }
    }
}

/// How far a node has to rise, and the node and the edge that push it.
#[derive(Clone, Copy)]
struct Push {
    rise: i64,
    by: u32,
    literal: Lit,
}

pub struct DistanceGraph {
    pub edges: Adjacency,
    potential: Vec<i64>,
    pushes: Vec<Push>,
    pushed: Vec<u32>,
    queue: BinaryHeap<(i64, u32)>,
    pub ticks: u64,
}

impl DistanceGraph {
    pub fn new(nodes: usize) -> Self {
        Self {
            edges: Adjacency::new(nodes),
            potential: vec![0; nodes],
            pushes: vec![Push { rise: 0, by: 0, literal: Lit::TRUE }; nodes],
            pushed: Vec::new(),
            queue: BinaryHeap::new(),
            ticks: 0,
        }
    }

    pub fn potential(&self) -> &[i64] {
        &self.potential
    }

    /// Adds an edge, unless it closes a negative cycle. Then the negations of the cycle's literals go
    /// to `clause`: a simple cycle is a minimal conflict set.
    pub fn add(&mut self, edge: Edge, literal: Lit, clause: &mut Vec<Lit>) -> bool {
        self.ticks += 2;
        if !edge.holds(&self.potential) && !self.accommodate(edge, literal, clause) {
            return false;
        }
        self.edges.push(edge, literal);
        if self.potential[edge.from as usize] > 4 * Grid::LONGEST_PATH {
            self.lower_potential();
        }
        true
    }

    fn accommodate(&mut self, edge: Edge, literal: Lit, clause: &mut Vec<Lit>) -> bool {
        let rise = self.potential[edge.to as usize] - edge.weight - self.potential[edge.from as usize];
        self.pushes[edge.from as usize] = Push { rise, by: edge.to, literal };
        self.pushed.push(edge.from);
        self.queue.push((rise, edge.from));
        let has_cycle = self.push_reaches(edge.to);
        if has_cycle {
            let steps = std::iter::successors(Some(self.pushes[edge.to as usize]), |push| {
                (push.by != edge.to).then(|| self.pushes[push.by as usize])
            });
            clause.extend(steps.map(|push| !push.literal));
            self.queue.clear();
        }
        for node in self.pushed.drain(..) {
            let rise = std::mem::take(&mut self.pushes[node as usize].rise);
            self.potential[node as usize] += if has_cycle { 0 } else { rise };
        }
        !has_cycle
    }

    fn push_reaches(&mut self, target: u32) -> bool {
        while let Some((rise, node)) = self.queue.pop() {
            if rise < self.pushes[node as usize].rise {
                continue;
            }
            let raised = self.potential[node as usize] + rise;
            let arcs = self.edges.arcs(node, Direction::Incoming);
            self.ticks += 4 + arcs.len() as u64 / 3;
            for arc in arcs {
                let rise = raised - arc.weight - self.potential[arc.other as usize];
                let push = &mut self.pushes[arc.other as usize];
                if rise > push.rise {
                    if push.rise == 0 {
                        self.pushed.push(arc.other);
                    }
                    *push = Push { rise, by: node, literal: arc.literal };
                    if arc.other == target {
                        return true;
                    }
                    self.queue.push((rise, arc.other));
                }
            }
        }
        false
    }

    /// The potential only ever rises. Long before it can overflow, this puts it back to the least
    /// non-negative solution, by Bellman and Ford's algorithm.
    fn lower_potential(&mut self) {
        self.potential.fill(0);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for node in 0..self.potential.len() {
                for arc in self.edges.arcs(node as u32, Direction::Outgoing) {
                    let least = self.potential[arc.other as usize] - arc.weight;
                    has_changed |= least > self.potential[node];
                    self.potential[node] = self.potential[node].max(least);
                    self.ticks += 1;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn each_edge_is_satisfied_or_closes_a_simple_negative_cycle() {
        // The larger unit drives the potential to its ceiling again and again.
        for unit in [1, Grid::LONGEST_PATH / 60] {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
            let (mut graph, mut edges, mut cycles) = (DistanceGraph::new(6), Vec::new(), 0);
            for _ in 0..20_000 {
                let from = random.random_range(0..6);
                let to = (from + random.random_range(1..6)) % 6;
                edges.push(Edge { from, to, weight: unit * random.random_range(-9..10) });
                let mut clause = Vec::new();
                if graph.add(edges[edges.len() - 1], Lit(edges.len() as u32 - 1), &mut clause) {
                    assert!(edges.iter().all(|edge| edge.holds(graph.potential())));
                    continue;
                }
                let cycle = clause.iter().map(|&literal| edges[(!literal).index()]).collect_vec();
                assert!(cycle.iter().circular_tuple_windows().all(|(edge, next)| edge.to == next.from));
                assert!(cycle.iter().map(|edge| edge.from).all_unique());
                assert!(cycle.iter().map(|edge| edge.weight).sum::<i64>() < 0);
                cycles += 1;
                edges.pop();
                let kept = random.random_range(0..edges.len());
                for edge in edges.drain(kept..).rev() {
                    graph.edges.pop(edge);
                }
            }
            assert!(cycles > 1000);
        }
    }
}
