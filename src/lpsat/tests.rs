//! The engine against enumeration, with Fourier-Motzkin elimination as the independent judge.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::cdcl::Cdcl;
use super::simplex::Arithmetic;
use super::theory::{Check, Infimum, Theory};
use super::{Answer, Optimization, Optimizer, Options, Solver};
use crate::lcnf::{Direction, Formula, Lit, NumVar, Objective, Optimum, Sort, Var};
use crate::num::{Constraint, Linear, Rational, Relation};

const NUMERICS: u32 = 3;
/// Random formulas keep their integers within plus and minus this.
const INTEGER_RANGE: i64 = 2;

fn inequalities(constraint: &Constraint<NumVar>) -> Vec<Constraint<NumVar>> {
    let at_most = |expression| Constraint { expression, relation: Relation::AtMost };
    match constraint.relation {
        Relation::Equal => vec![at_most(constraint.expression.clone()), at_most(-&constraint.expression)],
        _ => vec![constraint.clone()],
    }
}

/// Eliminates the variables below `NUMERICS`.
fn project(constraints: &[Constraint<NumVar>]) -> Vec<Constraint<NumVar>> {
    let mut system = constraints.iter().flat_map(inequalities).collect_vec();
    for variable in (0..NUMERICS).map(NumVar) {
        let rate =
            |row: &Constraint<NumVar>| row.expression.coefficient(variable).cloned().unwrap_or_default();
        let mut next = system.iter().filter(|row| rate(row).is_zero()).cloned().collect_vec();
        for (upper, lower) in system.iter().cartesian_product(&system) {
            if rate(upper).is_positive() && rate(lower).is_negative() {
                let expression =
                    upper.expression.plus_scaled(&lower.expression, &-(rate(upper) / rate(lower)));
                let is_strict = upper.relation == Relation::Less || lower.relation == Relation::Less;
                next.push(Constraint {
                    expression,
                    relation: if is_strict { Relation::Less } else { Relation::AtMost },
                });
            }
        }
        system = next.into_iter().filter(|row| row.as_constant() != Some(true)).unique().collect();
    }
    system
}

pub(super) fn is_consistent(constraints: &[Constraint<NumVar>]) -> bool {
    project(constraints).is_empty()
}

fn random_expression(random: &mut Random) -> Linear<NumVar> {
    let mut term = || (NumVar(random.random_range(0..NUMERICS)), Rational::from(random.random_range(-3..=3)));
    Linear::new(vec![term(), term(), term()], Rational::fraction(random.random_range(-6..=6), 2))
}

pub(super) fn random_constraint(random: &mut Random) -> Constraint<NumVar> {
    let relation =
        [Relation::Less, Relation::AtMost, Relation::AtMost, Relation::Equal][random.random_range(0..4)];
    Constraint { expression: random_expression(random), relation }
}

fn random_literal(random: &mut Random) -> Lit {
    Var(random.random_range(1..=7)).positive().with_sign(random.random_bool(0.8))
}

pub(super) fn random_formula(random: &mut Random) -> Formula {
    let mut formula = Formula::default();
    for _ in 0..7 {
        let variable = formula.new_boolean(String::new).var();
        if random.random_bool(0.8) {
            formula.set_trigger(variable, random_constraint(random));
        }
    }
    for _ in 0..random.random_range(3..10) {
        formula.add_clause((0..random.random_range(1..=3)).map(|_| random_literal(random)).collect_vec());
    }
    for _ in 0..NUMERICS {
        let sort = if random.random_bool(0.4) { Sort::Integer } else { Sort::Real };
        let variable = Linear::variable(formula.new_numeric(sort, String::new));
        for side in [-&variable, variable].iter().filter(|_| sort == Sort::Integer) {
            let bound = Constraint::new(side, Relation::AtMost, &Linear::constant(INTEGER_RANGE.into()));
            let trigger = formula.new_trigger(bound, String::new);
            formula.add_clause([trigger]);
        }
    }
    formula
}

/// The consistent real systems that the formula allows, with the integers replaced by values; and
/// in each, `extra` under the same replacement.
fn solutions(formula: &Formula, extra: &Linear<NumVar>) -> Vec<(Vec<Constraint<NumVar>>, Linear<NumVar>)> {
    let is_true = |bits: u32, literal: Lit| {
        (literal.var().0 > 7 || bits >> literal.var().0 & 1 == 1) == literal.is_positive()
    };
    let models = (0..128).map(|bits| bits << 1 | 1);
    let models = models
        .filter(|&bits| formula.clauses().all(|clause| clause.iter().any(|&literal| is_true(bits, literal))));
    let mask = formula.triggers().iter().fold(0, |mask, trigger| mask | 1 << trigger.0.0);
    let active = models.map(|bits| bits & mask).unique().collect_vec();
    let images = formula.sorts().iter().zip(0..).map(|(sort, index)| match sort {
        Sort::Real => vec![Linear::variable(NumVar(index))],
        Sort::Integer => {
            (-INTEGER_RANGE..=INTEGER_RANGE).map(|value| Linear::constant(value.into())).collect()
        }
    });
    let minimal =
        active.iter().filter(|&&bits| !active.iter().any(|&other| other != bits && other & bits == other));
    let systems = minimal.cartesian_product(images.multi_cartesian_product()).map(|(&bits, images)| {
        let image = |variable: NumVar| &images[variable.index()];
        let triggered = formula.triggers().iter().filter(|trigger| is_true(bits, trigger.0.positive()));
        (triggered.map(|trigger| trigger.1.substitute(image)).collect_vec(), extra.substitute(image))
    });
    systems.filter(|system| is_consistent(&system.0)).collect()
}

