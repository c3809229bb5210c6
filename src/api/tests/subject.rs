//! The planner under test, asked as a script would ask it: the answer is its JSON.
//!
//! `MPLAN_UNDER_TEST` may name another build of the command, to see whether a test catches a fault of it.

use std::process::Command;
use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

use super::random_task::{RandomTask, TAPE_LENGTH, random_task};
use crate::api::{Error, Event, Observer, Options, Outcome, run};
use crate::output;
use crate::pddl::parse_text;

/// Runs `check` on the same tasks every time, and shrinks one that fails. `MPLAN_CASES` asks for more.
pub fn for_random_tasks(cases: u32, check: impl Fn(&RandomTask)) {
    let cases = std::env::var("MPLAN_CASES").map_or(cases, |number| number.parse().expect("a whole number"));
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 2000,
        max_shrink_time: 15_000,
        ..Config::default()
    };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let tasks = vec(any::<u8>(), TAPE_LENGTH).prop_map(|tape| random_task(&tape));
    let verdict = runner.run(&tasks, |task| {
        check(&task);
        Ok(())
    });
    verdict.unwrap_or_else(|failure| panic!("{failure}"));
}

pub fn ask(domain: &str, problem: &str, options: &Options) -> Value {
    if let Some(program) = std::env::var_os("MPLAN_UNDER_TEST") {
        return ask_program(Command::new(program), domain, problem, options);
    }
    ask_watching(domain, problem, options, &|_: &Event| {})
}

pub fn ask_watching(domain: &str, problem: &str, options: &Options, observer: &dyn Observer) -> Value {
    let options =
        Options { time_limit: options.time_limit.or(Some(Duration::from_secs(60))), ..options.clone() };
    let outcome = run(&parse_text(domain, problem), &options, observer);
    let (status, plan, no_plan) = match &outcome {
        Ok(Outcome::Solved(plan)) => ("solved", Some(plan), None),
        Ok(Outcome::Unsolvable(no_plan)) => ("unsolvable", None, Some(no_plan)),
        Ok(Outcome::NoPlanWithinHorizon(no_plan)) => ("no-plan-within-horizon", None, Some(no_plan)),
        Err(Error::Input(_)) => return json!({ "status": "unsupported" }),
        Err(Error::Options(_)) if !options.without.is_empty() => return json!({ "status": "unsupported" }),
        Err(Error::OutOfTime) => return json!({ "status": "out-of-time" }),
        Err(Error::Cancelled) => return json!({ "status": "cancelled" }),
        Err(error) => panic!("{error}, with {options:?}"),
    };
    let mut answer = output::json::result(plan, no_plan, &Default::default());
    answer["status"] = status.into();
    answer["steps"] = plan.iter().flat_map(|plan| &plan.steps).map(output::json::step).collect();
    answer
}

fn ask_program(mut command: Command, domain: &str, problem: &str, options: &Options) -> Value {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("domain"), domain).unwrap();
    std::fs::write(folder.path().join("problem"), problem).unwrap();
    command.current_dir(&folder).args(["domain", "problem", "--format=json", "--time-limit=2"]);
    command.args(options.horizon.map(|steps| format!("--horizon={steps}")));
    command.args(options.semantics.map(|semantics| format!("--semantics={semantics:?}").to_lowercase()));
    command.args(options.optimize.then_some("--optimize"));
    serde_json::from_slice(&command.output().unwrap().stdout).unwrap()
}
