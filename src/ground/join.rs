//! Matching one query against the facts reached so far, through hash indexes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::query::{Query, Scan, Stage};
use super::symbols::Symbols;
use crate::input::limits;
use crate::pddl::{Atom, Condition, GroundAtom, ObjectId, Term};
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
    /// The initial facts of each predicate.
    pub initial_counts: Vec<usize>,
}

impl Database {
    /// With the initial facts.
    pub fn new(symbols: &Symbols) -> Self {
        let mut facts = vec![Vec::new(); symbols.model.predicates.len()];
        for (fact, atom) in (0..).map(FactId).zip(&symbols.facts).take(symbols.initial_fact_count) {
            facts[atom.symbol as usize].push(fact);
        }
        let indexes = facts.iter().map(|_| Vec::new()).collect();
        Self { initial_counts: facts.iter().map(Vec::len).collect(), facts, indexes }
    }

    pub fn insert(&mut self, fact: FactId, atom: &GroundAtom) {
        self.facts[atom.symbol as usize].push(fact);
        for index in self.indexes[atom.symbol as usize].iter_mut() {
            index.insert(fact, atom);
        }
    }

    /// Builds the indexes that `stages` look facts up in.
    pub fn prepare(&mut self, query: &Query, stages: &[Stage], symbols: &Symbols) {
        for stage in stages {
            let Scan::Atom { atom, key } = &stage.scan else { continue };
            let predicate = query.body[*atom].symbol as usize;
            if self.indexes[predicate].iter().all(|index| index.positions != *key) {
                let mut index = Index { positions: key.clone(), groups: FxHashMap::default() };
                for &fact in self.facts[predicate].iter() {
                    index.insert(fact, &symbols.facts[fact.index()]);
                }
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

/// Where a join keeps its binding, and has its filters tested.
pub trait Binder<'m> {
    fn symbols(&self) -> &Symbols<'m>;

    fn binding(&mut self) -> &mut [ObjectId];

    /// Whether all filters may hold, and the work of finding out.
    fn passes(&mut self, filters: &[&'m Condition]) -> (bool, u64);
}

/// What a join has found.
#[derive(Default)]
pub struct Matches {
    /// The objects of the wanted variables, one binding after the other.
    pub objects: Vec<ObjectId>,
    pub count: usize,
    /// The join stops short once this passes [`limits::JOINED_TUPLES`], or `count` the limit on actions.
    pub tuples_tried: u64,
}

impl Matches {
    pub fn bindings(&self) -> impl Iterator<Item = &[ObjectId]> {
        let width = self.objects.len() / self.count.max(1);
        (0..self.count).map(move |number| &self.objects[number * width..][..width])
    }

    pub fn is_cut_short(&self) -> bool {
        self.count > limits::GROUND_ACTIONS || self.tuples_tried > limits::JOINED_TUPLES
    }
}

/// One run of a join.
pub struct Join<'a, 'm, B> {
    pub database: &'a Database,
    pub query: &'a Query<'m>,
    pub binder: &'a mut B,
    /// A new fact and the atom that must match it. No earlier atom may match it too, so that each
    /// binding is found once.
    pub seed: Option<(usize, FactId)>,
    pub matches: &'a mut Matches,
}

impl<'m, B: Binder<'m>> Join<'_, 'm, B> {
    pub fn run(&mut self, stages: &[Stage<'m>]) {
        let Some((stage, rest)) = stages.split_first() else {
            let binding = self.binder.binding();
            self.matches.objects.extend(self.query.wanted.iter().map(|&slot| binding[slot as usize]));
            self.matches.count += 1;
            return;
        };
        if self.matches.is_cut_short() {
            return;
        }
        match (&stage.scan, self.seed) {
            (&Scan::Range(slot), _) => {
                let model = self.binder.symbols().model;
                for &object in model.range(&self.query.variables[slot as usize]) {
                    self.binder.binding()[slot as usize] = object;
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
                for &fact in self.database.candidates(self.query.body[atom], key, self.binder.binding()) {
                    if Some(fact) != barred && self.unify(atom, fact, stage) {
                        self.filter_and_run(stage, rest);
                    }
                }
            }
        }
    }

    fn filter_and_run(&mut self, stage: &Stage<'m>, rest: &[Stage<'m>]) {
        /// The interrupt is looked at whenever the count of tuples passes a multiple of `1 << STRIDE`.
        const STRIDE: u32 = 14;
        let (passes, work) =
            if stage.filters.is_empty() { (true, 0) } else { self.binder.passes(&stage.filters) };
        let before = self.matches.tuples_tried;
        self.matches.tuples_tried += 1 + work;
        if before >> STRIDE != self.matches.tuples_tried >> STRIDE
            && self.binder.symbols().interrupt.check().is_err()
        {
            self.matches.tuples_tried += limits::JOINED_TUPLES;
        }
        if passes {
            self.run(rest);
        }
    }

    fn unify(&mut self, atom: usize, fact: FactId, stage: &Stage) -> bool {
        let mut arguments = self.query.body[atom].arguments.iter().zip(&stage.binds).enumerate();
        arguments.all(|(position, (&term, &binds))| {
            let symbols = self.binder.symbols();
            let (model, object) = (symbols.model, symbols.facts[fact.index()].objects[position]);
            match term {
                Term::Variable(slot) if binds => {
                    self.binder.binding()[slot as usize] = object;
                    model.types[self.query.variables[slot as usize].type_id as usize].contains(object)
                }
                _ => term.resolve(self.binder.binding()) == object,
            }
        })
    }
}
