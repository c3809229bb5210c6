//! Expressions that never have a value, and comparisons that the fluents' bounds rule out.

use itertools::Itertools;

use super::{Lack, Move, Reach};
use crate::ground::{combine, compare, definedness_name};
use crate::num::{Rational, Relation};
use crate::pddl::{self, Assignment, Comparator, ExpressionKind, GroundAtom, ObjectId};
use crate::task::{Comparison, Expression, FluentId, Side};

/// The fluents of one comparison whose changes are looked into.
const MOST_MOVED: usize = 4;
/// Stands for a constant that is kept as a variable, to see which way it would have to move.
const UNFOLDED: FluentId = FluentId(u32::MAX);

impl Reach<'_> {
    /// Why the expression never has a value.
    pub fn lack_of_value(&self, expression: &pddl::Expression, binding: &[ObjectId]) -> Option<Lack> {
        match &expression.kind {
            ExpressionKind::Fluent(atom) => self.lack_of_definition(atom.ground(binding)),
            ExpressionKind::Negate(inner) => self.lack_of_value(inner, binding),
            ExpressionKind::Operation(operator, operands) => {
                let is_zero = |divisor| self.linear(divisor, binding) == Some(Expression::default());
                let by_zero = || *operator == pddl::Operator::Divide && operands[1..].iter().any(is_zero);
                let inner = operands.iter().find_map(|operand| self.lack_of_value(operand, binding));
                inner.or_else(|| by_zero().then_some(Lack::DivisionByZero))
            }
            _ => None,
        }
    }

    pub fn lack_of_definition(&self, fluent: GroundAtom) -> Option<Lack> {
        let is_undefined = !self.initial_values.contains_key(&fluent)
            && !self.model.functions[fluent.symbol as usize].is_float
            && self.may_be(&definedness_name(self.model, &fluent), true) != Some(true);
        is_undefined.then_some(Lack::Undefined(fluent))
    }

    /// `None` unless the comparison is proved never to have the value `wanted`.
    pub(super) fn bound(
        &self,
        comparator: Comparator,
        sides: [&pddl::Expression; 2],
        wanted: bool,
        binding: &[ObjectId],
    ) -> Option<Lack> {
        if let Some(lack) = sides.iter().find_map(|side| self.lack_of_value(side, binding)) {
            return Some(lack);
        }
        let ways_to_hold = |unfolded: Option<&GroundAtom>| {
            let [left, right] = sides.map(|side| self.linear_in(unfolded, side, binding));
            let comparison = compare(&left?, comparator, &right?);
            Some(if wanted { vec![comparison] } else { comparison.negation().collect() })
        };
        let ways = ways_to_hold(None)?;
        if ways.iter().any(|way| self.graph.region().admits(way)) {
            return None;
        }
        let read = sides
            .iter()
            .flat_map(|side| side.fluents())
            .map(|atom| atom.ground(binding))
            .unique()
            .collect_vec();
        let known = read.iter().filter_map(|fluent| self.describe(fluent, &ways[0])).join(", and ");
        let mut moves = Vec::new();
        for fluent in read.iter().filter(|fluent| self.dynamics.updates(fluent.symbol)).take(MOST_MOVED) {
            let unfolded = if self.fluents.contains_key(fluent) { None } else { ways_to_hold(Some(fluent)) };
            let pairs = ways.iter().zip(unfolded.as_ref().unwrap_or(&ways));
            moves.extend(
                pairs.filter_map(|(way, unfolded)| self.helpful_move(fluent, way, &unfolded.expression)),
            );
        }
        Some(Lack::Bound(if known.is_empty() { "that is false".into() } else { known }, moves))
    }

    /// The value of the fluent, or its bound on the side that would help `comparison`.
    fn describe(&self, fluent: &GroundAtom, comparison: &Comparison) -> Option<String> {
        let name = self.model.fluent_name(fluent);
        if !self.fluents.contains_key(fluent) {
            return Some(format!("{name} is always {}", self.initial_values.get(fluent)?));
        }
        let Move { side, limit, .. } = self.helpful_move(fluent, comparison, &comparison.expression)?;
        Some(format!("{name} never {} {limit}", if side == Side::High { "exceeds" } else { "falls below" }))
    }

    /// `unfolded` is the expression of `comparison`, with `fluent` as a variable even if it is constant.
    fn helpful_move(
        &self,
        fluent: &GroundAtom,
        comparison: &Comparison,
        unfolded: &Expression,
    ) -> Option<Move> {
        let id = self.fluents.get(fluent).copied();
        let highest = || self.graph.region().extreme(&comparison.expression, Side::High);
        let is_too_low =
            comparison.relation == Relation::Equal && highest().is_some_and(|high| high.is_negative());
        let should_rise = unfolded.coefficient(id.unwrap_or(UNFOLDED))?.is_negative() != is_too_low;
        let side = if should_rise { Side::High } else { Side::Low };
        let limit = match id {
            Some(id) => self.graph.interval(id).bound(side)?,
            None => *self.initial_values.get(fluent)?,
        };
        Some(Move { fluent: fluent.clone(), side, limit: limit.clone() })
    }

    /// Whether the update, if it fired, might make the move. An amount that is not known counts as positive.
    pub fn may_make(&self, wanted: &Move, update: &pddl::Update, binding: &[ObjectId]) -> bool {
        let Move { side, limit, .. } = wanted;
        let passes = |value: Expression, limit| {
            side.exceeds(self.graph.region().extreme(&value, *side).as_ref(), Some(limit))
        };
        let amount = self.linear(&update.value, binding);
        let positive = || Expression::constant(Rational::ONE);
        match update.assignment {
            Assignment::Assign => amount.is_none_or(|value| passes(value, limit)),
            Assignment::Increase => passes(amount.unwrap_or_else(positive), &Rational::ZERO),
            Assignment::Decrease => passes(-&amount.unwrap_or_else(positive), &Rational::ZERO),
            Assignment::ScaleUp | Assignment::ScaleDown => true,
        }
    }

    /// `None` if it is not linear, or reads a value that the solver picks.
    fn linear(&self, expression: &pddl::Expression, binding: &[ObjectId]) -> Option<Expression> {
        self.linear_in(None, expression, binding)
    }

    /// The same, with the constant `unfolded` as the variable [`UNFOLDED`].
    fn linear_in(
        &self,
        unfolded: Option<&GroundAtom>,
        expression: &pddl::Expression,
        binding: &[ObjectId],
    ) -> Option<Expression> {
        let linear = |inner| self.linear_in(unfolded, inner, binding);
        match &expression.kind {
            ExpressionKind::Number(number) => Some(Expression::constant(number.clone())),
            ExpressionKind::Fluent(atom) => {
                let fluent = atom.ground(binding);
                let id = if unfolded == Some(&fluent) { Some(&UNFOLDED) } else { self.fluents.get(&fluent) };
                let constant = || Some(Expression::constant((*self.initial_values.get(&fluent)?).clone()));
                id.map(|&id| Expression::variable(id)).or_else(constant)
            }
            ExpressionKind::Parameter(_)
            | ExpressionKind::TotalTime
            | ExpressionKind::Duration
            | ExpressionKind::Instant => None,
            ExpressionKind::Negate(inner) => Some(-&linear(inner)?),
            ExpressionKind::Operation(operator, operands) => {
                let first = linear(&operands[0])?;
                operands[1..].iter().try_fold(first, |left, right| combine(&left, *operator, &linear(right)?))
            }
        }
    }
}
