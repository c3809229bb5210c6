//! The part of the state space that one search has seen, and its way of moving in it.
//!
//! A search stands at a node, applies actions to the point, and stores where that has led as a child.

use super::goals::Goals;
use super::layout::{Layout, Window};
use super::machine::{MOST_SINGLE_USES, Machine, Stepper};
use super::numbers::{Code, Numbers, PLENTY};
use super::pace::Pace;
use super::point::{Mark, Point};
use super::store::{Node, Store, wealth};
use crate::heuristic::{Guide, Need, Reading};
use crate::num::Rational;
use crate::search::technique::{Technique, Techniques};
use crate::task::{ActionId, FactId, FactLit, FluentId, Invariants, Occurrence, Rows, Run, Side, State};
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
pub struct Quest<'g> {
    pub guide: &'g Guide<'g>,
    pub machine: &'g Machine,
    pub start: State,
    /// Positions among the network's goals.
    pub goals: Vec<usize>,
    pub is_exact: bool,
    pub techniques: Techniques,
    /// If present, only moves that fit into it are made. An exhausted search then proves nothing.
    pub timetable: Option<Timetable<'g>>,
}

impl Quest<'_> {
    pub fn needs(&self) -> Vec<Need> {
        self.goals.iter().flat_map(|&goal| &self.guide.network.goals[goal].1).copied().collect()
    }
}

pub struct Space<'g> {
    pub quest: Quest<'g>,
    pub stepper: Stepper<'g>,
    pub store: Store,
    goals: Goals,
    pace: Option<Box<Pace<'g>>>,
    /// By node: its parent, and the edge from there.
    links: Vec<(Node, u32)>,
    sequences: Rows<(ActionId, u32)>,
    /// The node at which the log of the point starts, and the runs since.
    at: Node,
    trail: Vec<(ActionId, u32)>,
    /// The node with the fewest unmet goals, and their number.
    pub closest: (Node, usize),
}

impl<'g> Space<'g> {
    pub fn new(quest: Quest<'g>) -> Self {
        let Quest { guide, machine, ref start, .. } = quest;
        let mut numbers = Numbers::new(&machine.forms, quest.is_exact);
        let mut point = Point::new(start.facts.len(), start.values.len());
        (0..).zip(&start.facts).for_each(|(fact, &holds)| point.make(FactLit::new(FactId(fact), holds)));
        point.forget_log();
        let fluents = || (0..start.values.len() as u32).map(FluentId);
        point.codes = fluents().map(|fluent| numbers.code(fluent, &start.values[fluent.index()])).collect();
        let window = |fluent: FluentId| {
            let end = |side| {
                let bound = guide.ranges[fluent.index()].bound(side).filter(|_| !numbers.is_exact())?;
                (bound * &machine.forms.denominators[fluent.index()].into())
                    .floor()
                    .to_i64()
                    .filter(|code| code.abs() < 1 << 40)
            };
            let ends = end(Side::Low).zip(end(Side::High));
            ends.map_or(Window::around(point.codes[fluent.index()]), |(low, high)| Window::between(low, high))
        };
        let cost = guide.task.cost_so_far;
        let is_ranked = |fluent| Some(fluent) == cost || quest.techniques.has(Technique::Dominance);
        let resources: Vec<_> =
            machine.resources.iter().copied().filter(|resource| is_ranked(resource.0)).collect();
        let mut sections = [const { Vec::new() }; 3];
        for fluent in fluents() {
            let is_resource = resources.binary_search_by_key(&fluent, |resource| resource.0).is_ok();
            sections[usize::from(is_resource) + usize::from(Some(fluent) == cost)].push(fluent);
        }
        let layout = Layout::new(start.facts.len(), fluents().map(window).collect(), sections);
        let mut space = Self {
            store: Store::new(layout, resources, &point),
            stepper: Stepper::new(machine, numbers, point),
            goals: Goals::new(&guide.network, machine, &quest.goals),
            pace: quest.timetable.clone().map(|timetable| Pace::new(timetable).into()),
            links: vec![(0, 0)],
            sequences: Rows::default(),
            at: 0,
            trail: Vec::new(),
            closest: (0, 0),
            quest,
        };
        space.stepper.ticks =
            200 + (space.quest.start.facts.len() + 10 * space.quest.start.values.len()) as u64;
        space.closest.1 = space.unmet(usize::MAX);
        space
    }

    pub fn ticks(&self) -> u64 {
        self.stepper.ticks
            + self.stepper.numbers.ticks
            + self.store.ticks
            + self.pace.as_ref().map_or(0, |pace| pace.timetable.ticks())
    }

