//! From a plan of the ground task to a plan that the validator has replayed on the lifted model.

use super::Error;
use crate::ground::Grounding;
use crate::pddl::Model;
use crate::plan::{Call, Listing, Plan};
use crate::semantics::Semantics;
use crate::task::{GroundPlan, Occurrence};
use crate::validate;

/// The only way from the search to the user. A plan that fails here is a bug, and is not shown.
pub fn finish(
    model: &Model,
    grounding: &Grounding,
    plan: &GroundPlan,
    semantics: Semantics,
) -> Result<Plan, Error> {
    let call = |occurrence: &Occurrence| {
        let action = grounding.task.action(occurrence.action);
        let objects = action.objects.as_slice().into();
        Call { schema: action.schema, objects, floats: occurrence.arguments.clone(), span: None }
    };
    let steps = plan.steps.iter().filter(|step| !step.is_empty()).map(|step| step.iter().map(call).collect());
    let floats = plan
        .chosen
        .iter()
        .filter_map(|(fluent, value)| Some((grounding.function(*fluent)?.clone(), value.clone())));
    let listing = Listing { steps: steps.collect(), floats: floats.collect() };
    let plan =
        validate::validate_found(model, listing, semantics).map_err(|fault| match fault.beyond_limit() {
            Some(refusal) => refusal.into(),
            None => Error::Internal(format!("the plan that was found fails its check: {fault}")),
        })?;
    tracing::info!(steps = plan.steps.len(), actions = plan.actions().count(), "validated");
    Ok(plan)
}
