//! Happenings that interfere are at different time points, and those are at least the epsilon apart.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};

use super::gates::{Time, any, compare};
use crate::access::Access;
use crate::encode::cardinality::at_most_one;
use crate::lcnf::{Formula, Lit};
use crate::num::{Linear, Relation};
use crate::timed::{Contacts, Move, TimedTask};
use crate::transform::Snaps;

/// A fact or fluent on which some happenings interfere.
#[derive(Default)]
struct Variable {
    /// By access, the snaps of actions.
    users: [Vec<usize>; Access::COUNT],
    events: Vec<(usize, Access)>,
    /// By point and access: whether there is such a use.
    uses: Vec<[Lit; Access::COUNT]>,
}

pub struct Separation<'t> {
    timed: &'t TimedTask<'t>,
    variables: Vec<Variable>,
}

impl<'t> Separation<'t> {
    pub fn new(Snaps { timed, moves, .. }: &Snaps<'t>) -> Self {
        let mut variables = BTreeMap::<_, Variable>::new();
        for (snap, &stands_for) in moves.iter().enumerate() {
            let contacts: Contacts = match stands_for {
                Move::Whole(action) => timed
                    .footprint(action)
                    .start
                    .iter()
                    .chain(&*timed.footprint(action).end)
                    .copied()
                    .collect(),
                Move::Start(action) => timed.footprint(action).start.clone(),
                Move::End(action) => timed.footprint(action).end.clone(),
                Move::Event(event) => timed.events[event].contacts.clone(),
            };
            for contact in contacts.iter() {
                let variable = variables.entry(contact.key()).or_default();
                match stands_for {
                    Move::Event(event) => variable.events.push((event, contact.access)),
                    _ => variable.users[contact.access as usize].push(snap),
                }
            }
        }
        let is_contested = |variable: &Variable| {
            let accesses = Access::WITH_TIME
                .into_iter()
                .filter(|&access| !variable.users[access as usize].is_empty())
                .collect_vec();
            let others = accesses.iter().chain(variable.events.iter().map(|event| &event.1));
            iproduct!(&accesses, others).any(|(one, &other)| one.clashes_with(other))
        };
        Self { timed, variables: variables.into_values().filter(is_contested).collect() }
    }

    /// `times` ends with that of the new point.
    pub fn add_point(&mut self, formula: &mut Formula, switches: &[Lit], times: &[Time]) {
        let Some((now, earlier)) = times.split_last() else { return };
        let epsilon = Linear::constant(self.timed.epsilon.clone());
        let mut apart = |before: &Time, after: &Time| {
            compare(formula, &(before + &epsilon), Relation::AtMost, after, "apart")
        };
        let from_points = earlier.iter().map(|time| apart(time, now)).collect_vec();
        let event_times = self.timed.events.iter().map(|event| Linear::constant(event.time.clone()));
        let from_events = event_times.map(|time| [apart(&time, now), apart(now, &time)]).collect_vec();
        for variable in &mut self.variables {
            let live = |access: Access| {
                variable.users[access as usize]
                    .iter()
                    .map(|&snap| switches[snap])
                    .filter(|&switch| switch != Lit::FALSE)
            };
            let mut uses = [Lit::FALSE; Access::COUNT];
            for access in Access::WITH_TIME {
                uses[access as usize] = any(formula, live(access), "uses");
            }
            at_most_one(formula, &live(Access::Sets).collect_vec());
            for (own, other) in iproduct!(Access::WITH_TIME, Access::WITH_TIME)
                .filter(|(own, other)| own.clashes_with(*other) && uses[*own as usize] != Lit::FALSE)
            {
                let is_unused = !uses[own as usize];
                if own < other {
                    formula.add_clause([is_unused, !uses[other as usize]]);
                }
                for (earlier, &is_apart) in variable.uses.iter().zip(&from_points) {
                    formula.add_clause([is_unused, !earlier[other as usize], is_apart]);
                }
                for &(event, _) in variable.events.iter().filter(|event| event.1 == other) {
                    formula.add_clause(from_events[event].into_iter().chain([is_unused]));
                }
            }
            variable.uses.push(uses);
        }
    }
}
