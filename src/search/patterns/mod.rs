//! Planning with patterns, for the whole goal at once or for the goals in stages.
//!
//! A stage asks only for a state that meets one more goal, or is numerically closer to it; the
//! pattern is then computed afresh there, so formulas stay tiny. None of this is complete.

mod agenda;
mod attempt;
mod cheapest;
mod ladder;
mod route;
mod setbacks;
mod target;

use agenda::Agenda;
pub use cheapest::Cheapest;
pub use ladder::Approach;
use ladder::Ladder;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use route::{Leg, Route};
use setbacks::{Distance, Setbacks, StageGoal};
use target::Target;

use super::effort::Effort;
use super::holdback;
use super::member::{Answer, Member, Turn};
use super::meter::Meter;
use super::states::{Greedy, SearchContext, StateSearch, Status, Subproblem};
use super::technique::Technique;
use crate::heuristic::{Estimate, Relaxation, Weights};
use crate::lpsat::{Options, Statistics};
use crate::task::State;

/// A stage gets these ticks at first, and this many more for each link of the relaxed task.
const FIRST_EFFORT: u64 = 2_000_000;
const EFFORT_PER_LINK: u64 = 40;
/// After this, a setback ends the regard for prices: the cheap way can be the hard one.
const TICKS_WITH_PRICES: u64 = 6_000_000;
const RESCUE_BYTES: usize = 100 << 20;

pub struct PatternSearch<'g, 't> {
    context: &'g SearchContext<'t>,
    approach: Approach,
    options: Options,
    stages: Option<Stages<'g, 't>>,
}

impl<'g, 't> PatternSearch<'g, 't> {
    /// Does no work yet.
    pub fn new(context: &'g SearchContext<'t>, approach: Approach, options: Options) -> Self {
        Self { context, approach, options, stages: None }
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
        let relaxation = self.context.relaxation();
        turn.meter.charge(relaxation.ticks);
        self.stages = Some(Stages::new(self.context, self.approach, self.options.clone()));
        Answer::NotYet
    }

    fn effort(&self) -> Effort {
        self.stages.as_ref().map(Stages::statistics).unwrap_or_default().into()
    }

    fn fewest_unmet(&self) -> Option<usize> {
        Some(self.stages.as_ref()?.closest.as_ref()?.0)
    }

    fn closest(&self) -> Option<State> {
        Some(self.stages.as_ref()?.closest.as_ref()?.1.clone())
    }
}

/// The stage in progress.
struct Stage<'g> {
    ladder: Ladder<'g>,
    goal: usize,
    distance: Distance,
}

