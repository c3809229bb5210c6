//! Plans, claims and verdicts on small random tasks with time, beside brute force on a grid of times.
//!
//! `MPLAN_RANDOM_TASKS=5000 cargo test --test random_time -- --nocapture` tries more, and counts the answers.

mod model;

use std::num::NonZeroUsize;

use itertools::Itertools;
use mplan::{CancelToken, Error, Event, Options, Outcome, Plan, Rational, Search, Task};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use model::{Model, Use};

/// The grid has the whole numbers up to this, and its plans have up to `MOST_USES` actions.
const LAST_START: i64 = 6;
const MOST_USES: usize = 3;
/// A search is cut off by its work and not by a clock, so that every run gives the same answers.
const MOST_TICKS: u64 = 1_500_000;

struct Case {
    model: Model,
    task: Task,
    random: Random,
    seed: u64,
}

fn epsilon() -> Rational {
    Rational::from(1)
}

fn options() -> Options {
    let mut options = Options::default();
    (options.epsilon, options.threads) = (Some(epsilon()), NonZeroUsize::new(1));

    options
}

fn cases() -> impl Iterator<Item = Case> {
    let count = std::env::var("MPLAN_RANDOM_TASKS").map_or(120, |count| count.parse().unwrap());
    (0..count).map(|seed| {
        let mut random = Random::seed_from_u64(seed);
        let model = Model::random(&mut random);
        let task = Task::parse(&model.domain(), &model.problem()).unwrap();
        Case { model, task, random, seed }
    })
}

fn uses(plan: &Plan) -> Vec<Use> {
    let of = |action: &mplan::Action| Use {
        action: action.name[1..].parse().unwrap(),
        start: action.time.clone().unwrap(),
        duration: action.duration.clone().unwrap_or_default(),
    };
    plan.actions().map(of).collect()
}

fn has_twins(plan: &[Use]) -> bool {
    !plan.iter().map(|one| (one.action, one.start.clone())).all_unique()
        || !plan.iter().map(|one| (one.action, &one.start + &one.duration)).all_unique()
}

impl Case {
    fn grid(&self) -> Vec<Use> {
        let choices = self.model.actions.iter().enumerate().flat_map(|(index, action)| {
            (0..=LAST_START)
                .cartesian_product(action.shortest..=action.longest)
                .map(move |times| (index, times))
        });
        choices
            .map(|(action, (start, duration))| Use { action, start: start.into(), duration: duration.into() })
            .collect()
    }

    fn plan_on_the_grid(&self) -> Option<Vec<Use>> {
        let mut plans =
            (1..=MOST_USES).flat_map(|size| self.grid().into_iter().combinations_with_replacement(size));
        plans.find(|plan| self.model.accepts(plan, &epsilon()))
    }

    fn text(&self, plan: &[Use]) -> String {
        let line = |Use { action, start, duration }: &Use| match *duration == Rational::from(0) {
            true => format!("{start}: (a{action})\n"),
            false => format!("{start}: (a{action}) [{duration}]\n"),
        };
        plan.iter().map(line).collect()
    }

    #[track_caller]
    fn require(&self, is_right: bool, what: impl Fn() -> String) {
        assert!(
            is_right,
            "seed {}: {}\n{}\n{}",
            self.seed,
            what(),
            self.model.domain(),
            self.model.problem()
        );
    }

    fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        let (mut options, token) = (options.clone(), CancelToken::new());
        options.cancel = Some(token.clone());
        let most_ticks = if options.best { MOST_TICKS / 4 } else { MOST_TICKS };
        self.task.solve_observed(&options, &|event: &Event| {
            if matches!(event, Event::Effort(effort) if effort.ticks > most_ticks) {
                token.cancel();
            }
        })
    }

    /// Checks the answer against a plan that is known to be valid and within the horizon, and names its kind.
    fn answer(&self, options: &Options, known: Option<&[Use]>) -> &'static str {
        match self.solve(options) {
            Ok(Outcome::Solved(plan)) => {
                self.require(self.model.accepts(&uses(&plan), &epsilon()), || {
                    format!("invalid:\n{}", self.text(&uses(&plan)))
                });
                let makespan = known.into_iter().flatten().map(|one| &one.start + &one.duration).max();
                self.require(makespan.is_none() || plan.best_bound <= makespan, || {
                    format!("{:?} is no bound", plan.best_bound)
                });
                if plan.proved_best { "best plan" } else { "plan" }
            }
            Ok(Outcome::NoPlanWithinHorizon(no_plan))
                if no_plan.verdict.contains("an action twice") && known.is_some_and(has_twins)
                    || no_plan.verdict.contains("`when`") =>
            {
                "beyond the formula"
            }
            Ok(outcome) => {
                self.require(known.is_none(), || format!("{outcome:?}, but:\n{}", self.text(known.unwrap())));
                "no plan"
            }
            Err(error) => {
                self.require(matches!(error, Error::Cancelled), || format!("{error:?}"));
                if known.is_some() { "missed plan" } else { "undecided" }
            }
        }
    }

    fn time_points(&self, plan: &[Use]) -> usize {
        let times = plan.iter().flat_map(|one| [one.start.clone(), &one.start + &one.duration]);
        times.chain(self.model.event_times().map(Rational::from)).unique().count()
    }
}

