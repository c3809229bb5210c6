//! The ground actions that would make a literal true, or move a fluent, if they could apply, each with
//! its obstacles.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::reach::{Lack, Literal, Move, Obstacle, Reach};
use crate::pddl::{
    Assignment, Atom, Condition, ConditionKind, Effect, GroundAtom, Model, ObjectId, PartialBinding, Schema,
    Slot, Term, Update,
};

/// Bindings that miss more unchanging facts than they must are not what the author had in mind.
const MOST_MISSING_STATICS: usize = 4;

pub struct Achiever<'m> {
    pub schema: &'m Schema,
    /// Of the parameters, and the variables of the enclosing `forall` effects.
    binding: PartialBinding,
    pub obstacles: Vec<Obstacle<'m>>,
    /// An update that can never be computed, and why.
    pub faulty_update: Option<(&'m Update, Lack)>,
}

impl Achiever<'_> {
    pub fn is_blocked(&self) -> bool {
        !self.obstacles.is_empty() || self.faulty_update.is_some()
    }

    pub fn whole_binding(&self) -> Vec<ObjectId> {
        self.binding.expand(&self.schema.variables)
    }

    pub fn name(&self, model: &Model) -> String {
        let binding = self.whole_binding();
        let objects = binding[..self.schema.arity].iter().map(|&object| &model.objects[object as usize].name);
        let mut words = std::iter::once(&self.schema.name).chain(objects).collect_vec();
        for float in self.schema.floats.iter() {
            words.insert(1 + float.position, &float.name);
        }
        format!("({})", words.iter().join(" "))
    }
}

/// What an effect does to its atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Add,
    Delete,
    Update,
}

/// An add, a delete or an update in a schema, with all that it takes to fire.
struct Rule<'m> {
    schema: &'m Schema,
    atom: &'m Atom,
    update: Option<&'m Update>,
    /// The precondition, and the conditions of the enclosing `when` effects.
    conditions: Vec<&'m Condition>,
    /// The parameters, and the variables of the enclosing `forall` effects.
    slots: Vec<Slot>,
}

/// By kind and symbol.
type Rules<'m> = FxHashMap<(Kind, u32), Vec<Rule<'m>>>;

fn collect_rules<'m>(
    schema: &'m Schema,
    effects: &'m [Effect],
    conditions: &[&'m Condition],
    slots: &[Slot],
    into: &mut Rules<'m>,
) {
    for effect in effects {
        let (kind, atom, update) = match effect {
            Effect::Add(atom) => (Kind::Add, atom, None),
            Effect::Delete(atom) => (Kind::Delete, atom, None),
            Effect::Update(update) => (Kind::Update, &update.fluent, Some(&**update)),
            Effect::When(condition, inner) => {
                collect_rules(schema, inner, &[conditions, &[condition]].concat(), slots, into);
                continue;
            }
            Effect::Forall(more, inner) => {
                collect_rules(schema, inner, conditions, &[slots, more].concat(), into);
                continue;
            }
        };
        let rule = Rule { schema, atom, update, conditions: conditions.to_vec(), slots: slots.to_vec() };
        into.entry((kind, atom.symbol)).or_default().push(rule);
    }
}

pub struct Achievers<'m> {
    reach: Reach<'m>,
    rules: Rules<'m>,
    /// Long enough for any schema.
    binding: Vec<ObjectId>,
}

impl<'m> Achievers<'m> {
    pub fn new(reach: Reach<'m>) -> Self {
        let (mut rules, schemas) = (Rules::default(), &reach.model.schemas);
        for schema in schemas {
            let parameters = (0..schema.arity as Slot).collect_vec();
            collect_rules(schema, &schema.effects, &[&schema.precondition], &parameters, &mut rules);
        }
        let binding = vec![0; schemas.iter().map(|schema| schema.variables.len()).max().unwrap_or(0)];
        Self { reach, rules, binding }
    }

    /// Empty only if no action at all has that effect; `None` if none was found within the limits.
    pub fn of_literal(&mut self, (fact, wanted): &Literal) -> Option<Vec<Achiever<'m>>> {
        self.find(if *wanted { Kind::Add } else { Kind::Delete }, fact, None)
    }

    /// Empty unless all are blocked: where one can apply, the bound is not for want of an action.
    pub fn of_move(&mut self, wanted: &Move) -> Vec<Achiever<'m>> {
        let found = self.find(Kind::Update, &wanted.fluent, Some(wanted));
        found
            .filter(|found| self.reach.budget > 0 && found.iter().all(Achiever::is_blocked))
            .unwrap_or_default()
    }

    fn find(&mut self, kind: Kind, target: &GroundAtom, wanted: Option<&Move>) -> Option<Vec<Achiever<'m>>> {
        let Self { reach, rules, binding } = self;
        let mut search = Search { reach, binding, wanted, found: Vec::new() };
        let mut has_any = false;
        for allowance in 1..=MOST_MISSING_STATICS {
            for rule in rules.get(&(kind, target.symbol)).into_iter().flatten() {
                let Some(free) = search.unify(rule, target) else { continue };
                has_any = true;
                if search.reach.budget > 0 {
                    let conjuncts = rule.conditions.iter().flat_map(|condition| condition.conjuncts());
                    search.bind(rule, &conjuncts.collect_vec(), &free, allowance);
                }
            }
            if !has_any || !search.found.is_empty() {
                return Some(search.found);
            }
        }
        None
    }
}

