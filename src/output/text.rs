//! The format for people. All but the actions is a whole-line comment, so it is a plan file too.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::floats::write_floats;
use crate::input::count;
use crate::plan::{Optimality, Plan};

/// A step lists no more changed values than this, beyond two for each of its actions.
const CHANGES_SHOWN: usize = 20;

fn paint(style: Style, colour: bool) -> Style {
    if colour { style } else { Style::new() }
}

pub fn write(out: &mut dyn Write, plan: &Plan, colour: bool) -> io::Result<()> {
    write_steps(out, plan, colour)?;
    let bold = paint(Style::new().bold(), colour);
    writeln!(out, "{bold}; {}{bold:#}", summary(plan))
}

pub fn write_steps(out: &mut dyn Write, plan: &Plan, colour: bool) -> io::Result<()> {
    let (heading, faint) =
        (paint(AnsiColor::Cyan.on_default(), colour), paint(Style::new().dimmed(), colour));
    write_floats(out, plan)?;
    for (number, step) in (1..).zip(&plan.steps) {
        writeln!(out, "{heading}; step {number}{heading:#}")?;
        step.actions.iter().try_for_each(|action| writeln!(out, "{action}"))?;
        let shown = step.changes.len().min(CHANGES_SHOWN + 2 * step.actions.len());
        for change in &step.changes[..shown] {
            writeln!(out, "{faint};   {change}{faint:#}")?;
        }
        if shown < step.changes.len() {
            let rest = count(step.changes.len() - shown, "more value");
            writeln!(out, "{faint};   and {rest}, which --format json lists{faint:#}")?;
        }
    }
    Ok(())
}

fn size(plan: &Plan, remark_on_steps: &str) -> String {
    let (steps, actions) = (count(plan.steps.len(), "step"), count(plan.actions().count(), "action"));
    format!("{steps}{remark_on_steps}, {actions}")
}

/// The plan's size and metric, with no claim about either.
pub fn figures(plan: &Plan) -> String {
    plan.metric.iter().fold(size(plan, ""), |size, metric| format!("{size}, {metric}"))
}

/// The same, with what was proved about them.
pub fn summary(plan: &Plan) -> String {
    claims(plan) + if plan.suggests_best { "; --best looks for a better plan of any length" } else { "" }
}

fn claims(plan: &Plan) -> String {
    let size = size(plan, if plan.has_fewest_steps { " (fewest possible)" } else { "" });
    let Some(metric) = &plan.metric else {
        return match &plan.best_bound {
            _ if plan.proved_best => format!("{size} (best possible)"),
            Some(bound) => format!("{size} (best found; no plan has fewer than {bound})"),
            None => size,
        };
    };
    let within = |horizon| format!("within {}", count(horizon, "step"));
    let claim = match metric.optimality {
        Optimality::NotOptimized => "not optimized".to_owned(),
        Optimality::BestFound => match &plan.best_bound {
            Some(bound) => format!(
                "best found, not proved optimal; no plan is {} {bound}",
                if metric.minimize { "below" } else { "above" }
            ),
            None => "best found, not proved optimal".to_owned(),
        },
        Optimality::Best => "best possible".to_owned(),
        Optimality::NoBest => "no optimum: plans get better without limit".to_owned(),
        Optimality::Optimal { horizon } => format!("optimal {}", within(horizon)),
        Optimality::Unbounded { horizon } => format!("no optimum: unbounded {}", within(horizon)),
        Optimality::NotAttained { horizon, ref bound } => {
            format!("no optimum: {bound} is approached but never reached {}", within(horizon))
        }
    };
    format!("{size}, {metric} ({claim})")
}
