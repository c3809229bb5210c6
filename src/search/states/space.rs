//! The part of the state space that one search has seen, and its way of moving in it.
//!
//! States are stored packed, as nodes of a tree. Only one is unpacked at a time, the *current state*. A search loads
//! a node into it with [`Space::go_to`], changes it in place with [`Space::step`] or [`Space::repeat`], and stores the
//! result as a child of that node with [`Space::arrive`]. The changes are logged, so going back to the same node
//! for its next child costs only their undoing.

use super::compiled::{CompiledTask, MOST_SINGLE_USES, Simulator};
use super::goals::Goals;
use super::layout::{Layout, Window};
use super::numbers::{Code, Numbers, OMEGA};
use super::paths::{Paths, Repetition};
use super::store::{Node, Store, compare_resource};
use super::timetable_tracker::TimetableTracker;
use super::unpacked::{Mark, UnpackedState};
use crate::heuristic::{Need, Relaxation, Valuation};
use crate::num::Rational;
use crate::search::probe::threshold;
use crate::search::technique::{Technique, Techniques};
use crate::task::{ActionId, FactId, FactLit, FluentId, Occurrence, Run, Side, State, Variables};
use crate::transform::Timetable;

/// Replaying a path whose numbers keep growing may take a tenth of a second, plus four times the search's ticks.
const LEAST_TICKS_FOR_REPLAY: u64 = 10_000_000;
const REPLAY_TICKS_PER_SEARCH_TICK: u64 = 4;
/// Acceleration looks for cycles of up to this many edges, so that a deep search stays linear.
const MOST_ANCESTORS: usize = 200;
/// Finite-domain variables save little on states whose facts take fewer bytes than this.
const FEW_FACT_BYTES: u64 = threshold(5, 0);
/// A known range with larger codes than this is no better than a guess.
const LARGEST_WINDOW_CODE: Code = 1 << 40;

/// What a search is to do.
#[derive(Clone)]
pub struct Subproblem<'g> {
    pub relaxation: &'g Relaxation<'g>,
    pub compiled: &'g CompiledTask,
    pub start: State,
    /// Positions among the relaxed task's goals.
    pub goals: Vec<usize>,
    /// Whether all values are to be rationals, and not machine integers that may round.
    pub is_exact: bool,
    pub without: Techniques,
    /// If present, only moves that fit into it are made.
    pub timetable: Option<Timetable<'g>>,
}

impl Subproblem<'_> {
    /// What its goals need, in the relaxed task.
    pub fn needs(&self) -> Vec<Need> {
        self.goals.iter().flat_map(|&goal| &self.relaxation.relaxed.goals[goal].1).copied().collect()
    }

    fn unpacked_start(&self, numbers: &mut Numbers) -> UnpackedState {
        let State { facts, values } = &self.start;
        let mut start = UnpackedState::new(facts.len(), values.len());
        for (fact, &holds) in FactId::below(facts.len()).zip(facts) {
            start.make(FactLit::new(fact, holds));
        }
        start.forget_log();
        start.codes = FluentId::below(values.len())
            .zip(values)
            .map(|(fluent, value)| numbers.code(fluent, value))
            .collect();
        start
    }

    /// The fluents by which one state can dominate another. A cheaper way to a state always counts as better.
    fn resources(&self) -> Vec<(FluentId, Side)> {
        let cost = self.relaxation.task.cost_so_far;
        let counts = |fluent| Some(fluent) == cost || !self.without.contains(Technique::Dominance);
        self.compiled.resources.iter().copied().filter(|resource| counts(resource.0)).collect()
    }

    /// The codes to leave room for: the fluent's whole range if that is known, and else those near its start.
    fn window(&self, fluent: FluentId, start: Code, numbers: &Numbers) -> Window {
        let end = |side| {
            let bound = self.relaxation.ranges[fluent.index()]
                .bound(side)
                .filter(|_| !numbers.is_in_table(fluent))?;
            let code = bound * &self.compiled.forms.denominators[fluent.index()].into();
            code.floor().to_i64().filter(|code| code.abs() < LARGEST_WINDOW_CODE)
        };
        match (end(Side::Low), end(Side::High)) {
            (Some(low), Some(high)) => Window::between(low, high),
            _ => Window::around(start),
        }
    }

    fn store(&self, start: &UnpackedState, numbers: &Numbers) -> Store {
        let resources = self.resources();
        let (mut plain, mut other_resources, mut cost) = (Vec::new(), Vec::new(), Vec::new());
        let mut windows = Vec::new();
        for (fluent, &code) in FluentId::below(start.codes.len()).zip(&start.codes) {
            windows.push(self.window(fluent, code, numbers));
            if resources.binary_search_by_key(&fluent, |resource| resource.0).is_err() {
                plain.push(fluent);
            } else if Some(fluent) == self.relaxation.task.cost_so_far {
                cost.push(fluent);
            } else {
                other_resources.push(fluent);
            }
        }
        Store::new(
            Layout::new(self.start.facts.len(), windows, [plain, other_resources, cost]),
            resources,
            start,
        )
    }
}

