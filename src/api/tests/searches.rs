//! What the races say of plans of any length, against exhaustive search on small random tasks.

use std::sync::Mutex;

use super::claims::{Tally, cost};
use super::explanations::Examiner;
use super::random_task::RandomTask;
use super::subject::{ask, ask_watching, for_random_tasks};
use crate::api::{Event, Options};
use crate::interrupt::CancelToken;
use crate::num::Direction;
use crate::pddl::parse_text;
use crate::search::probe::SEEN;
use crate::search::{FOR_ANY_PLAN, FOR_BEST_PLAN, Row, Search, Technique};
use crate::semantics::Semantics;
use crate::validate::brute_force::Layers;

/// The oracle stops here. With fewer states, the planner has to decide.
const FEW_STATES: usize = 60;
const DEPTH: usize = 9;
/// A search that need not end is cut off after so much work.
const MOST_TICKS: u64 = 100_000;

fn sequences(task: &RandomTask) -> Layers {
    Layers::new(&parse_text(&task.domain, &task.problem()), Semantics::Sequential, DEPTH, FEW_STATES)
}

/// Options with a token, and an observer that cancels it once the work is done that a test can afford.
pub fn cut_off(options: Options) -> (Options, impl Fn(&Event) + Sync) {
    let token = CancelToken::default();
    let options = Options { cancel: Some(token.clone()), threads: 1.try_into().ok(), ..options };
    let watch = move |event: &Event| match event {
        Event::Effort(effort) if effort.ticks > MOST_TICKS => token.cancel(),
        Event::BetterPlan(plan) if plan.actions().count() > 2 * DEPTH => token.cancel(),
        _ => {}
    };
    (options, watch)
}

/// These take part only in tasks of their kind, on which `rounds.rs` and `search/occurrences` test them.
const SPECIALISTS: [&str; 5] =
    ["routes", "range", "occurrences", "repair by occurrences", "growing occurrences"];

/// Each other member for tasks without time has given an answer on this thread, and each of the modes has been entered.
fn expect_to_have_run(rows: &[Row], modes: &[&str]) {
    let seen = SEEN.take();
    let members = rows
        .iter()
        .filter(|row| !row.needs_time())
        .map(|row| row.name)
        .filter(|name| !SPECIALISTS.contains(name));
    for name in members.chain(modes.iter().copied()) {
        assert!(seen.contains_key(name), "{name} has not run: {seen:?}");
    }
}

/// The searches, and what is switched off so that the slower members get to answer too.
fn races() -> Vec<Options> {
    let quickest = Technique::Greedy
        | Technique::Width
        | Technique::LmCut
        | Technique::BlindAStar
        | Technique::FreshPlans;
    let all = [
        (Search::Auto, Default::default()),
        (Search::Forward, Default::default()),
        (Search::Lpsat, Default::default()),
        (Search::Forward, quickest),
    ];
    all.map(|(search, without)| Options { search, without, threads: 1.try_into().ok(), ..Options::default() })
        .into()
}

#[test]
fn a_task_with_few_states_is_decided_and_no_task_wrongly() {
    let tally = Tally::default();
    for_random_tasks(300, |task| {
        let (problem, all) = (task.problem(), sequences(task));
        let fewest = all.fewest_steps(&parse_text(&task.domain, &problem));
        for options in races() {
            let search = options.search;
            let answer = if fewest.is_some()
                || all.is_complete
                    && !task.has_floats()
                    && search != Search::Lpsat
                    && !options.without.contains(Technique::Exhaustive)
            {
                ask(&task.domain, &problem, &options)
            } else {
                let (options, watch) = cut_off(options.clone());
                ask_watching(&task.domain, &problem, &options, &watch)
            };
            match answer["status"].as_str().unwrap() {
                "solved" => assert!(fewest.is_some() || !all.is_complete, "{search:?}"),
                "unsolvable" => {
                    assert_eq!(fewest, None, "{search:?}: {answer}");
                    Examiner { task, options: &options, steps: &all, sequences: &all }.check(&answer);
                }
                status => assert!(["unsupported", "cancelled"].contains(&status), "{search:?}: {answer}"),
            }
            tally.note("solved", answer["status"] == "solved");
            tally.note("unsolvable with few states", answer["status"] == "unsolvable" && all.is_complete);
            tally.note("unsolvable with many", answer["status"] == "unsolvable" && !all.is_complete);
        }
    });
    tally.expect_each(20);
    expect_to_have_run(FOR_ANY_PLAN, &["grouped packing", "acceleration"]);
}

#[test]
fn no_plan_beats_a_bound_or_a_plan_that_is_called_best() {
    let tally = Tally::default();
    for_random_tasks(200, |task| {
        let (problem, all) = (task.problem(), sequences(task));
        let model = parse_text(&task.domain, &problem);
        let Some(least) = all.least_cost(&model) else { return };
        // To maximize the time is to ask for plans of a million actions, unless a pump is found first.
        if task.problem().contains("maximize (+ (total-cost) (* 2 (total-time))") && !all.is_complete {
            return;
        }
        let maximizes = model.metric.as_ref().is_some_and(|metric| metric.direction == Direction::Maximize);
        for options in races() {
            let search = options.search;
            // With few states, costs that only count actions have a least value, and A* finds it.
            let is_due = all.is_complete
                && model.metric.is_none()
                && !task.has_floats()
                && search != Search::Lpsat
                && options.without.is_empty();
            let (options, watch) = cut_off(Options { best: true, ..options });
            let bounds = Mutex::new(Vec::new());
            let answer = ask_watching(&task.domain, &problem, &options, &|event: &Event| {
                if !is_due {
                    watch(event);
                }
                if let Event::Bound(bound) = *event {
                    bounds.lock().unwrap().push(if maximizes { -bound } else { bound.clone() });
                }
            });
            let (bounds, is_best) = (bounds.into_inner().unwrap(), answer["proved_best"] == true);
            assert!(bounds.iter().all(|bound| *bound <= least), "{search:?}: {bounds:?} above {least}");
            assert!(!is_best || cost(&answer) <= least, "{search:?}: {} but {least}", answer["summary"]);
            assert!(is_best || !is_due || answer["status"] == "unsupported", "{search:?}: {answer}");
            // A metric that does not read the time is a matter of the state, and all states are known.
            let is_bounded = all.is_complete && !problem.contains("total-time") && !task.has_floats();
            let is_endless = answer["metric"]["optimality"] == "unbounded";
            assert!(!is_endless || !is_bounded, "{search:?}: {}", answer["summary"]);
            tally.note("best by a metric", is_best && model.metric.is_some() && answer["action_count"] != 0);
            tally.note("best when maximized", is_best && maximizes);
            tally.note("left open", answer["status"] == "solved" && !is_best);
        }
    });
    tally.expect_each(20);
    expect_to_have_run(FOR_BEST_PLAN, &["grouped packing", "excursion"]);
}
