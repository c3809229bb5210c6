use itertools::Itertools;

use super::ground;
use crate::input::Severity;
use crate::pddl::{Model, parse_text};
use crate::task::{Access, StateVariable, Task, Touch};

fn model(declarations: &str, problem: &str) -> Model {
    let domain = format!("(define (domain d) (:requirements :adl :fluents) {declarations})");
    parse_text(&domain, &format!("(define (problem p) (:domain d) {problem})"))
}

fn task(declarations: &str, problem: &str) -> Task {
    ground(&model(declarations, problem), false).unwrap().task
}

fn action_names(task: &Task) -> Vec<String> {
    task.action_ids().map(|action| task.action_name(action)).sorted().collect()
}

#[test]
fn joins_never_enumerate_parameter_tuples() {
    let objects = (0..200).map(|number| format!("o{number}")).join(" ");
    let links = (0..199).map(|number| format!("(next o{number} o{})", number + 1)).join(" ");
    let task = task(
        "(:predicates (next ?a ?b) (at ?a))
         (:action leap :parameters (?a ?b ?c ?d ?e ?f)
           :precondition (and (next ?e ?f) (next ?a ?b) (next ?c ?d) (at ?a) (next ?b ?c) (next ?d ?e))
           :effect (and (not (at ?a)) (at ?f)))",
        &format!("(:objects {objects}) (:init (at o0) {links}) (:goal (at o195))"),
    );
    assert_eq!((task.actions.len(), task.facts.len()), (39, 40));
}

#[test]
fn a_fact_that_matches_two_atoms_gives_each_binding_once() {
    let task = task(
        "(:predicates (ready ?a) (met ?a ?b))
         (:action wake :parameters (?a) :effect (ready ?a))
         (:action meet :parameters (?a ?b) :precondition (and (ready ?a) (ready ?b)) :effect (met ?a ?b))",
        "(:objects x y) (:init) (:goal (forall (?a ?b) (met ?a ?b)))",
    );
    assert_eq!(
        action_names(&task),
        ["(meet x x)", "(meet x y)", "(meet y x)", "(meet y y)", "(wake x)", "(wake y)"]
    );
}

const FIELDS: &str = "(:predicates (open ?f)) (:functions (width ?f) (depth ?f) (total-cost))
    (:action widen :parameters (?f) :precondition (open ?f) :effect (increase (width ?f) 1))
    (:action deepen :parameters (?f)
      :effect (and (increase (depth ?f) 1) (increase (total-cost) (* (width ?f) (depth ?f)))))";
const FIELD_VALUES: &str = "(:objects shut wide) (:init (open wide)
    (= (width shut) 2) (= (width wide) 2) (= (depth shut) 1) (= (depth wide) 1))";

#[test]
fn a_product_is_linear_if_no_reachable_action_changes_a_factor() {
    let task = task(FIELDS, &format!("{FIELD_VALUES} (:goal (>= (* (width shut) (depth shut)) 6))"));
    assert_eq!(action_names(&task), ["(deepen shut)"]);
    assert_eq!(task.fluents.iter().map(|fluent| &fluent.name).collect_vec(), ["(depth shut)"]);
}

#[test]
fn a_product_is_refused_at_its_place_only_if_something_depends_on_it() {
    let model =
        model(FIELDS, &format!("{FIELD_VALUES} (:goal (>= (depth wide) 3)) (:metric minimize (total-cost))"));
    assert!(ground(&model, false).is_ok());
    let refusal = ground(&model, true).err().unwrap();
    let location = refusal.location.unwrap();
    assert_eq!(refusal.severity, Severity::Unsupported);
    assert!(location.source_line[location.column - 1..].starts_with("(* (width ?f) (depth ?f))"));
}

#[test]
fn actions_still_clash_on_what_is_dropped() {
    let task = task(
        "(:predicates (washed) (dried) (wet)) (:functions (noise))
         (:action wash :effect (and (washed) (wet) (increase (noise) 1)))
         (:action dry :effect (and (dried) (not (wet)) (increase (noise) 1)))",
        "(:init (= (noise) 0)) (:goal (and (washed) (dried)))",
    );
    assert_eq!((task.facts.len(), task.fluents.len(), task.dropped_variables), (2, 0, 1));
    let touch = |access| vec![Touch { variable: StateVariable::Dropped(0), access }];
    let dropped = task.actions.iter().map(|action| action.effects[0].dropped.clone()).collect_vec();
    assert_eq!(dropped, [touch(Access::Adds), touch(Access::Deletes)]);
}

#[test]
fn a_metric_that_may_be_undefined_is_not_optimized() {
    let model = model(
        "(:predicates (done)) (:functions (score))
         (:action finish :effect (done)) (:action mark :effect (assign (score) 1))",
        "(:init) (:goal (done)) (:metric minimize (score))",
    );
    assert_eq!(ground(&model, true).err().map(|refusal| refusal.severity), Some(Severity::Unsupported));
}

#[test]
fn too_many_actions_are_refused_before_they_are_built() {
    let objects = (0..200).map(|number| format!("o{number}")).join(" ");
    let model = model(
        "(:predicates (done)) (:action any :parameters (?a ?b ?c ?d ?e) :effect (done))",
        &format!("(:objects {objects}) (:init) (:goal (done))"),
    );
    assert!(ground(&model, false).err().unwrap().message.contains("more than 5000000 actions"));
}
