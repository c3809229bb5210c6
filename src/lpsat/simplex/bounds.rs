//! A stack of ever tighter bounds. Backtracking pops it.

use super::Column;
use super::delta::Delta;

/// The lower or the upper side of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side(u32);

impl Side {
    #[inline]
    pub fn new(column: Column, is_upper: bool) -> Self {
        Self(column << 1 | u32::from(is_upper))
    }

    #[inline]
    pub fn column(self) -> Column {
        self.0 >> 1
    }

    #[inline]
    pub fn is_upper(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether a bound of `limit` on this side rules out `value`.
    #[inline(always)]
    pub fn excludes(self, limit: &Delta, value: &Delta) -> bool {
        if self.is_upper() { value > limit } else { value < limit }
    }
}

pub struct Bound<Cause> {
    pub limit: Delta,
    pub side: Side,
    pub cause: Cause,
    /// The position of the bound that this one replaced.
    previous: u32,
    /// The bound goes when the trail gets shorter than this.
    trail_length: u32,
}

const NONE: u32 = u32::MAX;

pub struct Bounds<Cause> {
    stack: Vec<Bound<Cause>>,
    /// By side, the position of the bound in force.
    current: Vec<u32>,
}

impl<Cause> Default for Bounds<Cause> {
    fn default() -> Self {
        Self { stack: Vec::new(), current: Vec::new() }
    }
}

impl<Cause> Bounds<Cause> {
    pub fn add_column(&mut self) {
        self.current.extend([NONE; 2]);
    }

    pub fn all(&self) -> &[Bound<Cause>] {
        &self.stack
    }

    #[inline]
    pub fn get(&self, side: Side) -> Option<&Bound<Cause>> {
        self.stack.get(self.current[side.index()] as usize)
    }

    #[inline]
    pub fn limit(&self, side: Side) -> Option<&Delta> {
        self.get(side).map(|bound| &bound.limit)
    }

    /// The position of the last bound on `side` that was pushed before `position`.
    #[inline]
    pub fn position_before(&self, side: Side, position: u32) -> Option<u32> {
        let mut at = self.current[side.index()];
        while at != NONE && at >= position {
            at = self.stack[at as usize].previous;
        }
        (at != NONE).then_some(at)
    }

    #[inline]
    pub fn is_tighter(&self, side: Side, limit: &Delta) -> bool {
        self.limit(side).is_none_or(|old| side.excludes(limit, old))
    }

    /// Whether `limit` on `side` leaves no room before the opposite bound.
    #[inline]
    pub fn crosses(&self, side: Side, limit: &Delta) -> bool {
        self.limit(side.opposite()).is_some_and(|opposite| side.excludes(limit, opposite))
    }

    pub fn is_fixed(&self, column: Column) -> bool {
        let lower = self.limit(Side::new(column, false));
        lower.is_some() && lower == self.limit(Side::new(column, true))
    }

    /// Returns the new bound's position.
    pub fn push(&mut self, side: Side, limit: Delta, cause: Cause, trail_length: usize) -> u32 {
        let position = self.stack.len() as u32;
        let previous = std::mem::replace(&mut self.current[side.index()], position);
        self.stack.push(Bound { limit, side, cause, previous, trail_length: trail_length as u32 });
        position
    }

    pub fn backtrack(&mut self, trail_length: usize) {
        while let Some(bound) = self.stack.pop_if(|bound| bound.trail_length as usize > trail_length) {
            self.current[bound.side.index()] = bound.previous;
        }
    }
}
