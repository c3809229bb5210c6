//! The outer shape of a file: `(define (domain NAME) SECTION...)`, with sections in any order.

use super::report::Report;
use super::syntax::Node;
use crate::input::{Source, Span};

pub const DOMAIN_SECTIONS: [&str; 8] = [
    ":requirements",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":action",
    ":durative-action",
    ":derived",
];
pub const PROBLEM_SECTIONS: [&str; 7] =
    [":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"];
pub const ACTION_PARTS: [&str; 3] = [":parameters", ":precondition", ":effect"];
pub const DURATIVE_PARTS: [&str; 4] = [":parameters", ":duration", ":condition", ":effect"];

const UNSUPPORTED: [(&str, &str); 6] = [
    (":axiom", "axioms"),
    (":process", "processes"),
    (":event", "events"),
    (":constraints", "trajectory constraints"),
    (":timeless", "`:timeless` facts"),
    (":extends", "domains that extend others"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Domain,
    Problem,
}

impl Role {
    fn word(self) -> &'static str {
        if self == Self::Domain { "domain" } else { "problem" }
    }

    fn other(self) -> Self {
        if self == Self::Domain { Self::Problem } else { Self::Domain }
    }

    fn sections(self) -> &'static [&'static str] {
        if self == Self::Domain { &DOMAIN_SECTIONS } else { &PROBLEM_SECTIONS }
    }
}

pub struct Definition<'a> {
    pub name: &'a str,
    /// `(domain NAME)` or `(problem NAME)`.
    pub header: Span,
    sections: &'a [Node<'a>],
}

/// The header and the sections of `node`, if it defines a `role`.
fn defined<'a>(node: &'a Node<'a>, role: Role) -> Option<(&'a Node<'a>, &'a [Node<'a>])> {
    let ("define", _, [header, sections @ ..]) = node.form()? else { return None };
    (header.form()?.0 == role.word()).then_some((header, sections))
}

/// The header of the first definition of `role` in a file.
pub fn header_of<'a>(file: &'a [Node<'a>], role: Role) -> Option<Span> {
    file.iter().find_map(|node| defined(node, role)).map(|(header, _)| header.span)
}

impl<'a> Definition<'a> {
    /// The definition of `role` in a file, which may hold one of the other role as well.
    pub fn find(source: &Source, file: &'a [Node<'a>], role: Role, report: &mut Report) -> Option<Self> {
        let wanted = format!("`(define ({} NAME) ...)`", role.word());
        let mut found: Option<Self> = None;
        let mut stray = None;
        for node in file {
            match (defined(node, role), &found) {
                (Some((header, _)), Some(first)) => {
                    let message = format!("a second {} in one file", role.word());
                    report.invalid(header.span, message).related("the first is here", first.header);
                }
                (Some((header, sections)), None) => {
                    let name = report.operands(header, "NAME").and_then(|[name]| name.word());
                    found = Some(Self { name: name.unwrap_or_default(), header: header.span, sections });
                }
                _ if defined(node, role.other()).is_some() => {}
                _ if matches!(node.form(), Some(("in-package", ..))) => {}
                _ => stray = stray.or(Some(node)),
            }
        }
        match (&found, stray, header_of(file, role.other())) {
            (Some(_), None, _) => {}
            (Some(_), Some(node), _) => _ = report.expected(node, &format!("nothing outside {wanted}")),
            (None, _, Some(header)) => {
                let message = format!("expected a {}, but this is a {}", role.word(), role.other().word());
                report.invalid(header, message).help("give the domain file first, then the problem file");
            }
            (None, Some(node), _) => match node.form() {
                Some(("define", _, [header, ..])) => {
                    report.expected(header, &format!("`({} NAME)`", role.word()));
                }
                other => {
                    _ = report.expected(node, &wanted).suggest(other.map_or("", |form| form.0), ["define"])
                }
            },
            (None, None, None) => {
                _ = report.invalid(source.span(0..0), format!("expected {wanted}, found nothing"))
            }
        }
        found.inspect(|definition| definition.check_sections(role, report))
    }

    fn check_sections(&self, role: Role, report: &mut Report) {
        for node in self.sections {
            let Some((keyword, head, _)) = node.form() else {
                report.expected(node, "a section in parentheses");
                continue;
            };
            if role.sections().contains(&keyword) {
                continue;
            }
            if let Some((_, what)) = UNSUPPORTED.iter().find(|entry| entry.0 == keyword) {
                report.unsupported(head.span, what);
            } else if role.other().sections().contains(&keyword) {
                report.invalid(head.span, format!("`{keyword}` belongs in the {}", role.other().word()));
            } else {
                let entry =
                    report.invalid(head.span, format!("`{keyword}` is not a section of a {}", role.word()));
                let entry = entry.suggest(keyword, role.sections().iter().copied());
                if !keyword.starts_with(':') {
                    entry.help("the section before it may have a `)` too many");
                }
            }
        }
    }

    /// Each section with this keyword, and the items after the keyword. A misspelt keyword, which
    /// is reported already, counts too, lest all that its section declares be reported as well.
    pub fn all(
        &self,
        keyword: &'static str,
    ) -> impl Iterator<Item = (&'a Node<'a>, &'a [Node<'a>])> + use<'a> {
        self.sections.iter().filter_map(move |node| {
            let (head, _, items) = node.form()?;
            let known = || {
                DOMAIN_SECTIONS.contains(&head)
                    || PROBLEM_SECTIONS.contains(&head)
                    || UNSUPPORTED.iter().any(|entry| entry.0 == head)
            };
            let misspelt = || !known() && crate::input::closest(head, [keyword]).is_some();
            (head == keyword || misspelt()).then_some((node, items))
        })
    }

    /// The section with this keyword, of which there may be only one.
    pub fn only(&self, keyword: &'static str, report: &mut Report) -> Option<&'a Node<'a>> {
        let mut sections = self.all(keyword).map(|section| section.0);
        let first = sections.next()?;
        for second in sections {
            report
                .invalid(second.span, format!("a second `{keyword}`"))
                .related("the first is here", first.span);
        }
        Some(first)
    }
}
