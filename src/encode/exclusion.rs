//! Conflict exclusion: which switches may not be on in the same step, as chains of linear size.
//!
//! A chain lists writers and readers of one variable, and forbids each reader together with any
//! writer before it. For `exists` steps the links stand in the order of execution. For `forall`
//! steps the pure writers come first and the pure readers last, so that one chain forbids every
//! pair; an action that only needs a fact instead keeps it true through the step.
//! Links are left out where the preconditions or the effects already exclude all partners.

use itertools::Itertools;

use super::compatibility::Compatibility;
use super::disabling_graph::{Conflict, execution_order};
use super::switches::{Switch, Switches};
use crate::semantics::Semantics;
use crate::task::{Access, ActionId, FactId, FactLit, Invariants, Task};

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub switch: Switch,
    pub writes: bool,
}

#[derive(Default)]
pub struct Exclusion {
    pub chains: Vec<Vec<Link>>,
    /// Each of these switches keeps the literal true through its step, and so needs no link for it.
    pub held: Vec<(Switch, FactLit)>,
    /// The actions in an order in which those of one step can run.
    pub order: Vec<ActionId>,
    pub ticks: u64,
}

struct Builder<'a> {
    task: &'a Task,
    switches: &'a Switches,
    compatibility: Compatibility<'a>,
    result: Exclusion,
}

impl Exclusion {
    pub fn new(task: &Task, semantics: Semantics, switches: &Switches, invariants: &Invariants) -> Self {
        let result = Self { order: task.action_ids().collect(), ..Self::default() };
        if semantics == Semantics::Sequential {
            return result;
        }
        let mut builder =
            Builder { task, switches, compatibility: Compatibility::new(task, switches, invariants), result };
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
            for (undoes, needs, value) in
                [(Access::Deletes, Access::NeedsTrue, true), (Access::Adds, Access::NeedsFalse, false)]
            {
                let Some(mut conflict) = conflict(&[undoes], &[needs]) else { continue };
                if semantics != Semantics::Exists && variable < task.facts.len() {
                    builder.hold(FactLit::new(FactId(variable as u32), value), &mut conflict);
                }
                disabling.push(conflict);
            }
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
            for conflict in disabling.iter() {
                builder.exclude_in_any_order(conflict);
            }
        }
        Self { ticks: builder.compatibility.ticks, ..builder.result }
    }
}

impl Builder<'_> {
    /// Takes out the readers that need `literal` outright and never undo it. If it must still be true
    /// after their step, the writers' effects exclude them, and unit propagation sees further too.
    fn hold(&mut self, literal: FactLit, Conflict { writers, readers }: &mut Conflict) {
        let (task, switches) = (self.task, self.switches);
        if !writers.iter().all(|&writer| switches.effect(task, writer).facts.contains(&!literal)) {
            return;
        }
        let only_needs = |reader: &mut Switch| {
            let action = switches.action(*reader);
            task.action(action).precondition.facts.contains(&literal)
                && writers.binary_search_by_key(&action, |&writer| switches.action(writer)).is_err()
        };
        let mut holders = readers.extract_if(.., only_needs).collect();
        self.keep_joinable(&mut holders, writers);
        self.result.held.extend(holders.into_iter().map(|holder| (holder, literal)));
    }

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
            self.keep_joinable(writers, readers);
            self.keep_joinable(readers, writers);
        }
        conflicts.retain(|conflict| !conflict.readers.is_empty());
        self.result.order = execution_order(self.task.actions.len(), self.switches, &conflicts);
        let mut position = vec![0; self.task.actions.len()];
        for (at, action) in self.result.order.iter().enumerate() {
            position[action.index()] = at;
        }
        for conflict in &conflicts {
            let mut links = self.links(conflict);
            links.sort_by_key(|link| position[self.switches.action(link.switch).index()]);
            self.add_chain(links);
        }
    }

    fn keep_joinable(&mut self, switches: &mut Vec<Switch>, partners: &[Switch]) {
        for &partner in partners.iter() {
            self.compatibility.add_partner(partner);
        }
        switches.retain(|&switch| self.compatibility.may_join_a_partner(switch));
        self.compatibility.clear_partners();
    }

    fn add_chain(&mut self, mut links: Vec<Link>) {
        for pruning_writers in [false, true] {
            // Readers are tested against the writers before them; then, backwards, the other way round.
            links.retain(|link| {
                if link.writes == pruning_writers {
                    return self.compatibility.may_join_a_partner(link.switch);
                }
                self.compatibility.add_partner(link.switch);
                true
            });
            self.compatibility.clear_partners();
            links.reverse();
        }
        if !links.is_empty() {
            self.result.chains.push(links);
        }
    }
}
