//! Errors and warnings about input. Each carries its own source line, so it outlives the source.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;

/// What a [`Diagnostic`] means for the run, from the mildest to the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The run goes on.
    Warning,
    /// The input is valid, but mplan cannot handle it.
    Unsupported,
    /// The input is wrong.
    Invalid,
    /// The path cannot be read.
    Unreadable,
}

/// A place in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// The line, cut around the place if it is very long.
    pub source_line: String,
    marked: Range<usize>,
}

impl Location {
    pub(super) fn new(file: &str, line: usize, text: &str, marked: Range<usize>) -> Self {
        const CONTEXT: usize = 120;
        let from = text[..marked.start].char_indices().nth_back(CONTEXT).map_or(0, |(at, _)| at);
        let to =
            text[marked.start..].char_indices().nth(CONTEXT).map_or(text.len(), |(at, _)| marked.start + at);
        Self {
            file: file.to_owned(),
            line,
            column: text[..marked.start].chars().count() + 1,
            source_line: text[from..to].to_owned(),
            marked: marked.start - from..marked.end.min(to) - from,
        }
    }

    /// The text that is meant, as far as it is in `source_line`.
    pub(crate) fn marked_text(&self) -> &str {
        &self.source_line[self.marked.clone()]
    }

    fn show_in<'a>(&'a self, group: Group<'a>) -> Group<'a> {
        let marker = AnnotationKind::Primary.span(self.marked.clone());
        let snippet = Snippet::source(&self.source_line).line_start(self.line).annotation(marker);
        // The snippet would count the column in the cut line, so the origin stands on its own.
        let origin = annotate_snippets::Origin::path(&self.file).line(self.line).char_column(self.column);
        if self.source_line[..self.marked.start].chars().count() + 1 == self.column {
            group.element(snippet.path(&self.file))
        } else {
            group.element(origin).element(snippet)
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One error or warning. It displays as a compiler's message does, with the source line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it means for the run.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where, unless it concerns a file as a whole.
    pub location: Option<Box<Location>>,
    /// How to mend it.
    pub help: Option<String>,
    /// Other places that matter, such as a declaration, each with its role.
    pub related: Vec<(String, Location)>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: abridge(message.into()), location: None, help: None, related: Vec::new() }
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location: Some(Box::new(location)), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(abridge(help.into())), ..self }
    }

    pub(crate) fn with_optional_help(self, help: Option<impl Into<String>>) -> Self {
        help.into_iter().fold(self, Self::with_help)
    }

    pub(crate) fn with_related(mut self, role: impl Into<String>, location: Location) -> Self {
        self.related.push((role.into(), location));
        self
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity != Severity::Warning
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Warning => Level::WARNING,
            Severity::Unsupported => Level::ERROR.with_name("unsupported"),
            Severity::Invalid | Severity::Unreadable => Level::ERROR,
        };
        let mut main = Group::with_title(level.primary_title(&self.message));
        if let Some(location) = &self.location {
            main = location.show_in(main);
        }
        let main = main.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let related = (self.related.iter())
            .map(|(role, location)| location.show_in(Group::with_title(Level::NOTE.secondary_title(role))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&std::iter::once(main).chain(related).collect_vec())
    }
}

/// Messages quote the input, where a single word may be megabytes long.
fn abridge(message: String) -> String {
    const KEPT: usize = 300;
    let head = message.char_indices().nth(KEPT).map(|(at, _)| at);
    let tail = message.char_indices().nth_back(KEPT).map(|(at, _)| at);
    match head.zip(tail) {
        Some((head, tail)) if head < tail => format!("{}...{}", &message[..head], &message[tail..]),
        _ => message,
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// All that was found in input that cannot be used: at least one error, and any warnings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics(pub(crate) Vec<Diagnostic>);

impl Diagnostics {
    /// The gravest severity among them.
    pub fn severity(&self) -> Severity {
        self.iter().map(|diagnostic| diagnostic.severity).max().unwrap_or(Severity::Invalid)
    }

    /// Each of them, in the order of the input.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.iter().format("\n\n"))
    }
}

impl std::error::Error for Diagnostics {}
