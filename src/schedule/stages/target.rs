//! What one stage asks for.

use crate::num::{Constraint, Linear, Relation};
use crate::task::support::{Need, Network};
use crate::task::{Comparison, Condition, Expression, State};

/// The lesser aim of a stage whose goal is one comparison.
pub struct Approach {
    /// Positive while the comparison fails.
    pub distance: Expression,
    /// The distance is smaller, and no other failing comparison of the goal is further off.
    pub closer: Condition,
}

pub struct Target {
    /// The goals that hold already; they must hold again at the end.
    pub kept: Condition,
    pub wanted: Condition,
    pub approach: Option<Approach>,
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
    /// The lists hold positions among the network's goals; `wanted` is a part of `unmet`.
    pub fn new(
        network: &Network,
        state: &State,
        wanted: &[usize],
        met: &[usize],
        unmet: &[usize],
        may_approach: bool,
    ) -> Self {
        let mut target = Self {
            kept: Condition::default(),
            wanted: Condition::default(),
            approach: None,
            needs: Vec::new(),
        };
        for (goal, is_met) in
            wanted.iter().map(|&goal| (goal, false)).chain(met.iter().map(|&goal| (goal, true)))
        {
            let (condition, needs) = &network.goals[goal];
            if is_met { &mut target.kept } else { &mut target.wanted }.require(condition.clone());
            target.needs.extend(needs);
        }
        if may_approach
            && let [goal] = *wanted
            && let Some((comparison, own)) = distance(&network.goals[goal].0, state)
        {
            let others = unmet
                .iter()
                .filter(|&&goal| !state.satisfies(&network.goals[goal].0))
                .filter_map(|&goal| distance(&network.goals[goal].0, state));
            let mut comparisons: Vec<_> =
                others.map(|other| compared_to(state, Relation::AtMost, &other.1)).collect();
            comparisons.push(compared_to(state, Relation::Less, &own));
            if comparison.relation == Relation::Equal {
                comparisons.push(Constraint { expression: -&own, relation: Relation::AtMost });
            }
            target.approach =
                Some(Approach { distance: own, closer: Condition { comparisons, ..Condition::default() } });
        }
        target
    }
}
