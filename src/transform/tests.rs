//! Each transformation against what it says that it keeps.

use super::*;
use crate::heuristic::Relaxation;
use crate::num::Rational;
use crate::task::{Analyses, GroundPlan, Occurrence, Run};
use crate::testing::{RING, action, applicable, grounding, model, runs, task, transitions};

#[test]
fn inlining_keeps_which_actions_apply_and_leaves_only_recursive_rules() {
    let task = task(RING);
    let inlined = inline_rules(&task).unwrap();
    assert!(
        inlined.derivation.rules().iter().all(|rule| task.facts[rule.head.index()].starts_with("(linked"))
    );
    for (before, action, after) in transitions(&task) {
        assert_eq!(applicable(&inlined, &before), applicable(&task, &before));
        let mut own = before;
        own.apply(&inlined, &Occurrence::of(action));
        task.derivation.update(&mut own);
        assert_eq!(own, after);
    }
}

#[test]
fn the_linear_part_keeps_every_step_and_lifts_only_valid_plans() {
    let sections = |limit: &str| {
        task([
            &format!(
                "(:functions (x)) (:action up :precondition (and (< (x) 9) {limit}) :effect (increase (x) 1))"
            ),
            "(:init (= (x) 0)) (:goal (>= (x) 5))",
        ])
    };
    for harmless in ["(>= (* (x) (x)) 0)", "(<= (* (x) (x)) 81)"] {
        assert!(simplified(&sections(harmless)).derivation.is_empty());
    }
    let task = sections("(<= (* (x) (x)) 9)");
    assert!(!simplified(&task).derivation.is_empty());
    let (linear, plan) = (LinearPart::of(&task).unwrap(), runs(&task, &["up"; 5]));
    assert!(task.initial.after(linear.task(), &plan).unwrap().satisfies(&linear.task().goal));
    assert!(linear.lift(GroundPlan::sequence(&plan, Vec::new())).is_none());
}

#[test]
fn the_cost_of_a_sequence_is_its_metric() {
    let task = task(RING);
    let costs = Costs::of(&task);
    let mut own = costs.task().initial.clone();
    for (before, action, after) in transitions(&task) {
        if before == task.initial {
            own = costs.task().initial.clone();
        }
        assert!(own.apply(costs.task(), &Occurrence::of(action)));
        assert_eq!(costs.task().cost(&own), task.metric.as_ref().unwrap().cost(&after, 0));
    }
}

#[test]
fn a_plan_for_a_part_completes_the_whole_at_the_cost_that_the_part_says() {
    let costs = Costs::of(&task([
        "(:predicates (g)) (:functions (x) (total-cost))
         (:action small :effect (and (increase (x) 1) (increase (total-cost) 2)))
         (:action large :effect (and (increase (x) 3) (increase (total-cost) 4)))
         (:action use :precondition (>= (x) 4) :effect (and (g) (increase (total-cost) (x))))",
        "(:init (= (x) 0)) (:goal (g)) (:metric minimize (total-cost))",
    ]));
    let whole = costs.task();
    let pieces = [runs(whole, &["small"]), runs(whole, &["small"; 3]), runs(whole, &["use"])];
    let freedom = Freedom { actions: Vec::new(), of_all_fluents: false };
    let part =
        PlanPart::new(&Relaxation::new(&Analyses::new(whole)), &whole.initial, pieces, &freedom).unwrap();
    for middle in [&["large"][..], &["small"], &["large", "small"]] {
        let own = part.lower(&runs(whole, middle));
        let end = part.task().initial.after(part.task(), &own).unwrap();
        let promised = end.satisfies(&part.task().goal).then(|| part.task().cost(&end));
        assert_eq!(whole.initial.after(whole, &part.splice(&own)).map(|end| whole.cost(&end)), promised);
        assert_eq!(promised.is_some(), middle != ["small"]);
    }
}

#[test]
fn a_timetable_overlaps_what_is_independent_and_refuses_a_missed_deadline() {
    let model = model([
        "(:constants a b c) (:predicates (free) (open) (done ?x) (dry))
         (:durative-action work :parameters (?x) :duration (= ?duration 2) :condition (and (at start (free)) (over all (open)))
           :effect (and (at start (not (free))) (at end (free)) (at end (done ?x))))
         (:durative-action wait :parameters () :duration (= ?duration 3) :condition (and) :effect (at end (dry)))",
        "(:init (free) (open) (at 6 (not (open)))) (:goal (and (dry) (done a) (done b) (done c)))",
    ]);
    let grounding = grounding(&model);
    let timed = grounding.with_time(&grounding.task, Rational::ONE);
    let compilations = Compilations::new(&timed);
    let units = compilations.get(Granularity::Units);
    let mut table = Timetable::new(units, units.task.initial.clone());
    let mut push = |name| table.push(&Occurrence::of(action(&units.task, name)));
    assert_eq!(["work a", "wait", "work b", "work c"].map(&mut push), [true, true, true, false]);
    assert_eq!(table.ends().map(|end| end.to_i64().unwrap()).collect::<Vec<_>>(), [2, 3, 5]);

    let moves = runs(&units.task, &["work a", "wait", "work b"]);
    let Some(FoundPlan::Timed(plan)) = units.lift(GroundPlan::sequence(&moves, Vec::new())) else {
        panic!("no time")
    };
    assert_eq!(units.lower(&plan), Run::expand(&moves).collect::<Vec<_>>());
    assert_eq!(compilations.get(Granularity::Happenings).lower(&plan).len(), 6);
    assert!(units.guarantees().is_empty());
}
