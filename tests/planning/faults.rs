//! Tasks on which a planner is tempted to say something false, or to lose a plan that it has.

use crate::support::Folder;

fn timed(action: &str, init: &str) -> Folder {
    let domain = format!("(:predicates (lit) (g)) (:functions (x) (y)) {action}");
    Folder::with_sections(&domain, &format!("(:init (= (x) 0) (= (y) 0) {init}) (:goal (g))"))
}

fn durative(name: &str, length: &str, condition: &str, effect: &str) -> String {
    format!(
        "(:durative-action {name} :parameters () :duration (= ?duration {length}) :condition (and {condition}) :effect (and {effect}))"
    )
}

#[test]
fn continuous_effects_can_make_over_all_conditions_true() {
    let own = durative("rise", "2", "(over all (> (x) 0))", "(increase (x) (* #t 3)) (at end (g))");
    timed(&own, "").run("domain problem").expect(0, "(rise) [2]");
    let one = durative("a", "2", "(over all (> (y) 0))", "(increase (x) (* #t 1)) (at end (g))");
    let other = durative("b", "2", "(over all (> (x) 0))", "(increase (y) (* #t 1))");
    timed(&(one + &other), "").run("domain problem").expect(0, "(b) [2]");
}

#[test]
fn a_plan_with_time_can_be_proved_best() {
    let light = durative("light", "2", "", "(at end (lit))");
    let read = durative("read", "3", "(at start (lit))", "(at end (g))");
    let answer = timed(&(light + &read), "").run("domain problem --best --format json").expect(0, "").json();
    assert_eq!((&answer["makespan"], &answer["proved_best"]), (&"5.01".into(), &true.into()));
}

#[test]
fn no_tolerance_leads_to_or_from_a_duration_of_zero() {
    let folder =
        timed(&durative("a", "0.004", "(over all (not (lit)))", "(at start (lit)) (at end (g))"), "");
    folder.write("plan", "0: (a) [0]");
    folder.run("validate domain problem plan").expect(1, "wrong duration");
    let folder = timed(&durative("a", "0", "(over all (lit))", "(at start (lit)) (at end (g))"), "");
    folder.write("plan", "0: (a) [0.004]");
    folder.run("validate domain problem plan").expect(1, "wrong duration");
}

#[test]
fn a_condition_on_an_undefined_object_holds_in_neither_sign() {
    for (condition, holds_when_defined) in [
        ("(not (= (place) hall))", true),
        ("(not (warm (place)))", true),
        ("(imply (warm (place)) (g))", true),
        ("(not (not (= (place) yard)))", true),
        ("(not (= (place) yard))", false),
    ] {
        let domain = format!(
            "(:types room) (:constants hall yard - room) (:predicates (warm ?r - room) (g)) (:functions (place) - room)
             (:action a :precondition {condition} :effect (g))"
        );
        for (init, holds) in [("", false), ("(= (place) yard)", holds_when_defined)] {
            let folder = Folder::with_sections(&domain, &format!("(:init {init}) (:goal (g))"));
            folder.write("plan", "(a)");
            folder.run("domain problem").expect(if holds { 0 } else { 11 }, "");
            folder.run("validate domain problem plan").expect(i32::from(!holds), "");
        }
    }
}

#[test]
fn the_limit_on_digits_is_named_and_proves_nothing() {
    let square = "(:functions (x)) (:action square :effect (assign (x) (* (x) (x))))";
    Folder::with_sections(square, "(:init (= (x) 3)) (:goal (= (x) 10))")
        .run("domain problem")
        .expect(34, "digits");
    let power = "(:functions (x)) (:action clear :precondition (> (^ (x) 900) 1) :effect (assign (x) 0))";
    Folder::with_sections(power, "(:init (= (x) 1e250)) (:goal (= (x) 0))")
        .run("domain problem")
        .expect(34, "digits");
}

#[test]
fn the_best_plan_gives_the_metric_a_value_if_any_plan_does() {
    let actions = "(:predicates (g) (p)) (:functions (x)) (:action win :effect (g))
        (:action high :precondition (p) :effect (assign (x) 7)) (:action low :precondition (p) :effect (assign (x) 4))";
    let with =
        |init| Folder::with_sections(actions, &format!("(:init {init}) (:goal (g)) (:metric minimize (x))"));
    with("(p)").run("domain problem --best").expect(0, "(x) = 4 (best possible)");
    with("").run("domain problem --best").expect(0, "(x) is undefined");
}

#[test]
fn a_better_plan_beyond_a_limit_leaves_the_best_so_far() {
    let actions = "(:predicates (g)) (:functions (x) (n)) (:action stop :effect (g))
        (:action square :precondition (< (n) 30) :effect (and (assign (x) (* (x) (x))) (increase (n) 1)))";
    let folder =
        Folder::with_sections(actions, "(:init (= (x) 1e4000) (= (n) 0)) (:goal (g)) (:metric maximize (n))");
    let answer = folder.run("domain problem --best --time-limit 20 --format json").expect(0, "").json();
    assert_eq!(answer["proved_best"], false);
}

#[test]
fn harmless_rules_and_terms_keep_no_search_out() {
    let domain = "(:predicates (p) (alias)) (:functions (x)) (:derived (alias) (p)) (:action set :effect (p))
        (:action add :precondition (and (alias) (>= (* (x) (x)) 0)) :effect (increase (x) 1))";
    let run = Folder::with_sections(domain, "(:init (= (x) 0)) (:goal (>= (x) 3))")
        .run("domain problem --best -v")
        .expect(0, "best possible");
    assert!(!run.errors.contains("the task has"), "{}", run.errors);
    let domain = domain.replace("(:derived (alias) (p))", "(:derived (alias) (or (p) (alias)))");
    Folder::with_sections(&domain, "(:init (= (x) 0)) (:goal (>= (x) 3))")
        .run("domain problem -v")
        .expect(0, "goals in stages sits out: the task has rules");
}
