//! One search of one ground task: the races, and the way from their answers to an outcome.

use super::claims::{Coverage, NO_PLAN};
use super::finish::finish;
use super::mode::Mode;
use super::observer::{Event, Observer, Stage};
use super::options::Options;
use super::outcome::{Error, NoPlan, Outcome};
use crate::explain::{self, Reason};
use crate::ground::Grounding;
use crate::interrupt::Interrupt;
use crate::pddl::Model;
use crate::plan::Plan;
use crate::search::{Answer, Effort, Ending, Incumbent, Note, Portfolio, Proof, Race, Ruling, Runner, tidy};
use crate::task::{Analyses, GroundPlan};

pub struct Run<'a> {
    pub model: &'a Model,
    pub grounding: &'a Grounding<'a>,
    pub analyses: Analyses<'a>,
    pub mode: &'a Mode,
    pub coverage: Coverage,
    pub options: &'a Options,
    pub interrupt: &'a Interrupt,
    pub observer: &'a dyn Observer,
}

impl Run<'_> {
    pub fn begin(&self, stage: Stage) {
        self.observer.notify(&Event::Stage(stage));
    }

    /// The effort, if the referee stopped the race.
    pub fn race(
        &self,
        runners: Vec<Runner>,
        to_beat: Option<Incumbent>,
        referee: impl FnMut(&'static str, Answer) -> Ruling + Send,
    ) -> Result<Effort, Error> {
        let threads = || self.options.threads.or_else(|| std::thread::available_parallelism().ok());
        let race = Race {
            threads: if runners.len() > 1 { threads().map_or(1, usize::from) } else { 1 },
            interrupt: self.interrupt,
            report: &|note| self.pass_on(note),
            leaks: self.options.is_last_work && (to_beat.is_some() || !self.options.best),
        };
        let (ending, effort) = race.run(runners, to_beat, referee);
        let Effort { decisions, conflicts, pivots, states, ticks } = effort;
        tracing::info!(decisions, conflicts, pivots, states, ticks, "searched");
        match ending {
            Ending::Stopped => Ok(effort),
            Ending::AllGaveUp => Err(Error::OutOfMemory),
            Ending::Interrupted(interruption) => Err(interruption.into()),
        }
    }

    fn pass_on(&self, note: Note) {
        let reasons;
        self.observer.notify(&match note {
            Note::Trying { steps } => Event::Trying { steps },
            Note::Horizon { steps, has_plan, ticks } => Event::Horizon { steps, has_plan, ticks },
            Note::Effort(effort) => Event::Effort(effort),
            Note::Closest(state) => {
                reasons = explain::how_close(self.model, self.grounding, &state);
                Event::Closest(&reasons)
            }
        });
    }

    /// With the effort.
    pub fn first_answer(&self, runners: Vec<Runner>) -> Result<(Answer, Effort), Error> {
        if runners.is_empty() {
            return Err(Error::Options("the options leave no search that can work on this task".into()));
        }
        let mut first = Answer::NotYet;
        let effort = self.race(runners, None, |member, answer| {
            tracing::info!(strategy = member, "won the race");
            first = answer;
            Ruling::Stop
        })?;
        Ok((first, effort))
    }

    /// Races for the first plan, which `then` makes the outcome of, or for a proof that there is none.
    pub fn first_plan(
        &self,
        runners: Vec<Runner>,
        then: impl FnOnce(GroundPlan) -> Result<Plan, Error>,
    ) -> Result<Outcome, Error> {
        match self.first_answer(runners)? {
            (Answer::Plan(plan), _) => then(plan).map(Outcome::Solved),
            (Answer::Proof(proof), effort) => Ok(self.no_plan(&proof, effort)),
            other => unreachable!("a race for a first plan ended in {other:?}"),
        }
    }

    pub fn replay(&self, plan: &GroundPlan) -> Result<Plan, Error> {
        finish(self.model, self.grounding, plan, self.mode.semantics)
    }

    pub fn portfolio<'t>(&self, analyses: Analyses<'t>) -> Portfolio<'t> {
        let Options { search, without, .. } = *self.options;
        Portfolio::new(analyses, search, without, self.options.engine(), self.options.search_bytes())
    }

    /// The default: any plan, tidied, in `forall` steps. `then` makes the outcome of it.
    pub fn any_plan(&self, then: impl FnOnce(GroundPlan) -> Result<Plan, Error>) -> Result<Outcome, Error> {
        let portfolio = self.portfolio(self.analyses.clone());
        let outcome = self.first_plan(portfolio.for_any_plan(), |plan| {
            self.begin(Stage::Tidying);
            then(tidy(&self.grounding.task, portfolio.straighten(plan), None))
        });
        self.options.discard(portfolio);
        outcome
    }

    /// The proof is announced first, since a limit may cut its explanation short.
    pub fn no_plan(&self, proof: &Proof, effort: Effort) -> Outcome {
        let Self { model, grounding, mode, .. } = *self;
        let explained =
            |outcome: fn(NoPlan) -> Outcome, verdict: String, explain: &dyn Fn() -> Vec<Reason>| {
                let bare = outcome(NoPlan { verdict: verdict.clone(), explanation: Vec::new() });
                self.observer.notify(&Event::Proved(&bare));
                self.begin(Stage::Explaining);
                outcome(NoPlan { verdict, explanation: explain() })
            };
        match (proof, mode.horizon()) {
            (Proof::NoPlan(cause), horizon) => explained(Outcome::Unsolvable, NO_PLAN.into(), &|| {
                explain::why_unsolvable(model, grounding, &self.analyses, cause, mode.semantics, horizon)
            }),
            (Proof::NoPlanWithinHorizon, Some(horizon)) => {
                explained(Outcome::NoPlanWithinHorizon, self.coverage.horizon_verdict(horizon), &|| {
                    explain::why_beyond_horizon(model, grounding, mode.semantics, horizon, effort.ticks)
                })
            }
            _ => unreachable!("{proof:?} does not say that there is no plan"),
        }
    }
}
