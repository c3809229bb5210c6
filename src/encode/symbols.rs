//! The symbol table: which variables of a formula stand for the plan.

use crate::lcnf::{Formula, Lit, Model, NumVar, Sort};
use crate::num::Linear;
use crate::task::{ActionId, Fluent, FluentId, FluentKind, GroundPlan, Occurrence, Run, Task};
use crate::timed::{TimedAction, TimedPlan};

#[derive(Clone, Debug)]
pub struct ActionSymbol {
    pub action: ActionId,
    pub runs: Lit,
    /// How often it runs, if that may be more than once.
    pub count: Option<Linear<NumVar>>,
    /// In a task with time, its start and its duration.
    pub times: Option<[Linear<NumVar>; 2]>,
    /// The values of its float parameters.
    pub arguments: Vec<Linear<NumVar>>,
}

impl ActionSymbol {
    /// The uses of the action in `model`, if it runs.
    pub fn run(&self, model: &Model) -> Option<Run> {
        model.is_true(self.runs).then(|| {
            let count = self.count.as_ref().map_or(Some(1), |count| model.evaluate(count).to_i64());
            let arguments = self.arguments.iter().map(|argument| model.evaluate(argument)).collect();
            let occurrence = Occurrence { action: self.action, arguments };
            Run { occurrence, count: count.unwrap_or(0).max(0) as u64 }
        })
    }
}

/// Puts a variable into `values` for each `float` function whose value the solver picks, and lists them.
pub fn leave_floats_open(
    task: &Task,
    values: &mut [Linear<NumVar>],
    formula: &mut Formula,
) -> Vec<(FluentId, NumVar)> {
    let chosen = (0..).map(FluentId).zip(&task.fluents).filter(|entry| entry.1.kind == FluentKind::Chosen);
    let with_variable = |(id, fluent): (FluentId, &Fluent)| {
        let variable = formula.new_numeric(Sort::Real, || fluent.name.clone());
        values[id.index()] = Linear::variable(variable);
        (id, variable)
    };
    chosen.map(with_variable).collect()
}

#[derive(Clone, Debug, Default)]
pub struct SymbolTable {
    /// The actions of each step, in the order of execution.
    pub steps: Vec<Vec<ActionSymbol>>,
    /// The `float` functions whose value the solver picks.
    pub chosen: Vec<(FluentId, NumVar)>,
}

impl SymbolTable {
    /// The plan with time that `model` stands for.
    pub fn schedule(&self, model: &Model) -> TimedPlan {
        let entry = |symbol: &ActionSymbol| {
            let (occurrence, [start, duration]) = (symbol.run(model)?.occurrence, symbol.times.as_ref()?);
            Some(TimedAction { occurrence, start: model.evaluate(start), duration: model.evaluate(duration) })
        };
        TimedPlan {
            entries: self.steps.iter().flatten().filter_map(entry).collect(),
            chosen: self.decode(model).chosen,
            sequence: None,
        }
    }

    /// The plan that `model` stands for, without its empty steps.
    pub fn decode(&self, model: &Model) -> GroundPlan {
        let steps = self.steps.iter().map(|step| -> Vec<_> {
            let runs: Vec<_> = step.iter().filter_map(|symbol| symbol.run(model)).collect();
            Run::expand(&runs).collect()
        });
        GroundPlan {
            may_wander: false,
            steps: steps.filter(|step| !step.is_empty()).collect(),
            chosen: self
                .chosen
                .iter()
                .map(|&(fluent, variable)| (fluent, model.value(variable).clone()))
                .collect(),
        }
    }
}
