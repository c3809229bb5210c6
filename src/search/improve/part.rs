//! A window of a plan as a small task of its own.
//!
//! It starts where the window does. Its goal is what the rest of the plan needs, and its metric what the
//! whole plan then costs, so any cheaper plan for it makes the whole plan cheaper. It lacks the actions that
//! would disturb what the window leaves alone, and the facts that no action of it changes.

use indexmap::IndexMap;
use rand::{Rng, RngExt};
use rustc_hash::FxBuildHasher;

use super::window::Window;
use crate::heuristic::{Need, Relaxation};
use crate::num::{Linear, Rational, Relation};
use crate::task::{
    Action, ActionId, Comparison, Condition, Expression, FactId, FactLit, FluentId, Metric, Occurrence, Run,
    State, Task, UpdateKind,
};

pub struct Part {
    pub task: Task,
    /// By action, the one that it is of the whole task; ascending.
    originals: Vec<ActionId>,
}

/// Runs the rest of a plan, and gathers what that asks of the state in which it begins.
struct Regression<'t> {
    task: &'t Task,
    state: State,
    /// By fluent: its value now, in terms of the values at the beginning.
    values: Vec<Expression>,
    is_written: Vec<bool>,
    literals: Vec<FactLit>,
    /// For each sum of terms and relation, the constant that asks the most.
    comparisons: IndexMap<(Expression, Relation), Rational, FxBuildHasher>,
}

impl Regression<'_> {
    /// Asks that the condition keep the truth that it has now, for the same reason.
    fn keep(&mut self, condition: &Condition) {
        if !self.state.satisfies(condition) {
            let reason = condition.negation().find(|reason| self.state.satisfies(reason));
            return reason.iter().for_each(|reason| self.keep(reason));
        }
        self.literals
            .extend(condition.facts.iter().filter(|literal| !self.is_written[literal.fact().index()]));
        for test in &condition.comparisons {
            let mut terms = test.expression.substitute(|fluent| &self.values[fluent.index()]);
            let constant = std::mem::take(&mut terms.constant);
            if !terms.terms().is_empty() {
                let tightest =
                    self.comparisons.entry((terms, test.relation)).or_insert_with(|| constant.clone());
                *tightest = constant.max(std::mem::take(tightest));
            }
        }
        for options in &condition.disjunctions {
            options.iter().find(|option| self.state.satisfies(option)).inspect(|option| self.keep(option));
        }
    }

    /// Applies the occurrence; its influences `times` over.
    fn apply(&mut self, occurrence: &Occurrence, times: u64) -> Option<()> {
        let action = self.task.action(occurrence.action);
        self.state.bind_arguments(self.task, occurrence);
        for (parameter, argument) in action.parameters.iter().zip(&occurrence.arguments) {
            self.values[parameter.index()] = Linear::constant(argument.clone());
        }
        for condition in action.conditions() {
            self.keep(condition);
        }
        let firing: Vec<_> =
            action.effects.iter().filter(|effect| self.state.satisfies(&effect.condition)).collect();
        let updates = firing.iter().flat_map(|effect| &effect.updates);
        let amounts: Vec<_> = updates
            .clone()
            .map(|update| update.value.substitute(|fluent| &self.values[fluent.index()]))
            .collect();
        for (update, amount) in updates.zip(amounts) {
            let value = &mut self.values[update.fluent.index()];
            *value = if update.kind == UpdateKind::Set {
                amount
            } else {
                value.plus_scaled(&amount, &(times as i64).into())
            };
        }
        for literal in firing.iter().flat_map(|effect| &effect.facts) {
            self.is_written[literal.fact().index()] = true;
        }
        (self.state.repeat(self.task, occurrence, times) == times).then_some(())
    }

    /// The goal and the metric for a state like `state`, from which `rest` leads to the task's goal.
    fn of(task: &Task, state: State, rest: &[Run]) -> Option<(Condition, Expression)> {
        let values = FluentId::below(task.fluents.len()).map(Linear::variable).collect();
        let (literals, comparisons) = Default::default();
        let mut regression = Regression {
            task,
            state,
            values,
            is_written: vec![false; task.facts.len()],
            literals,
            comparisons,
        };
        for Run { occurrence, count } in rest {
            // An action that can roll applies in between if it does the first and the last time.
            if *count > 2 && task.action(occurrence.action).can_roll() {
                regression.apply(occurrence, count - 1)?;
                regression.apply(occurrence, 1)?;
            } else {
                (0..*count).try_for_each(|_| regression.apply(occurrence, 1))?;
            }
        }
        regression.state.satisfies(&task.goal).then(|| regression.keep(&task.goal))?;
        let Regression { values, literals, comparisons, .. } = regression;
        let comparison = |((terms, relation), constant)| Comparison {
            expression: &terms + &Linear::constant(constant),
            relation,
        };
        let mut goal = Condition {
            facts: literals,
            comparisons: comparisons.into_iter().map(comparison).collect(),
            disjunctions: Vec::new(),
        };
        goal.tidy().then(|| (goal, task.cost_expression().substitute(|fluent| &values[fluent.index()])))
    }
}

