//! `mplan solve`: the engine on a formula in LCNF, DIMACS or SMT-LIB.

use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Result, ensure};
use clap::ValueHint::FilePath;

use super::engine::EngineSwitches;
use super::failure::UsageError;
use super::{Exit, Session, console, files};
use crate::lcnf::FormulaFile;
use crate::lock::lock;
use crate::lpsat::{PaperOptions, Solution, Solver, Statistics};

#[derive(clap::Args)]
pub struct Arguments {
    /// The formula, in LCNF, DIMACS or SMT-LIB 2
    #[arg(value_hint = FilePath)]
    file: PathBuf,
    /// Write the solution to this file, and print only `sat` or `unsat`
    #[arg(short, long, value_name = "SOLUTION", value_hint = FilePath)]
    output: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show decisions, triggered constraints, conflict sets and backjumps on standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    engine: EngineSwitches,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// `sat` or `unsat`, then the solution in the terms of the input
    Text,
    /// The `s` and `v` lines of the SAT competitions, for a DIMACS file
    Dimacs,
}

/// The answers so far, where the watchdog's thread can reach them at a limit.
struct Answers {
    file: FormulaFile,
    output: Option<PathBuf>,
    format: Format,
    /// By query. The last may be a solution that is still being improved.
    found: Mutex<Vec<Option<Solution>>>,
}

pub fn run(arguments: &Arguments, session: &'static Session) -> Result<Exit> {
    let source = session.read(&arguments.file)?;
    let output = arguments.output.clone().filter(|path| !files::is_standard(path));
    output.iter().try_for_each(|path| session.check_output(path))?;
    let file = FormulaFile::read(source, arguments.trace)?;
    let format = arguments.format;
    ensure!(
        format == Format::Text || matches!(file, FormulaFile::Dimacs(_)),
        UsageError("`--format dimacs` needs a DIMACS file, since it gives variables by their numbers".into())
    );
    let answers: &'static _ = Box::leak(Box::new(Answers { file, output, format, found: Mutex::default() }));
    let (formula, queries) = (answers.file.formula(), answers.file.queries());
    formula.log_size("read");
    let query_count = queries.len();
    session.on_failure(move |failure| {
        let found = lock(&answers.found).len();
        if found == 0 || failure.exit == Exit::InternalError {
            return Ok(session.report(failure));
        }
        answers.print(session)?;
        Ok(if found == query_count { Exit::Success } else { session.report(failure) })
    });

    let options = arguments.engine.options(session.options.seed, arguments.trace);
    // The papers' options are about the simplex, and only that takes one objective after another.
    let has_one_aim = match queries[..] {
        [(_, objective)] => objective == formula.objective.as_ref(),
        _ => formula.objective.is_none() && queries.iter().all(|query| query.1.is_none()),
    };
    let mut solver = if options.papers == PaperOptions::default() && has_one_aim {
        Solver::for_formula(&options, formula)
    } else {
        let mut solver = Solver::new(&options);
        solver.load(formula);
        solver
    };
    if matches!(&queries[..], [(assumptions, None)] if assumptions.is_empty()) {
        solver.close();
    }
    if arguments.trace {
        solver.trace(formula, Box::new(|line| console::print(&format!("{line}\n"))));
    }
    for (query, (assumptions, objective)) in queries.into_iter().enumerate() {
        let last = solver.solve_fully(assumptions, objective, |better| {
            if let Some(objective) = objective {
                tracing::info!(objective = %better.model.evaluate(&objective.expression), "improved");
            }
            answers.record(query, Some(better));
        });
        answers.record(query, last);
    }
    let Statistics { decisions, conflicts, theory_conflicts, restarts, pivots, ticks, .. } =
        solver.statistics();
    tracing::info!(decisions, conflicts, theory_conflicts, restarts, pivots, ticks, "solved");
    // Freeing it would only take time.
    std::mem::forget(solver);
    session.commit();
    answers.print(session).map(|()| Exit::Success)
}

impl Answers {
    fn record(&self, query: usize, answer: Option<Solution>) {
        let mut found = lock(&self.found);
        found.truncate(query);
        found.push(answer);
    }

    fn print(&self, session: &Session) -> Result<()> {
        let found = lock(&self.found);
        for (query, solution) in found.iter().enumerate() {
            let is_right =
                solution.as_ref().is_none_or(|solution| self.file.is_satisfied(query, &solution.model));
            ensure!(is_right, "the engine's solution does not satisfy the formula");
        }
        let verdict = |answer: &Option<Solution>| match (self.format, answer) {
            (Format::Text, Some(_)) => "sat",
            (Format::Text, None) => "unsat",
            (Format::Dimacs, Some(_)) => "s SATISFIABLE",
            (Format::Dimacs, None) => "s UNSATISFIABLE",
        };
        session.write(self.output.as_deref(), |out| {
            found.iter().enumerate().try_for_each(|(query, answer)| {
                writeln!(out, "{}", verdict(answer))?;
                let (model, optimum) =
                    answer.as_ref().map(|found| (&found.model, found.optimum.as_ref())).unzip();
                self.file.write_solution(query, model, optimum.flatten(), self.output.is_some(), out)
            })
        })?;
        match self.output {
            Some(_) => session
                .write(None, |out| found.iter().try_for_each(|answer| writeln!(out, "{}", verdict(answer)))),
            None => Ok(()),
        }
    }
}
