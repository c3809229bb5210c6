//! What a grounding is for, and why it may not come about.

use super::symbols::Symbols;
use crate::input::{Diagnostic, Severity, Span};
use crate::interrupt::{Interrupt, Interruption};

/// What to take an effect for if its condition is not linear, and it matters only to which actions interfere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Every plan of the ground task is valid, but a valid plan may need more steps in it.
    Fires,
    /// Every valid plan has its like in the ground task, but a step of that may be invalid.
    NeverFires,
}

/// Whether to keep the metric, and what only it depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetricUse {
    Ignored,
    /// The task is refused unless the metric has a value in every state.
    AlwaysDefined,
    /// The goal also asks that the metric have a value.
    WhereDefined,
}

pub struct Request<'a> {
    pub metric: MetricUse,
    pub doubt: Doubt,
    pub interrupt: &'a Interrupt,
}

#[derive(Debug)]
pub enum Refusal {
    Input(Diagnostic),
    Interrupted(Interruption),
}

impl Refusal {
    /// Of a request with the default interrupt.
    pub fn undisturbed(self) -> Diagnostic {
        let Self::Input(diagnostic) = self else { unreachable!("the default interrupt never comes") };
        diagnostic
    }

    /// For a loop that has passed a limit. An interrupted one stops by pretending to have.
    pub(super) fn too_large(symbols: &Symbols, span: Span, what: &str, limit: u64) -> Self {
        if let Err(interruption) = symbols.interrupt.check() {
            return interruption.into();
        }
        let message = format!("the task is too large to ground: it needs more than {limit} {what}");
        let help = "use fewer parameters or quantified variables here, or narrower types";
        symbols.model.diagnostic(Severity::Unsupported, span, message).with_help(help).into()
    }
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic)
    }
}

impl From<Interruption> for Refusal {
    fn from(interruption: Interruption) -> Self {
        Self::Interrupted(interruption)
    }
}
