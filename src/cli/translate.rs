//! `mplan translate`: the formula that says that a plan of at most so many steps exists.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use clap::ValueHint::FilePath;

use super::failure::UsageError;
use super::options::{epsilon, horizon};
use super::task_files::TaskFiles;
use super::{Exit, Session, symbols};
use crate::input::{Diagnostic, Severity};
use crate::lcnf::{Formula, dimacs, smtlib, text};
use crate::num::Rational;
use crate::semantics::{Semantics, default_epsilon};
use crate::{api, encode, ground};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// With the symbol table that `mplan decode` needs
    Lcnf,
    /// SMT-LIB 2, for SMT solvers
    Smtlib,
    /// For SAT solvers, if the formula has no constraints
    Dimacs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Encoding {
    /// A step holds actions that --semantics lets share it
    Step,
    /// A step runs all actions in a fixed order, each any number of times
    Pattern,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFiles,
    /// The most steps that a plan may have
    #[arg(long, value_name = "N", value_parser = horizon(), allow_negative_numbers = true)]
    horizon: u32,
    /// The format of the formula
    #[arg(long, value_name = "FORMAT", default_value = "lcnf")]
    to: Format,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", value_hint = FilePath)]
    output: Option<PathBuf>,
    /// How plans become formulas
    #[arg(long, default_value = "step")]
    encoding: Encoding,
    /// When actions may share a step [default: forall]
    #[arg(long)]
    semantics: Option<Semantics>,
    /// With time: how far apart happenings that interfere are [default: 0.01]
    #[arg(long, value_name = "TIME", value_parser = epsilon, allow_negative_numbers = true)]
    epsilon: Option<Rational>,
    /// Add the :metric as the objective, or else the number of actions, or with time the makespan
    #[arg(long)]
    optimize: bool,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let &Arguments { horizon, to, encoding, semantics, optimize, .. } = arguments;
    let model = arguments.task.read(session)?;
    arguments.output.iter().try_for_each(|path| session.check_output(path))?;
    let grounding = ground::ground(model, optimize)?;
    let (task, epsilon) = (&grounding.task, arguments.epsilon.clone().unwrap_or_else(default_epsilon));
    let (mut formula, horizon) = (Formula::named(), horizon as usize);
    let (table, semantics) = match encoding {
        Encoding::Step if model.has_time() && semantics.is_none() => {
            let timed = grounding.with_time(&grounding.task, epsilon.clone());
            api::require_encodable(&timed)?;
            (encode::translate_timed(&timed, horizon, optimize, &mut formula), None)
        }
        _ if model.has_time() => {
            bail!(UsageError("--semantics and `--encoding pattern` do not apply to a task with time".into()))
        }
        Encoding::Step => {
            let semantics = semantics.unwrap_or_default();
            (encode::translate(task, semantics, horizon, optimize, &mut formula), Some(semantics))
        }
        Encoding::Pattern if optimize || semantics.is_some() => {
            bail!(UsageError("--optimize and --semantics apply only to `--encoding step`".into()))
        }
        Encoding::Pattern if !task.derivation.is_empty() => {
            let refusal =
                Diagnostic::new(Severity::Unsupported, "the pattern encoding has no derived predicates");
            return Err(refusal.with_help("use `--encoding step`").into());
        }
        Encoding::Pattern => (encode::translate_patterns(task, horizon, &mut formula), None),
    };
    formula.log_size("encoded");
    if to == Format::Dimacs && (optimize || !formula.triggers().is_empty()) {
        let message = "DIMACS cannot express this formula, which has linear constraints or an objective";
        return Err(Diagnostic::new(Severity::Unsupported, message).with_help("use `--to smtlib`").into());
    }
    session.write(arguments.output.as_deref(), |out| match to {
        Format::Lcnf => text::write(&formula, &symbols::store(model, task, semantics, &epsilon, &table), out),
        Format::Smtlib => smtlib::write(&formula, out),
        Format::Dimacs => dimacs::write(&formula, out),
    })?;
    Ok(Exit::Success)
}
