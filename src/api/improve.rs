//! From a first plan to the best one.
//!
//! The first plan is found without the metric, as quickly as the default finds it. The task is then grounded again,
//! with all that only the metric depends on. Whatever goes wrong from there on, short of a bug, the user keeps a plan.

use rustc_hash::FxHashMap;

use super::claims::Coverage;
use super::inquiry::Inquiry;
use super::observer::{Event, Stage};
use super::outcome::{Error, Outcome};
use super::referee::{Best, Referee};
use crate::ground::{Doubt, Grounding, MetricUse, Request, ground_for};
use crate::input::{Diagnostic, Severity};
use crate::plan::{Optimality, Plan};
use crate::search::{Portfolio, Search};
use crate::task::{ActionId, FluentId, Task};
use crate::timed::Move;
use crate::transform::FoundPlan;

/// `first` is a plan of `grounding`, whose searches are `portfolio`.
pub fn improve(
    inquiry: &Inquiry,
    grounding: &Grounding,
    portfolio: &Portfolio,
    first: Best,
) -> Result<Plan, Error> {
    let plan = first.plan.claiming(Optimality::BestFound);
    inquiry.observer.notify(&Event::BetterPlan(&plan));
    inquiry.begin(Stage::Improving);
    let improved = if inquiry.model.metric.is_some() {
        with_the_metric(inquiry, grounding, first.solution.plan, &plan)
    } else {
        race_for_best(inquiry, grounding, portfolio, first.solution.plan, plan.clone())
    };
    match improved {
        Err(Error::Input(refusal)) => {
            let reasons =
                refusal.0.into_iter().map(|reason| Diagnostic { severity: Severity::Warning, ..reason });
            Ok(Plan { warnings: plan.warnings.iter().cloned().chain(reasons).collect(), ..plan })
        }
        Err(Error::OutOfTime | Error::Cancelled | Error::OutOfMemory) => Ok(plan),
        improved => improved,
    }
}

fn with_the_metric(
    inquiry: &Inquiry,
    plain: &Grounding,
    found: FoundPlan,
    plan: &Plan,
) -> Result<Plan, Error> {
    let request =
        Request { metric: MetricUse::WhereDefined, doubt: Doubt::Fires, interrupt: inquiry.interrupt };
    let grounding = ground_for(inquiry.model, &request)?;
    if grounding.task.has_floats() || inquiry.options.search == Search::Lpsat {
        grounding.require_linear("LPSAT can only improve a metric that is linear")?;
    }
    inquiry.with_portfolio(&grounding, |portfolio| {
        if plan.has_cost()
            && let Some(found) = carried_over(found, plain, &grounding)
        {
            return race_for_best(inquiry, &grounding, portfolio, found, plan.clone());
        }
        // Only a plan that gives the metric a value can be best, and the goal now asks for that.
        let mut referee = Referee::new(inquiry, &grounding, portfolio, Coverage::Every).aside();
        referee.run(portfolio.for_any_plan())?;
        let Best { plan, solution } = referee.best.expect("a race aside ends in a plan or an error");
        let plan = plan.claiming(Optimality::BestFound);
        inquiry.observer.notify(&Event::BetterPlan(&plan));
        race_for_best(inquiry, &grounding, portfolio, solution.plan, plan)
    })
}

fn race_for_best(
    inquiry: &Inquiry,
    grounding: &Grounding,
    portfolio: &Portfolio,
    found: FoundPlan,
    plan: Plan,
) -> Result<Plan, Error> {
    let mut referee = Referee::new(inquiry, grounding, portfolio, Coverage::Every).optimizing();
    let first = referee.begin_with(found, plan)?;
    match referee.run(portfolio.for_best_plan(&first))? {
        Outcome::Solved(plan) => Ok(plan),
        _ => unreachable!("the referee has had a plan from the start"),
    }
}

/// The same plan in another grounding of its model, if that has its actions.
fn carried_over(mut plan: FoundPlan, from: &Grounding, to: &Grounding) -> Option<FoundPlan> {
    let name = |task: &Task, action| (task.action(action).schema, task.action(action).objects.clone());
    let actions: FxHashMap<_, _> =
        to.task.action_ids().map(|action| (name(&to.task, action), action)).collect();
    let fluents: FxHashMap<_, _> =
        FluentId::below(to.task.fluents.len()).map(|fluent| (to.function(fluent), fluent)).collect();
    let (own_actions, chosen): (Vec<&mut ActionId>, _) = match &mut plan {
        FoundPlan::Steps(plan) => (
            plan.steps.iter_mut().flatten().map(|occurrence| &mut occurrence.action).collect(),
            &mut plan.chosen,
        ),
        FoundPlan::Timed(plan) => {
            let moves = plan.sequence.iter_mut().flatten().filter_map(|made| match made {
                Move::Whole(action) | Move::Start(action) | Move::End(action) => Some(action),
                Move::Event(_) => None,
            });
            (
                plan.entries.iter_mut().map(|entry| &mut entry.occurrence.action).chain(moves).collect(),
                &mut plan.chosen,
            )
        }
    };
    for action in own_actions {
        *action = *actions.get(&name(&from.task, *action))?;
    }
    for (fluent, _) in chosen {
        *fluent = *fluents.get(&from.function(*fluent))?;
    }
    Some(plan)
}