/// The stored state that has come nearest to the goals.
#[derive(Clone, Copy)]
pub struct Closest {
    pub node: Node,
    pub unmet: usize,
}

pub struct Space<'g> {
    pub subproblem: Subproblem<'g>,
    /// It holds the current state.
    pub simulator: Simulator<'g>,
    pub store: Store,
    paths: Paths,
    goals: Goals,
    tracker: Option<Box<TimetableTracker<'g>>>,
    /// The node that the current state was loaded from, and the actions that have changed it since.
    origin: Node,
    applied: Vec<Repetition>,
    pub closest: Closest,
}

/// Setting up, and what it costs.
impl<'g> Space<'g> {
    /// With the start as its root and its current state.
    pub fn new(subproblem: Subproblem<'g>) -> Self {
        let Subproblem { relaxation, compiled, .. } = subproblem;
        let mut numbers = Numbers::new(&compiled.forms, subproblem.is_exact);
        let start = subproblem.unpacked_start(&mut numbers);
        let setup_ticks = 200 + (subproblem.start.facts.len() + 10 * subproblem.start.values.len()) as u64;
        let mut space = Self {
            store: subproblem.store(&start, &numbers),
            simulator: Simulator::new(compiled, numbers, start),
            paths: Paths::new(),
            goals: Goals::new(&relaxation.relaxed, compiled, &subproblem.goals),
            tracker: subproblem.timetable.clone().map(|timetable| TimetableTracker::new(timetable).into()),
            origin: Node::ROOT,
            applied: Vec::new(),
            closest: Closest { node: Node::ROOT, unmet: 0 },
            subproblem,
        };
        space.charge(setup_ticks);
        space.closest.unmet = space.unmet(usize::MAX);
        space
    }

    #[inline]
    pub fn charge(&mut self, ticks: u64) {
        self.simulator.ticks += ticks;
    }

    pub fn ticks(&self) -> u64 {
        let timetable = self.tracker.as_ref().map_or(0, |tracker| tracker.timetable.ticks());
        self.simulator.ticks + self.simulator.numbers.ticks + self.store.ticks + timetable
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.paths.bytes() + self.simulator.numbers.bytes()
    }

    /// Whether the facts of its states take at least `bytes`, and finite-domain variables might save much of that.
    pub fn is_worth_packing(&self, bytes: usize) -> bool {
        let per_state = self.store.layout().single_count() / 8;
        per_state as u64 >= FEW_FACT_BYTES && per_state * self.store.len() >= bytes
    }

    /// Packs the stored states more tightly, with a field for each variable in place of a bit for each fact.
    pub fn use_groups(&mut self, variables: &Variables) {
        self.store.repack(self.store.layout().grouped(variables), &self.simulator.current);
    }
}