/// The actions that can be reached from `start` without those that `is_barred`, ignoring deletes and numbers.
fn reachable(
    Relaxation { task, relaxed, .. }: &Relaxation,
    start: &State,
    is_barred: impl Fn(&Action) -> bool,
) -> Vec<ActionId> {
    let holds = |&need: &Need| need.index() >= relaxed.literal_count || start.has(FactLit(need.0));
    let mut is_reached: Vec<_> = Need::below(relaxed.need_count()).map(|need| holds(&need)).collect();
    let mut pending: Vec<_> = Need::below(relaxed.need_count()).filter(holds).collect();
    let mut missing: Vec<_> = relaxed.operators.iter().map(|operator| operator.needs.len()).collect();
    let (mut ready, mut actions) = (relaxed.free_operators.clone(), Vec::new());
    loop {
        for operator in ready.drain(..) {
            let Some(action) =
                relaxed.operator(operator).action.filter(|&action| !is_barred(task.action(action)))
            else {
                continue;
            };
            actions.push(action);
            let adds = relaxed.useful_adds.row(operator).iter();
            pending.extend(adds.filter(|&&need| !std::mem::replace(&mut is_reached[need.index()], true)));
        }
        let Some(need) = pending.pop() else { return actions };
        for &consumer in relaxed.consumers.row(need) {
            missing[consumer.index()] -= 1;
            ready.extend((missing[consumer.index()] == 0).then_some(consumer));
        }
    }
}

/// Gives the condition the part's facts, and decides the others. False if it can never hold.
fn renumber(condition: &mut Condition, numbers: &[Option<FactId>], start: &State) -> bool {
    let mut may_hold = true;
    condition.facts.retain_mut(|literal| match numbers[literal.fact().index()] {
        Some(fact) => {
            *literal = FactLit::new(fact, literal.is_positive());
            true
        }
        None => {
            may_hold &= start.has(*literal);
            false
        }
    });
    may_hold
        && std::mem::take(&mut condition.disjunctions).into_iter().all(|mut options| {
            options.retain_mut(|option| renumber(option, numbers, start));
            condition.require_any(options)
        })
}

impl Part {
    /// `start` is the state before the window. `None` if the plan does not work in the window's order.
    pub fn new(
        relaxation: &Relaxation,
        start: State,
        window: &Window,
        random: &mut impl Rng,
    ) -> Option<Self> {
        let task = relaxation.task;
        let (mut goal, expression) = Regression::of(task, start.after(task, &window.runs)?, &window.after)?;
        // All that the rest of the plan relies on stays as it is, but for what the window changes and a few more.
        let (mut is_kept, mut is_held) = (vec![false; 2 * task.facts.len()], vec![false; task.fluents.len()]);
        for literal in goal.facts.iter() {
            is_kept[literal.index()] = true;
        }
        for fluent in goal.comparisons.iter().flat_map(|test| test.expression.variables()) {
            is_held[fluent.index()] = true;
        }
        let others = (0..random.random_range(0..4))
            .filter_map(|_| window.after.get(random.random_range(0..window.after.len().max(1))));
        for effect in
            window.runs.iter().chain(others).flat_map(|run| &task.action(run.occurrence.action).effects)
        {
            for &literal in effect.facts.iter() {
                [is_kept[literal.index()], is_kept[(!literal).index()]] = [false; 2];
            }
            for update in effect.updates.iter() {
                is_held[update.fluent.index()] = false;
            }
        }
        if random.random_bool(0.3) {
            is_held.fill(false);
        }
        let mut originals = reachable(relaxation, &start, |action| {
            action.certain_effects().iter().any(|&literal| is_kept[(!literal).index()])
                || action.updates().any(|update| is_held[update.fluent.index()])
        });
        originals.extend(Run::actions(&window.runs));
        originals.sort_unstable();
        originals.dedup();

        let (mut numbers, mut facts) = (vec![None; task.facts.len()], Vec::new());
        let mut actions: Vec<_> = originals.iter().map(|&action| task.action(action).clone()).collect();
        for literal in
            actions.iter_mut().flat_map(|action| &mut action.effects).flat_map(|effect| &mut effect.facts)
        {
            let fact = *numbers[literal.fact().index()].get_or_insert_with(|| {
                facts.push(start.facts[literal.fact().index()]);
                FactId(facts.len() as u32 - 1)
            });
            *literal = FactLit::new(fact, literal.is_positive());
        }
        for action in &mut actions {
            if !renumber(&mut action.precondition, &numbers, &start) {
                action.precondition = Condition::never();
            }
            action.effects.retain_mut(|effect| renumber(&mut effect.condition, &numbers, &start));
            for effect in action.effects.iter_mut() {
                effect.dropped.clear();
            }
        }
        if !renumber(&mut goal, &numbers, &start) {
            return None;
        }
        let part = Task {
            facts: vec![String::new(); facts.len()],
            fluents: task.fluents.clone(),
            actions,
            initial: State { facts, values: start.values },
            goal,
            metric: task.metric.clone().map(|metric| Metric { expression, ..metric }),
            cost_so_far: task.cost_so_far,
            ..Task::default()
        };
        Some(Self { task: part, originals })
    }

    /// Runs of the whole task as runs of the part, which must have their actions.
    pub fn inward(&self, runs: &[Run]) -> Vec<Run> {
        let own =
            |action: ActionId| ActionId(self.originals.partition_point(|&original| original < action) as u32);
        runs.iter().map(|run| run.of_action(own(run.occurrence.action))).collect()
    }

    pub fn outward(&self, runs: &[Run]) -> Vec<Run> {
        runs.iter().map(|run| run.of_action(self.originals[run.occurrence.action.index()])).collect()
    }
}
