//! Writes an LCNF file. Variables are declared in their order, so that reading it gives the same formula.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Spelling, Symbol, SymbolValue, VERSION};
use crate::lcnf::{Formula, Sort};

pub fn write(formula: &Formula, symbols: &[Symbol], out: &mut dyn Write) -> io::Result<()> {
    let spelling = Spelling::new(formula);
    writeln!(out, "lcnf {VERSION}\n")?;
    for (sort, run) in &formula.numerics().chunk_by(|variable| formula.sorts()[variable.index()]) {
        let keyword = if sort == Sort::Real { "real" } else { "int" };
        declare(keyword, run.map(|variable| spelling.numeric(variable).to_owned()), out)?;
    }
    let constraints = formula.constraints_by_variable();
    for (plain, run) in &formula.booleans().chunk_by(|variable| constraints[variable.index()].is_none()) {
        let run = run.map(|variable| (spelling.literal(variable.positive()), constraints[variable.index()]));
        if plain {
            declare("bool", run.map(|(name, _)| name), out)?;
            continue;
        }
        for (name, constraint) in run.filter_map(|(name, constraint)| Some((name, constraint?))) {
            writeln!(out, "{name} => {}", spelling.constraint(constraint))?;
        }
    }
    for (label, clause) in formula.labelled_clauses() {
        if let Some(label) = label {
            writeln!(out, "\n[{}]", label.replace(';', ","))?;
        }
        writeln!(out, "{}", spelling.clause(clause))?;
    }
    if let Some(objective) = &formula.objective {
        let keyword = objective.direction.keyword();
        writeln!(out, "\n{keyword} {}", spelling.expression(&objective.expression))?;
    }
    if !symbols.is_empty() {
        writeln!(out, "\n; The symbol table, which only the decoder reads.")?;
    }
    for Symbol { kind, text, values } in symbols {
        let mut values = values.iter().map(|value| match value {
            SymbolValue::Literal(literal) => spelling.literal(*literal),
            SymbolValue::Number(expression) => spelling.expression(expression),
        });
        let line = format!("symbol {kind} {} {}", serde_json::Value::from(text.as_str()), values.join(", "));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn declare(keyword: &str, names: impl Iterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    const WIDTH: usize = 100;
    let mut line = keyword.to_owned();
    for name in names {
        if line.len() > keyword.len() && line.len() + name.len() >= WIDTH {
            writeln!(out, "{line}")?;
            line.truncate(keyword.len());
        }
        line.extend([" ", &name]);
    }
    writeln!(out, "{line}")
}
