//! Durative actions: their conditions and effects are sorted by [`Phase`].

use super::checker::Checker;
use super::model::*;
use super::requirements::Feature;
use super::scope::{Context, Scope};
use super::sections::DURATIVE_PARTS;
use super::syntax::Node;
use super::vocabulary::{ASSIGNMENTS, COMPARATORS, meaning};
use crate::input::Span;

/// Both by [`Phase`].
#[derive(Default)]
struct Phases {
    conditions: [Vec<Condition>; 3],
    effects: [Vec<Effect>; 3],
}

const START: usize = Phase::Start as usize;
const DURING: usize = Phase::During as usize;
const END: usize = Phase::End as usize;

/// The phase and the formula of `(at start ...)`, `(over all ...)` or `(at end ...)`.
fn timed<'n, 'a>(node: &'n Node<'a>) -> Option<(usize, &'n Node<'a>)> {
    let [first, second, inner] = node.list()? else { return None };
    inner.list()?;
    match (first.word()?, second.word()?) {
        ("at", "start") => Some((START, inner)),
        ("over", "all") => Some((DURING, inner)),
        ("at", "end") => Some((END, inner)),
        _ => None,
    }
}

fn mentions_instant(node: &Node) -> bool {
    node.word() == Some("#t") || node.list().is_some_and(|items| items.iter().any(mentions_instant))
}

/// Whether the expression is `#t` times something else.
fn is_rate(node: &Node) -> bool {
    match node.form() {
        Some(("*", _, factors)) => {
            let mut timed = factors.iter().filter(|factor| mentions_instant(factor));
            timed.next().is_some_and(is_rate) && timed.next().is_none()
        }
        Some(("/", _, [dividend, divisor])) => is_rate(dividend) && !mentions_instant(divisor),
        Some(("-", _, [inner])) => is_rate(inner),
        _ => node.word() == Some("#t"),
    }
}

