//! Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe (2020).
//!
//! A round takes strings of visits out of a few routes that lie near each other, and puts their requests back one by one,
//! each where it is cheapest. Now and then it reverses a stretch first. The temperature falls in cycles, each longer than
//! the last, since nobody knows how much time there is.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::insertion::Routes;
use super::route::{Route, Simulator, Visit};
use crate::timed::VehicleId;

/// Their parameters: the mean number of visits that a round removes, and the longest string.
const MEAN_REMOVED: f64 = 10.0;
const LONGEST_STRING: f64 = 10.0;
/// This share of the rounds tries a reversal in place of a ruin.
const REVERSING: f64 = 0.15;
/// A reversal joins a request with one of so many nearest.
const NEAREST: usize = 8;
/// In mean costs of a visit.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.01;
/// The first cycle has so many rounds for each request, and each cycle so many times those of the last.
const FIRST_ROUNDS_PER_REQUEST: f64 = 4.0;
const CYCLE_GROWTH: f64 = 1.7;

pub struct Annealing {
    pub simulator: Simulator,
    current: Routes,
    pub best: Routes,
    /// By request: the others, nearest first; empty until it is asked for.
    neighbours: Vec<Vec<u32>>,
    /// By request: after how many rounds it was left out. Those that are hard to place go first, and count for more.
    absences: Vec<u64>,
    /// The rounds of this cycle: those so far, and all.
    round: f64,
    rounds: f64,
    /// The cycles that have ended, and how many of them had when the best last improved.
    pub cycles: u32,
    pub last_gain: u32,
    random: Xoshiro256PlusPlus,
}

impl Annealing {
    /// `None` if some vehicle cannot even get to its destination.
    pub fn new(mut simulator: Simulator, seed: u64) -> Option<Self> {
        let requests = simulator.problem.requests.len();
        let mut routes = vec![Route::default(); simulator.problem.vehicles.len()];
        for (vehicle, route) in VehicleId::below(routes.len()).zip(&mut routes) {
            simulator.check_with_supplies(vehicle, route).ok()?;
        }
        let empty = Routes { routes, unserved: (0..requests as u32).collect() };
        let mut annealing = Self {
            simulator,
            current: empty.clone(),
            best: empty.clone(),
            neighbours: vec![Vec::new(); requests],
            absences: vec![0; requests],
            round: 0.0,
            rounds: FIRST_ROUNDS_PER_REQUEST * requests as f64,
            cycles: 0,
            last_gain: 0,
            random: SeedableRng::seed_from_u64(seed),
        };
        let mut first = empty;
        annealing.recreate(&mut first);
        annealing.offer(first);
        Some(annealing)
    }

