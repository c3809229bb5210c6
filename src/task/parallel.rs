//! Parallel steps of the ground task: what they do, and whether their actions interfere.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Access, Comparison, Condition, Effect, FactLit, Occurrence, State, Task, Touch};
use crate::semantics::Semantics;

impl State {
    /// Applies those occurrences that can apply, all reading this state, and tells `applied` which did.
    pub fn apply_at_once<'o>(
        &mut self,
        task: &Task,
        step: impl Iterator<Item = &'o Occurrence>,
        mut applied: impl FnMut(bool),
    ) {
        let (mut effects, mut amounts) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
        for occurrence in step {
            self.bind_arguments(task, occurrence);
            let applies = self.satisfies(&task.action(occurrence.action).precondition);
            for effect in self.firing(task, occurrence).filter(|_| applies) {
                effects.push(effect);
                amounts.extend(effect.updates.iter().map(|update| self.evaluate(&update.value)));
            }
            applied(applies);
        }
        self.write_effects(task, &effects, amounts);
    }

    fn firing<'t>(&self, task: &'t Task, occurrence: &Occurrence) -> impl Iterator<Item = &'t Effect> {
        task.action(occurrence.action).effects.iter().filter(|effect| self.satisfies(&effect.condition))
    }

    /// Whether the occurrences, each of which applies here, may share a step.
    pub fn may_share_a_step(&mut self, task: &Task, step: &[&Occurrence], semantics: Semantics) -> bool {
        // For each touch, the first and the last member that makes it.
        let mut users: FxHashMap<Touch, [usize; 2]> = FxHashMap::default();
        for (member, occurrence) in step.iter().enumerate() {
            self.bind_arguments(task, occurrence);
            for effect in self.firing(task, occurrence) {
                effect.visit_touches(&mut |touch| users.entry(touch).or_insert([member; 2])[1] = member);
            }
        }
        step.iter().enumerate().all(|(member, occurrence)| {
            let counts = |access: Access| access != Access::Reads || semantics != Semantics::Simultaneous;
            let is_quiet = |touch: Touch| {
                let rivals =
                    touch.access.conflicts().iter().filter(|&&access| counts(access) && counts(touch.access));
                let mut users = rivals.filter_map(|&access| users.get(&Touch { access, ..touch }));
                users.all(|users| *users == [member; 2])
            };
            let (action, mut is_fine) = (task.action(occurrence.action), true);
            for effect in self.firing(task, occurrence) {
                effect.visit_touches(&mut |touch| is_fine &= is_quiet(touch));
            }
            let is_decided =
                |condition| [true, false].iter().any(|&truth| self.decides(condition, truth, &is_quiet));
            is_fine && action.conditions().all(is_decided)
        })
    }

    /// Whether reads that are all quiet suffice to show that the condition has the value `truth`.
    fn decides(&self, condition: &Condition, truth: bool, is_quiet: &impl Fn(Touch) -> bool) -> bool {
        let by_fact = |&literal: &FactLit| {
            let literal = if truth { literal } else { !literal };
            self.has(literal) && is_quiet(Touch::needing(literal))
        };
        let by_test = |test: &Comparison| {
            self.meets(test) == truth && test.expression.variables().map(Touch::reading).all(is_quiet)
        };
        let by_options = |options: &Vec<Condition>| {
            let mut decided = options.iter().map(|option| self.decides(option, truth, is_quiet));
            if truth { decided.any(|is| is) } else { decided.all(|is| is) }
        };
        let mut parts = (condition.facts.iter().map(by_fact))
            .chain(condition.comparisons.iter().map(by_test))
            .chain(condition.disjunctions.iter().map(by_options));
        if truth { parts.all(|is| is) } else { parts.any(|is| is) }
    }
}
