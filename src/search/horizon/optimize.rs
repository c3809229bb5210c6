//! Branch and bound on one horizon after another, in one solver.

use super::driver::HorizonSearch;
use super::encoding::Encoding;
use super::schedule::patience_for;
use crate::lcnf::{Direction, Objective, Optimum};
use crate::lpsat::{Optimization, Optimizer};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Limit, Member, Proof, Solution, Turn};
use crate::task::Analyses;
use crate::transform::FoundPlan;

/// [`Scope::NearBest`] goes on to half as many points again as the best plan has, and so many more.
const SPARE_POINTS: usize = 6;

/// Which horizons are optimized.
pub enum Scope<'t> {
    /// The least that has a plan, so that there is an answer early, and then the cap if there is one.
    WithinCap,
    /// Each in turn, to its end, for a task with costs. If every action costs something, a plan with more steps costs
    /// more, so each horizon raises the bound. This is the one complete way to improve a plan with `float` values.
    Every(Analyses<'t>),
    /// Each in turn, for a while, up to somewhat more time points than the best plan has. The task has so many
    /// points with timed literals.
    NearBest { events: usize },
}

/// The search for the best plan of one horizon.
struct Attempt {
    optimizer: Optimizer,
    direction: Direction,
    first_tick: u64,
}

pub struct HorizonOptimizer<'t, E: Encoding<'t>> {
    /// It has the solver. It looks for the first plan, if none is known.
    search: HorizonSearch<'t, E>,
    scope: Scope<'t>,
    knows_a_plan: bool,
    attempt: Option<Attempt>,
    /// Of its own plans and of those that it has heard of.
    least_cost: Option<Rational>,
}

fn oriented(value: &Rational, direction: Direction) -> Rational {
    if direction == Direction::Minimize { value.clone() } else { -value }
}

impl<'t, E: Encoding<'t>> HorizonOptimizer<'t, E> {
    /// The task must have been grounded with its metric, and the schedule must be sequential.
    pub fn new(search: HorizonSearch<'t, E>, scope: Scope<'t>) -> Self {
        let knows_a_plan = !matches!(scope, Scope::WithinCap);
        Self { search, scope, knows_a_plan, attempt: None, least_cost: None }
    }

    /// Under [`Scope::WithinCap`] a plan as good as the best counts too, so that the horizon has an optimum.
    fn begin_attempt(&mut self) -> Attempt {
        let unrolling = self.search.shared_unrolling();
        let Objective { direction, expression } = unrolling.encoding.metric(&mut unrolling.formula);
        let mut assumptions = Vec::new();
        if let Some(least) = self.least_cost.as_ref().filter(|_| !matches!(self.scope, Scope::WithinCap)) {
            let cost = expression.scaled(&oriented(&Rational::ONE, direction));
            let is_cheaper = Constraint::new(&cost, Relation::Less, &Linear::constant(least.clone()));
            assumptions.push(unrolling.formula.new_trigger(is_cheaper, String::new));
        }
        assumptions.push(unrolling.add_goal());
        let optimizer = Optimizer::new(Objective { direction, expression }, assumptions);
        Attempt { optimizer, direction, first_tick: unrolling.ticks() }
    }

    fn optimize(&mut self, turn: &mut Turn) -> Answer {
        let mut attempt = self.attempt.take().unwrap_or_else(|| self.begin_attempt());
        let unrolling = self.search.shared_unrolling();
        let (before, horizon) = (unrolling.ticks(), unrolling.horizon());
        let progress = attempt.optimizer.advance(&mut unrolling.solver, turn.meter.left());
        turn.meter.charge(10 + unrolling.ticks() - before);
        let is_impatient = matches!(self.scope, Scope::NearBest { .. })
            && unrolling.ticks() - attempt.first_tick > patience_for(horizon);
        let mut answer = Answer::NotYet;
        match (progress, attempt.optimizer.best()) {
            (Optimization::Finished(optimum), _) => return self.close(optimum, attempt.direction, turn),
            (Optimization::Infeasible, _) => return self.close(Optimum::Attained, attempt.direction, turn),
            (Optimization::Searching, _) if is_impatient => {
                return self.close(Optimum::Unproved, attempt.direction, turn);
            }
            (Optimization::Improved, Some((model, value))) => {
                let cost = oriented(value, attempt.direction);
                if self.least_cost.as_ref().is_none_or(|least| cost < *least) {
                    self.least_cost = Some(cost);
                    answer = Answer::Plan(unrolling.encoding.plan(model, horizon));
                }
            }
            _ => {}
        }
        self.attempt = Some(attempt);
        answer
    }

    /// Ends the work on a horizon. If `optimum` is attained, no plan of that horizon beats the least cost.
    fn close(&mut self, optimum: Optimum, direction: Direction, turn: &mut Turn) -> Answer {
        let horizon = self.search.shared_unrolling().horizon();
        let answer = match &self.scope {
            Scope::WithinCap => return Answer::Proof(Proof::Optimum { optimum, horizon }),
            _ if optimum == Optimum::Unbounded => return Answer::Proof(Proof::Unbounded),
            Scope::NearBest { events } if horizon >= most_points(turn.best, *events) => {
                return Answer::GivesUp;
            }
            Scope::NearBest { .. } => Answer::NotYet,
            Scope::Every(analyses) => {
                let within = match optimum {
                    Optimum::Approached(limit) => {
                        self.least_cost.iter().cloned().chain([oriented(&limit, direction)]).min()
                    }
                    _ => self.least_cost.clone(),
                };
                let beyond = least_cost_beyond(analyses, horizon);
                within
                    .zip(beyond)
                    .map_or(Answer::NotYet, |(within, beyond)| Answer::Bound(within.min(beyond)))
            }
        };
        if !self.search.has_room_for(1) {
            return Answer::HitsLimit(Limit::Memory);
        }
        self.grow(turn);
        answer
    }

    fn grow(&mut self, turn: &mut Turn) {
        self.attempt = None;
        turn.meter.charge(self.search.shared_unrolling().add_step(false).ticks);
    }
}

fn most_points(best: Option<&Solution>, events: usize) -> usize {
    let Some(Solution { plan: FoundPlan::Timed(plan), .. }) = best else { return 0 };
    let points = 2 * plan.entries.len() + events;
    points + points / 2 + SPARE_POINTS
}

/// What a plan costs at least if it needs more than `horizon` steps, and so has more actions than that.
fn least_cost_beyond(analyses: &Analyses, horizon: usize) -> Option<Rational> {
    let floors = analyses.floors()?;
    let of_no_action = &analyses.task.initial.values[analyses.task.cost_so_far?.index()] + &floors.rest;
    let per_action = floors.actions.iter().min().unwrap_or(&Rational::ONE);
    Some(of_no_action + per_action * &Rational::from(horizon as i64 + 1))
}

impl<'t, E: Encoding<'t>> Member for HorizonOptimizer<'t, E> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if !self.knows_a_plan {
            let answer = self.search.work(turn);
            self.knows_a_plan = matches!(answer, Answer::Plan(_));
            return if self.knows_a_plan { Answer::NotYet } else { answer };
        }
        if let Some(answer) = self.search.prepare(turn.meter) {
            return answer;
        }
        self.least_cost =
            self.least_cost.take().into_iter().chain(turn.best.map(|best| best.cost.clone())).min();
        let horizon = self.search.shared_unrolling().horizon();
        if self.least_cost.is_some() && self.search.cap().is_some_and(|cap| horizon < cap) {
            self.grow(turn);
            return Answer::NotYet;
        }
        self.optimize(turn)
    }

    fn effort(&self) -> Effort {
        self.search.effort()
    }
}
