//! Which actions, facts and fluents the goal depends on.
//!
//! A literal is wanted if the goal or a relevant action needs it, and a fluent is wanted higher or
//! lower if that helps a needed comparison. An action is relevant if it can move something the way
//! in which it is wanted. Leaving the other actions out of a plan only makes every needed condition
//! easier, so no plan gets longer.

use super::fold::Folding;
use super::symbols::Symbols;
use crate::input::Span;
use crate::num::{Direction, Relation};
use crate::pddl::Origin;
use crate::task::{
    Access, Action, Condition, Effect, Expression, FactId, FluentId, Metric, StateVariable, Touch, Update,
    UpdateKind,
};

const LOWER: u8 = 1;
const HIGHER: u8 = 2;

pub struct Relevance<'a> {
    symbols: &'a Symbols<'a>,
    folding: &'a Folding,
    wanted_literals: Vec<bool>,
    wanted_directions: Vec<u8>,
    /// By fact, then by fluent: a bit for each kind of access by a relevant action.
    accesses: Vec<u8>,
    /// Whether more steps are better. Every action is then relevant, since each can fill a step.
    time_is_wanted: bool,
    progress: bool,
}

impl<'a> Relevance<'a> {
    pub fn new(symbols: &'a Symbols, folding: &'a Folding) -> Self {
        let (facts, fluents) = (symbols.facts.len(), symbols.quantities.len());
        Self {
            symbols,
            folding,
            wanted_literals: vec![false; 2 * facts],
            wanted_directions: vec![0; fluents],
            accesses: vec![0; facts + fluents],
            time_is_wanted: false,
            progress: false,
        }
    }

    /// `exactly` is for a condition whose failure matters too.
    pub fn want(&mut self, condition: &Condition, exactly: bool) {
        for part in condition.parts() {
            for &literal in &part.facts {
                self.progress |= !std::mem::replace(&mut self.wanted_literals[literal.index()], true);
                if exactly {
                    self.progress |= !std::mem::replace(&mut self.wanted_literals[(!literal).index()], true);
                }
            }
            for comparison in &part.comparisons {
                self.want_low(&comparison.expression, exactly || comparison.relation == Relation::Equal);
            }
        }
    }

    /// Wants all that the effect changes.
    pub fn want_changes(&mut self, effect: &Effect) {
        self.want(&Condition { facts: effect.facts.clone(), ..Condition::default() }, true);
        for update in effect.updates.iter() {
            self.want_low(&Expression::variable(update.fluent), true);
        }
    }

    pub fn want_better(&mut self, metric: &Metric) {
        let (cost, cost_per_step) = match metric.direction {
            Direction::Minimize => (metric.expression.clone(), metric.per_step.clone()),
            Direction::Maximize => (-&metric.expression, -&metric.per_step),
        };
        self.want_low(&cost, false);
        self.time_is_wanted = cost_per_step.is_negative();
    }

    fn want_low(&mut self, expression: &Expression, exactly: bool) {
        for (fluent, coefficient) in expression.terms() {
            let helpful = if coefficient.is_positive() { LOWER } else { HIGHER };
            let added = if exactly { LOWER | HIGHER } else { helpful };
            let wanted = &mut self.wanted_directions[fluent.index()];
            if *wanted & added == added {
                continue;
            }
            (self.progress, *wanted) = (true, *wanted | added);
            if let Some(term) = self.symbols.nonlinear(*fluent) {
                for operand in [&term.left, &term.right].into_iter() {
                    self.want_low(&self.folding.value(operand), true);
                }
            }
        }
    }

    /// Chains backwards from what is wanted so far, and keeps the relevant actions.
    pub fn select(&mut self, actions: &mut Vec<Action>) {
        self.progress = true;
        let mut relevant = vec![false; actions.len()];
        let first_event = self.symbols.model.first_event();
        // Actions were found forwards, so most are decided in the first backward round.
        let mut pending: Vec<usize> = (0..actions.len()).rev().collect();
        while std::mem::take(&mut self.progress) && self.symbols.interrupt.check().is_ok() {
            pending.retain(|&index| {
                let action = &actions[index];
                let effects = || action.phases().flat_map(|phase| &phase.effects);
                if !relevant[index] {
                    let is_needed =
                        self.time_is_wanted && !is_rule(self.symbols, action) || action.schema >= first_event;
                    if !is_needed && !effects().any(|effect| self.helps(effect) || self.is_derived(effect)) {
                        return true;
                    }
                    relevant[index] = true;
                    self.admit(action);
                }
                let mut has_numbers_or_conditions = false;
                for effect in effects() {
                    has_numbers_or_conditions |= !effect.updates.is_empty() || !effect.condition.is_true();
                    self.want_inputs(effect);
                }
                has_numbers_or_conditions
            });
        }
        let mut relevant = relevant.into_iter();
        actions.retain(|_| relevant.next() == Some(true));
    }

