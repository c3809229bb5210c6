//! `--best`, and the hints that point to it.

use serde_json::Value;

use crate::support::Folder;

/// The ferry is one step, and the way round over two bridges is cheaper.
const CROSSING: &str = "(:predicates (at ?place) (way ?from ?to)) (:functions (fare ?from ?to) (total-cost))
    (:action go :parameters (?from ?to) :precondition (and (at ?from) (way ?from ?to))
      :effect (and (not (at ?from)) (at ?to) (increase (total-cost) (fare ?from ?to))))";

fn crossing(metric: &str) -> Folder {
    let problem = format!(
        "(:objects west isle east) (:init (at west) (= (total-cost) 0) (way west east) (= (fare west east) 9)
         (way west isle) (= (fare west isle) 1.5) (way isle east) (= (fare isle east) 0)) (:goal (at east)) {metric}"
    );
    Folder::with_sections(CROSSING, &problem)
}

#[track_caller]
fn best(folder: &Folder, options: &str) -> Value {
    let line = format!("domain problem --best --format json --plan-file plan --time-limit 20 {options}");
    let answer = folder.run(&line).expect(0, "solved").json();
    folder.run("validate domain problem plan").expect(0, "valid");
    answer
}

#[test]
fn the_best_plan_is_proved_by_each_kind_of_search() {
    for search in ["auto", "forward", "lpsat"] {
        for (metric, value) in [
            ("(:metric minimize (total-cost))", "1.5"),
            ("(:metric maximize (total-cost))", "9"),
            ("(:metric minimize (+ (total-cost) (* 10 (total-time))))", "19"),
            ("", "1"),
        ] {
            let answer = best(&crossing(metric), &format!("--search {search}"));
            let is_right = answer["proved_best"] == true && answer["best_bound"] == value;
            assert!(
                is_right && answer["summary"].as_str().unwrap().contains("best possible"),
                "{search}: {answer}"
            );
        }
    }
}

#[test]
fn other_questions_name_best_and_best_names_optimize() {
    let folder = crossing("(:metric minimize (total-cost))");
    folder.run("domain problem").expect(0, "--best");
    folder.run("domain problem --optimize").expect(0, "= 9").expect(0, "--best");
    for option in ["--horizon 3", "--shortest"] {
        folder.run(&format!("domain problem --best {option}")).expect(36, "--optimize");
    }
    assert!(!crossing("").run("domain problem").out.contains("--best"));
}

#[test]
fn a_plan_goes_on_after_the_goal_if_that_pays_but_not_for_ever() {
    let domain = "(:predicates (open)) (:functions (stock) (cash)) (:action unlock :effect (open))
        (:action sell :precondition (and (open) (>= (stock) 1)) :effect (and (decrease (stock) 1) (increase (cash) 3)))";
    let problem = "(:init (= (stock) 700) (= (cash) 0)) (:goal (open)) (:metric maximize (cash))";
    let answer = best(&Folder::with_sections(domain, problem), "");
    assert!(answer["metric"]["value"] == "2100" && answer["proved_best"] == true, "{}", answer["summary"]);
    let endless =
        format!("{domain} (:action restock :effect (and (increase (stock) 1) (decrease (cash) 2)))");
    let answer = best(&Folder::with_sections(&endless, problem), "");
    assert!(answer["proved_best"] == false && answer["best_bound"].is_null(), "{}", answer["summary"]);
    assert_eq!(answer["metric"]["optimality"], "unbounded");
}

#[test]
fn total_time_counts_actions_and_each_gets_a_step() {
    let domain = "(:predicates (fed ?pet)) (:action feed :parameters (?pet) :effect (fed ?pet))";
    let problem = "(:objects cat dog) (:goal (and (fed cat) (fed dog))) (:metric minimize (total-time))";
    let answer = best(&Folder::with_sections(domain, problem), "");
    assert!(answer["metric"]["value"] == "2" && answer["steps"].as_array().unwrap().len() == 2, "{answer}");
}

#[test]
fn the_better_plans_are_the_same_on_any_threads_and_each_is_one_line() {
    let distance = |one: i32, other: i32| {
        (one * 37 % 23 - other * 37 % 23).abs() + (one * one % 11 - other * other % 11).abs()
    };
    let pairs = (0..8).flat_map(|one| (0..8).map(move |other| (one, other)));
    let fares: String =
        pairs.map(|(one, other)| format!("(= (fare t{one} t{other}) {})", distance(one, other))).collect();
    let domain = "(:predicates (at ?town) (seen ?town)) (:functions (fare ?from ?to) (total-cost))
        (:action go :parameters (?from ?to) :precondition (at ?from)
          :effect (and (not (at ?from)) (at ?to) (seen ?to) (increase (total-cost) (fare ?from ?to))))";
    let problem = format!(
        "(:objects t0 t1 t2 t3 t4 t5 t6 t7) (:init (at t0) (= (total-cost) 0) {fares})
         (:goal (and (at t0) (forall (?town) (seen ?town)))) (:metric minimize (total-cost))"
    );
    let folder = Folder::with_sections(domain, &problem);
    let [one, three] = [1, 3].map(|threads| {
        let run =
            folder.run(&format!("domain problem --best --threads {threads}")).expect(0, "best possible");
        let values =
            run.errors.lines().map(|line| line.split_once("= ").unwrap().1.split([' ', ',']).next().unwrap());
        (values.map(|value| value.parse::<u32>().unwrap()).collect::<Vec<_>>(), run.out)
    });
    assert_eq!(one, three);
    assert!(one.0.len() > 1 && one.0.is_sorted_by(|earlier, later| earlier > later), "{:?}", one.0);
}
