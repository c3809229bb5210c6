use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{Options, Outcome, Semantics, Task};

const LOGISTICS: &str = include_str!("../../domains/metric-logistics.pddl");
const PARCEL: &str = include_str!("../../problems/parcel.pddl");

fn explanation(domain: &str, problem: &str, horizon: Option<usize>) -> String {
    let outcome = Task::parse(domain, problem).unwrap().solve(&Options { horizon, ..Options::default() });
    match outcome.unwrap() {
        Outcome::Unsolvable(no_plan) | Outcome::NoPlanWithinHorizon(no_plan) => no_plan.to_string(),
        Outcome::Solved(_) => panic!("there is a plan"),
    }
}

/// Without the places.
fn reasons(domain: &str, problem: &str, horizon: Option<usize>) -> Vec<String> {
    let text = explanation(domain, problem, horizon);
    text.lines().skip(1).map(|line| line.split("  [").next().unwrap().trim().to_owned()).collect()
}

#[test]
fn the_truck_cannot_load_45_onto_a_bed_for_30() {
    let (domain, problem) =
        (include_str!("../../domains/truck.pddl"), include_str!("../../problems/truck-too-big.pddl"));
    let expected = "no plan exists
  the goal (good-trip) can never hold  [problem:6]
  within 8 steps these cannot all hold, though without any one of them the others can:
  - the goal (good-trip)  [problem:6]
  - the condition (<= ?load 30) of move-truck  [domain:14]
  - the condition (= ?load 45) of move-truck  [domain:16]";
    assert_eq!(explanation(domain, problem, Some(8)), expected);
}

#[test]
fn the_chain_ends_at_the_bound_that_is_too_low() {
    let expected = [
        "the goal (at parcel bos-airport) can never hold",
        "(unload parcel plane bos-airport) would add (at parcel bos-airport), but needs (at plane bos-airport)",
        "(fly plane pgh-airport bos-airport) would add (at plane bos-airport), but needs \
         (>= (fuel plane) (* (distance pgh-airport bos-airport) (burn-per-mile plane)))",
        "(fuel plane) never exceeds 200, and (distance pgh-airport bos-airport) is always 480, \
         and (burn-per-mile plane) is always 0.5",
    ];
    assert_eq!(reasons(LOGISTICS, &PARCEL.replace("1500", "200"), None), expected);
}

#[test]
fn the_chain_ends_at_what_init_forgot() {
    for (forgotten, ending) in [
        (
            "(in-city pgh-airport pittsburgh)",
            "(in-city pgh-airport pittsburgh) is not in :init, and no action can add it",
        ),
        ("(= (fuel van) 15)", "(fuel van) never has a value: :init gives it none"),
        ("(= (total-fuel) 0)", "(total-fuel) never has a value: :init gives it none"),
    ] {
        assert_eq!(reasons(LOGISTICS, &PARCEL.replace(forgotten, ""), None).last().unwrap(), ending);
    }
}

#[test]
fn negative_and_quantified_conditions_are_followed() {
    let domain = "(define (domain vault) (:predicates (locked ?door) (key ?door) (rich) (famous))
        (:action unlock :parameters (?door) :precondition (key ?door) :effect (not (locked ?door)))
        (:action take :effect (when (not (exists (?door) (locked ?door))) (rich))))";
    let problem = "(define (problem p) (:domain vault) (:objects outer inner)
        (:init (locked outer) (locked inner) (key outer)) (:goal (and (rich) (famous))))";
    let expected = [
        "the goal (rich) can never hold",
        "(take) would add (rich), but needs (not (locked inner))",
        "(unlock inner) would delete (locked inner), but needs (key inner)",
        "(key inner) is not in :init, and no action can add it",
        "the goal (famous) can never hold either",
    ];
    assert_eq!(reasons(domain, problem, None), expected);
}

#[test]
fn goals_that_exclude_each_other_are_named() {
    let problem = PARCEL.replace(
        "(:goal (at parcel bos-airport))",
        "(:goal (and (at van pgh-airport) (at parcel bos-airport) (in parcel van)))",
    );
    let expected = [
        "these two never hold in the same state:",
        "- the goal (at parcel bos-airport)",
        "- the goal (in parcel van)",
    ];
    assert_eq!(reasons(LOGISTICS, &problem, None), expected);
}

#[test]
fn a_short_horizon_is_blamed_on_the_goal_or_on_the_fuel() {
    let too_far = [
        "the goal (at parcel bos-airport) cannot be reached within 2 steps, even on its own",
        "any plan takes at least 4 steps",
    ];
    assert_eq!(reasons(LOGISTICS, PARCEL, Some(2)), too_far);
    let flight = PARCEL.replace(
        "(:goal (at parcel bos-airport))",
        "(:goal (and (at van pgh-airport) (at plane bos-airport)))",
    );
    let too_dry = [
        "within 1 step these cannot all hold, though without any one of them the others can:",
        "- the goal (at plane bos-airport)",
        "- the condition (>= (fuel ?airplane) (* (distance ?from ?to) (burn-per-mile ?airplane))) of fly",
    ];
    assert_eq!(reasons(LOGISTICS, &flight, Some(1)), too_dry);
}

#[test]
fn a_division_by_zero_is_named() {
    let domain = "(define (domain d) (:predicates (there)) (:functions (hours) (speed))
        (:action go :effect (and (there) (increase (hours) (/ 60 (speed))))))";
    let problem = "(define (problem p) (:domain d) (:init (= (hours) 0) (= (speed) 0)) (:goal (there)))";
    let expected = [
        "(go) would add (there), but cannot compute (increase (hours) (/ 60 (speed)))",
        "that divides by zero",
    ];
    assert_eq!(reasons(domain, problem, None)[1..], expected);
}

