//! The search with patterns, one stage after another.
//!
//! Between stages it picks the next goal from the [`Agenda`]. A [`Ladder`] of formulas then looks for the actions that
//! reach it, and those extend the [`Route`]. If the ladder runs out of time, [`Setbacks`] names an easier thing to
//! try: forward search, a fact halfway, or the goal at the cost of earlier ones. After those the state counts as a dead
//! end, and earlier stages are taken back. Unless the approach is staged, there is one stage, for all goals.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::agenda::Agenda;
use super::ladder::{Approach, Ladder};
use super::route::{Leg, Route};
use super::setbacks::{Distance, Setbacks, StageGoal};
use super::target::Target;
use crate::heuristic::{Estimate, Relaxation, Weights};
use crate::lpsat::{Options, Statistics};
use crate::search::effort::Effort;
use crate::search::holdback;
use crate::search::member::{Answer, Limit, Member, Turn};
use crate::search::meter::Meter;
use crate::search::states::{BestFirst, Greedy, SearchContext, StateSearch, Status, Subproblem};
use crate::search::technique::Technique;
use crate::task::{GroundPlan, Run, State};

/// A stage may at first take 20 ms, and this many ticks more for each link of the relaxed task.
const FIRST_PATIENCE: u64 = 2_000_000;
const PATIENCE_PER_LINK: u64 = 40;
/// After this, a setback ends the regard for prices: the cheap way can be the hard one.
const TICKS_WITH_PRICES: u64 = 6_000_000;
/// The pattern searches have no share of the memory, so a forward search for one of their stages stays small.
const FORWARD_SEARCH_BYTES: usize = 100 << 20;
/// The analysis of goal orders gets one tick for so many that the stages take, since an easy task is over before it ends.
const STAGE_TICKS_PER_ORDERING_TICK: u64 = 3;

pub struct PatternSearch<'g, 't> {
    context: &'g SearchContext<'t>,
    approach: Approach,
    options: Options,
    /// `None` until its first turn.
    stages: Option<Stages<'g, 't>>,
}

impl<'g, 't> PatternSearch<'g, 't> {
    /// Does no work yet.
    pub fn new(context: &'g SearchContext<'t>, approach: Approach, options: Options) -> Self {
        Self { context, approach, options, stages: None }
    }
}

impl Member for PatternSearch<'_, '_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(stages) = &mut self.stages {
            return stages.work(turn.meter);
        }
        turn.meter.charge(self.context.relaxation().ticks);
        self.stages = Some(Stages::new(self.context, self.approach, self.options.clone()));
        Answer::NotYet
    }

    fn effort(&self) -> Effort {
        self.stages.as_ref().map(Stages::statistics).unwrap_or_default().into()
    }

    fn held_plan(&self) -> Option<GroundPlan> {
        let Stages { route, relaxation, .. } = self.stages.as_ref()?;
        let is_whole = route.here.destination.satisfies(&relaxation.task.goal)
            && route.action_count() <= holdback::MOST_ACTIONS;
        is_whole.then(|| route.plan(relaxation.task))
    }

    fn fewest_unmet(&self) -> Option<usize> {
        Some(self.stages.as_ref()?.closest.as_ref()?.unmet)
    }

    fn closest(&self) -> Option<State> {
        Some(self.stages.as_ref()?.closest.as_ref()?.state.clone())
    }
}

/// Of the states in which a stage has begun, the one with the fewest unmet goals.
struct Closest {
    unmet: usize,
    state: State,
}

/// The goal that a stage is for, by its position, and how far the search was from the end when the stage began.
#[derive(Clone, Copy)]
struct Errand {
    goal: usize,
    distance: Distance,
}

