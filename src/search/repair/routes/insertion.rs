//! Puts a request in where it is cheapest.
//!
//! Each place is priced from the distances alone. The cheapest are then simulated, in order, until no other can beat the
//! best that works. A failure rules out the other places that would fail in the same way.

use rand::{Rng, RngExt};

use super::problem::StopId;
use super::roads::Length;
use super::route::{Route, Simulator, Visit};
use super::step::Lack;
use crate::timed::VehicleId;

/// Each place is overlooked so often, which keeps the rounds from repeating each other (Christiaens and Vanden Berghe, 2020).
const BLINK: f64 = 0.01;
/// The simulations for one request: once a place is known to work, and in all.
const TRIES_FOR_BETTER: usize = 3;
const MOST_TRIES: usize = 30;
/// The weight of the mean of the routes' times, beside 1 for the longest. It favours progress that the makespan does
/// not show yet.
const MEAN_TIME_WEIGHT: f64 = 1.0;

#[derive(Clone)]
pub struct Routes {
    /// By vehicle.
    pub routes: Vec<Route>,
    /// The requests that no route serves.
    pub unserved: Vec<u32>,
}

/// The chain's first stop goes before the visit at `first`, and its others before that at `second`.
#[derive(Clone, Copy)]
struct Placement {
    estimate: f64,
    chain: u32,
    first: u32,
    second: u32,
}

impl Routes {
    pub fn makespan(&self) -> f64 {
        self.routes.iter().map(|route| route.length.time).fold(0.0, f64::max)
    }

    pub fn cost(&self) -> f64 {
        self.routes.iter().map(|route| route.length.cost).sum()
    }

    /// What the search minimizes.
    pub fn score(&self, time_weight: f64) -> f64 {
        let mean_time =
            self.routes.iter().map(|route| route.length.time).sum::<f64>() / self.routes.len() as f64;
        self.cost() + time_weight * (self.makespan() + MEAN_TIME_WEIGHT * mean_time)
    }
}

/// Prices the growth of one route.
#[derive(Clone, Copy)]
struct Pricing {
    time_weight: f64,
    mean_weight: f64,
    makespan: f64,
}

impl Pricing {
    #[inline]
    fn of(self, route: &Route, growth: Length) -> f64 {
        let overrun = (route.length.time + growth.time - self.makespan).max(0.0);
        growth.cost + self.time_weight * overrun + self.mean_weight * growth.time
    }
}

impl Simulator {
    /// By position: the latest time at which the visit there may be over, as far as windows tell.
    fn latest_departures(&self, route: &Route) -> Vec<f64> {
        let mut latest = vec![f64::INFINITY; route.visits.len() + 1];
        for (position, visit) in route.visits.iter().enumerate().rev() {
            let (stop, next) = (self.problem.stop(visit.stop), route.visits.get(position + 1));
            let own = stop.steps[0]
                .windows
                .iter()
                .flatten()
                .last()
                .map_or(f64::INFINITY, |window| window[1] + stop.steps[0].duration);
            let onward = next.map_or(0.0, |next| self.problem.approach(stop.place, next.stop).time);
            latest[position] =
                if stop.steps.len() == 1 { own.min(latest[position + 1] - onward) } else { f64::INFINITY };
        }
        latest
    }

    /// Whether the stop might fit before the visit at this position, by its own window and by those of the visits after it.
    fn fits_in_time(
        &self,
        vehicle: VehicleId,
        route: &Route,
        latest: &[f64],
        position: usize,
        id: StopId,
    ) -> bool {
        let stop = self.problem.stop(id);
        let [step] = &stop.steps[..] else { return true };
        let left = position.checked_sub(1).map_or(0.0, |previous| route.departures[previous]);
        let arrival = left
            + self.problem.approach(self.place_before(vehicle, &route.visits, position), id).time
            - step.duration;
        let onward = self.onward(vehicle, stop.place, &route.visits, position).time;
        step.first_start(arrival)
            .is_some_and(|start| start + step.duration + onward <= latest[position] + 1e-6)
    }

