//! The occurrence formula as a neighbourhood: fix most activities as they are, and solve the rest again.
//!
//! A fixed activity keeps its action, and its order with the other fixed ones, but may move in time. Each round runs in
//! a fork of the engine, where what is fixed costs nothing to reason about. Each way to choose the free activities has a
//! size of its own, which grows while its rounds are solved to the end, and shrinks while they are not.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::loaded::{Loaded, Loading};
use super::realize::{Realized, require_count};
use crate::encode::occurrence::{ActivitySymbol, Point, Settings, Source};
use crate::lcnf::{Lit, Model};
use crate::lpsat::{Optimization, Optimizer, Options, Solver};
use crate::num::{Rational, Relation};
use crate::search::member::Solution;
use crate::search::meter::Meter;
use crate::search::probe::threshold;
use crate::search::repair::{Candidate, Neighbourhood};
use crate::transform::FoundPlan;

/// The search of a round gets these ticks, and so many times those of setting it up.
const LEAST_TICKS: u64 = threshold(100_000, 5_000);
const TICKS_PER_SETUP_TICK: u64 = 2;
/// The activities that are free at first, the fewest, and the factor by which that changes after a round.
const FIRST_SIZE: f64 = 10.0;
const LEAST_SIZE: f64 = 3.0;
const SIZE_STEP: f64 = 1.06;
/// So often a round takes any solution that is as good, which lets the search wander over a plateau.
const WANDERING: f64 = 0.5;

/// A way to choose the free activities.
#[derive(Clone, Copy)]
enum Focus {
    /// Those that follow each other in the plan.
    Stretch,
    /// Those that share some objects, each of which fills the same parameter: a few bins, or a few machines.
    Parameter,
    /// Those that share any objects.
    Objects,
    Random,
}

const FOCI: [Focus; 4] = [Focus::Stretch, Focus::Parameter, Focus::Objects, Focus::Random];

pub struct Resolving<'t> {
    loading: Loading<'t>,
    loaded: Option<Loaded<'t>>,
    is_spent: bool,
    /// By focus.
    sizes: [f64; FOCI.len()],
    random: Xoshiro256PlusPlus,
    ticks: u64,
}

/// An activity that may be freed.
struct Entry<'t> {
    activity: usize,
    is_present: bool,
    /// Of its action, or if it is absent of any of its actions.
    objects: &'t [u32],
}

impl<'t> Resolving<'t> {
    pub fn new(source: Source<'t>, engine: Options) -> Self {
        let settings = Settings { needs_bounds: true, optimizes: true, ..Settings::default() };
        let random = SeedableRng::seed_from_u64(engine.seed);
        let loading = Loading::new(source, settings, engine);
        Self { loading, loaded: None, is_spent: false, sizes: [FIRST_SIZE; FOCI.len()], random, ticks: 0 }
    }

    /// In the order of the plan. An absent activity without a place in that is left out, and so stays free.
    fn entries(&self, loaded: &Loaded, model: &Model) -> Vec<Entry<'t>> {
        let (task, has_phases) = (self.loading.source.task(), loaded.encoding.structures.phases > 1);
        let activities = loaded.encoding.activities.iter().enumerate().filter(|entry| !entry.1.is_advance);
        let entries = activities.filter_map(|(index, activity)| {
            let chosen = activity.chosen(model);
            let action = chosen.or(activity.alternatives.first().filter(|_| has_phases))?.0;
            let entry = Entry {
                activity: index,
                is_present: chosen.is_some(),
                objects: &task.action(action).objects,
            };
            Some(((activity.rank, model.evaluate(&activity.start)), entry))
        });
        entries.sorted_by(|one, other| one.0.cmp(&other.0)).map(|entry| entry.1).collect()
    }

    /// By entry: whether it is free. About `size` present ones are.
    fn choose(&mut self, focus: Focus, entries: &[Entry], size: usize) -> Vec<bool> {
        let present = entries.iter().positions(|entry| entry.is_present).collect_vec();
        let mut is_free = vec![size >= present.len(); entries.len()];
        if size >= present.len() {
            return is_free;
        }
        if let Focus::Stretch = focus {
            // A stretch may hang over either end, or the ends would seldom be free.
            let first =
                self.random.random_range(0..present.len()).saturating_sub(size / 2).min(present.len() - size);
            is_free[present[first]..=present[first + size - 1]].fill(true);
            return is_free;
        }
        let (mut seeds, parameter) = (present.clone(), self.random.random::<u32>() as usize);
        seeds.shuffle(&mut self.random);
        for seed in seeds {
            let objects = entries[seed].objects;
            let object = match focus {
                Focus::Parameter if !objects.is_empty() => objects.get(parameter % objects.len()),
                Focus::Objects => objects.choose(&mut self.random),
                _ => None,
            };
            is_free[seed] = true;
            for (is_free, entry) in is_free.iter_mut().zip(entries) {
                *is_free |= object.is_some_and(|object| entry.objects.contains(object));
            }
            if present.iter().filter(|&&entry| is_free[entry]).count() >= size {
                break;
            }
        }
        if let Focus::Random = focus {
            for (is_free, entry) in is_free.iter_mut().zip(entries) {
                *is_free |= !entry.is_present;
            }
        }
        is_free
    }
}

