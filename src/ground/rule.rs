//! A schema as Datalog rules.
//!
//! A rule's body is the positive atoms among the top-level conjuncts of the precondition. Conjuncts that
//! nothing changes, such as inequalities, are filters that are tested as soon as their variables are
//! bound. Where that leaves many tuples to try, an `exists` joins the body and an `or` splits the rule.
//! All else is left to instantiation, so the rules match at least the bindings under which the action applies.

use super::query::{FEW_TUPLES, LONGEST_BODY, Query, slots};
use super::symbols::Symbols;
use crate::pddl::{Atom, Condition, ConditionKind, Dynamics, Effect, Slot};

/// Splitting multiplies, so it stops at about this many rules for one head.
const MOST_ALTERNATIVES: usize = 256;

/// What a match of a rule's body gives.
#[derive(Clone)]
pub enum Head<'m> {
    Action,
    /// The adds of one block of effects, for a schema whose actions are instantiated last.
    Facts(Vec<&'m Atom>),
}

#[derive(Clone)]
pub struct Rule<'m> {
    pub schema: u32,
    pub head: Head<'m>,
    /// The atoms without variables, which need no join.
    pub ground_atoms: Vec<&'m Atom>,
    pub query: Query<'m>,
    /// A binding may be found twice, by this rule or by a sibling.
    pub may_repeat: bool,
    /// The `or`s and `exists` among its conjuncts.
    compounds: Vec<&'m Condition>,
}

impl<'m> Rule<'m> {
    /// The rules for the actions of a schema, and if `with_facts` for what they add.
    pub fn all_of(index: u32, with_facts: bool, symbols: &Symbols<'m>) -> Vec<Self> {
        let schema = symbols.model.schema(index);
        let (variables, wanted) = (&schema.variables[..], (0..schema.arity as Slot).collect());
        let query = Query { variables, wanted, is_nested: false, body: Vec::new(), filters: Vec::new() };
        let (ground_atoms, compounds) = Default::default();
        let mut rule =
            Self { schema: index, head: Head::Action, ground_atoms, query, may_repeat: false, compounds };
        rule.require(&schema.precondition, symbols);
        if let Some(durative) = &schema.durative {
            // What is needed later counts only if it cannot come from this start, or from what that enables.
            let is_earlier = |part: &&Condition| match &part.kind {
                ConditionKind::Atom(atom) => !symbols.dynamics.adds_by_starting(atom.symbol),
                _ => false,
            };
            let is_fixed = |part: &&Condition| is_static(part, &symbols.dynamics);
            let throughout = durative.invariant.conjuncts().filter(|part| is_fixed(part) || is_earlier(part));
            for part in throughout.chain(durative.end_condition.conjuncts().filter(is_fixed)) {
                rule.require(part, symbols);
            }
        }
        let mut rules = rule.clone().alternatives(MOST_ALTERNATIVES, symbols);
        if with_facts {
            for phase in schema.phases() {
                rule.add_fact_rules(phase.1, symbols, &mut rules);
            }
        }
        rules
    }

    fn add_fact_rules(&self, effects: &'m [Effect], symbols: &Symbols, rules: &mut Vec<Self>) {
        let mut adds = Vec::new();
        for effect in effects {
            match effect {
                Effect::Add(atom) => adds.push(atom),
                Effect::When(condition, inner) => {
                    let mut rule = self.clone();
                    rule.require(condition, symbols);
                    rule.add_fact_rules(inner, symbols, rules);
                }
                Effect::Forall(slots, inner) => {
                    let mut rule = self.clone();
                    rule.query.wanted.extend(slots);
                    rule.add_fact_rules(inner, symbols, rules);
                }
                Effect::Delete(_) | Effect::Update(_) => {}
            }
        }
        if !adds.is_empty() {
            rules.extend(
                Self { head: Head::Facts(adds), ..self.clone() }.alternatives(MOST_ALTERNATIVES, symbols),
            );
        }
    }

    fn require(&mut self, condition: &'m Condition, symbols: &Symbols) {
        for conjunct in condition.conjuncts() {
            match &conjunct.kind {
                ConditionKind::Atom(atom) if slots(&atom.arguments).next().is_none() => {
                    self.ground_atoms.push(atom)
                }
                ConditionKind::Atom(atom) if self.query.body.len() < LONGEST_BODY => {
                    self.query.body.push(atom)
                }
                kind => {
                    if matches!(kind, ConditionKind::Or(_) | ConditionKind::Exists(..)) {
                        self.compounds.push(conjunct);
                    }
                    if !self.query.wanted.is_empty() && is_static(conjunct, &symbols.dynamics) {
                        self.query.filters.push((conjunct, conjunct.free_variables()));
                    }
                }
            }
        }
    }

    /// Rules that together match what this one does, or less, with fewer variables that no atom mentions.
    fn alternatives(mut self, most: usize, symbols: &Symbols) -> Vec<Self> {
        let unjoined = self.query.unjoined();
        let helps = |compound: &&Condition| options(compound).len() <= most && joins_any(compound, &unjoined);
        let has_many = self.query.tuple_count(symbols.model, unjoined.iter().copied()) > FEW_TUPLES;
        let Some(position) = self.compounds.iter().position(helps).filter(|_| has_many) else {
            return vec![self];
        };
        let options = options(self.compounds.remove(position));
        let split = options.iter().flat_map(|option| {
            let mut rule = Self { may_repeat: true, ..self.clone() };
            rule.require(option, symbols);
            rule.alternatives(most / options.len(), symbols)
        });
        split.collect()
    }
}

/// Conditions of which one holds, for some binding, if the `or` or the `exists` does.
fn options(compound: &Condition) -> &[Condition] {
    match &compound.kind {
        ConditionKind::Or(parts) => parts,
        ConditionKind::Exists(_, body) => std::slice::from_ref(body),
        _ => &[],
    }
}

/// Whether each way for the condition to hold needs an atom that mentions one of `variables`.
fn joins_any(condition: &Condition, variables: &[Slot]) -> bool {
    match &condition.kind {
        ConditionKind::Atom(atom) => slots(&atom.arguments).any(|slot| variables.contains(&slot)),
        ConditionKind::And(parts) => parts.iter().any(|part| joins_any(part, variables)),
        ConditionKind::Or(_) | ConditionKind::Exists(..) => {
            options(condition).iter().all(|option| joins_any(option, variables))
        }
        _ => false,
    }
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
