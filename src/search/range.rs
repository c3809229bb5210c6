//! Proves that there is no plan if the goals need a place that no vehicle's fuel can last to.
//!
//! For a vehicle and a fluent that its moves use up, it works out the most that the fluent can be at each place. A
//! relaxed exploration then does without the places that are never reached.

use itertools::Itertools;

use super::effort::Effort;
use super::member::{Answer, Cause, Member, Proof, Turn};
use crate::num::Rational;
use crate::task::{Action, Condition, FactId, FactLit, FluentId, Task, UpdateKind};
use crate::timed::{Borrowing, Place, Positions, VehicleId};

/// The analysis reads the task a few times. It saves up several times that, since it seldom proves anything.
const TICKS_PER_SIZE: u64 = 12;

/// It gives one answer at most.
pub struct RangeCheck<'t> {
    task: &'t Task,
    cost: u64,
    ticks: u64,
}

/// A move, with the level that it needs and its change of that.
struct Leg {
    from: Place,
    to: Place,
    least: Option<Rational>,
    change: Rational,
}

/// The least value of the fluent that the precondition allows.
fn floor(action: &Action, fluent: FluentId) -> Option<Rational> {
    let floors = action.precondition.comparisons.iter().filter_map(|test| match test.expression.terms() {
        [(read, weight)] if *read == fluent && weight.is_negative() => {
            Some(-&test.expression.constant / weight)
        }
        _ => None,
    });
    floors.max()
}

/// By place: the most that an action there can leave of the fluent. `None` if something raises it in another way.
fn refills(
    task: &Task,
    positions: &Positions,
    vehicle: VehicleId,
    fluent: FluentId,
) -> Option<Vec<Option<Rational>>> {
    let mut levels = vec![None; positions.vehicles[vehicle.index()].facts.len()];
    for action in task.actions.iter().chain(task.events.iter().map(|event| &event.1)) {
        let moves = positions.reached_by(action).any(|reached| reached.0 == vehicle);
        for (index, phase) in action.phases().enumerate() {
            for update in phase.updates().filter(|update| update.fluent == fluent) {
                let amount = update.value.as_constant().filter(|_| index != 1)?;
                if update.kind == UpdateKind::Influence && !amount.is_positive() {
                    continue;
                }
                // A vehicle may leave as an `over all` condition ends, but every move reads the fluent, and so waits.
                let held = action.phases().nth(1).filter(|_| index == 2);
                let mut places = [phase].into_iter().chain(held).flat_map(|phase| positions.needed_by(phase));
                let place = places
                    .find(|needed| needed.0 == vehicle)
                    .filter(|_| update.kind == UpdateKind::Set && !moves)?
                    .1;
                levels[place.index()] = levels[place.index()].take().max(Some(amount.clone()));
            }
        }
    }
    Some(levels)
}

/// The facts of the places that the vehicle cannot reach for want of the fluent.
fn beyond_range(
    task: &Task,
    positions: &Positions,
    vehicle: VehicleId,
    moves: &[&Action],
    fluent: FluentId,
) -> Option<Vec<FactId>> {
    let refills = refills(task, positions, vehicle, fluent)?;
    let own = |position: &(VehicleId, Place)| position.0 == vehicle;
    let leg = |action: &&Action| {
        let change = action.constant_change(fluent).cloned().unwrap_or_default();
        let (from, to) =
            (positions.needed_by(action).find(own)?.1, positions.reached_by(action).find(own)?.1);
        Some(Leg { from, to, least: Some(floor(action, fluent)?), change })
    };
    let legs: Vec<_> = moves.iter().map(leg).collect::<Option<_>>()?;
    let (mut levels, start) =
        (vec![None; refills.len()], positions.vehicles[vehicle.index()].initial.index());
    levels[start] = Some(task.initial.values[fluent.index()].clone()).max(refills[start].clone());
    let mut has_risen = true;
    while std::mem::take(&mut has_risen) {
        for Leg { from, to, least, change } in &legs {
            let Some(level) = levels[from.index()].as_ref().filter(|&level| Some(level) >= least.as_ref())
            else {
                continue;
            };
            let level = Some(level + change).max(refills[to.index()].clone());
            if level > levels[to.index()] {
                levels[to.index()] = level;
                has_risen = true;
            }
        }
    }
    let facts = positions.vehicles[vehicle.index()].facts.iter().zip(levels);
    Some(facts.filter(|entry| entry.1.is_none()).map(|entry| *entry.0).collect())
}

/// Whether the goal's facts can be reached, without deletes and numbers, if these facts never hold.
fn is_reachable_without(task: &Task, banned: &[FactId]) -> bool {
    let mut is_reached = task.initial.facts.clone();
    let is_derived = |literal: FactLit| task.derivation.stratum(literal.fact()).is_some();
    let holds = |is_reached: &[bool], condition: &Condition| {
        condition
            .facts
            .iter()
            .all(|&need| !need.is_positive() || is_derived(need) || is_reached[need.fact().index()])
    };
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for action in task.actions.iter().chain(task.events.iter().map(|event| &event.1)) {
            for phase in action.phases() {
                if !holds(&is_reached, &phase.precondition) {
                    break;
                }
                for made in
                    phase.effects.iter().flat_map(|effect| &effect.facts).filter(|made| made.is_positive())
                {
                    if !is_reached[made.fact().index()] && !banned.contains(&made.fact()) {
                        is_reached[made.fact().index()] = true;
                        has_grown = true;
                    }
                }
            }
        }
    }
    holds(&is_reached, &task.goal)
}

impl<'t> RangeCheck<'t> {
    pub fn new(task: &'t Task) -> Self {
        Self { task, cost: TICKS_PER_SIZE * task.size(), ticks: 0 }
    }

    /// The places out of range, each with the fluent that does not last, if the goal needs one of them.
    fn obstacles(&self) -> Option<Vec<(FactId, FluentId)>> {
        let task = self.task;
        let positions = Positions::of(task, &Borrowing::of(task));
        let moves = task
            .actions
            .iter()
            .flat_map(|action| positions.reached_by(action).map(move |reached| (reached.0, action)));
        let mut obstacles = Vec::new();
        for (vehicle, moves) in moves.into_group_map().into_iter().sorted_by_key(|entry| entry.0) {
            for fluent in moves[0]
                .updates()
                .map(|update| update.fluent)
                .filter(|&fluent| floor(moves[0], fluent).is_some())
            {
                let facts = beyond_range(task, &positions, vehicle, &moves, fluent).unwrap_or_default();
                obstacles.extend(facts.into_iter().map(|fact| (fact, fluent)));
            }
        }
        let banned = obstacles.iter().map(|obstacle| obstacle.0).collect_vec();
        (!banned.is_empty() && !is_reachable_without(task, &banned)).then_some(obstacles)
    }
}

impl Member for RangeCheck<'_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if !turn.meter.affords(self.cost) {
            return Answer::NotYet;
        }
        turn.meter.charge(self.cost);
        self.ticks = self.cost;
        self.obstacles()
            .map_or(Answer::GivesUp, |obstacles| Answer::Proof(Proof::NoPlan(Cause::OutOfRange(obstacles))))
    }

    fn effort(&self) -> Effort {
        Effort::of_search(0, self.ticks)
    }
}
