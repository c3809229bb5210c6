//! Whether actions may share a step, judged by what each reads and writes in the state before it.
//!
//! Under both rules no action flips a fact that another reads, no two give a fact opposite values,
//! and none sets a fluent that another changes. Under `forall`, also none changes a fluent that
//! another reads. Each action then reads the same in every order, and so does the same.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::outcome::Read;
use super::outcome::{NewValue, Outcome};
use super::state::State;
use crate::num::Rational;
use crate::pddl::{GroundAtom, Model};
use crate::semantics::Semantics;

/// The positions of two actions in their step, and what the first does to the second.
pub struct Interference {
    pub writer: usize,
    pub other: usize,
    pub cause: String,
}

pub fn find(
    model: &Model,
    state: &State,
    outcomes: &[Outcome],
    semantics: Semantics,
) -> Option<Interference> {
    let mut fact_writers: FxHashMap<(&GroundAtom, bool), SmallVec<[usize; 2]>> = FxHashMap::default();
    let mut fluent_writers: FxHashMap<&GroundAtom, SmallVec<[usize; 2]>> = FxHashMap::default();
    for (position, outcome) in outcomes.iter().enumerate() {
        for (fact, &value) in &outcome.facts {
            fact_writers.entry((fact, value)).or_default().push(position);
        }
        for (fluent, _) in
            outcome.values.iter().filter(|entry| *entry.1 != NewValue::Influence(Rational::ZERO))
        {
            fluent_writers.entry(fluent).or_default().push(position);
        }
    }
    outcomes.iter().enumerate().find_map(|(other, outcome)| {
        let among = |writers: &[usize]| writers.iter().copied().find(|&writer| writer != other);
        let on_fact = |fact: &GroundAtom, needed: bool, role: &str| {
            let writer = among(fact_writers.get(&(fact, !needed))?)?;
            let verb = if needed { "deletes" } else { "adds" };
            Some(Interference {
                writer,
                other,
                cause: format!("{verb} {}, which the other {role}", model.fact_name(fact)),
            })
        };
        let on_fluent = |fluent: &GroundAtom, role: &str| {
            let writer = among(fluent_writers.get(fluent)?)?;
            let cause = format!("changes {}, which the other {role}", model.fluent_name(fluent));
            Some(Interference { writer, other, cause })
        };
        let on_read = |read: &Read| match read {
            Read::Fact(fact) => on_fact(fact, state.facts.contains(fact), "reads"),
            Read::Fluent(fluent) if semantics == Semantics::Forall => on_fluent(fluent, "reads"),
            _ => None,
        };
        let mut facts = outcome.facts.iter();
        let mut sets = outcome.values.iter().filter(|entry| matches!(entry.1, NewValue::Set(_)));
        (outcome.reads.iter().find_map(on_read))
            .or_else(|| {
                facts.find_map(|(fact, &value)| on_fact(fact, value, if value { "adds" } else { "deletes" }))
            })
            .or_else(|| sets.find_map(|(fluent, _)| on_fluent(fluent, "sets")))
    })
}
