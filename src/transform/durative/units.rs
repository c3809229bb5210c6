//! A durative action as actions without a duration: as one unit, or as its start and its end.

use crate::num::{Rational, Relation};
use crate::task::{
    Action, Comparison, Condition, Durative, Effect, Expression, Fluent, FluentId, FluentKind, Task, Update,
};
use crate::timed::TimedTask;

/// A phase by itself, under the name of its action.
pub fn phase(action: &Action, phase: &Action) -> Action {
    let effects =
        phase.effects.iter().map(|effect| Effect { dropped: Vec::new(), ..effect.clone() }).collect();
    Action {
        schema: action.schema,
        objects: action.objects.clone(),
        parameters: phase.parameters.clone(),
        precondition: phase.precondition.clone(),
        effects,
        price: action.price,
        reads_derived: phase.reads_derived,
        durative: None,
    }
}

/// Gives the action a parameter of its own in place of `duration`.
pub fn with_own_duration(action: Action, duration: FluentId, task: &mut Task) -> Option<Action> {
    let own = task.add_fluent(Fluent { name: "?duration".into(), kind: FluentKind::Parameter });
    Some(Action {
        parameters: vec![own],
        ..Action::substituted(action, duration, &Expression::variable(own))?
    })
}

/// The limits, and that the duration is not 0.
pub fn require_positive_limits(durative: &Durative, duration: FluentId, into: &mut Condition) {
    into.comparisons.extend(durative.limits.iter().cloned());
    into.comparisons.push(Comparison::new(
        &Expression::default(),
        Relation::Less,
        &Expression::variable(duration),
    ));
}

/// What suffices, in the state before `flow`, for the condition to hold all the while. Values move along a line, so a
/// comparison that holds at both its ends does; and of each `or`, one option has to hold for the whole time.
fn throughout(condition: &Condition, flow: &Action) -> Option<Condition> {
    let precondition = Condition { disjunctions: Vec::new(), ..condition.clone() };
    let at_the_end = Action { precondition: precondition.clone(), ..Action::default() };
    let mut enough = Action::then(Action { precondition, ..flow.clone() }, &at_the_end)?.precondition;
    let mut choices = condition.disjunctions.iter();
    choices
        .all(|options| enough.require_any(options.iter().filter_map(|option| throughout(option, flow))))
        .then_some(enough)
}

impl TimedTask<'_> {
    /// The whole action, with nothing between its start and its end. `into` may gain a parameter.
    pub(super) fn unit(&self, action: &Action, durative: &Durative, into: &mut Task) -> Option<Action> {
        let Durative { length, during, end, .. } = durative;
        if length.as_ref().is_some_and(Rational::is_zero) {
            return self.instant(action, durative);
        }
        // Regression cannot see through what is derived.
        let stirs = |phase: &Action| {
            phase.effects.iter().any(|effect| {
                !effect.updates.is_empty()
                    || !effect.facts.is_empty() && !self.task.derivation.rules().is_empty()
            })
        };
        if (during.reads_derived || end.reads_derived) && (stirs(action) || stirs(during)) {
            return None;
        }
        let mut unit = phase(action, action);
        if during.updates().next().is_some() {
            if during.effects_under_conditions().next().is_some() {
                return None;
            }
            let flow = self.flow(durative)?;
            let precondition = throughout(&during.precondition, &flow)?;
            unit = Action::then(unit, &Action { precondition, ..flow })?;
        } else if !(during.precondition.is_true() && during.effects.is_empty()) {
            unit = Action::then(unit, during)?;
        }
        self.with_duration(Action::then(unit, end)?, durative, into)
    }

    /// What the continuous effects add up to, if that is linear.
    fn flow(&self, Durative { length, during, .. }: &Durative) -> Option<Action> {
        let mut flow = during.clone();
        for Update { value, .. } in flow.effects.iter_mut().flat_map(|effect| &mut effect.updates) {
            *value = match length {
                Some(length) => value.scaled(length),
                None => Expression::variable(self.task.duration?).scaled(value.as_constant()?),
            };
        }
        Some(flow)
    }

    /// The action when it takes no time, if it can. All its phases read the state before it.
    pub(super) fn instant(&self, action: &Action, durative: &Durative) -> Option<Action> {
        let mut start = phase(action, action);
        start.precondition.require(durative.during.precondition.clone());
        start.precondition.comparisons.extend(durative.limits.iter().cloned());
        let memos =
            durative.during.effects.iter().map(|effect| Effect { updates: Vec::new(), ..effect.clone() });
        start.effects.extend(memos);
        start.reads_derived |= durative.during.reads_derived;
        let whole = Action::then(start, &durative.end)?;
        match (&durative.length, self.task.duration) {
            (None, Some(duration)) => durative
                .equation(duration)
                .and_then(|_| Action::substituted(whole, duration, &Expression::default())),
            (length, _) => length.as_ref()?.is_zero().then_some(whole),
        }
    }

    /// Leaves no trace of `?duration` in an action that begins with the start, unless as its own parameter.
    pub(super) fn with_duration(
        &self,
        mut action: Action,
        durative: &Durative,
        into: &mut Task,
    ) -> Option<Action> {
        let (None, Some(duration)) = (&durative.length, self.task.duration) else { return Some(action) };
        if !durative.require_room(duration, &mut action.precondition) {
            return None;
        }
        match durative.equation(duration) {
            _ if !self.reads_duration(&action) => Some(action),
            Some(value) => Action::substituted(action, duration, &value),
            None => {
                require_positive_limits(durative, duration, &mut action.precondition);
                with_own_duration(action, duration, into)
            }
        }
    }

    /// Whether all that its end needs to know is that it has started.
    pub(super) fn can_split(&self, Durative { length, during, end, .. }: &Durative) -> bool {
        during.effects.is_empty()
            && !self.reads_duration(during)
            && !self.reads_duration(end)
            && !length.as_ref().is_some_and(Rational::is_zero)
    }
}