/// What the search does next.
enum Activity<'g> {
    Beginning(StageGoal),
    Climbing(Box<Ladder<'g>>, Errand),
    SearchingForward(Box<BestFirst<'g, Greedy>>, Errand),
}

struct Stages<'g, 't> {
    context: &'g SearchContext<'t>,
    relaxation: &'g Relaxation<'g>,
    approach: Approach,
    options: Options,
    agenda: Agenda<'g, 't>,
    route: Route,
    activity: Activity<'g>,
    setbacks: Setbacks,
    random: Xoshiro256PlusPlus,
    /// Ties are broken another way after each dead end.
    weights: Weights,
    /// The work of the ladders that are gone.
    retired: Statistics,
    closest: Option<Closest>,
}

impl<'g, 't> Stages<'g, 't> {
    fn new(context: &'g SearchContext<'t>, approach: Approach, options: Options) -> Self {
        let relaxation = context.relaxation();
        let patience = if approach == Approach::Staged {
            FIRST_PATIENCE + PATIENCE_PER_LINK * relaxation.relaxed.size
        } else {
            u64::MAX
        };
        Self {
            context,
            relaxation,
            approach,
            agenda: Agenda::new(relaxation, context.analyses.clone()),
            route: Route::new(relaxation.task.initial.clone()),
            activity: Activity::Beginning(StageGoal::Goal),
            setbacks: Setbacks::new(patience),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            weights: Weights { noise: options.seed, heeds_prices: approach != Approach::Plain },
            options,
            retired: Statistics::default(),
            closest: None,
        }
    }

    fn statistics(&self) -> Statistics {
        match &self.activity {
            Activity::Climbing(ladder, _) => [self.retired, ladder.statistics()].into_iter().sum(),
            _ => self.retired,
        }
    }

    fn work(&mut self, meter: &mut Meter) -> Answer {
        if self.is_ordering_due() {
            self.order_goals(meter);
            return Answer::NotYet;
        }
        // An ordinary stage comes next, unless the activity says otherwise.
        match std::mem::replace(&mut self.activity, Activity::Beginning(StageGoal::Goal)) {
            Activity::Beginning(kind) => self.begin_stage(kind, meter),
            Activity::Climbing(ladder, errand) => self.climb(ladder, errand, meter),
            Activity::SearchingForward(search, errand) => {
                self.search_forward(search, errand, meter);
                Answer::NotYet
            }
        }
    }

    fn is_ordering_due(&self) -> bool {
        self.approach == Approach::Staged
            && self.agenda.is_analyzing()
            && self.relaxation.ticks + STAGE_TICKS_PER_ORDERING_TICK * self.agenda.ticks
                < self.statistics().ticks
    }

    /// If some goals turn out to have to wait for others, the search starts over.
    fn order_goals(&mut self, meter: &mut Meter) {
        let before = self.agenda.ticks;
        let allowance = self.statistics().ticks / (STAGE_TICKS_PER_ORDERING_TICK + 1);
        if self.agenda.analyze(meter.left().min(allowance)) {
            self.retired = self.statistics();
            self.activity = Activity::Beginning(StageGoal::Goal);
            self.route.reopen(usize::MAX);
        }
        meter.charge(self.agenda.ticks - before);
    }

    /// Answers with the plan if no goal is left.
    fn begin_stage(&mut self, kind: StageGoal, meter: &mut Meter) -> Answer {
        let Relaxation { task, relaxed, .. } = self.relaxation;
        if self.route.action_count() > holdback::MOST_ACTIONS {
            return Answer::HitsLimit(Limit::PlanLength);
        }
        let here = &self.route.here;
        let (met, unmet) = self.agenda.split(&here.destination);
        if unmet.is_empty() {
            // A long plan waits a moment, in which another member may find a far shorter one.
            let is_due = meter.affords(holdback::delay(self.relaxation, self.route.action_count()));
            return if is_due { Answer::plan(self.route.plan(task)) } else { Answer::NotYet };
        }
        if self.closest.as_ref().is_none_or(|closest| unmet.len() < closest.unmet) {
            self.closest = Some(Closest { unmet: unmet.len(), state: here.destination.clone() });
        }
        let estimate = Estimate::new(task, relaxed, &here.state, self.weights);
        meter.charge(estimate.ticks + 20 * relaxed.goals.len() as u64);
        let cost = |goal: usize| estimate.total_cost(&relaxed.goals[goal].1);
        if let Some(&unreachable) = unmet.iter().find(|&&goal| cost(goal).is_infinite()) {
            if here.is_origin {
                return Answer::GivesUp;
            }
            self.back_out(unreachable, unmet.len());
            return Answer::NotYet;
        }
        let goal = self.agenda.next(&unmet, cost);
        let errand = Errand { goal, distance: Distance { unmet: unmet.len(), estimate: cost(goal) as u32 } };
        tracing::trace!(?kind, goal, unmet = unmet.len(), estimate = errand.distance.estimate, "stage");
        match self.target(kind, goal, &met, &unmet, &estimate) {
            Some(target) => self.raise_ladder(target, estimate, errand, meter),
            None => self.note_setback(errand),
        }
        Answer::NotYet
    }

    /// `None` if there is nothing of that kind to ask for.
    fn target(
        &self,
        kind: StageGoal,
        goal: usize,
        met: &[usize],
        unmet: &[usize],
        estimate: &Estimate,
    ) -> Option<Target> {
        let relaxed = &self.relaxation.relaxed;
        match kind {
            _ if self.approach != Approach::Staged => Some(Target::goals(relaxed, unmet, met)),
            StageGoal::Goal | StageGoal::Forward => Some(Target::goals(relaxed, &[goal], met).or_closer(
                relaxed,
                &self.route.here.destination,
                goal,
                unmet,
            )),
            StageGoal::Halfway => {
                Some(Target::fact(relaxed, estimate.halfway(relaxed, &relaxed.goals[goal].1)?, met))
            }
            StageGoal::Sacrifice => (!met.is_empty()).then(|| Target::goals(relaxed, &[goal], &[])),
        }
    }

    fn raise_ladder(&mut self, target: Target, estimate: Estimate, errand: Errand, meter: &mut Meter) {
        let weights = Weights { noise: self.random.next_u64(), ..self.weights };
        let ladder =
            Ladder::new(self.relaxation, self.route.here.clone(), estimate, target, self.approach, weights);
        meter.charge(ladder.statistics().ticks);
        self.activity = Activity::Climbing(ladder.into(), errand);
    }

    fn climb(&mut self, mut ladder: Box<Ladder<'g>>, errand: Errand, meter: &mut Meter) -> Answer {
        let before = ladder.statistics().ticks;
        let leg = ladder.advance(&self.options, meter);
        let spent = ladder.statistics().ticks;
        meter.charge(10 + spent - before);
        let is_out_of_patience = spent > self.setbacks.patience && !ladder.has_solution();
        if leg.is_none() && !ladder.is_exhausted() && !is_out_of_patience {
            self.activity = Activity::Climbing(ladder, errand);
            return Answer::NotYet;
        }
        self.retired += ladder.statistics();
        match leg {
            Some(leg) => meter.charge(self.route.extend(self.relaxation, leg, ladder.target)),
            None if self.approach == Approach::Staged => self.note_setback(errand),
            None => return Answer::GivesUp,
        }
        Answer::NotYet
    }

    /// The search is for the goals that hold already, and the errand's goal as the last.
    fn hand_over(&mut self, errand: Errand) {
        let start = self.route.here.destination.clone();
        let (mut goals, _) = self.agenda.split(&start);
        goals.push(errand.goal);
        let search = Greedy::search(Subproblem { start, goals, ..self.context.unpaid_subproblem() });
        self.activity = Activity::SearchingForward(search.into(), errand);
    }

    fn search_forward(&mut self, mut search: Box<BestFirst<'g, Greedy>>, errand: Errand, meter: &mut Meter) {
        let before = search.ticks();
        let status = search.advance(meter.piece());
        let runs = if let Status::Arrived(node) = status { search.space_mut().plan_to(node) } else { None };
        meter.charge(1 + search.ticks() - before);
        if let Some(runs) = runs {
            let goals = &search.space().subproblem.goals;
            meter.charge(self.append_forward_plan(&runs, errand.goal, &goals[..goals.len() - 1]));
        } else if status == Status::Exhausted
            || search.ticks() > self.setbacks.patience
            || search.bytes() > FORWARD_SEARCH_BYTES
        {
            self.note_setback(errand);
        } else {
            self.activity = Activity::SearchingForward(search, errand);
        }
    }

    /// Extends the route by what a forward search has found. That search began at the waypoint's `destination`, to which
    /// its `tail` leads from its `state`. Returns the ticks that this took.
    fn append_forward_plan(&mut self, runs: &[Run], goal: usize, kept: &[usize]) -> u64 {
        let here = &self.route.here;
        let leg = Leg { runs: [&here.tail, runs].concat(), start: here.state.clone(), reaches_target: true };
        self.route.extend(self.relaxation, leg, Target::goals(&self.relaxation.relaxed, &[goal], kept))
    }

    fn reconsider_prices(&mut self) {
        self.weights.heeds_prices &= self.retired.ticks < TICKS_WITH_PRICES;
    }

    /// Turns to the next easier thing, after a stage has resisted.
    fn note_setback(&mut self, errand: Errand) {
        self.reconsider_prices();
        match self.setbacks.remedy(errand.distance) {
            Some(StageGoal::Forward) if self.context.without.contains(Technique::HandOver) => {
                self.note_setback(errand)
            }
            Some(StageGoal::Forward) => self.hand_over(errand),
            Some(kind) => self.activity = Activity::Beginning(kind),
            None => self.back_out(errand.goal, errand.distance.unmet),
        }
    }

    /// Takes back stages at a dead end, where `goal` could not be reached. That goal then comes earlier, unless it
    /// was the very first.
    fn back_out(&mut self, goal: usize, unmet: usize) {
        if self.route.here.is_origin {
            self.agenda.postpone(goal);
        } else {
            self.agenda.hasten(goal);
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
