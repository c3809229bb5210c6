//! Fluents. A reader sees the value before the block, plus the constant changes that come before it.
//!
//! A change that brings the reader nearer to its limit counts unless it is known to come later, and one that helps
//! counts only if it is known to come earlier. A loan counts unless its activity is known to lie outside. Where a fluent
//! only moves one way, and each change checks the same limit, one sum says it all, in any order.

use itertools::Itertools;

use super::block::Change;
use super::builder::{Value, at_most, total};
use super::operator::{Limit, sign_of};
use super::order::Point;
use super::structures::Capacity;
use super::writer::{Happening, Reader, Writer};
use crate::lcnf::Lit;
use crate::num::{Constraint, Rational, Relation};
use crate::task::{Comparison, Expression, FluentId, UpdateKind};

/// A change as one inequality sees it.
struct Term {
    happening: Happening,
    /// What it adds to the left side.
    harm: Rational,
    /// It stands for a start that borrows together with its end.
    is_loan: bool,
    limit: Option<Limit>,
}

impl Writer<'_, '_> {
    /// The greatest value within the limit that `sign * fluent` can have.
    fn rounded(&self, fluent: FluentId, sign: &Rational, limit: &Limit) -> Rational {
        let at_first = self.state.values[fluent.index()].scaled(sign);
        let grain =
            self.changes[&fluent].iter().fold(at_first.step(), |grain, change| grain.gcd(&change.1.amount));
        limit.rounded(&at_first.constant, &grain)
    }

    /// The limit that all changes of the fluent share, if they all move it towards that.
    pub fn shared_limit(&self, fluent: FluentId, changes: &[&Change]) -> Option<(Rational, Rational)> {
        let sign = changes.iter().map(|change| sign_of(&change.amount)).all_equal_value().ok()?;
        let limits: Vec<_> =
            changes.iter().map(|change| change.limit.as_ref()).unique().collect::<Option<_>>()?;
        let limit =
            limits.into_iter().map(|limit| self.rounded(fluent, &sign, limit)).all_equal_value().ok()?;
        Some((sign, limit))
    }

    pub fn write_capacities(&mut self) {
        for fluent in self.changes.keys().copied().collect_vec() {
            let changes = self.changes[&fluent].clone();
            let Some((sign, limit)) =
                self.shared_limit(fluent, &changes.iter().map(|change| &change.1).collect_vec())
            else {
                continue;
            };
            let at_first = self.state.values[fluent.index()].scaled(&sign);
            let uses = changes
                .iter()
                .map(|(happening, change)| self.occurrences(*happening).scaled(&change.amount.abs()));
            let used = total(uses.collect_vec());
            let [least, greatest] = self.builder.range(&at_first).expect("it is a sum of integers");
            if !self.context.settings.ignores_capacities {
                // A fluent that begins beyond the limit breaks no condition while nothing changes it.
                let is_changed = if greatest <= limit {
                    Lit::TRUE
                } else {
                    self.builder.any(changes.iter().map(|change| change.0.literal))
                };
                self.builder.require(&[is_changed], at_most(&(&at_first + &used), &limit));
            }
            let (name, room) = (
                self.context.task.fluents[fluent.index()].name.clone(),
                (&limit - least).max(Rational::ZERO),
            );
            self.structures.sums.insert(fluent);
            self.structures.capacities.push(Capacity { name, is_of_time: false, used, room });
            self.capacities.insert((fluent, sign.is_positive()), limit);
        }
    }

    /// Whether the sum of a capacity keeps the inequality true, given that it holds before the block.
    fn is_within_capacity(&self, inequality: &Comparison, own: Option<&Change>) -> bool {
        let [(fluent, weight)] = inequality.expression.terms() else { return false };
        let (sign, added) = (sign_of(weight), own.map_or(Rational::ZERO, |own| own.amount.abs()));
        let limit =
            Limit::of(inequality, *fluent, &sign).expect("it bounds its one fluent").raised_by(&added);
        let capacity = self.capacities.get(&(*fluent, sign.is_positive()));
        capacity.is_some_and(|capacity| self.rounded(*fluent, &sign, &limit) >= *capacity)
    }

