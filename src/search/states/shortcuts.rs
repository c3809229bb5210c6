//! Shortcuts through the neighbourhood of a plan (after Nakhost and Müller, 2010). From one of the plan's
//! states a breadth-first search looks for a cheaper way to a later one, or to one with better resources.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::space::{Space, Subproblem};
use super::store::Node;
use crate::task::Run;

/// The first sweep along the plan sees this many states from each start, and each later one so many times more.
const FIRST_STATES: usize = 60;
const GROWTH: usize = 7;

/// A state with the right key may lack the resources for the rest of the plan, so a few shortcuts are tried.
const MOST_TRIED_SHORTCUTS: usize = 3;
/// A free action counts for this part of the plan's mean price.
const LEAST_PRICE: f32 = 0.01;
/// A sweep aims to use one of so many parts of the ticks that are left, and there are at most so many sweeps.
const PARTS_OF_THE_BUDGET: u64 = 3;
const MOST_SWEEPS: u64 = 20;
/// About what it takes to see one state.
const TICKS_PER_STATE: usize = 30;

/// The states along a plan.
struct Trace {
    /// By key: the last position among the runs with such a state.
    positions: FxHashMap<u64, usize>,
    /// By position: the price of the runs before it.
    prices: Vec<f32>,
}

/// A way to `node` that leads on to the plan at `position`.
struct Shortcut {
    saving: f32,
    node: Node,
    position: usize,
}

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

    fn trace(&mut self, runs: &[Run]) -> Trace {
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
        Trace { positions, prices }
    }

    /// The shortcuts from the start of `space`, which is the plan's state at `from`, among about `most` states. Says
    /// also whether that was every state.
    fn look_around(
        &mut self,
        space: &mut Space,
        from: usize,
        trace: &Trace,
        most: usize,
    ) -> (Vec<Shortcut>, bool) {
        let task = self.subproblem.relaxation.task;
        let shortcut = |node, position: usize, spent: f32| Shortcut {
            saving: trace.prices[position] - trace.prices[from] - spent,
            node,
            position,
        };
        let mut found = Vec::from_iter(
            trace.positions.get(&self.key(space)).map(|&position| shortcut(Node::ROOT, position, 0.0)),
        );
        let (mut prices, mut actions, mut node) = (vec![0.0], Vec::new(), Node::ROOT);
        while node.index() < prices.len() && prices.len() < most {
            space.go_to(node);
            space.expand(&mut actions);
            for &action in &actions {
                let Some(child) = space.child_of(node, action) else { continue };
                let spent = prices[node.index()] + task.action(action).price + self.least_price;
                prices.push(spent);
                let position = if space.is_at_goal() {
                    Some(trace.prices.len() - 1)
                } else {
                    trace.positions.get(&self.key(space)).copied()
                };
                found.extend(position.map(|position| shortcut(child, position, spent)));
                self.ticks += 3 + self.is_key.len() as u64 / 8;
            }
            node.0 += 1;
        }
        found.retain(|shortcut| shortcut.saving > self.least_price / 2.0);
        found.sort_by(|one, other| other.saving.total_cmp(&one.saving));
        (found, node.index() == prices.len())
    }

    /// The shortcut and the rest of the plan after it, if together they reach the goal.
    fn follow(&mut self, space: &mut Space, shortcut: &Shortcut, runs: &[Run]) -> Option<Vec<Run>> {
        let (task, rest) = (self.subproblem.relaxation.task, &runs[shortcut.position..]);
        let (way, state) = space.path_to(shortcut.node)?;
        let end = state.after(task, rest);
        let counts: Vec<_> = rest.iter().map(|run| run.count).chain([0]).collect();
        self.ticks += task.ticks_to_replay(&counts, end.as_ref().unwrap_or(&state));
        end?.satisfies(&task.goal).then(|| [&way, rest].concat())
    }

    /// Looks for shortcuts from states along the plan, each time among `most` states. Returns false if a search from
    /// the very start has seen every state, so that nothing is left to find.
    fn sweep(&mut self, runs: &mut Vec<Run>, most: usize, budget: u64) -> bool {
        let task = self.subproblem.relaxation.task;
        let (mut state, mut position, mut trace) = (self.subproblem.start.clone(), 0, self.trace(runs));
        let end = self.ticks + budget.saturating_sub(self.ticks) / PARTS_OF_THE_BUDGET;
        while position < runs.len() && self.ticks < budget {
            let before = self.ticks;
            let mut space = Space::new(Subproblem { start: state.clone(), ..self.subproblem.clone() });
            let (shortcuts, has_seen_all) = self.look_around(&mut space, position, &trace, most);
            let better = shortcuts
                .iter()
                .take(MOST_TRIED_SHORTCUTS)
                .find_map(|shortcut| self.follow(&mut space, shortcut, runs));
            self.ticks += space.ticks();
            if let Some(better) = better {
                runs.splice(position.., better);
                trace = self.trace(runs);
            }
            if has_seen_all && position == 0 {
                return false;
            }
            // The starts are as far apart as it takes for the sweep to end in time.
            let starts = end.saturating_sub(self.ticks) / (self.ticks - before);
            let next =
                runs.len().min(position + 1 + runs.len().saturating_sub(position) / (starts as usize + 1));
            for run in &runs[position.min(next)..next] {
                state.repeat(task, &run.occurrence, run.count);
            }
            position = next;
        }
        true
    }
}

/// `runs` lead from the subproblem's start to the task's goal, and so does the result, at no higher a price. Stops
/// after about `budget` ticks, and returns the ticks spent as well.
pub fn take_shortcuts(subproblem: Subproblem, mut runs: Vec<Run>, budget: u64) -> (Vec<Run>, u64) {
    let task = subproblem.relaxation.task;
    if !subproblem.compiled.forms.fit {
        return (runs, 0);
    }
    // The code of a value in the table differs from one search to the next.
    let mut is_key: Vec<_> =
        subproblem.compiled.forms.is_nonlinear.iter().map(|is_nonlinear| !is_nonlinear).collect();
    for resource in subproblem.compiled.resources.iter() {
        is_key[resource.0.index()] = false;
    }
    let mean =
        runs.iter().map(|run| task.action(run.occurrence.action).price / runs.len() as f32).sum::<f32>();
    let mut sweeper = Sweeper {
        is_key,
        least_price: if mean > 0.0 { mean * LEAST_PRICE } else { 1.0 },
        ticks: 0,
        subproblem,
    };
    let mut most = FIRST_STATES;
    while sweeper.ticks < budget && sweeper.sweep(&mut runs, most, budget) {
        most = (most * GROWTH).min(budget.saturating_sub(sweeper.ticks) as usize / TICKS_PER_STATE + 1);
        sweeper.ticks += budget / MOST_SWEEPS;
    }
    (Run::join(runs), sweeper.ticks)
}
