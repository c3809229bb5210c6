//! From the lifted model to the ground task.
//!
//! The stages: `explore` joins schemas with reachable facts and has each match instantiated, `fold`
//! removes what never changes, `relevance` finds what the goal depends on, and `renumber` strips
//! the rest.

mod arithmetic;
mod conflicts;
mod explore;
mod fold;
mod goal;
mod instantiate;
mod join;
mod metric;
mod quantifiers;
mod query;
mod relevance;
mod renumber;
mod request;
mod rule;
mod symbols;
#[cfg(test)]
mod tests;

pub use arithmetic::{combine, compare};
use explore::explore;
use fold::fold;
pub use goal::Conjunct;
use metric::UnfoldedMetric;
use relevance::Relevance;
use renumber::Numbering;
pub use request::{Doubt, Refusal, Request};
pub use symbols::definedness_name;
use symbols::{Quantity, Symbols};

use crate::input::{Diagnostic, Severity, Span};
use crate::interrupt::Interrupt;
use crate::pddl::{GroundAtom, Model, Operator};
use crate::task::{Action, Condition, Fluent, FluentId, FluentKind, State, Task};

/// The ground task, and the way back from it to the source.
pub struct Grounding<'m> {
    pub task: Task,
    /// The task's goal is their conjunction.
    pub goals: Vec<Conjunct<'m>>,
    /// By schema: whether any of its actions may ever apply, relevant or not.
    pub schema_is_reachable: Vec<bool>,
    /// How many actions the joins found, before any was dropped.
    pub explored_actions: usize,
    /// A term that is not linear, on which it depends whether two actions interfere.
    pub doubt: Option<Span>,
    symbols: Symbols<'m>,
    numbering: Numbering,
}

/// Grounds the model. The metric, and what only it depends on, is kept only if `metric`.
pub fn ground(model: &Model, metric: bool) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, metric, Doubt::Fires, false)
}

/// For proofs about steps: every valid plan has its like in this task.
pub fn ground_loosely(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, false, Doubt::NeverFires, false)
}

/// Keeps every fact and fluent that can change, whether or not the goal depends on it.
pub fn ground_everything(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, false, Doubt::Fires, true)
}

pub fn ground_for<'m>(model: &'m Model, request: &Request) -> Result<Grounding<'m>, Refusal> {
    ground_keeping(model, request, false)
}

fn undisturbed(
    model: &Model,
    metric: bool,
    doubt: Doubt,
    keeps_all: bool,
) -> Result<Grounding<'_>, Diagnostic> {
    let request = Request { metric, doubt, interrupt: &Interrupt::default() };
    ground_keeping(model, &request, keeps_all).map_err(|refusal| match refusal {
        Refusal::Input(diagnostic) => diagnostic,
        Refusal::Interrupted(_) => unreachable!("the default interrupt never comes"),
    })
}

/// The task has a plan exactly if the model has, with the same fewest steps and, if the metric is kept,
/// the same best value.
fn ground_keeping<'m>(
    model: &'m Model,
    request: &Request,
    keeps_all: bool,
) -> Result<Grounding<'m>, Refusal> {
    let mut symbols = Symbols::new(model, request.interrupt.clone());
    let (mut actions, mut database) = explore(&mut symbols)?;
    let explored_actions = actions.len();
    let mut goals = goal::conjuncts(&mut symbols, &mut database)?;
    drop(database);
    let lifted_metric = model.metric.as_ref().filter(|_| request.metric);
    let metric = lifted_metric.map(|lifted| UnfoldedMetric::new(&mut symbols, lifted));

    metric::set_prices(&mut symbols, &mut actions);
    let folding = fold(&symbols, &mut actions);
    request.interrupt.check()?;
    actions.iter_mut().for_each(conflicts::recognize_increases);
    let mut schema_is_reachable = vec![false; model.schemas.len()];
    actions.iter().for_each(|action| schema_is_reachable[action.schema as usize] = true);
    goals.iter_mut().for_each(|goal| goal.fold(&folding));
    let mut metric = metric.map(|metric| metric.fold(&symbols, &folding)).transpose()?;

    let mut relevance = Relevance::new(&symbols);
    goals.iter().for_each(|goal| relevance.want(&goal.condition, false));
    metric.iter().for_each(|metric| relevance.want_better(metric));
    if keeps_all {
        actions.iter().flat_map(|action| &action.effects).for_each(|effect| relevance.want_changes(effect));
    }
    relevance.select(&mut actions);
    request.interrupt.check()?;
    refuse_nonlinear_terms(&symbols, &relevance)?;

    let mut numbering = Numbering::new(&symbols, &relevance, &actions, request.doubt);
    actions.iter_mut().for_each(|action| numbering.renumber_action(action, &symbols, &relevance));
    goals.iter_mut().for_each(|goal| numbering.renumber_condition(&mut goal.condition));
    metric.iter_mut().for_each(|metric| numbering.renumber_expression(&mut metric.expression));
    let task = Task { metric, ..assemble(&symbols, &numbering, actions, &goals) };
    Ok(Grounding {
        task,
        goals,
        schema_is_reachable,
        explored_actions,

        doubt: numbering.doubt,
        symbols,
        numbering,
    })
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
        cost_so_far: None,
    }
}
