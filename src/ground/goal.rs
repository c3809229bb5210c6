//! The goal, grounded conjunct by conjunct so that a message can name the one that fails.

use super::fold::Folding;
use super::instantiate::Instantiator;
use super::join::Database;
use super::quantifiers::Quantifiers;
use super::request::Refusal;
use super::symbols::Symbols;
use crate::input::limits;
use crate::pddl::{self, ConditionKind, Model, PartialBinding, Printer};
use crate::task::Condition;

/// What keeping a conjunct costs towards [`limits::GROUND_SIZE`], beyond its atoms and terms.
const CONJUNCT_SIZE: usize = 10;

/// A conjunct of the goal, once `and` and `forall` at the top are expanded.
#[derive(Clone, Debug)]
pub struct Conjunct<'m> {
    pub source: &'m pddl::Condition,
    /// Of the free variables of `source`.
    pub binding: PartialBinding,
    /// What it became in the task; [`Condition::never`] if grounding shows that it cannot hold.
    pub condition: Condition,
}

impl Conjunct<'_> {
    /// As PDDL writes it, with objects in place of its free variables.
    pub fn text(&self, model: &Model) -> String {
        Printer::new(model, None, &self.binding.expand(&model.goal.variables)).condition(self.source)
    }

    pub(super) fn fold(&mut self, folding: &Folding) {
        if !(folding.fold_condition(&mut self.condition) && self.condition.tidy()) {
            self.condition = Condition::never();
        }
    }
}

/// Instantiates each conjunct on its own, leaving out those that always hold.
pub fn conjuncts<'m>(
    symbols: &mut Symbols<'m>,
    database: &mut Database,
) -> Result<Vec<Conjunct<'m>>, Refusal> {
    let (model, mut conjuncts) = (symbols.model, Vec::new());
    let pddl::Goal { variables, condition } = &model.goal;
    let quantifiers = Quantifiers::new(variables, vec![condition], std::iter::empty(), symbols, database);
    let mut instantiator = Instantiator::new(symbols, variables).joining(&quantifiers, database);
    split(&mut instantiator, condition, &mut conjuncts);
    if instantiator.size > limits::GROUND_SIZE {
        return Err(Refusal::too_large(
            symbols,
            condition.span,
            "atoms and terms",
            limits::GROUND_SIZE as u64,
        ));
    }
    Ok(conjuncts)
}

fn split<'m>(instantiator: &mut Instantiator, source: &'m pddl::Condition, into: &mut Vec<Conjunct<'m>>) {
    match &source.kind {
        ConditionKind::And(parts) => parts.iter().for_each(|part| split(instantiator, part, into)),
        ConditionKind::Forall(slots, body) => {
            instantiator.for_all(slots, &mut |instantiator| {
                instantiator.size += CONJUNCT_SIZE;
                split(instantiator, body, into);
                true
            });
        }
        _ => {
            let condition = instantiator.condition(source, true).unwrap_or_else(Condition::never);
            if !condition.is_true() {
                let binding = PartialBinding::new(&source.free_variables(), &instantiator.binding);
                into.push(Conjunct { source, binding, condition });
            }
        }
    }
}
