//! The footprints of happenings, from the lifted model.

use std::hash::BuildHasher;
use std::sync::Mutex;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Grounding;
use crate::lock::lock;
use crate::num::Rational;
use crate::pddl::{Mention, Mentions, Origin, Phase, Usage};
use crate::task::{Access, Action, Task};
use crate::timed::{Contact, Footprint, TimedTask};

fn contact(variable: u32, rank: u32, usage: Usage) -> Contact {
    Contact { variable, rank, access: usage.access, is_certain: !usage.is_conditional }
}

impl Grounding<'_> {
    /// `task` is the grounding's own, or one with the same actions.
    pub fn with_time<'t>(&'t self, task: &'t Task, epsilon: Rational) -> TimedTask<'t> {
        let model = self.symbols.model;
        let (mentions, variables) =
            (Mentions::new(model), Mutex::<IndexSet<Mention, FxBuildHasher>>::default());
        let find = move |action: &Action| {
            let mut variables = lock(&variables);
            let mut contacts = |phase| {
                let mut found = Vec::new();
                if phase == Phase::Start || action.durative.is_some() {
                    mentions.of(
                        model.schema(action.schema),
                        &action.objects,
                        phase,
                        &mut |mention, usage| {
                            let rank = FxBuildHasher.hash_one(&mention) as u32;
                            found.push(contact(variables.insert_full(mention).0 as u32, rank, usage));
                        },
                    );
                }
                found.into_iter()
            };
            let during = contacts(Phase::During);
            Footprint {
                start: contacts(Phase::Start).collect(),
                held: during.clone().filter(|contact| contact.access == Access::Reads).collect(),
                flowing: during.filter(|contact| contact.access != Access::Reads).collect(),
                end: contacts(Phase::End).collect(),
            }
        };
        let has_memos = model.predicates.iter().any(|predicate| predicate.origin == Origin::Memo);
        TimedTask::new(task, epsilon, has_memos, Box::new(find))
    }
}
