//! Planning as satisfiability: the step encoding, solved for the horizons of a schedule.
//!
//! A plan within a horizon is also one within any longer horizon, so refuting one closes all shorter
//! ones. The horizon whose time, divided by its share, is least has the next turn; encoding counts as
//! its time, so long horizons are built only once the search has earned them.
//!
//! Horizons start out in one solver, each with its goal as an assumption, so that a step is stored
//! once. Those that are searched for long move to solvers of their own. With VSIDS on several horizons
//! all do from the start, since it would spend its decisions on the steps after the goal.

use std::sync::Arc;

use super::goal_branching::{GoalBranching, Memo, Refinements};
use super::horizons::{HorizonSchedule, Horizons};
use super::preparation::{Preparation, Prepared};
use super::unrolling::{Cost, Unrolling};
use crate::encode::Analysis;
use crate::lcnf::Lit;
use crate::lpsat::{self, Options, Statistics};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Cause, Member, Note, Proof, Turn};
use crate::search::technique::Techniques;
use crate::semantics::Semantics;
use crate::task::Analyses;

/// A turn ends after this many conflicts, which are counted after every so many ticks.
const TURN_CONFLICTS: u64 = 100;
const TURN_TICKS: u64 = 20_000;
/// Only tasks this small are searched for a proof that all action sequences end.
const MOST_ACTIONS_FOR_DEAD_ENDS: usize = 500;

/// How the engine picks its decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum BranchingRule {
    /// Support each goal and subgoal as early as possible; better at finding plans
    Goal,
    /// The same without any refinement, as in Rintanen's paper
    Base,
    /// Follow the recent conflicts; better at refuting a horizon
    Vsids,
}

#[derive(Clone, Debug)]
pub struct StepSettings {
    pub semantics: Semantics,
    pub schedule: HorizonSchedule,
    pub branching: BranchingRule,
    pub without: Techniques,
    /// The longest horizon.
    pub cap: Option<usize>,
    /// No further horizon is opened beside those in flight if the formulas would outgrow this.
    pub memory_bytes: u64,
    /// Whether to give up if even one horizon alone would.
    pub gives_up: bool,
    pub engine: Options,
}

impl StepSettings {
    /// Finds a plan with the fewest steps. Without a cap it is complete.
    pub fn shortest(semantics: Semantics, cap: Option<usize>, engine: Options) -> Self {
        Self {
            semantics,
            schedule: HorizonSchedule::Sequential,
            branching: BranchingRule::Vsids,
            without: Techniques::default(),
            cap,
            memory_bytes: u64::MAX,
            gives_up: false,
            engine,
        }
    }

    /// Finds any plan, as fast as the step encoding can, and leaves memory for other strategies.
    pub fn fastest(memory_bytes: u64, engine: Options) -> Self {
        Self {
            semantics: Semantics::Exists,
            schedule: HorizonSchedule::C,
            branching: BranchingRule::Goal,
            without: Techniques::default(),
            cap: None,
            memory_bytes,
            gives_up: true,
            engine,
        }
    }
}

/// A horizon in flight.
struct Attempt<'t> {
    horizon: usize,
    share: f64,
    ticks: u64,
    /// The part of `ticks` that went into the search.
    search_ticks: u64,
    /// `None` while its steps are being encoded.
    goal: Option<Lit>,
    /// Its own solver, unless it uses the shared one.
    own: Option<Box<Unrolling<'t>>>,
}

pub struct StepSearch<'t> {
    settings: StepSettings,
    horizons: Horizons,
    preparation: Preparation<'t>,
    analysis: Option<Arc<Analysis<'t>>>,
    pub(super) shared: Option<Box<Unrolling<'t>>>,
    memo: Memo<'t>,
    /// In ascending order.
    attempts: Vec<Attempt<'t>>,
    /// The horizon to open next and its share, unless the cap has been opened.
    upcoming: Option<(usize, f64)>,
    /// The attempt whose turn it is, and the conflicts that it has had in this turn.
    turn: Option<(usize, u64)>,
    step_cost: Cost,
    /// The work of solvers that are gone.
    retired: Statistics,
    is_out_of_memory: bool,
}

