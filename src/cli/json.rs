//! The parts that the JSON results of all commands share.

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};

use super::Session;
use super::failure::Failure;
use crate::input::Diagnostic;
use crate::output;
use crate::plan::Plan;

/// Raised when a field changes its meaning or goes away; new fields may come at any time.
const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

/// Prints one object: the version, `status`, the fields of `body`, and every diagnostic of the run.
pub fn print(session: &Session, status: &str, body: Value, errors: &[Diagnostic]) -> Result<()> {
    session.write(None, |out| writeln!(out, "{}", object(session, status, body, errors)))
}

/// As [`print`], with the plan's `steps` at the end. They are built one at a time, since a tree of all
/// of them would take many times the memory of their text.
pub fn print_with_steps(session: &Session, status: &str, mut body: Value, plan: &Plan) -> Result<()> {
    body.as_object_mut().map(|fields| fields.shift_remove("steps"));
    let others = object(session, status, body, &[]).to_string();
    let steps = plan.steps.iter().map(output::json::step).format(",");
    session.write(None, |out| writeln!(out, "{},\"steps\":[{steps}]}}", &others[..others.len() - 1]))
}

fn object(session: &Session, status: &str, body: Value, errors: &[Diagnostic]) -> Value {
    let mut object = json!({ "version": VERSION, "status": status });
    if let (Value::Object(all), Value::Object(fields)) = (&mut object, body) {
        all.extend(fields);
    }
    object["diagnostics"] = session.warnings().iter().chain(errors).map(output::json::diagnostic).collect();
    object
}

/// Makes a failure print an object too, with the fields of `body`.
pub fn print_on_failure(session: &'static Session, body: Value) {
    session.on_failure(move |failure: &Failure| {
        let exit = session.report(failure);
        print(session, exit.status(), body, &failure.diagnostics).map(|()| exit)
    });
}
