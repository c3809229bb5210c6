//! Every claim of the planner, against exhaustive search on small random tasks.
//!
//! Each plan has passed the validator, so none is too good to be true. What is left to check is that
//! nothing is denied that the search finds.

use std::cell::RefCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::explanations::Examiner;
use super::random_task::RandomTask;
use super::subject::{ask, for_random_tasks};
use crate::api::Options;
use crate::input::Source;
use crate::num::Rational;
use crate::pddl::{Model, parse_text};
use crate::search::{BranchingRule, HorizonSchedule};
use crate::semantics::Semantics;
use crate::validate::brute_force::Layers;
use crate::validate::validate_file;

const HORIZON: usize = 2;
const SEMANTICS: [Semantics; 4] =
    [Semantics::Sequential, Semantics::Forall, Semantics::Simultaneous, Semantics::Exists];

/// Counts what a test has come across, so that it cannot pass on tasks that are too easy.
#[derive(Default)]
pub struct Tally(RefCell<FxHashMap<&'static str, usize>>);

impl Tally {
    pub fn note(&self, what: &'static str, happened: bool) {
        *self.0.borrow_mut().entry(what).or_default() += usize::from(happened);
    }

    pub fn expect_each(&self, least: usize) {
        assert!(self.0.borrow().values().all(|&count| count >= least), "{:?}", self.0.borrow());
    }
}

/// The metric or else the number of actions, negated if more is better.
pub fn cost(answer: &Value) -> Rational {
    let Some(value) = answer["metric"]["value"].as_str() else {
        return answer["action_count"].as_i64().unwrap().into();
    };
    let value: Rational = value.parse().unwrap();
    if answer["metric"]["direction"] == "minimize" { value } else { -value }
}

fn is_valid(model: &Model, answer: &Value) -> bool {
    validate_file(model, &Source::new("plan", answer.to_string()).unwrap(), Semantics::Exists, None)
        .unwrap()
        .is_ok()
}

/// Whether the plan is valid however the actions of any one step are ordered.
fn works_in_every_order(model: &Model, answer: &Value) -> bool {
    answer["steps"].as_array().unwrap().iter().enumerate().all(|(index, step)| {
        let actions = step["actions"].as_array().unwrap();
        actions.iter().cloned().permutations(actions.len()).take(24).all(|order| {
            let mut reordered = answer.clone();
            reordered["steps"][index]["actions"] = order.into();
            is_valid(model, &reordered)
        })
    })
}

fn check_steps(task: &RandomTask, semantics: Semantics, sequences: &Layers, tally: &Tally) {
    let (problem, model) = (task.problem(), parse_text(&task.domain, &task.problem()));
    let steps = Layers::new(&model, semantics, HORIZON, usize::MAX);
    let fewest = steps.fewest_steps(&model);
    for optimize in [false, true] {
        let options =
            Options { horizon: Some(HORIZON), semantics: Some(semantics), optimize, ..Options::default() };
        let answer = ask(&task.domain, &problem, &options);
        let context = format!("{semantics:?}, optimize {optimize}, fewest {fewest:?}: {}", answer["summary"]);
        match answer["status"].as_str().unwrap() {
            "solved" => {
                let (length, is_fewest) =
                    (answer["steps"].as_array().unwrap().len(), answer["fewest_steps"] == true);
                assert!(!is_fewest || length <= fewest.unwrap_or(HORIZON), "{context}");
                assert!(
                    semantics != Semantics::Sequential || optimize || is_fewest && fewest == Some(length),
                    "{context}"
                );
                assert!(semantics != Semantics::Forall || works_in_every_order(&model, &answer), "{context}");
                let is_optimal = answer["metric"]["optimality"] == "optimal";
                let least = steps.least_cost(&model).filter(|_| is_optimal);
                assert!(
                    least.as_ref().is_none_or(|least| cost(&answer) <= *least),
                    "{context}, least {least:?}"
                );
                tally.note("fewest", is_fewest && length > 1);
                tally.note("optimal", is_optimal && length > 0);
                tally.note("shared steps", answer["action_count"].as_u64() > Some(length as u64));
                continue;
            }
            "unsolvable" => assert_eq!(fewest.or(sequences.fewest_steps(&model)), None, "{context}"),
            "no-plan-within-horizon" if semantics == Semantics::Exists => {
                assert!(sequences.fewest_steps(&model).is_none_or(|length| length > HORIZON), "{context}");
            }
            "no-plan-within-horizon" => assert_eq!(fewest, None, "{context}"),
            status => {
                assert_eq!(status, "unsupported", "{context}");
                continue;
            }
        }
        tally.note("unsolvable", answer["status"] == "unsolvable");
        tally.note("beyond the horizon", answer["status"] != "unsolvable");
        Examiner { task, options: &options, steps: &steps, sequences }.check(&answer);
    }
}

#[test]
fn every_claim_about_steps_is_true() {
    let tally = Tally::default();
    for_random_tasks(300, |task| {
        let sequences =
            Layers::new(&parse_text(&task.domain, &task.problem()), Semantics::Sequential, 5, 100);
        for semantics in SEMANTICS.into_iter() {
            check_steps(task, semantics, &sequences, &tally);
        }
    });
    tally.expect_each(30);
}

#[test]
fn every_schedule_and_branching_finds_a_plan_that_works_in_every_order() {
    let tally = Tally::default();
    for_random_tasks(150, |task| {
        let model = parse_text(&task.domain, &task.problem());
        if Layers::new(&model, Semantics::Sequential, 3, usize::MAX).fewest_steps(&model).is_none() {
            return;
        }
        let schedules =
            [HorizonSchedule::Sequential, HorizonSchedule::B, HorizonSchedule::C].map(Some).into_iter();
        let planners = schedules
            .cartesian_product([BranchingRule::Goal, BranchingRule::Base, BranchingRule::Vsids].map(Some));
        for (schedule, branching) in planners.chain([(None, None)]) {
            let answer =
                ask(&task.domain, &task.problem(), &Options { schedule, branching, ..Options::default() });
            let is_solved = answer["status"] == "solved";
            assert!(is_solved || answer["status"] == "unsupported", "{schedule:?}, {branching:?}: {answer}");
            assert!(!is_solved || works_in_every_order(&model, &answer), "{schedule:?}, {branching:?}");
            tally.note("solved", is_solved);
        }
    });
    tally.expect_each(200);
}
