//! Results as the JSON of `page/messages.ts`.

use mplan::front::{self, Journal, browser};
use mplan::{Diagnostic, Error, Location, Outcome, Plan, Reason, Severity, Task};
use serde_json::{Value, json};

fn place(at: &Location) -> Value {
    json!({ "file": at.file, "line": at.line, "column": at.column, "length": browser::marked_length(at) })
}

fn line(text: &str, at: Option<&Location>) -> Value {
    json!({ "text": text, "place": at.map(place) })
}

pub fn reasons(reasons: &[Reason]) -> Value {
    reasons.iter().map(|reason| line(&reason.text, reason.location.as_ref())).collect()
}

pub fn findings<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>) -> Value {
    let finding = |diagnostic: &Diagnostic| {
        json!({
            "severity": if diagnostic.severity == Severity::Warning { "warning" } else { "error" },
            "text": diagnostic.message,
            "place": diagnostic.location.as_deref().map(place),
            "help": diagnostic.help,
            "related": diagnostic.related.iter().map(|(role, at)| line(role, Some(at))).collect::<Value>(),
        })
    };
    diagnostics.map(finding).collect()
}

pub fn plan(task: &Task, plan: &Plan, journal: &Journal) -> Value {
    json!({
        "kind": "plan",
        "summary": front::summary(plan),
        "steps": plan.steps.len(),
        "findings": findings(plan.warnings.iter()),
        "text": front::plan_text(plan),
        "report": front::report(task, Ok(plan), journal),
    })
}

pub fn no_plan(outcome: &Outcome) -> Value {
    match outcome {
        Outcome::Unsolvable(proof) | Outcome::NoPlanWithinHorizon(proof) => {
            json!({ "kind": "no-plan", "verdict": proof.verdict, "reasons": reasons(&proof.explanation) })
        }
        _ => failure(&Error::Internal("the page does not know this outcome".into())),
    }
}

pub fn failure(error: &Error) -> Value {
    let (message, findings) = match error {
        Error::Input(diagnostics) => ("mplan cannot use this task".into(), findings(diagnostics.iter())),
        _ => (error.to_string(), json!([])),
    };
    json!({ "kind": "failure", "message": message, "findings": findings })
}
