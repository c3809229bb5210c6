//! Runs members against each other, on one thread or several, with the same result either way.
//!
//! Each runner has a clock of its own: the ticks that it has spent, divided by its share. Its slices
//! depend only on that clock. An answer is stamped with the time at which its slice began, and the
//! referee hears it only once no runner could still give an earlier one. A new best solution reaches
//! the others a fixed lag later on their clocks, and none may run further ahead than that lag. So
//! what each member sees, and what the referee hears, is the same however the threads interleave.

mod runner;
#[cfg(test)]
mod tests;
mod view;

use std::sync::{Arc, Condvar, Mutex, PoisonError};

pub use runner::{Entrant, Runner};
pub use view::View;

use super::effort::Effort;
use super::member::{Answer, Limit, Note, Solution, Turn};
use super::meter::Meter;
use crate::input::limits::STACK_BYTES;
use crate::interrupt::{Interrupt, Interruption};
use crate::lock::lock;
use crate::transform::FoundPlan;

/// Between these lengths on the clock, a slice is a tenth of the time so far. The shortest lets an easy
/// task end in microseconds, and the longest keeps a slice under a tenth of a second.
const SHORTEST_SLICE: u64 = 2_000;
const LONGEST_SLICE: u64 = 300_000;
/// The lag, in slices. With less, threads would wait for each other after most slices.
const LAG: u64 = 4;
/// Most small tasks are done by this time, before a thread would have started or anyone would look.
const WARM_UP: u64 = 10 * SHORTEST_SLICE;
/// What a plan takes the referee. Its finder pays, or a trickle of long plans would starve the others.
const TICKS_PER_JUDGED_ACTION: u64 = 200;

/// What the referee makes of an answer.
pub enum Ruling {
    GoOn,
    ToBeat(Solution),
    Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By the referee.
    Stopped,
    /// With the gravest limit that any has hit.
    AllGaveUp(Option<Limit>),
    Interrupted(Interruption),
}

/// Hears each plan, bound and proof, with the name of the member that gave it.
type Referee<'r> = dyn FnMut(&'static str, Answer) -> Ruling + Send + 'r;

/// How a race is run. None of this changes what the referee hears, short of cutting it off.
pub struct Race<'a> {
    pub threads: usize,
    pub interrupt: &'a Interrupt,
    pub report: &'a (dyn Fn(Note) + Sync),
    /// The process is about to end, so freeing the members' memory would only waste time.
    pub leaks: bool,
}

struct Lane<'m> {
    /// `None` while a thread has the runner, and once it has given up.
    runner: Option<(Runner<'m>, Meter)>,
    /// When its present slice began, or else when its next one will; `None` once it has given up.
    clock: Option<u64>,
    /// An answer that the referee has yet to hear, and the time at which its slice ended.
    waiting: Option<(Answer, u64)>,
    name: &'static str,
    effort: Effort,
}

struct Track<'m, 'r> {
    lanes: Vec<Lane<'m>>,
    referee: &'r mut Referee<'r>,
    /// The plans that some runner may still be told of, each with the time from which it is known.
    incumbents: Vec<(u64, Arc<Solution>)>,
    fewest_unmet: usize,
    limit: Option<Limit>,
    ending: Option<Ending>,
}

fn slice(clock: u64) -> u64 {
    (clock / 10).clamp(SHORTEST_SLICE, LONGEST_SLICE)
}

/// When the other runners learn of an answer given at `clock`.
fn heard_at(clock: u64) -> u64 {
    clock + LAG * slice(clock)
}

impl Track<'_, '_> {
    /// The clock of each runner, with its position to break ties.
    fn readings(&self) -> impl Iterator<Item = (u64, usize)> {
        self.lanes.iter().enumerate().filter_map(|(index, lane)| Some((lane.clock?, index)))
    }

    /// Lets the referee hear the answers that no earlier one can precede.
    fn judge(&mut self) {
        while self.ending.is_none() {
            let Some((clock, index)) = self.readings().min() else {
                self.ending = Some(Ending::AllGaveUp(self.limit));
                return;
            };
            let known = self.incumbents.partition_point(|incumbent| incumbent.0 <= clock);
            self.incumbents.drain(..known.saturating_sub(1));
            let lane = &mut self.lanes[index];
            let Some((answer, next)) = lane.waiting.take() else { return };
            lane.clock = Some(next);
            match (self.referee)(lane.name, answer) {
                Ruling::GoOn => {}
                Ruling::ToBeat(incumbent) => self.incumbents.push((heard_at(clock), incumbent.into())),
                Ruling::Stop => self.ending = Some(Ending::Stopped),
            }
        }
    }

    /// The free runner that is furthest behind, unless it might miss an answer that is still to come.
    fn next_turn(&self) -> Option<(u64, usize)> {
        let is_free = |&(_, index): &(u64, usize)| {
            self.lanes[index].runner.is_some() && self.lanes[index].waiting.is_none()
        };
        let limit = heard_at(self.readings().min()?.0);
        self.readings().filter(is_free).min().filter(|reading| reading.0 < limit)
    }

    /// Lets the referee hear the plans that are waiting or held back, so that an interrupt does not lose them.
    fn hear_last_plans(&mut self) {
        for lane in &mut self.lanes {
            let held = || lane.runner.as_ref()?.0.held_plan();
            let plan = match lane.waiting.take() {
                Some((Answer::Plan(plan), _)) => Some(plan),
                _ => held(),
            };
            if plan.is_some_and(|plan| matches!((self.referee)(lane.name, Answer::Plan(plan)), Ruling::Stop))
            {
                return;
            }
        }
    }

    fn effort(&self) -> Effort {
        self.lanes.iter().fold(Effort::default(), |sum, lane| sum + lane.effort)
    }
}

