//! The occurrence formula beside brute force, on random tasks with the structures that it looks for.
//!
//! Each solution must be a valid plan of the cost that the objective says. Where the formula claims to have all plans, no
//! plan may beat its optimum or its refutation. `MPLAN_CASES` asks for more tasks.

use std::collections::BTreeMap;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rustc_hash::FxHashMap;

use super::{OccurrenceSearch, Reach, Resolving};
use crate::api::{finish, finish_timed, with_source};
use crate::encode::occurrence::{Decoder, OccurrenceFormula, Settings, Source};
use crate::ground::Grounding;
use crate::lpsat::{Options, Solver};
use crate::num::Rational;
use crate::pddl::Model;
use crate::search::member::{Answer, Member, Solution, Turn};
use crate::search::meter::Meter;
use crate::search::repair::Repair;
use crate::semantics::Semantics;
use crate::task::{GroundPlan, Occurrence, Task};
use crate::testing::{applicable, grounding, model, runs, task};
use crate::timed::{TimedAction, TimedPlan};
use crate::transform::FoundPlan;

type Tally = BTreeMap<String, usize>;

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("MPLAN_CASES").map_or(usual, |count| count.parse().unwrap())
}

fn some_of(random: &mut Random, options: &[&str], most: usize) -> String {
    let count = random.random_range(0..=most);
    options.sample(random, count).join(" ")
}

/// The least cost of a solution, and whether the formula has all plans.
fn optimum(model: &Model, grounding: &Grounding, tally: &mut Tally) -> Option<(Option<Rational>, bool)> {
    with_source(model, grounding, &Rational::ONE, |source| {
        let mut encoding =
            OccurrenceFormula::new(source, Settings { optimizes: true, ..Settings::default() }).ok()?;
        if let Source::Untimed(task) = source {
            encoding.break_symmetries(task);
        }
        for line in encoding.describe(source.task()) {
            *tally.entry(line).or_default() += 1;
        }
        let objective = encoding.formula.objective.as_ref().unwrap();
        let Some(solution) = Solver::for_formula(&Options::default(), &encoding.formula).solve_fully(
            &[],
            Some(objective),
            |_| {},
        ) else {
            return Some((None, encoding.is_complete));
        };
        let plan = match Decoder::new(source).decode(&encoding.activities, &solution.model) {
            FoundPlan::Steps(plan) => finish(model, grounding, &plan.one_by_one(), Semantics::Sequential),
            FoundPlan::Timed(plan) => finish_timed(model, grounding, &plan, &Rational::ONE),
        };
        let (cost, text) = (
            solution.model.evaluate(&objective.expression),
            model.sources.iter().map(|source| source.text()).join("\n"),
        );
        let value = plan.unwrap_or_else(|error| panic!("{error}\n{text}")).cost();
        assert!(value == cost || value < cost && !encoding.is_complete, "{value} is not {cost}\n{text}");
        Some((Some(cost), encoding.is_complete))
    })
}

fn expect_seen(tally: &Tally, kinds: &[&str]) {
    for kind in kinds {
        assert!(tally.iter().any(|entry| entry.0.contains(kind)), "no task had {kind}: {tally:?}");
    }
}

