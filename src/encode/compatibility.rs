//! Whether an action can be in a step with any of some others, as far as the invariants tell.
//!
//! Two actions cannot if their preconditions, or their effects, hold two literals of a mutex group.
//! Counting shows in constant time that one group sets an action against all its partners; pairs are
//! compared only where the partners are few.

use super::switches::{Switch, Switches};
use crate::task::{ActionId, FactLit, Invariants, Task};

/// About so many pairs of actions are compared in each pass over a task's conflicts.
const PAIRS: usize = 6_000_000;

pub struct Compatibility<'a> {
    switches: &'a Switches,
    invariants: &'a Invariants,
    /// The preconditions and then the effects of each action, in one array for the cache's sake.
    literals: Vec<FactLit>,
    starts: Vec<u32>,
    most_compared: usize,
    partners: Vec<ActionId>,
    /// How many partners have, in their preconditions and in their effects, a literal or a group.
    by_literal: Vec<[u32; 2]>,
    by_group: Vec<[u32; 2]>,
    pub ticks: u64,
}

impl<'a> Compatibility<'a> {
    pub fn new(task: &Task, switches: &'a Switches, invariants: &'a Invariants) -> Self {
        let (mut literals, mut starts) = (Vec::new(), vec![0]);
        for side in
            task.actions.iter().flat_map(|action| [&action.precondition.facts, action.certain_effects()])
        {
            literals.extend(side);
            starts.push(literals.len() as u32);
        }
        Self {
            switches,
            invariants,
            most_compared: (PAIRS / (1 + literals.len() / 2)).clamp(4, 300),
            literals,
            starts,
            partners: Vec::new(),
            by_literal: vec![[0; 2]; 2 * task.facts.len()],
            by_group: vec![[0; 2]; invariants.groups().count()],
            ticks: 0,
        }
    }

    fn side(&self, action: ActionId, side: usize) -> &[FactLit] {
        let at = 2 * action.index() + side;
        &self.literals[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    fn count(&mut self, action: ActionId, change: i32) {
        for side in 0..2 {
            let at = 2 * action.index() + side;
            for &literal in &self.literals[self.starts[at] as usize..self.starts[at + 1] as usize] {
                self.ticks += 1;
                let group = self.invariants.largest_group(literal).map(|group| &mut self.by_group[group]);
                for counts in group.into_iter().chain([&mut self.by_literal[literal.index()]]) {
                    counts[side] = counts[side].wrapping_add_signed(change);
                }
            }
        }
    }

    pub fn add_partner(&mut self, switch: Switch) {
        self.partners.push(self.switches.action(switch));
        self.count(self.switches.action(switch), 1);
    }

    pub fn clear_partners(&mut self) {
        // Wiping all counts is quicker than taking many partners back.
        if 50 * self.partners.len() > self.by_literal.len() + self.by_group.len() {
            self.by_literal.fill([0; 2]);
            self.by_group.fill([0; 2]);
            self.partners.clear();
        }
        while let Some(partner) = self.partners.pop() {
            self.count(partner, -1);
        }
    }

    /// False only if no partner, other than itself, can be in a step with the switch's action.
    pub fn may_join_a_partner(&mut self, switch: Switch) -> bool {
        let action = self.switches.action(switch);
        let rivals_all = |side: usize| {
            self.side(action, side).iter().any(|&literal| {
                let in_group =
                    self.invariants.largest_group(literal).map_or(0, |group| self.by_group[group][side]);
                in_group as usize == self.partners.len() && self.by_literal[literal.index()][side] == 0
            })
        };
        let mut compared = 0;
        let may_join = |&partner: &ActionId| {
            compared += 1;
            let clash =
                |side| self.invariants.excludes_any(self.side(action, side), self.side(partner, side));
            partner != action && !clash(1) && !clash(0)
        };
        let joins = !rivals_all(0)
            && !rivals_all(1)
            && (self.partners.len() > self.most_compared || self.partners.iter().any(may_join));
        self.ticks += 4 + 2 * compared;
        joins
    }
}
