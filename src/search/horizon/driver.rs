//! Planning as satisfiability: an encoding, solved for the horizons of a schedule.
//!
//! A plan within a horizon is also one within any longer horizon, so refuting one closes all shorter
//! ones. The horizon whose time, divided by its share, is least has the next turn; encoding counts as
//! its time, so long horizons are built only once the search has earned them.
//!
//! Horizons start out in one solver, each with its goal as an assumption, so that a step is stored
//! once. Those that are searched for long move to solvers of their own. With VSIDS on several horizons
//! all do from the start, since it would spend its decisions on the steps after the goal.

use std::sync::Arc;

use super::encoding::Encoding;
use super::goal_branching::{GoalBranching, Memo, Refinements};
use super::preparation::{Preparation, Prepared};
use super::schedule::{HorizonSchedule, Horizons, patience_for};
use super::settings::{BranchingRule, StepSettings};
use super::unrolling::{StepCost, Unrolling};
use crate::encode::Analysis;
use crate::lcnf::Lit;
use crate::lpsat::{self, Statistics};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Cause, Limit, Member, Note, Proof, Turn};
use crate::search::meter::Meter;
use crate::task::Analyses;

/// A turn ends after this many conflicts, which are counted after every so many ticks.
const TURN_CONFLICTS: u64 = 100;
const TURN_TICKS: u64 = 20_000;
/// Only tasks this small are searched for a proof that all action sequences end.
const MOST_ACTIONS_FOR_DEAD_ENDS: usize = 500;
/// That proof is tried at each horizon from this one on that is a power of two.
const FIRST_HORIZON_FOR_DEAD_ENDS: usize = 8;

/// A horizon in flight.
struct Attempt<E> {
    horizon: usize,
    share: f64,
    ticks: u64,
    /// The part of `ticks` that went into the search.
    search_ticks: u64,
    /// `None` while its steps are being encoded.
    goal: Option<Lit>,
    /// Its own solver, unless it uses the shared one.
    own: Option<Box<Unrolling<E>>>,
}

pub struct HorizonSearch<'t, E: Encoding<'t>> {
    source: E::Source,
    settings: StepSettings,
    horizons: Horizons,
    preparation: Preparation<'t>,
    analysis: Option<Arc<Analysis<'t>>>,
    shared: Option<Box<Unrolling<E>>>,
    memo: Memo<'t>,
    /// In ascending order.
    attempts: Vec<Attempt<E>>,
    /// The horizon to open next and its share, unless the cap has been opened.
    upcoming: Option<(usize, f64)>,
    /// The attempt whose turn it is, and the conflicts that it has had in this turn.
    turn: Option<(usize, u64)>,
    step_cost: StepCost,
    /// The work of solvers that are gone.
    retired: Statistics,
    is_out_of_memory: bool,
}

