//! What a search through the states, or the counting of actions, has shown.

use itertools::Itertools;

use super::reason::{MOST_LISTED, Reason, list};
use crate::ground::{Conjunct, Grounding, ground_everything};
use crate::input::count;
use crate::pddl::Model;
use crate::search::{Imbalance, Technique, Techniques, census};
use crate::task::{Action, Condition, Expression, FactId, FluentId, FluentKind, State, StateVariable, Task};

/// What `state`, the best that any search has reached, says of a task that is still open.
pub fn how_close(model: &Model, grounding: &Grounding, state: &State) -> Vec<Reason> {
    let unmet = unmet_goals(grounding, state);
    let Some(first) = unmet.first() else { return Vec::new() };
    let (met, all) = (grounding.goals.len() - unmet.len(), grounding.goals.len());
    let others =
        if unmet.len() > 1 { format!(", with {}", count(unmet.len() - 1, "other")) } else { String::new() };
    let reached =
        (all > 1).then(|| Reason::plain(format!("so far {met} of {all} goals were reached together")));
    reached.into_iter().chain([Reason::of_goal(model, first, &format!(" resists{others}"))]).collect()
}

fn unmet_goals<'g, 'm>(grounding: &'g Grounding<'m>, state: &State) -> Vec<&'g Conjunct<'m>> {
    grounding.goals.iter().filter(|goal| !state.satisfies(&goal.condition)).collect()
}

/// For a task of which a search has seen that its `states` hold no plan. If they are few, they are counted
/// again as the user would count them, with all that does not matter to the goal.
pub fn exhaustion(model: &Model, grounding: &Grounding, states: usize) -> Vec<Reason> {
    const MOST_RECOUNTED: usize = 20_000;
    let whole = (states <= MOST_RECOUNTED && grounding.explored_actions <= MOST_RECOUNTED)
        .then(|| ground_everything(model).ok())
        .flatten();
    let is_countable =
        |whole: &&Grounding| whole.task.fluents.iter().all(|fluent| fluent.kind == FluentKind::Changing);
    let all_states = whole
        .as_ref()
        .filter(is_countable)
        .and_then(|whole| Some((whole, census(&whole.task, Technique::Dominance.into())?)));
    let (line, closest) = match all_states {
        Some((whole, (1, only))) => {
            ("no action leads away from the initial state".into(), Some((whole, only)))
        }
        Some((whole, (states, closest))) => {
            (format!("all {states} reachable states were visited"), Some((whole, closest)))
        }
        None => {
            let those_that_matter =
                whole.as_ref().and_then(|_| census(&grounding.task, Techniques::default()));
            let line =
                format!("a search visited {}, and no other could lead to the goal", count(states, "state"));
            (line, those_that_matter.map(|found| (grounding, found.1)))
        }
    };
    let mut reasons = vec![Reason::plain(line)];
    let Some((grounding, state)) = &closest else { return reasons };
    let (unmet, all) = (unmet_goals(grounding, state), grounding.goals.len());
    let Some(lacking) = unmet.first() else { return reasons };
    let lead = if all > 1 {
        format!("the closest meets {} of {all} goals, and lacks", all - unmet.len())
    } else {
        "none meets".into()
    };
    reasons.push(Reason::at(model, lacking.source.span, format!("{lead} the goal {}", lacking.text(model))));
    reasons.extend(blocked_achiever(model, &grounding.task, state, &lacking.condition));
    reasons
}

