//! A part of a plan as a small task of its own.
//!
//! It starts in the state before the part. Its goal is what the rest of the plan needs, and its metric what the whole
//! plan then costs, both by regression. It lacks the actions that would disturb what the part leaves alone, and the
//! facts that no action of it changes.
//!
//! Regression cannot see through rules and terms. It takes them to come out as they did, so a plan for the part is
//! only a proposal, and has to be replayed.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{FoundPlan, Guarantees, Transformation};
use crate::heuristic::{Need, Relaxation};
use crate::num::{Rational, Relation};
use crate::task::{
    Action, ActionId, Comparison, Condition, Expression, FactId, FactLit, GroundPlan, Metric, Occurrence,
    Regression, Run, State, Task,
};

pub struct PlanPart {
    task: Task,
    /// By action, the one that it is of the whole task; ascending.
    originals: Vec<ActionId>,
    before: Vec<Run>,
    after: Vec<Run>,
}

/// What a part may change beyond what its own actions do, even if the rest of the plan relies on it.
pub struct Freedom {
    /// All that these change.
    pub actions: Vec<ActionId>,
    pub of_all_fluents: bool,
}

/// Runs the rest of a plan, and gathers what that asks of the state in which it begins.
struct Rest<'t> {
    task: &'t Task,
    state: State,
    regression: Regression,
    literals: Vec<FactLit>,
    /// For each sum of terms and relation, the constant that asks the most.
    comparisons: IndexMap<(Expression, Relation), Rational, FxBuildHasher>,
}

impl<'t> Rest<'t> {
    /// The goal and the metric for a state like `state`, from which `runs` lead to the task's goal.
    fn regress(task: &'t Task, state: State, runs: &[Run]) -> Option<(Condition, Expression)> {
        let mut rest = Self {
            task,
            state,
            regression: Regression::default(),
            literals: Vec::new(),
            comparisons: IndexMap::default(),
        };
        rest.fix_terms();
        for Run { occurrence, count } in runs {
            // An action that can roll applies in between if it does the first and the last time.
            if *count > 2 && task.action(occurrence.action).can_roll() {
                rest.apply(occurrence, count - 1)?;
                rest.apply(occurrence, 1)?;
            } else {
                (0..*count).try_for_each(|_| rest.apply(occurrence, 1))?;
            }
        }
        if !rest.state.satisfies(&task.goal) {
            return None;
        }
        rest.keep(&task.goal);
        let comparison = |((terms, relation), constant)| Comparison {
            expression: &terms + &Expression::constant(constant),
            relation,
        };
        let comparisons = rest.comparisons.into_iter().map(comparison).collect();
        let mut goal = Condition { facts: rest.literals, comparisons, disjunctions: Vec::new() };
        goal.tidy().then(|| (goal, rest.regression.expression(task.cost_expression())))
    }

    /// Asks that the condition keep the truth that it has now, for the same reason.
    fn keep(&mut self, condition: &Condition) {
        if !self.state.satisfies(condition) {
            if let Some(reason) = condition.negation().find(|reason| self.state.satisfies(reason)) {
                self.keep(&reason);
            }
            return;
        }
        let is_basic = |literal: &FactLit| self.task.derivation.stratum(literal.fact()).is_none();
        let facts = condition.facts.iter().copied().filter(is_basic).collect();
        let own = Condition { facts, comparisons: condition.comparisons.clone(), disjunctions: Vec::new() };
        let mut before = Condition::default();
        let can_hold = self.regression.require(&own, &mut before);
        debug_assert!(can_hold, "it holds in the plan itself");
        self.literals.extend(before.facts);
        for Comparison { mut expression, relation } in before.comparisons {
            let constant = std::mem::take(&mut expression.constant);
            let tightest = self.comparisons.entry((expression, relation)).or_insert_with(|| constant.clone());
            *tightest = constant.max(std::mem::take(tightest));
        }
        for options in &condition.disjunctions {
            if let Some(option) = options.iter().find(|option| self.state.satisfies(option)) {
                self.keep(option);
            }
        }
    }

    /// Applies the occurrence; its influences `times` over.
    fn apply(&mut self, occurrence: &Occurrence, times: u64) -> Option<()> {
        let action = self.task.action(occurrence.action);
        self.state.bind_arguments(self.task, occurrence);
        for (&parameter, argument) in action.parameters.iter().zip(&occurrence.arguments) {
            self.regression.assign(parameter, Expression::constant(argument.clone()));
        }
        for condition in action.conditions() {
            self.keep(condition);
        }
        let firing =
            action.effects.iter().filter(|effect| self.state.satisfies(&effect.condition)).collect_vec();
        self.regression.append(&firing, times);
        let applied = self.state.repeat(self.task, occurrence, times);
        self.fix_terms();
        (applied == times).then_some(())
    }

    fn fix_terms(&mut self) {
        for term in self.task.derivation.terms() {
            self.regression
                .assign(term.fluent, Expression::constant(self.state.values[term.fluent.index()].clone()));
        }
    }
}

/// The literals and fluents that the rest of the plan relies on, and that the part must leave alone.
struct Protected {
    literals: Vec<bool>,
    fluents: Vec<bool>,
}

impl Protected {
    fn new(task: &Task, goal: &Condition, part: &[Run], freedom: &Freedom) -> Self {
        let mut literals = vec![false; 2 * task.facts.len()];
        let mut fluents = vec![false; task.fluents.len()];
        for literal in &goal.facts {
            literals[literal.index()] = true;
        }
        for fluent in goal.comparisons.iter().flat_map(|test| test.expression.variables()) {
            fluents[fluent.index()] = !freedom.of_all_fluents;
        }
        let free_actions = Run::actions(part).chain(freedom.actions.iter().copied());
        for effect in free_actions.flat_map(|action| &task.action(action).effects) {
            for &literal in &effect.facts {
                literals[literal.index()] = false;
                literals[(!literal).index()] = false;
            }
            for update in &effect.updates {
                fluents[update.fluent.index()] = false;
            }
        }
        Self { literals, fluents }
    }

