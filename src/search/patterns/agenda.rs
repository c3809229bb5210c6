//! Which goal comes next.
//!
//! If every way to reach one goal undoes another or cannot be taken while it holds, the other has to
//! wait (Koehler and Hoffmann's reasonable orders). Among the rest the nearest goes first, unless
//! dead ends have made one urgent.

use std::cmp::Reverse;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::heuristic::{Need, Relaxation};
use crate::task::{Analyses, FactLit, Invariants, State};

/// Ordering is quadratic in the number of goals.
const MOST_ORDERED_GOALS: usize = 1000;

pub struct Agenda<'g, 't> {
    relaxation: &'g Relaxation<'g>,
    /// `None` once the orders are known, or if none are looked for.
    synthesis: Option<Analyses<'t>>,
    /// Spent on the analysis.
    pub ticks: u64,
    /// All goals, each after those that it waits for.
    sequence: Vec<usize>,
    waits_for: Vec<Vec<usize>>,
    /// The higher, the earlier a goal is taken up.
    urgency: Vec<i64>,
}

impl<'g, 't> Agenda<'g, 't> {
    pub fn new(relaxation: &'g Relaxation<'g>, invariants: Analyses<'t>) -> Self {
        let goals = relaxation.relaxed.goals.len();
        let is_ordered = (2..=MOST_ORDERED_GOALS).contains(&relaxation.task.goal.facts.len());
        Self {
            relaxation,
            synthesis: is_ordered.then_some(invariants),
            ticks: 0,
            sequence: (0..goals).collect(),
            waits_for: vec![Vec::new(); goals],
            urgency: vec![0; goals],
        }
    }

    pub fn is_analyzing(&self) -> bool {
        self.synthesis.is_some()
    }

    /// Works on the orders for about `ticks`. Returns true when it has found some.
    pub fn analyze(&mut self, ticks: u64) -> bool {
        let Some(synthesis) = &mut self.synthesis else { return false };
        let (invariants, spent) = synthesis.pay_for_invariants(ticks);
        self.ticks += spent + 1;
        let Some(invariants) = invariants else { return false };
        self.synthesis = None;
        self.ticks += 5 * self.relaxation.task.goal.facts.len().pow(2) as u64;
        self.order(&invariants);
        self.waits_for.iter().any(|earlier| !earlier.is_empty())
    }

    fn order(&mut self, invariants: &Invariants) {
        let (relaxed, facts) = (&self.relaxation.relaxed, &self.relaxation.task.goal.facts);
        let undoes = |operator, later: FactLit| {
            let operator = relaxed.operator(operator);
            let literals = operator
                .needs
                .iter()
                .chain(&operator.adds)
                .filter(|&&need| need.index() < relaxed.literal_count);
            literals.into_iter().any(|&literal: &Need| invariants.excludes(FactLit(literal.0), later))
        };
        let mut graph = DiGraph::<(), ()>::new();
        let nodes = self.sequence.iter().map(|_| graph.add_node(())).collect_vec();
        for ((first, earlier), (second, &later)) in
            facts.iter().enumerate().cartesian_product(facts.iter().enumerate())
        {
            let adders = relaxed.adders.row(earlier.0);
            if first != second && !adders.is_empty() && adders.iter().all(|&adder| undoes(adder, later)) {
                graph.add_edge(nodes[second], nodes[first], ());
            }
        }
        // Components come with what they wait for first. Within one, the orders contradict each other.
        let components = kosaraju_scc(&graph);
        for component in &components {
            for &goal in component {
                let earlier = graph.neighbors(goal).filter(|other| !component.contains(other));
                self.waits_for[goal.index()] = earlier.map(NodeIndex::index).collect();
            }
        }
        self.sequence = components.iter().flatten().map(|goal| goal.index()).collect();
    }

    /// The goals that hold in `state` and wait for nothing, in their order; and the others.
    pub fn split(&self, state: &State) -> (Vec<usize>, Vec<usize>) {
        let mut is_met = vec![false; self.sequence.len()];
        self.sequence.iter().partition(|&&goal| {
            is_met[goal] = self.waits_for[goal].iter().all(|&earlier| is_met[earlier])
                && state.satisfies(&self.relaxation.relaxed.goals[goal].0);
            is_met[goal]
        })
    }

    pub fn next(&self, unmet: &[usize], cost: impl Fn(usize) -> f32) -> usize {
        let is_free = |&&goal: &&usize| self.waits_for[goal].iter().all(|earlier| !unmet.contains(earlier));
        let best = unmet
            .iter()
            .filter(is_free)
            .min_by_key(|&&goal| (Reverse(self.urgency[goal]), cost(goal).to_bits()));
        *best.expect("the orders have no cycle")
    }

    /// Moves the goal ahead of all others, and with it those that it waits for.
    pub fn hasten(&mut self, goal: usize) {
        let urgency = self.urgency.iter().max().map_or(0, |highest| highest + 1);
        let mut pending = vec![goal];
        while let Some(goal) = pending.pop() {
            if std::mem::replace(&mut self.urgency[goal], urgency) != urgency {
                pending.extend(&self.waits_for[goal]);
            }
        }
    }

    pub fn postpone(&mut self, goal: usize) {
        self.urgency[goal] = self.urgency.iter().min().map_or(0, |lowest| lowest - 1);
    }
}
