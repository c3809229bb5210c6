//! When activities start and end, and the literals that say that one happening comes before another.
//!
//! Such a literal only ever occurs positively. So without time, the orders that the clauses may ask for form a graph, and
//! between its strongly connected components all of them can hold at once. They are then constants, and only the
//! activities on a cycle get a real variable. A trial run of the encoding collects that graph.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::block::{Activity, Block, Item};
use super::builder::{Builder, Value};
use super::choice::operator_name;
use super::context::Context;
use super::operator::Part;
use super::state::SymbolicState;
use crate::lcnf::Lit;
use crate::num::{Constraint, Rational, Relation};
use crate::task::FactLit;
use crate::timed::Move;

/// A happening of the activity with this index, or the state after all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Point {
    Start(usize),
    End(usize),
    Last,
}

impl Point {
    pub fn of(activity: usize, part: Part) -> Self {
        if part == Part::End { Self::End(activity) } else { Self::Start(activity) }
    }

    pub fn activity(self) -> Option<usize> {
        match self {
            Self::Start(activity) | Self::End(activity) => Some(activity),
            Self::Last => None,
        }
    }
}

/// What follows from the literals that only one activity can make true.
pub struct Precedences {
    /// By activity: those that must have ended before it starts, directly and in all.
    pub predecessors: Vec<Vec<usize>>,
    ancestors: Vec<FixedBitSet>,
    /// Each after its predecessors. One on a cycle of them is left out.
    pub sorted: Vec<usize>,
    /// By activity: whether every plan has it.
    pub is_mandatory: Vec<bool>,
}

impl Precedences {
    /// `goals` are literals that must hold after the block.
    pub fn of(block: &Block, state: &SymbolicState, goals: &[FactLit]) -> Self {
        // By literal: its only provider, and whether that has always ended by the time that it provides it.
        let mut providers = FxHashMap::<FactLit, Option<(usize, bool)>>::default();
        for (index, activity) in block.activities.iter().enumerate() {
            for &operator in &activity.operators {
                for (part, phase) in operator.parts() {
                    let has_ended = part == Part::End || operator.action.durative.is_none();
                    for &literal in phase.effects.iter().flat_map(|effect| &effect.facts) {
                        let known = providers.entry(literal).or_insert(Some((index, true)));
                        *known =
                            known.filter(|known| known.0 == index).map(|known| (index, known.1 && has_ended));
                    }
                }
            }
        }
        let provider =
            |literal: FactLit| (*providers.get(&literal)?).filter(|_| state.literal(literal) == Lit::FALSE);
        let is_action = |activity: usize| block.activities[activity].operators[0].id().is_some();
        let of_activity = |(index, activity): (usize, &Activity)| {
            let needs = activity.items.iter().filter_map(|(part, item, subset)| match item {
                Item::Needs { literal, .. }
                    if *part == Part::Start
                        && activity.subsets[*subset].len() == activity.operators.len() =>
                {
                    provider(*literal)
                }
                _ => None,
            });
            needs
                .filter(|&(other, has_ended)| has_ended && other != index && is_action(other))
                .map(|need| need.0)
                .unique()
                .collect_vec()
        };
        let predecessors = block.activities.iter().enumerate().map(of_activity).collect_vec();
        let mut is_mandatory = (0..predecessors.len()).map(|activity| !is_action(activity)).collect_vec();
        let mut pending = goals.iter().filter_map(|&goal| Some(provider(goal)?.0)).collect_vec();
        while let Some(activity) = pending.pop() {
            if !std::mem::replace(&mut is_mandatory[activity], true) {
                pending.extend(&predecessors[activity]);
            }
        }
        let edges = predecessors
            .iter()
            .enumerate()
            .flat_map(|(later, own)| own.iter().map(move |&earlier| (earlier, later)));
        let sorted = components(predecessors.len(), edges)
            .into_iter()
            .filter_map(|own| own.into_iter().exactly_one().ok())
            .collect_vec();
        let mut ancestors = vec![FixedBitSet::new(); predecessors.len()];
        for &activity in &sorted {
            let mut own = FixedBitSet::new();
            for &predecessor in &predecessors[activity] {
                own.union_with(&ancestors[predecessor]);
                own.grow_and_insert(predecessor);
            }
            ancestors[activity] = own;
        }
        Self { predecessors, ancestors, sorted, is_mandatory }
    }

    /// Whether `earlier` ends before `later` starts, in every plan that has `later`.
    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        self.ancestors[later].contains(earlier)
    }
}

/// The strongly connected components, each before those that it has edges to.
fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.map(|(from, to)| (to as u32, from as u32)));
    tarjan_scc(&graph)
        .into_iter()
        .map(|component| component.into_iter().map(|node| node.index()).collect())
        .collect()
}

/// How the activities of a block are ordered.
pub enum Ordering {
    /// Without time, in the trial run: the pairs that some clause would have in this order.
    Trial(IndexSet<(usize, usize), FxBuildHasher>),
    /// Without time: by activity, the position of its component, and whether that has others in it.
    Ranked(Vec<(usize, bool)>),
    Timed,
}

