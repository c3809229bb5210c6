//! Gives a sequence of moves its times: each happening as early as those that it depends on allow.
//!
//! Two happenings keep their order only if they interfere, or if one writes what an action reads throughout.
//! Moves are added and taken back one by one, so that a search can refuse one for which there is no time.

use rustc_hash::FxHashMap;

use super::compilation::Compilation;
use super::contacts::{Contact, Contacts, clash};
use super::frame::Move;
use super::history::AccessHistory;
use super::network::{TemporalNetwork, TimePoint};
use super::plan::{TimedAction, TimedPlan};
use crate::access::Access;
use crate::num::Rational;
use crate::task::{Action, ActionId, Condition, GroundPlan, Occurrence, State};

/// An action that has started and not ended.
#[derive(Clone, Copy)]
struct Running {
    action: ActionId,
    end: TimePoint,
    /// Its start, or the last happening since then that wrote what it reads. These keep their order.
    last: TimePoint,
}

/// How things stood before a move.
#[derive(Clone)]
struct Mark {
    network: usize,
    history: usize,
    placed: usize,
    passed: usize,
    running: Vec<Running>,
}

#[derive(Clone)]
pub struct Timetable<'c> {
    pub compilation: &'c Compilation<'c>,
    network: TemporalNetwork,
    history: AccessHistory,
    /// The actions of the task with time, each with its start and its end.
    placed: Vec<(Occurrence, TimePoint, TimePoint)>,
    running: Vec<Running>,
    /// The points of the events so far.
    passed: Vec<TimePoint>,
    /// By variable: the events that write it.
    events: FxHashMap<u32, Vec<(usize, Access)>>,
    /// The first, and if they are needed the one after each move.
    states: Vec<State>,
    marks: Vec<Mark>,
}

impl<'c> Timetable<'c> {
    pub fn new(compilation: &'c Compilation<'c>, start: State) -> Self {
        let mut events = FxHashMap::<_, Vec<_>>::default();
        for (index, event) in compilation.timed.events.iter().enumerate() {
            for contact in event.contacts.iter() {
                events.entry(contact.variable).or_default().push((index, contact.access));
            }
        }
        let (network, history, placed, running, passed, marks) = Default::default();
        Self { compilation, network, history, placed, running, passed, events, states: vec![start], marks }
    }

    /// The schedule of a plan of the compilation, if there is time for it.
    pub fn schedule(compilation: &'c Compilation<'c>, plan: GroundPlan) -> Option<TimedPlan> {
        let mut table = Self::new(compilation, State::before(&compilation.task, &plan));
        if !plan.steps.iter().flatten().all(|occurrence| table.push(occurrence)) {
            return None;
        }
        let entry = |(occurrence, start, end): &(Occurrence, TimePoint, TimePoint)| {
            let start = table.network.time(*start).clone();
            TimedAction { occurrence: occurrence.clone(), duration: table.network.time(*end) - &start, start }
        };
        Some(TimedPlan {
            entries: table.placed.iter().map(entry).collect(),
            chosen: plan.chosen.clone(),
            origin: Some((compilation.granularity, plan)),
        })
    }

    /// The number of moves.
    pub fn depth(&self) -> usize {
        self.marks.len()
    }

    pub fn ticks(&self) -> u64 {
        self.network.ticks
    }

    /// When each action so far ends.
    pub fn ends(&self) -> impl Iterator<Item = &Rational> {
        self.placed.iter().map(|placed| self.network.time(placed.2))
    }

    /// When all is written that the action, of the task with time, mentions at its start or reads throughout.
    pub fn ready_for(&self, action: ActionId) -> f64 {
        let footprint = self.compilation.timed.footprint(action);
        let writers = footprint
            .start
            .iter()
            .chain(&*footprint.held)
            .filter_map(|contact| self.history.writers(contact.variable).last());
        writers.map(|&point| self.network.time(point).to_f64()).fold(0.0, f64::max)
    }

    /// Adds a move that applies, unless there is no time for it or it breaks an `over all` condition.
    pub fn push(&mut self, occurrence: &Occurrence) -> bool {
        let (network, history) = (self.network.mark(), self.history.mark());
        self.marks.push(Mark {
            network,
            history,
            placed: self.placed.len(),
            passed: self.passed.len(),
            running: self.running.clone(),
        });
        self.network.ticks += 10 + 4 * self.running.len() as u64;
        let fits = self.place(occurrence).is_some() && self.keeps_invariants(occurrence);
        if !fits {
            self.truncate(self.depth() - 1);
        }
        fits
    }

