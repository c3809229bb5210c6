//! Support for comparisons: choose an action that moves a failing one the right way.

use super::GoalBranching;
use super::forecast::{TOLERANCE, amount, remedy};
use crate::encode::Switch;
use crate::lpsat::Assignment;
use crate::task::Comparison;

impl GoalBranching<'_, '_> {
    pub(super) fn is_expected_to_fail(
        &mut self,
        comparison: &Comparison,
        time: usize,
        assignment: &mut Assignment,
    ) -> bool {
        self.memo.forecast.extend_to(time, self.encoding, assignment);
        remedy(comparison, &self.memo.forecast.values[time]).is_some()
    }

    /// Pushes the conditions of the chosen actions that change the comparison. If it still fails at
    /// `time`, returns a helpful switch at the earliest time since it last held, or else before that.
    pub(super) fn support_comparison(
        &mut self,
        comparison: &Comparison,
        time: usize,
        assignment: &mut Assignment,
    ) -> Option<(Switch, usize)> {
        let encoding = self.encoding;
        let changes = || {
            comparison.expression.variables().flat_map(|fluent| &encoding.analysis.changes[fluent.index()])
        };
        self.memo.forecast.extend_to(time, encoding, assignment);
        let scan_ticks = 1 + changes().count() as u64 / 3;
        for earlier in 0..time {
            let (before, after) =
                (&self.memo.forecast.values[earlier], &self.memo.forecast.values[earlier + 1]);
            assignment.spend(1);
            if comparison.expression.variables().any(|fluent| before[fluent.index()] != after[fluent.index()])
            {
                assignment.spend(scan_ticks);
                for change in changes() {
                    if assignment.value(encoding.switch_at(change.switch, earlier)) == Some(true) {
                        self.push_conditions(change.switch, earlier, assignment);
                    }
                }
            }
        }
        let values = &self.memo.forecast.values;
        let direction = remedy(comparison, &values[time])?;
        let fails_since = (0..time)
            .rev()
            .find(|&earlier| remedy(comparison, &values[earlier]).is_none())
            .map_or(0, |held| held + 1);
        (fails_since..time).chain((0..fails_since).rev()).find_map(|earlier| {
            assignment.spend(4 * scan_ticks);
            let gain = |switch: Switch| -> f64 {
                let updates = &encoding.analysis.switches.effect(encoding.analysis.task, switch).updates;
                let weighted = updates.iter().filter_map(|update| {
                    Some(
                        comparison.expression.coefficient(update.fluent)?.to_f64()
                            * amount(update, &values[earlier]),
                    )
                });
                direction * weighted.sum::<f64>()
            };
            let open = changes().map(|change| change.switch);
            let open = open.filter(|&switch| assignment.value(encoding.switch_at(switch, earlier)).is_none());
            let helpful = open.map(|switch| (gain(switch), switch)).filter(|entry| entry.0 > TOLERANCE);
            helpful.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, switch)| (switch, earlier))
        })
    }
}
