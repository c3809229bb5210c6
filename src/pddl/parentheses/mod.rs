//! Checks that parentheses balance, and finds the likely place where they do not.
//!
//! A section such as `(:action` always opens at depth 1, and a part such as `:effect` stands at
//! depth 2. These anchors confine a mistake to the stretch since the previous one, and let the scan
//! go on after it. Within the stretch, the shape of the lists and their indentation point to it.

mod stretch;

use stretch::{Stretch, marks, word_at};

use super::sections::{ACTION_PARTS, DOMAIN_SECTIONS, DURATIVE_PARTS, PROBLEM_SECTIONS};
use crate::input::{Diagnostic, Location, Severity, Source, limits};

const EXTRA: &str = "there is a `)` too many, probably near here";

/// `text` is the source's text in lower case.
pub fn check(source: &Source, text: &str) -> Vec<Diagnostic> {
    let mut scan = Scan { source, text, open: Vec::new(), anchor: 0, early_close: None, errors: Vec::new() };
    for (at, byte) in marks(text, 0) {
        if byte == b'(' && scan.open.len() == limits::NESTING {
            let message = format!("parentheses are nested deeper than the limit of {}", limits::NESTING);
            scan.errors.push(scan.error(at, message));
            return scan.errors;
        }
        match byte {
            b'(' => scan.open.push(at),
            b')' => scan.close(at),
            _ => scan.keyword(at),
        }
        if scan.errors.len() >= limits::ERRORS {
            return scan.errors;
        }
    }
    // After a mistake the last parentheses may be the author's attempt to make up for it.
    if !scan.open.is_empty() && (scan.errors.is_empty() || scan.open.len() > 1) {
        scan.too_deep(text.len(), 0);
    }
    scan.errors
}

struct Scan<'a> {
    source: &'a Source,
    text: &'a str,
    /// The offsets of the parentheses now open.
    open: Vec<usize>,
    anchor: usize,
    /// Of the `)` since the anchor that reached the least depth, the first.
    early_close: Option<Close>,
    errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Close {
    at: usize,
    opener: usize,
    depth: usize,
}

impl Scan<'_> {
    fn error(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Invalid, message).at(self.locate(at))
    }

    fn locate(&self, at: usize) -> Location {
        self.source.locate(self.source.span(at..at + 1))
    }

    fn close(&mut self, at: usize) {
        match self.open.pop() {
            Some(opener) if self.early_close.is_none_or(|known| self.open.len() < known.depth) => {
                self.early_close = Some(Close { at, opener, depth: self.open.len() });
            }
            None if self.errors.is_empty() => {
                let last = self.early_close.map_or(at, |close| close.at);
                let error = match self.stretch(last).extra_close() {
                    Some(extra) => {
                        self.error(extra, EXTRA).with_related("this closes nothing", self.locate(at))
                    }
                    None => self.error(at, "this `)` closes nothing: there is one too many, here or earlier"),
                };
                self.errors.push(error);
            }
            _ => {}
        }
    }

    fn keyword(&mut self, at: usize) {
        let before = &self.text[..at];
        if !before.ends_with([' ', '\t', '\n', '(', ')']) {
            return;
        }
        let word = word_at(self.text, at);
        let opener = self.open.last().copied().filter(|&opener| before.trim_end().len() == opener + 1);
        match opener {
            Some(opener) if DOMAIN_SECTIONS.contains(&word) || PROBLEM_SECTIONS.contains(&word) => {
                self.open.pop();
                self.expect_depth(opener, 1, word);
                self.open.push(opener);
            }
            None if ACTION_PARTS.contains(&word) || DURATIVE_PARTS.contains(&word) => {
                self.expect_depth(at, 2, word)
            }
            _ => {}
        }
    }

    fn stretch(&self, end: usize) -> Stretch<'_> {
        Stretch { text: &self.text[..end], start: self.anchor }
    }

    fn expect_depth(&mut self, at: usize, depth: usize, word: &str) {
        if self.open.len() > depth {
            self.too_deep(at, depth);
        } else if self.open.len() < depth {
            self.errors.push(self.too_shallow(at, depth, word));
        }
        self.open.resize(depth, at);
        (self.anchor, self.early_close) = (at, None);
    }

    fn too_shallow(&self, at: usize, depth: usize, word: &str) -> Diagnostic {
        let Some(close) = self.early_close.filter(|close| close.depth < depth) else {
            let parent = if depth == 1 { "define" } else { ":action" };
            return self.error(at, format!("`{word}` stands outside any `({parent}`"));
        };
        let closed = word_at(self.text, close.opener + 1);
        let place = self.stretch(close.at).extra_close().unwrap_or(close.at);
        self.error(place, EXTRA)
            .with_related(format!("`({closed}` is closed before this `{word}`"), self.locate(at))
    }

    /// Reports that more than `depth` parentheses are open at `end`.
    fn too_deep(&mut self, end: usize, depth: usize) {
        let (stretch, missing) = (self.stretch(end), self.open.len() - depth);
        let innermost = *self.open.last().expect("more than `depth` are open");
        let (opener, place) = stretch.missing_close().unwrap_or_else(|| (innermost, stretch.last_mark()));
        let list = word_at(self.text, opener + 1);
        let error =
            self.error(place, format!("`({list}` is not closed; a `)` is probably missing near here"));
        let error =
            error.with_optional_help((missing > 1).then(|| format!("{missing} `)` are missing in all")));
        self.errors.push(if opener == place {
            error
        } else {
            error.with_related("it opens here", self.locate(opener))
        });
    }
}
