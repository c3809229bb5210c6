//! Better plans with time, by ruin and repair.
//!
//! A part of the plan is taken out, and greedy search adds what the goals then lack. It weighs an action by its
//! price and by how long it would have to wait, so that work moves to those who are idle.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::draft::Draft;
use crate::heuristic::{PRICE_WEIGHT, scrambled};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::states::{Greedy, SearchContext, StateSearch, Status, Subproblem};
use crate::search::tidy::Elimination;
use crate::task::{ActionId, Condition, GroundPlan, Occurrence, Run};
use crate::timed::{Compilation, Move, Timetable};

const ELIMINATION_TICKS: u64 = 3_000_000;
/// It gives up once this many rounds in a row, and ten times as many as came before, have found nothing better.
const FRUITLESS_ROUNDS: u64 = 20_000;
/// A plan that is worse by up to this part of the best cost may be gone on from.
const TOLERANCE: f64 = 0.02;
/// In reordering, the next move is one of this many.
const WINDOW: usize = 24;

/// What a round takes out of the plan. It draws a late time, and an object of an action that ends after it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ruin {
    /// Nothing: the moves come in another order.
    Order,
    Late,
    LateOfObject,
    OfObject,
    /// What a few goals need.
    Goals,
}

/// Each is as likely.
const RUINS: [Ruin; 10] = {
    use Ruin::*;
    [Order, Order, Late, Late, LateOfObject, LateOfObject, OfObject, Goals, Goals, Goals]
};

pub struct Rescheduler<'g, 't> {
    context: &'g SearchContext<'t>,
    subproblem: Option<Subproblem<'g>>,
    empty: Draft<'g>,
    /// The plan to go on from; at first perhaps no plan at all.
    current: Draft<'g>,
    /// Its cost and its score.
    best: Option<(Rational, f64)>,
    random: Xoshiro256PlusPlus,
    rounds: u64,
    last_success: u64,
    ticks: u64,
}

impl<'g, 't> Rescheduler<'g, 't> {
    pub const NAME: &'static str = "ruin and repair";

    /// `plan` may be empty, or fall short of the goal.
    pub fn new(
        context: &'g SearchContext<'t>,
        compilation: &'g Compilation<'g>,
        plan: Vec<Run>,
        seed: u64,
    ) -> Self {
        let state = compilation.task.initial.clone();
        let empty = Draft { moves: Vec::new(), timetable: Timetable::new(compilation, state.clone()), state };
        let mut current = empty.clone();
        for occurrence in Run::expand(&plan) {
            current.add(&occurrence);
        }
        let best = current.state.satisfies(&compilation.task.goal).then(|| (current.cost(), current.score()));
        Self {
            context,
            subproblem: None,
            empty,
            current,
            best,
            random: SeedableRng::seed_from_u64(seed),
            rounds: 0,
            last_success: 0,
            ticks: 0,
        }
    }

