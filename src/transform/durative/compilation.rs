//! Tasks without time whose plans, as sequences, a [`super::Timetable`] turns into plans with time.
//!
//! None has all the plans of the task with time, so that their having none proves nothing.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::envelopes::{Loans, offers};
use super::snaps::Snaps;
use super::units::phase;
use crate::task::{Action, ActionId, Condition, Durative, FactLit, Occurrence, Task};
use crate::timed::TimedTask;
use crate::timed::{Move, TimedPlan};

/// Which actions are split into a start and an end. The others are units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Granularity {
    Units,
    /// Those that offer others something only while they run, and those that cannot be units.
    Envelopes,
    Happenings,
}

pub struct Compilation<'t> {
    pub timed: &'t TimedTask<'t>,

    /// Its first facts and fluents are those of the task with time.
    pub task: Task,
    /// By action.
    pub moves: Vec<Move>,
    /// The inverse of `moves`.
    actions: FxHashMap<Move, ActionId>,
    /// For each action that is split, the fact that it is under way.
    running: FxHashMap<ActionId, FactLit>,
    /// Whether a timetable has to follow the states, for a duration or for an `over all` condition.
    pub(super) needs_states: bool,
}

/// Makes each when it is first asked for.
pub struct Compilations<'t> {
    pub timed: &'t TimedTask<'t>,
    /// By granularity.
    made: [OnceLock<Compilation<'t>>; 3],
    snaps: OnceLock<Snaps<'t>>,
    /// By action.
    offers: Vec<bool>,
}

impl<'t> Compilations<'t> {
    pub fn new(timed: &'t TimedTask<'t>) -> Self {
        Self { timed, made: Default::default(), snaps: OnceLock::new(), offers: offers(timed.task) }
    }

    pub fn get(&self, granularity: Granularity) -> &Compilation<'t> {
        self.made[granularity as usize]
            .get_or_init(|| Compilation::new(self.timed, granularity, &self.offers))
    }

    pub fn snaps(&self) -> &Snaps<'t> {
        self.snaps.get_or_init(|| Snaps::new(self.timed))
    }

    /// The coarsest granularity that has the moves of the plan.
    pub fn granularity_of(&self, plan: &TimedPlan) -> Granularity {
        let Some(moves) = &plan.sequence else { return Granularity::Envelopes };
        let has_all = |&granularity: &Granularity| moves.iter().all(|&made| self.get(granularity).has(made));
        [Granularity::Units, Granularity::Envelopes]
            .into_iter()
            .find(has_all)
            .unwrap_or(Granularity::Happenings)
    }

    /// Whether [`Granularity::Envelopes`] may have plans that [`Granularity::Units`] lacks.
    pub fn has_envelopes(&self) -> bool {
        let units = self.get(Granularity::Units).moves.len() - self.timed.events.len();
        self.offers.contains(&true)
            || units < self.timed.task.actions.len() && !self.timed.task.derivation.is_empty()
    }
}

impl<'t> Compilation<'t> {
    fn new(timed: &'t TimedTask<'t>, granularity: Granularity, offers: &[bool]) -> Self {
        let mut all = Self {
            timed,
            task: timed.blank(),
            moves: Vec::new(),
            actions: FxHashMap::default(),
            running: FxHashMap::default(),
            needs_states: timed.task.duration.is_some(),
        };
        for (id, action) in timed.task.action_ids().zip(&timed.task.actions) {
            let Some(durative) = &action.durative else {
                all.add(Move::Whole(id), phase(action, action));
                continue;
            };
            let may_split = granularity != Granularity::Units && timed.can_split(durative);
            let is_split = may_split && (granularity == Granularity::Happenings || offers[id.index()]);
            match (!is_split).then(|| timed.unit(action, durative, &mut all.task)).flatten() {
                Some(unit) => all.add(Move::Whole(id), unit),
                None if may_split => all.split(id, action, durative),
                None => {}
            }
        }
        if granularity != Granularity::Units {
            all.require_long_enough_envelopes();
        }
        timed.add_events(awaited_events(timed), &mut all.task);
        all.moves.extend((0..timed.events.len()).map(Move::Event));
        all.actions = all.moves.iter().copied().zip(all.task.action_ids()).collect();
        all
    }

