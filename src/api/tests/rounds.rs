//! The members for routes and assignments, beside exhaustive search on small random delivery rounds.

use std::sync::Mutex;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::claims::{Tally, cost};
use super::searches::cut_off;
use super::subject::ask_watching;
use crate::api::{Event, Options};
use crate::pddl::parse_text;
use crate::search::probe::SEEN;
use crate::search::{Search, Technique, Techniques};
use crate::semantics::Semantics;
use crate::validate::brute_force::Layers;

const PLACES: usize = 4;

/// `ENTRY` decides whether a place can be entered again, and so whether each action has a bound.
const DOMAIN: &str = "(define (domain rounds) (:requirements :adl :fluents)
  (:predicates (at ?p) (seen ?p) (served ?p) (pump ?p))
  (:functions (length ?a ?b) (demand ?p) (fuel) (cargo) (driven))
  (:action drive :parameters (?a ?b)
    :precondition (and (at ?a) (not (= ?a ?b)) (>= (fuel) (length ?a ?b)) ENTRY)
    :effect (and (not (at ?a)) (at ?b) (seen ?b) (decrease (fuel) (length ?a ?b)) (increase (driven) (length ?a ?b))))
  (:action serve :parameters (?p) :precondition (and (at ?p) (not (served ?p)) (>= (cargo) (demand ?p)))
    :effect (and (served ?p) (decrease (cargo) (demand ?p))))
  (:action refill :parameters (?p) :precondition (and (at ?p) (pump ?p) (< (fuel) 5)) :effect (assign (fuel) 5)))";

/// A domain and a problem.
fn random_round(random: &mut Random) -> (String, String) {
    let entry = if random.random_bool(0.5) { "(not (seen ?b))" } else { "" };
    let (fuel, cargo) = (random.random_range(2..12), random.random_range(3..8));
    let mut init = format!("(at p0) (= (fuel) {fuel}) (= (cargo) {cargo}) (= (driven) 0)");
    for (from, to) in (0..PLACES).cartesian_product(0..PLACES) {
        init += &format!(" (= (length p{from} p{to}) {})", random.random_range(1..7));
    }
    for place in 0..PLACES {
        init += &format!(" (= (demand p{place}) {})", random.random_range(1..3));
    }
    if random.random_bool(0.4) {
        init += &format!(" (pump p{})", random.random_range(0..PLACES));
    }
    let problem = format!(
        "(define (problem p) (:domain rounds) (:objects p0 p1 p2 p3) (:init {init})
           (:goal (and (served p1) (served p2) (served p3))) (:metric minimize (driven)))"
    );
    (DOMAIN.replace("ENTRY", entry), problem)
}

/// Without the members that would answer first on so small a task.
fn races() -> [Options; 3] {
    let quickest = Technique::Greedy
        | Technique::Width
        | Technique::LmCut
        | Technique::BlindAStar
        | Technique::Restarts
        | Technique::Counting
        | Technique::FreshPlans;
    [(Search::Auto, Techniques::empty()), (Search::Forward, quickest), (Search::Lpsat, quickest)]
        .map(|(search, without)| Options { search, without, best: true, ..Options::default() })
}

#[test]
fn no_round_is_denied_and_none_beats_a_bound() {
    let tally = Tally::default();
    for seed in 0..40 {
        let (domain, problem) = random_round(&mut Random::seed_from_u64(seed));
        let model = parse_text(&domain, &problem);
        let least = Layers::new(&model, Semantics::Sequential, 9, 3000).least_cost(&model);
        for options in races() {
            let ((options, watch), bounds) = (cut_off(options), Mutex::new(Vec::new()));
            let answer = ask_watching(&domain, &problem, &options, &|event: &Event| {
                watch(event);
                if let Event::Bound(bound) = *event {
                    bounds.lock().unwrap().push(bound.clone());
                }
            });
            tally.note("no plan", answer["status"] == "unsolvable");
            tally.note("best", answer["proved_best"] == true);
            let Some(least) = &least else { continue };
            assert_ne!(answer["status"], "unsolvable", "seed {seed}");
            assert!(bounds.into_inner().unwrap().iter().all(|bound| bound <= least), "seed {seed}");
            assert!(answer["proved_best"] != true || cost(&answer) <= *least, "seed {seed}");
        }
    }
    tally.expect_each(20);
    let seen = SEEN.take();
    assert!(["routes", "range", "occurrences"].iter().all(|name| seen.contains_key(name)), "{seen:?}");
}