/// Of the actions that would help with `goal`, the one that comes nearest to applying, and what it lacks.
fn blocked_achiever(model: &Model, task: &Task, state: &State, goal: &Condition) -> Option<Reason> {
    let helps = |action: &&Action| {
        let mut made = action.effects.iter().flat_map(|effect| &effect.facts);
        let is_read =
            |fluent| goal.comparisons.iter().any(|test| test.expression.coefficient(fluent).is_some());
        made.any(|literal| goal.facts.contains(literal))
            || action.updates().any(|update| is_read(update.fluent))
    };
    let failing =
        |action: &Action| action.precondition.conjuncts().filter(|part| !state.satisfies(part)).collect_vec();
    let id = task
        .action_ids()
        .filter(|&id| helps(&task.action(id)))
        .min_by_key(|&id| failing(task.action(id)).len())?;
    let lacking = failing(task.action(id)).into_iter().next()?;
    let text = match (&lacking.facts[..], &lacking.comparisons[..]) {
        (&[literal], _) => task.literal_name(literal),
        (_, [test]) => {
            let is_reversed = test.expression.terms()[0].1.is_negative();
            let expression = if is_reversed { -&test.expression } else { test.expression.clone() };
            format!(
                "({} {} {})",
                test.relation.symbol(is_reversed),
                terms(task, &expression),
                -&expression.constant
            )
        }
        _ => return None,
    };
    let span = model.schemas[task.action(id).schema as usize].span;
    Some(Reason::at(model, span, format!("there {} fails on {text}", task.action_name(id))))
}

/// The expression without its constant, as PDDL writes it.
fn terms(task: &Task, expression: &Expression) -> String {
    let mut terms = expression.terms().iter().map(|(fluent, factor)| {
        let name = &task.fluents[fluent.index()].name;
        if factor.is_one() { name.clone() } else { format!("(* {factor} {name})") }
    });
    if terms.len() == 1 { terms.join("") } else { format!("(+ {})", terms.join(" ")) }
}

/// An equality of the goal that the steps of its fluents pass over.
pub fn missed_step(model: &Model, grounding: &Grounding) -> Option<Vec<Reason>> {
    let task = &grounding.task;
    let (test, step) = task.goal_passed_over()?;
    let goal = grounding.goals.iter().find(|goal| goal.condition.comparisons.contains(test))?;
    let scale = test.expression.terms()[0].1.inverse();
    let expression = test.expression.scaled(&scale);
    let (start, never) = (&task.initial.evaluate(&expression) - &expression.constant, -&expression.constant);
    let (name, step) = (terms(task, &expression), (step * scale).abs());
    let line = format!("{name} starts at {start} and moves in steps of {step}, so it is never {never}");
    Some(vec![Reason::of_goal(model, goal, " can never hold"), Reason::plain(line)])
}

pub fn imbalance(task: &Task, imbalance: &Imbalance) -> Vec<Reason> {
    let (heading, variables) = match imbalance {
        Imbalance::Parity(variables) => {
            ("the goal needs an odd change where every action makes an even one, in a sum over", variables)
        }
        Imbalance::Sum(variables) if variables.is_empty() => {
            return vec![Reason::plain(
                "however often each action is used, the changes do not add up to the goal".into(),
            )];
        }
        Imbalance::Sum(variables) => (
            "however often each action is used, the changes do not add up to the goal within the limits of",
            variables,
        ),
    };
    let name = |variable: &StateVariable| match *variable {
        StateVariable::Fact(fact) => Some(Reason::plain(task.facts.get(fact.index())?.clone())),
        StateVariable::Fluent(fluent) => Some(Reason::plain(task.fluents.get(fluent.index())?.name.clone())),
        StateVariable::Dropped(_) => None,
    };
    // The limits of fluents say more than the goals that ask for the changes. A transformation's own variables have no name here.
    let names = variables
        .iter()
        .sorted_by_key(|variable| matches!(variable, StateVariable::Fact(_)))
        .filter_map(name)
        .collect_vec();
    list(heading.into(), names.iter().take(MOST_LISTED).cloned(), names.len())
}

pub fn out_of_range(task: &Task, places: &[(FactId, FluentId)]) -> Vec<Reason> {
    let line = |(place, fuel): &(FactId, FluentId)| {
        Reason::plain(format!(
            "{}: {} lasts for no way there",
            task.facts[place.index()],
            task.fluents[fuel.index()].name
        ))
    };
    list(
        "the goals need one of these, and each is out of range".into(),
        places.iter().map(line),
        places.len(),
    )
}
