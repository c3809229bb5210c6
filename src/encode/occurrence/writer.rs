//! Writes the clauses of one block. The files beside this one have those for facts, for amounts and for time.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::block::{Block, Change, Item};
use super::builder::{Builder, Value, at_most};
use super::choice::{Choice, operator_name};
use super::context::Context;
use super::operator::Part;
use super::order::{Order, Ordering, Point, Precedences};
use super::state::SymbolicState;
use super::structures::Structures;
use crate::lcnf::Lit;
use crate::num::{Constraint, Rational, Relation};
use crate::task::{Effect, FactLit, FluentId, Update};

/// A happening that does something if its literal is true.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Happening {
    pub point: Point,
    pub literal: Lit,
    /// It needs the literal that it makes false.
    pub consumes: bool,
}

/// Where a condition has to hold: at a point, or strictly between the start and the end of an activity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reader {
    pub from: Point,
    pub to: Point,
}

impl Reader {
    pub const LAST: Self = Self { from: Point::Last, to: Point::Last };

    pub fn of(activity: usize, part: Part) -> Self {
        let to = if part == Part::Start { Point::Start(activity) } else { Point::End(activity) };
        Self { from: Point::of(activity, part), to }
    }

    /// Whether the happening is the reader's own, whose effects it does not see.
    pub fn is_at(self, point: Point) -> bool {
        self.from == point && self.to == point
    }
}

/// A conditional effect, with the literals that its activity occurs and that it fires.
pub struct Firing<'t> {
    pub reader: Reader,
    pub effect: &'t Effect,
    pub occurs: Lit,
    pub fires: Lit,
}

