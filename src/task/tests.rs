//! The stated invariants of the ground task and its analyses, along random walks.

use super::*;
use crate::semantics::Semantics;
use crate::testing::{RING, task, transitions};

/// Conditional effects, sets and influences, and nothing derived.
const TANKS: [&str; 2] = [
    "(:predicates (p) (q)) (:functions (x) (y))
     (:action pour :precondition (>= (x) 1) :effect (and (decrease (x) 1) (increase (y) 2) (when (p) (not (q)))))
     (:action fill :precondition (or (p) (< (y) 5)) :effect (and (assign (x) (+ (y) 1)) (q)))
     (:action flip :effect (and (when (q) (p)) (when (and (not (q)) (> (y) 3)) (not (p)))))",
    "(:init (= (x) 1) (= (y) 0)) (:goal (and (p) (not (q)) (= (+ (x) (y)) 7)))",
];

#[test]
fn catching_up_gives_what_working_everything_out_does() {
    let task = task(RING);
    let mut changes = 0;
    for (before, _, after) in transitions(&task) {
        let mut anew = after.clone();
        assert!(task.derivation.update(&mut anew));
        assert_eq!(anew, after);
        changes += task
            .derivation
            .rules()
            .iter()
            .filter(|rule| before.facts[rule.head.index()] != after.facts[rule.head.index()])
            .count();
    }
    assert!(changes > 100);
}

#[test]
fn a_regressed_condition_holds_exactly_if_the_condition_does_afterwards() {
    let task = task(TANKS);
    for (before, action, after) in transitions(&task) {
        for condition in
            task.actions.iter().flat_map(Action::conditions).cloned().chain(task.goal.conjuncts())
        {
            let mut regressed = Condition::default();
            let can_hold = Regression::through(task.action(action)).require(&condition, &mut regressed);
            assert_eq!(
                can_hold && before.satisfies(&regressed),
                after.satisfies(&condition),
                "{condition:?}"
            );
        }
    }
}

#[test]
fn two_actions_as_one_do_what_both_do() {
    let task = task(TANKS);
    for (before, first, middle) in transitions(&task) {
        for second in &task.actions {
            let (mut apart, mut together) = (middle.clone(), before.clone());
            let both = task.action(first).clone().then(second);
            let applies = both.is_some_and(|both| together.perform(&task, &both));
            assert_eq!(applies, apart.perform(&task, second));
            assert!(!applies || together == apart);
        }
    }
}

#[test]
fn no_reachable_state_breaks_an_invariant_or_leaves_its_intervals() {
    let task = task(RING);
    let mut analyses = Analyses::new(&task);
    let variables = analyses.pay_for_variables(u64::MAX).0.unwrap().clone();
    assert_eq!(variables.iter().map(<[_]>::len).collect::<Vec<_>>(), [4]);
    for (_, _, state) in transitions(&task) {
        assert!(
            analyses.invariants().groups().all(|group| group
                .iter()
                .filter(|&&literal| state.has(literal))
                .count()
                <= 1)
        );
        for (fluent, value) in FluentId::below(task.fluents.len()).zip(&state.values) {
            let range = analyses.reachable(Semantics::Sequential).interval(fluent);
            assert!(Side::BOTH.iter().all(|side| !side.exceeds(Some(value), range.bound(*side))));
        }
    }
}

#[test]
fn a_rolled_action_ends_where_its_single_uses_do() {
    let task = task([
        "(:functions (x) (y)) (:action a :precondition (< (x) 9) :effect (and (increase (x) 2) (decrease (y) 1)))",
        "(:init (= (x) 0) (= (y) 0)) (:goal (< (y) 0))",
    ]);
    let occurrence = Occurrence::of(ActionId(0));
    assert!(task.actions[0].can_roll());
    for count in 0..9 {
        let (mut rolled, mut single) = (task.initial.clone(), task.initial.clone());
        let uses = (0..count).filter(|_| single.apply(&task, &occurrence)).count() as u64;
        assert_eq!((rolled.repeat(&task, &occurrence, count), uses), (count.min(5), count.min(5)));
        assert_eq!(rolled, single);
    }
}
