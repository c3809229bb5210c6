use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::lcnf::Sort;
use crate::lpsat::Answer;
use crate::num::{Constraint, Linear, Rational, Relation};

/// Clauses of `width` differences over ten points, and three literals to assume.
fn random_formula(random: &mut Random, width: usize) -> (Formula, Vec<Lit>) {
    let mut formula = Formula::default();
    let sort = if random.random() { Sort::Real } else { Sort::Integer };
    let mut points = vec![Linear::default()];
    points.extend((0..9).map(|_| Linear::variable(formula.new_numeric(sort, String::new))));
    // Small constants make ties, and large ones are rounded by the look-ahead.
    let largest = [3, 100, 1_000_000_000_000][random.random_range(0..3)];
    let mut trigger = |formula: &mut Formula| {
        let difference = &points[random.random_range(0..10)] - &points[random.random_range(0..10)];
        let bound = Linear::constant(Rational::fraction(random.random_range(-largest..=largest), 2));
        let relation = match random.random_range(0..20) {
            0 => Relation::Equal,
            1..8 => Relation::Less,
            _ => Relation::AtMost,
        };
        formula.new_trigger(Constraint::new(&difference, relation, &bound), String::new)
    };
    for _ in 0..10 * width * width {
        let clause = (0..width).map(|_| trigger(&mut formula)).collect_vec();
        formula.add_clause(clause);
    }
    let assumptions = (0..3).map(|_| trigger(&mut formula)).collect();
    (formula, assumptions)
}

#[test]
fn both_reasoners_agree_with_the_simplex() {
    let (mut random, options, mut satisfiable) = (Random::seed_from_u64(1), Options::default(), 0);
    for round in 0..300 {
        let (formula, assumptions) = random_formula(&mut random, 2 + usize::from(round % 5 == 0));
        let with = |is_dense| Solver::with_theory(&options, reasoner(&formula, is_dense).unwrap());
        let mut solvers = [Solver::new(&options), with(false), with(true)];
        for solver in solvers.iter_mut() {
            solver.load(&formula);
        }
        for assumed in [&assumptions[..], &[]] {
            let answers = solvers.each_mut().map(|solver| solver.solve(assumed, u64::MAX));
            assert!(answers.iter().all_equal(), "round {round}: {answers:?}");
            if answers[0] == Answer::Sat {
                satisfiable += 1;
                for model in solvers.iter().map(Solver::model) {
                    assert!(
                        model.satisfies(&formula) && assumed.iter().all(|&literal| model.is_true(literal))
                    );
                }
            }
        }
    }
    assert!((120..480).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn the_dense_reasoner_is_for_short_clauses() {
    let mut random = Random::seed_from_u64(2);
    assert!(suits_dense_reasoner(&random_formula(&mut random, 2).0));
    assert!(!suits_dense_reasoner(&random_formula(&mut random, 5).0));
}
