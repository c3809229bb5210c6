//! The state of a replay: the true facts and the defined values.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::outcome::{NewValue, Outcome};
use crate::num::Rational;
use crate::pddl::{Dynamics, FixedFacts, GroundAtom, Model};

#[derive(Clone)]
pub struct State {
    pub facts: FxHashSet<GroundAtom>,
    pub values: FxHashMap<GroundAtom, Rational>,
    /// By function: whether the task leaves its values open, to actions or to the solver.
    pub varies: Vec<bool>,
    pub derived: RefCell<Derived>,
    pub fixed: Rc<FixedFacts>,
}

/// The derived facts that were asked for since the state last changed.
#[derive(Clone, Default)]
pub struct Derived {
    pub known: FxHashMap<GroundAtom, bool>,
    /// Those that are being worked out, from the highest stratum down.
    pub tables: Vec<Table>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub stratum: u32,
    pub questions: IndexMap<GroundAtom, Question, FxBuildHasher>,
    /// Positions in `questions`.
    pub pending: Vec<usize>,
    pub current: usize,
}

#[derive(Clone, Default)]
pub struct Question {
    pub holds: bool,
    pub readers: Vec<usize>,
}

impl Table {
    pub fn position_of(&mut self, fact: GroundAtom) -> usize {
        self.questions.get_index_of(&fact).unwrap_or_else(|| {
            self.pending.push(self.questions.len());
            self.questions.insert_full(fact, Question::default()).0
        })
    }

    /// The next fact to try.
    pub fn next(&mut self) -> Option<GroundAtom> {
        self.current = std::iter::from_fn(|| self.pending.pop()).find(|&open| !self.questions[open].holds)?;
        self.questions.get_index(self.current).map(|entry| entry.0.clone())
    }
}

/// What each fact and fluent was before it was first written; enough to list or undo the changes.
#[derive(Clone, Default)]
pub struct Journal {
    pub facts: IndexMap<GroundAtom, bool, FxBuildHasher>,
    pub values: IndexMap<GroundAtom, Option<Rational>, FxBuildHasher>,
}

pub type Changes = (BTreeMap<GroundAtom, bool>, BTreeMap<GroundAtom, Rational>);

impl State {
    pub fn initial(model: &Model, floats: &[(GroundAtom, Rational)]) -> Self {
        let values = model.initial_values.iter().chain(floats).cloned().collect();
        let dynamics = Dynamics::of(model);
        let varies = (0..)
            .zip(&model.functions)
            .map(|(symbol, function)| function.is_float || dynamics.updates(symbol));
        let facts = model.initial_facts.iter().cloned().collect();
        Self { facts, values, varies: varies.collect(), derived: RefCell::default(), fixed: Rc::default() }
    }

    pub fn apply(&mut self, outcome: &Outcome, journal: &mut Journal) {
        self.derived.take();
        for (fact, &value) in &outcome.facts {
            let before = self.set_fact(fact, value);
            journal.facts.entry(fact.clone()).or_insert(before);
        }
        for (fluent, change) in &outcome.values {
            let after = match change {
                NewValue::Set(value) => value.clone(),
                NewValue::Influence(amount) => &self.values[fluent] + amount,
            };
            let before = self.values.insert(fluent.clone(), after);
            journal.values.entry(fluent.clone()).or_insert(before);
        }
    }

    /// Returns the old value.
    fn set_fact(&mut self, fact: &GroundAtom, value: bool) -> bool {
        if value { !self.facts.insert(fact.clone()) } else { self.facts.remove(fact) }
    }

    pub fn undo(&mut self, journal: Journal) {
        self.derived.take();
        for (fact, before) in journal.facts {
            self.set_fact(&fact, before);
        }
        for (fluent, before) in journal.values {
            match before {
                Some(value) => self.values.insert(fluent, value),
                None => self.values.remove(&fluent),
            };
        }
    }

    /// A copy in which the fluents, but not the facts, are as the journal remembers them.
    pub fn with_values_before(&self, journal: &Journal) -> Self {
        let mut copy = self.clone();
        copy.undo(Journal { values: journal.values.clone(), ..Journal::default() });
        copy
    }

    /// All that differs from what the journal remembers, in a form that can be compared.
    pub fn changes(&self, journal: &Journal) -> Changes {
        let facts = self.changed_facts(journal).map(|(fact, value)| (fact.clone(), value));
        let values = self.changed_values(journal).map(|(fluent, value)| (fluent.clone(), value.clone()));
        (facts.collect(), values.collect())
    }

    /// The facts that differ from what the journal remembers, each with its new value.
    pub fn changed_facts<'a>(&'a self, journal: &'a Journal) -> impl Iterator<Item = (&'a GroundAtom, bool)> {
        let changed = journal.facts.iter().filter(|(fact, before)| self.facts.contains(*fact) != **before);
        changed.map(|(fact, before)| (fact, !before))
    }

    /// The fluents that differ from what the journal remembers, each with its new value.
    pub fn changed_values<'a>(
        &'a self,
        journal: &'a Journal,
    ) -> impl Iterator<Item = (&'a GroundAtom, &'a Rational)> {
        let now = journal.values.iter().map(|(fluent, before)| (fluent, before, &self.values[fluent]));
        now.filter(|(_, before, after)| before.as_ref() != Some(after))
            .map(|(fluent, _, after)| (fluent, after))
    }
}
