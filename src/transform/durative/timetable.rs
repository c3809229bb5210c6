//! Gives a sequence of moves its times: each happening as early as those that it depends on allow.
//!
//! Each start, end and timed literal is a point of a simple temporal network. The sequence is valid without time,
//! and stays so under any times that keep these orders from it:
//!
//! | earlier in the sequence | later | least gap |
//! |---|---|---|
//! | a happening | one that interferes with it | epsilon |
//! | a happening that writes what an action reads `over all` | the start of that action | 0 |
//! | the end of an action | a happening that writes what that action reads `over all` | 0 |
//! | a write while an action that reads it `over all` runs | the next such write, and the end of that action | 0 |
//!
//! Timed literals have fixed times, so those that are later in the sequence are deadlines. Moves are added and taken
//! back one by one, so that a search can refuse one for which there is no time.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::compilation::Compilation;
use crate::num::Rational;
use crate::task::{Access, Action, ActionId, Durative, GroundPlan, Occurrence, State};
use crate::timed::{
    AccessHistory, Contact, Contacts, Move, TemporalNetwork, TimePoint, TimedAction, TimedPlan, clash,
};

/// An action of the task with time, and its points. They are one if it takes no time.
#[derive(Clone)]
struct Placed {
    occurrence: Occurrence,
    start: TimePoint,
    end: TimePoint,
}

/// An action that has started and not ended.
#[derive(Clone, Copy)]
struct Running {
    action: ActionId,
    end: TimePoint,
    /// Its start, or the last happening since then that wrote what it reads `over all`.
    last_write: TimePoint,
}

/// How things stood before a move.
#[derive(Clone)]
struct Checkpoint {
    network: usize,
    history: usize,
    placed: usize,
    passed_events: usize,
    running: Vec<Running>,
}

/// The methods that add constraints return false if the network becomes inconsistent. [`Timetable::push`] then
/// takes the whole move back.
#[derive(Clone)]
pub struct Timetable<'c> {
    pub compilation: &'c Compilation<'c>,
    network: TemporalNetwork,
    history: AccessHistory,
    placed: Vec<Placed>,
    running: Vec<Running>,
    /// The points of the timed literals so far, ascending.
    passed_events: Vec<TimePoint>,
    /// By variable: the positions of the timed literals that write it, and how they do.
    event_writes: FxHashMap<u32, Vec<(usize, Access)>>,
    /// The first state, and if [`Compilation::needs_states`] the one after each move.
    states: Vec<State>,
    /// One for each move.
    checkpoints: Vec<Checkpoint>,
}

impl<'c> Timetable<'c> {
    pub fn new(compilation: &'c Compilation<'c>, start: State) -> Self {
        let mut event_writes = FxHashMap::<_, Vec<_>>::default();
        for (position, event) in compilation.timed.events.iter().enumerate() {
            for contact in event.contacts.iter() {
                event_writes.entry(contact.variable).or_default().push((position, contact.access));
            }
        }
        Self {
            compilation,
            network: TemporalNetwork::default(),
            history: AccessHistory::default(),
            placed: Vec::new(),
            running: Vec::new(),
            passed_events: Vec::new(),
            event_writes,
            states: vec![start],
            checkpoints: Vec::new(),
        }
    }

    /// The plan with time for a plan of the compilation, if there is time for it.
    pub fn schedule(compilation: &'c Compilation<'c>, plan: GroundPlan) -> Option<TimedPlan> {
        let mut table = Self::new(compilation, State::before(&compilation.task, &plan));
        let occurrences = || plan.steps.iter().flatten();
        if !occurrences().all(|occurrence| table.push(occurrence)) {
            return None;
        }
        let entry = |placed: &Placed| {
            let start = table.network.time(placed.start).clone();
            TimedAction {
                occurrence: placed.occurrence.clone(),
                duration: table.network.time(placed.end) - &start,
                start,
            }
        };
        let sequence = occurrences().map(|occurrence| compilation.moves[occurrence.action.index()]).collect();
        Some(TimedPlan {
            entries: table.placed.iter().map(entry).collect(),
            sequence: Some(sequence),
            chosen: plan.chosen,
        })
    }

