//! The two formats that other tools read: `--format ipc` and `--plan-file`.

use std::io::{self, Write};

use super::floats::write_floats;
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
    let has_value = plan.metric.as_ref().is_some_and(|metric| metric.value.is_some());
    writeln!(out, "; cost = {} ({} cost)", cost(plan), if has_value { "general" } else { "unit" })
}

/// Tools read this with a pattern for decimals, so a fraction without an end is rounded.
fn cost(plan: &Plan) -> String {
    let exact = plan.cost().to_string();
    if exact.contains('/') { plan.cost().to_f64().to_string() } else { exact }
}

/// Bare actions, unless the plan works only as steps, which time stamps then keep together.
fn write_actions(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    for (time, step) in plan.steps.iter().enumerate() {
        for action in &step.actions {
            if !plan.works_in_order {
                write!(out, "{time}: ")?;
            }
            writeln!(out, "{action}")?;
        }
    }
    Ok(())
}
