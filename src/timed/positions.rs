//! Position variables: facts of which one at most is true, since each action that makes one consumes another, and
//! whose changes wait for no other such variable. Where a vehicle is, is one; where its load is, is not.

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::borrowing::Borrowing;
use crate::index::index_type;
use crate::task::{Action, FactId, FactLit, Task};

index_type!(VehicleId);
index_type!(
    /// One of the values of a vehicle's position variable.
    Place
);

pub struct Vehicle {
    /// By place.
    pub facts: Vec<FactId>,
    pub initial: Place,
}

pub struct Positions {
    pub vehicles: Vec<Vehicle>,
    /// By fact.
    owners: Vec<Option<(VehicleId, Place)>>,
}

fn consumed<'a>(action: &'a Action, borrowing: &'a Borrowing) -> impl Iterator<Item = FactId> + 'a {
    let deleted = action.certain_effects().iter().map(|&made| !made);
    deleted
        .filter(|&need| {
            need.is_positive() && !borrowing.is_lock(need) && action.precondition.facts.contains(&need)
        })
        .map(FactLit::fact)
}

fn effects(action: &Action) -> impl Iterator<Item = FactLit> {
    action.phases().flat_map(|phase| &phase.effects).flat_map(|effect| &effect.facts).copied()
}

fn added(action: &Action) -> impl Iterator<Item = FactId> {
    effects(action).filter(|made| made.is_positive()).map(FactLit::fact)
}

/// By fact, the number of its candidate: the facts that actions can lead from each to each, with those that lead into
/// them. The number of facts stands for none.
fn candidates(task: &Task, borrowing: &Borrowing) -> Vec<usize> {
    let none = task.facts.len();
    let mut graph = DiGraph::<(), ()>::with_capacity(none, 0);
    for _ in 0..none {
        graph.add_node(());
    }
    for action in &task.actions {
        for from in consumed(action, borrowing) {
            graph.extend_with_edges(added(action).map(|to| (from.0, to.0)));
        }
    }
    let mut owners = vec![none; none];
    for (number, component) in tarjan_scc(&graph).into_iter().enumerate().filter(|entry| entry.1.len() > 1) {
        for node in component {
            owners[node.index()] = number;
        }
    }
    // A start that no action leads back to is the fact that the most ways in consume.
    let mut entries = Vec::new();
    for action in &task.actions {
        for owner in added(action).map(|to| owners[to.index()]).filter(|&owner| owner != none) {
            if !consumed(action, borrowing).any(|from| owners[from.index()] == owner) {
                entries.extend(
                    consumed(action, borrowing)
                        .filter(|from| owners[from.index()] == none)
                        .map(|from| (owner, from)),
                );
            }
        }
    }
    let counted = entries
        .into_iter()
        .sorted_unstable()
        .dedup_with_count()
        .map(|(count, (owner, from))| (owner, (count, from)));
    for (owner, (_, start)) in counted.into_grouping_map().max().into_iter().sorted() {
        owners[start.index()] = owner;
    }
    owners
}

impl Positions {
    pub fn of(task: &Task, borrowing: &Borrowing) -> Self {
        let (owners, none) = (candidates(task, borrowing), task.facts.len());
        let owner = |fact: FactId| owners[fact.index()];
        let mut is_variable = vec![true; none + 1];
        is_variable[none] = false;
        for action in task.actions.iter().chain(task.events.iter().map(|event| &event.1)) {
            for made in added(action).filter(|&made| owner(made) != none) {
                let is_own = |fact: &FactId| owner(*fact) == owner(made);
                is_variable[owner(made)] &= added(action).filter(is_own).count() == 1
                    && consumed(action, borrowing).any(|from| is_own(&from));
            }
        }
        let mut is_position = is_variable.clone();
        for action in &task.actions {
            let needs = || {
                action.phases().flat_map(|phase| &phase.precondition.facts).filter(|need| need.is_positive())
            };
            for made in added(action).filter(|&made| is_variable[owner(made)]) {
                is_position[owner(made)] &=
                    needs().all(|need| owner(need.fact()) == owner(made) || !is_variable[owner(need.fact())]);
            }
        }
        let mut positions = Self { vehicles: Vec::new(), owners: vec![None; none] };
        let members = FactId::below(none)
            .filter(|&fact| is_position[owner(fact)])
            .into_group_map_by(|&fact| owner(fact));
        for facts in members.into_values().sorted() {
            let Ok(initial) = facts.iter().positions(|fact| task.initial.facts[fact.index()]).exactly_one()
            else {
                continue;
            };
            for (place, fact) in Place::below(facts.len()).zip(&facts) {
                positions.owners[fact.index()] = Some((VehicleId::at(positions.vehicles.len()), place));
            }
            positions.vehicles.push(Vehicle { facts, initial: Place::at(initial) });
        }
        positions
    }

    pub fn most_places(&self) -> usize {
        self.vehicles.iter().map(|vehicle| vehicle.facts.len()).max().unwrap_or(0)
    }

    /// The vehicle and the place that the fact stands for, if it does.
    pub fn of_fact(&self, fact: FactId) -> Option<(VehicleId, Place)> {
        self.owners[fact.index()]
    }

    /// The positions that the phase needs.
    pub fn needed_by(&self, phase: &Action) -> impl Iterator<Item = (VehicleId, Place)> {
        phase
            .precondition
            .facts
            .iter()
            .filter(|need| need.is_positive())
            .filter_map(|need| self.of_fact(need.fact()))
    }

    /// The positions that the action leads to.
    pub fn reached_by(&self, action: &Action) -> impl Iterator<Item = (VehicleId, Place)> {
        added(action).filter_map(|fact| self.of_fact(fact))
    }
}
