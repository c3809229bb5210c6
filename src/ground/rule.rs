//! A schema's precondition as a Datalog rule, and the order in which to join its body.
//!
//! The body is the positive atoms among the top-level conjuncts. Conjuncts that nothing changes,
//! such as inequalities, are filters that are tested as soon as their variables are bound. All else
//! is left to instantiation, so a rule matches at least the bindings under which its action applies.

use smallvec::SmallVec;

use super::symbols::Symbols;
use crate::pddl::{Atom, Condition, ConditionKind, Dynamics, Schema, Slot, Term};

/// Ordering a join takes time cubic in this; further atoms are checked after grounding.
const LONGEST_BODY: usize = 64;

pub struct Rule<'m> {
    pub schema: &'m Schema,
    /// The atoms without variables, which need no join.
    pub ground_atoms: Vec<&'m Atom>,
    pub body: Vec<&'m Atom>,
    /// Each with the parameters that it mentions.
    filters: Vec<(&'m Condition, SmallVec<[Slot; 4]>)>,
}

pub enum Scan {
    /// Matches `body[atom]`, whose arguments at the positions `key` are known by now.
    Atom { atom: usize, key: Vec<usize> },
    /// Tries each object of a parameter's type, since no atom mentions it.
    Range(Slot),
}

pub struct Stage<'m> {
    pub scan: Scan,
    /// For each argument of the atom, whether it is the first occurrence of its variable.
    pub binds: Vec<bool>,
    pub filters: Vec<&'m Condition>,
}

impl<'m> Rule<'m> {
    pub fn new(schema: &'m Schema, symbols: &Symbols) -> Self {
        let mut rule = Self { schema, ground_atoms: Vec::new(), body: Vec::new(), filters: Vec::new() };
        for conjunct in schema.precondition.conjuncts() {
            match &conjunct.kind {
                ConditionKind::Atom(atom) if slots(&atom.arguments).next().is_none() => {
                    rule.ground_atoms.push(atom)
                }
                ConditionKind::Atom(atom) if rule.body.len() < LONGEST_BODY => rule.body.push(atom),
                _ if schema.arity > 0 && is_static(conjunct, &symbols.dynamics) => {
                    rule.filters.push((conjunct, conjunct.free_variables()));
                }
                _ => {}
            }
        }
        rule
    }

    /// The stages of a join that starts at the atom `seed`, if one is given, and then takes the atom
    /// with the fewest expected matches first. `initial_counts` gives the facts of each predicate.
    pub fn plan(&self, seed: Option<usize>, symbols: &Symbols, initial_counts: &[usize]) -> Vec<Stage<'m>> {
        let mut bound = vec![false; self.schema.arity];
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
                let is_new = |term: &Term, bound: &[bool]| matches!(*term, Term::Variable(slot) if !bound[slot as usize]);
                let key = (0..arguments.len()).filter(|&at| !is_new(&arguments[at], &bound)).collect();
                let binds = arguments.iter().map(|term| match *term {
                    Term::Variable(slot) => !std::mem::replace(&mut bound[slot as usize], true),
                    Term::Object(_) => false,
                });
                (Scan::Atom { atom, key }, binds.collect())
            } else if let Some(slot) = bound.iter().position(|&is_bound| !is_bound) {
                bound[slot] = true;
                (Scan::Range(slot as Slot), Vec::new())
            } else {
                return stages;
            };
            let ready = filters.extract_if(.., |(_, slots)| slots.iter().all(|&slot| bound[slot as usize]));
            stages.push(Stage { scan, binds, filters: ready.map(|filter| filter.0).collect() });
        }
    }

    fn expected_matches(&self, atom: &Atom, bound: &[bool], symbols: &Symbols, counts: &[usize]) -> f64 {
        let tuples = |among_bound: bool| -> f64 {
            (slots(&atom.arguments).filter(|&slot| bound[slot as usize] == among_bound))
                .map(|slot| symbols.model.range(&self.schema.variables[slot as usize]).len().max(1) as f64)
                .product()
        };
        let (known, unknown) = (tuples(true), tuples(false));
        let initial = (counts[atom.symbol as usize] as f64 / known).min(unknown);
        // A predicate that changes ends up somewhere between its initial size and all tuples.
        if symbols.dynamics.changes(atom.symbol) { (initial.max(1.0) * unknown).sqrt() } else { initial }
    }
}

fn slots(terms: &[Term]) -> impl Iterator<Item = Slot> + '_ {
    terms.iter().filter_map(|term| term.slot())
}

/// Whether the binding alone decides the condition.
fn is_static(condition: &Condition, dynamics: &Dynamics) -> bool {
    match &condition.kind {
        ConditionKind::Atom(atom) => !dynamics.changes(atom.symbol),
        ConditionKind::Equal(..) => true,
        ConditionKind::Compare(_, left, right) => {
            ![left, right].iter().any(|side| side.can_vary(&|function| dynamics.updates(function)))
        }
        ConditionKind::And(parts) | ConditionKind::Or(parts) => {
            parts.iter().all(|part| is_static(part, dynamics))
        }
        ConditionKind::Not(inner) | ConditionKind::Forall(_, inner) | ConditionKind::Exists(_, inner) => {
            is_static(inner, dynamics)
        }
    }
}
