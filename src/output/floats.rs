//! The lines that every plan format shares.

use std::io::{self, Write};

use crate::plan::Plan;

/// The values picked for `float` functions, as comments that other tools pass over.
pub fn write_floats(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    plan.floats.iter().try_for_each(|(fluent, value)| writeln!(out, "; float {fluent} = {value}"))
}
