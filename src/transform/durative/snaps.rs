//! Every happening as an action of its own, with nothing to tie an end to its start but that there was one.
//!
//! The happenings of each time point of a plan with time are a `forall` step of this task. So what is
//! unreachable here is unreachable there, and the step encoding of this task is the base of the one with time.

use super::units::{phase, require_positive_limits, with_own_duration};
use crate::task::{
    Action, ActionId, Durative, Effect, Expression, Fluent, FluentKind, GroundPlan, Task, Update,
};
use crate::timed::Move;
use crate::timed::TimedTask;
use crate::transform::{FoundPlan, Guarantee, Guarantees, Transformation};

pub struct Snaps<'t> {
    pub timed: &'t TimedTask<'t>,
    pub task: Task,
    /// By action. An end follows its start. If there are continuous effects, one last action has no entry: it
    /// changes their fluents at will, so that analyses expect anything of them.
    pub moves: Vec<Move>,
}

impl<'t> Snaps<'t> {
    pub fn new(timed: &'t TimedTask<'t>) -> Self {
        let (mut task, mut moves) = (timed.blank(), Vec::new());
        for (id, action) in timed.task.action_ids().zip(&timed.task.actions) {
            let whole = match &action.durative {
                Some(durative) => {
                    timed.instant(action, durative).filter(|_| timed.footprint(id).can_take_no_time())
                }
                None => Some(phase(action, action)),
            };
            let halves = action.durative.as_ref().and_then(|durative| halves(timed, id, durative, &mut task));
            let halves =
                halves.into_iter().flat_map(|[start, end]| [(Move::Start(id), start), (Move::End(id), end)]);
            for (stands_for, snap) in whole.map(|whole| (Move::Whole(id), whole)).into_iter().chain(halves) {
                moves.push(stands_for);
                task.actions.push(snap);
            }
        }
        timed.add_events(timed.events.len(), &mut task);
        moves.extend((0..timed.events.len()).map(Move::Event));
        if timed.rates().next().is_some() {
            let amount = task.add_fluent(Fluent { name: "?amount".into(), kind: FluentKind::Parameter });
            let updates = timed.rates().map(|rate| Update { value: Expression::variable(amount), ..*rate });
            let mut updates: Vec<_> = updates.collect();
            updates.sort_by_key(|update| update.fluent);
            updates.dedup();
            task.schema_names.push("flow".into());
            let (schema, effects) =
                (task.schema_names.len() as u32 - 1, vec![Effect { updates, ..Effect::default() }]);
            task.actions.push(Action { schema, parameters: vec![amount], effects, ..Action::default() });
        }
        Self { timed, task, moves }
    }

    /// The start and the end of each action that is split.
    pub fn halves(&self) -> impl Iterator<Item = [ActionId; 2]> {
        let starts = self.moves.iter().enumerate().filter(|entry| matches!(entry.1, Move::Start(_)));
        starts.map(|(start, _)| [start, start + 1].map(ActionId::at))
    }
}

/// A relaxation: a plan of it says nothing about time.
impl Transformation for Snaps<'_> {
    fn task(&self) -> &Task {
        &self.task
    }

    fn guarantees(&self) -> Guarantees {
        // No snap has the effects that make a memo true.
        if self.timed.has_memos { Guarantees::empty() } else { Guarantee::KeepsPlans | Guarantee::KeepsCosts }
    }

    fn lift(&self, _: GroundPlan) -> Option<FoundPlan> {
        None
    }
}

/// A duration that is no constant is a parameter of each.
fn halves(timed: &TimedTask, id: ActionId, durative: &Durative, task: &mut Task) -> Option<[Action; 2]> {
    let action = timed.task.action(id);
    if !durative.length.as_ref().is_none_or(|length| length.is_positive()) {
        return None;
    }
    let (mut start, mut end) = (phase(action, action), phase(action, &durative.end));
    if let (None, Some(duration)) = (&durative.length, timed.task.duration) {
        require_positive_limits(durative, duration, &mut start.precondition);
        (start, end) = (with_own_duration(start, duration, task)?, with_own_duration(end, duration, task)?);
    }
    let begun = task.add_fact(format!("(begun {})", timed.task.action_name(id)));
    end.precondition.facts.push(begun);
    let name = format!("end-of-{}", task.schema_names[action.schema as usize]);
    end.schema = task.schema_names.iter().position(|other| *other == name).unwrap_or_else(|| {
        task.schema_names.push(name);
        task.schema_names.len() - 1
    }) as u32;
    Some([start.making(begun), end])
}
