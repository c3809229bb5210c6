//! Kinds of task on which planners go wrong, each with its known answer.

use crate::support::Folder;

/// The fewest `forall` steps are as given, and the default search finds a valid plan too.
#[track_caller]
fn solvable(steps: usize, domain: &str, problem: &str) {
    let folder = Folder::with_sections(domain, problem);
    for options in ["--horizon 8", ""] {
        let run = folder.run(&format!("domain problem --format json {options}")).expect(0, "solved");
        folder.write("plan", &run.out);
        let checked =
            folder.run("validate domain problem plan --semantics forall --format json").expect(0, "");
        assert!(options.is_empty() || checked.json()["steps"].as_array().unwrap().len() == steps, "{run:?}");
    }
    if steps > 0 {
        folder.run(&format!("domain problem --horizon {}", steps - 1)).expect(13, "no plan exists within");
    }
}

#[track_caller]
fn unsolvable(domain: &str, problem: &str) {
    Folder::with_sections(domain, problem)
        .run("domain problem --time-limit 10")
        .expect(11, "; no plan exists\n");
}

const WALLET: &str = "(:predicates (has ?x)) (:functions (cash))
    (:action buy :parameters (?x) :precondition (>= (cash) 5) :effect (and (has ?x) (decrease (cash) 5)))";

#[test]
fn a_resource_is_not_spent_twice_in_one_step() {
    let problem =
        |cash| format!("(:objects hat coat) (:init (= (cash) {cash})) (:goal (and (has hat) (has coat)))");
    unsolvable(WALLET, &problem(9));
    solvable(2, WALLET, &problem(10));
    let run = Folder::with_sections(WALLET, &problem(9)).run("domain problem --semantics simultaneous");
    run.expect(0, "no order of them works").expect(0, "; 1 step");
}

#[test]
fn influences_add_up_within_a_step_and_within_an_action() {
    let domain = "(:functions (noise)) (:action cheer :parameters (?fan) :effect (increase (noise) 2))";
    solvable(1, domain, "(:objects a b c) (:init (= (noise) 0)) (:goal (= (noise) 6))");
    let domain = "(:functions (pats ?x))
        (:action greet :parameters (?x ?y) :effect (and (increase (pats ?x) 4) (increase (pats ?y) 1)))";
    solvable(1, domain, "(:objects me) (:init (= (pats me) 0)) (:goal (= (pats me) 5))");
}

#[test]
fn arithmetic_is_exact_and_strict_bounds_are_strict() {
    let domain = "(:functions (sum)) (:action add :effect (increase (sum) 0.7))";
    solvable(3, domain, "(:init (= (sum) 0)) (:goal (= (sum) 2.1))");
    solvable(4, domain, "(:init (= (sum) 0)) (:goal (> (sum) 2.1))");
    solvable(0, domain, "(:init (= (sum) 0)) (:goal (< (sum) 0.000000000000000000000001))");
}

#[test]
fn a_negated_equality_forbids_one_value() {
    let domain = "(:functions (floor))
        (:action up :precondition (not (= (floor) 13)) :effect (increase (floor) 1))
        (:action down :effect (decrease (floor) 3))";
    solvable(2, domain, "(:init (= (floor) 14)) (:goal (= (floor) 16))");
    let folder = Folder::with_sections(domain, "(:init (= (floor) 12)) (:goal (= (floor) 14))");
    folder.run("domain problem --horizon 8").expect(13, "no plan exists within 8 steps");
}

#[test]
fn a_conditional_effect_fires_wanted_or_not() {
    let domain = "(:predicates (home) (fined)) (:functions (speed))
        (:action brake :effect (decrease (speed) 10))
        (:action pass :effect (and (home) (when (> (speed) 50) (fined))))";
    solvable(4, domain, "(:init (= (speed) 80)) (:goal (and (home) (not (fined))))");
}

#[test]
fn effects_read_the_old_state() {
    let domain = "(:functions (a) (b)) (:action next :effect (and (assign (a) (b)) (increase (b) (a))))";
    solvable(5, domain, "(:init (= (a) 0) (= (b) 1)) (:goal (and (= (a) 5) (= (b) 8)))");
}

#[test]
fn undefined_is_not_zero() {
    let domain = "(:predicates (paid ?x)) (:functions (price ?x) (bill))
        (:action quote :parameters (?x) :precondition (> (bill) 0) :effect (assign (price ?x) 2))
        (:action pay :parameters (?x) :effect (and (paid ?x) (increase (bill) (price ?x))))";
    unsolvable(domain, "(:objects tea jam) (:init (= (bill) 0)) (:goal (paid jam))");
    solvable(3, domain, "(:objects tea jam) (:init (= (bill) 0) (= (price tea) 1)) (:goal (paid jam))");
}

