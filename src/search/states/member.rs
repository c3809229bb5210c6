//! A forward search as a member of the race: its preparation, its memory, and what its end proves.

use super::breadth_first::BreadthFirst;
use super::context::{Packer, SearchContext};
use super::greedy::Greedy;
use super::space::Subproblem;
use super::state_search::{StateSearch, Status};
use super::width::Width;
use crate::search::effort::Effort;
use crate::search::holdback;
use crate::search::member::{Answer, Cause, Member, Proof, Turn};
use crate::task::{GroundPlan, Run, State};
use crate::timed::Timetable;

/// So many plans may turn out to rest on rounding before the search starts again, exactly.
const MOST_SPURIOUS_PLANS: u32 = 20;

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
    context: &'g SearchContext<'t>,
    style: Style,
    memory_bytes: usize,
    timetable: Option<Timetable<'g>>,
    search: Option<Box<dyn StateSearch<'g> + 'g>>,
    packer: Packer<'t>,
    spurious_plans: u32,
    /// A plan that is held back.
    found: Option<Vec<Run>>,
    /// Of the searches that are gone.
    retired: Effort,
}

impl<'g, 't> ForwardSearch<'g, 't> {
    /// Does no work yet. The task must have no values that the solver picks.
    pub fn new(context: &'g SearchContext<'t>, style: Style, memory_bytes: usize) -> Self {
        let retired = Effort::default();
        Self {
            context,
            style,
            memory_bytes,
            timetable: None,
            search: None,
            packer: Packer::new(context),
            spurious_plans: 0,
            found: None,
            retired,
        }
    }

    /// Makes only the moves that fit into the timetable.
    pub fn paced(self, timetable: Timetable<'g>) -> Self {
        Self { timetable: Some(timetable), ..self }
    }

    fn begin(&mut self, subproblem: Subproblem<'g>) {
        let subproblem = Subproblem { timetable: self.timetable.clone(), ..subproblem };
        (self.retired, self.spurious_plans) = (self.effort(), 0);
        self.packer = Packer::new(self.context);
        self.search = Some(match self.style {
            Style::Greedy => Box::new(Greedy::new(subproblem)),
            Style::Width => Box::new(Width::new(subproblem, self.memory_bytes)),
            Style::Exhaustive => Box::new(BreadthFirst::new(subproblem)),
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
                .affords(holdback::delay(self.context.relaxation(), Run::total(runs) - runs.len() as u64));
            return if is_due {
                Answer::Plan(GroundPlan {
                    may_wander: self.style != Style::Exhaustive,
                    ..GroundPlan::sequence(runs, Vec::new())
                })
            } else {
                Answer::NotYet
            };
        }
        let Some(search) = &mut self.search else {
            for subproblem in self.context.subproblem(turn.meter).into_iter() {
                self.begin(subproblem);
            }
            return Answer::NotYet;
        };
        let (before, step) = (search.ticks(), search.advance(turn.meter.piece()));
        let space = search.space_mut();
        self.packer.advance(space, turn.meter);
        if let Status::Arrived(node) = step {
            self.found = space.plan_to(node).filter(|runs| Run::total(runs) <= holdback::MOST_ACTIONS);
            self.spurious_plans += u32::from(self.found.is_none());
        }
        turn.meter.charge(1 + search.ticks() - before);
        let (space, numbers) = (search.space(), &search.space().simulator.numbers);
        // A goal that was passed over is a state that was not expanded.
        let is_whole = !numbers.has_rounded && self.spurious_plans == 0;
        if step == Status::Exhausted && is_whole {
            Answer::Proof(Proof::NoPlan(Cause::Exhaustion { states: space.store.len() }))
        } else if (step == Status::Exhausted || self.spurious_plans > MOST_SPURIOUS_PLANS)
            && !numbers.is_exact()
        {
            let subproblem = Subproblem { is_exact: true, ..space.subproblem.clone() };
            self.begin(subproblem);
            Answer::NotYet
        } else if step == Status::Exhausted
            || self.spurious_plans > MOST_SPURIOUS_PLANS
            || search.bytes() > self.memory_bytes
        {
            Answer::GivesUp
        } else {
            Answer::NotYet
        }
    }

    fn effort(&self) -> Effort {
        let Some(search) = &self.search else { return self.retired };
        self.retired + Effort::of_search(search.space().store.len(), search.ticks())
    }

    fn fewest_unmet(&self) -> Option<usize> {
        Some(self.search.as_ref()?.space().closest.1)
    }

    fn closest(&self) -> Option<State> {
        let space = self.search.as_ref()?.space();
        (!space.simulator.numbers.has_omega).then(|| space.state_at(space.closest.0))
    }
}
