//! What an answer about the step encoding proves about plans.

use crate::input::count;
use crate::lcnf::Optimum;
use crate::plan::Optimality;
use crate::semantics::Semantics;

/// The `exists` encoding fixes the order within a step beforehand, and so misses some plans.
pub fn covers_every_plan(semantics: Semantics) -> bool {
    semantics != Semantics::Exists
}

/// What a refuted horizon of the step encoding proves.
pub fn horizon_verdict(semantics: Semantics, horizon: usize) -> String {
    let caveat =
        if covers_every_plan(semantics) { "" } else { " in the order that the `exists` encoding fixes" };
    format!("no plan exists within {}{caveat}", count(horizon, "step"))
}

/// What the optimum of the step encoding proves.
pub fn optimality(optimum: Optimum, semantics: Semantics, horizon: usize) -> Optimality {
    match optimum {
        Optimum::Unbounded => Optimality::Unbounded { horizon },
        Optimum::Attained if covers_every_plan(semantics) => Optimality::Optimal { horizon },
        Optimum::Approached(bound) if covers_every_plan(semantics) => {
            Optimality::NotAttained { horizon, bound }
        }
        _ => Optimality::BestFound,
    }
}
