//! What the Python module and the web page need beyond the public interface. Nothing here is promised.

pub mod browser;

use std::io::{self, Write};

use crate::api::{Error, Lcnf, LcnfSolution, NoPlan, Options, Task, require_encodable};
use crate::input::Diagnostic;
use crate::interrupt::Interrupt;
use crate::lcnf::{Formula, text};
pub use crate::output::Journal;
use crate::output::{self, Report};
use crate::plan::Plan;
use crate::semantics::{Semantics, default_epsilon};
use crate::{encode, ground, lint};

fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory takes any output");
    String::from_utf8(bytes).expect("all formats are UTF-8")
}

/// The page of `--report`. `journal` is the observer of the search.
pub fn report(task: &Task, outcome: Result<&Plan, &NoPlan>, journal: &Journal) -> String {
    written(|out| Report::about(task.model()).write(out, outcome, &journal.statistics()))
}

/// As `--format text` prints it.
pub fn plan_text(plan: &Plan) -> String {
    written(|out| output::text::write(out, plan, Default::default()))
}

/// As `--plan-file` writes it.
pub fn plan_file(plan: &Plan) -> String {
    written(|out| output::competition::write_plan_file(out, plan))
}

/// The plan's size and value, with what was proved about them.
pub fn summary(plan: &Plan) -> String {
    output::text::summary(plan)
}

/// What is known when a limit stops the search before an answer.
pub fn stopped(verdict: String, journal: &Journal) -> NoPlan {
    NoPlan { verdict, explanation: journal.entries().closest.clone() }
}

/// As [`Lcnf::solve`], under the time limit and the token of `options`.
pub fn solve_lcnf(formula: &Lcnf, options: &Options) -> Result<Option<LcnfSolution>, Error> {
    Ok(formula.solve_until(&Interrupt::new(options.cancel.clone(), options.time_limit))?)
}

/// The warnings that `mplan check` adds to those of reading the task. It grounds the task.
pub fn lints(task: &Task) -> Result<Vec<Diagnostic>, Error> {
    let (model, grounding) = (task.model(), ground::ground_with_terms(task.model())?);
    Ok([lint::uninitialized_fluents(model), lint::unreachable_parts(model, &grounding)].concat())
}

/// The formula of `mplan translate`, without its symbol table.
pub fn lcnf(task: &Task, horizon: usize) -> Result<String, Error> {
    let (grounding, mut formula) = (ground::ground(task.model(), false)?, Formula::named());
    if task.has_time() {
        let timed = grounding.with_time(&grounding.task, default_epsilon());
        require_encodable(&timed)?;
        encode::translate_timed(&timed, horizon, false, &mut formula);
    } else {
        encode::translate(&grounding.task, Semantics::default(), horizon, false, &mut formula);
    }
    Ok(written(|out| text::write(&formula, &[], out)))
}
