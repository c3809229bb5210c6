//! Reads a plan file into steps of words. What the words mean is the validator's business.
//!
//! Equal time stamps make a step, and so do the actions under one `; step N`. Any other action is a
//! step of its own.

use std::ops::Range;

use itertools::Itertools;
use pest::Parser;
use pest::iterators::Pair;
use serde_json::Value;

use super::log;
use crate::input::{Diagnostic, Diagnostics, Severity, Source, Span, limits, parse_number, typing_hint};
use crate::num::Rational;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/plan.pest"]
struct Grammar;

/// An action or a function with its arguments; never empty.
#[derive(Default)]
pub struct Phrase<'a> {
    pub words: Vec<&'a str>,
    /// JSON keeps no positions.
    pub span: Option<Span>,
    pub time: Option<Rational>,
    pub duration: Option<Rational>,
}

#[derive(Default)]
pub struct Written<'a> {
    pub steps: Vec<Vec<Phrase<'a>>>,
    pub floats: Vec<(Phrase<'a>, Rational)>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads any of the formats, and hands the result to `then`.
pub fn read<T>(source: &Source, then: impl FnOnce(Written) -> T) -> Result<T, Diagnostics> {
    let folded = crate::pddl::fold_case(source.text());
    if !folded.trim_start().starts_with('{') {
        return read_text(source, &folded).map(then);
    }
    let object: Value = serde_json::from_str(&folded).map_err(|error| {
        let line_start: usize = folded.split_inclusive('\n').take(error.line() - 1).map(str::len).sum();
        let at = (line_start + error.column().saturating_sub(1)).min(folded.len());
        source.invalid(source.span(at..at), format!("this is not valid JSON: {error}"))
    })?;
    let message = format!("{} is JSON, but not a plan as `--format json` prints one", source.name());
    Ok(then(read_json(&object).ok_or_else(|| Diagnostic::new(Severity::Invalid, message))?))
}

/// A log is read for its last plan. A file with one plan and nothing else is read whole.
fn read_text<'a>(source: &Source, folded: &'a str) -> Result<Written<'a>, Diagnostics> {
    let whole = || read_lines(source, folded, 0..folded.len());
    match &log::plans(folded)[..] {
        [] => whole(),
        [only] => whole().or_else(|_| read_lines(source, folded, only.clone())),
        plans @ [.., last] => {
            let mut written = read_lines(source, folded, last.clone())?;
            let message = format!("{} holds {} plans; the last one is checked", source.name(), plans.len());
            written.warnings.push(Diagnostic::new(Severity::Warning, message));
            Ok(written)
        }
    }
}

fn read_lines<'a>(source: &Source, folded: &'a str, part: Range<usize>) -> Result<Written<'a>, Diagnostics> {
    let (offset, text) = (part.start, &folded[part]);
    let entries = Grammar::parse(Rule::file, text).expect("`malformed` matches whatever else does not");
    let mut reader =
        Reader { source, offset, written: Written::default(), stamped: Vec::new(), is_in_step: false };
    let errors = entries.filter_map(|entry| reader.entry(entry).err()).take(limits::ERRORS).collect_vec();
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }
    let Reader { mut written, mut stamped, .. } = reader;
    written.steps.retain(|step| !step.is_empty());
    if !stamped.is_empty() {
        if let Some(span) = written.steps.first().and_then(|step| step[0].span) {
            return Err(source.invalid(span, "this action has no time stamp, but others do").into());
        }
        stamped.sort_by(|one, other| one.time.cmp(&other.time));
        let steps = stamped.into_iter().chunk_by(|action| action.time.clone());
        written.steps = steps.into_iter().map(|(_, step)| step.collect()).collect();
    }
    Ok(written)
}

struct Reader<'s, 'a> {
    source: &'s Source,
    /// Of the text that is being read.
    offset: usize,
    written: Written<'a>,
    stamped: Vec<Phrase<'a>>,
    is_in_step: bool,
}

impl<'a> Reader<'_, 'a> {
    fn entry(&mut self, entry: Pair<'a, Rule>) -> Result<(), Diagnostic> {
        let two_parts =
            |entry: Pair<'a, Rule>| entry.into_inner().collect_tuple().expect("as in the grammar");
        match entry.as_rule() {
            Rule::action => {
                let action = self.phrase(entry);
                match self.written.steps.last_mut().filter(|_| self.is_in_step) {
                    Some(step) => step.push(action),
                    None => self.written.steps.push(vec![action]),
                }
            }
            Rule::stamped => {
                let (time, action) = two_parts(entry);
                self.stamped.push(Phrase { time: Some(self.number(&time)?), ..self.phrase(action) });
            }
            Rule::step_mark => {
                self.written.steps.push(Vec::new());
                self.is_in_step = true;
            }
            Rule::float => {
                let (fluent, value) = two_parts(entry);
                self.written.floats.push((self.phrase(fluent), self.number(&value)?));
            }
            Rule::malformed => return Err(self.malformed(&entry)),
            _ => {}
        }
        Ok(())
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        self.source.span(self.offset + pair.as_span().start()..self.offset + pair.as_span().end())
    }

    fn phrase(&self, pair: Pair<'a, Rule>) -> Phrase<'a> {
        let mut phrase = Phrase { span: Some(self.span(&pair)), ..Phrase::default() };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::time => phrase.duration = self.number(&part).ok(),
                _ => phrase.words.push(part.as_str()),
            }
        }
        phrase
    }

    fn number(&self, pair: &Pair<Rule>) -> Result<Rational, Diagnostic> {
        parse_number(pair.as_str()).map_err(|cause| self.source.invalid(self.span(pair), cause))
    }

    fn malformed(&self, line: &Pair<Rule>) -> Diagnostic {
        let text = line.as_str();
        let help = if text.starts_with("(define") {
            "this is PDDL; the order of the arguments is DOMAIN PROBLEM PLAN"
        } else if text.matches('(').count() != text.matches(')').count() {
            "its parentheses do not balance"
        } else {
            typing_hint(text).unwrap_or("a comment starts with `;`")
        };
        self.source
            .invalid(self.span(line), "expected an action such as `(drive truck depot)`")
            .with_help(help)
    }
}

fn read_json(object: &Value) -> Option<Written<'_>> {
    // The object of a failed run has no steps either, but is not the empty plan.
    if object.get("status").is_some_and(|status| status != "solved" && status != "valid") {
        return None;
    }
    let mut written = Written::default();
    for step in object["steps"].as_array()? {
        let actions = step["actions"].as_array()?.iter().map(|action| {
            let words = std::iter::once(&action["name"]).chain(action["arguments"].as_array()?);
            let [time, duration] =
                ["time", "duration"].map(|field| parse_number(action[field].as_str()?).ok());
            Some(Phrase {
                words: words.map(Value::as_str).collect::<Option<_>>()?,
                span: None,
                time,
                duration,
            })
        });
        written.steps.push(actions.collect::<Option<_>>()?);
    }
    written.steps.retain(|step| !step.is_empty());
    for (fluent, value) in object["floats"].as_object().into_iter().flatten() {
        written.floats.push((Phrase::of(fluent)?, parse_number(value.as_str()?).ok()?));
    }
    Some(written)
}

impl<'a> Phrase<'a> {
    /// From a name such as `(fuel truck)`.
    pub fn of(name: &'a str) -> Option<Self> {
        let words = name.strip_prefix('(')?.strip_suffix(')')?.split_whitespace().collect_vec();
        (!words.is_empty()).then_some(Self { words, ..Self::default() })
    }
}
