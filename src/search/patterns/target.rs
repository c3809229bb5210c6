//! What one stage asks for.

use crate::heuristic::{Need, RelaxedTask};
use crate::num::{Constraint, Linear, Relation};
use crate::task::{Comparison, Condition, Expression, FactLit, State};

/// The lesser aim of a stage whose goal is one comparison.
pub struct Fallback {
    /// Positive while the comparison fails.
    pub distance: Expression,
    /// The distance is smaller, and no other failing comparison of the goal is further off.
    pub closer: Condition,
}

pub struct Target {
    /// The goals that hold already; they must hold again at the end.
    pub kept: Condition,
    pub wanted: Condition,
    pub fallback: Option<Fallback>,
    /// Of both kept and wanted goals.
    pub needs: Vec<Need>,
}

/// The goal as one comparison, if it is one, and how far `state` is from meeting it.
fn distance<'c>(goal: &'c Condition, state: &State) -> Option<(&'c Comparison, Expression)> {
    let comparison = goal.comparisons.first()?;
    let is_below = state.evaluate(&comparison.expression).is_negative();
    Some((comparison, if is_below { -&comparison.expression } else { comparison.expression.clone() }))
}

/// `expression relation its value in state`.
pub fn compared_to(state: &State, relation: Relation, expression: &Expression) -> Comparison {
    Constraint::new(expression, relation, &Linear::constant(state.evaluate(expression)))
}

impl Target {
    /// The lists hold positions among the relaxed task's goals.
    pub fn goals(relaxed: &RelaxedTask, wanted: &[usize], kept: &[usize]) -> Self {
        let mut needs = Vec::new();
        let [wanted, kept] = [wanted, kept].map(|goals| {
            let mut all = Condition::default();
            for (condition, own_needs) in goals.iter().map(|&goal| &relaxed.goals[goal]) {
                all.require(condition.clone());
                needs.extend(own_needs);
            }
            all
        });
        Self { kept, wanted, fallback: None, needs }
    }

    pub fn fact(relaxed: &RelaxedTask, fact: FactLit, kept: &[usize]) -> Self {
        let mut target = Self::goals(relaxed, &[], kept);
        target.wanted.facts.push(fact);
        target.needs.insert(0, fact.into());
        target
    }

    /// If the wanted `goal` is a comparison, lets the stage settle for being closer to it than `state` is.
    pub fn or_closer(mut self, relaxed: &RelaxedTask, state: &State, goal: usize, unmet: &[usize]) -> Self {
        if let Some((comparison, own)) = distance(&relaxed.goals[goal].0, state) {
            let others = unmet.iter().filter_map(|&goal| distance(&relaxed.goals[goal].0, state));
            let mut comparisons: Vec<_> =
                others.map(|other| compared_to(state, Relation::AtMost, &other.1)).collect();
            comparisons.push(compared_to(state, Relation::Less, &own));
            if comparison.relation == Relation::Equal {
                comparisons.push(Constraint { expression: -&own, relation: Relation::AtMost });
            }
            self.fallback =
                Some(Fallback { distance: own, closer: Condition { comparisons, ..Condition::default() } });
        }
        self
    }
}
