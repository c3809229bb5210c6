//! The constraints of a formula in whole numbers, indexed for propagation. Nothing here changes during a search.

use std::ops::Not;

use crate::lcnf::Lit;
use crate::num::Rational;

/// No bound is further from 0, which leaves room to add many of them in an `i64`.
pub const INFINITY: i64 = 1 << 40;

/// A variable or its negation, so that every bound is a lower bound: twice the variable, plus one if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed(pub u32);

impl Signed {
    /// The variable that is always 0. An arc from it bounds a time by a number.
    pub const ZERO: Self = Self(0);

    pub fn new(variable: usize, is_positive: bool) -> Self {
        Self(2 * variable as u32 + u32::from(!is_positive))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Signed {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `to >= from + gap`.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub from: Signed,
    pub to: Signed,
    pub gap: i64,
}

impl Precedence {
    /// The same constraint, as it carries upper bounds.
    pub fn mirrored(self) -> Self {
        Self { from: !self.to, to: !self.from, gap: self.gap }
    }
}

/// A precedence as its `from` sees it, with the literal that asserts it.
#[derive(Clone, Copy)]
pub struct Arc {
    pub gap: i64,
    pub to: Signed,
    pub literal: Lit,
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// Positive.
    pub weight: i64,
    pub variable: Signed,
    /// The most that the term can rise. It implies nothing while its sum has that much slack.
    pub span: i64,
}

/// `guard -> sum of terms <= limit`. The terms with the largest spans come first.
#[derive(Debug)]
pub struct Sum {
    pub guard: Lit,
    pub terms: Vec<Term>,
    pub limit: i64,
}

/// What a true literal asserts.
#[derive(Clone, Copy)]
pub enum Consequence {
    AtLeast(Signed, i64),
    Precedence(Precedence),
    Sum(u32),
}

/// The order encoding of an integer: `rungs[k]` says that it is above `least + k`.
#[derive(Default)]
pub struct Ladder {
    pub least: i64,
    pub rungs: Vec<Lit>,
}

/// The objective is `scale * variable + offset`.
pub struct Cost {
    pub variable: Signed,
    pub scale: Rational,
    pub offset: Rational,
    /// The sum that bounds the variable from below.
    pub sum: u32,
}

#[derive(Default)]
pub struct System {
    /// By variable: [`Signed::ZERO`], those of the formula, and the cost. Only integers have a ladder; the rest are times.
    pub ladders: Vec<Option<Ladder>>,
    pub time_count: usize,
    /// By signed variable.
    pub initial: Vec<i64>,
    pub arcs: Vec<Vec<Arc>>,
    /// By signed variable: each sum that has it, and its weight there.
    pub occurrences: Vec<Vec<(u32, i64)>>,
    pub sums: Vec<Sum>,
    /// By literal.
    pub consequences: Vec<Vec<Consequence>>,
    /// By literal of a precedence: that of the precedence which a clause offers in its place.
    pub rivals: Vec<Option<Lit>>,
    /// The clauses without precedences, for the linear relaxation.
    pub clauses: Vec<Vec<Lit>>,
    /// How many units of a time make 1.
    pub units: Rational,
    pub cost: Option<Cost>,
}

impl System {
    /// The literal of `variable >= value`, if the variable is an integer.
    #[inline]
    pub fn rung(&self, variable: Signed, value: i64) -> Option<Lit> {
        let ladder = self.ladders[variable.variable()].as_ref()?;
        let at_least = if variable.is_positive() { value } else { 1 - value };
        let rung = match usize::try_from(at_least - ladder.least - 1) {
            Ok(position) => ladder.rungs.get(position).copied().unwrap_or(Lit::FALSE),
            Err(_) => Lit::TRUE,
        };
        Some(rung.with_sign(variable.is_positive()))
    }

    pub fn precedence(&self, literal: Lit) -> Option<Precedence> {
        match self.consequences.get(literal.index())?[..] {
            [Consequence::Precedence(precedence)] => Some(precedence),
            _ => None,
        }
    }
}
