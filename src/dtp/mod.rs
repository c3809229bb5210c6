//! Disjunctive temporal problems, after Nelson and Kumar's "CircuitTSAT" (ICAPS 2008).

mod circuit;
mod engines;
mod generate;
mod local_search;
mod problem;
#[cfg(test)]
mod tests;
mod text;
mod windows;

pub use circuit::{Circuit, MOST_BITS, sufficient_width};
pub use engines::{Outcome, Verdict, solve_auto, solve_circuit, solve_lpsat};
pub use generate::RandomProblem;
pub use problem::{Mismatch, Problem};
pub use text::read_text;
pub use windows::{End, Window, time_windows};
