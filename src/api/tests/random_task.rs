//! Small random PDDL tasks that use every feature of the language.
//!
//! `fixed` and `weight` are static, `late` starts undefined, and no goal mentions `spare`, `log` or
//! `total-cost`, so that what changes them may be nonlinear.
//! Values that the solver picks are confined to 1 and 2, so that search can try them all.
//!
//! Each choice reads one byte of a tape, and 0 is the plainest, so a tape that shrinks gives a simpler task.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::pddl::parse_text;
use crate::validate::brute_force::changes_after_walk;

/// Enough for all but the largest tasks.
pub const TAPE_LENGTH: usize = 700;

struct Generator<'t> {
    tape: std::slice::Iter<'t, u8>,
    /// The objects and variables in scope.
    terms: Vec<String>,
    /// The values in scope that the solver picks.
    floats: Vec<&'static str>,
    /// The chance, in percent, that a condition or an effect is numeric.
    numeric: u32,
    /// Every action has conditional sets. Faults in their interference need two such actions to show.
    has_many_sets: bool,
    /// The derived atoms that a condition may use.
    derived: &'static [&'static str],
    has_products: bool,
}

const METRICS: [&str; 7] = [
    "",
    "(total-time)",
    "(x)",
    "(total-cost)",
    "(- (total-cost) (x))",
    "(+ (* 3 (y a)) (total-cost))",
    "(+ (total-cost) (* 2 (total-time)) (y a))",
];

/// The parts of a task, as text.
#[derive(Clone)]
pub struct RandomTask {
    pub domain: String,
    /// The problem up to its goal.
    start: String,
    pub goal: String,
    metric: String,
}

impl RandomTask {
    pub fn problem(&self) -> String {
        self.problem_for(&self.goal)
    }

    /// Whether the solver picks a value, which may be one that exhaustive search does not try.
    pub fn has_floats(&self) -> bool {
        self.domain.contains("float")
    }

    pub fn problem_for(&self, goals: &str) -> String {
        format!("{} (:goal (and {goals})) {})", self.start, self.metric)
    }
}

impl std::fmt::Debug for RandomTask {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "\n{}\n{}", self.domain, self.problem())
    }
}

pub fn seeded_task(seed: u64) -> RandomTask {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    random_task(&(0..TAPE_LENGTH).map(|_| random.random()).collect_vec())
}

pub fn random_task(tape: &[u8]) -> RandomTask {
    let terms = vec!["a".into(), "b".into()];
    let mut generator = Generator {
        tape: tape.iter(),
        terms,
        floats: Vec::new(),
        numeric: 0,
        has_many_sets: false,
        derived: &[],
        has_products: false,
    };
    generator.has_many_sets = generator.chance(40);
    generator.numeric = [0, 25, 50, 80][generator.below(4)];
    if generator.chance(10) {
        generator.floats.push("(pick)");
    }
    generator.has_products = generator.floats.is_empty() && generator.chance(10);
    let domain = generator.domain();
    generator.problem(domain)
}

fn one_or_two(value: &str) -> String {
    format!("(or (= {value} 1) (= {value} 2))")
}

