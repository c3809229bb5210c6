//! The search with the options of the LPSAT papers, and its trace.
//!
//! It has a loop of its own over the core's propagation and conflict analysis, so that the default
//! search pays nothing for it.

mod conflict_sets;
mod cutoff;
mod dpll;
mod options;
mod splitting;
#[cfg(test)]
mod tests;
mod trace;

use conflict_sets::ConflictSets;
use cutoff::Cutoff;
use dpll::Dpll;
pub use options::{Learning, PaperOptions, RestartPolicy, Splitting};
use splitting::Splitter;
pub use trace::Trace;

use super::{Answer, Cdcl};
use crate::lcnf::{Formula, Lit, NumVar};
use crate::lpsat::Options;
use crate::lpsat::theory::{Check, Theory};
use crate::num::Constraint;

pub struct Papers {
    options: PaperOptions,
    conflict_sets: ConflictSets,
    splitter: Splitter,
    cutoff: Cutoff,
    /// Present if there is no learning.
    dpll: Option<Dpll>,
    /// The core forgets clauses only at the root. Lest that be a restart in disguise, the decisions that
    /// it took back are made again.
    interrupted: Vec<Lit>,
    pub trace: Option<Trace>,
}

impl Papers {
    /// `None` if the options are those of the default search.
    pub fn new(options: &Options) -> Option<Box<Self>> {
        let papers = &options.papers;
        (*papers != PaperOptions::default()).then(|| {
            Box::new(Self {
                options: papers.clone(),
                conflict_sets: ConflictSets::new(papers.learning),
                splitter: Splitter::new(papers, options.seed),
                cutoff: Cutoff::new(papers, options.seed),
                dpll: (papers.learning == Learning::None).then(Dpll::default),
                interrupted: Vec::new(),
                trace: None,
            })
        })
    }

    /// Call it with each increment of the formula, before its atoms.
    pub fn note_variables(&mut self, formula: &Formula) {
        self.conflict_sets.note_variables(formula.sorts());
    }

    /// `literal` stands for a trigger of the formula.
    pub fn note_trigger(&mut self, literal: Lit) {
        self.splitter.note_trigger(literal.var());
    }

    /// `literal` is the theory's own for `inequality`.
    pub fn note_atom(&mut self, literal: Lit, inequality: &Constraint<NumVar>) {
        self.splitter.note_trigger(literal.var());
        self.conflict_sets.note_atom(literal, inequality);
        for dpll in self.dpll.iter_mut() {
            dpll.note_atom(literal.var());
        }
    }

    /// Tautologies count too: of two opposite triggers in a clause, one has to be made true.
    pub fn note_clause(&mut self, clause: &[Lit]) {
        for dpll in self.dpll.iter_mut() {
            dpll.add_clause(clause);
        }
    }

    /// As [`Cdcl::search`], with the options of the papers.
    pub fn search(
        &mut self,
        cdcl: &mut Cdcl,
        theory: &mut dyn Theory,
        deadline: u64,
        advise: &mut dyn FnMut(&mut Cdcl) -> Option<Lit>,
    ) -> Answer {
        if self.options.restarts != RestartPolicy::Adaptive {
            // Scores suit long runs; the queue that the core starts with relies on rapid restarts.
            cdcl.order.switch(true);
        }
        let answer = loop {
            let now = cdcl.statistics.ticks + theory.statistics().ticks;
            if cdcl.is_refuted {
                break Answer::Unsat;
            } else if now > deadline {
                break Answer::Unknown;
            }
            let theory_conflicts = cdcl.statistics.theory_conflicts;
            let check = match self.options.delayed_commitment {
                true => cdcl.propagate_all(theory, deadline - now),
                false => commit_at_once(cdcl, theory, deadline - now),
            };
            self.show(cdcl, |_, _| {});
            let answer = match check {
                Check::Paused => Some(Answer::Unknown),
                Check::Conflict => {
                    self.recover(cdcl, theory, cdcl.statistics.theory_conflicts > theory_conflicts)
                }
                Check::Consistent if self.restart_if_due(cdcl, theory, now) => None,
                Check::Consistent => self.go_deeper(cdcl, theory, advise),
            };
            if let Some(answer) = answer {
                break answer;
            }
        };
        if answer != Answer::Unknown {
            self.show(cdcl, |trace, trail| trace.answer(answer, trail));
        }
        answer
    }