fn task_without_time(random: &mut Random) -> Model {
    let conditions = [
        "(p)",
        "(not (p))",
        "(q)",
        "(not (q))",
        "(or (p) (q))",
        "(<= (x) 2)",
        "(< (x) 1.5)",
        "(>= (x) 1)",
        "(= (y) 1)",
        "(<= (+ (x) (y)) 3)",
        "(now t0)",
        "(now t1)",
        "(done a)",
        "(not (done b))",
        "(or (done a) (> (y) 0))",
    ];
    let effects = [
        "(p)",
        "(not (q))",
        "(increase (x) 1)",
        "(decrease (y) 1)",
        "(increase (c) 2)",
        "(when (p) (increase (c) 3))",
    ];
    let other_effects = [
        "(not (p))",
        "(q)",
        "(increase (y) 1)",
        "(decrease (c) 1)",
        "(when (< (x) 1) (q))",
        "(decrease (x) 1)",
    ];
    let mut actions = String::new();
    for name in ["a", "b", "e", "f"] {
        let (needs, own) =
            (some_of(random, &conditions, 2), [&effects, &other_effects][random.random_range(0..2)]);
        actions += &format!(
            "(:action do-{name} :precondition (and (not (done {name})) {needs}) :effect (and (done {name}) {}))",
            some_of(random, own, 3)
        );
    }
    let extras = [
        "(:action pack :parameters (?i - item ?b - bin) :precondition (and (not (done ?i)) (<= (+ (filled ?b) (size ?i)) 3))
           :effect (and (done ?i) (used ?b) (increase (filled ?b) (size ?i)) (when (not (used ?b)) (increase (c) 2))))",
        "(:action next :parameters (?t ?n - term) :precondition (and (now ?t) (after ?t ?n))
           :effect (and (not (now ?t)) (now ?n) (assign (x) 0) (increase (c) (y)) (when (p) (q))))",
        "(:action make :precondition (<= (x) 2) :effect (and (increase (x) 1) (increase (made) 1)))",
        "(:action sit :parameters (?i - item ?t - term) :precondition (and (not (seated ?i)) (forall (?o - item) (or (= ?o ?i) (not (at ?o ?t)))))
           :effect (and (seated ?i) (at ?i ?t) (when (now ?t) (increase (c) 1))))",
        "(:action wish :precondition (p) :effect (and (wished) (increase (c) 1)))",
        "(:action grow :precondition (<= (grown) 1) :effect (and (increase (grown) 1) (increase (crop) 3)))
         (:action sell :precondition (>= (crop) 2) :effect (and (decrease (crop) 2) (increase (sold) 1) (decrease (c) 1)))",
        "(:action greet :parameters (?i - item) :precondition (not (greeted ?i))
           :effect (and (greeted ?i) (forall (?o - item) (when (greeted ?o) (decrease (c) (size ?o)))) (when (p) (increase (c) 1))))",
    ];
    let extras = extras.map(|extra| if random.random_bool(0.3) { extra } else { "" });
    let mut goals = vec![
        "(done a)",
        "(done b)",
        "(done e)",
        "(q)",
        "(not (p))",
        "(>= (x) 2)",
        "(<= (y) 0)",
        "(or (done f) (p))",
    ];
    let own_goals = [
        "(forall (?i - item) (done ?i))",
        "(now t2)",
        "(>= (made) 3)",
        "(and (seated i) (seated j))",
        "(wished)",
        "(>= (sold) 3)",
        "(greeted i)",
    ];
    goals.extend(
        own_goals.iter().zip(extras).filter(|entry| !entry.1.is_empty()).flat_map(|entry| [*entry.0; 2]),
    );
    let metric = ["", "(:metric minimize (c))", "(:metric minimize (+ (c) (* 2 (x)) (total-time)))"]
        .choose(random)
        .unwrap();
    model([
        &format!("(:types item bin term) (:constants a b e f - object i j k - item u v w - bin t0 t1 t2 - term)
          (:predicates (p) (q) (wished) (greeted ?i - item) (seated ?i - item) (at ?i - item ?t - term) (done ?a) (used ?b - bin) (now ?t - term) (after ?t ?n - term))
          (:functions (x) (y) (c) (made) (grown) (crop) (sold) (filled ?b - bin) (size ?i - item)) {actions} {}", extras.join(" ")),
        &format!("(:init (now t0) (after t0 t1) (after t1 t2) {} (= (x) {}) (= (y) 1) (= (c) 0) (= (made) 0) (= (grown) 0) (= (crop) 0) (= (sold) 0)
            (= (size i) 1) (= (size j) 2)
            (= (size k) 2) (= (filled u) 0) (= (filled v) 0) (= (filled w) {}))
          (:goal (and {} {})) {metric}",
            some_of(random, &["(p)", "(q)"], 2), random.random_range(0..4), random.random_range(0..2), goals.choose(random).unwrap(), some_of(random, &goals, 2)),
    ])
}

