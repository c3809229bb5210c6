//! The conditions of a block's activities, the goal after it, and its cost.

use itertools::Itertools;

use super::block::{Item, inequalities};
use super::builder::{Value, total};
use super::order::Ordering;
use super::settings::Unfit;
use super::state::SymbolicState;
use super::writer::{Firing, Reader, Writer};
use crate::lcnf::Lit;
use crate::num::{Constraint, Rational};
use crate::task::{Condition, Expression, FluentId};

impl Writer<'_, '_> {
    /// Writes all that makes the present activities executable.
    pub fn write_conditions(&mut self) -> Result<(), Unfit> {
        self.builder.formula.begin_group(|| "sequences, exclusions and capacities".into());
        self.write_sequences()?;
        self.write_exclusions()?;
        self.write_capacities();
        self.builder.formula.begin_group(|| "conditions".into());
        for activity in 0..self.block.activities.len() {
            for (part, item, occurs) in self.items(activity).collect_vec() {
                let reader = Reader::of(activity, part);
                match item {
                    &Item::Needs { literal, consumes } => {
                        self.require_literal(occurs, literal, reader, consumes)
                    }
                    Item::Compares(inequality, own) => {
                        self.require_inequality(occurs, inequality, reader, own.as_ref())
                    }
                    Item::NeedsOneOf(options) => self.require_one_of(occurs, options, reader),
                    _ => {}
                }
                self.builder.check_size()?;
            }
        }
        for Firing { reader, effect, occurs, fires } in &self.firings.drain(..).collect_vec() {
            self.builder.clause([!*fires, *occurs]);
            self.require(*fires, &effect.condition, *reader);
            let is_idle = self.builder.all([*occurs, !*fires]);
            self.require_one_of(is_idle, &effect.condition.negation().collect_vec(), *reader);
            self.builder.check_size()?;
        }
        self.write_linked_updates();
        self.write_orders();
        if let Ordering::Ranked(ranks) = &self.order.ordering {
            // Repetitions on the spot lose plans where others might have to come in between.
            self.is_complete &=
                ranks.iter().zip(&self.counts).all(|(rank, count)| !rank.1 || count.is_none());
        }
        self.builder.check_size()
    }

    fn require(&mut self, given: Lit, condition: &Condition, reader: Reader) {
        for &literal in &condition.facts {
            self.require_literal(given, literal, reader, false);
        }
        for inequality in condition.comparisons.iter().flat_map(inequalities) {
            if reader == Reader::LAST {
                let expression = self.value_afterwards(&inequality.expression);
                self.builder.demanded_values.extend((given == Lit::TRUE).then(|| expression.clone()));
                self.builder.require(&[given], Constraint { expression, relation: inequality.relation });
            } else {
                self.require_inequality(given, &inequality, reader, None);
            }
        }
        for options in &condition.disjunctions {
            self.require_one_of(given, options, reader);
        }
    }

    fn require_one_of(&mut self, given: Lit, options: &[Condition], reader: Reader) {
        if let [only] = options {
            return self.require(given, only, reader);
        }
        // One option has to hold for a whole interval, although several might take turns.
        self.is_complete &= reader.from == reader.to;
        let mut clause = vec![!given];
        for option in options {
            let fixed = option
                .facts
                .first()
                .filter(|_| option.is_atomic())
                .and_then(|&literal| self.unchanging(literal));
            clause.push(fixed.unwrap_or_else(|| {
                let holds = self.builder.boolean(|| "option".into());
                self.require(holds, option, reader);
                holds
            }));
        }
        self.builder.clause(clause);
    }

    pub fn require_goal(&mut self) {
        self.builder.formula.begin_group(|| "goal".into());
        self.require(Lit::TRUE, &self.context.goal, Reader::LAST);
    }

    pub fn state_afterwards(&mut self) -> SymbolicState {
        let mut state = self.state.clone();
        for literal in self.makers.keys().copied().unique_by(|literal| literal.fact()).collect_vec() {
            state.set(literal, self.literal_afterwards(literal));
        }
        let counters =
            self.block.first_uses.values().flat_map(|updates| updates.iter().map(|update| update.fluent));
        for fluent in self.changes.keys().copied().chain(counters).unique().collect_vec() {
            state.values[fluent.index()] = self.value_afterwards(&Expression::variable(fluent));
        }
        state
    }

    /// How often the activity occurs.
    pub fn count(&mut self, activity: usize) -> Value {
        self.counts[activity].clone().unwrap_or_else(|| self.builder.number(self.present(activity)))
    }

    /// The metric after the block, but for time. The certain effects of each activity are priced together, so that
    /// its cheapest operator gives a bound.
    pub fn cost_afterwards(&mut self) -> Value {
        let (usage, block) = (&self.context.usage, self.block);
        let (linked, summed) =
            usage.cost_of_state.terms().iter().cloned().partition(|term| block.linked.contains(&term.0));
        let summed = Expression::new(summed, usage.cost_of_state.constant.clone());
        let linked = self.value_afterwards(&Expression::new(linked, Rational::ZERO));
        let mut parts = vec![self.state.value(&summed), self.first_use_changes(&summed), linked];
        let weighed = |fluent: FluentId, amount: &Rational| {
            summed.coefficient(fluent).map_or(Rational::ZERO, |weight| weight * amount)
        };
        for (index, activity) in block.activities.iter().enumerate() {
            let mut costs = vec![usage.cost_per_action.clone(); activity.operators.len()];
            for (_, item, subset) in &activity.items {
                if let Item::Changes(change) = item {
                    let cost = weighed(change.fluent, &change.amount);
                    for &operator in activity.subsets[*subset].iter().filter(|_| !cost.is_zero()) {
                        costs[operator as usize] += &cost;
                    }
                }
            }
            parts.push(match &self.counts[index] {
                Some(count) => count.scaled(&costs[0]),
                None => self.choices[index].cost(&costs, self.builder),
            });
        }
        for (fires, fluent, amount) in self.conditional_changes.clone() {
            parts.push(self.builder.product(fires, &Value::constant(weighed(fluent, &amount))));
        }
        total(parts)
    }
}
