//! What the effects of a domain can do to each predicate and function, whether or not they ever fire.

use super::model::{Assignment, Effect, Model, Schema};

pub struct Dynamics {
    /// By predicate.
    changed: Vec<bool>,
    added: Vec<bool>,
    added_by_starting: Vec<bool>,
    /// By function.
    updated: Vec<bool>,
    assigned: Vec<bool>,
}

impl Dynamics {
    pub fn of(model: &Model) -> Self {
        let (mut changed, mut updated) =
            (vec![false; model.predicates.len()], vec![false; model.functions.len()]);
        let (mut added, mut assigned) = (changed.clone(), updated.clone());
        let mut added_by_starting = changed.clone();
        let starts = model.schemas.iter().filter(|schema| schema.durative.is_some()).chain(&model.rules);
        for effect in starts.flat_map(|schema| Effect::nested(&schema.effects)) {
            if let Effect::Add(atom) = effect {
                added_by_starting[atom.symbol as usize] = true;
            }
        }
        for effect in model.all_schemas().flat_map(Schema::all_effects) {
            match effect {
                Effect::Add(atom) | Effect::Delete(atom) => {
                    changed[atom.symbol as usize] = true;
                    added[atom.symbol as usize] |= matches!(effect, Effect::Add(_));
                }
                Effect::Update(update) => {
                    updated[update.fluent.symbol as usize] = true;
                    assigned[update.fluent.symbol as usize] |= update.assignment == Assignment::Assign;
                }
                Effect::When(..) | Effect::Forall(..) => {}
            }
        }
        Self { changed, added, added_by_starting, updated, assigned }
    }

    /// Whether some effect adds or deletes a fact of the predicate.
    pub fn changes(&self, predicate: u32) -> bool {
        self.changed[predicate as usize]
    }

    pub fn adds(&self, predicate: u32) -> bool {
        self.added[predicate as usize]
    }

    /// Whether a fact of the predicate can become true through the start of a durative action.
    pub fn adds_by_starting(&self, predicate: u32) -> bool {
        self.added_by_starting[predicate as usize]
    }

    pub fn updates(&self, function: u32) -> bool {
        self.updated[function as usize]
    }

    /// Only an `assign` can give an undefined fluent a value.
    pub fn assigns(&self, function: u32) -> bool {
        self.assigned[function as usize]
    }
}
