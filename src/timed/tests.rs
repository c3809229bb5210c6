//! The temporal network, and the earliest times.

use super::*;
use crate::num::Rational;
use crate::testing::{grounding, model};

#[test]
fn a_network_keeps_each_point_earliest_and_undoes_a_contradiction() {
    let mut network = TemporalNetwork::default();
    let [a, b, c] = [(); 3].map(|()| network.add_point(Rational::ZERO, None));
    let times = |network: &TemporalNetwork| [a, b, c].map(|point| network.time(point).to_i64().unwrap());
    assert!(network.order(b, c, &3.into()) && network.order(a, b, &2.into()));
    assert_eq!(times(&network), [0, 2, 5]);
    let mark = network.mark();
    assert!(!network.order(c, a, &(-4).into()));
    network.undo_to(mark);
    assert!(!network.limit(c, 4.into()));
    network.undo_to(mark);
    assert!(network.order(c, a, &(-5).into()) && network.limit(c, 5.into()));
    assert_eq!(times(&network), [0, 2, 5]);
}

fn least_makespan(actions: &str, init: &str) -> Option<String> {
    let model = model([
        &format!("(:predicates (p) (q) (open) (g)) {actions}"),
        &format!("(:init {init}) (:goal (g))"),
    ]);
    let grounding = grounding(&model);
    let timed = grounding.with_time(&grounding.task, Rational::fraction(1, 10));
    EarliestTimes::new(&timed).least_makespan(&timed.task.goal).map(|time| time.to_string())
}

fn action(name: &str, length: u32, condition: &str, effect: &str) -> String {
    format!(
        "(:durative-action {name} :parameters () :duration (= ?duration {length}) :condition (and {condition}) :effect (and {effect}))"
    )
}

#[test]
fn a_reader_waits_for_an_epsilon_unless_it_reads_over_all() {
    let first = action("a", 2, "", "(at end (p))");
    assert_eq!(
        least_makespan(&(first.clone() + &action("b", 3, "(at start (p))", "(at end (g))")), "").unwrap(),
        "5.1"
    );
    assert_eq!(
        least_makespan(&(first + &action("b", 3, "(over all (p))", "(at end (g))")), "").unwrap(),
        "5"
    );
}

#[test]
fn two_starts_may_give_each_other_their_over_all_conditions() {
    let both = action("a", 2, "(over all (q))", "(at start (p)) (at end (g))")
        + &action("b", 1, "(over all (p))", "(at start (q))");
    assert_eq!(least_makespan(&both, "").unwrap(), "2");
}

#[test]
fn an_action_waits_for_a_window_that_is_long_enough() {
    let work = action("a", 3, "(over all (open))", "(at end (g))");
    assert_eq!(
        least_makespan(&work, "(open) (at 2 (not (open))) (at 7 (open)) (at 10 (not (open)))").unwrap(),
        "10"
    );
    assert_eq!(least_makespan(&work, "(open) (at 2 (not (open))) (at 7 (open)) (at 9 (not (open)))"), None);
}
