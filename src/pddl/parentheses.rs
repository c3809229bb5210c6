//! Checks that parentheses balance, and finds the likely place where they do not.
//!
//! A section such as `(:action` always opens at depth 1, and a part such as `:effect` stands at
//! depth 2. These anchors confine a mistake to the stretch since the previous one, and let the scan
//! go on after it. Within the stretch, the shape of the lists and their indentation point to it.

use super::sections::{ACTION_PARTS, DOMAIN_SECTIONS, PROBLEM_SECTIONS};
use crate::input::{Diagnostic, Source, limits};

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

/// The parentheses and colons outside comments, from offset `at` on.
fn marks(text: &str, mut at: usize) -> impl Iterator<Item = (usize, u8)> {
    let bytes = text.as_bytes();
    std::iter::from_fn(move || {
        loop {
            at += bytes[at..].iter().position(|byte| matches!(byte, b'(' | b')' | b':' | b';'))? + 1;
            match bytes[at - 1] {
                b';' => at += text[at..].find('\n')?,
                byte => return Some((at - 1, byte)),
            }
        }
    })
}

fn word_at(text: &str, at: usize) -> &str {
    text[at..].trim_start().split([' ', '\t', '\n', '(', ')', ';']).next().unwrap_or_default()
}

struct Scan<'a> {
    source: &'a Source,
    text: &'a str,
    /// The offsets of the parentheses now open.
    open: Vec<usize>,
    anchor: usize,
    /// Of the `)` since the anchor that reached the least depth, the first, and what it closed.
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
        self.source.invalid(self.source.span(at..at + 1), message)
    }

    fn close(&mut self, at: usize) {
        let Some(opener) = self.open.pop() else {
            if self.errors.is_empty() {
                self.errors
                    .push(self.error(at, "this `)` closes nothing: there is one too many, here or earlier"));
            }
            return;
        };
        if self.early_close.is_none_or(|known| self.open.len() < known.depth) {
            self.early_close = Some(Close { at, opener, depth: self.open.len() });
        }
    }

    fn keyword(&mut self, at: usize) {
        let before = &self.text[..at];
        if !before.ends_with([' ', '\t', '\n', '(', ')']) {
            return;
        }
        let word = word_at(self.text, at);
        let opener = self.open.last().copied().filter(|&opener| before.trim_end().len() == opener + 1);
        let is_section = DOMAIN_SECTIONS.contains(&word) || PROBLEM_SECTIONS.contains(&word);
        match opener {
            Some(opener) if is_section => {
                self.open.pop();
                self.expect_depth(opener, 1, word);
                self.open.push(opener);
            }
            None if ACTION_PARTS.contains(&word) => self.expect_depth(at, 2, word),
            _ => {}
        }
    }

    fn expect_depth(&mut self, at: usize, depth: usize, word: &str) {
        if self.open.len() > depth {
            self.too_deep(at, depth);
        } else if self.open.len() < depth {
            let error = match self.early_close.filter(|close| close.depth < depth) {
                Some(close) => {
                    let closed = word_at(self.text, close.opener + 1);
                    self.error(close.at, format!("this `)` closes `({closed}` too early"))
                        .with_help("remove a `)` here or just before, or add a missing `(`")
                        .with_related(format!("`{word}` belongs inside it"), self.locate(at))
                }
                None if depth == 1 => self.error(at, format!("`({word}` stands outside any `(define`")),
                None => self.error(at, format!("`{word}` stands outside any `(:action`")),
            };
            self.errors.push(error);
        }
        self.open.resize(depth, at);
        (self.anchor, self.early_close) = (at, None);
    }

    fn locate(&self, at: usize) -> crate::input::Location {
        self.source.locate(self.source.span(at..at + 1))
    }

    /// Reports that more than `depth` parentheses are open at `end`.
    fn too_deep(&mut self, end: usize, depth: usize) {
        let innermost = *self.open.last().expect("more than `depth` are open");
        let (opener, before) = self.suspect(end).unwrap_or((innermost, end));
        let missing = self.open.len() - depth;
        let mut error = self.error(opener, format!("`({}` is not closed", word_at(self.text, opener + 1)));
        if missing > 1 {
            error = error.with_help(format!("{missing} `)` are missing in all"));
        }
        self.errors.push(if before < self.text.len() {
            error.with_related("a `)` is probably missing before this", self.locate(before))
        } else {
            error.with_related("the file ends here", self.locate(self.text.trim_end().len() - 1))
        });
    }

    /// The first list since the anchor that takes in a `(` which should have been its sibling.
    fn suspect(&self, end: usize) -> Option<(usize, usize)> {
        // Each open list, with the number of lists in it so far.
        let mut lists: Vec<(usize, usize)> = Vec::new();
        let mut by_indentation = None;
        for (at, byte) in marks(self.text, self.anchor).take_while(|&(at, _)| at < end) {
            if byte == b')' {
                lists.pop();
            } else if byte == b'(' {
                if let Some((opener, inner)) = lists.last_mut() {
                    *inner += 1;
                    let head = word_at(self.text, *opener + 1);
                    if *inner > room(head) && word_at(self.text, at + 1) != "either" {
                        return Some((*opener, at));
                    }
                    let indents = self.indentation(at).zip(self.indentation(*opener));
                    let is_section = head.starts_with(':') || head == "define";
                    if !is_section && indents.is_some_and(|(inner, outer)| inner <= outer) {
                        by_indentation = by_indentation.or(Some((*opener, at)));
                    }
                }
                lists.push((at, 0));
            }
        }
        by_indentation
    }

    /// The column of `at`, if it is the first thing on its line.
    fn indentation(&self, at: usize) -> Option<usize> {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        let width = |blank| if blank == b'\t' { 8 } else { 1 };
        before.ends_with('\n').then(|| self.text[before.len()..at].bytes().map(width).sum())
    }
}

/// How many lists a list that starts with `head` can hold.
fn room(head: &str) -> usize {
    match head {
        "not" | "test" | ":goal" | ":metric" => 1,
        "imply" | "when" | "forall" | "exists" | "<" | "<=" | "=" | ">=" | ">" | "/" | "-" => 2,
        _ if super::print::ASSIGNMENTS.iter().any(|entry| entry.0 == head) => 2,
        "" | "define" | "and" | "or" | "+" | "*" => usize::MAX,
        _ if head.starts_with(':') => usize::MAX,
        _ => 0,
    }
}
