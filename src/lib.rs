//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.

#[doc(hidden)]
pub mod cli;
mod dtp;
mod encode;
mod ground;
mod input;
mod lcnf;
mod lint;
mod lpsat;
#[cfg(test)]
mod mutation;
mod num;
mod pddl;
mod plan;
mod schedule;
mod task;
