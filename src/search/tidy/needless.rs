//! Greedy action elimination for a plan whose steps matter: leave one action out, and every later
//! one that no longer applies; if the goal still holds, they were all needless.
//!
//! Unlike [`crate::task::eliminate`], which works on a sequence of runs, it must keep each step free
//! of interference and the metric from getting worse.

use smallvec::SmallVec;

use crate::num::{Direction, Rational};
use crate::semantics::Semantics;
use crate::task::{GroundPlan, Occurrence, State, Task};

/// Elimination is quadratic, so it stops after this many applications.
const MOST_APPLICATIONS: usize = 5_000_000;

/// An occurrence, and which of its effects fire in the plan as it was found.
#[derive(Clone, Copy)]
struct Member<'p> {
    occurrence: &'p Occurrence,
    firing: &'p [bool],
}

pub fn remove_from_steps(task: &Task, plan: GroundPlan, semantics: Semantics) -> GroundPlan {
    let is_parallel = matches!(semantics, Semantics::Forall | Semantics::Simultaneous);
    let start = State::before(task, &plan);
    let mut end = start.clone();
    let firing: Vec<_> =
        plan.steps.iter().map(|step| firing_effects(task, &mut end, is_parallel, step)).collect();
    let mut steps: Vec<Vec<Member>> = (plan.steps.iter().zip(&firing))
        .map(|(step, firing)| {
            step.iter().zip(firing).map(|(occurrence, firing)| Member { occurrence, firing }).collect()
        })
        .collect();

    let mut best = cost(task, &end, &steps);
    let (mut state, mut applications) = (start, 0);
    for index in 0..steps.len() {
        let mut position = 0;
        while position < steps[index].len() && applications < MOST_APPLICATIONS {
            let (mut trial, mut end) = (steps.clone(), state.clone());
            trial[index].remove(position);
            for step in &mut trial[index..] {
                applications += step.len();
                replay(task, &mut end, is_parallel, step);
            }
            if end.satisfies(&task.goal)
                && let trial_cost = cost(task, &end, &trial)
                && trial_cost <= best
            {
                best = trial_cost;
                steps = trial;
            } else {
                position += 1;
            }
        }
        replay(task, &mut state, is_parallel, &mut steps[index]);
    }
    let steps = steps.iter().filter(|step| !step.is_empty());
    GroundPlan {
        steps: steps.map(|step| step.iter().map(|member| member.occurrence.clone()).collect()).collect(),
        chosen: plan.chosen.clone(),
    }
}

/// Runs a step of a valid plan, and says of each effect of each occurrence whether it fires.
fn firing_effects(task: &Task, state: &mut State, is_parallel: bool, step: &[Occurrence]) -> Vec<Vec<bool>> {
    let mut all = Vec::new();
    run_step(task, state, is_parallel, step.iter(), |_, firing| {
        all.push(firing.to_vec());
        true
    });
    all
}

/// The metric as something to minimize; 0 without one.
fn cost(task: &Task, end: &State, steps: &[Vec<Member>]) -> Rational {
    let Some(metric) = &task.metric else { return Rational::ZERO };
    let step_count = steps.iter().filter(|step| !step.is_empty()).count() as i64;
    let value = end.evaluate(&metric.expression) + &metric.per_step * Rational::from(step_count);
    if metric.direction == Direction::Minimize { value } else { -value }
}

/// Runs a step and drops the members that do not apply. In a parallel step it also drops those with
/// an effect that did not fire before, since that effect might interfere.
fn replay(task: &Task, state: &mut State, is_parallel: bool, step: &mut Vec<Member>) {
    let mut is_kept: SmallVec<[bool; 16]> = SmallVec::from_elem(false, step.len());
    run_step(task, state, is_parallel, step.iter().map(|member| member.occurrence), |at, firing| {
        is_kept[at] = !is_parallel || firing.iter().zip(step[at].firing).all(|(now, before)| now <= before);
        is_kept[at]
    });
    let mut is_kept = is_kept.into_iter();
    step.retain(|_| is_kept.next() == Some(true));
}

/// Runs each applicable occurrence that `admit` accepts, given its position and its firing effects.
/// In a parallel step all of them read the state at its start.
fn run_step<'p>(
    task: &Task,
    state: &mut State,
    is_parallel: bool,
    step: impl Iterator<Item = &'p Occurrence>,
    mut admit: impl FnMut(usize, &[bool]) -> bool,
) {
    let (mut effects, mut amounts) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
    let mut step = step.enumerate().peekable();
    while let Some((at, occurrence)) = step.next() {
        let action = task.action(occurrence.action);
        state.bind_arguments(task, occurrence);
        let firing: SmallVec<[_; 8]> =
            action.effects.iter().map(|effect| state.satisfies(&effect.condition)).collect();
        if state.satisfies(&action.precondition) && admit(at, &firing) {
            for (effect, _) in action.effects.iter().zip(firing).filter(|pair| pair.1) {
                effects.push(effect);
                amounts.extend(effect.updates.iter().map(|update| state.evaluate(&update.value)));
            }
        }
        if !is_parallel || step.peek().is_none() {
            state.write_effects(&effects, amounts.drain(..));
            effects.clear();
        }
    }
}