/// Moving.
impl Space<'_> {
    /// Makes the node's state the current one.
    #[inline]
    pub fn go_to(&mut self, node: Node) {
        self.applied.clear();
        if node == self.origin {
            self.simulator.current.undo_to(Mark::default());
        } else {
            self.origin = node;
            self.simulator.current.forget_log();
            self.store.unpack(node, &mut self.simulator.current);
        }
    }

    /// A quicker [`Self::go_to`] for the child that [`Self::arrive`] has just stored.
    pub fn stay_at(&mut self, child: Node) {
        self.origin = child;
        self.applied.clear();
        self.simulator.current.forget_log();
    }

    /// Sets `found` to the actions that apply in the current state.
    pub fn expand(&mut self, found: &mut Vec<ActionId>) {
        self.simulator.applicable(found);
    }

    /// Applies an action whose precondition holds. Returns false, and changes nothing, if a value grows too large
    /// or the timetable has no room for it.
    #[inline]
    pub fn step(&mut self, action: ActionId) -> bool {
        let is_applied =
            if self.tracker.is_some() { self.step_in_time(action) } else { self.simulator.apply(action) };
        if is_applied {
            self.applied.push((action, 1));
        }
        is_applied
    }

    #[inline(never)]
    fn step_in_time(&mut self, action: ActionId) -> bool {
        let Some(tracker) = &mut self.tracker else { return false };
        // The timetable follows only once a move is made, since many nodes are visited just to be evaluated.
        if self.applied.is_empty() {
            tracker.go_to(self.origin, &self.paths);
        }
        let depth = tracker.timetable.depth();
        let is_applied = tracker.timetable.push(&Occurrence::of(action)) && self.simulator.apply(action);
        if !is_applied {
            tracker.timetable.truncate(depth);
        }
        is_applied
    }

    /// Applies an action while its precondition holds, up to `count` times, and returns how often it did.
    pub fn repeat(&mut self, action: ActionId, count: u32) -> u32 {
        if self.tracker.is_none() {
            let uses = self.simulator.repeat(action, count);
            if uses > 0 {
                self.applied.push((action, uses));
            }
            return uses;
        }
        let mut uses = 0;
        while uses < count.min(MOST_SINGLE_USES) && self.simulator.can_apply(action) && self.step(action) {
            uses += 1;
        }
        uses
    }

    /// Stores the current state as a child of the node that it was loaded from. `None` if it is known already, or
    /// dominated by a state that is.
    #[inline]
    pub fn arrive(&mut self) -> Option<Node> {
        self.store.prepare(self.origin, &self.simulator.current);
        let child = self.store.insert(&self.simulator.current, &self.simulator.numbers)?;
        self.paths.push(self.origin, &self.applied);
        if let Some(tracker) = &mut self.tracker {
            tracker.add_child_of(self.origin);
        }
        let unmet = self.unmet(self.closest.unmet);
        if unmet < self.closest.unmet {
            self.closest = Closest { node: child, unmet };
        }
        Some(child)
    }

    /// Goes to the parent, applies an action whose precondition holds there, and arrives.
    #[inline]
    pub fn child_of(&mut self, parent: Node, action: ActionId) -> Option<Node> {
        self.go_to(parent);
        if self.step(action) { self.arrive() } else { None }
    }

    /// Karp and Miller's acceleration. If an ancestor differs from the current state only by worse resources, the
    /// actions in between can be repeated for ever, so each resource that has grown becomes [`OMEGA`]. If
    /// `is_generous`, it does so even if others have shrunk, which makes more states reachable than really are.
    pub fn accelerate(&mut self, is_generous: bool) {
        self.store.prepare(self.origin, &self.simulator.current);
        let Simulator { current, numbers, ticks, .. } = &mut self.simulator;
        for ancestor in self.paths.ancestry(self.origin).take(MOST_ANCESTORS) {
            *ticks += 1;
            if !self.store.differs_only_in_resources(ancestor) {
                continue;
            }
            let change = |current: &UnpackedState, numbers: &Numbers, (fluent, side): (FluentId, Side)| {
                compare_resource(
                    numbers,
                    (fluent, side),
                    current.codes[fluent.index()],
                    self.store.code(ancestor, fluent),
                )
            };
            let resources = || self.store.resources().iter().copied();
            if !is_generous && resources().any(|resource| change(current, numbers, resource).is_lt()) {
                continue;
            }
            for resource in resources() {
                if change(current, numbers, resource).is_gt() {
                    current.write(resource.0.0, OMEGA);
                    numbers.has_omega = true;
                }
            }
        }
    }
}

