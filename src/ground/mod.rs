//! From the lifted model to the ground task.
//!
//! The stages: `explore` joins schemas with reachable facts and has each match instantiated, `fold`
//! removes what never changes, `relevance` finds what the goal depends on, and `renumber` strips
//! the rest.

mod arithmetic;
mod conflicts;
mod contacts;
mod derived;
mod explore;
mod fold;
mod goal;
mod instantiate;
mod join;
mod metric;
mod prices;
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
pub use request::{Doubt, MetricUse, Refusal, Request};
pub use symbols::definedness_name;
use symbols::{Nonlinear, Quantity, Symbols};

use itertools::Itertools;

use crate::input::{Diagnostic, Severity, Span, limits};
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

/// What to do about a term that stands in the way of LPSAT.
pub const LINEAR_HELP: &str = "forward search can plan with it: leave out --horizon, --shortest, --optimize, \
    and any other option that asks for LPSAT";

/// Grounds the model for an encoding. The metric, and what only it depends on, is kept only if `metric`.
pub fn ground(model: &Model, metric: bool) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, metric, Doubt::Fires, false)
}

/// For a task that need not be linear.
pub fn ground_with_terms(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    ground_for(
        model,
        &Request { metric: MetricUse::Ignored, doubt: Doubt::Fires, interrupt: &Interrupt::default() },
    )
    .map_err(Refusal::undisturbed)
}

/// For proofs about steps: every valid plan has its like in this task.
pub fn ground_loosely(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, false, Doubt::NeverFires, false)
}

/// Keeps every fact and fluent that can change, whether or not the goal depends on it.
pub fn ground_everything(model: &Model) -> Result<Grounding<'_>, Diagnostic> {
    undisturbed(model, false, Doubt::Fires, true)
}

/// As [`ground_everything`], for a task that need not be linear.
pub fn ground_all<'m>(model: &'m Model, request: &Request) -> Result<Grounding<'m>, Refusal> {
    ground_keeping(model, request, true)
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
    let metric = if metric { MetricUse::AlwaysDefined } else { MetricUse::Ignored };
    let request = Request { metric, doubt, interrupt: &Interrupt::default() };
    let grounding = ground_keeping(model, &request, keeps_all).map_err(Refusal::undisturbed)?;
    grounding.require_linear(LINEAR_HELP).map(|()| grounding)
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
    let lifted_metric = model.metric.as_ref().filter(|_| request.metric != MetricUse::Ignored);
    let metric = lifted_metric.map(|lifted| UnfoldedMetric::new(&mut symbols, lifted));

    let time_price = prices::set_prices(&mut symbols, &mut actions);
    let folding = fold(&symbols, &mut actions);
    request.interrupt.check()?;
    for action in actions.iter_mut() {
        action.for_each_phase(conflicts::recognize_increases);
    }
    derived::note_what_lies_behind(&symbols, &mut actions);
    let mut schema_is_reachable = vec![false; model.all_schemas().count()];
    for action in actions.iter() {
        schema_is_reachable[action.schema as usize] = true;
    }
    schema_is_reachable.truncate(model.schemas.len());
    for goal in goals.iter_mut() {
        goal.fold(&folding);
    }
    let (mut metric, has_value) =
        metric.map(|metric| metric.fold(&symbols, &folding, request.metric)).transpose()?.unzip();
    let mut has_value = has_value.unwrap_or_default();

    let mut relevance = Relevance::new(&symbols, &folding);
    for goal in goals.iter() {
        relevance.want(&goal.condition, false);
    }
    for metric in metric.iter() {
        relevance.want_better(metric);
    }
    if keeps_all {
        for effect in actions.iter().flat_map(Action::phases).flat_map(|phase| &phase.effects) {
            relevance.want_changes(effect);
        }
    }
    relevance.want(&has_value, false);
    relevance.select(&mut actions);
    request.interrupt.check()?;

    let mut numbering = Numbering::new(&symbols, &relevance, &actions, request.doubt);
    for action in actions.iter_mut() {
        numbering.renumber_action(action, &symbols, &relevance);
    }
    for goal in goals.iter_mut() {
        numbering.renumber_condition(&mut goal.condition);
    }
    for metric in metric.iter_mut() {
        numbering.renumber_expression(&mut metric.expression);
    }
    numbering.renumber_condition(&mut has_value);
    let rules = actions.extract_if(.., |action| relevance::is_rule(&symbols, action)).collect();
    let derivation = derived::derivation(&symbols, &folding, &numbering, rules);
    let mut task = Task { metric, time_price, derivation, ..assemble(&symbols, &numbering, actions, &goals) };
    task.goal.require(has_value);
    task.derivation.update(&mut task.initial);
    let grounding = Grounding {
        task,
        goals,
        schema_is_reachable,
        explored_actions,

        doubt: numbering.doubt,
        symbols,
        numbering,
    };
    grounding.require_linear_durations()?;
    grounding.require_short_terms()?;
    Ok(grounding)
}

