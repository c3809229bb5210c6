//! What the user is told when a race ends without a plan.

use super::claims::{Coverage, NO_PLAN, with_epsilon};
use super::inquiry::Inquiry;
use super::observer::{Event, Stage};
use super::outcome::{Error, NoPlan, Outcome};
use crate::explain::{self, Reason};
use crate::ground::Grounding;
use crate::input::{Diagnostic, Severity, limits};
use crate::search::{Cause, Effort, Ending, Limit, Portfolio, Proof, Search};
use crate::task::Analyses;

pub struct Verdict<'a, 't> {
    pub inquiry: &'a Inquiry<'a>,
    pub grounding: &'a Grounding<'a>,
    pub portfolio: &'a Portfolio<'t>,
    pub coverage: Coverage,
}

impl Verdict<'_, '_> {
    /// The proof is announced first, since a limit may cut its explanation short.
    pub fn no_plan(&self, proof: &Proof, effort: Effort) -> Outcome {
        let (outcome, mut verdict): (fn(NoPlan) -> Outcome, _) = match proof {
            Proof::NoPlan(_) => (Outcome::Unsolvable, NO_PLAN.to_owned()),
            _ => (
                Outcome::NoPlanWithinHorizon,
                self.coverage.horizon_verdict(self.inquiry.mode.horizon().unwrap_or(0)),
            ),
        };
        if let Some(timed) = self.portfolio.timed() {
            verdict = with_epsilon(verdict, &timed.epsilon);
        }
        self.inquiry
            .observer
            .notify(&Event::Proved(&outcome(NoPlan { verdict: verdict.clone(), explanation: Vec::new() })));
        self.inquiry.begin(Stage::Explaining);
        outcome(NoPlan { verdict, explanation: self.explain(proof, effort) })
    }

    fn explain(&self, proof: &Proof, effort: Effort) -> Vec<Reason> {
        let (Inquiry { model, mode, .. }, grounding) = (*self.inquiry, self.grounding);
        match (proof, self.portfolio.timed(), mode.horizon()) {
            (Proof::NoPlan(Cause::Occurrences), timed, _) => timed
                .and_then(|timed| explain::too_late(model, grounding, timed))
                .unwrap_or_else(|| explain::why_no_occurrences(model, grounding, self.portfolio.source())),
            (Proof::NoPlan(Cause::OutOfRange(places)), ..) => explain::out_of_range(&grounding.task, places),
            (Proof::NoPlan(cause), Some(timed), _) => {
                explain::why_no_timed_plan(model, grounding, timed, cause)
            }
            (Proof::NoPlan(cause), None, horizon) => {
                let why = |analyses: &Analyses| {
                    explain::why_unsolvable(model, grounding, analyses, cause, mode.semantics, horizon)
                };
                // The analyses of a simplified task know nothing of the rules that the goals are written in.
                if grounding.task.derivation.is_empty() {
                    why(self.portfolio.analyses())
                } else {
                    why(&Analyses::new(&grounding.task))
                }
            }
            (_, None, Some(horizon)) => {
                explain::why_beyond_horizon(model, grounding, mode.semantics, horizon, effort.ticks)
            }
            _ => Vec::new(),
        }
    }

    /// Why the race has ended with neither a plan nor a proof.
    pub fn no_answer(&self, ending: Ending) -> Error {
        let unsupported = |message: String| {
            Diagnostic::new(Severity::Unsupported, format!("no plan was found, but {message}"))
        };
        match (ending, self.lack_of_a_complete_search()) {
            (Ending::Interrupted(interruption), _) => interruption.into(),
            (Ending::AllGaveUp(Some(Limit::Digits)), _) => unsupported(format!(
                "values with more than {} digits were not followed",
                limits::VALUE_DIGITS
            ))
            .into(),
            (Ending::AllGaveUp(Some(Limit::PlanLength)), _) => {
                unsupported("there may be one with too many actions to write down".into()).into()
            }
            (Ending::AllGaveUp(Some(Limit::Memory)), None) => Error::OutOfMemory,
            (_, Some(help)) => {
                unsupported("the searches that could take part are not complete for this task".into())
                    .with_help(help)
                    .into()
            }
            (_, None) => Error::Options("the options leave no search that can decide this task".into()),
        }
    }

    /// What keeps a task with time from being searched completely, with any amount of memory.
    fn lack_of_a_complete_search(&self) -> Option<String> {
        let timed = self.portfolio.timed()?;
        let obstacle = match timed.obstacle_to_encoding() {
            Some(obstacle) => obstacle,
            None if !timed.task.derivation.terms().is_empty() => "a term that is not linear",
            None if self.inquiry.options.search == Search::Forward && !timed.needs_formula() => {
                "`--search forward`"
            }
            None if timed.may_need_twins() => {
                return Some("an action might have to start twice at one time, which no search tries".into());
            }
            None => return None,
        };
        Some(format!("only LPSAT tries every overlap and every duration, and {obstacle} keeps it out"))
    }
}
