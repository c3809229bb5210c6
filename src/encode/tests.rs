//! The analyses behind the step encoding, and its size.

use itertools::Itertools;

use super::cardinality::{at_most_one, chain};
use super::{Analysis, translate, translate_patterns};
use crate::ground::ground;
use crate::lcnf::{Formula, Lit};
use crate::lpsat::{Answer, Options, Solver, Statistics};
use crate::pddl::parse_text;
use crate::semantics::Semantics;
use crate::task::{ActionId, Analyses, FluentId, GroundPlan, Occurrence, RelaxedGraph, Side, Task, regroup};

fn task(declarations: &str, problem: &str) -> Task {
    let domain = format!("(define (domain d) (:requirements :adl :fluents) {declarations})");
    let model = parse_text(&domain, &format!("(define (problem p) (:domain d) {problem})"));
    ground(&model, false).unwrap().task
}

/// A porter who can go from any room to any other, and must light them all.
fn rooms(count: usize) -> Task {
    task(
        "(:predicates (at ?room) (lit ?room))
         (:action go :parameters (?from ?to) :precondition (at ?from) :effect (and (not (at ?from)) (at ?to)))
         (:action light :parameters (?room) :precondition (at ?room) :effect (lit ?room))",
        &format!(
            "(:objects {}) (:init (at r0)) (:goal (forall (?room) (lit ?room)))",
            (0..count).map(|room| format!("r{room}")).join(" ")
        ),
    )
}

fn is_satisfiable(formula: &Formula, assumptions: &[Lit]) -> bool {
    let mut solver = Solver::new(&Options::default());
    solver.load(formula);
    solver.solve(assumptions, u64::MAX) == Answer::Sat
}

#[test]
fn at_most_one_and_chains_forbid_exactly_their_pairs() {
    let (mut exclusive, mut chained) = (Formula::default(), Formula::default());
    let literals = (0..23).map(|_| exclusive.new_boolean(String::new)).collect_vec();
    let links = (0..23).map(|at| (chained.new_boolean(String::new), at % 7 < 3 || at == 12)).collect_vec();
    at_most_one(&mut exclusive, &literals);
    chain(&mut chained, &links);
    assert!(literals.iter().all(|&literal| is_satisfiable(&exclusive, &[literal])));
    for [first, second] in links.into_iter().array_combinations() {
        assert!(!is_satisfiable(&exclusive, &[first.0, second.0]));
        assert_eq!(is_satisfiable(&chained, &[first.0, second.0]), !first.1 || second.1);
    }
}

#[test]
fn the_places_of_one_thing_form_one_mutex_group() {
    let task = rooms(12);
    let analysis = Analysis::of(&task, Semantics::Exists);
    let groups = analysis.invariants.groups().collect_vec();
    assert_eq!(groups.iter().map(|group| group.len()).collect_vec(), [12]);
    assert!(groups[0].iter().all(|literal| task.facts[literal.fact().index()].starts_with("(at ")));
    assert!(analysis.exclusion.chains.is_empty(), "lighting before going needs no exclusion");
}

#[test]
fn exists_steps_hold_an_action_together_with_one_that_disables_it() {
    let task = rooms(3);
    let fewest = |semantics| {
        (0..).find(|&horizon| {
            let mut formula = Formula::default();
            translate(&task, semantics, horizon, false, &mut formula);
            is_satisfiable(&formula, &[])
        })
    };
    assert_eq!([Semantics::Exists, Semantics::Forall].map(fewest), [Some(3), Some(5)]);
}

#[test]
fn a_step_is_linear_in_the_size_of_the_task() {
    for semantics in [Semantics::Forall, Semantics::Exists, Semantics::Sequential] {
        let task = rooms(40);
        let mut formula = Formula::default();
        translate(&task, semantics, 3, false, &mut formula);
        assert!((formula.clause_count() as u64) < 3 * 2 * task.size(), "{semantics:?}");
    }
}

#[test]
fn the_facts_of_an_action_with_very_many_effects_are_not_paired_up() {
    let [small, large] = [1200, 4800].map(|count| {
        let objects = (0..count).map(|object| format!("o{object}")).join(" ");
        let task = task(
            "(:predicates (lit ?x)) (:action dawn :effect (forall (?x) (lit ?x)))",
            &format!("(:objects {objects}) (:init) (:goal (forall (?x) (lit ?x)))"),
        );
        let (invariants, ticks) = Analyses::new(&task).pay_for_invariants(u64::MAX);
        assert!(invariants.unwrap().may_apply(ActionId(0)));
        ticks
    });
    assert!(large < 8 * small, "{small} ticks, then {large}");
}

#[test]
fn guards_bound_a_fluent_unless_steps_are_simultaneous() {
    let task = task(
        "(:functions (level))
         (:action fill :precondition (< (level) 100) :effect (increase (level) 4))
         (:action drain :precondition (>= (level) 5) :effect (decrease (level) 6))",
        "(:init (= (level) 2)) (:goal (= (level) 51))",
    );
    let bounds =
        |graph: &RelaxedGraph| Side::BOTH.map(|side| graph.interval(FluentId(0)).bound(side)?.to_i64());
    let analyses = Analyses::new(&task);
    let graph = analyses.reachable(Semantics::Forall);
    assert_eq!(bounds(graph), [Some(0), Some(102)]);
    assert!(!graph.admits(&task.goal), "the level is always even");
    assert_eq!(bounds(analyses.reachable(Semantics::Simultaneous)), [None, None]);
}

