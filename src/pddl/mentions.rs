//! The facts and fluents that a part of an action mentions. By PDDL 2.1 these decide which happenings
//! interfere, whether or not the outcome depends on them. To mention a derived fact is to mention all that its
//! rules can derive it from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dynamics::Dynamics;
use super::fixed_facts::FixedFacts;
use super::model::*;
use crate::access::Access;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mention {
    Fact(GroundAtom),
    Fluent(GroundAtom),
}

/// What an action does to something that it mentions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub access: Access,
    /// Whether it is part of an effect under a `when`.
    pub is_conditional: bool,
}

impl Usage {
    const READ: Self = Self { access: Access::Reads, is_conditional: false };
}

/// Finds those that something can change.
pub struct Mentions<'m> {
    model: &'m Model,
    dynamics: Dynamics,
    /// By predicate.
    rules: FxHashMap<u32, Vec<&'m Schema>>,
    /// Empty unless there are rules.
    initial_facts: FxHashSet<&'m GroundAtom>,
    fixed: FixedFacts,
}

struct Walk<'a, 'm> {
    mentions: &'a Mentions<'m>,
    variables: &'m [Variable],
    binding: Vec<ObjectId>,
    /// Within a rule, a branch that unchanging facts decide is skipped.
    is_in_rule: bool,
    /// Only what lies behind derived facts is wanted.
    skips_basics: bool,
    derived: FxHashSet<GroundAtom>,
    pending: Vec<GroundAtom>,
    visit: &'a mut dyn FnMut(Mention, Usage),
}

impl<'m> Mentions<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut rules = FxHashMap::<_, Vec<_>>::default();
        for rule in model.rules.iter() {
            rules.entry(rule.head().symbol).or_default().push(rule);
        }
        let initial_facts = model.initial_facts.iter().take_while(|_| !rules.is_empty()).collect();
        Self { model, dynamics: Dynamics::of(model), rules, initial_facts, fixed: FixedFacts::default() }
    }

    /// Visits all that the phase mentions, perhaps more than once.
    pub fn of(
        &self,
        schema: &'m Schema,
        objects: &[ObjectId],
        phase: Phase,
        visit: &mut dyn FnMut(Mention, Usage),
    ) {
        self.walk(schema, objects, phase, false, visit);
    }

    /// Visits what the action reads by way of derived facts.
    pub fn behind_derived(
        &self,
        schema: &'m Schema,
        objects: &[ObjectId],
        visit: &mut dyn FnMut(Mention, Usage),
    ) {
        self.walk(schema, objects, Phase::Start, true, visit);
    }

    fn walk(
        &self,
        schema: &'m Schema,
        objects: &[ObjectId],
        phase: Phase,
        skips_basics: bool,
        visit: &mut dyn FnMut(Mention, Usage),
    ) {
        let (derived, pending, binding) = Default::default();
        let mut walk = Walk {
            mentions: self,
            variables: &[],
            binding,
            is_in_rule: false,
            skips_basics,
            derived,
            pending,
            visit,
        };
        walk.enter(schema, objects);
        let (condition, effects) = schema.phase(phase);
        let limits =
            schema.durative.iter().flat_map(|durative| &durative.limits).filter(|_| phase == Phase::Start);
        for condition in limits.chain([condition]) {
            walk.condition(condition);
        }
        walk.effects(effects, false);
        (walk.is_in_rule, walk.skips_basics) = (true, false);
        while let Some(fact) = walk.pending.pop() {
            for rule in self.rules.get(&fact.symbol).into_iter().flatten() {
                walk.enter(rule, &fact.objects);
                walk.condition(&rule.precondition);
            }
        }
    }
}

