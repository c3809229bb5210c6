//! Reading, solving and validating.

use std::path::PathBuf;
use std::sync::Arc;

use mplan::front::{self, Journal};
use mplan::{Error, Event, Observer, Options, Outcome};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::errors::exception;
use crate::records::{self, Ending, Object, Written};
use crate::{options, worker};

#[pyclass(frozen, module = "mplan._native")]
pub struct Task(Arc<mplan::Task>);

#[pymethods]
impl Task {
    #[staticmethod]
    fn read(py: Python, domain: PathBuf, problem: PathBuf) -> PyResult<Self> {
        worker::run(py, |_| Ok(Self(mplan::Task::read(domain, problem)?.into())))
    }

    #[staticmethod]
    fn parse(py: Python, domain: String, problem: String) -> PyResult<Self> {
        worker::run(py, move |_| Ok(Self(mplan::Task::parse(&domain, &problem)?.into())))
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        records::tuple(py, self.0.warnings(), records::diagnostic)
    }

    fn has_time(&self) -> bool {
        self.0.has_time()
    }

    #[pyo3(signature = (on_plan, **keywords))]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        on_plan: Option<&Bound<PyAny>>,
        keywords: Option<&Bound<PyDict>>,
    ) -> Object<'py> {
        let (task, mut options, is_heard) = (self.0.clone(), options::read(keywords)?, on_plan.is_some());
        let ending = worker::run_and_listen(
            py,
            move |token, tell| {
                options.cancel = Some(token);
                search(&task, &options, is_heard.then_some(tell))
            },
            |plan| on_plan.iter().try_for_each(|call| call.call1((records::plan(py, &plan)?,)).map(drop)),
        )?;
        records::result(py, &ending.map_err(|error| exception(py, error))?)
    }

    #[pyo3(signature = (plan, **keywords))]
    fn validate<'py>(&self, py: Python<'py>, plan: String, keywords: Option<&Bound<PyDict>>) -> Object<'py> {
        let (task, options) = (self.0.clone(), options::read(keywords)?);
        let verdict = worker::run(py, move |_| {
            let verdict = task.validate_with(&plan, &options)?;
            Ok(verdict.map(|plan| Written::new(&task, plan, &Journal::default())))
        })?;
        records::validation(py, &verdict)
    }
}

/// `tell` gets each better plan, or the only plan of a search that does not optimize.
fn search(
    task: &mplan::Task,
    options: &Options,
    tell: Option<&(dyn Fn(Written) + Sync)>,
) -> Result<Ending, Error> {
    let journal = Journal::default();
    let announce =
        |plan: &mplan::Plan| tell.iter().for_each(|tell| tell(Written::new(task, plan.clone(), &journal)));
    let observer = |event: &Event| {
        journal.notify(event);
        if let Event::BetterPlan(plan) = event {
            announce(plan);
        }
    };
    let stopped = |cause: Error| front::stopped(cause.to_string(), &journal);
    let (status, no_plan) = match task.solve_observed(options, &observer) {
        Ok(Outcome::Solved(plan)) => {
            if !(options.best || options.optimize) {
                announce(&plan);
            }
            return Ok(Ending::Solved(Written::new(task, plan, &journal).into()));
        }
        Ok(Outcome::Unsolvable(no_plan)) => ("unsolvable", no_plan),
        Ok(Outcome::NoPlanWithinHorizon(no_plan)) => ("no-plan-within-horizon", no_plan),
        Ok(other) => return Err(Error::Internal(format!("the Python module does not know {other:?}"))),
        Err(cause @ Error::OutOfTime) => ("out-of-time", stopped(cause)),
        Err(cause @ Error::OutOfMemory) => ("out-of-memory", stopped(cause)),
        Err(error) => return Err(error),
    };
    Ok(Ending::Unsolved { status, report: front::report(task, Err(&no_plan), &journal), no_plan })
}
