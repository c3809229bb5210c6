//! The lines of an explanation.

use std::fmt;

use crate::ground::Conjunct;
use crate::input::{Location, Span};
use crate::pddl::Model;

/// Goals or conditions named in one list.
pub const MOST_LISTED: usize = 10;

/// One line of the reason why there is no plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// A sentence, or one member of the list that the line before announces.
    pub text: String,
    /// The place of the goal or condition that it is about.
    pub location: Option<Location>,
}

impl Reason {
    pub(crate) fn plain(text: String) -> Self {
        Self { text, location: None }
    }

    pub(super) fn at(model: &Model, span: Span, text: String) -> Self {
        Self { text, location: Some(model.locate(span)) }
    }

    pub(super) fn of_goal(model: &Model, goal: &Conjunct, rest: &str) -> Self {
        Self::at(model, goal.source.span, format!("the goal {}{rest}", goal.text(model)))
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)?;
        self.location.iter().try_for_each(|place| write!(out, "  [{}:{}]", place.file, place.line))
    }
}

/// A heading over the first few of `size` members.
pub fn list(heading: String, members: impl IntoIterator<Item = Reason>, size: usize) -> Vec<Reason> {
    let items = members.into_iter().map(|member| Reason { text: format!("- {}", member.text), ..member });
    std::iter::once(Reason::plain(heading + ":")).chain(shortened(items, size)).collect()
}

/// The first few of `size` reasons, and the number of the others.
pub fn shortened(reasons: impl Iterator<Item = Reason>, size: usize) -> impl Iterator<Item = Reason> {
    let rest = (size > MOST_LISTED).then(|| Reason::plain(format!("and {} more", size - MOST_LISTED)));
    reasons.take(MOST_LISTED).chain(rest)
}
