//! What a program that uses mplan as a library calls.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use super::{Interim, pipeline};
use crate::input::limits::on_large_stack;
use crate::input::{Diagnostic, Diagnostics, Source};
use crate::lpsat;
use crate::pddl::{self, Model};
use crate::plan::explain::Reason;
use crate::plan::{self, Fault, Plan};
use crate::schedule::{Heuristic, Schedule};
use crate::task::Semantics;

/// A checked PDDL domain and problem.
///
/// ```
/// use mplan::{Options, Outcome, Task};
///
/// let task = Task::parse(
///     "(define (domain kettle) (:requirements :fluents) (:functions (degrees))
///        (:action heat :precondition (< (degrees) 100) :effect (increase (degrees) 42.5)))",
///     "(define (problem tea) (:domain kettle) (:init (= (degrees) 15)) (:goal (= (degrees) 100)))",
/// )?;
/// let mut options = Options::default();
/// options.horizon = Some(8);
/// let Outcome::Solved(plan) = task.solve(&options)? else { panic!("no plan") };
/// assert_eq!(plan.steps.len(), 2);
/// assert_eq!(plan.steps[1].changes[0].to_string(), "(degrees) 57.5 -> 100");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Task {
    model: Model,
    warnings: Vec<Diagnostic>,
}

/// What to search for. The default is any plan, as fast as possible.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Find the plan with the fewest steps, if one has at most this many.
    pub horizon: Option<usize>,
    /// Find the plan with the fewest steps.
    pub shortest: bool,
    /// Find the best `:metric` within the horizon, or else at the fewest steps.
    pub optimize: bool,
    /// When actions may share a step; by default, when they do not interfere.
    pub semantics: Option<Semantics>,
    /// Stop searching after this long. The clock is read between slices of the search, and not
    /// while grounding.
    pub time_limit: Option<Duration>,
    /// The most threads to use; by default, one for each core. The plan does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// The seed of the random choices.
    pub seed: u64,
    /// The research switches; its own seed is ignored.
    pub(crate) engine: lpsat::Options,
    /// Either of these selects the step encoding alone.
    pub(crate) schedule: Option<Schedule>,
    pub(crate) heuristic: Option<Heuristic>,
    /// In bytes; horizons in flight keep within it.
    pub(crate) memory_limit: Option<u64>,
    /// Hears of each better plan while optimizing.
    pub(crate) on_better_plan: Option<fn(&Plan)>,
    /// The process ends after this search, so freeing its memory would only waste time.
    pub(crate) is_last_work: bool,
}

impl Options {
    pub(crate) fn engine(&self) -> lpsat::Options {
        lpsat::Options { seed: self.seed, ..self.engine.clone() }
    }

    /// The memory that horizons in flight may share. It leaves room for the task and for learnt
    /// clauses, and without a limit it is fixed, so that the plan does not depend on the machine.
    pub(super) fn formula_bytes(&self) -> u64 {
        self.memory_limit.map_or(3 << 30, |limit| limit / 5 * 3)
    }

    pub(super) fn discard<T>(&self, value: T) {
        if self.is_last_work {
            std::mem::forget(value);
        }
    }
}

/// What a search found or proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// A valid plan.
    Solved(Plan),
    /// No plan of any length exists.
    Unsolvable(NoPlan),
    /// No plan exists within [`Options::horizon`].
    NoPlanWithinHorizon(NoPlan),
}

/// That there is no plan, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NoPlan {
    /// What was proved, in one line.
    pub verdict: String,
    /// The reasons, a line each, in the domain's own terms.
    pub explanation: Vec<Reason>,
}

impl fmt::Display for NoPlan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.verdict)?;
        self.explanation.iter().try_for_each(|line| write!(out, "\n  {line}"))
    }
}

/// Why a task could not be read or searched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is unreadable, invalid or unsupported.
    #[error(transparent)]
    Input(#[from] Diagnostics),
    /// The time limit came before a plan or a proof that there is none.
    #[error("out of time")]
    OutOfTime,
    /// A bug in mplan, such as a plan that fails its own check.
    #[error("{0}")]
    Internal(String),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic.into())
    }
}

impl Task {
    /// Reads and checks two files, in any common encoding.
    pub fn read(domain: impl AsRef<Path>, problem: impl AsRef<Path>) -> Result<Self, Error> {
        Self::check(Source::read(domain)?, Source::read(problem)?)
    }

    /// Checks two texts.
    pub fn parse(domain: &str, problem: &str) -> Result<Self, Error> {
        Self::check(Source::new("domain", domain)?, Source::new("problem", problem)?)
    }

    fn check(domain: Source, problem: Source) -> Result<Self, Error> {
        let (model, warnings) = on_large_stack(|| pddl::parse(domain, Some(problem)))?;
        Ok(Self { model, warnings })
    }

    /// What is odd about the task, though it can be used.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Searches until there is a plan or a proof that there is none, which without a horizon or a
    /// time limit may be forever. Every plan has passed [`Self::validate`]'s replay.
    pub fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        on_large_stack(|| pipeline::run(&self.model, options, &Interim::default()))
    }

    /// Replays the text of a plan file: the plan with what each step does, or its first fault.
    /// Under [`Semantics::Exists`] the actions just have to work in the order listed.
    pub fn validate(&self, plan: &str, semantics: Semantics) -> Result<Result<Plan, Box<Fault>>, Error> {
        let source = Source::new("plan", plan)?;
        Ok(on_large_stack(|| plan::validate_file(&self.model, &source, semantics))?)
    }
}
