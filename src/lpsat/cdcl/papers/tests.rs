use std::num::NonZeroU64;
use std::sync::mpsc;

use itertools::{Itertools, iproduct};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::input::Source;
use crate::lcnf::{Sort, Var, text};
use crate::lpsat::cdcl::Trail;
use crate::lpsat::tests::{is_consistent, random_constraint, random_formula};
use crate::lpsat::{Solver, Statistics};
use crate::num::Relation;

const FIGURE_2: &str = include_str!("../../../../problems/figure-2.lcnf");

fn solver(formula: &Formula, seed: u64, papers: PaperOptions) -> Solver {
    let mut solver = Solver::new(&Options { seed, bound_propagation: false, papers, on_progress: None });
    solver.load(formula);
    solver
}

fn trace(lcnf: &str, learning: Learning) -> Vec<String> {
    let formula = text::read(&Source::new("test", lcnf).unwrap()).unwrap().formula;
    let mut solver =
        solver(&formula, 0, PaperOptions { learning, traceable: true, ..PaperOptions::default() });
    let (sender, lines) = mpsc::channel();
    solver.trace(&formula, Box::new(move |line| sender.send(line[4..].trim().to_owned()).unwrap()));
    solver.solve(&[], u64::MAX);
    lines.try_iter().collect()
}

fn conflict_sets(lcnf: &str, learning: Learning) -> Vec<String> {
    let lines = trace(lcnf, learning);
    let sets = lines.iter().filter_map(|line| line.strip_prefix("conflict set {")?.strip_suffix('}'));
    sets.map(|set| set.split(", ").sorted().join(" ")).collect()
}

#[test]
fn figure_2_fails_by_the_papers_conflict_sets() {
    let (by_load, by_fuel) = ("AllLoaded MaxLoad", "AllLoaded MaxFuel MinFuel");
    assert_eq!(trace(FIGURE_2, Learning::Minimal).last().unwrap(), "satisfied");
    let full = format!("{FIGURE_2}Move\nAllLoaded");
    assert_eq!(trace(&full, Learning::Minimal).last().unwrap(), "no branch is left");
    assert!([[by_load], [by_fuel]].iter().any(|set| conflict_sets(&full, Learning::Minimal) == set));
    assert_eq!(conflict_sets(&full, Learning::Global), ["AllLoaded MaxFuel MaxLoad MinFuel"]);
    // Whichever of the two sets is complete first is the best.
    let without_limit = FIGURE_2.replace("\nMaxLoad\n", "\n");
    assert_eq!(conflict_sets(&format!("{without_limit}AllLoaded\nMove\nMaxLoad"), Learning::Best), [by_fuel]);
    assert_eq!(conflict_sets(&format!("{without_limit}AllLoaded\nMaxLoad\nMove"), Learning::Best), [by_load]);
}

#[test]
fn the_pure_literal_rule_leaves_triggers_alone() {
    let lcnf =
        "lcnf 1\nreal x\nbool a b\nlow => x < 0\nhigh => x > 1\nfar => x > 2\nlow\nhigh | far | a\n~a | b";
    let expected = ["low => x < 0", "pure b", "pure a", "satisfied"];
    assert_eq!(trace(lcnf, Learning::None), expected);
}

#[test]
fn a_clause_of_two_opposite_triggers_is_still_decided() {
    let lcnf = "lcnf 1\nreal x\nlow => x <= 0\nhigh => x > 0\nlow | high";
    assert_eq!(trace(lcnf, Learning::None), ["decide low => x <= 0, ~high", "satisfied"]);
}

#[test]
fn the_best_conflict_set_agrees_with_brute_force() {
    let mut conflicts = 0;
    for seed in 0..150 {
        let mut random = Random::seed_from_u64(seed);
        let drawn = std::iter::repeat_with(|| random_constraint(&mut random));
        let usable = drawn.filter(|row| row.relation != Relation::Equal && row.as_constant().is_none());
        // In the engine, multiples of one inequality are one atom.
        let distinct = usable.unique_by(|row| row.expression.scaled(&row.expression.terms()[0].1.inverse()));
        let constraints = distinct.take(7).collect_vec();
        let (mut sets, mut trail) = (ConflictSets::new(Learning::Best), Trail::default());
        sets.note_variables(&[Sort::Real; 3]);
        for (variable, constraint) in (0..).map(Var).zip(&constraints) {
            sets.note_atom(variable.positive(), constraint);
            trail.add_variable();
            trail.decide(variable.positive());
        }
        let mut clause = Vec::new();
        sets.choose(&trail, &mut clause);
        // As a bit set, the best set is the least inconsistent one.
        let subset = |bits: u32| {
            (0..7).filter(|at| bits >> at & 1 == 1).map(|at| constraints[at].clone()).collect_vec()
        };
        let best = (1..128).find(|&bits| !is_consistent(&subset(bits)));
        assert_eq!(
            clause.iter().map(|literal| 1 << literal.var().0).sum::<u32>(),
            best.unwrap_or(0),
            "seed {seed}"
        );
        conflicts += usize::from(best.is_some());
    }
    assert!(conflicts > 50, "{conflicts} conflicts");
}

