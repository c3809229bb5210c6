//! Folds in the ground facts and fluents that no reachable action changes.
//!
//! Reachability is the least fixpoint in which a literal, once made true, stays available, and a
//! comparison counts as possible if it holds initially or one of its fluents has changed.

use super::arithmetic::combine;

use super::symbols::Symbols;
use crate::task::{Action, Condition, Expression, FactId, FactLit, FluentId, FluentKind};

/// What each provisional fact and quantity is replaced by.
pub struct Folding {
    /// By literal: whether it is ever true.
    reached: Vec<bool>,
    /// By quantity: its replacement, if it is constant or has become linear.
    images: Vec<Option<Expression>>,
}

/// Drops the unreachable actions and folds the others.
pub fn fold(symbols: &Symbols, actions: &mut Vec<Action>) -> Folding {
    let mut linear_terms = 0;
    loop {
        let (reached, varies) = reach(symbols, actions);
        let mut folding = Folding { reached, images: Vec::with_capacity(varies.len()) };
        let before = std::mem::take(&mut linear_terms);
        for (fluent, varies) in (0..).map(FluentId).zip(varies) {
            let image = match symbols.nonlinear(fluent) {
                Some(term) => combine(&folding.value(&term.left), term.operator, &folding.value(&term.right))
                    .inspect(|_| linear_terms += 1),
                None => (!varies).then(|| Expression::constant(symbols.start(fluent).clone())),
            };
            folding.images.push(image);
        }
        actions.retain_mut(|action| folding.fold_action(action));
        // A term that has become linear may show further actions to be unreachable.
        if linear_terms == before {
            return folding;
        }
    }
}

/// Which literals are ever true, and which quantities may have another value than their first.
fn reach(symbols: &Symbols, actions: &[Action]) -> (Vec<bool>, Vec<bool>) {
    let facts = (0..symbols.facts.len() as u32).map(|fact| symbols.holds_initially(FactId(fact)));
    let fluents = (0..symbols.quantities.len() as u32).map(FluentId);
    let mut relaxation = Relaxation {
        symbols,
        reached: facts.flat_map(|holds| [holds, !holds]).collect(),
        varies: fluents.map(|fluent| symbols.kind(fluent) != Some(FluentKind::Changing)).collect(),
    };
    let mut pending: Vec<&Action> = actions.iter().collect();
    let mut progress = true;
    while std::mem::take(&mut progress) && symbols.interrupt.check().is_ok() {
        pending.retain(|action| !relaxation.apply(action, &mut progress));
    }
    (relaxation.reached, relaxation.varies)
}

struct Relaxation<'a> {
    symbols: &'a Symbols<'a>,
    reached: Vec<bool>,
    varies: Vec<bool>,
}

impl Relaxation<'_> {
    fn admits(&self, condition: &Condition) -> bool {
        condition.facts.iter().all(|literal| self.reached[literal.index()])
            && condition.comparisons.iter().all(|comparison| {
                comparison.expression.variables().any(|fluent| self.varies[fluent.index()])
                    || comparison.holds(|fluent| self.symbols.start(fluent))
            })
            && condition.disjunctions.iter().all(|options| options.iter().any(|option| self.admits(option)))
    }

    /// Applies the effects that can fire, and says whether that was all of them.
    fn apply(&mut self, action: &Action, progress: &mut bool) -> bool {
        if !self.admits(&action.precondition) {
            return false;
        }
        let mut all_fired = self.fire(action, progress);
        if let Some(durative) = &action.durative {
            // Continuous effects begin with the start, so they may be what makes an `over all` condition true.
            all_fired &= self.fire(&durative.during, progress);
            all_fired &= self.apply(&durative.end, progress);
        }
        all_fired
    }

    fn fire(&mut self, phase: &Action, progress: &mut bool) -> bool {
        let mut all_fired = true;
        for effect in &phase.effects {
            if !self.admits(&effect.condition) {
                all_fired = false;
                continue;
            }
            for literal in &effect.facts {
                *progress |= !std::mem::replace(&mut self.reached[literal.index()], true);
            }
            for update in &effect.updates {
                *progress |= !std::mem::replace(&mut self.varies[update.fluent.index()], true);
            }
        }

        all_fired
    }
}

impl Folding {
    fn changes(&self, literal: FactLit) -> bool {
        self.reached[literal.index()] && self.reached[(!literal).index()]
    }

    pub fn value(&self, expression: &Expression) -> Expression {
        let mut folded = expression.clone();
        self.fold_expression(&mut folded);
        folded
    }

    fn fold_expression(&self, expression: &mut Expression) {
        if expression.variables().all(|fluent| self.images[fluent.index()].is_none()) {
            return;
        }
        let (mut terms, mut constant) = (Vec::new(), expression.constant.clone());
        for (fluent, factor) in expression.terms() {
            match &self.images[fluent.index()] {
                None => terms.push((*fluent, factor.clone())),
                Some(image) => {
                    terms.extend(image.terms().iter().map(|(inner, weight)| (*inner, weight * factor)));
                    constant.add_product(&image.constant, factor);
                }
            }
        }
        *expression = Expression::new(terms, constant);
    }

    /// Folds the condition in place, and says whether it can still hold.
    pub fn fold_condition(&self, condition: &mut Condition) -> bool {
        let mut possible = condition.facts.iter().all(|literal| self.reached[literal.index()]);
        condition.facts.retain(|&literal| self.changes(literal));
        condition.comparisons.retain_mut(|comparison| {
            self.fold_expression(&mut comparison.expression);
            comparison.as_constant().inspect(|holds| possible &= holds).is_none()
        });
        possible
            && std::mem::take(&mut condition.disjunctions).into_iter().all(|mut options| {
                options.retain_mut(|option| self.fold_condition(option));
                condition.require_any(options)
            })
    }

    fn fold_action(&self, action: &mut Action) -> bool {
        if !self.fold_condition(&mut action.precondition) {
            return false;
        }
        if let Some(durative) = &mut action.durative {
            for limit in durative.limits.iter_mut() {
                self.fold_expression(&mut limit.expression);
            }
            if !(self.fold_action(&mut durative.during) && self.fold_action(&mut durative.end)) {
                return false;
            }
        }
        action.effects.retain_mut(|effect| {
            effect.facts.retain(|&literal| self.changes(literal));
            for update in effect.updates.iter_mut() {
                self.fold_expression(&mut update.value);
            }
            self.fold_condition(&mut effect.condition)
        });
        action.normalize()
    }
}
