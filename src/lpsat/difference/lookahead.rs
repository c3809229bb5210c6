//! Decisions for clauses of two differences, by looking one edge ahead.
//!
//! Deciding `a` of an open clause `a or b` leads to the edge `a`, or else to the edges `not a` and `b`. A good
//! decision shrinks the problem in both cases, as measured by the open edges that would close a negative
//! cycle with the new ones. Only the clauses that took most part in recent conflicts are tried.
//!
//! Lengths are rounded to 16 bits here, so that the processor tries many edges at once. That can cost a good
//! decision, but never an answer.

use super::matrix::Matrix;
use crate::lcnf::{Edge, Lit};
use crate::lpsat::cdcl::{Order, Trail};

const TRIED_CLAUSES: usize = 8;
/// Each tried clause has two literals, and each of those is tried true and false.
const TRIED_EDGES: usize = 4 * TRIED_CLAUSES;
/// Four such lengths add up without overflow.
const LONGEST: i64 = i16::MAX as i64 / 4;
/// The heaviest edge is rounded to this many bits, which leaves room for paths of 16 such edges.
const WEIGHT_BITS: u32 = 9;

/// Added to each activity, so that the look-ahead decides before the first conflict.
const LEAST_ACTIVITY: f32 = 0.01;

/// One number for each tried edge.
type Lanes = [i16; TRIED_EDGES];

pub struct Lookahead {
    clauses: Vec<[Lit; 2]>,
    edges: Vec<[Edge; 2]>,
    /// Lengths lose this many bits.
    shift: u32,
    /// Scratch space: the activity and index of each open clause.
    open: Vec<(f32, u32)>,
    /// By node, its distance to each tried edge, and the length from that edge's start through it to the node.
    before: Vec<Lanes>,
    after: Vec<Lanes>,
    pub ticks: u64,
}

impl Lookahead {
    pub fn new(nodes: usize) -> Self {
        let lanes = vec![[0; TRIED_EDGES]; nodes];
        let (clauses, edges, open) = Default::default();
        Self { clauses, edges, shift: 0, open, before: lanes.clone(), after: lanes, ticks: 0 }
    }

    pub fn add_clause(&mut self, literals: [Lit; 2], edges: [Edge; 2]) {
        for edge in edges {
            self.shift = self.shift.max((edge.weight.abs() | 1).ilog2().saturating_sub(WEIGHT_BITS - 1));
        }
        self.clauses.push(literals);
        self.edges.push(edges);
        self.open.push((0.0, 0));
    }

    /// `None` if no clause is open.
    pub fn decision(&mut self, matrix: &Matrix, trail: &Trail, order: &Order) -> Option<Lit> {
        let mut count = 0;
        for (index, clause) in (0..).zip(&self.clauses) {
            self.open[count].1 = index;
            count += usize::from(trail.value(clause[0]).is_none() & trail.value(clause[1]).is_none());
        }
        let activity = |literal: Lit| order.recent_conflicts(literal.var()) as f32 + LEAST_ACTIVITY;
        for entry in &mut self.open[..count] {
            let [left, right] = self.clauses[entry.1 as usize];
            entry.0 = activity(left) + activity(right);
        }
        let tried = count.min(TRIED_CLAUSES);
        // Positive floats are ordered as their bits are.
        self.open[..count].select_nth_unstable_by_key(tried.checked_sub(1)?, |entry| !entry.0.to_bits());
        let victims = self.count_victims(matrix, tried, count);
        self.ticks += (self.clauses.len() / 8 + count + tried * self.before.len() / 2) as u64;

        let mut best = (0.0, Lit::TRUE);
        for (&(both, index), victims) in self.open[..tried].iter().zip(victims.chunks_exact(4)) {
            for (own, &literal) in self.clauses[index as usize].iter().enumerate() {
                let if_true = f32::from(victims[2 * own]);
                let if_false = f32::from(victims[2 * own + 1]) + f32::from(victims[2 * (1 - own)]);
                let score = (if_true + 0.5) * (if_false + 0.5) * (both + activity(literal)).sqrt();
                if score > best.0 {
                    // The case that is likelier to fail goes first, and teaches a clause sooner.
                    best = (score, literal.with_sign(if_true > if_false));
                }
            }
        }
        Some(best.1)
    }

    /// For each edge of the first `tried` open clauses and its negation, how many open edges it rules out.
    fn count_victims(&mut self, matrix: &Matrix, tried: usize, open: usize) -> Lanes {
        let shift = self.shift;
        let rounded = |length: i64| (length >> shift).clamp(-LONGEST, LONGEST) as i16;
        let mut lane = 0;
        for entry in &self.open[..tried] {
            for edge in self.edges[entry.1 as usize] {
                for edge in [edge, edge.negated()] {
                    for (node, before) in (0..).zip(&mut self.before) {
                        before[lane] = rounded(matrix.row(node)[edge.from as usize]);
                    }
                    for (after, &rest) in self.after.iter_mut().zip(matrix.row(edge.to)) {
                        after[lane] = rounded(edge.weight + rest);
                    }
                    lane += 1;
                }
            }
        }
        let mut victims = [0; TRIED_EDGES];
        for entry in &self.open[..open] {
            for edge in &self.edges[entry.1 as usize] {
                let (after, before) = (&self.after[edge.from as usize], &self.before[edge.to as usize]);
                let room = -rounded(edge.weight);
                for lane in 0..TRIED_EDGES {
                    victims[lane] += i16::from(after[lane] + before[lane] < room);
                }
            }
        }
        victims
    }
}
