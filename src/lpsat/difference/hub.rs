//! Shortest distances from and to one node, the hub. They are the time points' bounds.
//!
//! `distance(u, hub) + distance(hub, v) <= w` implies the edge `(u, v, w)`. Each distance is the end
//! of a path, and paths are never changed, so an implication can be explained long afterwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{DIRECTIONS, Direction, DistanceGraph};
use crate::lcnf::{Edge, Grid, Lit};

/// An index into [`Hub::paths`].
pub type PathId = u32;
const NO_PATH: PathId = 0;
pub const EMPTY_PATH: PathId = 1;
const INFINITE: i64 = 4 * Grid::LONGEST_PATH;

#[derive(Clone, Copy)]
struct Shortest {
    length: i64,
    path: PathId,
}

/// A path from or to the hub: a shorter one and one more edge.
struct Path {
    rest: PathId,
    literal: Lit,
    node: u32,
    direction: Direction,
    replaced: Shortest,
}

pub struct Hub {
    /// For each node, by the direction in which one leaves the hub.
    shortest: Vec<[Shortest; 2]>,
    paths: Vec<Path>,
    queue: BinaryHeap<Reverse<(i64, u32, PathId, Lit)>>,
    pub ticks: u64,
}

impl Hub {
    pub fn new(nodes: usize, hub: u32) -> Self {
        let none = Shortest { length: INFINITE, path: NO_PATH };
        let mut shortest = vec![[none; 2]; nodes];
        shortest[hub as usize] = [Shortest { length: 0, path: EMPTY_PATH }; 2];
        let stub =
            |rest| Path { rest, literal: Lit::TRUE, node: hub, direction: DIRECTIONS[0], replaced: none };
        Self { shortest, paths: vec![stub(NO_PATH), stub(EMPTY_PATH)], queue: BinaryHeap::new(), ticks: 0 }
    }

    pub fn path_count(&self) -> usize {
        self.paths.len()
    }

    /// Takes in the edge that was just added to `graph`, by Dijkstra's algorithm under its potential.
    pub fn shorten(&mut self, graph: &DistanceGraph, edge: Edge, literal: Lit) {
        for direction in DIRECTIONS {
            let side = direction as usize;
            let height = |node: u32| match direction {
                Direction::Outgoing => graph.potential()[node as usize],
                Direction::Incoming => -graph.potential()[node as usize],
            };
            let (near, far) = direction.ends(edge);
            let start = self.shortest[near as usize][side];
            if start.path != NO_PATH && start.length + edge.weight < self.shortest[far as usize][side].length
            {
                self.queue.push(Reverse((
                    start.length + edge.weight - height(far),
                    far,
                    start.path,
                    literal,
                )));
            }
            while let Some(Reverse((reduced, node, rest, literal))) = self.queue.pop() {
                let (length, path) = (reduced + height(node), self.paths.len() as PathId);
                let replaced = self.shortest[node as usize][side];
                self.ticks += 4;
                if length >= replaced.length {
                    continue;
                }
                self.shortest[node as usize][side] = Shortest { length, path };
                self.paths.push(Path { rest, literal, node, direction, replaced });
                let arcs = graph.edges.arcs(node, direction);
                self.ticks += arcs.len() as u64 / 3;
                for arc in arcs {
                    let further = length + arc.weight;
                    if further < self.shortest[arc.other as usize][side].length {
                        self.queue.push(Reverse((further - height(arc.other), arc.other, path, arc.literal)));
                    }
                }
            }
        }
    }

    /// The node that a path leads to and its direction, unless a shorter path has replaced it.
    pub fn end_of(&self, path: usize) -> Option<(u32, Direction)> {
        let Path { node, direction, .. } = self.paths[path];
        (self.shortest[node as usize][direction as usize].path as usize == path).then_some((node, direction))
    }

    /// The two paths that imply the edge between `node` and `other`, if they do. The path to `node`
    /// leaves the hub in `direction`.
    #[inline]
    pub fn implies(&self, node: u32, direction: Direction, other: u32, weight: i64) -> Option<[PathId; 2]> {
        let own = self.shortest[node as usize][direction as usize];
        let opposite = self.shortest[other as usize][direction.reversed() as usize];
        (own.length + opposite.length <= weight).then_some([own.path, opposite.path])
    }

    pub fn literals(&self, path: PathId) -> impl Iterator<Item = Lit> {
        let links = std::iter::successors(Some(path), |&path| Some(self.paths[path as usize].rest));
        links.take_while(|&path| path != EMPTY_PATH).map(|path| self.paths[path as usize].literal)
    }

    pub fn backtrack(&mut self, path_count: usize) {
        for path in self.paths.drain(path_count..).rev() {
            self.shortest[path.node as usize][path.direction as usize] = path.replaced;
        }
    }
}
