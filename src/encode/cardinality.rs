//! Clauses of linear size that keep literals from being true together.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::lcnf::{Formula, Lit};

/// Up to this many literals, a clause for each pair propagates faster than auxiliary variables do.
const MOST_PAIRED: usize = 16;

fn auxiliary(formula: &mut Formula, role: &str) -> Lit {
    let number = formula.boolean_count();
    formula.new_boolean(|| format!("{role}-{number}"))
}

/// Chen's product encoding: the literals stand in a grid, each implies its row and its column, and
/// at most one row and one column are true. It takes about `2n` clauses and `2 sqrt(n)` variables.
pub fn at_most_one(formula: &mut Formula, literals: &[Lit]) {
    if literals.len() <= MOST_PAIRED {
        for [&first, &second] in literals.iter().array_combinations() {
            formula.add_clause([!first, !second]);
        }
        return;
    }
    let width = literals.len().isqrt();
    let columns: Vec<_> = (0..width).map(|_| auxiliary(formula, "column")).collect();
    let rows: Vec<_> = literals.chunks(width).map(|_| auxiliary(formula, "row")).collect();
    for (members, &row) in literals.chunks(width).zip(&rows) {
        for (&literal, &column) in members.iter().zip(&columns) {
            formula.add_clause([!literal, row]);
            formula.add_clause([!literal, column]);
        }
    }
    at_most_one(formula, &rows);
    at_most_one(formula, &columns);
}

/// Forbids each reader together with any earlier writer. A link is a literal and whether it writes.
/// The writers so far are summed up in one new variable whenever that saves clauses.
pub fn chain(formula: &mut Formula, links: &[(Lit, bool)]) {
    let mut readers_left = links.iter().filter(|link| !link.1).count();
    let mut writers: SmallVec<[Lit; 8]> = SmallVec::new();
    for run in links.chunk_by(|a, b| a.1 == b.1) {
        if run[0].1 {
            writers.extend(run.iter().map(|link| link.0));
            continue;
        }
        let pays_later = writers.len() >= 3 && readers_left >= 3;
        if pays_later || writers.len() * run.len() > writers.len() + run.len() + 2 {
            let any = auxiliary(formula, "chain");
            for writer in writers.drain(..) {
                formula.add_clause([!writer, any]);
            }
            writers.push(any);
        }
        for &(reader, _) in run {
            for &writer in writers.iter() {
                formula.add_clause([!writer, !reader]);
            }
        }
        readers_left -= run.len();
    }
}
