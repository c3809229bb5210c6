//! Requirement flags. They never change the meaning; all that are missing share one warning.

use itertools::Itertools;

use super::report::Report;
use super::syntax::{Kind, Node};
use crate::input::Span;

#[derive(Clone, Copy)]
pub enum Feature {
    Typing,
    Negation,
    Disjunction,
    Equality,
    Existential,
    Universal,
    ConditionalEffects,
    Fluents,
    ActionCosts,
    DurativeActions,
    DurationInequalities,
    ContinuousEffects,
    TimedLiterals,
    DerivedPredicates,
    ObjectFluents,
}

/// For each [`Feature`] in order, the flags that allow it; the first is the one to suggest.
const ALLOWED_BY: [&[&str]; 15] = [
    &[":typing", ":adl", ":ucpop"],
    &[":negative-preconditions", ":disjunctive-preconditions", ":adl", ":ucpop"],
    &[":disjunctive-preconditions", ":adl", ":ucpop"],
    &[":equality", ":adl", ":ucpop"],
    &[":existential-preconditions", ":quantified-preconditions", ":adl", ":ucpop"],
    &[":universal-preconditions", ":quantified-preconditions", ":adl", ":ucpop"],
    &[":conditional-effects", ":adl", ":ucpop"],
    &[":numeric-fluents", ":fluents"],
    &[":action-costs", ":numeric-fluents", ":fluents"],
    &[":durative-actions", ":timed-initial-literals", ":time"],
    &[":duration-inequalities"],
    &[":continuous-effects", ":time"],
    &[":timed-initial-literals", ":timed-initial-fluents"],
    &[":derived-predicates"],
    &[":object-fluents", ":fluents"],
];

/// Flags that are harmless until their feature is used, which is reported at its place.
const OTHER_FLAGS: [&str; 10] = [
    ":strips",
    ":action-expansions",
    ":constraints",
    ":domain-axioms",
    ":expression-evaluation",
    ":goal-utilities",
    ":non-deterministic",
    ":preferences",
    ":probabilistic-effects",
    ":safety-constraints",
];

#[derive(Default)]
pub struct Requirements<'a> {
    declared: Vec<&'a str>,
    first_use: [Option<Span>; ALLOWED_BY.len()],
}

impl<'a> Requirements<'a> {
    pub fn declare(&mut self, flags: &[Node<'a>], report: &mut Report) {
        let known = || ALLOWED_BY.into_iter().flatten().chain(&OTHER_FLAGS).copied();
        for node in flags {
            match node.kind {
                Kind::Keyword(flag) if known().contains(&flag) => self.declared.push(flag),
                Kind::Keyword(flag) | Kind::Name(flag) => {
                    report.warning(node.span, format!("unknown requirement `{flag}`")).suggest(flag, known());
                }
                _ => _ = report.expected(node, "a requirement such as `:typing`"),
            }
        }
    }

    pub fn note(&mut self, feature: Feature, span: Span) {
        self.first_use[feature as usize].get_or_insert(span);
    }

    pub fn warn_of_missing(mut self, report: &mut Report) {
        if self.first_use[Feature::Fluents as usize].is_some() {
            self.first_use[Feature::ActionCosts as usize] = None;
        }
        let missing = (ALLOWED_BY.iter().zip(self.first_use))
            .filter(|(flags, _)| !flags.iter().any(|flag| self.declared.contains(flag)))
            .filter_map(|(flags, span)| Some((flags[0], span?)))
            .collect_vec();
        if let Some(first) = missing.iter().map(|entry| entry.1).min() {
            let flags = missing.iter().map(|entry| entry.0).join(" ");
            report.warning(first, format!("`:requirements` lacks `{flags}`"));
        }
    }
}
