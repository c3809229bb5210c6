//! Why a plan is invalid: the step, the conditions that fail there, and the values in them.

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use itertools::Itertools;

use super::evaluate::Evaluator;
use super::outcome::Read;
use crate::input::{Diagnostic, Location, Severity, Span, limits};
use crate::num::Rational;
use crate::pddl::{Assignment, Condition, ConditionKind, Update};

const MOST_REASONS: usize = 10;
const MOST_VALUES: usize = 12;

/// The first place at which a plan goes wrong.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What goes wrong, in one line.
    pub message: String,
    /// Counted from 1; `None` if no one step is to blame, as when the goal is not met.
    pub step: Option<usize>,
    /// In a task with time, when it goes wrong; the step then counts time points.
    pub time: Option<Rational>,
    /// The action that fails, such as `(drive truck depot)`.
    pub action: Option<String>,
    /// Its place in the plan file.
    pub location: Option<Location>,
    pub(crate) reasons: Vec<Reason>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(super) help: Option<String>,
    pub(super) span: Option<Span>,
}

impl Fault {
    /// The error to report instead, if the replay only gave up on a number too large.
    pub(crate) fn beyond_limit(&self) -> Option<Diagnostic> {
        let reason = self.reasons.iter().find(|reason| reason.complaint == Complaint::TooLarge)?;
        let message = format!("in step {} of the plan, {reason}", self.step?);
        Some(Diagnostic::new(Severity::Unsupported, message).at(reason.location.clone()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Complaint {
    False,
    NoValue,
    Disagrees,
    TooLarge,
}

/// A condition or an effect that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    /// As PDDL writes it, with objects in place of variables.
    pub part: String,
    pub complaint: Complaint,
    /// The fluents and `float` parameters that it reads; `None` is undefined.
    pub values: Vec<(String, Option<Rational>)>,
    pub location: Location,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let verdict = match self.complaint {
            Complaint::False => "is false",
            Complaint::NoValue if self.values.iter().any(|entry| entry.1.is_none()) => {
                "reads an undefined value"
            }
            Complaint::NoValue => "divides by zero",
            Complaint::Disagrees => "disagrees with another effect on the same fluent",
            Complaint::TooLarge => {
                let digits = limits::VALUE_DIGITS;
                return write!(out, "{} gives a number beyond the limit of about {digits} digits", self.part);
            }
        };
        write!(out, "{} {verdict}", self.part)?;
        let values = self.values.iter().format_with(", ", |(name, value), print| match value {
            Some(value) => print(&format_args!("{name} = {value}")),
            None => print(&format_args!("{name} is undefined")),
        });
        if self.values.is_empty() { Ok(()) } else { write!(out, ", as {values}") }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.time, self.step) {
            (Some(time), _) => write!(out, "time {time}: ")?,
            (_, Some(step)) => write!(out, "step {step}: ")?,
            _ => {}
        }
        out.write_str(&self.message)?;
        if let Some(location) = &self.location {
            write!(out, "\n  {location}: {}", location.source_line.trim())?;
        }
        for reason in &self.reasons {
            write!(out, "\n  {}: {reason}", reason.location)?;
        }
        self.help.iter().try_for_each(|help| write!(out, "\n  help: {help}"))
    }
}

impl std::error::Error for Fault {}

impl Evaluator<'_> {
    /// The conjuncts of `condition` that are not true.
    pub fn unmet(&mut self, condition: &Condition) -> Vec<Reason> {
        let mut reasons = Vec::new();
        _ = self.gather_unmet(condition, &mut reasons);
        reasons
    }

    fn gather_unmet(&mut self, condition: &Condition, reasons: &mut Vec<Reason>) -> ControlFlow<()> {
        match &condition.kind {
            _ if reasons.len() == MOST_REASONS => return Break(()),
            ConditionKind::And(parts) => {
                parts.iter().try_for_each(|part| self.gather_unmet(part, reasons))?
            }
            ConditionKind::Forall(slots, body) => {
                self.each_binding(slots, &body.guards(false), &mut |bound| {
                    bound.gather_unmet(body, reasons)
                })?;
            }
            _ if self.truth(condition) == Some(true) => {}
            _ => reasons.push(self.blame_condition(condition)),
        }
        Continue(())
    }

    pub fn blame_condition(&mut self, condition: &Condition) -> Reason {
        self.reads = Some(Vec::new());
        let complaint = if self.truth(condition).is_some() { Complaint::False } else { Complaint::NoValue };
        self.reason(self.printer().condition(condition), complaint, condition.span)
    }

    pub fn blame_update(&mut self, update: &Update, complaint: Complaint) -> Reason {
        self.reads = Some(Vec::new());
        if update.assignment != Assignment::Assign {
            self.value_of(update.fluent.ground(&self.binding));
        }
        self.value(&update.value);
        self.reason(self.printer().update(update), complaint, update.span)
    }

    pub fn reason(&mut self, part: String, complaint: Complaint, span: Span) -> Reason {
        let reads = self.reads.take().unwrap_or_default();
        let values = reads.into_iter().unique().filter_map(|read| match read {
            Read::Fact(_) => None,
            Read::Fluent(fluent) => {
                Some((self.model.fluent_name(&fluent), self.state.values.get(&fluent).cloned()))
            }
            Read::Duration => Some(("?duration".to_owned(), self.duration.cloned())),
            Read::Parameter(index) => Some((
                self.schema?.floats[index as usize].name.clone(),
                Some(self.floats[index as usize].clone()),
            )),
        });
        // The undefined ones are the likely cause, so they must survive the cut.
        let values = values.sorted_by_key(|entry| entry.1.is_some()).take(MOST_VALUES).collect();
        Reason { part, complaint, values, location: self.model.locate(span) }
    }
}
