//! Conflict analysis: learn the first-UIP clause, minimize it, and backjump.

use super::clauses::{ClauseRef, Flag, Kind};
use super::marks::Mark;
use super::{Cdcl, Reason};
use crate::lcnf::{Lit, Var};
use crate::lpsat::theory::Theory;

/// Bounds the recursion, as CaDiCaL's `minimizedepth` does.
const MAX_MINIMIZATION_DEPTH: u32 = 200;

impl Cdcl {
    /// Learns from the clause in `conflict`, backjumps, and assigns the learnt clause's free literal.
    pub(super) fn learn_from_conflict(&mut self, theory: &mut dyn Theory) {
        self.statistics.conflicts += 1;
        let level = self.conflict.iter().map(|literal| self.trail.level_of(literal.var())).max().unwrap_or(0);
        self.backtrack(level, theory);
        if level == 0 {
            self.is_refuted = true;
            return;
        }
        self.resolve_to_first_uip(theory);
        let involved = self.analysis.marked.len();
        self.minimize_learnt(theory);
        self.statistics.ticks += 4 * self.analysis.marked.len() as u64;
        self.analysis.clear_marks_from(involved);
        if self.restarts.is_stable {
            self.mark_reasons_of_learnt(theory);
        }
        self.order.bump(&mut self.analysis.marked);
        self.analysis.clear_marks_from(0);

        let glue = self.analysis.levels.collect(&self.trail, &self.analysis.learnt[1..]);
        self.restarts.note_conflict(glue);
        if self.restarts.is_stable {
            self.phases.note_consistent(&self.trail.literals()[..self.trail.length_at(level - 1)]);
        }
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        self.assert_clause(&mut learnt, glue, theory);
        self.analysis.learnt = learnt;
    }

    /// Learns a clause that is false but for its first literal, and assigns that literal at the
    /// lowest level that implies it.
    pub(super) fn assert_clause(&mut self, clause: &mut [Lit], glue: u32, theory: &mut dyn Theory) {
        let deepest = (1..clause.len()).max_by_key(|&at| self.trail.level_of(clause[at].var()));
        let Some(deepest) = deepest else {
            self.backtrack(0, theory);
            return self.trail.assign(clause[0], Reason::Decision);
        };
        clause.swap(1, deepest);
        self.backtrack(self.assertion_level(self.trail.level_of(clause[1].var())), theory);
        let reason = self.clauses.add(clause, Kind::Learnt { glue });
        self.trail.assign(clause[0], reason);
    }

    /// Pushes the false literals that forced `variable` onto the antecedent stack.
    fn push_antecedents(&mut self, variable: Var, theory: &mut dyn Theory) {
        let stack = &mut self.analysis.antecedents;
        match self.trail.reason(variable) {
            Reason::Decision => {}
            Reason::Binary(other) => stack.push(other),
            Reason::Clause(clause) => {
                let literals = self.clauses.arena.literals(clause);
                self.statistics.ticks += literals.len() as u64 / 2;
                stack.extend(literals.iter().filter(|literal| literal.var() != variable));
            }
            Reason::Theory(token) => theory.explain(token, stack),
        }
    }

    fn resolve_to_first_uip(&mut self, theory: &mut dyn Theory) {
        self.analysis.learnt.clear();
        self.analysis.learnt.push(Lit::FALSE);
        self.analysis.antecedents.extend_from_slice(&self.conflict);
        let (mut unresolved, mut position) = (0, self.trail.literals().len());
        loop {
            while let Some(literal) = self.analysis.antecedents.pop() {
                let level = self.trail.level_of(literal.var());
                if level > 0 && self.analysis.marks[literal.var().index()] == Mark::Unseen {
                    self.analysis.mark(literal.var(), Mark::Covered);
                    if level == self.trail.level() {
                        unresolved += 1;
                    } else {
                        self.analysis.learnt.push(literal);
                    }
                }
            }
            let is_marked = |literal: &Lit| self.analysis.marks[literal.var().index()] == Mark::Covered;
            position = self.trail.literals()[..position]
                .iter()
                .rposition(is_marked)
                .expect("a literal is unresolved");
            let pivot = self.trail.literals()[position];
            unresolved -= 1;
            if unresolved == 0 {
                self.analysis.learnt[0] = !pivot;
                return;
            }
            if let Reason::Clause(clause) = self.trail.reason(pivot.var()) {
                self.note_use(clause);
            }
            self.push_antecedents(pivot.var(), theory);
        }
    }

