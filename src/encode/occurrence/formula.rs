//! Puts the blocks together, with the goal and the objective.
//!
//! With phases, each state is written as it would be if all the advances before it had happened. So the clock's own facts,
//! and whatever an advance resets, are constants there. No activity of a phase is present unless the phase is reached.
//! The final state is then that of the last phase that is reached.

use itertools::Itertools;

use super::block::Block;
use super::builder::{Builder, Value, total};
use super::clock::{Clock, advance, truth};
use super::context::Context;
use super::groups::group;
use super::operator::{Operator, Source};
use super::order::{OrderLiteral, Ordering, Point, Precedences};
use super::settings::{Settings, Unfit};
use super::state::SymbolicState;
use super::structures::Structures;
use super::table::ActivitySymbol;
use super::totals::write_totals;
use super::writer::Writer;
use crate::input::count;
use crate::lcnf::{Direction, Formula, Lit, Objective};
use crate::task::{Condition, Expression, FactLit, Task};

/// Reading a task's operators, and writing a literal or a term, take about this.
const TICKS_PER_TASK_SIZE: u64 = 25;
const TICKS_PER_SIZE: u64 = 25;

pub struct OccurrenceFormula {
    /// If it has an objective, that is the cost, to be minimized.
    pub formula: Formula,
    pub activities: Vec<ActivitySymbol>,
    /// Their points have the indices of `activities`.
    pub orders: Vec<OrderLiteral>,
    /// Whether it has a solution for every plan, or for one that costs no more.
    pub is_complete: bool,
    pub structures: Structures,
    pub ticks: u64,
}

/// The states of a task with phases.
#[derive(Default)]
struct History {
    /// For each phase: whether it is reached, and the states at its beginning and at its end.
    phases: Vec<(Lit, SymbolicState, SymbolicState)>,
}

impl History {
    fn final_literal(&mut self, literal: FactLit, builder: &mut Builder) -> Lit {
        let mut holds = self.phases[0].2.literal(literal);
        for (earlier, (reached, _, end)) in self.phases.iter().tuple_windows() {
            if end.literal(literal) != earlier.2.literal(literal) {
                let ways = [builder.all([*reached, end.literal(literal)]), builder.all([!*reached, holds])];
                holds = builder.any(ways);
            }
        }
        holds
    }

    /// The last value, less the changes of the advances that do not happen.
    fn final_value(&mut self, expression: &Expression, builder: &mut Builder) -> Value {
        let mut parts = vec![self.phases.last().expect("there is a phase").2.value(expression)];
        for (earlier, (reached, beginning, _)) in self.phases.iter().tuple_windows() {
            parts.push(
                builder.product(!*reached, &(&earlier.2.value(expression) - &beginning.value(expression))),
            );
        }
        total(parts)
    }
}

struct Encoder<'c, 't> {
    context: &'c Context<'t>,
    builder: Builder,
    structures: Structures,
    activities: Vec<ActivitySymbol>,
    orders: Vec<OrderLiteral>,
    is_complete: bool,
}

