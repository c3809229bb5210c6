//! The referee of every race. It validates plans, keeps the best, and decides what may be claimed.
//!
//! What it hears holds of the ground task, since the race has dropped what a member's transformations do not
//! guarantee. How much that says of the task as written is the [`Coverage`].

use super::claims::{self, Coverage};
use super::finish::{finish, finish_timed};
use super::inquiry::Inquiry;
use super::mode::Question;
use super::observer::{Event, Stage};
use super::outcome::{Error, Outcome};
use super::verdict::Verdict;
use crate::explain;
use crate::ground::Grounding;
use crate::input::{Diagnostic, Severity};
use crate::num::Rational;
use crate::plan::{Optimality, Plan};
use crate::search::{
    Answer, CostJudge, Effort, Ending, Note, Portfolio, Proof, ROUTES_NAME, Race, Ruling, Runner, Solution,
    tidy,
};
use crate::semantics::Semantics;
use crate::task::{GroundPlan, regroup};
use crate::transform::FoundPlan;

/// The best plan so far, for the user and for the members.
pub struct Best {
    pub plan: Plan,
    pub solution: Solution,
}

pub struct Referee<'a, 't> {
    inquiry: &'a Inquiry<'a>,
    grounding: &'a Grounding<'a>,
    portfolio: &'a Portfolio<'t>,
    coverage: Coverage,
    /// Present if plans of any length are compared, and the task has no time.
    judge: Option<CostJudge<'t>>,
    /// Whether the race goes on after a plan.
    wants_better: bool,
    is_aside: bool,
    /// The winner of a race for any plan. It is finished once the searches have let go of their memory.
    first: Option<FoundPlan>,
    /// Whether that has improved its plan before it gave it.
    pub has_polished_winner: bool,
    pub best: Option<Best>,
    /// No plan costs less than `bound`, and none has fewer than `fewest_steps`.
    bound: Option<Rational>,
    fewest_steps: usize,
    /// The least cost of a plan that was refused for a limit of the validator, and why it was.
    refused: Option<(Rational, Error)>,
    /// The proof or the fault that has ended the race.
    proof: Option<Proof>,
    fault: Option<Error>,
}

impl<'a, 't> Referee<'a, 't> {
    /// It stops the race at the first plan.
    pub fn new(
        inquiry: &'a Inquiry<'a>,
        grounding: &'a Grounding<'a>,
        portfolio: &'a Portfolio<'t>,
        coverage: Coverage,
    ) -> Self {
        Self {
            inquiry,
            grounding,
            portfolio,
            coverage,
            judge: None,
            wants_better: false,
            is_aside: false,
            first: None,
            has_polished_winner: false,
            best: None,
            bound: None,
            fewest_steps: 0,
            refused: None,
            proof: None,
            fault: None,
        }
    }

    /// The same, but it goes on to better plans. The grounding must have the metric.
    pub fn optimizing(self) -> Self {
        let compares_sequences =
            matches!(self.inquiry.mode.question, Question::Best { .. }) && !self.inquiry.model.has_time();
        let judge = compares_sequences.then(|| CostJudge::new(self.portfolio.task_with_costs()));
        Self { judge, wants_better: true, ..self }
    }

    /// Takes a plan that the observer knows already as the one to beat. Returns the best solution, which may be
    /// that plan with less in it.
    pub fn begin_with(&mut self, found: FoundPlan, plan: Plan) -> Result<Solution, Error> {
        let first = Solution { plan: found.clone(), cost: self.oriented(plan.cost()) };
        self.best = Some(Best { plan, solution: first.clone() });
        let Some((judge, steps)) = self.judge.as_ref().zip(first.without_time()) else { return Ok(first) };
        if judge.price(steps, None).is_some_and(|priced| priced.has_pump) {
            self.proof = Some(Proof::Unbounded);
        }
        // The first plan was tidied without a look at the metric.
        Ok(self.consider(found)?.map_or(first, |best| best.solution.clone()))
    }

    /// The same, but a proof that there is no plan is not for the user, who has one already.
    pub fn aside(self) -> Self {
        Self { is_aside: true, ..self }
    }

    /// The outcome of a proof that took no race.
    pub fn conclude_from(&mut self, proof: Proof) -> Result<Outcome, Error> {
        self.proof = Some(proof);
        self.run(Vec::new())
    }