    fn note_use(&mut self, clause: ClauseRef) {
        let arena = &mut self.clauses.arena;
        if arena.has(clause, Flag::Learnt) {
            arena.set(clause, Flag::Used, true);
            if arena.glue(clause) > super::reduce::CORE_GLUE {
                let glue = self.analysis.clause_levels.collect(&self.trail, arena.literals(clause)) - 1;
                arena.set_glue(clause, glue.min(arena.glue(clause)));
            }
        }
    }

    /// Drops each literal that the others imply.
    fn minimize_learnt(&mut self, theory: &mut dyn Theory) {
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        self.analysis.levels.collect(&self.trail, &learnt[1..]);
        let asserted = learnt[0];
        learnt.retain(|&literal| literal == asserted || !self.is_implied(literal.var(), 0, theory));
        self.analysis.learnt = learnt;
    }

    /// Whether every antecedent of `variable` is covered by the learnt clause, or implied by it in turn.
    fn is_implied(&mut self, variable: Var, depth: u32, theory: &mut dyn Theory) -> bool {
        if self.trail.reason(variable) == Reason::Decision || depth > MAX_MINIMIZATION_DEPTH {
            return false;
        }
        let start = self.analysis.antecedents.len();
        self.push_antecedents(variable, theory);
        let is_implied = (start..self.analysis.antecedents.len()).all(|at| {
            let antecedent = self.analysis.antecedents[at].var();
            let level = self.trail.level_of(antecedent);
            match self.analysis.marks[antecedent.index()] {
                _ if level == 0 => true,
                Mark::Covered => true,
                Mark::Unseen if self.analysis.levels.contains(level) => {
                    let is_implied = self.is_implied(antecedent, depth + 1, theory);
                    self.analysis.mark(antecedent, if is_implied { Mark::Covered } else { Mark::Needed });
                    is_implied
                }
                _ => false,
            }
        });
        self.analysis.antecedents.truncate(start);
        is_implied
    }

    /// What forced the learnt clause's literals is likely to matter in the next conflicts too.
    fn mark_reasons_of_learnt(&mut self, theory: &mut dyn Theory) {
        for at in 1..self.analysis.learnt.len() {
            self.push_antecedents(self.analysis.learnt[at].var(), theory);
        }
        while let Some(variable) = self.analysis.antecedents.pop().map(Lit::var) {
            if self.trail.level_of(variable) > 0 && self.analysis.marks[variable.index()] == Mark::Unseen {
                self.analysis.mark(variable, Mark::Covered);
                self.statistics.ticks += 3;
            }
        }
    }

    /// The decisions that make all of `falsified` false.
    pub(super) fn decisions_behind(&mut self, falsified: &[Lit], theory: &mut dyn Theory) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.analysis.antecedents.extend_from_slice(falsified);
        while let Some(literal) = self.analysis.antecedents.pop() {
            let variable = literal.var();
            if self.trail.level_of(variable) > 0 && self.analysis.marks[variable.index()] == Mark::Unseen {
                self.analysis.mark(variable, Mark::Covered);
                self.push_antecedents(variable, theory);
                if self.trail.reason(variable) == Reason::Decision {
                    decisions.push(!literal);
                }
            }
        }
        self.statistics.ticks += 2 * self.analysis.marked.len() as u64;
        self.analysis.clear_marks_from(0);
        decisions
    }
}
