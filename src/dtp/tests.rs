use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::local_search::LocalSearch;
use super::*;
use crate::input::Source;
use crate::lcnf::{Formula, Model, NumVar, smtlib};
use crate::lpsat::{Answer, Options, Solver};

fn source(text: &str) -> Source {
    Source::new("problem", text).unwrap()
}

fn read(text: &str) -> Formula {
    read_text(&source(text)).unwrap()
}

/// The simplex shares nothing with the three engines but the CDCL core.
fn simplex_finds_solution(formula: &Formula) -> bool {
    let mut solver = Solver::new(&Options::default());
    solver.load(formula);
    solver.solve(&[], u64::MAX) == Answer::Sat
}

fn checked(formula: &Formula, outcome: Outcome) -> Option<Model> {
    match outcome.verdict {
        Verdict::Sat(model) => Some(model).inspect(|model| assert!(model.satisfies(formula))),
        Verdict::Unsat => None,
        Verdict::Unknown => panic!("{} gave up", outcome.engine),
    }
}

fn random_text(random: &mut Random, points: u32, constraints: u32, disjuncts: [u32; 2]) -> String {
    let disjunct = |random: &mut Random| {
        let (to, from) = (random.random_range(0..points), random.random_range(0..points));
        let bound = f64::from(random.random_range(-8..8)) / 2.0;
        match random.random_range(0..12) {
            0 => format!("t{to} >= {bound}"),
            1 => format!("t{to} < {bound}"),
            2 => format!("t{to} = t{from} + {bound}"),
            3 => format!("{bound} < t{to} - t{from} <= 4"),
            4 | 5 => format!("t{to} - t{from} > {bound}"),
            _ => format!("t{to} - t{from} <= {bound}"),
        }
    };
    let constraint = |_| {
        let width = random.random_range(disjuncts[0]..=disjuncts[1]);
        (0..width).map(|_| disjunct(random)).join(" or ")
    };
    (0..constraints).map(constraint).join("\n")
}

