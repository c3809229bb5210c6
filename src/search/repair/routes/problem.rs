//! A task as a routing problem: vehicles, the stops that they can make, and the requests that the goals ask for.
//!
//! A *stop* is the actions of one vehicle that reach one target and leave the vehicle at one place. A *request* is a
//! goal, or an action that earns something. One vehicle serves it by a chain of stops, each of which provides what the
//! next one needs: pick up, then put down. The moves between stops follow from shortest paths.

use std::ops::Range;

use super::roads::{Length, Roads};
use super::step::Step;
use crate::index::index_type;
use crate::task::FactLit;
use crate::timed::{Place, VehicleId};

index_type!(StopId);

pub struct Stop {
    pub vehicle: VehicleId,
    /// Where the vehicle is afterwards.
    pub place: Place,
    /// By the place where the vehicle is before.
    pub approaches: Vec<Approach>,
    pub steps: Vec<Step>,
    /// What all its actions need, and make true, apart from the vehicle's position.
    pub needs: Vec<FactLit>,
    pub makes: Vec<FactLit>,
}

/// The cheapest way to make a stop from one place.
#[derive(Clone)]
pub struct Approach {
    /// Where the vehicle has to go first.
    pub entry: Place,
    /// Of the way there and of the stop itself.
    pub length: Length,
    /// The stop's steps that start at `entry`.
    pub steps: Range<u32>,
}

pub struct Request {
    pub is_optional: bool,
    /// Each is for one vehicle.
    pub chains: Vec<Vec<StopId>>,
}

pub struct Vehicle {
    pub start: Place,
    /// What has to be done before it can move at all, such as to hire it. A vehicle without visits is spared that.
    pub opening: Vec<Step>,
    /// Where the goal wants it, and the stop that takes it there if no road does.
    pub destination: Option<Place>,
    pub closing: Option<StopId>,
    pub roads: Roads,
    /// The stops that refuel, reload or charge it.
    pub supplies: Vec<StopId>,
    /// Whether a supply gives what its work needs, and not only what its moves do.
    pub reloads: bool,
}

pub struct RoutingProblem {
    pub vehicles: Vec<Vehicle>,
    pub stops: Vec<Stop>,
    pub requests: Vec<Request>,
    /// What a unit of the makespan costs, and that weight as the search has it.
    pub time_price: f64,
    pub time_weight: f64,
    pub ticks: u64,
}

impl RoutingProblem {
    #[inline]
    pub fn stop(&self, stop: StopId) -> &Stop {
        &self.stops[stop.index()]
    }

    /// What it takes to get from a place to the stop, and to make it.
    #[inline]
    pub fn approach(&self, from: Place, stop: StopId) -> Length {
        self.stop(stop).approaches[from.index()].length
    }

    /// The same for the end of a vehicle's route.
    #[inline]
    pub fn homecoming(&self, vehicle: VehicleId, from: Place) -> Length {
        let vehicle = &self.vehicles[vehicle.index()];
        match (vehicle.destination, vehicle.closing) {
            (Some(destination), _) if from == destination => Length::default(),
            (_, Some(closing)) => self.approach(from, closing),
            (Some(destination), _) => vehicle.roads.length(from, destination),
            (None, None) => Length::default(),
        }
    }
}
