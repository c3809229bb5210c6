//! Variables that move from value to value at no cost but time, as a machine is set up or a vehicle drives.
//!
//! The moves get no occurrences. Two users of different values are just as far apart as the quickest moves between
//! those values take, and decoding puts those moves in. That needs moves which touch nothing but the variable, and the
//! locks that its users hold too. The contacts show that, since they have all that the task mentions.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::operator::{Operator, Part};
use crate::num::Rational;
use crate::task::{Access, ActionId, Condition, FactLit, Occurrence};
use crate::timed::{Borrowing, Contact, Contacts, Move, TimedAction, TimedPlan, TimedTask};

/// The distances take cubic time.
const MOST_VALUES: usize = 100;

/// When an operator needs a value of the variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Use {
    pub value: usize,
    /// Its first and its last happening that matter, each with the gap that it needs from a move.
    pub first: (Part, Rational),
    pub last: (Part, Rational),
}

struct Mover<'t> {
    operator: Operator<'t>,
    from: FactLit,
    to: FactLit,
}

pub struct Variable {
    pub values: IndexSet<FactLit, FxBuildHasher>,
    pub initial: usize,
    pub users: FxHashMap<ActionId, Use>,
    /// By two values: from the start of the first move to the end of the last, and that first move with its target.
    routes: Vec<Vec<Option<(Rational, ActionId, usize)>>>,
    /// False if a user might let the variable leave and come back between its start and its end.
    pub is_complete: bool,
}

#[derive(Default)]
pub struct Sequences {
    pub variables: Vec<Variable>,
    values: FxHashSet<FactLit>,
}

fn as_mover<'t>(operator: Operator<'t>, borrowing: &Borrowing) -> Option<Mover<'t>> {
    let made = |part: Part| {
        operator
            .parts()
            .filter(move |own| own.0 == part)
            .flat_map(|own| own.1.certain_effects().iter().copied())
    };
    let arrival = if operator.action.durative.is_some() { Part::End } else { Part::Start };
    let own = || operator.made().filter(|&made| !borrowing.is_of_lock(made));
    let from = !made(Part::Start).find(|&made| !made.is_positive() && !borrowing.is_of_lock(made))?;
    let to = made(arrival).find(|&made| made.is_positive() && !borrowing.is_of_lock(made))?;
    let is_plain = operator.parts().all(|(part, phase)| {
        let is_own =
            |&literal: &FactLit| part == Part::Start && (literal == from || operator.action.holds(literal));
        phase.precondition.has_only_facts()
            && phase.precondition.facts.iter().all(is_own)
            && phase.updates().next().is_none()
    });
    let is_move = own().count() == 2 && operator.action.consumes(from) && !operator.has_conditional_effects();
    (operator.id().is_some() && is_plain && is_move).then_some(Mover { operator, from, to })
}

