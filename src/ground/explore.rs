//! Finds the actions whose positive preconditions are reachable, by semi-naive Datalog evaluation.
//!
//! Facts enter the database one at a time. A rule sleeps until its atoms without variables have
//! entered, is then joined once in full, and from then on is joined only around each new fact.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::join::{Database, Join};
use super::rule::{Rule, Stage};
use super::symbols::Symbols;
use crate::input::{Diagnostic, Severity, Span, limits};
use crate::pddl::{Model, ObjectId};
use crate::task::{Action, FactId};

/// The actions in the order in which they are reached.
pub fn explore(symbols: &mut Symbols) -> Result<Vec<Action>, Diagnostic> {
    let mut exploration = Exploration::new(symbols);
    for rule in 0..exploration.rules.len() {
        exploration.wake_if_ready(rule)?;
    }
    while let Some(fact) = exploration.queue.pop_front() {
        exploration.enter(fact)?;
    }
    Ok(exploration.actions)
}

pub fn too_large(model: &Model, span: Span, what: &str, limit: u64) -> Diagnostic {
    let message = format!("the task is too large to ground: it needs more than {limit} {what}");
    (model.diagnostic(Severity::Unsupported, span, message))
        .with_help("use fewer parameters or quantified variables here, or narrower types")
}

/// An atom of an awake rule that new facts may match, with the join that starts from it.
struct Trigger<'m> {
    rule: usize,
    atom: usize,
    stages: Vec<Stage<'m>>,
}

struct Exploration<'s, 'm> {
    symbols: &'s mut Symbols<'m>,
    rules: Vec<Rule<'m>>,
    /// By rule: how many of its atoms without variables have yet to enter.
    missing: Vec<usize>,
    sleepers: FxHashMap<FactId, SmallVec<[u32; 4]>>,
    /// By predicate.
    triggers: Vec<Vec<Trigger<'m>>>,
    database: Database,
    initial_counts: Vec<usize>,
    /// By fact: whether it has entered or waits in the queue.
    reached: Vec<bool>,
    queue: VecDeque<FactId>,
    actions: Vec<Action>,
    bindings: Vec<ObjectId>,
    size: usize,
    tuples_tried: u64,
}

impl<'s, 'm> Exploration<'s, 'm> {
    fn new(symbols: &'s mut Symbols<'m>) -> Self {
        let model = symbols.model;
        let mut database = Database::new(model.predicates.len());
        for (index, atom) in symbols.facts.iter().enumerate() {
            database.insert(FactId(index as u32), atom);
        }
        let rules: Vec<_> = model.schemas.iter().map(|schema| Rule::new(schema, symbols)).collect();
        let mut missing = vec![0; rules.len()];
        let mut sleepers: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate() {
            for atom in &rule.ground_atoms {
                let ground = atom.ground(&[]);
                // A static fact is true if it is in the table, so a false one must stay out of it.
                if !symbols.dynamics.changes(atom.symbol) {
                    missing[index] += usize::from(!symbols.facts.contains(&ground));
                    continue;
                }
                let fact = symbols.fact(ground);
                if !symbols.holds_initially(fact) {
                    missing[index] += 1;
                    sleepers.entry(fact).or_default().push(index as u32);
                }
            }
        }
        Self {
            reached: vec![true; symbols.initial_fact_count],
            symbols,
            rules,
            missing,
            sleepers,
            triggers: model.predicates.iter().map(|_| Vec::new()).collect(),
            initial_counts: database.counts(),
            database,
            queue: VecDeque::new(),
            actions: Vec::new(),
            bindings: Vec::new(),
            size: 0,
            tuples_tried: 0,
        }
    }

    fn enter(&mut self, fact: FactId) -> Result<(), Diagnostic> {
        let atom = &self.symbols.facts[fact.index()];
        let predicate = atom.symbol as usize;
        // No rule mentions the facts that say that a fluent is defined.
        let Some(triggers) = self.triggers.get_mut(predicate).map(std::mem::take) else { return Ok(()) };
        self.database.insert(fact, atom);
        for trigger in &triggers {
            self.join(trigger.rule, &trigger.stages, Some((trigger.atom, fact)))?;
        }
        self.triggers[predicate] = triggers;
        for rule in self.sleepers.remove(&fact).unwrap_or_default() {
            self.missing[rule as usize] -= 1;
            self.wake_if_ready(rule as usize)?;
        }
        Ok(())
    }

    fn wake_if_ready(&mut self, index: usize) -> Result<(), Diagnostic> {
        if self.missing[index] > 0 {
            return Ok(());
        }
        let rule = &self.rules[index];
        for (atom, lifted) in rule.body.iter().enumerate() {
            if self.symbols.dynamics.changes(lifted.symbol) {
                let stages = rule.plan(Some(atom), self.symbols, &self.initial_counts);
                self.database.prepare(rule, &stages[1..], self.symbols);
                self.triggers[lifted.symbol as usize].push(Trigger { rule: index, atom, stages });
            }
        }
        let stages = rule.plan(None, self.symbols, &self.initial_counts);
        self.database.prepare(rule, &stages, self.symbols);
        self.join(index, &stages, None)
    }

    /// Instantiates the rule's action under each binding of the join, and queues what those add.
    fn join(
        &mut self,
        index: usize,
        stages: &[Stage],
        seed: Option<(usize, FactId)>,
    ) -> Result<(), Diagnostic> {
        let (model, rule) = (self.symbols.model, &self.rules[index]);
        let exceeds = |what, limit| Err(too_large(model, rule.schema.span, what, limit));
        let mut instantiator = Instantiator::new(self.symbols, &rule.schema.variables);
        self.bindings.clear();
        let mut join = Join {
            database: &self.database,
            rule,
            instantiator: &mut instantiator,
            seed,
            found: &mut self.bindings,
            found_count: 0,
            tuples_tried: &mut self.tuples_tried,
        };
        join.run(stages);
        let (found, arity, first_new) = (join.found_count, rule.schema.arity, self.actions.len());
        if self.tuples_tried > limits::JOINED_TUPLES {
            return exceeds("tuples in joins", limits::JOINED_TUPLES);
        }
        if first_new + found > limits::GROUND_ACTIONS {
            return exceeds("actions", limits::GROUND_ACTIONS as u64);
        }
        instantiator.size = self.size;
        for number in 0..found {
            self.actions.extend(instantiator.action(index as u32, &self.bindings[number * arity..][..arity]));
            if instantiator.size > limits::GROUND_SIZE {
                return exceeds("atoms and terms", limits::GROUND_SIZE as u64);
            }
        }
        self.size = instantiator.size;
        self.reached.resize(self.symbols.facts.len(), false);
        let effects = self.actions[first_new..].iter().flat_map(|action| &action.effects);
        for literal in effects.flat_map(|effect| &effect.facts).filter(|literal| literal.is_positive()) {
            if !std::mem::replace(&mut self.reached[literal.fact().index()], true) {
                self.queue.push_back(literal.fact());
            }
        }
        Ok(())
    }
}
