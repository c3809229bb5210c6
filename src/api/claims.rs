//! Verdicts become claims here: what an answer about a formula proves of the task.

use crate::input::{Diagnostic, Severity, count};
use crate::lcnf::Optimum;
use crate::num::Rational;
use crate::plan::{Optimality, Plan};
use crate::semantics::Semantics;
use crate::task::Task;
use crate::timed::TimedTask;

pub const NO_PLAN: &str = "no plan exists";

/// The plans that a formula stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All with so many steps.
    Every,
    /// The `exists` encoding fixes the order within a step beforehand.
    FixedOrder,
    /// An effect under a condition that is not linear is taken to fire, where it might interfere.
    AssumedFiring,
    /// Those with so many time points.
    Points {
        /// Every conditional effect is taken to fire where it might interfere.
        assumes_firing: bool,
        /// It might help to start or to end an action twice at one time, which no formula allows.
        misses_twins: bool,
    },
    /// Those that so many runs through one pattern can be.
    Pattern,
    /// Those of an occurrence formula: all of any length, or only some.
    Occurrences { is_complete: bool },
}

impl Coverage {
    pub fn of_steps(semantics: Semantics, assumes_firing: bool) -> Self {
        match semantics {
            Semantics::Exists => Self::FixedOrder,
            Semantics::Forall | Semantics::Simultaneous if assumes_firing => Self::AssumedFiring,
            _ => Self::Every,
        }
    }

    pub fn is_complete(self) -> bool {
        matches!(self, Self::Every | Self::Points { assumes_firing: false, misses_twins: false })
    }

    /// What a refuted horizon proves.
    pub fn horizon_verdict(self, horizon: usize) -> String {
        let caveat = match self {
            Self::Every => "",
            Self::FixedOrder => " in the order that the `exists` encoding fixes",
            Self::AssumedFiring => " if each `when` with a condition that is not linear counts as firing",
            Self::Points { assumes_firing, misses_twins } => {
                let twins = if misses_twins { ", none with an action twice," } else { "" };
                let firing = if assumes_firing {
                    " if each `when` counts as firing where it might interfere,"
                } else {
                    ""
                };
                return format!("{NO_PLAN} within {}{twins}{firing}", count(horizon, "time point"));
            }
            Self::Pattern => " of the pattern",
            Self::Occurrences { is_complete: true } => return NO_PLAN.into(),
            Self::Occurrences { .. } => {
                return format!("{NO_PLAN} among the occurrences that the formula has");
            }
        };
        format!("{NO_PLAN} within {}{caveat}", count(horizon, "step"))
    }

    /// What the optimum of the formula proves.
    pub fn optimality(self, optimum: Optimum, horizon: usize) -> Optimality {
        match optimum {
            Optimum::Unbounded => Optimality::Unbounded { horizon },
            Optimum::Attained if self.is_complete() => Optimality::Optimal { horizon },
            Optimum::Approached(bound) if self.is_complete() => Optimality::NotAttained { horizon, bound },
            _ => Optimality::BestFound,
        }
    }
}

/// Fails unless the task can be a formula. Returns the plans that such a formula stands for.
pub fn require_encodable(timed: &TimedTask) -> Result<Coverage, Diagnostic> {
    if let Some(obstacle) = timed.obstacle_to_encoding() {
        let refusal = Diagnostic::new(Severity::Unsupported, format!("no formula can express {obstacle}"));
        return Err(refusal.with_help("plan without --horizon, --shortest and --optimize"));
    }
    Ok(Coverage::Points {
        assumes_firing: timed.has_uncertain_contacts(),
        misses_twins: timed.may_need_twins(),
    })
}

/// The plan, with what the optimum of a formula for `horizon` steps has proved.
pub fn within_horizon(plan: Plan, task: &Task, coverage: Coverage, optimum: Optimum, horizon: usize) -> Plan {
    // A plan with more steps has more actions than that, and takes more time.
    let longer_may_be_better = match &task.metric {
        Some(metric) => metric.expression.as_constant().is_none() || metric.cost_per_time().is_negative(),
        None => plan.actions().count() > horizon + 1,
    };
    let suggests_best = longer_may_be_better && optimum != Optimum::Unbounded && plan.makespan.is_none();
    Plan { suggests_best, ..plan }.claiming(coverage.optimality(optimum, horizon))
}

/// The plan, with what a search among plans of any length has proved: a `bound` on their values, or that
/// they get better without limit.
pub fn best(plan: Plan, bound: Option<Rational>, is_unbounded: bool) -> Plan {
    let proved_best = bound == Some(plan.cost());
    let optimality = match (proved_best, is_unbounded) {
        (true, _) => Optimality::Best,
        (_, true) => Optimality::NoBest,
        _ => Optimality::BestFound,
    };
    Plan { proved_best, best_bound: bound, ..plan.claiming(optimality) }
}

/// A verdict about a task with time holds for one epsilon.
pub fn with_epsilon(verdict: String, epsilon: &Rational) -> String {
    format!("{verdict} with happenings that interfere at least {epsilon} apart")
}
