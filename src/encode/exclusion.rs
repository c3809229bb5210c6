//! Conflict exclusion: which switches may not be on in the same step, as chains of linear size.
//!
//! A chain lists writers and readers of one variable, and forbids each reader together with any
//! writer before it. For `exists` steps the links stand in the order of execution. For `forall`
//! steps the pure writers come first and the pure readers last, so that one chain forbids every
//! pair. Links are left out where the preconditions or the effects already exclude all partners.

use itertools::Itertools;

use super::disabling_graph::execution_order;
use super::switches::{Switch, Switches};
use crate::task::{Access, ActionId, Invariants, Semantics, Task};

/// A link with more partners than this is kept without looking at them.
const MOST_PARTNERS_TESTED: usize = 300;

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub switch: Switch,
    pub writes: bool,
}

/// The writers of a variable and the readers that they disturb, each sorted by action.
pub struct Conflict {
    pub writers: Vec<Switch>,
    pub readers: Vec<Switch>,
}

#[derive(Default)]
pub struct Exclusion {
    pub chains: Vec<Vec<Link>>,
    /// The actions in an order in which those of one step can run.
    pub order: Vec<ActionId>,
    pub ticks: u64,
}

struct Builder<'a> {
    task: &'a Task,
    switches: &'a Switches,
    invariants: &'a Invariants,
    result: Exclusion,
}

impl Exclusion {
    pub fn new(task: &Task, semantics: Semantics, switches: &Switches, invariants: &Invariants) -> Self {
        let result = Self { order: task.action_ids().collect(), ..Self::default() };
        if semantics == Semantics::Sequential {
            return result;
        }
        let mut builder = Builder { task, switches, invariants, result };
        let mut disabling = Vec::new();
        for variable in 0..task.variable_count() {
            let conflict = |writes: &[Access], reads: &[Access]| {
                let users = |accesses: &[Access]| {
                    let lists =
                        accesses.iter().map(|&access| switches.users(variable, access).iter().copied());
                    lists.kmerge_by(|&a, &b| switches.action(a) < switches.action(b)).dedup().collect()
                };
                let occurs = |accesses: &[Access]| {
                    accesses.iter().any(|&access| !switches.users(variable, access).is_empty())
                };
                (occurs(writes) && occurs(reads))
                    .then(|| Conflict { writers: users(writes), readers: users(reads) })
            };
            let changes = [Access::Sets, Access::Influences];
            disabling.extend(conflict(&[Access::Deletes], &[Access::NeedsTrue]));
            disabling.extend(conflict(&[Access::Adds], &[Access::NeedsFalse]));
            if semantics != Semantics::Simultaneous {
                disabling.extend(conflict(&changes, &[Access::Reads]));
            }
            // An add and a delete of a fact of the task contradict each other without a chain.
            let opposed =
                (variable >= task.facts.len()).then(|| conflict(&[Access::Adds], &[Access::Deletes]));
            for conflict in conflict(&[Access::Sets], &changes).into_iter().chain(opposed.flatten()) {
                builder.exclude_in_any_order(&conflict);
            }
        }
        if semantics == Semantics::Exists {
            builder.exclude_in_execution_order(disabling);
        } else {
            disabling.iter().for_each(|conflict| builder.exclude_in_any_order(conflict));
        }
        builder.result
    }
}

impl Builder<'_> {
    /// The links by action; an action's reads come first, so that it does not exclude itself.
    fn links(&self, conflict: &Conflict) -> Vec<Link> {
        let readers = conflict.readers.iter().map(|&switch| Link { switch, writes: false });
        let writers = conflict.writers.iter().map(|&switch| Link { switch, writes: true });
        readers
            .merge_by(writers, |a, b| self.switches.action(a.switch) <= self.switches.action(b.switch))
            .collect()
    }

    fn exclude_in_any_order(&mut self, conflict: &Conflict) {
        let links = self.links(conflict);
        let (mut first, mut both, mut last) = (Vec::new(), Vec::new(), Vec::new());
        for own in links.chunk_by(|a, b| self.switches.action(a.switch) == self.switches.action(b.switch)) {
            match (own[0].writes, own[own.len() - 1].writes) {
                (true, _) => first.extend(own),
                (false, true) => both.push(own),
                (false, false) => last.extend(own),
            }
        }
        // Where each action reads and writes under one switch, one direction implies the other.
        if !both.iter().all(|own| own.iter().map(|link| link.switch).all_equal()) {
            self.add_chain(both.iter().rev().copied().flatten().copied().collect());
        }
        self.add_chain(first.into_iter().chain(both.into_iter().flatten().copied()).chain(last).collect());
    }

    fn exclude_in_execution_order(&mut self, mut conflicts: Vec<Conflict>) {
        for Conflict { writers, readers } in &mut conflicts {
            writers.retain(|&writer| self.may_join_any(writer, readers));
            readers.retain(|&reader| self.may_join_any(reader, writers));
        }
        conflicts.retain(|conflict| !conflict.readers.is_empty());
        self.result.order = execution_order(self.task.actions.len(), self.switches, &conflicts);
        let mut position = vec![0; self.task.actions.len()];
        self.result.order.iter().enumerate().for_each(|(at, action)| position[action.index()] = at);
        for conflict in &conflicts {
            let mut links = self.links(conflict);
            links.sort_by_key(|link| position[self.switches.action(link.switch).index()]);
            self.add_chain(links);
        }
    }

    fn add_chain(&mut self, mut links: Vec<Link>) {
        for pruning_writers in [false, true] {
            // Readers are tested against the writers before them; then, backwards, the other way round.
            let mut partners = Vec::new();
            links.retain(|link| {
                if link.writes != pruning_writers {
                    partners.push(link.switch);
                    return true;
                }
                self.may_join_any(link.switch, &partners)
            });
            links.reverse();
        }
        if !links.is_empty() {
            self.result.chains.push(links);
        }
    }

    /// False only if no other action among `partners` can be in a step with the switch's action.
    fn may_join_any(&mut self, switch: Switch, partners: &[Switch]) -> bool {
        self.result.ticks += 5;
        if partners.len() > MOST_PARTNERS_TESTED {
            return true;
        }
        let (id, invariants) = (self.switches.action(switch), self.invariants);
        let (needs, makes) =
            (&self.task.action(id).precondition.facts, self.task.action(id).certain_effects());
        let others =
            partners.iter().map(|&partner| self.switches.action(partner)).filter(|&other| other != id);
        let mut others =
            others.map(|other| self.task.action(other)).inspect(|_| self.result.ticks += 2).peekable();
        if others.by_ref().take(3).any(|other| {
            !invariants.excludes_any(needs, &other.precondition.facts)
                && !invariants.excludes_any(makes, other.certain_effects())
        }) {
            return true;
        }
        others.peek().is_some() && {
            let (before, after) = (invariants.rivals_of(needs), invariants.rivals_of(makes));
            others.any(|other| {
                !other.precondition.facts.iter().any(|&literal| before(literal) || needs.contains(&!literal))
                    && !other
                        .certain_effects()
                        .iter()
                        .any(|&literal| after(literal) || makes.contains(&!literal))
            })
        }
    }
}
