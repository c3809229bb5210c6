//! A decision tree over the literals that actions need, which finds the candidates in a state without a look
//! at the others. The children of a node that lie in one word of the state are tested at once.

use std::cmp::Reverse;
use std::collections::VecDeque;

use itertools::Itertools;

use crate::task::{ActionId, Rows, Task};

/// The children of a node whose facts are the bits `mask` of one word; they are numbered from `first`. Twice
/// the position of the word is for facts that must be true, and one more for facts that must be false.
struct Branch {
    mask: u64,
    word: u32,
    first: u32,
}

pub struct Successors {
    /// By node.
    actions: Rows<ActionId>,
    branches: Rows<Branch>,
}

impl Successors {
    pub fn new(task: &Task) -> Self {
        let needed = |action: ActionId| {
            task.action(action).precondition.facts.iter().map(|literal| {
                let fact = literal.fact().0;
                fact / 64 * 128 + u32::from(!literal.is_positive()) * 64 + fact % 64
            })
        };
        let mut uses = vec![0u32; 2 * task.facts.len() + 128];
        for fact in task.action_ids().flat_map(needed) {
            uses[fact as usize] += 1;
        }
        // What many actions need is tested first, so that they share their paths; but most facts are false.
        let paths: Rows<u32> = (task.action_ids())
            .map(|action| {
                needed(action)
                    .sorted_unstable_by_key(|&fact| (fact / 64 % 2, Reverse(uses[fact as usize]), fact))
            })
            .collect();
        let sorted = task.action_ids().sorted_by_key(|action| paths.row(action.0)).collect_vec();
        let mut tree = Self { actions: Rows::default(), branches: Rows::default() };
        let (mut pending, mut node_count) = (VecDeque::from([(&sorted[..], 0)]), 1);
        let mut branches = Vec::<Branch>::new();
        while let Some((actions, depth)) = pending.pop_front() {
            let next = |action: &ActionId| paths.row(action.0).get(depth).copied();
            for group in actions.chunk_by(|one, other| next(one) == next(other)) {
                let Some(fact) = next(&group[0]) else { continue };
                match branches.last_mut().filter(|last| last.word == fact / 64) {
                    Some(last) => last.mask |= 1 << (fact % 64),
                    None => {
                        branches.push(Branch { mask: 1 << (fact % 64), word: fact / 64, first: node_count })
                    }
                }
                pending.push_back((group, depth + 1));
                node_count += 1;
            }
            tree.actions.push(actions.iter().copied().take_while(|action| next(action).is_none()));
            tree.branches.push(branches.drain(..));
        }
        tree
    }

    /// Sets `found` to the actions whose preconditions have no literal that fails in `facts`. Returns the ticks.
    pub fn candidates(&self, facts: &[u64], pending: &mut Vec<u32>, found: &mut Vec<ActionId>) -> u64 {
        let mut work = 0;
        found.clear();
        pending.push(0);
        while let Some(node) = pending.pop() {
            for &action in self.actions.row(node).iter() {
                found.push(action);
            }
            let branches = self.branches.row(node);
            work += 4 + branches.len() as u64;
            for branch in branches {
                let mut open = (facts[branch.word as usize / 2] ^ u64::from(branch.word % 2).wrapping_neg())
                    & branch.mask;
                while open != 0 {
                    let below = (open & open.wrapping_neg()) - 1;
                    pending.push(branch.first + (branch.mask & below).count_ones());
                    open &= open - 1;
                }
            }
        }
        work / 6
    }
}
