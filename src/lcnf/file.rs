//! A formula in any of the three formats. The content tells which, so that a pipe needs no option.

use std::io::{self, Write};

use super::smtlib::{self, Script};
use super::{Formula, Lit, Model, Objective, Optimum, dimacs, text};
use crate::input::{Diagnostics, Source};

pub enum FormulaFile {
    Lcnf(Formula, Source),
    Dimacs(Formula),
    Smtlib(Script),
}

impl FormulaFile {
    /// An LCNF file always keeps its names; the others only if `named`.
    pub fn read(source: Source, named: bool) -> Result<Self, Diagnostics> {
        let empty = if named { Formula::named() } else { Formula::default() };
        Ok(match source.first_statement().as_bytes() {
            [b'(', ..] => Self::Smtlib(smtlib::read(&source, empty)?),
            [b'c' | b'C' | b'p' | b'P', ..] => Self::Dimacs(dimacs::read(&source, empty)?),
            _ => Self::Lcnf(text::read(&source)?.formula, source),
        })
    }

    pub fn formula(&self) -> &Formula {
        match self {
            Self::Lcnf(formula, _) | Self::Dimacs(formula) => formula,
            Self::Smtlib(script) => &script.formula,
        }
    }

    /// The assumptions and the objective of each question that the file asks.
    pub fn queries(&self) -> Vec<(&[Lit], Option<&Objective>)> {
        match self {
            Self::Smtlib(script) => script
                .queries
                .iter()
                .map(|query| (&query.assumptions[..], query.objective.as_ref()))
                .collect(),
            _ => vec![(&[], self.formula().objective.as_ref())],
        }
    }

    /// Whether the model answers the query as the file states it.
    pub fn is_satisfied(&self, query: usize, model: &Model) -> bool {
        model.satisfies(self.formula())
            && match self {
                Self::Smtlib(script) => script.is_satisfied(&script.queries[query], model),
                _ => true,
            }
    }

    /// Writes what follows the line `sat` or `unsat`. An SMT-LIB script gets its model only if it asks
    /// for it, or if `with_model`.
    pub fn write_solution(
        &self,
        query: usize,
        model: Option<&Model>,
        optimum: Option<&Optimum>,
        with_model: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match (self, model) {
            (Self::Lcnf(formula, source), _) => text::solution::write(source, formula, model, optimum, out),
            (Self::Dimacs(_), Some(model)) => dimacs::write_model(model, out),
            (Self::Smtlib(script), Some(model)) => {
                script.respond(&script.queries[query], model, optimum, with_model, out)
            }
            (_, None) => Ok(()),
        }
    }
}
