//! How a member's task comes from the race's task, and so what its answers are worth.

use crate::search::member::{Answer, Proof};
use crate::search::states::SearchContext;
use crate::search::tidy::{shorten, straighten};
use crate::task::GroundPlan;
use crate::transform::{FoundPlan, Guarantee, Guarantees, Transformation};

/// The default is the race's task itself.
#[derive(Clone, Default)]
pub struct View<'m> {
    /// In the order in which they were applied.
    transformations: Vec<&'m dyn Transformation>,
}

/// What a transformation must guarantee for the answer to hold of the task before it.
fn requirements(answer: &Answer) -> Guarantees {
    match answer {
        Answer::Bound(_) => Guarantee::KeepsPlans | Guarantee::KeepsCosts,
        Answer::Proof(Proof::NoPlan(_)) => Guarantee::KeepsPlans.into(),
        Answer::Proof(Proof::Unbounded) => Guarantee::AddsNoPlans.into(),
        Answer::Proof(Proof::NoPlanWithinHorizon | Proof::FewestSteps(_) | Proof::Optimum { .. }) => {
            Guarantee::KeepsSteps.into()
        }
        Answer::NotYet | Answer::Plan(_) | Answer::GivesUp | Answer::HitsLimit(_) => Guarantees::empty(),
    }
}

impl<'m> View<'m> {
    pub fn then(mut self, transformation: &'m dyn Transformation) -> Self {
        self.transformations.push(transformation);
        self
    }

    /// Whether the member's states are those of the race's task.
    pub fn is_direct(&self) -> bool {
        self.transformations.is_empty()
    }

    /// Whether a bound or a proof of the member's holds of the race's task too.
    pub fn covers(&self, answer: &Answer) -> bool {
        self.transformations.iter().all(|step| step.guarantees().is_superset(requirements(answer)))
    }

    /// The plan of the race's task that one of the member's stands for, if there is one.
    pub fn lift(&self, plan: GroundPlan) -> Option<FoundPlan> {
        self.transformations.iter().rev().try_fold(FoundPlan::Steps(plan), |plan, step| match plan {
            FoundPlan::Steps(plan) => step.lift(plan),
            FoundPlan::Timed(_) => unreachable!("a task with time is the first of every view"),
        })
    }

    /// The same for the plan without its detours and needless actions, unless only the plan as it was can be lifted.
    pub fn lift_tidied(&self, context: &SearchContext, plan: GroundPlan) -> Option<FoundPlan> {
        let runs = shorten(context.analyses.task, &straighten(context, plan.clone()));
        self.lift(GroundPlan::sequence(&runs, plan.chosen.clone())).or_else(|| self.lift(plan))
    }
}
