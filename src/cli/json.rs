//! The parts that the JSON results of all commands share.

use anyhow::Result;
use serde_json::{Value, json};

use super::Session;
use super::failure::Failure;
use crate::input::{Diagnostic, Location, Severity};
use crate::num::Rational;

/// Raised when a field changes its meaning or goes away; new fields may come at any time.
const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

/// Prints one object: the version, `status`, the fields of `body`, and every diagnostic of the run.
pub fn print(session: &Session, status: &str, body: Value, errors: &[Diagnostic]) -> Result<()> {
    let mut object = json!({ "version": VERSION, "status": status });
    if let (Value::Object(all), Value::Object(fields)) = (&mut object, body) {
        all.extend(fields);
    }
    object["diagnostics"] = session.warnings().iter().chain(errors).map(diagnostic).collect();
    session.write(None, |out| writeln!(out, "{object}"))
}

/// Makes a failure print an object too, with the fields of `body`.
pub fn print_on_failure(session: &'static Session, body: Value) {
    session.on_failure(move |failure: &Failure| {
        let exit = session.report(failure);
        print(session, exit.status(), body, &failure.diagnostics).map(|()| exit)
    });
}

/// A string, since a JSON number would not stay exact.
pub fn exact(value: Option<&Rational>) -> Value {
    value.map(ToString::to_string).into()
}

pub fn location(place: &Location) -> Value {
    json!({ "file": place.file, "line": place.line, "column": place.column, "source": place.source_line })
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let severity = match diagnostic.severity {
        Severity::Warning => "warning",
        Severity::Unsupported => "unsupported",
        Severity::Invalid | Severity::Unreadable => "error",
    };
    json!({
        "severity": severity,
        "message": diagnostic.message,
        "location": diagnostic.location.as_deref().map(location),
        "help": diagnostic.help,
    })
}
