//! The tokens of one line, and the literals, expressions and constraints that they form.

use super::VERSION;
use super::names::{Meaning, Names, name_length, starts_name};
use crate::input::{Diagnostic, Source, Span, limits, parse_number, typing_hint};
use crate::lcnf::sum::Sum;
use crate::lcnf::{Lit, NumVar};
use crate::num::{Constraint, Linear, Relation};

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Quoted,
    Mark,
    End,
}

/// A cursor that always stands on the next token.
#[derive(Clone)]
pub struct Line<'a> {
    pub source: &'a Source,
    pub kind: Kind,
    pub token: &'a str,
    rest: &'a str,
    line_end: usize,
}

/// The lines that hold more than a comment.
pub fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let mut next_start = 0;
    source.text().split('\n').filter_map(move |rest| {
        let mut line = Line { source, kind: Kind::End, token: "", rest, line_end: next_start + rest.len() };
        next_start = line.line_end + 1;
        line.advance();
        (line.kind != Kind::End).then_some(line)
    })
}

/// Takes in letters and commas too, so that `2x` and `1,5` are reported whole.
fn number_length(text: &[u8]) -> usize {
    let belongs = |at: usize| match text[at] {
        b'-' | b'+' => text[at - 1].eq_ignore_ascii_case(&b'e'),
        b',' => text.get(at + 1).is_some_and(u8::is_ascii_digit),
        byte => byte.is_ascii_alphanumeric() || byte == b'.',
    };
    (1..text.len()).find(|&at| !belongs(at)).unwrap_or(text.len())
}

