//! Solution files: the answer, the fingerprint of the formula, and a value for each variable by name.

use std::io::{self, Write};

use super::line::{Line, Parsed, lines};
use super::names::{Meaning, Names, folded};
use super::{Document, Spelling, VERSION};
use crate::input::{Diagnostic, Severity, Source};
use crate::lcnf::{Formula, Lit, Model, Optimum};
use crate::num::Rational;

/// FNV-1a over the lower-cased text without comments and white space. It is part of the format, so it
/// depends on the file alone, not on how a release numbers or stores what it reads.
fn fingerprint(formula_file: &Source) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for line in formula_file.text().split('\n') {
        let statement = folded(line.split(';').next().unwrap_or_default());
        for byte in statement.bytes().filter(|byte| !byte.is_ascii_whitespace()) {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }
    format!("{hash:016x}")
}

/// Writes what follows the line `sat` or `unsat`.
pub fn write(
    formula_file: &Source,
    formula: &Formula,
    model: Option<&Model>,
    optimum: Option<&Optimum>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "solution {VERSION}\nformula {}", fingerprint(formula_file))?;
    let Some(model) = model else { return Ok(()) };
    if let Some((objective, optimum)) = formula.objective.as_ref().zip(optimum) {
        let value = model.evaluate(&objective.expression);
        match optimum {
            Optimum::Attained => writeln!(out, "objective {value} optimal")?,
            Optimum::Approached(limit) => writeln!(out, "objective {value} approaches {limit}")?,
            Optimum::Unbounded => writeln!(out, "objective {value} unbounded")?,
            Optimum::Unproved => writeln!(out, "objective {value} best-so-far")?,
        }
    }
    let spelling = Spelling::new(formula);
    for variable in formula.numerics() {
        writeln!(out, "{} = {}", spelling.numeric(variable), model.value(variable))?;
    }
    for literal in formula.booleans().map(|variable| variable.positive()) {
        writeln!(out, "{} = {}", spelling.literal(literal), model.is_true(literal))?;
    }
    Ok(())
}

/// What a solution file says.
#[derive(Debug)]
pub enum Claim {
    Unsatisfiable,
    /// The model was checked against the formula; what is said of the objective was not.
    Satisfiable(Model, Option<Optimum>),
}

/// Reads a solution of `document`, which came from `formula_file`, and refuses any other.
pub fn read(source: &Source, formula_file: &Source, document: &Document) -> Parsed<Claim> {
    let faulty = |what: &str| Diagnostic::new(Severity::Invalid, format!("{} {what}", source.name()));
    let mut lines = lines(source);
    let mut next = || lines.next().ok_or_else(|| faulty("ends too early to be a solution"));
    let mut answer = next()?;
    let satisfiable = answer.accept("sat");
    if !satisfiable && !answer.accept("unsat") {
        return Err(answer.expected("`sat` or `unsat`"));
    }
    next()?.version("solution")?;
    let mut origin = next()?;
    origin.expect("formula")?;
    if !origin.token.eq_ignore_ascii_case(&fingerprint(formula_file)) {
        return Err(origin.error(format!("this solves another formula than {}", formula_file.name())));
    }
    if !satisfiable {
        return Ok(Claim::Unsatisfiable);
    }
    let formula = &document.formula;
    let mut values =
        Values { booleans: vec![None; formula.boolean_count()], numerics: vec![None; formula.sorts().len()] };
    values.booleans[0] = Some(true);
    let mut optimum = None;
    for mut line in lines {
        if !line.rest().starts_with('=') && line.accept("objective") {
            optimum = Some(read_optimum(&mut line)?);
        } else {
            values.read(&mut line, &document.names)?;
        }
        line.finish()?;
    }
    let booleans = values.booleans.into_iter().collect::<Option<_>>();
    let numerics = values.numerics.into_iter().collect::<Option<_>>();
    let (booleans, numerics) =
        booleans.zip(numerics).ok_or_else(|| faulty("leaves some variables without a value"))?;
    let model = Model { booleans, numerics };
    if !model.satisfies(formula) {
        return Err(faulty(&format!("does not satisfy {}", formula_file.name())));
    }
    Ok(Claim::Satisfiable(model, optimum))
}

struct Values {
    booleans: Vec<Option<bool>>,
    numerics: Vec<Option<Rational>>,
}

impl Values {
    fn read(&mut self, line: &mut Line, names: &Names) -> Parsed<()> {
        let (head, meaning) = (line.clone(), line.meaning(names)?);
        line.advance();
        line.expect("=")?;
        let repeated = match meaning {
            Meaning::Numeric(variable) => self.numerics[variable.index()].replace(number(line)?).is_some(),
            Meaning::Boolean(literal) => {
                let value = line.accept("true");
                if !value && !line.accept("false") {
                    return Err(line.expected("`true` or `false`"));
                }
                literal == Lit::FALSE || self.booleans[literal.var().index()].replace(value).is_some()
            }
        };
        if repeated { Err(head.error(format!("`{}` has a value already", head.token))) } else { Ok(()) }
    }
}

fn number(line: &mut Line) -> Parsed<Rational> {
    Ok(line.expression(&Names::none())?.constant)
}

fn read_optimum(line: &mut Line) -> Parsed<Optimum> {
    number(line)?;
    if line.accept("optimal") {
        Ok(Optimum::Attained)
    } else if line.accept("approaches") {
        number(line).map(Optimum::Approached)
    } else if line.accept("unbounded") {
        Ok(Optimum::Unbounded)
    } else {
        line.expect("best-so-far").map(|()| Optimum::Unproved)
    }
}