#[test]
fn dividing_by_zero_is_not_applicable() {
    let domain = "(:predicates (cut)) (:functions (cake) (guests))
        (:action share :effect (and (cut) (scale-down (cake) (guests))))";
    unsolvable(domain, "(:init (= (cake) 1) (= (guests) 0)) (:goal (cut))");
    solvable(2, domain, "(:init (= (cake) 1) (= (guests) 3)) (:goal (= (cake) (/ 1 9)))");
}

#[test]
fn an_add_beats_a_delete() {
    let domain = "(:predicates (seat ?x) (moved))
        (:action move :parameters (?x ?y) :precondition (seat ?x) :effect (and (seat ?y) (not (seat ?x)) (moved)))";
    solvable(1, domain, "(:objects sofa) (:init (seat sofa)) (:goal (and (moved) (seat sofa)))");
}

#[test]
fn scaling_and_negative_numbers() {
    let domain = "(:functions (debt)) (:action double :effect (scale-up (debt) -2))";
    solvable(3, domain, "(:init (= (debt) -1.5)) (:goal (= (- (debt)) -12))");
}

#[test]
fn types_may_overlap() {
    let domain = "(:types sofa bed - object futon - sofa futon - bed mat)
        (:predicates (sat ?x - sofa) (slept ?x - (either bed mat)))
        (:action sit :parameters (?x - sofa) :effect (sat ?x))
        (:action sleep :parameters (?x - (either mat bed)) :effect (slept ?x))";
    solvable(1, domain, "(:objects f - futon m - mat) (:goal (and (sat f) (slept f) (slept m)))");
}

#[test]
fn a_domain_may_reuse_the_words_of_the_dialect() {
    let domain =
        "(:types float fluent) (:predicates (test ?x - float) (set ?x - fluent ?y - float) (assign ?x))
        (:functions (influence))
        (:action pair :parameters (?x - fluent ?y - float) :precondition (test ?y)
          :effect (and (set ?x ?y) (assign ?x) (assign influence 3)))";
    let problem = "(:objects raft - float ann - fluent) (:init (test raft))
        (:goal (and (set ann raft) (assign ann) (= (influence) 3)))";
    solvable(1, domain, problem);
}

#[test]
fn sloppy_typing_is_understood() {
    let domain = "(:ACTION Wind :Effect (Increase Turns 1)) (:Functions (TURNS)) (:constants Clock -Thing)
        (:action Rest :parameters() :precondition() :effect()) (:Types thing)";
    solvable(2, domain, "(:goal(>= turns 2))(:init(= TURNS 0))(:objects CLOCK - THING)");
}

#[test]
fn the_solver_picks_floats() {
    let domain = "(:predicates (crossed)) (:functions (rope) - float (toll) - float (left) (paid) - fluent)
        (:action cross :parameters (?leap - float)
          :precondition (and (test (<= ?leap (rope))) (test (< (rope) 4)))
          :effect (and (influence (left) (- ?leap)) (influence (paid) (toll))))";
    solvable(3, domain, "(:init (= (left) 8) (= (paid) 0)) (:goal (= (left) 0))");
    solvable(4, domain, "(:init (= (left) 8) (= (paid) 0) (= (rope) 2)) (:goal (= (left) 0))");
}

#[test]
fn actions_that_disable_each_other_run_only_simultaneously() {
    let domain = "(:functions (asleep ?x))
        (:action doze :parameters (?x ?guard) :precondition (and (not (= ?x ?guard)) (= (asleep ?guard) 0))
          :effect (set (asleep ?x) 1))";
    let problem =
        "(:objects a b) (:init (= (asleep a) 0) (= (asleep b) 0)) (:goal (= (+ (asleep a) (asleep b)) 2))";
    unsolvable(domain, problem);
    let folder = Folder::with_sections(domain, problem);
    folder
        .run("domain problem --semantics simultaneous --plan-file plan")
        .expect(0, "no order of them works");
    folder.run("validate domain problem plan --semantics simultaneous").expect(0, "valid: 1 step, 2 actions");
    folder.run("validate domain problem plan").expect(1, "is not applicable");
}

#[test]
fn an_unreachable_goal_is_named() {
    let folder = Folder::with_sections(WALLET, "(:objects hat) (:init (= (cash) 4)) (:goal (has hat))");
    folder.run("domain problem").expect(11, "(has hat)");
}

#[test]
fn a_formula_refuses_a_product_only_if_both_factors_change() {
    let domain = "(:functions (hours) (rate)) (:action work :effect (increase (hours) 1))";
    let problem = "(:init (= (hours) 0) (= (rate) 2))\n(:goal (> (* (hours) (rate)) 3))";
    solvable(2, domain, problem);
    let folder =
        Folder::with_sections(&format!("{domain} (:action ask :effect (increase (rate) 1))"), problem);
    folder.run("domain problem --horizon 3").expect(34, "problem:2:11").expect(34, "leave out --horizon");
    folder.run("domain problem").expect(0, "(work)");
}
