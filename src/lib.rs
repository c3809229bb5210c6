//! mplan: a metric planner that compiles PDDL to LCNF and solves it with LPSAT.

mod lcnf;
mod lpsat;
mod num;
mod schedule;
mod task;
