//! Sets, influences and the frame axioms for reals, in as few simplex rows as possible.
//!
//! Where at most one change of a fluent `x` can fire in a step, every constant influence and the
//! frame axiom are bounds on the one row `x' - x`. Otherwise each class of mutually exclusive
//! influences gets a variable `d`, and `x' - x` is their sum unless `x` is set. The frame axioms are
//! explanatory here too: a value rises only if something that can raise it fires, and likewise falls.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::analysis::Change;
use super::moment::Moment;
use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::task::{FluentId, Interval, Region, Side, Update, UpdateKind};

/// Updates that never fire together, and the amount by which they change their fluent.
struct Slot<'t> {
    amount: Linear<NumVar>,
    updates: Vec<(Lit, &'t Update)>,
}

/// How one fluent changes in one step.
pub struct Transition<'t> {
    pub fluent: FluentId,
    pub next: Linear<NumVar>,
    /// The fluent's name and the step.
    label: (&'t str, usize),
    difference: Linear<NumVar>,
    /// The first has the amount `x' - x`. Any further ones hold all the influences.
    slots: Vec<Slot<'t>>,
}

impl<'t> Transition<'t> {
    /// `None` if nothing can change the fluent in this step.
    pub fn new(
        formula: &mut Formula,
        now: &Moment<'t>,
        changes: &[Change<'t>],
        switches: &[Lit],
    ) -> Option<Self> {
        let live: Vec<_> =
            changes.iter().filter(|change| switches[change.switch.index()] != Lit::FALSE).collect();
        let fluent = live.first()?.update.fluent;
        let (name, time) = (now.task.fluents[fluent.index()].name.as_str(), now.time);
        let next = Linear::variable(formula.new_numeric(Sort::Real, || format!("{name}@{}", time + 1)));
        let difference = &next - &now.values[fluent.index()];
        let slot = |amount, members: &[&Change<'t>]| Slot {
            amount,
            updates: members.iter().map(|change| (switches[change.switch.index()], change.update)).collect(),
        };
        let (sets, influences) =
            live.split_at(live.partition_point(|change| change.update.kind == UpdateKind::Set));
        let mut slots = Vec::new();
        if influences.iter().map(|change| change.slot).all_equal() {
            slots.push(slot(difference.clone(), &live));
        } else {
            slots.push(slot(difference.clone(), sets));
            for (number, class) in influences.chunk_by(|a, b| a.slot == b.slot).enumerate() {
                let amount = formula.new_numeric(Sort::Real, || format!("change-{number}{name}@{time}"));
                slots.push(slot(Linear::variable(amount), class));
            }
        }
        Some(Self { fluent, next, label: (name, time), difference, slots })
    }

    fn name(&self, role: &str, number: usize) -> String {
        format!("{role}-{number}{}@{}", self.label.0, self.label.1)
    }

    /// `switch -> x' = value` for a set, and `switch -> amount = value` for an influence.
    pub fn add_effects(&self, formula: &mut Formula, now: &Moment) {
        let mut triggers = FxHashMap::default();
        for (index, slot) in self.slots.iter().enumerate() {
            for &(switch, update) in &slot.updates {
                let number = triggers.len();
                let trigger = *triggers.entry((index, update)).or_insert_with(|| {
                    let (role, changed) = match update.kind {
                        UpdateKind::Set => ("set", &self.next),
                        UpdateKind::Influence => ("influence", &slot.amount),
                    };
                    let constraint = Constraint::new(changed, Relation::Equal, &now.value(&update.value));
                    formula.new_trigger(constraint, || self.name(role, number))
                });
                formula.add_clause([!switch, trigger]);
            }
        }
    }

    /// `region` holds the values before the step.
    pub fn add_frame_axioms(&self, formula: &mut Formula, region: &Region) {
        let (direct, shared) = self.slots.split_first().expect("the first slot is always there");
        if shared.is_empty() {
            return self.explain(formula, 0, direct, region);
        }
        let terms = shared.iter().flat_map(|slot| slot.amount.terms()).cloned().collect();
        let sum = Constraint::new(&self.difference, Relation::Equal, &Linear::new(terms, Rational::ZERO));
        let adds_up = formula.new_trigger(sum, || self.name("sum", 0));
        formula.add_clause(direct.updates.iter().map(|set| set.0).chain([adds_up]));
        for (number, slot) in shared.iter().enumerate() {
            self.explain(formula, number, slot, region);
        }
    }

    /// On each side, the amount passes zero only if an update that can do that fires, and never
    /// passes the furthest that any can go.
    fn explain(&self, formula: &mut Formula, number: usize, slot: &Slot, region: &Region) {
        for (side, role) in [(Side::High, "no-rise"), (Side::Low, "no-fall")] {
            let amounts =
                slot.updates.iter().map(|&(switch, update)| (switch, region.extreme(&update.change(), side)));
            let movers = amounts.filter(|(_, amount)| side.exceeds(amount.as_ref(), Some(&Rational::ZERO)));
            let switches = movers.clone().map(|mover| mover.0);
            limit(formula, switches, &slot.amount, side, &Rational::ZERO, || self.name(role, number));
            let furthest = movers
                .map(|mover| mover.1)
                .reduce(|a, b| if side.exceeds(a.as_ref(), b.as_ref()) { a } else { b });
            if let Some(furthest) = furthest.flatten() {
                limit(formula, [], &slot.amount, side, &furthest, || {
                    self.name(&format!("{role}-beyond"), number)
                });
            }
        }
    }

    pub fn add_bounds(&self, formula: &mut Formula, interval: &Interval) {
        for (side, role) in [(Side::High, "upper-bound"), (Side::Low, "lower-bound")] {
            if let Some(bound) = interval.bound(side) {
                limit(formula, [], &self.next, side, bound, || {
                    format!("{role}{}@{}", self.label.0, self.label.1 + 1)
                });
            }
        }
    }
}

/// Adds that `value` does not pass `bound` on `side`, unless one of `exceptions` is true.
pub fn limit(
    formula: &mut Formula,
    exceptions: impl IntoIterator<Item = Lit>,
    value: &Linear<NumVar>,
    side: Side,
    bound: &Rational,
    name: impl FnOnce() -> String,
) {
    let within = formula.new_trigger(side.limit(value, bound), name);
    formula.add_clause(exceptions.into_iter().chain([within]));
}
