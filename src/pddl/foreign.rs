//! Files that are not plain PDDL: templates, and other dialects. One message says so, in place of the many
//! errors that follow from it. They are looked for only in files that have errors.

use super::syntax::{Kind, Node};
use crate::input::{Diagnostic, Source, Span};

/// The first placeholder outside comments, such as `{{name}}`, `$name` or `<NAME>`.
pub fn template(source: &Source) -> Option<Diagnostic> {
    let mut offset = 0;
    for line in source.text().split_inclusive('\n') {
        let code = line.split(';').next().unwrap_or_default();
        if let Some((at, length)) =
            code.match_indices(['{', '$', '<']).find_map(|(at, _)| Some((at, placeholder(&code[at..])?)))
        {
            let message =
                format!("this file is an unfilled template: `{}` is a placeholder", &code[at..at + length]);
            let error = source.invalid(source.span(offset + at..offset + at + length), message);
            return Some(error.with_help("give mplan the file that is generated from the template"));
        }
        offset += line.len();
    }
    None
}

/// The length of the placeholder that `text` starts with.
fn placeholder(text: &str) -> Option<usize> {
    const LONGEST: usize = 200;
    let text = &text[..text.floor_char_boundary(LONGEST)];
    let name = text[1..]
        .find(|letter: char| !letter.is_alphanumeric() && !"_-.".contains(letter))
        .unwrap_or(text.len() - 1);
    let has_name = text[1..].starts_with(char::is_alphabetic);
    let delimiters = [("{{", "}}"), ("{%", "%}"), ("${", "}"), ("<%", "%>")];
    match delimiters.iter().find(|pair| text.starts_with(pair.0)) {
        Some((_, close)) => text.find(close).map(|at| at + close.len()),
        None if text.starts_with('$') => has_name.then_some(1 + name),
        None => (has_name && text[1 + name..].starts_with(if text.starts_with('{') { '}' } else { '>' }))
            .then_some(2 + name),
    }
}

/// The first form of another dialect, and what such tasks are called.
pub fn dialect(nodes: &[Node]) -> Option<(Span, &'static str)> {
    nodes.iter().find_map(|node| {
        let holds_formula = || node.list().and_then(<[_]>::last).is_some_and(|last| last.list().is_some());
        let name = match (&node.kind, node.form()) {
            (Kind::Keyword(":observe" | ":observation" | ":sensor" | ":sensing" | ":sense"), _) => {
                "sensing actions (contingent planning)"
            }
            (Kind::Keyword(":task" | ":method" | ":htn"), _) => "hierarchical tasks and methods (HDDL)",
            (Kind::Keyword(":agent" | ":private"), _) => "multi-agent tasks (MA-PDDL)",
            (_, Some(("probabilistic", ..))) if holds_formula() => "probabilistic effects (PPDDL)",
            (_, Some(("oneof", ..))) if holds_formula() => "nondeterministic effects and states (`oneof`)",
            (_, Some(("unknown", ..))) if holds_formula() => {
                "unknown facts (conformant and contingent planning)"
            }
            (_, Some((":requirements", ..))) => return None,
            _ => return dialect(node.list()?),
        };
        Some((node.form().map_or(node.span, |form| form.1.span), name))
    })
}
