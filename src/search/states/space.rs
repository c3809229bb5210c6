//! The part of the state space that one search has seen, and its way of moving in it.
//!
//! A search stands at a node, applies actions to the current state, and stores where that has led as a child.

use super::compiled::{CompiledTask, MOST_SINGLE_USES, Simulator};
use super::goals::Goals;
use super::layout::{Layout, Window};
use super::numbers::{Code, Numbers, OMEGA};
use super::store::{Node, Store, wealth};
use super::timetable_tracker::TimetableTracker;
use super::unpacked::{Mark, UnpackedState};
use crate::heuristic::{Need, Relaxation, Valuation};
use crate::num::Rational;
use crate::search::technique::{Technique, Techniques};
use crate::task::{ActionId, FactId, FactLit, FluentId, Occurrence, Rows, Run, Side, State, Variables};
use crate::timed::Timetable;

/// An edge is an action, or with this bit the number of a sequence of runs.
const SEQUENCE: u32 = 1 << 31;
const LEAST_TICKS_FOR_REPLAY: u64 = 10_000_000;

fn runs_of(sequences: &Rows<(ActionId, u32)>, edge: u32) -> impl Iterator<Item = (ActionId, u32)> {
    let sequence = if edge & SEQUENCE == 0 { &[] } else { sequences.row(edge & !SEQUENCE) };
    (edge & SEQUENCE == 0).then_some((ActionId(edge), 1)).into_iter().chain(sequence.iter().copied())
}

/// What a search is to do.
#[derive(Clone)]
pub struct Subproblem<'g> {
    pub relaxation: &'g Relaxation<'g>,
    pub compiled: &'g CompiledTask,
    pub start: State,
    /// Positions among the relaxed task's goals.
    pub goals: Vec<usize>,
    pub is_exact: bool,
    pub without: Techniques,
    /// If present, only moves that fit into it are made. An exhausted search then proves nothing.
    pub timetable: Option<Timetable<'g>>,
}

impl Subproblem<'_> {
    pub fn needs(&self) -> Vec<Need> {
        self.goals.iter().flat_map(|&goal| &self.relaxation.relaxed.goals[goal].1).copied().collect()
    }
}

pub struct Space<'g> {
    pub subproblem: Subproblem<'g>,
    pub simulator: Simulator<'g>,
    pub store: Store,
    goals: Goals,
    tracker: Option<Box<TimetableTracker<'g>>>,
    /// By node: its parent, and the edge from there.
    links: Vec<(Node, u32)>,
    sequences: Rows<(ActionId, u32)>,
    /// The node at which the log of the current state starts, and the runs since.
    at: Node,
    trail: Vec<(ActionId, u32)>,
    /// The node with the fewest unmet goals, and their number.
    pub closest: (Node, usize),
}

