//! Finds the actions whose positive preconditions are reachable, by semi-naive Datalog evaluation.
//!
//! Facts enter the database one at a time. A rule sleeps until its atoms without variables have
//! entered, is then joined once in full, and from then on is joined only around each new fact.
//!
//! An action is instantiated as soon as it is found, unless a quantifier in it is joined with facts that
//! may still come. Then further rules find what it adds, and it is instantiated last.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::join::{Database, Join, Matches};
use super::quantifiers::Quantifiers;
use super::query::Stage;
use super::request::Refusal;
use super::rule::{Head, Rule};
use super::symbols::Symbols;
use crate::input::limits;
use crate::pddl::{Atom, ObjectId};
use crate::task::{Action, FactId};

/// The actions, rules and events in the order in which they are reached, and the facts.
pub fn explore(symbols: &mut Symbols) -> Result<(Vec<Action>, Database), Refusal> {
    let mut exploration = Exploration::new(symbols);
    for rule in 0..exploration.rules.len() {
        exploration.wake_if_ready(rule)?;
    }
    while let Some(fact) = exploration.queue.pop_front() {
        exploration.enter(fact)?;
    }
    for (schema, matches) in (0..).zip(std::mem::take(&mut exploration.postponed)) {
        exploration.instantiate(schema, &matches)?;
    }
    Ok((exploration.actions, exploration.database))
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
    /// By schema.
    quantifiers: Vec<Quantifiers<'m>>,
    postponed: Vec<Matches>,
    /// The schemas and objects that rules which may repeat have found.
    seen: FxHashSet<(u32, SmallVec<[ObjectId; 6]>)>,
    /// By rule: how many of its atoms without variables have yet to enter.
    missing: Vec<usize>,
    sleepers: FxHashMap<FactId, SmallVec<[u32; 4]>>,
    /// By predicate.
    triggers: Vec<Vec<Trigger<'m>>>,
    database: Database,
    /// By fact: whether it has entered or waits in the queue.
    reached: Vec<bool>,
    queue: VecDeque<FactId>,
    actions: Vec<Action>,
    matches: Matches,
    size: usize,
}

impl<'s, 'm> Exploration<'s, 'm> {
    fn new(symbols: &'s mut Symbols<'m>) -> Self {
        let model = symbols.model;
        let mut database = Database::new(symbols);
        let quantifiers: Vec<_> = (model.all_schemas())
            .map(|schema| {
                Quantifiers::new(
                    &schema.variables,
                    schema.phases().map(|phase| phase.0).collect(),
                    schema.all_effects(),
                    symbols,
                    &mut database,
                )
            })
            .collect();
        let rules: Vec<_> = (0..)
            .zip(&quantifiers)
            .flat_map(|(schema, own)| Rule::all_of(schema, own.waits, symbols))
            .collect();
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
            quantifiers,
            postponed: model.all_schemas().map(|_| Matches::default()).collect(),
            seen: FxHashSet::default(),
            database,
            queue: VecDeque::new(),
            actions: Vec::new(),
            matches: Matches::default(),
            size: 0,
        }
    }

    fn enter(&mut self, fact: FactId) -> Result<(), Refusal> {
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

    fn wake_if_ready(&mut self, index: usize) -> Result<(), Refusal> {
        if self.missing[index] > 0 {
            return Ok(());
        }
        let query = &self.rules[index].query;
        for (atom, lifted) in query.body.iter().enumerate() {
            if self.symbols.dynamics.changes(lifted.symbol) {
                let stages = query.plan(Some(atom), self.symbols, &self.database.initial_counts);
                self.database.prepare(query, &stages[1..], self.symbols);
                self.triggers[lifted.symbol as usize].push(Trigger { rule: index, atom, stages });
            }
        }
        let stages = query.plan(None, self.symbols, &self.database.initial_counts);
        self.database.prepare(query, &stages, self.symbols);
        self.join(index, &stages, None)
    }

    fn too_large(&self, schema: u32, what: &str, limit: u64) -> Refusal {
        Refusal::too_large(self.symbols, self.symbols.model.schema(schema).span, what, limit)
    }

    /// Takes the rule's head under each binding of the join.
    fn join(
        &mut self,
        index: usize,
        stages: &[Stage<'m>],
        seed: Option<(usize, FactId)>,
    ) -> Result<(), Refusal> {
        let (mut matches, rule) = (std::mem::take(&mut self.matches), &self.rules[index]);
        let (schema, query, database) = (rule.schema, &rule.query, &self.database);
        let quantifiers = &self.quantifiers[schema as usize];
        let binder = &mut Instantiator::new(self.symbols, query.variables).joining(quantifiers, database);
        Join { database, query, binder, seed, matches: &mut matches }.run(stages);
        if matches.tuples_tried > limits::JOINED_TUPLES {
            return Err(self.too_large(schema, "tuples in joins", limits::JOINED_TUPLES));
        }
        let postponed = &mut self.postponed[schema as usize];
        if self.actions.len() + postponed.count + matches.count > limits::GROUND_ACTIONS {
            return Err(self.too_large(schema, "actions", limits::GROUND_ACTIONS as u64));
        }
        if rule.may_repeat && matches!(rule.head, Head::Action) {
            let new: Vec<_> =
                matches.bindings().filter(|&objects| self.seen.insert((schema, objects.into()))).collect();
            (matches.count, matches.objects) = (new.len(), new.concat());
        }
        match &rule.head {
            _ if matches.count == 0 => {}
            Head::Facts(adds) => self.add_facts(index, &adds.clone(), &matches),
            Head::Action if quantifiers.waits => {
                postponed.objects.extend(&matches.objects);
                postponed.count += matches.count;
            }
            Head::Action => self.instantiate(schema, &matches)?,
        }
        matches.objects.clear();
        self.matches = Matches { count: 0, ..matches };
        Ok(())
    }

    fn add_facts(&mut self, rule: usize, adds: &[&Atom], matches: &Matches) {
        let mut binding = vec![0; self.rules[rule].query.variables.len()];
        for objects in matches.bindings() {
            let wanted = self.rules[rule].query.wanted.iter().zip(objects);
            for (&slot, &object) in wanted {
                binding[slot as usize] = object;
            }
            for atom in adds {
                let fact = self.symbols.fact(atom.ground(&binding));
                self.reached.resize(self.symbols.facts.len(), false);
                if !std::mem::replace(&mut self.reached[fact.index()], true) {
                    self.queue.push_back(fact);
                }
            }
        }
    }

    /// Makes the schema's action for each binding, and queues what those add.
    fn instantiate(&mut self, schema: u32, matches: &Matches) -> Result<(), Refusal> {
        self.symbols.interrupt.check()?;
        let (variables, first_new) = (&self.symbols.model.schema(schema).variables, self.actions.len());
        let mut instantiator = Instantiator::new(self.symbols, variables)
            .joining(&self.quantifiers[schema as usize], &self.database);
        instantiator.size = self.size;
        for objects in matches.bindings() {
            self.actions.extend(instantiator.action(schema, objects));
            if !instantiator.goes_on() {
                return Err(self.too_large(schema, "atoms and terms", limits::GROUND_SIZE as u64));
            }
        }
        self.size = instantiator.size;
        self.reached.resize(self.symbols.facts.len(), false);
        let effects =
            self.actions[first_new..].iter().flat_map(Action::phases).flat_map(|action| &action.effects);
        for literal in effects.flat_map(|effect| &effect.facts).filter(|literal| literal.is_positive()) {
            if !std::mem::replace(&mut self.reached[literal.fact().index()], true) {
                self.queue.push_back(literal.fact());
            }
        }
        Ok(())
    }
}
