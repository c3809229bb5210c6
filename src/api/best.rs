//! From a first plan to the best one.

use rustc_hash::FxHashMap;

use super::claims;
use super::finish::finish;
use super::observer::{Event, Stage};
use super::outcome::Error;
use super::run::Run;
use crate::ground::{Doubt, Grounding, Refusal, Request, ground_for};
use crate::num::Rational;
use crate::plan::{Optimality, Plan};
use crate::search::{Answer, Incumbent, Proof, Ruling, Scorer, Search};
use crate::semantics::Semantics;
use crate::task::{Analyses, FluentId, GroundPlan, Task, regroup};

/// The same plan in a grounding that has all that its own has.
fn carried_over(mut plan: GroundPlan, from: &Grounding, to: &Grounding) -> GroundPlan {
    let name = |task: &Task, action| (task.action(action).schema, task.action(action).objects.clone());
    let actions: FxHashMap<_, _> =
        to.task.action_ids().map(|action| (name(&to.task, action), action)).collect();
    let fluents: FxHashMap<_, _> =
        (0..to.task.fluents.len() as u32).map(FluentId).map(|fluent| (to.function(fluent), fluent)).collect();
    for occurrence in plan.steps.iter_mut().flatten() {
        occurrence.action = actions[&name(&from.task, occurrence.action)];
    }
    for (fluent, _) in plan.chosen.iter_mut() {
        *fluent = fluents[&from.function(*fluent)];
    }
    plan
}

/// Keeps the best plan, and tells the observer of it and of the bound.
struct Referee<'a, 'r> {
    run: &'a Run<'r>,
    grounding: &'a Grounding<'a>,
    scorer: Scorer<'a>,
    best: Plan,
}

impl Referee<'_, '_> {
    fn value(&self, cost: Rational) -> Rational {
        self.grounding.task.metric.as_ref().map_or(cost.clone(), |metric| metric.oriented(cost))
    }

    fn hear_plan(&mut self, plan: &GroundPlan) -> Result<Option<Incumbent>, Error> {
        let Some(incumbent) = self.scorer.judge(plan) else { return Ok(None) };
        if self.value(incumbent.cost.clone()) != self.best.cost() {
            let plan = GroundPlan::sequence(&incumbent.runs, plan.chosen.clone());
            self.best = self.run.announce(self.grounding, regroup(&self.grounding.task, plan))?;
        }
        if self.value(incumbent.cost.clone()) != self.best.cost() {
            return Err(Error::Internal(
                "the search and the validator disagree on the value of a plan".into(),
            ));
        }
        Ok(Some(incumbent))
    }

    fn hear(&mut self, answer: Answer) -> Result<Ruling, Error> {
        let mut ruling = Ruling::GoOn;
        match answer {
            Answer::Plan(plan) => ruling = self.hear_plan(&plan)?.map_or(ruling, Ruling::ToBeat),
            Answer::Bound(bound) => {
                if self.scorer.raise(bound)
                    && let Some(bound) = self.scorer.bound.clone()
                {
                    self.run.observer.notify(&Event::Bound(&self.value(bound)));
                }
            }
            Answer::Proof(Proof::Unbounded) => self.scorer.is_unbounded = true,
            _ => {}
        }
        if self.scorer.bound > self.scorer.cost {
            return Err(Error::Internal("a plan is better than the bound that was proved".into()));
        }
        Ok(if self.scorer.is_proved_best() || self.scorer.is_unbounded { Ruling::Stop } else { ruling })
    }
}

impl Run<'_> {
    /// Validates a better plan, and tells the observer. `total-time` counts actions, so then each is a step.
    fn announce(&self, grounding: &Grounding, plan: GroundPlan) -> Result<Plan, Error> {
        let counts_time = self.model.metric.as_ref().is_some_and(|metric| metric.expression.reads_time());
        let plan = if counts_time || self.mode.semantics == Semantics::Sequential {
            plan.one_by_one()
        } else {
            plan
        };
        let plan = finish(self.model, grounding, &plan, self.mode.semantics)?.claiming(Optimality::BestFound);
        self.observer.notify(&Event::BetterPlan(&plan));
        Ok(plan)
    }

    /// The first plan was found without the metric, as quickly as the default finds it. The task is now
    /// grounded again, with all that only the metric depends on.
    pub(super) fn improve(&self, first: GroundPlan) -> Result<Plan, Error> {
        let best = self.announce(self.grounding, first.clone())?;
        self.begin(Stage::Improving);
        let request = Request { metric: true, doubt: Doubt::Fires, interrupt: self.interrupt };
        let with_metric =
            match self.model.metric.is_some().then(|| ground_for(self.model, &request)).transpose() {
                Err(Refusal::Interrupted(_)) => return Ok(best),
                grounding => grounding?,
            };
        let grounding = with_metric.as_ref().unwrap_or(self.grounding);
        if grounding.task.has_floats() || self.options.search == Search::Lpsat {
            grounding.require_linear("LPSAT can only improve a metric that is linear")?;
        }
        let task = grounding.task.with_costs();
        let mut referee = Referee { run: self, grounding, scorer: Scorer::new(&task), best };
        let first = referee.hear(Answer::Plan(carried_over(first, self.grounding, grounding)))?;
        let (portfolio, mut failure) = (self.portfolio(Analyses::new(&task)), None);
        if let Ruling::ToBeat(incumbent) = first {
            // However the race ends, there is a plan to show.
            _ = self.race(portfolio.for_best_plan(), Some(incumbent), |member, answer| {
                let before = referee.scorer.cost.clone();
                let ruling = referee.hear(answer).unwrap_or_else(|error| {
                    failure = Some(error);
                    Ruling::Stop
                });
                if referee.scorer.cost != before {
                    tracing::info!(value = %referee.best.cost(), strategy = member, "found a better plan");
                }
                ruling
            });
        }
        self.options.discard(portfolio);
        let bound = referee.scorer.bound.clone().map(|bound| referee.value(bound));
        failure.map_or_else(|| Ok(claims::best(referee.best, bound, referee.scorer.is_unbounded)), Err)
    }
}
