//! The planner against exhaustive search on small random tasks.
//!
//! Every plan has passed the validator, so none is too good to be true. For sequential plans the
//! answers must be equal. For parallel ones the planner may do better than the search, which also
//! counts a mention that is folded away as a read; it must never do worse.

use std::time::Duration;

use itertools::Itertools;

use super::random_task::random_task;
use crate::api::{Interim, Options, Outcome, run};
use crate::pddl::{Model, parse_text};
use crate::search::{Heuristic, Schedule};
use crate::validate::brute_force::search;
use crate::{Optimality, Plan, Semantics};

const SEEDS: u64 = 400;
const HORIZON: usize = 3;
const SEMANTICS: [Semantics; 4] =
    [Semantics::Sequential, Semantics::Forall, Semantics::Simultaneous, Semantics::Exists];

struct Case {
    model: Model,
    text: String,
}

fn cases(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Case> {
    let cases = seeds.map(random_task).map(|(domain, problem)| Case {
        model: parse_text(&domain, &problem),
        text: format!("{domain}\n{problem}"),
    });
    cases.filter(|case| search(&case.model, Semantics::Sequential, 0, false).fewest_steps.is_none())
}

impl Case {
    fn solve(&self, options: &Options) -> Outcome {
        run(&self.model, options, &Interim::default())
            .unwrap_or_else(|error| panic!("{error}\n{options:?}\n{}", self.text))
    }

    /// Whether the plan is valid however the actions of any one step are ordered.
    fn works_in_every_order(&self, plan: &Plan) -> bool {
        let floats: String =
            plan.floats.iter().map(|(name, value)| format!("; float {name} = {value}\n")).collect();
        plan.steps.iter().enumerate().all(|(index, step)| {
            step.actions.iter().permutations(step.actions.len()).take(24).all(|order| {
                let others = |steps: &[crate::Step]| steps.iter().flat_map(|step| &step.actions).join("\n");
                let text = [
                    floats.clone(),
                    others(&plan.steps[..index]),
                    order.iter().join("\n"),
                    others(&plan.steps[index + 1..]),
                ];
                let source = crate::input::Source::new("plan", text.join("\n")).unwrap();
                crate::validate::validate_file(&self.model, &source, Semantics::Exists).unwrap().is_ok()
            })
        })
    }
}

#[test]
fn solvability_and_fewest_steps() {
    let (mut several_steps, mut shared_steps, mut equal, mut solved, mut unsolvable) = (0, 0, 0, 0, 0);
    for case in cases(0..SEEDS) {
        for semantics in SEMANTICS {
            let expected = search(&case.model, semantics, HORIZON, false).fewest_steps;
            let context = format!("{semantics:?}, expected {expected:?}\n{}", case.text);
            match case.solve(&Options {
                horizon: Some(HORIZON),
                semantics: Some(semantics),
                ..Options::default()
            }) {
                Outcome::Solved(plan) => {
                    let steps = plan.steps.len();
                    assert!(steps <= expected.unwrap_or(HORIZON), "{steps} steps, {context}");
                    assert!(semantics != Semantics::Sequential || expected == Some(steps), "{context}");
                    assert!(semantics != Semantics::Forall || case.works_in_every_order(&plan), "{context}");
                    solved += 1;
                    equal += usize::from(expected == Some(steps));
                    several_steps += usize::from(steps > 1);
                    shared_steps += usize::from(plan.actions().count() > steps);
                }
                Outcome::Unsolvable(_) => {
                    assert_eq!(
                        expected
                            .or_else(|| search(&case.model, Semantics::Sequential, HORIZON + 1, false)
                                .fewest_steps),
                        None,
                        "{context}"
                    );
                    unsolvable += 1;
                }
                Outcome::NoPlanWithinHorizon(_) => assert_eq!(expected, None, "{context}"),
            }
        }
    }
    assert!(several_steps > 100 && shared_steps > 50 && unsolvable > 100, "the tasks are too easy");
    assert!(equal * 100 > solved * 95, "only {equal} of {solved} step counts are equal");
}

#[test]
fn optima() {
    let mut improved = 0;
    for case in cases(SEEDS..SEEDS + SEEDS / 2) {
        for semantics in [Semantics::Sequential, Semantics::Forall] {
            let Some(expected) = search(&case.model, semantics, HORIZON, true).least_cost else { continue };
            let context = format!("{semantics:?}, expected {expected}\n{}", case.text);
            let cost_of = |optimize| {
                let options = Options {
                    horizon: Some(HORIZON),
                    semantics: Some(semantics),
                    optimize,
                    ..Options::default()
                };
                let Outcome::Solved(plan) = case.solve(&options) else { panic!("no plan, {context}") };
                let claim = plan.metric.as_ref().filter(|_| optimize).map(|metric| &metric.optimality);
                assert!(
                    claim.is_none_or(|claim| *claim == Optimality::Optimal { horizon: HORIZON }),
                    "{context}"
                );
                if plan.metric.as_ref().is_none_or(|metric| metric.minimize) {
                    plan.cost()
                } else {
                    -plan.cost()
                }
            };
            let best = cost_of(true);
            assert!(
                best == expected || best < expected && semantics == Semantics::Forall,
                "found {best}, {context}"
            );
            improved += usize::from(best < cost_of(false));
        }
    }
    assert!(improved > 20, "optimizing mattered only {improved} times");
}

#[test]
fn every_schedule_and_branching_finds_a_plan_that_works_in_every_order() {
    let mut solved = 0;
    let solvable =
        |case: &Case| search(&case.model, Semantics::Sequential, HORIZON, false).fewest_steps.is_some();
    for case in cases(2 * SEEDS..2 * SEEDS + SEEDS / 2).filter(solvable) {
        let planners = [Schedule::Sequential, Schedule::B, Schedule::C]
            .into_iter()
            .cartesian_product([Heuristic::Goal, Heuristic::Vsids]);
        for (schedule, heuristic) in
            planners.map(|(schedule, heuristic)| (Some(schedule), Some(heuristic))).chain([(None, None)])
        {
            let options = Options {
                schedule,
                heuristic,
                time_limit: Some(Duration::from_secs(60)),
                ..Options::default()
            };
            let Outcome::Solved(plan) = case.solve(&options) else {
                panic!("no plan, {options:?}\n{}", case.text)
            };
            assert!(case.works_in_every_order(&plan), "{options:?}\n{}", case.text);
            solved += 1;
        }
    }
    assert!(solved > 200);
}
