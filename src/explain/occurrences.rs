//! Why the occurrence formula has no solution: what the goals need too much of, and which of them conflict.

use indexmap::IndexMap;
use itertools::Itertools;

use super::reason::{Reason, list};
use crate::encode::occurrence::{Capacity, OccurrenceFormula, Settings, Source, total};
use crate::ground::{Conjunct, Grounding};
use crate::input::count;
use crate::lcnf::{Direction, Objective};
use crate::lpsat::{Answer, Optimization, Optimizer, Options, Solver};
use crate::num::Rational;
use crate::pddl::Model;
use crate::task::Condition;

/// For each kind of capacity, for the conflict among the goals, and for one try within that.
const TICKS_FOR_A_CAPACITY: u64 = 15_000_000;
const TICKS_FOR_THE_CONFLICT: u64 = 60_000_000;
const TICKS_FOR_A_TRY: u64 = 8_000_000;
const MOST_KINDS: usize = 4;
/// The bound is looked at after so many ticks.
const SLICE: u64 = 200_000;

pub fn why_no_occurrences(model: &Model, grounding: &Grounding, source: Source) -> Vec<Reason> {
    if let Some(shortage) = shortage(source) {
        return vec![shortage];
    }
    // With rules, the goals are written in other facts than those of the formula's task.
    let mut goals = grounding.goals.iter().collect_vec();
    if grounding.task.derivation.is_empty() {
        goals = conflicting(source, goals);
    }
    let heading = if goals.len() == 1 {
        "no choice of actions, in any order, meets"
    } else {
        "no choice of actions, in any order, meets all of these"
    };
    list(heading.into(), goals.iter().map(|goal| Reason::of_goal(model, goal, "")), goals.len())
}

/// A kind of capacity, such as that of the bins, of which the goals need more than there is.
fn shortage(source: Source) -> Option<Reason> {
    let mut encoding =
        OccurrenceFormula::new(source, Settings { ignores_capacities: true, ..Settings::default() }).ok()?;
    let mut kinds = IndexMap::<_, Vec<&Capacity>>::new();
    for capacity in encoding.structures.capacities.iter().filter(|_| encoding.is_complete) {
        kinds.entry(capacity.kind()).or_default().push(capacity);
    }
    for capacities in kinds.values().take(MOST_KINDS) {
        let room: Rational = capacities.iter().map(|capacity| capacity.room.clone()).sum();
        let expression = total(capacities.iter().map(|capacity| capacity.used.clone()));
        let objective = Objective { direction: Direction::Minimize, expression };
        encoding.formula.objective = Some(objective.clone());
        let solver = Solver::with_lazy_clauses(&Options::default(), &encoding.formula)?;
        if let Some(need) = least_value(solver, objective, &room) {
            return Some(Reason::plain(shortage_in_words(capacities, &need, &room)));
        }
    }
    None
}

/// A bound on the objective, if one above `room` is found.
fn least_value(mut solver: Solver, objective: Objective, room: &Rational) -> Option<Rational> {
    let mut optimizer = Optimizer::new(objective, Vec::new());
    while solver.statistics().ticks < TICKS_FOR_A_CAPACITY {
        let outcome = optimizer.advance(&mut solver, SLICE);
        let best = optimizer.best().map(|best| best.1.clone());
        match outcome {
            Optimization::Infeasible => return None,
            _ if best.as_ref().is_some_and(|best| best <= room) => return None,
            Optimization::Finished(_) => return best,
            _ => {}
        }
    }
    // The solver's bound holds of the solutions that are better than its best.
    solver.least_cost().min(optimizer.best().map(|best| best.1.clone())).filter(|need| need > room)
}

fn shortage_in_words(capacities: &[&Capacity], need: &Rational, room: &Rational) -> String {
    let names = capacities.iter().map(|capacity| &capacity.name).unique().collect_vec();
    let name = if names.len() == 1 { names[0].clone() } else { format!("{} and the like", names[0]) };
    let each = capacities.iter().map(|capacity| &capacity.room).all_equal_value();
    if capacities[0].is_of_time {
        let have = if capacities.len() == 1 {
            "it has".into()
        } else {
            format!("the {} of them have", capacities.len())
        };
        return format!(
            "the goals need {name} for a time of at least {need}, and {have} {room} until the last deadline"
        );
    }
    let limits = match each {
        _ if capacities.len() == 1 => "its limit allows".into(),
        Ok(each) => format!("{} of {each} allow", count(capacities.len(), "limit")),
        Err(_) => format!("its {} allow", count(capacities.len(), "limit")),
    };
    format!("the goals need at least {need} of {name}, and {limits} {room}")
}

/// Drops ever smaller runs of goals, as long as the rest are still refuted.
fn conflicting<'g, 'm>(source: Source, mut goals: Vec<&'g Conjunct<'m>>) -> Vec<&'g Conjunct<'m>> {
    let (mut ticks, mut run) = (0, goals.len().div_ceil(4));
    while run > 0 {
        let mut first = 0;
        while first < goals.len() && ticks < TICKS_FOR_THE_CONFLICT {
            let rest = [&goals[..first], &goals[(first + run).min(goals.len())..]].concat();
            if is_refuted(source, &rest, &mut ticks) {
                goals = rest;
            } else {
                first += run;
            }
        }
        run = if run > 2 { 1 } else { run - 1 };
    }
    goals
}

fn is_refuted(source: Source, goals: &[&Conjunct], ticks: &mut u64) -> bool {
    let mut goal = Condition::default();
    for conjunct in goals {
        goal.require(conjunct.condition.clone());
    }
    let Ok(encoding) = OccurrenceFormula::for_goal(source, &goal, Settings::default()) else {
        *ticks += TICKS_FOR_A_TRY;
        return false;
    };
    let mut solver = Solver::for_formula(&Options::default(), &encoding.formula);
    let answer = solver.solve(&[], TICKS_FOR_A_TRY);
    *ticks += encoding.ticks + solver.statistics().ticks;
    encoding.is_complete && answer == Answer::Unsat
}