impl Variable {
    fn new(
        timed: &TimedTask,
        movers: &[Mover],
        operators: &[Operator],
        borrowing: &Borrowing,
    ) -> Option<Self> {
        let values: IndexSet<_, FxBuildHasher> =
            movers.iter().flat_map(|mover| [mover.from, mover.to]).collect();
        let initial = values.iter().positions(|&value| timed.task.initial.has(value)).exactly_one().ok()?;
        let locks = movers
            .iter()
            .map(|mover| borrowing.locks_of(mover.operator.action).sorted().collect_vec())
            .all_equal_value()
            .ok()?;
        let mut variable =
            Self { values, initial, users: FxHashMap::default(), routes: Vec::new(), is_complete: true };
        if variable.values.len() > MOST_VALUES || !variable.is_read_plainly(&timed.task.goal) {
            return None;
        }
        let ids: FxHashSet<_> = movers.iter().filter_map(|mover| mover.operator.id()).collect();
        let own = ids
            .iter()
            .map(|&id| timed.footprint(id))
            .flat_map(|footprint| [&footprint.start, &footprint.held, &footprint.end]);
        let (read, written): (Vec<&Contact>, Vec<_>) =
            own.flat_map(|contacts| contacts.iter()).partition(|contact| contact.access == Access::Reads);
        let [read, written] = [read, written]
            .map(|contacts| contacts.iter().map(|contact| contact.variable).collect::<FxHashSet<_>>());
        if written.len() != variable.values.len() + locks.len() {
            return None;
        }
        let touches =
            |contacts: &Contacts| contacts.iter().any(|contact| written.contains(&contact.variable));
        let disturbs = |contacts: &Contacts| {
            contacts.iter().any(|contact| {
                contact.access != Access::Reads
                    && read.contains(&contact.variable)
                    && !written.contains(&contact.variable)
            })
        };
        if timed.events.iter().any(|event| touches(&event.contacts) || disturbs(&event.contacts)) {
            return None;
        }
        for (id, &operator) in operators.iter().filter_map(|operator| Some((operator.id()?, operator))) {
            let footprint = timed.footprint(id);
            let touched = [&footprint.start, &footprint.held, &footprint.end].map(touches);
            if disturbs(&footprint.start) || disturbs(&footprint.end) {
                return None;
            } else if touched.contains(&true) && !ids.contains(&id) {
                let holds_lock = locks.iter().any(|&lock| operator.action.holds(lock));
                let own = variable.use_by(operator, touched, holds_lock, &timed.epsilon)?;
                variable.users.insert(id, own);
            }
        }
        variable.find_routes(movers, &timed.epsilon);
        (!variable.users.is_empty()).then_some(variable)
    }

    fn is_about(&self, literal: FactLit) -> bool {
        self.values.contains(&literal) || self.values.contains(&!literal)
    }

    /// Whether the condition asks for one value at most, and for no value to be false.
    fn is_read_plainly(&self, condition: &Condition) -> bool {
        let nested = condition.parts().skip(1).flat_map(|part| &part.facts);
        let own = condition.facts.iter().filter(|&&literal| self.is_about(literal)).collect_vec();
        own.len() <= 1
            && own.iter().all(|literal| literal.is_positive())
            && !nested.copied().any(|literal| self.is_about(literal))
    }

    /// `touched` says which of its parts mention what the moves write.
    fn use_by(
        &mut self,
        operator: Operator,
        touched: [bool; 3],
        holds_lock: bool,
        epsilon: &Rational,
    ) -> Option<Use> {
        let is_plain = operator.parts().all(|(_, phase)| {
            let mut of_effects =
                phase.effects.iter().flat_map(|effect| effect.condition.parts()).flat_map(|part| &part.facts);
            self.is_read_plainly(&phase.precondition) && !of_effects.any(|&literal| self.is_about(literal))
        });
        let needed = operator
            .parts()
            .flat_map(|(_, phase)| &phase.precondition.facts)
            .filter_map(|literal| self.values.get_index_of(literal));
        let value = needed.dedup().exactly_one().ok()?;
        let is_long_enough = operator.action.durative.is_none() || operator.duration() >= *epsilon;
        if !is_plain || !is_long_enough || operator.made().any(|made| self.is_about(made)) {
            return None;
        }
        let [at_start, throughout, at_end] =
            if operator.action.durative.is_some() { touched } else { [true, false, false] };
        let needs_value = |wanted: Part| {
            operator
                .parts()
                .any(|(part, phase)| part == wanted && phase.precondition.facts.contains(&self.values[value]))
        };
        self.is_complete &= holds_lock || needs_value(Part::Middle) || !throughout && at_start != at_end;
        let gap = |is_touched: bool| if is_touched { epsilon.clone() } else { Rational::ZERO };
        let first =
            if at_start || throughout { (Part::Start, gap(at_start)) } else { (Part::End, gap(true)) };
        let last = if at_end || throughout { (Part::End, gap(at_end)) } else { (Part::Start, gap(true)) };
        Some(Use { value, first, last })
    }

