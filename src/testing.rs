//! Small ground tasks, and walks through them, for the tests of the modules that work on those.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::ground::{Doubt, Grounding, MetricUse, Request, ground_for};
use crate::interrupt::Interrupt;
use crate::pddl::{Model, parse_text};
use crate::task::{ActionId, Occurrence, Run, State, Task};

/// A robot on a ring of rooms, with conditional effects, a recursive rule, one that is not, and a product.
pub const RING: [&str; 2] = [
    "(:constants a b c d) (:predicates (at ?r) (next ?r ?s) (open ?r) (linked ?r) (safe) (lit))
     (:functions (fuel) (load) (total-cost))
     (:derived (linked ?r) (or (at ?r) (exists (?s) (and (linked ?s) (next ?s ?r) (open ?r)))))
     (:derived (safe) (or (lit) (and (open a) (< (load) 2))))
     (:action go :parameters (?r ?s) :precondition (and (at ?r) (next ?r ?s) (>= (fuel) 1) (<= (* (fuel) (load)) 9))
       :effect (and (not (at ?r)) (at ?s) (decrease (fuel) 1) (increase (total-cost) 2)
                    (when (not (safe)) (increase (total-cost) 3))))
     (:action unlock :parameters (?r) :precondition (at ?r) :effect (and (open ?r) (increase (total-cost) 1)))
     (:action lock :parameters (?r) :precondition (linked ?r) :effect (and (not (open ?r)) (increase (load) 1)))
     (:action switch :effect (and (when (lit) (not (lit))) (when (not (lit)) (lit))))
     (:action refuel :precondition (safe) :effect (and (assign (fuel) 4) (increase (total-cost) 1)))",
    "(:init (at a) (next a b) (next b c) (next c d) (next d a) (= (fuel) 2) (= (load) 0))
     (:goal (and (at d) (linked b) (>= (load) 1))) (:metric minimize (total-cost))",
];

/// From the sections of a domain and of a problem.
pub fn model([domain, problem]: [&str; 2]) -> Model {
    parse_text(
        &format!("(define (domain d) {domain})"),
        &format!("(define (problem p) (:domain d) {problem})"),
    )
}

pub fn grounding(model: &Model) -> Grounding<'_> {
    let request =
        Request { metric: MetricUse::AlwaysDefined, doubt: Doubt::Fires, interrupt: &Interrupt::default() };
    ground_for(model, &request).unwrap()
}

pub fn task(sections: [&str; 2]) -> Task {
    grounding(&model(sections)).task
}

pub fn action(task: &Task, name: &str) -> ActionId {
    task.action_ids().find(|&action| task.action_name(action) == format!("({name})")).expect(name)
}

pub fn runs(task: &Task, names: &[&str]) -> Vec<Run> {
    names.iter().map(|name| Run { occurrence: Occurrence::of(action(task, name)), count: 1 }).collect()
}

pub fn applicable(task: &Task, state: &State) -> Vec<ActionId> {
    task.action_ids().filter(|&action| state.satisfies(&task.action(action).precondition)).collect()
}

/// The steps of some seeded random walks: a state, an action that applies there, and the state after it.
pub fn transitions(task: &Task) -> Vec<(State, ActionId, State)> {
    (0..30).flat_map(|seed| walk(task, &mut Xoshiro256PlusPlus::seed_from_u64(seed))).collect()
}

pub fn walk(task: &Task, random: &mut impl Rng) -> Vec<(State, ActionId, State)> {
    let (mut state, mut steps) = (task.initial.clone(), Vec::new());
    while let Some(&action) = applicable(task, &state).choose(random).filter(|_| steps.len() < 25) {
        let before = state.clone();
        assert!(state.apply(task, &Occurrence::of(action)));
        steps.push((before, action, state.clone()));
    }
    steps
}
