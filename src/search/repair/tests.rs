//! The neighbourhoods, each alone under the driver.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::window::Window;
use super::*;
use crate::num::Rational;
use crate::search::member::{Answer, Member, Solution, Turn};
use crate::search::meter::Meter;
use crate::search::states::SearchContext;
use crate::task::{Analyses, GroundPlan, Occurrence, Run};
use crate::testing::{grounding, model, runs, task, walk};
use crate::transform::{Compilations, Costs, FoundPlan, Granularity, Transformation};

const ERRANDS: [&str; 2] = [
    "(:constants a b c) (:predicates (ready ?x) (done ?x)) (:functions (total-cost))
     (:action prepare :parameters (?x) :effect (and (ready ?x) (increase (total-cost) 1)))
     (:action finish :parameters (?x) :precondition (ready ?x) :effect (and (done ?x) (not (ready ?x)) (increase (total-cost) 1)))
     (:action buy :parameters (?x) :effect (and (done ?x) (increase (total-cost) 5)))",
    "(:init) (:goal (and (done a) (done b) (done c))) (:metric minimize (total-cost))",
];

/// The plans that the member answers with, when it is told of `best` and of nothing after that.
fn plans_of(mut member: impl Member, best: &Solution) -> Vec<FoundPlan> {
    let (mut meter, mut plans) = (Meter::default(), Vec::new());
    for _ in 0..150 {
        meter.begin_slice(1_000_000);
        match member.work(&mut Turn { meter: &mut meter, best: Some(best), report: &|_| {} }) {
            Answer::Plan(plan) => plans.push(plan),
            Answer::NotYet => {}
            _ => break,
        }
    }
    plans
}

#[test]
fn a_window_only_reorders_what_is_independent() {
    let task = task(ERRANDS);
    for seed in 0..50 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let steps = walk(&task, &mut random);
        let plan: Vec<_> =
            steps.iter().map(|step| Run { occurrence: Occurrence::of(step.1), count: 1 }).collect();
        let Window { before, runs, after } = Window::pick(&task, &plan, 4, &mut random);
        assert_eq!(
            task.initial.after(&task, &[before, runs, after].concat()).as_ref(),
            steps.last().map(|step| &step.2)
        );
    }
}

#[test]
fn each_neighbourhood_gives_ever_cheaper_plans_down_to_the_best() {
    let costs = Costs::of(&task(ERRANDS));
    let (task, context) = (costs.task(), SearchContext::new(Analyses::new(costs.task()), Default::default()));
    let plan = FoundPlan::Steps(GroundPlan::sequence(&runs(task, &["buy a", "buy b", "buy c"]), Vec::new()));
    let first = Solution { plan, cost: 15.into() };
    let by_parts = |solver| plans_of(Repair::new(PartRepair::new(&context, solver, 0)), &first);
    for plans in [
        by_parts(PartSolver::Search),
        by_parts(PartSolver::Pattern),
        plans_of(Repair::new(Straightening::new(&context)), &first),
    ] {
        let mut least = first.cost.clone();
        for plan in plans {
            let FoundPlan::Steps(plan) = plan else { panic!("the task has no time") };
            let end = task.initial.after(task, &plan.runs()).unwrap();
            assert!(end.satisfies(&task.goal) && task.cost(&end) < least);
            least = task.cost(&end);
        }
        assert_eq!(least, 6.into());
    }
}

#[test]
fn rescheduling_takes_up_a_plan_that_it_hears_of_and_moves_work_to_the_idle() {
    let model = model([
        "(:types job worker) (:constants a b - job v w - worker) (:predicates (free ?w - worker) (done ?j - job))
         (:durative-action work :parameters (?w - worker ?j - job) :duration (= ?duration 4) :condition (at start (free ?w))
           :effect (and (at start (not (free ?w))) (at end (free ?w)) (at end (done ?j))))",
        "(:init (free v) (free w)) (:goal (and (done a) (done b)))",
    ]);
    let grounding = grounding(&model);
    let timed = grounding.with_time(&grounding.task, Rational::ONE);
    let compilations = Compilations::new(&timed);
    let units = compilations.get(Granularity::Units);
    let context = SearchContext::new(Analyses::new(&units.task), Default::default());
    let makespans = |names: &[&str], cost: i64| {
        let plan = units.lift(GroundPlan::sequence(&runs(&units.task, names), Vec::new())).unwrap();
        let plans = plans_of(
            Repair::new(Rescheduling::new(&context, units, 0)),
            &Solution { plan, cost: cost.into() },
        );
        let makespan = |plan| match plan {
            FoundPlan::Timed(plan) => {
                plan.entries.iter().map(|entry| &entry.start + &entry.duration).max().unwrap()
            }
            FoundPlan::Steps(_) => panic!("the task has time"),
        };
        plans.into_iter().map(makespan).collect::<Vec<_>>()
    };
    assert_eq!(makespans(&["work v a", "work v b"], 9), [4.into()]);
    assert_eq!(makespans(&["work v a", "work w b"], 4), []);
}
