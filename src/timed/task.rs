//! A ground task with time, and what all its searches need to know of it.

use std::sync::OnceLock;

use itertools::Itertools;

use super::borrowing::Borrowing;
use super::contacts::{Contacts, Footprint};
use crate::access::Access;
use crate::num::Rational;
use crate::task::{Action, ActionId, Condition, Expression, Task, UpdateKind};

/// The timed literals and values of one time.
pub struct TimedLiterals {
    pub time: Rational,
    pub action: Action,
    pub contacts: Contacts,
}

type Finder<'t> = Box<dyn Fn(&Action) -> Footprint + Send + Sync + 't>;

pub struct TimedTask<'t> {
    pub task: &'t Task,
    /// The least time between happenings that interfere.
    pub epsilon: Rational,
    pub events: Vec<TimedLiterals>,
    /// Some `when` looks back from the end of an action. Its memo is one fact for all instances of the action.
    pub has_memos: bool,
    /// By action. Most are never asked for.
    footprints: Vec<OnceLock<Footprint>>,
    find: Finder<'t>,
    borrowing: OnceLock<Borrowing>,
}

impl<'t> TimedTask<'t> {
    pub fn new(task: &'t Task, epsilon: Rational, has_memos: bool, find: Finder<'t>) -> Self {
        let event = |group: &[(Rational, Action)]| {
            let all = group.iter().try_fold(Action::default(), |all, event| Action::then(all, &event.1));
            let action = Action { schema: group[0].1.schema, ..all.expect("events have no conditions") };
            TimedLiterals {
                time: group[0].0.clone(),
                action,
                contacts: group.iter().flat_map(|event| find(&event.1).start.to_vec()).collect(),
            }
        };
        let events = task.events.chunk_by(|one, other| one.0 == other.0).map(event).collect();
        Self {
            task,
            epsilon,
            events,
            has_memos,
            footprints: task.actions.iter().map(|_| OnceLock::new()).collect(),
            find,
            borrowing: OnceLock::new(),
        }
    }

    pub fn footprint(&self, action: ActionId) -> &Footprint {
        self.footprints[action.index()].get_or_init(|| (self.find)(self.task.action(action)))
    }

    pub fn borrowing(&self) -> &Borrowing {
        self.borrowing.get_or_init(|| Borrowing::of(self.task))
    }

    pub fn rates(&self) -> impl Iterator<Item = &crate::task::Update> {
        self.task
            .actions
            .iter()
            .flat_map(|action| &action.durative)
            .flat_map(|durative| durative.during.updates())
    }

    /// Whether a condition or an effect of the phase depends on a duration that is no constant.
    pub fn reads_duration(&self, phase: &Action) -> bool {
        self.task.duration.is_some_and(|duration| {
            phase.expressions().any(|expression| expression.coefficient(duration).is_some())
        })
    }

    /// Whether the facts and values after some happenings may depend on when those came.
    pub fn has_states_that_depend_on_time(&self) -> bool {
        self.task.has_floats()
            || self.has_memos
            || self.rates().next().is_some()
            || self.task.actions.iter().flat_map(Action::phases).any(|phase| self.reads_duration(phase))
    }

    /// Whether it may matter if a conditional effect fires, for how far apart happenings must be.
    pub fn has_uncertain_contacts(&self) -> bool {
        let footprints = self.task.action_ids().map(|action| self.footprint(action));
        footprints
            .flat_map(|footprint| footprint.start.iter().chain(&*footprint.end))
            .any(|contact| !contact.is_certain)
    }

    /// Whether some plan might need the same start, or the same end, twice at one time.
    pub fn may_need_twins(&self) -> bool {
        let is_repeatable =
            |contacts: &Contacts| contacts.iter().all(|contact| contact.access != Access::Sets);
        self.task.action_ids().zip(&self.task.actions).any(|(id, action)| {
            let footprint = self.footprint(id);
            let varies = action.durative.as_ref().is_some_and(|durative| durative.length.is_none());
            let adds_up =
                action.phases().flat_map(Action::updates).any(|update| update.kind == UpdateKind::Influence);
            let ends_together = is_repeatable(&footprint.end);
            is_repeatable(&footprint.start) && (varies || adds_up && ends_together) || varies && ends_together
        })
    }

    /// Whether it has values that forward search cannot try all of.
    pub fn needs_formula(&self) -> bool {
        self.rates().next().is_some() || self.task.has_picked_values()
    }

    /// What keeps the task from being a formula, if anything.
    pub fn obstacle_to_encoding(&self) -> Option<&'static str> {
        let flowing = self.rates().map(|rate| rate.fluent).sorted_unstable().dedup().collect_vec();
        let flows = |expression: &Expression| {
            expression.variables().any(|fluent| flowing.binary_search(&fluent).is_ok())
        };
        let bends = |invariant: &Condition| {
            invariant.parts().skip(1).flat_map(|part| &part.comparisons).any(|test| flows(&test.expression))
        };
        let mut invariants = self
            .task
            .actions
            .iter()
            .flat_map(|action| &action.durative)
            .map(|durative| &durative.during.precondition);
        if self.has_memos {
            Some("a `when` whose effect comes later than its condition")
        } else if self.rates().any(|rate| rate.value.as_constant().is_none()) {
            Some("a continuous effect whose rate can change")
        } else if invariants.any(bends) {
            Some("an `or` over a value that changes continuously")
        } else if self.task.derivation.operands().any(flows) {
            Some("a term that is not linear")
        } else {
            None
        }
    }
}
