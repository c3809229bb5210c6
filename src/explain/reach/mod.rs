//! What can never hold, asked of lifted conditions and answered by the saturated relaxed graph.
//!
//! The ground task must have kept all that changes, so that whatever it lacks is constant.

mod lack;
mod numeric;

use itertools::Itertools;
pub use lack::{Lack, Literal, Move, Obstacle};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::Grounding;
use crate::num::Rational;
use crate::pddl::{
    self, ConditionKind, Dynamics, GroundAtom, Model, ObjectId, PartialBinding, Slot, Variable,
};
use crate::task::{Condition, FactId, FactLit, FluentId, RelaxedGraph};

pub struct Reach<'m> {
    pub model: &'m Model,
    pub dynamics: Dynamics,
    graph: &'m RelaxedGraph<'m>,
    facts: FxHashMap<&'m str, FactId>,
    fluents: FxHashMap<&'m GroundAtom, FluentId>,
    initial_facts: FxHashSet<&'m GroundAtom>,
    initial_values: FxHashMap<&'m GroundAtom, &'m Rational>,
    /// Conditions and bindings that may still be looked at. Once it is spent, all counts as possible.
    pub budget: usize,
}

impl<'m> Reach<'m> {
    pub fn new(
        model: &'m Model,
        grounding: &'m Grounding,
        graph: &'m RelaxedGraph<'m>,
        budget: usize,
    ) -> Self {
        let task = &grounding.task;
        let fluents = (0..task.fluents.len() as u32).map(FluentId);
        Self {
            model,
            dynamics: Dynamics::of(model),
            graph,
            facts: task.facts.iter().map(String::as_str).zip((0..).map(FactId)).collect(),
            fluents: fluents.filter_map(|fluent| Some((grounding.function(fluent)?, fluent))).collect(),
            initial_facts: model.initial_facts.iter().collect(),
            initial_values: model.initial_values.iter().map(|(fluent, value)| (fluent, value)).collect(),
            budget,
        }
    }

    /// Says whether there was anything left to spend.
    pub fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    fn may_be(&self, fact: &str, value: bool) -> Option<bool> {
        let facts = vec![FactLit::new(*self.facts.get(fact)?, value)];
        Some(self.graph.admits(&Condition { facts, ..Condition::default() }))
    }

    /// `None` unless `condition` is proved never to have the value `wanted`.
    pub fn obstacle(
        &mut self,
        condition: &'m pddl::Condition,
        wanted: bool,
        variables: &'m [Variable],
        binding: &mut [ObjectId],
    ) -> Option<Obstacle<'m>> {
        if !self.spend() {
            return None;
        }
        let lack = match &condition.kind {
            ConditionKind::Atom(atom) => {
                let fact = atom.ground(binding);
                let at_first = self.initial_facts.contains(&fact) == wanted;
                let possible = at_first || self.may_be(&self.model.fact_name(&fact), wanted) == Some(true);
                (!possible).then_some(Lack::Literal((fact, wanted)))?
            }
            ConditionKind::Equal(left, right) => {
                ((left.resolve(binding) == right.resolve(binding)) != wanted).then_some(Lack::Identity)?
            }
            ConditionKind::Compare(comparator, left, right) => {
                self.bound(*comparator, [left, right], wanted, binding)?
            }
            ConditionKind::Not(inner) => return self.obstacle(inner, !wanted, variables, binding),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                let mut obstacles = parts.iter().map(|part| self.obstacle(part, wanted, variables, binding));
                if matches!(condition.kind, ConditionKind::And(_)) == wanted {
                    return obstacles.flatten().next();
                }
                obstacles.all(|obstacle| obstacle.is_some()).then_some(Lack::Options)?
            }
            ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
                let needs_all = matches!(condition.kind, ConditionKind::Forall(..)) == wanted;
                for objects in self.tuples(slots, variables) {
                    for (&slot, &object) in slots.iter().zip(objects) {
                        binding[slot as usize] = object;
                    }
                    let obstacle = self.obstacle(body, wanted, variables, binding);
                    if obstacle.is_some() == needs_all || self.budget == 0 {
                        return obstacle;
                    }
                }
                (!needs_all).then_some(Lack::Options)?
            }
        };
        (self.budget > 0).then(|| Obstacle {
            part: condition,
            wanted,
            binding: PartialBinding::new(&condition.free_variables(), binding),
            lack,
        })
    }

    fn tuples(
        &self,
        slots: &[Slot],
        variables: &[Variable],
    ) -> impl Iterator<Item = Vec<&'m ObjectId>> + use<'m> {
        let ranges = slots.iter().map(|&slot| self.model.range(&variables[slot as usize])).collect_vec();
        ranges.into_iter().multi_cartesian_product()
    }
}