#[test]
fn all_engines_agree_with_the_simplex() {
    let (mut random, options, mut satisfiable) = (Random::seed_from_u64(1), Options::default(), 0);
    for _ in 0..150 {
        let text = random_text(&mut random, 4, 8, [1, 2]);
        let formula = read(&text);
        let (problem, expected) = (Problem::new(&formula).unwrap(), simplex_finds_solution(&formula));
        let circuit = solve_circuit(&problem, &problem.scaled().unwrap(), None, &options);
        for outcome in [solve_lpsat(&problem, &options), solve_auto(&problem, &options), circuit] {
            assert_eq!(checked(&formula, outcome).is_some(), expected, "{text}");
        }
        satisfiable += usize::from(expected);
    }
    assert!((30..120).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn the_difference_reasoner_agrees_with_the_simplex_where_it_has_to_search() {
    let (mut random, mut satisfiable) = (Random::seed_from_u64(2), 0);
    for _ in 0..150 {
        let text = random_text(&mut random, 12, 70, [2, 3]) + "\n" + &random_text(&mut random, 12, 2, [1, 1]);
        let formula = read(&text);
        let schedule = checked(&formula, solve_lpsat(&Problem::new(&formula).unwrap(), &Options::default()));
        assert_eq!(schedule.is_some(), simplex_finds_solution(&formula), "{text}");
        satisfiable += usize::from(schedule.is_some());
    }
    assert!((20..130).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn the_circuit_compares_every_pair_of_three_bit_numbers() {
    for bound in -9..=9i32 {
        let formula = read(&format!("y - x <= {bound}"));
        let problem = Problem::new(&formula).unwrap();
        let circuit = Circuit::new(&problem, &problem.scaled().unwrap(), 3);
        let mut solver = Solver::for_formula(&Options::default(), &circuit.formula);
        for (y, x) in (0..8).cartesian_product(0..8) {
            // The constant, and then three bits each for the origin, y and x.
            let bit = |at: u32| crate::lcnf::Var(4 + at).positive().with_sign((y + 8 * x) >> at & 1 == 1);
            let holds = solver.solve(&(0..6).map(bit).collect_vec(), u64::MAX) == Answer::Sat;
            assert_eq!(holds, y - x <= bound, "{y} - {x} <= {bound}");
        }
    }
}

#[test]
fn differences_over_the_same_points_share_their_adder() {
    let variables = |text: &str| {
        let formula = read(text);
        let problem = Problem::new(&formula).unwrap();
        Circuit::new(&problem, &problem.scaled().unwrap(), 8).formula.boolean_count()
    };
    // The constants differ in their top bit alone: one more carry, and the final test.
    assert_eq!(variables("y - x <= 3 or y - x <= 131"), variables("y - x <= 3") + 2);
}

#[test]
fn a_miscue_is_unknown_and_widening_mends_it() {
    let formula = read("b - a >= 7\nc - b >= 7\nd - c >= 7");
    let (problem, options) = (Problem::new(&formula).unwrap(), Options::default());
    let scaled = problem.scaled().unwrap();
    assert!(matches!(solve_circuit(&problem, &scaled, Some(4), &options).verdict, Verdict::Unknown));
    let widened = solve_circuit(&problem, &scaled, None, &options);
    assert_eq!((widened.bits, &widened.refuted_bits[..]), (Some(5), &[3, 4][..]));
    assert!(checked(&formula, widened).is_some());
}

#[test]
fn strict_bounds_are_exact() {
    let answer = |formula: &Formula| {
        checked(formula, solve_auto(&Problem::new(formula).unwrap(), &Options::default())).is_some()
    };
    assert!(answer(&read("0 < a < b < c < d < e < f < g < h < i < j < k < 0.001")));
    assert!(!answer(&read("b - a < 0.1\nc - b <= 0.2\nc - a >= 0.3")));
    assert!(answer(&read("b - a <= 0.1\nc - b <= 0.2\nc - a >= 0.3")));
    assert!(answer(&read("1e30 < b - a < 1e30 + 1e-30")));
    for (sort, expected) in [("Int", false), ("Real", true)] {
        let script = format!("(declare-const a {sort})(declare-const b {sort})(assert (< 0 (- b a) 1))");
        assert_eq!(answer(&smtlib::read(&source(&script), Formula::default()).unwrap().formula), expected);
    }
}

#[test]
fn local_search_solves_the_papers_densest_problems() {
    let mut text = Vec::new();
    let drawn = RandomProblem { disjuncts: 3, points: 50, constraints: 650, largest_constant: 100, seed: 1 };
    drawn.write_text(&mut text).unwrap();
    let formula = read(std::str::from_utf8(&text).unwrap());
    assert_eq!((formula.sorts().len(), formula.clause_count(), formula.triggers().len()), (50, 650, 1950));
    let problem = Problem::new(&formula).unwrap();
    let scaled = problem.scaled().unwrap();
    let mut search = LocalSearch::new(&problem, &scaled, 0);
    assert!(search.advance(20_000_000));
    assert!(search.model(&problem, &scaled).satisfies(&formula));
}

#[test]
fn windows_are_tight_in_simple_temporal_problems() {
    let (mut random, mut ends) = (Random::seed_from_u64(3), 0);
    for _ in 0..200 {
        let text = format!("t0 >= 0\n{}", random_text(&mut random, 4, 4, [1, 1]));
        let formula = read(&text);
        let problem = Problem::new(&formula).unwrap();
        let Some(schedule) = checked(&formula, solve_auto(&problem, &Options::default())) else { continue };
        for (point, window) in (0..).zip(time_windows(&problem, &schedule)) {
            let name = formula.numeric_name(NumVar(point)).unwrap();
            let allows = |bound: String| simplex_finds_solution(&read(&format!("{text}\n{name} {bound}")));
            for (end, beyond, inward) in [(window.earliest, '<', '+'), (window.latest, '>', '-')] {
                let Some(End { time, attained }) = end else {
                    assert!(allows(format!("{beyond} 0 - {inward}1000")), "{text}");
                    continue;
                };
                assert!(!allows(format!("{beyond} {time}")), "{text}");
                assert!(allows(format!("{beyond} {time} {inward} 0.0001")), "{text}");
                assert_eq!(allows(format!("= {time}")), attained, "{text}");
                ends += 1;
            }
        }
    }
    assert!(ends > 100, "{ends}");
}

#[test]
fn text_may_be_laid_out_freely() {
    let plain = read("b - a <= 5 or a - c <= -3\nc >= 0.25");
    let loose = read("; note\n\n B-a<=+5  # first\n\n\tOR a+3<=C\n2.5e-1<=c ; last");
    assert_eq!(plain.triggers(), loose.triggers());
    assert_eq!(plain.clauses().collect_vec(), loose.clauses().collect_vec());
}

#[test]
fn every_bad_line_is_reported_with_its_cause() {
    let text = "a + b <= 3\na <= 1,5\nb - a\na <= 1 and b <= 2\na \u{2212} b <= 2\na <= 4\na != b\nb < 1 or";
    let errors = read_text(&source(text)).unwrap_err();
    let expected = [
        (1, 1, "not a difference"),
        (2, 6, "decimal comma"),
        (3, 6, "found the end of the line"),
        (4, 8, "a line of its own"),
        (5, 3, "typographic minus"),
        (7, 3, "a < b or a > b"),
        (8, 9, "a time point or a number"),
    ];
    for (error, (line, column, cause)) in errors.iter().zip_eq(expected) {
        let location = error.location.as_ref().unwrap();
        assert_eq!((location.line, location.column), (line, column), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}
