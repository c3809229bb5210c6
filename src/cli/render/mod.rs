//! A plan in each output format. `mplan validate` reads all of them back.

pub mod competition;
pub mod json;
pub mod text;

use std::io::{self, Write};

use crate::plan::Plan;

/// The values picked for `float` functions, as comments that other tools pass over.
fn write_floats(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    plan.floats.iter().try_for_each(|(fluent, value)| writeln!(out, "; float {fluent} = {value}"))
}
