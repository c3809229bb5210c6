//! Makes a plan shorter. SAT models are full of actions that nothing needs.

mod counts;

use super::states::{SearchContext, take_shortcuts};
use super::technique::Technique;
use crate::semantics::Semantics;
use crate::task::{Elimination, GroundPlan, Run, State, Task, regroup};

/// Elimination may take a tenth of a second. The other passes take time in proportion to the plan, up to less than that.
const ELIMINATION_TICKS: u64 = 10_000_000;
const SHRINKING_TICKS_PER_ACTION: u64 = 2_000;
const MOST_SHRINKING_TICKS: u64 = 3_000_000;

const STRAIGHTENING_TICKS_PER_RUN: u64 = 1_500;
const MOST_STRAIGHTENING_TICKS: u64 = 5_000_000;

/// Cuts the detours out of a plan from a greedy search.
pub fn straighten(context: &SearchContext, plan: GroundPlan) -> GroundPlan {
    if !plan.may_wander || context.without.contains(Technique::Shortcuts) {
        return plan;
    }
    let runs = plan.runs();
    let budget = (STRAIGHTENING_TICKS_PER_RUN * runs.len() as u64).min(MOST_STRAIGHTENING_TICKS);
    GroundPlan::sequence(&take_shortcuts(context.unpaid_subproblem(), runs, budget).0, Vec::new())
}

/// Removes needless actions. With `semantics` the plan's steps stay valid under them, and its metric
/// gets no worse. Without, the plan is read as a sequence, and regrouped into `forall` steps.
pub fn tidy(task: &Task, plan: GroundPlan, semantics: Option<Semantics>) -> GroundPlan {
    if let Some(semantics) = semantics {
        let start = State::before(task, &plan);
        let placed = plan.steps.into_iter().enumerate().flat_map(|(number, step)| {
            step.into_iter().map(move |occurrence| (number, Run { occurrence, count: 1 }))
        });
        let elimination = Elimination { task, goal: &task.goal, semantics, budget: 3 * ELIMINATION_TICKS };
        let (placed, _) = elimination.of_steps(&start, placed.collect());
        let steps = placed.chunk_by(|one, other| one.0 == other.0);
        let steps = steps.map(|step| step.iter().map(|placed| placed.1.occurrence.clone()).collect());
        return GroundPlan { steps: steps.collect(), ..plan };
    }
    regroup(task, GroundPlan { steps: vec![Run::expand(&shorten(task, &plan)).collect()], ..plan })
}

/// The plan as a sequence, without its needless actions.
pub fn shorten(task: &Task, plan: &GroundPlan) -> Vec<Run> {
    let start = State::before(task, plan);
    let (runs, _) = Elimination::of_sequence(task, &start, plan.runs(), &task.goal, ELIMINATION_TICKS);
    let budget = (SHRINKING_TICKS_PER_ACTION * Run::total(&runs)).min(MOST_SHRINKING_TICKS);
    counts::shrink(task, &start, runs, budget)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::ground::ground;
    use crate::pddl::parse_text;
    use crate::task::Occurrence;

    /// Tidies a plan of one step a list entry, and shows it as `step | step`.
    fn tidied(goal: &str, steps: &[&[&str]], semantics: Option<Semantics>) -> String {
        let model = parse_text(
            "(define (domain d) (:requirements :fluents) (:predicates (lit) (read)) (:functions (x))
               (:action up :effect (increase (x) 1)) (:action down :effect (decrease (x) 1))
               (:action lamp :effect (lit)) (:action candle :effect (lit))
               (:action study :precondition (lit) :effect (read)))",
            &format!("(define (problem p) (:domain d) (:init (= (x) 0)) (:goal {goal}))"),
        );
        let task = ground(&model, false).unwrap().task;
        let occurrence = |name: &&str| {
            let action = task.action_ids().find(|&action| task.action_name(action) == format!("({name})"));
            Occurrence { action: action.unwrap(), arguments: Vec::new() }
        };
        let steps = steps.iter().map(|step| step.iter().map(occurrence).collect()).collect();
        let plan = tidy(&task, GroundPlan { steps, ..GroundPlan::default() }, semantics);
        plan.steps
            .iter()
            .map(|step| step.iter().map(|used| task.action_name(used.action)).join(" "))
            .join(" | ")
    }

    #[test]
    fn moves_that_undo_each_other_cancel() {
        let there_and_back = [["up"; 40].as_slice(), &["down"; 38]].concat();
        assert_eq!(tidied("(= (x) 2)", &[&there_and_back], None), "(up) | (up)");
    }

    #[test]
    fn a_parallel_step_never_comes_to_depend_on_its_order() {
        let steps: [&[&str]; 2] = [&["lamp"], &["candle", "study"]];
        assert_eq!(tidied("(read)", &steps, Some(Semantics::Forall)), "(lamp) | (study)");
        assert_eq!(tidied("(read)", &steps, Some(Semantics::Exists)), "(candle) (study)");
    }
}
