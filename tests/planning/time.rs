//! Tasks with time, through every command.

use crate::support::Folder;

const CELLAR: &str = "(:predicates (light) (unused ?match) (mended ?fuse) (free))
    (:durative-action strike :parameters (?match) :duration (= ?duration 5)
      :condition (at start (unused ?match))
      :effect (and (at start (not (unused ?match))) (at start (light)) (at end (not (light)))))
    (:durative-action mend :parameters (?fuse) :duration (= ?duration 2)
      :condition (and (at start (free)) (over all (light)))
      :effect (and (at start (not (free))) (at end (free)) (at end (mended ?fuse))))";

/// One match burns long enough for two fuses.
fn cellar(fuses: &str) -> Folder {
    let goals: String = fuses.split(' ').map(|fuse| format!("(mended {fuse})")).collect();
    let problem = format!("(:objects m {fuses}) (:init (free) (unused m)) (:goal (and {goals}))");
    Folder::with_sections(CELLAR, &problem)
}

fn logistics() -> Folder {
    Folder::with_files(
        include_str!("../../domains/timed-logistics.pddl"),
        include_str!("../../problems/express.pddl"),
    )
}

#[track_caller]
fn makespan(folder: &Folder, options: &str) -> String {
    let run = folder.run(&format!("domain problem --plan-file plan --format json {options}")).expect(0, "");
    folder.run("validate domain problem plan").expect(0, "valid");
    run.json()["makespan"].as_str().unwrap().into()
}

#[test]
fn every_search_lets_actions_overlap() {
    for options in ["", "--search forward", "--search lpsat", "--shortest", "--horizon 6 --optimize"] {
        assert_eq!(makespan(&cellar("a b"), options), "5", "{options}");
    }
}

#[test]
fn no_plan_names_the_epsilon_that_it_holds_for() {
    cellar("a b c").run("domain problem").expect(11, "at least 0.01 apart");
    cellar("a b").run("domain problem --epsilon 1.5").expect(11, "at least 1.5 apart");
    assert_eq!(makespan(&cellar("a b"), "--epsilon 1"), "5");
    cellar("a b").run("domain problem --horizon 3").expect(13, "within 3 time points");
    cellar("a b").run("domain problem --epsilon 0").expect(36, "epsilon");
}

#[test]
fn the_validator_names_the_time_the_action_and_the_condition() {
    let folder = cellar("a");
    for (plan, words) in [
        ("0: (strike m) [5]\n4: (mend a) [2]", ["time 5", "(mend a)", "(light)"]),
        ("0: (strike m) [5]\n1: (mend a) [3]", ["time 1", "(mend a)", "duration"]),
        ("0: (strike m) [5]\n0: (mend a) [2]\n2: (mend a) [2]", ["time 2", "(mend a)", "(free)"]),
    ] {
        folder.write("plan", plan);
        words.iter().for_each(|word| _ = folder.run("validate domain problem plan").expect(1, word));
    }
    folder.write("plan", "0: (strike m) [5.001]\n0: (mend a) [2]\n2.0002: (mend a) [2]");
    folder.run("validate domain problem plan").expect(0, "valid");
    folder.run("validate domain problem plan --epsilon 0.01").expect(1, "(free)");
}

#[test]
fn a_formula_with_time_is_solved_and_decoded() {
    let folder = logistics();
    folder.run("translate domain problem --horizon 11 -o formula").expect(0, "");
    folder.run("solve formula -o solution").expect(0, "sat");
    let decoded =
        folder.run("decode formula solution").expect(0, "(travel plane pgh-airport bos-airport) [1.5]");
    folder.write("plan", decoded.out);
    folder.run("validate domain problem plan").expect(0, "valid");
}

#[test]
fn a_window_and_a_continuous_effect_decide_the_plan() {
    let folder = logistics();
    assert_eq!(makespan(&folder, ""), "3.01");
    folder.write("problem", folder.read("problem").replace("(at 1 (open", "(at 3.5 (open"));
    assert_eq!(makespan(&folder, ""), "3.75");
}

#[test]
fn best_shares_out_the_work() {
    let domain = "(:types cook dish) (:predicates (idle ?c - cook) (done ?d - dish))
        (:durative-action cook :parameters (?c - cook ?d - dish) :duration (= ?duration 10)
          :condition (at start (idle ?c))
          :effect (and (at start (not (idle ?c))) (at end (idle ?c)) (at end (done ?d))))";
    let problem = "(:objects ann bob - cook w x y z - dish) (:init (idle ann) (idle bob))
        (:goal (forall (?d - dish) (done ?d))) (:metric minimize (total-time))";
    assert_eq!(makespan(&Folder::with_sections(domain, problem), "--best --time-limit 2"), "20.01");
}

