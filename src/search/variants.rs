//! The race's task, and the tasks that transformations make of it. Each is made when a member first asks for it.

use std::sync::OnceLock;

use super::race::View;
use crate::task::Task;
use crate::timed::TimedTask;
use crate::transform::{Compilations, Costs, Granularity, LinearPart, Transformation};

/// A task without time that stands for the race's task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// The task itself, or with time its units.
    Plain,
    /// With time: its envelopes, or all its actions, are split into a start and an end.
    Envelopes,
    Happenings,
    /// The task with costs. With time it is the starts and ends that have them, and time is free.
    Costs,
    /// The linear parts of `Plain` and of `Costs`.
    Linear,
    LinearCosts,
}

impl Variant {
    pub const COUNT: usize = 6;

    pub fn of(granularity: Granularity) -> Self {
        match granularity {
            Granularity::Units => Self::Plain,
            Granularity::Envelopes => Self::Envelopes,
            Granularity::Happenings => Self::Happenings,
        }
    }

    pub fn granularity(self) -> Granularity {
        match self {
            Self::Envelopes => Granularity::Envelopes,
            Self::Happenings => Granularity::Happenings,
            _ => Granularity::Units,
        }
    }
}

pub struct Variants<'t> {
    pub task: &'t Task,
    /// Present if the task has time.
    pub compilations: Option<&'t Compilations<'t>>,
    costs: OnceLock<Costs>,
    linear: OnceLock<Option<LinearPart>>,
    linear_costs: OnceLock<Option<LinearPart>>,
}

impl<'t> Variants<'t> {
    pub fn new(task: &'t Task, compilations: Option<&'t Compilations<'t>>) -> Self {
        Self {
            task,
            compilations,
            costs: OnceLock::new(),
            linear: OnceLock::new(),
            linear_costs: OnceLock::new(),
        }
    }

    pub fn timed(&self) -> Option<&'t TimedTask<'t>> {
        self.compilations.map(|compilations| compilations.timed)
    }

    /// The variant that is the same task under another name, so that its members share their analyses.
    pub(super) fn canonical(&self, variant: Variant) -> Variant {
        match variant {
            Variant::Linear if self.task.derivation.terms().is_empty() => Variant::Plain,
            Variant::LinearCosts if self.task.derivation.terms().is_empty() => Variant::Costs,
            _ => variant,
        }
    }

    /// The task, and the way to it. `None` if it cannot be made.
    pub(super) fn get(&self, variant: Variant) -> Option<(&Task, View<'_>)> {
        let (before, last): (View, &dyn Transformation) = match (self.canonical(variant), self.compilations) {
            (Variant::Plain, None) => return Some((self.task, View::default())),
            (Variant::Envelopes | Variant::Happenings, None) => return None,
            (Variant::Costs, None) => (View::default(), self.costs.get_or_init(|| Costs::of(self.task))),
            (Variant::Costs, Some(compilations)) => {
                let snaps = compilations.snaps();
                (View::default().then(snaps), self.costs.get_or_init(|| Costs::without_time(&snaps.task)))
            }
            (Variant::Linear, _) => self.linear_part(Variant::Plain, &self.linear)?,
            (Variant::LinearCosts, _) => self.linear_part(Variant::Costs, &self.linear_costs)?,
            (variant, Some(compilations)) => (View::default(), compilations.get(variant.granularity())),
        };
        Some((last.task(), before.then(last)))
    }

    fn linear_part<'s>(
        &'s self,
        of: Variant,
        cell: &'s OnceLock<Option<LinearPart>>,
    ) -> Option<(View<'s>, &'s dyn Transformation)> {
        let (whole, view) = self.get(of)?;
        Some((view, cell.get_or_init(|| LinearPart::of(whole)).as_ref()?))
    }
}
