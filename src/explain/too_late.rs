//! Why the earliest times leave a goal no chance: a window that closes too soon, or an action that defeats itself.

use itertools::Itertools;

use super::reason::Reason;
use crate::ground::Grounding;
use crate::pddl::Model;
use crate::task::{ActionId, FactLit};
use crate::timed::{EarliestTimes, TimedTask};

/// The chain from a goal to its cause has at most so many links.
const MOST_LINKS: usize = 6;

pub fn too_late(model: &Model, grounding: &Grounding, timed: &TimedTask) -> Option<Vec<Reason>> {
    let (task, earliest) = (timed.task, EarliestTimes::new(timed));
    let goal = grounding.goals.iter().find(|goal| earliest.least_makespan(&goal.condition).is_none())?;
    let mut reasons = vec![Reason::of_goal(model, goal, " can never hold, however the actions are timed")];
    let mut lacking = goal.condition.facts.iter().copied().find(|&literal| earliest.time(literal).is_none());
    let mut seen = Vec::new();
    while let Some(literal) =
        lacking.take().filter(|literal| !seen.contains(literal) && seen.len() < MOST_LINKS)
    {
        seen.push(literal);
        let makes = |&id: &ActionId| {
            task.action(id)
                .phases()
                .flat_map(|phase| &phase.effects)
                .any(|effect| effect.facts.contains(&literal))
        };
        let achievers = task.action_ids().filter(makes).collect_vec();
        let Some(&first) = achievers.first() else { break };
        let needs = task.action(first).phases().flat_map(|phase| &phase.precondition.facts);
        lacking = needs
            .copied()
            .find(|&need| earliest.time(need).is_none())
            .filter(|_| earliest.self_defeat(first).is_none());
        let Some(obstacle) = obstacle(timed, &earliest, first, lacking) else { break };
        let others =
            if achievers.len() > 1 { format!(", like {} more,", achievers.len() - 1) } else { String::new() };
        let line = format!(
            "{}{others} would give {}, but it {obstacle}",
            task.action_name(first),
            task.literal_name(literal)
        );
        reasons.push(Reason::at(model, model.schemas[task.action(first).schema as usize].span, line));
    }
    Some(reasons)
}

fn obstacle(
    timed: &TimedTask,
    earliest: &EarliestTimes,
    id: ActionId,
    lacking: Option<FactLit>,
) -> Option<String> {
    let (task, action) = (timed.task, timed.task.action(id));
    if let Some(fact) = earliest.self_defeat(id) {
        return Some(format!(
            "changes {} at its start, and needs it unchanged over all",
            task.facts[fact.index()]
        ));
    } else if let Some(literal) = lacking {
        return Some(format!("needs {}, which never holds", task.literal_name(literal)));
    }
    let needs = action.phases().flat_map(|phase| &phase.precondition.facts);
    let (closes, window) = needs.filter_map(|&need| Some((earliest.last_closing(need)?, need))).min()?;
    let ready = earliest.ready(id)?;
    let window = task.literal_name(window);
    Some(format!(
        "is ready at {ready} at the earliest, and fits no window from then on: {window} holds only until {closes}"
    ))
}
