//! A forward search for any plan as a member of the race: its preparation, its memory, and what its end proves.

use super::breadth_first::BreadthFirst;
use super::context::{Packer, SearchContext};
use super::greedy::Greedy;
use super::space::Subproblem;
use super::state_search::{StateSearch, Status};
use super::width::Width;
use crate::search::effort::Effort;
use crate::search::holdback;
use crate::search::member::{Answer, Cause, Limit, Member, Proof, Turn};
use crate::search::probe;
use crate::task::{GroundPlan, Run, State};
use crate::transform::Timetable;

/// So many plans may turn out to rest on rounding before the search starts again, exactly.
const MOST_SPURIOUS_PLANS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Greedy,
    Width,
    BreadthFirst,
}

pub struct ForwardSearch<'g, 't> {
    context: &'g SearchContext<'t>,
    style: Style,
    memory_bytes: usize,
    timetable: Option<Timetable<'g>>,
    search: Option<Box<dyn StateSearch<'g> + 'g>>,
    packer: Packer<'t>,
    /// The goal states that gave no plan, since they rest on rounding or lie too deep.
    spurious_plans: u32,
    /// A plan that is held back.
    found: Option<Vec<Run>>,
    /// Of the searches that are gone.
    retired: Effort,
}

impl<'g, 't> ForwardSearch<'g, 't> {
    /// Does no work yet. The task must have no values that the solver picks. With a timetable, it makes only the
    /// moves that fit into that.
    pub fn new(
        context: &'g SearchContext<'t>,
        style: Style,
        memory_bytes: usize,
        timetable: Option<Timetable<'g>>,
    ) -> Self {
        Self {
            context,
            style,
            memory_bytes,
            timetable,
            search: None,
            packer: Packer::new(context),
            spurious_plans: 0,
            found: None,
            retired: Effort::default(),
        }
    }

    fn begin(&mut self, subproblem: Subproblem<'g>) {
        let subproblem = Subproblem { timetable: self.timetable.clone(), ..subproblem };
        self.retired = self.effort();
        self.spurious_plans = 0;
        self.packer = Packer::new(self.context);
        self.search = Some(match self.style {
            Style::Greedy => Box::new(Greedy::search(subproblem)),
            Style::Width => Box::new(Width::new(subproblem, self.memory_bytes)),
            Style::BreadthFirst => Box::new(BreadthFirst::new(subproblem)),
        });
    }

    /// What follows from a search that has seen all its states, or too many spurious plans.
    fn conclude(&mut self) -> Answer {
        let Some(space) = self.search.as_ref().map(|search| search.space()) else { return Answer::GivesUp };
        let numbers = &space.simulator.numbers;
        // A goal state that was passed over has not been expanded, and a timetable depends on the path.
        if !numbers.has_rounded && self.spurious_plans == 0 {
            let proof = Proof::NoPlan(Cause::Exhaustion { states: space.store.len() });
            return if self.timetable.is_none() { Answer::Proof(proof) } else { Answer::GivesUp };
        }
        if numbers.is_exact() {
            return Answer::HitsLimit(if numbers.has_rounded { Limit::Digits } else { Limit::PlanLength });
        }
        probe::note("exact numbers");
        self.begin(Subproblem { is_exact: true, ..space.subproblem.clone() });
        Answer::NotYet
    }
}

impl Member for ForwardSearch<'_, '_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(runs) = &self.found {
            let repetitions = Run::total(runs) - runs.len() as u64;
            let is_due = turn.meter.affords(holdback::delay(self.context.relaxation(), repetitions));
            return is_due.then(|| self.held_plan()).flatten().map_or(Answer::NotYet, Answer::plan);
        }
        let Some(search) = &mut self.search else {
            if let Some(subproblem) = self.context.subproblem(turn.meter) {
                self.begin(subproblem);
            }
            return Answer::NotYet;
        };
        let before = search.ticks();
        let status = search.advance(turn.meter.piece());
        self.packer.advance(search.space_mut(), turn.meter);
        if let Status::Arrived(node) = status {
            self.found =
                search.space_mut().plan_to(node).filter(|runs| Run::total(runs) <= holdback::MOST_ACTIONS);
            self.spurious_plans += u32::from(self.found.is_none());
        }
        turn.meter.charge(1 + search.ticks() - before);
        if status == Status::Exhausted || self.spurious_plans > MOST_SPURIOUS_PLANS {
            self.conclude()
        } else if self.found.is_none() && search.bytes() > self.memory_bytes {
            Answer::HitsLimit(Limit::Memory)
        } else {
            Answer::NotYet
        }
    }

    fn held_plan(&self) -> Option<GroundPlan> {
        // Shortcuts know nothing of time, so they would spoil a plan that fits a timetable.
        let may_wander = self.style != Style::BreadthFirst && self.timetable.is_none();
        Some(GroundPlan { may_wander, ..GroundPlan::sequence(self.found.as_ref()?, Vec::new()) })
    }

    fn effort(&self) -> Effort {
        let Some(search) = &self.search else { return self.retired };
        self.retired + Effort::of_search(search.space().store.len(), search.ticks())
    }

    fn fewest_unmet(&self) -> Option<usize> {
        Some(self.search.as_ref()?.space().closest.unmet)
    }

    fn closest(&self) -> Option<State> {
        let space = self.search.as_ref()?.space();
        (!space.simulator.numbers.has_omega).then(|| space.state_at(space.closest.node))
    }
}
