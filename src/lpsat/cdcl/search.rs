//! The search loop: propagate clauses, then constraints; learn from a conflict, or else decide.

use super::Cdcl;
use crate::lcnf::{Lit, Var};
use crate::lpsat::theory::{Check, FinalCheck, Theory};

const CONFLICTS_OF_A_HARD_FORMULA: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// The budget ran out.
    Unknown,
}

impl Cdcl {
    /// Puts `assumptions` in place for a search of about `ticks`, and returns its deadline.
    pub fn prepare(&mut self, theory: &mut dyn Theory, assumptions: &[Lit], ticks: u64) -> u64 {
        if self.assumptions != assumptions {
            let shared = self.assumptions.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
            self.backtrack(shared as u32, theory);
            self.assumptions = assumptions.to_vec();
        }
        self.failed_assumptions.clear();
        (self.statistics.ticks + theory.statistics().ticks).saturating_add(ticks)
    }

    /// Searches under the assumptions until `deadline`. `advise` may name each decision.
    pub fn search(
        &mut self,
        theory: &mut dyn Theory,
        deadline: u64,
        mut advise: impl FnMut(&mut Self) -> Option<Lit>,
    ) -> Answer {
        while !self.is_refuted {
            let now = self.statistics.ticks + theory.statistics().ticks;
            if now > deadline {
                return Answer::Unknown;
            }
            match self.propagate_all(theory, deadline - now) {
                Check::Paused => return Answer::Unknown,
                Check::Conflict => {
                    self.learn_from_conflict(theory);
                    if self.statistics.conflicts >= CONFLICTS_OF_A_HARD_FORMULA {
                        theory.enforce_both_sides();
                    }
                }
                Check::Consistent if self.tidy_up(theory, now) => {}
                Check::Consistent => {
                    if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
                        if !self.assume(assumption, theory) {
                            return Answer::Unsat;
                        }
                        continue;
                    }
                    let advice = advise(self).filter(|&literal| self.trail.value(literal).is_none());
                    let advice = advice.or_else(|| theory.advise(&self.trail, &self.order));
                    match advice.or_else(|| self.next_decision(theory)) {
                        Some(decision) => self.decide(decision),
                        None if self.is_complete(theory) => return Answer::Sat,
                        None => {}
                    }
                }
            }
        }
        Answer::Unsat
    }

    /// Propagates clauses and constraints in turn until neither implies more.
    pub(super) fn propagate_all(&mut self, theory: &mut dyn Theory, ticks: u64) -> Check {
        loop {
            if !self.propagate() {
                return Check::Conflict;
            }
            let assigned = self.trail.literals().len();
            self.conflict.clear();
            match theory.propagate(&mut self.trail, &mut self.conflict, ticks) {
                Check::Consistent if self.trail.literals().len() > assigned => {}
                Check::Conflict => {
                    self.statistics.theory_conflicts += 1;
                    return Check::Conflict;
                }
                settled => return settled,
            }
        }
    }

    /// Does the one chore that is due, if any.
    pub(super) fn tidy_up(&mut self, theory: &mut dyn Theory, now: u64) -> bool {
        if self.is_advised {
            return self.tidy_up_advised(theory);
        }
        if self.eliminating(now) {
            self.eliminate(now, theory);
        } else if self.restarts.switching(now) {
            self.switch_mode(now, theory);
        } else if self.restarts.moving_on(self.statistics.theory_conflicts) {
            self.move_on(theory);
        } else if self.restarts.restarting() {
            self.restart(theory, true);
        } else if self.reducing() {
            self.reduce(theory);
        } else if self.phases.rephasing(self.statistics.conflicts) {
            self.restart(theory, false);
            self.phases.rephase(self.statistics.conflicts);
        } else {
            return false;
        }
        true
    }

    /// Opens the assumption's level, or finds the assumptions that contradict it.
    pub(super) fn assume(&mut self, assumption: Lit, theory: &mut dyn Theory) -> bool {
        match self.trail.value(assumption) {
            None => self.trail.decide(assumption),
            Some(true) => self.trail.open_level(),
            Some(false) => {
                self.failed_assumptions = self.decisions_behind(&[assumption], theory);
                self.failed_assumptions.push(assumption);
                return false;
            }
        }
        true
    }

    pub(super) fn next_decision(&mut self, theory: &dyn Theory) -> Option<Lit> {
        let variable = self.order.next(&self.trail, &mut self.statistics.ticks)?;
        Some(self.with_phase(variable, theory))
    }

    /// An atom is decided the way the current point already satisfies, which costs no pivot.
    pub(super) fn with_phase(&self, variable: Var, theory: &dyn Theory) -> Lit {
        let phase = (self.phases.guide.get(variable.index()).copied().flatten())
            .or_else(|| theory.phase(variable))
            .unwrap_or_else(|| self.phases.pick(variable, self.restarts.is_stable));
        variable.positive().with_sign(phase)
    }

    pub(super) fn decide(&mut self, literal: Lit) {
        self.statistics.decisions += 1;
        self.statistics.ticks += 3;
        self.trail.decide(literal);
    }

    /// Whether the theory accepts the full assignment; if not, acts on its objection.
    pub(super) fn is_complete(&mut self, theory: &mut dyn Theory) -> bool {
        let fresh = self.next_variable();
        self.conflict.clear();
        match theory.final_check(&self.trail, fresh, &mut self.conflict) {
            FinalCheck::Satisfied => return true,
            FinalCheck::Recheck => {}
            FinalCheck::Conflict => {
                self.statistics.theory_conflicts += 1;
                self.learn_from_conflict(theory);
            }
            FinalCheck::Split(literal) => {
                if literal.var() == fresh {
                    self.new_passive_variable();
                }
                self.decide(literal);
            }
            FinalCheck::Lemma => {
                let mut lemma = std::mem::take(&mut self.conflict);
                if lemma[0].var() == fresh {
                    self.new_passive_variable();
                }
                let glue = lemma.len() as u32;
                self.assert_clause(&mut lemma, glue, theory);
            }
        }
        false
    }
}