/// Of the plans with at most so many actions.
fn least_cost_by_search(task: &Task, depth: u64) -> Option<Rational> {
    let (mut layer, mut seen, mut least) =
        (vec![task.initial.clone()], FxHashMap::default(), None::<Rational>);
    for steps in 0..=depth {
        let mut next = Vec::new();
        for state in layer.into_iter().filter(|state| seen.insert(state.clone(), ()).is_none()) {
            if state.satisfies(&task.goal) {
                let cost =
                    task.metric.as_ref().map_or((steps as i64).into(), |metric| metric.cost(&state, steps));
                least = least.into_iter().chain([cost]).min();
            }
            for action in applicable(task, &state) {
                next.push_mut(state.clone()).apply(task, &Occurrence::of(action));
            }
        }
        layer = next;
    }
    least
}

#[test]
fn without_time_the_optimum_is_that_of_exhaustive_search() {
    let mut tally = Tally::new();
    for seed in seeds(250) {
        let model = task_without_time(&mut Random::seed_from_u64(seed));
        let grounding = grounding(&model);
        let Some((cost, true)) = optimum(&model, &grounding, &mut tally) else { continue };
        let known = least_cost_by_search(&grounding.task, 12);
        assert!(known.is_none() || cost.is_some() && cost <= known, "seed {seed}: {cost:?}, but {known:?}");
        *tally.entry(if cost.is_some() { "solved" } else { "refuted" }.into()).or_default() += 1;
    }
    expect_seen(
        &tally,
        &["solved", "refuted", "some plans", "used up", "one after another", "interchangeable", "clash"],
    );
}

const JOBS: [&str; 3] = ["a", "b", "e"];
const LAST_START: i64 = 7;

fn task_with_time(random: &mut Random) -> Model {
    let resources = [
        ("(at start (free))", "(at start (not (free))) (at end (free))"),
        ("(at start (not (busy)))", "(at start (busy)) (at end (not (busy)))"),
        ("(at start (>= (crew) 1))", "(at start (decrease (crew) 1)) (at end (increase (crew) 1))"),
        ("(at start (>= (crew) 2))", "(at start (decrease (crew) 2)) (at end (increase (crew) 2))"),
        ("(at start (>= (stock) 2))", "(at start (decrease (stock) 2))"),
        ("(at start (>= (stock) 1))", "(at end (increase (stock) 1))"),
    ];
    let conditions = [
        "(at start (p))",
        "(over all (p))",
        "(at end (not (p)))",
        "(at start (done a))",
        "(over all (open))",
        "(at start (open))",
        "(at end (done b))",
        "(over all (free))",
        "(at start (or (p) (done a)))",
        "(over all (>= (stock) 1))",
        "(at end (>= (crew) 2))",
        "(at start (busy))",
    ];
    let effects =
        ["(at start (p))", "(at end (not (p)))", "(at end (decrease (c) 4))", "(at end (assign (stock) 3))"];
    let mut actions = String::new();
    for name in JOBS {
        let count = random.random_range(0..3);
        let held = resources.sample(random, count).unique_by(|held| {
            held.0.contains("crew").then_some(0).or(held.0.contains("stock").then_some(1)).ok_or(held.0)
        });
        let (takes, gives): (Vec<_>, Vec<_>) = held.copied().unzip();
        let once = [format!("(at start (not (begun {name})))"), format!("(at start (begun {name}))")];
        let own = some_of(random, &effects[..if gives.concat().contains("stock") { 3 } else { 4 }], 1);
        actions += &format!(
            "(:durative-action do-{name} :duration (= ?duration {}) :condition (and {} {} {}) :effect (and {} (at end (done {name})) {} {own}))",
            random.random_range(1..4),
            once[0],
            takes.join(" "),
            some_of(random, &conditions, 1),
            once[1],
            gives.join(" "),
        );
    }
    let events =
        ["(open)", "(open) (at 5 (not (open)))", "(at 2 (open)) (at 7 (not (open)))", "(open) (at 3 (p))"]
            .choose(random)
            .unwrap();
    let metric = ["(total-time)", "(+ (total-time) (c))"].choose(random).unwrap();
    model([
        &format!(
            "(:constants a b e) (:predicates (p) (free) (busy) (open) (begun ?a) (done ?a)) (:functions (crew) (stock) (c)) {actions}"
        ),
        &format!(
            "(:init (free) {events} {} (= (crew) {}) (= (stock) {}) (= (c) 0)) (:goal (and (done e) {})) (:metric minimize {metric})",
            some_of(random, &["(p)"], 1),
            random.random_range(2..4),
            random.random_range(2..6),
            some_of(random, &["(done a)", "(done b)", "(p)"], 3)
        ),
    ])
}

