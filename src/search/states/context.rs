//! What the searches on one task share.

use std::sync::OnceLock;

use super::compiled::CompiledTask;
use super::space::{Space, Subproblem};
use crate::heuristic::Relaxation;
use crate::search::meter::Meter;
use crate::search::probe::{self, threshold};
use crate::search::technique::Techniques;
use crate::task::Analyses;

/// Once its states take this much, a search spends a part of its time on invariants to pack them with.
const BYTES_WORTH_PACKING: usize = threshold(1 << 20, 0) as usize;
/// The search spends one tick in so many on them.
const PART_FOR_INVARIANTS: u64 = 8;

/// What all searches on one task are built from. Whoever needs a part first builds it; each pays for it.
pub struct SearchContext<'t> {
    pub analyses: Analyses<'t>,
    pub without: Techniques,
    relaxation: OnceLock<Relaxation<'t>>,
    compiled: OnceLock<CompiledTask>,
}

impl<'t> SearchContext<'t> {
    pub fn new(analyses: Analyses<'t>, without: Techniques) -> Self {
        Self { analyses, without, relaxation: OnceLock::new(), compiled: OnceLock::new() }
    }

    pub fn relaxation(&self) -> &Relaxation<'t> {
        self.relaxation.get_or_init(|| Relaxation::new(&self.analyses))
    }

    pub fn cost_of_building(&self) -> u64 {
        self.relaxation().ticks + CompiledTask::cost_of_building(self.relaxation())
    }

    /// From the initial state to the goal, once the meter has paid for the compiled task.
    pub fn subproblem(&self, meter: &mut Meter) -> Option<Subproblem<'_>> {
        let cost = self.cost_of_building();
        meter.affords(cost).then(|| {
            meter.charge(cost);
            self.unpaid_subproblem()
        })
    }

    pub fn unpaid_subproblem(&self) -> Subproblem<'_> {
        let relaxation = self.relaxation();
        let compiled = self.compiled.get_or_init(|| CompiledTask::new(relaxation));
        let (start, goals) = (relaxation.task.initial.clone(), (0..relaxation.relaxed.goals.len()).collect());
        Subproblem {
            relaxation,
            compiled,
            start,
            goals,
            is_exact: false,
            without: self.without,
            timetable: None,
        }
    }
}

/// Packs the states of a search more tightly, once that is worth the invariants.
pub struct Packer<'t>(Option<Analyses<'t>>);

impl<'t> Packer<'t> {
    pub fn new(context: &SearchContext<'t>) -> Self {
        Self(Some(context.analyses.clone()))
    }

    /// To be called with each piece of work.
    pub fn advance(&mut self, space: &mut Space, meter: &mut Meter) {
        let Some(analyses) = self.0.as_mut().filter(|_| space.is_worth_packing(BYTES_WORTH_PACKING)) else {
            return;
        };
        let (variables, ticks) = analyses.pay_for_variables(meter.piece() / PART_FOR_INVARIANTS);
        meter.charge(ticks);
        if let Some(variables) = variables {
            probe::note("grouped packing");
            space.use_groups(variables);
            self.0 = None;
        }
    }
}
