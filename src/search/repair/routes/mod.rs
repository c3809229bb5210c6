//! Local search on routes, for tasks in which vehicles go from place to place and do their work alone.
//!
//! [`reader`] finds the vehicles and their requests in the ground task, [`insertion`] puts a request where it is cheapest,
//! and [`annealing`] does that again and again. The same insertion builds a first plan from nothing. Routes are priced in
//! floating point and each by itself; only those that then replay exactly, together, become plans.

mod annealing;
mod insertion;
mod problem;
mod reader;
mod roads;
mod route;
mod step;

use annealing::Annealing;
use insertion::Routes;
use itertools::Itertools;
use problem::{RoutingProblem, StopId};
use route::{Route, Simulator, Visit};
use rustc_hash::FxHashMap;
use step::World;

use super::driver::{Candidate, LEAST_TICKS, Neighbourhood};
use crate::input::count;
use crate::num::Rational;
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::task::{ActionId, GroundPlan, Occurrence, Run, Task};
use crate::timed::{Move, TimedPlan, TimedTask, VehicleId};
use crate::transform::{Compilation, FoundPlan};

/// Finding the vehicles takes about this for each unit of the task's size.
const TICKS_PER_SIZE: u64 = 25;
/// It gives up once so many cycles in a row have found nothing better.
const FRUITLESS_CYCLES: u32 = threshold(12, 3) as u32;
/// It gives up too if so many routes in a row, each the best so far, have failed the exact replay.
const MOST_FAILED_REPLAYS: u32 = 20;

pub struct Routing<'t> {
    task: &'t Task,
    /// With time: the task's units.
    units: Option<&'t Compilation<'t>>,
    seed: u64,
    /// The ticks of reading the task, until they are paid.
    preparation: Option<u64>,
    annealing: Option<Annealing>,
    /// Whether the best routes have changed since they were last replayed.
    has_news: bool,
    failed_replays: u32,
    ticks: u64,
}

impl<'t> Routing<'t> {
    pub fn new(task: &'t Task, units: Option<&'t Compilation<'t>>, seed: u64) -> Self {
        let preparation = Some(TICKS_PER_SIZE * task.size());
        Self { task, units, seed, preparation, annealing: None, has_news: true, failed_replays: 0, ticks: 0 }
    }

    pub fn suits(task: &Task, timed: Option<&TimedTask>) -> bool {
        RoutingProblem::of(task, timed, &World::new(task)).is_ok()
    }

    fn prepare(&mut self) -> Result<Annealing, String> {
        let world = World::new(self.task);
        let problem = RoutingProblem::of(self.task, self.units.map(|units| units.timed), &world)?;
        let supplies = problem.vehicles.iter().map(|vehicle| vehicle.supplies.len()).sum();
        let (vehicles, requests) =
            (count(problem.vehicles.len(), "vehicle"), count(problem.requests.len(), "request"));
        tracing::info!("routes: {vehicles}, {requests}, {} to refill", count(supplies, "way"));
        let simulator = Simulator { ticks: problem.ticks, problem, world };
        Annealing::new(simulator, self.seed).ok_or_else(|| "a vehicle cannot get to its destination".into())
    }

    /// The plan of the best routes, with its cost, if it is valid.
    fn replay(&mut self) -> Option<Candidate<FoundPlan>> {
        let annealing = self.annealing.as_mut()?;
        let mut timed_moves = Vec::new();
        for (vehicle, mut route) in
            VehicleId::below(annealing.best.routes.len()).zip(annealing.best.routes.clone())
        {
            annealing
                .simulator
                .simulate(vehicle, &mut route, |action, start| timed_moves.push((start, Move::Whole(action))))
                .ok()?;
        }
        self.ticks += 200 * timed_moves.len() as u64;
        let Some(units) = self.units else {
            let run =
                |&(_, made): &(f64, Move)| Some(Run { occurrence: Occurrence::of(made.action()?), count: 1 });
            let runs = timed_moves.iter().filter_map(run).collect_vec();
            let end =
                self.task.initial.after(self.task, &runs).filter(|end| end.satisfies(&self.task.goal))?;
            let cost = self
                .task
                .metric
                .as_ref()
                .map_or((runs.len() as i64).into(), |metric| metric.cost(&end, runs.len() as u64));
            return Some(Candidate { plan: FoundPlan::Steps(GroundPlan::sequence(&runs, Vec::new())), cost });
        };
        timed_moves.extend(
            units
                .timed
                .events
                .iter()
                .enumerate()
                .map(|(position, event)| (event.time.to_f64(), Move::Event(position))),
        );
        timed_moves.sort_by(|one, other| one.0.total_cmp(&other.0));
        let sequence = Some(timed_moves.into_iter().map(|entry| entry.1).collect());
        let (plan, cost) = units.retime(&TimedPlan { sequence, ..TimedPlan::default() })?;
        Some(Candidate { plan: FoundPlan::Timed(plan), cost })
    }
}

