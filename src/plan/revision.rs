//! How a plan differs from the one that the search started from.

use itertools::Itertools;

use crate::num::Rational;

/// What has become of the plan in [`crate::Options::from`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// How many of its actions the new plan has too, at whatever time.
    pub kept: usize,
    /// How many of them the new plan lacks.
    pub dropped: usize,
    /// How many actions of the new plan it lacked.
    pub added: usize,
    /// What was wrong with it, if anything.
    pub fault: Option<String>,
    /// By action of the new plan: whether it was kept.
    pub is_kept: Vec<bool>,
    /// If present, every claim is about the plans that begin as it did up to here.
    pub kept_until: Option<Rational>,
}

impl Revision {
    /// The actions are as a plan file writes them.
    pub(crate) fn of(
        old: &[String],
        new: impl Iterator<Item = String>,
        fault: Option<String>,
        kept_until: Option<Rational>,
    ) -> Self {
        let mut left = old.iter().cloned().counts();
        let mut take =
            |action: String| left.get_mut(&action).filter(|count| **count > 0).map(|count| *count -= 1);
        let is_kept = new.map(|action| take(action).is_some()).collect_vec();
        let kept = is_kept.iter().filter(|&&is_kept| is_kept).count();
        Self { kept, dropped: old.len() - kept, added: is_kept.len() - kept, fault, is_kept, kept_until }
    }
}
