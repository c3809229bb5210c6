//! Planning with patterns, for the whole goal at once or for the goals in stages.
//!
//! A stage asks only for a state that meets one more goal, or is numerically closer to it; the
//! pattern is then computed afresh there, so formulas stay tiny. None of this is complete.

mod agenda;
mod attempt;
mod ladder;
mod route;
mod setbacks;
mod target;

use std::sync::OnceLock;

use agenda::Agenda;
pub use ladder::Approach;
use ladder::Ladder;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use route::Route;
use setbacks::{Aim, Distance, Setbacks};
use target::Target;

use super::effort::Effort;
use super::member::{Answer, Member, Turn};
use super::meter::Meter;
use crate::heuristic::{Estimate, Guide};
use crate::lpsat::{Options, Statistics};
use crate::task::Analyses;

/// Plans longer than this would not fit in memory once they are written out.
const MOST_ACTIONS: u64 = 20_000_000;
/// Rolling can reach by sheer repetition what a few other actions would. A plan with more actions than
/// this is held back, to give the other members a chance.
const LONG_PLAN: u64 = 2_000;
/// The same where a value can grow geometrically, so that far shorter plans are likely.
const LONG_PLAN_IF_COMPOUNDING: u64 = 30;
const DELAY_PER_FURTHER_ACTION: u64 = 2_000;
const LONGEST_DELAY: u64 = 30_000_000;
/// A stage gets these ticks at first, and this many more for each link of the task's network.
const FIRST_EFFORT: u64 = 2_000_000;
const EFFORT_PER_LINK: u64 = 40;

pub struct PatternSearch<'g, 't> {
    analyses: Analyses<'t>,
    /// Built by whichever search needs it first; each is charged for it.
    guide: &'g OnceLock<Guide<'t>>,
    approach: Approach,
    options: Options,
    stages: Option<Stages<'g, 't>>,
}

impl<'g, 't> PatternSearch<'g, 't> {
    /// Does no work yet.
    pub fn new(
        analyses: Analyses<'t>,
        guide: &'g OnceLock<Guide<'t>>,
        approach: Approach,
        options: Options,
    ) -> Self {
        Self { analyses, guide, approach, options, stages: None }
    }
}

impl Member for PatternSearch<'_, '_> {
    fn name(&self) -> &'static str {
        match self.approach {
            Approach::Plain => "plain patterns",
            Approach::Widening => "widening patterns",
            Approach::Staged => "goals in stages",
        }
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(stages) = &mut self.stages {
            return stages.work(turn.meter);
        }
        let guide = self.guide.get_or_init(|| Guide::new(&self.analyses));
        turn.meter.charge(guide.ticks);
        self.stages = Some(Stages::new(guide, self.analyses.clone(), self.approach, self.options.clone()));
        Answer::NotYet
    }

    fn effort(&self) -> Effort {
        self.stages.as_ref().map(Stages::statistics).unwrap_or_default().into()
    }
}

/// The stage in progress.
struct Stage<'g> {
    ladder: Ladder<'g>,
    goal: usize,
    distance: Distance,
}

struct Stages<'g, 't> {
    guide: &'g Guide<'g>,
    approach: Approach,
    options: Options,
    agenda: Agenda<'g, 't>,
    route: Route,
    stage: Option<Stage<'g>>,
    /// Of the next stage.
    aim: Aim,
    setbacks: Setbacks,
    random: Xoshiro256PlusPlus,
    /// Breaks the estimates' ties another way after each dead end.
    noise: u64,
    retired: Statistics,
}

impl<'g, 't> Stages<'g, 't> {
    fn new(guide: &'g Guide<'g>, analyses: Analyses<'t>, approach: Approach, options: Options) -> Self {
        let effort = if approach == Approach::Staged {
            FIRST_EFFORT + EFFORT_PER_LINK * guide.network.size
        } else {
            u64::MAX
        };
        Self {
            guide,
            approach,
            agenda: Agenda::new(guide, analyses),
            route: Route::new(guide.task),
            stage: None,
            aim: Aim::Goal,
            setbacks: Setbacks::new(effort),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            noise: options.seed,
            options,
            retired: Statistics::default(),
        }
    }

    fn statistics(&self) -> Statistics {
        self.stage.iter().map(|stage| stage.ladder.statistics()).chain([self.retired]).sum()
    }

