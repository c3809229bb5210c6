//! What a program that uses mplan as a library calls.

use std::path::Path;

use super::{Error, Event, Observer, Options, Outcome, pipeline};
use crate::input::limits::on_large_stack;
use crate::input::{Diagnostic, Source};
use crate::pddl::{self, Model};
use crate::plan::Plan;
use crate::semantics::Semantics;
use crate::validate::{self, Fault};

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

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// What is odd about the task, though it can be used.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Searches until there is a plan or a proof that there is none, which without a horizon or a
    /// time limit may be forever. Every plan has passed [`Self::validate`]'s replay.
    pub fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        self.solve_observed(options, &|_: &Event| {})
    }

    /// As [`Self::solve`], and tells `observer` of progress and of better plans.
    ///
    /// ```
    /// use mplan::{CancelToken, Error, Event, Options, Stage, Task};
    ///
    /// let task = Task::read("domains/metric-logistics.pddl", "problems/parcel.pddl")?;
    /// let (mut options, token) = (Options::default(), CancelToken::new());
    /// options.cancel = Some(token.clone());
    /// let impatient = |event: &Event| {
    ///     if let Event::Stage(Stage::Searching) = event {
    ///         token.cancel();
    ///     }
    /// };
    /// assert!(matches!(task.solve_observed(&options, &impatient), Err(Error::Cancelled)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn solve_observed(&self, options: &Options, observer: &dyn Observer) -> Result<Outcome, Error> {
        on_large_stack(|| pipeline::run(&self.model, options, observer))
    }

    /// Replays the text of a plan file: the plan with what each step does, or its first fault.
    /// Under [`Semantics::Exists`] the actions just have to work in the order listed.
    pub fn validate(&self, plan: &str, semantics: Semantics) -> Result<Result<Plan, Box<Fault>>, Error> {
        self.validate_with(plan, &Options { semantics: Some(semantics), ..Options::default() })
    }

    /// The same under the options' semantics, by default `Exists`, and their epsilon. Without one, happenings
    /// that interfere just may not be simultaneous.
    pub fn validate_with(&self, plan: &str, options: &Options) -> Result<Result<Plan, Box<Fault>>, Error> {
        let (source, semantics) =
            (Source::new("plan", plan)?, options.semantics.unwrap_or(Semantics::Exists));
        options.epsilon()?;
        Ok(on_large_stack(|| {
            validate::validate_file(&self.model, &source, semantics, options.epsilon.as_ref())
        })?)
    }

    /// Whether it has durative actions or timed literals. Its plans then have times.
    pub fn has_time(&self) -> bool {
        self.model.has_time()
    }
}
