//! A plan as the fields of a JSON object.

use serde_json::{Value, json};

use super::journal::Statistics;
use crate::api::NoPlan;
use crate::explain::Reason;
use crate::input::{Diagnostic, Location, Severity};
use crate::num::Rational;
use crate::plan::{Action, Change, Metric, Optimality, Plan, Step};

/// The fields of the planning command's object.
pub fn result(plan: Option<&Plan>, no_plan: Option<&NoPlan>, statistics: &Statistics) -> Value {
    let mut fields = plan_fields(plan);
    fields["fewest_steps"] = plan.map(|plan| plan.has_fewest_steps).into();
    fields["proved_best"] = plan.is_some_and(|plan| plan.proved_best).into();
    fields["best_bound"] = exact(plan.and_then(|plan| plan.best_bound.as_ref()));
    let revision = plan.and_then(|plan| plan.revision.as_ref());
    fields["kept"] = revision.map(|revision| revision.kept).into();
    fields["dropped"] = revision.map(|revision| revision.dropped).into();
    fields["added"] = revision.map(|revision| revision.added).into();
    fields["old_plan_fault"] = revision.and_then(|revision| revision.fault.clone()).into();
    fields["summary"] =
        plan.map(super::text::summary).or(no_plan.map(|no_plan| no_plan.verdict.clone())).into();
    fields["explanation"] = explanation(no_plan.map_or(&[], |no_plan| &no_plan.explanation));
    let seconds = statistics.stage_times().map(|(stage, time)| (stage, time.as_secs_f64()));
    let effort = &statistics.effort;
    fields["statistics"] = json!({
        "seconds": seconds.collect::<Value>(),
        "facts": statistics.facts,
        "fluents": statistics.fluents,
        "actions": statistics.actions,
        "decisions": effort.decisions,
        "conflicts": effort.conflicts,
        "pivots": effort.pivots,
        "states": effort.states,
        "ticks": effort.ticks,
    });
    fields
}

pub fn explanation(reasons: &[Reason]) -> Value {
    let line =
        |reason: &Reason| json!({ "text": reason.text, "location": reason.location.as_ref().map(location) });
    reasons.iter().map(line).collect()
}

/// The same fields with and without a plan, so that a script need not test for each. The steps
/// are filled in as they are printed.
pub fn plan_fields(plan: Option<&Plan>) -> Value {
    let floats =
        plan.iter().flat_map(|plan| &plan.floats).map(|(name, value)| (name.clone(), exact(Some(value))));
    json!({
        "steps": [],
        "action_count": plan.map(|plan| plan.actions().count()),
        "floats": floats.collect::<Value>(),
        "metric": plan.and_then(|plan| plan.metric.as_ref()).map(metric),
        "makespan": exact(plan.and_then(|plan| plan.makespan.as_ref())),
        "works_in_order": plan.map(|plan| plan.works_in_order),
    })
}

/// Only the steps of a task with time have times.
pub fn step(step: &Step) -> Value {
    let action = |action: &Action| {
        let mut fields = json!({ "name": action.name, "arguments": action.arguments });
        if let Some(time) = &action.time {
            (fields["time"], fields["duration"]) = (exact(Some(time)), exact(action.duration.as_ref()));
        }
        fields
    };
    let change = |change: &Change| {
        let (before, after) = (exact(change.before.as_ref()), exact(Some(&change.after)));
        json!({ "fluent": change.fluent, "before": before, "after": after })
    };
    let mut fields = json!({
        "actions": step.actions.iter().map(action).collect::<Value>(),
        "changes": step.changes.iter().map(change).collect::<Value>(),
        "added": step.added,
        "deleted": step.deleted,
    });
    if let Some(time) = &step.time {
        (fields["time"], fields["flows"]) = (exact(Some(time)), step.flows.iter().map(change).collect());
    }
    fields
}

fn metric(metric: &Metric) -> Value {
    let (optimality, horizon, bound) = match &metric.optimality {
        Optimality::NotOptimized => ("not-optimized", None, None),
        Optimality::BestFound => ("best-found", None, None),
        Optimality::Best => ("optimal", None, None),
        Optimality::NoBest => ("unbounded", None, None),
        Optimality::Optimal { horizon } => ("optimal", Some(horizon), None),
        Optimality::Unbounded { horizon } => ("unbounded", Some(horizon), None),
        Optimality::NotAttained { horizon, bound } => ("not-attained", Some(horizon), Some(bound)),
    };
    json!({
        "direction": if metric.minimize { "minimize" } else { "maximize" },
        "expression": metric.expression,
        "value": exact(metric.value.as_ref()),
        "approximate": metric.value.as_ref().map(|value| value.to_f64()),
        "optimality": optimality,
        "horizon": horizon,
        "bound": exact(bound),
    })
}

/// A string, since a JSON number would not stay exact.
pub fn exact(value: Option<&Rational>) -> Value {
    value.map(ToString::to_string).into()
}

pub fn location(place: &Location) -> Value {
    json!({ "file": place.file, "line": place.line, "column": place.column, "source": place.source_line })
}

pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let severity = match diagnostic.severity {
        Severity::Warning => "warning",
        Severity::Unsupported => "unsupported",
        Severity::Invalid | Severity::Unreadable => "error",
    };
    json!({
        "severity": severity,
        "message": diagnostic.message,
        "location": diagnostic.location.as_deref().map(location),
        "help": diagnostic.help,
    })
}
