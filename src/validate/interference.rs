//! Whether actions may share a step, judged by what each reads and writes in the state before it.
//!
//! Under both rules no action flips a fact that another reads, no two give a fact opposite values,
//! and none sets a fluent that another changes. Under `forall`, also none changes a fluent that
//! another reads. Each action then reads the same in every order, and so does the same.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::outcome::{NewValue, Outcome, Read};
use super::state::State;
use crate::pddl::{GroundAtom, Mention, Model};
use crate::semantics::Semantics;

/// The position of an action in its step, and what it does to another.
pub struct Interference {
    pub writer: usize,
    pub cause: String,
}

/// Which actions of a step write what.
pub struct Writers<'a> {
    state: &'a State,
    semantics: Semantics,
    of_facts: FxHashMap<(GroundAtom, bool), SmallVec<[usize; 2]>>,
    of_fluents: FxHashMap<&'a GroundAtom, SmallVec<[usize; 2]>>,
}

fn other_than(position: usize, writers: &[usize]) -> Option<usize> {
    writers.iter().copied().find(|&writer| writer != position)
}

impl<'a> Writers<'a> {
    pub fn new(state: &'a State, outcomes: &'a [Outcome], semantics: Semantics) -> Self {
        let mut all =
            Self { state, semantics, of_facts: FxHashMap::default(), of_fluents: FxHashMap::default() };
        for (position, outcome) in outcomes.iter().enumerate() {
            for (fact, &value) in &outcome.facts {
                all.of_facts.entry((fact.clone(), value)).or_default().push(position);
            }
            for fluent in outcome.changed_fluents() {
                all.of_fluents.entry(fluent).or_default().push(position);
            }
        }
        all
    }

    fn opposing(&self, position: usize, fact: &GroundAtom, value: bool) -> Option<usize> {
        other_than(position, self.of_facts.get(&(fact.clone(), !value))?)
    }

    fn changing(&self, position: usize, fluent: &GroundAtom) -> Option<usize> {
        other_than(position, self.of_fluents.get(fluent)?)
    }

    /// Another action that disturbs a read of the one at `position`.
    pub fn disturbing(&self, position: usize, read: &Read) -> Option<usize> {
        match read {
            Read::Fact(fact) => self.opposing(position, fact, self.state.facts.contains(fact)),
            Read::Fluent(fluent) if self.semantics == Semantics::Forall => self.changing(position, fluent),
            _ => None,
        }
    }

    /// Another action that writes what the one at `position` reads by way of a derived fact.
    pub fn undermining(&self, model: &Model, position: usize, mention: &Mention) -> Option<Interference> {
        let (writer, name) = match mention {
            Mention::Fact(fact) => (
                [true, false].into_iter().find_map(|value| self.opposing(position, fact, value))?,
                model.fact_name(fact),
            ),
            Mention::Fluent(fluent) => {
                (self.disturbing(position, &Read::Fluent(fluent.clone()))?, model.fluent_name(fluent))
            }
        };
        Some(Interference {
            writer,
            cause: format!("changes {name}, on which a derived fact of the other depends"),
        })
    }

    /// What keeps the action at `position`, with this outcome, from sharing the step.
    pub fn against(&self, model: &Model, position: usize, outcome: &Outcome) -> Option<Interference> {
        let verb = |value: bool| if value { "adds" } else { "deletes" };
        let on_fact = |writer, fact: &GroundAtom, value: bool, role: &str| Interference {
            writer,
            cause: format!("{} {}, which the other {role}", verb(!value), model.fact_name(fact)),
        };
        let on_fluent = |writer, fluent: &GroundAtom, role: &str| Interference {
            writer,
            cause: format!("changes {}, which the other {role}", model.fluent_name(fluent)),
        };
        let on_read = |read: &Read| match (self.disturbing(position, read)?, read) {
            (writer, Read::Fact(fact)) => {
                Some(on_fact(writer, fact, self.state.facts.contains(fact), "reads"))
            }
            (writer, Read::Fluent(fluent)) => Some(on_fluent(writer, fluent, "reads")),
            (_, Read::Parameter(_) | Read::Duration) => None,
        };
        let on_write =
            |(fact, &value)| Some(on_fact(self.opposing(position, fact, value)?, fact, value, verb(value)));
        let mut sets = outcome.values.iter().filter(|entry| matches!(entry.1, NewValue::Set(_)));
        (outcome.reads.iter().find_map(on_read)).or_else(|| outcome.facts.iter().find_map(on_write)).or_else(
            || sets.find_map(|(fluent, _)| Some(on_fluent(self.changing(position, fluent)?, fluent, "sets"))),
        )
    }
}
