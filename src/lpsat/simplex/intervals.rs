//! Bound propagation: interval reasoning on the forms, which settles atoms without a pivot.
//!
//! From `slack = sum of a * x`, the bounds of all columns but one give a bound on that one. Derived
//! bounds stay out of the simplex. They are explained only on demand, from the bounds that were in
//! force when they were pushed.

use std::collections::VecDeque;

use super::Column;
use super::atoms::Atoms;
use super::bounds::{Bounds, Side};
use super::delta::Delta;
use super::forms::Forms;
use super::tableau::{coefficient, cost};
use crate::lcnf::{Lit, Var};
use crate::lpsat::cdcl::{Reason, Trail};
use crate::num::Rational;

/// Bounds from longer forms cost more to derive and explain than the pivots that they save.
const MAX_FORM_LENGTH: usize = 3;

#[derive(Clone, Copy)]
enum Cause {
    Literal(Lit),
    Form(Column),
}

#[derive(Default)]
pub struct Intervals {
    bounds: Bounds<Cause>,
    /// Forms to visit, each as the side of its slack that the terms' bounds would give a limit to.
    pending: VecDeque<Side>,
    is_pending: Vec<bool>,
    /// By side, the round of its last derivation. Forms in a cycle can tighten each other for ever,
    /// so a side is derived once a round.
    derivations: Vec<u64>,
    round: u64,
    visits: Vec<u64>,
    visit: u64,
    unexplained: Vec<u32>,
    pub ticks: u64,
}

/// What a tightening works with; a conflict is left in `clause`.
pub struct Context<'a> {
    pub forms: &'a Forms,
    pub atoms: &'a Atoms,
    pub trail: &'a mut Trail,
    pub clause: &'a mut Vec<Lit>,
}

/// The terms of `0 = sum of a * x - slack`, each with the side that bounds it in the direction of `form`.
fn terms(forms: &Forms, form: Side) -> impl Iterator<Item = (Side, &Rational)> {
    static MINUS_ONE: Rational = Rational::MINUS_ONE;
    let side = move |column, factor: &Rational| Side::new(column, factor.is_positive() == form.is_upper());
    let defined =
        forms.definition(form.column()).iter().map(move |(column, factor)| (side(*column, factor), factor));
    std::iter::once((form.opposite(), &MINUS_ONE)).chain(defined)
}

impl Intervals {
    pub fn add_column(&mut self) {
        self.bounds.add_column();
        self.is_pending.extend([false; 2]);
        self.derivations.extend([0; 2]);
    }

    /// Allows every side to be derived again.
    pub fn begin_round(&mut self) {
        self.round += 1;
    }

    pub fn backtrack(&mut self, trail_length: usize) {
        self.bounds.backtrack(trail_length);
        for form in self.pending.drain(..) {
            self.is_pending[form.index()] = false;
        }
    }

    #[inline]
    pub fn schedule(&mut self, form: Side, forms: &Forms) {
        if !self.is_pending[form.index()]
            && (1..=MAX_FORM_LENGTH).contains(&forms.definition(form.column()).len())
        {
            self.is_pending[form.index()] = true;
            self.pending.push_back(form);
        }
    }

    /// Whether the bounds known so far make the literal's bound hold.
    pub fn implies(&self, side: Side, limit: &Delta) -> bool {
        !self.bounds.is_tighter(side, limit)
    }

    /// Takes in a true literal's bound. Returns false on a conflict.
    pub fn assert_bound(&mut self, side: Side, limit: &Delta, literal: Lit, context: &mut Context) -> bool {
        self.implies(side, limit) || self.tighten(side, limit.clone(), Cause::Literal(literal), context)
    }

    /// Visits forms until none is pending. Returns false on a conflict.
    pub fn propagate(&mut self, context: &mut Context) -> bool {
        while let Some(form) = self.pending.pop_front() {
            self.is_pending[form.index()] = false;
            if !self.visit_form(form, context) {
                return false;
            }
        }
        true
    }

    fn visit_form(&mut self, form: Side, context: &mut Context) -> bool {
        let forms = context.forms;
        self.ticks += 2;
        // A bound derived for the slack is of use only to its atoms, and to bound the terms it needs one of its own.
        let is_asserted =
            self.bounds.get(form.opposite()).is_some_and(|bound| matches!(bound.cause, Cause::Literal(_)));
        let open_atom = self.loosest_open_atom(form, context);
        if !is_asserted && open_atom.is_none() {
            return true;
        }
        let (mut total, mut unbounded) = (Delta::default(), None);
        for (side, factor) in terms(forms, form).skip(1) {
            match self.bounds.limit(side) {
                Some(limit) => total.add_product(factor, limit),
                None if is_asserted && unbounded.is_none() => unbounded = Some((side, factor)),
                None => return true,
            }
            self.ticks += cost(&total.real);
        }
        if unbounded.is_none()
            && open_atom.is_some_and(|limit| !form.excludes(limit, &total))
            && !self.derive(form, total.clone(), form.column(), context)
        {
            return false;
        }
        let Some(limit) = self.bounds.limit(form.opposite()).filter(|_| is_asserted) else { return true };
        let room = limit - &total;
        if let Some((side, factor)) = unbounded {
            return self.derive(side.opposite(), room.scaled(&factor.inverse()), form.column(), context);
        }
        let rough_room = room.real.to_f64() * if form.is_upper() { -1.0 } else { 1.0 };
        self.ticks += forms.definition(form.column()).len() as u64;
        terms(forms, form).skip(1).all(|(side, factor)| {
            let own = self.bounds.limit(side).expect("every term is bounded");
            // Most terms cannot use up the room. Rounding here can at worst miss a bound.
            let width = self
                .bounds
                .limit(side.opposite())
                .map(|other| (other.real.to_f64() - own.real.to_f64()) * factor.to_f64());
            if width.is_some_and(|width| width.abs() <= rough_room) {
                return true;
            }
            let mut limit = own.clone();
            limit.add_product(&factor.inverse(), &room);
            self.derive(side.opposite(), limit, form.column(), context)
        })
    }

