//! The ways in which a search ends.

use std::fmt;

use crate::explain::Reason;
use crate::ground::Refusal;
use crate::input::{Diagnostic, Diagnostics};
use crate::interrupt::Interruption;
use crate::plan::Plan;

/// What a search found or proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "a search has one outcome, and a box would change the interface"
)]
pub enum Outcome {
    /// A valid plan.
    Solved(Plan),
    /// No plan of any length exists.
    Unsolvable(NoPlan),
    /// No plan exists within [`crate::Options::horizon`].
    NoPlanWithinHorizon(NoPlan),
}

/// That there is no plan, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NoPlan {
    /// What was proved, in one line.
    pub verdict: String,
    /// The reasons, a line each, in the domain's own terms.
    pub explanation: Vec<Reason>,
}

impl fmt::Display for NoPlan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.verdict)?;
        self.explanation.iter().try_for_each(|line| write!(out, "\n  {line}"))
    }
}

/// Why a task could not be read or searched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is unreadable, invalid or unsupported.
    #[error(transparent)]
    Input(#[from] Diagnostics),
    /// The time limit came before a plan or a proof that there is none.
    #[error("out of time")]
    OutOfTime,
    /// The token was cancelled before there was a plan or a proof that there is none.
    #[error("cancelled")]
    Cancelled,
    /// Every search has used up its share of the memory.
    #[error("out of memory: every search has used up its share")]
    OutOfMemory,
    /// The options contradict each other.
    #[error("{0}")]
    Options(String),
    /// A bug in mplan, such as a plan that fails its own check.
    #[error("{0}")]
    Internal(String),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic.into())
    }
}

impl From<Interruption> for Error {
    fn from(interruption: Interruption) -> Self {
        match interruption {
            Interruption::Cancelled => Self::Cancelled,
            Interruption::OutOfTime => Self::OutOfTime,
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Input(diagnostic) => diagnostic.into(),
            Refusal::Interrupted(interruption) => interruption.into(),
        }
    }
}