    /// Whether the move is an action here.
    pub fn has(&self, wanted: Move) -> bool {
        self.actions.contains_key(&wanted)
    }

    /// The actions that stand for a plan with time, in its order. They need not be a plan here, since this task may
    /// take as a unit what that plan overlaps.
    pub fn lower(&self, plan: &TimedPlan) -> Vec<Occurrence> {
        let own_moves = |made: Move| match made {
            Move::Whole(action) if !self.has(made) => vec![Move::Start(action), Move::End(action)],
            Move::Start(action) if !self.has(made) => vec![Move::Whole(action)],
            _ => vec![made],
        };
        let actions =
            plan.moves(self.timed).into_iter().flat_map(own_moves).filter_map(|own| self.actions.get(&own));
        actions.map(|&action| Occurrence::of(action)).collect()
    }

    /// The timetable would refuse an action within an envelope that is too short. This tells the heuristics too.
    fn require_long_enough_envelopes(&mut self) {
        let (task, loans) = (self.timed.task, Loans::of(self.timed.task));
        for (stands_for, action) in self.moves.iter().zip(&mut self.task.actions) {
            let (Move::Whole(id) | Move::Start(id)) = *stands_for else { continue };
            let choices = task.action(id).durative.iter().flat_map(|inner| loans.choices_for(task, inner));
            for lenders in choices.filter(|lenders| !lenders.contains(&id)) {
                let running = lenders.iter().filter_map(|lender| self.running.get(lender));
                let needs = &mut action.precondition;
                if !(needs.require_any(running.map(|&runs| Condition::literal(runs))) && needs.tidy()) {
                    *needs = Condition::never();
                }
            }
        }
    }

    fn add(&mut self, stands_for: Move, action: Action) {
        self.moves.push(stands_for);
        self.task.actions.push(action);
    }

    /// An action that is split never overlaps itself.
    fn split(&mut self, id: ActionId, action: &Action, durative: &Durative) {
        let Some(mut start) = self.timed.with_duration(phase(action, action), durative, &mut self.task)
        else {
            return;
        };
        let runs = self.task.add_fact(format!("(running {})", self.timed.task.action_name(id)));
        let invariant = &durative.during.precondition;
        let is_plain = durative.has_plain_invariant();
        if is_plain {
            let is_made = |literal| action.effects.iter().any(|effect| effect.facts.contains(literal));
            start.precondition.facts.extend(invariant.facts.iter().filter(|literal| !is_made(literal)));
        }
        self.needs_states |= !is_plain || action.effects_under_conditions().next().is_some();
        start.precondition.facts.push(!runs);
        let mut end = Action { price: 0.0, ..phase(action, &durative.end) };
        end.precondition.require(invariant.clone());
        end.precondition.facts.push(runs);
        end.reads_derived |= durative.during.reads_derived;
        if start.normalize() && end.normalize() {
            self.task.goal.facts.push(!runs);
            self.running.insert(id, runs);
            self.add(Move::Start(id), start.making(runs));
            self.add(Move::End(id), end.making(!runs));
        }
    }
}

/// The goal is tested after the last event. This many have to be waited for, to know how that will go.
fn awaited_events(timed: &TimedTask) -> usize {
    let task = timed.task;
    let mut is_read = vec![!task.derivation.is_empty(); task.variable_count()];
    task.goal.visit_reads(false, &mut |touch| is_read[task.variable_index(touch.variable)] = true);
    let matters = |event: &Action| {
        let mut matters = false;
        event.visit_footprint(|touch, _| matters |= is_read[task.variable_index(touch.variable)]);
        matters
    };
    timed.events.iter().rposition(|event| matters(&event.action)).map_or(0, |last| last + 1)
}
