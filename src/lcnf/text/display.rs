//! How variables, literals and constraints are spelt for people.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::{continues_name, folded, is_keyword, name_length, starts_name};
use crate::lcnf::{Formula, Lit, NumVar};
use crate::num::{Constraint, Linear, Rational};

/// A valid and distinct LCNF name for each variable of a formula, as near to its own as can be.
#[derive(Clone, Debug)]
pub struct Spelling {
    booleans: Vec<String>,
    numerics: Vec<String>,
}

impl Spelling {
    pub fn new(formula: &Formula) -> Self {
        let mut uses = FxHashMap::<String, usize>::default();
        let mut spell = |given: Option<&str>, prefix: char, index: u32| {
            let mut name = given.map_or_else(|| format!("{prefix}{index}"), |name| valid_name(name, prefix));
            loop {
                let count = uses.entry(folded(&name).into_owned()).or_default();
                *count += 1;
                if *count == 1 {
                    return name;
                }
                name = format!("{name}#{count}");
            }
        };
        let numerics = formula.numerics().map(|x| spell(formula.numeric_name(x), 'x', x.0)).collect();
        let booleans = formula.booleans().map(|b| spell(formula.boolean_name(b), 'b', b.0));
        Self { booleans: std::iter::once("true".to_owned()).chain(booleans).collect(), numerics }
    }

    pub fn numeric(&self, variable: NumVar) -> &str {
        &self.numerics[variable.index()]
    }

    pub fn literal(&self, literal: Lit) -> String {
        match literal {
            Lit::FALSE => "false".to_owned(),
            _ => {
                [if literal.is_positive() { "" } else { "~" }, &self.booleans[literal.var().index()]].concat()
            }
        }
    }

    pub fn clause(&self, clause: &[Lit]) -> String {
        let literals = if clause.is_empty() { &[Lit::FALSE] } else { clause };
        literals.iter().map(|&literal| self.literal(literal)).join(" | ")
    }

    pub fn expression(&self, expression: &Linear<NumVar>) -> String {
        self.sum(expression.terms(), &expression.constant)
    }

    /// Puts each variable on the side where its coefficient is positive: `fuel >= 0.5*load + 7`.
    pub fn constraint(&self, constraint: &Constraint<NumVar>) -> String {
        // The latest variable without a factor goes left: that is where the value after an action belongs.
        let subject = constraint.expression.terms().iter().max_by_key(|term| term.1.abs().is_one());
        let reversed = subject.is_some_and(|term| term.1.is_negative());
        let difference = if reversed { -&constraint.expression } else { constraint.expression.clone() };
        let (left, right): (Vec<_>, Vec<_>) =
            difference.terms().iter().cloned().partition(|term| term.1.is_positive());
        let right = right.into_iter().map(|(variable, weight)| (variable, -weight)).collect_vec();
        let relation = constraint.relation.symbol(reversed);
        format!("{} {relation} {}", self.sum(&left, &Rational::ZERO), self.sum(&right, &-difference.constant))
    }

    fn sum(&self, terms: &[(NumVar, Rational)], constant: &Rational) -> String {
        let named = terms.iter().map(|(variable, weight)| (self.numeric(*variable), weight));
        let constant = (terms.is_empty() || !constant.is_zero()).then_some(("", constant));
        let mut text = String::new();
        for (name, weight) in named.chain(constant) {
            text += match (text.is_empty(), weight.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if name.is_empty() || !weight.abs().is_one() {
                let _ = write!(text, "{}{}", weight.abs(), if name.is_empty() { "" } else { "*" });
            }
            text += name;
        }
        text
    }
}

/// Turns `(at parcel depot)@3` into `at(parcel,depot)@3`, and anything else into some valid name.
fn valid_name(given: &str, prefix: char) -> String {
    let mut name = String::with_capacity(given.len() + 1);
    let mut rest = given;
    while let Some((before, inside, after)) = first_list(rest) {
        name += before;
        match inside.split_once(' ') {
            Some((head, arguments)) => name.extend([head, "(", &arguments.replace(' ', ","), ")"]),
            None => name += inside,
        }
        rest = after;
    }
    name = (name + rest).replace(' ', "_");
    if !name.starts_with(starts_name) {
        name.insert(0, prefix);
    }
    if is_keyword(name.split('(').next().unwrap_or_default()) {
        name.insert(0, '_');
    }
    if name_length(&name) < name.len() {
        name.replace(|character| !continues_name(character), "_")
    } else {
        name
    }
}

/// The text before, within and after the first parentheses that open a word.
fn first_list(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) =
        text.split_once('(').filter(|(before, _)| !before.ends_with(char::is_alphanumeric))?;
    let (inside, after) = rest.split_once(')')?;
    Some((before, inside, after))
}
