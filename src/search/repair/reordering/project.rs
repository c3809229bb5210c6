//! The actions of a plan with time as a project: the orders that its validity rests on, and the resources that it shares.
//!
//! Two happenings keep their order if one writes a fact or fluent that the other mentions, unless that is a lock, a pool,
//! or a fact that only timed literals change. Times are whole units here, and separations are rough: a timetable makes them
//! exact afterwards. Where there are pools, an end needs none before a start, so that few different times come up.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::num::{Rational, Relation};
use crate::task::{Access, Action, Expression, FactLit, FluentId, StateVariable, Task, Touch};
use crate::timed::{Borrowing, TimedAction, TimedTask, Window, start_windows, windows};

/// With more orders than this for each action, little is free to change.
const MOST_ORDERS_PER_ACTION: usize = 200;
/// The end of a window that stays open.
const NEVER: i64 = 1 << 50;

#[derive(Clone, Default)]
pub struct Job {
    /// With the separation after it.
    pub duration: i64,
    /// The intervals in which it may start, in order.
    pub windows: Vec<[i64; 2]>,
    /// Each other job with the least time between the two starts: the predecessors, and then the successors.
    pub neighbours: [Vec<(usize, i64)>; 2],
    /// Each resource with the amount that it takes.
    pub demands: Vec<(usize, i64)>,
}

/// The jobs are the plan's actions in the order of their starts, and each comes after its predecessors.
pub struct Project {
    pub jobs: Vec<Job>,
    pub capacities: Vec<i64>,
    pub unit: Rational,
    /// The separation that each duration includes.
    pub padding: i64,
}

/// An access by an action, or if `job` is `None` by timed literals, from one offset after its start to another.
struct Use {
    job: Option<usize>,
    offsets: [i64; 2],
    /// In the plan as it is.
    times: [Rational; 2],
    access: Access,
}

fn whole(time: &Rational, unit: &Rational) -> Option<i64> {
    (time / unit).to_i64().filter(|units| units.abs() < 1 << 40)
}

/// What a pool's limit leaves room for, and what the action takes of that.
fn share_of_pool(task: &Task, action: &Action, fluent: FluentId) -> Option<(Rational, Rational)> {
    let taken = &action.borrows(fluent).cloned().unwrap_or_default();
    let reads = |expression: &Expression| expression.coefficient(fluent).is_some();
    let test = action.precondition.comparisons.iter().find(|test| reads(&test.expression))?;
    let is_only_read = action.phases().flat_map(Action::expressions).filter(|read| reads(read)).count() == 1;
    let [(_, weight)] = test.expression.terms() else { return None };
    let slack = -task.initial.evaluate(&test.expression) / weight.abs();
    let is_plain = test.relation == Relation::AtMost && !(weight * taken).is_negative() && is_only_read;
    is_plain.then(|| (slack + taken.abs(), taken.abs()))
}

/// The room that a job needs the resource to have, and the amount that it takes.
type Share = (Rational, Rational);

/// A lock or a pool, its room, and each job with the amount that it takes.
type Resource = (StateVariable, Rational, Vec<(usize, Rational)>);

/// The locks and pools that the plan's actions use in no other way.
fn resources(task: &Task, borrowing: &Borrowing, actions: &[&Action]) -> Vec<Resource> {
    let mut shares = FxHashMap::<StateVariable, Option<Vec<_>>>::default();
    for (job, action) in actions.iter().enumerate() {
        let mut variables = FxHashSet::default();
        for phase in action.phases() {
            phase.visit_footprint(|touch, _| _ = variables.insert(touch.variable));
        }
        for variable in variables {
            let share = match variable {
                StateVariable::Fact(fact) => borrowing
                    .locks_of(action)
                    .any(|lock| lock.fact() == fact)
                    .then_some((Rational::ONE, Rational::ONE)),
                StateVariable::Fluent(fluent) if borrowing.is_pool(fluent) => {
                    share_of_pool(task, action, fluent)
                }
                _ => None,
            };
            match (shares.entry(variable).or_insert(Some(Vec::new())), share) {
                (Some(known), Some(share)) => known.push((job, share)),
                (known, _) => *known = None,
            }
        }
    }
    let resource = |(variable, shares): (StateVariable, Option<Vec<(usize, Share)>>)| {
        let shares = shares.filter(|shares| shares.len() > 1)?;
        let room = shares.iter().map(|share| share.1.0.clone()).min()?;
        Some((variable, room, shares.into_iter().map(|(job, share)| (job, share.1)).collect()))
    };
    shares.into_iter().filter_map(resource).sorted_by_key(|resource| resource.0).collect()
}

impl Job {
    /// `None` if no window is left.
    fn narrow(&mut self, [first, last]: [i64; 2]) -> Option<()> {
        for window in &mut self.windows {
            *window = [window[0].max(first), window[1].min(last)];
        }
        self.windows.retain(|window| window[0] <= window[1]);
        self.windows.first().map(|_| ())
    }

    /// The first start from this time on that a window allows, or the time itself if the last has closed.
    #[inline]
    pub fn first_start(&self, time: i64) -> i64 {
        self.windows.iter().find(|window| time <= window[1]).map_or(time, |window| time.max(window[0]))
    }
}

