//! Derived predicates, functions whose values are objects, terms that are not linear, and slips that are let pass.

use crate::support::Folder;

const GRID: &str = "(:predicates (wire ?a ?b) (closed ?a) (source ?a) (fed ?a) (dark ?a))
    (:derived (fed ?b) (or (source ?b) (exists (?a) (and (fed ?a) (closed ?a) (wire ?a ?b)))))
    (:derived (dark ?a) (not (fed ?a)))
    (:action close :parameters (?a) :precondition (dark ?a) :effect (closed ?a))
    (:action open :parameters (?a) :effect (not (closed ?a)))";

/// `b` and `c` form a ring, which must not feed itself.
fn grid(initial: &str) -> Folder {
    let wires = "(source a) (wire a b) (wire b c) (wire c b) (wire c d)";
    Folder::with_sections(GRID, &format!("(:objects a b c d) (:init {wires} {initial}) (:goal (fed d))"))
}

#[test]
fn rules_derive_the_least_set_of_facts_in_every_search() {
    for (options, code) in [("", 11), ("--best", 11), ("--horizon 4", 13)] {
        for initial in ["(closed a)", "(closed a) (closed b)", "(closed b) (closed c)"] {
            grid(initial).run(&format!("domain problem {options}")).expect(code, "no plan exists");
        }
    }
    grid("(closed a) (closed b) (closed c)").run("domain problem --horizon 2").expect(0, "0 actions");
}

#[test]
fn an_action_needs_what_lies_behind_a_derived_fact() {
    let domain = "(:predicates (up ?o) (alarm) (done ?o))
        (:derived (alarm) (exists (?o) (up ?o)))
        (:action raise :parameters (?o) :precondition (not (alarm)) :effect (and (up ?o) (done ?o)))
        (:action lower :parameters (?o) :effect (not (up ?o)))";
    let folder = Folder::with_sections(domain, "(:objects a b) (:goal (and (done a) (done b)))");
    for semantics in ["forall", "exists", "sequential"] {
        folder.run(&format!("domain problem --horizon 1 --semantics {semantics}")).expect(13, "no plan");
        folder
            .run(&format!("translate domain problem --horizon 3 --semantics {semantics} -o f"))
            .expect(0, "");
        folder.run("solve f -o s").expect(0, "sat");
        folder.run("decode f s").expect(0, "(lower");
    }
}

#[test]
fn rules_that_cannot_be_stratified_name_their_cycle() {
    let domain = "(:predicates (odd) (even)) (:derived (odd) (not (even))) (:derived (even) (odd))";
    Folder::with_sections(domain, "(:goal (odd))").run("domain problem").expect(31, "odd").expect(31, "even");
}

#[test]
fn a_function_may_have_objects_for_values() {
    let domain = "(:types room) (:predicates (door ?a ?b - room)) (:functions (here) - room)
        (:action go :parameters (?to - room) :precondition (door (here) ?to) :effect (assign (here) ?to))";
    let problem = "(:objects a b c - room) (:init (= (here) a) (door a b) (door b c)) (:goal (= (here) c))";
    Folder::with_sections(domain, problem)
        .run("domain problem --shortest -q")
        .expect(0, "(go b)\n; step 2\n(go c)");
}

#[test]
fn powers_and_quotients_are_exact() {
    let domain = "(:functions (x) (y))
        (:action grow :precondition (< (x) 9) :effect (increase (x) 1))
        (:action shrink :precondition (> (y) -9) :effect (decrease (y) 1))";
    let run = |goal| Folder::with_sections(domain, &format!("(:init (= (x) 0) (= (y) 0)) (:goal {goal})"));
    let circle = "(and (= (+ (^ (x) 2) (* (y) (y))) 25) (= (/ (x) (abs (y))) (/ 4 3)))";
    run(circle).run("domain problem").expect(0, "7 actions");
    run("(>= (* (x) (x)) 4)").run("domain problem").expect(0, "2 actions");
    run(circle).run("domain problem --without greedy,width,exhaustive").expect(36, "no search");
    run("(= (* (x) (x)) 2)").run("domain problem").expect(11, "no plan exists");
}

#[test]
fn a_slip_with_a_plain_meaning_is_a_warning_unless_strict() {
    let plain = "(:predicates (seen ?p)) (:action look :parameters (?p) :effect (seen ?p))";
    let slips = [
        (
            "(:predicates (seen ?p - place)) (:action look :parameters (?p - place) :effect (seen ?p))",
            "a b - place",
            "",
        ),
        (plain, "a, b", ""),
        (plain, "a b", "(sunny a)"),
        (&format!("(:functions (x) - numeric) {plain}"), "a b", ""),
    ];
    for (domain, objects, initial) in slips {
        let folder = Folder::with_sections(
            domain,
            &format!("(:objects {objects}) (:init {initial}) (:goal (seen b))"),
        );
        folder.run("domain problem").expect(0, "warning").expect(0, "(look b)");
        folder.run("domain problem --strict").expect(31, "error");
    }
}

#[test]
fn the_plan_is_found_in_the_whole_output_of_a_planner_without_time() {
    let folder = Folder::with_sections(
        "(:predicates (seen ?p)) (:action look :parameters (?p) :effect (seen ?p))",
        "(:objects a b) (:goal (and (seen a) (seen b)))",
    );
    for output in [
        "ff: parsing domain file\n\nff: found legal plan as follows\nstep    0: LOOK A\n        1: LOOK B\n\ntime spent:    0.00 seconds\n",
        "Domain parsed\nh(I):2.0\nFound Plan:\n0.0: (look a)\n1.0: (look b)\n\nPlan-Length:2\n",
    ] {
        folder.write("log", output);
        folder.run("validate domain problem log").expect(0, "2 actions");
    }
}

#[test]
fn a_quantifier_over_many_objects_follows_the_facts_that_never_change() {
    let objects: String = (0..3000).map(|number| format!(" o{number}")).collect();
    let wires = |gap| (1..3000).filter(move |&to| to != gap).map(|to| format!("(wire o{} o{to})", to - 1));
    let domain = "(:predicates (on) (source ?a) (wire ?a ?b) (fed ?a))
        (:derived (fed ?b) (or (and (on) (source ?b)) (exists (?a) (and (wire ?a ?b) (fed ?a)))))
        (:action switch :effect (on))";
    for (gap, code) in [(0, 0), (1500, 1)] {
        let initial: String = wires(gap).collect();
        let problem = format!("(:objects {objects}) (:init (source o0) {initial}) (:goal (fed o2999))");
        let folder = Folder::with_sections(domain, &problem);
        folder.write("plan", "(switch)");
        folder.run("validate domain problem plan").expect(code, "valid");
    }
}
