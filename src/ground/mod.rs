//! From the lifted model to the ground task.
//!
//! The stages: `explore` joins schemas with reachable facts and has each match instantiated, `fold`
//! removes what never changes, `relevance` finds what the goal depends on, and `renumber` strips
//! the rest.

mod arithmetic;
mod conflicts;
mod explore;
mod fold;
mod instantiate;
mod join;
mod relevance;
mod renumber;
mod rule;
mod symbols;
#[cfg(test)]
mod tests;

pub use arithmetic::{combine, compare};
use explore::{explore, too_large};
use fold::{Folding, fold};
use instantiate::Instantiator;
use relevance::Relevance;
use renumber::Numbering;
pub use symbols::definedness_name;
use symbols::{Quantity, Symbols};

use crate::input::{Diagnostic, Severity, limits};
use crate::num::{Direction, Rational};
use crate::pddl::{self, ConditionKind, GroundAtom, Model, ObjectId, Operator};
use crate::task::{Action, Condition, Expression, Fluent, FluentId, FluentKind, Metric, State, Task};

/// A conjunct of the goal, once `and` and `forall` at the top are expanded.
#[derive(Clone, Debug)]
pub struct Conjunct<'m> {
    pub source: &'m pddl::Condition,
    pub binding: Vec<ObjectId>,
    /// What it became in the task; [`Condition::never`] if grounding shows that it cannot hold.
    pub condition: Condition,
}

/// The ground task, and the way back from it to the source.
pub struct Grounding<'m> {
    pub task: Task,
    /// The task's goal is their conjunction.
    pub goals: Vec<Conjunct<'m>>,
    /// By schema: whether any of its actions may ever apply, relevant or not.
    pub schema_is_reachable: Vec<bool>,
    /// How many actions the joins found, before any was dropped.
    pub explored_actions: usize,
    symbols: Symbols<'m>,
    numbering: Numbering,
}

/// Grounds the model. The metric, and what only it depends on, is kept only if `optimize`.
pub fn ground(model: &Model, optimize: bool) -> Result<Grounding<'_>, Diagnostic> {
    ground_keeping(model, optimize, false)
}

/// Keeps every fact and fluent that can change, whether or not the goal depends on it.
pub fn ground_everything(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    ground_keeping(model, false, true)
}

fn ground_keeping(model: &Model, optimize: bool, everything: bool) -> Result<Grounding<'_>, Diagnostic> {
    let mut symbols = Symbols::new(model);
    let mut actions = explore(&mut symbols)?;
    let explored_actions = actions.len();
    let mut instantiator = Instantiator::new(&mut symbols, &model.goal.variables);
    let mut goals = Vec::new();
    split(&mut instantiator, &model.goal.condition, &mut goals);
    if instantiator.size > limits::GROUND_SIZE {
        return Err(too_large(
            model,
            model.goal.condition.span,
            "atoms and terms",
            limits::GROUND_SIZE as u64,
        ));
    }
    let metric = model.metric.as_ref().filter(|_| optimize).map(|lifted| {
        let mut guards = Condition::default();
        (lifted, instantiator.expression(&lifted.expression, &mut guards), guards)
    });

    let folding = fold(&symbols, &mut actions);
    let mut schema_is_reachable = vec![false; model.schemas.len()];
    actions.iter().for_each(|action| schema_is_reachable[action.schema as usize] = true);
    goals.iter_mut().for_each(|goal| goal.fold(&folding));
    let mut metric = (metric
        .map(|(lifted, value, guards)| fold_metric(&symbols, &folding, lifted, value, guards)))
    .transpose()?;

    let mut relevance = Relevance::new(&symbols);
    goals.iter().for_each(|goal| relevance.want(&goal.condition, false));
    match &metric {
        Some(Metric { direction: Direction::Minimize, expression, .. }) => {
            relevance.want_low(expression, false)
        }
        Some(Metric { expression, .. }) => relevance.want_low(&-expression, false),
        None => {}
    }
    let time_is_wanted = metric.as_ref().is_some_and(|metric| match metric.direction {
        Direction::Minimize => metric.per_step.is_negative(),
        Direction::Maximize => metric.per_step.is_positive(),
    });
    if everything {
        actions.iter().flat_map(|action| &action.effects).for_each(|effect| relevance.want_changes(effect));
    }
    relevance.select(&mut actions, time_is_wanted);
    refuse_nonlinear_terms(&symbols, &relevance)?;

    let mut numbering = Numbering::new(&symbols, &relevance, &actions);
    actions.iter_mut().for_each(|action| numbering.renumber_action(action, &symbols, &relevance));
    goals.iter_mut().for_each(|goal| numbering.renumber_condition(&mut goal.condition));
    metric.iter_mut().for_each(|metric| numbering.renumber_expression(&mut metric.expression));
    let task = Task { metric, ..assemble(&symbols, &numbering, actions, &goals) };
    Ok(Grounding { task, goals, schema_is_reachable, explored_actions, symbols, numbering })
}

