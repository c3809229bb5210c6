//! Actions and goals that grounding shows to be out of reach.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::few;
use crate::ground::Grounding;
use crate::input::{Diagnostic, Severity};
use crate::pddl::{Atom, Dynamics, Model};
use crate::task::Condition;

/// Actions that no reachable state allows, and goals that none meets.
pub fn unreachable_parts(model: &Model, grounding: &Grounding) -> Vec<Diagnostic> {
    let dynamics = Dynamics::of(model);
    let initial_predicates: FxHashSet<_> = model.initial_facts.iter().map(|fact| fact.symbol).collect();
    let dead =
        model.schemas.iter().zip(&grounding.schema_is_reachable).filter(|entry| !entry.1).collect_vec();
    let mut warnings = few(dead.into_iter().map(|(schema, _)| {
        let message = format!("the action `{}` can never apply in this problem", schema.name);
        let warning = model.diagnostic(Severity::Warning, schema.span, message);
        let is_never_true =
            |atom: &&Atom| !dynamics.adds(atom.symbol) && !initial_predicates.contains(&atom.symbol);
        if let Some(parameter) =
            schema.parameters().iter().find(|parameter| model.range(parameter).is_empty())
        {
            warning
                .with_help(format!("no object has type `{}`", model.types[parameter.type_id as usize].name))
        } else if let Some(atom) = schema.precondition.required_atoms().find(is_never_true) {
            warning.with_related("no action adds this, and `:init` lacks it", model.locate(atom.span))
        } else {
            warning
        }
    }));
    let lost = grounding.goals.iter().filter(|goal| goal.condition == Condition::never()).collect_vec();
    warnings.extend(few(lost.into_iter().map(|goal| {
        let text = goal.text(model);
        model.diagnostic(Severity::Warning, goal.source.span, format!("the goal {text} can never hold"))
    })));
    warnings
}
