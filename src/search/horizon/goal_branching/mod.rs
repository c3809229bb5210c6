//! Rintanen's variable selection: decide an action that supports a goal or a subgoal.
//!
//! `support` (Figure 2 of the paper) goes back in time from a subgoal to where it becomes true. If
//! an action is already chosen there, its preconditions are further subgoals; otherwise one that can
//! make the change is a candidate. Once all is supported, the assignment is finished by inertia
//! (Figure 3). Each departure from those figures is one of the [`Refinements`].

mod forecast;
mod numeric;
mod refinements;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::encode::{StepEncoding, Switch};
use crate::lcnf::Lit;
use crate::lpsat::{Assignment, Branching};
use crate::task::{Comparison, Condition, FactLit};
use forecast::Forecast;
pub use refinements::Refinements;

#[derive(Clone, Copy)]
enum Subgoal<'t> {
    Fact(FactLit),
    Comparison(&'t Comparison),
    AnyOf(&'t [Condition]),
}

fn subgoals(condition: &Condition) -> impl Iterator<Item = Subgoal<'_>> {
    (condition.facts.iter().copied().map(Subgoal::Fact))
        .chain(condition.comparisons.iter().map(Subgoal::Comparison))
        .chain(condition.disjunctions.iter().map(|options| Subgoal::AnyOf(options)))
}

/// What the heuristic remembers from one decision to the next.
pub struct Memo<'t> {
    refinements: Refinements,
    random: Xoshiro256PlusPlus,
    /// The horizon and the count of backtracks for which `goals` and `settled` hold.
    valid_for: Option<(usize, u64)>,
    /// The top-level goals that may lack support, the most urgent last.
    goals: Vec<Subgoal<'t>>,
    /// Once all is supported: the time and the variable up to which the assignment is complete.
    settled: Option<(usize, usize)>,
    /// Each entry is a subgoal's rank, and its index in `pushed`.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    pushed: Vec<(Subgoal<'t>, usize)>,
    /// By literal of the formula: the last pass that has seen it.
    seen: Vec<u32>,
    pass: u32,
    candidates: Vec<(Lit, usize)>,
    forecast: Forecast,
}

impl Memo<'_> {
    pub fn new(refinements: Refinements, seed: u64) -> Self {
        Self {
            refinements,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            valid_for: None,
            goals: Vec::new(),
            settled: None,
            queue: BinaryHeap::new(),
            pushed: Vec::new(),
            seen: Vec::new(),
            pass: 0,
            candidates: Vec::new(),
            forecast: Forecast::default(),
        }
    }
}

pub struct GoalBranching<'a, 't> {
    encoding: &'a StepEncoding<'t>,
    horizon: usize,
    memo: &'a mut Memo<'t>,
}

impl Branching for GoalBranching<'_, '_> {
    fn decide(&mut self, assignment: &mut Assignment) -> Option<Lit> {
        let now = Some((self.horizon, assignment.backtracks()));
        if std::mem::replace(&mut self.memo.valid_for, now) != now {
            self.memo.goals.clear();
            self.memo.settled = None;
        }
        let starts_afresh = !self.memo.refinements.goal_memory;
        if starts_afresh {
            self.memo.goals.clear();
        }
        if starts_afresh || self.memo.settled.is_none() {
            self.memo.forecast.clear();
            // Later decisions may have taken the support of goals that had some, so all are checked again.
            let action = self.support_goals(assignment).or_else(|| {
                self.order_goals(assignment);
                self.support_goals(assignment)
            });
            if action.is_some() {
                return action;
            }
        }
        self.inertia(assignment)
    }
}

impl<'a, 't> GoalBranching<'a, 't> {
    pub fn new(encoding: &'a StepEncoding<'t>, horizon: usize, memo: &'a mut Memo<'t>) -> Self {
        Self { encoding, horizon, memo }
    }

