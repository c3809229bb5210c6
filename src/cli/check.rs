//! `mplan check`: the errors and warnings of a domain and a problem, without planning.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::ValueHint::FilePath;
use serde_json::json;

use super::json::{self, TextOrJson};
use super::{Exit, Session};
use crate::ground::ground_with_terms;
use crate::input::count;
use crate::lint;

#[derive(clap::Args)]
pub struct Arguments {
    /// The PDDL domain
    #[arg(value_hint = FilePath)]
    domain: PathBuf,
    /// A PDDL problem of that domain
    #[arg(value_hint = FilePath)]
    problem: Option<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> anyhow::Result<Exit> {
    if arguments.format == TextOrJson::Json {
        json::print_on_failure(session, json!({}));
    }
    let model = session.read_task(&arguments.domain, arguments.problem.as_deref())?;
    if arguments.problem.is_some() {
        session.warn_of_input(lint::uninitialized_fluents(model))?;
        let grounding = ManuallyDrop::new(ground_with_terms(model)?);
        session.warn_of_input(lint::unreachable_parts(model, &grounding))?;
    }
    session.commit();
    if arguments.format == TextOrJson::Json {
        return json::print(session, "valid", json!({}), &[]).map(|()| Exit::Success);
    }
    let mut summary = format!("domain {} ({})", model.domain_name, count(model.schemas.len(), "action"));
    if arguments.problem.is_some() {
        summary += &format!(", problem {} ({})", model.problem_name, count(model.objects.len(), "object"));
    }
    let warnings = count(session.warnings().len(), "warning");
    session.write(None, |out| writeln!(out, "{summary}: no errors, {warnings}"))?;
    Ok(Exit::Success)
}