#[test]
fn regrouping_keeps_only_the_orders_that_matter() {
    let task = task(
        "(:predicates (warm) (fed) (baked)) (:functions (coins))
         (:action heat :effect (warm))
         (:action earn :effect (increase (coins) 1))
         (:action bake :precondition (warm) :effect (and (baked) (increase (coins) 1)))
         (:action eat :precondition (>= (coins) 3) :effect (fed))",
        "(:init (= (coins) 0)) (:goal (and (fed) (baked)))",
    );
    let named = |name: &str| {
        let action = task.action_ids().find(|&action| task.action_name(action) == name).unwrap();
        vec![Occurrence { action, arguments: Vec::new() }]
    };
    let steps = ["(earn)", "(earn)", "(heat)", "(bake)", "(eat)"].map(named).into();
    let plan = regroup(&task, GroundPlan { steps, ..GroundPlan::default() });
    let names = plan.steps.iter().map(|step| step.iter().map(|used| task.action_name(used.action)).join(""));
    assert_eq!(names.collect_vec(), ["(earn)(heat)", "(earn)(bake)", "(eat)"]);
}

/// The answer within a million ticks, and the work that it took.
fn solved_briefly(formula: &Formula) -> (Answer, Statistics) {
    let mut solver = Solver::new(&Options::default());
    solver.load(formula);
    (solver.solve(&[], 1_000_000), solver.statistics())
}

#[test]
fn a_sum_of_changing_amounts_is_refuted_without_trying_each_choice() {
    let task = task(
        "(:functions (x) (speed))
         (:action faster :precondition (< (speed) 3) :effect (increase (speed) 1))
         (:action slower :precondition (> (speed) 1) :effect (decrease (speed) 1))
         (:action go :effect (increase (x) (speed)))",
        "(:init (= (x) 0) (= (speed) 1)) (:goal (> (x) 756))",
    );
    // Each step goes at most 63 times, at a speed of at most 3.
    let answers = [4, 5].map(|steps| {
        let mut formula = Formula::default();
        translate_patterns(&task, steps, &mut formula);
        solved_briefly(&formula).0
    });
    assert_eq!(answers, [Answer::Unsat, Answer::Sat]);
}

#[test]
fn a_flow_through_many_steps_takes_few_pivots() {
    let each = |text: &dyn Fn(usize, usize) -> String| (0..8).map(|at| text(at, (at + 1) % 8)).join(" ");
    let task = task(
        "(:predicates (pipe ?from ?to)) (:functions (level ?tank))
         (:action pour :parameters (?from ?to) :precondition (and (pipe ?from ?to) (>= (level ?from) 4))
           :effect (and (decrease (level ?from) 4) (increase (level ?to) 2)))
         (:action drip :parameters (?from ?to) :precondition (and (pipe ?from ?to) (>= (level ?from) 1))
           :effect (and (decrease (level ?from) 1) (increase (level ?to) 1)))",
        &format!(
            "(:objects {}) (:init {} {}) (:goal (and {}))",
            each(&|at, _| format!("t{at}")),
            each(&|at, next| format!("(pipe t{at} t{next}) (pipe t{next} t{at})")),
            each(&|at, _| format!("(= (level t{at}) {})", if at == 0 { 900 } else { 0 })),
            each(&|at, _| format!("(>= (level t{at}) {})", 90 + at)),
        ),
    );
    let mut formula = Formula::default();
    translate_patterns(&task, 8, &mut formula);
    let (answer, work) = solved_briefly(&formula);
    assert!(answer == Answer::Sat && work.pivots < 150, "{answer:?} after {} pivots", work.pivots);
}

#[test]
fn an_action_that_only_needs_a_fact_holds_it_instead_of_joining_a_chain() {
    let task = rooms(5);
    let Analysis { exclusion, .. } = Analysis::of(&task, Semantics::Forall);
    let holders = exclusion.held.iter().map(|held| task.action_name(ActionId(held.0.0)));
    assert_eq!(holders.filter(|name| name.starts_with("(light ")).count(), 5);
    let mut linked = exclusion.chains.iter().flatten().map(|link| task.action_name(ActionId(link.switch.0)));
    assert!(linked.all(|name| name.starts_with("(go ")));
}

#[test]
fn analyses_cost_the_same_whoever_worked_them_out() {
    let task = rooms(12);
    let charges = |mut invariants: Analyses| {
        let mut charges = Vec::new();
        loop {
            let (result, ticks) = invariants.pay_for_invariants(70);
            charges.push(ticks);
            if result.is_some() {
                return charges;
            }
        }
    };
    let alone = charges(Analyses::new(&task));
    assert!(alone.len() > 5);
    for head_start in [1, 100, 333, u64::MAX] {
        let shared = Analyses::new(&task);
        shared.clone().pay_for_invariants(head_start);
        assert_eq!(charges(shared), alone);
    }
}