impl<'g> Space<'g> {
    pub fn new(subproblem: Subproblem<'g>) -> Self {
        let Subproblem { relaxation, compiled, ref start, .. } = subproblem;
        let mut numbers = Numbers::new(&compiled.forms, subproblem.is_exact);
        let mut current = UnpackedState::new(start.facts.len(), start.values.len());
        (0..).zip(&start.facts).for_each(|(fact, &holds)| current.make(FactLit::new(FactId(fact), holds)));
        current.forget_log();
        let fluents = || FluentId::below(start.values.len());
        current.codes = fluents().map(|fluent| numbers.code(fluent, &start.values[fluent.index()])).collect();
        let window = |fluent: FluentId| {
            let end = |side| {
                let bound = relaxation.ranges[fluent.index()].bound(side).filter(|_| !numbers.is_exact())?;
                (bound * &compiled.forms.denominators[fluent.index()].into())
                    .floor()
                    .to_i64()
                    .filter(|code| code.abs() < 1 << 40)
            };
            let ends = end(Side::Low).zip(end(Side::High));
            ends.map_or(Window::around(current.codes[fluent.index()]), |(low, high)| {
                Window::between(low, high)
            })
        };
        let cost = relaxation.task.cost_so_far;
        let is_ranked = |fluent| Some(fluent) == cost || !subproblem.without.contains(Technique::Dominance);
        let resources: Vec<_> =
            compiled.resources.iter().copied().filter(|resource| is_ranked(resource.0)).collect();
        let mut sections = [const { Vec::new() }; 3];
        for fluent in fluents() {
            let is_resource = resources.binary_search_by_key(&fluent, |resource| resource.0).is_ok();
            sections[usize::from(is_resource) + usize::from(Some(fluent) == cost)].push(fluent);
        }
        let layout = Layout::new(start.facts.len(), fluents().map(window).collect(), sections);
        let mut space = Self {
            store: Store::new(layout, resources, &current),
            simulator: Simulator::new(compiled, numbers, current),
            goals: Goals::new(&relaxation.relaxed, compiled, &subproblem.goals),
            tracker: subproblem.timetable.clone().map(|timetable| TimetableTracker::new(timetable).into()),
            links: vec![(Node::ROOT, 0)],
            sequences: Rows::default(),
            at: Node::ROOT,
            trail: Vec::new(),
            closest: (Node::ROOT, 0),
            subproblem,
        };
        space.simulator.ticks =
            200 + (space.subproblem.start.facts.len() + 10 * space.subproblem.start.values.len()) as u64;
        space.closest.1 = space.unmet(usize::MAX);
        space
    }

    pub fn ticks(&self) -> u64 {
        self.simulator.ticks
            + self.simulator.numbers.ticks
            + self.store.ticks
            + self.tracker.as_ref().map_or(0, |tracker| tracker.timetable.ticks())
    }

    pub fn bytes(&self) -> usize {
        let sequences = 8 * self.sequences.item_count() + 4 * self.sequences.len();
        self.store.bytes() + 8 * self.links.len() + sequences + self.simulator.numbers.bytes()
    }

    pub fn parent(&self, node: Node) -> Node {
        self.links[node.index()].0
    }

    /// Whether the facts of its states take more than `bytes`, and groups might save much of that.
    pub fn is_worth_packing(&self, bytes: usize) -> bool {
        let per_state = self.store.layout().single_count() / 8;
        per_state > 4 && per_state * self.store.len() > bytes
    }

    /// Packs the states more tightly.
    pub fn use_groups(&mut self, variables: &Variables) {
        self.store.repack(self.store.layout().grouped(variables), &self.simulator.current);
    }

    #[inline]
    pub fn go_to(&mut self, node: Node) {
        self.trail.clear();
        if std::mem::replace(&mut self.at, node) == node {
            self.simulator.current.undo_to(Mark::default());
        } else {
            self.simulator.current.forget_log();
            self.store.unpack(node, &mut self.simulator.current);
        }
    }

    /// Makes the child that was just stored the node to move on from.
    pub fn stay_at(&mut self, child: Node) {
        self.at = child;
        self.trail.clear();
        self.simulator.current.forget_log();
    }

    /// The number of goals that fail at the current state, or `most` if that is less.
    #[inline]
    pub fn unmet(&mut self, most: usize) -> usize {
        self.goals.unmet(&mut self.simulator, most)
    }

    /// Sets `found` to the actions that apply at the current state.
    pub fn expand(&mut self, found: &mut Vec<ActionId>) {
        self.simulator.applicable(found);
    }

    /// Applies an action that is known to apply.
    #[inline]
    pub fn step(&mut self, action: ActionId) -> bool {
        let applied =
            if self.tracker.is_some() { self.step_in_time(action) } else { self.simulator.apply(action) };
        self.trail.extend(applied.then_some((action, 1)));
        applied
    }

    #[inline(never)]
    fn step_in_time(&mut self, action: ActionId) -> bool {
        let Self { tracker: Some(tracker), links, sequences, .. } = self else { return false };
        if self.trail.is_empty() {
            tracker.go_to(self.at, |node| (links[node.index()].0, runs_of(sequences, links[node.index()].1)));
        }
        let depth = tracker.timetable.depth();
        let applied = tracker.push(action) && self.simulator.apply(action);
        tracker.timetable.truncate(depth + usize::from(applied));
        applied
    }

