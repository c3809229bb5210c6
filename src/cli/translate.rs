//! `mplan translate`: the formula that says that a plan of at most so many steps exists.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use clap::ValueHint::FilePath;

use super::failure::UsageError;
use super::options::{epsilon, horizon};
use super::task_files::TaskFiles;
use super::{Exit, Session, symbols};
use crate::encode::occurrence::{OccurrenceFormula, Settings, Source, Unfit};
use crate::ground::Grounding;
use crate::input::{Diagnostic, Severity};
use crate::lcnf::text::Symbol;
use crate::lcnf::{Direction, Formula, Objective, dimacs, smtlib, text};
use crate::num::Rational;
use crate::pddl::Model;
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
    /// No steps: a Boolean for each possible occurrence of an action, and a start time where order matters
    Occurrence,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFiles,
    /// The most steps that a plan may have. For occurrences: the copies of an action that has no bound [default there: 1]
    #[arg(long, value_name = "N", value_parser = horizon(), allow_negative_numbers = true)]
    horizon: Option<u32>,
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

/// The formula of a step or pattern encoding, and its symbols.
fn with_steps(
    arguments: &Arguments,
    model: &Model,
    grounding: &Grounding,
    epsilon: &Rational,
) -> Result<(Formula, Vec<Symbol>)> {
    let &Arguments { horizon, encoding, semantics, optimize, .. } = arguments;
    let (task, mut formula, horizon) =
        (&grounding.task, Formula::named(), horizon.unwrap_or_default() as usize);
    let (table, semantics) = match encoding {
        Encoding::Step if model.has_time() && semantics.is_none() => {
            let timed = grounding.with_time(task, epsilon.clone());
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
        _ if optimize || semantics.is_some() => {
            bail!(UsageError("--optimize and --semantics do not apply to `--encoding pattern`".into()))
        }
        _ if !task.derivation.is_empty() => {
            let refusal =
                Diagnostic::new(Severity::Unsupported, "the pattern encoding has no derived predicates");
            return Err(refusal.with_help("use `--encoding step`").into());
        }
        _ => (encode::translate_patterns(task, horizon, &mut formula), None),
    };
    Ok((formula, symbols::store(model, task, semantics, epsilon, &table)))
}

fn with_occurrences(
    arguments: &Arguments,
    model: &Model,
    grounding: &Grounding,
    epsilon: &Rational,
) -> Result<(Formula, Vec<Symbol>)> {
    if arguments.semantics.is_some() {
        bail!(UsageError("--semantics does not apply to `--encoding occurrence`".into()));
    }
    let copies = arguments.horizon.unwrap_or(1) as usize;
    let settings = Settings { copies, optimizes: arguments.optimize, has_names: true, ..Settings::default() };
    let encoding = api::with_source(model, grounding, epsilon, |source| {
        let mut encoding = OccurrenceFormula::new(source, settings)?;
        if let Source::Untimed(task) = source {
            encoding.break_symmetries(task);
        }
        for line in encoding.describe(source.task()) {
            tracing::info!("occurrences: {line}");
        }
        Ok(encoding)
    });
    let refusal = |unfit: Unfit| {
        Diagnostic::new(Severity::Unsupported, unfit.to_string()).with_help("use `--encoding step`")
    };
    let mut encoding = encoding.map_err(refusal)?;
    // The file's objective has the metric's own direction and value.
    let is_maximized =
        grounding.task.metric.as_ref().is_some_and(|metric| metric.direction == Direction::Maximize);
    if let Some(objective) = encoding.formula.objective.as_mut().filter(|_| is_maximized) {
        *objective = Objective { direction: Direction::Maximize, expression: -&objective.expression };
    }
    let symbols = symbols::store_occurrences(model, &grounding.task, epsilon, &encoding);
    Ok((encoding.formula, symbols))
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let &Arguments { to, encoding, optimize, .. } = arguments;
    if arguments.horizon.is_none() && encoding != Encoding::Occurrence {
        bail!(UsageError("--horizon <N> is required, but for `--encoding occurrence`".into()));
    }
    let model = arguments.task.read(session)?;
    arguments.output.iter().try_for_each(|path| session.check_output(path))?;
    let grounding = ground::ground(model, optimize)?;
    let epsilon = arguments.epsilon.clone().unwrap_or_else(default_epsilon);
    let write = if encoding == Encoding::Occurrence { with_occurrences } else { with_steps };
    let (formula, symbols) = write(arguments, model, &grounding, &epsilon)?;
    formula.log_size("encoded");
    if to == Format::Dimacs && (optimize || !formula.triggers().is_empty()) {
        let message = "DIMACS cannot express this formula, which has linear constraints or an objective";
        return Err(Diagnostic::new(Severity::Unsupported, message).with_help("use `--to smtlib`").into());
    }
    session.write(arguments.output.as_deref(), |out| match to {
        Format::Lcnf => text::write(&formula, &symbols, out),
        Format::Smtlib => smtlib::write(&formula, out),
        Format::Dimacs => dimacs::write(&formula, out),
    })?;
    Ok(Exit::Success)
}