impl Grounding<'_> {
    /// The function and objects of a fluent; `None` for a float parameter.
    pub fn function(&self, fluent: FluentId) -> Option<&GroundAtom> {
        match &self.symbols.quantities[self.numbering.old_fluents[fluent.index()].index()] {
            Quantity::Function(atom) => Some(atom),
            _ => None,
        }
    }
}

impl Conjunct<'_> {
    fn fold(&mut self, folding: &Folding) {
        if !(folding.fold_condition(&mut self.condition) && self.condition.tidy()) {
            self.condition = Condition::never();
        }
    }
}

/// Instantiates each conjunct of `source` on its own, leaving out those that always hold.
fn split<'m>(instantiator: &mut Instantiator, source: &'m pddl::Condition, into: &mut Vec<Conjunct<'m>>) {
    match &source.kind {
        ConditionKind::And(parts) => parts.iter().for_each(|part| split(instantiator, part, into)),
        ConditionKind::Forall(slots, body) => {
            instantiator.for_all(slots, &mut |instantiator| {
                instantiator.size += 10;
                split(instantiator, body, into);
                true
            });
        }
        _ => {
            let condition = instantiator.condition(source, true).unwrap_or_else(Condition::never);
            if !condition.is_true() {
                into.push(Conjunct { source, binding: instantiator.binding.clone(), condition });
            }
        }
    }
}

fn fold_metric(
    symbols: &Symbols,
    folding: &Folding,
    lifted: &pddl::Metric,
    value: Option<Expression>,
    mut guards: Condition,
) -> Result<Metric, Diagnostic> {
    let Some(value) = value.filter(|_| folding.fold_condition(&mut guards) && guards.is_true()) else {
        let message = "this metric cannot be optimized, since it may have no value";
        return Err((symbols.model.diagnostic(Severity::Unsupported, lifted.expression.span, message))
            .with_help(
                "give each function in it a value in :init, and divide only by constants other than 0",
            ));
    };
    let mut expression = folding.value(&value);
    let mut per_step = Rational::ZERO;
    if let Some(time) =
        symbols.quantities.get_index_of(&Quantity::TotalTime).map(|index| FluentId(index as u32))
    {
        per_step = expression.coefficient(time).cloned().unwrap_or_default();
        expression = expression.plus_scaled(&Expression::variable(time), &-&per_step);
    }
    Ok(Metric { direction: lifted.direction, expression, per_step })
}

fn refuse_nonlinear_terms(symbols: &Symbols, relevance: &Relevance) -> Result<(), Diagnostic> {
    let relevant =
        (0..symbols.quantities.len() as u32).map(FluentId).filter(|&term| relevance.keeps_fluent(term));
    let Some(term) = relevant.filter_map(|term| symbols.nonlinear(term)).min_by_key(|term| term.span) else {
        return Ok(());
    };
    let message = match term.operator {
        Operator::Divide => "a division by a value that can change is not linear",
        _ => "a product of two values that can change is not linear",
    };
    Err((symbols.model.diagnostic(Severity::Unsupported, term.span, message))
        .with_help("multiply and divide only by numbers, or by functions that no action changes"))
}

fn assemble(symbols: &Symbols, numbering: &Numbering, actions: Vec<Action>, goals: &[Conjunct]) -> Task {
    let model = symbols.model;
    let mut fluents: Vec<Fluent> = (numbering.old_fluents.iter())
        .map_while(|&old| match &symbols.quantities[old.index()] {
            Quantity::Function(atom) => {
                Some(Fluent { name: model.fluent_name(atom), kind: symbols.kind(old)? })
            }
            _ => None,
        })
        .collect();
    let floats = actions.iter().flat_map(|action| &model.schemas[action.schema as usize].floats);
    fluents.extend(floats.map(|float| Fluent { name: float.name.clone(), kind: FluentKind::Parameter }));
    let mut goal = Condition::default();
    goals.iter().for_each(|conjunct| goal.require(conjunct.condition.clone()));
    Task {
        facts: numbering.old_facts.iter().map(|&old| symbols.fact_name(old)).collect(),
        fluents,
        dropped_variables: numbering.dropped.len(),
        actions,
        schema_names: model.schemas.iter().map(|schema| schema.name.clone()).collect(),
        object_names: model.objects.iter().map(|object| object.name.clone()).collect(),
        initial: State {
            facts: numbering.old_facts.iter().map(|&old| symbols.holds_initially(old)).collect(),
            values: numbering.old_fluents.iter().map(|&old| symbols.start(old).clone()).collect(),
        },
        goal,
        metric: None,
    }
}