/// A valid plan on the grid of whole times that costs less than `to_beat`.
fn cheaper_on_the_grid(
    model: &Model,
    grounding: &Grounding,
    to_beat: Option<&Rational>,
) -> Option<TimedPlan> {
    let task = &grounding.task;
    let choices = task.action_ids().map(|action| {
        let duration = task.action(action).durative.as_ref().unwrap().length.clone().unwrap();
        let at = move |start: i64| {
            Some(TimedAction {
                occurrence: Occurrence::of(action),
                start: start.into(),
                duration: duration.clone(),
            })
        };
        (0..=LAST_START).map(at).chain([None]).collect_vec()
    });
    let mut plans = choices.multi_cartesian_product().map(|entries| TimedPlan {
        entries: entries.into_iter().flatten().collect(),
        ..TimedPlan::default()
    });
    plans.find(|plan| {
        finish_timed(model, grounding, plan, &Rational::ONE)
            .is_ok_and(|plan| to_beat.is_none_or(|best| plan.cost() < *best))
    })
}

#[test]
fn with_time_no_plan_on_a_grid_beats_the_optimum() {
    let mut tally = Tally::new();
    for seed in seeds(100) {
        let model = task_with_time(&mut Random::seed_from_u64(seed));
        let grounding = grounding(&model);
        let Some((cost, true)) = optimum(&model, &grounding, &mut tally) else { continue };
        let cheaper = cheaper_on_the_grid(&model, &grounding, cost.as_ref());
        assert!(cheaper.is_none(), "seed {seed}: {cost:?}, but {cheaper:?}");
        *tally.entry(if cost.is_some() { "solved" } else { "refuted" }.into()).or_default() += 1;
    }
    expect_seen(&tally, &["solved", "refuted", "some plans", "one action at a time", "borrowed", "used up"]);
}

