//! Bound propagation along precedences and through sums.
//!
//! Precedences are taken in one at a time, each to its fixpoint. A cycle of positive length then runs through the new
//! one, and shows when the rise comes back to where it began (Cesta and Oddi, 1996).

use std::collections::VecDeque;

use super::bounds::{Bounds, Cause};
use super::explain::Inference;
use super::system::{Consequence, Precedence, Signed, System};
use crate::lcnf::Lit;
use crate::lpsat::cdcl::{Reason, Trail};

pub enum Conflict {
    /// The literal is true, and the inference makes it false.
    Against(Lit, Inference),
    /// These true literals make a cycle. At the root level they are not listed.
    Cycle(Vec<Lit>),
}

/// A queue that has each index once at most.
#[derive(Clone)]
struct Agenda {
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

impl Agenda {
    fn new(size: usize) -> Self {
        Self { queue: VecDeque::new(), is_queued: vec![false; size] }
    }

    #[inline]
    fn push(&mut self, index: u32) {
        if !std::mem::replace(&mut self.is_queued[index as usize], true) {
            self.queue.push_back(index);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        let index = self.queue.pop_front()?;
        self.is_queued[index as usize] = false;
        Some(index)
    }

    fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}

#[derive(Clone)]
pub struct Propagator {
    pub bounds: Bounds,
    /// The token of a literal that was assigned here is its position in this list.
    pub inferences: Vec<Inference>,
    /// The part of the trail that has been taken in, and by literal whether it is in that part.
    pub seen: Vec<Lit>,
    is_seen: Vec<bool>,
    risen: Agenda,
    tightened: Agenda,
    pub ticks: u64,
}

impl Propagator {
    pub fn new(system: &System) -> Self {
        let mut propagator = Self {
            bounds: Bounds::new(system),
            inferences: Vec::new(),
            seen: Vec::new(),
            is_seen: vec![false; system.consequences.len()],
            risen: Agenda::new(system.initial.len()),
            tightened: Agenda::new(system.sums.len()),
            ticks: 0,
        };
        for (variable, _) in (0..).zip(&system.arcs).filter(|entry| !entry.1.is_empty()) {
            propagator.risen.push(variable);
        }
        for sum in 0..system.sums.len() as u32 {
            propagator.tightened.push(sum);
        }
        propagator
    }

    /// Keeps so many literals, changes and inferences.
    pub fn undo_to(&mut self, system: &System, [literals, changes, inferences]: [usize; 3]) {
        for literal in self.seen.drain(literals..) {
            if let Some(is_seen) = self.is_seen.get_mut(literal.index()) {
                *is_seen = false;
            }
        }
        self.ticks += (self.bounds.changes.len() - changes) as u64 / 2;
        self.bounds.undo_to(system, changes);
        self.inferences.truncate(inferences);
        self.risen.clear();
        self.tightened.clear();
    }

    /// Takes in the rest of the trail, and assigns all that follows. `later` says what the literals assert that the
    /// system does not know.
    pub fn run(
        &mut self,
        system: &System,
        later: impl Fn(Lit) -> Option<Consequence>,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        loop {
            while let Some(&literal) = trail.literals().get(self.seen.len()) {
                self.seen.push(literal);
                let Some(consequences) = system.consequences.get(literal.index()) else {
                    if let Some(consequence) = later(literal) {
                        self.assert(system, literal, consequence, trail)?;
                    }
                    continue;
                };
                self.is_seen[literal.index()] = true;
                for &consequence in consequences {
                    self.assert(system, literal, consequence, trail)?;
                }
            }
            self.follow_arcs(system, None, trail)?;
            if self.seen.len() == trail.literals().len() {
                let Some(sum) = self.tightened.pop() else { return Ok(()) };
                self.propagate_sum(system, sum, trail)?;
                self.follow_arcs(system, None, trail)?;
            }
        }
    }

    fn changes(&self) -> u32 {
        self.bounds.changes.len() as u32
    }

    fn infer(&mut self, literal: Lit, inference: Inference, trail: &mut Trail) {
        trail.assign(literal, Reason::Theory(self.inferences.len() as u32));
        self.inferences.push(inference);
    }

    /// The caller has made sure that the value is above the lower bound, and not above the upper one.
    #[inline]
    pub fn raise(&mut self, system: &System, variable: Signed, value: i64, cause: Cause) {
        self.bounds.raise(system, variable, value, cause);
        let occurrences = &system.occurrences[variable.index()];
        self.ticks += 2 + occurrences.len() as u64 / 2;
        for &(sum, _) in occurrences {
            if self.bounds.slacks[sum as usize] < system.sums[sum as usize].terms[0].span {
                self.tightened.push(sum);
            }
        }
        if !system.arcs[variable.index()].is_empty() {
            self.risen.push(variable.0);
        }
    }

