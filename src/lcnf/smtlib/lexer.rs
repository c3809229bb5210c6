//! The tokens of SMT-LIB.

use crate::input::{Diagnostic, Source, Span, typing_hint};

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A symbol without its bars, or a keyword with its colon.
    Symbol(&'a str),
    Number(&'a str),
    Text,
    /// A `"` or `|` that nothing closes.
    Unclosed,
    End,
}

const ENDS_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = matches!(byte as u8, 0..=b' ' | b'(' | b')' | b';' | b'"' | b'|');
        byte += 1;
    }
    table
};

#[derive(Clone)]
pub struct Lexer<'a> {
    pub source: &'a Source,
    text: &'a str,
    /// Where the last token starts.
    pub start: usize,
    pub position: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, text: source.text(), start: 0, position: 0 }
    }

    #[inline]
    pub fn next(&mut self) -> Token<'a> {
        let bytes = self.text.as_bytes();
        loop {
            self.start = self.position;
            let Some(&first) = bytes.get(self.position) else { return Token::End };
            self.position += 1;
            match first {
                0..=b' ' => {}
                b'(' => return Token::Open,
                b')' => return Token::Close,
                b';' => _ = self.pass('\n'),
                b'|' if self.pass('|') => {
                    return Token::Symbol(&self.text[self.start + 1..self.position - 1]);
                }
                // An escaped quote reads as two texts in a row, and no text is ever used.
                b'"' if self.pass('"') => return Token::Text,
                b'|' | b'"' => return Token::Unclosed,
                _ => {
                    let rest = &bytes[self.position..];
                    self.position +=
                        rest.iter().position(|&byte| ENDS_WORD[usize::from(byte)]).unwrap_or(rest.len());
                    let word = &self.text[self.start..self.position];
                    return if first.is_ascii_digit() { Token::Number(word) } else { Token::Symbol(word) };
                }
            }
        }
    }

    /// Moves past the next `delimiter`, or to the end if there is none.
    fn pass(&mut self, delimiter: char) -> bool {
        let found = self.text[self.position..].find(delimiter);
        self.position = found.map_or(self.text.len(), |length| self.position + length + 1);
        found.is_some()
    }

    /// Passes a `)` that follows without a gap.
    #[inline]
    pub fn accept_close(&mut self) -> bool {
        let follows = self.text.as_bytes().get(self.position) == Some(&b')');
        self.position += usize::from(follows);
        follows
    }

    pub fn peek(&self) -> Token<'a> {
        self.clone().next()
    }

    /// The text from `start` to the end of the last token.
    pub fn since(&self, start: usize) -> &'a str {
        self.text[start..self.position].trim()
    }

    pub fn span(&self) -> Span {
        self.source.span(self.start..self.position)
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.invalid(self.span(), message)
    }

    pub fn unsupported(&self, what: &str) -> Diagnostic {
        self.source.unsupported(self.span(), format!("mplan does not support {what}"))
    }

    /// The last token is not what was wanted.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = self.since(self.start);
        match (Self { position: self.start, ..self.clone() }).next() {
            Token::End => self.error(format!("expected {wanted}, but the file ends")),
            Token::Unclosed => self.error(format!("this `{}` is never closed", &found[..1])),
            _ => self
                .error(format!("expected {wanted}, found `{found}`"))
                .with_optional_help(typing_hint(found)),
        }
    }

    pub fn open(&mut self) -> Parsed<()> {
        if self.next() == Token::Open { Ok(()) } else { Err(self.expected("`(`")) }
    }

    pub fn close(&mut self) -> Parsed<()> {
        if self.next() == Token::Close { Ok(()) } else { Err(self.expected("`)`")) }
    }

    pub fn symbol(&mut self) -> Parsed<&'a str> {
        if let Token::Symbol(name) = self.next() { Ok(name) } else { Err(self.expected("a name")) }
    }

    /// In a list of lists: reads the `(` of another element, or the `)` after the last.
    pub fn another_list(&mut self) -> Parsed<bool> {
        match self.next() {
            Token::Open => Ok(true),
            Token::Close => Ok(false),
            _ => Err(self.expected("`(` or `)`")),
        }
    }

    /// Moves past the `)` of the list that it stands in.
    pub fn skip_list(&mut self) -> Parsed<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.next() {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::End | Token::Unclosed => return Err(self.expected("`)`")),
                _ => {}
            }
        }
        Ok(())
    }
}
