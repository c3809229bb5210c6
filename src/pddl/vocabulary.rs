//! The built-in words of PDDL and their meanings. Of two words for one meaning, the first is printed.

use super::model::{Assignment, Comparator, Operator};

pub const COMPARATORS: [(&str, Comparator); 5] = [
    ("<", Comparator::Less),
    ("<=", Comparator::AtMost),
    ("=", Comparator::Equal),
    (">=", Comparator::AtLeast),
    (">", Comparator::Greater),
];

pub const OPERATORS: [(&str, Operator); 7] = [
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("^", Operator::Power),
    ("pow", Operator::Power),
    ("abs", Operator::Absolute),
];

pub const ASSIGNMENTS: [(&str, Assignment); 7] = [
    ("assign", Assignment::Assign),
    ("increase", Assignment::Increase),
    ("decrease", Assignment::Decrease),
    ("scale-up", Assignment::ScaleUp),
    ("scale-down", Assignment::ScaleDown),
    ("set", Assignment::Assign),
    ("influence", Assignment::Increase),
];

pub fn meaning<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

pub fn spelling<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|entry| entry.1 == meaning).expect("the tables are complete").0
}
