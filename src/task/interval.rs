//! Closed intervals of values, and what a condition tells about them.

use smallvec::SmallVec;

use super::{Comparison, Condition, Expression, FluentId, Task, UpdateKind};
use crate::num::{Constraint, Linear, Rational, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Low,
    High,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Low, Self::High];

    /// This side of a term is reached at the returned side of its variable.
    fn through(self, coefficient: &Rational) -> Self {
        if coefficient.is_positive() == (self == Self::High) { Self::High } else { Self::Low }
    }

    /// The constraint that `value` does not pass `bound` on this side.
    pub fn limit<V: Copy + Ord>(self, value: &Linear<V>, bound: &Rational) -> Constraint<V> {
        let bound = Linear::constant(bound.clone());
        let (low, high) = if self == Self::High { (value, &bound) } else { (&bound, value) };
        Constraint::new(low, Relation::AtMost, high)
    }

    /// Whether `bound` lies further out on this side than `other`. `None` is infinite.
    pub fn exceeds(self, bound: Option<&Rational>, other: Option<&Rational>) -> bool {
        match (bound, other) {
            (_, None) => false,
            (None, _) => true,
            (Some(bound), Some(other)) if self == Self::High => bound > other,
            (Some(bound), Some(other)) => bound < other,
        }
    }
}

/// The default is all numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval([Option<Rational>; 2]);

impl Interval {
    pub fn point(value: &Rational) -> Self {
        Self([Some(value.clone()), Some(value.clone())])
    }

    pub fn bound(&self, side: Side) -> Option<&Rational> {
        self.0[side as usize].as_ref()
    }

    pub fn set_bound(&mut self, side: Side, bound: Option<Rational>) {
        self.0[side as usize] = bound;
    }

    /// Grows to hold the value.
    pub fn include(&mut self, value: &Rational) {
        for side in Side::BOTH {
            if side.exceeds(Some(value), self.bound(side)) {
                self.set_bound(side, Some(value.clone()));
            }
        }
    }

    pub fn as_point(&self) -> Option<&Rational> {
        self.0[0].as_ref().filter(|_| self.0[0] == self.0[1])
    }

    fn is_empty(&self) -> bool {
        matches!(&self.0, [Some(low), Some(high)] if low > high)
    }
}

/// The values `origin + k * spacing`, for whole `k`, to which a fluent with constant updates keeps.
#[derive(Clone, Debug)]
pub struct Lattice {
    origin: Rational,
    spacing: Rational,
}

impl Lattice {
    pub fn of_each_fluent(task: &Task) -> Vec<Option<Self>> {
        let mut spacings = vec![Some(Rational::ZERO); task.fluents.len()];
        for update in task.actions.iter().flat_map(|action| action.updates()) {
            let (spacing, origin) =
                (&mut spacings[update.fluent.index()], &task.initial.values[update.fluent.index()]);
            *spacing =
                spacing.take().zip(update.value.as_constant()).map(|(spacing, value)| match update.kind {
                    UpdateKind::Set => spacing.gcd(&(value - origin)),
                    UpdateKind::Influence => spacing.gcd(value),
                });
        }
        (spacings.into_iter().zip(&task.initial.values))
            .map(|(spacing, origin)| {
                Some(Self { origin: origin.clone(), spacing: spacing.filter(Rational::is_positive)? })
            })
            .collect()
    }

    /// The outermost value within `bound`.
    fn round_inwards(&self, bound: &Rational, side: Side, strict: bool) -> Rational {
        let position = (bound - &self.origin) / &self.spacing;
        let whole = match (side, strict) {
            (Side::High, false) => position.floor(),
            (Side::High, true) => position.ceil() - Rational::ONE,
            (Side::Low, false) => position.ceil(),
            (Side::Low, true) => position.floor() + Rational::ONE,
        };
        &self.origin + whole * &self.spacing
    }
}

/// An interval for each fluent, a few of them changed from a shared base.
#[derive(Clone)]
pub struct Region<'a> {
    base: &'a [Interval],
    lattices: &'a [Option<Lattice>],
    changed: SmallVec<[(FluentId, Interval); 4]>,
}