struct Stages<'g, 't> {
    relaxation: &'g Relaxation<'g>,
    approach: Approach,
    options: Options,
    agenda: Agenda<'g, 't>,
    context: &'g SearchContext<'t>,
    /// A forward search for the goal of a stage that resisted, that goal, and how far it was.
    rescue: Option<(Box<Greedy<'g>>, usize, Distance)>,
    route: Route,
    stage: Option<Stage<'g>>,
    /// Of the next stage.
    aim: StageGoal,
    setbacks: Setbacks,
    random: Xoshiro256PlusPlus,
    /// Ties are broken another way after each dead end.
    weights: Weights,
    retired: Statistics,
    /// The fewest unmet goals at the start of any stage, and the state there.
    closest: Option<(usize, State)>,
}

impl<'g, 't> Stages<'g, 't> {
    fn new(context: &'g SearchContext<'t>, approach: Approach, options: Options) -> Self {
        let relaxation = context.relaxation();
        let effort = if approach == Approach::Staged {
            FIRST_EFFORT + EFFORT_PER_LINK * relaxation.relaxed.size
        } else {
            u64::MAX
        };
        Self {
            relaxation,
            approach,
            agenda: Agenda::new(relaxation, context.analyses.clone()),
            context,
            rescue: None,
            route: Route::new(relaxation.task.initial.clone()),
            stage: None,
            aim: StageGoal::Goal,
            setbacks: Setbacks::new(effort),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            weights: Weights { noise: options.seed, heeds_prices: approach != Approach::Plain },
            options,
            retired: Statistics::default(),
            closest: None,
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
        if self.rescue.is_some() {
            self.search_forward(meter);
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
                Some(leg) => meter.charge(self.route.extend(self.relaxation, leg, stage.ladder.target)),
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
            && self.relaxation.ticks + 3 * self.agenda.ticks < self.statistics().ticks
    }

    fn analyze(&mut self, meter: &mut Meter) {
        let before = self.agenda.ticks;
        if self.agenda.analyze(meter.left().min(self.statistics().ticks / 4)) {
            self.retired = self.statistics();
            (self.stage, self.rescue, self.aim) = (None, None, StageGoal::Goal);
            self.route.reopen(usize::MAX);
        }
        meter.charge(self.agenda.ticks - before);
    }

    fn begin_stage(&mut self, meter: &mut Meter) -> Answer {
        let (Relaxation { task, relaxed, .. }, here) = (self.relaxation, &self.route.here);
        let (met, unmet) = self.agenda.split(&here.destination);
        if self.route.action_count() > holdback::MOST_ACTIONS {
            return Answer::GivesUp;
        }
        if unmet.is_empty() {
            let is_due = meter.affords(holdback::delay(self.relaxation, self.route.action_count()));
            return if is_due { Answer::Plan(self.route.plan(task)) } else { Answer::NotYet };
        }
        if self.closest.as_ref().is_none_or(|closest| unmet.len() < closest.0) {
            self.closest = Some((unmet.len(), here.destination.clone()));
        }
        let estimate = Estimate::new(task, relaxed, &here.state, self.weights);
        meter.charge(estimate.ticks + 20 * relaxed.goals.len() as u64);
        let cost = |goal: usize| estimate.total_cost(&relaxed.goals[goal].1);
        if let Some(&lost) = unmet.iter().find(|&&goal| cost(goal).is_infinite()) {
            if here.is_origin {
                return Answer::GivesUp;
            }
            self.reopen(lost, unmet.len());
            return Answer::NotYet;
        }
        let goal = self.agenda.next(&unmet, cost);
        let (aim, distance) =
            (std::mem::replace(&mut self.aim, StageGoal::Goal), (unmet.len(), cost(goal) as u32));
        tracing::trace!(?aim, goal, unmet = distance.0, estimate = distance.1, "stage");
        let target =
            match aim {
                _ if self.approach != Approach::Staged => Some(Target::goals(relaxed, &unmet, &met)),
                StageGoal::Goal | StageGoal::Forward => Some(
                    Target::goals(relaxed, &[goal], &met).or_closer(relaxed, &here.destination, goal, &unmet),
                ),
                StageGoal::Halfway => estimate
                    .halfway(relaxed, &relaxed.goals[goal].1)
                    .map(|fact| Target::fact(relaxed, fact, &met)),
                StageGoal::Sacrifice => (!met.is_empty()).then(|| Target::goals(relaxed, &[goal], &[])),
            };
        let Some(target) = target else {
            self.give_up(goal, distance);
            return Answer::NotYet;
        };
        let ladder = Ladder::new(
            self.relaxation,
            here.clone(),
            estimate,
            target,
            self.approach,
            Weights { noise: self.random.next_u64(), ..self.weights },
        );
        meter.charge(ladder.statistics().ticks);
        self.stage = Some(Stage { ladder, goal, distance });
        Answer::NotYet
    }

    fn search_forward(&mut self, meter: &mut Meter) {
        let Some((mut search, goal, distance)) = self.rescue.take() else { return };
        let before = search.ticks();
        let step = search.advance(meter.piece());
        let runs = if let Status::Arrived(node) = step { search.space_mut().plan_to(node) } else { None };
        meter.charge(1 + search.ticks() - before);
        if let Some(runs) = runs {
            let (here, goals) = (&self.route.here, &search.space().subproblem.goals);
            let leg = Leg {
                runs: [&here.tail[..], &runs].concat(),
                start: here.state.clone(),
                reaches_target: true,
            };
            let target = Target::goals(&self.relaxation.relaxed, &[goal], &goals[..goals.len() - 1]);
            meter.charge(self.route.extend(self.relaxation, leg, target));
        } else if step == Status::Exhausted
            || search.ticks() > self.setbacks.effort
            || search.bytes() > RESCUE_BYTES
        {
            self.give_up(goal, distance);
        } else {
            self.rescue = Some((search, goal, distance));
        }
    }

    /// To be called at each setback.
    fn reconsider_prices(&mut self) {
        self.weights.heeds_prices &= self.statistics().ticks < TICKS_WITH_PRICES;
    }

    fn give_up(&mut self, goal: usize, distance: Distance) {
        self.reconsider_prices();
        match self.setbacks.remedy(distance) {
            Some(StageGoal::Forward) if !self.context.without.contains(Technique::HandOver) => {
                let start = self.route.here.destination.clone();
                let goals = self.agenda.split(&start).0.into_iter().chain([goal]).collect();
                let subproblem = Subproblem { start, goals, ..self.context.unpaid_subproblem() };
                self.rescue = Some((Greedy::new(subproblem).into(), goal, distance));
            }
            Some(StageGoal::Forward) => self.give_up(goal, distance),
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
        self.reconsider_prices();
        self.weights.noise = self.random.next_u64();
        if self.route.here.is_origin {
            self.setbacks.start_over();
        }
    }
}
