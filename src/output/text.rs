//! The format for people. All but the actions is a whole-line comment, so it is a plan file too.

use std::borrow::Cow;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::floats::write_floats;
use crate::input::count;
use crate::plan::{Change, Optimality, Plan, Revision, Step};

/// A step lists no more changed values than this, beyond two for each of its actions.
const CHANGES_SHOWN: usize = 20;

/// Fewer equal steps in a row are not folded.
const SHORTEST_FOLD: usize = 4;

/// What a terminal gets beyond the plain text.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub colour: bool,
    /// Equal steps in a row are shown once. The text is then no plan file.
    pub folds: bool,
}

impl Look {
    fn paint(self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }
}

pub fn write(out: &mut dyn Write, plan: &Plan, look: Look) -> io::Result<()> {
    write_steps(out, plan, look)?;
    if let Some(revision) = &plan.revision {
        writeln!(out, "; {}", revision_in_words(revision))?;
    }
    let bold = look.paint(Style::new().bold());
    writeln!(out, "{bold}; {}{bold:#}", summary(plan))
}

pub fn revision_in_words(Revision { kept, dropped, added, fault, .. }: &Revision) -> String {
    let verdict = fault.as_ref().map_or("is valid".into(), |fault| format!("fails: {fault}"));
    format!("kept {}, dropped {dropped}, added {added}; the old plan {verdict}", count(*kept, "action"))
}

pub fn write_steps(out: &mut dyn Write, plan: &Plan, look: Look) -> io::Result<()> {
    write_floats(out, plan)?;
    if plan.makespan.is_some() {
        return plan.steps.iter().try_for_each(|step| write_time_point(out, plan, step, look));
    }
    let (heading, mut number) = (look.paint(AnsiColor::Cyan.on_default()), 1);
    for run in plan.steps.chunk_by(|one, other| look.folds && one.actions == other.actions) {
        for steps in run.chunks(if run.len() < SHORTEST_FOLD { 1 } else { run.len() }) {
            match steps.len() {
                1 => writeln!(out, "{heading}; step {number}{heading:#}")?,
                times => writeln!(
                    out,
                    "{heading}; steps {number} to {}, {times} times{heading:#}",
                    number + times - 1
                )?,
            }
            number += steps.len();
            steps[0].actions.iter().try_for_each(|action| writeln!(out, "{action}"))?;
            write_changes(out, "", &net_changes(steps), steps[0].actions.len(), look)?;
        }
    }
    Ok(())
}

fn net_changes(steps: &[Step]) -> Cow<'_, [Change]> {
    if let [step] = steps {
        return Cow::Borrowed(&step.changes);
    }
    let mut net = IndexMap::<_, Change, FxBuildHasher>::default();
    for change in steps.iter().flat_map(|step| &step.changes) {
        net.entry(&change.fluent).or_insert_with(|| change.clone()).after.clone_from(&change.after);
    }
    net.into_values().collect()
}

fn write_time_point(out: &mut dyn Write, plan: &Plan, step: &Step, look: Look) -> io::Result<()> {
    let time = plan.rounding.time(&step.time.clone().unwrap_or_default());
    write_changes(out, &format!("until {time}: "), &step.flows, 0, look)?;
    step.actions.iter().try_for_each(|action| writeln!(out, "{}", plan.line(action)))?;
    write_changes(out, &format!("at {time}: "), &step.changes, step.actions.len(), look)
}

fn write_changes(
    out: &mut dyn Write,
    when: &str,
    changes: &[Change],
    actions: usize,
    look: Look,
) -> io::Result<()> {
    let (faint, shown) = (look.paint(Style::new().dimmed()), changes.len().min(CHANGES_SHOWN + 2 * actions));
    changes[..shown].iter().try_for_each(|change| writeln!(out, "{faint};   {when}{change}{faint:#}"))?;
    if shown < changes.len() {
        let rest = count(changes.len() - shown, "more value");
        writeln!(out, "{faint};   and {rest}, which --format json lists{faint:#}")?;
    }
    Ok(())
}

fn size(plan: &Plan, remark_on_steps: &str) -> String {
    let actions = count(plan.actions().count(), "action");
    match &plan.makespan {
        Some(makespan) => format!(
            "{}{remark_on_steps}, {actions}, makespan {}",
            count(plan.steps.len(), "time point"),
            plan.rounding.time(makespan)
        ),
        None => format!("{}{remark_on_steps}, {actions}", count(plan.steps.len(), "step")),
    }
}

/// The plan's size and metric, with no claim about either.
pub fn figures(plan: &Plan) -> String {
    plan.metric.iter().fold(size(plan, ""), |size, metric| format!("{size}, {metric}"))
}

/// The same, with what was proved about them.
pub fn summary(plan: &Plan) -> String {
    let until = plan.revision.as_ref().and_then(|revision| revision.kept_until.as_ref());
    let among =
        until.map_or(String::new(), |until| format!(", among the plans that keep the old one until {until}"));
    claims(plan)
        + &among
        + if plan.suggests_best { "; --best looks for a better plan of any length" } else { "" }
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
    let within = |horizon| {
        format!("within {}", count(horizon, if plan.makespan.is_some() { "time point" } else { "step" }))
    };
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
