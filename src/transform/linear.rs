//! The linear part of a task, for the searches and bounds that know no other terms.
//!
//! A fluent is *nonlinear* if it stands for such a term, or gets its value from one. Here those fluents never change,
//! and each comparison that reads one is true. That is a relaxation: bounds and "no plan" carry over, and a plan does
//! if it passes a replay. If the comparisons are true anyway, as `x * x >= 0` is, the two tasks are equivalent.

use std::cell::Cell;

use itertools::iproduct;

use super::{FoundPlan, Guarantee, Guarantees, Transformation};
use crate::num::{Operator, Rational};
use crate::semantics::Semantics;
use crate::task::{
    Action, Analyses, Comparison, Condition, Derivation, Expression, FluentId, FluentKind, GroundPlan,
    Interval, Region, Side, State, Task, Term,
};

pub struct LinearPart {
    task: Task,
    source: Task,
    is_equivalent: bool,
}

impl LinearPart {
    /// `None` if the task is linear, or if a nonlinear fluent decides an effect, a rule, a duration or the metric.
    pub fn of(source: &Task) -> Option<Self> {
        if source.derivation.terms().is_empty() {
            return None;
        }
        let is_nonlinear = source.nonlinear_fluents();
        let reads_term =
            |expression: &Expression| expression.variables().any(|fluent| is_nonlinear[fluent.index()]);
        if exact_expressions(source).any(reads_term) {
            return None;
        }
        let ranges = ranges(source);
        let lattices = vec![None; ranges.len()];
        let is_equivalent = Cell::new(
            !source.phases().flat_map(Action::updates).any(|update| is_nonlinear[update.fluent.index()]),
        );
        let relax = |test: &Comparison, into: &mut Condition| {
            if !reads_term(&test.expression) {
                return Condition::keep_comparison(test, into);
            }
            is_equivalent.set(is_equivalent.get() && Region::new(&ranges, &lattices).entails(test));
            true
        };
        let derivation = Derivation::new(Vec::new(), source.derivation.rules().to_vec(), source.facts.len());
        let mut task = source.clone();
        task.for_each_phase(|phase| {
            phase.precondition.rewrite(&Condition::keep_literal, &relax);
            for effect in &mut phase.effects {
                effect.updates.retain(|update| !is_nonlinear[update.fluent.index()]);
            }
            phase.reads_derived &= phase.reads_from(&derivation);
        });
        task.goal.rewrite(&Condition::keep_literal, &relax);
        for term in source.derivation.terms() {
            task.fluents[term.fluent.index()].kind = FluentKind::Changing;
        }
        Some(Self {
            task: Task { derivation, ..task },
            source: source.clone(),
            is_equivalent: is_equivalent.get(),
        })
    }

    /// The task, if it has exactly the plans of its source.
    pub fn into_equivalent(self) -> Option<Task> {
        self.is_equivalent.then_some(self.task)
    }
}

impl Transformation for LinearPart {
    fn task(&self) -> &Task {
        &self.task
    }

    fn guarantees(&self) -> Guarantees {
        Guarantee::KeepsPlans | Guarantee::KeepsCosts
    }

    fn lift(&self, plan: GroundPlan) -> Option<FoundPlan> {
        let end = State::before(&self.source, &plan).after(&self.source, &plan.runs())?;
        end.satisfies(&self.source.goal).then_some(FoundPlan::Steps(plan))
    }
}

/// The expressions that cannot be relaxed, since it matters when they are false too.
fn exact_expressions(task: &Task) -> impl Iterator<Item = &Expression> {
    let guards = task.phases().flat_map(|phase| &phase.effects).map(|effect| &effect.condition);
    let conditions = guards.chain(task.derivation.rules().iter().map(|rule| &rule.body));
    let tests = conditions.flat_map(Condition::parts).flat_map(|part| &part.comparisons);
    let tests = tests.chain(task.actions.iter().flat_map(Action::limits));
    tests.map(|test| &test.expression).chain(task.metric.iter().map(|metric| &metric.expression))
}

/// By fluent, an interval that holds in every reachable state. The relaxed graph knows nothing of time.
fn ranges(task: &Task) -> Vec<Interval> {
    let mut ranges = vec![Interval::default(); task.fluents.len()];
    if !task.has_time() {
        let analyses = Analyses::new(task);
        let graph = analyses.reachable(Semantics::Sequential);
        ranges = FluentId::below(task.fluents.len()).map(|fluent| graph.interval(fluent).clone()).collect();
    }
    for term in task.derivation.terms() {
        ranges[term.fluent.index()] = range_of(term, &Region::new(&ranges, &[]));
    }
    ranges
}

/// Interval arithmetic for products. Of the other terms only the sign is known, if that.
fn range_of(term: &Term, region: &Region) -> Interval {
    let [left, right] = [&term.left, &term.right].map(|operand| region.range(operand));
    let ends = |range: &Interval| Some([range.bound(Side::Low)?.clone(), range.bound(Side::High)?.clone()]);
    let is_nonnegative = |range: &Interval| range.bound(Side::Low).is_some_and(|low| !low.is_negative());
    let mut range = Interval::default();
    if let (Operator::Multiply, Some(left), Some(right)) = (term.operator, ends(&left), ends(&right)) {
        range = Interval::point(&(&left[0] * &right[0]));
        for (one, other) in iproduct!(&left, &right) {
            range.include(&(one * other));
        }
    }
    let is_even = |exponent: &Rational| (exponent / &Rational::from(2)).is_integer();
    let is_never_negative = match term.operator {
        Operator::Absolute => true,
        Operator::Power => is_nonnegative(&left) || right.as_point().is_some_and(is_even),
        _ => term.left == term.right || is_nonnegative(&left) && is_nonnegative(&right),
    };
    if is_never_negative && !is_nonnegative(&range) {
        range.set_bound(Side::Low, Some(Rational::ZERO));
    }
    range
}
