//! The options of a search. Those that are not public serve the command line.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::outcome::Error;
use crate::input::Source;
use crate::interrupt::CancelToken;
use crate::lpsat;
use crate::num::Rational;
use crate::search::{BranchingRule, HorizonSchedule, Search, Settings, Techniques};
use crate::semantics::{Semantics, default_epsilon};

/// What to search for. The default is any plan, as fast as possible.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Find the plan with the fewest steps, if one has at most this many.
    pub horizon: Option<usize>,
    /// Find the plan with the fewest steps.
    pub shortest: bool,
    /// Find the best `:metric` within the horizon, or else at the fewest steps.
    pub optimize: bool,
    /// Find the best plan by the `:metric`, or else the one with the fewest actions, of any length. The
    /// search goes on until that is proved, or it is stopped.
    pub best: bool,
    /// The text of a plan file to start from. A valid plan is the first answer, and an invalid one is mended with few changes.
    pub from: Option<String>,
    /// Keep the actions of `from` that start before this time, and let no other start before it. Without time it is a
    /// number of actions.
    pub keep_until: Option<Rational>,
    /// Which searches may take part. Questions about steps are always put to LPSAT.
    pub search: Search,
    /// When actions may share a step; by default, when they do not interfere.
    pub semantics: Option<Semantics>,
    /// With time: the least distance between happenings that interfere; by default 0.01.
    pub epsilon: Option<Rational>,
    /// Stop searching after this long. It holds while grounding too.
    pub time_limit: Option<Duration>,
    /// Stop searching once this is cancelled. A best plan so far is returned, as at the time limit.
    pub cancel: Option<CancelToken>,
    /// The most threads to use; by default, one for each core. The plan does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// The seed of the random choices.
    pub seed: u64,
    /// In place of `from`, with its name.
    pub(crate) from_file: Option<Source>,
    /// The research switches; its own seed is ignored.
    pub(crate) engine: lpsat::Options,
    /// Either of these selects the step encoding alone.
    pub(crate) schedule: Option<HorizonSchedule>,
    pub(crate) branching: Option<BranchingRule>,
    pub(crate) without: Techniques,
    /// In bytes; the searches keep within it.
    pub(crate) memory_limit: Option<u64>,
    /// The process ends after this search, so freeing its memory would only waste time.
    pub(crate) is_last_work: bool,
}

impl Options {
    pub(crate) fn epsilon(&self) -> Result<Rational, Error> {
        let epsilon = self.epsilon.clone().unwrap_or_else(default_epsilon);
        epsilon
            .is_positive()
            .then_some(epsilon)
            .ok_or_else(|| Error::Options("the epsilon must be positive".into()))
    }

    pub(super) fn old_plan(&self) -> Result<Option<Source>, Error> {
        let of_text = self.from.as_ref().map(|text| Source::new("plan", text.as_str())).transpose()?;
        Ok(of_text.or_else(|| self.from_file.clone()))
    }

    pub(crate) fn engine(&self) -> lpsat::Options {
        lpsat::Options { seed: self.seed, on_progress: None, ..self.engine.clone() }
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            search: self.search,
            without: self.without,
            engine: self.engine(),
            memory_bytes: self.search_bytes(),
        }
    }

    /// The memory that the searches may share. It leaves room for the task, for learnt clauses and for tables
    /// that grow, and without a limit it is fixed, so that the plan does not depend on the machine.
    pub(super) fn search_bytes(&self) -> u64 {
        self.memory_limit.map_or(5 << 30, |limit| limit / 10 * 7)
    }

    pub(super) fn discard<T>(&self, value: T) {
        if self.is_last_work {
            std::mem::forget(value);
        }
    }
}
