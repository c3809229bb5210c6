//! Planning with patterns, for the whole goal at once or for the goals in stages.
//!
//! A stage asks only for a state that meets one more goal, or is numerically closer to it; the
//! pattern is then computed afresh there, so formulas stay tiny. A stage that resists is taken for a
//! dead end: ever more of the earlier stages are reopened, with the goal that failed moved ahead.

mod agenda;
mod attempt;
mod ladder;
mod route;
mod target;

use std::sync::OnceLock;

use agenda::Agenda;
use ladder::Ladder;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use route::Route;
use target::Target;

use super::meter::Meter;
use super::{Progress, Strategy};
use crate::lpsat::{Options, Statistics};
use crate::task::Task;
use crate::task::support::{Estimate, Guide};

/// Plans longer than this would not fit in memory once they are written out.
const MOST_ACTIONS: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Every action, and the whole goal.
    Plain,
    /// The whole goal, starting from the actions of a relaxed plan.
    Widening,
    /// One goal after another.
    Staged,
}

pub struct PatternSearch<'g> {
    task: &'g Task,
    /// Built by whichever search needs it first; each is charged for it.
    shared_guide: &'g OnceLock<Guide<'g>>,
    prepared: Option<(&'g Guide<'g>, Agenda<'g>)>,
    approach: Approach,
    options: Options,
    meter: Meter,
    route: Route,
    /// The stage in progress, with the goal that it is for.
    ladder: Option<(Ladder<'g>, usize)>,
    /// The fewest unmet goals at any dead end since the last return to the initial state.
    fewest_unmet: usize,
    unmet: usize,
    /// How many stages the next dead end reopens.
    reopening: usize,
    /// The ticks after which a stage counts as a dead end.
    effort: u64,
    random: Xoshiro256PlusPlus,
    noise: u64,
    retired: Statistics,
}

impl<'g> PatternSearch<'g> {
    pub fn new(
        task: &'g Task,
        shared_guide: &'g OnceLock<Guide<'g>>,
        approach: Approach,
        options: Options,
    ) -> Self {
        Self {
            task,
            shared_guide,
            prepared: None,
            approach,
            meter: Meter::default(),
            route: Route::new(task),
            ladder: None,
            fewest_unmet: usize::MAX,
            unmet: 0,
            reopening: 1,
            effort: u64::MAX,
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            noise: options.seed,
            options,
            retired: Statistics::default(),
        }
    }

    fn work(&mut self) -> Progress {
        let ticks = self.statistics().ticks;
        let Some((guide, agenda)) = &mut self.prepared else {
            let guide = self.shared_guide.get_or_init(|| Guide::new(self.task));
            self.meter.charge(guide.ticks);
            if self.approach == Approach::Staged {
                self.effort = crate::tune::get("EFFORT", 3e6) as u64 + 50 * guide.network.size;
            }
            self.prepared = Some((guide, Agenda::new(guide)));
            return Progress::Searching;
        };
        let guide = *guide;
        // Easy tasks are over before the orders would be known, so they are worked out on the side.
        if self.approach == Approach::Staged
            && agenda.is_analyzing()
            && guide.ticks + 3 * agenda.ticks < ticks
        {
            let before = agenda.ticks;
            let has_orders = agenda.analyze(self.meter.left().min(ticks / 4));
            self.meter.charge(agenda.ticks - before);
            if has_orders {
                self.close_ladder();
                self.route.reopen(usize::MAX);
            }
            return Progress::Searching;
        }
        let Some((ladder, goal)) = &mut self.ladder else { return self.begin_stage(guide) };
        let before = ladder.statistics().ticks;
        let leg = ladder.advance(&self.options, self.meter.left());
        let spent = ladder.statistics().ticks;
        self.meter.charge(10 + spent - before);
        if let Some(leg) = leg {
            let target = self.close_ladder().expect("a stage is in progress");
            self.meter.charge(self.route.extend(guide, leg, target));
        } else if spent > self.effort && !ladder.has_solution() {
            let goal = *goal;
            self.reopen(goal);
        }
        Progress::Searching
    }

    fn begin_stage(&mut self, guide: &'g Guide<'g>) -> Progress {
        let (network, is_staged) = (&guide.network, self.approach == Approach::Staged);
        let (_, agenda) = self.prepared.as_ref().expect("stages begin after the preparation");
        let (met, unmet) = agenda.split(&self.route.here.destination);
        if self.route.action_count() > MOST_ACTIONS {
            return Progress::Exhausted;
        }
        if unmet.is_empty() {
            return Progress::Found(self.route.plan(self.task));
        }
        let estimate = Estimate::new(self.task, network, &self.route.here.state, self.noise);
        self.meter.charge(estimate.ticks + 20 * network.goals.len() as u64);
        self.unmet = unmet.len();
        let cost = |goal: usize| estimate.total_cost(&network.goals[goal].1);
        if let Some(&lost) = unmet.iter().find(|&&goal| cost(goal).is_infinite()) {
            if self.route.here.is_origin {
                return Progress::Exhausted;
            }
            self.reopen(lost);
            return Progress::Searching;
        }
        let nearest = self.agenda().next(&unmet, cost);
        tracing::trace!(
            "stage {}: {} unmet, goal {nearest} at cost {}",
            self.route.action_count(),
            unmet.len(),
            cost(nearest)
        );
        let wanted = if is_staged { std::slice::from_ref(&nearest) } else { &unmet };
        let target = Target::new(network, &self.route.here.destination, wanted, &met, &unmet, is_staged);
        let ladder = Ladder::new(
            guide,
            self.route.here.clone(),
            estimate,
            target,
            self.approach,
            self.random.next_u64(),
        );
        self.meter.charge(ladder.statistics().ticks);
        self.ladder = Some((ladder, nearest));
        Progress::Searching
    }

    fn agenda(&mut self) -> &mut Agenda<'g> {
        &mut self.prepared.as_mut().expect("stages begin after the preparation").1
    }

    fn close_ladder(&mut self) -> Option<Target> {
        let (ladder, _) = self.ladder.take()?;
        self.retired += ladder.statistics();
        Some(ladder.target)
    }

    /// Backs out of a dead end at which `goal` could not be reached.
    fn reopen(&mut self, goal: usize) {
        self.close_ladder();
        self.noise = self.random.next_u64();
        if self.unmet < self.fewest_unmet {
            (self.fewest_unmet, self.reopening) = (self.unmet, 1);
        }
        tracing::trace!(
            "dead end at stage {} with {} unmet, reopening {}",
            self.route.action_count(),
            self.unmet,
            self.reopening
        );
        if self.route.here.is_origin {
            self.agenda().postpone(goal)
        } else {
            self.agenda().hasten(goal)
        }
        self.route.reopen(self.reopening);
        self.reopening = self.reopening.saturating_mul(2);
        if self.route.here.is_origin {
            self.effort += (self.effort as f64 * crate::tune::get("GROW", 0.5)) as u64;
            self.fewest_unmet = usize::MAX;
        }
    }
}

impl Strategy for PatternSearch<'_> {
    fn name(&self) -> &'static str {
        match self.approach {
            Approach::Plain => "plain patterns",
            Approach::Widening => "widening patterns",
            Approach::Staged => "goals in stages",
        }
    }

    fn advance(&mut self, ticks: u64) -> (Progress, u64) {
        self.meter.begin_slice(ticks);
        let mut progress = Progress::Searching;
        while self.meter.left() > 0 && matches!(progress, Progress::Searching) {
            progress = self.work();
        }
        (progress, self.meter.spent())
    }

    fn statistics(&self) -> Statistics {
        self.ladder.iter().map(|ladder| ladder.0.statistics()).chain([self.retired]).sum()
    }
}