#[test]
fn set_ups_are_as_short_as_in_the_best_order_of_the_jobs() {
    let domain = "(:predicates (idle) (set-for ?f) (family ?j ?f) (todo ?j) (done ?j)) (:functions (change ?f ?g))
        (:durative-action set-up :parameters (?f ?g) :duration (= ?duration (change ?f ?g))
          :condition (and (at start (idle)) (at start (set-for ?f)))
          :effect (and (at start (not (idle))) (at start (not (set-for ?f))) (at end (set-for ?g)) (at end (idle))))
        (:durative-action run :parameters (?j ?f) :duration (= ?duration 2)
          :condition (and (at start (todo ?j)) (at start (family ?j ?f)) (at start (idle)) (over all (set-for ?f)))
          :effect (and (at start (not (todo ?j))) (at start (not (idle))) (at end (idle)) (at end (done ?j))))";
    for seed in seeds(15) {
        let (random, mut tally) = (&mut Random::seed_from_u64(seed), Tally::new());
        let changes: [[i64; 3]; 3] =
            std::array::from_fn(|_| std::array::from_fn(|_| random.random_range(1..12)));
        let families: [usize; 4] = std::array::from_fn(|_| random.random_range(0..3));
        let values = (0..3)
            .cartesian_product(0..3)
            .map(|(from, to)| format!("(= (change f{from} f{to}) {})", changes[from][to]))
            .join(" ");
        let jobs = families
            .iter()
            .enumerate()
            .map(|(job, family)| format!("(todo j{job}) (family j{job} f{family})"))
            .join(" ");
        let problem = format!("(:objects f0 f1 f2 j0 j1 j2 j3) (:init (idle) (set-for f0) {values} {jobs})
            (:goal (and (done j0) (done j1) (done j2) (done j3) (set-for f0))) (:metric minimize (total-time))");
        // Each action but the last is followed by the epsilon of 1.
        let gap = |from: usize, to: usize| {
            if from == to {
                0
            } else {
                (changes[from][to] + 1).min(changes[from][3 - from - to] + changes[3 - from - to][to] + 2)
            }
        };
        let length = |order: Vec<usize>| {
            [&[0], &order[..], &[0]].concat().windows(2).map(|pair| gap(pair[0], pair[1])).sum::<i64>()
                + 4 * 3
                - 1
        };
        let shortest = families.into_iter().permutations(4).map(length).min().unwrap();
        let model = model([domain, &problem]);
        assert_eq!(
            optimum(&model, &grounding(&model), &mut tally),
            Some((Some(shortest.into()), true)),
            "seed {seed}"
        );
        expect_seen(&tally, &["moved from value to value"]);
    }
}

#[test]
fn alternatives_that_differ_in_one_object_share_their_booleans() {
    let objects = |letter: char, count: usize| (0..count).map(|number| format!("{letter}{number}")).join(" ");
    let model = model([
        "(:types course teacher room slot) (:predicates (held ?c - course) (booked ?r - room ?s - slot)) (:functions (load ?t - teacher))
         (:action hold :parameters (?c - course ?t - teacher ?r - room ?s - slot)
           :precondition (and (not (held ?c)) (not (booked ?r ?s)) (< (load ?t) 1))
           :effect (and (held ?c) (booked ?r ?s) (increase (load ?t) 1)))",
        &format!("(:objects {} - course {} - teacher {} - room {} - slot) (:init {}) (:goal (forall (?c - course) (held ?c)))",
            objects('c', 4), objects('t', 20), objects('r', 2), objects('s', 5), (0..20).map(|teacher| format!("(= (load t{teacher}) 0)")).join(" ")),
    ]);
    let grounding = grounding(&model);
    let encoding = OccurrenceFormula::new(Source::Untimed(&grounding.task), Settings::default()).unwrap();
    assert_eq!((grounding.task.actions.len(), encoding.activities.len()), (800, 4));
    assert!(encoding.formula.sorts().len() < 200 && encoding.orders.is_empty());
    assert_eq!(optimum(&model, &grounding, &mut Tally::new()), Some((Some(4.into()), true)));
}

/// What the member first says on the task, if it says anything in a few hundred turns.
fn first_answer(member: &mut dyn Member, best: Option<&Solution>) -> Option<Answer> {
    let mut meter = Meter::default();
    let mut turns = (0..300).map(|_| {
        meter.begin_slice(20_000);
        member.work(&mut Turn { meter: &mut meter, best, report: &|_| {} })
    });
    turns.find(|answer| !matches!(answer, Answer::NotYet))
}

/// A lamp is switched on and off for each of three signals, so nothing bounds the switching.
fn signals() -> Task {
    task([
        "(:predicates (on) (rested) (sent ?s))
         (:action switch-on :precondition (not (on)) :effect (on))
         (:action switch-off :precondition (on) :effect (and (not (on)) (rested)))
         (:action send :parameters (?s) :precondition (and (on) (rested)) :effect (and (sent ?s) (not (rested))))",
        "(:objects a b c) (:init) (:goal (forall (?s) (sent ?s)))",
    ])
}

#[test]
fn copies_grow_until_there_is_a_plan() {
    let task = signals();
    let mut search = OccurrenceSearch::new(Source::Untimed(&task), Reach::Growing, false, Options::default());
    let Some(Answer::Plan(plan)) = first_answer(&mut search, None) else { panic!("it has no plan") };
    assert!(plan.actions().len() >= 10);
}

#[test]
fn solving_a_part_again_replaces_a_dear_choice() {
    let task = task([
        "(:predicates (done ?j)) (:functions (paid))
         (:action dearly :parameters (?j) :precondition (not (done ?j)) :effect (and (done ?j) (increase (paid) 5)))
         (:action cheaply :parameters (?j) :precondition (not (done ?j)) :effect (and (done ?j) (increase (paid) 1)))",
        "(:objects a b c) (:init (= (paid) 0)) (:goal (forall (?j) (done ?j))) (:metric minimize (paid))",
    ]);
    let dear = GroundPlan::sequence(&runs(&task, &["dearly a", "dearly b", "dearly c"]), Vec::new());
    let best = Solution { plan: FoundPlan::Steps(dear), cost: 15.into() };
    let mut repair = Repair::new(Resolving::new(Source::Untimed(&task), Options::default()));
    let Some(Answer::Plan(plan)) = first_answer(&mut repair, Some(&best)) else { panic!("it has no plan") };
    assert!(plan.actions().into_iter().any(|action| task.action_name(action).starts_with("(cheaply")));
}