/// The reasons after the first, where `(x)` starts at 0 and `(y)` is undefined.
fn reasons_about_x(actions: &str, goal: &str) -> Vec<String> {
    let domain = format!("(define (domain d) (:predicates (key) (done)) (:functions (x) (y)) {actions})");
    let problem = format!("(define (problem p) (:domain d) (:init (= (x) 0)) (:goal {goal}))");
    reasons(&domain, &problem, None).split_off(1)
}

#[test]
fn the_chain_goes_on_to_the_action_that_would_move_a_bound() {
    let expected = [
        "(x) is always 0",
        "(both) would change (x), but cannot compute (increase (y) 1)",
        "(y) never has a value: :init gives it none",
    ];
    let both = "(:action both :effect (and (increase (x) 1) (increase (y) 1)))";
    assert_eq!(reasons_about_x(both, "(= (x) 5)"), expected);

    let locked = |up, down| {
        format!(
            "(:action up :precondition {up} :effect (increase (x) 1))
                 (:action down :precondition {down} :effect (decrease (x) 1))"
        )
    };
    let no_key = "(key) is not in :init, and no action can add it";
    let expected = ["(x) never exceeds 0", "(up) would change (x), but needs (key)", no_key];
    assert_eq!(reasons_about_x(&locked("(key)", "()"), "(> (x) 3)"), expected);
    let expected = ["(x) is always 0", "(down) would change (x), but needs (key)", no_key];
    assert_eq!(reasons_about_x(&locked("(key)", "(key)"), "(> (- (x)) 3)"), expected);
}

#[test]
fn a_bound_is_not_blamed_on_an_action_while_another_moves_the_fluent() {
    let actions = "(:action step :precondition (< (x) 2) :effect (increase (x) 1))
        (:action leap :precondition (key) :effect (increase (x) 9))";
    assert_eq!(reasons_about_x(actions, "(> (x) 3)"), ["(x) never exceeds 2"]);
}

#[test]
fn a_circle_through_a_bound_is_told_once() {
    let actions = "(:action finish :precondition (> (x) 0) :effect (done))
        (:action up :precondition (done) :effect (increase (x) 1))";
    let expected = [
        "(finish) would add (done), but needs (> (x) 0)",
        "(x) is always 0",
        "(up) would change (x), but needs (done)",
        "(done) is not in :init, and no action that can ever apply can add it",
    ];
    assert_eq!(reasons_about_x(actions, "(done)"), expected);
}

/// The lines of a domain and of a problem. Each goal and numeric condition has a line that starts with a tab.
fn random_task(random: &mut Random) -> [Vec<String>; 2] {
    let comparison = |random: &mut Random| {
        let (relation, limits) =
            [("<=", 0..=1), (">=", -1..=0), ("=", 0..=1)][random.random_range(0..3)].clone();
        format!("\t({relation} (v{}) {})", random.random_range(0..2), random.random_range(limits))
    };
    let mut domain =
        vec!["(define (domain d) (:predicates (p0) (p1) (p2)) (:functions (v0) (v1))".to_owned()];
    for action in 0..4 {
        domain.extend([
            format!("(:action a{action} :precondition (and"),
            comparison(random),
            comparison(random),
        ]);
        let (fact, fluent, amount) = (action % 3, action % 2, random.random_range(-2..=2));
        domain.push(format!(") :effect (and (p{fact}) (increase (v{fluent}) {amount})))"));
    }
    domain.push(")".into());
    let head = "(define (problem p) (:domain d) (:init (= (v0) 0) (= (v1) 0)) (:goal (and";
    [domain, vec![head.into(), "\t(p0)".into(), "\t(p1)".into(), comparison(random), ")))".into()]]
}

#[test]
fn a_reported_set_fails_on_its_own_and_needs_every_member() {
    let options = Options { horizon: Some(3), semantics: Some(Semantics::Sequential), ..Options::default() };
    let mut sets = 0;
    for seed in 0..150 {
        let files = random_task(&mut Random::seed_from_u64(seed));
        let solve = |is_kept: &dyn Fn((usize, usize)) -> bool| {
            let [domain, problem] = [0, 1].map(|file| {
                let lines = files[file].iter().zip(1..);
                lines
                    .filter(|(text, line)| !text.starts_with('\t') || is_kept((file, *line)))
                    .map(|line| line.0)
                    .join("\n")
            });
            match Task::parse(&domain, &problem).unwrap().solve(&options).unwrap() {
                Outcome::Unsolvable(no_plan) | Outcome::NoPlanWithinHorizon(no_plan) => {
                    Some(no_plan.explanation)
                }
                Outcome::Solved(_) => None,
            }
        };
        let reasons = solve(&|_| true).unwrap_or_default();
        let places =
            reasons.iter().filter(|reason| reason.text.starts_with("- ")).flat_map(|reason| &reason.location);
        let members = places.map(|place| (usize::from(place.file == "problem"), place.line)).collect_vec();
        if members.is_empty() {
            continue;
        }
        sets += 1;
        assert!(solve(&|place| members.contains(&place)).is_some(), "seed {seed}");
        for dropped in &members {
            assert!(solve(&|place| members.contains(&place) && place != *dropped).is_none(), "seed {seed}");
        }
    }
    assert!(sets >= 10, "{sets} sets");
}