    fn work(&mut self, meter: &mut Meter) -> Answer {
        if self.analyzing() {
            self.analyze(meter);
            return Answer::NotYet;
        }
        let Some(stage) = &mut self.stage else { return self.begin_stage(meter) };
        let before = stage.ladder.statistics().ticks;
        let leg = stage.ladder.advance(&self.options, meter);
        let spent = stage.ladder.statistics().ticks;
        meter.charge(10 + spent - before);
        let is_over = leg.is_some()
            || stage.ladder.is_exhausted()
            || spent > self.setbacks.effort && !stage.ladder.has_solution();
        if let Some(stage) = self.stage.take_if(|_| is_over) {
            self.retired += stage.ladder.statistics();
            match leg {
                Some(leg) => meter.charge(self.route.extend(self.guide, leg, stage.ladder.target)),
                None if self.approach == Approach::Staged => self.give_up(stage.goal, stage.distance),
                None => return Answer::GivesUp,
            }
        }
        Answer::NotYet
    }

    /// Easy tasks are over before the goals' orders would be known, so those are worked out on the side.
    fn analyzing(&self) -> bool {
        self.approach == Approach::Staged
            && self.agenda.is_analyzing()
            && self.guide.ticks + 3 * self.agenda.ticks < self.statistics().ticks
    }

    fn analyze(&mut self, meter: &mut Meter) {
        let before = self.agenda.ticks;
        if self.agenda.analyze(meter.left().min(self.statistics().ticks / 4)) {
            self.retired = self.statistics();
            (self.stage, self.aim) = (None, Aim::Goal);
            self.route.reopen(usize::MAX);
        }
        meter.charge(self.agenda.ticks - before);
    }

    fn begin_stage(&mut self, meter: &mut Meter) -> Answer {
        let (Guide { task, network, .. }, here) = (self.guide, &self.route.here);
        let (met, unmet) = self.agenda.split(&here.destination);
        if self.route.action_count() > MOST_ACTIONS {
            return Answer::GivesUp;
        }
        if unmet.is_empty() {
            let long = if self.guide.compounds { LONG_PLAN_IF_COMPOUNDING } else { LONG_PLAN };
            let excess = self.route.action_count().saturating_sub(long);
            let is_due = meter.affords((excess * DELAY_PER_FURTHER_ACTION).min(LONGEST_DELAY));
            return if is_due { Answer::Plan(self.route.plan(task)) } else { Answer::NotYet };
        }
        let estimate = Estimate::new(task, network, &here.state, self.noise);
        meter.charge(estimate.ticks + 20 * network.goals.len() as u64);
        let cost = |goal: usize| estimate.total_cost(&network.goals[goal].1);
        if let Some(&lost) = unmet.iter().find(|&&goal| cost(goal).is_infinite()) {
            if here.is_origin {
                return Answer::GivesUp;
            }
            self.reopen(lost, unmet.len());
            return Answer::NotYet;
        }
        let goal = self.agenda.next(&unmet, cost);
        let (aim, distance) = (std::mem::replace(&mut self.aim, Aim::Goal), (unmet.len(), cost(goal) as u32));
        tracing::trace!(?aim, goal, unmet = distance.0, estimate = distance.1, "stage");
        let target = match aim {
            _ if self.approach != Approach::Staged => Some(Target::goals(network, &unmet, &met)),
            Aim::Goal => Some(Target::goals(network, &[goal], &met).or_closer(
                network,
                &here.destination,
                goal,
                &unmet,
            )),
            Aim::Halfway => estimate
                .halfway(network, &network.goals[goal].1)
                .map(|fact| Target::fact(network, fact, &met)),
            Aim::Sacrifice => (!met.is_empty()).then(|| Target::goals(network, &[goal], &[])),
        };
        let Some(target) = target else {
            self.give_up(goal, distance);
            return Answer::NotYet;
        };
        let ladder =
            Ladder::new(self.guide, here.clone(), estimate, target, self.approach, self.random.next_u64());
        meter.charge(ladder.statistics().ticks);
        self.stage = Some(Stage { ladder, goal, distance });
        Answer::NotYet
    }

    fn give_up(&mut self, goal: usize, distance: Distance) {
        match self.setbacks.remedy(distance) {
            Some(aim) => self.aim = aim,
            None => self.reopen(goal, distance.0),
        }
    }

    /// Backs out of a dead end at which `goal` could not be reached.
    fn reopen(&mut self, goal: usize, unmet: usize) {
        if self.route.here.is_origin {
            self.agenda.postpone(goal)
        } else {
            self.agenda.hasten(goal)
        }
        let stages = self.setbacks.stages_to_reopen(unmet);
        tracing::trace!(goal, unmet, stages, "dead end");
        self.route.reopen(stages);
        self.noise = self.random.next_u64();
        if self.route.here.is_origin {
            self.setbacks.start_over();
        }
    }
}
