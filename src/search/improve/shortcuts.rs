//! Shortcuts through the neighbourhood of a plan (after Nakhost and Müller, 2010). From one of the plan's
//! states a breadth-first search looks for a cheaper way to a later one, or to one with better resources.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::search::states::{Node, Space, Subproblem};
use crate::task::{Run, State};

/// The first sweep along the plan sees this many states from each start, and each later one so many times more.
const FIRST_STATES: usize = 60;
const GROWTH: usize = 7;

struct Sweeper<'g> {
    subproblem: Subproblem<'g>,
    /// By fluent: whether it tells states apart, which resources do not.
    is_key: Vec<bool>,
    /// A free action costs a little, so that shorter ways win.
    least_price: f32,
    ticks: u64,
}

impl Sweeper<'_> {
    fn price(&self, run: &Run) -> f32 {
        run.count as f32
            * (self.subproblem.relaxation.task.action(run.occurrence.action).price + self.least_price)
    }

    fn key(&self, space: &Space) -> u64 {
        let current = &space.simulator.current;
        let codes = current.codes.iter().zip(&self.is_key).filter(|entry| *entry.1).map(|entry| *entry.0);
        codes.fold(FxBuildHasher.hash_one(&current.facts), |hash, code| FxBuildHasher.hash_one((hash, code)))
    }

    /// By key: the last position in `runs` with such a state. By position: the price of the runs before it.
    fn trace(&mut self, runs: &[Run]) -> (FxHashMap<u64, usize>, Vec<f32>) {
        let (mut space, mut prices) = (Space::new(self.subproblem.clone()), vec![0.0]);
        let mut positions = FxHashMap::from_iter([(self.key(&space), 0)]);
        for run in runs {
            let mut left = run.count as u32;
            while left > 0
                && let applied @ 1.. = space.simulator.repeat(run.occurrence.action, left)
            {
                left -= applied;
            }
            positions.insert(self.key(&space), prices.len());
            prices.push(prices[prices.len() - 1] + self.price(run));
        }
        self.ticks += space.ticks() + 8 * runs.len() as u64;
        (positions, prices)
    }

    /// A cheaper version of `runs` from `from` on, which begins in `start`, after seeing about `most` states.
    /// Says also whether that was every state.
    fn search(
        &mut self,
        start: &State,
        runs: &[Run],
        from: usize,
        trace: &(FxHashMap<u64, usize>, Vec<f32>),
        most: usize,
    ) -> (Option<Vec<Run>>, bool) {
        let (task, (positions, prices)) = (self.subproblem.relaxation.task, trace);
        let mut space = Space::new(Subproblem { start: start.clone(), ..self.subproblem.clone() });
        let (mut spent, mut actions, mut node) = (vec![0.0], Vec::new(), Node::ROOT);
        let mut finds = Vec::from_iter(
            positions.get(&self.key(&space)).map(|&to| (prices[to] - prices[from], Node::ROOT, to)),
        );
        while node.index() < spent.len() && spent.len() < most {
            space.go_to(node);
            space.expand(&mut actions);
            for &action in &actions {
                space.go_to(node);
                let Some(child) = space.step(action).then(|| space.arrive()).flatten() else { continue };
                let cost = spent[node.index()] + task.action(action).price + self.least_price;
                spent.push(cost);
                let to = if space.unmet(1) == 0 {
                    Some(runs.len())
                } else {
                    positions.get(&self.key(&space)).copied()
                };
                finds.extend(to.map(|to| (prices[to] - prices[from] - cost, child, to)));
                self.ticks += 3 + self.is_key.len() as u64 / 8;
            }
            node.0 += 1;
        }
        finds.retain(|find| find.0 > self.least_price / 2.0);
        finds.sort_by(|one: &(f32, Node, usize), other| other.0.total_cmp(&one.0));
        // A state with the right key may lack the resources for the rest.
        let better = finds.into_iter().take(3).find_map(|(_, node, to)| {
            let (way, state) = space.way_to(node)?;
            let end = state.after(task, &runs[to..]);
            self.ticks += 6
                * (runs.len() - to) as u64
                * end.as_ref().unwrap_or(&state).longest_value().pow(2).min(1000);
            end.filter(|end| end.satisfies(&task.goal)).map(|_| [&way[..], &runs[to..]].concat())
        });
        self.ticks += space.ticks();
        (better, node.index() == spent.len())
    }
}

/// `runs` lead from the subproblem's start to the task's goal, and so does the result, at no higher a price. Stops
/// after about `budget` ticks, and returns the ticks spent as well.
pub fn take_shortcuts(subproblem: Subproblem, mut runs: Vec<Run>, budget: u64) -> (Vec<Run>, u64) {
    let task = subproblem.relaxation.task;
    if !subproblem.compiled.forms.fit {
        return (runs, 0);
    }
    let mut is_key = vec![true; task.fluents.len()];
    for resource in subproblem.compiled.resources.iter() {
        is_key[resource.0.index()] = false;
    }
    let mean =
        runs.iter().map(|run| task.action(run.occurrence.action).price / runs.len() as f32).sum::<f32>();
    let mut sweeper =
        Sweeper { is_key, least_price: if mean > 0.0 { mean / 100.0 } else { 1.0 }, ticks: 0, subproblem };
    let mut most = FIRST_STATES;
    while sweeper.ticks < budget {
        let (mut state, mut position, mut trace) =
            (sweeper.subproblem.start.clone(), 0, sweeper.trace(&runs));
        // The starts are as far apart as it takes for the sweep to use a part of what is left.
        let end = sweeper.ticks + budget.saturating_sub(sweeper.ticks) / 3;
        while position < runs.len() && sweeper.ticks < budget {
            let before = sweeper.ticks;
            let (better, saw_all) = sweeper.search(&state, &runs, position, &trace, most);
            if let Some(better) = better {
                runs.splice(position.., better);
                trace = sweeper.trace(&runs);
            }
            if saw_all && position == 0 {
                return (runs, sweeper.ticks);
            }
            let starts = end.saturating_sub(sweeper.ticks) / (sweeper.ticks - before);
            let next =
                runs.len().min(position + 1 + runs.len().saturating_sub(position) / (starts as usize + 1));
            for run in runs[position.min(next)..next].iter() {
                state.repeat(task, &run.occurrence, run.count);
            }
            position = next;
        }
        most = (most * GROWTH).min(budget.saturating_sub(sweeper.ticks) as usize / 30 + 1);
        sweeper.ticks += budget / 20;
    }
    (Run::join(runs), sweeper.ticks)
}
