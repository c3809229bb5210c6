//! Planning with patterns, for the whole goal at once or for the goals in stages.
//!
//! A stage asks only for a state that meets one more goal, or is numerically closer to it; the
//! pattern is then computed afresh there, so formulas stay tiny. A stage that resists is taken for a
//! dead end: ever more of the earlier stages are reopened, with the goal that failed moved ahead.

mod attempt;
mod ladder;
mod target;

use std::cmp::Reverse;
use std::sync::OnceLock;

use attempt::Leg;
use ladder::Ladder;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use target::{Target, compared_to};

use super::meter::Meter;
use super::{Progress, Strategy};
use crate::lpsat::{Options, Statistics};
use crate::num::Relation;
use crate::task::support::{Estimate, Guide};
use crate::task::{FluentId, FluentKind, GroundPlan, Run, State, Task, eliminate};

/// Plans longer than this would not fit in memory once they are written out.
const MOST_ACTIONS: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Every action, and the whole goal.
    Plain,
    /// The whole goal, starting from the actions of a relaxed plan.
    Widening,
    /// One goal after another.
    Staged,
}

/// A finished stage.
struct Stage {
    start: State,
    runs: Vec<Run>,
}

pub struct PatternSearch<'g> {
    task: &'g Task,
    /// Built by whichever search needs it first; each is charged for it.
    shared_guide: &'g OnceLock<Guide<'g>>,
    guide: Option<&'g Guide<'g>>,
    approach: Approach,
    options: Options,
    meter: Meter,
    stages: Vec<Stage>,
    state: State,
    /// The stage in progress, with the goal that it is for.
    ladder: Option<(Ladder<'g>, usize)>,
    /// By goal; the higher, the earlier it is taken up.
    urgency: Vec<i64>,
    /// The fewest unmet goals at any dead end since the last return to the initial state.
    fewest_unmet: usize,
    unmet: usize,
    /// How many stages the next dead end reopens.
    reopening: usize,
    /// The ticks after which a stage counts as a dead end.
    effort: u64,
    random: Xoshiro256PlusPlus,
    noise: u64,
    retired: Statistics,
}

impl<'g> PatternSearch<'g> {
    pub fn new(
        task: &'g Task,
        shared_guide: &'g OnceLock<Guide<'g>>,
        approach: Approach,
        options: Options,
    ) -> Self {
        Self {
            task,
            shared_guide,
            guide: None,
            approach,
            meter: Meter::default(),
            stages: Vec::new(),
            state: task.initial.clone(),
            ladder: None,
            urgency: Vec::new(),
            fewest_unmet: usize::MAX,
            unmet: 0,
            reopening: 1,
            effort: u64::MAX,
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            noise: options.seed,
            options,
            retired: Statistics::default(),
        }
    }

    fn work(&mut self) -> Progress {
        let Some(guide) = self.guide else {
            let guide = self.shared_guide.get_or_init(|| Guide::new(self.task));
            self.meter.charge(guide.ticks);
            self.urgency = vec![0; guide.network.goals.len()];
            if self.approach == Approach::Staged {
                self.effort = crate::tune::get("EFFORT", 3e6) as u64 + 50 * guide.network.size;
            }
            self.guide = Some(guide);
            return Progress::Searching;
        };
        let Some((ladder, goal)) = &mut self.ladder else { return self.begin_stage(guide) };
        let before = ladder.statistics().ticks;
        let leg = ladder.advance(&self.options, self.meter.left());
        let spent = ladder.statistics().ticks;
        self.meter.charge(10 + spent - before);
        if let Some(leg) = leg {
            self.finish_stage(leg);
        } else if spent > self.effort && !ladder.has_solution() {
            let goal = *goal;
            self.reopen(goal);
        }
        Progress::Searching
    }