    /// Applies an action up to `count` times, and returns how often it did.
    pub fn repeat(&mut self, action: ActionId, count: u32) -> u32 {
        if self.tracker.is_some() {
            return (0..count.min(MOST_SINGLE_USES))
                .take_while(|_| self.simulator.can_apply(action) && self.step(action))
                .count() as u32;
        }
        let applied = self.simulator.repeat(action, count);
        self.trail.extend((applied > 0).then_some((action, applied)));
        applied
    }

    /// Stores the current state as a child of the node at which it set out, unless it is nothing new.
    #[inline]
    pub fn arrive(&mut self) -> Option<Node> {
        self.store.prepare(self.at, &self.simulator.current);
        let child = self.store.insert(&self.simulator.current, &self.simulator.numbers)?;
        let edge = match self.trail[..] {
            [(action, 1)] => action.0,
            _ => SEQUENCE | self.sequences.push(self.trail.iter().copied()),
        };
        self.links.push((self.at, edge));
        for tracker in self.tracker.iter_mut() {
            tracker.add_child_of(self.at);
        }
        let unmet = self.unmet(self.closest.1);
        if unmet < self.closest.1 {
            self.closest = (child, unmet);
        }
        Some(child)
    }

    /// Karp and Miller's acceleration: a resource that has grown since an ancestor that is otherwise the same
    /// can grow for ever, and becomes [`OMEGA`]. If `is_generous`, it does so even if others have shrunk.
    pub fn accelerate(&mut self, is_generous: bool) {
        const MOST_ANCESTORS: usize = 200;
        self.store.prepare(self.at, &self.simulator.current);
        let ancestors = std::iter::successors(Some(self.at), |&node| {
            (node != Node::ROOT).then(|| self.links[node.index()].0)
        });
        for ancestor in ancestors.take(MOST_ANCESTORS) {
            self.simulator.ticks += 1;
            if !self.store.is_rival_of(ancestor) {
                continue;
            }
            let Simulator { current, numbers, .. } = &mut self.simulator;
            let change = |current: &UnpackedState, numbers: &Numbers, &(fluent, side): &(FluentId, Side)| {
                wealth(numbers, side, current.codes[fluent.index()], self.store.code(ancestor, fluent))
            };
            if is_generous
                || self.store.resources().iter().all(|resource| change(current, numbers, resource).is_ge())
            {
                for resource in self.store.resources() {
                    if change(current, numbers, resource).is_gt() {
                        current.write(resource.0.0, OMEGA);
                        numbers.has_omega = true;
                    }
                }
            }
        }
    }

    /// The current as a state of the task. No code may be [`OMEGA`].
    pub fn state(&self) -> State {
        self.state_of(&self.simulator.current)
    }

    pub fn state_at(&self, node: Node) -> State {
        let mut current =
            UnpackedState::new(self.subproblem.start.facts.len(), self.subproblem.start.values.len());
        self.store.peek(node, &mut current);
        self.state_of(&current)
    }

    fn state_of(&self, current: &UnpackedState) -> State {
        let facts = (0..self.subproblem.start.facts.len() as u32)
            .map(|fact| current.has(FactLit::new(FactId(fact), true)));
        let values = (0..)
            .map(FluentId)
            .zip(&current.codes)
            .map(|(fluent, &code)| self.simulator.numbers.value(fluent, code));
        State { facts: facts.collect(), values: values.collect() }
    }

    /// Reads the current state for the heuristics.
    pub fn read(&mut self, valuation: &mut Valuation) {
        let Subproblem { relaxation, compiled, .. } = self.subproblem;
        if self.simulator.numbers.is_exact() {
            *valuation = Valuation::of(relaxation.task, &relaxation.relaxed, &self.state());
            self.simulator.ticks +=
                10 * compiled.left_sides.ticks + relaxation.relaxed.needed_literals.len() as u64;
        } else {
            compiled.left_sides.read(&compiled.forms, &self.simulator.current, valuation);
            self.simulator.ticks += compiled.left_sides.ticks + valuation.holding.len() as u64 / 4;
        }
    }

