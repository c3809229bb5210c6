//! Stopping work from outside: by a token, or at a deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::clock;

/// Stops a search from another thread, or from its observer. Clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every search that has this token stop soon. It cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] was called on any clone.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    Cancelled,
    OutOfTime,
}

/// The default never comes. The clock is read only if there is a time limit.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    token: Option<CancelToken>,
    deadline: Option<Duration>,
}

impl Interrupt {
    /// The time counts from now.
    pub fn new(token: Option<CancelToken>, time_limit: Option<Duration>) -> Self {
        Self { token, deadline: time_limit.and_then(|limit| clock::now().checked_add(limit)) }
    }

    /// Once this fails, it always does.
    pub fn check(&self) -> Result<(), Interruption> {
        if self.token.as_ref().is_some_and(CancelToken::is_cancelled) {
            Err(Interruption::Cancelled)
        } else if self.deadline.is_some_and(|deadline| clock::now() >= deadline) {
            Err(Interruption::OutOfTime)
        } else {
            Ok(())
        }
    }
}