fn solver_for(formula: &Formula, seed: u64) -> Solver {
    let mut solver = Solver::new(&Options {
        seed: seed % 3,
        bound_propagation: !seed.is_multiple_of(4),
        ..Options::default()
    });
    // These formulas are too easy to get there by themselves.
    if seed % 5 < 2 {
        solver.theory.enforce_both_sides();
    }
    solver.load(formula);
    solver
}

#[test]
pub(super) fn random_formulas_agree_with_enumeration() {
    let mut satisfiable = 0;
    for seed in 0..600 {
        let formula = random_formula(&mut Random::seed_from_u64(seed));
        let mut solver = solver_for(&formula, seed);
        // Tiny slices exercise pausing and resuming.
        let answer =
            std::iter::repeat_with(|| solver.solve(&[], 20)).find(|&answer| answer != Answer::Unknown);
        assert_eq!(
            answer == Some(Answer::Sat),
            !solutions(&formula, &Linear::default()).is_empty(),
            "seed {seed}"
        );
        if answer == Some(Answer::Sat) {
            assert!(solver.model().satisfies(&formula), "seed {seed}");
            satisfiable += 1;
        }
    }
    assert!((100..500).contains(&satisfiable), "{satisfiable} satisfiable");
}

#[test]
fn cores_of_assumptions_are_unsatisfiable() {
    let mut cores = 0;
    for seed in 0..200 {
        let mut random = Random::seed_from_u64(seed);
        let formula = random_formula(&mut random);
        let mut solver = solver_for(&formula, seed);
        for _ in 0..3 {
            let assumptions = (0..3).map(|_| random_literal(&mut random).var().positive()).collect_vec();
            if solver.solve(&assumptions, u64::MAX) == Answer::Sat {
                let model = solver.model();
                assert!(
                    model.satisfies(&formula) && assumptions.iter().all(|&literal| model.is_true(literal))
                );
                continue;
            }
            let mut assumed = formula.clone();
            for &literal in solver.core().iter() {
                assumed.add_clause([literal]);
            }
            assert!(solutions(&assumed, &Linear::default()).is_empty(), "seed {seed}");
            cores += usize::from(!solver.core().is_empty());
        }
    }
    assert!(cores > 30, "{cores} cores");
}

/// The least value of `cost` in a consistent system, as (value or none if unbounded, is it missed).
fn least_value(mut system: Vec<Constraint<NumVar>>, cost: &Linear<NumVar>) -> (Option<Rational>, bool) {
    system.push(Constraint::new(cost, Relation::AtMost, &Linear::variable(NumVar(NUMERICS))));
    let limit = |row: &Constraint<NumVar>| -(&row.expression.constant / &row.expression.terms()[0].1);
    project(&system)
        .iter()
        .map(|row| (Some(limit(row)), row.relation == Relation::Less))
        .max()
        .unwrap_or((None, false))
}

#[test]
fn optima_agree_with_enumeration() {
    let mut kinds = [0; 3];
    for seed in 0..400 {
        let mut random = Random::seed_from_u64(seed);
        let (formula, expression) = (random_formula(&mut random), random_expression(&mut random));
        let least = solutions(&formula, &expression)
            .into_iter()
            .map(|(system, cost)| least_value(system, &cost))
            .min();
        let mut solver = solver_for(&formula, seed);
        let mut optimizer =
            Optimizer::new(Objective { direction: Direction::Minimize, expression }, Vec::new());
        let outcomes = std::iter::repeat_with(|| optimizer.advance(&mut solver, 1000));
        let found = match outcomes
            .take(1000)
            .find(|outcome| !matches!(outcome, Optimization::Searching | Optimization::Improved))
        {
            Some(Optimization::Finished(Optimum::Attained)) => {
                Some(Infimum::Attained(optimizer.best().unwrap().1.clone()))
            }
            Some(Optimization::Finished(Optimum::Approached(value))) => Some(Infimum::Approached(value)),
            Some(Optimization::Finished(Optimum::Unbounded)) => Some(Infimum::Unbounded),
            other => {
                assert_eq!(other, Some(Optimization::Infeasible), "seed {seed}");
                None
            }
        };
        let expected = least.map(|least| match least {
            (None, _) => (0, Infimum::Unbounded),
            (Some(value), false) => (1, Infimum::Attained(value)),
            (Some(value), true) => (2, Infimum::Approached(value)),
        });
        for (kind, _) in expected.iter() {
            kinds[*kind] += 1;
        }
        assert_eq!(found, expected.map(|pair| pair.1), "seed {seed}");
        assert!(optimizer.best().is_none_or(|best| best.0.satisfies(&formula)), "seed {seed}");
    }
    assert!(kinds.iter().all(|&count| count >= 5), "{kinds:?}");
}

