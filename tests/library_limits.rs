//! A time limit and a token stop the library too, where no watchdog of the command is there to do it.

use std::time::Duration;

use mplan::{CancelToken, Error, Event, Options, Stage, Task};

/// Grounding it would take billions of actions.
fn huge_task() -> Task {
    let domain = "(define (domain party) (:predicates (met ?a ?b ?c ?d ?e ?f))
        (:action meet :parameters (?a ?b ?c ?d ?e ?f) :effect (met ?a ?b ?c ?d ?e ?f)))";
    let guests: String = (0..50).map(|number| format!(" g{number}")).collect();
    let problem =
        format!("(define (problem p) (:domain party) (:objects{guests}) (:goal (met g1 g2 g3 g4 g5 g6)))");
    Task::parse(domain, &problem).unwrap()
}

#[test]
fn the_time_limit_holds_during_grounding() {
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_millis(20));
    assert!(matches!(huge_task().solve(&options), Err(Error::OutOfTime)));
}

#[test]
fn an_observer_can_cancel_the_grounding() {
    let (mut options, token) = (Options::default(), CancelToken::new());
    options.cancel = Some(token.clone());
    let observer = |event: &Event| {
        assert!(matches!(event, Event::Stage(Stage::Grounding)), "{event:?}");
        token.cancel();
    };
    assert!(matches!(huge_task().solve_observed(&options, &observer), Err(Error::Cancelled)));
}
