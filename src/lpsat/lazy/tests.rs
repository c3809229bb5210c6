//! Lazy clause generation beside the simplex, on random formulas of its kind.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::lcnf::{Direction, Formula, Lit, NumVar, Objective, Sort};
use crate::lpsat::{Answer, Options, Solver};
use crate::num::{Constraint, Linear, Rational, Relation};

fn at_most(formula: &mut Formula, terms: &[(NumVar, i64)], limit: Rational) -> Lit {
    trigger(formula, terms, Relation::AtMost, limit)
}

fn trigger(formula: &mut Formula, terms: &[(NumVar, i64)], relation: Relation, limit: Rational) -> Lit {
    let expression =
        Linear::new(terms.iter().map(|&(variable, weight)| (variable, weight.into())).collect(), -limit);
    formula.new_trigger(Constraint { expression, relation }, String::new)
}

fn variable(formula: &mut Formula, sort: Sort, least: i64, greatest: Option<i64>) -> NumVar {
    let variable = formula.new_numeric(sort, String::new);
    for (weight, limit) in [(-1, -least)].into_iter().chain(greatest.map(|greatest| (1, greatest))) {
        let bound = at_most(formula, &[(variable, weight)], limit.into());
        formula.add_clause([bound]);
    }
    variable
}

fn random_formula(random: &mut Random) -> Formula {
    let mut formula = Formula::default();
    let times: Vec<_> = (0..5).map(|_| variable(&mut formula, Sort::Real, 0, None)).collect();
    let integers: Vec<_> = (0..6)
        .map(|_| {
            variable(&mut formula, Sort::Integer, random.random_range(-1..1), Some(random.random_range(1..4)))
        })
        .collect();
    let literal = |formula: &mut Formula, random: &mut Random| {
        let mut terms = Vec::new();
        for _ in 0..[0, 0, 1, 4][random.random_range(0..4)] {
            terms.push((integers[random.random_range(0..6)], random.random_range(-3..4)));
        }
        let first = random.random_range(0..5);
        if terms.is_empty() {
            terms = vec![(times[first], 1), (times[(first + random.random_range(1..5)) % 5], -1)];
        } else if random.random_bool(0.3) {
            terms.push((times[first], [-2, -1, 1][random.random_range(0..3)]));
        }
        let limit = Rational::fraction(random.random_range(-7..4), 2);
        let relation = if random.random_bool(0.1) { Relation::Equal } else { Relation::AtMost };
        trigger(formula, &terms, relation, limit)
    };
    for _ in 0..random.random_range(6..22) {
        let clause: Vec<_> = (0..random.random_range(2..4)).map(|_| literal(&mut formula, random)).collect();
        formula.add_clause(clause);
    }
    let mut terms: Vec<_> =
        integers.iter().map(|&integer| (integer, random.random_range(-2..3).into())).collect();
    terms.extend(times.iter().map(|&time| (time, random.random_range(0..3).into())));
    formula.objective =
        Some(Objective { direction: Direction::Minimize, expression: Linear::new(terms, 7.into()) });
    formula
}

#[test]
fn optima_and_refutations_are_those_of_the_simplex() {
    let (mut random, mut refuted) = (Random::seed_from_u64(3), 0);
    for case in 0..400 {
        let formula = random_formula(&mut random);
        let objective = formula.objective.as_ref().unwrap();
        let mut simplex = Solver::new(&Options::default());
        simplex.load(&formula);
        // It declines a formula whose units leave an integer no value.
        let Some(lazy) = Solver::with_lazy_clauses(&Options::default(), &formula) else { continue };
        let [expected, found] = [simplex, lazy].map(|mut solver| {
            let model = solver
                .solve_fully(&[], Some(objective), |better| assert!(better.model.satisfies(&formula)))?
                .model;
            Some(model.evaluate(&objective.expression))
        });
        assert_eq!(found, expected, "case {case}");
        refuted += usize::from(found.is_none());
    }
    assert!((10..390).contains(&refuted), "{refuted}");
}

/// Items of 7 into bins of 10 times that, and one more than they hold.
#[test]
fn the_relaxation_refutes_what_resolution_cannot() {
    let mut formula = Formula::default();
    let (items, bins) = (61, 6);
    let placed: Vec<Vec<_>> = (0..items)
        .map(|_| (0..bins).map(|_| variable(&mut formula, Sort::Integer, 0, Some(1))).collect())
        .collect();
    let mut rows: Vec<(Vec<_>, i64)> =
        placed.iter().map(|own| (own.iter().map(|&at| (at, -1)).collect(), -1)).collect();
    rows.extend((0..bins).map(|bin| (placed.iter().map(|own| (own[bin], 7)).collect(), 70)));
    for (terms, limit) in rows {
        let holds = at_most(&mut formula, &terms, limit.into());
        formula.add_clause([holds]);
    }
    let mut solver = Solver::with_lazy_clauses(&Options::default(), &formula).unwrap();
    assert_eq!(solver.solve(&[], 5_000_000), Answer::Unsat);
}

#[test]
fn a_fork_keeps_its_commitments_to_itself() {
    let mut formula = Formula::default();
    let count = variable(&mut formula, Sort::Integer, 0, Some(9));
    let many = at_most(&mut formula, &[(count, -1)], (-5).into());
    let mut solver = Solver::with_lazy_clauses(&Options::default(), &formula).unwrap();
    let mut fork = solver.fork().unwrap();
    fork.require(many);
    fork.require_constraint(&Constraint::new(
        &Linear::variable(count),
        Relation::Less,
        &Linear::constant(5.into()),
    ));
    assert_eq!((fork.solve(&[], 1000), solver.solve(&[many], 1000)), (Answer::Unsat, Answer::Sat));
}
