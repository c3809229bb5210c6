//! The earliest time at which each literal can hold, in any plan: `h^max` with time.
//!
//! Deletes and numbers are ignored, but for two things. A literal that only timed literals make true holds within
//! their windows alone. And an action whose start deletes what it needs `over all` never happens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::task::TimedTask;
use super::windows::{Window, Windows, made, windows};
use crate::num::Rational;
use crate::task::{Action, ActionId, Condition, FactId, FactLit, Rows};

pub struct EarliestTimes<'t> {
    timed: &'t TimedTask<'t>,
    /// By literal: when it can first hold, and the least makespan of a plan after which it does.
    times: Vec<Option<Rational>>,
    makespans: Vec<Option<Rational>>,
    windows: Windows,
    /// The least time between making a literal true and reading it.
    separation: Rational,
    pub ticks: u64,
}

impl<'t> EarliestTimes<'t> {
    pub fn new(timed: &'t TimedTask<'t>) -> Self {
        let task = timed.task;
        let literals = FactLit::below(2 * task.facts.len());
        let is_given =
            |literal: FactLit| task.initial.has(literal) || task.derivation.stratum(literal.fact()).is_some();
        let times = literals.map(|literal| is_given(literal).then_some(Rational::ZERO)).collect_vec();
        // A memo is no part of the task as written, so reading it takes no separation.
        let separation = if timed.has_memos { Rational::ZERO } else { timed.epsilon.clone() };
        let mut earliest =
            Self { timed, makespans: times.clone(), times, windows: windows(timed), separation, ticks: 0 };
        for event in &timed.events {
            for literal in made(&event.action) {
                earliest.times[literal.index()].get_or_insert_with(|| event.time.clone());
                earliest.makespans[literal.index()] = Some(Rational::ZERO);
            }
        }
        earliest.saturate();
        earliest
    }

    /// Looks at each action again whenever one of its conditions has become possible earlier.
    fn saturate(&mut self) {
        let task = self.timed.task;
        let mut reads = Vec::new();
        for id in task.action_ids() {
            let parts = task.action(id).phases().flat_map(|phase| phase.precondition.parts());
            reads.extend(parts.flat_map(|part| &part.facts).map(|literal| (literal.0, id)));
        }
        let readers = Rows::grouping(2 * task.facts.len(), reads.into_iter());
        let mut improved = BinaryHeap::new();
        for action in task.action_ids() {
            self.fire(action, &mut improved);
        }
        while let Some(Reverse((time, literal))) = improved.pop() {
            if self.time(literal) == Some(&time) {
                for &action in readers.row(literal) {
                    self.fire(action, &mut improved);
                }
            }
        }
        for id in task.action_ids() {
            let Some((_, Some(end))) = self.times_of(id) else { continue };
            for literal in task.action(id).phases().flat_map(made) {
                let known = &mut self.makespans[literal.index()];
                *known = known.take().into_iter().chain([end.clone()]).min();
            }
        }
    }

    fn fire(&mut self, id: ActionId, improved: &mut BinaryHeap<Reverse<(Rational, FactLit)>>) {
        self.ticks += 20;
        let Some((start, end)) = self.times_of(id) else { return };
        for (position, phase) in self.timed.task.action(id).phases().enumerate() {
            let is_end = position == 2;
            let Some(time) = (if is_end { end.as_ref() } else { Some(&start) }) else { continue };
            for literal in made(phase) {
                if self.time(literal).is_none_or(|known| time < known) {
                    self.times[literal.index()] = Some(time.clone());
                    improved.push(Reverse((time.clone(), literal)));
                }
            }
        }
    }

    pub fn time(&self, literal: FactLit) -> Option<&Rational> {
        self.times[literal.index()].as_ref()
    }

    /// When the condition can first hold, given that for each literal.
    fn first(condition: &Condition, of_literal: &impl Fn(FactLit) -> Option<Rational>) -> Option<Rational> {
        let of_options = |options: &Vec<Condition>| {
            options.iter().filter_map(|option| Self::first(option, of_literal)).min()
        };
        let mut parts = condition
            .facts
            .iter()
            .map(|&literal| of_literal(literal))
            .chain(condition.disjunctions.iter().map(of_options));
        parts.try_fold(Rational::ZERO, |latest, time| Some(latest.max(time?)))
    }