impl<'t> Encoder<'_, 't> {
    /// Writes the activities that may occur from `state` on, and whatever `finish` adds about the state after them.
    fn write_block<T>(
        &mut self,
        operators: &[Operator<'t>],
        beginning: (&SymbolicState, Lit),
        goals: &[FactLit],
        finish: impl Fn(&mut Writer) -> Result<T, Unfit>,
    ) -> Result<T, Unfit> {
        let context = self.context;
        let block = Block::new(context, operators, beginning.0, &self.builder)?;
        let parts = (&block, &Precedences::of(&block, beginning.0, goals));
        let mut ordering = Ordering::Timed;
        if context.timed.is_none() {
            let (mut builder, mut structures) = (self.builder.scratch(), Structures::default());
            let mut trial = Writer::new(
                context,
                parts,
                beginning,
                Ordering::Trial(Default::default()),
                &mut builder,
                &mut structures,
            );
            trial.write_conditions()?;
            finish(&mut trial)?;
            ordering = trial.order.ordering.after_trial(block.activities.len());
        }
        self.builder.formula.begin_group(|| "activities".into());
        let mut writer =
            Writer::new(context, parts, beginning, ordering, &mut self.builder, &mut self.structures);
        writer.write_conditions()?;
        let result = finish(&mut writer)?;
        writer.builder.check_size()?;
        let first = self.activities.len();
        for (index, activity) in block.activities.iter().enumerate() {
            let rank =
                if let Ordering::Ranked(ranks) = &writer.order.ordering { first + ranks[index].0 } else { 0 };
            let (symbol, [start, end]) = (
                ActivitySymbol::new(&activity.operators, &writer.choices[index]),
                writer.order.times[index].clone(),
            );
            let predecessors = parts.1.predecessors[index].iter().map(|earlier| first + earlier).collect();
            let count = writer.counts[index].clone().unwrap_or(symbol.count);
            self.activities.push(ActivitySymbol { count, rank, start, end, predecessors, ..symbol });
        }
        let shifted = |point| match point {
            Point::Start(activity) => Point::Start(first + activity),
            Point::End(activity) => Point::End(first + activity),
            Point::Last => Point::Last,
        };
        let orders = writer.order.literals.into_iter();
        self.orders.extend(orders.map(|order| OrderLiteral {
            earlier: shifted(order.earlier),
            later: shifted(order.later),
            ..order
        }));
        self.is_complete &= writer.is_complete && writer.order.is_complete;
        Ok(result)
    }

    /// Returns the cost, if that is asked for.
    fn write_without_phases(&mut self, initial: &SymbolicState) -> Result<Option<Value>, Unfit> {
        let context = self.context;
        let (settings, usage) = (&context.settings, &context.usage);
        self.write_block(&context.operators, (initial, Lit::TRUE), &context.goal.facts, |writer| {
            writer.require_goal();
            let mut cost = settings.optimizes.then(|| writer.cost_afterwards());
            let Some(timed) = context.timed else { return Ok(cost) };
            if !settings.ignores_capacities {
                writer.write_separations(timed)?;
            }
            let makespan =
                (settings.optimizes && usage.cost_per_time.is_positive()).then(|| writer.makespan());
            writer.write_last_moves(makespan.as_ref());
            writer.write_workloads(timed, makespan.as_ref());
            if let Some((cost, makespan)) = cost.as_mut().zip(makespan) {
                *cost = cost.plus_scaled(&makespan, &usage.cost_per_time);
            }
            Ok(cost)
        })
    }

    fn write_with_phases(
        &mut self,
        clock: &Clock<'t>,
        initial: SymbolicState,
    ) -> Result<Option<Value>, Unfit> {
        let context = self.context;
        let (mut history, mut state, mut reached) = (History::default(), initial, Lit::TRUE);
        let counts_actions = context.settings.optimizes && !context.usage.cost_per_action.is_zero();
        let (mut actions, mut may_be_over) = (Vec::new(), false);
        loop {
            let (end, counts) = self.write_block(&clock.others, (&state, reached), &[], |writer| {
                let counts = (0..writer.choices.len())
                    .filter(|_| counts_actions)
                    .map(|activity| writer.count(activity))
                    .collect_vec();
                Ok((writer.state_afterwards(), counts))
            })?;
            actions.extend(counts);
            self.builder.size += (end.facts.len() / 8
                + end.values.iter().map(|value| 1 + value.terms().len()).sum::<usize>())
                as u64;
            may_be_over |= context.goal.facts.iter().all(|&goal| end.literal(goal) != Lit::FALSE);
            history.phases.push((reached, state, end.clone()));
            let candidates = clock.candidates(&end);
            if candidates.is_empty() || history.phases.len() > clock.most_advances {
                self.is_complete &= candidates.is_empty() || clock.is_bounded;
                break;
            }
            self.builder.formula.begin_group(|| format!("the end of phase {}", history.phases.len()));
            let happens = if may_be_over {
                self.builder.boolean(|| format!("phase-{}", history.phases.len() + 1))
            } else {
                Lit::TRUE
            };
            self.builder.clause([!happens, reached]);
            let symbol;
            (state, symbol) = advance(context, &candidates, happens, &end, &mut self.builder);
            self.activities.push(ActivitySymbol { rank: self.activities.len(), ..symbol });
            actions.extend(counts_actions.then(|| self.builder.number(happens)));
            reached = happens;
        }
        self.structures.phases = history.phases.len();
        self.builder.formula.begin_group(|| "goal".into());
        let is_met = truth(
            &context.goal,
            &mut history,
            &mut self.builder,
            History::final_literal,
            History::final_value,
        );
        self.builder.clause([is_met]);
        for test in &context.goal.comparisons {
            let value = history.final_value(&test.expression, &mut self.builder);
            self.builder.demanded_values.push(value);
        }
        let of_state = context
            .settings
            .optimizes
            .then(|| history.final_value(&context.usage.cost_of_state, &mut self.builder));
        Ok(of_state.map(|cost| cost.plus_scaled(&total(actions), &context.usage.cost_per_action)))
    }
}