    pub fn bytes(&self) -> usize {
        let sequences = 8 * self.sequences.item_count() + 4 * self.sequences.len();
        self.store.bytes() + 8 * self.links.len() + sequences + self.stepper.numbers.bytes()
    }

    pub fn parent(&self, node: Node) -> Node {
        self.links[node as usize].0
    }

    /// Whether the facts of its states take more than `bytes`, and groups might save much of that.
    pub fn is_worth_packing(&self, bytes: usize) -> bool {
        let per_state = self.store.layout().single_count() / 8;
        per_state > 4 && per_state * self.store.len() > bytes
    }

    /// Packs the states more tightly.
    pub fn use_groups(&mut self, invariants: &Invariants) {
        self.store.repack(self.store.layout().grouped(invariants), &self.stepper.point);
    }

    #[inline]
    pub fn go_to(&mut self, node: Node) {
        self.trail.clear();
        if std::mem::replace(&mut self.at, node) == node {
            self.stepper.point.undo_to(Mark::default());
        } else {
            self.stepper.point.forget_log();
            self.store.unpack(node, &mut self.stepper.point);
        }
    }

    /// Makes the child that was just stored the node to move on from.
    pub fn stay_at(&mut self, child: Node) {
        self.at = child;
        self.trail.clear();
        self.stepper.point.forget_log();
    }

    /// The number of goals that fail at the point, or `most` if that is less.
    #[inline]
    pub fn unmet(&mut self, most: usize) -> usize {
        self.goals.unmet(&mut self.stepper, most)
    }

    /// Sets `found` to the actions that apply at the point.
    pub fn expand(&mut self, found: &mut Vec<ActionId>) {
        self.stepper.applicable(found);
    }

    /// Applies an action that is known to apply.
    #[inline]
    pub fn step(&mut self, action: ActionId) -> bool {
        let applied =
            if self.pace.is_some() { self.step_in_time(action) } else { self.stepper.apply(action) };
        self.trail.extend(applied.then_some((action, 1)));
        applied
    }

    #[inline(never)]
    fn step_in_time(&mut self, action: ActionId) -> bool {
        let Self { pace: Some(pace), links, sequences, .. } = self else { return false };
        if self.trail.is_empty() {
            pace.go_to(self.at, |node| (links[node as usize].0, runs_of(sequences, links[node as usize].1)));
        }
        let depth = pace.timetable.depth();
        let applied = pace.push(action) && self.stepper.apply(action);
        pace.timetable.truncate(depth + usize::from(applied));
        applied
    }

    /// Applies an action up to `count` times, and returns how often it did.
    pub fn repeat(&mut self, action: ActionId, count: u32) -> u32 {
        if self.pace.is_some() {
            return (0..count.min(MOST_SINGLE_USES))
                .take_while(|_| self.stepper.can_apply(action) && self.step(action))
                .count() as u32;
        }
        let applied = self.stepper.repeat(action, count);
        self.trail.extend((applied > 0).then_some((action, applied)));
        applied
    }

    /// Stores the point as a child of the node at which it set out, unless it is nothing new.
    #[inline]
    pub fn arrive(&mut self) -> Option<Node> {
        self.store.prepare(self.at, &self.stepper.point);
        let child = self.store.insert(&self.stepper.point, &self.stepper.numbers)?;
        let edge = match self.trail[..] {
            [(action, 1)] => action.0,
            _ => SEQUENCE | self.sequences.push(self.trail.iter().copied()),
        };
        self.links.push((self.at, edge));
        self.pace.iter_mut().for_each(|pace| pace.add_child_of(self.at));
        let unmet = self.unmet(self.closest.1);
        if unmet < self.closest.1 {
            self.closest = (child, unmet);
        }
        Some(child)
    }

    /// Karp and Miller's acceleration: a resource that has grown since an ancestor that is otherwise the same
    /// can grow for ever, and becomes [`PLENTY`]. If `is_generous`, it does so even if others have shrunk.
    pub fn accelerate(&mut self, is_generous: bool) {
        const MOST_ANCESTORS: usize = 200;
        self.store.prepare(self.at, &self.stepper.point);
        let ancestors =
            std::iter::successors(Some(self.at), |&node| (node > 0).then(|| self.links[node as usize].0));
        for ancestor in ancestors.take(MOST_ANCESTORS) {
            self.stepper.ticks += 1;
            if !self.store.is_rival_of(ancestor) {
                continue;
            }
            let Stepper { point, numbers, .. } = &mut self.stepper;
            let change = |point: &Point, numbers: &Numbers, &(fluent, side): &(FluentId, Side)| {
                wealth(numbers, side, point.codes[fluent.index()], self.store.code(ancestor, fluent))
            };
            if is_generous
                || self.store.resources().iter().all(|resource| change(point, numbers, resource).is_ge())
            {
                for resource in self.store.resources() {
                    if change(point, numbers, resource).is_gt() {
                        point.write(resource.0.0, PLENTY);
                        numbers.has_plenty = true;
                    }
                }
            }
        }
    }