    fn order_goals(&mut self, assignment: &mut Assignment) {
        let mut goals: Vec<_> = subgoals(&self.encoding.analysis.task.goal).collect();
        goals.sort_by_cached_key(|&goal| {
            let due = self.due(goal, self.horizon, assignment);
            let activity = match goal {
                Subgoal::Fact(literal) if due > 0 => {
                    self.memo.refinements.weight(self.encoding.literal_at(literal, due - 1), assignment)
                }
                _ => 0.0,
            };
            (due, Reverse(activity.to_bits()))
        });
        goals.reverse();
        self.memo.goals = goals;
    }

    /// The time from which the subgoal is known to hold up to `time`. Figure 2 does not look.
    fn due(&self, subgoal: Subgoal, time: usize, assignment: &mut Assignment) -> usize {
        let (Subgoal::Fact(literal), true) = (subgoal, self.memo.refinements.earliest_first) else {
            return time;
        };
        let holds =
            |&earlier: &usize| assignment.value(self.encoding.literal_at(literal, earlier)) == Some(true);
        let known = (0..time).rev().take_while(holds).count();
        assignment.spend(2 + known as u64 / 2);
        time - known
    }

    /// An action for the most urgent goal that lacks support.
    fn support_goals(&mut self, assignment: &mut Assignment) -> Option<Lit> {
        self.memo.pass += 1;
        self.memo.queue.clear();
        self.memo.pushed.clear();
        self.memo.candidates.clear();
        while let Some(&goal) = self.memo.goals.last() {
            self.push(goal, self.horizon, assignment);
            self.support(assignment);
            if let Some(action) = self.choose_candidate(assignment) {
                return Some(action);
            }
            self.memo.goals.pop();
        }
        None
    }

    fn choose_candidate(&mut self, assignment: &Assignment) -> Option<Lit> {
        let Memo { candidates, refinements, random, .. } = &mut *self.memo;
        if !refinements.activity && candidates.len() > 1 {
            return Some(candidates[random.random_range(0..candidates.len())].0);
        }
        refinements.heaviest(candidates.iter().map(|entry| entry.0), |literal| literal, assignment)
    }

    /// Works off the queue, and gathers candidates on the way.
    fn support(&mut self, assignment: &mut Assignment) {
        while let Some(Reverse((_, index))) = self.memo.queue.pop() {
            let (subgoal, time) = self.memo.pushed[index];
            let supporter = match subgoal {
                Subgoal::Fact(literal) => self.support_fact(literal, time, assignment),
                Subgoal::Comparison(comparison) => self.support_comparison(comparison, time, assignment),
                Subgoal::AnyOf(options) => {
                    self.push_best_option(options, time, assignment);
                    None
                }
            };
            let Some((switch, time)) = supporter else { continue };
            let (literal, candidates) = (self.encoding.switch_at(switch, time), &mut self.memo.candidates);
            if assignment.value(literal).is_none() {
                if candidates.first().is_some_and(|first| time > first.1) {
                    return;
                }
                candidates.push((literal, time));
                if candidates.len() == self.memo.refinements.most_candidates {
                    return;
                }
            }
            self.push_conditions(switch, time, assignment);
        }
    }

    /// The switch that makes, or could make, the literal true for the last time before `time`.
    fn support_fact(
        &self,
        literal: FactLit,
        time: usize,
        assignment: &mut Assignment,
    ) -> Option<(Switch, usize)> {
        let achievers = self.encoding.analysis.switches.achievers(literal);
        let refinements = self.memo.refinements;
        let mut after = assignment.value(self.encoding.literal_at(literal, time));
        if after == Some(false) {
            return None;
        }
        for time in (0..time).rev() {
            let before = assignment.value(self.encoding.literal_at(literal, time));
            assignment.spend(1);
            // Figure 2 also follows an action that adds what is true already.
            let may_be_added = after == Some(true) && (before.is_none() || !refinements.earliest_first);
            if before == Some(false) || may_be_added {
                assignment.spend(achievers.len() as u64 / 2);
                let value = |switch: Switch| assignment.value(self.encoding.switch_at(switch, time));
                let chosen = achievers
                    .iter()
                    .copied()
                    .find(|&switch| after == Some(true) && value(switch) == Some(true));
                if chosen.is_some() || before == Some(false) {
                    let open = achievers.iter().copied().filter(|&switch| value(switch).is_none());
                    let pick = || {
                        refinements.heaviest(open, |switch| self.encoding.switch_at(switch, time), assignment)
                    };
                    return chosen.or_else(pick).map(|switch| (switch, time));
                }
            }
            after = before;
        }
        None
    }

