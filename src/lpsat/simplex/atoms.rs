//! Atoms: Boolean variables that are true exactly when `column <= threshold`.

use super::Column;
use super::bounds::Side;
use super::delta::Delta;
use crate::lcnf::{Lit, Var};
use crate::num::Rational;

struct Atom {
    column: Column,
    /// The upper bound when true, and the lower bound when false.
    limits: [Delta; 2],
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// No solution depends on the literal's bound, so the simplex need not meet it.
    #[default]
    Optional,
    /// A case split or a cut of the integer search.
    Split,
    /// A trigger of the formula stands for the literal.
    Required,
}

const NO_ATOM: u32 = u32::MAX;

#[derive(Default)]
pub struct Atoms {
    atoms: Vec<Atom>,
    /// By Boolean variable, the position in `atoms`.
    positions: Vec<u32>,
    roles: Vec<Role>,
    /// For each column, its atoms by rising threshold.
    ladders: Vec<Vec<(Delta, Var)>>,
    /// How many of `atoms` have been linked to their neighbours.
    linked: usize,
}

impl Atoms {
    pub fn add_column(&mut self) {
        self.ladders.push(Vec::new());
    }

    /// The bound that the literal asserts, if it is of an atom.
    #[inline]
    pub fn bound(&self, literal: Lit) -> Option<(Side, &Delta)> {
        let atom = self.atoms.get(*self.positions.get(literal.var().index())? as usize)?;
        Some((Side::new(atom.column, literal.is_positive()), &atom.limits[literal.index() & 1]))
    }

    #[inline]
    pub fn role(&self, literal: Lit) -> Role {
        self.roles[literal.index()]
    }

    pub fn promote(&mut self, literal: Lit, role: Role) {
        self.roles[literal.index()] = role.max(self.role(literal));
    }

    #[inline]
    pub fn ladder(&self, column: Column) -> &[(Delta, Var)] {
        &self.ladders[column as usize]
    }

    /// For each new atom, the clauses by which a lower threshold implies the next higher one.
    pub fn take_links(&mut self) -> Vec<[Lit; 2]> {
        let linked = std::mem::replace(&mut self.linked, self.atoms.len());
        let mut links = Vec::new();
        for atom in &self.atoms[linked..] {
            let ladder = self.ladder(atom.column);
            let at = ladder.partition_point(|rung| rung.0 < atom.limits[0]);
            let is_old = |rung: &&(Delta, Var)| (self.positions[rung.1.index()] as usize) < linked;
            let own = ladder[at].1.positive();
            links.extend(ladder[..at].last().filter(is_old).map(|below| [!below.1.positive(), own]));
            links.extend(ladder.get(at + 1).map(|above| [!own, above.1.positive()]));
        }
        links
    }

    /// The literal for a bound of `limit` on `side`; it is of the variable `fresh` if its atom is new.
    pub fn literal(&mut self, side: Side, limit: &Delta, is_integer: bool, fresh: Var) -> Lit {
        let step = match is_integer {
            true => Delta::from(Rational::ONE),
            false => Delta { real: Rational::ZERO, infinitesimal: Rational::ONE },
        };
        let threshold = match (side.is_upper(), is_integer) {
            (true, true) => limit.floor().into(),
            (false, true) => &Delta::from(limit.ceil()) - &step,
            (true, false) => limit.clone(),
            (false, false) => limit - &step,
        };
        let ladder = &mut self.ladders[side.column() as usize];
        let variable = match ladder.binary_search_by(|rung| rung.0.cmp(&threshold)) {
            Ok(at) => ladder[at].1,
            Err(at) => {
                ladder.insert(at, (threshold.clone(), fresh));
                let mut above = threshold.clone();
                above.add_product(&Rational::ONE, &step);
                self.positions.resize(fresh.index(), NO_ATOM);
                self.positions.push(self.atoms.len() as u32);
                self.roles.resize(2 * self.positions.len(), Role::Optional);
                self.atoms.push(Atom { column: side.column(), limits: [threshold, above] });
                fresh
            }
        };
        variable.positive().with_sign(side.is_upper())
    }
}
