//! Collects the errors and warnings of a domain and a problem, so that one run shows them all.

use rustc_hash::FxHashSet;

use super::syntax::{Kind, Node};
use crate::input::{self, Diagnostic, Diagnostics, Severity, Source, Span, limits};

const WARNINGS: usize = 20;

pub struct Report<'a> {
    sources: &'a [Source],
    found: Vec<(Span, Diagnostic)>,
    errors: usize,
    warned: FxHashSet<String>,
}

/// The diagnostic just reported, to add to; empty if it was one too many or a repeat.
pub struct Entry<'r> {
    sources: &'r [Source],
    diagnostic: Option<&'r mut Diagnostic>,
}

impl<'a> Report<'a> {
    pub fn new(sources: &'a [Source]) -> Self {
        Self { sources, found: Vec::new(), errors: 0, warned: FxHashSet::default() }
    }

    pub fn invalid(&mut self, span: Span, message: impl Into<String>) -> Entry<'_> {
        self.add(Severity::Invalid, span, message.into())
    }

    /// `what` is a plural, such as "processes".
    pub fn unsupported(&mut self, span: Span, what: &str) -> Entry<'_> {
        self.add(Severity::Unsupported, span, format!("{what} are not supported"))
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) -> Entry<'_> {
        self.add(Severity::Warning, span, message.into())
    }

    fn add(&mut self, severity: Severity, span: Span, message: String) -> Entry<'_> {
        let kept = if severity == Severity::Warning {
            self.warned.len() < WARNINGS && self.warned.insert(message.clone())
        } else {
            self.errors += 1;
            self.errors <= limits::ERRORS
        };
        if kept {
            self.found.push((
                span,
                Diagnostic::new(severity, message).at(Source::locate_among(self.sources, span)),
            ));
        }
        Entry {
            sources: self.sources,
            diagnostic: self.found.last_mut().filter(|_| kept).map(|last| &mut last.1),
        }
    }

    /// Reports that `node` stands where `wanted` should.
    pub fn expected(&mut self, node: &Node, wanted: &str) -> Entry<'_> {
        let found = match (node.word(), node.form()) {
            (Some(word), _) => format!("`{word}`"),
            (_, Some((head, ..))) => format!("`({head} ...)`"),
            _ if node.list().is_some_and(<[_]>::is_empty) => "`()`".to_owned(),
            _ => "a list in double parentheses".to_owned(),
        };
        let hint = match node.kind {
            Kind::Malformed("?") => Some("no space may follow the `?` of a variable"),
            Kind::Malformed("==") => Some("equality is `=`"),
            Kind::Malformed("!=" | "<>") => Some("write `(not (= ...))`"),
            Kind::Malformed("=>" | "=<") => Some("the comparisons are `>=` and `<=`; implication is `imply`"),
            Kind::Malformed(word) if word.starts_with(['#', '/', '%']) => Some("a comment starts with `;`"),
            Kind::Malformed(word) => input::typing_hint(word)
                .or(word.contains(',').then_some("PDDL separates by spaces, not commas")),
            _ => node.word().and_then(input::typing_hint),
        };
        let entry = self.invalid(node.span, format!("expected {wanted}, found {found}"));
        match hint {
            Some(hint) => entry.help(hint),
            None => entry,
        }
    }

    /// The operands of `form`, if they are as many as in `shape`, such as `(not CONDITION)`.
    pub fn operands<'n, 't, const N: usize>(
        &mut self,
        form: &'n Node<'t>,
        shape: &str,
    ) -> Option<&'n [Node<'t>; N]> {
        let (head, _, operands) = form.form()?;
        let exact = operands.try_into().ok();
        if exact.is_none() {
            match operands.iter().find(|operand| matches!(operand.kind, Kind::Malformed(_))) {
                Some(malformed) => self.expected(malformed, "an operand"),
                None => {
                    let wanted = input::count(N, "operand");
                    self.invalid(form.span, format!("`{head}` takes {wanted}, but has {}", operands.len()))
                }
            }
            .help(format!("write `({head} {shape})`"));
        }
        exact
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// The warnings, or everything if there is an error; in the order of the input.
    pub fn finish(mut self) -> Result<Vec<Diagnostic>, Diagnostics> {
        self.found.sort_by_key(|entry| entry.0);
        let mut all: Vec<_> = self.found.into_iter().map(|entry| entry.1).collect();
        if self.errors > limits::ERRORS {
            let message = format!("and {}", input::count(self.errors - limits::ERRORS, "more error"));
            let gravest = all.iter().map(|shown| shown.severity).max().unwrap_or(Severity::Invalid);
            all.push(Diagnostic::new(gravest, message));
        }
        if self.errors == 0 { Ok(all) } else { Err(Diagnostics(all)) }
    }
}

impl Entry<'_> {
    /// The first help given is the most specific, and stays.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        if let Some(diagnostic) = self.diagnostic.as_mut().filter(|diagnostic| diagnostic.help.is_none()) {
            **diagnostic = diagnostic.clone().with_help(help);
        }
        self
    }

    pub fn suggest<'c>(self, word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Self {
        match self.diagnostic.as_ref().and_then(|_| input::closest(word, candidates)) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }

    pub fn related(mut self, role: &str, span: Span) -> Self {
        if let Some(diagnostic) = &mut self.diagnostic {
            diagnostic.related.push((role.to_owned(), Source::locate_among(self.sources, span)));
        }
        self
    }
}
