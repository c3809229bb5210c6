//! One vehicle's route, and its simulation from the initial state as if no other vehicle did anything.

use itertools::Itertools;

use super::problem::{RoutingProblem, StopId};
use super::roads::Length;
use super::step::{Lack, Step, World};
use crate::task::ActionId;
use crate::timed::{Place, VehicleId};

/// A route may gain so many supplies at once, and each is chosen from so many of the nearest.
const MOST_NEW_SUPPLIES: usize = 3;
const MOST_SUPPLIES_TRIED: usize = 4;
const TICKS_PER_STEP: u64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    pub stop: StopId,
    /// `None` for a supply.
    pub request: Option<u32>,
}

#[derive(Clone, Default)]
pub struct Route {
    pub visits: Vec<Visit>,
    /// By visit: when it is over.
    pub departures: Vec<f64>,
    pub length: Length,
}

#[derive(Clone, Copy)]
pub struct Failure {
    /// The visit that fails, or their number if the way home does.
    pub visit: usize,
    pub lack: Lack,
    /// Whether it is a move that fails.
    pub is_on_the_way: bool,
}

pub struct Simulator {
    pub problem: RoutingProblem,
    pub world: World,
    pub ticks: u64,
}

/// A walk along a route. `log` hears of each action and its start.
struct Walk<'a, L> {
    problem: &'a RoutingProblem,
    world: &'a mut World,
    vehicle: VehicleId,
    place: Place,
    steps: u64,
    log: L,
}

impl<L: FnMut(ActionId, f64)> Walk<'_, L> {
    #[inline]
    fn take(&mut self, step: &Step) -> Result<(), Lack> {
        self.steps += 1;
        let start = self.world.take(step)?;
        (self.log)(step.action, start);
        Ok(())
    }

    #[inline]
    fn drive(&mut self, to: Place) -> Result<(), Lack> {
        let roads = &self.problem.vehicles[self.vehicle.index()].roads;
        while self.place != to {
            let road = roads.first_road(self.place, to).ok_or(Lack::Fact)?;
            self.take(&road.step)?;
            self.place = road.to;
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, stop: StopId, visit: usize) -> Result<(), Failure> {
        let stop = self.problem.stop(stop);
        let approach = &stop.approaches[self.place.index()];
        let failure = |lack, is_on_the_way| Failure { visit, lack, is_on_the_way };
        let steps = &stop.steps[approach.steps.start as usize..approach.steps.end as usize];
        let only = steps.first().ok_or(failure(Lack::Fact, true))?;
        self.drive(approach.entry).map_err(|lack| failure(lack, true))?;
        let step = if steps.len() == 1 {
            only
        } else {
            steps.iter().find(|step| self.world.admits(step).is_ok()).unwrap_or(only)
        };
        self.take(step).map_err(|lack| failure(lack, false))?;
        self.place = stop.place;
        Ok(())
    }

    fn follow(&mut self, visits: &[Visit], departures: &mut Vec<f64>) -> Result<(), Failure> {
        let vehicle = &self.problem.vehicles[self.vehicle.index()];
        if !visits.is_empty() || vehicle.destination.is_some_and(|destination| destination != self.place) {
            for step in &vehicle.opening {
                self.take(step).map_err(|lack| Failure { visit: 0, lack, is_on_the_way: true })?;
            }
        }
        for (index, visit) in visits.iter().enumerate() {
            self.visit(visit.stop, index)?;
            departures.push(self.world.time);
        }
        match (vehicle.destination.filter(|&destination| destination != self.place), vehicle.closing) {
            (None, _) => Ok(()),
            (_, Some(closing)) => self.visit(closing, visits.len()),
            (Some(destination), None) => self.drive(destination).map_err(|lack| Failure {
                visit: visits.len(),
                lack,
                is_on_the_way: true,
            }),
        }
    }
}

impl Simulator {
    /// Works out the route's times and its length.
    pub fn simulate(
        &mut self,
        vehicle: VehicleId,
        route: &mut Route,
        log: impl FnMut(ActionId, f64),
    ) -> Result<(), Failure> {
        let place = self.problem.vehicles[vehicle.index()].start;
        let mut walk = Walk { problem: &self.problem, world: &mut self.world, vehicle, place, steps: 0, log };
        route.departures.clear();
        let outcome = walk.follow(&route.visits, &mut route.departures);
        self.ticks += 5 + TICKS_PER_STEP * walk.steps;
        route.length = Length { cost: self.world.cost, time: self.world.time };
        self.world.reset();
        outcome
    }

    pub fn check(&mut self, vehicle: VehicleId, route: &mut Route) -> Result<(), Failure> {
        self.simulate(vehicle, route, |_, _| {})
    }