    /// Raises `to` as far as the precedence asks, and says whether that is any change.
    #[inline]
    fn enforce(&mut self, system: &System, precedence: Precedence, cause: Cause) -> Result<bool, Conflict> {
        let value = self.bounds.lower(precedence.from) + precedence.gap;
        if value <= self.bounds.lower(precedence.to) {
            return Ok(false);
        } else if value > self.bounds.upper(precedence.to) {
            let (Cause::Literal(literal) | Cause::Arc { literal, .. }) = cause else { unreachable!() };
            return Err(Conflict::Against(
                literal,
                Inference::Precedence { precedence, changes: self.changes() },
            ));
        }
        self.raise(system, precedence.to, value, cause);
        Ok(true)
    }

    fn assert(
        &mut self,
        system: &System,
        literal: Lit,
        consequence: Consequence,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        self.ticks += 1;
        match consequence {
            Consequence::AtLeast(to, gap) => {
                self.enforce(system, Precedence { from: Signed::ZERO, to, gap }, Cause::Literal(literal))?;
            }
            Consequence::Sum(sum) => self.tightened.push(sum),
            Consequence::Precedence(precedence) => {
                for arc in [precedence, precedence.mirrored()] {
                    let first_change = self.changes();
                    let has_risen =
                        self.enforce(system, arc, Cause::Arc { literal, from: arc.from, gap: arc.gap })?;
                    // At the root a cycle needs no explanation, so its many precedences are followed together.
                    if has_risen && trail.level() > 0 {
                        self.follow_arcs(system, Some((arc.from, first_change)), trail)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `origin` is where the new precedence begins, with the change that it made.
    fn follow_arcs(
        &mut self,
        system: &System,
        origin: Option<(Signed, u32)>,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        // Without a cycle, no variable is taken from the queue more often than there are variables.
        let mut visits_left = (2 * system.time_count + 2).pow(2);
        while let Some(from) = self.risen.pop().map(Signed) {
            if visits_left == 0 {
                debug_assert_eq!(trail.level(), 0);
                return Err(Conflict::Cycle(Vec::new()));
            }
            visits_left -= 1;
            let (arcs, lower) = (&system.arcs[from.index()], self.bounds.lower(from));
            self.ticks += 2 + arcs.len() as u64 / 4;
            for arc in arcs {
                if lower + arc.gap <= self.bounds.lower(arc.to) {
                    continue;
                }
                let precedence = Precedence { from, to: arc.to, gap: arc.gap };
                if self.is_seen[arc.literal.index()] {
                    if let Some((_, first_change)) = origin.filter(|origin| origin.0 == arc.to)
                        && let Some(cycle) = self.cycle(arc.literal, from, first_change)
                    {
                        return Err(Conflict::Cycle(cycle));
                    }
                    self.enforce(
                        system,
                        precedence,
                        Cause::Arc { literal: arc.literal, from, gap: arc.gap },
                    )?;
                } else if lower + arc.gap > self.bounds.upper(arc.to) && trail.value(arc.literal).is_none() {
                    self.infer(
                        !arc.literal,
                        Inference::Precedence { precedence, changes: self.changes() },
                        trail,
                    );
                }
            }
        }
        Ok(())
    }

    /// The literals on the way from the new precedence to `last`, and `closing`. `None` if `last` has risen for
    /// another reason.
    fn cycle(&self, closing: Lit, mut last: Signed, first_change: u32) -> Option<Vec<Lit>> {
        let mut literals = vec![closing];
        loop {
            let change = self.bounds.latest[last.index()];
            let cause = self.bounds.changes.get(change as usize).filter(|_| change >= first_change)?.cause;
            let Cause::Arc { literal, from, .. } = cause else { return None };
            literals.push(literal);
            if change == first_change {
                return Some(literals);
            }
            last = from;
        }
    }

    fn propagate_sum(&mut self, system: &System, index: u32, trail: &mut Trail) -> Result<(), Conflict> {
        let (sum, slack) = (&system.sums[index as usize], self.bounds.slacks[index as usize]);
        let overflow = Inference::Overflow { sum: index, changes: self.changes() };
        self.ticks += 2;
        match trail.value(sum.guard) {
            Some(true) if slack < 0 => return Err(Conflict::Against(sum.guard, overflow)),
            Some(true) => {}
            None if slack < 0 => {
                self.infer(!sum.guard, overflow, trail);
                return Ok(());
            }
            _ => return Ok(()),
        }
        let tight = &sum.terms[..sum.terms.partition_point(|term| term.span > slack)];
        self.ticks += tight.len() as u64 / 5;
        for term in tight {
            let (variable, lower) = (term.variable, self.bounds.lower(term.variable));
            if term.weight.saturating_mul(self.bounds.upper(variable) - lower) <= slack {
                continue;
            }
            let at_most = lower + slack / term.weight;
            match system.rung(!variable, -at_most) {
                Some(rung) if trail.value(rung).is_none() => {
                    let changes = self.changes();
                    self.infer(rung, Inference::Term { sum: index, variable, at_most, changes }, trail);
                }
                Some(_) => {}
                None => self.raise(system, !variable, -at_most, Cause::Sum(index)),
            }
        }
        Ok(())
    }
}
