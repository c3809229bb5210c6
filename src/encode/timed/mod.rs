//! The encoding with time, after TM-LPSAT (Shin and Davis, 2005): a step is a time point, with a real for its time.
//!
//! The happenings of a point are a step of the step encoding. For each point `j`, and earlier one `i`, this adds:
//!
//! ```text
//! order        t@j-1 < t@j                     event@j -> t@j = its time
//! instances    end(a)@j <-> one ends(a, i)@j   ends(a, i)@j -> open(a, i)@j-1 and t@j - t@i = duration
//! over all     open(a, i)@j -> the condition holds from t@j to t@j+1
//! separation   happenings at i and j that interfere -> t@j - t@i >= epsilon
//! ```
//!
//! An action may overlap itself, since an instance is known by the point at which it starts.

mod flows;
mod gates;
mod separation;

use std::sync::Arc;

use gates::{Time, any, compare};
use rustc_hash::FxHashMap;
use separation::Separation;

use super::analysis::Analysis;
use super::cardinality::at_most_one;
use super::steps::StepEncoding;
use super::symbols::{ActionSymbol, SymbolTable};
use crate::lcnf::{Direction, Formula, Lit, Objective, Sort};
use crate::num::{Linear, Relation};
use crate::task::{ActionId, Durative};
use crate::timed::Move;
use crate::transform::Snaps;

/// An action that has started at some point, and may not have ended.
struct Instance {
    since: usize,
    duration: Time,
    is_open: Lit,
}

/// A durative action, by its start among the snaps.
struct Track<'t> {
    start: usize,
    durative: &'t Durative,
    instances: Vec<Instance>,
}

pub struct TimedEncoding<'t> {
    snaps: &'t Snaps<'t>,
    pub steps: StepEncoding<'t>,
    pub times: Vec<Time>,
    tracks: Vec<Track<'t>>,
    separation: Separation<'t>,
    symbols: Vec<Vec<ActionSymbol>>,
    /// By point: whether an action starts or ends there.
    active: Vec<Lit>,
}

impl<'t> TimedEncoding<'t> {
    /// `analysis` is of the snaps, in `forall` steps. The task may have no obstacle to encoding.
    pub fn new(
        snaps: &'t Snaps<'t>,
        analysis: Arc<Analysis<'t>>,
        formula: &mut Formula,
        explicit_start: bool,
    ) -> Self {
        let track = |(start, stands_for): (usize, &Move)| {
            let &Move::Start(action) = stands_for else { return None };
            Some(Track {
                start,
                durative: snaps.timed.task.action(action).durative.as_deref()?,
                instances: Vec::new(),
            })
        };
        let (steps, tracks) = (
            StepEncoding::new(analysis, formula, explicit_start),
            snaps.moves.iter().enumerate().filter_map(track).collect(),
        );
        Self {
            snaps,
            steps,
            times: Vec::new(),
            tracks,
            separation: Separation::new(snaps),
            symbols: Vec::new(),
            active: Vec::new(),
        }
    }

    pub fn horizon(&self) -> usize {
        self.times.len()
    }

    pub fn add_point(&mut self, formula: &mut Formula) {
        let point = self.horizon();
        formula.begin_group(|| format!("step {}: time", point + 1));
        let now = Linear::variable(formula.new_numeric(Sort::Real, || format!("time@{point}")));
        let is_later = match self.times.last() {
            Some(before) => compare(formula, before, Relation::Less, &now, "later"),
            None => compare(formula, &Time::default(), Relation::AtMost, &now, "later"),
        };
        formula.add_clause([is_later]);
        self.times.push(now);
        let endings = self.let_time_pass(formula);
        self.steps.add_step(formula);
        formula.begin_group(|| format!("step {}: durations", point + 1));
        let switches = self.steps.steps[point].switches[..self.snaps.task.actions.len()].to_vec();
        for &flow in switches[self.snaps.moves.len()..].iter() {
            formula.add_clause([!flow]);
        }
        self.add_ends(formula, &switches, endings);
        self.add_starts(formula, &switches);
        formula.begin_group(|| format!("step {}: separation", point + 1));
        self.separation.add_point(formula, &switches, &self.times);
    }

    /// The parameters of a snap at the last point.
    fn arguments(&self, snap: usize) -> Vec<Time> {
        self.snaps.task.actions[snap]
            .parameters
            .iter()
            .map(|parameter| self.steps.now.values[parameter.index()].clone())
            .collect()
    }

    /// By track and instance, whether it ends at the new point.
    fn new_endings(&self, formula: &mut Formula) -> Vec<Vec<Lit>> {
        let mut ending = |track: &Track, instance: &Instance| {
            let name = || self.snaps.task.action_name(ActionId(track.start as u32));
            let ends = formula
                .new_boolean(|| format!("ends-from-{}{}@{}", instance.since, name(), self.horizon() - 1));
            formula.add_clause([!ends, instance.is_open]);
            ends
        };
        self.tracks
            .iter()
            .map(|track| track.instances.iter().map(|instance| ending(track, instance)).collect())
            .collect()
    }

