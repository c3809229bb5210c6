//! What counting the uses of actions can prove: that there is no plan, or none below some cost.

mod bound;
mod parity;
mod refutation;

pub use bound::CountingBound;
pub use refutation::Refutation;
