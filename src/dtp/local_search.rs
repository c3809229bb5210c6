//! Local search on the times themselves, with constraint weighting.
//!
//! A step takes a violated constraint and, for each of its time points, finds the best place for that
//! point with all others fixed. If no move lowers the total weight of the violated constraints, the
//! constraint gains weight. Moves go no further than they must, which keeps the schedule compact.
//! It finds schedules for large, loose problems at once, and can never prove that there is none.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::problem::{Disjunct, Problem, Scaled};
use crate::lcnf::{Edge, Grid, Lit, Model, ORIGIN, Var};

/// After this many increases, every raised weight falls by one.
const DECAY_PERIOD: u64 = 100;

/// A disjunct as one of its nodes sees it: a bound at `offset` from the other node.
#[derive(Clone, Copy)]
struct Occurrence {
    offset: i64,
    other: u32,
    constraint: u32,
    is_upper: bool,
    /// Whether it is the node's last occurrence in this constraint.
    is_last: bool,
}

impl Occurrence {
    #[inline]
    fn holds(&self, position: i64, limit: i64) -> bool {
        (position == limit) | ((position < limit) == self.is_upper)
    }
}

#[derive(Clone, Copy)]
struct Tally {
    true_disjuncts: u32,
    weight: u32,
}

#[derive(Clone, Copy)]
struct Move {
    node: u32,
    position: i64,
    gain: i64,
}

pub struct LocalSearch {
    /// The problem's nodes, then one for each Boolean variable: true if it is after the origin.
    positions: Vec<i64>,
    first_proposition: usize,
    occurrences: Vec<Vec<Occurrence>>,
    /// The nodes of all constraints, and where each constraint's start.
    nodes: Vec<u32>,
    starts: Vec<usize>,
    tallies: Vec<Tally>,
    violated: Vec<u32>,
    place_in_violated: Vec<u32>,
    /// The constraints that weigh more than 1.
    raised: Vec<u32>,
    increases: u64,
    /// The node that the last step moved, which this step may not.
    tabu: Option<u32>,
    /// Positions at which the violated weight changes, with the change.
    breakpoints: Vec<(i64, i64)>,
    random: Xoshiro256PlusPlus,
    pub fewest_violated: usize,
    pub steps: u64,
    pub ticks: u64,
}

impl LocalSearch {
    pub fn new(problem: &Problem, scaled: &Scaled, seed: u64) -> Self {
        let first_proposition = problem.node_count();
        let edge = |disjunct: &Disjunct| match *disjunct {
            Disjunct::Difference(index) => scaled.edges[index as usize],
            Disjunct::Proposition(literal) => proposition_edge(literal, first_proposition),
        };
        let mut degrees = vec![0; first_proposition];
        for Edge { from, to, .. } in problem.constraints().flatten().map(edge) {
            degrees.resize(degrees.len().max(from.max(to) as usize + 1), 0);
            degrees[from as usize] += 1;
            degrees[to as usize] += 1;
        }
        let mut search = Self {
            positions: vec![0; degrees.len()],
            first_proposition,
            occurrences: degrees.into_iter().map(Vec::with_capacity).collect(),
            nodes: Vec::with_capacity(2 * problem.disjunct_count()),
            starts: vec![0],
            tallies: Vec::new(),
            violated: Vec::new(),
            place_in_violated: vec![0; problem.constraints().len()],
            raised: Vec::new(),
            increases: 0,
            tabu: None,
            breakpoints: Vec::new(),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            fewest_violated: usize::MAX,
            steps: 0,
            ticks: 0,
        };
        for constraint in problem.constraints() {
            search.add_constraint(constraint.iter().map(edge));
        }
        search
    }

    fn add_constraint(&mut self, edges: impl Iterator<Item = Edge>) {
        let constraint = self.tallies.len() as u32;
        let mut true_disjuncts = 0;
        for edge in edges {
            true_disjuncts += u32::from(edge.holds(&self.positions));
            if edge.from == edge.to {
                continue;
            }
            let sides = [(edge.to, edge.from, edge.weight, true), (edge.from, edge.to, -edge.weight, false)];
            for (node, other, offset, is_upper) in sides {
                let list = &mut self.occurrences[node as usize];
                match list.last_mut() {
                    Some(previous) if previous.constraint == constraint => previous.is_last = false,
                    _ => self.nodes.push(node),
                }
                list.push(Occurrence { offset, other, constraint, is_upper, is_last: true });
            }
        }
        self.starts.push(self.nodes.len());
        self.tallies.push(Tally { true_disjuncts, weight: 1 });
        if true_disjuncts == 0 {
            self.place_in_violated[constraint as usize] = self.violated.len() as u32;
            self.violated.push(constraint);
        }
    }

    /// Searches for about `ticks`, and says whether every constraint now holds.
    pub fn advance(&mut self, ticks: u64) -> bool {
        let limit = self.ticks.saturating_add(ticks);
        while !self.violated.is_empty() && self.ticks < limit {
            self.step();
            self.fewest_violated = self.fewest_violated.min(self.violated.len());
        }
        self.violated.is_empty()
    }

    pub fn model(&self, problem: &Problem, scaled: &Scaled) -> Model {
        let (times, propositions) = self.positions.split_at(self.first_proposition);
        let truth =
            |variable: Var| propositions.get(variable.index()).is_some_and(|&at| at > times[ORIGIN as usize]);
        problem.model(scaled, times, truth)
    }

