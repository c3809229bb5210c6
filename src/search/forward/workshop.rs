//! What the searches on one task share.

use std::sync::OnceLock;

use super::machine::Machine;
use super::space::{Quest, Space};
use crate::heuristic::Guide;
use crate::search::meter::Meter;
use crate::search::technique::Techniques;
use crate::task::Analyses;

/// Once its states take this much, a search spends a part of its time on invariants to pack them with.
const BYTES_WORTH_PACKING: usize = 1 << 20;
const PART_FOR_INVARIANTS: u64 = 8;

/// What all searches on one task are built from. Whoever needs a part first builds it; each pays for it.
pub struct Workshop<'t> {
    pub analyses: Analyses<'t>,
    pub techniques: Techniques,
    guide: OnceLock<Guide<'t>>,
    machine: OnceLock<Machine>,
}

impl<'t> Workshop<'t> {
    pub fn new(analyses: Analyses<'t>, techniques: Techniques) -> Self {
        Self { analyses, techniques, guide: OnceLock::new(), machine: OnceLock::new() }
    }

    pub fn guide(&self) -> &Guide<'t> {
        self.guide.get_or_init(|| Guide::new(&self.analyses))
    }

    pub fn cost_of_building(&self) -> u64 {
        self.guide().ticks + Machine::cost_of_building(self.guide())
    }

    /// From the initial state to the goal, once the meter has paid for the machine.
    pub fn quest(&self, meter: &mut Meter) -> Option<Quest<'_>> {
        let cost = self.cost_of_building();
        meter.affords(cost).then(|| {
            meter.charge(cost);
            self.unpaid_quest()
        })
    }

    pub fn unpaid_quest(&self) -> Quest<'_> {
        let guide = self.guide();
        let machine = self.machine.get_or_init(|| Machine::new(guide));
        let (start, goals) = (guide.task.initial.clone(), (0..guide.network.goals.len()).collect());
        Quest { guide, machine, start, goals, is_exact: false, techniques: self.techniques, timetable: None }
    }
}

/// Packs the states of a search more tightly, once that is worth the invariants.
pub struct Packer<'t>(Option<Analyses<'t>>);

impl<'t> Packer<'t> {
    pub fn new(workshop: &Workshop<'t>) -> Self {
        Self(Some(workshop.analyses.clone()))
    }

    /// To be called with each piece of work.
    pub fn advance(&mut self, space: &mut Space, meter: &mut Meter) {
        let Some(analyses) = self.0.as_mut().filter(|_| space.is_worth_packing(BYTES_WORTH_PACKING)) else {
            return;
        };
        let (invariants, ticks) = analyses.pay_for_invariants(meter.piece() / PART_FOR_INVARIANTS);
        meter.charge(ticks);
        if let Some(invariants) = invariants {
            space.use_groups(&invariants);
            self.0 = None;
        }
    }
}
