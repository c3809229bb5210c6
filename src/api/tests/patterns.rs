//! Pattern formulas, goals in stages and the portfolio.

use std::num::NonZeroUsize;

use super::random_task::seeded_task;
use crate::api::{Event, Options, Outcome, finish, run};
use crate::encode::translate_patterns;
use crate::ground::ground;
use crate::lcnf::Formula;
use crate::lpsat::{self, Answer, Solver};
use crate::pddl::{Model, parse_text};
use crate::validate::brute_force::Layers;
use crate::{Plan, Semantics};

/// The validated plan of the pattern formula with this many steps, if it has a model.
fn pattern_plan(model: &Model, steps: usize) -> Option<Plan> {
    let grounding = ground(model, false).unwrap();
    let mut formula = Formula::default();
    let symbols = translate_patterns(&grounding.task, steps, &mut formula);
    let mut solver = Solver::new(&lpsat::Options::default());
    solver.load(&formula);
    (solver.solve(&[], u64::MAX) == Answer::Sat).then(|| {
        let mut plan = symbols.decode(&solver.model());
        plan.steps = plan.steps.into_iter().flatten().map(|action| vec![action]).collect();
        finish(model, &grounding, &plan, Semantics::Sequential).unwrap()
    })
}

#[test]
fn patterns_find_what_search_finds_and_only_valid_plans() {
    let (mut found, mut rolled) = (0, 0);
    for seed in 1000..1300 {
        let task = seeded_task(seed);
        let model = parse_text(&task.domain, &task.problem());
        if !ground(&model, false).is_ok_and(|grounding| grounding.task.derivation.is_empty()) {
            continue;
        }
        let fewest = Layers::new(&model, Semantics::Sequential, 3, usize::MAX).fewest_steps(&model);
        let plan = pattern_plan(&model, fewest.unwrap_or(2));
        assert!(plan.is_some() || fewest.is_none(), "{task:?}");
        found += usize::from(fewest > Some(0));
        rolled += usize::from(plan.is_some_and(|plan| plan.steps.len() > fewest.unwrap_or(2)));
    }
    assert!(found > 50 && rolled > 10, "{found} found, {rolled} with more actions than steps");
}

/// One action `go` over `x`, `y` and `(open)`, which start at 0, 1 and true.
fn one_action(precondition: &str, effect: &str, goal: &str) -> Model {
    parse_text(
        &format!(
            "(define (domain d) (:requirements :adl :fluents) (:predicates (open)) (:functions (x) (y))
               (:action go :precondition {precondition} :effect (and {effect})))"
        ),
        &format!("(define (problem p) (:domain d) (:init (open) (= (x) 0) (= (y) 1)) (:goal {goal}))"),
    )
}

#[test]
fn an_action_rolls_up_to_its_last_applicable_repetition() {
    let length = |goal| {
        let model = one_action("(< (+ (x) (y)) 1000)", "(increase (x) 2) (increase (y) 1)", goal);
        pattern_plan(&model, 1).map(|plan| plan.steps.len())
    };
    assert_eq!(length("(>= (x) 666)"), Some(333));
    assert_eq!(length("(>= (x) 667)"), None);
    assert_eq!(length("(= (x) 333)"), None);
}

#[test]
fn rolling_never_jumps_over_a_state_where_the_action_fails() {
    let step = "(increase (x) 1)";
    for (precondition, effect, goal) in [
        ("(or (< (x) 3) (> (x) 5))", step, "(= (x) 9)"),
        ("(not (= (x) 4))", step, "(= (x) 9)"),
        ("(= (x) 0)", step, "(= (x) 2)"),
        ("(> (x) 3)", step, "(= (x) 9)"),
        ("(open)", "(increase (x) 1) (not (open))", "(= (x) 2)"),
        ("(open)", "(increase (x) 1) (when (= (x) 4) (not (open)))", "(= (x) 9)"),
        ("(open)", "(when (< (x) 4) (increase (x) 1))", "(= (x) 9)"),
        ("(> (y) 0)", "(increase (x) 1) (assign (y) 0)", "(= (x) 2)"),
        ("(open)", "(increase (x) (y)) (assign (y) 5)", "(= (x) 3)"),
        ("(open)", "(increase (x) (y)) (increase (y) 1)", "(= (x) 2)"),
        ("(open)", "(increase (y) (y))", "(= (y) 3)"),
    ] {
        let model = one_action(precondition, effect, goal);
        assert!(pattern_plan(&model, 3).is_none(), "{precondition} {effect}");
    }
}

