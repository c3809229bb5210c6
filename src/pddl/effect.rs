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
                parts.iter().for_each(|part| self.gather_effects(part, scope, effects));
            }
            None if node.list().is_some_and(<[_]>::is_empty) => {}
            form => effects.extend(self.effect(node, form.map(|form| form.0), scope)),
        }
    }

    fn effect(&mut self, node: &Node<'a>, head: Option<&str>, scope: &mut Scope<'a>) -> Option<Effect> {
        match head {
            Some("not") => {
                let [fact] = self.report.operands(node, "FACT")?;
                self.fact(fact, scope).map(Effect::Delete)
            }
            Some("when") => {
                self.requirements.note(Feature::ConditionalEffects, node.span);
                let [condition, body] = self.report.operands(node, "CONDITION EFFECT")?;
                let (condition, body) = (self.condition(condition, scope), self.effects(body, scope));
                Some(Effect::When(condition?.into(), body))
            }
            Some("forall") => {
                self.requirements.note(Feature::ConditionalEffects, node.span);
                let [list, body] = self.report.operands(node, "(VARIABLES) EFFECT")?;
                let (slots, body) = self.quantify(list, scope, |checker, scope| checker.effects(body, scope));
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
            _ => self.fact(node, scope).map(Effect::Add),
        }
    }

    fn update(&mut self, assignment: Assignment, node: &Node<'a>, scope: &Scope) -> Option<Effect> {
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
