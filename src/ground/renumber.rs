//! Gives the relevant facts and fluents their final numbers, and strips the others from actions.
//!
//! What a stripped part read or wrote stays on record where it makes actions interfere, so that the
//! same actions may share a step as before.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::relevance::{Relevance, look_through_terms};
use super::request::Doubt;
use super::symbols::{Quantity, Symbols};
use crate::input::Span;
use crate::task::{
    Action, Condition, Effect, Expression, FactId, FactLit, FluentId, FluentKind, StateVariable, Touch,
};

pub struct Numbering {
    /// By provisional number.
    facts: Vec<Option<FactId>>,
    fluents: Vec<Option<FluentId>>,
    /// The provisional number of each final one.
    pub old_facts: Vec<FactId>,
    pub old_fluents: Vec<FluentId>,
    pub dropped: IndexSet<StateVariable, FxBuildHasher>,
    on_doubt: Doubt,
    /// The first term that gave rise to doubt.
    pub doubt: Option<Span>,
}

impl Numbering {
    /// Values that the solver picks are always kept, since the plan must state them.
    pub fn new(symbols: &Symbols, relevance: &Relevance, actions: &[Action], on_doubt: Doubt) -> Self {
        let old_facts: Vec<_> =
            (0..symbols.facts.len() as u32).map(FactId).filter(|&fact| relevance.keeps_fact(fact)).collect();
        let mut old_fluents: Vec<_> = (0..symbols.quantities.len() as u32)
            .map(FluentId)
            .filter(|&fluent| match symbols.kind(fluent) {
                Some(FluentKind::Changing | FluentKind::Term) => relevance.keeps_fluent(fluent),
                Some(FluentKind::Parameter) => symbols.quantities[fluent.index()] == Quantity::Duration,
                kind => kind == Some(FluentKind::Chosen),
            })
            .collect();
        old_fluents.extend(actions.iter().flat_map(|action| &action.parameters));
        let (mut facts, mut fluents) =
            (vec![None; symbols.facts.len()], vec![None; symbols.quantities.len()]);
        (0..).zip(&old_facts).for_each(|(new, old)| facts[old.index()] = Some(FactId(new)));
        (0..).zip(&old_fluents).for_each(|(new, old)| fluents[old.index()] = Some(FluentId(new)));
        Self { facts, fluents, old_facts, old_fluents, dropped: IndexSet::default(), on_doubt, doubt: None }
    }

    fn kept(&self, variable: StateVariable) -> Option<StateVariable> {
        match variable {
            StateVariable::Fact(fact) => self.facts[fact.index()].map(StateVariable::Fact),
            StateVariable::Fluent(fluent) => self.fluents[fluent.index()].map(StateVariable::Fluent),
            StateVariable::Dropped(_) => None,
        }
    }

    pub fn fluent(&self, old: FluentId) -> FluentId {
        self.fluents[old.index()].expect("what is relevant reads only relevant fluents")
    }

    fn literal(&self, old: FactLit) -> FactLit {
        let fact = self.facts[old.fact().index()].expect("what is relevant reads only relevant facts");
        FactLit::new(fact, old.is_positive())
    }

    pub fn renumber_expression(&self, expression: &mut Expression) {
        if expression.as_constant().is_none() {
            let terms = expression.terms().iter().map(|(old, factor)| (self.fluent(*old), factor.clone()));
            *expression = Expression::new(terms.collect(), expression.constant.clone());
        }
    }

    pub fn renumber_condition(&self, condition: &mut Condition) {
        for literal in condition.facts.iter_mut() {
            *literal = self.literal(*literal);
        }
        for test in condition.comparisons.iter_mut() {
            self.renumber_expression(&mut test.expression);
        }
        for option in condition.disjunctions.iter_mut().flatten() {
            self.renumber_condition(option);
        }
    }

    pub fn renumber_action(&mut self, action: &mut Action, symbols: &Symbols, relevance: &Relevance) {
        for parameter in action.parameters.iter_mut() {
            *parameter = self.fluent(*parameter);
        }
        self.renumber_condition(&mut action.precondition);
        if let Some(durative) = &mut action.durative {
            for limit in durative.limits.iter_mut() {
                self.renumber_expression(&mut limit.expression);
            }
            self.renumber_action(&mut durative.during, symbols, relevance);
            self.renumber_action(&mut durative.end, symbols, relevance);
        }
        let mut always = Vec::new();
        action.effects.retain_mut(|effect| {
            if !effect.condition.is_true() && !relevance.needs_condition(effect) {
                let doubt =
                    relevance.may_interfere(effect).then(|| relevance.nonlinear_term(&effect.condition));
                self.doubt = self.doubt.or(doubt.flatten());
                if self.on_doubt == Doubt::Fires {
                    effect.condition.visit_reads(true, &mut |touch| always.push(touch));
                    effect.visit_touches(&mut |touch| always.push(touch));
                }
                return false;
            }
            let stripped = self.renumber_effect(effect);
            effect.dropped = self.record(stripped, symbols, relevance);
            true
        });
        let always = self.record(always, symbols, relevance);
        if !always.is_empty() {
            if !action.effects.first().is_some_and(|first| first.condition.is_true()) {
                action.effects.insert(0, Effect::default());
            }
            action.effects[0].dropped.extend(always);
        }
    }

    /// Returns the touches of the stripped parts.
    fn renumber_effect(&self, effect: &mut Effect) -> smallvec::SmallVec<[Touch; 8]> {
        let mut stripped = smallvec::SmallVec::from_slice(&effect.dropped);
        self.renumber_condition(&mut effect.condition);
        effect.facts.retain_mut(|literal| {
            let kept = self.facts[literal.fact().index()].is_some();
            match kept {
                true => *literal = self.literal(*literal),
                false => stripped.push(Touch::making(*literal)),
            }
            kept
        });
        effect.updates.retain_mut(|update| {
            let Some(fluent) = self.fluents[update.fluent.index()] else {
                update.visit_touches(&mut |touch| stripped.push(touch));
                return false;
            };
            update.fluent = fluent;
            self.renumber_expression(&mut update.value);
            true
        });
        stripped
    }

    /// Those of `touches` that can interfere, in final numbers.
    fn record(
        &mut self,
        touches: impl IntoIterator<Item = Touch>,
        symbols: &Symbols,
        relevance: &Relevance,
    ) -> Vec<Touch> {
        let mut recorded = Vec::new();
        for touch in touches {
            look_through_terms(symbols, touch, |touch| {
                if relevance.is_contested(touch) {
                    let variable = (self.kept(touch.variable)).unwrap_or_else(|| {
                        StateVariable::Dropped(self.dropped.insert_full(touch.variable).0 as u32)
                    });
                    recorded.push(Touch { variable, ..touch });
                }
            });
        }
        recorded.sort_unstable();
        recorded.dedup();
        recorded
    }
}
