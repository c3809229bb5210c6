//! The search as text, in the formula's own names, after Figure 5. Each line starts with its level.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lcnf::text::Spelling;
use crate::lcnf::{Formula, Lit};
use crate::lpsat::cdcl::{Answer, Trail};
use crate::num::{Constraint, Relation};

/// Deeper levels are not indented any further.
const DEEPEST_INDENT: u32 = 20;

pub struct Trace {
    sink: Box<dyn FnMut(&str) + Send>,
    /// For a literal of the engine, the formula's that it stands for: each name, and what it triggers.
    names: FxHashMap<Lit, Vec<(String, Option<String>)>>,
    /// For an inequality, each trigger that asserts it: the literal of the engine, and the name.
    asserted_by: FxHashMap<Lit, Vec<(Lit, String)>>,
    /// The two halves of each equality, and their negations, which have no name.
    halves: FxHashMap<Lit, String>,
    /// The trail as far as it has been shown, with levels.
    shown: Vec<(Lit, u32)>,
    opening: &'static str,
}

impl Trace {
    /// `engine_literals` is by variable of the formula; `atoms` has the inequalities of each trigger.
    pub fn new(
        formula: &Formula,
        engine_literals: &[Lit],
        atoms: &[Vec<Lit>],
        sink: Box<dyn FnMut(&str) + Send>,
    ) -> Self {
        let (spelling, constraints) = (Spelling::new(formula), formula.constraints_by_variable());
        let (names, asserted_by, halves) = Default::default();
        let mut trace = Self { sink, names, asserted_by, halves, shown: Vec::new(), opening: "decide" };
        for variable in formula.booleans() {
            let (own, literal) = (variable.positive(), engine_literals[variable.index()]);
            let constraint = constraints[variable.index()].map(|constraint| spelling.constraint(constraint));
            trace.names.entry(literal).or_default().push((spelling.literal(own), constraint));
            trace.names.entry(!literal).or_default().push((spelling.literal(!own), None));
        }
        for ((trigger, constraint), atoms) in formula.triggers().iter().zip(atoms) {
            let entry = (engine_literals[trigger.index()], spelling.literal(trigger.positive()));
            for &atom in atoms.iter() {
                trace.asserted_by.entry(atom).or_default().push(entry.clone());
            }
            for (&atom, expression) in
                atoms.iter().zip([constraint.expression.clone(), -&constraint.expression])
            {
                let half = Constraint { expression, relation: Relation::AtMost };
                trace.halves.extend(half.negation().map(|failure| (!atom, spelling.constraint(&failure))));
                trace.halves.insert(atom, spelling.constraint(&half));
            }
        }
        trace
    }

    fn line(&mut self, level: u32, text: &str) {
        (self.sink)(&format!("{level:>3} {}{text}", "  ".repeat(level.min(DEEPEST_INDENT) as usize)));
    }

    /// Triggers of the same inequality share a literal of the engine; a true one names it best.
    fn name(&self, literal: Lit, trail: &Trail) -> String {
        let owner = self.asserted_by.get(&literal).into_iter().flatten().find(|owner| trail.is_true(owner.0));
        (owner.map(|owner| owner.1.clone()))
            .or_else(|| Some(self.names.get(&literal)?[0].0.clone()))
            .or_else(|| Some(format!("({})", self.halves.get(&literal)?)))
            // An atom that the search made up: a split on an integer, or a bound on the objective.
            .unwrap_or_else(|| {
                format!("{}bound#{}", if literal.is_positive() { "" } else { "~" }, literal.var().0)
            })
    }

    /// Says how the literals that open the next levels came about.
    pub fn next_level_is(&mut self, opening: &'static str) {
        self.opening = opening;
    }

    /// Shows the literals that are new on the trail.
    pub fn catch_up(&mut self, trail: &Trail) {
        let entries = trail.literals().iter().map(|&literal| (literal, trail.level_of(literal.var())));
        let kept = self.shown.iter().zip(entries.clone()).take_while(|(old, new)| *old == new).count();
        self.shown.truncate(kept);
        for (literal, level) in entries.skip(kept) {
            let opens_level = self.shown.last().is_some_and(|last| last.1 < level);
            self.shown.push((literal, level));
            let describe = |(name, constraint): &(String, Option<String>)| {
                constraint.as_ref().map_or(name.clone(), |constraint| format!("{name} => {constraint}"))
            };
            let named = self.names.get(&literal).map(|names| names.iter().map(describe).join(", "));
            match named {
                _ if opens_level => {
                    let text = named.unwrap_or_else(|| self.name(literal, trail));
                    self.line(level, &format!("{} {text}", self.opening));
                }
                Some(text) => self.line(level, &text),
                None => {}
            }
        }
    }

    pub fn conflict(&mut self, clause: &[Lit], among_constraints: bool, trail: &Trail) {
        let text = if among_constraints {
            let members = trail.literals().iter().filter(|&&literal| clause.contains(&!literal));
            format!(
                "conflict set {{{}}}",
                members.map(|&literal| self.name(literal, trail)).unique().join(", ")
            )
        } else {
            format!("conflict in the clause {}", self.clause(clause, trail))
        };
        self.line(trail.level(), &text);
    }

    fn clause(&self, clause: &[Lit], trail: &Trail) -> String {
        clause.iter().map(|&literal| self.name(literal, trail)).unique().join(" | ")
    }

    pub fn backjump(&mut self, learnt: &[Lit], trail: &Trail) {
        self.line(trail.level(), &format!("backjump and learn {}", self.clause(learnt, trail)));
    }

    pub fn backtrack(&mut self, trail: &Trail) {
        self.opening = "backtrack and try";
        self.catch_up(trail);
    }

    pub fn restart(&mut self, trail: &Trail) {
        self.line(trail.level(), "restart");
        self.catch_up(trail);
    }

    pub fn answer(&mut self, answer: Answer, trail: &Trail) {
        self.line(trail.level(), if answer == Answer::Sat { "satisfied" } else { "no branch is left" });
    }
}
