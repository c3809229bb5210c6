//! The warnings of `mplan check` about a task that is valid, but probably not what its author meant.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::Grounding;
use crate::input::{Diagnostic, Severity, count};
use crate::pddl::{Assignment, Atom, Effect, GroundAtom, Model, ObjectId, Printer, Schema, Term};
use crate::task::Condition;

/// Warnings of one kind, and names in one warning.
const SHOWN: usize = 5;

fn few(mut warnings: impl ExactSizeIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut shown = warnings.by_ref().take(SHOWN).collect_vec();
    if warnings.len() > 0 {
        let message = format!("and {} of this kind", count(warnings.len(), "more warning"));
        shown.push(Diagnostic::new(Severity::Warning, message));
    }
    shown
}

/// Where the initial state and the effects give a predicate or a function its values.
struct Supply<'m> {
    model: &'m Model,
    added: FxHashSet<u32>,
    assigned: FxHashSet<u32>,
    /// For a predicate and a position, the objects that stand there in `:init`.
    initial_arguments: FxHashSet<(u32, usize, ObjectId)>,
    initial_predicates: FxHashSet<u32>,
}

impl<'m> Supply<'m> {
    fn of(model: &'m Model) -> Self {
        let (mut added, mut assigned) = (FxHashSet::default(), FxHashSet::default());
        for effect in model.schemas.iter().flat_map(Schema::all_effects) {
            match effect {
                Effect::Add(atom) => added.insert(atom.symbol),
                Effect::Update(update) if update.assignment == Assignment::Assign => {
                    assigned.insert(update.fluent.symbol)
                }
                _ => false,
            };
        }
        let facts = || model.initial_facts.iter();
        let arguments =
            facts().flat_map(|fact| (0..).zip(&fact.objects).map(|(at, &object)| (fact.symbol, at, object)));
        let initial_predicates = facts().map(|fact| fact.symbol).collect();
        Self { model, added, assigned, initial_arguments: arguments.collect(), initial_predicates }
    }

    /// The objects that `term` can stand for. Untyped domains narrow a variable down by predicates
    /// that no action adds, so those count as types.
    fn objects(&self, term: Term, schema: Option<&Schema>) -> Vec<ObjectId> {
        let Term::Variable(slot) = term else { return vec![term.resolve(&[])] };
        let variables = schema.map_or(&self.model.goal.variables, |schema| &schema.variables);
        let mut objects = self.model.range(&variables[slot as usize]).to_vec();
        let required = schema.iter().flat_map(|schema| schema.precondition.required_atoms());
        for atom in required.filter(|atom| !self.added.contains(&atom.symbol)) {
            for at in atom.arguments.iter().positions(|&argument| argument == term) {
                objects.retain(|&object| self.initial_arguments.contains(&(atom.symbol, at, object)));
            }
        }
        objects
    }
}

/// Every place that needs the value of a function, with its schema.
fn reads(model: &Model) -> impl Iterator<Item = (&Atom, Option<&Schema>)> {
    let in_schemas = (model.schemas.iter())
        .flat_map(|schema| schema.fluents().into_iter().map(move |atom| (atom, Some(schema))));
    in_schemas.chain(model.final_fluents().map(|atom| (atom, None)))
}