#[test]
fn conflict_sets_are_inconsistent_and_minimal() {
    let mut conflicts = 0;
    for seed in 0..500 {
        let mut random = Random::seed_from_u64(seed);
        let options = Options { bound_propagation: false, ..Options::default() };
        let (mut cdcl, mut theory) = (Cdcl::new(&options), Arithmetic::new(&options));
        for _ in 0..NUMERICS {
            theory.add_variable(Sort::Real);
        }
        let drawn = (0..8).flat_map(|_| inequalities(&random_constraint(&mut random)));
        let atoms = drawn
            .filter(|row| row.as_constant().is_none())
            .map(|row| (theory.atom(&row, cdcl.new_variable()), row));
        let atoms = atoms.unique_by(|atom| atom.0.var()).collect_vec();
        let mut clause = Vec::new();
        theory.propagate(&mut cdcl.trail, &mut clause, u64::MAX);
        let has_conflict = atoms.iter().any(|atom| {
            cdcl.trail.decide(atom.0);
            matches!(theory.propagate(&mut cdcl.trail, &mut clause, u64::MAX), Check::Conflict)
        });
        let set = atoms.iter().filter(|atom| !has_conflict || clause.contains(&!atom.0));
        let set = set.map(|atom| atom.1.clone()).collect_vec();
        assert_eq!(is_consistent(&set), !has_conflict, "seed {seed}");
        if has_conflict {
            assert!(
                set.iter().cloned().combinations(set.len() - 1).all(|subset| is_consistent(&subset)),
                "seed {seed}"
            );
            conflicts += 1;
        }
    }
    assert!(conflicts > 200, "{conflicts} conflicts");
}

/// Pigeons take enough conflicts to pass through reduction, vivification and both restart modes.
#[test]
fn pigeons_fit_only_as_many_holes() {
    for (pigeons, expected) in [(7, Answer::Sat), (8, Answer::Unsat)] {
        let mut formula = Formula::default();
        let sits = (0..pigeons).map(|_| [(); 7].map(|()| formula.new_boolean(String::new))).collect_vec();
        for &holes in sits.iter() {
            formula.add_clause(holes);
        }
        for (at, one) in sits.iter().enumerate() {
            for (other, hole) in sits[..at].iter().cartesian_product(0..7) {
                formula.add_clause([!one[hole], !other[hole]]);
            }
        }
        assert_eq!(solver_for(&formula, 1).solve(&[], u64::MAX), expected);
    }
}

#[test]
fn unbounded_integers_fail_the_divisibility_test() {
    let mut formula = Formula::default();
    let [x, y, z] = [(); 3].map(|()| formula.new_numeric(Sort::Integer, String::new));
    // x is even and odd.
    for (other, remainder) in [(y, 0), (z, 1)] {
        let expression = Linear::new(vec![(x, Rational::MINUS_ONE), (other, 2.into())], remainder.into());
        let trigger = formula.new_trigger(Constraint { expression, relation: Relation::Equal }, String::new);
        formula.add_clause([trigger]);
    }
    assert_eq!(solver_for(&formula, 1).solve(&[], 1_000_000), Answer::Unsat);
}

#[test]
fn eliminating_variables_changes_no_answer() {
    let mut eliminated = 0;
    for seed in 0..400 {
        let random = &mut Random::seed_from_u64(seed);
        let mut formula = random_formula(random);
        let plain = (0..12).map(|_| formula.new_boolean(String::new)).collect_vec();
        for _ in 0..random.random_range(10..45) {
            let mut literal = || match random.random_range(0..14) {
                index @ 0..12 => plain[index].with_sign(random.random_bool(0.5)),
                _ => random_literal(random),
            };
            let clause = [literal(), literal(), literal()];
            formula.add_clause(clause[random.random_range(0..2)..].iter().copied());
        }
        let mut solver = solver_for(&formula, seed);
        solver.close();
        // A first slice leaves some learnt clauses behind.
        solver.solve(&[], 200);
        solver.cdcl.backtrack(0, &mut *solver.theory);
        let fixed = solver.cdcl.trail.literals().len();
        solver.cdcl.eliminate(u64::MAX / 8, &mut *solver.theory);
        eliminated += solver.cdcl.trail.literals().len() - fixed;
        let answer = solver.solve(&[], u64::MAX);
        assert_eq!(answer, solver_for(&formula, seed).solve(&[], u64::MAX), "seed {seed}");
        assert!(answer == Answer::Unsat || solver.model().satisfies(&formula), "seed {seed}");
    }
    assert!(eliminated > 1000, "{eliminated}");
}
