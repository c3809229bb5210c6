//! The three ways of solving a temporal problem.

use tracing::info;

use super::circuit::{Circuit, smallest_width, sufficient_width};
use super::local_search::LocalSearch;
use super::problem::{Problem, Scaled};
use crate::lcnf::Model;
use crate::lpsat::{Answer, Options, Solver};

/// A width that may miscue is given up after this many ticks: a wider one is often easier.
const TICKS_FOR_A_WIDTH: u64 = 200_000_000;
/// The first turn of local search, for each disjunct.
const FIRST_TICKS: u64 = 100;
/// How much more time the one of `auto`'s two searches gets that looks the more promising.
const FAVOUR: u64 = 4;

#[derive(Debug)]
pub enum Verdict {
    Sat(Model),
    Unsat,
    /// There is no solution at a width that may be too small.
    Unknown,
}

#[derive(Debug)]
pub struct Outcome {
    pub verdict: Verdict,
    /// What found the verdict.
    pub engine: &'static str,
    /// The circuit's last width.
    pub bits: Option<u32>,
    /// The narrower widths at which it found no solution.
    pub refuted_bits: Vec<u32>,
}

impl Outcome {
    fn new(engine: &'static str, verdict: Verdict) -> Self {
        Self { verdict, engine, bits: None, refuted_bits: Vec::new() }
    }
}

/// The engine with its difference reasoner, or with the simplex if the constants are huge.
pub fn solve_lpsat(problem: &Problem, options: &Options) -> Outcome {
    let mut solver = Solver::for_formula(options, problem.formula);
    Outcome::new("lpsat", advance(&mut solver, u64::MAX))
}

/// CircuitTSAT at `bits`, or else from the smallest width up to one that cannot miscue.
pub fn solve_circuit(problem: &Problem, scaled: &Scaled, bits: Option<u32>, options: &Options) -> Outcome {
    let sufficient = sufficient_width(problem, scaled);
    let (first, last) =
        bits.map_or((smallest_width(scaled).min(sufficient), sufficient), |bits| (bits, bits));
    let (mut width, mut refuted_bits) = (first, Vec::new());
    loop {
        let circuit = Circuit::new(problem, scaled, width);
        let (variables, clauses) = (circuit.formula.boolean_count(), circuit.formula.clause_count());
        info!(width, sufficient, variables, clauses, "built the circuit");
        let mut solver = Solver::for_formula(options, &circuit.formula);
        let verdict = match advance(&mut solver, if width < last { TICKS_FOR_A_WIDTH } else { u64::MAX }) {
            Verdict::Sat(model) => Some(Verdict::Sat(circuit.decode(problem, scaled, &model))),
            Verdict::Unsat if width >= sufficient => Some(Verdict::Unsat),
            Verdict::Unsat if width == last => Some(Verdict::Unknown),
            Verdict::Unsat => {
                refuted_bits.push(width);
                None
            }
            Verdict::Unknown => None,
        };
        if let Some(verdict) = verdict {
            return Outcome { verdict, engine: "circuit", bits: Some(width), refuted_bits };
        }
        // The paper's min, +1 and +2, and then +4, +8 and so on.
        width = last.min(width + (width - first).max(1));
    }
}

/// Local search and the engine in turns that double. Local search is favoured while it gets closer.
pub fn solve_auto(problem: &Problem, options: &Options) -> Outcome {
    let Some(scaled) = problem.scaled() else { return solve_lpsat(problem, options) };
    let mut search = LocalSearch::new(problem, &scaled, options.seed);
    let mut solver = None;
    let mut turn = FIRST_TICKS * (problem.disjunct_count() as u64 + 10);
    loop {
        let fewest_before = search.fewest_violated;
        let is_solved = search.advance(turn);
        info!(steps = search.steps, violated = search.fewest_violated, ticks = search.ticks, "local search");
        if is_solved {
            return Outcome::new("local-search", Verdict::Sat(search.model(problem, &scaled)));
        }
        let share =
            if search.fewest_violated < fewest_before { turn / FAVOUR } else { turn.saturating_mul(FAVOUR) };
        match advance(solver.get_or_insert_with(|| Solver::for_formula(options, problem.formula)), share) {
            Verdict::Unknown => turn = turn.saturating_mul(2),
            verdict => return Outcome::new("lpsat", verdict),
        }
    }
}

/// Searches for about `ticks`; the verdict is unknown if they run out.
fn advance(solver: &mut Solver, ticks: u64) -> Verdict {
    const TICKS_BETWEEN_REPORTS: u64 = 10_000_000;
    let deadline = solver.statistics().ticks.saturating_add(ticks);
    let verdict = loop {
        let left = deadline.saturating_sub(solver.statistics().ticks);
        match solver.solve(&[], left.min(TICKS_BETWEEN_REPORTS)) {
            Answer::Sat => break Verdict::Sat(solver.model()),
            Answer::Unsat => break Verdict::Unsat,
            Answer::Unknown if left <= TICKS_BETWEEN_REPORTS => break Verdict::Unknown,
            Answer::Unknown => solver.report_progress(),
        }
    };
    let work = solver.statistics();
    info!(work.decisions, work.conflicts, work.theory_conflicts, work.ticks, "searched");
    verdict
}