fn quoted_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && text[at] != b'"' {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

impl<'a> Line<'a> {
    /// Moves on, and returns the token that it stood on.
    pub fn advance(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let (kind, length) = match text.chars().next() {
            None | Some(';') => (Kind::End, 0),
            Some(first) if starts_name(first) => (Kind::Name, name_length(text)),
            Some('0'..='9' | '.') => (Kind::Number, number_length(text.as_bytes())),
            Some('"') => (Kind::Quoted, quoted_length(text.as_bytes())),
            Some(_) if matches!(text.as_bytes(), [b'<' | b'>', b'=', ..] | [b'=', b'>', ..]) => {
                (Kind::Mark, 2)
            }
            Some(first) => (Kind::Mark, first.len_utf8()),
        };
        (self.kind, self.rest) = (kind, &text[length..]);
        std::mem::replace(&mut self.token, &text[..length])
    }

    pub fn span(&self) -> Span {
        let end = self.line_end - self.rest.len();
        self.source.span(end - self.token.len()..end)
    }

    /// What follows the current token.
    pub fn rest(&self) -> &'a str {
        self.rest.trim_ascii_start()
    }

    /// Passes over a mark or keyword if it comes next.
    pub fn accept(&mut self, word: &str) -> bool {
        let found = self.token.eq_ignore_ascii_case(word);
        if found {
            self.advance();
        }
        found
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.invalid(self.span(), message)
    }

    pub fn expected(&self, wanted: &str) -> Diagnostic {
        match self.kind {
            Kind::End => self.error(format!("expected {wanted}, but the line ends")),
            _ => (self.error(format!("expected {wanted}, found `{}`", self.token)))
                .with_optional_help(typing_hint(self.token)),
        }
    }

    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.accept(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.kind == Kind::End { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// Reads a line such as `lcnf 1`.
    pub fn version(mut self, format: &str) -> Parsed<()> {
        if !self.accept(format) {
            let help = match self.token {
                "sat" | "unsat" => Some("this is a solution; `mplan decode` takes the formula first"),
                "(" => Some("only LCNF will do here; write it with `mplan translate --to lcnf`"),
                _ => None,
            };
            return Err(self.expected(&format!("`{format} {VERSION}`")).with_optional_help(help));
        }
        match self.token.parse::<u32>() {
            Ok(1..=VERSION) => self.advance(),
            Ok(version @ 1..) => {
                let message =
                    format!("this is version {version} of the format; this mplan reads up to {VERSION}");
                return Err(self.source.unsupported(self.span(), message));
            }
            _ => return Err(self.expected("the version of the format")),
        };
        self.finish()
    }

    /// The variable that the current token names.
    pub fn meaning(&self, names: &Names) -> Parsed<Meaning> {
        if self.kind != Kind::Name {
            return Err(self.expected("a variable"));
        }
        names.get(self.token).ok_or_else(|| {
            let subtracts = self.token.split_once('-').is_some_and(|(left, _)| names.get(left).is_some());
            let help = match names.closest(self.token) {
                _ if subtracts => "a name may contain `-`; to subtract, put a space before it".to_owned(),
                Some(name) => format!("did you mean `{name}`?"),
                None => "declare it on an earlier line with `bool`, `real` or `int`".to_owned(),
            };
            self.error(format!("`{}` is not declared", self.token)).with_help(help)
        })
    }

    /// Whether a literal comes next, rather than an expression.
    pub fn at_literal(&self, names: &Names) -> bool {
        self.token == "~" || matches!(names.get(self.token), Some(Meaning::Boolean(_)))
    }

    pub fn literal(&mut self, names: &Names) -> Parsed<Lit> {
        let negated = self.accept("~");
        let Meaning::Boolean(literal) = self.meaning(names)? else {
            let help =
                "a clause holds only Boolean variables; give the constraint a trigger with `NAME => ...`";
            return Err(self.error(format!("`{}` is a number", self.token)).with_help(help));
        };
        self.advance();
        Ok(literal.with_sign(!negated))
    }

    pub fn constraint(&mut self, names: &Names) -> Parsed<Constraint<NumVar>> {
        let left = self.sum(names, 0)?;
        let (relation, reversed) =
            Relation::from_symbol(self.token).ok_or_else(|| self.expected("`<`, `<=`, `=`, `>=` or `>`"))?;
        self.advance();
        let right = self.sum(names, 0)?;
        let difference = if reversed { right.minus(left) } else { left.minus(right) };
        Ok(Constraint { expression: difference.finish(), relation })
    }

    pub fn expression(&mut self, names: &Names) -> Parsed<Linear<NumVar>> {
        self.sum(names, 0).map(Sum::finish)
    }

    fn sum(&mut self, names: &Names, depth: usize) -> Parsed<Sum> {
        let mut total = self.product(names, depth)?;
        // The sign is read as part of the next factor.
        while matches!(self.token, "+" | "-") {
            total = total.plus(self.product(names, depth)?);
        }
        Ok(total)
    }

    fn product(&mut self, names: &Names, depth: usize) -> Parsed<Sum> {
        let mut product = self.factor(names, depth)?;
        while matches!(self.token, "*" | "/") {
            let span = self.span();
            let operation = if self.advance() == "*" { Sum::times } else { Sum::over };
            product = operation(product, self.factor(names, depth)?)
                .map_err(|error| error.at(self.source, span))?;
        }
        Ok(product)
    }

    fn factor(&mut self, names: &Names, depth: usize) -> Parsed<Sum> {
        let mut negated = false;
        while matches!(self.token, "+" | "-") {
            negated ^= self.advance() == "-";
        }
        let value = if self.token != "(" {
            self.operand(names)?
        } else if depth < limits::NESTING {
            self.advance();
            let inner = self.sum(names, depth + 1)?;
            self.expect(")")?;
            inner
        } else {
            return Err(self.error(format!("parentheses nest deeper than the limit of {}", limits::NESTING)));
        };
        Ok(if negated { value.negated() } else { value })
    }

    fn operand(&mut self, names: &Names) -> Parsed<Sum> {
        let value = match self.kind {
            Kind::Number => Sum::constant(parse_number(self.token).map_err(|message| self.error(message))?),
            Kind::Name => match self.meaning(names)? {
                Meaning::Numeric(variable) => Sum::variable(variable),
                Meaning::Boolean(_) => {
                    let error = self.error(format!("`{}` is Boolean, not a number", self.token));
                    return Err(error.with_help("in a clause, negate it with `~`"));
                }
            },
            _ => return Err(self.expected("a number or a variable")),
        };
        self.advance();
        Ok(value)
    }
}