    fn terms(&self, expression: &Expression) -> Vec<Term> {
        let mut terms = Vec::new();
        for (fluent, weight) in expression.terms() {
            for (happening, change) in self.changes.get(fluent).into_iter().flatten() {
                let (harm, is_end) = (weight * &change.amount, matches!(happening.point, Point::End(_)));
                let is_loan = change.is_loan && harm.is_positive() != is_end;
                if !(is_loan && is_end) {
                    terms.push(Term { happening: *happening, harm, is_loan, limit: change.limit.clone() });
                }
            }
        }
        terms
    }

    /// The inequality holds for the reader if `condition` is true. `own` is the reader's change of its one fluent.
    pub fn require_inequality(
        &mut self,
        condition: Lit,
        inequality: &Comparison,
        reader: Reader,
        own: Option<&Change>,
    ) {
        let Comparison { expression, relation } = inequality;
        if expression.variables().any(|fluent| self.block.linked.contains(&fluent)) {
            let expression = self.linked_expression(expression, reader);
            return self.builder.require(&[condition], Constraint { expression, relation: *relation });
        }
        let at_first = self.state.value(expression);
        if self.is_within_capacity(inequality, own) {
            if own.is_none() {
                self.builder.require(&[condition], Constraint { expression: at_first, relation: *relation });
            }
            return;
        }
        let terms = self.terms(expression);
        self.builder.size += terms.len() as u64;
        let has_help = terms.iter().any(|term| term.harm.is_negative());
        if reader.from != reader.to && terms.iter().any(|term| term.harm.is_positive()) {
            // All that happens within the interval is taken to come at its worst moment.
            self.is_complete &= !has_help && !terms.iter().any(|term| term.is_loan);
        }
        let mut sum = vec![at_first.clone()];
        for term in &terms {
            let is_fatal = || {
                let level = at_first.as_constant().filter(|_| !has_help);
                level.is_some_and(|level| !relation.admits(&(level + &term.harm)))
            };
            if reader.is_at(term.happening.point) {
                sum.push(self.own_repetitions(term));
            } else if term.is_loan && self.context.settings.ignores_capacities {
                continue;
            } else if term.is_loan && is_fatal() {
                self.keep_outside(condition, reader, term, own, inequality);
            } else {
                sum.push(self.contribution(term, reader));
            }
        }
        self.builder.require(&[condition], Constraint { expression: total(sum), relation: *relation });
    }

    /// The last of several occurrences in a row sees the harm of the others.
    fn own_repetitions(&mut self, term: &Term) -> Value {
        let is_counted = term.happening.point.activity().is_some_and(|own| self.counts[own].is_some());
        if !is_counted || term.harm.is_negative() {
            return Value::default();
        }
        (&self.occurrences(term.happening) - &Value::constant(Rational::ONE)).scaled(&term.harm)
    }

    /// For a loan that leaves too little for the reader. If the reader's own loan leaves too little for the other
    /// activity too, the two are disjoint, as on a machine.
    fn keep_outside(
        &mut self,
        condition: Lit,
        reader: Reader,
        term: &Term,
        own: Option<&Change>,
        inequality: &Comparison,
    ) {
        let other = term.happening.point.activity().expect("it is a happening");
        let own_loan = own.filter(|own| own.is_loan && matches!(reader.from, Point::Start(_)));
        if let (Some(own), Some(limit), Some(activity)) = (own_loan, &term.limit, reader.from.activity()) {
            let (sign, weight) = (sign_of(&own.amount), inequality.expression.terms()[0].1.abs());
            let together = &self.state.values[own.fluent.index()].constant * &sign
                + own.amount.abs()
                + &term.harm / weight;
            if together > self.rounded(own.fluent, &sign, limit) {
                return self.keep_disjoint((activity, condition), (other, term.happening.literal));
            }
        }
        let [first, second] = self.outside(other, reader);
        self.builder.clause([!condition, !term.happening.literal, first, second]);
    }