impl OccurrenceFormula {
    pub fn new(source: Source, settings: Settings) -> Result<Self, Unfit> {
        Self::for_goal(source, &source.task().goal, settings)
    }

    /// For a part of the task's goal.
    pub fn for_goal(source: Source, goal: &Condition, settings: Settings) -> Result<Self, Unfit> {
        let task_size = source.task().size();
        if task_size > settings.most_size {
            return Err(Unfit::TooLarge);
        }
        let context = &Context::new(source, goal, settings)?;
        let builder = Builder::new(
            if settings.has_names { Formula::named() } else { Formula::default() },
            settings.most_size,
        );
        let initial = SymbolicState::initial(context.task);
        let clock = if context.timed.is_none() { Clock::of(context, &initial, &builder)? } else { None };
        let (structures, activities, orders) = Default::default();
        let mut encoder = Encoder { context, builder, structures, activities, orders, is_complete: true };
        let cost = match clock {
            Some(clock) => encoder.write_with_phases(&clock, initial)?,
            None => encoder.write_without_phases(&initial)?,
        };
        if !settings.ignores_capacities {
            write_totals(&encoder.structures.capacities, &mut encoder.builder);
        }
        encoder.builder.check_size()?;
        let Encoder {
            builder: Builder { mut formula, size, .. },
            structures,
            activities,
            orders,
            is_complete,
            ..
        } = encoder;
        formula.objective = cost.map(|expression| Objective { direction: Direction::Minimize, expression });
        Ok(Self {
            formula,
            activities,
            orders,
            is_complete,
            structures,
            ticks: Self::ticks_for(task_size, size),
        })
    }

    /// Fails if [`Self::new`] would for any reason but the size or the actions within a phase. It is far quicker.
    pub fn look(source: Source, settings: Settings) -> Result<(), Unfit> {
        let (context, builder) =
            (Context::new(source, &source.task().goal, settings)?, Builder::new(Formula::default(), 0));
        let initial = SymbolicState::initial(context.task);
        if context.timed.is_none() && Clock::of(&context, &initial, &builder)?.is_some() {
            return Ok(());
        }
        context.require_bounds(&group(&context.operators, &context.usage, &initial, &builder))
    }

    pub fn ticks_for(task_size: u64, size: u64) -> u64 {
        TICKS_PER_TASK_SIZE * task_size + TICKS_PER_SIZE * size
    }

    /// What it has found in the task, in lines for the log.
    pub fn describe(&self, task: &Task) -> Vec<String> {
        let plans = if self.is_complete { "all plans" } else { "some plans" };
        let summary = format!("{}, for {plans}", count(self.activities.len(), "possible occurrence"));
        std::iter::once(summary).chain(self.structures.describe(task)).collect()
    }
}
