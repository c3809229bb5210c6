//! The symbol table: which variables of a formula stand for the plan.

use crate::lcnf::{Lit, Model, NumVar};
use crate::num::Linear;
use crate::task::{ActionId, FluentId, GroundPlan, Occurrence};

#[derive(Clone, Debug)]
pub struct ActionSymbol {
    pub action: ActionId,
    pub runs: Lit,
    /// How often it runs, if that may be more than once.
    pub count: Option<Linear<NumVar>>,
    /// The values of its float parameters.
    pub arguments: Vec<Linear<NumVar>>,
}

#[derive(Clone, Debug, Default)]
pub struct SymbolTable {
    /// The actions of each step, in the order of execution.
    pub steps: Vec<Vec<ActionSymbol>>,
    /// The `float` functions whose value the solver picks.
    pub chosen: Vec<(FluentId, NumVar)>,
}

impl SymbolTable {
    /// The plan that `model` stands for, without its empty steps.
    pub fn decode(&self, model: &Model) -> GroundPlan {
        let occurrences = |symbol: &ActionSymbol| {
            let count = symbol.count.as_ref().map_or(Some(1), |count| model.evaluate(count).to_i64());
            let arguments = symbol.arguments.iter().map(|argument| model.evaluate(argument)).collect();
            std::iter::repeat_n(
                Occurrence { action: symbol.action, arguments },
                count.unwrap_or(0).max(0) as usize,
            )
        };
        let steps = self.steps.iter().map(|step| -> Vec<_> {
            step.iter().filter(|symbol| model.is_true(symbol.runs)).flat_map(occurrences).collect()
        });
        GroundPlan {
            steps: steps.filter(|step| !step.is_empty()).collect(),
            chosen: self
                .chosen
                .iter()
                .map(|&(fluent, variable)| (fluent, model.value(variable).clone()))
                .collect(),
        }
    }
}