impl<'m> Walk<'_, 'm> {
    fn enter(&mut self, schema: &'m Schema, objects: &[ObjectId]) {
        (self.variables, self.binding) = (&schema.variables, objects.to_vec());
        self.binding.resize(schema.variables.len(), 0);
    }

    fn for_all(&mut self, slots: &[Slot], guards: &[&Atom], then: &mut dyn FnMut(&mut Self)) {
        let Some((&slot, rest)) = slots.split_first() else { return then(self) };
        let Mentions { model, fixed, .. } = self.mentions;
        for &object in fixed.range(model, self.variables, slots, guards, &self.binding).iter() {
            self.binding[slot as usize] = object;
            self.for_all(rest, guards, then);
        }
    }

    fn note(&mut self, mention: Mention, usage: Usage) {
        if !self.skips_basics {
            (self.visit)(mention, usage);
        }
    }

    fn fact(&mut self, atom: &Atom, usage: Usage) {
        match self.mentions.model.origin(atom.symbol) {
            Origin::Derived { .. } => {
                let fact = atom.ground(&self.binding);
                self.pending.extend(self.derived.insert(fact.clone()).then_some(fact));
            }
            Origin::Memo => {}
            _ if self.mentions.dynamics.changes(atom.symbol) => {
                self.note(Mention::Fact(atom.ground(&self.binding)), usage)
            }
            _ => {}
        }
    }

    fn expression(&mut self, expression: &Expression) {
        for atom in expression.fluents().filter(|atom| self.mentions.dynamics.updates(atom.symbol)) {
            self.note(Mention::Fluent(atom.ground(&self.binding)), Usage::READ);
        }
    }

    /// The truth of a literal that nothing changes.
    fn fixed_truth(&self, condition: &Condition) -> Option<bool> {
        match &condition.kind {
            ConditionKind::Atom(atom) if !self.mentions.dynamics.changes(atom.symbol) => {
                Some(self.mentions.initial_facts.contains(&atom.ground(&self.binding)))
            }
            ConditionKind::Equal(left, right) => {
                Some(left.resolve(&self.binding) == right.resolve(&self.binding))
            }
            ConditionKind::Not(inner) => self.fixed_truth(inner).map(|truth| !truth),
            _ => None,
        }
    }

    fn condition(&mut self, condition: &Condition) {
        match &condition.kind {
            ConditionKind::Atom(atom) => self.fact(atom, Usage::READ),
            ConditionKind::Equal(..) => {}
            ConditionKind::Compare(_, left, right) => {
                for side in [left, right].into_iter() {
                    self.expression(side);
                }
            }
            ConditionKind::Not(inner) => self.condition(inner),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                let decisive = Some(matches!(condition.kind, ConditionKind::Or(_)));
                if !(self.is_in_rule && parts.iter().any(|part| self.fixed_truth(part) == decisive)) {
                    for part in parts.iter() {
                        self.condition(part);
                    }
                }
            }
            ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
                let is_exists = matches!(condition.kind, ConditionKind::Exists(..));
                let guards = if self.is_in_rule { body.guards(is_exists) } else { Vec::new() };
                self.for_all(slots, &guards, &mut |bound| bound.condition(body));
            }
        }
    }

    fn effects(&mut self, effects: &[Effect], is_conditional: bool) {
        let writes = |access| Usage { access, is_conditional };
        for effect in effects {
            match effect {
                Effect::Add(atom) => self.fact(atom, writes(Access::Adds)),
                Effect::Delete(atom) => self.fact(atom, writes(Access::Deletes)),
                Effect::Update(update) => {
                    let adds_up = matches!(update.assignment, Assignment::Increase | Assignment::Decrease);
                    let how = if adds_up { Access::Influences } else { Access::Sets };
                    self.note(Mention::Fluent(update.fluent.ground(&self.binding)), writes(how));
                    self.expression(&update.value);
                }
                Effect::When(condition, inner) => {
                    self.condition(condition);
                    self.effects(inner, true);
                }
                Effect::Forall(slots, inner) => {
                    self.for_all(slots, &[], &mut |bound| bound.effects(inner, is_conditional))
                }
            }
        }
    }
}
