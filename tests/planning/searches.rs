//! Forward search beside LPSAT: what each solves, what they prove, and why they say so.

use itertools::Itertools;

use crate::support::Folder;

const JUGS: &str = "(:functions (amount ?jug) (size ?jug))
    (:action fill :parameters (?jug) :effect (assign (amount ?jug) (size ?jug)))
    (:action drain :parameters (?jug) :effect (assign (amount ?jug) 0))
    (:action tip :parameters (?from ?to)
      :precondition (and (not (= ?from ?to)) (<= (+ (amount ?from) (amount ?to)) (size ?to)))
      :effect (and (assign (amount ?from) 0) (increase (amount ?to) (amount ?from))))
    (:action top-up :parameters (?from ?to)
      :precondition (and (not (= ?from ?to)) (> (+ (amount ?from) (amount ?to)) (size ?to)))
      :effect (and (assign (amount ?to) (size ?to)) (decrease (amount ?from) (- (size ?to) (amount ?to)))))";

fn jugs(small: u32, large: u32, wanted: u32) -> Folder {
    let sizes = format!("(= (size cup) {small}) (= (size pot) {large})");
    let init = format!("(:init {sizes} (= (amount cup) 0) (= (amount pot) 0))");
    Folder::with_sections(JUGS, &format!("(:objects cup pot) {init} (:goal (= (amount pot) {wanted}))"))
}

/// A board of `rows` by 3 on which the first two tiles have changed places, which no moves can undo.
fn swapped_tiles(rows: usize) -> Folder {
    let domain = "(:predicates (at ?tile ?cell) (free ?cell) (next ?cell ?other))
        (:action slide :parameters (?tile ?from ?to) :precondition (and (at ?tile ?from) (free ?to) (next ?from ?to))
          :effect (and (not (at ?tile ?from)) (at ?tile ?to) (not (free ?to)) (free ?from)))";
    let cells = 3 * rows;
    let touch =
        |(one, other): &(usize, usize)| (one / 3).abs_diff(other / 3) + (one % 3).abs_diff(other % 3) == 1;
    let pairs = (0..cells).cartesian_product(0..cells).filter(touch);
    let next = pairs.map(|(one, other)| format!("(next c{one} c{other})")).join(" ");
    let objects = (0..cells).map(|cell| format!("t{cell} c{cell}")).join(" ");
    let rest = (3..cells).map(|cell| format!("(at t{cell} c{cell})")).join(" ");
    let init = format!("(:init {next} (free c0) (at t1 c2) (at t2 c1) {rest})");
    Folder::with_sections(
        domain,
        &format!("(:objects {objects}) {init} (:goal (and (at t1 c1) (at t2 c2) {rest}))"),
    )
}

#[track_caller]
fn plans_validly(folder: &Folder, options: &str) -> String {
    let run = folder.run(&format!("domain problem --plan-file plan --time-limit 60 {options}")).expect(0, "");
    folder.run("validate domain problem plan").expect(0, "valid");
    run.out
}

#[test]
fn each_kind_of_search_plans_alone_and_the_same_on_any_threads() {
    for (folder, search) in
        [(jugs(17, 29, 8), "auto"), (jugs(17, 29, 8), "forward"), (jugs(3, 5, 4), "lpsat")]
    {
        let plans = [1, 2, 5]
            .map(|threads| plans_validly(&folder, &format!("--search {search} --threads {threads}")));
        assert!(plans.iter().all_equal(), "{search}");
    }
    let states = |search| {
        let run = jugs(3, 5, 4).run(&format!("domain problem --search {search} --format json"));
        run.json()["statistics"]["states"].as_u64().unwrap()
    };
    assert!(states("forward") > 0 && states("lpsat") == 0);
}

#[test]
fn forward_search_refuses_questions_about_steps() {
    for option in ["--horizon 3", "--shortest", "--optimize", "--semantics simultaneous"] {
        jugs(3, 5, 4).run(&format!("domain problem --search forward {option}")).expect(36, "need LPSAT");
    }
}

#[test]
fn an_exhausted_space_is_a_proof_that_counts_the_states() {
    jugs(2, 4, 3).run("domain problem").expect(11, "all 6 reachable states were visited");
    let run = swapped_tiles(2).run("domain problem --search forward --without counting");
    run.expect(11, "all 360 reachable states were visited").expect(11, "the closest meets 4 of 5 goals");
}

#[test]
fn a_counter_that_only_helps_or_only_the_metric_reads_leaves_the_space_finite() {
    let domain = "(:predicates (lit) (dark) (done)) (:functions (clicks) (charge) (phase))
        (:action on :precondition (= (phase) 0) :effect (and (assign (phase) 2) (increase (clicks) 1)))
        (:action off :precondition (= (phase) 2) :effect (and (assign (phase) 0) (increase (charge) 1)))
        (:action finish :precondition (and (= (phase) 1) (>= (charge) 3)) :effect (done))";
    let problem =
        "(:init (= (clicks) 0) (= (charge) 0) (= (phase) 0)) (:goal (done)) (:metric minimize (clicks))";
    for options in ["", "--search forward", "--best"] {
        let line = format!("domain problem --time-limit 60 {options}");
        Folder::with_sections(domain, problem).run(&line).expect(11, "no plan exists");
    }
}