    fn missing<'r>(&'r self, routes: &'r Routes) -> impl Iterator<Item = u32> {
        routes
            .unserved
            .iter()
            .copied()
            .filter(|&request| !self.simulator.problem.requests[request as usize].is_optional)
    }

    pub fn has_plan(&self) -> bool {
        self.missing(&self.best).next().is_none()
    }

    fn beats_best(&self, routes: &Routes) -> bool {
        let problem = &self.simulator.problem;
        // Differences below a millionth are those of rounding.
        let rank = |routes: &Routes| {
            let figures =
                [routes.cost() + problem.time_price * routes.makespan(), routes.score(problem.time_weight)];
            (self.missing(routes).count(), figures.map(|figure| (figure * 1e6).round()))
        };
        rank(routes) < rank(&self.best)
    }

    pub fn offer_if_best(&mut self, routes: Routes) {
        if self.beats_best(&routes) {
            self.offer(routes);
        }
    }

    /// Goes on from these routes. Returns whether they are the best so far.
    fn offer(&mut self, routes: Routes) -> bool {
        let is_best = self.beats_best(&routes);
        if is_best {
            self.best = routes.clone();
            self.last_gain = self.cycles;
        }
        self.current = routes;
        is_best
    }

    /// Returns whether the best routes have improved.
    pub fn run_round(&mut self) -> bool {
        self.round += 1.0;
        if self.round > self.rounds {
            (self.round, self.rounds, self.cycles) = (0.0, self.rounds * CYCLE_GROWTH, self.cycles + 1);
            if self.has_plan() {
                self.current = self.best.clone();
            }
        }
        let mut next = self.current.clone();
        self.simulator.ticks += 40 + 10 * next.routes.len() as u64;
        let seed = self.random.random_range(0..self.neighbours.len());
        self.find_neighbours(seed);
        if !(self.random.random_bool(REVERSING) && self.reverse(&mut next, seed)) {
            self.ruin(&mut next, seed);
        }
        self.recreate(&mut next);
        let is_accepted = self.accepts(&next);
        for request in self.missing(&next).collect_vec() {
            self.absences[request as usize] += 1;
        }
        is_accepted && self.offer(next)
    }

    fn accepts(&mut self, next: &Routes) -> bool {
        let absences =
            |routes| self.missing(routes).map(|request| 1 + self.absences[request as usize]).sum::<u64>();
        let (before, after) = (absences(&self.current), absences(next));
        if before != after {
            return after < before;
        }
        let weight = self.simulator.problem.time_weight;
        let visits = self.current.routes.iter().map(|route| route.visits.len()).sum::<usize>().max(1);
        let extent: f64 = self
            .current
            .routes
            .iter()
            .map(|route| {
                route.length.cost.abs() + weight * route.length.time / self.current.routes.len() as f64
            })
            .sum();
        // The temperature falls with the square of the time left, which needs no function that platforms differ in.
        let left = 1.0 - self.round / self.rounds;
        let temperature = extent / visits as f64
            * (LAST_TEMPERATURE + (FIRST_TEMPERATURE - LAST_TEMPERATURE) * left * left);
        next.score(weight)
            < self.current.score(weight) + 3.0 * temperature * self.random.random::<f64>().powi(2)
    }

    fn find_neighbours(&mut self, request: usize) {
        if !self.neighbours[request].is_empty() {
            return;
        }
        let problem = &self.simulator.problem;
        let distance = |other: &u32| {
            let pairs = problem.requests[request]
                .chains
                .iter()
                .cartesian_product(&problem.requests[*other as usize].chains);
            let mut shared =
                pairs.filter(|(one, other)| problem.stop(one[0]).vehicle == problem.stop(other[0]).vehicle);
            let length = shared
                .next()
                .map(|(one, other)| problem.approach(problem.stop(one[one.len() - 1]).place, other[0]));
            // A request that earns something costs less than nothing, wherever it is.
            length.map_or(f64::INFINITY, |length| length.weighed(problem.time_weight).abs()).to_bits()
        };
        let others = (0..problem.requests.len() as u32)
            .filter(|&other| other != request as u32)
            .sorted_by_cached_key(distance);
        self.neighbours[request] = std::iter::once(request as u32).chain(others).collect();
        self.simulator.ticks += 10 * self.neighbours.len() as u64;
    }

    /// By request: the vehicle that serves it, and the position of its last visit.
    fn locate(&self, routes: &Routes) -> Vec<Option<(VehicleId, usize)>> {
        let mut places = vec![None; self.neighbours.len()];
        for (vehicle, route) in VehicleId::below(routes.routes.len()).zip(&routes.routes) {
            for (position, request) in route
                .visits
                .iter()
                .enumerate()
                .filter_map(|(position, visit)| Some((position, visit.request?)))
            {
                places[request as usize] = Some((vehicle, position));
            }
        }
        places
    }

    /// Reverses the stretch between the request and a near one of the same route. Returns false if that does not work.
    fn reverse(&mut self, routes: &mut Routes, seed: usize) -> bool {
        let (places, near) = (self.locate(routes), &self.neighbours[seed]);
        let other = near[self.random.random_range(0..near.len().min(NEAREST))];
        let Some(((vehicle, one), (same, other))) = places[seed].zip(places[other as usize]) else {
            return false;
        };
        if vehicle != same || one.abs_diff(other) < 2 {
            return false;
        }
        let mut route = routes.routes[vehicle.index()].clone();
        let shift = usize::from(self.random.random_bool(0.5));
        route.visits[one.min(other) + shift..one.max(other) + shift].reverse();
        if self.simulator.check_with_supplies(vehicle, &mut route).is_err() {
            return false;
        }
        routes.routes[vehicle.index()] = route;
        true
    }

    fn ruin(&mut self, routes: &mut Routes, seed: usize) {
        let places = self.locate(routes);
        let sizes =
            routes.routes.iter().map(|route| route.visits.len()).filter(|&size| size > 0).collect_vec();
        let longest =
            LONGEST_STRING.min(sizes.iter().sum::<usize>() as f64 / sizes.len().max(1) as f64).max(1.0);
        let mut strings =
            (1.0 + self.random.random::<f64>() * (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0)) as usize;
        // With few routes, several strings come from one.
        let strings_per_route = strings.div_ceil(sizes.len().max(1));
        let (mut is_removed, mut taken) = (vec![false; places.len()], vec![0; routes.routes.len()]);
        let mut supplies = Vec::new();
        for &request in &self.neighbours[seed] {
            let Some((vehicle, position)) =
                places[request as usize].filter(|_| !is_removed[request as usize])
            else {
                continue;
            };
            if strings == 0 {
                break;
            } else if taken[vehicle.index()] == strings_per_route {
                continue;
            }
            let visits = &routes.routes[vehicle.index()].visits;
            let length = self.random.random_range(1..=visits.len().min(longest as usize));
            let first =
                position.saturating_sub(self.random.random_range(0..length)).min(visits.len() - length);
            for (position, visit) in visits.iter().enumerate().skip(first).take(length) {
                match visit.request {
                    Some(request) => is_removed[request as usize] = true,
                    None => supplies.push((vehicle, position)),
                }
            }
            taken[vehicle.index()] += 1;
            strings -= 1;
        }
        self.simulator.ticks += 20 + places.len() as u64;
        for vehicle in VehicleId::below(taken.len()).filter(|vehicle| taken[vehicle.index()] > 0) {
            let old = &routes.routes[vehicle.index()].visits;
            let is_kept = |(position, visit): &(usize, &Visit)| {
                visit.request.map_or_else(
                    || !supplies.contains(&(vehicle, *position)),
                    |request| !is_removed[request as usize],
                )
            };
            let mut route = Route {
                visits: old.iter().enumerate().filter(is_kept).map(|entry| *entry.1).collect(),
                ..Route::default()
            };
            // A route may fail without a visit, if that was the only way to the next.
            if self.simulator.check_with_supplies(vehicle, &mut route).is_ok() {
                routes.unserved.extend(
                    old.iter()
                        .filter_map(|visit| visit.request)
                        .filter(|&request| is_removed[request as usize])
                        .unique(),
                );
                self.simulator.drop_needless_supplies(vehicle, &mut route);
                routes.routes[vehicle.index()] = route;
            }
        }
    }

    fn recreate(&mut self, routes: &mut Routes) {
        let mut requests = std::mem::take(&mut routes.unserved);
        requests.shuffle(&mut self.random);
        let problem = &self.simulator.problem;
        let remoteness = |request: u32| {
            let first = problem.requests[request as usize].chains[0][0];
            problem
                .approach(problem.vehicles[problem.stop(first).vehicle.index()].start, first)
                .weighed(problem.time_weight)
        };
        // The order is by chance: farthest first, nearest first, most often left out first, or as shuffled.
        match self.random.random_range(0..6) {
            0 | 1 => requests.sort_by(|&one, &other| remoteness(other).total_cmp(&remoteness(one))),
            2 => requests.sort_by(|&one, &other| remoteness(one).total_cmp(&remoteness(other))),
            3 => requests.sort_by_key(|&request| std::cmp::Reverse(self.absences[request as usize])),
            _ => {}
        }
        requests.sort_by_key(|&request| problem.requests[request as usize].is_optional);
        for request in requests {
            if !self.simulator.insert(routes, request, &mut self.random) {
                routes.unserved.push(request);
            }
        }
    }
}