impl<'t> StepSearch<'t> {
    /// Does no work yet.
    pub fn new(analyses: Analyses<'t>, settings: StepSettings) -> Self {
        let is_on =
            |refinement| settings.branching == BranchingRule::Goal && !settings.without.contains(refinement);
        Self {
            horizons: Horizons::of(settings.schedule),
            preparation: Preparation::new(analyses, settings.semantics),
            analysis: None,
            shared: None,
            memo: Memo::new(Refinements::among(is_on), settings.engine.seed),
            attempts: Vec::new(),
            upcoming: Some((0, 1.0)),
            turn: None,
            step_cost: Cost::default(),
            retired: Statistics::default(),
            is_out_of_memory: false,
            settings,
        }
    }

    fn shares_solver(&self) -> bool {
        self.settings.schedule == HorizonSchedule::Sequential
            || self.settings.branching != BranchingRule::Vsids
    }

    fn unrollings(&self) -> impl Iterator<Item = &Unrolling<'t>> {
        self.attempts.iter().map(|attempt| &attempt.own).chain([&self.shared]).filter_map(Option::as_deref)
    }

    /// The attempt that is furthest behind its share, which may be a new one.
    fn next_turn(&mut self) -> Option<usize> {
        let lag = |attempt: &Attempt| attempt.ticks as f64 / attempt.share;
        let behind = self.attempts.iter().map(lag).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((horizon, share)) = self.upcoming else { return behind.map(|behind| behind.0) };
        let share = if behind.is_some() { share } else { 1.0 };
        let steps = horizon - self.shared.as_ref().map_or(0, |shared| shared.encoding.horizon());
        if behind.is_none() && self.settings.gives_up && !self.has_room_for(steps) {
            self.is_out_of_memory = true;
            return None;
        }
        if let Some((index, lag)) = behind {
            let is_due = (steps as u64 * self.step_cost.ticks) as f64 / share <= lag;
            if !is_due || self.attempts.len() == self.horizons.most_at_once || !self.has_room_for(steps) {
                return Some(index);
            }
        }
        let own = if self.shares_solver() { None } else { self.new_unrolling() };
        if own.is_none() && self.shared.is_none() {
            self.shared = self.new_unrolling();
        }
        self.attempts.push(Attempt { horizon, share, ticks: 0, search_ticks: 0, goal: None, own });
        let cap = self.settings.cap.unwrap_or(usize::MAX);
        self.upcoming =
            (horizon < cap).then(|| (self.horizons.after(horizon).min(cap), share * self.horizons.rate));
        Some(self.attempts.len() - 1)
    }

    fn looks_for_dead_ends(&self) -> bool {
        let is_small = |analysis: &Arc<Analysis>| analysis.task.actions.len() <= MOST_ACTIONS_FOR_DEAD_ENDS;
        self.settings.schedule == HorizonSchedule::Sequential && self.analysis.as_ref().is_some_and(is_small)
    }

    fn encode(&mut self, index: usize, turn: &mut Turn) {
        // All shorter horizons are refuted, so a plan has no empty step.
        let must_act = self.looks_for_dead_ends();
        let attempt = &mut self.attempts[index];
        let is_alone = attempt.own.is_some();
        let unrolling = attempt.own.as_mut().or(self.shared.as_mut()).expect("an attempt has a solver");
        if unrolling.encoding.horizon() == attempt.horizon {
            attempt.goal = Some(if is_alone { unrolling.assert_goal() } else { unrolling.add_goal() });
            (turn.report)(Note::Trying { steps: attempt.horizon });
        } else if turn.meter.affords(self.step_cost.ticks) {
            self.step_cost = unrolling.add_step(must_act);
            turn.meter.charge(self.step_cost.ticks);
            attempt.ticks += self.step_cost.ticks;
        }
    }

    fn solve(&mut self, index: usize, goal: Lit, conflicts: u64, turn: &mut Turn) -> Answer {
        let looks_for_dead_ends = self.looks_for_dead_ends();
        let attempt = &mut self.attempts[index];
        let Unrolling { encoding, solver, .. } =
            &mut **attempt.own.as_mut().or(self.shared.as_mut()).expect("an attempt has a solver");
        let (before, horizon, ticks) =
            (solver.statistics(), attempt.horizon, turn.meter.left().min(TURN_TICKS));
        let answer = match self.settings.branching {
            BranchingRule::Vsids => solver.solve(&[goal], ticks),
            BranchingRule::Goal | BranchingRule::Base => {
                solver.solve_with(&[goal], ticks, &mut GoalBranching::new(encoding, horizon, &mut self.memo))
            }
        };
        let probes = answer == lpsat::Answer::Unsat
            && looks_for_dead_ends
            && horizon >= 8
            && horizon.is_power_of_two();
        let is_dead_end = probes && solver.solve(&[], TURN_TICKS + attempt.ticks / 4) == lpsat::Answer::Unsat;
        let after = solver.statistics();
        turn.meter.charge(10 + after.ticks - before.ticks);
        attempt.ticks += after.ticks - before.ticks;
        attempt.search_ticks += after.ticks - before.ticks;
        if answer != lpsat::Answer::Unknown {
            let verdict = if answer == lpsat::Answer::Sat { "sat" } else { "unsat" };
            tracing::info!(horizon, verdict, ticks = attempt.ticks);
            let has_plan = answer == lpsat::Answer::Sat;
            (turn.report)(Note::Horizon { steps: horizon, has_plan, ticks: attempt.ticks });
        }
        match answer {
            lpsat::Answer::Sat => return Answer::Plan(encoding.decode(&solver.model(), horizon)),
            lpsat::Answer::Unsat if is_dead_end => return Answer::Proof(Proof::NoPlan(Cause::Analysis)),
            lpsat::Answer::Unsat => self.close_up_to(index),
            lpsat::Answer::Unknown => {
                // Changing horizons restarts a shared solver, so a descent without conflicts goes on.
                let conflicts = conflicts + after.conflicts - before.conflicts;
                self.turn = (conflicts < TURN_CONFLICTS).then_some((index, conflicts));
                if self.turn.is_none() {
                    self.separate_if_it_pays(index);
                }
            }
        }
        Answer::NotYet
    }

    /// In the shared solver, propagation runs on into the steps after the goal. So an attempt gets a
    /// solver of its own once it has searched for as long as building one takes.
    fn separate_if_it_pays(&mut self, index: usize) {
        let Attempt { horizon, search_ticks, .. } = self.attempts[index];
        let is_inner = self.attempts[index].own.is_none()
            && self.shared.as_ref().is_some_and(|shared| shared.encoding.horizon() > horizon);
        if is_inner && search_ticks > horizon as u64 * self.step_cost.ticks && self.has_room_for(horizon) {
            (self.attempts[index].own, self.attempts[index].goal) = (self.new_unrolling(), None);
        }
    }

    fn has_room_for(&self, steps: usize) -> bool {
        let in_use: u64 = self.unrollings().map(|unrolling| unrolling.bytes).sum();
        in_use + steps as u64 * self.step_cost.bytes <= self.settings.memory_bytes
    }

    fn new_unrolling(&self) -> Option<Box<Unrolling<'t>>> {
        Some(Box::new(Unrolling::new(self.analysis.clone()?, &self.settings.engine)))
    }

    fn close_up_to(&mut self, index: usize) {
        self.turn = None;
        for own in self.attempts.drain(..=index).filter_map(|attempt| attempt.own) {
            self.retired += own.solver.statistics();
        }
    }
}

