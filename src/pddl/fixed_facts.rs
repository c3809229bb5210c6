//! An index of the facts that nothing changes. With it a quantifier need not try every object.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::dynamics::Dynamics;
use super::model::{Atom, Model, ObjectId, Slot, Variable};

/// So few objects are tried sooner than they are looked up.
const FEW_OBJECTS: usize = 16;

/// By predicate, position and the object there: positions among the initial facts.
type Index = FxHashMap<(u32, usize, ObjectId), Vec<usize>>;

/// Built when it is first needed.
#[derive(Default)]
pub struct FixedFacts(OnceLock<(Dynamics, Index)>);

impl FixedFacts {
    /// Whether guards can save work on this variable.
    pub fn is_worth_asking(model: &Model, variable: &Variable) -> bool {
        model.range(variable).len() > FEW_OBJECTS
    }

    /// In order, the objects for the first of the `open` slots, but for some under which one of `guards` is false.
    pub fn range<'m>(
        &self,
        model: &'m Model,
        variables: &[Variable],
        open: &[Slot],
        guards: &[&Atom],
        binding: &[ObjectId],
    ) -> Cow<'m, [ObjectId]> {
        let variable = &variables[open[0] as usize];
        if guards.is_empty() || !Self::is_worth_asking(model, variable) {
            return model.range(variable).into();
        }
        let (dynamics, index) = self.0.get_or_init(|| build(model));
        let matches = |guard: &&Atom| {
            let wanted = guard.arguments.iter().position(|term| term.slot() == Some(open[0]))?;
            let known = guard
                .arguments
                .iter()
                .position(|term| term.slot().is_none_or(|slot| !open.contains(&slot)))?;
            let facts = index.get(&(guard.symbol, known, guard.arguments[known].resolve(binding)));
            (!dynamics.changes(guard.symbol)).then(|| (facts.map_or(&[][..], Vec::as_slice), wanted))
        };
        let Some((facts, wanted)) = guards.iter().filter_map(matches).min_by_key(|found| found.0.len())
        else {
            return model.range(variable).into();
        };
        let mut objects: Vec<_> =
            facts.iter().map(|&fact| model.initial_facts[fact].objects[wanted]).collect();
        objects.retain(|&object| model.types[variable.type_id as usize].contains(object));
        objects.sort_unstable();
        objects.dedup();
        objects.into()
    }
}

fn build(model: &Model) -> (Dynamics, Index) {
    let (dynamics, mut index) = (Dynamics::of(model), Index::default());
    for (number, fact) in
        model.initial_facts.iter().enumerate().filter(|entry| !dynamics.changes(entry.1.symbol))
    {
        for (position, &object) in fact.objects.iter().enumerate() {
            index.entry((fact.symbol, position, object)).or_default().push(number);
        }
    }
    (dynamics, index)
}
