//! The serial schedule generation scheme: each job in turn starts as early as its predecessors and the resources allow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::project::{Job, Project};

/// The use of a resource over time: each entry is a time, and the amount in use from then until the next entry.
#[derive(Clone, Default)]
struct Profile(Vec<(i64, i64)>);

impl Profile {
    fn segment_at(&self, time: i64) -> usize {
        self.0.partition_point(|entry| entry.0 <= time) - 1
    }

    /// The first time from `start` on after which no more than `most` is in use for `duration`.
    fn first_fit(&self, mut start: i64, duration: i64, most: i64, ticks: &mut u64) -> i64 {
        let first = self.segment_at(start);
        for (segment, &(time, used)) in self.0.iter().enumerate().skip(first) {
            if time >= start + duration {
                *ticks += 2 + (segment - first) as u64 / 4;
                break;
            } else if used > most {
                start = self.0[segment + 1].0;
            }
        }
        start
    }

    /// Makes a segment begin at this time, and returns it.
    fn split(&mut self, time: i64) -> usize {
        let segment = self.segment_at(time);
        if self.0[segment].0 == time {
            return segment;
        }
        self.0.insert(segment + 1, (time, self.0[segment].1));
        segment + 1
    }

    fn add(&mut self, start: i64, duration: i64, amount: i64) {
        let (first, last) = (self.split(start), self.split(start + duration));
        for entry in &mut self.0[first..last] {
            entry.1 += amount;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Forward,
    /// In reversed time, and without regard to timed literals.
    Backward,
}

#[derive(Clone)]
pub struct Timing {
    /// By job.
    pub starts: Vec<i64>,
    /// By how much the starts miss their deadlines, in all.
    pub lateness: i64,
    pub makespan: i64,
}

impl Project {
    fn earliest_start(
        &self,
        job: &Job,
        mut start: i64,
        pass: Pass,
        profiles: &[Profile],
        ticks: &mut u64,
    ) -> i64 {
        loop {
            if pass == Pass::Forward {
                start = job.first_start(start);
            }
            let tried = start;
            for &(resource, amount) in &job.demands {
                start = profiles[resource].first_fit(
                    start,
                    job.duration,
                    self.capacities[resource] - amount,
                    ticks,
                );
            }
            if start == tried {
                return start;
            }
        }
    }

    /// How many jobs start before one that is earlier in the list and shares a resource with them.
    pub fn overtakers(&self, timing: &Timing) -> usize {
        let mut latest = vec![0; self.capacities.len()];
        let overtakes = |&(job, &start): &(&Job, &i64)| {
            let has_overtaken = job.demands.iter().any(|demand| start < latest[demand.0]);
            for demand in &job.demands {
                latest[demand.0] = latest[demand.0].max(start);
            }
            has_overtaken
        };
        self.jobs.iter().zip(&timing.starts).filter(overtakes).count()
    }

    /// Of the jobs whose predecessors are placed, the one with the least key goes next.
    pub fn schedule(&self, pass: Pass, keys: &[i64], ticks: &mut u64) -> Timing {
        let (jobs, before) = (&self.jobs, usize::from(pass == Pass::Backward));
        let mut profiles = vec![Profile(vec![(0, 0)]); self.capacities.len()];
        let mut waiting: Vec<_> = jobs.iter().map(|job| job.neighbours[before].len()).collect();
        let mut ready: BinaryHeap<_> =
            (0..jobs.len()).filter(|&job| waiting[job] == 0).map(|job| Reverse((keys[job], job))).collect();
        let mut timing = Timing { starts: vec![0; jobs.len()], lateness: 0, makespan: 0 };
        while let Some(Reverse((_, index))) = ready.pop() {
            let job = &jobs[index];
            let start = self.earliest_start(job, timing.starts[index], pass, &profiles, ticks);
            for &(resource, amount) in &job.demands {
                profiles[resource].add(start, job.duration, amount);
            }
            *ticks += 6 + 6 * job.demands.len() as u64 + job.neighbours[1 - before].len() as u64 / 2;
            timing.starts[index] = start;
            timing.makespan = timing.makespan.max(start + job.duration);
            timing.lateness += job.windows.last().map_or(0, |window| (start - window[1]).max(0));
            for &(next, lag) in &job.neighbours[1 - before] {
                let lag = if pass == Pass::Forward { lag } else { lag + job.duration - jobs[next].duration };
                timing.starts[next] = timing.starts[next].max(start + lag);
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    ready.push(Reverse((keys[next], next)));
                }
            }
        }
        timing
    }

    /// Schedules by the keys, then packs the jobs towards the end, and then towards the start again. That seldom makes a
    /// schedule longer, and often shorter (Valls, Ballestín and Quintanilla, 2005).
    pub fn justified(&self, keys: &[i64], ticks: &mut u64) -> Timing {
        let latest_first = |timing: &Timing| -> Vec<_> {
            timing.starts.iter().zip(&self.jobs).map(|(start, job)| -start - job.duration).collect()
        };
        let first = self.schedule(Pass::Forward, keys, ticks);
        let packed = self.schedule(Pass::Backward, &latest_first(&first), ticks);
        let second = self.schedule(Pass::Forward, &latest_first(&packed), ticks);
        if (second.lateness, second.makespan) <= (first.lateness, first.makespan) { second } else { first }
    }

    /// Keys that put the jobs with the longest way to the end first.
    pub fn by_tails(&self) -> Vec<i64> {
        let mut keys = vec![0; self.jobs.len()];
        for (index, job) in self.jobs.iter().enumerate().rev() {
            keys[index] =
                job.neighbours[1].iter().map(|&(next, lag)| keys[next] - lag).fold(-job.duration, i64::min);
        }
        keys
    }
}
