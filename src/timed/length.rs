//! The limits on a duration.

use crate::num::{Rational, Relation};
use crate::task::{Comparison, Condition, Durative, Expression, FluentId, Side, State};

/// A bound on the duration, which reads the state before the start.
struct Limit {
    value: Expression,
    is_strict: bool,
}

impl Durative {
    /// Whether its `over all` condition is a conjunction of literals that only effects change.
    pub fn has_plain_invariant(&self) -> bool {
        self.during.precondition.has_only_facts() && !self.during.reads_derived
    }

    /// What a duration that is no constant must equal, if anything.
    pub fn equation(&self, duration: FluentId) -> Option<Expression> {
        self.limits
            .iter()
            .find(|limit| limit.relation == Relation::Equal)
            .and_then(|limit| Some(solved(limit, duration)?.1))
    }

    /// The lower ones, and the upper ones.
    fn bounds(&self, duration: FluentId) -> (Vec<Limit>, Vec<Limit>) {
        let floor = Limit { value: Expression::default(), is_strict: self.equation(duration).is_none() };
        let (mut lows, mut highs) = (vec![floor], Vec::new());
        for limit in &self.limits {
            let Some((side, value)) = solved(limit, duration) else { continue };
            for (own_side, bounds) in [(Side::Low, &mut lows), (Side::High, &mut highs)] {
                if own_side == side || limit.relation == Relation::Equal {
                    bounds.push(Limit { value: value.clone(), is_strict: limit.relation == Relation::Less });
                }
            }
        }
        (lows, highs)
    }

    /// Adds that some duration is within the limits. False if none ever is.
    pub fn require_room(&self, duration: FluentId, into: &mut Condition) -> bool {
        let (lows, highs) = self.bounds(duration);
        lows.iter().all(|low| {
            highs.iter().all(|high| {
                let relation =
                    if low.is_strict || high.is_strict { Relation::Less } else { Relation::AtMost };
                into.require_comparison(Comparison::new(&low.value, relation, &high.value))
            })
        })
    }

    /// The shortest and the longest duration to give it in `state`, where it has room. They keep up to `margin`
    /// from a bound that is strict.
    pub fn range(
        &self,
        duration: Option<FluentId>,
        state: &State,
        margin: &Rational,
    ) -> (Rational, Option<Rational>) {
        let Some(duration) = duration.filter(|_| self.length.is_none()) else { return self.fixed_range() };
        let (lows, highs) = self.bounds(duration);
        let in_state = |bound: &Limit| (state.evaluate(&bound.value), bound.is_strict);
        let low = lows.iter().map(in_state).max().unwrap_or_default();
        let high = highs.iter().map(in_state).min_by_key(|bound| (bound.0.clone(), !bound.1));
        let margin = high
            .iter()
            .map(|high| (&high.0 - &low.0) / Rational::from(2))
            .fold(margin.clone(), Rational::min);
        (
            if low.1 { &low.0 + &margin } else { low.0 },
            high.map(|high| if high.1 { high.0 - margin } else { high.0 }),
        )
    }

    fn fixed_range(&self) -> (Rational, Option<Rational>) {
        (self.length.clone().unwrap_or_default(), self.length.clone())
    }

    /// Bounds that hold in every state.
    pub fn widest_range(&self, duration: Option<FluentId>) -> (Rational, Option<Rational>) {
        let Some(duration) = duration.filter(|_| self.length.is_none()) else { return self.fixed_range() };
        let (lows, highs) = self.bounds(duration);
        let constant = |bound: &Limit| bound.value.as_constant().cloned();
        (lows.iter().filter_map(constant).max().unwrap_or_default(), highs.iter().filter_map(constant).min())
    }
}

fn solved(limit: &Comparison, duration: FluentId) -> Option<(Side, Expression)> {
    let factor = limit.expression.coefficient(duration)?;
    let value = Expression::variable(duration).plus_scaled(&limit.expression, &-factor.inverse());
    Some((if factor.is_positive() { Side::High } else { Side::Low }, value))
}
