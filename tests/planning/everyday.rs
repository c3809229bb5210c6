//! Schedules, assignments and routes: their formula, their first plans, and the reasons why there is none.

use crate::support::Folder;

pub const JOB_SHOP: &str = include_str!("../../domains/job-shop.pddl");
pub const JOINERY: &str = include_str!("../../problems/joinery.pddl");
const DEGREE: &str = include_str!("../../domains/degree.pddl");
const BIOLOGY: &str = include_str!("../../problems/biology.pddl");
const PART_TIME: &str = include_str!("../../problems/biology-part-time.pddl");

fn through_the_formula(folder: &Folder) {
    folder.run("translate domain problem --encoding occurrence --optimize -o formula").expect(0, "");
    folder.run("solve formula -o solution").expect(0, "");
}

#[test]
fn the_occurrence_formula_has_the_best_plan() {
    for (domain, problem, value) in
        [(DEGREE, BIOLOGY, "(semesters) = 5"), (JOB_SHOP, JOINERY, "(total-time) = 195.06")]
    {
        let folder = Folder::with_files(domain, problem);
        through_the_formula(&folder);
        folder.write("plan", folder.run("decode formula solution").expect(0, value).out);
        folder.run("validate domain problem plan").expect(0, "");
        folder.run("domain problem --best").expect(0, &format!("{value} (best possible)"));
    }
}

#[test]
fn too_few_credits_are_refuted_in_the_domains_terms() {
    let folder = Folder::with_files(DEGREE, PART_TIME);
    folder.run("domain problem").expect(11, "at least 74 of (workload), and 6 limits of 12 allow 72");
    through_the_formula(&folder);
    folder.run("decode formula solution").expect(11, "no plan exists");
}

fn first_value(folder: &Folder, flags: &str) -> f64 {
    let answer = folder.run(&format!("domain problem --format json {flags}")).expect(0, "").json();
    assert_eq!(answer["proved_best"], false);
    answer["metric"]["value"].to_string().trim_matches('"').parse().unwrap()
}

#[test]
fn a_first_schedule_shares_the_machines() {
    let folder = Folder::with_files(JOB_SHOP, JOINERY);
    assert!(first_value(&folder, "--without occurrences,repair-by-occurrences") < 220.0);
}

/// The stops lie on a line, in an order that their names do not give away.
fn line_of_stops(fuel: usize) -> Folder {
    let position = |stop: i64| stop * 5 % 12;
    let mut init = format!("(at s0) (= (driven) 0) (= (fuel) {fuel})");
    for (from, to) in (0..12).flat_map(|from| (0..12).map(move |to| (from, to))) {
        init += &format!(" (= (length s{from} s{to}) {})", (position(from) - position(to)).abs());
    }
    let stops: String = (0..12).map(|stop| format!("s{stop} ")).collect();
    Folder::with_sections(
        "(:predicates (at ?s) (served ?s)) (:functions (length ?a ?b) (driven) (fuel))
         (:action drive :parameters (?a ?b) :precondition (and (at ?a) (not (= ?a ?b)) (>= (fuel) (length ?a ?b)))
           :effect (and (not (at ?a)) (at ?b) (increase (driven) (length ?a ?b)) (decrease (fuel) (length ?a ?b))))
         (:action serve :parameters (?s) :precondition (at ?s) :effect (served ?s))",
        &format!(
            "(:objects {stops}) (:init {init}) (:goal (and (at s0) (forall (?s) (served ?s)))) (:metric minimize (driven))"
        ),
    )
}

#[test]
fn a_first_round_goes_out_and_back() {
    assert_eq!(first_value(&line_of_stops(200), ""), 22.0);
}

#[test]
fn a_place_beyond_the_fuel_is_named() {
    line_of_stops(10)
        .run("domain problem --without exhaustive,greedy,width,counting")
        .expect(11, "(at s7): (fuel) lasts");
}

#[test]
fn a_window_that_closes_too_soon_is_named() {
    let problem = JOINERY.replace("(:init", "(:init (at 30 (not (in-service booth)))");
    Folder::with_files(JOB_SHOP, problem).run("domain problem").expect(11, "holds only until 30");
}

#[test]
fn an_offer_goes_to_one_rider_only() {
    let folder = Folder::with_sections(
        "(:types rider parcel spot) (:predicates (at ?r - rider ?s - spot) (offered ?p - parcel) (has ?r - rider ?p - parcel))
         (:functions (gain)) (:constants shop home - spot)
         (:action ride :parameters (?r - rider ?a ?b - spot) :precondition (and (at ?r ?a) (not (= ?a ?b)))
           :effect (and (not (at ?r ?a)) (at ?r ?b) (decrease (gain) 1)))
         (:action take :parameters (?r - rider ?p - parcel) :precondition (and (at ?r shop) (offered ?p))
           :effect (and (not (offered ?p)) (has ?r ?p)))
         (:action give :parameters (?r - rider ?p - parcel) :precondition (and (at ?r home) (has ?r ?p))
           :effect (and (not (has ?r ?p)) (increase (gain) 5)))",
        "(:objects ann bob - rider p q r - parcel)
         (:init (at ann shop) (at bob shop) (offered p) (offered q) (offered r) (= (gain) 0))
         (:goal (at ann home)) (:metric maximize (gain))",
    );
    folder
        .run("domain problem --best --threads 1 -v")
        .expect(0, "2 vehicles, 3 requests")
        .expect(0, "(gain) = 14");
}

#[test]
fn a_van_is_hired_to_bring_orders_down_to_zero() {
    let folder = Folder::with_sections(
        "(:types van site) (:predicates (at ?v - van ?s - site) (hired ?v - van))
         (:functions (rate ?v - van) (ordered ?s - site) (paid))
         (:action hire :parameters (?v - van) :precondition (not (hired ?v))
           :effect (and (hired ?v) (increase (paid) (rate ?v))))
         (:action drive :parameters (?v - van ?a ?b - site) :precondition (and (hired ?v) (at ?v ?a) (not (= ?a ?b)))
           :effect (and (not (at ?v ?a)) (at ?v ?b) (increase (paid) 1)))
         (:action deliver :parameters (?v - van ?s - site) :precondition (at ?v ?s) :effect (assign (ordered ?s) 0))",
        "(:objects dear cheap - van yard a b - site)
         (:init (at dear yard) (at cheap yard) (= (rate dear) 50) (= (rate cheap) 20) (= (paid) 0)
                (= (ordered yard) 0) (= (ordered a) 3) (= (ordered b) 4))
         (:goal (and (= (ordered a) 0) (<= (ordered b) 0))) (:metric minimize (paid))",
    );
    folder.run("domain problem -v").expect(0, "2 vehicles, 2 requests").expect(0, "(paid) = 22");
}
