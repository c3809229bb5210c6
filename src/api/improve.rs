//! From a first plan to the best one.
//!
//! The first plan is found without the metric, as quickly as the default finds it. The task is then grounded again,
//! with all that only the metric depends on. Whatever goes wrong from there on, short of a bug, the user keeps a plan.

use rustc_hash::FxHashMap;

use super::claims::Coverage;
use super::inquiry::Inquiry;
use super::mode::{Mode, Question};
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

/// The first plan after a moment of improvement, where the task is of a kind in which a moment gains much. It claims
/// nothing about the metric.
pub fn polish(
    inquiry: &Inquiry,
    grounding: &Grounding,
    portfolio: &Portfolio,
    first: Best,
    plan: Plan,
) -> Result<Plan, Error> {
    let metric = inquiry.model.metric.as_ref();
    let has_aim = inquiry.model.has_time() || metric.is_some_and(|metric| !metric.expression.reads_time());
    if !has_aim || !plan.has_cost() || inquiry.interrupt.check().is_err() || !portfolio.is_worth_polishing() {
        return Ok(plan);
    }
    let mode = Mode { question: Question::Best { only_polishes: true }, ..inquiry.mode.clone() };
    let polished = improve(
        &Inquiry { mode: &mode, observer: &|_: &Event| {}, ..*inquiry },
        grounding,
        portfolio,
        first,
    )?;
    if polished.cost() == plan.cost() {
        return Ok(plan);
    }
    let unclaimed = Plan {
        proved_best: false,
        best_bound: None,
        suggests_best: plan.suggests_best,
        warnings: plan.warnings,
        ..polished
    };
    Ok(unclaimed.claiming(Optimality::NotOptimized))
}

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
    let runners = match inquiry.mode.question {
        Question::Best { only_polishes: true } => portfolio.for_polishing(&first),
        _ => portfolio.for_best_plan(&first),
    };
    match referee.run(runners)? {
        Outcome::Solved(plan) => Ok(plan),
        _ => unreachable!("the referee has had a plan from the start"),
    }
}

/// The same plan in another grounding of its model. An action that this lacks is one that neither the goal nor the metric needs.
fn carried_over(mut plan: FoundPlan, from: &Grounding, to: &Grounding) -> Option<FoundPlan> {
    let name = |task: &Task, action| (task.action(action).schema, task.action(action).objects.clone());
    let actions: FxHashMap<_, _> =
        to.task.action_ids().map(|action| (name(&to.task, action), action)).collect();
    let carry =
        |action: &mut ActionId| actions.get(&name(&from.task, *action)).map(|&own| *action = own).is_some();
    let chosen = match &mut plan {
        FoundPlan::Steps(plan) => {
            for step in &mut plan.steps {
                step.retain_mut(|occurrence| carry(&mut occurrence.action));
            }
            &mut plan.chosen
        }
        FoundPlan::Timed(plan) => {
            plan.entries.retain_mut(|entry| carry(&mut entry.occurrence.action));
            if let Some(sequence) = &mut plan.sequence {
                sequence.retain_mut(|made| match made {
                    Move::Whole(action) | Move::Start(action) | Move::End(action) => carry(action),
                    Move::Event(_) => true,
                });
            }
            &mut plan.chosen
        }
    };
    let fluents: FxHashMap<_, _> =
        FluentId::below(to.task.fluents.len()).map(|fluent| (to.function(fluent), fluent)).collect();
    for (fluent, _) in chosen {
        *fluent = *fluents.get(&from.function(*fluent))?;
    }
    Some(plan)
}
