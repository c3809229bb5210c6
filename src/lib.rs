//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.

mod ground;
mod input;
mod lcnf;
mod lpsat;
mod num;
mod pddl;
mod schedule;
mod task;
