//! Effects, with nested conjunctions flattened.

use super::checker::Checker;
use super::condition::is_assignment;
use super::model::*;
use super::requirements::Feature;
use super::scope::Scope;
use super::syntax::Node;
use super::vocabulary::{ASSIGNMENTS, meaning};

impl<'a> Checker<'a> {
    pub fn effects(&mut self, node: &Node<'a>, scope: &mut Scope<'a>) -> Vec<Effect> {
        let mut effects = Vec::new();
        self.gather_effects(node, scope, &mut effects);
        effects
    }

    fn gather_effects(&mut self, node: &Node<'a>, scope: &mut Scope<'a>, effects: &mut Vec<Effect>) {
        match self.built_in_form(node) {
            Some(("and", parts)) => {
                effects.reserve(parts.len());
                for part in parts.iter() {
                    self.gather_effects(part, scope, effects);
                }
            }
            None if node.list().is_some_and(<[_]>::is_empty) => {}
            Some(("assign", [target, value])) if self.object_function(target).is_some() => {
                effects.extend(self.assign_object(target, value, scope).into_iter().flatten());
                self.lookups.clear();
            }
            form => {
                let effect = self.effect(node, form.map(|form| form.0), scope);
                if self.lookups.is_empty() {
                    effects.extend(effect);
                } else {
                    effects.push(self.bind_in_effects(effect.into_iter().collect(), node.span, scope));
                }
            }
        }
    }

    /// The effects, and what they presume.
    pub fn presuming_effects(
        &mut self,
        node: &Node<'a>,
        scope: &mut Scope<'a>,
    ) -> (Vec<Effect>, Option<Condition>) {
        let outer = scope.presumed.len();
        let (effects, own) = (self.effects(node, scope), scope.presumed.split_off(outer));
        (effects, (!own.is_empty()).then(|| Condition::all(own, node.span)))
    }

    fn effect(&mut self, node: &Node<'a>, head: Option<&str>, scope: &mut Scope<'a>) -> Option<Effect> {
        let span = node.span;
        match head {
            Some("not") => {
                let [fact] = self.report.operands(node, "FACT")?;
                self.basic_fact(fact, scope).map(Effect::Delete)
            }
            Some("when") => {
                self.requirements.note(Feature::ConditionalEffects, span);
                let [condition, body] = self.report.operands(node, "CONDITION EFFECT")?;
                let (condition, (body, presumed)) =
                    (self.condition(condition, scope), self.presuming_effects(body, scope));
                let condition = condition?;
                scope.presumed.extend(presumed.map(|presumed| condition.clone().implying(presumed)));
                Some(Effect::When(condition.into(), body))
            }
            Some("forall") => {
                self.requirements.note(Feature::ConditionalEffects, span);
                let [list, body] = self.report.operands(node, "(VARIABLES) EFFECT")?;
                let (slots, (body, presumed)) =
                    self.quantify(list, scope, |checker, scope| checker.presuming_effects(body, scope));
                let for_all = |body: Condition| Condition {
                    kind: ConditionKind::Forall(slots.clone(), body.into()),
                    span,
                };
                scope.presumed.extend(presumed.map(for_all));
                Some(Effect::Forall(slots, body))
            }
            Some(word @ ("or" | "exists" | "imply" | "<" | "<=" | "=" | ">=" | ">")) => {
                let message = format!("`{word}` is a condition, but an effect is needed here");
                let entry = self.report.invalid(node.span, message);
                match word {
                    "=" => _ = entry.help("to give a function a value, write `assign`"),
                    "imply" => _ = entry.help("in an effect, write `when`"),
                    _ => {}
                }
                None
            }
            Some(word) if is_assignment(word, node) => self.update(meaning(&ASSIGNMENTS, word)?, node, scope),
            _ => self.basic_fact(node, scope).map(Effect::Add),
        }
    }

    pub fn update(&mut self, assignment: Assignment, node: &Node<'a>, scope: &Scope) -> Option<Effect> {
        let [target, value] = self.report.operands(node, "(FUNCTION ...) EXPRESSION")?;
        let (fluent, value) = (self.fluent(target, scope), self.expression(value, scope));
        let (fluent, value) = (fluent?, value?);
        let function = &self.functions[fluent.symbol as usize];
        if function.is_float {
            let message = format!("`{}` is a `float`, which stays constant over the plan", function.name);
            let entry = self.report.invalid(target.span, message);
            entry.help("declare it `- number` to change it").related("declared here", function.span);
        }
        let is_cost = function.name == "total-cost" && assignment == Assignment::Increase;
        self.requirements.note(if is_cost { Feature::ActionCosts } else { Feature::Fluents }, node.span);
        Some(Effect::Update(Box::new(Update { assignment, fluent, value, span: node.span })))
    }
}
