//! The questions, for a task with time.

use super::claims::{self, Coverage};
use super::finish::finish_timed;
use super::mode::Question;
use super::observer::{Event, Stage};
use super::outcome::{Error, NoPlan, Outcome};
use super::run::Run;
use crate::explain;
use crate::input::{Diagnostic, Severity};
use crate::num::Direction;
use crate::plan::{Optimality, Plan};
use crate::search::{Aim, Answer, Cause, Proof, Ruling, Runner, Search, TimedPortfolio};
use crate::semantics::Semantics;
use crate::timed::{Compilations, TimedPlan, TimedTask};

/// Fails unless the task can be a formula. Returns the plans that such a formula stands for.
pub fn require_encodable(timed: &TimedTask) -> Result<Coverage, Diagnostic> {
    match timed.obstacle_to_encoding() {
        Some(obstacle) => {
            Err(Diagnostic::new(Severity::Unsupported, format!("no formula can express {obstacle}"))
                .with_help("plan without --horizon, --shortest and --optimize"))
        }
        None => Ok(Coverage::Points {
            assumes_firing: timed.has_uncertain_contacts(),
            misses_twins: timed.may_need_twins(),
        }),
    }
}

impl Run<'_> {
    pub(super) fn answer_with_time(&self) -> Result<Outcome, Error> {
        if self.options.semantics.is_some_and(|semantics| semantics != Semantics::Forall)
            || self.options.schedule.is_some()
            || self.options.branching.is_some()
        {
            return Err(Error::Options(
                "--semantics, --schedule and --branching do not apply to a task with time".into(),
            ));
        }

        let timed = self.grounding.with_time(self.options.epsilon()?);
        let compilations = Compilations::new(&timed);
        let (search, cap) =
            (if self.mode.counts_steps() { Search::Lpsat } else { self.options.search }, self.mode.horizon());
        let portfolio = TimedPortfolio::new(
            &compilations,
            search,
            self.options.without,
            self.options.engine(),
            self.options.search_bytes(),
        );
        let by_points = |aim| portfolio.by_points(aim, 1).into_iter().collect();
        let outcome = match &self.mode.question {
            _ if self.grounding.task.goal.is_never() => {
                Ok(self.no_timed_plan(&timed, &Proof::NoPlan(Cause::Analysis), Coverage::Every))
            }
            Question::Shortest(_) => {
                let coverage = require_encodable(&timed)?;
                self.first_schedule(&timed, by_points(Aim::Fewest { cap }), coverage, |plan, _| {
                    Ok(Plan { has_fewest_steps: coverage.is_complete(), ..plan })
                })
            }
            Question::Optimal(_) => {
                self.optimize_points(&timed, require_encodable(&timed)?, by_points(Aim::Optimal { cap }))
            }
            Question::Best => {
                self.first_schedule(&timed, portfolio.for_any_plan(), Coverage::Every, |plan, first| {
                    self.improve_schedule(&timed, plan, portfolio.for_best_plan(first))
                })
            }
            _ => self.first_schedule(&timed, portfolio.for_any_plan(), Coverage::Every, |plan, _| {
                Ok(Plan { suggests_best: plan.metric.is_some(), ..plan })
            }),
        };
        self.options.discard(portfolio);
        outcome
    }

    fn check(&self, timed: &TimedTask, schedule: &TimedPlan) -> Result<Plan, Error> {
        finish_timed(self.model, self.grounding, schedule, &timed.epsilon)
    }

    fn first_schedule(
        &self,
        timed: &TimedTask,
        runners: Vec<Runner>,
        coverage: Coverage,
        then: impl FnOnce(Plan, &TimedPlan) -> Result<Plan, Error>,
    ) -> Result<Outcome, Error> {
        match self.first_answer(runners) {
            Ok((Answer::Schedule(schedule), ..)) => {
                self.begin(Stage::Validating);
                then(self.check(timed, &schedule)?, &schedule).map(Outcome::Solved)
            }
            Ok((Answer::Proof(proof), ..)) => Ok(self.no_timed_plan(timed, &proof, coverage)),
            Ok((other, ..)) => unreachable!("a race for a schedule ended in {other:?}"),
            Err(Error::OutOfMemory) => {
                Err(self.lack_of_a_complete_search(timed).map_or(Error::OutOfMemory, Error::from))
            }
            Err(error) => Err(error),
        }
    }

    /// Without LPSAT, that all searches have ended need not be a matter of memory.
    fn lack_of_a_complete_search(&self, timed: &TimedTask) -> Option<Diagnostic> {
        let obstacle = (timed.obstacle_to_encoding())
            .or((!timed.task.derivation.terms.is_empty()).then_some("a term that is not linear"))
            .or((self.options.search == Search::Forward && !timed.needs_formula())
                .then_some("`--search forward`"))?;
        let message =
            "no plan was found, but the searches that could take part are not complete for this task";
        let help = format!("only LPSAT tries every overlap and every duration, and {obstacle} keeps it out");
        Some(Diagnostic::new(Severity::Unsupported, message).with_help(help))
    }

    fn no_timed_plan(&self, timed: &TimedTask, proof: &Proof, coverage: Coverage) -> Outcome {
        let named = |verdict| claims::with_epsilon(verdict, &timed.epsilon);
        match (proof, self.mode.horizon()) {
            (Proof::NoPlan(cause), _) => {
                let explanation = explain::why_no_timed_plan(self.model, self.grounding, timed, cause);
                Outcome::Unsolvable(NoPlan { verdict: named(claims::NO_PLAN.into()), explanation })
            }
            (_, horizon) => Outcome::NoPlanWithinHorizon(NoPlan {
                verdict: named(coverage.horizon_verdict(horizon.unwrap_or(0))),
                explanation: Vec::new(),
            }),
        }
    }

    /// Races, and keeps in `best` each plan that is better. Returns the proof that ended the race, if one did.
    fn keep_best(
        &self,
        timed: &TimedTask,
        runners: Vec<Runner>,
        best: &mut Option<Plan>,
    ) -> Result<Proof, Error> {
        let is_maximized =
            self.model.metric.as_ref().is_some_and(|metric| metric.direction == Direction::Maximize);
        let (mut fewest_steps, mut verdict) = (None, None);
        let ending = self.race(runners, None, |member, answer| {
            match answer {
                Answer::Proof(Proof::FewestSteps(steps)) => fewest_steps = Some(steps),
                Answer::Proof(proof) => verdict = Some(Ok(proof)),
                Answer::Schedule(schedule) => match self.check(timed, &schedule) {
                    Ok(plan)
                        if best.as_ref().is_none_or(|best| {
                            best.cost() != plan.cost() && (plan.cost() > best.cost()) == is_maximized
                        }) =>
                    {
                        tracing::info!(value = %plan.cost(), strategy = member, "found a better plan");
                        let plan = Plan { has_fewest_steps: fewest_steps == Some(plan.steps.len()), ..plan };
                        self.observer
                            .notify(&Event::BetterPlan(best.insert(plan.claiming(Optimality::BestFound))));
                    }
                    Ok(_) => {}
                    Err(error) => verdict = Some(Err(error)),
                },
                _ => {}
            }
            if verdict.is_some() { Ruling::Stop } else { Ruling::GoOn }
        });
        verdict.unwrap_or_else(|| Err(ending.expect_err("the referee stops only at a verdict")))
    }

    fn optimize_points(
        &self,
        timed: &TimedTask,
        coverage: Coverage,
        runners: Vec<Runner>,
    ) -> Result<Outcome, Error> {
        let mut best = None;
        let verdict = self.keep_best(timed, runners, &mut best);
        match (
            verdict,
            best.map(|plan| Plan {
                has_fewest_steps: plan.has_fewest_steps && coverage.is_complete(),
                ..plan
            }),
        ) {
            (Ok(Proof::Optimum { optimum, horizon }), Some(plan)) => {
                Ok(Outcome::Solved(plan.claiming(coverage.optimality(optimum, horizon))))
            }
            (Ok(proof), _) => Ok(self.no_timed_plan(timed, &proof, coverage)),
            (Err(error @ Error::Internal(_)), _) | (Err(error), None) => Err(error),
            (Err(_), Some(plan)) => Ok(Outcome::Solved(plan)),
        }
    }

    /// Nothing here proves a plan best. It ends at a limit, or when all have given up.
    fn improve_schedule(&self, timed: &TimedTask, first: Plan, runners: Vec<Runner>) -> Result<Plan, Error> {
        let first = first.claiming(Optimality::BestFound);
        self.observer.notify(&Event::BetterPlan(&first));
        self.begin(Stage::Improving);
        let mut best = Some(first);
        match self.keep_best(timed, runners, &mut best) {
            Err(error @ Error::Internal(_)) => Err(error),
            verdict => Ok(claims::best(
                best.expect("there was a first plan"),
                None,
                matches!(verdict, Ok(Proof::Unbounded)),
            )),
        }
    }
}