    /// The point as a state of the task. No code may be [`PLENTY`].
    pub fn state(&self) -> State {
        self.state_of(&self.stepper.point)
    }

    pub fn state_at(&self, node: Node) -> State {
        let mut point = Point::new(self.quest.start.facts.len(), self.quest.start.values.len());
        self.store.peek(node, &mut point);
        self.state_of(&point)
    }

    fn state_of(&self, point: &Point) -> State {
        let facts =
            (0..self.quest.start.facts.len() as u32).map(|fact| point.has(FactLit::new(FactId(fact), true)));
        let values = (0..)
            .map(FluentId)
            .zip(&point.codes)
            .map(|(fluent, &code)| self.stepper.numbers.value(fluent, code));
        State { facts: facts.collect(), values: values.collect() }
    }

    /// Reads the point for the heuristics.
    pub fn read(&mut self, reading: &mut Reading) {
        let Quest { guide, machine, .. } = self.quest;
        if self.stepper.numbers.is_exact() {
            *reading = Reading::of(guide.task, &guide.network, &self.state());
            self.stepper.ticks += 10 * machine.gauges.ticks + guide.network.needed_literals.len() as u64;
        } else {
            machine.gauges.read(&machine.forms, &self.stepper.point, reading);
            self.stepper.ticks += machine.gauges.ticks + reading.holding.len() as u64 / 4;
        }
    }

    /// How far the point is from an inequality of the network.
    #[inline]
    pub fn gap(&mut self, need: Need) -> f32 {
        let Quest { guide, machine, .. } = self.quest;
        let Some(inequality) = guide.network.inequality(need) else { return 0.0 };
        self.stepper.ticks += 1;
        let value = self
            .stepper
            .numbers
            .estimate(machine.gauges.forms[inequality.gauge as usize], &self.stepper.point.codes);
        (value - inequality.limit.to_f64() as f32).max(0.0)
    }

    /// By how much the gauge of an inequality that fails at the point has to fall, at least.
    pub fn shortfall(&self, need: Need) -> Rational {
        let (Quest { guide, machine, .. }, Stepper { numbers, point, .. }) = (&self.quest, &self.stepper);
        let Some(inequality) = guide.network.inequality(need) else { return Rational::ZERO };
        match numbers.exactly(machine.gauges.forms[inequality.gauge as usize], &point.codes) {
            Some(value) => &value - &inequality.limit,
            None => machine.gauges.shortfall(&machine.forms, point, inequality.gauge, need),
        }
    }

    /// The cost so far at the point, in a task that has costs.
    #[inline]
    pub fn cost_so_far(&self) -> Option<(FluentId, Code)> {
        self.quest.guide.task.cost_so_far.map(|cost| (cost, self.stepper.point.codes[cost.index()]))
    }

    /// The metric at the point, in a task that has costs.
    pub fn cost(&self) -> Rational {
        self.stepper.value(self.quest.guide.task.cost_expression())
    }

    /// The actions that lead to the node, and the state there; `None` if rounding has made that up.
    pub fn way_to(&mut self, node: Node) -> Option<(Vec<Run>, State)> {
        let mut path: Vec<_> = std::iter::successors(Some(node), |&node| Some(self.parent(node)))
            .take_while(|&node| node > 0)
            .collect();
        let mut runs = Vec::new();
        while let Some(node) = path.pop() {
            runs.extend(runs_of(&self.sequences, self.links[node as usize].1));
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
        let (task, mut state) = (self.quest.guide.task, self.quest.start.clone());
        let last_tick = self.stepper.ticks + LEAST_TICKS_FOR_REPLAY + 4 * self.ticks();
        for run in runs {
            let stride = if task.action(run.occurrence.action).can_roll() { run.count } else { 1 };
            for _ in 0..run.count / stride {
                let words = if self.stepper.numbers.has_rounded { state.longest_value() } else { 1 };
                self.stepper.ticks += 20 + 2 * words * words;
                let is_hopeless = words > 2 && self.stepper.ticks > last_tick;
                (!is_hopeless && state.repeat(task, &run.occurrence, stride) == stride).then_some(())?;
            }
        }
        Some(state)
    }

    /// The same for a node that meets the goals.
    pub fn plan_to(&mut self, node: Node) -> Option<Vec<Run>> {
        let (runs, end) = self.way_to(node)?;
        self.quest
            .goals
            .iter()
            .all(|&goal| end.satisfies(&self.quest.guide.network.goals[goal].0))
            .then_some(runs)
    }
}