    /// Runs the race to its end, and says what it has shown.
    pub fn run(&mut self, runners: Vec<Runner>) -> Result<Outcome, Error> {
        let (ending, effort) =
            if self.proof.is_some() { (Ending::Stopped, Effort::default()) } else { self.race(runners) };
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        if let Some(found) = self.first.take() {
            let (plan, found) = self.finish_first(found)?;
            self.best =
                Some(Best { solution: Solution { plan: found, cost: self.oriented(plan.cost()) }, plan });
        }
        let verdict = Verdict {
            inquiry: self.inquiry,
            grounding: self.grounding,
            portfolio: self.portfolio,
            coverage: self.coverage,
        };
        match (&self.best, self.proof.take(), self.refused.take()) {
            (Some(best), proof, refused) => {
                let mut plan = self.with_claims(best.plan.clone(), proof);
                plan.warnings.extend(refused.map(|(_, error)| {
                    Diagnostic::new(Severity::Warning, format!("a better plan was passed over: {error}"))
                }));
                Ok(Outcome::Solved(plan))
            }
            (None, _, Some((_, error))) => Err(error),
            (None, Some(_), None) if self.is_aside => {
                Err(Diagnostic::new(Severity::Unsupported, "no plan gives the metric a value").into())
            }
            (None, Some(proof), None) => Ok(verdict.no_plan(&proof, effort)),
            (None, None, None) => Err(verdict.no_answer(ending)),
        }
    }

    fn race(&mut self, runners: Vec<Runner>) -> (Ending, Effort) {
        let Self { inquiry, grounding, .. } = *self;
        let options = inquiry.options;
        let cores = || options.threads.or_else(|| std::thread::available_parallelism().ok());
        let race = Race {
            threads: if runners.len() > 1 { cores().map_or(1, usize::from) } else { 1 },
            interrupt: inquiry.interrupt,
            report: &|note| pass_on(inquiry, grounding, note),
            leaks: options.is_last_work && (self.wants_better || !options.best),
        };
        let best = self.best.as_ref().map(|best| best.solution.clone());
        let (ending, effort) = race.run(runners, best, |member, answer| {
            self.hear(member, answer).unwrap_or_else(|fault| {
                self.fault = Some(fault);
                Ruling::Stop
            })
        });
        let Effort { decisions, conflicts, pivots, states, ticks } = effort;
        tracing::info!(decisions, conflicts, pivots, states, ticks, "searched");
        (ending, effort)
    }

    fn hear(&mut self, member: &'static str, answer: Answer) -> Result<Ruling, Error> {
        let mut ruling = Ruling::GoOn;
        match answer {
            Answer::Plan(found) if !self.wants_better => {
                // From here on the plan is the user's, whatever limit comes.
                self.inquiry.begin(if matches!(found, FoundPlan::Steps(_)) {
                    Stage::Tidying
                } else {
                    Stage::Validating
                });
                self.first = Some(found);
                self.has_polished_winner = member == ROUTES_NAME;
            }
            Answer::Plan(found) => {
                if let Some(best) = self.consider(found)? {
                    tracing::info!(value = %best.plan.cost(), strategy = member, "found a better plan");
                    ruling = Ruling::ToBeat(best.solution.clone());
                }
            }
            Answer::Bound(bound) => self.raise_bound(bound),
            Answer::Proof(Proof::FewestSteps(steps)) => self.fewest_steps = steps,
            Answer::Proof(proof) => self.proof = Some(proof),
            Answer::NotYet | Answer::GivesUp | Answer::HitsLimit(_) => {}
        }
        let cost = self.best.as_ref().map(|best| &best.solution.cost);
        if cost.is_some() && (self.bound.as_ref() > cost || matches!(self.proof, Some(Proof::NoPlan(_)))) {
            return Err(Error::Internal("a plan is better than the bound that was proved".into()));
        }
        let least_cost = cost.into_iter().chain(self.refused.as_ref().map(|refused| &refused.0)).min();
        if self.first.is_none()
            && self.proof.is_none()
            && (least_cost.is_none() || self.bound.as_ref() < least_cost)
        {
            return Ok(ruling);
        }
        if !self.wants_better {
            tracing::info!(strategy = member, "won the race");
        }
        Ok(Ruling::Stop)
    }

    /// From a value of the metric to a cost, or back.
    fn oriented(&self, value: Rational) -> Rational {
        match &self.grounding.task.metric {
            Some(metric) => metric.oriented(value),
            None => value,
        }
    }

    fn raise_bound(&mut self, bound: Rational) {
        let bound = match &self.judge {
            Some(judge) => judge.round_up(bound),
            None => bound,
        };
        if self.bound.as_ref().is_none_or(|known| bound > *known) {
            self.inquiry.observer.notify(&Event::Bound(&self.oriented(bound.clone())));
            self.bound = Some(bound);
        }
    }

    fn validate(&self, found: &FoundPlan) -> Result<Plan, Error> {
        let Inquiry { model, mode, options, .. } = *self.inquiry;
        match found {
            FoundPlan::Steps(plan) => finish(model, self.grounding, plan, mode.semantics),
            FoundPlan::Timed(plan) => finish_timed(model, self.grounding, plan, &options.epsilon()?),
        }
    }

    /// The plan without its detours and needless actions. After an interrupt there is time only to put it in steps.
    fn tidied(&self, plan: GroundPlan) -> GroundPlan {
        let (task, mode) = (self.portfolio.task(), self.inquiry.mode);
        match (self.inquiry.interrupt.check(), mode.keeps_steps()) {
            (Ok(()), true) => tidy(task, plan, Some(mode.semantics)),
            (Ok(()), false) => arranged(self.inquiry, tidy(task, self.portfolio.straighten(plan), None)),
            (Err(_), true) => plan,
            (Err(_), false) => arranged(self.inquiry, regroup(task, plan)),
        }
    }