    fn add_ends(&mut self, formula: &mut Formula, switches: &[Lit], endings: Vec<Vec<Lit>>) {
        let (mut tests, point) = (FxHashMap::default(), self.horizon() - 1);
        for (index, ends) in endings.into_iter().enumerate() {
            let end = self.tracks[index].start + 1;
            let argument = self.arguments(end).pop().filter(|_| switches[end] != Lit::FALSE);
            formula.add_clause(ends.iter().copied().chain([!switches[end]]));
            at_most_one(formula, &ends);
            for (instance, ends) in self.tracks[index].instances.iter_mut().zip(ends) {
                let elapsed = &self.times[point] - &self.times[instance.since];
                let mut test = |formula: &mut Formula, relation, length: &Time| {
                    *tests
                        .entry((instance.since, relation, length.clone()))
                        .or_insert_with(|| compare(formula, &elapsed, relation, length, "lasts"))
                };
                let goes_on = formula.new_boolean(|| format!("open-{index}-from-{}@{point}", instance.since));
                for (literal, relation, length) in [
                    (ends, Relation::Equal, &instance.duration),
                    (goes_on, Relation::Less, &instance.duration),
                ]
                .into_iter()
                .chain(argument.as_ref().map(|argument| (ends, Relation::Equal, argument)))
                {
                    let holds = test(formula, relation, length);
                    formula.add_clause([!literal, holds]);
                }
                formula.add_clause([!ends, switches[end]]);
                formula.add_clause([!goes_on, instance.is_open]);
                formula.add_clause([!goes_on, !ends]);
                formula.add_clause([!std::mem::replace(&mut instance.is_open, goes_on), ends, goes_on]);
            }
        }
    }

    fn add_starts(&mut self, formula: &mut Formula, switches: &[Lit]) {
        let (point, timed) = (self.horizon() - 1, self.snaps.timed);
        let (now, mut symbols, mut acting) = (self.times[point].clone(), Vec::new(), Vec::new());
        for (snap, (&stands_for, &runs)) in
            self.snaps.moves.iter().zip(switches).enumerate().filter(|entry| *entry.1.1 != Lit::FALSE)
        {
            let mut arguments = self.arguments(snap);
            let (action, duration) = match stands_for {
                Move::Event(event) => {
                    let is_due = compare(
                        formula,
                        &now,
                        Relation::Equal,
                        &Linear::constant(timed.events[event].time.clone()),
                        "due",
                    );
                    formula.add_clause([!runs, is_due]);
                    continue;
                }
                Move::End(_) => {
                    acting.push(runs);
                    continue;
                }
                Move::Whole(action) => (action, Time::default()),
                Move::Start(action) => {
                    let track = self.tracks.partition_point(|track| track.start < snap);
                    let track = &mut self.tracks[track];
                    let duration = arguments.pop().unwrap_or_else(|| {
                        Linear::constant(track.durative.length.clone().unwrap_or_default())
                    });
                    track.instances.push(Instance {
                        since: point,
                        duration: duration.clone(),
                        is_open: runs,
                    });
                    (action, duration)
                }
            };
            acting.push(runs);
            symbols.push(ActionSymbol {
                action,
                runs,
                count: None,
                times: Some([now.clone(), duration]),
                arguments,
            });
        }
        self.symbols.push(symbols);
        self.active.push(any(formula, acting, "acts"));
    }

    /// Adds `guard ->` the goal holds after the points so far, and every action has ended.
    pub fn require_goal(&mut self, formula: &mut Formula, guard: Lit) {
        self.steps.require_goal(formula, guard);
        for instance in self.tracks.iter().flat_map(|track| &track.instances) {
            formula.add_clause([!guard, !instance.is_open]);
        }
    }

    /// The metric, or else the makespan, after the points so far.
    pub fn objective(&self, formula: &mut Formula) -> Objective {
        formula.begin_group(|| "objective".into());
        let makespan = Linear::variable(formula.new_numeric(Sort::Real, || "makespan".into()));
        for (point, time) in [&Time::default()].into_iter().chain(&self.times).enumerate() {
            let is_last = compare(formula, &makespan, Relation::Equal, time, "last");
            let is_idle = point.checked_sub(1).map(|point| !self.active[point]);
            formula.add_clause(self.active[point..].iter().copied().chain(is_idle).chain([is_last]));
        }
        match &self.snaps.task.metric {
            Some(metric) => Objective {
                direction: metric.direction,
                expression: self.steps.now.value(&metric.expression).plus_scaled(&makespan, &metric.per_step),
            },
            None => Objective { direction: Direction::Minimize, expression: makespan },
        }
    }

    /// A literal that implies that all points are at least epsilon apart.
    pub fn spacing(&self, formula: &mut Formula) -> Lit {
        let gap = &self.snaps.timed.epsilon;
        let spaced = formula.new_boolean(|| "spaced".into());
        for pair in self.times.windows(2) {
            let is_apart = compare(
                formula,
                &(&pair[0] + &Linear::constant(gap.clone())),
                Relation::AtMost,
                &pair[1],
                "apart",
            );
            formula.add_clause([!spaced, is_apart]);
        }
        spaced
    }

    /// Of the actions of the task with time.
    pub fn symbols(&self) -> SymbolTable {
        SymbolTable { steps: self.symbols.clone(), chosen: self.steps.symbols(0, |_| true).chosen }
    }
}