    /// Where the vehicle is before the visit at this position.
    #[inline]
    pub fn place_before(&self, vehicle: VehicleId, visits: &[Visit], position: usize) -> Place {
        match position.checked_sub(1) {
            Some(previous) => self.problem.stop(visits[previous].stop).place,
            None => self.problem.vehicles[vehicle.index()].start,
        }
    }

    /// From a place to the end of the visit at this position, or to the end of the route.
    #[inline]
    pub fn onward(&self, vehicle: VehicleId, from: Place, visits: &[Visit], position: usize) -> Length {
        match visits.get(position) {
            Some(visit) => self.problem.approach(from, visit.stop),
            None => self.problem.homecoming(vehicle, from),
        }
    }

    /// What it adds to make these stops, one after another, before the visit at this position.
    #[inline]
    pub fn detour(&self, vehicle: VehicleId, visits: &[Visit], position: usize, stops: &[StopId]) -> Length {
        let before = self.place_before(vehicle, visits, position);
        let (mut place, mut length) = (before, Length::default());
        for &stop in stops {
            length = length.plus(self.problem.approach(place, stop));
            place = self.problem.stop(stop).place;
        }
        let (length, direct) = (
            length.plus(self.onward(vehicle, place, visits, position)),
            self.onward(vehicle, before, visits, position),
        );
        if direct.cost.is_finite() {
            Length { cost: length.cost - direct.cost, time: length.time - direct.time }
        } else {
            length
        }
    }

    /// As [`Self::check`], but puts supplies in where an amount runs out. A failure is that of the route as it was.
    pub fn check_with_supplies(&mut self, vehicle: VehicleId, route: &mut Route) -> Result<(), Failure> {
        let Err(first) = self.check(vehicle, route) else { return Ok(()) };
        let mut failure = first;
        for _ in 0..MOST_NEW_SUPPLIES {
            let own = &self.problem.vehicles[vehicle.index()];
            if failure.lack != Lack::Amount
                || own.supplies.is_empty()
                || !(failure.is_on_the_way || own.reloads)
            {
                break;
            }
            match self.add_supply(vehicle, route, failure) {
                Some(Ok(())) => return Ok(()),
                Some(Err(later)) => failure = later,
                None => break,
            }
        }
        Err(first)
    }

    /// Of the cheapest supplies since the last one, adds the first with which the route works, or else the one with which
    /// it gets furthest. `None` if none gets it any further.
    fn add_supply(
        &mut self,
        vehicle: VehicleId,
        route: &mut Route,
        failure: Failure,
    ) -> Option<Result<(), Failure>> {
        let (visits, weight) = (&route.visits, self.problem.time_weight);
        let first = visits[..failure.visit]
            .iter()
            .rposition(|visit| visit.request.is_none())
            .map_or(0, |last| last + 1);
        let supplies = &self.problem.vehicles[vehicle.index()].supplies;
        self.ticks += (2 * supplies.len() * (failure.visit + 1 - first)) as u64;
        let nearest = |position: usize| {
            let options = supplies.iter().map(|&stop| {
                (self.detour(vehicle, visits, position, &[stop]).weighed(weight), position, stop)
            });
            options.min_by(|one, other| one.0.total_cmp(&other.0))
        };
        let options = (first..=failure.visit)
            .rev()
            .filter_map(nearest)
            .sorted_by(|one, other| one.0.total_cmp(&other.0));
        let mut furthest: Option<(Failure, Vec<Visit>)> = None;
        // A supply before the first visit, or right after another, is cheap and seldom enough.
        let options = options
            .filter(|option| option.1 > first || option.1 == failure.visit)
            .take(MOST_SUPPLIES_TRIED)
            .collect_vec();
        for (_, position, stop) in options {
            route.visits.insert(position, Visit { stop, request: None });
            let Err(later) = self.check(vehicle, route) else { return Some(Ok(())) };
            if later.lack == Lack::Amount
                && later.visit > furthest.as_ref().map_or(failure.visit + 1, |known| known.0.visit)
            {
                furthest = Some((later, route.visits.clone()));
            }
            route.visits.remove(position);
        }
        let (later, visits) = furthest?;
        route.visits = visits;
        Some(Err(later))
    }

    /// Drops each supply that the route works without.
    pub fn drop_needless_supplies(&mut self, vehicle: VehicleId, route: &mut Route) {
        for position in route.visits.iter().positions(|visit| visit.request.is_none()).rev().collect_vec() {
            let mut shorter = Route { visits: route.visits.clone(), ..Route::default() };
            shorter.visits.remove(position);
            if self.check(vehicle, &mut shorter).is_ok() {
                *route = shorter;
            }
        }
    }
}
