//! Joins for the quantifiers of a schema or of the goal.
//!
//! A binding matters to an `exists` only if the body can be true, to a `forall` only if it can be false,
//! and to a quantified effect only if its `when` can fire. The atoms that this takes are joined.

use super::join::Database;
use super::query::{FEW_TUPLES, LONGEST_BODY, Query, Stage, slots};
use super::symbols::Symbols;
use crate::pddl::{Atom, Condition, ConditionKind, Effect, Slot, Variable};

pub struct Quantifiers<'m> {
    variables: &'m [Variable],
    /// By the first variable of a quantifier; `None` where all tuples are tried.
    joins: Vec<Option<(Query<'m>, Vec<Stage<'m>>)>>,
    /// Some join reads facts that actions add, and so has to wait until all are reached.
    pub waits: bool,
}

impl<'m> Quantifiers<'m> {
    pub fn new(
        variables: &'m [Variable],
        mut conditions: Vec<&'m Condition>,
        effects: impl Iterator<Item = &'m Effect>,
        symbols: &Symbols,
        database: &mut Database,
    ) -> Self {
        let mut all = Self { variables, joins: variables.iter().map(|_| None).collect(), waits: false };

        for effect in effects {
            match effect {
                Effect::When(condition, _) => conditions.push(condition),
                Effect::Forall(slots, body) => all.add(slots, || Effect::guards(body), symbols, database),
                _ => {}
            }
        }
        for part in conditions.into_iter().flat_map(Condition::parts) {
            match &part.kind {
                ConditionKind::Exists(slots, body) => all.add(slots, || body.guards(true), symbols, database),
                ConditionKind::Forall(slots, body) => {
                    all.add(slots, || body.guards(false), symbols, database)
                }
                _ => {}
            }
        }
        all
    }

    fn add(
        &mut self,
        wanted: &[Slot],
        guards: impl FnOnce() -> Vec<&'m Atom>,
        symbols: &Symbols,
        database: &mut Database,
    ) {
        let (variables, (body, filters)) = (self.variables, Default::default());
        let mut query = Query { variables, wanted: wanted.to_vec(), is_nested: true, body, filters };
        let has_many = |query: &Query| query.tuple_count(symbols.model, query.unjoined()) > FEW_TUPLES;
        if !has_many(&query) {
            return;
        }
        let guards =
            guards().into_iter().filter(|atom| slots(&atom.arguments).any(|slot| wanted.contains(&slot)));
        let (growing, settled): (Vec<_>, _) =
            guards.take(LONGEST_BODY).partition(|atom| symbols.dynamics.adds(atom.symbol));
        query.body = settled;
        if has_many(&query) && !growing.is_empty() {
            query.body.extend(growing);
            self.waits = true;
        }
        if !query.body.is_empty() {
            let stages = query.plan(None, symbols, &database.initial_counts);
            database.prepare(&query, &stages, symbols);
            self.joins[wanted[0] as usize] = Some((query, stages));
        }
    }

    pub fn join(&self, slots: &[Slot]) -> Option<&(Query<'m>, Vec<Stage<'m>>)> {
        self.joins[*slots.first()? as usize].as_ref()
    }
}
