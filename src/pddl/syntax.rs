//! The syntax tree: lists and classified words, each with its span.

use pest::Parser;
use pest::iterators::Pair;

use crate::input::{Diagnostic, Source, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pddl.pest"]
struct Grammar;

#[derive(Debug)]
pub struct Node<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind<'a> {
    List(Box<[Node<'a>]>),
    Name(&'a str),
    Variable(&'a str),
    Keyword(&'a str),
    Number(&'a str),
    Operator(&'a str),
    Malformed(&'a str),
}

impl<'a> Node<'a> {
    pub fn list(&self) -> Option<&[Node<'a>]> {
        match &self.kind {
            Kind::List(items) => Some(items),
            _ => None,
        }
    }

    /// The text of any node but a list.
    pub fn word(&self) -> Option<&'a str> {
        use Kind::*;
        match self.kind {
            List(_) => None,
            Name(word) | Variable(word) | Keyword(word) | Number(word) | Operator(word) | Malformed(word) => {
                Some(word)
            }
        }
    }

    /// A name; digits alone serve as one too, since people number their objects.
    pub fn name(&self) -> Option<&'a str> {
        match self.kind {
            Kind::Name(name) => Some(name),
            Kind::Number(name) if name.bytes().all(|byte| byte.is_ascii_digit()) => Some(name),
            _ => None,
        }
    }

    pub fn variable(&self) -> Option<&'a str> {
        match self.kind {
            Kind::Variable(name) => Some(name),
            _ => None,
        }
    }

    /// A list that starts with a word: that word, its node, and the other items.
    pub fn form(&self) -> Option<(&'a str, &Node<'a>, &[Node<'a>])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.word()?, head, rest))
    }
}

/// The text in lower case, with every character at its old offset.
pub fn fold_case(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let fold = |character: char| match character.to_lowercase().next() {
        // Greek has two small letters for one capital.
        Some('ς') => 'σ',
        Some(lower) if lower.len_utf8() == character.len_utf8() => lower,
        _ => character,
    };
    text.chars().map(fold).collect()
}

/// Blanks out the commas outside comments, and returns the offset of the first. One between digits stays,
/// since it may be meant as a decimal point.
pub fn blank_commas(text: &mut String) -> Option<usize> {
    if !text.contains(',') {
        return None;
    }
    let (mut bytes, mut first, mut is_comment) = (std::mem::take(text).into_bytes(), None, false);
    for at in 0..bytes.len() {
        let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
        is_comment = bytes[at] == b';' || is_comment && bytes[at] != b'\n';
        if bytes[at] == b',' && !is_comment && !(is_digit(at.wrapping_sub(1)) && is_digit(at + 1)) {
            (bytes[at], first) = (b' ', first.or(Some(at)));
        }
    }
    *text = String::from_utf8(bytes).expect("only ASCII was replaced");
    first
}

/// The top-level items of `folded`, which is the text of `source` in lower case.
pub fn read<'a>(source: &Source, folded: &'a str) -> Result<Vec<Node<'a>>, Diagnostic> {
    let pairs = Grammar::parse(Rule::file, folded).map_err(|error| {
        let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) =
            error.location;
        source.invalid(source.span(at..at), "this is not PDDL")
    })?;
    Ok(pairs.filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| build(source, pair)).collect())
}

fn build<'a>(source: &Source, pair: Pair<'a, Rule>) -> Node<'a> {
    let place = pair.as_span();
    let word = place.as_str();
    let kind = match pair.as_rule() {
        Rule::list => Kind::List(pair.into_inner().map(|item| build(source, item)).collect()),
        Rule::name | Rule::numeral_name => Kind::Name(word),
        Rule::variable => Kind::Variable(word),
        Rule::keyword => Kind::Keyword(word),
        Rule::number => Kind::Number(word),
        Rule::operator => Kind::Operator(word),
        _ => Kind::Malformed(word),
    };
    Node { kind, span: source.span(place.start()..place.end()) }
}