    fn is_disturbed_by(&self, action: &Action) -> bool {
        action.certain_effects().iter().any(|&literal| self.literals[(!literal).index()])
            || action.updates().any(|update| self.fluents[update.fluent.index()])
    }
}

/// The actions that can be reached from `start` without disturbing what is protected, ignoring deletes, numbers
/// and rules.
fn reachable(
    Relaxation { task, relaxed, .. }: &Relaxation,
    start: &State,
    protected: &Protected,
) -> Vec<ActionId> {
    let holds = |need: &Need| {
        relaxed
            .literal(*need)
            .is_none_or(|literal| start.has(literal) || task.derivation.stratum(literal.fact()).is_some())
    };
    let mut is_reached = Need::below(relaxed.need_count()).map(|need| holds(&need)).collect_vec();
    let mut pending = Need::below(relaxed.need_count()).filter(holds).collect_vec();
    let mut missing = relaxed.operators.iter().map(|operator| operator.needs.len()).collect_vec();
    let (mut ready, mut actions) = (relaxed.free_operators.clone(), Vec::new());
    loop {
        for operator in ready.drain(..) {
            let Some(action) = relaxed.operator(operator).action else { continue };
            if protected.is_disturbed_by(task.action(action)) {
                continue;
            }
            actions.push(action);
            for &need in relaxed.useful_adds.row(operator) {
                if !std::mem::replace(&mut is_reached[need.index()], true) {
                    pending.push(need);
                }
            }
        }
        let Some(need) = pending.pop() else { return actions };
        for &consumer in relaxed.consumers.row(need) {
            missing[consumer.index()] -= 1;
            if missing[consumer.index()] == 0 {
                ready.push(consumer);
            }
        }
    }
}

/// Numbers anew the facts that some action changes, and decides the others by the initial state.
fn drop_static_facts(task: &mut Task) {
    let start = std::mem::take(&mut task.initial.facts);
    let mut numbers = vec![None; start.len()];
    for effect in task.actions.iter_mut().flat_map(|action| &mut action.effects) {
        effect.dropped.clear();
        for literal in &mut effect.facts {
            let fact = *numbers[literal.fact().index()].get_or_insert_with(|| {
                task.initial.facts.push(start[literal.fact().index()]);
                FactId::at(task.initial.facts.len() - 1)
            });
            *literal = FactLit::new(fact, literal.is_positive());
        }
    }
    let renumber = |literal: FactLit, into: &mut Condition| match numbers[literal.fact().index()] {
        Some(fact) => Condition::keep_literal(FactLit::new(fact, literal.is_positive()), into),
        None => start[literal.fact().index()] == literal.is_positive(),
    };
    for condition in task.actions.iter_mut().flat_map(Action::conditions_mut).chain([&mut task.goal]) {
        condition.rewrite(&renumber, &Condition::keep_comparison);
    }
    for action in &mut task.actions {
        action.effects.retain(|effect| !effect.condition.is_never());
    }
}

impl PlanPart {
    /// For a task with costs, and a plan from `start` in three pieces. `None` if it does not work in that order.
    pub fn new(
        relaxation: &Relaxation,
        start: &State,
        [before, part, after]: [Vec<Run>; 3],
        freedom: &Freedom,
    ) -> Option<Self> {
        let whole = relaxation.task;
        let initial = start.after(whole, &before)?;
        let (goal, expression) = Rest::regress(whole, initial.after(whole, &part)?, &after)?;
        let mut originals = reachable(relaxation, &initial, &Protected::new(whole, &goal, &part, freedom));
        originals.extend(Run::actions(&part));
        originals.sort_unstable();
        originals.dedup();
        let mut task = Task {
            fluents: whole.fluents.clone(),
            actions: originals.iter().map(|&action| whole.action(action).clone()).collect(),
            dropped_variables: whole.dropped_variables,
            initial,
            goal,
            metric: whole.metric.clone().map(|metric| Metric { expression, ..metric }),
            cost_so_far: whole.cost_so_far,
            derivation: whole.derivation.clone(),
            ..Task::default()
        };
        // Rules know their facts by the old numbers.
        if task.derivation.rules().is_empty() {
            drop_static_facts(&mut task);
        }
        task.facts = vec![String::new(); task.initial.facts.len()];
        (!task.goal.is_never()).then_some(Self { task, originals, before, after })
    }

    /// Runs of the whole task as runs of the part, which must have their actions.
    pub fn lower(&self, runs: &[Run]) -> Vec<Run> {
        let own =
            |action: ActionId| ActionId::at(self.originals.partition_point(|&original| original < action));
        runs.iter().map(|run| run.of_action(own(run.occurrence.action))).collect()
    }

    /// The whole plan, with these runs of the part in its middle.
    pub fn splice(&self, runs: &[Run]) -> Vec<Run> {
        let own = runs.iter().map(|run| run.of_action(self.originals[run.occurrence.action.index()]));
        self.before.iter().cloned().chain(own).chain(self.after.iter().cloned()).collect()
    }
}

/// A part has only the plans that begin and end in one way, so it guarantees nothing.
impl Transformation for PlanPart {
    fn task(&self) -> &Task {
        &self.task
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees::empty()
    }

    fn lift(&self, plan: GroundPlan) -> Option<FoundPlan> {
        Some(FoundPlan::Steps(GroundPlan::sequence(&self.splice(&plan.runs()), plan.chosen)))
    }
}