impl Project {
    /// `entries` are sorted by their starts, and `durations` are those that they are to have. `None` if they share nothing,
    /// or one has to start before an earlier one.
    pub fn new(timed: &TimedTask, entries: &[TimedAction], durations: &[Rational]) -> Option<Self> {
        let actions = entries.iter().map(|entry| timed.task.action(entry.occurrence.action)).collect_vec();
        let resources = resources(timed.task, timed.borrowing(), &actions);
        if resources.is_empty() || actions.iter().any(|action| action.reads_derived) {
            return None;
        }
        let times = durations.iter().chain(timed.events.iter().map(|event| &event.time));
        let (unit, windows) =
            (times.fold(timed.epsilon.clone(), |unit, time| unit.gcd(time)), windows(timed));
        let (epsilon, mut orders) = (whole(&timed.epsilon, &unit)?, 0);
        let overlaps = |resource: &Resource| {
            resource.2.iter().map(|share| &share.1).sorted().take(2).cloned().sum::<Rational>() <= resource.1
        };
        let padding = if resources.iter().any(overlaps) { 0 } else { epsilon };
        let job = |(action, duration): (&&Action, &Rational)| {
            let starts = start_windows(action, duration, &timed.epsilon, &windows)
                .unwrap_or_else(|| vec![(Rational::ZERO, None)]);
            let in_units = |(first, last): &Window| {
                Some([whole(first, &unit)?, last.as_ref().map_or(Some(NEVER), |last| whole(last, &unit))?])
            };
            let windows = starts
                .iter()
                .map(in_units)
                .collect::<Option<Vec<_>>>()
                .filter(|windows| !windows.is_empty())?;
            Some(Job { duration: whole(duration, &unit)? + padding, windows, ..Job::default() })
        };
        let jobs = actions.iter().zip(durations).map(job).collect::<Option<_>>()?;
        let mut project = Self { jobs, capacities: Vec::new(), unit, padding };
        let mut uses = project.uses(timed, entries)?;
        let has_windows =
            |fact| [true, false].into_iter().all(|value| windows.contains_key(&FactLit::new(fact, value)));
        uses.retain(|variable, _| !matches!(*variable, StateVariable::Fact(fact) if has_windows(fact)));
        for (variable, room, shares) in resources {
            let grain = shares.iter().fold(room.clone(), |grain, share| grain.gcd(&share.1));
            for (job, amount) in shares.iter().filter(|share| share.1.is_positive()) {
                project.jobs[*job]
                    .demands
                    .push((project.capacities.len(), whole(amount, &grain).filter(|_| *amount <= room)?));
            }
            project.capacities.push(if grain.is_zero() { 0 } else { whole(&room, &grain)? });
            uses.remove(&variable);
        }
        for (_, own) in uses.into_iter().sorted_by_key(|entry| entry.0) {
            let writers = own.iter().positions(|one| one.access != Access::Reads).collect_vec();
            if own.iter().all(|one| !one.access.clashes_with(own[0].access)) {
                continue;
            }
            orders += writers.len() * own.len();
            if orders > MOST_ORDERS_PER_ACTION * entries.len() {
                return None;
            }
            for (writer, other) in writers.into_iter().cartesian_product(&own) {
                project.keep_order(&own[writer], other, epsilon)?;
            }
        }
        for neighbours in project.jobs.iter_mut().flat_map(|job| &mut job.neighbours) {
            neighbours.sort_unstable_by(|one, other| other.cmp(one));
            neighbours.dedup_by_key(|neighbour| neighbour.0);
        }
        Some(project)
    }

    fn uses(&self, timed: &TimedTask, entries: &[TimedAction]) -> Option<FxHashMap<StateVariable, Vec<Use>>> {
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        let mut add = |phase: &Action, job, offsets, times: [&Rational; 2]| {
            phase.visit_footprint(|touch: Touch, _| {
                let access = if touch.is_read() { Access::Reads } else { touch.access };
                uses.entry(touch.variable).or_default().push(Use {
                    job,
                    offsets,
                    times: times.map(Rational::clone),
                    access,
                });
            });
        };
        for (job, entry) in entries.iter().enumerate() {
            let (start, end, length) =
                (&entry.start, &(&entry.start + &entry.duration), self.jobs[job].duration - self.padding);
            let spans =
                [([0, 0], [start, start]), ([0, length], [start, end]), ([length, length], [end, end])];
            for (phase, (offsets, times)) in timed.task.action(entry.occurrence.action).phases().zip(spans) {
                add(phase, Some(job), offsets, times);
            }
        }
        for event in &timed.events {
            add(&event.action, None, [whole(&event.time, &self.unit)?; 2], [&event.time; 2]);
        }
        Some(uses)
    }

    /// `None` if the writer comes in the middle of the other's use, or the order runs against that of the starts.
    fn keep_order(&mut self, writer: &Use, other: &Use, epsilon: i64) -> Option<()> {
        if writer.job == other.job || !writer.access.clashes_with(other.access) {
            return Some(());
        }
        let (earlier, later) = match () {
            () if writer.times[1] <= other.times[0] => (writer, other),
            () if other.times[1] <= writer.times[0] => (other, writer),
            () => return None,
        };
        let is_end =
            earlier.job.is_none_or(|job| earlier.offsets[1] + self.padding == self.jobs[job].duration);
        let lag = earlier.offsets[1] - later.offsets[0]
            + if is_end && later.offsets[0] == 0 { self.padding } else { epsilon };
        match (earlier.job, later.job) {
            (Some(earlier), Some(later)) if earlier < later => {
                self.jobs[later].neighbours[0].push((earlier, lag));
                self.jobs[earlier].neighbours[1].push((later, lag));
            }
            (None, Some(job)) => self.jobs[job].narrow([lag, NEVER])?,
            (Some(job), None) => self.jobs[job].narrow([0, -lag])?,
            _ => return None,
        }
        Some(())
    }
}