    /// The number of moves.
    pub fn depth(&self) -> usize {
        self.checkpoints.len()
    }

    pub fn ticks(&self) -> u64 {
        self.network.ticks
    }

    /// How many of the moves so far are timed literals.
    pub fn passed_events(&self) -> usize {
        self.passed_events.len()
    }

    /// When each action so far ends, in the order of their starts in the sequence.
    pub fn ends(&self) -> impl Iterator<Item = &Rational> {
        self.placed.iter().map(|placed| self.network.time(placed.end))
    }

    /// Roughly when an action of the task with time could start: when all is written that it mentions at its start
    /// or reads `over all`.
    pub fn ready_for(&self, action: ActionId) -> f64 {
        let footprint = self.compilation.timed.footprint(action);
        let contacts = footprint.start.iter().chain(&*footprint.held);
        let writers = contacts.filter_map(|contact| self.history.writers(contact.variable).last());
        writers.map(|&point| self.network.time(point).to_f64()).fold(0.0, f64::max)
    }

    /// Adds a move whose precondition holds. Returns false, and changes nothing, if there is no time for it or it
    /// breaks an `over all` condition.
    pub fn push(&mut self, occurrence: &Occurrence) -> bool {
        self.checkpoints.push(Checkpoint {
            network: self.network.mark(),
            history: self.history.mark(),
            placed: self.placed.len(),
            passed_events: self.passed_events.len(),
            running: self.running.clone(),
        });
        self.network.ticks += 10 + 4 * self.running.len() as u64;
        let is_placed = match self.compilation.moves[occurrence.action.index()] {
            Move::Event(position) => self.place_event(position),
            Move::Whole(action) => self.place_unit(action, occurrence),
            Move::Start(action) => self.place_start(action, occurrence),
            Move::End(action) => self.place_end(action),
        };
        if is_placed {
            self.follow_state(occurrence);
        }
        let fits =
            is_placed && self.running.iter().all(|running| self.leaves_intact(occurrence, running.action));
        if !fits {
            self.truncate(self.depth() - 1);
        }
        fits
    }

    /// Keeps the first `depth` moves.
    pub fn truncate(&mut self, depth: usize) {
        let Some(checkpoint) = self.checkpoints.drain(depth..).next() else { return };
        self.network.undo_to(checkpoint.network);
        self.history.undo_to(checkpoint.history);
        self.placed.truncate(checkpoint.placed);
        self.passed_events.truncate(checkpoint.passed_events);
        self.states.truncate(depth + 1);
        self.running = checkpoint.running;
    }