impl<'a> Region<'a> {
    /// Narrowing is quadratic, so it leaves out longer comparisons and further fluents.
    const MOST_NARROWED: usize = 16;

    pub fn new(base: &'a [Interval], lattices: &'a [Option<Lattice>]) -> Self {
        Self { base, lattices, changed: SmallVec::new() }
    }

    fn interval(&self, fluent: FluentId) -> &Interval {
        self.changed
            .iter()
            .find(|entry| entry.0 == fluent)
            .map_or(&self.base[fluent.index()], |entry| &entry.1)
    }

    pub fn set_bound(&mut self, fluent: FluentId, side: Side, bound: Option<Rational>) {
        let at = self.changed.iter().position(|entry| entry.0 == fluent).unwrap_or_else(|| {
            self.changed.push((fluent, self.base[fluent.index()].clone()));
            self.changed.len() - 1
        });
        self.changed[at].1.set_bound(side, bound);
    }

    pub fn extreme(&self, expression: &Expression, side: Side) -> Option<Rational> {
        self.extreme_without(None, expression, side)
    }

    pub fn range(&self, expression: &Expression) -> Interval {
        Interval(Side::BOTH.map(|side| self.extreme(expression, side)))
    }

    fn extreme_without(
        &self,
        left_out: Option<FluentId>,
        expression: &Expression,
        side: Side,
    ) -> Option<Rational> {
        let mut total = expression.constant.clone();
        for (fluent, coefficient) in expression.terms().iter().filter(|term| Some(term.0) != left_out) {
            total.add_product(coefficient, self.interval(*fluent).bound(side.through(coefficient))?);
        }
        Some(total)
    }

    pub fn admits(&self, comparison: &Comparison) -> bool {
        let low = self.extreme(&comparison.expression, Side::Low);
        match comparison.relation {
            Relation::Less => low.is_none_or(|low| low.is_negative()),
            Relation::AtMost => low.is_none_or(|low| !low.is_positive()),
            Relation::Equal => {
                low.is_none_or(|low| !low.is_positive())
                    && self.extreme(&comparison.expression, Side::High).is_none_or(|high| !high.is_negative())
            }
        }
    }

    pub fn entails(&self, comparison: &Comparison) -> bool {
        let extreme = |side| self.extreme(&comparison.expression, side);
        let holds_at = |side| extreme(side).is_some_and(|value| comparison.relation.admits(&value));
        holds_at(Side::High) && (comparison.relation != Relation::Equal || holds_at(Side::Low))
    }

    /// Cuts off values at which a top-level comparison of `condition` must fail. False if none is left.
    #[must_use]
    pub fn narrow(&mut self, condition: &Condition) -> bool {
        let mut short =
            condition.comparisons.iter().filter(|test| test.expression.terms().len() <= Self::MOST_NARROWED);
        short.all(|comparison| {
            self.narrow_by(comparison, Side::High)
                && (comparison.relation != Relation::Equal || self.narrow_by(comparison, Side::Low))
        })
    }

    /// The comparison's expression must not pass zero on the side `limited`.
    fn narrow_by(&mut self, comparison: &Comparison, limited: Side) -> bool {
        let opposite = limited.through(&Rational::MINUS_ONE);
        comparison.expression.terms().iter().all(|(fluent, coefficient)| {
            let Some(rest) = self.extreme_without(Some(*fluent), &comparison.expression, opposite) else {
                return true;
            };
            let (side, mut bound) = (limited.through(coefficient), -rest / coefficient);
            if side.exceeds(Some(&bound), self.interval(*fluent).bound(side))
                || self.changed.len() > Self::MOST_NARROWED
            {
                return true;
            }
            if let Some(lattice) = &self.lattices[fluent.index()] {
                bound = lattice.round_inwards(&bound, side, comparison.relation == Relation::Less);
            }
            self.set_bound(*fluent, side, Some(bound));
            !self.interval(*fluent).is_empty()
        })
    }
}
