//! The two formats of a temporal problem, told apart by their first word.

use anyhow::Result;

use crate::dtp::{self, Mismatch, Problem};
use crate::input::{Diagnostic, Severity, Source};
use crate::lcnf::smtlib::{self, Declared, Script};
use crate::lcnf::{Formula, Model};

pub enum Input {
    /// A formula that is the input word for word, with named time points.
    Clauses(Formula),
    Smtlib(Script),
}

impl Input {
    pub fn read(source: &Source) -> Result<Self> {
        if !source.first_statement().starts_with('(') {
            return Ok(Self::Clauses(dtp::read_text(source)?));
        }
        if let Some(formula) = smtlib::read_difference_clauses(source) {
            return Ok(Self::Clauses(formula));
        }
        let script = smtlib::read(source, Formula::default())?;
        match &script.queries[..] {
            [only] if only.objective.is_none() && only.assumptions.is_empty() => Ok(Self::Smtlib(script)),
            _ => Err(unsupported(source, "has an objective or several queries", "mplan solve").into()),
        }
    }

    fn formula(&self) -> &Formula {
        match self {
            Self::Clauses(formula) => formula,
            Self::Smtlib(script) => &script.formula,
        }
    }

    pub fn problem(&self, source: &Source) -> Result<Problem<'_>, Diagnostic> {
        Problem::new(self.formula()).map_err(|mismatch| {
            let fault = match mismatch {
                Mismatch::MixedSorts => "has both integer and real time points",
                Mismatch::NotADifference => "has a constraint that is not a difference of two time points",
            };
            unsupported(source, fault, "mplan solve")
        })
    }

    /// Whether every constraint holds as it was written.
    pub fn is_satisfied(&self, model: &Model) -> bool {
        model.satisfies(self.formula())
            && match self {
                Self::Clauses(_) => true,
                Self::Smtlib(script) => script.is_satisfied(&script.queries[0], model),
            }
    }

    pub fn declarations(&self) -> Vec<(&str, Declared)> {
        match self {
            Self::Clauses(formula) => formula
                .numerics()
                .filter_map(|point| Some((formula.numeric_name(point)?, Declared::Number(point))))
                .collect(),
            Self::Smtlib(script) => script.declarations().collect(),
        }
    }
}

pub fn unsupported(source: &Source, fault: &str, remedy: &str) -> Diagnostic {
    Diagnostic::new(Severity::Unsupported, format!("{} {fault}", source.name()))
        .with_help(format!("use `{remedy}`"))
}
