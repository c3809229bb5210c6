//! All shortest distances, kept up edge by edge as in Floyd and Warshall's algorithm.
//!
//! Each distance is the length of a path, and paths are never changed. So they are both the record
//! for backtracking and the explanations, which can be read long afterwards.

use crate::lcnf::{Edge, Grid, Lit};

/// An index into [`Matrix::paths`].
pub type PathId = u32;
/// The path from a node to itself, and the stand-in where there is none.
const EMPTY_PATH: PathId = 0;
const INFINITE: i64 = 4 * Grid::LONGEST_PATH;

/// A path, one edge, and another path.
#[derive(Clone, Copy)]
pub struct Path {
    /// `from * nodes + to`.
    pub cell: u32,
    pub length: i64,
    halves: [PathId; 2],
    literal: Lit,
    /// The longer path between the same nodes that this one replaced.
    replaced: PathId,
}

pub struct Matrix {
    nodes: usize,
    /// By cell.
    lengths: Vec<i64>,
    shortest: Vec<PathId>,
    paths: Vec<Path>,
    /// Scratch space: the nodes that a new edge brings closer, at either end.
    sources: Vec<u32>,
    targets: Vec<u32>,
    closer: Vec<(u32, u32)>,
    unexplained: Vec<PathId>,
    pub ticks: u64,
}

impl Matrix {
    pub fn new(nodes: usize) -> Self {
        let mut lengths = vec![INFINITE; nodes * nodes];
        for length in lengths.iter_mut().step_by(nodes + 1) {
            *length = 0;
        }
        let none = Path {
            cell: 0,
            length: INFINITE,
            halves: [EMPTY_PATH; 2],
            literal: Lit::TRUE,
            replaced: EMPTY_PATH,
        };
        Self {
            nodes,
            lengths,
            shortest: vec![EMPTY_PATH; nodes * nodes],
            paths: vec![none],
            sources: vec![0; nodes],
            targets: vec![0; nodes],
            closer: vec![(0, 0); nodes * nodes],
            unexplained: Vec::new(),
            ticks: 0,
        }
    }

    #[inline]
    pub fn cell(&self, from: u32, to: u32) -> usize {
        from as usize * self.nodes + to as usize
    }

    /// The distances from a node.
    #[inline]
    pub fn row(&self, from: u32) -> &[i64] {
        &self.lengths[self.cell(from, 0)..][..self.nodes]
    }

    pub fn paths(&self) -> &[Path] {
        &self.paths
    }

    /// The path that implies `edge`, if there is one.
    #[inline]
    pub fn implying(&self, edge: Edge) -> Option<PathId> {
        let cell = self.cell(edge.from, edge.to);
        (self.lengths[cell] <= edge.weight).then(|| self.shortest[cell])
    }

    /// Adds an edge whose negation is not implied. A distance can fall only if the edge brings its start
    /// closer to the edge's target, and its end closer to the edge's source.
    pub fn add(&mut self, edge: Edge, literal: Lit) {
        let (nodes, from, to) = (self.nodes, edge.from as usize, edge.to as usize);
        let lengths = &mut self.lengths[..];
        // The loops count instead of branching, since no processor predicts their tests.
        let (mut sources, mut targets, mut closer) = (0, 0, 0);
        let is_gain = |rest: i64, old: i64| usize::from((rest != INFINITE) & (rest + edge.weight < old));
        for (node, row) in (0..).zip(lengths.chunks_exact(nodes)) {
            self.sources[sources] = node;
            sources += is_gain(row[from], row[to]);
        }
        let row = |node: usize| &lengths[node * nodes..][..nodes];
        let onward = row(to);
        for (node, (&rest, &old)) in (0..).zip(onward.iter().zip(row(from))) {
            self.targets[targets] = node;
            targets += is_gain(rest, old);
        }
        for &source in &self.sources[..sources] {
            let own = row(source as usize);
            let start = own[from] + edge.weight;
            for &target in &self.targets[..targets] {
                self.closer[closer] = (source, target);
                closer += usize::from(start + onward[target as usize] < own[target as usize]);
            }
        }
        let (first, shortest) = (self.paths.len() as PathId, &mut self.shortest[..]);
        self.paths.extend(self.closer[..closer].iter().enumerate().map(|(at, &(source, target))| {
            let (row, target) = (source as usize * nodes, target as usize);
            let (cell, before, after) = (row + target, row + from, to * nodes + target);
            let length = lengths[before] + edge.weight + lengths[after];
            lengths[cell] = length;
            let replaced = std::mem::replace(&mut shortest[cell], first + at as PathId);
            Path { cell: cell as u32, length, halves: [shortest[before], shortest[after]], literal, replaced }
        }));
        self.ticks += (4 + nodes / 8 + sources * targets / 16 + closer / 2) as u64;
    }

    /// Appends the negated literals of the path.
    pub fn explain(&mut self, path: PathId, clause: &mut Vec<Lit>) {
        self.unexplained.push(path);
        while let Some(next) = self.unexplained.pop() {
            let path = &self.paths[next as usize];
            clause.push(!path.literal);
            self.unexplained.extend(path.halves.into_iter().filter(|&half| half != EMPTY_PATH));
            self.ticks += 1;
        }
    }

    pub fn backtrack(&mut self, path_count: usize) {
        for path in self.paths[path_count..].iter().rev() {
            self.shortest[path.cell as usize] = path.replaced;
            self.lengths[path.cell as usize] = self.paths[path.replaced as usize].length;
        }
        self.paths.truncate(path_count);
    }

    /// A solution: each node as late as it can be while none is after 0.
    pub fn positions(&self) -> Vec<i64> {
        let mut positions = vec![0; self.nodes];
        for row in self.lengths.chunks_exact(self.nodes) {
            for (position, &length) in positions.iter_mut().zip(row) {
                *position = length.min(*position);
            }
        }
        positions
    }
}
