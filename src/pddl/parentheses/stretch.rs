//! Guesses where, in a stretch of text that is known not to balance, the mistake is.

use crate::pddl::vocabulary::{ASSIGNMENTS, COMPARATORS, meaning};

/// The parentheses and colons outside comments, from offset `at` on.
pub fn marks(text: &str, mut at: usize) -> impl Iterator<Item = (usize, u8)> {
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

pub fn word_at(text: &str, at: usize) -> &str {
    text[at..].trim_start().split([' ', '\t', '\n', '(', ')', ';']).next().unwrap_or_default()
}

/// The first word of a list; `over` for any that gives a time, since `at` may be a predicate too.
fn head_at(text: &str, at: usize) -> &str {
    let second = text[at..].trim_start().strip_prefix("at ").map(|rest| word_at(rest, 0));
    let is_timed = second.is_some_and(|word| matches!(word, "start" | "end") || word.parse::<f64>().is_ok());
    if is_timed { "over" } else { word_at(text, at) }
}

/// `text[start..]`; offsets count from the start of `text`.
pub struct Stretch<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Stretch<'_> {
    fn parentheses(&self) -> impl Iterator<Item = (usize, u8)> {
        marks(self.text, self.start.min(self.text.len())).filter(|mark| mark.1 != b':')
    }

    pub fn last_mark(&self) -> usize {
        self.parentheses().last().map_or(self.start, |mark| mark.0)
    }

    /// A `(` that seems to lack its `)`, and the last parenthesis that seems to lie within it. Either
    /// its list holds more than such a list can, or else it goes on past where it is indented to end.
    pub fn missing_close(&self) -> Option<(usize, usize)> {
        // Each open list, with its first word and the number of lists in it so far.
        let mut lists: Vec<(usize, &str, usize)> = Vec::new();
        let (mut previous, mut by_indentation) = (self.start, None);
        for (at, byte) in self.parentheses() {
            if let Some(&mut (opener, head, ref mut inner)) = lists.last_mut() {
                *inner += usize::from(byte == b'(' && word_at(self.text, at + 1) != "either");
                if *inner > room(head) {
                    return Some((opener, previous));
                }
                let may_align = byte == b')' || head.starts_with(':') || head == "define";
                let indents = self.indentation(at).and_then(|own| Some((own, self.indentation(opener)?)));
                if indents.is_some_and(|(own, outer)| own < outer || own == outer && !may_align) {
                    by_indentation = by_indentation.or(Some((opener, previous)));
                }
            }
            if byte == b'(' {
                lists.push((at, head_at(self.text, at + 1), 0))
            } else {
                _ = lists.pop()
            }
            previous = at;
        }
        by_indentation
    }

    /// The last `)` before a line that is indented as if it lay inside the list just closed.
    pub fn extra_close(&self) -> Option<usize> {
        let (mut open, mut just_closed) = (Vec::new(), None);
        for (at, byte) in self.parentheses() {
            if byte == b')' {
                just_closed = open.pop().map(|opener| (opener, at));
                continue;
            }
            if let Some(((opener, close), indent)) = just_closed.take().zip(self.indentation(at))
                && indent > self.column(opener) + 1
            {
                return Some(close);
            }
            open.push(at);
        }
        None
    }

    fn column(&self, at: usize) -> usize {
        let line = self.text[..at].rsplit('\n').next().unwrap_or_default();
        line.chars()
            .fold(0, |column, character| if character == '\t' { column / 8 * 8 + 8 } else { column + 1 })
    }

    /// The column of `at`, if it is the first thing on its line.
    fn indentation(&self, at: usize) -> Option<usize> {
        self.text[..at].trim_end_matches([' ', '\t']).ends_with('\n').then(|| self.column(at))
    }
}

/// How many lists a list that starts with `head` can hold.
fn room(head: &str) -> usize {
    match head {
        "not" | "test" | "over" | "abs" | ":goal" | ":metric" => 1,
        "imply" | "when" | "forall" | "exists" | "/" | "-" | "^" => 2,
        _ if meaning(&ASSIGNMENTS, head).is_some() || meaning(&COMPARATORS, head).is_some() => 2,
        "" | "define" | "and" | "or" | "+" | "*" => usize::MAX,
        _ if head.starts_with(':') => usize::MAX,
        _ => 0,
    }
}
