//! A goal whose achievers never apply, though each of their conditions can hold on its own.

use itertools::Itertools;

use super::reason::Reason;
use crate::ground::Grounding;
use crate::pddl::Model;
use crate::task::{ActionId, Condition, FactLit, Invariants};

/// Follows such achievers back from a goal to two conditions that exclude each other.
pub fn only_achiever(model: &Model, grounding: &Grounding, invariants: &Invariants) -> Vec<Reason> {
    const MOST_LINKS: usize = 5;
    let (task, mut reasons) = (&grounding.task, Vec::new());
    let is_lost =
        |literal: &FactLit| !invariants.admits(&Condition { facts: vec![*literal], ..Default::default() });
    let mut lost = task.goal.facts.iter().copied().find(is_lost);
    while let Some(literal) = lost.take().filter(|_| reasons.len() < MOST_LINKS) {
        let achieves = |&action: &ActionId| {
            task.action(action).effects.iter().any(|effect| effect.facts.contains(&literal))
        };
        let Some(id) = task.action_ids().filter(achieves).find(|&action| !invariants.may_apply(action))
        else {
            break;
        };
        let needs = &task.action(id).precondition.facts;
        lost = needs.iter().copied().find(is_lost);
        let clash =
            needs.iter().array_combinations().find(|[one, other]| invariants.excludes(**one, **other));
        let lack = match (lost, clash) {
            (Some(lost), _) => task.literal_name(lost),
            (_, Some([one, other])) => {
                format!("(and {} {})", task.literal_name(*one), task.literal_name(*other))
            }
            _ => break,
        };
        let (verb, fact) =
            (if literal.is_positive() { "add" } else { "delete" }, &task.facts[literal.fact().index()]);
        let line = format!("{} would {verb} {fact}, but needs {lack}", task.action_name(id));
        reasons.push(Reason::at(model, model.schemas[task.action(id).schema as usize].span, line));
    }
    if lost.is_none() && !reasons.is_empty() {
        reasons.push(Reason::plain("that holds in no state that the actions can lead to".into()));
    }
    reasons
}
