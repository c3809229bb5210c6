//! The actions and timed literals of a task, in the one form in which the encoding reads them.

use super::settings::Unfit;
use crate::num::{Rational, Relation};
use crate::task::{Action, ActionId, Comparison, FactLit, FluentId, Task};
use crate::timed::{Move, TimedTask};
use crate::transform::Compilations;

/// In the order of [`Action::phases`]. An action without a duration has only a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Operator<'t> {
    /// A whole action, or the timed literals of one time.
    pub source: Move,
    pub action: &'t Action,
}

/// An upper limit on a fluent, or on its negation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Limit {
    pub value: Rational,
    pub is_attainable: bool,
}

impl Limit {
    /// What the comparison says of `sign * fluent`, if it reads nothing else and bounds that from above.
    pub fn of(comparison: &Comparison, fluent: FluentId, sign: &Rational) -> Option<Self> {
        let [(read, weight)] = comparison.expression.terms() else { return None };
        let weight = weight * sign;
        let is_upper = weight.is_positive() || comparison.relation == Relation::Equal;
        (*read == fluent && is_upper).then(|| Self {
            value: -&comparison.expression.constant / weight,
            is_attainable: comparison.relation != Relation::Less,
        })
    }

    pub fn raised_by(&self, amount: &Rational) -> Self {
        Self { value: &self.value + amount, ..*self }
    }

    /// The greatest value within the limit that differs from `base` by a multiple of `grain`.
    pub fn rounded(&self, base: &Rational, grain: &Rational) -> Rational {
        let steps = (&self.value - base) / grain;
        base + grain * if self.is_attainable { steps.floor() } else { steps.ceil() - Rational::ONE }
    }
}

pub fn sign_of(amount: &Rational) -> Rational {
    if amount.is_negative() { -Rational::ONE } else { Rational::ONE }
}

/// The tightest limit that the precondition puts on `sign * fluent`.
pub fn limit_on(action: &Action, fluent: FluentId, sign: &Rational) -> Option<Limit> {
    action.precondition.comparisons.iter().filter_map(|comparison| Limit::of(comparison, fluent, sign)).min()
}

impl<'t> Operator<'t> {
    pub fn id(self) -> Option<ActionId> {
        self.source.action()
    }

    pub fn parts(self) -> impl Iterator<Item = (Part, &'t Action)> {
        [Part::Start, Part::Middle, Part::End].into_iter().zip(self.action.phases())
    }

    pub fn duration(self) -> Rational {
        self.action.durative.as_ref().and_then(|durative| durative.length.clone()).unwrap_or_default()
    }

    /// The literals that some effect of it makes true.
    pub fn made(self) -> impl Iterator<Item = FactLit> {
        self.action.phases().flat_map(|phase| &phase.effects).flat_map(|effect| &effect.facts).copied()
    }

    pub fn consumed(self) -> impl Iterator<Item = FactLit> {
        self.action.phases().flat_map(|phase| {
            phase
                .certain_effects()
                .iter()
                .map(|&made| !made)
                .filter(|literal| phase.precondition.facts.contains(literal))
        })
    }

    pub fn has_conditional_effects(self) -> bool {
        self.action.phases().any(|phase| phase.effects_under_conditions().next().is_some())
    }
}

/// The task to encode.
#[derive(Clone, Copy)]
pub enum Source<'t> {
    Untimed(&'t Task),
    Timed(&'t Compilations<'t>),
}

impl<'t> Source<'t> {
    /// `compilations` are those of the task, if it has time.
    pub fn of(task: &'t Task, compilations: Option<&'t Compilations<'t>>) -> Self {
        compilations.map_or(Self::Untimed(task), Self::Timed)
    }

    pub fn timed(self) -> Option<&'t TimedTask<'t>> {
        if let Self::Timed(compilations) = self { Some(compilations.timed) } else { None }
    }

    pub fn task(self) -> &'t Task {
        match self {
            Self::Untimed(task) => task,
            Self::Timed(compilations) => compilations.timed.task,
        }
    }

    fn obstacle(self) -> Option<&'static str> {
        let task = self.task();
        let mut duratives = task.actions.iter().flat_map(|action| &action.durative);
        if !task.derivation.is_empty() {
            Some("recursive rules, or terms that are not linear")
        } else if duratives.clone().any(|durative| durative.length.is_none()) {
            Some("a duration that is no constant")
        } else if task.has_floats() {
            Some("values that the solver picks")
        } else if duratives.any(|durative| durative.during.updates().next().is_some()) {
            Some("continuous effects")
        } else if self.timed().is_some_and(|timed| timed.has_memos) {
            Some("a `when` whose effect comes later than its condition")
        } else {
            None
        }
    }

    /// Without the actions that can never occur, since their own start and end would be too close.
    pub(super) fn operators(self) -> Result<Vec<Operator<'t>>, Unfit> {
        if let Some(obstacle) = self.obstacle() {
            return Err(Unfit::Construct(obstacle));
        }
        let task = self.task();
        let whole = |id| Operator { source: Move::Whole(id), action: task.action(id) };
        let Self::Timed(compilations) = self else { return Ok(task.action_ids().map(whole).collect()) };
        let timed = compilations.timed;
        let takes_time = |operator: &Operator| {
            let has_room = || timed.footprint(operator.id().expect("it is an action")).can_take_no_time();
            operator.duration().is_positive() && (operator.duration() >= timed.epsilon || has_room())
        };
        // The snaps have each action that takes no time as one happening.
        let snaps = task.action_ids().any(|id| whole(id).duration().is_zero()).then(|| compilations.snaps());
        let instants = (snaps.into_iter().flat_map(|snaps| snaps.moves.iter().zip(&snaps.task.actions)))
            .filter(|snap| matches!(snap.0, Move::Whole(_)))
            .map(|(&source, action)| Operator { source, action });
        let events = (timed.events.iter().enumerate())
            .map(|(position, event)| Operator { source: Move::Event(position), action: &event.action });
        Ok(task.action_ids().map(whole).filter(takes_time).chain(instants).chain(events).collect())
    }
}
