//! From a checked model to a validated plan: ground, search, tidy, validate.

use super::claims::Coverage;
use super::mode::{Mode, Question};
use super::observer::{Event, Observer, Stage};
use super::options::Options;
use super::outcome::{Error, Outcome};
use super::run::Run;
use crate::ground::{Doubt, Grounding, LINEAR_HELP, Request, ground_for};
use crate::input::{Diagnostic, Severity};
use crate::interrupt::Interrupt;
use crate::lcnf::Optimum;
use crate::pddl::Model;
use crate::plan::{Optimality, Plan};
use crate::search::{Answer, PlanOptimizer, Proof, Ruling, Runner, Search, StepSearch, StepSettings, tidy};
use crate::semantics::Semantics;
use crate::task::Analyses;

/// A `when` with a condition that is not linear may decide whether two actions interfere. An answer about
/// steps is then sought as if it never fired, which loses no plan. Only if the validator finds that it does
/// fire is the search repeated as if it always did, which loses plans, and so proves nothing.
pub fn run(model: &Model, options: &Options, observer: &dyn Observer) -> Result<Outcome, Error> {
    let mode = &Mode::of(options)?;
    let interrupt = &Interrupt::new(options.cancel.clone(), options.time_limit);
    let attempt = |doubt| -> Result<_, Error> {
        observer.notify(&Event::Stage(Stage::Grounding));
        let grounding = ground_for(
            model,
            &Request { metric: mode.needs_metric() || options.best && model.has_time(), doubt, interrupt },
        )?;
        observer.notify(&Event::grounded(&grounding.task));
        require_what_searches_need(&grounding, mode, options)?;
        let coverage = Coverage::of_steps(mode.semantics, doubt == Doubt::Fires && grounding.doubt.is_some());
        let analyses = Analyses::new(&grounding.task);
        let run =
            Run { model, grounding: &grounding, analyses, mode, coverage, options, interrupt, observer };
        let result = (run.answer(), grounding.doubt);
        options.discard(run);
        options.discard(grounding);
        Ok(result)
    };
    if !mode.counts_steps() || model.has_time() {
        return attempt(Doubt::Fires)?.0;
    }
    match attempt(Doubt::NeverFires)? {
        (Err(Error::Internal(_)), Some(span)) => match attempt(Doubt::Fires)?.0? {
            Outcome::NoPlanWithinHorizon(_) => {
                let message = "this condition is not linear, and decides which actions may share a step";
                let help = "plan without --horizon, or with `--semantics sequential`";
                Err(model.diagnostic(Severity::Unsupported, span, message).with_help(help).into())
            }
            outcome => Ok(outcome),
        },
        (outcome, _) => outcome,
    }
}

fn require_what_searches_need(
    grounding: &Grounding,
    mode: &Mode,
    options: &Options,
) -> Result<(), Diagnostic> {
    if grounding.task.has_floats() {
        grounding.require_linear("a task with `float` values needs LPSAT, and so has to be linear")
    } else if options.search == Search::Lpsat || !matches!(mode.question, Question::AnyPlan | Question::Best)
    {
        grounding.require_linear(LINEAR_HELP)
    } else {
        Ok(())
    }
}

impl Run<'_> {
    fn answer(&self) -> Result<Outcome, Error> {
        self.begin(Stage::Searching);
        match &self.mode.question {
            _ if self.model.has_time() => self.answer_with_time(),
            Question::AnyPlan => self.any_plan(|plan| {
                self.begin(Stage::Validating);
                let plan = self.replay(&if self.mode.semantics == Semantics::Sequential {
                    plan.one_by_one()
                } else {
                    plan
                })?;
                Ok(Plan { suggests_best: plan.metric.is_some(), ..plan })
            }),
            Question::Best => self.any_plan(|plan| self.improve(plan)),
            Question::Scheduled { settings, keeps_steps } => self.by_steps(settings, *keeps_steps, false),
            Question::Shortest(settings) => self.by_steps(settings, true, self.coverage == Coverage::Every),
            Question::Optimal(settings) => self.optimize(settings),
        }
    }

    fn by_steps(
        &self,
        settings: &StepSettings,
        keeps_steps: bool,
        is_fewest: bool,
    ) -> Result<Outcome, Error> {
        let search = StepSearch::new(self.analyses.clone(), settings.clone());
        self.first_plan(vec![Runner::new(search, 1)], |plan| {
            let plan = tidy(&self.grounding.task, plan, keeps_steps.then_some(self.mode.semantics));
            self.begin(Stage::Validating);
            Ok(Plan { has_fewest_steps: is_fewest, ..self.replay(&plan)? })
        })
    }

    fn optimize(&self, settings: &StepSettings) -> Result<Outcome, Error> {
        let optimizer = PlanOptimizer::new(self.analyses.clone(), settings.clone());
        let (mut fewest_steps, mut best, mut verdict) = (None, None, None);
        let effort = self.race(vec![Runner::new(optimizer, 1)], None, |_, answer| {
            match answer {
                Answer::Proof(Proof::FewestSteps(steps)) => {
                    fewest_steps = (self.coverage == Coverage::Every).then_some(steps);
                }
                Answer::Proof(proof) => verdict = Some(Ok(proof)),
                Answer::Plan(plan) => {
                    match self.replay(&tidy(&self.grounding.task, plan, Some(self.mode.semantics))) {
                        Ok(plan) => {
                            let has_fewest_steps = fewest_steps == Some(plan.steps.len());
                            let plan = Plan { has_fewest_steps, ..plan }.claiming(Optimality::BestFound);
                            tracing::info!(value = %plan.cost(), "found a better plan");
                            self.observer.notify(&Event::BetterPlan(best.insert(plan)));
                        }
                        Err(error) => verdict = Some(Err(error)),
                    }
                }
                _ => {}
            }
            if verdict.is_some() { Ruling::Stop } else { Ruling::GoOn }
        });
        match (verdict.transpose()?, best) {
            (Some(Proof::Optimum { optimum, horizon }), Some(plan)) => {
                // A plan with more steps has more actions than that, and takes more time.
                let suggests_best = match &self.grounding.task.metric {
                    Some(metric) => {
                        metric.expression.as_constant().is_none()
                            || metric.oriented(metric.per_step.clone()).is_negative()
                    }
                    None => plan.actions().count() > horizon + 1,
                };
                let suggests_best = suggests_best && optimum != Optimum::Unbounded;
                Ok(Outcome::Solved(
                    Plan { suggests_best, ..plan }.claiming(self.coverage.optimality(optimum, horizon)),
                ))
            }
            (Some(proof), _) => Ok(self.no_plan(&proof, effort?)),
            (None, Some(plan)) => Ok(Outcome::Solved(plan)),
            (None, None) => Err(effort.expect_err("the referee stops only at a verdict")),
        }
    }
}