    /// Whether this pass meets the literal for the first time.
    fn is_new(&mut self, literal: Lit) -> bool {
        let Memo { seen, pass, .. } = &mut *self.memo;
        if seen.len() <= literal.index() {
            seen.resize(literal.index() + 1, 0);
        }
        std::mem::replace(&mut seen[literal.index()], *pass) != *pass
    }

    fn push(&mut self, subgoal: Subgoal<'t>, time: usize, assignment: &mut Assignment) {
        if let Subgoal::Fact(literal) = subgoal
            && !self.is_new(self.encoding.literal_at(literal, time))
        {
            return;
        }
        let due = self.due(subgoal, time, assignment);
        if due > 0 || !matches!(subgoal, Subgoal::Fact(_)) {
            assignment.spend(4);
            let index = self.memo.pushed.len();
            self.memo.queue.push(Reverse((self.memo.refinements.rank(due, index), index)));
            self.memo.pushed.push((subgoal, due));
        }
    }

    /// Pushes what must hold for the switch to be on.
    fn push_conditions(&mut self, switch: Switch, time: usize, assignment: &mut Assignment) {
        let (task, switches) = (self.encoding.analysis.task, &self.encoding.analysis.switches);
        if self.is_new(self.encoding.switch_at(switch, time)) {
            let conditions = [
                &task.action(switches.action(switch)).precondition,
                &switches.effect(task, switch).condition,
            ];
            for subgoal in conditions.into_iter().flat_map(subgoals) {
                self.push(subgoal, time, assignment);
            }
        }
    }

    /// Pushes the option that can still hold and has the fewest parts in doubt.
    fn push_best_option(&mut self, options: &'t [Condition], time: usize, assignment: &mut Assignment) {
        assignment.spend(4 * options.len() as u64);
        let mut doubts = |option: &'t Condition| {
            let mut doubts = option.disjunctions.len();
            for &literal in &option.facts {
                let mut values =
                    (0..=time).rev().map(|time| assignment.value(self.encoding.literal_at(literal, time)));
                match values.clone().next().flatten() {
                    Some(false) => return None,
                    Some(true) => {}
                    None => doubts += 1 + usize::from(values.find_map(|value| value) == Some(false)),
                }
            }
            let failing =
                option.comparisons.iter().filter(|test| self.is_expected_to_fail(test, time, assignment));
            Some((doubts + 2 * failing.count(), option))
        };
        if let Some((_, option)) = options.iter().filter_map(&mut doubts).min_by_key(|entry| entry.0) {
            for subgoal in subgoals(option) {
                self.push(subgoal, time, assignment);
            }
        }
    }

    /// Each open fact keeps the value that it had before, and each open switch is off.
    fn inertia(&mut self, assignment: &mut Assignment) -> Option<Lit> {
        let (time, next) = self.memo.settled.get_or_insert((0, 0));
        while let Some(step) = self.encoding.steps.get(*time) {
            let after =
                self.encoding.steps.get(*time + 1).map_or(&self.encoding.now.facts, |later| &later.facts);
            while let Some(&variable) = after.get(*next).or_else(|| step.switches.get(*next - after.len())) {
                if assignment.value(variable).is_none() {
                    let held =
                        step.facts.get(*next).is_some_and(|&before| assignment.value(before) == Some(true));
                    return Some(variable.with_sign(held));
                }
                *next += 1;
            }
            assignment.spend(*next as u64 / 4);
            (*time, *next) = (*time + 1, 0);
        }
        None
    }
}