    /// Brings the trace up to date with the trail, and lets `event` add to it.
    fn show(&mut self, cdcl: &Cdcl, event: impl FnOnce(&mut Trace, &super::Trail)) {
        if let Some(trace) = &mut self.trace {
            trace.catch_up(&cdcl.trail);
            event(trace, &cdcl.trail);
        }
    }

    fn recover(
        &mut self,
        cdcl: &mut Cdcl,
        theory: &mut dyn Theory,
        among_constraints: bool,
    ) -> Option<Answer> {
        self.interrupted.clear();
        if among_constraints {
            cdcl.statistics.ticks += self.conflict_sets.choose(&cdcl.trail, &mut cdcl.conflict);
        }
        self.show(cdcl, |trace, trail| trace.conflict(&cdcl.conflict, among_constraints, trail));
        if let Some(dpll) = &mut self.dpll {
            let answer = dpll.backtrack(cdcl, theory);
            for trace in self.trace.iter_mut().filter(|_| answer.is_none()) {
                trace.backtrack(&cdcl.trail);
            }
            return answer;
        }
        cdcl.learn_from_conflict(theory);
        if let Some(trace) = self.trace.as_mut().filter(|_| !cdcl.is_refuted) {
            trace.backjump(&cdcl.analysis.learnt, &cdcl.trail);
        }
        None
    }

    fn restart_if_due(&mut self, cdcl: &mut Cdcl, theory: &mut dyn Theory, now: u64) -> bool {
        let learns = self.dpll.is_none();
        if self.cutoff.is_reached(cdcl.statistics.conflicts) {
            self.cutoff.restart(cdcl, theory);
            self.splitter.reseed(self.cutoff.seed());
        } else if learns && self.options.restarts == RestartPolicy::Adaptive {
            if !cdcl.tidy_up(theory, now) {
                return false;
            }
        } else if learns && cdcl.reducing() {
            self.interrupted = decisions(cdcl);
            cdcl.reduce(theory);
        } else {
            return false;
        }
        for trace in self.trace.iter_mut() {
            trace.restart(&cdcl.trail);
        }
        true
    }

    fn go_deeper(
        &mut self,
        cdcl: &mut Cdcl,
        theory: &mut dyn Theory,
        advise: &mut dyn FnMut(&mut Cdcl) -> Option<Lit>,
    ) -> Option<Answer> {
        if let Some(&assumption) = cdcl.assumptions.get(cdcl.trail.level() as usize) {
            let holds = cdcl.assume(assumption, theory);
            for trace in self.trace.iter_mut() {
                trace.next_level_is("assume");
            }
            return (!holds).then_some(Answer::Unsat);
        }
        if let Some(dpll) = &mut self.dpll {
            return dpll.go_deeper(cdcl, theory, &mut self.splitter, &mut self.trace);
        }
        let is_open = |literal: &Lit| cdcl.trail.value(*literal).is_none();
        let resumed = std::iter::from_fn(|| self.interrupted.pop()).find(is_open);
        let advice = resumed.or_else(|| advise(cdcl).filter(|&literal| cdcl.trail.value(literal).is_none()));
        let decision = advice.or_else(|| match self.options.splitting {
            Splitting::Default => cdcl.next_decision(theory),
            _ => self.splitter.by_activity(cdcl, theory),
        });
        match decision {
            Some(decision) => cdcl.decide(decision),
            None if cdcl.is_complete(theory) => return Some(Answer::Sat),
            None => {}
        }
        for trace in self.trace.iter_mut() {
            trace.next_level_is("decide");
        }
        None
    }
}

/// Propagation without delayed commitment: the simplex is asked as soon as the clauses of one literal
/// have been visited, not only at the clauses' fixpoint.
fn commit_at_once(cdcl: &mut Cdcl, theory: &mut dyn Theory, ticks: u64) -> Check {
    loop {
        cdcl.conflict.clear();
        match theory.propagate(&mut cdcl.trail, &mut cdcl.conflict, ticks) {
            Check::Consistent => {}
            Check::Paused => return Check::Paused,
            Check::Conflict => {
                cdcl.statistics.theory_conflicts += 1;
                return Check::Conflict;
            }
        }
        match cdcl.propagate_one_literal() {
            None => return cdcl.propagate_all(theory, ticks),
            Some(false) => return Check::Conflict,
            Some(true) => {}
        }
    }
}

/// The decisions after the assumptions, deepest first.
fn decisions(cdcl: &Cdcl) -> Vec<Lit> {
    let levels = cdcl.assumptions.len() as u32..cdcl.trail.level();
    levels.rev().map(|level| cdcl.trail.above(level)[0]).collect()
}
