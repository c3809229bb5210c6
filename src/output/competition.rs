//! The two formats that other tools read: `--format ipc` and `--plan-file`.

use std::io::{self, Write};

use super::floats::write_floats;
use crate::num::Rational;
use crate::plan::Plan;

/// Nothing stands between or after the actions: editors take any other line for the plan's end.
pub fn write_ipc(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    write_floats(out, plan)?;
    writeln!(out, "; Cost: {}", cost(plan))?;
    write_actions(out, plan)
}

/// As Fast Downward writes it.
pub fn write_plan_file(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    write_actions(out, plan)?;
    write_floats(out, plan)?;
    writeln!(out, "; cost = {} ({} cost)", cost(plan), if value(plan).is_some() { "general" } else { "unit" })
}

/// The metric, or else the makespan, of the plan as [`write_actions`] lists it.
fn value(plan: &Plan) -> Option<&Rational> {
    let Some(metric) = &plan.metric else { return plan.makespan.as_ref() };
    if plan.works_in_order { &metric.value_in_sequence } else { &metric.value }.as_ref()
}

/// Tools read this with a pattern for decimals, so a fraction without an end is rounded.
fn cost(plan: &Plan) -> String {
    let Some(value) = value(plan) else { return plan.actions().count().to_string() };
    if value.is_decimal() { value.to_string() } else { value.to_f64().to_string() }
}

/// Bare actions, unless the plan works only as steps, which time stamps then keep together.
fn write_actions(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    for (time, step) in plan.steps.iter().enumerate() {
        for action in &step.actions {
            if !plan.works_in_order {
                write!(out, "{time}: ")?;
            }
            writeln!(out, "{}", plan.line(action))?;
        }
    }
    Ok(())
}