    fn step(&mut self) {
        self.steps += 1;
        self.ticks += 5;
        let constraint = self.violated[self.random.random_range(0..self.violated.len() as u32) as usize];
        let tabu = self.tabu.take();
        let mut best: Option<Move> = None;
        for index in self.starts[constraint as usize]..self.starts[constraint as usize + 1] {
            let node = self.nodes[index];
            if Some(node) != tabu
                && let Some(found) = self.best_move(node)
                && best.is_none_or(|best| found.gain > best.gain)
            {
                best = Some(found);
            }
        }
        if let Some(best) = best.filter(|best| best.gain >= 0) {
            self.apply(best);
        }
        if best.is_none_or(|best| best.gain <= 0) {
            self.raise_weight(constraint);
        }
    }

    /// The best position for `node` among those that change the truth of some constraint.
    fn best_move(&mut self, node: u32) -> Option<Move> {
        let here = self.positions[node as usize];
        self.find_breakpoints(node);
        let (mut cost, mut cost_here, mut start) = (0, 0, i64::MIN);
        let (mut best, mut ties) = (None, 0);
        for &(end, change) in self.breakpoints.iter().chain(&[(i64::MAX, 0)]) {
            // The cost is the same at all positions in `start..end`.
            if (start..end).contains(&here) {
                cost_here = cost;
            } else if start < end && best.is_none_or(|(least, _)| cost <= least) {
                ties = if best.is_some_and(|(least, _)| cost == least) { ties + 1 } else { 1u32 };
                if ties == 1 || self.random.random_range(0..ties) == 0 {
                    best = Some((cost, here.clamp(start, end - 1)));
                }
            }
            (start, cost) = (end, cost + change);
        }
        // An endless chase around a negative cycle must not overflow.
        let (cost, position) = best.filter(|(_, position)| position.abs() <= 4 * Grid::LONGEST_PATH)?;
        Some(Move { node, position, gain: cost_here - cost })
    }

    /// A constraint that only `node` can satisfy is violated strictly between its greatest upper
    /// bound and its least lower bound.
    fn find_breakpoints(&mut self, node: u32) {
        let (here, occurrences) = (self.positions[node as usize], &self.occurrences[node as usize]);
        self.breakpoints.clear();
        let (mut own_true, mut start, mut end) = (0, i64::MIN, i64::MAX);
        for occurrence in occurrences {
            let limit = self.positions[occurrence.other as usize] + occurrence.offset;
            own_true += u32::from(occurrence.holds(here, limit));
            start = start.max(if occurrence.is_upper { limit + 1 } else { i64::MIN });
            end = end.min(if occurrence.is_upper { i64::MAX } else { limit });
            if occurrence.is_last {
                let Tally { true_disjuncts, weight } = self.tallies[occurrence.constraint as usize];
                if true_disjuncts == own_true && start < end {
                    // Only differences of cost matter, so an end at infinity needs no breakpoint.
                    let ends = [(start, i64::from(weight)), (end, -i64::from(weight))];
                    self.breakpoints.extend(ends.iter().filter(|it| it.0 != i64::MIN && it.0 != i64::MAX));
                }
                (own_true, start, end) = (0, i64::MIN, i64::MAX);
            }
        }
        self.breakpoints.sort_unstable_by_key(|breakpoint| breakpoint.0);
        self.ticks += (2 + occurrences.len() / 3 + 2 * self.breakpoints.len()) as u64;
    }

    fn apply(&mut self, Move { node, position, .. }: Move) {
        let before = std::mem::replace(&mut self.positions[node as usize], position);
        for occurrence in &self.occurrences[node as usize] {
            let limit = self.positions[occurrence.other as usize] + occurrence.offset;
            let holds = occurrence.holds(position, limit);
            if holds == occurrence.holds(before, limit) {
                continue;
            }
            let constraint = occurrence.constraint as usize;
            let count = &mut self.tallies[constraint].true_disjuncts;
            *count = if holds { *count + 1 } else { *count - 1 };
            if *count == 0 {
                self.place_in_violated[constraint] = self.violated.len() as u32;
                self.violated.push(occurrence.constraint);
            } else if holds && *count == 1 {
                let place = self.place_in_violated[constraint];
                self.violated.swap_remove(place as usize);
                if let Some(&moved) = self.violated.get(place as usize) {
                    self.place_in_violated[moved as usize] = place;
                }
            }
        }
        self.ticks += self.occurrences[node as usize].len() as u64 / 3;
        self.tabu = Some(node);
    }

    fn raise_weight(&mut self, constraint: u32) {
        let weight = &mut self.tallies[constraint as usize].weight;
        if *weight == 1 {
            self.raised.push(constraint);
        }
        *weight = weight.saturating_add(1);
        self.increases += 1;
        if self.increases.is_multiple_of(DECAY_PERIOD) {
            self.raised.retain(|&raised| {
                let weight = &mut self.tallies[raised as usize].weight;
                *weight -= 1;
                *weight > 1
            });
        }
    }
}

fn proposition_edge(literal: Lit, first_proposition: usize) -> Edge {
    let node = (first_proposition + literal.var().index()) as u32;
    match literal.is_positive() {
        true => Edge { from: node, to: ORIGIN, weight: -1 },
        false => Edge { from: ORIGIN, to: node, weight: 0 },
    }
}
