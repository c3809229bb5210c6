//! Figure 3: LPSAT without learning. The trail is the stack of the figure's recursion.
//!
//! The figure's clause set holds the clauses with no true literal, here called open. Lines 1, 5 and 6
//! are the core's propagation. A splitting variable scores `2^-length` for each open clause that
//! mentions it, times four, after Jeroslow and Wang.

use super::splitting::Splitter;
use super::trace::Trace;
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::{Answer, Cdcl, Reason};
use crate::lpsat::theory::{FinalCheck, Theory};

/// Weights are whole multiples of `2^-LONGEST`, so that they add and subtract exactly.
const LONGEST: usize = 20;

#[derive(Default)]
pub struct Dpll {
    /// Each clause, and how many of its literals are in `counted`.
    clauses: Vec<(Box<[Lit]>, u32)>,
    /// By literal: its clauses, and the weight of the open ones.
    occurrences: Vec<Vec<u32>>,
    weights: Vec<u64>,
    is_atom: Vec<bool>,
    /// The trail as it was when the counts were last brought up to date.
    counted: Vec<Lit>,
    /// By level less one: whether it is the first branch of a split.
    has_other_branch: Vec<bool>,
}

fn weight(clause: &[Lit]) -> u64 {
    1 << LONGEST.saturating_sub(clause.len())
}

impl Dpll {
    fn make_room(&mut self, variables: usize) {
        if variables > self.is_atom.len() {
            self.is_atom.resize(variables, false);
            self.occurrences.resize(2 * variables, Vec::new());
            self.weights.resize(2 * variables, 0);
        }
    }

    pub fn note_atom(&mut self, variable: Var) {
        self.make_room(variable.index() + 1);
        self.is_atom[variable.index()] = true;
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.count(&[]);
        for literal in clause {
            self.make_room(literal.var().index() + 1);
            self.occurrences[literal.index()].push(self.clauses.len() as u32);
            self.weights[literal.index()] += weight(clause);
        }
        self.clauses.push((clause.into(), 0));
    }

    /// Brings the counts up to date with `trail`, and returns the ticks that took.
    fn count(&mut self, trail: &[Lit]) -> u64 {
        let kept = self.counted.iter().zip(trail).take_while(|(old, new)| old == new).count();
        let undone = self.counted.drain(kept..).map(|literal| (literal, false));
        let mut visits = kept / 16;
        for (literal, is_true) in undone.chain(trail[kept..].iter().map(|&literal| (literal, true))) {
            visits += self.occurrences[literal.index()].len();
            for &index in &self.occurrences[literal.index()] {
                let (clause, true_literals) = &mut self.clauses[index as usize];
                *true_literals = if is_true { *true_literals + 1 } else { *true_literals - 1 };
                if *true_literals == u32::from(is_true) {
                    for member in clause.iter() {
                        let total = &mut self.weights[member.index()];
                        *total = if is_true { *total - weight(clause) } else { *total + weight(clause) };
                    }
                }
            }
        }
        self.counted.extend_from_slice(&trail[kept..]);
        visits as u64
    }

    fn open_level(&mut self, cdcl: &mut Cdcl, literal: Lit, is_split: bool) {
        self.has_other_branch.resize(cdcl.trail.level() as usize, false);
        self.has_other_branch.push(is_split);
        if is_split { cdcl.decide(literal) } else { cdcl.trail.decide(literal) }
    }

    /// Lines 2 to 4, 8 and 9.
    pub fn go_deeper(
        &mut self,
        cdcl: &mut Cdcl,
        theory: &mut dyn Theory,
        splitter: &mut Splitter,
        trace: &mut Option<Trace>,
    ) -> Option<Answer> {
        let variables = cdcl.trail.variable_count();
        self.make_room(variables);
        cdcl.statistics.ticks += self.count(cdcl.trail.literals()) + variables as u64 / 2;
        let weight = |literal: Lit| self.weights[literal.index()];
        let mentioned = (0..variables as u32)
            .map(|variable| Var(variable).positive())
            .filter(|&literal| cdcl.trail.value(literal).is_none() && weight(literal) + weight(!literal) > 0);
        let mentioned: Vec<Lit> = mentioned.map(|literal| literal.with_sign(weight(literal) > 0)).collect();
        // The restricted pure-literal rule: a literal that asserts a constraint is never pure.
        let is_pure = |literal: &Lit| weight(!*literal) == 0 && !self.is_atom[literal.var().index()];
        let pure: Vec<Lit> = mentioned.iter().copied().filter(is_pure).collect();
        for trace in trace.iter_mut() {
            trace.next_level_is(if pure.is_empty() { "decide" } else { "pure" });
        }
        if !pure.is_empty() {
            for literal in pure.into_iter() {
                self.open_level(cdcl, literal, false);
            }
            return None;
        }
        let score =
            |literal: Lit| (weight(literal) + weight(!literal)) as f64 / f64::from(1 << (LONGEST - 2));
        let Some(variable) = splitter.best(mentioned.iter().map(|&literal| (literal.var(), score(literal))))
        else {
            return self.solve_constraints(cdcl, theory, trace);
        };
        let literal = variable.positive();
        self.open_level(cdcl, literal.with_sign(weight(literal) > 0), true);
        None
    }

    /// Line 2. Where integers are still fractional, the search goes on with the theory's splits.
    fn solve_constraints(
        &mut self,
        cdcl: &mut Cdcl,
        theory: &mut dyn Theory,
        trace: &mut Option<Trace>,
    ) -> Option<Answer> {
        let fresh = cdcl.next_variable();
        cdcl.conflict.clear();
        let (literal, is_split) = match theory.final_check(&cdcl.trail, fresh, &mut cdcl.conflict) {
            FinalCheck::Satisfied => return Some(Answer::Sat),
            FinalCheck::Recheck => return None,
            FinalCheck::Conflict => {
                cdcl.statistics.theory_conflicts += 1;
                for trace in trace.iter_mut() {
                    trace.conflict(&cdcl.conflict, true, &cdcl.trail);
                }
                return self.backtrack(cdcl, theory);
            }
            FinalCheck::Split(literal) => (literal, true),
            FinalCheck::Lemma => (cdcl.conflict[0], false),
        };
        if literal.var() == fresh {
            cdcl.new_passive_variable();
        }
        self.note_atom(literal.var());
        self.open_level(cdcl, literal, is_split);
        None
    }

    /// Line 11: takes the other branch of the deepest split that has one left.
    pub fn backtrack(&mut self, cdcl: &mut Cdcl, theory: &mut dyn Theory) -> Option<Answer> {
        cdcl.statistics.conflicts += 1;
        self.has_other_branch.resize(cdcl.trail.level() as usize, false);
        let split = self.has_other_branch.iter().rposition(|&open| open);
        let Some(level) = split.filter(|&level| level >= cdcl.assumptions.len()) else {
            cdcl.is_refuted = cdcl.trail.level() == 0 || cdcl.assumptions.is_empty();
            cdcl.failed_assumptions = if cdcl.is_refuted { Vec::new() } else { cdcl.assumptions.clone() };
            cdcl.backtrack(0, theory);
            return Some(Answer::Unsat);
        };
        let tried = cdcl.trail.above(level as u32)[0];
        debug_assert_eq!(cdcl.trail.reason(tried.var()), Reason::Decision);
        cdcl.backtrack(level as u32, theory);
        self.open_level(cdcl, !tried, false);
        None
    }
}