    fn finish_first(&self, mut found: FoundPlan) -> Result<(Plan, FoundPlan), Error> {
        if let FoundPlan::Steps(plan) = found {
            found = FoundPlan::Steps(self.tidied(plan));
            self.inquiry.begin(Stage::Validating);
        }
        if let FoundPlan::Timed(plan) = &found
            && !self.inquiry.mode.keeps_steps()
            && let Some(shorter) = self.portfolio.shortened(plan, true)
        {
            found = FoundPlan::Timed(shorter);
        }
        Ok((self.validate(&found)?, found))
    }

    /// Keeps the plan and tells the observer, if it is valid and better than the best. Returns it in that case.
    fn consider(&mut self, found: FoundPlan) -> Result<Option<&Best>, Error> {
        let to_beat = self.best.as_ref().map(|best| &best.solution.cost);
        let (found, priced) = match (found, &self.judge) {
            (FoundPlan::Steps(plan), Some(judge)) => {
                let Some(priced) = judge.price(&plan, to_beat) else { return Ok(None) };
                (
                    FoundPlan::Steps(arranged(self.inquiry, regroup(self.portfolio.task(), priced.plan))),
                    Some((priced.cost, priced.has_pump)),
                )
            }
            (FoundPlan::Steps(plan), None) => (FoundPlan::Steps(self.tidied(plan)), None),
            (FoundPlan::Timed(plan), _) if !self.inquiry.mode.keeps_steps() => {
                (FoundPlan::Timed(self.portfolio.shortened(&plan, false).unwrap_or(plan)), None)
            }
            (timed, _) => (timed, None),
        };
        let plan = match self.validate(&found) {
            Ok(plan) => plan.claiming(Optimality::BestFound),
            Err(error @ Error::Input(_)) if to_beat.is_some() => {
                let cost = priced.map(|priced| priced.0).or(to_beat.cloned()).unwrap_or_default();
                if self.refused.as_ref().is_none_or(|refused| cost < refused.0) {
                    self.refused = Some((cost, error));
                }
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        let cost = self.oriented(plan.cost());
        if let Some((expected, has_pump)) = priced {
            if expected != cost {
                return Err(Error::Internal(
                    "the search and the validator disagree on the value of a plan".into(),
                ));
            } else if has_pump {
                self.proof = Some(Proof::Unbounded);
            }
        }
        if to_beat.is_some_and(|best| cost >= *best) {
            return Ok(None);
        }
        let plan = Plan { has_fewest_steps: self.has_fewest_steps(&plan), ..plan };
        self.inquiry.observer.notify(&Event::BetterPlan(&plan));
        Ok(Some(self.best.insert(Best { plan, solution: Solution { plan: found, cost } })))
    }

    fn has_fewest_steps(&self, plan: &Plan) -> bool {
        let was_asked = matches!(self.inquiry.mode.question, Question::Shortest(_) | Question::Optimal(_));
        was_asked && self.coverage.is_complete() && plan.steps.len() <= self.fewest_steps
    }

    fn with_claims(&self, plan: Plan, proof: Option<Proof>) -> Plan {
        let plan = Plan { has_fewest_steps: self.has_fewest_steps(&plan), ..plan };
        match (&self.inquiry.mode.question, proof) {
            (Question::AnyPlan, _) => Plan { suggests_best: plan.metric.is_some(), ..plan },
            (Question::Best { .. }, proof) => {
                let bound = self.bound.clone().map(|bound| self.oriented(bound));
                claims::best(plan, bound, matches!(proof, Some(Proof::Unbounded)))
            }
            (_, Some(Proof::Optimum { optimum, horizon })) => {
                claims::within_horizon(plan, &self.grounding.task, self.coverage, optimum, horizon)
            }
            _ => plan,
        }
    }
}

/// The plan in the steps that the user is to see.
pub fn arranged(Inquiry { model, mode, .. }: &Inquiry, plan: GroundPlan) -> GroundPlan {
    // `total-time` counts actions in a search for the best plan, so each has to be a step.
    let counts_time = matches!(mode.question, Question::Best { .. })
        && model.metric.as_ref().is_some_and(|metric| metric.expression.reads_time());
    if counts_time || mode.semantics == Semantics::Sequential { plan.one_by_one() } else { plan }
}

fn pass_on(inquiry: &Inquiry, grounding: &Grounding, note: Note) {
    let reasons;
    inquiry.observer.notify(&match note {
        Note::Trying { steps } => Event::Trying { steps },
        Note::Horizon { steps, has_plan, ticks } => Event::Horizon { steps, has_plan, ticks },
        Note::Effort(effort) => Event::Effort(effort),
        Note::Closest(mut state) => {
            // A simplified task does not keep its inlined facts up to date.
            grounding.task.derivation.update(&mut state);
            reasons = explain::how_close(inquiry.model, grounding, &state);
            Event::Closest(&reasons)
        }
    });
}