    fn helps(&self, effect: &Effect) -> bool {
        effect.facts.iter().any(|literal| self.wanted_literals[literal.index()])
            || effect
                .updates
                .iter()
                .any(|update| self.wanted_directions[update.fluent.index()] & directions(update) != 0)
    }

    /// Whether it is the head of a rule, and its truth matters either way.
    fn is_derived(&self, effect: &Effect) -> bool {
        let is_derived = |fact| matches!(self.symbols.origin(fact), Some(Origin::Derived { .. }));
        effect.facts.first().is_some_and(|head| self.keeps_fact(head.fact()) && is_derived(head.fact()))
    }

    fn admit(&mut self, action: &Action) {
        self.progress = true;
        for phase in action.phases() {
            self.want(&phase.precondition, is_rule(self.symbols, action));
        }
        for limit in action.limits().iter() {
            self.want_low(&limit.expression, true);
        }
        let symbols = self.symbols;
        action.visit_footprint(|touch, _| {
            look_through_terms(symbols, touch, |touch| {
                let index = self.index(touch.variable);
                self.accesses[index] |= 1 << touch.access as u8;
            });
        });
    }

    fn want_inputs(&mut self, effect: &Effect) {
        if !effect.condition.is_true() && self.needs_condition(effect) {
            self.want(&effect.condition, true);
        }
        for update in &effect.updates {
            if self.keeps_fluent(update.fluent) {
                self.want_low(&update.value, true);
            }
        }
    }

    /// Whether it matters if the effect fires: for a value that is kept, or for interference. Where
    /// it is only the latter and the condition is not linear, that is a matter of doubt.
    pub fn needs_condition(&self, effect: &Effect) -> bool {
        effect.facts.iter().any(|literal| self.keeps_fact(literal.fact()))
            || effect.updates.iter().any(|update| self.keeps_fluent(update.fluent))
            || self.may_interfere(effect) && self.nonlinear_term(&effect.condition).is_none()
    }

    /// Whether a relevant action may interfere with the effect or with its condition.
    pub fn may_interfere(&self, effect: &Effect) -> bool {
        let mut interferes = false;
        let mut note =
            |touch| look_through_terms(self.symbols, touch, |touch| interferes |= self.is_contested(touch));
        effect.visit_touches(&mut note);
        effect.condition.visit_reads(true, &mut note);
        interferes
    }

    pub fn nonlinear_term(&self, condition: &Condition) -> Option<Span> {
        let comparisons = condition.parts().flat_map(|part| &part.comparisons);
        let mut fluents = comparisons.flat_map(|comparison| comparison.expression.variables());
        fluents.find_map(|fluent| Some(self.symbols.nonlinear(fluent)?.span))
    }

    pub fn keeps_fact(&self, fact: FactId) -> bool {
        self.wanted_literals[2 * fact.index()] || self.wanted_literals[2 * fact.index() + 1]
    }

    pub fn keeps_fluent(&self, fluent: FluentId) -> bool {
        self.wanted_directions[fluent.index()] != 0
    }

    /// Whether a relevant action may interfere with this touch.
    pub fn is_contested(&self, touch: Touch) -> bool {
        let accesses = self.accesses[self.index(touch.variable)];
        touch.access.conflicts().iter().any(|&other| accesses >> other as u8 & 1 == 1)
    }

    fn index(&self, variable: StateVariable) -> usize {
        match variable {
            StateVariable::Fact(fact) => fact.index(),
            StateVariable::Fluent(fluent) => self.symbols.facts.len() + fluent.index(),
            StateVariable::Dropped(_) => unreachable!("nothing has been dropped yet"),
        }
    }
}

pub fn is_rule(symbols: &Symbols, action: &Action) -> bool {
    (symbols.model.schemas.len() as u32..symbols.model.first_event()).contains(&action.schema)
}

fn directions(update: &Update) -> u8 {
    match update.value.as_constant() {
        Some(amount) if update.kind == UpdateKind::Influence && amount.is_positive() => HIGHER,
        Some(_) if update.kind == UpdateKind::Influence => LOWER,
        _ => LOWER | HIGHER,
    }
}

/// Visits the touch, or, if it reads a term that is not linear, a read of each fluent in the term.
pub fn look_through_terms(symbols: &Symbols, touch: Touch, mut visit: impl FnMut(Touch)) {
    let (StateVariable::Fluent(fluent), Access::Reads) = (touch.variable, touch.access) else {
        return visit(touch);
    };
    let (mut next, mut pending) = (Some(fluent), Vec::new());
    while let Some(fluent) = next.take().or_else(|| pending.pop()) {
        match symbols.nonlinear(fluent) {
            Some(term) => pending.extend(term.left.variables().chain(term.right.variables())),
            None => visit(Touch::reading(fluent)),
        }
    }
}