    /// Keeps the first `depth` moves.
    pub fn truncate(&mut self, depth: usize) {
        let Some(mark) = self.marks.drain(depth..).next() else { return };
        self.network.undo_to(mark.network);
        self.history.undo_to(mark.history);
        self.placed.truncate(mark.placed);
        self.passed.truncate(mark.passed);
        self.states.truncate(depth + 1);
        self.running = mark.running;
    }

    fn action(&self, action: ActionId) -> &'c Action {
        self.compilation.timed.task.action(action)
    }

    fn invariant(&self, action: ActionId) -> impl Iterator<Item = &'c Condition> + use<'c> {
        self.action(action).durative.iter().map(|durative| &durative.during.precondition)
    }

    fn state(&self) -> &State {
        self.states.last().expect("the first state stays")
    }

    fn keeps_invariants(&mut self, occurrence: &Occurrence) -> bool {
        let Compilation { task, moves, needs_states, .. } = self.compilation;
        if *needs_states {
            let mut next = self.state().clone();
            self.network.ticks += 10 + (next.facts.len() / 64 + next.values.len()) as u64;
            next.apply(task, occurrence);
            self.states.push(next);
        }
        // Without the state, any effect is taken to fire. A unit also does what it later undoes.
        let action = match moves[occurrence.action.index()] {
            Move::Whole(action) => Some(self.action(action)),
            _ => None,
        };
        let made = || {
            task.action(occurrence.action)
                .effects
                .iter()
                .filter(|_| !needs_states)
                .chain(action.iter().flat_map(|action| &action.effects))
        };
        self.running.iter().flat_map(|running| self.invariant(running.action)).all(|invariant| {
            let is_kept = made()
                .flat_map(|effect| &effect.facts)
                .all(|&literal| invariant.facts.binary_search(&!literal).is_err());
            is_kept
                && (!needs_states
                    || self.state().satisfies(invariant)
                        && action.is_none_or(|unit| self.holds_within(unit, invariant)))
        })
    }

    /// Whether an invariant holds in the middle of the unit that was just added.
    fn holds_within(&self, unit: &Action, invariant: &Condition) -> bool {
        let is_plain = invariant.comparisons.is_empty()
            && invariant.disjunctions.is_empty()
            && self.compilation.task.derivation.is_empty();
        let Some(durative) = unit.durative.as_ref().filter(|_| !is_plain) else { return true };
        let mut middle = self.states[self.states.len() - 2].clone();
        durative.during.updates().next().is_none()
            && !self.compilation.timed.reads_duration(unit)
            && middle.perform(&self.compilation.task, unit)
            && middle.satisfies(invariant)
    }

    fn place(&mut self, occurrence: &Occurrence) -> Option<()> {
        let timed = self.compilation.timed;
        match self.compilation.moves[occurrence.action.index()] {
            Move::Event(index) => {
                let event = &timed.events[index];
                let point = self.network.add_point(event.time.clone(), Some(event.time.clone()));
                self.passed.push(point);
                self.happen(&event.contacts, point)
            }
            Move::Whole(action) => {
                let (footprint, (start, end)) =
                    (timed.footprint(action), self.add_points(action, occurrence)?);
                if start == end && self.action(action).durative.is_some() {
                    let is_fine = !self.compilation.needs_states
                        || self.invariant(action).all(|invariant| self.state().satisfies(invariant));
                    if !(is_fine && footprint.can_take_no_time()) {
                        return None;
                    }
                    let all = [&footprint.start, &footprint.held, &footprint.end]
                        .into_iter()
                        .flat_map(|contacts| contacts.iter().copied());
                    return self.happen(&all.collect::<Contacts>(), start);
                }
                self.happen(&self.with_flows(action, &footprint.start), start)?;
                self.begin_to_hold(action, start)?;
                self.finish(action, end)
            }
            Move::Start(action) => {
                let (start, end) = self.add_points(action, occurrence).filter(|(start, end)| start != end)?;
                self.happen(&timed.footprint(action).start, start)?;
                self.begin_to_hold(action, start)?;
                for other in self.running.clone() {
                    for (inner, outer) in [
                        ((action, end), (other.action, other.end)),
                        ((other.action, other.end), (action, end)),
                    ] {
                        if !(!self.end_breaks(outer.0, inner.0)
                            || self.network.order(inner.1, outer.1, &Rational::ZERO))
                        {
                            return None;
                        }
                    }
                }
                self.running.push(Running { action, end, last: start });
                Some(())
            }
            Move::End(action) => {
                let position = self.running.iter().position(|running| running.action == action)?;
                let Running { end, .. } = self.running.remove(position);
                self.finish(action, end)
            }
        }
    }

    /// One point for both if it takes no time.
    fn add_points(&mut self, action: ActionId, occurrence: &Occurrence) -> Option<(TimePoint, TimePoint)> {
        let (timed, start) = (self.compilation.timed, self.network.add_point(Rational::ZERO, None));
        let Some(durative) = &self.action(action).durative else {
            self.placed.push((Occurrence { action, arguments: occurrence.arguments.clone() }, start, start));
            return Some((start, start));
        };
        let (least, most) = match occurrence.arguments.first() {
            Some(chosen) => (chosen.clone(), Some(chosen.clone())),
            None => durative.range(timed.task.duration, self.state(), &timed.epsilon),
        };
        let end = if least.is_zero() { start } else { self.network.add_point(Rational::ZERO, None) };
        self.placed.push((Occurrence { action, arguments: Vec::new() }, start, end));
        (self.network.order(start, end, &least)
            && most.is_none_or(|most| self.network.order(end, start, &-most)))
        .then_some((start, end))
    }

    /// An action has what it changes continuously to itself.
    fn with_flows(&self, action: ActionId, contacts: &'c [Contact]) -> std::borrow::Cow<'c, [Contact]> {
        let flowing = self
            .compilation
            .timed
            .footprint(action)
            .flowing
            .iter()
            .map(|&contact| Contact { access: Access::Sets, ..contact });
        if flowing.len() == 0 {
            contacts.into()
        } else {
            flowing.chain(contacts.iter().copied()).collect::<Contacts>().to_vec().into()
        }
    }

    /// Whether the end of `outer` makes an `over all` condition of `inner` false.
    fn end_breaks(&self, outer: ActionId, inner: ActionId) -> bool {
        let mut made = self.action(outer).durative.iter().flat_map(|durative| durative.end.certain_effects());
        made.any(|&literal| self.invariant(inner).any(|invariant| invariant.facts.contains(&!literal)))
    }

    fn begin_to_hold(&mut self, action: ActionId, start: TimePoint) -> Option<()> {
        let mut writers = self
            .compilation
            .timed
            .footprint(action)
            .held
            .iter()
            .flat_map(|contact| self.history.writers(contact.variable));
        writers.all(|&writer| self.network.order(writer, start, &Rational::ZERO)).then_some(())
    }

    fn finish(&mut self, action: ActionId, end: TimePoint) -> Option<()> {
        let timed = self.compilation.timed;
        let footprint = timed.footprint(action);
        for contact in footprint.held.iter() {
            self.history.hold(contact.variable, end);
            self.before_events(contact, end, &Rational::ZERO)?;
        }
        for running in &self.running {
            let is_cut_short = clash(&footprint.held, &timed.footprint(running.action).end).next().is_some();
            if !(!is_cut_short || self.network.order(end, running.end, &Rational::ZERO)) {
                return None;
            }
        }
        self.happen(&self.with_flows(action, &footprint.end), end)
    }

    /// Events that have not passed are later in the sequence.
    fn before_events(&mut self, contact: &Contact, point: TimePoint, gap: &Rational) -> Option<()> {
        let mut writers = self.events.get(&contact.variable).into_iter().flatten();
        let next = writers
            .find(|&&(index, access)| index >= self.passed.len() && access.clashes_with(contact.access));
        next.is_none_or(|next| self.network.limit(point, &self.compilation.timed.events[next.0].time - gap))
            .then_some(())
    }

    fn happen(&mut self, contacts: &[Contact], point: TimePoint) -> Option<()> {
        let timed = self.compilation.timed;
        let is_event = self.passed.last() == Some(&point);
        for contact in contacts {
            let (users, holders) = self.history.enter(contact, point);
            let mut rivals =
                users.iter().filter(|user| !is_event || self.passed.binary_search(user).is_err());
            if !rivals.all(|&user| self.network.order(user, point, &timed.epsilon)) {
                return None;
            }
            if !holders.iter().all(|&holder| self.network.order(holder, point, &Rational::ZERO)) {
                return None;
            }
            if !is_event && !self.events.is_empty() {
                self.before_events(contact, point, &timed.epsilon)?;
            }
        }
        // The ends to come are later in the sequence too. To know that now saves a search from dead ends.
        for running in &mut self.running {
            let footprint = timed.footprint(running.action);
            if !(clash(contacts, &footprint.end).next().is_none()
                || self.network.order(point, running.end, &timed.epsilon))
            {
                return None;
            }
            if clash(contacts, &footprint.held).next().is_some() {
                let last = std::mem::replace(&mut running.last, point);
                if !(self.network.order(last, point, &Rational::ZERO)
                    && self.network.order(point, running.end, &Rational::ZERO))
                {
                    return None;
                }
            }
        }
        Some(())
    }
}