struct Course<'a, 'm, 'r> {
    race: &'a Race<'a>,
    track: Mutex<Track<'m, 'r>>,
    changed: Condvar,
}

/// Wakes the other threads when one leaves, and calls the race off if it left by a panic.
struct Departure<'c, 'a, 'm, 'r>(&'c Course<'a, 'm, 'r>);

impl Drop for Departure<'_, '_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.track).ending = Some(Ending::Stopped);
        }
        self.0.changed.notify_all();
    }
}

impl Course<'_, '_, '_> {
    /// Returns the runner's answer, and its clock afterwards.
    fn run_slice(
        &self,
        runner: &mut Runner,
        meter: &mut Meter,
        clock: u64,
        best: Option<&Solution>,
    ) -> (Answer, u64) {
        let share = runner.share_at(clock);
        meter.begin_slice(slice(clock) * share);
        let mut turn = Turn { meter, best, report: self.race.report };
        let mut answer = Answer::NotYet;
        while turn.meter.left() > 0 && matches!(answer, Answer::NotYet) {
            answer = runner.work(&mut turn);
        }
        meter.charge(
            TICKS_PER_JUDGED_ACTION
                * match &answer {
                    Answer::Plan(FoundPlan::Steps(plan)) => plan.steps.iter().flatten().count() as u64,
                    Answer::Plan(FoundPlan::Timed(plan)) => plan.entries.len() as u64,
                    _ => 0,
                },
        );
        let next = clock + meter.spent() / share + 1;
        // Progress earns the boost for as long again as the race has lasted, and a little more.
        runner.take_stock(&answer, 2 * next + WARM_UP / 2);
        (answer, next)
    }

    /// Runs slices that begin before `until`.
    fn work(&self, until: u64) {
        let _departure = Departure(self);
        let mut track = lock(&self.track);
        while track.ending.is_none() {
            let Some((clock, index)) = track.next_turn() else {
                track = self.changed.wait(track).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            track.ending = self.race.interrupt.check().err().map(Ending::Interrupted);
            if clock >= until || track.ending.is_some() {
                return;
            }
            let (mut runner, mut meter) = track.lanes[index].runner.take().expect("the runner is free");
            let known = track.incumbents.iter().rfind(|incumbent| incumbent.0 <= clock);
            let (best, unmet) = (known.map(|incumbent| Arc::clone(&incumbent.1)), track.fewest_unmet);
            drop(track);

            let (answer, next) = self.run_slice(&mut runner, &mut meter, clock, best.as_deref());
            let effort = runner.effort();
            let is_closer = runner.fewest_unmet < unmet && clock >= WARM_UP;
            let closest =
                if is_closer { runner.closest().map(|state| (runner.fewest_unmet, state)) } else { None };
            // One that gives up leaves its memory to the others.
            let runner =
                (!matches!(answer, Answer::GivesUp | Answer::HitsLimit(_))).then_some((runner, meter));

            track = lock(&self.track);
            let lane = &mut track.lanes[index];
            (lane.runner, lane.effort) = (runner, effort);
            match answer {
                Answer::NotYet => lane.clock = Some(next),
                Answer::GivesUp => lane.clock = None,
                Answer::HitsLimit(limit) => {
                    lane.clock = None;
                    track.limit = track.limit.max(Some(limit));
                }
                news => lane.waiting = Some((news, next)),
            }
            if let Some((unmet, state)) = closest.filter(|closest| closest.0 < track.fewest_unmet) {
                track.fewest_unmet = unmet;
                (self.race.report)(Note::Closest(state));
            }
            if clock >= WARM_UP {
                (self.race.report)(Note::Effort(track.effort()));
            }
            track.judge();
            self.changed.notify_all();
        }
    }
}

impl Race<'_> {
    /// Races until the referee stops it, all have given up, or the interrupt comes.
    pub fn run(
        &self,
        runners: Vec<Runner>,
        best: Option<Solution>,
        mut referee: impl FnMut(&'static str, Answer) -> Ruling + Send,
    ) -> (Ending, Effort) {
        let helpers = self.threads.min(runners.len()).saturating_sub(1);
        let lanes = runners.into_iter().map(|runner| Lane {
            name: runner.name,
            runner: Some((runner, Meter::default())),
            clock: Some(0),
            waiting: None,
            effort: Effort::default(),
        });
        let mut track = Track {
            lanes: lanes.collect(),
            referee: &mut referee,
            incumbents: best.into_iter().map(|incumbent| (0, incumbent.into())).collect(),
            fewest_unmet: usize::MAX,
            limit: None,
            ending: None,
        };
        track.judge();
        let course = Course { race: self, track: Mutex::new(track), changed: Condvar::new() };
        course.work(if helpers == 0 { u64::MAX } else { WARM_UP });
        if lock(&course.track).ending.is_none() {
            std::thread::scope(|scope| {
                for _ in 0..helpers {
                    // Without the thread the race is only slower.
                    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                    _ = thread.spawn_scoped(scope, || course.work(u64::MAX));
                }
                course.work(u64::MAX);
            });
        }
        let mut track = course.track.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(Ending::Interrupted(_)) = track.ending {
            track.hear_last_plans();
        }
        for Lane { name, effort: Effort { ticks, conflicts, pivots, states, .. }, .. } in &track.lanes {
            tracing::debug!("{name}: {ticks} ticks, {conflicts} conflicts, {pivots} pivots, {states} states");
        }
        let result = (track.ending.expect("work goes on until the race has ended"), track.effort());
        (self.report)(Note::Effort(result.1));
        if self.leaks {
            std::mem::forget(track.lanes);
        }
        result
    }
}
