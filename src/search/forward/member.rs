//! A forward search as a member of the race: its preparation, its memory, and what its end proves.

use super::exhaustive::Exhaustive;
use super::explorer::{Explorer, Step};
use super::greedy::Greedy;
use super::space::Quest;
use super::width::Width;
use super::workshop::{Packer, Workshop};
use crate::search::effort::Effort;
use crate::search::holdback;
use crate::search::member::{Answer, Cause, Member, Proof, Turn};
use crate::task::{GroundPlan, Run, State};
use crate::timed::Timetable;

/// So many plans may turn out to rest on rounding before the search starts again, exactly.
const MOST_MIRAGES: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Greedy,
    Width,
    Exhaustive,
}

impl Style {
    pub fn name(self) -> &'static str {
        match self {
            Self::Greedy => "greedy search",
            Self::Width => "width search",
            Self::Exhaustive => "exhaustive search",
        }
    }
}

pub struct ForwardSearch<'g, 't> {
    workshop: &'g Workshop<'t>,
    style: Style,
    memory_bytes: usize,
    timetable: Option<Timetable<'g>>,
    explorer: Option<Box<dyn Explorer<'g> + 'g>>,
    packer: Packer<'t>,
    mirages: u32,
    /// A plan that is held back.
    found: Option<Vec<Run>>,
    /// Of the explorers that are gone.
    retired: Effort,
}

impl<'g, 't> ForwardSearch<'g, 't> {
    /// Does no work yet. The task must have no values that the solver picks.
    pub fn new(workshop: &'g Workshop<'t>, style: Style, memory_bytes: usize) -> Self {
        let retired = Effort::default();
        Self {
            workshop,
            style,
            memory_bytes,
            timetable: None,
            explorer: None,
            packer: Packer::new(workshop),
            mirages: 0,
            found: None,
            retired,
        }
    }

    /// Makes only the moves that fit into the timetable.
    pub fn paced(self, timetable: Timetable<'g>) -> Self {
        Self { timetable: Some(timetable), ..self }
    }

    fn begin(&mut self, quest: Quest<'g>) {
        let quest = Quest { timetable: self.timetable.clone(), ..quest };
        (self.retired, self.mirages) = (self.effort(), 0);
        self.packer = Packer::new(self.workshop);
        self.explorer = Some(match self.style {
            Style::Greedy => Box::new(Greedy::new(quest)),
            Style::Width => Box::new(Width::new(quest, self.memory_bytes)),
            Style::Exhaustive => Box::new(Exhaustive::new(quest)),
        });
    }
}

impl Member for ForwardSearch<'_, '_> {
    fn name(&self) -> &'static str {
        self.style.name()
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(runs) = &self.found {
            let is_due = turn
                .meter
                .affords(holdback::delay(self.workshop.guide(), Run::total(runs) - runs.len() as u64));
            return if is_due {
                Answer::Plan(GroundPlan {
                    may_wander: self.style != Style::Exhaustive,
                    ..GroundPlan::sequence(runs, Vec::new())
                })
            } else {
                Answer::NotYet
            };
        }
        let Some(explorer) = &mut self.explorer else {
            self.workshop.quest(turn.meter).into_iter().for_each(|quest| self.begin(quest));
            return Answer::NotYet;
        };
        let (before, step) = (explorer.ticks(), explorer.advance(turn.meter.piece()));
        let space = explorer.space_mut();
        self.packer.advance(space, turn.meter);
        if let Step::Arrived(node) = step {
            self.found = space.plan_to(node).filter(|runs| Run::total(runs) <= holdback::MOST_ACTIONS);
            self.mirages += u32::from(self.found.is_none());
        }
        turn.meter.charge(1 + explorer.ticks() - before);
        let (space, numbers) = (explorer.space(), &explorer.space().stepper.numbers);
        // A goal that was passed over is a state that was not expanded.
        let is_whole = !numbers.has_rounded && self.mirages == 0;
        if step == Step::Exhausted && is_whole {
            Answer::Proof(Proof::NoPlan(Cause::Exhaustion { states: space.store.len() }))
        } else if (step == Step::Exhausted || self.mirages > MOST_MIRAGES) && !numbers.is_exact() {
            let quest = Quest { is_exact: true, ..space.quest.clone() };
            self.begin(quest);
            Answer::NotYet
        } else if step == Step::Exhausted
            || self.mirages > MOST_MIRAGES
            || explorer.bytes() > self.memory_bytes
        {
            Answer::GivesUp
        } else {
            Answer::NotYet
        }
    }

    fn effort(&self) -> Effort {
        let Some(explorer) = &self.explorer else { return self.retired };
        self.retired + Effort::of_search(explorer.space().store.len(), explorer.ticks())
    }

    fn fewest_unmet(&self) -> Option<usize> {
        Some(self.explorer.as_ref()?.space().closest.1)
    }

    fn closest(&self) -> Option<State> {
        let space = self.explorer.as_ref()?.space();
        (!space.stepper.numbers.has_plenty).then(|| space.state_at(space.closest.0))
    }
}
