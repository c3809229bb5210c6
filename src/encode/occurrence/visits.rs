//! The clauses for the users of a variable that moves from value to value: see [`super::sequences`].

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::builder::{Value, at_most};
use super::operator::Part;
use super::order::Point;
use super::sequences::{Use, Variable};
use super::settings::Unfit;
use super::writer::Writer;
use crate::lcnf::Lit;
use crate::num::{Constraint, Relation};

/// A use of the variable by some operators of an activity.
struct Visit<'v> {
    activity: usize,
    occurs: Lit,
    of: &'v Use,
}

impl<'b> Writer<'b, '_> {
    fn visits(&mut self, variable: &'b Variable) -> Vec<Visit<'b>> {
        let mut visits = Vec::new();
        for (index, activity) in self.block.activities.iter().enumerate() {
            let mut owners = IndexMap::<_, Vec<u32>, FxBuildHasher>::default();
            for (position, operator) in (0..).zip(&activity.operators) {
                if let Some(own) = operator.id().and_then(|id| variable.users.get(&id)) {
                    owners.entry(own).or_default().push(position);
                }
            }
            for (of, subset) in owners {
                visits.push(Visit {
                    activity: index,
                    occurs: self.choices[index].selector(&subset, self.builder),
                    of,
                });
            }
        }
        visits
    }

    pub fn write_sequences(&mut self) -> Result<(), Unfit> {
        for variable in &self.context.sequences.variables {
            self.is_complete &= variable.is_complete;
            self.structures.sequences.insert(variable.values[variable.initial]);
            let visits = self.visits(variable);
            for visit in visits.iter().filter(|visit| visit.of.value != variable.initial) {
                let arrival = variable
                    .distance(variable.initial, visit.of.value)
                    .map(|distance| distance + &visit.of.first.1);
                let time = -self.order.time(Point::of(visit.activity, visit.of.first.0));
                let is_late_enough =
                    arrival.map_or(Lit::FALSE, |arrival| self.builder.trigger(at_most(&time, &-arrival)));
                self.builder.clause([!visit.occurs, is_late_enough]);
            }
            for [one, other] in visits.iter().array_combinations() {
                if one.activity != other.activity && one.of.value != other.of.value {
                    self.keep_in_sequence(variable, one, other);
                    self.builder.check_size()?;
                }
            }
        }
        Ok(())
    }

    fn keep_in_sequence(&mut self, variable: &Variable, one: &Visit, other: &Visit) {
        let [first, second] = [(one, other), (other, one)].map(|(earlier, later)| {
            let Some(distance) = variable.distance(earlier.of.value, later.of.value) else {
                return Lit::FALSE;
            };
            let (from, to) =
                (Point::of(earlier.activity, earlier.of.last.0), Point::of(later.activity, later.of.first.0));
            self.order.before_by(from, to, &(&earlier.of.last.1 + distance + &later.of.first.1), self.builder)
        });
        self.builder.clause([!one.occurs, !other.occurs, first, second]);
        let is_whole = |visit: &Visit| {
            (visit.of.first.0, visit.of.last.0) == (Part::Start, Part::End) && visit.of.last.1.is_positive()
        };
        if is_whole(one) && is_whole(other) {
            self.disjoint.insert([(one.activity, one.occurs), (other.activity, other.occurs)]);
        }
    }

    /// Each variable can get to the value that the goal asks of it, within the makespan if there is one.
    pub fn write_last_moves(&mut self, makespan: Option<&Value>) {
        for variable in &self.context.sequences.variables {
            let Some(goal) = variable.goal_value(&self.context.goal) else { continue };
            let mut departures = vec![(Lit::TRUE, variable.initial, Value::default())];
            for Visit { activity, occurs, of } in self.visits(variable) {
                let time =
                    self.order.time(Point::of(activity, of.last.0)) + &Value::constant(of.last.1.clone());
                departures.push((occurs, of.value, time));
            }
            for (occurs, value, time) in departures.into_iter().filter(|departure| departure.1 != goal) {
                match (variable.distance(value, goal), makespan) {
                    (None, _) => self.builder.clause([!occurs]),
                    (Some(distance), Some(makespan)) => {
                        let arrival = &time + &Value::constant(distance.clone());
                        self.builder
                            .require(&[occurs], Constraint::new(&arrival, Relation::AtMost, makespan));
                    }
                    (Some(_), None) => {}
                }
            }
        }
    }
}
