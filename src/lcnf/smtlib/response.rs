//! What a script gets to hear after `sat` or `unsat`, and the check of a model against its assertions.

use std::io::{self, Write};

use super::script::{Query, Request, Script};
use super::terms::{Term, Value};
use super::write::numeral;
use crate::lcnf::{Direction, Model, Objective, Optimum, Sort};

impl Script {
    /// Whether the assertions that the query sees hold as written, whatever became of them as clauses.
    pub fn is_satisfied(&self, query: &Query, model: &Model) -> bool {
        let holds = self.terms.evaluate(model);
        query
            .scope
            .iter()
            .flat_map(|segment| &self.assertions[segment.assertions.clone()])
            .all(|&term| holds(term))
    }

    /// Answers the commands after a satisfiable query. The objective is reported even if none asks for
    /// it, and so is the model if `with_model`.
    pub fn respond(
        &self,
        query: &Query,
        model: &Model,
        optimum: Option<&Optimum>,
        with_model: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let unasked = [(Request::Objectives, optimum.is_some()), (Request::Model, with_model)];
        let unasked = unasked.iter().filter(|(request, due)| *due && !query.requests.contains(request));
        let mut requests = unasked.map(|(request, _)| request).chain(&query.requests).peekable();
        if requests.peek().is_none() {
            return Ok(());
        }
        let holds = self.terms.evaluate(model);
        for request in requests {
            match request {
                Request::Unsupported => writeln!(out, "unsupported")?,
                Request::Objectives => {
                    writeln!(out, "(objectives")?;
                    if let Some((objective, optimum)) = query.objective.as_ref().zip(optimum) {
                        writeln!(
                            out,
                            " ({} {})",
                            query.objective_text,
                            self.best_value(objective, optimum, model)
                        )?;
                    }
                    writeln!(out, ")")?;
                }
                Request::Values(terms) => {
                    let pair = |(text, value): &(String, Value)| {
                        format!("({text} {})", self.show(value, model, &holds).1)
                    };
                    writeln!(out, "({})", terms.iter().map(pair).collect::<Vec<_>>().join("\n "))?;
                }
                Request::Model => {
                    writeln!(out, "(")?;
                    for (name, value) in
                        query.scope.iter().flat_map(|segment| &self.constants[segment.constants.clone()])
                    {
                        let (sort, value) = self.show(value, model, &holds);
                        writeln!(out, "  (define-fun {name} () {sort} {value})")?;
                    }
                    writeln!(out, ")")?;
                }
            }
        }
        Ok(())
    }

    /// The sort and the value.
    fn show(&self, value: &Value, model: &Model, holds: &impl Fn(Term) -> bool) -> (&'static str, String) {
        let expression = match value {
            Value::Boolean(term) => return ("Bool", holds(*term).to_string()),
            Value::Number(sum) => sum.clone().finish(),
        };
        match self.formula.is_integral(&expression) {
            true => ("Int", numeral(&model.evaluate(&expression), Sort::Integer)),
            false => ("Real", numeral(&model.evaluate(&expression), Sort::Real)),
        }
    }

    /// In the notation of Z3, with `oo` for infinity and `epsilon` for an infinitesimal.
    fn best_value(&self, objective: &Objective, optimum: &Optimum, model: &Model) -> String {
        let sort = if self.formula.is_integral(&objective.expression) { Sort::Integer } else { Sort::Real };
        let value = numeral(&model.evaluate(&objective.expression), sort);
        match (optimum, objective.direction) {
            (Optimum::Attained, _) => value,
            (Optimum::Approached(limit), Direction::Minimize) => {
                format!("(+ {} epsilon)", numeral(limit, sort))
            }
            (Optimum::Approached(limit), Direction::Maximize) => {
                format!("(- {} epsilon)", numeral(limit, sort))
            }
            (Optimum::Unbounded, Direction::Minimize) => "(- oo)".to_owned(),
            (Optimum::Unbounded, Direction::Maximize) => "oo".to_owned(),
            (Optimum::Unproved, Direction::Minimize) => format!("(interval (- oo) {value})"),
            (Optimum::Unproved, Direction::Maximize) => format!("(interval {value} oo)"),
        }
    }
}
