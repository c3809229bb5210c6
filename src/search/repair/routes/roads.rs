//! The shortest ways between the places of one vehicle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::step::Step;
use crate::timed::Place;

/// What a way, or a stop, adds to the metric and takes in time.
#[derive(Clone, Copy, Default)]
pub struct Length {
    pub cost: f64,
    pub time: f64,
}

impl Length {
    pub const INFINITE: Self = Self { cost: f64::INFINITY, time: f64::INFINITY };

    pub fn of(step: &Step) -> Self {
        Self { cost: step.price, time: step.duration }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, time: self.time + other.time }
    }

    #[inline]
    pub fn weighed(self, time_weight: f64) -> f64 {
        self.cost + time_weight * self.time
    }
}

/// An action that only moves the vehicle.
pub struct Road {
    pub from: Place,
    pub to: Place,
    pub step: Step,
}

pub struct Roads {
    roads: Vec<Road>,
    /// By destination and then by origin: the length of the way, and its first road. A row is empty until it is asked for.
    ways: Vec<Vec<(Length, u32)>>,
    /// By place.
    arriving: Vec<Vec<u32>>,
    time_weight: f64,
    pub ticks: u64,
}

impl Roads {
    pub fn new(places: usize, roads: Vec<Road>, time_weight: f64) -> Self {
        let mut arriving = vec![Vec::new(); places];
        for (index, road) in (0..).zip(&roads) {
            arriving[road.to.index()].push(index);
        }
        Self { roads, ways: vec![Vec::new(); places], arriving, time_weight, ticks: 0 }
    }

    pub fn leads_to(&self, place: Place) -> bool {
        !self.arriving[place.index()].is_empty()
    }

    /// Finds the ways to the place, by Dijkstra's algorithm. Among equal ones it takes that with the fewest roads.
    pub fn prepare(&mut self, destination: Place) {
        if !self.ways[destination.index()].is_empty() {
            return;
        }
        let mut ways = vec![(Length::INFINITE, u32::MAX); self.ways.len()];
        let mut keys = vec![(u64::MAX, 0); ways.len()];
        ways[destination.index()].0 = Length::default();
        keys[destination.index()] = (0, 0);
        let mut open = BinaryHeap::from([Reverse(((0, 0), destination))]);
        while let Some(Reverse((key, place))) = open.pop() {
            if key != keys[place.index()] {
                continue;
            }
            for &index in &self.arriving[place.index()] {
                let road = &self.roads[index as usize];
                let length = ways[place.index()]
                    .0
                    .plus(Length { cost: road.step.price.max(0.0), time: road.step.duration });
                // The bits of floats that are not negative are in their order.
                let next = (length.weighed(self.time_weight).to_bits(), key.1 + 1);
                self.ticks += 1;
                if next < keys[road.from.index()] {
                    (keys[road.from.index()], ways[road.from.index()]) = (next, (length, index));
                    open.push(Reverse((next, road.from)));
                }
            }
        }
        self.ways[destination.index()] = ways;
    }

    /// The destination must have been prepared.
    #[inline]
    pub fn length(&self, from: Place, to: Place) -> Length {
        self.ways[to.index()][from.index()].0
    }

    /// `None` if there is no way, or the two are the same.
    #[inline]
    pub fn first_road(&self, from: Place, to: Place) -> Option<&Road> {
        self.roads.get(self.ways[to.index()][from.index()].1 as usize)
    }
}