#[test]
fn a_time_without_a_decimal_is_exact_in_json_and_still_valid_when_rounded() {
    let domain = "(:predicates (free)) (:functions (laps))
        (:durative-action lap :duration (= ?duration (/ 1 3)) :condition (at start (free))
          :effect (and (at start (not (free))) (at end (free)) (at end (increase (laps) 1))))";
    let folder = Folder::with_sections(domain, "(:init (free) (= (laps) 0)) (:goal (>= (laps) 2))");
    assert_eq!(makespan(&folder, ""), "203/300");
    assert!(!folder.read("plan").lines().any(|line| line.contains('/') && !line.starts_with(';')));
}

#[test]
fn an_action_may_overlap_itself_and_a_horizon_says_what_it_leaves_out() {
    let domain = "(:predicates (open)) (:functions (loaves))
        (:durative-action bake :duration (= ?duration 2) :condition (over all (open))
          :effect (at end (increase (loaves) 1)))";
    let problem = "(:init (open) (at 3 (not (open))) (= (loaves) 0)) (:goal (>= (loaves) 3))";
    let folder = Folder::with_sections(domain, problem);
    assert_eq!(makespan(&folder, ""), "2");
    folder.run("domain problem --horizon 3").expect(13, "none with an action twice");
}

#[test]
fn an_overlap_that_only_rounding_has_made_is_forgiven() {
    let domain = "(:predicates (docked) (loaded))
        (:durative-action load :duration (= ?duration (/ 2 3)) :condition (over all (docked)) :effect (at end (loaded)))
        (:action sail :effect (not (docked)))";
    let folder = Folder::with_sections(domain, "(:init (docked)) (:goal (and (loaded) (not (docked))))");
    folder.write("plan", "0.666667: (load) [0.666667]\n1.333333: (sail)");
    folder.run("validate domain problem plan").expect(0, "rounded durations");
    folder.run("validate domain problem plan --epsilon 0.001").expect(1, "(docked)");
    folder.write("plan", "0.666667: (load) [0.666667]\n1.333: (sail)");
    folder.run("validate domain problem plan").expect(1, "(docked)");
}

#[test]
fn the_plan_is_found_in_the_whole_output_of_another_planner() {
    let folder = cellar("a");
    for output in [
        "Number of literals: 4\nb (2.000 | 5.000);;;; Solution Found\n; Cost: 5.000\n0.000: (strike m)  [5.000]\n0.001: (mend a)  [2.000]\n",
        "Parsing domain file: done.\n\nPlan computed:\n   Time: (ACTION) [action Duration; action Cost]\n 0.0000: (STRIKE M) [D:5.00; C:1.00]\n 0.0003: (MEND A) [D:2.00; C:1.00]\n\nSolution number: 1\n",
    ] {
        folder.write("log", output);
        folder.run("validate domain problem log").expect(0, "2 actions");
    }
}

#[test]
fn an_or_may_watch_a_value_that_flows() {
    let domain = "(:predicates (careful) (done)) (:functions (x))
        (:durative-action pour :duration (= ?duration 10) :condition (over all (imply (careful) (<= (x) 6)))
          :effect (and (increase (x) (* #t 1)) (at end (done))))
        (:action relax :effect (not (careful)))";
    let folder = Folder::with_sections(domain, "(:init (careful) (= (x) 0)) (:goal (done))");
    assert_eq!(makespan(&folder, ""), "10");
}

#[test]
fn best_goes_on_to_longer_plans_while_they_gain() {
    let domain = "(:predicates (free)) (:functions (stock) (cash))
        (:durative-action sell :duration (= ?duration 1) :condition (at start (and (free) (>= (stock) 1)))
          :effect (and (at start (and (not (free)) (decrease (stock) 1))) (at end (and (free) (increase (cash) 3)))))";
    let problem = "(:init (free) (= (stock) 5) (= (cash) 0)) (:goal (free)) (:metric maximize (cash))";
    Folder::with_sections(domain, problem)
        .run("domain problem --best --time-limit 4")
        .expect(0, "(cash) = 15");
}

#[test]
fn what_is_not_linear_in_time_is_refused_at_its_place() {
    let domain = |gain| {
        format!(
            "(:functions (x)) (:durative-action run :duration (<= ?duration 2) :effect (at end (increase (x) {gain})))"
        )
    };
    let problem = "(:init (= (x) 1)) (:goal (> (x) 1)) (:metric minimize (* (x) (total-time)))";
    let folder = Folder::with_sections(&domain("1"), problem);
    folder.run("domain problem --optimize").expect(34, "not linear in `total-time`");
    // `--best` has a plan by then, which it keeps.
    folder
        .run("domain problem --best")
        .expect(0, "not linear in `total-time`")
        .expect(0, "not proved optimal");
    for command in ["", "check"] {
        Folder::with_sections(&domain("(* (x) ?duration)"), problem)
            .run(&format!("{command} domain problem"))
            .expect(34, "`?duration` may only");
    }
}