    /// How far the current state is from an inequality of the relaxed task.
    #[inline]
    pub fn gap(&mut self, need: Need) -> f32 {
        let Subproblem { relaxation, compiled, .. } = self.subproblem;
        let Some(inequality) = relaxation.relaxed.inequality(need) else { return 0.0 };
        self.simulator.ticks += 1;
        let value = self
            .simulator
            .numbers
            .estimate(compiled.left_sides.forms[inequality.left_side.index()], &self.simulator.current.codes);
        (value - inequality.limit.to_f64() as f32).max(0.0)
    }

    /// By how much the left side of an inequality that fails at the current state has to fall, at least.
    pub fn shortfall(&self, need: Need) -> Rational {
        let (Subproblem { relaxation, compiled, .. }, Simulator { numbers, current, .. }) =
            (&self.subproblem, &self.simulator);
        let Some(inequality) = relaxation.relaxed.inequality(need) else { return Rational::ZERO };
        match numbers.exactly(compiled.left_sides.forms[inequality.left_side.index()], &current.codes) {
            Some(value) => &value - &inequality.limit,
            None => compiled.left_sides.shortfall(&compiled.forms, current, inequality.left_side, need),
        }
    }

    /// The cost so far at the current state, in a task that has costs.
    #[inline]
    pub fn cost_so_far(&self) -> Option<(FluentId, Code)> {
        self.subproblem
            .relaxation
            .task
            .cost_so_far
            .map(|cost| (cost, self.simulator.current.codes[cost.index()]))
    }

    /// The metric at the current state, in a task that has costs.
    pub fn cost(&self) -> Rational {
        self.simulator.value(self.subproblem.relaxation.task.cost_expression())
    }

    /// The actions that lead to the node, and the state there; `None` if rounding has made that up.
    pub fn way_to(&mut self, node: Node) -> Option<(Vec<Run>, State)> {
        let mut path: Vec<_> = std::iter::successors(Some(node), |&node| Some(self.parent(node)))
            .take_while(|&node| node != Node::ROOT)
            .collect();
        let mut runs = Vec::new();
        while let Some(node) = path.pop() {
            runs.extend(runs_of(&self.sequences, self.links[node.index()].1));
        }
        let as_run = |(action, count): (ActionId, u32)| Run {
            occurrence: Occurrence { action, arguments: Vec::new() },
            count: count.into(),
        };
        let runs = Run::join(runs.into_iter().map(as_run));
        self.replay(&runs).map(|end| (runs, end))
    }

    /// In exact numbers. Where their digits keep growing, a long way is given up: it would hold up the race.
    fn replay(&mut self, runs: &[Run]) -> Option<State> {
        let (task, mut state) = (self.subproblem.relaxation.task, self.subproblem.start.clone());
        let last_tick = self.simulator.ticks + LEAST_TICKS_FOR_REPLAY + 4 * self.ticks();
        for run in runs {
            let stride = if task.action(run.occurrence.action).can_roll() { run.count } else { 1 };
            for _ in 0..run.count / stride {
                let words = if self.simulator.numbers.has_rounded { state.longest_value() } else { 1 };
                self.simulator.ticks += 20 + 2 * words * words;
                let is_hopeless = words > 2 && self.simulator.ticks > last_tick;
                if !(!is_hopeless && state.repeat(task, &run.occurrence, stride) == stride) {
                    return None;
                }
            }
        }
        Some(state)
    }

    /// The same for a node that meets the goals.
    pub fn plan_to(&mut self, node: Node) -> Option<Vec<Run>> {
        let (runs, end) = self.way_to(node)?;
        self.subproblem
            .goals
            .iter()
            .all(|&goal| end.satisfies(&self.subproblem.relaxation.relaxed.goals[goal].0))
            .then_some(runs)
    }
}