    fn contribution(&mut self, term: &Term, reader: Reader) -> Value {
        let Term { happening, harm, is_loan, .. } = term;
        let (activity, is_harm) =
            (happening.point.activity().expect("it is a happening"), harm.is_positive());
        let orders = match (is_loan, is_harm) {
            (true, _) => self.outside(activity, reader),
            (false, true) => [self.follows(happening.point, reader), Lit::FALSE],
            (false, false) => [self.precedes(happening.point, reader), Lit::FALSE],
        };
        let is_known = orders.contains(&Lit::TRUE) || orders == [Lit::FALSE; 2];
        if is_known || self.counts[activity].is_some() {
            // A count with an open order is taken at its worst.
            self.is_complete &= is_known;
            let is_seen = orders.contains(&Lit::TRUE) != is_harm;
            return if is_seen { self.occurrences(*happening).scaled(harm) } else { Value::default() };
        }
        let key = (reader, Happening { consumes: *is_loan, ..*happening }, is_harm);
        let counts = self.counted.get(&key).copied().unwrap_or_else(|| {
            let counts = self.builder.boolean(|| "counts".into());
            if is_harm {
                self.builder.clause([counts, !happening.literal, orders[0], orders[1]]);
            } else {
                self.builder.clause([!counts, happening.literal]);
                self.builder.clause([!counts, orders[0]]);
            }
            counts
        });
        self.counted.insert(key, counts);
        self.builder.number(counts).scaled(harm)
    }

    /// The value that the reader sees of a fluent that is linked: that which the last update before it has left.
    fn linked_value(&mut self, fluent: FluentId, reader: Reader) -> Value {
        if let Some(known) = self.linked_values.get(&(reader, fluent)) {
            return known.clone();
        }
        let others =
            self.updates.get(&fluent).into_iter().flatten().filter(|update| !reader.is_at(update.0.point));
        let (writers, values): (Vec<_>, Vec<_>) =
            others.map(|(happening, _, after)| (*happening, after.clone())).unzip();
        let value = self.builder.real(|| "value".into());
        let is_read = reader.from.activity().map_or(Lit::TRUE, |activity| self.present(activity));
        let links = self.link(is_read, reader, Lit::TRUE, &writers, &writers);
        for (link, source) in
            links.into_iter().zip([&self.state.values[fluent.index()]].into_iter().chain(&values))
        {
            self.builder.require(&[link], Constraint::new(&value, Relation::Equal, source));
        }
        self.linked_values.insert((reader, fluent), value.clone());
        value
    }

    pub fn linked_expression(&mut self, expression: &Expression, reader: Reader) -> Value {
        let terms = expression
            .terms()
            .iter()
            .map(|(fluent, weight)| self.linked_value(*fluent, reader).scaled(weight));
        total(terms.collect_vec().into_iter().chain([Value::constant(expression.constant.clone())]))
    }

    pub fn write_linked_updates(&mut self) {
        for (happening, update, after) in self.updates.values().flatten().cloned().collect_vec() {
            let kept = if update.kind == UpdateKind::Set {
                Expression::default()
            } else {
                Expression::variable(update.fluent)
            };
            let value = self.linked_expression(
                &(&kept + &update.value),
                Reader { from: happening.point, to: happening.point },
            );
            self.builder.require(&[happening.literal], Constraint::new(&after, Relation::Equal, &value));
        }
    }

    /// What the first uses of the block add to the expression.
    pub fn first_use_changes(&mut self, expression: &Expression) -> Value {
        let mut changes = Vec::new();
        for (&literal, updates) in &self.block.first_uses {
            let weighed = updates
                .iter()
                .filter_map(|update| Some(expression.coefficient(update.fluent)? * &update.value.constant));
            let amount: Rational = weighed.sum();
            if !amount.is_zero() {
                let users =
                    self.makers.get(&!literal).into_iter().flatten().map(|user| user.literal).collect_vec();
                let is_used = self.builder.any(users);
                let is_first = self.builder.all([self.state.literal(literal), is_used]);
                changes.push(self.builder.number(is_first).scaled(&amount));
            }
        }
        total(changes)
    }

    /// The value of the expression after the block.
    pub fn value_afterwards(&mut self, expression: &Expression) -> Value {
        let mut parts =
            vec![Value::constant(expression.constant.clone()), self.first_use_changes(expression)];
        for (fluent, weight) in expression.terms() {
            if self.block.linked.contains(fluent) {
                parts.push(self.linked_value(*fluent, Reader::LAST).scaled(weight));
                continue;
            }
            parts.push(self.state.values[fluent.index()].scaled(weight));
            for (happening, change) in self.changes.get(fluent).cloned().into_iter().flatten() {
                parts.push(self.occurrences(happening).scaled(&(weight * change.amount)));
            }
        }
        total(parts)
    }
}
