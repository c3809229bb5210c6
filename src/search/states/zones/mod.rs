//! The complete search with time: all states, each with the zones of times at which it can be reached.
//!
//! It errs only towards too many: where an action overlaps itself it knows just the first and the last start,
//! and it keeps only some of the happenings that interfere apart. So if it never meets the goal there is no
//! plan, and if it does, it leaves the plan to others.

pub(super) mod zone;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Cause, Limit, Member, Proof, Turn};
use crate::task::{Action, ActionId, State};
use crate::timed::{Contact, Move, TimedTask, clash};
use zone::Zone;

/// Values that keep growing would make it slow, and it would never end.
const MOST_WORDS: u64 = 4;
/// The clocks: since the beginning, since the last happening, and then two for each action that runs.
const BEGINNING: usize = 1;
const LAST: usize = 2;

/// Since the first and since the last start of the action at this position.
fn clocks(position: usize) -> [usize; 2] {
    [3 + 2 * position, 4 + 2 * position]
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    state: State,
    /// In order, each with whether it has started more than once.
    running: Vec<(ActionId, bool)>,
    passed: usize,
    last: Option<Move>,
}

pub struct ZoneSearch<'t> {
    timed: &'t TimedTask<'t>,
    /// By action, the bounds on its duration.
    ranges: Vec<(Rational, Option<Rational>)>,
    seen: FxHashMap<Place, Vec<Zone>>,
    open: VecDeque<(Place, Zone)>,
    zones: usize,
    free_bytes: i64,
    ticks: u64,
}

impl<'t> ZoneSearch<'t> {
    /// No value of the task may depend on a time or a duration.
    pub fn new(timed: &'t TimedTask<'t>, memory_bytes: usize) -> Self {
        let task = timed.task;
        let range = |action: &Action| {
            action.durative.as_ref().map(|durative| durative.widest_range(task.duration)).unwrap_or_default()
        };
        let (seen, open) = Default::default();
        let mut search = Self {
            timed,
            ranges: task.actions.iter().map(range).collect(),
            seen,
            open,
            zones: 0,
            free_bytes: memory_bytes as i64,
            ticks: 0,
        };
        search.arrive(
            Place { state: task.initial.clone(), running: Vec::new(), passed: 0, last: None },
            Zone::new(3),
        );
        search
    }

