//! Switches: the Boolean variables of a step that say what happens in it.
//!
//! Each action has a switch, numbered as the action is, and each conditional effect has a later one
//! that is on when the effect fires.

use crate::semantics::Semantics;
use crate::task::{Access, ActionId, Effect, FactLit, Rows, Task, Touch};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Switch(pub u32);

impl Switch {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Switches {
    action_count: usize,
    /// The action and the index of each conditional effect, in ascending order.
    conditional: Vec<(ActionId, u32)>,
    /// For each variable and access, the switches under which it happens, sorted by action.
    users: Rows<Switch>,
}

impl Switches {
    /// Leaves out the actions that are not `usable`. An `exists` step only has to work in one order, so
    /// what the grounder dropped cannot stop it, and its actions use all that their conditions mention.
    /// What lies behind a derived fact is listed as dropped, and does count.
    /// In other steps they use what they are sure to need; [`super::undisturbed`] sees to the rest.
    pub fn new(task: &Task, usable: &[bool], semantics: Semantics) -> Self {
        let is_ordered = semantics == Semantics::Exists;
        let mut switches =
            Self { action_count: task.actions.len(), conditional: Vec::new(), users: Rows::default() };
        let mut uses: Vec<(u32, Switch)> = Vec::new();
        for id in task.action_ids().filter(|id| usable[id.index()]) {
            let (action, own) = (task.action(id), Switch(id.0));
            let mut note = |touch: Touch, switch| {
                uses.push((list_of(task.variable_index(touch.variable), touch.access) as u32, switch));
            };
            for part in action.precondition.parts().take(if is_ordered { usize::MAX } else { 1 }) {
                part.visit_own_reads(false, &mut |touch| note(touch, own));
            }
            for (index, effect) in action.effects.iter().enumerate() {
                if is_ordered || effect.condition.is_atomic() {
                    effect.condition.visit_reads(true, &mut |touch| note(touch, own));
                }
                let switch = if effect.condition.is_true() { own } else { Switch(switches.len() as u32) };
                if switch != own {
                    switches.conditional.push((id, index as u32));
                }
                effect.visit_touches(&mut |touch| {
                    let is_behind = action.reads_derived && touch.is_read();
                    if !is_ordered
                        || is_behind
                        || !effect.dropped.contains(&touch)
                        || reads_in_update(effect, touch)
                    {
                        note(touch, switch);
                    }
                });
            }
        }
        let mut last = vec![None; task.variable_count() * Access::COUNT];
        uses.retain(|&(list, switch)| last[list as usize].replace(switch) != Some(switch));
        switches.users = Rows::grouping(last.len(), uses.into_iter());
        switches
    }

    pub fn len(&self) -> usize {
        self.action_count + self.conditional.len()
    }

    /// The switch of each conditional effect, with its action and its index in that.
    pub fn conditional(&self) -> impl Iterator<Item = (Switch, ActionId, usize)> {
        let numbered = self.conditional.iter().zip(self.action_count as u32..);
        numbered.map(|(&(action, effect), switch)| (Switch(switch), action, effect as usize))
    }

    #[inline]
    pub fn action(&self, switch: Switch) -> ActionId {
        switch.index().checked_sub(self.action_count).map_or(ActionId(switch.0), |at| self.conditional[at].0)
    }

    /// The effect that fires when the switch is on. The switch must be one that writes something.
    pub fn effect<'t>(&self, task: &'t Task, switch: Switch) -> &'t Effect {
        let index = switch.index().checked_sub(self.action_count).map_or(0, |at| self.conditional[at].1);
        &task.action(self.action(switch)).effects[index as usize]
    }

    /// `variable` is a [`Task::variable_index`].
    #[inline]
    pub fn users(&self, variable: usize, access: Access) -> &[Switch] {
        self.users.row(list_of(variable, access) as u32)
    }

    /// The switches that make the literal true.
    #[inline]
    pub fn achievers(&self, literal: FactLit) -> &[Switch] {
        self.users(literal.fact().index(), Touch::making(literal).access)
    }
}

fn list_of(variable: usize, access: Access) -> usize {
    variable * Access::COUNT + access as usize
}

fn reads_in_update(effect: &Effect, touch: Touch) -> bool {
    effect.updates.iter().flat_map(|update| update.reads()).any(|read| Touch::reading(read) == touch)
}