impl Ordering {
    pub fn after_trial(self, activities: usize) -> Self {
        let Self::Trial(edges) = self else { return self };
        let mut ranks = vec![(0, false); activities];
        for (rank, component) in components(activities, edges.into_iter()).into_iter().enumerate() {
            for &activity in &component {
                ranks[activity] = (rank, component.len() > 1);
            }
        }
        Self::Ranked(ranks)
    }
}

/// The literal of `later >= earlier + gap`.
#[derive(Clone)]
pub struct OrderLiteral {
    pub earlier: Point,
    pub later: Point,
    pub gap: Rational,
    pub literal: Lit,
}

pub struct Order<'b> {
    pub ordering: Ordering,
    precedences: &'b Precedences,
    /// What keeps two happenings apart: the epsilon, or without time 1.
    pub separation: Rational,
    /// By activity.
    pub times: Vec<[Value; 2]>,
    pub literals: Vec<OrderLiteral>,
    known: FxHashMap<(Point, Point, Rational), Lit>,
    /// False if an order was refused that the trial run had not seen.
    pub is_complete: bool,
}

impl<'b> Order<'b> {
    pub fn new(
        context: &Context,
        block: &Block,
        precedences: &'b Precedences,
        ordering: Ordering,
        builder: &mut Builder,
    ) -> Self {
        let mut times = Vec::new();
        for (index, activity) in block.activities.iter().enumerate() {
            let first = activity.operators[0];
            let mut time =
                |role: &str| builder.time(|| format!("{role}-{}", operator_name(first, context.task)));
            let start = match (&ordering, first.source, context.timed) {
                (_, Move::Event(position), Some(timed)) => {
                    Value::constant(timed.events[position].time.clone())
                }
                (Ordering::Timed, ..) => time("start"),
                (Ordering::Ranked(ranks), ..) if ranks[index].1 => time("place"),
                _ => Value::default(),
            };
            let end = match activity.operators.iter().map(|operator| operator.duration()).all_equal_value() {
                Ok(duration) => &start + &Value::constant(duration),
                Err(_) => time("end"),
            };
            times.push([start, end]);
        }
        let separation = context.timed.map_or(Rational::ONE, |timed| timed.epsilon.clone());
        Self {
            ordering,
            precedences,
            separation,
            times,
            literals: Vec::new(),
            known: FxHashMap::default(),
            is_complete: true,
        }
    }

    pub fn time(&self, point: Point) -> &Value {
        &self.times[point.activity().expect("it is a happening")][usize::from(matches!(point, Point::End(_)))]
    }

    /// Whether `earlier` comes first, by the separation.
    pub fn before(&mut self, earlier: Point, later: Point, builder: &mut Builder) -> Lit {
        self.before_by(earlier, later, &self.separation.clone(), builder)
    }

    /// It means nothing unless both activities are present.
    pub fn before_by(&mut self, earlier: Point, later: Point, gap: &Rational, builder: &mut Builder) -> Lit {
        let (Some(one), Some(other)) = (earlier.activity(), later.activity()) else {
            return Lit::constant(earlier != Point::Last);
        };
        let is_fixed =
            |point| matches!(self.ordering, Ordering::Timed) && self.time(point).as_constant().is_some();
        if one == other {
            Lit::constant(earlier < later || earlier == later && gap.is_zero())
        } else if self.precedences.precedes(other, one) {
            Lit::FALSE
        } else if self.precedences.precedes(one, other) && *gap <= self.separation {
            Lit::TRUE
        } else if is_fixed(earlier) && is_fixed(later) {
            // Timed literals need no separation from each other.
            Lit::constant(self.time(earlier).constant < self.time(later).constant)
        } else {
            self.enforced(earlier, later, gap, builder)
        }
    }

    /// The same without the shortcuts, which rely on the precedences being enforced.
    pub fn enforced(&mut self, earlier: Point, later: Point, gap: &Rational, builder: &mut Builder) -> Lit {
        let (one, other) = earlier.activity().zip(later.activity()).expect("both are happenings");
        match &mut self.ordering {
            Ordering::Trial(edges) => {
                edges.insert((one, other));
                return builder.boolean(String::new);
            }
            Ordering::Ranked(ranks) if ranks[one].0 != ranks[other].0 => {
                self.is_complete &= ranks[one].0 < ranks[other].0;
                return Lit::constant(ranks[one].0 < ranks[other].0);
            }
            _ => {}
        }
        if let Some(&literal) = self.known.get(&(earlier, later, gap.clone())) {
            return literal;
        }
        let ready = self.time(earlier) + &Value::constant(gap.clone());
        let literal = builder.trigger(Constraint::new(&ready, Relation::AtMost, self.time(later)));
        self.known.insert((earlier, later, gap.clone()), literal);
        self.literals.push(OrderLiteral { earlier, later, gap: gap.clone(), literal });
        literal
    }
}