#[test]
fn counting_refutes_what_no_search_could_exhaust() {
    let domain = "(:functions (left) (right))
        (:action give :effect (and (decrease (left) 1) (increase (right) 1)))
        (:action take :effect (and (increase (left) 1) (decrease (right) 1)))
        (:action grow :effect (and (increase (left) 3) (increase (right) 3)))";
    let goal = |goal| format!("(:init (= (left) 0) (= (right) 0)) (:goal (and {goal}))");
    let run = |wanted| Folder::with_sections(domain, &goal(wanted)).run("domain problem --time-limit 60");
    run("(< (left) 0) (< (right) 0)").expect(11, "the changes do not add up to the goal");
    run("(= (+ (left) (right)) 9)").expect(11, "moves in steps of 6");
    run("(= (left) 4) (= (right) 0)").expect(11, "no plan exists");
    run("(= (left) 4) (= (right) 2)").expect(0, "(grow)");
}

#[test]
fn at_the_time_limit_it_says_how_far_it_came() {
    let run = swapped_tiles(5).run("domain problem --search forward --without counting --time-limit 2");
    run.expect(23, "of 14 goals were reached together").expect(23, " resists");
}

#[test]
fn a_search_that_runs_out_of_room_gives_way_and_proves_nothing() {
    let line =
        "domain problem --search forward --without counting,greedy,width --memory-limit 40 --time-limit 100";
    let run = swapped_tiles(4).run(line);
    assert!(run.code == 22 && !run.out.contains("no plan"), "{run:?}");
}

#[test]
fn large_amounts_are_one_lookahead_and_growing_digits_stay_exact() {
    let domain = "(:functions (n)) (:action add :effect (assign (n) (+ (n) 1)))";
    let folder = Folder::with_sections(domain, "(:init (= (n) 0)) (:goal (= (n) 5000))");
    let answer =
        folder.run("domain problem --search forward --without width,exhaustive --format json").json();
    assert!(
        answer["action_count"] == 5000 && answer["statistics"]["states"].as_u64() < Some(100),
        "{}",
        answer["statistics"]
    );
    // A third is no binary fraction, and the goal is closer to the wrong answers than a float can tell.
    let domain = "(:functions (share) (cuts))
        (:action cut :precondition (< (cuts) 50) :effect (and (scale-down (share) 3) (increase (cuts) 1)))";
    let third_to_the_45th = format!("(/ 1 {})", 3u128.pow(45));
    for (goal, code, words) in [("", 0, "45 actions"), ("(> (cuts) 45)", 11, "no plan exists")] {
        let problem = format!(
            "(:init (= (share) 1) (= (cuts) 0)) (:goal (and (= (share) {third_to_the_45th}) {goal}))"
        );
        Folder::with_sections(domain, &problem).run("domain problem --search forward").expect(code, words);
    }
}

#[test]
fn grounding_joins_under_or_exists_and_when() {
    let variables = "?a ?b ?c ?d ?e ?f ?g ?h";
    let chain =
        variables.split(' ').tuple_windows().map(|(one, other)| format!("(road {one} {other})")).join(" ");
    let objects = (0..60).map(|number| format!("o{number}")).join(" ");
    let roads = (0..9).map(|number| format!("(road o{number} o{})", number + 1)).join(" ");
    for action in [
        format!(":precondition (exists ({variables}) (and {chain})) :effect (done)"),
        format!(
            ":parameters ({variables}) :precondition (or (and {chain}) (and (done) {chain})) :effect (done)"
        ),
        format!(":effect (forall ({variables}) (when (and {chain}) (done)))"),
    ] {
        let domain = format!("(:predicates (road ?x ?y) (done)) (:action go {action})");
        let problem = format!("(:objects {objects}) (:init {roads}) (:goal (done))");
        Folder::with_sections(&domain, &problem).run("domain problem --time-limit 60").expect(0, " 1 action");
    }
}

#[test]
fn the_work_on_an_action_with_many_conditional_effects_is_linear() {
    let domain = "(:predicates (p ?x) (q ?x))
        (:action all :effect (forall (?x) (when (p ?x) (q ?x))))
        (:action spoil :parameters (?x) :precondition (p ?x) :effect (not (p ?x)))";
    let [small, large] = [1200, 4800].map(|count| {
        let objects = (0..count).map(|object| format!("o{object}")).join(" ");
        let init = (0..count).map(|object| format!("(p o{object})")).join(" ");
        let problem = format!("(:objects {objects}) (:init {init}) (:goal (forall (?x) (q ?x)))");
        let run =
            Folder::with_sections(domain, &problem).run("domain problem --search forward --format json");
        run.expect(0, "").json()["statistics"]["ticks"].as_u64().unwrap()
    });
    assert!(large < 8 * small, "{small} ticks, then {large}");
}
