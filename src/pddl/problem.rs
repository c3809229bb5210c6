//! The sections of a problem: objects, initial state, goal and metric.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::checker::Checker;
use super::init::Statements;
use super::model::*;
use super::scope::{Context, Scope};
use super::sections::Definition;
use super::syntax::Node;
use crate::input::Span;
use crate::num::{Direction, Rational};

#[derive(Default)]
pub struct Problem {
    pub facts: IndexMap<GroundAtom, Span, FxBuildHasher>,
    pub values: IndexMap<GroundAtom, (Rational, Span), FxBuildHasher>,
    pub events: Vec<(Rational, Schema)>,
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
        let mut statements = Statements::default();
        let mut later = BTreeMap::new();
        for node in definition.all(":init").flat_map(|section| section.1) {
            self.initial_item(node, &mut statements, Some(&mut later));
        }
        self.check_agreement(&statements);
        (problem.facts, problem.values) = (statements.facts, statements.values);
        for (time, statements) in later {
            self.check_agreement(&statements);
            problem.events.extend(self.events(statements).into_iter().map(|event| (time.clone(), event)));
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
        self.refuse_lookups("the metric")?;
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
