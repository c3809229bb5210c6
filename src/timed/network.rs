//! A simple temporal network that grows and shrinks like a stack, and keeps each point at its earliest time.

use std::collections::VecDeque;

use crate::index::index_type;
use crate::num::Rational;

index_type!(TimePoint);

#[derive(Clone)]
enum Change {
    Added,
    Edge(TimePoint),
    Earliest(TimePoint, Rational),
    Latest(TimePoint, Option<Rational>),
}

#[derive(Clone, Default)]
pub struct TemporalNetwork {
    earliest: Vec<Rational>,
    latest: Vec<Option<Rational>>,
    /// By point: those that are at least so much later.
    edges: Vec<Vec<(TimePoint, Rational)>>,
    log: Vec<Change>,
    pending: VecDeque<TimePoint>,
    pub ticks: u64,
}

impl TemporalNetwork {
    pub fn add_point(&mut self, earliest: Rational, latest: Option<Rational>) -> TimePoint {
        self.earliest.push(earliest);
        self.latest.push(latest);
        self.edges.push(Vec::new());
        self.log.push(Change::Added);
        TimePoint::at(self.edges.len() - 1)
    }

    #[inline]
    pub fn time(&self, point: TimePoint) -> &Rational {
        &self.earliest[point.index()]
    }

    /// Adds the constraint `to - from >= gap`. Returns false if the network becomes inconsistent; the caller must
    /// then backtrack.
    #[must_use]
    pub fn order(&mut self, from: TimePoint, to: TimePoint, gap: &Rational) -> bool {
        if from == to {
            return !gap.is_positive();
        }
        self.ticks += 3;
        let own = &mut self.edges[from.index()];
        if own.last().is_some_and(|last| last.0 == to && last.1 >= *gap) {
            return true;
        }
        own.push((to, gap.clone()));
        self.log.push(Change::Edge(from));
        self.pending.clear();
        if !self.raise(to, self.time(from) + gap) {
            return false;
        }
        while let Some(point) = self.pending.pop_front() {
            // All was consistent before, so a cycle of positive length runs through the new edge.
            if point == from {
                return false;
            }
            for position in 0..self.edges[point.index()].len() {
                let (next, gap) = &self.edges[point.index()][position];
                self.ticks += 2;
                if !self.raise(*next, self.time(point) + gap) {
                    return false;
                }
            }
        }
        true
    }

    fn raise(&mut self, point: TimePoint, time: Rational) -> bool {
        if time <= *self.time(point) {
            return true;
        }
        let is_in_time = self.latest[point.index()].as_ref().is_none_or(|latest| time <= *latest);
        self.log.push(Change::Earliest(point, std::mem::replace(&mut self.earliest[point.index()], time)));
        self.pending.push_back(point);
        is_in_time
    }

    /// Adds the constraint `point <= time`. Returns false as [`Self::order`] does.
    #[must_use]
    pub fn limit(&mut self, point: TimePoint, time: Rational) -> bool {
        let is_in_time = *self.time(point) <= time;
        if self.latest[point.index()].as_ref().is_none_or(|latest| time < *latest) {
            self.log.push(Change::Latest(point, self.latest[point.index()].replace(time)));
        }
        is_in_time
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for change in self.log.drain(mark..).rev() {
            match change {
                Change::Added => {
                    self.earliest.pop();
                    self.latest.pop();
                    self.edges.pop();
                }
                Change::Edge(point) => _ = self.edges[point.index()].pop(),
                Change::Earliest(point, time) => self.earliest[point.index()] = time,
                Change::Latest(point, time) => self.latest[point.index()] = time,
            }
        }
    }
}
