//! Why a command ended without its result, and the exit code for each kind of error.

use std::io;
use std::time::Duration;

use super::Exit;
use crate::api;
use crate::input::{Diagnostic, Diagnostics, Severity};

/// Options that do not go together, or a path that may not be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

/// Why a run is cut short.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Stop {
    #[error("out of time: the limit is {} s", .0.as_secs_f64())]
    Time(Duration),
    #[error("out of time: the system's limit on CPU time is reached")]
    SystemTime,
    #[error("out of memory: the limit is {0} MB")]
    Memory(u64),
    #[error("out of memory: the system has no more to give")]
    SystemMemory,
    #[error("interrupted")]
    Signal(i32),
}

pub struct Failure {
    pub exit: Exit,
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    /// Any error of a type not listed here is a bug.
    pub fn of(error: &anyhow::Error) -> Self {
        let plain =
            |exit| Self { exit, diagnostics: vec![Diagnostic::new(Severity::Invalid, format!("{error:#}"))] };
        let one = error.downcast_ref::<Diagnostic>().cloned().map(Diagnostics::from);
        let several = match error.downcast_ref() {
            Some(api::Error::Input(found)) => Some(found),
            _ => error.downcast_ref(),
        };
        if let Some(found) = one.or(several.cloned()) {
            let exit = match found.severity() {
                Severity::Unreadable => Exit::Usage,
                Severity::Unsupported => Exit::Unsupported,
                Severity::Invalid | Severity::Warning => Exit::InvalidInput,
            };
            Self { exit, diagnostics: found.0 }
        } else if let Some(stop) = error.downcast_ref::<Stop>() {
            plain(match *stop {
                Stop::Time(_) | Stop::SystemTime => Exit::OutOfTime,
                Stop::Memory(_) | Stop::SystemMemory => Exit::OutOfMemory,
                Stop::Signal(number) => Exit::Signal(number),
            })
        } else if let Some(cause) = error.downcast_ref::<io::Error>() {
            match cause.kind() {
                io::ErrorKind::BrokenPipe => Self { exit: Exit::CLOSED_PIPE, diagnostics: Vec::new() },
                _ => plain(Exit::Usage),
            }
        } else if let Some(api::Error::OutOfMemory) = error.downcast_ref() {
            plain(Exit::OutOfMemory)
        } else if error.is::<UsageError>() || matches!(error.downcast_ref(), Some(api::Error::Options(_))) {
            plain(Exit::Usage)
        } else {
            let bug = Diagnostic::new(Severity::Invalid, format!("internal error: {error:#}"));
            let help = "this is a bug in mplan; please report it with the input and the command line";
            Self { exit: Exit::InternalError, diagnostics: vec![bug.with_help(help)] }
        }
    }
}