/// An optional job can only make way as a whole, so what is freed of one frees its predecessors and successors.
fn free_optional_chains(activities: &[ActivitySymbol], model: &Model, is_fixed: &mut [bool]) {
    let is_optional = |activity: usize| {
        activities[activity].present != Lit::TRUE && model.is_true(activities[activity].present)
    };
    let links = activities
        .iter()
        .enumerate()
        .flat_map(|(later, own)| own.predecessors.iter().map(move |&earlier| (earlier, later)));
    let links = links.filter(|&(earlier, later)| is_optional(earlier) && is_optional(later)).collect_vec();
    while let Some(&(earlier, later)) = links.iter().find(|link| is_fixed[link.0] != is_fixed[link.1]) {
        (is_fixed[earlier], is_fixed[later]) = (false, false);
    }
}

/// `is_fixed` is by activity.
fn fix(fork: &mut Solver, loaded: &Loaded, model: &Model, is_fixed: &[bool]) {
    let activities = &loaded.encoding.activities;
    for (activity, _) in activities.iter().zip(is_fixed).filter(|entry| *entry.1) {
        let Some((_, literals)) = activity.chosen(model) else {
            fork.require(!activity.present);
            continue;
        };
        for &literal in literals {
            fork.require(literal);
        }
        if activity.count.as_constant().is_none() {
            require_count(fork, &activity.count, model.evaluate(&activity.count));
        }
    }
    let times = activities.iter().zip(is_fixed).map(|(activity, &is_fixed)| {
        (is_fixed && model.is_true(activity.present))
            .then(|| [&activity.start, &activity.end].map(|time| model.evaluate(time)))
    });
    let times = times.collect_vec();
    for order in &loaded.encoding.orders {
        let [earlier, later] =
            [order.earlier, order.later].map(|point| point.activity().and_then(|own| times[own].as_ref()));
        let Some((earlier, later)) = earlier.zip(later) else { continue };
        // Activities that overlap may still shift against each other.
        let time =
            |times: &'_ [Rational; 2], point| times[usize::from(matches!(point, Point::End(_)))].clone();
        if earlier[1] <= later[0] && time(earlier, order.earlier) + &order.gap <= time(later, order.later) {
            fork.require(order.literal);
        }
    }
}

impl Neighbourhood for Resolving<'_> {
    type Plan = Realized;

    fn is_ready(&mut self, meter: &mut Meter) -> bool {
        if self.loaded.is_none() && !self.is_spent {
            match self.loading.advance(meter) {
                Some(Ok(mut loaded)) => {
                    // What follows at the root is worked out once for all forks.
                    loaded.solver.solve(&[], 0);
                    self.is_spent = loaded.solver.fork().is_none();
                    self.loaded = Some(loaded);
                }
                Some(Err(_)) => self.is_spent = true,
                None => {}
            }
            return false;
        }
        true
    }

    fn is_at_home(&self) -> bool {
        self.loading.has_passed
    }

    fn adopt(&mut self, best: &Solution) -> Option<Realized> {
        self.loaded.as_mut()?.realize(best, &mut self.ticks)
    }

    fn stays_with(&mut self, _: &Candidate<Realized>, _: &Solution, is_news: bool) -> bool {
        !is_news
    }

    fn explore(
        &mut self,
        current: Option<&Candidate<Realized>>,
        _: Option<&Rational>,
    ) -> Option<Candidate<Realized>> {
        let Some((current, loaded)) = current.zip(self.loaded.as_ref()) else {
            self.ticks += LEAST_TICKS;
            return None;
        };
        let (kind, model) = (self.random.random_range(0..FOCI.len()), &current.plan.model);
        let entries = self.entries(loaded, model);
        let mut is_fixed = vec![false; loaded.encoding.activities.len()];
        for (entry, is_free) in
            entries.iter().zip(self.choose(FOCI[kind], &entries, self.sizes[kind] as usize))
        {
            is_fixed[entry.activity] = !is_free;
        }
        let (loaded, wanders) = (self.loaded.as_mut()?, self.random.random_bool(WANDERING));
        free_optional_chains(&loaded.encoding.activities, model, &mut is_fixed);
        let mut fork =
            loaded.fork_within(if wanders { Relation::AtMost } else { Relation::Less }, &current.cost)?;
        fix(&mut fork, loaded, model, &is_fixed);
        if !wanders {
            fork.follow(&current.plan.guide);
        }
        fork.solve(&[], 0);
        let end = LEAST_TICKS + (1 + TICKS_PER_SETUP_TICK) * fork.statistics().ticks;
        let mut optimizer = Optimizer::new(loaded.encoding.formula.objective.clone()?, Vec::new());
        let is_solved = loop {
            let left = end.saturating_sub(fork.statistics().ticks);
            match optimizer.advance(&mut fork, left) {
                Optimization::Improved => {}
                outcome => break outcome != Optimization::Searching,
            }
        };
        let size = if is_solved { self.sizes[kind] * SIZE_STEP } else { self.sizes[kind] / SIZE_STEP };
        self.sizes[kind] = size.min(entries.len() as f64).max(LEAST_SIZE);
        self.ticks +=
            fork.statistics().ticks + 30 * entries.len() as u64 + 2 * loaded.encoding.orders.len() as u64;
        let (model, cost) = optimizer.best()?;
        Some(Candidate {
            plan: Realized { model: model.clone(), guide: fork.followed() },
            cost: cost.clone(),
        })
    }

    /// Once whole rounds are solved with nothing fixed, the search on the same formula has ended too.
    fn is_spent(&self) -> bool {
        let activities = self.loaded.as_ref().map_or(0, |loaded| loaded.encoding.activities.len());
        self.is_spent || self.sizes.iter().all(|&size| size >= activities as f64)
    }

    fn publish(&self, plan: &Realized) -> Option<FoundPlan> {
        Some(self.loaded.as_ref()?.plan(&plan.model))
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}
