//! A conjunction of atoms to be joined, and the order in which to join them.

use itertools::Itertools;
use smallvec::SmallVec;

use super::symbols::Symbols;
use crate::pddl::{Atom, Condition, Model, Slot, Term, Variable};

/// Ordering a join takes time cubic in this; further atoms are checked after grounding.
pub const LONGEST_BODY: usize = 64;
/// So few tuples are tried faster than a join is set up.
pub const FEW_TUPLES: f64 = 100.0;

#[derive(Clone)]
pub struct Query<'m> {
    pub variables: &'m [Variable],
    /// The variables whose objects are asked for. Any others in `body` only have to have some.
    pub wanted: Vec<Slot>,
    /// Whether the variables that are not wanted have their objects already.
    pub is_nested: bool,
    pub body: Vec<&'m Atom>,
    /// Conditions that the binding alone decides, each with the variables that it mentions.
    pub filters: Vec<(&'m Condition, SmallVec<[Slot; 4]>)>,
}

pub enum Scan {
    /// Matches `body[atom]`, whose arguments at the positions `key` are known by now.
    Atom { atom: usize, key: Vec<usize> },
    /// Tries each object of a variable's type, since no atom mentions it.
    Range(Slot),
}

pub struct Stage<'m> {
    pub scan: Scan,
    /// For each argument of the atom, whether it is the first occurrence of its variable.
    pub binds: Vec<bool>,
    pub filters: Vec<&'m Condition>,
}

impl<'m> Query<'m> {
    /// The wanted variables that no atom mentions.
    pub fn unjoined(&self) -> Vec<Slot> {
        let is_joined = |slot: &Slot| self.body.iter().any(|atom| slots(&atom.arguments).contains(slot));
        self.wanted.iter().copied().filter(|slot| !is_joined(slot)).collect()
    }

    pub fn tuple_count(&self, model: &Model, slots: impl IntoIterator<Item = Slot>) -> f64 {
        slots
            .into_iter()
            .map(|slot| model.range(&self.variables[slot as usize]).len().max(1) as f64)
            .product()
    }

    /// The stages of a join that starts at the atom `seed`, if one is given, and then takes the atom
    /// with the fewest expected matches first. `initial_counts` gives the facts of each predicate.
    pub fn plan(&self, seed: Option<usize>, symbols: &Symbols, initial_counts: &[usize]) -> Vec<Stage<'m>> {
        let mut bound = vec![self.is_nested; self.variables.len()];
        for &slot in self.wanted.iter() {
            bound[slot as usize] = false;
        }
        let mut open: Vec<usize> = (0..self.body.len()).collect();
        let mut filters: Vec<_> = self.filters.iter().collect();
        let mut stages = Vec::new();
        loop {
            let matches =
                |&atom: &usize| self.expected_matches(self.body[atom], &bound, symbols, initial_counts);
            let cheapest = || open.iter().copied().min_by(|a, b| matches(a).total_cmp(&matches(b)));
            let (scan, binds) = if let Some(atom) = seed.filter(|_| stages.is_empty()).or_else(cheapest) {
                open.retain(|&other| other != atom);
                let arguments = &self.body[atom].arguments;
                let is_new =
                    |term: &Term, bound: &[bool]| term.slot().is_some_and(|slot| !bound[slot as usize]);
                let key = (0..arguments.len()).filter(|&at| !is_new(&arguments[at], &bound)).collect();
                let binds = arguments.iter().map(|term| match *term {
                    Term::Variable(slot) => !std::mem::replace(&mut bound[slot as usize], true),
                    Term::Object(_) => false,
                });
                (Scan::Atom { atom, key }, binds.collect())
            } else if let Some(&slot) = self.wanted.iter().find(|&&slot| !bound[slot as usize]) {
                bound[slot as usize] = true;
                (Scan::Range(slot), Vec::new())
            } else {
                return stages;
            };
            let ready = filters.extract_if(.., |(_, slots)| slots.iter().all(|&slot| bound[slot as usize]));
            stages.push(Stage { scan, binds, filters: ready.map(|filter| filter.0).collect() });
        }
    }

    fn expected_matches(&self, atom: &Atom, bound: &[bool], symbols: &Symbols, counts: &[usize]) -> f64 {
        let tuples = |among_bound: bool| -> f64 {
            let among = slots(&atom.arguments).filter(|&slot| bound[slot as usize] == among_bound);
            self.tuple_count(symbols.model, among)
        };
        let (known, unknown) = (tuples(true), tuples(false));
        let initial = (counts[atom.symbol as usize] as f64 / known).min(unknown);
        // A predicate that changes ends up somewhere between its initial size and all tuples.
        if symbols.dynamics.changes(atom.symbol) { (initial.max(1.0) * unknown).sqrt() } else { initial }
    }
}

pub fn slots(terms: &[Term]) -> impl Iterator<Item = Slot> + '_ {
    terms.iter().filter_map(|term| term.slot())
}
