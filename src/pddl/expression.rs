//! Numeric expressions.

use super::checker::Checker;
use super::model::*;
use super::scope::{Context, Meaning, Namespace, Scope};
use super::syntax::{Kind, Node};
use super::vocabulary::{OPERATORS, meaning};
use crate::input::{limits, parse_number};
use crate::num::Rational;

const MATHEMATICAL: [&str; 10] = ["cos", "exp", "log", "max", "min", "mod", "sin", "sqrt", "tan", "atan2"];
/// Of a power, times those of the powers within it.
const HIGHEST_EXPONENT: i64 = 1000;

/// The name in `(name argument...)`, or in the bare `name` that may stand for `(name)`.
pub fn application<'n, 'a>(node: &'n Node<'a>) -> Option<(&'a str, &'n Node<'a>, &'n [Node<'a>])> {
    let parts = node.form().or_else(|| Some((node.word()?, node, &[][..])))?;
    matches!(parts.1.kind, Kind::Name(_)).then_some(parts)
}

impl<'a> Checker<'a> {
    pub fn expression(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Expression> {
        let span = node.span;
        let head = node.form().map(|form| form.0).or(node.word());
        let built_in = head.filter(|word| !self.functions.contains_key(word)).unwrap_or_default();
        let kind = match node.kind {
            Kind::Number(word) => {
                ExpressionKind::Number(parse_number(word).map_err(|why| self.report.invalid(span, why)).ok()?)
            }
            Kind::Variable(name) => match self.variable(name, span, scope)? {
                Meaning::Float(index) => ExpressionKind::Parameter(index),
                Meaning::Duration => ExpressionKind::Duration,
                Meaning::Object(_) => {
                    self.report.invalid(span, format!("`{name}` is an object, but a number is needed here"));
                    return None;
                }
            },
            Kind::List(_) if meaning(&OPERATORS, built_in).is_some() => self.operation(node, scope)?,
            _ if built_in == "total-time" && scope.context == Context::Metric => ExpressionKind::TotalTime,
            _ if built_in == "#t" && scope.is_rate => ExpressionKind::Instant,
            _ if built_in == "#t" => {
                let help = "a durative action changes a value continuously by `(increase (f) (* #t RATE))`, with no `at start` or `at end`";
                self.report.invalid(span, "`#t` cannot stand here").help(help);
                return None;
            }
            _ => {
                let what = match built_in {
                    "total-time" => "uses of `total-time` outside the metric",
                    "is-violated" => "preferences",
                    _ if node.list().is_some() && MATHEMATICAL.contains(&built_in) => {
                        "mathematical functions other than `+`, `-`, `*`, `/`, `abs` and `^`"
                    }
                    _ => {
                        return Some(Expression {
                            kind: ExpressionKind::Fluent(self.fluent(node, scope)?),
                            span,
                        });
                    }
                };
                self.report.unsupported(span, what);
                return None;
            }
        };
        Some(Expression { kind, span })
    }

    fn operation(&mut self, node: &Node<'a>, scope: &Scope) -> Option<ExpressionKind> {
        let (word, _, nodes) = node.form()?;
        let operator = meaning(&OPERATORS, word)?;
        let fits = match operator {
            Operator::Add | Operator::Multiply => !nodes.is_empty(),
            Operator::Subtract => matches!(nodes.len(), 1 | 2),
            Operator::Divide | Operator::Power => nodes.len() == 2,
            Operator::Absolute => self.report.operands::<1>(node, "EXPRESSION").map(|_| true)?,
        };
        if !fits {
            self.report.operands::<2>(node, "LEFT RIGHT")?;
        }
        let mut operands: Vec<_> =
            nodes.iter().filter_map(|operand| self.expression(operand, scope)).collect();
        match (operator, nodes.len()) {
            _ if operands.len() < nodes.len() => None,
            (Operator::Subtract, 1) => Some(ExpressionKind::Negate(operands.pop()?.into())),
            (Operator::Absolute, _) => {
                operands.push(Expression { kind: ExpressionKind::Number(Rational::ZERO), span: node.span });
                Some(ExpressionKind::Operation(operator, operands))
            }
            (Operator::Power, _) => self.power(operands),
            (_, 1) => Some(operands.pop()?.kind),
            _ => Some(ExpressionKind::Operation(operator, operands)),
        }
    }

    fn power(&mut self, mut operands: Vec<Expression>) -> Option<ExpressionKind> {
        let room = HIGHEST_EXPONENT / degree(&operands[0]).max(1);
        let exponent =
            constant(&operands[1]).filter(|value| value.to_i64().is_some_and(|whole| whole.abs() <= room));
        let Some(exponent) = exponent else {
            let what = format!("exponents other than whole numbers up to {HIGHEST_EXPONENT}");
            self.report
                .unsupported(operands[1].span, &what)
                .help("the exponent must be a constant, and a root would not be exact");
            return None;
        };
        operands[1].kind = ExpressionKind::Number(exponent);
        Some(ExpressionKind::Operation(Operator::Power, operands))
    }

    /// A function applied to its arguments.
    pub fn fluent(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let Some((name, head, arguments)) = application(node) else {
            let is_operator = |item: &Node| matches!(item.kind, Kind::Operator(_));
            let infix = node.list().and_then(|items| items.get(1)).is_some_and(is_operator);
            let entry =
                self.report.expected(node.form().map_or(node, |form| form.1), "a function or a number");
            if infix {
                entry.help("the operator comes first, as in `(+ 1 2)`");
            } else if matches!(node.list(), Some([Node { kind: Kind::Number(_), .. }])) {
                entry.help("a number takes no parentheses");
            }
            return None;
        };
        if name == "total-cost" && !self.functions.contains_key(name) {
            self.report.warning(head.span, "`total-cost` is not declared in `:functions`");
            self.functions.insert(name, Symbol::new(name, Vec::new(), head.span));
        }
        if let Some(index) = self.functions.get_index_of(name) {
            return self.atom((Namespace::Functions, index), arguments, node.span, scope);
        }
        if let Some(predicate) = self.predicates.get(name) {
            let what = match predicate.origin {
                Origin::Function => "has objects as values, but a number is needed here",
                _ => "is a predicate, not a function",
            };
            let entry = self.report.invalid(head.span, format!("`{name}` {what}"));
            entry.related("declared here", predicate.span);
        } else if name.starts_with(|first: char| first.is_ascii_digit()) {
            self.report.expected(head, "a function or a number");
        } else {
            let entry = self.report.invalid(head.span, format!("unknown function `{name}`"));
            entry.suggest(name, self.functions.keys().copied()).help("declare it in `:functions`");
        }
        None
    }
}

/// The highest product of exponents that lie within each other.
fn degree(expression: &Expression) -> i64 {
    match &expression.kind {
        ExpressionKind::Operation(Operator::Power, operands) => {
            degree(&operands[0])
                * constant(&operands[1]).and_then(|exponent| exponent.abs().to_i64()).unwrap_or(1)
        }
        ExpressionKind::Operation(_, operands) => operands.iter().map(degree).max().unwrap_or(1),
        ExpressionKind::Negate(inner) => degree(inner),
        _ => 1,
    }
}

/// The value of arithmetic on numbers alone, such as `(/ 1 3)`.
pub fn constant(expression: &Expression) -> Option<Rational> {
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