#[test]
fn a_changing_increment_rolls_by_bits() {
    let model = parse_text(
        "(define (domain d) (:requirements :fluents) (:functions (x) (speed))
           (:action faster :precondition (and (< (speed) 7) (<= (x) 0)) :effect (increase (speed) 1))
           (:action go :precondition (> (speed) 1) :effect (increase (x) (speed))))",
        "(define (problem p) (:domain d) (:init (= (x) 0) (= (speed) 0)) (:goal (= (x) 259)))",
    );
    // 259 is 7 times 37.
    assert_eq!(pattern_plan(&model, 1).map(|plan| plan.steps.len()), Some(44));
}

fn default_plan(model: &Model, threads: usize) -> Vec<String> {
    let options = Options { threads: NonZeroUsize::new(threads), ..Options::default() };
    let Ok(Outcome::Solved(plan)) = run(model, &options, &|_: &Event| {}) else { panic!("no plan") };
    plan.actions().map(ToString::to_string).collect()
}

/// A robot on a line must inspect each post and end at its dock, where it can charge.
fn patrol(posts: usize) -> Model {
    let each = |text: &dyn Fn(usize) -> String| (1..=posts).map(text).collect::<String>();
    parse_text(
        "(define (domain patrol) (:requirements :typing :fluents) (:types post)
           (:predicates (inspected ?p - post)) (:functions (at) (charge) (place ?p - post))
           (:action east :precondition (>= (charge) 1) :effect (and (increase (at) 1) (decrease (charge) 1)))
           (:action west :precondition (>= (charge) 1) :effect (and (decrease (at) 1) (decrease (charge) 1)))
           (:action dock :precondition (= (at) 0) :effect (assign (charge) 70))
           (:action inspect :parameters (?p - post) :precondition (and (= (at) (place ?p)) (>= (charge) 9))
             :effect (and (inspected ?p) (decrease (charge) 9))))",
        &format!(
            "(define (problem p) (:domain patrol) (:objects {} - post)
               (:init (= (at) 0) (= (charge) 0) {}) (:goal (and (= (at) 0) {})))",
            each(&|post| format!("p{post} ")),
            each(&|post| format!("(= (place p{post}) {post})")),
            each(&|post| format!("(inspected p{post})")),
        ),
    )
}

#[test]
fn stages_leave_the_way_home_for_later() {
    // A round trip for each post would take 440 actions.
    let length = default_plan(&patrol(20), 1).len();
    assert!(length < 300, "{length} actions");
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    let model = patrol(25);
    let alone = default_plan(&model, 1);
    for threads in [2, 3, 8] {
        assert_eq!(default_plan(&model, threads), alone, "{threads} threads");
    }
}

#[test]
fn an_action_that_cannot_roll_does_not_flood_the_pattern() {
    let model = one_action("(open)", "(increase (y) 1) (assign (x) (y))", "(= (x) 3)");
    assert_eq!(default_plan(&model, 1).len(), 3);
}

#[test]
fn a_short_plan_beats_sheer_repetition() {
    for goal in [">= (x) 900", ">= (x) 30000", ">= (x) 500000", "= (x) 77777"] {
        let model = parse_text(
            "(define (domain d) (:requirements :fluents) (:functions (x))
               (:action add :effect (increase (x) 1)) (:action double :effect (scale-up (x) 2)))",
            &format!("(define (problem p) (:domain d) (:init (= (x) 0)) (:goal ({goal})))"),
        );
        let length = default_plan(&model, 1).len();
        assert!(length < 100, "{length} actions for {goal}");
    }
}
