//! Starting from mutants of valid plans, on small random tasks without time.

use itertools::Itertools;
use serde_json::Value;

use super::claims::Tally;
use super::subject::{ask, for_random_tasks};
use crate::api::Options;
use crate::pddl::parse_text;
use crate::semantics::Semantics;
use crate::validate::brute_force::Layers;

fn lines(answer: &Value) -> Vec<String> {
    let actions =
        answer["steps"].as_array().unwrap().iter().flat_map(|step| step["actions"].as_array().unwrap());
    let words = |action: &Value| {
        let arguments = action["arguments"].as_array().unwrap().iter();
        std::iter::once(&action["name"]).chain(arguments).map(|word| word.as_str().unwrap()).join(" ")
    };
    actions.map(|action| format!("({})\n", words(action))).collect()
}

fn mutants(plan: &[String]) -> [Vec<String>; 4] {
    let reversed = plan.iter().rev().cloned().collect();
    [plan[1..].to_vec(), plan[..plan.len() - 1].to_vec(), reversed, [&plan[..1], plan].concat()]
}

#[test]
fn a_valid_plan_is_kept_and_its_mutants_are_mended() {
    let tally = Tally::default();
    for_random_tasks(300, |task| {
        let (problem, options) =
            (task.problem(), Options { threads: 1.try_into().ok(), ..Options::default() });
        let model = parse_text(&task.domain, &problem);
        let fewest = Layers::new(&model, Semantics::Sequential, 6, 60).fewest_steps(&model);
        if task.has_floats() || fewest.is_none_or(|steps| steps == 0) {
            return;
        }
        let first = ask(&task.domain, &problem, &options);
        if first["status"] == "unsupported" {
            return;
        }
        let plan = lines(&first);
        let from = |old: &[String], keep_until| {
            let options = Options { from: Some(old.concat()), keep_until, ..options.clone() };
            let answer = ask(&task.domain, &problem, &options);
            assert_eq!(answer["status"], "solved", "from {old:?}: {answer}");
            answer
        };
        assert_eq!(from(&plan, None)["kept"], plan.len());
        assert_eq!(lines(&from(&plan[..1], Some(1.into())))[0], plan[0]);
        for mutant in mutants(&plan) {
            let answer = from(&mutant, None);
            tally.note("mended", !answer["old_plan_fault"].is_null() && answer["kept"] != 0);
        }
    });
    tally.expect_each(20);
}
