//! What only a task with time has: the separation of happenings that interfere, the makespan, and the work that each
//! machine or pool can do in the time that there is.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::block::Item;
use super::builder::{Value, at_most, total};
use super::operator::{Operator, Part};
use super::order::Point;
use super::settings::Unfit;
use super::structures::Capacity;
use super::writer::Writer;
use crate::lcnf::Lit;
use crate::num::{Constraint, Rational, Relation};
use crate::task::{Access, FactLit};
use crate::timed::{Contacts, Move, TimedTask};

/// The use of a machine or a pool by some operators of an activity.
struct Load {
    activity: usize,
    occurs: Lit,
    /// The part of the resource that it takes, times the shortest duration.
    work: Rational,
    /// When it has ended at the latest.
    deadline: Option<Rational>,
}

fn contacts(timed: &TimedTask, operator: Operator) -> Vec<(Part, Contacts)> {
    let Move::Whole(action) = operator.source else {
        let Move::Event(position) = operator.source else { unreachable!("an operator is never split") };
        return vec![(Part::Start, timed.events[position].contacts.clone())];
    };
    let footprint = timed.footprint(action);
    if operator.action.durative.is_some() {
        return vec![(Part::Start, footprint.start.clone()), (Part::End, footprint.end.clone())];
    }
    vec![(
        Part::Start,
        footprint.start.iter().chain(&*footprint.held).chain(&*footprint.end).copied().collect(),
    )]
}

impl Writer<'_, '_> {
    /// Two happenings that interfere are an epsilon apart, one way or the other.
    pub fn write_separations(&mut self, timed: &TimedTask) -> Result<(), Unfit> {
        self.builder.formula.begin_group(|| "separations".into());
        let mut users =
            IndexMap::<u32, IndexMap<Access, Vec<(Point, Lit)>, FxBuildHasher>, FxBuildHasher>::default();
        for (index, activity) in self.block.activities.iter().enumerate() {
            let mut owners = IndexMap::<_, Vec<u32>, FxBuildHasher>::default();
            for (position, &operator) in (0..).zip(&activity.operators) {
                for (part, contacts) in contacts(timed, operator) {
                    for contact in contacts.iter() {
                        self.is_complete &= contact.is_certain;
                        owners.entry((contact.variable, contact.access, part)).or_default().push(position);
                    }
                }
            }
            for ((variable, access, part), subset) in owners {
                let occurs = self.choices[index].selector(&subset, self.builder);
                users
                    .entry(variable)
                    .or_default()
                    .entry(access)
                    .or_default()
                    .push((Point::of(index, part), occurs));
            }
        }
        let mut written = IndexSet::<_, FxBuildHasher>::default();
        for kinds in users.values() {
            let pairs = kinds
                .iter()
                .cartesian_product(kinds)
                .filter(|(one, other)| one.0 <= other.0 && one.0.clashes_with(*other.0));
            for (&one, &other) in pairs.flat_map(|(one, other)| one.1.iter().cartesian_product(other.1)) {
                if self.may_meet(one, other) && written.insert([one.min(other), one.max(other)]) {
                    let first = self.order.before(one.0, other.0, self.builder);
                    let second = self.order.before(other.0, one.0, self.builder);
                    self.builder.clause([!one.1, !other.1, first, second]);
                    self.builder.check_size()?;
                }
            }
        }
        Ok(())
    }

    fn may_meet(&self, one: (Point, Lit), other: (Point, Lit)) -> bool {
        let [one, other] =
            [one, other].map(|(point, occurs)| (point.activity().expect("it is a happening"), occurs));
        one.0 != other.0 && !self.are_disjoint(one, other)
    }

    /// A variable that is no less than the end of any action.
    pub fn makespan(&mut self) -> Value {
        self.builder.formula.begin_group(|| "makespan".into());
        let makespan = self.builder.time(|| "makespan".into());
        for (index, activity) in self.block.activities.iter().enumerate() {
            if activity.operators[0].id().is_some() {
                let has_ended =
                    Constraint::new(self.order.time(Point::End(index)), Relation::AtMost, &makespan);
                self.builder.require(&[self.present(index)], has_ended);
            }
        }
        makespan
    }

    /// By activity: the least time before its start, and after its end, that the precedences ask for.
    fn heads_and_tails(&self) -> Vec<[Rational; 2]> {
        let precedences = self.precedences;
        let length = |activity: usize| {
            let durations =
                self.block.activities[activity].operators.iter().map(|operator| operator.duration());
            durations.min().unwrap_or_default() + &self.order.separation
        };
        let mut margins = vec![[Rational::ZERO, Rational::ZERO]; self.block.activities.len()];
        for &later in &precedences.sorted {
            let heads =
                precedences.predecessors[later].iter().map(|&earlier| &margins[earlier][0] + length(earlier));
            margins[later][0] = heads.max().unwrap_or_default();
        }
        for &later in precedences.sorted.iter().rev().filter(|&&later| precedences.is_mandatory[later]) {
            for &earlier in &precedences.predecessors[later] {
                margins[earlier][1] = (&margins[later][1] + length(later)).max(margins[earlier][1].clone());
            }
        }
        margins
    }