fn every_setting() -> Vec<PaperOptions> {
    let learnings = [Learning::None, Learning::Global, Learning::Minimal, Learning::Best];
    let splittings = [Splitting::Default, Splitting::Add, Splitting::Multiply];
    let policies =
        [RestartPolicy::Adaptive, RestartPolicy::Off, RestartPolicy::Fixed, RestartPolicy::Doubling];
    iproduct!(learnings, splittings, [true, false], policies)
        // Without learning, a fixed cutoff may never let the search end.
        .filter(|setting| (setting.0, setting.3) != (Learning::None, RestartPolicy::Fixed))
        .map(|(learning, splitting, delayed_commitment, restarts)| PaperOptions {
            learning,
            splitting,
            delayed_commitment,
            restarts,
            cutoff: NonZeroU64::MIN,
            ..PaperOptions::default()
        })
        .collect()
}

#[test]
fn every_setting_gives_the_answers_of_the_default_search() {
    for (seed, papers) in (0..1800).zip(every_setting().into_iter().cycle()) {
        let mut random = Random::seed_from_u64(seed);
        let formula = random_formula(&mut random);
        let (mut plain, mut tested) =
            (solver(&formula, 0, PaperOptions::default()), solver(&formula, seed, papers));
        for count in [2, 0, 1] {
            let assumptions = (0..count).map(|_| Var(random.random_range(1..=7)).positive()).collect_vec();
            let mut slices = std::iter::repeat_with(|| tested.solve(&assumptions, 50));
            let answer = slices.find(|&answer| answer != Answer::Unknown).unwrap();
            assert_eq!(answer, plain.solve(&assumptions, u64::MAX), "seed {seed}");
            match answer {
                Answer::Sat => assert!(tested.model().satisfies(&formula), "seed {seed}"),
                _ => assert_eq!(plain.solve(tested.core(), u64::MAX), Answer::Unsat, "seed {seed}"),
            }
        }
    }
}

/// Five jobs of length 1 that may not overlap, in less than 5 units of time.
fn refutation_of_a_crowded_schedule(papers: PaperOptions) -> Statistics {
    let starts = (0..5).map(|job| format!("real s{job}\ns{job} >= 0\ns{job} < 4\n"));
    let apart = (0..5).array_combinations().map(|[a, b]| {
        format!("t{a}{b} => s{a} + 1 <= s{b}\nt{b}{a} => s{b} + 1 <= s{a}\nt{a}{b} | t{b}{a}\n")
    });
    let lcnf = format!("lcnf 1\n{}", starts.chain(apart).join(""));
    let mut solver = solver(&text::read(&Source::new("test", lcnf).unwrap()).unwrap().formula, 1, papers);
    assert_eq!(solver.solve(&[], u64::MAX), Answer::Unsat);
    solver.statistics()
}

#[test]
fn restarts_follow_their_cutoffs() {
    let run = |restarts| {
        let cutoff = NonZeroU64::new(5).unwrap();
        refutation_of_a_crowded_schedule(PaperOptions { restarts, cutoff, ..PaperOptions::default() })
    };
    assert_eq!(run(RestartPolicy::Off).restarts, 0);
    let (fixed, doubling) = (run(RestartPolicy::Fixed), run(RestartPolicy::Doubling));
    assert!((fixed.conflicts / 10..=fixed.conflicts / 5).contains(&fixed.restarts), "{fixed:?}");
    let due = u64::from((doubling.conflicts / 5 + 1).ilog2());
    assert!((due - 1..=due).contains(&doubling.restarts) && due > 2, "{doubling:?}");
}

#[test]
fn the_preference_decides_between_a_trigger_and_a_plain_variable() {
    for (splitting, trigger_preference, chosen) in [
        (Splitting::Default, 9.0, 0),
        (Splitting::Add, 0.9, 0),
        (Splitting::Add, 1.1, 1),
        (Splitting::Multiply, 1.4, 0),
        (Splitting::Multiply, 1.6, 1),
    ] {
        let mut splitter =
            Splitter::new(&PaperOptions { splitting, trigger_preference, ..PaperOptions::default() }, 0);
        splitter.note_trigger(Var(1));
        assert_eq!(splitter.best([(Var(0), 3.0), (Var(1), 2.0)].into_iter()), Some(Var(chosen)));
    }
}
