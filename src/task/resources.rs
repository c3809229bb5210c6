//! Resources: fluents of which more, or less, is never worse.
//!
//! Whatever can be done from a state can be done from one that differs only by better resources, and
//! that one then stays at least as well off. So a search loses no plan if it skips the poorer state.

use super::{Condition, Expression, FluentId, Side, Task};
use crate::num::{Direction, Relation};

impl Task {
    /// Each resource, with the side on which its better values lie.
    pub fn resources(&self) -> Vec<(FluentId, Side)> {
        // By fluent: whether a low value can matter for the better, and whether a high one can.
        let mut helps = vec![[false; 2]; self.fluents.len()];
        let mut want_low = |expression: &Expression, exactly: bool| {
            for (fluent, coefficient) in expression.terms() {
                helps[fluent.index()][0] |= exactly || coefficient.is_positive();
                helps[fluent.index()][1] |= exactly || coefficient.is_negative();
            }
        };
        let effects = || self.actions.iter().flat_map(|action| &action.effects);
        let required = self.actions.iter().map(|action| &action.precondition).chain([&self.goal]);
        let conditions = required
            .map(|condition| (condition, false))
            .chain(effects().map(|effect| (&effect.condition, true)));
        for (condition, exactly) in conditions {
            for test in condition.parts().flat_map(|part: &Condition| &part.comparisons) {
                want_low(&test.expression, exactly || test.relation == Relation::Equal);
            }
        }
        for update in effects().flat_map(|effect| &effect.updates) {
            want_low(&update.value, true);
        }
        for operand in self.derivation.operands() {
            want_low(operand, true);
        }
        for term in self.derivation.terms().iter() {
            want_low(&Expression::variable(term.fluent), true);
        }
        match &self.metric {
            Some(metric) if metric.direction == Direction::Minimize => want_low(&metric.expression, false),
            Some(metric) => want_low(&-&metric.expression, false),
            None => {}
        }
        let better = |(fluent, [low, high]): (u32, [bool; 2])| {
            (!(low && high)).then_some((FluentId(fluent), if high { Side::High } else { Side::Low }))
        };
        (0..).zip(helps).filter_map(better).collect()
    }
}
