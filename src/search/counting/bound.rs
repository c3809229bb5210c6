//! A bound on the cost from the state equation, with the landmarks of LM-cut as further constraints: first
//! over the rationals, then over the integers. The actions of the cheapest counts are then tried as a
//! pattern; a plan that costs no more than those is the best, however long it is.

use super::refutation::Preparation;
use crate::encode::StateEquation;
use crate::heuristic::{Estimate, LmCut, Selection};
use crate::lcnf::{Direction, Formula, Lit, NumVar, Objective, Optimum, Sort};
use crate::lpsat::{Optimization, Optimizer, Options, Solver};
use crate::num::{Linear, Rational};
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::patterns::Cheapest;
use crate::search::states::SearchContext;
use crate::task::{ActionId, GroundPlan, Side, State};

/// The pattern is run once, twice, four times and so on, up to so many places for actions.
const MOST_PLACES: usize = 3_000;
/// Each length gets this many ticks.
const TICKS_PER_PATTERN: u64 = 10_000_000;

enum Phase<'g> {
    Preparing,
    Counting { sort: Sort, solver: Box<Solver>, optimizer: Box<Optimizer> },
    Ordering { pattern: [Vec<ActionId>; 2], steps: usize, attempt: Option<Box<Cheapest<'g>>> },
    Over,
}

pub struct CountingBound<'g, 't> {
    context: &'g SearchContext<'t>,
    preparation: Preparation<'t>,
    equation: Option<StateEquation<'t>>,
    phase: Phase<'g>,
    ticks: u64,
}

impl<'g, 't> CountingBound<'g, 't> {
    /// The task must have costs.
    pub fn new(context: &'g SearchContext<'t>) -> Self {
        Self {
            context,
            preparation: Preparation::new(context.analyses.clone()),
            equation: None,
            phase: Phase::Preparing,
            ticks: 0,
        }
    }

    fn count(&mut self, sort: Sort) -> Phase<'g> {
        let (relaxation, mut formula) = (self.context.relaxation(), Formula::default());
        let Some(equation) = &self.equation else { return Phase::Over };
        let values = equation.write(&mut formula, sort, |_, _| Lit::TRUE);
        if let Some(floors) = self.context.analyses.floors() {
            let mut cuts = LmCut::new(relaxation, floors);
            for landmark in cuts.landmarks(relaxation, &relaxation.task.initial) {
                let terms = landmark
                    .into_iter()
                    .filter_map(|(action, share)| Some((equation.counts[action.index()]?, share)));
                let is_met =
                    Side::Low.limit(&Linear::<NumVar>::new(terms.collect(), Rational::ZERO), &Rational::ONE);
                let is_met = formula.new_trigger(is_met, String::new);
                formula.add_clause([is_met]);
            }
            self.ticks += cuts.ticks;
        }
        let expression = relaxation.task.cost_expression().substitute(|fluent| &values[fluent.index()]);
        let mut solver = Box::new(Solver::new(&Options::default()));
        solver.load(&formula);
        Phase::Counting {
            sort,
            solver,
            optimizer: Optimizer::new(Objective { direction: Direction::Minimize, expression }, Vec::new())
                .into(),
        }
    }

    /// The actions for which `is_used`, in the two orders of a pattern.
    fn order(&self, is_used: impl Fn(NumVar) -> bool) -> Phase<'g> {
        let (relaxation, Some(equation)) = (self.context.relaxation(), &self.equation) else {
            return Phase::Over;
        };
        let estimate =
            Estimate::new(relaxation.task, &relaxation.relaxed, &relaxation.task.initial, Default::default());
        let mut selection = Selection::new(&relaxation.relaxed, &estimate, []);
        selection.complete(&relaxation.relaxed, &estimate);
        let patterns = selection.patterns(&relaxation.relaxed, &estimate);
        let mut pattern = [patterns.outward, patterns.inward];
        for actions in pattern.iter_mut() {
            actions.retain(|action| equation.counts[action.index()].is_some_and(&is_used))
        }
        Phase::Ordering { pattern, steps: 1, attempt: None }
    }

    fn advance(&mut self, turn: &mut Turn) -> Answer {
        let relaxation = self.context.relaxation();
        match std::mem::replace(&mut self.phase, Phase::Over) {
            Phase::Over => return Answer::GivesUp,
            Phase::Preparing if self.preparation.is_hopeless() => {}
            Phase::Preparing => {
                self.equation = self.preparation.advance(turn.meter);
                self.phase = if self.equation.is_some() { self.count(Sort::Real) } else { Phase::Preparing };
            }
            Phase::Counting { sort, mut solver, mut optimizer } => {
                let before = solver.statistics().ticks;
                let progress = optimizer.advance(&mut solver, turn.meter.left());
                self.ticks += solver.statistics().ticks - before;
                let bound = match (progress, optimizer.best()) {
                    (Optimization::Searching | Optimization::Improved, _) => {
                        self.phase = Phase::Counting { sort, solver, optimizer };
                        return Answer::NotYet;
                    }
                    (Optimization::Finished(Optimum::Attained), Some((_, least))) => least.clone(),
                    (Optimization::Finished(Optimum::Approached(limit)), _) => limit,
                    _ => return Answer::GivesUp,
                };
                self.phase = match optimizer.best() {
                    Some((model, _)) if sort == Sort::Integer => {
                        self.order(|count| model.value(count).is_positive())
                    }
                    _ => self.count(Sort::Integer),
                };
                return Answer::Bound(bound);
            }
            Phase::Ordering { pattern, steps, attempt } => {
                let Some((best, to_beat)) =
                    turn.best.and_then(|best| Some((best.without_time()?, &best.cost)))
                else {
                    return Answer::GivesUp;
                };
                if steps * pattern[0].len().max(1) > MOST_PLACES {
                    return Answer::GivesUp;
                }
                let start = State::before(relaxation.task, best);
                let before = attempt.as_ref().map_or(0, |attempt| attempt.ticks());
                let mut attempt = attempt.unwrap_or_else(|| {
                    let actions = pattern.iter().cycle().take(steps).flatten().copied();
                    Cheapest::new(relaxation.task, &start, &relaxation.ranges, actions, to_beat).into()
                });
                let (runs, is_over) = attempt.advance(turn.meter.left());
                self.ticks += attempt.ticks() - before;
                let attempt = (!is_over && attempt.ticks() < TICKS_PER_PATTERN).then_some(attempt);
                self.phase = Phase::Ordering {
                    pattern,
                    steps: if attempt.is_some() { steps } else { 2 * steps },
                    attempt,
                };
                if let Some(runs) = runs {
                    return Answer::plan(GroundPlan::sequence(&runs, start.chosen(relaxation.task)));
                }
            }
        }
        Answer::NotYet
    }
}

impl Member for CountingBound<'_, '_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        let (before, answer) = (self.ticks, self.advance(turn));
        turn.meter.charge(10 + self.ticks - before);
        answer
    }

    fn effort(&self) -> Effort {
        Effort { ticks: self.ticks, ..Effort::default() }
    }
}