    fn action(&self, action: ActionId) -> &'c Action {
        self.compilation.timed.task.action(action)
    }

    fn durative(&self, action: ActionId) -> Option<&'c Durative> {
        self.action(action).durative.as_deref()
    }

    fn state(&self) -> &State {
        self.states.last().expect("the first state stays")
    }

    fn follow_state(&mut self, occurrence: &Occurrence) {
        if self.compilation.needs_states {
            let mut next = self.state().clone();
            self.network.ticks += 10 + (next.facts.len() / 64 + next.values.len()) as u64;
            next.apply(&self.compilation.task, occurrence);
            self.states.push(next);
        }
    }

    /// Whether the `over all` condition of a running action holds through the move that was just added.
    fn leaves_intact(&self, occurrence: &Occurrence, running: ActionId) -> bool {
        let Some(durative) = self.durative(running) else { return true };
        let invariant = &durative.during.precondition;
        let may_break = |phase: &Action| {
            let mut made = phase.effects.iter().flat_map(|effect| &effect.facts);
            made.any(|&literal| invariant.facts.binary_search(&!literal).is_ok())
        };
        // A unit lacks those effects of its start that its end undoes, so the action itself is looked at.
        let unit = match self.compilation.moves[occurrence.action.index()] {
            Move::Whole(action) => Some(self.action(action)),
            _ => None,
        };
        if unit.is_some_and(may_break) {
            false
        } else if self.compilation.needs_states {
            self.state().satisfies(invariant) && unit.is_none_or(|unit| self.holds_within(unit, durative))
        } else {
            !may_break(self.compilation.task.action(occurrence.action))
        }
    }

    /// Whether the `over all` condition of `outer` is sure to hold in the middle of the unit that was just added.
    /// A condition of literals alone has been checked against the effects already.
    fn holds_within(&self, unit: &Action, outer: &Durative) -> bool {
        let Some(inner) = unit.durative.as_ref().filter(|_| !outer.has_plain_invariant()) else {
            return true;
        };
        let mut middle = self.states[self.states.len() - 2].clone();
        inner.during.updates().next().is_none()
            && !self.compilation.timed.reads_duration(unit)
            && middle.perform(&self.compilation.task, unit)
            && middle.satisfies(&outer.during.precondition)
    }

    fn place_event(&mut self, position: usize) -> bool {
        let event = &self.compilation.timed.events[position];
        let point = self.network.add_point(event.time.clone(), Some(event.time.clone()));
        self.passed_events.push(point);
        self.add_happening(&event.contacts, point)
    }

    fn place_unit(&mut self, action: ActionId, occurrence: &Occurrence) -> bool {
        let Some((start, end)) = self.add_points(action, occurrence) else { return false };
        if let Some(durative) = self.durative(action).filter(|_| start == end) {
            return self.place_instant(action, durative, start);
        }
        let footprint = self.compilation.timed.footprint(action);
        self.add_happening(&self.with_flows(action, &footprint.start), start)
            && self.start_after_writers(action, start)
            && self.add_end(action, end)
    }

    /// A durative action that takes no time is one happening, with the accesses of all its phases.
    fn place_instant(&mut self, action: ActionId, durative: &Durative, point: TimePoint) -> bool {
        let footprint = self.compilation.timed.footprint(action);
        let holds = !self.compilation.needs_states || self.state().satisfies(&durative.during.precondition);
        let all: Contacts =
            footprint.start.iter().chain(&*footprint.held).chain(&*footprint.end).copied().collect();
        holds && footprint.can_take_no_time() && self.add_happening(&all, point)
    }

    fn place_start(&mut self, action: ActionId, occurrence: &Occurrence) -> bool {
        let Some((start, end)) = self.add_points(action, occurrence) else { return false };
        let new = Running { action, end, last_write: start };
        let is_placed = start != end
            && self.add_happening(&self.compilation.timed.footprint(action).start, start)
            && self.start_after_writers(action, start)
            && self.running.clone().into_iter().all(|other| self.nest(new, other) && self.nest(other, new));
        self.running.push(new);
        is_placed
    }

    /// Has `inner` end first, if the end of `outer` would make its `over all` condition false.
    fn nest(&mut self, inner: Running, outer: Running) -> bool {
        let (Some(needing), Some(ending)) = (self.durative(inner.action), self.durative(outer.action)) else {
            return true;
        };
        let mut made = ending.end.certain_effects().iter();
        let is_broken = made.any(|&literal| needing.during.precondition.facts.contains(&!literal));
        !is_broken || self.network.order(inner.end, outer.end, &Rational::ZERO)
    }

    fn place_end(&mut self, action: ActionId) -> bool {
        let Some(position) = self.running.iter().position(|running| running.action == action) else {
            return false;
        };
        let end = self.running.remove(position).end;
        self.add_end(action, end)
    }

    /// The start and the end of a new action, with its duration between them.
    fn add_points(&mut self, action: ActionId, occurrence: &Occurrence) -> Option<(TimePoint, TimePoint)> {
        let timed = self.compilation.timed;
        let start = self.network.add_point(Rational::ZERO, None);
        let Some(durative) = self.durative(action) else {
            let occurrence = Occurrence { action, arguments: occurrence.arguments.clone() };
            self.placed.push(Placed { occurrence, start, end: start });
            return Some((start, start));
        };
        // If an effect reads a duration that is only bounded, the search has chosen it, as the move's one argument.
        let (shortest, longest) = match occurrence.arguments.first() {
            Some(chosen) => (chosen.clone(), Some(chosen.clone())),
            None => durative.range(timed.task.duration, self.state(), &timed.epsilon),
        };
        let end = if shortest.is_zero() { start } else { self.network.add_point(Rational::ZERO, None) };
        self.placed.push(Placed { occurrence: Occurrence::of(action), start, end });
        let fits = self.network.order(start, end, &shortest)
            && longest.is_none_or(|longest| self.network.order(end, start, &-longest));
        fits.then_some((start, end))
    }

    /// The contacts of a start or an end, plus an assignment to each fluent that the action changes continuously. That keeps
    /// every other access to such a fluent out of the action.
    fn with_flows(&self, action: ActionId, contacts: &'c [Contact]) -> Cow<'c, [Contact]> {
        let flowing = &self.compilation.timed.footprint(action).flowing;
        if flowing.is_empty() {
            return contacts.into();
        }
        let sets = flowing.iter().map(|&contact| Contact { access: Access::Sets, ..contact });
        sets.chain(contacts.iter().copied()).collect::<Contacts>().to_vec().into()
    }

    /// Has the action start no earlier than the happenings that made its `over all` condition true.
    fn start_after_writers(&mut self, action: ActionId, start: TimePoint) -> bool {
        let held = &self.compilation.timed.footprint(action).held;
        let mut writers = held.iter().flat_map(|contact| self.history.writers(contact.variable));
        writers.all(|&writer| self.network.order(writer, start, &Rational::ZERO))
    }

    /// Adds the end of an action. Whatever writes what it has read `over all`, later in the sequence, waits for it.
    fn add_end(&mut self, action: ActionId, end: TimePoint) -> bool {
        let timed = self.compilation.timed;
        let footprint = timed.footprint(action);
        for contact in footprint.held.iter() {
            self.history.hold(contact.variable, end);
            if !self.precede_next_event(contact, end, &Rational::ZERO) {
                return false;
            }
        }
        for running in &self.running {
            let is_writer = clash(&footprint.held, &timed.footprint(running.action).end).next().is_some();
            if is_writer && !self.network.order(end, running.end, &Rational::ZERO) {
                return false;
            }
        }
        self.add_happening(&self.with_flows(action, &footprint.end), end)
    }

    /// Has the point come at least `gap` before the next timed literal that clashes with the contact.
    fn precede_next_event(&mut self, contact: &Contact, point: TimePoint, gap: &Rational) -> bool {
        let mut writes = self.event_writes.get(&contact.variable).into_iter().flatten();
        let next = writes.find(|&&(position, access)| {
            position >= self.passed_events.len() && access.clashes_with(contact.access)
        });
        next.is_none_or(|&(position, _)| {
            self.network.limit(point, &self.compilation.timed.events[position].time - gap)
        })
    }

    /// Orders a happening with all those that are earlier in the sequence, and with those that are sure to be later.
    fn add_happening(&mut self, contacts: &[Contact], point: TimePoint) -> bool {
        contacts.iter().all(|contact| self.add_access(contact, point))
            && self.precede_pending_ends(contacts, point)
    }

    fn add_access(&mut self, contact: &Contact, point: TimePoint) -> bool {
        let epsilon = &self.compilation.timed.epsilon;
        let is_event = self.passed_events.last() == Some(&point);
        let (users, holders) = self.history.enter(contact, point);
        // Two timed literals need no separation.
        let mut rivals =
            users.iter().filter(|user| !is_event || self.passed_events.binary_search(user).is_err());
        rivals.all(|&user| self.network.order(user, point, epsilon))
            && holders.iter().all(|&holder| self.network.order(holder, point, &Rational::ZERO))
            && (is_event || self.event_writes.is_empty() || self.precede_next_event(contact, point, epsilon))
    }

    /// The ends of the running actions are later in the sequence. To order them now saves a search from dead ends.
    fn precede_pending_ends(&mut self, contacts: &[Contact], point: TimePoint) -> bool {
        let timed = self.compilation.timed;
        for running in &mut self.running {
            let footprint = timed.footprint(running.action);
            if clash(contacts, &footprint.end).next().is_some()
                && !self.network.order(point, running.end, &timed.epsilon)
            {
                return false;
            }
            if clash(contacts, &footprint.held).next().is_some() {
                let last_write = std::mem::replace(&mut running.last_write, point);
                if !self.network.order(last_write, point, &Rational::ZERO)
                    || !self.network.order(point, running.end, &Rational::ZERO)
                {
                    return false;
                }
            }
        }
        true
    }
}