impl<'t, E: Encoding<'t>> HorizonSearch<'t, E> {
    /// Does no work yet.
    pub fn new(source: E::Source, analyses: Analyses<'t>, settings: StepSettings) -> Self {
        let is_on =
            |refinement| settings.branching == BranchingRule::Goal && !settings.without.contains(refinement);
        Self {
            source,
            horizons: Horizons::of(settings.schedule, settings.is_impatient),
            preparation: Preparation::new(analyses, settings.semantics),
            analysis: None,
            shared: None,
            memo: Memo::new(Refinements::among(is_on), settings.engine.seed),
            attempts: Vec::new(),
            upcoming: Some((0, 1.0)),
            turn: None,
            step_cost: StepCost::default(),
            retired: Statistics::default(),
            is_out_of_memory: false,
            settings,
        }
    }

    /// Works on the analyses. Returns `None` once they are done, and until then what to answer.
    pub(super) fn prepare(&mut self, meter: &mut Meter) -> Option<Answer> {
        if self.analysis.is_none() {
            match self.preparation.advance(meter) {
                Prepared::NotYet => return Some(Answer::NotYet),
                Prepared::Unsolvable => return Some(Answer::Proof(Proof::NoPlan(Cause::Analysis))),
                Prepared::Ready(analysis) => self.analysis = Some(analysis),
            }
        }
        None
    }

    pub(super) fn cap(&self) -> Option<usize> {
        self.settings.cap
    }

    /// The one solver of the sequential schedule. The analyses must be done.
    pub(super) fn shared_unrolling(&mut self) -> &mut Unrolling<E> {
        if self.shared.is_none() {
            self.shared = self.new_unrolling();
        }
        self.shared.as_mut().expect("the analyses are done")
    }

    fn shares_solver(&self) -> bool {
        self.settings.schedule == HorizonSchedule::Sequential
            || self.settings.branching != BranchingRule::Vsids
    }

    fn unrollings(&self) -> impl Iterator<Item = &Unrolling<E>> {
        self.attempts.iter().map(|attempt| &attempt.own).chain([&self.shared]).filter_map(Option::as_deref)
    }

    /// The attempt that is furthest behind its share, which may be a new one.
    fn next_turn(&mut self) -> Option<usize> {
        let lag = |attempt: &Attempt<E>| attempt.ticks as f64 / attempt.share;
        let behind = self.attempts.iter().map(lag).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((horizon, share)) = self.upcoming else { return behind.map(|behind| behind.0) };
        let share = if behind.is_some() { share } else { 1.0 };
        let steps = horizon - self.shared.as_ref().map_or(0, |shared| shared.horizon());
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
        E::HAS_ALL_SEQUENCES
            && self.settings.schedule == HorizonSchedule::Sequential
            && self.analysis.as_ref().is_some_and(is_small)
    }

    fn encode(&mut self, index: usize, turn: &mut Turn) {
        // All shorter horizons are refuted, so a plan has no empty step.
        let must_act = self.looks_for_dead_ends();
        let attempt = &mut self.attempts[index];
        let is_alone = attempt.own.is_some();
        let unrolling = attempt.own.as_mut().or(self.shared.as_mut()).expect("an attempt has a solver");
        if unrolling.horizon() == attempt.horizon {
            attempt.goal = Some(if is_alone { unrolling.assert_goal() } else { unrolling.add_goal() });
            (turn.report)(Note::Trying { steps: attempt.horizon });
        } else if turn.meter.affords(self.step_cost.ticks) {
            self.step_cost = unrolling.add_step(must_act);
            turn.meter.charge(self.step_cost.ticks);
            attempt.ticks += self.step_cost.ticks;
        }
    }

    /// The solver of an attempt, and the memory of goal-directed branching.
    fn solver_of(&mut self, index: usize) -> (&mut Unrolling<E>, &mut Memo<'t>) {
        let unrolling = self.attempts[index].own.as_mut().or(self.shared.as_mut());
        (unrolling.expect("an attempt has a solver"), &mut self.memo)
    }

    /// Whether no sequence of actions at all fills the steps of an attempt that was just refuted.
    fn is_dead_end(&mut self, index: usize) -> bool {
        let Attempt { horizon, ticks, .. } = self.attempts[index];
        self.looks_for_dead_ends()
            && horizon >= FIRST_HORIZON_FOR_DEAD_ENDS
            && horizon.is_power_of_two()
            && self.solver_of(index).0.solver.solve(&[], TURN_TICKS + ticks / 4) == lpsat::Answer::Unsat
    }

    /// `conflicts` are those of the attempt's present turn.
    fn solve(&mut self, index: usize, goal: Lit, conflicts: u64, turn: &mut Turn) -> Answer {
        let (horizon, branching) = (self.attempts[index].horizon, self.settings.branching);
        let (Unrolling { encoding, solver, .. }, memo) = self.solver_of(index);
        let (before, ticks) = (solver.statistics(), turn.meter.left().min(TURN_TICKS));
        let answer = match branching {
            BranchingRule::Vsids => solver.solve(&[goal], ticks),
            BranchingRule::Goal | BranchingRule::Base => {
                solver.solve_with(&[goal], ticks, &mut GoalBranching::new(encoding.steps(), horizon, memo))
            }
        };
        let is_dead_end = answer == lpsat::Answer::Unsat && self.is_dead_end(index);
        let after = self.solver_of(index).0.solver.statistics();
        let (attempt, spent) = (&mut self.attempts[index], after.ticks - before.ticks);
        turn.meter.charge(10 + spent);
        attempt.ticks += spent;
        attempt.search_ticks += spent;
        if answer == lpsat::Answer::Unknown {
            self.pause(index, conflicts + after.conflicts - before.conflicts);
            return Answer::NotYet;
        }
        let has_plan = answer == lpsat::Answer::Sat;
        tracing::info!(horizon, verdict = if has_plan { "sat" } else { "unsat" }, ticks = attempt.ticks);
        (turn.report)(Note::Horizon { steps: horizon, has_plan, ticks: attempt.ticks });
        if has_plan {
            let Unrolling { encoding, formula, solver, .. } = self.solver_of(index).0;
            return Answer::Plan(encoding.plan(&encoding.polished(formula, solver, goal), horizon));
        } else if is_dead_end {
            return Answer::Proof(Proof::NoPlan(Cause::Analysis));
        }
        self.close_up_to(index);
        if self.settings.proves_fewest {
            Answer::Proof(Proof::FewestSteps(horizon + 1))
        } else {
            Answer::NotYet
        }
    }

    /// Decides who goes on, after an attempt has used its ticks without an answer.
    fn pause(&mut self, index: usize, conflicts: u64) {
        let Attempt { horizon, search_ticks, .. } = self.attempts[index];
        if self.settings.is_impatient && search_ticks > patience_for(horizon) {
            self.close_up_to(index);
        } else if conflicts < TURN_CONFLICTS {
            // Changing horizons restarts a shared solver, so a descent without conflicts goes on.
            self.turn = Some((index, conflicts));
        } else {
            self.turn = None;
            self.separate_if_it_pays(index);
        }
    }

    /// In the shared solver, propagation runs on into the steps after the goal. So an attempt gets a
    /// solver of its own once it has searched for as long as building one takes.
    fn separate_if_it_pays(&mut self, index: usize) {
        let Attempt { horizon, search_ticks, .. } = self.attempts[index];
        let is_inner = self.attempts[index].own.is_none()
            && self.shared.as_ref().is_some_and(|shared| shared.horizon() > horizon);
        if is_inner && search_ticks > horizon as u64 * self.step_cost.ticks && self.has_room_for(horizon) {
            (self.attempts[index].own, self.attempts[index].goal) = (self.new_unrolling(), None);
        }
    }

    pub(super) fn has_room_for(&self, steps: usize) -> bool {
        let in_use: u64 = self.unrollings().map(|unrolling| unrolling.bytes).sum();
        in_use + steps as u64 * self.step_cost.bytes <= self.settings.memory_bytes
    }

    fn new_unrolling(&self) -> Option<Box<Unrolling<E>>> {
        Some(Box::new(Unrolling::new(self.source, self.analysis.clone()?, &self.settings.engine)))
    }

    fn close_up_to(&mut self, index: usize) {
        self.turn = None;
        for own in self.attempts.drain(..=index).filter_map(|attempt| attempt.own) {
            self.retired += own.solver.statistics();
        }
    }
}

impl<'t, E: Encoding<'t>> Member for HorizonSearch<'t, E> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(answer) = self.prepare(turn.meter) {
            return answer;
        }
        let Some((index, conflicts)) = self.turn.or_else(|| Some((self.next_turn()?, 0))) else {
            return if self.is_out_of_memory {
                Answer::HitsLimit(Limit::Memory)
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