    /// When a happening can first read the condition.
    pub fn first_reading(&self, condition: &Condition) -> Option<Rational> {
        let task = self.timed.task;
        Self::first(condition, &|literal| {
            let is_given = task.initial.has(literal) || task.derivation.stratum(literal.fact()).is_some();
            Some(self.time(literal)? + if is_given { &Rational::ZERO } else { &self.separation })
        })
    }

    /// The fact that the start of the action turns against its own `over all` condition, if there is one.
    pub fn self_defeat(&self, id: ActionId) -> Option<FactId> {
        let action = self.timed.task.action(id);
        let durative = action.durative.as_ref()?;
        let takes_time = durative.widest_range(self.timed.task.duration).0.is_positive();
        let mut needed = durative.during.precondition.facts.iter();
        needed
            .find(|&&literal| takes_time && action.certain_effects().contains(&!literal))
            .map(|literal| literal.fact())
    }

    /// When the last window of the literal closes, if it does.
    pub fn last_closing(&self, literal: FactLit) -> Option<&Rational> {
        self.windows.get(&literal)?.last()?.1.as_ref()
    }

    /// When all that the action needs at its start and over all can first hold.
    pub fn ready(&self, id: ActionId) -> Option<Rational> {
        let action = self.timed.task.action(id);
        let held = action.durative.iter().map(|durative| {
            Self::first(&durative.during.precondition, &|literal| self.time(literal).cloned())
        });
        held.fold(self.first_reading(&action.precondition), |ready, held| Some(ready?.max(held?)))
    }

    /// The earliest start of the action, and its earliest end if it can end at all.
    ///
    /// An `over all` condition delays only the end, since two actions may start together and each give the other
    /// what it needs.
    pub fn times_of(&self, id: ActionId) -> Option<(Rational, Option<Rational>)> {
        let action = self.timed.task.action(id);
        let ready = self.first_reading(&action.precondition).filter(|_| self.self_defeat(id).is_none())?;
        let start = self.within_windows(action, ready)?;
        let Some(durative) = &action.durative else { return Some((start.clone(), Some(start))) };
        let end = || {
            let held = Self::first(&durative.during.precondition, &|literal| self.time(literal).cloned())?;
            let shortest = durative.widest_range(self.timed.task.duration).0;
            let start = self.within_windows(action, held.max(start.clone()))?;
            Some((start + shortest).max(self.first_reading(&durative.end.precondition)?))
        };
        let end = end();
        Some((start, end))
    }

    /// The first start from `start` on at which each condition of the action lies within one of its windows.
    fn within_windows(&self, action: &Action, mut start: Rational) -> Option<Rational> {
        if self.windows.is_empty() {
            return Some(start);
        }
        // Each literal must hold from the first offset after the start, at the latest, to the second at least.
        let none = (Some(Rational::ZERO), Rational::ZERO);
        let mut spans = vec![(&action.precondition, none)];
        if let Some(durative) = &action.durative {
            let (shortest, longest) = durative.widest_range(self.timed.task.duration);
            spans.push((&durative.during.precondition, (Some(Rational::ZERO), shortest.clone())));
            spans.push((&durative.end.precondition, (longest, shortest)));
        }
        loop {
            let before = start.clone();
            for (condition, (from, to)) in &spans {
                for windows in condition.facts.iter().filter_map(|literal| self.windows.get(literal)) {
                    let fit = |(opens, closes): &Window| {
                        let first =
                            from.as_ref().map_or(start.clone(), |from| start.clone().max(opens - from));
                        closes.as_ref().is_none_or(|closes| &first + to <= *closes).then_some(first)
                    };
                    start = windows.iter().find_map(fit)?;
                }
            }
            if start == before {
                return Some(start);
            }
        }
    }

    /// No plan after which the condition holds has a shorter makespan; `None` if there is no such plan.
    pub fn least_makespan(&self, goal: &Condition) -> Option<Rational> {
        Self::first(goal, &|literal| self.makespans[literal.index()].clone())
    }
}
