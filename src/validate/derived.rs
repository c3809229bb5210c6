//! Derived facts, worked out on demand.
//!
//! A question opens a table for its stratum. Each fact that the rules ask for enters it as false, and is tried
//! again whenever one that it has read turns true. What is left at the end is the least fixpoint.

use super::evaluate::Evaluator;
use super::state::{Question, Table};
use crate::pddl::{GroundAtom, Origin};

impl Evaluator<'_> {
    pub fn stratum(&self, fact: &GroundAtom) -> Option<u32> {
        if let Origin::Derived { stratum } = self.model.origin(fact.symbol) { Some(stratum) } else { None }
    }

    pub fn derives(&self, fact: GroundAtom, stratum: u32) -> bool {
        let mut derived = self.state.derived.borrow_mut();
        if let Some(&known) = derived.known.get(&fact) {
            return known;
        }
        if let Some(table) = derived.tables.last_mut().filter(|table| table.stratum == stratum) {
            let (position, reader) = (table.position_of(fact), table.current);
            table.questions[position].readers.push(reader);
            return table.questions[position].holds;
        }
        let mut table = Table { stratum, ..Table::default() };
        table.position_of(fact.clone());
        derived.tables.push(table);
        drop(derived);
        while let Some(open) = self.with_table(Table::next) {
            if self.follows_from_a_rule(&open) {
                self.with_table(|table| {
                    let Question { holds, readers } = &mut table.questions[table.current];
                    *holds = true;
                    table.pending.append(readers);
                });
            }
        }
        let mut derived = self.state.derived.borrow_mut();
        let questions = derived.tables.pop().unwrap_or_default().questions;
        derived.known.extend(questions.into_iter().map(|(fact, question)| (fact, question.holds)));
        derived.known[&fact]
    }

    fn with_table<T>(&self, work: impl FnOnce(&mut Table) -> T) -> T {
        work(self.state.derived.borrow_mut().tables.last_mut().expect("a question is open"))
    }

    fn follows_from_a_rule(&self, fact: &GroundAtom) -> bool {
        let model = self.model;
        model.rules.iter().filter(|rule| rule.head().symbol == fact.symbol).any(|rule| {
            let mut arguments = rule.parameters().iter().zip(&fact.objects);
            let mut evaluator = Evaluator::new(model, self.state, None);
            (evaluator.schema, evaluator.binding) = (Some(rule), fact.objects.as_slice().into());
            evaluator.binding.resize(rule.variables.len(), 0);
            arguments.all(|(variable, &object)| model.types[variable.type_id as usize].contains(object))
                && evaluator.truth(&rule.precondition) == Some(true)
        })
    }
}
