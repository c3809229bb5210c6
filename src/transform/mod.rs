//! Ways to make a simpler task of a task.
//!
//! A [`Transformation`] has the new task, the way back for its plans, and what it guarantees. A search knows only
//! the task that it is given. The race lifts its plans, and drops each proof and bound that the guarantees do
//! not cover.

mod contract;
mod costs;
mod durative;
mod inlined_rules;
mod linear;
mod plan_part;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use contract::{FoundPlan, Guarantee, Guarantees, Transformation};
pub use costs::Costs;
pub use durative::{Compilation, Compilations, Granularity, Snaps, Timetable};
use inlined_rules::inline_rules;
pub use linear::LinearPart;
pub use plan_part::{Freedom, PlanPart};

use crate::task::Task;

/// An equivalent task with as few rules and terms as can be had: it has the same actions, facts and fluents under
/// the same numbers, and the same plans at the same costs. So nothing has to be lifted from it.
pub fn simplified(task: &Task) -> Cow<'_, Task> {
    let inlined = inline_rules(task).map_or(Cow::Borrowed(task), Cow::Owned);
    LinearPart::of(&inlined).and_then(LinearPart::into_equivalent).map_or(inlined, Cow::Owned)
}