impl Generator<'_> {
    fn below(&mut self, end: usize) -> usize {
        usize::from(self.tape.next().copied().unwrap_or(0)) * end / 256
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) + percent as usize >= 100
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len())]
    }

    fn several(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> String) -> String {
        (0..least + self.below(most - least + 1)).map(|_| make(self)).join(" ")
    }

    /// One of `patterns`, with a term for each `_`.
    fn atom(&mut self, patterns: &[&str]) -> String {
        let mut text = self.pick(patterns).to_owned();
        while text.contains('_') {
            let innermost = self.terms.len() - 1;
            let index = if self.chance(60) { innermost } else { self.below(innermost + 1) };
            text = text.replacen('_', &self.terms[index], 1);
        }
        text
    }

    fn quantified(&mut self, quantifier: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let variable = format!("?v{}", self.terms.len());
        let range = self.pick(&["thing", "thing", "left", "(either left right)", "nothing"]);
        self.terms.push(variable.clone());
        let body = body(self);
        self.terms.pop();
        format!("({quantifier} ({variable} - {range}) {body})")
    }

    fn expression(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 7 } else { 10 }) {
            0..=2 => self.pick(&["0", "1", "1", "2", "3", "-1", "0.5"]).into(),
            3 if self.has_products => {
                self.atom(&["(* (x) (y _))", "(abs (x))", "(/ (x) (y _))", "(^ (y _) 2)"])
            }
            3 if !self.floats.is_empty() => self.pick(&self.floats.clone()).into(),
            3..=6 => self.atom(&["(x)", "(x)", "(x)", "(y _)", "(y _)", "(y _)", "(weight _)", "(late)"]),
            7 => format!(
                "({} {} {})",
                self.pick(&["+", "-"]),
                self.expression(depth - 1),
                self.expression(depth - 1)
            ),
            8 => format!(
                "({} {} {})",
                self.pick(&["*", "/"]),
                self.expression(depth - 1),
                self.atom(&["2", "(weight _)"])
            ),
            _ => format!("(- {})", self.expression(depth - 1)),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 10 } else { 15 }) {
            0..=9 if !self.derived.is_empty() && self.chance(40) => self.atom(self.derived),
            0..=9 if self.chance(self.numeric) => {
                let left = if self.chance(70) { self.atom(&["(x)", "(y _)"]) } else { self.expression(1) };
                let comparison =
                    format!("({} {left} {})", self.pick(&["<", "<=", "=", ">=", ">"]), self.expression(1));
                if self.chance(15) { format!("(not {comparison})") } else { comparison }
            }
            0..=6 => self.atom(&["(p _)", "(p _)", "(q)", "(r _)", "(r _)", "(link _ _)", "(fixed _)"]),
            7..=9 => format!("(not {})", self.atom(&["(p _)", "(q)", "(r _)", "(fixed _)", "(= _ _)"])),
            10 | 11 => format!(
                "({} {})",
                self.pick(&["or", "and", "imply"]),
                self.several(2, 2, |this| this.condition(depth - 1))
            ),
            12 => format!("(not {})", self.condition(depth - 1)),
            13 => self.quantified("forall", |this| this.condition(depth - 1)),
            _ => self.quantified("exists", |this| this.condition(depth - 1)),
        }
    }

    fn effect(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 10 } else { 13 }) {
            0..=9 if self.chance(self.numeric) => {
                let fluent = self.atom(&[
                    "(x)",
                    "(x)",
                    "(x)",
                    "(y _)",
                    "(y _)",
                    "(y _)",
                    "(late)",
                    "(total-cost)",
                    "(log)",
                ]);
                match self.pick(&[
                    "increase", "increase", "increase", "decrease", "decrease", "assign", "assign", "scale",
                ]) {
                    "scale" => format!(
                        "({} {fluent} {})",
                        self.pick(&["scale-up", "scale-down"]),
                        self.atom(&["2", "(weight _)"])
                    ),
                    operator if self.chance(50) => {
                        format!("({operator} {fluent} {})", self.pick(&["1", "2"]))
                    }
                    operator => format!("({operator} {fluent} {})", self.expression(1)),
                }
            }
            0..=5 => self.atom(&["(p _)", "(p _)", "(q)", "(r _)", "(r _)", "(link _ _)", "(spare)"]),
            6..=9 => format!("(not {})", self.atom(&["(p _)", "(q)", "(r _)", "(link _ _)", "(spare)"])),
            10 if self.chance(self.numeric) => self.conditional_sets(),
            10 | 11 => format!(
                "(when {} (and {}))",
                self.condition(1),
                self.several(1, 2, |this| this.effect(depth - 1))
            ),
            _ => self.quantified("forall", |this| this.effect(depth - 1)),
        }
    }

    /// Sets that may disagree with each other, or with those of other actions.
    fn conditional_sets(&mut self) -> String {
        let fluent = self.atom(&["(log)", "(log)", "(y _)", "(late)"]);
        let sets = self.several(1, 2, |this| {
            let is_nonlinear = fluent == "(log)" && this.chance(50);
            let square = ["(> (* (x) (x)) 3)", "(< (* (x) (y _)) 2)"];
            let condition = if is_nonlinear { this.atom(&square) } else { this.condition(0) };
            format!("(when {condition} (assign {fluent} {}))", this.expression(0))
        });
        format!("(and {sets})")
    }

    fn action(&mut self, number: usize) -> String {
        let scope = (self.terms.len(), self.floats.len());
        let (mut parameters, mut precondition, mut effects) = (String::new(), String::new(), String::new());
        for variable in ["?s", "?t"].into_iter().take([2, 1, 1, 0][number]) {
            if self.chance(75) {
                parameters += &format!(" {variable} - {}", self.pick(&["thing", "thing", "thing", "left"]));
                self.terms.push(variable.into());
            }
        }
        if number == 3 && !self.has_products && self.chance(self.numeric / 2) {
            parameters += " ?amount - float";
            precondition = one_or_two("?amount");
            self.floats.push("?amount");
        } else if self.chance(40) {
            // Consuming a fact and making another gives rise to mutex groups.
            precondition = self.atom(&["(p _)", "(q)", "(r _)"]);
            effects = format!("(not {precondition}) {}", self.atom(&["(p _)", "(q)", "(r _)"]));
        }
        precondition += &self.several(0, 1 + usize::from(number == 0), |this| this.condition(2));
        effects += &self.several(usize::from(effects.is_empty()), 3, |this| this.effect(2));
        if self.has_many_sets {
            effects += &self.conditional_sets();
        }
        self.terms.truncate(scope.0);
        self.floats.truncate(scope.1);
        format!(
            "\n(:action act{number} :parameters ({parameters}) :precondition (and {precondition})\n  :effect (and {effects}))"
        )
    }

    /// `near` is recursive, and `calm` lies in a stratum above it.
    fn rules(&mut self) -> String {
        let floats = std::mem::take(&mut self.floats);
        self.terms.push("?o".into());
        let (base, link) = (self.condition(1), self.pick(&["(link ?n ?o)", "(r ?n)", "(not (p ?o))"]));
        self.terms.pop();
        self.derived = &["(near _)", "(not (near _))"];
        let calm = self.condition(1);
        (self.derived, self.floats) = (&["(near _)", "(not (near _))", "(calm)", "(not (calm))"], floats);
        format!(
            "(:derived (near ?o - thing) (or {base} (exists (?n - thing) (and (near ?n) {link}))))
             (:derived (calm) {calm})"
        )
    }

    fn domain(&mut self) -> String {
        let (derived, rules) =
            if self.chance(25) { ("(near ?o - thing) (calm)", self.rules()) } else { ("", String::new()) };
        let floats = if self.floats.is_empty() { "" } else { "(pick) - float" };
        format!(
            "(define (domain random) (:requirements :adl :fluents)
             (:types left right nothing - thing) (:constants a - left b - right)
             (:predicates (p ?o - thing) (q) (r ?o - thing) (link ?o ?n - thing) (fixed ?o - thing) (spare) {derived})
             (:functions (x) (y ?o - thing) (late) (weight ?o - thing) (total-cost) (log) - number {floats}) {rules} {})",
            (0..4).map(|number| self.action(number)).join("")
        )
    }

    /// Most goals come from a random walk, since a random goal is seldom within reach.
    fn problem(&mut self, domain: String) -> RandomTask {
        let mut initial = "(= (log) 0)".to_owned();
        for fact in
            ["(p a)", "(p b)", "(q)", "(r a)", "(r b)", "(link a b)", "(link a a)", "(fixed a)", "(fixed b)"]
        {
            initial += if self.chance(40) { fact } else { "" };
        }
        for (fluent, chance) in
            [("(x)", 100), ("(y a)", 100), ("(y b)", 90), ("(weight a)", 100), ("(weight b)", 75)]
        {
            if self.chance(chance) {
                initial += &format!("(= {fluent} {})", self.pick(&["0", "1", "1", "2", "3"]));
            }
        }
        let mut goal: String = self.floats.iter().map(|value| one_or_two(value)).collect();
        let start = format!("(define (problem random) (:domain random) (:init {initial})");
        let model = parse_text(&domain, &format!("{start} (:goal (and)))"));
        for change in changes_after_walk(&model, 4, |count| self.below(count)) {
            if !["spare", "total-cost", "log"].iter().any(|name| change.contains(name)) && self.chance(85) {
                goal += &change;
            }
        }
        if self.chance(35) {
            goal += &self.condition(1);
        }
        let metric = match self.pick(&METRICS) {
            "" => String::new(),
            value => format!("(:metric {} {value})", self.pick(&["minimize", "minimize", "maximize"])),
        };
        RandomTask { domain, start, goal, metric }
    }
}
