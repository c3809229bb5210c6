//! How near a search has come to the goal.

use itertools::Itertools;

use super::reason::Reason;
use crate::ground::Grounding;
use crate::pddl::Model;
use crate::task::State;

/// What `state`, the best that any search has reached, says of a task that is still open.
pub fn how_close(model: &Model, grounding: &Grounding, state: &State) -> Vec<Reason> {
    let unmet = grounding.goals.iter().filter(|goal| !state.satisfies(&goal.condition)).collect_vec();
    let Some(first) = unmet.first() else { return Vec::new() };
    let (met, all) = (grounding.goals.len() - unmet.len(), grounding.goals.len());
    let others = if unmet.len() > 1 { format!(", as do {} more", unmet.len() - 1) } else { String::new() };
    let reached =
        (all > 1).then(|| Reason::plain(format!("so far {met} of {all} goals were reached together")));
    reached.into_iter().chain([Reason::of_goal(model, first, &format!(" resists{others}"))]).collect()
}