pub struct Writer<'b, 't> {
    pub context: &'b Context<'t>,
    pub block: &'b Block<'t>,
    pub precedences: &'b Precedences,
    /// Before the block.
    pub state: &'b SymbolicState,
    pub builder: &'b mut Builder,
    pub structures: &'b mut Structures,
    pub order: Order<'b>,
    /// By activity.
    pub choices: Vec<Choice<'b>>,
    pub counts: Vec<Option<Value>>,
    /// By activity and subset.
    selectors: Vec<Vec<Lit>>,
    pub makers: IndexMap<FactLit, Vec<Happening>, FxBuildHasher>,
    pub changes: IndexMap<FluentId, Vec<(Happening, Change)>, FxBuildHasher>,
    /// Of linked fluents, each with the variable for the value afterwards.
    pub updates: IndexMap<FluentId, Vec<(Happening, &'t Update, Value)>, FxBuildHasher>,
    pub firings: Vec<Firing<'t>>,
    /// Those of `changes` that are conditional: when each fires, and what it adds to which fluent.
    pub conditional_changes: Vec<(Lit, FluentId, Rational)>,
    /// If both literals are true, the first point comes before the second.
    pub orders: IndexSet<[(Point, Lit); 2], FxBuildHasher>,
    /// The activities that do not overlap if both literals are true, the lesser first.
    pub disjoint: FxHashSet<[(usize, Lit); 2]>,
    /// The literals that say that a happening counts for a reader.
    pub counted: FxHashMap<(Reader, Happening, bool), Lit>,
    pub linked_values: FxHashMap<(Reader, FluentId), Value>,
    /// By fluent, and whether it rises: the limit that one sum enforces.
    pub capacities: FxHashMap<(FluentId, bool), Rational>,
    /// Whether the clauses so far admit every plan.
    pub is_complete: bool,
}

impl<'b, 't> Writer<'b, 't> {
    /// Makes the variables of the activities, and indexes their effects. No activity is present unless `reached` holds.
    pub fn new(
        context: &'b Context<'t>,
        (block, precedences): (&'b Block<'t>, &'b Precedences),
        (state, reached): (&'b SymbolicState, Lit),
        ordering: Ordering,
        builder: &'b mut Builder,
        structures: &'b mut Structures,
    ) -> Self {
        let order = Order::new(context, block, precedences, ordering, builder);
        let (choices, counts, selectors, makers, changes, updates, firings) = Default::default();
        let (orders, disjoint, counted, linked_values, capacities, conditional_changes) = Default::default();
        let mut writer = Self {
            context,
            block,
            precedences,
            state,
            builder,
            structures,
            order,
            choices,
            counts,
            selectors,
            makers,
            changes,
            updates,
            firings,
            orders,
            disjoint,
            counted,
            linked_values,
            capacities,
            conditional_changes,
            is_complete: block.is_bounded && block.linked.is_empty(),
        };
        for activity in 0..block.activities.len() {
            writer.add_activity(activity, reached);
        }
        for activity in 0..block.activities.len() {
            writer.place(activity);
            writer.index_effects(activity);
        }
        writer
    }

    fn add_activity(&mut self, index: usize, reached: Lit) {
        let (activity, task, builder) =
            (&self.block.activities[index], self.context.task, &mut *self.builder);
        let name = || operator_name(activity.operators[0], task);
        let count = (activity.most > 1)
            .then(|| builder.integer([Rational::ZERO, (activity.most as i64).into()], name));
        let mut present = match &count {
            Some(count) => builder.test(at_most(&-count, &-Rational::ONE)),
            None if self.precedences.is_mandatory[index] => Lit::TRUE,
            None => builder.boolean(name),
        };
        if self.precedences.is_mandatory[index] {
            builder.clause([std::mem::replace(&mut present, Lit::TRUE)]);
        }
        builder.clause([!present, reached]);
        let choice = Choice::new(&activity.factors, &activity.operators, present, task, builder);
        self.selectors.push(activity.subsets.iter().map(|subset| choice.selector(subset, builder)).collect());
        self.choices.push(choice);
        self.write_partitions(index);
        self.counts.push(count);
    }

    /// Where each object of a parameter has a selector, one of those is true. That is implied, but not in the linear
    /// relaxation.
    fn write_partitions(&mut self, index: usize) {
        let activity = &self.block.activities[index];
        for parameter in 0..activity.operators[0].action.objects.len() {
            let object =
                |&operator: &u32| activity.operators[operator as usize].action.objects.get(parameter);
            let parts = (0..activity.operators.len() as u32).into_group_map_by(object).into_values();
            let subsets: Option<Vec<_>> = parts.map(|part| activity.subsets.get_index_of(&part)).collect();
            if let Some(subsets) =
                subsets.filter(|subsets| (2..activity.operators.len()).contains(&subsets.len()))
            {
                let selectors = subsets.into_iter().sorted().map(|subset| self.selectors[index][subset]);
                self.builder.clause(selectors.chain([!self.choices[index].present]));
            }
        }
    }

    /// Writes its duration, and its place after its predecessors and the copy before it.
    fn place(&mut self, index: usize) {
        let (activity, present) = (&self.block.activities[index], self.present(index));
        let separation = self.order.separation.clone();
        let end_of =
            |earlier| if self.context.timed.is_some() { Point::End(earlier) } else { Point::Start(earlier) };
        let mut earlier = self.precedences.predecessors[index]
            .iter()
            .map(|&other| (end_of(other), separation.clone()))
            .collect_vec();
        if activity.is_copy {
            earlier.push((Point::Start(index - 1), Rational::ZERO));
        }
        for (point, gap) in earlier {
            let follows = self.order.enforced(point, Point::Start(index), &gap, self.builder);
            self.builder.clause([!present, follows]);
            self.builder.clause([!present, self.present(point.activity().expect("it is a happening"))]);
        }
        let [start, end] = &self.order.times[index];
        let length = end - start;
        if length.as_constant().is_some() {
            return;
        }
        let by_duration = (0..activity.operators.len() as u32)
            .into_group_map_by(|&at| activity.operators[at as usize].duration());
        for (position, (duration, subset)) in by_duration.into_iter().sorted().enumerate() {
            let selector = self.choices[index].selector(&subset, self.builder);
            let at_least = Constraint::new(&Value::constant(duration.clone()), Relation::AtMost, &length);
            self.builder.require(&[if position == 0 { Lit::TRUE } else { selector }], at_least);
            self.builder.require(&[selector], at_most(&length, &duration));
        }
    }

    fn index_effects(&mut self, index: usize) {
        for (part, item, literal) in self.items(index).collect_vec() {
            let happening = Happening { point: Point::of(index, part), literal, consumes: false };
            match item {
                &Item::Makes { literal, consumes } => {
                    self.makers.entry(literal).or_default().push(Happening { consumes, ..happening });
                }
                Item::Changes(change) => {
                    self.changes.entry(change.fluent).or_default().push((happening, change.clone()))
                }
                Item::Updates(update) => self.index_update(happening, update),
                Item::Fires(effect) => {
                    let fires = self.builder.boolean(|| "fires".into());
                    let happening = Happening { literal: fires, ..happening };
                    for &made in &effect.facts {
                        self.makers.entry(made).or_default().push(happening);
                    }
                    for update in &effect.updates {
                        self.index_update(happening, update);
                    }
                    self.firings.push(Firing {
                        reader: Reader::of(index, part),
                        effect,
                        occurs: literal,
                        fires,
                    });
                }
                Item::Needs { .. } | Item::Compares(..) | Item::NeedsOneOf(_) => {}
            }
        }
    }

    fn index_update(&mut self, happening: Happening, update: &'t Update) {
        let (fluent, amount) = (update.fluent, update.value.constant.clone());
        if self.block.linked.contains(&fluent) {
            let after = self.builder.real(|| "value".into());
            self.updates.entry(fluent).or_default().push((happening, update, after));
        } else if !amount.is_zero() {
            self.conditional_changes.push((happening.literal, fluent, amount.clone()));
            self.changes
                .entry(fluent)
                .or_default()
                .push((happening, Change { fluent, amount, limit: None, is_loan: false }));
        }
    }

    /// Each with the literal that says that an operator with this item occurs.
    pub fn items(&self, index: usize) -> impl Iterator<Item = (Part, &'b Item<'t>, Lit)> {
        let block: &'b Block<'t> = self.block;
        block.activities[index]
            .items
            .iter()
            .map(move |(part, item, subset)| (*part, item, self.selectors[index][*subset]))
    }

    pub fn present(&self, activity: usize) -> Lit {
        self.choices[activity].present
    }

    /// How often the happening occurs.
    pub fn occurrences(&mut self, happening: Happening) -> Value {
        let count = happening.point.activity().and_then(|activity| self.counts[activity].clone());
        count.unwrap_or_else(|| self.builder.number(happening.literal))
    }

    /// Whether the point comes early enough for the reader to see its effects.
    pub fn precedes(&mut self, point: Point, reader: Reader) -> Lit {
        self.order.before_by(point, reader.from, &self.margin(reader), self.builder)
    }

    /// Whether the point comes late enough to leave the reader alone.
    pub fn follows(&mut self, point: Point, reader: Reader) -> Lit {
        self.order.before_by(reader.to, point, &self.margin(reader), self.builder)
    }

    /// An `over all` condition holds strictly between its points, and so needs no separation.
    fn margin(&self, reader: Reader) -> Rational {
        if reader.from == reader.to { self.order.separation.clone() } else { Rational::ZERO }
    }

    /// The two ways in which the activity is not under way where the reader reads.
    pub fn outside(&mut self, activity: usize, reader: Reader) -> [Lit; 2] {
        [self.follows(Point::Start(activity), reader), self.precedes(Point::End(activity), reader)]
    }

    /// The two activities do not overlap if both literals are true.
    pub fn keep_disjoint(&mut self, one: (usize, Lit), other: (usize, Lit)) {
        if one.0 != other.0 && !self.are_disjoint(one, other) && !self.context.settings.ignores_capacities {
            self.disjoint.insert([one.min(other), one.max(other)]);
            let first = self.order.before(Point::End(one.0), Point::Start(other.0), self.builder);
            let second = self.order.before(Point::End(other.0), Point::Start(one.0), self.builder);
            self.builder.clause([!one.1, !other.1, first, second]);
        }
    }

    /// Whether the clauses so far keep them from overlapping, and the separation apart.
    pub fn are_disjoint(&self, one: (usize, Lit), other: (usize, Lit)) -> bool {
        let (one, other) = (one.min(other), one.max(other));
        let mut ways =
            [one.1, self.present(one.0)].into_iter().cartesian_product([other.1, self.present(other.0)]);
        self.precedences.precedes(one.0, other.0)
            || self.precedences.precedes(other.0, one.0)
            || ways.any(|(first, second)| self.disjoint.contains(&[(one.0, first), (other.0, second)]))
    }
}
