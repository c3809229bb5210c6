//! DIMACS CNF: LCNF without triggers. Variable `n` of the file is variable `n` of the formula.

use std::io::{self, Write};

use super::{Formula, Lit, Model, Var};
use crate::input::{Diagnostic, Source, Span, count, typing_hint};

/// The engine reserves memory for every declared variable, used or not.
const VARIABLE_LIMIT: usize = 100_000_000;

struct Words<'a> {
    source: &'a Source,
    start: usize,
    end: usize,
}

impl<'a> Words<'a> {
    /// The next word outside comments; empty at the end, which SATLIB's files mark with `%`.
    fn next(&mut self) -> &'a [u8] {
        let bytes = self.source.text().as_bytes();
        let skip = |from: usize, stop: fn(u8) -> bool| {
            bytes[from..].iter().position(|&byte| stop(byte)).map_or(bytes.len(), |length| from + length)
        };
        loop {
            self.start = skip(self.end, |byte| byte > b' ');
            match bytes.get(self.start) {
                Some(b'c' | b'C') => self.end = skip(self.start, |byte| byte == b'\n'),
                Some(b'%') => return &[],
                _ => return self.take(skip(self.start, |byte| byte <= b' ')),
            }
        }
    }

    fn take(&mut self, end: usize) -> &'a [u8] {
        self.end = end;
        &self.source.text().as_bytes()[self.start..end]
    }

    fn span(&self) -> Span {
        self.source.span(self.start..self.end.max(self.start))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source
            .invalid(self.span(), message)
            .with_optional_help(typing_hint(self.source.slice(self.span())))
    }

    /// Reads `p cnf VARIABLES CLAUSES`.
    fn header(&mut self) -> Option<(usize, usize)> {
        if !self.next().eq_ignore_ascii_case(b"p") {
            return None;
        }
        // `cnf` would pass for a comment.
        let rest = self.source.text()[self.end..].trim_start();
        rest.get(..3).filter(|word| word.eq_ignore_ascii_case("cnf"))?;
        self.end = self.source.text().len() - rest.len() + 3;
        Some((natural(self.next())?, natural(self.next())?))
    }
}

fn natural(digits: &[u8]) -> Option<usize> {
    let append = |value: usize, digit: &u8| {
        digit.is_ascii_digit().then(|| value.saturating_mul(10).saturating_add(usize::from(digit - b'0')))
    };
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())
}

/// Reads the clauses into `formula`, which must be empty.
pub fn read(source: &Source, mut formula: Formula) -> Result<Formula, Diagnostic> {
    let mut words = Words { source, start: 0, end: 0 };
    let (variables, clauses) =
        words.header().ok_or_else(|| words.error("expected `p cnf VARIABLES CLAUSES`"))?;
    let header = words.span();
    if variables > VARIABLE_LIMIT {
        return Err(
            words.error(format!("the header declares more than the limit of {VARIABLE_LIMIT} variables"))
        );
    }
    for number in 1..=variables {
        formula.new_boolean(|| number.to_string());
    }
    let mut clause = Vec::new();
    while let word @ [first, ..] = words.next() {
        let positive = *first != b'-';
        match natural(&word[usize::from(!positive)..]) {
            None => return Err(words.error("expected a literal such as 3 or -3")),
            Some(0) => formula.add_clause(clause.drain(..)),
            Some(number) if number <= variables => {
                clause.push(Var(number as u32).positive().with_sign(positive))
            }
            Some(_) => {
                return Err(words.error(format!("the header declares only {}", count(variables, "variable"))));
            }
        }
    }
    if !clause.is_empty() {
        return Err(words.error("the last clause does not end with 0"));
    }
    if formula.clause_count() != clauses {
        let (declared, found) = (count(clauses, "clause"), formula.clause_count());
        return Err(
            source.invalid(header, format!("the header declares {declared}, but the file has {found}"))
        );
    }
    Ok(formula)
}

fn signed(literal: Lit) -> i64 {
    i64::from(literal.var().0) * if literal.is_positive() { 1 } else { -1 }
}

/// Writes the clauses of a formula that has no triggers, with names and labels as comments. All of those
/// come before the header, where every SAT tool accepts them.
pub fn write(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    debug_assert!(formula.triggers().is_empty());
    for variable in formula.booleans() {
        if let Some(name) = formula.boolean_name(variable) {
            writeln!(out, "c {} {name}", variable.0)?;
        }
    }
    for (number, (label, _)) in (1..).zip(formula.labelled_clauses()) {
        label.iter().try_for_each(|label| writeln!(out, "c from clause {number}: {label}"))?;
    }
    writeln!(out, "p cnf {} {}", formula.boolean_count() - 1, formula.clause_count())?;
    for clause in formula.clauses() {
        for &literal in clause {
            write!(out, "{} ", signed(literal))?;
        }
        writeln!(out, "0")?;
    }
    Ok(())
}

/// Writes the `v` lines of the SAT competitions.
pub fn write_model(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    const PER_LINE: usize = 10;
    write!(out, "v")?;
    for (number, &value) in model.booleans.iter().enumerate().skip(1) {
        let line_break = if number % PER_LINE == 0 { "\nv" } else { "" };
        write!(out, " {}{line_break}", signed(Var(number as u32).positive().with_sign(value)))?;
    }
    writeln!(out, " 0")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Formula, Diagnostic> {
        read(&Source::new("test.cnf", text).unwrap(), Formula::default())
    }

    #[test]
    fn comments_line_breaks_and_the_satlib_ending_are_read() {
        let formula = parse("c first\r\nP  CNF 3 3\r\n1 -2\r\nc between\r\n 3 0 -1 0\n0\n%\n0\n").unwrap();
        let mut written = Vec::new();
        write(&formula, &mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), "p cnf 3 3\n1 -2 3 0\n-1 0\n0\n");
    }

    #[test]
    fn damaged_files_are_refused() {
        for (text, cause) in [
            ("p wcnf 1 1\n1 0", "expected `p cnf"),
            ("p cnf 2 1\n1 3 0", "only 2 variables"),
            ("p cnf 2 1\n1 2", "does not end"),
            ("p cnf 2 2\n1 2 0", "the file has 1"),
            ("p cnf 2 1\n1 - 0", "expected a literal"),
            ("p cnf 2 1\n1 −2 0", "typographic minus"),
            ("p cnf 99999999999999999999999 0", "limit"),
        ] {
            assert!(parse(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
