//! Runs strategies against each other, on one thread or several, with the same winner either way.
//!
//! Each runner has a clock of its own: the ticks it has spent, divided by its share. Its slices depend
//! only on that clock, so what it does is the same however the threads interleave. The winner is the
//! runner whose verdict came in the slice that began earliest on its clock, and the race ends once no
//! other runner could still begin an earlier one.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::{Progress, Strategy};
use crate::input::limits::STACK_BYTES;
use crate::lpsat::Statistics;

/// Between these lengths on the clock, a slice is a tenth of the time so far.
const SHORTEST_SLICE: u64 = 2_000;
const LONGEST_SLICE: u64 = 300_000;

pub struct Runner<'s> {
    pub strategy: Box<dyn Strategy + 's>,
    /// The ticks that it gets for each unit on the clock.
    pub share: u64,
}

/// A time on a runner's clock, with the runner's position to break ties.
type Reading = (u64, usize);

struct Track<'s> {
    /// `None` while a thread has the runner.
    runners: Vec<Option<Runner<'s>>>,
    /// `None` once the runner has finished.
    clocks: Vec<Option<u64>>,
    statistics: Vec<Statistics>,
    verdict: Option<(Reading, Progress)>,
    is_abandoned: bool,
}

pub struct Finish {
    /// [`Progress::Searching`] if the race was stopped.
    pub progress: Progress,
    pub winner: Option<&'static str>,
    pub statistics: Statistics,
}

impl Track<'_> {
    /// The runners that could still win.
    fn contenders(&self) -> impl Iterator<Item = Reading> {
        let readings = self.clocks.iter().enumerate().filter_map(|(index, clock)| Some(((*clock)?, index)));
        readings.filter(|reading| {
            !self.is_abandoned && self.verdict.as_ref().is_none_or(|verdict| *reading < verdict.0)
        })
    }
}

struct Race<'s> {
    track: Mutex<Track<'s>>,
    changed: Condvar,
}

/// Wakes the other threads when one leaves, and calls the race off if it left by a panic.
struct Departure<'r, 's>(&'r Race<'s>);

impl Drop for Departure<'_, '_> {
    fn drop(&mut self) {
        self.0.lock().is_abandoned |= std::thread::panicking();
        self.0.changed.notify_all();
    }
}

impl<'s> Race<'s> {
    fn lock(&self) -> MutexGuard<'_, Track<'s>> {
        self.track.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs slices, always of the free runner that is furthest behind, while `goes_on` at its clock.
    fn work(&self, goes_on: impl Fn(u64, Statistics) -> bool) {
        let _departure = Departure(self);
        let mut track = self.lock();
        while track.contenders().next().is_some() {
            let Some(reading @ (clock, index)) =
                track.contenders().filter(|reading| track.runners[reading.1].is_some()).min()
            else {
                track = self.changed.wait(track).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            if !goes_on(clock, track.statistics.iter().copied().sum()) {
                return;
            }
            let mut runner = track.runners[index].take().expect("the runner is free");
            drop(track);
            let (progress, spent) =
                runner.strategy.advance((clock / 10).clamp(SHORTEST_SLICE, LONGEST_SLICE) * runner.share);
            track = self.lock();
            track.clocks[index] =
                matches!(progress, Progress::Searching).then(|| clock + spent / runner.share + 1);
            track.statistics[index] = runner.strategy.statistics();
            track.runners[index] = Some(runner);
            if matches!(progress, Progress::Found(_) | Progress::Unsolvable)
                && track.verdict.as_ref().is_none_or(|other| reading < other.0)
            {
                track.verdict = Some((reading, progress));
            }
            self.changed.notify_all();
        }
    }
}

/// Races until there is a winner, all runners are exhausted, or `goes_on` says no to the work so far.
pub fn race(runners: Vec<Runner>, threads: usize, goes_on: &(dyn Fn(Statistics) -> bool + Sync)) -> Finish {
    let helpers = threads.min(runners.len()).saturating_sub(1);
    let (clocks, statistics) = (vec![Some(0); runners.len()], vec![Statistics::default(); runners.len()]);
    let track = Track {
        runners: runners.into_iter().map(Some).collect(),
        clocks,
        statistics,
        verdict: None,
        is_abandoned: false,
    };
    let race = Race { track: Mutex::new(track), changed: Condvar::new() };
    // Most small tasks are done before a thread would have started.
    race.work(|clock, _| clock < 10 * SHORTEST_SLICE);
    if race.lock().contenders().next().is_some() {
        std::thread::scope(|scope| {
            for _ in 0..helpers {
                // Without the thread the race is only slower.
                _ = std::thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, || race.work(|_, work| goes_on(work)));
            }
            race.work(|_, work| goes_on(work));
        });
    }
    let mut track = race.lock();
    let is_decided = track.contenders().next().is_none();
    let verdict = track.verdict.take();
    let strategies: Vec<_> = track.runners.iter().flatten().map(|runner| &runner.strategy).collect();
    for strategy in &strategies {
        let Statistics { ticks, conflicts, pivots, .. } = strategy.statistics();
        tracing::debug!("{}: {ticks} ticks, {conflicts} conflicts, {pivots} pivots", strategy.name());
    }
    let statistics = strategies.iter().map(|strategy| strategy.statistics()).sum();
    match verdict {
        Some(((_, index), progress)) => {
            Finish { progress, winner: Some(strategies[index].name()), statistics }
        }
        None => Finish {
            progress: if is_decided { Progress::Exhausted } else { Progress::Searching },
            winner: None,
            statistics,
        },
    }
}
