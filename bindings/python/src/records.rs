//! The library's results as instances of the classes in `_records.py`, whose fields they fill by name.

use mplan::{Action, Change, Diagnostic, Fault, Location, Metric, NoPlan, Optimality, Plan, Rational};
use mplan::{Reason, Severity, Step, front};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple};

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

fn member<'py>(py: Python<'py>, name: &str) -> Object<'py> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE.get_or_try_init(py, || py.import("mplan._records").map(Bound::unbind))?.bind(py).getattr(name)
}

macro_rules! record {
    ($py:expr, $class:ident { $($field:ident: $value:expr),* $(,)? }) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(pyo3::intern!($py, stringify!($field)), $value)?;)*
        member($py, stringify!($class))?.call((), Some(&fields))
    }};
}

pub fn tuple<'py, T>(
    py: Python<'py>,
    items: impl IntoIterator<Item = T>,
    convert: impl Fn(Python<'py>, T) -> Object<'py>,
) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, items.into_iter().map(|item| convert(py, item)).collect::<PyResult<Vec<_>>>()?)
}

pub fn optional<'py, T>(
    py: Python<'py>,
    item: Option<T>,
    convert: impl FnOnce(Python<'py>, T) -> Object<'py>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    item.map(|item| convert(py, item)).transpose()
}

pub fn fraction<'py>(py: Python<'py>, value: &Rational) -> Object<'py> {
    member(py, "fraction")?.call1((value.to_string(),))
}

fn location<'py>(py: Python<'py>, place: &Location) -> Object<'py> {
    record!(
        py,
        Location { file: &place.file, line: place.line, column: place.column, source: &place.source_line }
    )
}

pub fn diagnostic<'py>(py: Python<'py>, diagnostic: &Diagnostic) -> Object<'py> {
    let severity = match diagnostic.severity {
        Severity::Warning => "warning",
        Severity::Unsupported => "unsupported",
        _ => "error",
    };
    record!(
        py,
        Diagnostic {
            severity: severity,
            message: &diagnostic.message,
            help: &diagnostic.help,
            location: optional(py, diagnostic.location.as_deref(), location)?,
            _text: diagnostic.to_string(),
        }
    )
}

fn action<'py>(py: Python<'py>, action: &Action) -> Object<'py> {
    record!(
        py,
        Action {
            name: &action.name,
            arguments: PyTuple::new(py, &action.arguments)?,
            time: optional(py, action.time.as_ref(), fraction)?,
            duration: optional(py, action.duration.as_ref(), fraction)?,
        }
    )
}

fn change<'py>(py: Python<'py>, change: &Change) -> Object<'py> {
    record!(
        py,
        Change {
            fluent: &change.fluent,
            before: optional(py, change.before.as_ref(), fraction)?,
            after: fraction(py, &change.after)?,
        }
    )
}

fn step<'py>(py: Python<'py>, step: &Step) -> Object<'py> {
    record!(
        py,
        Step {
            time: optional(py, step.time.as_ref(), fraction)?,
            actions: tuple(py, &step.actions, action)?,
            flows: tuple(py, &step.flows, change)?,
            changes: tuple(py, &step.changes, change)?,
            added: PyTuple::new(py, &step.added)?,
            deleted: PyTuple::new(py, &step.deleted)?,
        }
    )
}

fn metric<'py>(py: Python<'py>, metric: &Metric) -> Object<'py> {
    let optimality = match metric.optimality {
        Optimality::NotOptimized => "not-optimized",
        Optimality::Best | Optimality::Optimal { .. } => "optimal",
        Optimality::NoBest | Optimality::Unbounded { .. } => "unbounded",
        Optimality::NotAttained { .. } => "not-attained",
        _ => "best-found",
    };
    record!(
        py,
        Metric {
            expression: &metric.expression,
            minimize: metric.minimize,
            value: optional(py, metric.value.as_ref(), fraction)?,
            optimality: optimality,
        }
    )
}

/// A plan with its texts. They are written at once, since the report tells the time that has passed.
pub struct Written {
    plan: Plan,
    text: String,
    report: String,
}

impl Written {
    pub fn new(task: &mplan::Task, plan: Plan, journal: &front::Journal) -> Self {
        Self { text: front::plan_text(&plan), report: front::report(task, Ok(&plan), journal), plan }
    }
}

pub fn plan<'py>(py: Python<'py>, Written { plan, text, report }: &Written) -> Object<'py> {
    let floats = PyDict::new(py);
    for (name, value) in &plan.floats {
        floats.set_item(name, fraction(py, value)?)?;
    }
    record!(
        py,
        Plan {
            steps: tuple(py, &plan.steps, step)?,
            floats: floats,
            metric: optional(py, plan.metric.as_ref(), metric)?,
            makespan: optional(py, plan.makespan.as_ref(), fraction)?,
            cost: fraction(py, &plan.cost())?,
            fewest_steps: plan.has_fewest_steps,
            proved_best: plan.proved_best,
            best_bound: optional(py, plan.best_bound.as_ref(), fraction)?,
            works_in_order: plan.works_in_order,
            revision: optional(py, plan.revision.as_ref(), revision)?,
            warnings: tuple(py, &plan.warnings, diagnostic)?,
            _summary: front::summary(plan),
            _text: text,
            _report: report,
        }
    )
}

fn revision<'py>(py: Python<'py>, revision: &mplan::Revision) -> Object<'py> {
    record!(
        py,
        Revision {
            kept: revision.kept,
            dropped: revision.dropped,
            added: revision.added,
            fault: &revision.fault,
            is_kept: PyTuple::new(py, &revision.is_kept)?,
        }
    )
}

fn reason<'py>(py: Python<'py>, reason: &Reason) -> Object<'py> {
    record!(py, Reason { text: &reason.text, location: optional(py, reason.location.as_ref(), location)? })
}

/// How a search ended.
pub enum Ending {
    Solved(Box<Written>),
    Unsolved { status: &'static str, no_plan: NoPlan, report: String },
}

pub fn result<'py>(py: Python<'py>, ending: &Ending) -> Object<'py> {
    match ending {
        Ending::Solved(written) => record!(
            py,
            Result { status: "solved", plan: plan(py, written)?, summary: front::summary(&written.plan) }
        ),
        Ending::Unsolved { status, no_plan, report } => record!(
            py,
            Result {
                status: status,
                summary: &no_plan.verdict,
                explanation: tuple(py, &no_plan.explanation, reason)?,
                _report: report,
            }
        ),
    }
}

fn fault<'py>(py: Python<'py>, fault: &Fault) -> Object<'py> {
    record!(
        py,
        Fault {
            message: &fault.message,
            step: fault.step,
            action: &fault.action,
            location: optional(py, fault.location.as_ref(), location)?,
            _text: fault.to_string(),
        }
    )
}

pub fn validation<'py>(py: Python<'py>, verdict: &Result<Written, Box<Fault>>) -> Object<'py> {
    record!(
        py,
        Validation {
            plan: optional(py, verdict.as_ref().ok(), plan)?,
            fault: optional(py, verdict.as_ref().err().map(Box::as_ref), fault)?,
        }
    )
}