    fn contacts(&self, happening: Move) -> &'t [Contact] {
        match happening {
            Move::Whole(action) | Move::Start(action) => &self.timed.footprint(action).start,
            Move::End(action) => &self.timed.footprint(action).end,
            Move::Event(event) => &self.timed.events[event].contacts,
        }
    }

    fn must_be_apart(&self, one: Move, other: Move) -> bool {
        !matches!((one, other), (Move::Event(_), Move::Event(_)))
            && clash(self.contacts(one), self.contacts(other))
                .any(|(one, other)| one.is_certain && other.is_certain)
    }

    /// Lets time pass, if all that runs can go on, and keeps what is new.
    fn arrive(&mut self, place: Place, mut zone: Zone) -> Option<()> {
        let TimedTask { task, events, epsilon, .. } = self.timed;
        let mut invariants = place
            .running
            .iter()
            .flat_map(|running| &task.action(running.0).durative)
            .map(|durative| &durative.during.precondition);
        if invariants.all(|invariant| place.state.satisfies(invariant)) {
            zone.let_time_pass();
        }
        let next = events.get(place.passed).map(|event| &event.time);
        if !next.is_none_or(|time| zone.at_most(BEGINNING, time)) {
            return None;
        }
        let mut largest = vec![
            Rational::ZERO,
            next.and(events.last()).map(|last| last.time.clone()).unwrap_or_default(),
            epsilon.clone(),
        ];
        for (position, running) in place.running.iter().enumerate() {
            let (least, most) = &self.ranges[running.0.index()];
            if !most.as_ref().is_none_or(|most| zone.at_most(clocks(position)[1], most)) {
                return None;
            }
            largest.extend([least, most.as_ref().unwrap_or(least).max(epsilon)].map(Rational::clone));
        }
        zone.widen(&largest);
        let known = self.seen.entry(place.clone()).or_default();
        self.ticks += (zone.size() * (4 * largest.len() + known.len())
            + place.state.values.len()
            + place.state.facts.len() / 8) as u64
            + 50;
        if known.iter().any(|known| known.includes(&zone)) {
            return None;
        }
        known.retain(|known| !zone.includes(known));
        known.push(zone.clone());
        self.zones += 1;
        self.free_bytes -= 2
            * (200
                + 32 * zone.size()
                + place.state.facts.len()
                + 24 * place.state.values.len() * place.state.longest_value() as usize) as i64;
        self.open.push_back((place, zone));
        Some(())
    }

    /// The place and the zone just after a happening, with the clocks of actions as they were.
    fn after(
        &mut self,
        place: &Place,
        zone: &Zone,
        happening: Move,
        phase: &Action,
    ) -> Option<(Place, Zone)> {
        let epsilon = &self.timed.epsilon;
        self.ticks += 3;
        if !place.state.satisfies(&phase.precondition) {
            return None;
        }
        let (mut next, mut zone) = (Place { last: Some(happening), ..place.clone() }, zone.clone());
        next.state.perform(self.timed.task, phase);
        if !place.last.is_none_or(|last| !self.must_be_apart(last, happening) || zone.at_least(LAST, epsilon))
        {
            return None;
        }
        for (position, &(action, _)) in place.running.iter().enumerate() {
            let since_last = clocks(position)[1];
            if self.must_be_apart(Move::Start(action), happening) && !zone.at_least(since_last, epsilon) {
                return None;
            }
            if let Some(most) =
                self.ranges[action.index()].1.as_ref().filter(|_| happening != Move::End(action))
                && self.must_be_apart(happening, Move::End(action))
                && !zone.at_most(since_last, &(most - epsilon))
            {
                return None;
            }
        }
        zone.reset(LAST);
        Some((next, zone))
    }

    fn start(&mut self, place: &Place, zone: &Zone, id: ActionId) -> Option<()> {
        let action = self.timed.task.action(id);
        let (mut next, mut zone) = self.after(place, zone, Move::Start(id), action)?;
        match next.running.binary_search_by_key(&id, |running| running.0) {
            _ if action.durative.is_none() => {}
            Ok(position) => {
                next.running[position].1 = true;
                zone.reset(clocks(position)[1]);
            }
            Err(position) => {
                next.running.insert(position, (id, false));
                for clock in clocks(position).into_iter() {
                    zone.insert(clock);
                }
            }
        }
        self.arrive(next, zone)
    }

    fn end(&mut self, place: &Place, zone: &Zone, position: usize) -> Option<()> {
        let ((id, is_multiple), [since_first, since_last]) = (place.running[position], clocks(position));
        let (mut next, mut zone) =
            self.after(place, zone, Move::End(id), &self.timed.task.action(id).durative.as_ref()?.end)?;
        let least = self.ranges[id.index()].0.clone();
        if !zone.at_least(since_first, &least) {
            return None;
        }
        if is_multiple {
            self.arrive(next.clone(), zone.clone());
        }
        if !zone.at_least(since_last, &least) {
            return None;
        }
        next.running.remove(position);
        for clock in [since_last, since_first].into_iter() {
            zone.remove(clock);
        }
        self.arrive(next, zone)
    }

    fn pass_event(&mut self, place: &Place, zone: &Zone) -> Option<()> {
        let event = self.timed.events.get(place.passed)?;
        let (mut next, mut zone) = self.after(place, zone, Move::Event(place.passed), &event.action)?;
        next.passed += 1;
        zone.at_least(BEGINNING, &event.time).then(|| self.arrive(next, zone))?
    }
}

impl Member for ZoneSearch<'_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some((place, zone)) = self.open.pop_front() else {
            return Answer::Proof(Proof::NoPlan(Cause::Timing { zones: self.zones }));
        };
        let (task, before) = (self.timed.task, self.ticks);
        let is_over = place.running.is_empty() && place.passed == self.timed.events.len();
        if self.free_bytes < 0 {
            return Answer::HitsLimit(Limit::Memory);
        }
        let has_long_values =
            place.state.longest_value() > MOST_WORDS || place.state.overlong_term(task).is_some();
        if has_long_values || is_over && place.state.satisfies(&task.goal) {
            return Answer::GivesUp;
        }
        for action in task.action_ids() {
            self.start(&place, &zone, action);
        }
        for position in 0..place.running.len() {
            self.end(&place, &zone, position);
        }
        self.pass_event(&place, &zone);
        turn.meter.charge(1 + self.ticks - before);
        Answer::NotYet
    }

    fn effort(&self) -> Effort {
        Effort::of_search(self.zones, self.ticks)
    }
}