/// The routes that serve each request as the actions do, as far as one vehicle does that.
fn routes_of(simulator: &mut Simulator, actions: &[ActionId]) -> Option<Routes> {
    let problem = &simulator.problem;
    let mut made = FxHashMap::<StopId, Vec<usize>>::default();
    let positions = actions.iter().copied().zip(0..).into_group_map();
    for (id, stop) in StopId::below(problem.stops.len()).zip(&problem.stops) {
        made.insert(
            id,
            stop.steps.iter().filter_map(|step| positions.get(&step.action)).flatten().copied().collect(),
        );
    }
    let (mut visits, mut unserved) = (Vec::new(), Vec::new());
    for (number, request) in (0..).zip(&problem.requests) {
        match request.chains.iter().find(|chain| chain.iter().all(|stop| !made[stop].is_empty())) {
            Some(chain) => visits
                .extend(chain.iter().map(|&stop| (made[&stop][0], Visit { stop, request: Some(number) }))),
            None => unserved.push(number),
        }
    }
    for &stop in problem.vehicles.iter().flat_map(|vehicle| &vehicle.supplies) {
        visits.extend(made[&stop].iter().map(|&position| (position, Visit { stop, request: None })));
    }
    let mut routes = vec![Route::default(); problem.vehicles.len()];
    for (_, visit) in visits.into_iter().sorted_by_key(|entry| entry.0) {
        routes[problem.stop(visit.stop).vehicle.index()].visits.push(visit);
    }
    simulator.ticks += problem.stops.iter().map(|stop| 5 + stop.steps.len() as u64).sum::<u64>();
    for (vehicle, route) in VehicleId::below(routes.len()).zip(&mut routes) {
        simulator.check_with_supplies(vehicle, route).ok()?;
    }
    Some(Routes { routes, unserved })
}

impl Neighbourhood for Routing<'_> {
    type Plan = FoundPlan;

    fn is_ready(&mut self, meter: &mut Meter) -> bool {
        let Some(cost) = self.preparation else { return true };
        if meter.affords(cost) {
            self.preparation = None;
            self.annealing =
                self.prepare().inspect_err(|reason| tracing::info!("routes sits out: {reason}")).ok();
            meter.charge(cost + self.ticks());
        }
        false
    }

    fn is_at_home(&self) -> bool {
        self.annealing.as_ref().is_some_and(Annealing::has_plan) && self.failed_replays == 0
    }

    fn adopt(&mut self, best: &Solution) -> Option<FoundPlan> {
        let annealing = self.annealing.as_mut()?;
        let routes = routes_of(&mut annealing.simulator, &best.plan.actions())?;
        annealing.offer_if_best(routes);
        Some(best.plan.clone())
    }

    fn stays_with(&mut self, _: &Candidate<FoundPlan>, _: &Solution, is_news: bool) -> bool {
        !is_news
    }

    /// A first plan waits for the end of the first cycle, which is short and takes off most of its excess.
    fn explore(
        &mut self,
        _: Option<&Candidate<FoundPlan>>,
        record: Option<&Rational>,
    ) -> Option<Candidate<FoundPlan>> {
        let annealing = self.annealing.as_mut()?;
        let end = annealing.simulator.ticks + if record.is_some() { LEAST_TICKS } else { LEAST_TICKS / 30 };
        while annealing.simulator.ticks < end {
            self.has_news |= annealing.run_round();
        }
        if !annealing.has_plan()
            || record.is_none() && annealing.cycles == 0
            || !std::mem::take(&mut self.has_news)
        {
            return None;
        }
        let candidate = self.replay();
        self.failed_replays = if candidate.is_some() { 0 } else { self.failed_replays + 1 };
        candidate
    }

    fn is_spent(&self) -> bool {
        let is_stuck = |annealing: &Annealing| annealing.cycles > FRUITLESS_CYCLES + annealing.last_gain;
        self.annealing.as_ref().is_none_or(is_stuck) || self.failed_replays > MOST_FAILED_REPLAYS
    }

    fn publish(&self, plan: &FoundPlan) -> Option<FoundPlan> {
        Some(plan.clone())
    }

    fn ticks(&self) -> u64 {
        self.ticks + self.annealing.as_ref().map_or(0, |annealing| annealing.simulator.ticks)
    }
}