struct Search<'a, 'm> {
    reach: &'a mut Reach<'m>,
    binding: &'a mut [ObjectId],
    /// Updates that cannot make this move do not count.
    wanted: Option<&'a Move>,
    found: Vec<Achiever<'m>>,
}

impl<'m> Search<'_, 'm> {
    /// Binds what makes the rule's atom `fact`, and returns the slots that are still free.
    fn unify(&mut self, rule: &Rule, fact: &GroundAtom) -> Option<Vec<Slot>> {
        let mut free = rule.slots.clone();
        for (&term, &object) in rule.atom.arguments.iter().zip(&fact.objects) {
            if let Term::Variable(slot) = term {
                let variable = &rule.schema.variables[slot as usize];
                if !self.reach.model.types[variable.type_id as usize].contains(object) {
                    return None;
                }
                self.binding[slot as usize] = object;
                free.retain(|&other| other != slot);
            }
        }
        (rule.atom.ground(self.binding) == *fact).then_some(free)
    }

    /// Whether the conjunct is an equality or an unchanging literal whose variables are all bound.
    fn is_settled(&self, conjunct: &Condition, free: &[Slot]) -> bool {
        let is_bound = |term: &Term| !matches!(term, Term::Variable(slot) if free.contains(slot));
        match &conjunct.kind {
            ConditionKind::Atom(atom) => {
                !self.reach.dynamics.changes(atom.symbol) && atom.arguments.iter().all(is_bound)
            }
            ConditionKind::Equal(left, right) => is_bound(left) && is_bound(right),
            ConditionKind::Not(inner) => self.is_settled(inner, free),
            _ => false,
        }
    }

    fn obstacles(&mut self, rule: &Rule<'m>, conjuncts: &[&'m Condition]) -> Vec<Obstacle<'m>> {
        let variables = &rule.schema.variables;
        conjuncts.iter().filter_map(|part| self.reach.obstacle(part, true, variables, self.binding)).collect()
    }

    /// Tries each binding of `free` that misses at most `allowance` unchanging facts.
    fn bind(&mut self, rule: &Rule<'m>, conjuncts: &[&'m Condition], free: &[Slot], allowance: usize) {
        let settled = conjuncts.iter().copied().filter(|part| self.is_settled(part, free)).collect_vec();
        let missed = self.obstacles(rule, &settled);
        if missed.len() > allowance || missed.iter().any(|obstacle| matches!(obstacle.lack, Lack::Identity)) {
            return;
        }
        let Some((&slot, rest)) = free.split_first() else { return self.record(rule, conjuncts) };
        for &object in self.reach.model.range(&rule.schema.variables[slot as usize]) {
            if !self.reach.spend() {
                return;
            }
            self.binding[slot as usize] = object;
            self.bind(rule, conjuncts, rest, allowance);
        }
    }

    fn record(&mut self, rule: &Rule<'m>, conjuncts: &[&'m Condition]) {
        let helps = |(wanted, update)| self.reach.may_make(wanted, update, self.binding);
        if !self.wanted.zip(rule.update).is_none_or(helps) {
            return;
        }
        let obstacles = self.obstacles(rule, conjuncts);
        let (reach, binding) = (&*self.reach, &*self.binding);
        let unconditional = rule.schema.effects.iter().filter_map(|effect| match effect {
            Effect::Update(update) => Some(&**update),
            _ => None,
        });
        let faulty_update = unconditional.chain(rule.update).find_map(|update| {
            let old_value = (update.assignment != Assignment::Assign).then(|| update.fluent.ground(binding));
            let lack = reach
                .lack_of_value(&update.value, binding)
                .or_else(|| reach.lack_of_definition(old_value?))?;
            Some((update, lack))
        });
        // With the budget spent, obstacles may have gone unseen.
        if self.reach.budget > 0 {
            let (schema, binding) = (rule.schema, PartialBinding::new(&rule.slots, self.binding));
            self.found.push(Achiever { schema, binding, obstacles, faulty_update });
        }
    }
}