    /// For each literal that timed literals make false for good, when they do.
    fn closing_times(&self, timed: &TimedTask) -> FxHashMap<FactLit, Rational> {
        let mut closing = FxHashMap::default();
        for event in &timed.events {
            for &made in event.action.certain_effects() {
                closing.remove(&made);
                closing.entry(!made).or_insert_with(|| event.time.clone());
            }
        }
        let is_by_action =
            |maker: &super::writer::Happening| self.order.time(maker.point).as_constant().is_none();
        closing.retain(|literal, _| {
            !self.makers.get(literal).is_some_and(|makers| makers.iter().any(is_by_action))
        });
        closing
    }

    /// The loads on each lock and pool, with its name and whether it is a lock.
    fn loads(&mut self, timed: &TimedTask) -> IndexMap<(String, bool), Vec<Load>, FxBuildHasher> {
        let (task, borrowing, closing) =
            (self.context.task, &self.context.usage.borrowing, self.closing_times(timed));
        let deadline = |operator: &Operator| {
            let of_part = |(part, phase): (Part, &crate::task::Action)| {
                let closes =
                    phase.precondition.facts.iter().filter_map(|literal| closing.get(literal)).min()?;
                Some(if part == Part::Start { closes + operator.duration() } else { closes.clone() })
            };
            operator.parts().filter_map(of_part).min()
        };
        let rooms: FxHashMap<_, _> = (self.changes.iter().filter(|entry| borrowing.is_pool(*entry.0)))
            .filter_map(|(&fluent, changes)| {
                let taken = changes
                    .iter()
                    .filter(|change| matches!(change.0.point, Point::Start(_)))
                    .map(|change| &change.1);
                let (sign, limit) = self.shared_limit(fluent, &taken.collect_vec())?;
                Some((fluent, limit - sign * &task.initial.values[fluent.index()]))
                    .filter(|room| room.1.is_positive())
            })
            .collect();
        self.structures.pools.extend(rooms.keys().copied().sorted());
        let mut loads = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for (index, activity) in self.block.activities.iter().enumerate() {
            for ((_, item, subset), (part, _, occurs)) in activity.items.iter().zip(self.items(index)) {
                let (name, share) = match item {
                    &Item::Makes { literal, .. } if borrowing.is_lock(!literal) => {
                        (task.literal_name(!literal), Rational::ONE)
                    }
                    Item::Changes(change) if part == Part::Start && rooms.contains_key(&change.fluent) => (
                        task.fluents[change.fluent.index()].name.clone(),
                        change.amount.abs() / &rooms[&change.fluent],
                    ),
                    _ => continue,
                };
                let operators =
                    activity.subsets[*subset].iter().map(|&operator| activity.operators[operator as usize]);
                let work = share * operators.clone().map(Operator::duration).min().unwrap_or_default();
                let deadline = operators
                    .map(|operator| deadline(&operator))
                    .collect::<Option<Vec<_>>>()
                    .and_then(|all| all.into_iter().max());
                let key = (name, matches!(item, Item::Makes { .. }));
                loads.entry(key).or_default().push(Load { activity: index, occurs, work, deadline });
            }
        }
        loads
    }

    /// The work on a resource fits before the makespan, and the work that is due fits before each deadline. This is
    /// implied, but resolution cannot add it up.
    pub fn write_workloads(&mut self, timed: &TimedTask, makespan: Option<&Value>) {
        self.builder.formula.begin_group(|| "workloads".into());
        let (margins, epsilon) = (self.heads_and_tails(), &timed.epsilon);
        for ((name, is_lock), mut loads) in self.loads(timed) {
            loads.sort_by_key(|load| (load.deadline.is_none(), load.deadline.clone()));
            let margin = |loads: &[Load], side: usize| {
                loads.iter().map(|load| margins[load.activity][side].clone()).min().unwrap_or_default()
            };
            // Rounding the shares of a pool keeps the constants on a coarse grid.
            let gap = if is_lock { epsilon.clone() } else { Rational::ZERO };
            let length = |load: &Load| {
                if is_lock { &load.work + &gap } else { (&load.work / epsilon).floor() * epsilon }
            };
            let busy = loads
                .iter()
                .map(|load| self.builder.product(load.occurs, &Value::constant(length(load))))
                .collect_vec();
            let due = loads.partition_point(|load| load.deadline.is_some());
            if let Some(room) = loads.last().and_then(|last| last.deadline.clone()) {
                let used = loads
                    .iter()
                    .map(|load| self.builder.product(load.occurs, &Value::constant(load.work.clone())));
                self.structures.capacities.push(Capacity {
                    name,
                    is_of_time: true,
                    used: total(used.collect_vec()),
                    room,
                });
            }
            if self.context.settings.ignores_capacities {
                continue;
            }
            for last in (0..due)
                .filter(|&last| loads.get(last + 1).is_none_or(|next| next.deadline != loads[last].deadline))
            {
                let room =
                    loads[last].deadline.clone().unwrap_or_default() - margin(&loads[..=last], 0) + &gap;
                self.builder.require(&[], at_most(&total(busy[..=last].to_vec()), &room.max(Rational::ZERO)));
            }
            if let Some(makespan) = makespan {
                let is_used = loads.iter().any(|load| load.occurs == Lit::TRUE);
                let idle = if is_used { margin(&loads, 0) + margin(&loads, 1) } else { Rational::ZERO };
                let least = total(busy.into_iter().chain([Value::constant(idle - &gap)]));
                self.builder.require(&[], Constraint::new(&least, Relation::AtMost, makespan));
            }
        }
    }
}
