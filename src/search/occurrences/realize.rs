//! From a plan that another member has found to a solution of the formula.

use rustc_hash::FxHashMap;

use super::loaded::Loaded;
use crate::encode::occurrence::{ActivitySymbol, Point};
use crate::lcnf::{Model, NumVar};
use crate::lpsat::{Answer, Guide, Solver};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::search::member::Solution;
use crate::transform::FoundPlan;

/// With the choices and orders fixed, little but propagation is left. This is beyond the ticks of making the fork.
const MOST_TICKS: u64 = 2_000_000;

/// A solution, and the values that lead the engine to it.
pub struct Realized {
    pub model: Model,
    pub guide: Guide,
}

/// What a plan makes of an activity.
#[derive(Clone)]
struct Use {
    alternative: usize,
    count: i64,
    /// Its start and its end, or without time its position twice.
    times: [Rational; 2],
}

/// Gives each occurrence to the first activity of its phase that can still take it. The rest are left out.
fn uses(activities: &[ActivitySymbol], plan: &FoundPlan) -> Vec<Option<Use>> {
    let (mut owners, mut phase) = (FxHashMap::<_, Vec<_>>::default(), 0);
    for (index, activity) in activities.iter().enumerate() {
        for (alternative, (action, _)) in activity.alternatives.iter().enumerate() {
            owners.entry((phase, *action)).or_default().push((index, alternative));
        }
        phase += usize::from(activity.is_advance);
    }
    let mut occurrences: Vec<_> = match plan {
        FoundPlan::Steps(plan) => {
            let all = plan.steps.iter().flatten().zip(0..);
            all.map(|(occurrence, position)| ([position, position].map(Rational::from), occurrence.action))
                .collect()
        }
        FoundPlan::Timed(plan) => {
            let all = plan.entries.iter();
            all.map(|entry| ([entry.start.clone(), &entry.start + &entry.duration], entry.occurrence.action))
                .collect()
        }
    };
    occurrences.sort();
    let (mut uses, mut phase) = (vec![None::<Use>; activities.len()], 0);
    for (times, action) in occurrences {
        let has_room = |&&(index, _): &&(usize, usize)| {
            uses[index].is_none() || activities[index].count.as_constant().is_none()
        };
        if let Some(&(index, alternative)) = owners.get(&(phase, action)).into_iter().flatten().find(has_room)
        {
            uses[index].get_or_insert(Use { alternative, count: 0, times }).count += 1;
            phase += usize::from(activities[index].is_advance);
        }
    }
    uses
}

pub fn require_count(solver: &mut Solver, count: &Linear<NumVar>, value: Rational) {
    let value = Linear::constant(value);
    solver.require_constraint(&Constraint::new(count, Relation::AtMost, &value));
    solver.require_constraint(&Constraint::new(&value, Relation::AtMost, count));
}

impl Loaded<'_> {
    /// A fork in which the cost is at most this, or with `Relation::Less` below it.
    pub fn fork_within(&mut self, relation: Relation, cost: &Rational) -> Option<Solver> {
        let (mut fork, objective) = (self.solver.fork()?, self.encoding.formula.objective.as_ref()?);
        fork.require_constraint(&Constraint::new(
            &objective.expression,
            relation,
            &Linear::constant(cost.clone()),
        ));
        Some(fork)
    }

    /// A solution that makes the choices of the plan, in its order, and costs no more. Adds its work to `ticks`.
    pub fn realize(&mut self, best: &Solution, ticks: &mut u64) -> Option<Realized> {
        let mut fork = self.fork_within(Relation::AtMost, &best.cost)?;
        let activities = &self.encoding.activities;
        let uses = uses(activities, &best.plan);
        for (activity, own) in activities.iter().zip(&uses).filter(|pair| !pair.0.alternatives.is_empty()) {
            fork.require(activity.present.with_sign(own.is_some()));
            if let Some(own) = own {
                for &literal in &activity.alternatives[own.alternative].1 {
                    fork.require(literal);
                }
                if activity.count.as_constant().is_none() {
                    require_count(&mut fork, &activity.count, own.count.into());
                }
            }
        }
        let time = |point: Point| {
            let activity = point.activity()?;
            let fixed = activities[activity]
                .start
                .as_constant()
                .filter(|_| activities[activity].alternatives.is_empty());
            fixed.or(uses[activity]
                .as_ref()
                .map(|own| &own.times[usize::from(matches!(point, Point::End(_)))]))
        };
        for order in &self.encoding.orders {
            match time(order.earlier).zip(time(order.later)) {
                Some((earlier, later)) if earlier + &order.gap <= *later => fork.require(order.literal),
                _ => fork.prefer(!order.literal),
            }
        }
        let answer = fork.solve(&[], MOST_TICKS + 20 * self.encoding.orders.len() as u64);
        *ticks += fork.statistics().ticks + 5 * self.encoding.orders.len() as u64;
        *ticks += 10 * activities.iter().map(|activity| activity.alternatives.len() as u64).sum::<u64>();
        (answer == Answer::Sat).then(|| Realized { model: fork.model(), guide: fork.guide() })
    }
}