impl Member for StepSearch<'_> {
    fn name(&self) -> &'static str {
        match self.settings.schedule {
            HorizonSchedule::Sequential => "shortest",
            HorizonSchedule::B => "algorithm B",
            HorizonSchedule::C => "algorithm C",
        }
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        if self.analysis.is_none() {
            match self.preparation.advance(turn.meter) {
                Prepared::NotYet => return Answer::NotYet,
                Prepared::Unsolvable => return Answer::Proof(Proof::NoPlan(Cause::Analysis)),
                Prepared::Ready(analysis) => self.analysis = Some(analysis),
            }
        }
        let Some((index, conflicts)) = self.turn.or_else(|| Some((self.next_turn()?, 0))) else {
            return if self.is_out_of_memory {
                Answer::GivesUp
            } else {
                Answer::Proof(Proof::NoPlanWithinHorizon)
            };
        };
        self.turn = Some((index, conflicts));
        match self.attempts[index].goal {
            None => self.encode(index, turn),
            Some(goal) => return self.solve(index, goal, conflicts, turn),
        }
        Answer::NotYet
    }

    fn effort(&self) -> Effort {
        let live = self.unrollings().map(|unrolling| unrolling.solver.statistics());
        live.chain([self.retired]).sum::<Statistics>().into()
    }
}
