//! What the encoding has found in the task, for the log and for explanations.

use indexmap::IndexSet;
use itertools::Itertools;

use super::builder::Value;
use crate::input::count;
use crate::num::Rational;
use crate::task::{FactLit, FluentId, Task};

/// So many names are listed for each kind of structure.
const MOST_NAMED: usize = 3;

/// A limit on what the actions of a block can use of something together.
#[derive(Clone)]
pub struct Capacity {
    /// Of the fluent or the lock.
    pub name: String,
    /// It limits the time for which that is held, up to the last deadline of its users.
    pub is_of_time: bool,
    pub used: Value,
    pub room: Rational,
}

impl Capacity {
    /// Capacities with the same kind are worth adding up. Any sum of them would be valid.
    pub fn kind(&self) -> (&str, bool) {
        (self.name.trim_start_matches("(not ").split([' ', ')']).next().unwrap_or_default(), self.is_of_time)
    }
}

#[derive(Clone, Default)]
pub struct Structures {
    pub phases: usize,
    pub locks: IndexSet<FactLit>,
    pub pools: IndexSet<FluentId>,
    pub sums: IndexSet<FluentId>,
    /// The first value of each variable that moves.
    pub sequences: IndexSet<FactLit>,
    /// The pairs of choices that exclude each other.
    pub exclusions: usize,
    /// The classes of objects that are taken into use in a fixed order.
    pub interchangeable: Vec<Vec<u32>>,
    pub capacities: Vec<Capacity>,
}

impl Structures {
    /// A line for each kind that the task has.
    pub fn describe(&self, task: &Task) -> Vec<String> {
        let literals =
            |all: &IndexSet<FactLit>| all.iter().map(|&literal| task.literal_name(literal)).collect_vec();
        let fluents = |all: &IndexSet<FluentId>| {
            all.iter().map(|fluent| task.fluents[fluent.index()].name.clone()).collect_vec()
        };
        let named = [
            ("held by one action at a time", literals(&self.locks)),
            ("borrowed and given back", fluents(&self.pools)),
            ("used up to a limit, in any order", fluents(&self.sums)),
            ("moved from value to value", literals(&self.sequences)),
        ];
        let line = |(kind, names): (&str, Vec<String>)| {
            let rest = if names.len() > MOST_NAMED {
                format!(" and {} more", names.len() - MOST_NAMED)
            } else {
                String::new()
            };
            format!("{kind}: {}{rest}", names.iter().take(MOST_NAMED).join(", "))
        };
        let objects = |class: &Vec<u32>| {
            (
                "interchangeable",
                class.iter().map(|&object| task.object_names[object as usize].clone()).collect(),
            )
        };
        let mut lines = named
            .into_iter()
            .chain(self.interchangeable.iter().map(objects))
            .filter(|entry| !entry.1.is_empty())
            .map(line)
            .collect_vec();
        lines
            .extend((self.phases > 1).then(|| format!("{}, one after another", count(self.phases, "phase"))));
        lines.extend(
            (self.exclusions > 0)
                .then(|| format!("{} of choices that clash", count(self.exclusions, "pair"))),
        );
        lines
    }
}