    /// Adds the placements of one chain that neither windows nor facts rule out.
    fn list_placements(
        &mut self,
        route: &Route,
        (number, chain): (u32, &[StopId]),
        pricing: Pricing,
        all: &mut Vec<Placement>,
    ) {
        let (head, visits) = (self.problem.stop(chain[0]), &route.visits);
        let (vehicle, has_time) = (head.vehicle, route.length.time > 0.0);
        let latest = if has_time { self.latest_departures(route) } else { Vec::new() };
        let (mut lacking, before) = (0usize, all.len());
        for first in 0..=visits.len() {
            if lacking == 0 && (!has_time || self.fits_in_time(vehicle, route, &latest, first, chain[0])) {
                let mut add = |second: usize, growth| {
                    all.push(Placement {
                        estimate: pricing.of(route, growth),
                        chain: number,
                        first: first as u32,
                        second: second as u32,
                    });
                };
                add(first, self.detour(vehicle, visits, first, chain));
                if chain.len() > 1 {
                    let out = self.detour(vehicle, visits, first, &chain[..1]);
                    let is_undisturbed = |visit: &&Visit| {
                        !self.problem.stop(visit.stop).needs.iter().any(|&need| head.makes.contains(&!need))
                    };
                    for second in
                        first + 1..=first + visits[first..].iter().take_while(is_undisturbed).count()
                    {
                        add(second, out.plus(self.detour(vehicle, visits, second, &chain[1..])));
                    }
                }
            }
            if let Some(visit) = visits.get(first).filter(|_| chain.len() > 1) {
                let makes = &self.problem.stop(visit.stop).makes;
                lacking += head.needs.iter().filter(|&&need| makes.contains(&!need)).count();
                lacking =
                    lacking.saturating_sub(head.needs.iter().filter(|need| makes.contains(need)).count());
            }
        }
        self.ticks += 3 + (all.len() - before + visits.len() * (1 + usize::from(has_time))) as u64;
    }

    /// Returns false if the request fits nowhere, or is optional and does not pay.
    pub fn insert(&mut self, routes: &mut Routes, request: u32, random: &mut impl Rng) -> bool {
        let time_weight = self.problem.time_weight;
        let pricing = Pricing {
            time_weight,
            mean_weight: time_weight * MEAN_TIME_WEIGHT / routes.routes.len() as f64,
            makespan: routes.makespan(),
        };
        let chains = std::mem::take(&mut self.problem.requests[request as usize].chains);
        let mut placements = Vec::new();
        for (number, chain) in (0..).zip(&chains) {
            let route = &routes.routes[self.problem.stop(chain[0]).vehicle.index()];
            self.list_placements(route, (number, chain), pricing, &mut placements);
        }
        let mut to_beat =
            if self.problem.requests[request as usize].is_optional { 0.0 } else { f64::INFINITY };
        let (mut best, mut tries_left, mut trial) = (None, MOST_TRIES, Route::default());
        while tries_left > 0
            && let Some((index, _)) =
                placements.iter().enumerate().min_by(|one, other| one.1.estimate.total_cmp(&other.1.estimate))
            && let placement = placements.swap_remove(index)
            && placement.estimate < to_beat - 1e-9
        {
            self.ticks += 2 + placements.len() as u64 / 6;
            if !placements.is_empty() && random.random_bool(BLINK) {
                continue;
            }
            tries_left -= 1;
            let chain = &chains[placement.chain as usize];
            let (vehicle, first, second) =
                (self.problem.stop(chain[0]).vehicle, placement.first as usize, placement.second as usize);
            let (route, own) =
                (&routes.routes[vehicle.index()], |&stop: &StopId| Visit { stop, request: Some(request) });
            trial.visits.clone_from(&route.visits);
            trial.visits.splice(second..second, chain[1..].iter().map(own));
            trial.visits.insert(first, own(&chain[0]));
            match self.check_with_supplies(vehicle, &mut trial) {
                Ok(()) => {
                    let price = pricing.of(
                        route,
                        Length {
                            cost: trial.length.cost - route.length.cost,
                            time: trial.length.time - route.length.time,
                        },
                    );
                    if price < to_beat {
                        (to_beat, best) = (price, Some((vehicle, std::mem::take(&mut trial))));
                        tries_left = tries_left.min(TRIES_FOR_BETTER);
                    }
                }
                Err(failure) => {
                    // A vehicle that is full for one stop is full wherever that stands, unless it can reload.
                    let reloads = self.problem.vehicles[vehicle.index()].reloads;
                    let is_full = failure.lack == Lack::Amount
                        && !failure.is_on_the_way
                        && chain.len() == 1
                        && !reloads;
                    let fails_alike = |other: &Placement| {
                        other.first == placement.first
                            && failure.visit <= second
                            && other.second as usize >= failure.visit
                    };
                    placements
                        .retain(|other| other.chain != placement.chain || !(is_full || fails_alike(other)));
                }
            }
        }
        self.problem.requests[request as usize].chains = chains;
        let Some((vehicle, route)) = best else { return false };
        routes.routes[vehicle.index()] = route;
        true
    }
}