    fn begin_stage(&mut self, guide: &'g Guide<'g>) -> Progress {
        let (network, is_staged) = (&guide.network, self.approach == Approach::Staged);
        let unmet: Vec<_> =
            (0..network.goals.len()).filter(|&goal| !self.state.satisfies(&network.goals[goal].0)).collect();
        if self.stages.iter().map(|stage| Run::total(&stage.runs)).sum::<u64>() > MOST_ACTIONS {
            return Progress::Exhausted;
        }
        if unmet.is_empty() {
            return Progress::Found(self.plan());
        }
        let estimate = Estimate::new(self.task, network, &self.state, self.noise);
        self.meter.charge(network.size / 2 + 20 * network.goals.len() as u64);
        self.unmet = unmet.len();
        let cost = |goal: usize| estimate.total_cost(&network.goals[goal].1);
        if let Some(&lost) = unmet.iter().find(|&&goal| cost(goal).is_infinite()) {
            if self.stages.is_empty() {
                return Progress::Exhausted;
            }
            self.reopen(lost);
            return Progress::Searching;
        }
        let nearest = *unmet
            .iter()
            .min_by_key(|&&goal| (Reverse(self.urgency[goal]), cost(goal).to_bits()))
            .expect("a goal is unmet");
        tracing::trace!(
            "stage {}: {} unmet, goal {nearest} at cost {}",
            self.stages.len(),
            unmet.len(),
            cost(nearest)
        );
        let wanted = if is_staged { std::slice::from_ref(&nearest) } else { &unmet };
        let target = Target::new(network, &self.state, wanted, &unmet, is_staged);
        let ladder = Ladder::new(
            guide,
            self.state.clone(),
            self.stages.is_empty(),
            estimate,
            target,
            self.approach == Approach::Plain,
        );
        self.meter.charge(ladder.statistics().ticks);
        self.ladder = Some((ladder, nearest));
        Progress::Searching
    }

    fn close_ladder(&mut self) -> Option<Target> {
        let (ladder, _) = self.ladder.take()?;
        self.retired += ladder.statistics();
        Some(ladder.target)
    }

    fn finish_stage(&mut self, Leg { runs, start, reaches_target }: Leg) {
        let Target { kept: mut achieved, wanted, approach, .. } =
            self.close_ladder().expect("a stage is in progress");
        let after = |runs: &[Run]| {
            let mut state = start.clone();
            let is_valid =
                runs.iter().all(|run| state.repeat(self.task, &run.occurrence, run.count) == run.count);
            assert!(is_valid, "a pattern's model is a valid sequence of actions");
            state
        };
        match approach.filter(|_| !reaches_target) {
            None => achieved.require(wanted),
            Some(approach) => {
                achieved.require(approach.closer);
                achieved.comparisons.push(compared_to(&after(&runs), Relation::AtMost, &approach.distance));
            }
        }
        let (runs, ticks) = eliminate(self.task, &start, runs, &achieved, 1_000_000);
        self.meter.charge(ticks);
        self.state = after(&runs);
        self.stages.push(Stage { start, runs });
    }

    /// Backs out of a dead end at which `goal` could not be reached.
    fn reopen(&mut self, goal: usize) {
        self.close_ladder();
        self.noise = self.random.next_u64();
        if self.unmet < self.fewest_unmet {
            (self.fewest_unmet, self.reopening) = (self.unmet, 1);
        }
        tracing::trace!(
            "dead end at stage {} with {} unmet, reopening {}",
            self.stages.len(),
            self.unmet,
            self.reopening
        );
        let (lowest, highest) =
            self.urgency.iter().fold((0, 0), |(low, high), &urgency| (urgency.min(low), urgency.max(high)));
        self.urgency[goal] = if self.stages.is_empty() { lowest - 1 } else { highest + 1 };
        let kept = self.stages.len().saturating_sub(self.reopening);
        self.reopening *= 2;
        if let Some(earliest) = self.stages.drain(kept..).next() {
            self.state = earliest.start;
        }
        if kept == 0 {
            self.effort += (self.effort as f64 * crate::tune::get("GROW", 0.5)) as u64;
            self.fewest_unmet = usize::MAX;
        }
    }

    fn plan(&self) -> GroundPlan {
        let steps =
            self.stages.iter().flat_map(|stage| Run::expand(&stage.runs)).map(|occurrence| vec![occurrence]);
        let fluents = self.task.fluents.iter().zip(&self.state.values).zip(0..);
        let chosen = fluents.filter(|((fluent, _), _)| fluent.kind == FluentKind::Chosen);
        GroundPlan {
            steps: steps.collect(),
            chosen: chosen.map(|((_, value), index)| (FluentId(index), value.clone())).collect(),
        }
    }
}

impl Strategy for PatternSearch<'_> {
    fn name(&self) -> &'static str {
        match self.approach {
            Approach::Plain => "plain patterns",
            Approach::Widening => "widening patterns",
            Approach::Staged => "goals in stages",
        }
    }

    fn advance(&mut self, ticks: u64) -> (Progress, u64) {
        self.meter.begin_slice(ticks);
        let mut progress = Progress::Searching;
        while self.meter.left() > 0 && matches!(progress, Progress::Searching) {
            progress = self.work();
        }
        (progress, self.meter.spent())
    }

    fn statistics(&self) -> Statistics {
        self.ladder.iter().map(|ladder| ladder.0.statistics()).chain([self.retired]).sum()
    }
}
