//! The decoded text of one input, and positions in it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::decode::decode;
use super::{Diagnostic, Location, Severity, limits};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// The text of one input file and the name under which messages refer to it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// Where this source's spans start, so that one span type serves a domain and its problem.
    base: u32,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// Reads a file, or standard input if `path` is `-`, in any common encoding and line ending.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let from_stdin = path == Path::new("-");
        let name = if from_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let unreadable =
            |error: io::Error| Diagnostic::new(Severity::Unreadable, format!("cannot read {name}: {error}"));
        let (reader, size): (Box<dyn Read>, u64) = if from_stdin {
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path).map_err(unreadable)?;
            let size = file.metadata().map_err(unreadable)?.len();
            (Box::new(file), size)
        };
        check_size(&name, size)?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Self::new(name, bytes)
    }

    /// From text or bytes in memory, decoded as a file would be.
    pub fn new(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        let (name, bytes) = (name.into(), content.into());
        check_size(&name, bytes.len() as u64)?;
        let text =
            decode(bytes).map_err(|cause| Diagnostic::new(Severity::Invalid, format!("{name} {cause}")))?;
        check_size(&name, text.len() as u64)?;
        Ok(Self { name, text, base: 0, line_starts: OnceLock::new() })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The clean text: lines end in `\n`, and all other white space is a space or a tab.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The first line that is more than a `;` comment, without its indentation. It tells the format.
    pub(crate) fn first_statement(&self) -> &str {
        let mut lines = self.text.lines().map(str::trim_start);
        lines.find(|line| !line.is_empty() && !line.starts_with(';')).unwrap_or_default()
    }

    /// Numbers this source's spans after those of `earlier`.
    pub(crate) fn after(self, earlier: &Self) -> Self {
        Self { base: earlier.base + earlier.text.len() as u32 + 1, ..self }
    }

    /// The span of a range of bytes of [`Self::text`].
    pub(crate) fn span(&self, bytes: Range<usize>) -> Span {
        Span { start: self.base + bytes.start as u32, end: self.base + bytes.end as u32 }
    }

    fn contains(&self, span: Span) -> bool {
        (self.base..=self.base + self.text.len() as u32).contains(&span.start)
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    /// The number, from 1, of the line on which `span` starts.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.line_starts().partition_point(|&start| start <= span.start - self.base)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        })
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        let line = self.line(span);
        let line_start = self.line_starts()[line - 1] as usize;
        let text = self.text[line_start..].split('\n').next().unwrap_or_default();
        let boundary = |offset: u32| {
            let within = ((offset - self.base) as usize - line_start).min(text.len());
            (0..=within).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        Location::new(&self.name, line, text, boundary(span.start)..boundary(span.end.max(span.start)))
    }

    /// The place of `span` in whichever of `sources` holds it.
    pub(crate) fn locate_among(sources: &[Self], span: Span) -> Location {
        sources
            .iter()
            .find(|source| source.contains(span))
            .expect("spans come from these sources")
            .locate(span)
    }

    pub(crate) fn invalid(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Invalid, message).at(self.locate(span))
    }

    pub(crate) fn unsupported(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Unsupported, message).at(self.locate(span))
    }
}

fn check_size(name: &str, bytes: u64) -> Result<(), Diagnostic> {
    if bytes <= limits::FILE_BYTES as u64 {
        return Ok(());
    }
    let message = format!("{name} is larger than the limit of {} MB", limits::FILE_BYTES >> 20);
    Err(Diagnostic::new(Severity::Invalid, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_in_a_later_source() {
        let first = Source::new("first", "(a)\n").unwrap();
        let second = Source::new("second", "one\r\né (two)\r\n").unwrap().after(&first);
        let span = second.span(7..12);
        assert!(second.contains(span) && !first.contains(span));
        assert_eq!(second.slice(span), "(two)");
        let location = second.locate(span);
        assert_eq!((location.line, location.column, location.source_line.as_str()), (2, 3, "é (two)"));
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let source = Source::new("long", "é".repeat(5000) + "here" + &"y".repeat(5000)).unwrap();
        let location = source.locate(source.span(10_000..10_004));
        assert_eq!(location.column, 5001);
        assert!(location.source_line.contains("éherey") && location.source_line.len() < 400);
    }
}