/// Looking at the current state. Only [`Space::unmet`] may be asked of one with a code that is [`OMEGA`].
impl Space<'_> {
    /// The number of goals that fail, or `most` if that is less.
    #[inline]
    pub fn unmet(&mut self, most: usize) -> usize {
        self.goals.unmet(&mut self.simulator, most)
    }

    #[inline]
    pub fn is_at_goal(&mut self) -> bool {
        self.unmet(1) == 0
    }

    /// Sets `valuation` to what the heuristics need to know of it.
    pub fn read(&mut self, valuation: &mut Valuation) {
        let Subproblem { relaxation: Relaxation { task, relaxed, .. }, compiled, .. } = self.subproblem;
        let Simulator { numbers, current, .. } = &self.simulator;
        if numbers.is_exact() {
            *valuation = Valuation::of(task, relaxed, &self.state_of(current));
            self.charge(10 * compiled.left_sides.ticks + relaxed.needed_literals.len() as u64);
        } else {
            compiled.left_sides.read(relaxed, numbers, current, valuation);
            self.charge(compiled.left_sides.ticks + valuation.holding.len() as u64 / 4);
        }
    }

    /// Roughly how far the left side of an inequality is above its limit; 0 if it is not.
    #[inline]
    pub fn gap(&mut self, need: Need) -> f32 {
        let Subproblem { relaxation, compiled, .. } = self.subproblem;
        let Some(inequality) = relaxation.relaxed.inequality(need) else { return 0.0 };
        self.charge(1);
        let form = compiled.left_sides.forms[inequality.left_side.index()];
        let value = self.simulator.numbers.estimate(form, &self.simulator.current.codes);
        (value - inequality.limit.to_f64() as f32).max(0.0)
    }

    /// The least amount by which the left side of an inequality has to fall, as a rational. It is not positive if the
    /// inequality holds.
    pub fn shortfall(&self, need: Need) -> Rational {
        let Subproblem { relaxation, compiled, .. } = self.subproblem;
        let Simulator { numbers, current, .. } = &self.simulator;
        let Some(inequality) = relaxation.relaxed.inequality(need) else { return Rational::ZERO };
        match numbers.exactly(compiled.left_sides.forms[inequality.left_side.index()], &current.codes) {
            Some(value) => &value - &inequality.limit,
            None => compiled.left_sides.shortfall(&compiled.forms, current, inequality.left_side, need),
        }
    }

    pub fn value(&self, fluent: FluentId) -> Rational {
        self.simulator.numbers.value(fluent, self.simulator.current.codes[fluent.index()])
    }

    /// The whole metric, in a task that has costs.
    pub fn cost(&self) -> Rational {
        self.simulator.value(self.subproblem.relaxation.task.cost_expression())
    }
}

/// Back to the states and plans of the task.
impl Space<'_> {
    pub fn state_at(&self, node: Node) -> State {
        let start = &self.subproblem.start;
        let mut unpacked = UnpackedState::new(start.facts.len(), start.values.len());
        self.store.peek(node, &mut unpacked);
        self.state_of(&unpacked)
    }

    fn state_of(&self, unpacked: &UnpackedState) -> State {
        let facts = FactId::below(self.subproblem.start.facts.len())
            .map(|fact| unpacked.has(FactLit::new(fact, true)));
        let codes = FluentId::below(unpacked.codes.len()).zip(&unpacked.codes);
        let values = codes.map(|(fluent, &code)| self.simulator.numbers.value(fluent, code));
        State { facts: facts.collect(), values: values.collect() }
    }

    /// The actions that lead to the node, and the state there in exact numbers. `None` if they do not apply in exact
    /// numbers, or if their digits grow so that the replay would hold up the race.
    pub fn path_to(&mut self, node: Node) -> Option<(Vec<Run>, State)> {
        let (task, runs) = (self.subproblem.relaxation.task, self.paths.runs_to(node));
        let mut state = self.subproblem.start.clone();
        let last_tick =
            self.simulator.ticks + LEAST_TICKS_FOR_REPLAY + REPLAY_TICKS_PER_SEARCH_TICK * self.ticks();
        for run in &runs {
            let stride = if task.action(run.occurrence.action).can_roll() { run.count } else { 1 };
            for _ in 0..run.count / stride {
                let words = if self.simulator.numbers.has_rounded { state.longest_value() } else { 1 };
                self.charge(20 + 2 * words * words);
                let is_too_slow = words > 2 && self.simulator.ticks > last_tick;
                if is_too_slow || state.repeat(task, &run.occurrence, stride) < stride {
                    return None;
                }
            }
        }
        Some((runs, state))
    }

    /// The actions that lead to the node, if in exact numbers they reach the goals.
    pub fn plan_to(&mut self, node: Node) -> Option<Vec<Run>> {
        let (runs, end) = self.path_to(node)?;
        let goals = &self.subproblem.relaxation.relaxed.goals;
        self.subproblem.goals.iter().all(|&goal| end.satisfies(&goals[goal].0)).then_some(runs)
    }
}