#[test]
fn no_plan_is_invalid_and_none_is_denied() {
    let mut answers = Vec::new();
    for case in cases() {
        let known = case.plan_on_the_grid();
        answers.push(case.answer(&options(), known.as_deref()));
        let mut within = options();
        within.horizon = Some(known.as_ref().map_or(4, |plan| case.time_points(plan)));
        answers.push(case.answer(&within, known.as_deref()));
        if known.is_some() {
            for (search, best) in [(Search::Lpsat, false), (Search::Auto, true)] {
                let mut other = options();
                (other.search, other.best) = (search, best);
                answers.push(case.answer(&other, known.as_deref()));
            }
        }
    }
    let counts = answers.iter().counts();
    println!("{counts:?}");
    let share = |kind| counts.get(&kind).copied().unwrap_or(0) as f64 / answers.len() as f64;
    assert!(share("plan") > 0.2 && share("no plan") > 0.2 && share("best plan") > 0.04, "{counts:?}");
    assert!(share("missed plan") < 0.012 && share("undecided") < 0.08, "{counts:?}");
}

#[test]
fn the_validator_agrees_on_plans_and_their_mutants() {
    let mut verdicts = Vec::new();
    for mut case in cases() {
        let (grid, Some(known)) = (case.grid(), case.plan_on_the_grid()) else { continue };
        for _ in 0..20 {
            let mut plan = known.clone();
            let place = case.random.random_range(0..plan.len());
            match case.random.random_range(0..3) {
                0 => plan[place].start = Rational::from(case.random.random_range(0..14)) / Rational::from(2),
                1 => plan[place] = grid.choose(&mut case.random).unwrap().clone(),
                _ => plan.extend(grid.choose(&mut case.random).cloned()),
            }
            let verdict = case.task.validate_with(&case.text(&plan), &options()).unwrap();
            let is_valid = case.model.accepts(&plan, &epsilon());
            case.require(verdict.is_ok() == is_valid, || format!("{}{verdict:?}", case.text(&plan)));
            verdicts.push(is_valid);
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}

#[test]
fn a_mutant_of_a_plan_is_mended_and_a_kept_beginning_stays() {
    let mut mended = 0;
    for mut case in cases() {
        let (grid, Some(known)) = (case.grid(), case.plan_on_the_grid()) else { continue };
        let mut mutant = known.clone();
        let place = case.random.random_range(0..mutant.len());
        match case.random.random_range(0..3) {
            0 => drop(mutant.remove(place)),
            1 => mutant[place] = grid.choose(&mut case.random).unwrap().clone(),
            _ => mutant.extend(grid.choose(&mut case.random).cloned()),
        }
        let mut mending = options();
        mending.from = Some(case.text(&mutant));
        let answer = case.answer(&mending, Some(&known));
        if case.answer(&options(), Some(&known)) != "plan" {
            continue;
        }
        case.require(answer == "plan", || format!("{answer} from:\n{}", case.text(&mutant)));
        mended += 1;

        let (mut keeping, until) = (options(), Rational::from(case.random.random_range(1..=LAST_START)));
        (keeping.from, keeping.keep_until) = (Some(case.text(&known)), Some(until.clone()));
        let beginning = |plan: &[Use]| {
            let early = plan.iter().filter(|one| one.start < until);
            early.map(|one| (one.action, one.start.clone(), one.duration.clone())).sorted().collect_vec()
        };
        let outcome = case.solve(&keeping);
        let is_kept =
            matches!(&outcome, Ok(Outcome::Solved(plan)) if beginning(&uses(plan)) == beginning(&known));
        case.require(is_kept, || format!("until {until}:\n{}{outcome:?}", case.text(&known)));
    }
    assert!(mended > 10, "{mended}");
}