/// Fluents that are read, but that neither `:init` nor an `assign` gives a value. A table over two
/// or more variables, such as road lengths, may be sparse on purpose, and must only not be empty.
pub fn uninitialized_fluents(model: &Model) -> Vec<Diagnostic> {
    let supply = Supply::of(model);
    let initialized: FxHashSet<_> = model.initial_values.iter().map(|entry| &entry.0).collect();
    let has_any: FxHashSet<_> = initialized.iter().map(|fluent| fluent.symbol).collect();
    let mut found = FxHashMap::default();
    for (atom, schema) in reads(model) {
        let function = &model.functions[atom.symbol as usize];
        if function.is_float || supply.assigned.contains(&atom.symbol) || found.contains_key(&atom.symbol) {
            continue;
        }
        let mut variables = atom.arguments.iter().filter(|term| matches!(term, Term::Variable(_)));
        let what = if atom.arguments.len() > 1 && variables.next().is_some() {
            let can_be_read = || atom.arguments.iter().all(|&term| !supply.objects(term, schema).is_empty());
            (!has_any.contains(&atom.symbol) && can_be_read()).then(|| format!("`{}`", function.name))
        } else {
            let tuples =
                atom.arguments.iter().map(|&term| supply.objects(term, schema)).multi_cartesian_product();
            let fluents = tuples.map(|objects| GroundAtom { symbol: atom.symbol, objects: objects.into() });
            let missing = fluents.filter(|fluent| !initialized.contains(fluent)).collect_vec();
            let names = missing.iter().take(SHOWN).map(|fluent| model.fluent_name(fluent)).join(", ");
            match missing.len() {
                0 => None,
                1..=SHOWN => Some(names),
                all => Some(format!("{names} and {} more", all - SHOWN)),
            }
        };
        found.extend(what.map(|what| (atom.symbol, (atom.span, what))));
    }
    few(found.into_values().sorted().map(|(span, what)| {
        let warning =
            model.diagnostic(Severity::Warning, span, format!("read here, but never given a value: {what}"));
        warning
            .with_help("undefined is not 0: what reads it cannot apply or hold; give it a value in `:init`")
    }))
}

/// Actions that no reachable state allows, and goals that none meets.
pub fn unreachable_parts(model: &Model, grounding: &Grounding) -> Vec<Diagnostic> {
    let supply = Supply::of(model);
    let dead =
        model.schemas.iter().zip(&grounding.schema_is_reachable).filter(|entry| !entry.1).collect_vec();
    let mut warnings = few(dead.into_iter().map(|(schema, _)| {
        let message = format!("the action `{}` can never apply in this problem", schema.name);
        let warning = model.diagnostic(Severity::Warning, schema.span, message);
        let is_never_true = |atom: &&Atom| {
            !supply.added.contains(&atom.symbol) && !supply.initial_predicates.contains(&atom.symbol)
        };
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
        let text = Printer::new(model, None, &goal.binding).condition(goal.source);
        model.diagnostic(Severity::Warning, goal.source.span, format!("the goal {text} can never hold"))
    })));
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ground::ground;
    use crate::pddl::parse_text;

    const DOMAIN: &str = "(define (domain post)
      (:predicates (van ?v) (at ?v ?p) (licensed) (sorted))
      (:functions (charge ?v) (miles ?a ?b) (stamps))
      (:action drive :parameters (?v ?a ?b)
        :precondition (and (van ?v) (at ?v ?a) (>= (charge ?v) (miles ?a ?b))) :effect (at ?v ?b))
      (:action buy :effect (assign (stamps) 5))
      (:action sort :precondition (and (licensed) (> (stamps) 0)) :effect (sorted)))";

    fn messages(init: &str) -> Vec<String> {
        let problem = format!(
            "(define (problem p) (:objects red blue hill dale)
               (:init (van red) (van blue) (at red hill) (= (charge red) 9) {init}) (:goal (sorted)))"
        );
        let model = parse_text(DOMAIN, &problem);
        let all = [uninitialized_fluents(&model), unreachable_parts(&model, &ground(&model, false).unwrap())];
        all.concat().into_iter().map(|warning| warning.message).collect()
    }

    #[test]
    fn a_complete_task_has_no_warnings() {
        assert!(messages("(licensed) (= (charge blue) 1) (= (miles hill dale) 2)").is_empty());
    }

    #[test]
    fn each_omission_is_named() {
        let expected = [
            "read here, but never given a value: (charge blue)",
            "read here, but never given a value: `miles`",
            "the action `drive` can never apply in this problem",
            "the action `sort` can never apply in this problem",
            "the goal (sorted) can never hold",
        ];
        assert_eq!(messages(""), expected);
    }
}
