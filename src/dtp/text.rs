//! The text format: one constraint a line.
//!
//! ```text
//! constraint = disjunct { "or" disjunct }
//! disjunct   = sum relation sum { relation sum }      all of a chain's comparisons hold
//! sum        = [ sign ] term { sign [ sign ] term }
//! term       = name | number
//! ```
//! `#` and `;` start a comment. A line that ends or starts with `or` is joined to its neighbour.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::input::{Diagnostic, Diagnostics, Source, limits, parse_number, typing_hint};
use crate::lcnf::{Difference, Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};

/// Reads a problem over real time points, which are numbered as they first appear.
pub fn read_text(source: &Source) -> Result<Formula, Diagnostics> {
    let mut reader =
        Reader { source, next: 0, taken: 0, formula: Formula::named(), points: IndexMap::default() };
    let mut errors = Vec::new();
    while reader.skip_blank_lines() && errors.len() < limits::ERRORS {
        if let Err(error) = reader.constraint() {
            errors.push(error);
            reader.skip_rest_of_line();
        }
    }
    if errors.is_empty() && reader.formula.clause_count() == 0 && reader.points.is_empty() {
        errors.push(source.invalid(source.span(0..0), "expected a constraint, but the file has none"));
    }
    if errors.is_empty() { Ok(reader.formula) } else { Err(Diagnostics(errors)) }
}

struct Reader<'a> {
    source: &'a Source,
    /// Where the next token starts, and where the last one ended.
    next: usize,
    taken: usize,
    formula: Formula,
    points: IndexMap<String, NumVar, FxBuildHasher>,
}

impl<'a> Reader<'a> {
    fn constraint(&mut self) -> Result<(), Diagnostic> {
        let mut clause = vec![self.disjunct()?];
        loop {
            let ends_line = self.peek().is_empty();
            self.skip_blank_lines();
            if self.peek().eq_ignore_ascii_case("or") {
                self.take();
                self.skip_blank_lines();
                clause.push(self.disjunct()?);
            } else if ends_line {
                self.formula.add_clause(clause);
                return Ok(());
            } else {
                return Err(self.expected("`or` or the end of the line"));
            }
        }
    }

    fn disjunct(&mut self) -> Result<Lit, Diagnostic> {
        let mut triggers = Vec::new();
        let (mut start, mut left) = (self.next, self.sum()?);
        while let Some((relation, reversed)) = relation(self.peek()) {
            self.take();
            let (right_start, right) = (self.next, self.sum()?);
            let (lesser, greater) = if reversed { (&right, &left) } else { (&left, &right) };
            let constraint = Constraint::new(lesser, relation, greater);
            if Difference::of(&constraint, Sort::Real).is_none() {
                let error =
                    self.invalid(start..self.taken, "this is not a difference of two time points".into());
                return Err(error.with_help("write `b - a <= 5`, `b >= a + 5` or `a <= 5`"));
            }
            triggers.push(self.formula.new_trigger(constraint, String::new));
            (start, left) = (right_start, right);
        }
        match triggers[..] {
            [] => Err(self.expected("`<=`, `<`, `=`, `>` or `>=`")),
            [only] => Ok(only),
            _ => {
                let all = self.formula.new_boolean(String::new);
                for trigger in triggers.into_iter() {
                    self.formula.add_clause([!all, trigger]);
                }
                Ok(all)
            }
        }
    }

    fn sum(&mut self) -> Result<Linear<NumVar>, Diagnostic> {
        let (mut terms, mut constant) = (Vec::new(), Rational::ZERO);
        loop {
            let mut sign = Rational::ONE;
            while matches!(self.peek(), "+" | "-") {
                sign = if self.take() == "-" { -sign } else { sign };
            }
            let (start, word) = (self.next, self.peek());
            if word.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
                let number = parse_number(self.take());
                constant += &(number.map_err(|cause| self.invalid(start..self.taken, cause))? * sign);
            } else if is_name(word) {
                self.take();
                let formula = &mut self.formula;
                let declare = |name: &String| formula.new_numeric(Sort::Real, || name.clone());
                terms.push((*self.points.entry(word.to_lowercase()).or_insert_with_key(declare), sign));
            } else {
                return Err(self.expected("a time point or a number"));
            }
            if !matches!(self.peek(), "+" | "-") {
                return Ok(Linear::new(terms, constant));
            }
        }
    }

    /// The next token of this line, or nothing at its end.
    fn peek(&self) -> &'a str {
        let rest = &self.source.text()[self.next..];
        let length = match rest.as_bytes() {
            [] | [b'\n' | b'#' | b';', ..] => 0,
            [b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
            [b'<' | b'>' | b'=' | b'!' | b'+' | b'-', ..] => 1,
            bytes => {
                let in_exponent = |at: usize| {
                    bytes[0].is_ascii_digit() && b"eE".contains(&bytes[at - 1]) && b"+-".contains(&bytes[at])
                };
                let ends = |&at: &usize| b" \t\n#;<>=!+-".contains(&bytes[at]) && !in_exponent(at);
                (1..bytes.len()).find(ends).unwrap_or(bytes.len())
            }
        };
        &rest[..length]
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.taken = self.next + token.len();
        self.next = self.taken;
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        token
    }

    /// Goes to the next token on any line, and says whether there is one.
    fn skip_blank_lines(&mut self) -> bool {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if !self.source.text()[self.next..].starts_with(['#', ';']) {
                return self.next < self.source.text().len();
            }
            self.skip_rest_of_line();
        }
    }

    fn skip_rest_of_line(&mut self) {
        self.skip_while(|byte| byte != b'\n');
    }

    fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) {
        self.next += self.source.text()[self.next..].bytes().take_while(|&byte| skipped(byte)).count();
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let word = self.peek();
        let (place, found) = match word {
            "" => (self.taken..self.taken, "the end of the line".to_owned()),
            _ => (self.next..self.next + word.len(), format!("`{word}`")),
        };
        let help = match word.to_lowercase().as_str() {
            "and" => Some("put each constraint on a line of its own, or write `2 <= b - a <= 5`"),
            "!=" => Some("write `a < b or a > b`"),
            _ => typing_hint(word),
        };
        self.invalid(place, format!("expected {wanted}, found {found}")).with_optional_help(help)
    }

    fn invalid(&self, place: Range<usize>, message: String) -> Diagnostic {
        self.source.invalid(self.source.span(place), message)
    }
}

fn relation(word: &str) -> Option<(Relation, bool)> {
    Relation::from_symbol(if word == "==" { "=" } else { word })
}

fn is_name(word: &str) -> bool {
    let is_keyword = ["or", "and"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
    let allowed = |character: char| character.is_alphanumeric() || matches!(character, '_' | '.');
    !word.is_empty() && !is_keyword && word.chars().all(allowed)
}
