//! The limits on a duration.

use crate::num::{Rational, Relation};
use crate::task::{Comparison, Condition, Durative, Expression, FluentId, Side, State};

/// A bound on the duration, which reads the state before the start.
struct Limit {
    side: Side,
    value: Expression,
    is_strict: bool,
}

impl Durative {
    /// What a duration that is no constant must equal, if anything.
    pub fn equation(&self, duration: FluentId) -> Option<Expression> {
        self.limits
            .iter()
            .find(|limit| limit.relation == Relation::Equal)
            .and_then(|limit| Some(solved(limit, duration)?.1))
    }

    fn bounds(&self, duration: FluentId) -> Vec<Limit> {
        let floor = Limit {
            side: Side::Low,
            value: Expression::default(),
            is_strict: self.equation(duration).is_none(),
        };
        let mut bounds = vec![floor];
        for (limit, (side, value)) in
            self.limits.iter().filter_map(|limit| Some((limit, solved(limit, duration)?)))
        {
            let sides =
                Side::BOTH.into_iter().filter(|&other| other == side || limit.relation == Relation::Equal);
            bounds.extend(sides.map(|side| Limit {
                side,
                value: value.clone(),
                is_strict: limit.relation == Relation::Less,
            }));
        }
        bounds
    }

    /// Adds that some duration is within the limits. False if none ever is.
    pub fn require_room(&self, duration: FluentId, into: &mut Condition) -> bool {
        let bounds = self.bounds(duration);
        let on = |side| bounds.iter().filter(move |bound| bound.side == side);
        on(Side::Low).all(|low| {
            on(Side::High).all(|high| {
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
        let (None, Some(duration)) = (&self.length, duration) else {
            return (self.length.clone().unwrap_or_default(), self.length.clone());
        };
        let bounds = self.bounds(duration);
        let on = |side| {
            bounds
                .iter()
                .filter(move |bound| bound.side == side)
                .map(|bound| (state.evaluate(&bound.value), bound.is_strict))
        };
        let (low, high) = (
            on(Side::Low).max().unwrap_or_default(),
            on(Side::High).min_by_key(|bound| (bound.0.clone(), !bound.1)),
        );
        let margin = high
            .iter()
            .map(|high| (&high.0 - &low.0) / Rational::from(2))
            .fold(margin.clone(), Rational::min);
        (
            if low.1 { &low.0 + &margin } else { low.0 },
            high.map(|high| if high.1 { high.0 - margin } else { high.0 }),
        )
    }

    /// Bounds that hold in every state.
    pub fn widest_range(&self, duration: Option<FluentId>) -> (Rational, Option<Rational>) {
        let (None, Some(duration)) = (&self.length, duration) else {
            return (self.length.clone().unwrap_or_default(), self.length.clone());
        };
        let bounds = self.bounds(duration);
        let on = |side| {
            bounds
                .iter()
                .filter(move |bound| bound.side == side)
                .filter_map(|bound| bound.value.as_constant().cloned())
        };
        (on(Side::Low).max().unwrap_or_default(), on(Side::High).min())
    }
}

fn solved(limit: &Comparison, duration: FluentId) -> Option<(Side, Expression)> {
    let factor = limit.expression.coefficient(duration)?;
    let value = Expression::variable(duration).plus_scaled(&limit.expression, &-factor.inverse());
    Some((if factor.is_positive() { Side::High } else { Side::Low }, value))
}