    /// Of the moves, those that still work.
    fn replay<'o>(&mut self, moves: impl Iterator<Item = &'o Occurrence>) -> Draft<'g> {
        let mut draft = self.empty.clone();
        for occurrence in moves {
            draft.add(occurrence);
        }
        self.ticks += draft.timetable.ticks() + 20 * draft.moves.len() as u64;
        draft
    }

    fn eliminate(&mut self, moves: &[Occurrence], goal: &Condition) -> Draft<'g> {
        let task = self.context.analyses.task;
        let runs = moves.iter().map(|occurrence| Run { occurrence: occurrence.clone(), count: 1 }).collect();
        let (runs, ticks) = Elimination::of_sequence(task, &task.initial, runs, goal, ELIMINATION_TICKS);
        self.ticks += ticks;
        self.replay(Run::expand(&runs).collect_vec().iter())
    }

    fn ruin(&mut self, subproblem: &Subproblem) -> Draft<'g> {
        let (task, moves) = (subproblem.relaxation.task, self.current.moves.clone());
        let ends = self.current.timetable.ends().map(Rational::to_f64).collect_vec();
        // By move, when its action ends.
        let mut ends = ends.into_iter();
        let stands_for =
            |occurrence: &Occurrence| self.empty.timetable.compilation.moves[occurrence.action.index()];
        let times = moves.iter().map(|occurrence| match stands_for(occurrence) {
            Move::Whole(_) | Move::Start(_) => ends.next().unwrap_or(0.0),
            _ => 0.0,
        });
        let (times, makespan) = (times.collect_vec(), self.current.makespan().to_f64());
        let cut = makespan * (1.0 - self.random.random::<f64>().powi(2));
        let late = moves
            .iter()
            .zip(&times)
            .filter(|entry| *entry.1 >= cut)
            .map(|entry| &task.action(entry.0.action).objects)
            .collect_vec();
        let object =
            late.choose(&mut self.random).and_then(|objects| objects.choose(&mut self.random)).copied();
        let spares = |occurrence: &Occurrence| {
            object.is_none_or(|object| !task.action(occurrence.action).objects.contains(&object))
        };
        let kind = RUINS[self.random.random_range(0..RUINS.len())];
        let draft = match kind {
            Ruin::Order => return self.reorder(moves, makespan),
            Ruin::Late => {
                self.replay(moves.iter().zip(&times).filter(|entry| *entry.1 < cut).map(|entry| entry.0))
            }
            Ruin::LateOfObject => self.replay(
                moves
                    .iter()
                    .zip(&times)
                    .filter(|entry| *entry.1 < cut || spares(entry.0))
                    .map(|entry| entry.0),
            ),
            Ruin::OfObject => self.replay(moves.iter().filter(|occurrence| spares(occurrence))),
            Ruin::Goals => self.current.clone(),
        };
        if kind != Ruin::Goals && self.random.random_bool(0.3) {
            return draft;
        }
        let goals = &subproblem.relaxation.relaxed.goals;
        let dropping = if kind != Ruin::Goals {
            0.0
        } else {
            (self.random.random_range(1.0..4.0) / goals.len() as f64).min(1.0)
        };
        let mut kept = Condition::default();
        for (goal, _) in
            goals.iter().filter(|goal| draft.state.satisfies(&goal.0) && !self.random.random_bool(dropping))
        {
            kept.require(goal.clone());
        }
        self.eliminate(&draft.moves, &kept)
    }

    /// The same moves, with one going first if it is ready sooner.
    fn reorder(&mut self, mut moves: Vec<Occurrence>, makespan: f64) -> Draft<'g> {
        let first = self.random.random_range(0..=moves.len());
        let mut rest = moves.split_off(first);
        let (mut draft, task) = (self.replay(moves.iter()), self.context.analyses.task);
        let noise = makespan * self.random.random::<f64>().powi(3);
        for _ in 0..self.random.random_range(1..=rest.len().max(1)) {
            let applicable = rest
                .iter()
                .take(WINDOW)
                .positions(|next| draft.state.satisfies(&task.action(next.action).precondition));
            let ready = applicable.map(|position| {
                (draft.ready_for(rest[position].action) + noise * self.random.random::<f64>(), position)
            });
            let Some((_, position)) = ready.min_by(|one, other| one.0.total_cmp(&other.0)) else { break };
            draft.add(&rest.remove(position));
            self.ticks += 8 * WINDOW as u64;
        }
        for occurrence in rest.iter() {
            draft.add(occurrence);
        }
        draft
    }

    /// Reaches the goals that are missing, a few at a time.
    fn repair(&mut self, subproblem: &Subproblem<'g>, mut draft: Draft<'g>) -> Option<Draft<'g>> {
        let (relaxed, own_facts) =
            (&subproblem.relaxation.relaxed, draft.timetable.compilation.timed.task.facts.len());
        let is_own = |goal: &usize| {
            relaxed.goals[*goal].0.facts.iter().all(|literal| literal.fact().index() < own_facts)
        };
        let (mut goals, mut missing): (Vec<_>, Vec<_>) = subproblem
            .goals
            .iter()
            .copied()
            .filter(is_own)
            .partition(|&goal| draft.state.satisfies(&relaxed.goals[goal].0));
        missing.shuffle(&mut self.random);
        let at_a_time = [1, 1, 2, usize::MAX].choose(&mut self.random)?.max(&(missing.len() / 8)).to_owned();
        let (impatience, noise) =
            ([0.0, 0.05, 0.2, 0.5, 1.0].choose(&mut self.random)?, self.random.random::<f32>());
        let mean_price = subproblem.relaxation.task.actions.iter().map(|action| action.price).sum::<f32>()
            / relaxed.relative_prices.len() as f32;
        let per_time = subproblem
            .relaxation
            .task
            .metric
            .as_ref()
            .map_or(1.0, |metric| metric.per_step.abs().to_f64() as f32)
            / mean_price.max(f32::MIN_POSITIVE);
        let mut patience = (100_000 + 100 * relaxed.size) << (self.rounds.trailing_zeros() / 2).min(6);
        while !draft.state.satisfies(&subproblem.relaxation.task.goal) {
            goals.extend(missing.drain(..at_a_time.min(missing.len())));
            let goals = if missing.is_empty() {
                goals
                    .iter()
                    .copied()
                    .chain(subproblem.goals.iter().copied().filter(|goal| !is_own(goal)))
                    .collect()
            } else {
                goals.clone()
            };
            let (seed, start) = (self.random.random(), draft.state.clone());
            let weight = |action: ActionId| {
                let price =
                    subproblem.relaxation.task.action(action).price / mean_price.max(f32::MIN_POSITIVE);
                let waiting = if *impatience > 0.0 {
                    impatience * per_time * draft.ready_for(action) as f32
                } else {
                    0.0
                };
                1.0 + (PRICE_WEIGHT * (price + waiting) * (1.0 + noise * scrambled(action.0, seed)))
                    .min(1e4)
                    .round()
            };
            let mut search = Greedy::weighing(
                Subproblem { start, goals, timetable: Some(draft.timetable.clone()), ..subproblem.clone() },
                weight,
            );
            let (before, step) = (search.ticks(), search.advance(patience));
            let spent = search.ticks() - before + relaxed.size;
            (self.ticks, patience) = (self.ticks + spent, patience.saturating_sub(spent / 2));
            let Status::Arrived(node) = step else { return None };
            if !Run::expand(&search.space_mut().plan_to(node)?).all(|occurrence| draft.add(&occurrence)) {
                return None;
            }
        }
        let shorter = self.eliminate(&draft.moves, &subproblem.relaxation.task.goal);
        Some(
            if shorter.state.satisfies(&subproblem.relaxation.task.goal) && shorter.score() <= draft.score() {
                shorter
            } else {
                draft
            },
        )
    }

    /// Returns whether the current plan is now the best so far.
    fn round(&mut self, subproblem: &Subproblem<'g>) -> Option<bool> {
        let ruined = self.ruin(subproblem);
        let draft = self.repair(subproblem, ruined)?;
        let (cost, score) = (draft.cost(), draft.score());
        let is_best = self.best.as_ref().is_none_or(|best| cost < best.0);
        let before = self.best.take();
        let best = self.best.insert(match before {
            Some(best) if !is_best => (best.0, best.1.min(score)),
            _ => (cost, score),
        });
        let allowed =
            self.current.score().max(best.1 + best.1.abs() * TOLERANCE * self.random.random::<f64>().powi(2));
        if is_best || score <= allowed {
            self.current = draft;
        }
        Some(is_best)
    }
}

impl Member for Rescheduler<'_, '_> {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(subproblem) = self.subproblem.clone() else {
            self.subproblem = self.context.subproblem(turn.meter);
            return Answer::NotYet;
        };
        self.rounds += 1;
        let (before, is_best) = (self.ticks, self.round(&subproblem) == Some(true));
        turn.meter.charge(100 + self.ticks - before);
        if !is_best {
            return if self.rounds > FRUITLESS_ROUNDS + 11 * self.last_success {
                Answer::GivesUp
            } else {
                Answer::NotYet
            };
        }
        self.last_success = self.rounds;
        let plan = GroundPlan { steps: vec![self.current.moves.clone()], ..GroundPlan::default() };
        Timetable::schedule(self.empty.timetable.compilation, plan)
            .map_or(Answer::NotYet, |schedule| Answer::Schedule(schedule.into()))
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.ticks)
    }
}
