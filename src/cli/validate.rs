//! `mplan validate`: replays a plan file, and says where and why it fails.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueHint::FilePath;
use serde_json::{Value, json};

use super::json::{self, TextOrJson};
use super::options::epsilon;
use super::task_files::TaskFiles;
use super::{Exit, Session, console};
use crate::num::Rational;
use crate::output;
use crate::plan::Plan;
use crate::semantics::Semantics;
use crate::validate::{self, Fault};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFiles,
    /// The plan, from mplan or another planner
    #[arg(value_hint = FilePath)]
    plan: PathBuf,
    /// What the actions of one step must satisfy
    #[arg(long, default_value = "exists")]
    semantics: Semantics,
    /// With time: how far apart happenings that interfere must be [default: any distance but 0]
    #[arg(long, value_name = "TIME", value_parser = epsilon, allow_negative_numbers = true)]
    epsilon: Option<Rational>,
    /// How to print the verdict
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> anyhow::Result<Exit> {
    let path = arguments.plan.display().to_string();
    if arguments.format == TextOrJson::Json {
        json::print_on_failure(session, json!({ "plan": path, "valid": false }));
    }
    let model = arguments.task.read(session)?;
    let source = session.read(&arguments.plan)?;
    console::set_status("validating".into());
    let verdict = validate::validate_file(model, &source, arguments.semantics, arguments.epsilon.as_ref())?;
    let warnings = verdict.as_ref().map_or_else(|fault| &fault.warnings, |plan| &plan.warnings);
    session.warn_of_input(warnings.clone())?;
    session.commit();
    match (&verdict, arguments.format) {
        (Ok(plan), TextOrJson::Text) => session.write(None, |out| write_valid(out, plan, session))?,
        (Err(fault), TextOrJson::Text) => session.write(None, |out| writeln!(out, "invalid: {fault}"))?,
        (_, TextOrJson::Json) => {
            let mut body = output::json::plan_fields(verdict.as_ref().ok());
            body["plan"] = path.into();
            body["valid"] = verdict.is_ok().into();
            body["fault"] = verdict.as_ref().err().map(|fault| fault_fields(fault)).into();
            match &verdict {
                Ok(plan) => json::print_with_steps(session, "valid", body, plan)?,
                Err(_) => json::print(session, Exit::InvalidPlan.status(), body, &[])?,
            }
        }
    }
    Ok(if verdict.is_ok() { Exit::Success } else { Exit::InvalidPlan })
}

fn write_valid(out: &mut dyn Write, plan: &Plan, session: &Session) -> io::Result<()> {
    if session.options.verbose > 0 {
        output::text::write_steps(out, plan, session.look())?;
    }
    writeln!(out, "valid: {}", output::text::figures(plan))
}

fn fault_fields(fault: &Fault) -> Value {
    let reasons = fault.reasons.iter().map(|reason| {
        let values =
            reason.values.iter().map(|(name, value)| (name.clone(), output::json::exact(value.as_ref())));
        json!({
            "message": reason.to_string(),
            "condition": reason.part,
            "values": values.collect::<Value>(),
            "location": output::json::location(&reason.location),
        })
    });
    json!({
        "message": fault.message,
        "step": fault.step,
        "time": output::json::exact(fault.time.as_ref()),
        "action": fault.action,
        "location": fault.location.as_ref().map(output::json::location),
        "reasons": reasons.collect::<Value>(),
    })
}
