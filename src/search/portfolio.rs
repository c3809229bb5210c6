//! Who races for what, with what share of the time and of the memory.

use super::counting::{CountingBound, Refutation};
use super::horizon::{StepSearch, StepSettings};
use super::improve::{AStar, Afresh, GrowingHorizon, Repair, Restarts, Straightener, Tool, take_shortcuts};
use super::patterns::{Approach, PatternSearch};
use super::race::Runner;
use super::states::{ForwardSearch, SearchContext, Style};
use super::technique::{Technique, Techniques};
use crate::lpsat::Options;
use crate::semantics::Semantics;
use crate::task::{Analyses, GroundPlan};

/// Stages that keep reaching goals mostly go on to win, which is not true of the forward searches; and what has
/// just found a better plan is the likeliest to find the next.
const BOOST: u64 = 4;
const STRAIGHTENING_TICKS_PER_RUN: u64 = 1_500;
const MOST_STRAIGHTENING_TICKS: u64 = 5_000_000;

/// Which searches may take part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Search {
    /// All of them, in a race
    #[default]
    Auto,
    /// Those that translate to LCNF and solve it with LPSAT
    Lpsat,
    /// Those that go from state to state
    Forward,
}

pub struct Portfolio<'t> {
    pub(super) context: SearchContext<'t>,
    search: Search,
    engine: Options,
    memory_bytes: u64,
}

impl<'t> Portfolio<'t> {
    pub fn new(
        analyses: Analyses<'t>,
        search: Search,
        without: Techniques,
        engine: Options,
        memory_bytes: u64,
    ) -> Self {
        // Forward search would have infinitely many values to try.
        let (has_floats, derivation) = (analyses.task.has_picked_values(), &analyses.task.derivation);
        let search = if has_floats {
            Search::Lpsat
        } else if derivation.terms.is_empty() {
            search
        } else {
            Search::Forward
        };
        // These take each change for the effect of an action.
        let by_effects = [
            Technique::Counting,
            Technique::RepairBySearch,
            Technique::RepairByPatterns,
            Technique::FreshPlans,
        ];
        let lacking = by_effects.into_iter().filter(|_| !derivation.is_empty());
        let without = lacking
            .chain((!derivation.terms.is_empty()).then_some(Technique::LmCut))
            .fold(without, |all, one| all | one);
        let without = if search == Search::Auto { without } else { without | Technique::HandOver };
        Self { context: SearchContext::new(analyses, without), search, engine, memory_bytes }
    }

    /// Each of their plans is a valid sequence of actions.
    pub fn for_any_plan(&self) -> Vec<Runner<'_>> {
        let Self { context, search, engine, .. } = self;
        let SearchContext { analyses, without, .. } = context;
        // Patterns do best where there are numbers to roll, and the step encoding where there are none.
        let [staged, widening, plain, exists, greedy, width] =
            if analyses.task.fluents.is_empty() { [6, 1, 1, 5, 8, 8] } else { [8, 3, 3, 2, 5, 6] };
        let mut runners = Vec::new();
        if *search != Search::Forward {
            let patterns =
                |approach, share| Runner::new(PatternSearch::new(context, approach, engine.clone()), share);
            if analyses.task.derivation.is_empty() {
                runners.push(patterns(Approach::Staged, staged).boosted(BOOST));
                runners.extend([patterns(Approach::Widening, widening), patterns(Approach::Plain, plain)]);
            }
            let complete = StepSettings::shortest(Semantics::Forall, None, engine.clone());
            let complete = StepSettings { memory_bytes: self.eighths(1) as u64, gives_up: true, ..complete };
            for (settings, share) in
                [(StepSettings::fastest(self.eighths(2) as u64, engine.clone()), exists), (complete, 1)]
            {
                let settings = StepSettings { without: *without, ..settings };
                runners.push(Runner::new(StepSearch::new(analyses.clone(), settings), share));
            }
        }
        for (style, technique, share, memory) in [
            (Style::Greedy, Technique::Greedy, greedy, 1),
            (Style::Width, Technique::Width, width, 2),
            (Style::Exhaustive, Technique::Exhaustive, 1, 1),
        ] {
            if *search != Search::Lpsat && !without.contains(technique) {
                runners.push(Runner::new(ForwardSearch::new(context, style, self.eighths(memory)), share));
            }
        }
        if !without.contains(Technique::Counting) {
            runners.push(Runner::new(Refutation::new(analyses.clone()), 1));
        }
        runners
    }

    /// For a task with costs, once there is a plan.
    pub fn for_best_plan(&self) -> Vec<Runner<'_>> {
        let Self { context, search, engine, .. } = self;
        let (lpsat, forward, seed) = (*search != Search::Forward, *search != Search::Lpsat, engine.seed);
        let has_numbers = context.analyses.task.fluents.len() > 1;
        let repair = |tool, share| Runner::new(Repair::new(context, tool, seed), share).boosted(BOOST);
        let all = [
            (forward, Technique::Shortcuts, Runner::new(Straightener::new(context), 1).boosted(BOOST)),
            (forward, Technique::RepairBySearch, repair(Tool::Search, 5)),
            (lpsat, Technique::RepairByPatterns, repair(Tool::Pattern, if has_numbers { 2 } else { 1 })),
            (
                forward,
                Technique::Restarts,
                Runner::new(Restarts::new(context, seed, self.eighths(1)), 2).boosted(BOOST),
            ),
            (lpsat, Technique::FreshPlans, Runner::new(Afresh::new(context, engine.clone()), 4)),
            (forward, Technique::LmCut, Runner::new(AStar::new(context, true, self.eighths(3)), 8)),
            (forward, Technique::BlindAStar, Runner::new(AStar::new(context, false, self.eighths(3)), 3)),
            (true, Technique::Counting, Runner::new(CountingBound::new(context), 2)),
        ];
        let taking_part = all.into_iter().filter(|entry| entry.0 && !context.without.contains(entry.1));
        let horizons =
            || GrowingHorizon::new(context.analyses.clone(), engine.clone(), self.memory_bytes / 2);
        taking_part.map(|entry| entry.2).chain((!forward).then(|| Runner::new(horizons(), 4))).collect()
    }

    /// Cuts the detours out of a plan from a greedy search, in time that is in proportion to its length.
    pub fn straighten(&self, plan: GroundPlan) -> GroundPlan {
        if !plan.may_wander || self.context.without.contains(Technique::Shortcuts) {
            return plan;
        }
        let runs = plan.runs();
        let budget = (STRAIGHTENING_TICKS_PER_RUN * runs.len() as u64).min(MOST_STRAIGHTENING_TICKS);
        GroundPlan::sequence(&take_shortcuts(self.context.unpaid_subproblem(), runs, budget).0, Vec::new())
    }

    /// Of the memory. With one kind of search alone, there is more for each.
    pub(super) fn eighths(&self, count: u64) -> usize {
        let bytes = self.memory_bytes / 8
            * if self.search == Search::Auto { count } else { (2 * count).min(count + 1) };
        usize::try_from(bytes).unwrap_or(usize::MAX)
    }
}
