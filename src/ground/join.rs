//! Matching one rule against the facts reached so far, through hash indexes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::rule::{Rule, Scan, Stage};
use super::symbols::Symbols;
use crate::input::limits;
use crate::pddl::{Atom, GroundAtom, ObjectId, Term};
use crate::task::FactId;

type Key = SmallVec<[ObjectId; 4]>;

/// The facts of one predicate, grouped by their arguments at `positions`.
struct Index {
    positions: Vec<usize>,
    groups: FxHashMap<Key, SmallVec<[FactId; 4]>>,
}

impl Index {
    fn insert(&mut self, fact: FactId, atom: &GroundAtom) {
        let key = self.positions.iter().map(|&position| atom.objects[position]).collect();
        self.groups.entry(key).or_default().push(fact);
    }
}

/// The reached facts that joins may use.
pub struct Database {
    facts: Vec<Vec<FactId>>,
    indexes: Vec<Vec<Index>>,
}

impl Database {
    pub fn new(predicates: usize) -> Self {
        Self { facts: vec![Vec::new(); predicates], indexes: (0..predicates).map(|_| Vec::new()).collect() }
    }

    pub fn insert(&mut self, fact: FactId, atom: &GroundAtom) {
        self.facts[atom.symbol as usize].push(fact);
        self.indexes[atom.symbol as usize].iter_mut().for_each(|index| index.insert(fact, atom));
    }

    pub fn counts(&self) -> Vec<usize> {
        self.facts.iter().map(Vec::len).collect()
    }

    /// Builds the indexes that `stages` look facts up in.
    pub fn prepare(&mut self, rule: &Rule, stages: &[Stage], symbols: &Symbols) {
        for stage in stages {
            let Scan::Atom { atom, key } = &stage.scan else { continue };
            let predicate = rule.body[*atom].symbol as usize;
            if self.indexes[predicate].iter().all(|index| index.positions != *key) {
                let mut index = Index { positions: key.clone(), groups: FxHashMap::default() };
                self.facts[predicate]
                    .iter()
                    .for_each(|&fact| index.insert(fact, &symbols.facts[fact.index()]));
                self.indexes[predicate].push(index);
            }
        }
    }

    fn candidates(&self, atom: &Atom, positions: &[usize], binding: &[ObjectId]) -> &[FactId] {
        let key: Key = positions.iter().map(|&position| atom.arguments[position].resolve(binding)).collect();
        let index =
            self.indexes[atom.symbol as usize].iter().find(|index| index.positions.iter().eq(positions));
        index.expect("the join was prepared").groups.get(&key).map_or(&[], |facts| facts)
    }
}

/// One run of a join.
pub struct Join<'a, 's, 'm> {
    pub database: &'a Database,
    pub rule: &'a Rule<'m>,
    pub instantiator: &'a mut Instantiator<'s, 'm>,
    /// A new fact and the atom that must match it. No earlier atom may match it too, so that each
    /// binding is found once.
    pub seed: Option<(usize, FactId)>,
    /// The bindings of the parameters, one after the other.
    pub found: &'a mut Vec<ObjectId>,
    pub found_count: usize,
    pub tuples_tried: &'a mut u64,
}

impl Join<'_, '_, '_> {
    pub fn run(&mut self, stages: &[Stage]) {
        let Some((stage, rest)) = stages.split_first() else {
            self.found.extend_from_slice(&self.instantiator.binding[..self.rule.schema.arity]);
            self.found_count += 1;
            return;
        };
        if self.found_count > limits::GROUND_ACTIONS || *self.tuples_tried > limits::JOINED_TUPLES {
            return;
        }
        match (&stage.scan, self.seed) {
            (&Scan::Range(slot), _) => {
                let model = self.instantiator.symbols().model;
                for &object in model.range(&self.rule.schema.variables[slot as usize]) {
                    self.instantiator.binding[slot as usize] = object;
                    self.filter_and_run(stage, rest);
                }
            }
            (&Scan::Atom { atom, .. }, Some((seeded, fact))) if seeded == atom => {
                if self.unify(atom, fact, stage) {
                    self.filter_and_run(stage, rest);
                }
            }
            (&Scan::Atom { atom, ref key }, seed) => {
                let barred = seed.filter(|&(seeded, _)| atom < seeded).map(|(_, fact)| fact);
                for &fact in self.database.candidates(self.rule.body[atom], key, &self.instantiator.binding) {
                    if Some(fact) != barred && self.unify(atom, fact, stage) {
                        self.filter_and_run(stage, rest);
                    }
                }
            }
        }
    }

    fn filter_and_run(&mut self, stage: &Stage, rest: &[Stage]) {
        let passes = stage.filters.iter().all(|filter| self.instantiator.condition(filter, true).is_some());
        if self.instantiator.size > limits::GROUND_SIZE {
            *self.tuples_tried = limits::JOINED_TUPLES;
        }
        *self.tuples_tried += 1 + std::mem::take(&mut self.instantiator.size) as u64;
        if passes {
            self.run(rest);
        }
    }

    fn unify(&mut self, atom: usize, fact: FactId, stage: &Stage) -> bool {
        self.rule.body[atom].arguments.iter().zip(&stage.binds).enumerate().all(
            |(position, (&term, &binds))| {
                let symbols = self.instantiator.symbols();
                let (model, object) = (symbols.model, symbols.facts[fact.index()].objects[position]);
                match term {
                    Term::Variable(slot) if binds => {
                        self.instantiator.binding[slot as usize] = object;
                        model.types[self.rule.schema.variables[slot as usize].type_id as usize]
                            .contains(object)
                    }
                    _ => term.resolve(&self.instantiator.binding) == object,
                }
            },
        )
    }
}
