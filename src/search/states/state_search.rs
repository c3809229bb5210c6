//! What the forward searches have in common.

use super::space::Space;
use super::store::Node;

/// How a piece of work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    GoesOn,
    /// The goals hold at this node.
    Arrived(Node),
    /// No state is left that could lead to the goals.
    Exhausted,
}

pub trait StateSearch<'g>: Send {
    /// Looks at one more state, or at the successors of one.
    fn step(&mut self) -> Status;

    fn space(&self) -> &Space<'g>;

    fn space_mut(&mut self) -> &mut Space<'g>;

    fn ticks(&self) -> u64;

    fn bytes(&self) -> usize;

    /// Takes steps for about `ticks`, or until one is the last.
    fn advance(&mut self, ticks: u64) -> Status {
        let (end, mut step) = (self.ticks() + ticks, Status::GoesOn);
        while step == Status::GoesOn && self.ticks() < end {
            step = self.step();
        }
        step
    }
}
