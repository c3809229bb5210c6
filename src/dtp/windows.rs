//! Time windows: each point's earliest and latest time under the disjuncts that a schedule chose.
//!
//! One satisfied disjunct of each constraint makes a simple temporal problem. In its distance graph,
//! `latest(x) = distance(origin, x)` and `earliest(x) = -distance(x, origin)`. The schedule is a
//! potential under which no edge is negative, so Dijkstra's algorithm finds both.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::problem::{Disjunct, Problem};
use crate::lcnf::{Difference, Model, ORIGIN};
use crate::num::Rational;

/// One end of a window. Of two at the same distance, the one that is not attained is the tighter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct End {
    pub time: Rational,
    pub attained: bool,
}

/// `None` stands for no bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Window {
    pub earliest: Option<End>,
    pub latest: Option<End>,
}

/// The window of each time point. Where only differences matter, the schedule starts at 0; its first
/// point then stays there and the others stay after it.
pub fn time_windows(problem: &Problem, schedule: &Model) -> Vec<Window> {
    let times = std::iter::once(&Rational::ZERO).chain(&schedule.numerics).collect_vec();
    let slack = |edge: &Difference| End {
        time: &edge.bound + times[edge.from as usize] - times[edge.to as usize],
        attained: !edge.strict,
    };
    let mut edges = chosen_disjuncts(problem, schedule, slack);
    if !problem.is_anchored() {
        let not_after = |to, from| Difference { from, to, bound: Rational::ZERO, strict: false };
        edges.extend((1..times.len() as u32).map(|point| not_after(ORIGIN, point)));
        edges
            .extend(schedule.numerics.iter().position_min().map(|first| not_after(first as u32 + 1, ORIGIN)));
    }
    let later = distances(times.len(), edges.iter().map(|edge| (edge.from, edge.to, slack(edge))));
    let earlier = distances(times.len(), edges.iter().map(|edge| (edge.to, edge.from, slack(edge))));
    let window = |(time, earlier, later): (&Rational, Option<End>, Option<End>)| Window {
        earliest: earlier.map(|end| End { time: time - end.time, ..end }),
        latest: later.map(|end| End { time: time + end.time, ..end }),
    };
    itertools::izip!(times.iter().copied(), earlier, later).skip(1).map(window).collect()
}

/// The loosest satisfied difference of each constraint that no proposition satisfies.
fn chosen_disjuncts(
    problem: &Problem,
    schedule: &Model,
    slack: impl Fn(&Difference) -> End,
) -> Vec<Difference> {
    let choose = |constraint: &[Disjunct]| {
        let mut differences = Vec::new();
        for disjunct in constraint {
            match *disjunct {
                Disjunct::Proposition(literal) if schedule.is_true(literal) => return None,
                Disjunct::Proposition(_) => {}
                Disjunct::Difference(index) => differences.push(&problem.differences[index as usize]),
            }
        }
        differences.into_iter().max_by_key(|difference| slack(difference)).cloned()
    };
    problem.constraints().filter_map(choose).collect()
}

/// Each node's distance from the origin, along edges `(from, to, length)`.
fn distances(nodes: usize, edges: impl Iterator<Item = (u32, u32, End)>) -> Vec<Option<End>> {
    let mut successors = vec![Vec::new(); nodes];
    for (from, to, length) in edges {
        successors[from as usize].push((to, length));
    }
    let mut distances = vec![None; nodes];
    let mut queue = BinaryHeap::from([Reverse((End { time: Rational::ZERO, attained: true }, ORIGIN))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distances[node as usize].is_none() {
            queue.extend(successors[node as usize].iter().map(|(next, length)| {
                let (time, attained) = (&distance.time + &length.time, distance.attained && length.attained);
                Reverse((End { time, attained }, *next))
            }));
            distances[node as usize] = Some(distance);
        }
    }
    distances
}
