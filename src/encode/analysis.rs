//! All that the step encoding works out once, for every step and horizon.

use std::sync::Arc;

use super::exclusion::Exclusion;
use super::switches::{Switch, Switches};
use crate::semantics::Semantics;
use crate::task::{
    Access, ActionId, Analyses, FactLit, FluentId, Invariants, RelaxedGraph, StateVariable, Task, Update,
    UpdateKind,
};

/// Actions of one class never share a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// All actions, in a sequential plan.
    Everything,
    /// Those that read and change this fluent.
    Uses(FluentId),
    /// Those that need and delete a literal of this mutex group.
    ConsumesGroup(usize),
    Consumes(FactLit),
    Alone(ActionId),
}

/// An update of a fluent. Influences with the same `slot` never fire together.
pub struct Change<'t> {
    pub switch: Switch,
    pub update: &'t Update,
    pub slot: (Class, usize),
}

pub struct Analysis<'t> {
    pub task: &'t Task,
    pub semantics: Semantics,
    pub invariants: Arc<Invariants>,
    /// By action: false if it is known never to apply.
    pub usable: Vec<bool>,
    pub switches: Switches,
    pub exclusion: Exclusion,
    /// By action.
    pub classes: Vec<Class>,
    /// By fluent, sorted by slot.
    pub changes: Vec<Vec<Change<'t>>>,
}

impl<'t> Analysis<'t> {
    pub fn of(task: &'t Task, semantics: Semantics) -> Self {
        let analyses = Analyses::new(task);
        Self::new(task, semantics, analyses.reachable(semantics), analyses.invariants())
    }

    pub fn new(
        task: &'t Task,
        semantics: Semantics,
        saturated: &RelaxedGraph,
        invariants: Arc<Invariants>,
    ) -> Self {
        let usable: Vec<_> = task
            .action_ids()
            .map(|action| saturated.is_enabled(action) && invariants.may_apply(action))
            .collect();
        let switches = Switches::new(task, &usable, semantics);
        let exclusion = Exclusion::new(task, semantics, &switches, &invariants);
        let classes = classify(task, semantics, &invariants);
        let mut analysis =
            Self { task, semantics, invariants, usable, switches, exclusion, classes, changes: Vec::new() };
        analysis.changes =
            (0..task.fluents.len() as u32).map(|fluent| analysis.changes_of(FluentId(fluent))).collect();
        analysis
    }

    fn changes_of(&self, fluent: FluentId) -> Vec<Change<'t>> {
        let variable = self.task.variable_index(StateVariable::Fluent(fluent));
        let mut changes = Vec::new();
        for access in [Access::Sets, Access::Influences] {
            let users = self.switches.users(variable, access);
            for own in users.chunk_by(|&a, &b| self.switches.action(a) == self.switches.action(b)) {
                // The effects of one action can fire together, so each takes another slot.
                for (number, &switch) in own.iter().enumerate() {
                    let (action, effect) =
                        (self.switches.action(switch), self.switches.effect(self.task, switch));
                    let update = effect.updates.iter().find(|update| update.fluent == fluent);
                    let update = update.expect("writes of a kept fluent are never dropped");
                    let reading_excludes = matches!(self.semantics, Semantics::Forall | Semantics::Exists);
                    let class = match reading_excludes
                        && self.task.action(action).reads_what_it_changes(effect, update)
                    {
                        true => Class::Uses(fluent),
                        false => self.classes[action.index()],
                    };
                    changes.push(Change { switch, update, slot: (class, number) });
                }
            }
        }
        changes.sort_by_key(|change| (change.update.kind == UpdateKind::Influence, change.slot));
        changes
    }
}

fn classify(task: &Task, semantics: Semantics, invariants: &Invariants) -> Vec<Class> {
    if semantics == Semantics::Sequential {
        return vec![Class::Everything; task.actions.len()];
    }
    let sizes: Vec<_> = invariants.groups().map(<[_]>::len).collect();
    let class_of = |id: ActionId| {
        let action = task.action(id);
        let consumed =
            action.precondition.facts.iter().filter(|&&need| action.certain_effects().contains(&!need));
        if let Some(&literal) =
            consumed.max_by_key(|&&literal| invariants.largest_group(literal).map(|group| sizes[group]))
        {
            return invariants.largest_group(literal).map_or(Class::Consumes(literal), Class::ConsumesGroup);
        }
        let mut certain = action.effects.iter().filter(|effect| effect.condition.is_true());
        let used = certain.find_map(|effect| {
            effect.updates.iter().find(|update| action.reads_what_it_changes(effect, update))
        });
        used.filter(|_| semantics != Semantics::Simultaneous)
            .map_or(Class::Alone(id), |update| Class::Uses(update.fluent))
    };
    task.action_ids().map(class_of).collect()
}