impl Grounding<'_> {
    /// The function and objects of a fluent; `None` for a float parameter.
    pub fn function(&self, fluent: FluentId) -> Option<&GroundAtom> {
        match &self.symbols.quantities[self.numbering.old_fluents[fluent.index()].index()] {
            Quantity::Function(atom) => Some(atom),
            _ => None,
        }
    }

    /// For what cannot work with terms that are not linear. `help` says what does.
    pub fn require_linear(&self, help: &str) -> Result<(), Diagnostic> {
        self.refuse_terms(|_| true, help)
    }

    /// A term that has no value in the initial state would read as 0 in every search.
    fn require_short_terms(&self) -> Result<(), Diagnostic> {
        let overlong = self.task.initial.overlong_term(&self.task);
        let Some(term) =
            overlong.and_then(|term| self.symbols.nonlinear(self.numbering.old_fluents[term.fluent.index()]))
        else {
            return Ok(());
        };
        let message = format!("in the initial state this has more than {} digits", limits::VALUE_DIGITS);
        Err(self.symbols.model.diagnostic(Severity::Unsupported, term.span, message))
    }

    /// No search can work with `?duration` in a term that is not linear.
    fn require_linear_durations(&self) -> Result<(), Diagnostic> {
        let Some(duration) = self.symbols.find(&Quantity::Duration) else { return Ok(()) };
        let has_duration =
            |term: &&Nonlinear| term.left.variables().chain(term.right.variables()).contains(&duration);
        self.refuse_terms(has_duration, "`?duration` may only be multiplied by what no action changes")
    }

    fn refuse_terms(&self, is_refused: impl Fn(&&Nonlinear) -> bool, help: &str) -> Result<(), Diagnostic> {
        let terms = self.numbering.old_fluents.iter().filter_map(|&old| self.symbols.nonlinear(old));
        let Some(term) = terms.filter(is_refused).min_by_key(|term| term.span) else { return Ok(()) };
        let message = match term.operator {
            Operator::Divide => "a division by a value that can change is not linear",
            Operator::Power => "a power of a value that can change is not linear",
            Operator::Absolute => "the absolute value of a value that can change is not linear",
            _ => "a product of two values that can change is not linear",
        };
        Err(self.symbols.model.diagnostic(Severity::Unsupported, term.span, message).with_help(help))
    }
}

fn assemble(symbols: &Symbols, numbering: &Numbering, mut actions: Vec<Action>, goals: &[Conjunct]) -> Task {
    let model = symbols.model;
    let first_event = model.first_event() as usize;
    let events = actions
        .extract_if(.., |action| action.schema as usize >= first_event)
        .sorted_by_key(|event| event.schema);
    let events =
        events.map(|event| (model.events[event.schema as usize - first_event].0.clone(), event)).collect();
    let fluent = |&old: &FluentId| {
        let name = match &symbols.quantities[old.index()] {
            Quantity::Function(atom) => model.fluent_name(atom),
            Quantity::Duration => "?duration".into(),
            Quantity::Nonlinear(term) => format!("the term in line {}", model.locate(term.span).line),
            _ => return None,
        };
        Some(Fluent { name, kind: symbols.kind(old)? })
    };
    let mut fluents: Vec<Fluent> = numbering.old_fluents.iter().map_while(fluent).collect();
    let floats = actions.iter().flat_map(|action| &model.schema(action.schema).floats);
    fluents.extend(floats.map(|float| Fluent { name: float.name.clone(), kind: FluentKind::Parameter }));
    let mut goal = Condition::default();
    for conjunct in goals.iter() {
        goal.require(conjunct.condition.clone());
    }
    Task {
        facts: numbering.old_facts.iter().map(|&old| symbols.fact_name(old)).collect(),
        fluents,
        dropped_variables: numbering.dropped.len(),
        actions,
        schema_names: model.all_schemas().map(|schema| schema.name.clone()).collect(),
        object_names: model.objects.iter().map(|object| object.name.clone()).collect(),
        initial: State {
            facts: numbering.old_facts.iter().map(|&old| symbols.holds_initially(old)).collect(),
            values: numbering.old_fluents.iter().map(|&old| symbols.start(old).clone()).collect(),
        },
        goal,
        events,
        duration: symbols.find(&Quantity::Duration).map(|old| numbering.fluent(old)),
        ..Task::default()
    }
}