    /// The weakest bound on `side` that would settle an atom that the known bounds leave open.
    fn loosest_open_atom<'a>(&self, side: Side, context: &Context<'a>) -> Option<&'a Delta> {
        let ladder = context.atoms.ladder(side.column());
        let is_open =
            |atom: &&(Delta, Var)| !context.trail.is_true(atom.1.positive().with_sign(side.is_upper()));
        let atom = if side.is_upper() { ladder.iter().rfind(is_open) } else { ladder.iter().find(is_open) }?;
        Some(context.atoms.bound(atom.1.positive().with_sign(side.is_upper()))?.1)
    }

    fn derive(&mut self, side: Side, mut limit: Delta, form: Column, context: &mut Context) -> bool {
        self.ticks += 2 * cost(&limit.real);
        if context.forms.is_integer(side.column()) {
            if !limit.is_integer() {
                limit = if side.is_upper() { limit.floor() } else { limit.ceil() }.into();
            }
        } else if !limit.infinitesimal.is_zero() {
            limit.infinitesimal = if side.is_upper() { Rational::MINUS_ONE } else { Rational::ONE };
        }
        if self.implies(side, &limit) || limit.real.words() > 1 {
            return true;
        }
        std::mem::replace(&mut self.derivations[side.index()], self.round) == self.round
            || self.tighten(side, limit, Cause::Form(form), context)
    }

    fn tighten(&mut self, side: Side, limit: Delta, cause: Cause, context: &mut Context) -> bool {
        let ladder = context.atoms.ladder(side.column());
        let rung = |limit: &Delta| ladder.partition_point(|rung| rung.0 < *limit);
        let settled = match (cause, side.is_upper(), self.bounds.limit(side)) {
            // Clauses link an atom to its neighbours.
            (Cause::Literal(_), ..) => 0..0,
            (_, true, old) => rung(&limit)..old.map_or(ladder.len(), rung),
            (_, false, old) => old.map_or(0, rung)..rung(&limit),
        };
        let is_crossed = self.bounds.crosses(side, &limit);
        let position = self.bounds.push(side, limit, cause, context.trail.literals().len());
        if is_crossed {
            self.unexplained.extend(self.bounds.position_before(side.opposite(), position));
            self.explain(position, context.forms, context.clause);
            return false;
        }
        let occurrences = context.forms.occurrences(side.column());
        self.ticks += 6 + (settled.len() + occurrences.len()) as u64;
        for (_, atom) in &ladder[settled] {
            let literal = atom.positive().with_sign(side.is_upper());
            match context.trail.value(literal) {
                None => context.trail.assign(literal, Reason::Theory(position)),
                Some(true) => {}
                Some(false) => {
                    context.clause.push(literal);
                    self.explain(position, context.forms, context.clause);
                    return false;
                }
            }
        }
        let is_source = |form: Column| matches!(cause, Cause::Form(source) if source == form);
        if !is_source(side.column()) {
            self.schedule(side.opposite(), context.forms);
        }
        for (slack, factor) in occurrences.iter().filter(|entry| !is_source(entry.0)) {
            self.schedule(Side::new(*slack, factor.is_positive() == side.is_upper()), context.forms);
        }
        true
    }

    /// Appends the negations of the literals that the bound at `position` rests on.
    pub fn explain(&mut self, position: u32, forms: &Forms, clause: &mut Vec<Lit>) {
        self.visit += 1;
        self.visits.resize(self.visits.len().max(self.bounds.all().len()), 0);
        self.unexplained.push(position);
        while let Some(position) = self.unexplained.pop() {
            if std::mem::replace(&mut self.visits[position as usize], self.visit) == self.visit {
                continue;
            }
            self.ticks += 2;
            let bound = &self.bounds.all()[position as usize];
            match bound.cause {
                Cause::Literal(literal) => clause.push(!literal),
                Cause::Form(slack) => {
                    let is_positive = coefficient(forms.definition(slack), bound.side.column())
                        .is_some_and(Rational::is_positive);
                    let form = Side::new(slack, is_positive != bound.side.is_upper());
                    for (side, _) in terms(forms, form).filter(|term| term.0.column() != bound.side.column())
                    {
                        self.unexplained
                            .push(self.bounds.position_before(side, position).expect("the term was bounded"));
                    }
                }
            }
        }
    }
}
