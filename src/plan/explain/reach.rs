//! What can never hold, asked of lifted conditions and answered by the saturated relaxed graph.
//!
//! The ground task must have kept all that changes, so that whatever it lacks is constant.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::{Grounding, combine, compare, definedness_name};
use crate::num::{Rational, Relation};
use crate::pddl::{
    self, Comparator, ConditionKind, ExpressionKind, GroundAtom, Model, ObjectId, PartialBinding, Slot,
    Variable,
};
use crate::task::{
    Comparison, Condition, Expression, FactId, FactLit, FluentId, RelaxedGraph, Semantics, Side,
};

/// A ground atom and the truth value that is wanted of it.
pub type Literal = (GroundAtom, bool);

/// Why a condition can never have the wanted value.
#[derive(Clone, Debug)]
pub enum Lack {
    Literal(Literal),
    /// A fluent that never has a value.
    Undefined(GroundAtom),
    DivisionByZero,
    /// What is known of the fluents that a comparison reads.
    Bound(String),
    /// Every option of a disjunction fails.
    Options,
    /// An equality of objects, which nothing could mend.
    Identity,
}

/// The innermost part of a condition that is to blame.
#[derive(Clone, Debug)]
pub struct Obstacle<'m> {
    pub part: &'m pddl::Condition,
    pub wanted: bool,
    /// Of the free variables of `part`.
    pub binding: PartialBinding,
    pub lack: Lack,
}

pub struct Reach<'m> {
    pub model: &'m Model,
    graph: RelaxedGraph<'m>,
    facts: FxHashMap<&'m str, FactId>,
    fluents: FxHashMap<&'m GroundAtom, FluentId>,
    initial_facts: FxHashSet<&'m GroundAtom>,
    initial_values: FxHashMap<&'m GroundAtom, &'m Rational>,
    /// Conditions and bindings that may still be looked at. Once it is spent, all counts as possible.
    pub budget: usize,
}

impl<'m> Reach<'m> {
    pub fn new(model: &'m Model, grounding: &'m Grounding, semantics: Semantics, budget: usize) -> Self {
        let task = &grounding.task;
        let fluents = (0..task.fluents.len() as u32).map(FluentId);
        Self {
            model,
            graph: RelaxedGraph::saturated(task, semantics),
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

    /// Why the expression never has a value.
    pub fn lack_of_value(&self, expression: &pddl::Expression, binding: &[ObjectId]) -> Option<Lack> {
        match &expression.kind {
            ExpressionKind::Fluent(atom) => self.lack_of_definition(atom.ground(binding)),
            ExpressionKind::Negate(inner) => self.lack_of_value(inner, binding),
            ExpressionKind::Operation(operator, operands) => {
                let is_zero = |divisor| self.linear(divisor, binding) == Some(Expression::default());
                let by_zero = || *operator == pddl::Operator::Divide && operands[1..].iter().any(is_zero);
                let inner = operands.iter().find_map(|operand| self.lack_of_value(operand, binding));
                inner.or_else(|| by_zero().then_some(Lack::DivisionByZero))
            }
            _ => None,
        }
    }

    pub fn lack_of_definition(&self, fluent: GroundAtom) -> Option<Lack> {
        let is_undefined = !self.initial_values.contains_key(&fluent)
            && !self.model.functions[fluent.symbol as usize].is_float
            && self.may_be(&definedness_name(self.model, &fluent), true) != Some(true);
        is_undefined.then_some(Lack::Undefined(fluent))
    }

    /// `None` unless `condition` is proved never to have the value `wanted`.
    pub fn obstacle(
        &mut self,
        condition: &'m pddl::Condition,
        wanted: bool,
        variables: &'m [Variable],
        binding: &mut [ObjectId],
    ) -> Option<Obstacle<'m>> {
        self.spend().then_some(())?;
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
                    slots.iter().zip(objects).for_each(|(&slot, &object)| binding[slot as usize] = object);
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

    fn bound(
        &self,
        comparator: Comparator,
        sides: [&pddl::Expression; 2],
        wanted: bool,
        binding: &[ObjectId],
    ) -> Option<Lack> {
        if let Some(lack) = sides.iter().find_map(|side| self.lack_of_value(side, binding)) {
            return Some(lack);
        }
        let (left, right) = (self.linear(sides[0], binding)?, self.linear(sides[1], binding)?);
        let comparison = compare(&left, comparator, &right);
        let options = if wanted { vec![comparison] } else { comparison.negation().collect() };
        if options.iter().any(|option| self.graph.region().admits(option)) {
            return None;
        }
        let read = sides.iter().flat_map(|side| side.fluents()).map(|atom| atom.ground(binding)).unique();
        let known = read.filter_map(|fluent| self.describe(&fluent, &options[0])).join(", and ");
        Some(Lack::Bound(if known.is_empty() { "that is false".into() } else { known }))
    }

    /// The value of the fluent, or its bound on the side that would help `comparison`.
    fn describe(&self, fluent: &GroundAtom, comparison: &Comparison) -> Option<String> {
        let name = self.model.fluent_name(fluent);
        let Some(&id) = self.fluents.get(fluent) else {
            return Some(format!("{name} is always {}", self.initial_values.get(fluent)?));
        };
        let region = self.graph.region();
        let is_too_low = comparison.relation == Relation::Equal
            && region.extreme(&comparison.expression, Side::High).is_some_and(|high| high.is_negative());
        let should_rise = comparison.expression.coefficient(id)?.is_negative() != is_too_low;
        let (side, verb) = if should_rise { (Side::High, "exceeds") } else { (Side::Low, "falls below") };
        Some(format!("{name} never {verb} {}", self.graph.interval(id).bound(side)?))
    }

    /// `None` if it is not linear, or reads a value that the solver picks.
    fn linear(&self, expression: &pddl::Expression, binding: &[ObjectId]) -> Option<Expression> {
        match &expression.kind {
            ExpressionKind::Number(number) => Some(Expression::constant(number.clone())),
            ExpressionKind::Fluent(atom) => {
                let fluent = atom.ground(binding);
                let constant = || Some(Expression::constant((*self.initial_values.get(&fluent)?).clone()));
                self.fluents.get(&fluent).map(|&id| Expression::variable(id)).or_else(constant)
            }
            ExpressionKind::Parameter(_) | ExpressionKind::TotalTime => None,
            ExpressionKind::Negate(inner) => Some(-&self.linear(inner, binding)?),
            ExpressionKind::Operation(operator, operands) => {
                let first = self.linear(&operands[0], binding)?;
                operands[1..]
                    .iter()
                    .try_fold(first, |left, right| combine(&left, *operator, &self.linear(right, binding)?))
            }
        }
    }
}
