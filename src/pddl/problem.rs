//! The sections of a problem: objects, initial state, goal and metric.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::checker::Checker;
use super::expression::application;
use super::model::*;
use super::scope::{Context, Scope};
use super::sections::Definition;
use super::syntax::Node;
use crate::input::{Span, limits};
use crate::num::{Direction, Rational};

#[derive(Default)]
pub struct Problem {
    pub facts: IndexMap<GroundAtom, Span, FxBuildHasher>,
    pub values: IndexMap<GroundAtom, (Rational, Span), FxBuildHasher>,
    pub goal: Goal,
    pub metric: Option<Metric>,
}

impl<'a> Checker<'a> {
    pub fn problem_declarations(&mut self, problem: &Definition<'a>, domain: &Definition<'a>) {
        if let Some(section) = problem.only(":domain", &mut self.report)
            && let Some([node]) = self.report.operands(section, "NAME")
            && let Some(name) = node.word().filter(|&name| name != domain.name)
        {
            let message = format!("the problem is for domain `{name}`, but the domain is `{}`", domain.name);
            self.report.warning(node.span, message);
        }
        for (_, flags) in problem.all(":requirements") {
            self.requirements.declare(flags, &mut self.report);
        }
        for (_, items) in problem.all(":objects") {
            self.declare_objects(items);
        }
    }

    pub fn problem(&mut self, definition: &Definition<'a>) -> Problem {
        let mut problem = Problem { goal: self.goal(definition).unwrap_or_default(), ..Problem::default() };
        problem.metric =
            definition.only(":metric", &mut self.report).and_then(|section| self.metric(section));
        let mut denied = Vec::new();
        for node in definition.all(":init").flat_map(|section| section.1) {
            self.initial_item(node, &mut problem, &mut denied);
        }
        for atom in denied {
            if let Some(&stated) = problem.facts.get(&atom.ground(&[])) {
                let entry = self.report.invalid(atom.span, "`:init` makes this fact both false and true");
                entry.related("it is true here", stated);
            }
        }
        if let Some((symbol, _, function)) = self.functions.get_full("total-cost")
            && function.parameters.is_empty()
        {
            let cost = GroundAtom { symbol: symbol as u32, objects: Default::default() };
            problem.values.entry(cost).or_insert_with(|| {
                let place =
                    definition.all(":init").next().map_or(definition.header, |section| section.0.span);
                self.report.warning(place, "`(total-cost)` has no initial value, and starts at 0");
                (Rational::ZERO, place)
            });
        }
        problem
    }

    fn initial_item(&mut self, node: &Node<'a>, problem: &mut Problem, denied: &mut Vec<Atom>) -> Option<()> {
        let scope = Scope::new(Context::Problem);
        match self.built_in_form(node) {
            Some(("and", items)) => {
                items.iter().for_each(|item| _ = self.initial_item(item, problem, denied))
            }
            Some(("not", _)) => {
                let [fact] = self.report.operands(node, "FACT")?;
                denied.push(self.fact(fact, &scope)?);
            }
            Some(("=", _)) => self.initial_value(node, problem, &scope)?,
            Some((word @ ("<" | "<=" | ">=" | ">" | "assign" | "increase" | "decrease"), _)) => {
                let entry = self.report.invalid(node.span, format!("`{word}` cannot stand in `:init`"));
                entry.help("give a value with `(= (FUNCTION ...) NUMBER)`");
            }
            _ => _ = problem.facts.insert(self.fact(node, &scope)?.ground(&[]), node.span),
        }
        Some(())
    }

    fn initial_value(&mut self, node: &Node<'a>, problem: &mut Problem, scope: &Scope) -> Option<()> {
        let [target, value] = self.report.operands(node, "(FUNCTION ...) NUMBER")?;
        if let Some((name, head, _)) = application(target)
            && !self.functions.contains_key(name)
            && !self.predicates.contains_key(name)
        {
            let message = format!("the domain declares no function `{name}`; its values are ignored");
            self.report.warning(head.span, message).suggest(name, self.functions.keys().copied());
            return None;
        }
        if value.name().is_some_and(|name| self.objects.contains_key(name)) && application(value).is_some() {
            self.report.unsupported(value.span, "functions whose values are objects");
            return None;
        }
        let (fluent, expression) = (self.fluent(target, scope), self.expression(value, scope));
        let Some(number) = constant(&expression?) else {
            self.report.invalid(value.span, "an initial value must be a number").help(
                "arithmetic on numbers is fine, unless it divides by zero or passes the limit on digits",
            );
            return None;
        };
        let (first, span) = problem.values.entry(fluent?.ground(&[])).or_insert((number.clone(), node.span));
        if *first != number {
            let message = format!("a second initial value, {number}, for a fluent that already has {first}");
            self.report.invalid(node.span, message).related("the first is here", *span);
        }
        Some(())
    }

    fn goal(&mut self, definition: &Definition<'a>) -> Option<Goal> {
        let Some(section) = definition.only(":goal", &mut self.report) else {
            self.report.invalid(definition.header, "the problem has no `:goal`");
            return None;
        };
        let [node] = self.report.operands(section, "(and CONDITION...)")?;
        let mut scope = Scope::new(Context::Problem);
        let condition = self.condition(node, &mut scope)?;
        Some(Goal { variables: scope.variables, condition })
    }

    fn metric(&mut self, section: &Node<'a>) -> Option<Metric> {
        let [direction, expression] = self.report.operands(section, "minimize EXPRESSION")?;
        let expression = self.expression(expression, &Scope::new(Context::Metric));
        let direction = match direction.word().unwrap_or_default() {
            "minimize" => Direction::Minimize,
            "maximize" => Direction::Maximize,
            word => {
                self.report
                    .expected(direction, "`minimize` or `maximize`")
                    .suggest(word, ["minimize", "maximize"]);
                return None;
            }
        };
        Some(Metric { direction, expression: expression? })
    }
}

/// The value of arithmetic on numbers alone, such as `(/ 1 3)`.
fn constant(expression: &Expression) -> Option<Rational> {
    match &expression.kind {
        ExpressionKind::Number(value) => Some(value.clone()),
        ExpressionKind::Negate(inner) => constant(inner).map(|value| -value),
        ExpressionKind::Operation(operator, operands) => {
            let first = constant(&operands[0])?;
            operands[1..].iter().try_fold(first, |left, right| {
                operator.apply(left, constant(right)?).filter(|value| value.words() <= limits::VALUE_WORDS)
            })
        }
        _ => None,
    }
}