    /// By the algorithm of Floyd and Warshall. A move reads what the one before it has written, so they are apart.
    fn find_routes(&mut self, movers: &[Mover], epsilon: &Rational) {
        let count = self.values.len();
        self.routes = vec![vec![None; count]; count];
        let improve = |route: &mut Option<(Rational, ActionId, usize)>,
                       better: (Rational, ActionId, usize)| {
            if route.as_ref().is_none_or(|known| better.0 < known.0) {
                *route = Some(better);
            }
        };
        for Mover { operator, from, to } in movers {
            let [from, to] = [from, to].map(|value| self.values.get_index_of(value).expect("it is a value"));
            improve(
                &mut self.routes[from][to],
                (operator.duration(), operator.id().expect("it is an action"), to),
            );
        }
        for (via, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
            if let (Some(first), Some(second)) = (&self.routes[from][via], &self.routes[via][to]) {
                let through = (&first.0 + epsilon + &second.0, first.1, first.2);
                improve(&mut self.routes[from][to], through);
            }
        }
    }

    /// The time that the moves between two different values take.
    pub fn distance(&self, from: usize, to: usize) -> Option<&Rational> {
        self.routes[from][to].as_ref().map(|route| &route.0)
    }

    pub fn goal_value(&self, goal: &Condition) -> Option<usize> {
        goal.facts.iter().find_map(|literal| self.values.get_index_of(literal))
    }

    /// The moves that the plan's users of the variable need, each as early as it can be.
    fn moves_for(&self, timed: &TimedTask, entries: &[TimedAction]) -> Vec<TimedAction> {
        let time = |entry: &TimedAction, part: Part| {
            if part == Part::End { &entry.start + &entry.duration } else { entry.start.clone() }
        };
        let visits = entries.iter().filter_map(|entry| {
            let own = self.users.get(&entry.occurrence.action)?;
            Some((time(entry, own.first.0), own.value, time(entry, own.last.0) + &own.last.1))
        });
        let last = self.goal_value(&timed.task.goal).map(|value| (Rational::ZERO, value, Rational::ZERO));
        let (mut here, mut free, mut moves) = (self.initial, Rational::ZERO, Vec::new());
        for (_, value, done) in visits.sorted().chain(last) {
            while here != value
                && let Some((_, action, next)) = &self.routes[here][value]
            {
                let duration =
                    Operator { source: Move::Whole(*action), action: timed.task.action(*action) }.duration();
                let start = std::mem::take(&mut free);
                (here, free) = (*next, &start + &duration + &timed.epsilon);
                moves.push(TimedAction { occurrence: Occurrence::of(*action), start, duration });
            }
            free = free.max(done);
        }
        moves
    }
}

impl Sequences {
    pub fn of(timed: &TimedTask, operators: &[Operator], borrowing: &Borrowing) -> Self {
        let movers = operators.iter().filter_map(|&operator| as_mover(operator, borrowing)).collect_vec();
        let mut joined = UnionFind::new(2 * timed.task.facts.len());
        for mover in &movers {
            joined.union(mover.from.index(), mover.to.index());
        }
        let by_variable = movers.into_iter().into_group_map_by(|mover| joined.find(mover.from.index()));
        let sorted = by_variable.into_iter().sorted_by_key(|entry| entry.0);
        let variables = sorted
            .filter_map(|(_, movers)| Variable::new(timed, &movers, operators, borrowing))
            .collect_vec();
        Self {
            values: variables.iter().flat_map(|variable| variable.values.iter().copied()).collect(),
            variables,
        }
    }

    pub fn has_value(&self, literal: FactLit) -> bool {
        self.values.contains(&literal)
    }

    pub fn is_moved_by(&self, operator: Operator) -> bool {
        operator.made().any(|made| self.has_value(made))
    }

    /// Adds the moves to a plan of the other actions.
    pub fn connect(&self, timed: &TimedTask, plan: &mut TimedPlan) {
        let moves =
            self.variables.iter().flat_map(|variable| variable.moves_for(timed, &plan.entries)).collect_vec();
        plan.entries.extend(moves);
    }
}