impl<'a> Checker<'a> {
    pub fn durative_schema(&mut self, span: Span, items: &[Node<'a>]) -> Schema {
        self.requirements.note(Feature::DurativeActions, span);
        let [parameters, duration, condition, effect] = self.action_parts(items, DURATIVE_PARTS);
        let (mut scope, mut phases, mut limits) =
            (Scope::new(Context::Action), Phases::default(), Vec::new());
        if let Some(node) = parameters {
            self.declare_variables(node, &mut scope, true);
            if !scope.floats.is_empty() {
                self.report.unsupported(node.span, "`float` parameters of durative actions");
            }
        }
        let arity = scope.variables.len();
        scope.add_duration();
        match duration {
            Some(node) => _ = self.limits(node, &mut scope, &mut limits, &mut phases),
            None => {
                _ = self
                    .report
                    .invalid(span, "this action has no `:duration`")
                    .help("add `:duration (= ?duration 1)`")
            }
        }
        condition.and_then(|node| self.timed_conditions(node, &mut scope, &mut phases));
        effect.and_then(|node| self.timed_effects(node, &mut scope, &mut phases, false));
        let [precondition, invariant, end_condition] =
            phases.conditions.map(|parts| Condition::all(parts, span));
        let [effects, during, end_effects] = phases.effects;
        let durative = Some(Box::new(Durative { limits, invariant, during, end_condition, end_effects }));
        Schema { variables: scope.variables, arity, precondition, effects, durative, ..Schema::default() }
    }

    /// A limit `at end` is just a condition of the end.
    fn limits(
        &mut self,
        node: &Node<'a>,
        scope: &mut Scope<'a>,
        limits: &mut Vec<Condition>,
        phases: &mut Phases,
    ) -> Option<()> {
        use Comparator::*;
        let is_duration = |node: &Node| node.variable() == Some("?duration");
        let comparator = node.form().and_then(|form| meaning(&COMPARATORS, form.0));
        let (comparator, duration, value) = match (timed(node), node.form(), comparator) {
            _ if node.list().is_some_and(<[_]>::is_empty) => return None,
            (Some((START, inner)), ..) => return self.limits(inner, scope, limits, phases),
            (Some((END, _)), ..) => return self.timed_conditions(node, scope, phases),
            (_, Some(("and", _, parts)), _) => {
                for part in parts.iter() {
                    self.limits(part, scope, limits, phases);
                }
                return Some(());
            }
            (_, Some((_, _, [left, right])), Some(comparator)) if is_duration(left) => {
                (comparator, left, right)
            }
            (_, Some((_, _, [left, right])), Some(comparator)) if is_duration(right) => {
                (comparator.mirrored(), right, left)
            }
            _ => {
                self.report
                    .expected(node, "a comparison of `?duration`")
                    .help("write `(= ?duration EXPRESSION)`");
                return None;
            }
        };
        if comparator != Equal {
            self.requirements.note(Feature::DurationInequalities, node.span);
        }
        let (duration, value) = (self.expression(duration, scope), self.expression(value, scope));
        self.refuse_lookups("a duration")?;
        if value.as_ref()?.parts().any(|part| matches!(part.kind, ExpressionKind::Duration)) {
            self.report.invalid(node.span, "`?duration` stands on both sides");
        }
        limits.push(Condition {
            kind: ConditionKind::Compare(comparator, duration?.into(), value?.into()),
            span: node.span,
        });
        Some(())
    }

    fn timed_conditions(&mut self, node: &Node<'a>, scope: &mut Scope<'a>, into: &mut Phases) -> Option<()> {
        match (timed(node), node.form()) {
            (Some((phase, inner)), _) => into.conditions[phase].push(self.condition(inner, scope)?),
            (_, Some(("and", _, parts))) => {
                for part in parts.iter() {
                    self.timed_conditions(part, scope, into);
                }
            }
            (_, Some(("forall", ..))) => {
                self.requirements.note(Feature::Universal, node.span);
                self.for_each_object(node, scope, into, Self::timed_conditions)?;
            }
            _ if node.list().is_some_and(<[_]>::is_empty) => {}
            _ => {
                let errors = self.report.error_count();
                self.condition(node, scope);
                if errors == self.report.error_count() {
                    let help = "put it inside `(at start ...)`, `(over all ...)` or `(at end ...)`";
                    self.report
                        .invalid(node.span, "this condition of a durative action has no time")
                        .help(help);
                }
            }
        }
        Some(())
    }

    /// A `forall` around timed parts is one around those of each phase.
    fn for_each_object(
        &mut self,
        node: &Node<'a>,
        scope: &mut Scope<'a>,
        into: &mut Phases,
        read: impl FnOnce(&mut Self, &Node<'a>, &mut Scope<'a>, &mut Phases) -> Option<()>,
    ) -> Option<()> {
        let ([list, body], span) = (self.report.operands(node, "(VARIABLES) BODY")?, node.span);
        let mut own = Phases::default();
        let (slots, _) = self.quantify(list, scope, |checker, scope| read(checker, body, scope, &mut own));
        for (phase, (conditions, effects)) in own.conditions.into_iter().zip(own.effects).enumerate() {
            if !conditions.is_empty() {
                let kind = ConditionKind::Forall(slots.clone(), Condition::all(conditions, span).into());
                into.conditions[phase].push(Condition { kind, span });
            }
            into.effects[phase].extend((!effects.is_empty()).then(|| Effect::Forall(slots.clone(), effects)));
        }
        Some(())
    }

    fn timed_effects(
        &mut self,
        node: &Node<'a>,
        scope: &mut Scope<'a>,
        into: &mut Phases,
        is_conditional: bool,
    ) -> Option<()> {
        match (timed(node), node.form()) {
            (Some((DURING, inner)), _) if mentions_instant(inner) => {
                self.timed_effects(inner, scope, into, is_conditional)?
            }
            (Some((phase @ (START | END), inner)), _) => {
                let (effects, presumed) = self.presuming_effects(inner, scope);
                into.effects[phase].extend(effects);
                into.conditions[phase].extend(presumed);
            }
            (_, Some(("and", _, parts))) => {
                for part in parts.iter() {
                    self.timed_effects(part, scope, into, is_conditional);
                }
            }
            (_, Some(("forall", ..))) => {
                self.requirements.note(Feature::ConditionalEffects, node.span);
                self.for_each_object(node, scope, into, |checker, body, scope, own| {
                    checker.timed_effects(body, scope, own, is_conditional)
                })?;
            }
            (_, Some(("when", ..))) if !is_conditional => self.timed_when(node, scope, into)?,
            (_, Some(("when", ..))) => {
                _ = self.report.unsupported(node.span, "nested `when` effects that span a duration")
            }
            (_, Some(("increase" | "decrease", _, [_, rate])))
                if mentions_instant(rate) && is_conditional =>
            {
                self.report
                    .unsupported(node.span, "continuous effects under `when`")
                    .help("make two actions of it");
            }
            (_, Some((word @ ("increase" | "decrease"), _, [_, rate]))) if is_rate(rate) => {
                self.requirements.note(Feature::ContinuousEffects, node.span);
                scope.is_rate = true;
                let flow = self.update(meaning(&ASSIGNMENTS, word)?, node, scope);
                scope.is_rate = false;
                self.refuse_lookups("a continuous effect")?;
                into.effects[DURING].extend(flow);
            }
            _ if node.list().is_some_and(<[_]>::is_empty) => {}
            _ => {
                let entry = self.report.invalid(
                    node.span,
                    "this effect of a durative action is neither at its start nor at its end",
                );
                entry.help(match mentions_instant(node) {
                    true => "a continuous effect is `(increase (f) (* #t RATE))`, or `decrease`",
                    false => "put it inside `(at start ...)` or `(at end ...)`",
                });
            }
        }
        Some(())
    }

    fn timed_when(&mut self, node: &Node<'a>, scope: &mut Scope<'a>, into: &mut Phases) -> Option<()> {
        self.requirements.note(Feature::ConditionalEffects, node.span);
        let ([condition, body], span) = (self.report.operands(node, "CONDITION EFFECT")?, node.span);
        let (mut tests, mut own) = (Phases::default(), Phases::default());
        self.timed_conditions(condition, scope, &mut tests);
        self.timed_effects(body, scope, &mut own, true);
        let [at_start, throughout, mut at_end] = tests.conditions;
        if !(own.effects[START].is_empty() || throughout.is_empty() && at_end.is_empty()) {
            self.report.invalid(span, "an effect at the start cannot depend on what comes later");
        }
        for (phase, earlier) in [(START, at_start.clone()), (DURING, throughout)] {
            if !earlier.is_empty() && !own.effects[END].is_empty() {
                let symbol = (self.predicates.len() + self.memos.len()) as u32;
                let memo = Atom { symbol, arguments: scope.terms().collect(), span };
                self.memos.push(Symbol {
                    origin: Origin::Memo,
                    ..Symbol::new(format!("memo-{symbol}"), Vec::new(), span)
                });
                into.effects[phase].push(Effect::When(
                    Condition::all(earlier, span).into(),
                    vec![Effect::Add(memo.clone())],
                ));
                into.effects[END].push(Effect::Delete(memo.clone()));
                at_end.push(Condition { kind: ConditionKind::Atom(memo), span });
            }
        }
        for (phase, tests) in [(START, at_start), (END, at_end)] {
            let (test, effects) = (Condition::all(tests, span), std::mem::take(&mut own.effects[phase]));
            into.conditions[phase]
                .extend(own.conditions[phase].drain(..).map(|presumed| test.clone().implying(presumed)));
            into.effects[phase].extend((!effects.is_empty()).then(|| Effect::When(test.into(), effects)));
        }
        Some(())
    }
}
