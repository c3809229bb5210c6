//! Difference logic on a matrix of distances. An edge costs up to the square of the nodes, but every
//! literal that the edges imply is found.

use super::atoms::Atoms;
use super::lookahead::Lookahead;
use super::matrix::{Matrix, PathId};
use crate::lcnf::{Lit, NumVar, Sort, Var};
use crate::lpsat::Statistics;
use crate::lpsat::cdcl::{Order, Reason, Trail};
use crate::lpsat::theory::{Check, Theory};
use crate::num::{Constraint, Rational};

/// An edge in the matrix, with the lengths that the stacks had before it.
struct Asserted {
    trail_length: usize,
    paths: usize,
    implications: usize,
}

pub struct Dense {
    atoms: Atoms,
    matrix: Matrix,
    /// By cell, the weights and literals of its edges, the loosest first.
    candidates: Vec<Vec<(i64, Lit)>>,
    /// By cell, the weight of the first of those.
    loosest: Vec<i64>,
    /// Scratch space: the new paths that are short enough to imply something.
    hits: Vec<PathId>,
    asserted: Vec<Asserted>,
    /// The paths that implied literals.
    implications: Vec<PathId>,
    /// How much of the trail is in the matrix.
    seen: usize,
    lookahead: Lookahead,
}

impl Dense {
    pub fn new(atoms: Atoms, nodes: usize) -> Self {
        Self {
            atoms,
            matrix: Matrix::new(nodes),
            candidates: vec![Vec::new(); nodes * nodes],
            loosest: vec![i64::MIN; nodes * nodes],
            hits: vec![0; nodes * nodes],
            asserted: Vec::new(),
            implications: Vec::new(),
            seen: 0,
            lookahead: Lookahead::new(nodes),
        }
    }

    /// Assigns the literals that follow from the paths from number `first` on.
    fn imply(&mut self, first: usize, trail: &mut Trail) {
        let (paths, mut hits) = (self.matrix.paths(), 0);
        for (id, path) in (first as PathId..).zip(&paths[first..]) {
            self.hits[hits] = id;
            hits += usize::from(path.length <= self.loosest[path.cell as usize]);
        }
        for &id in &self.hits[..hits] {
            let path = &paths[id as usize];
            for &(weight, literal) in &self.candidates[path.cell as usize] {
                if weight < path.length {
                    break;
                }
                if trail.value(literal).is_none() {
                    trail.assign(literal, Reason::Theory(self.implications.len() as u32));
                    self.implications.push(id);
                }
            }
        }
        self.matrix.ticks += hits as u64;
    }
}

impl Theory for Dense {
    fn add_variable(&mut self, _sort: Sort) {}

    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
        let literal = self.atoms.literal(inequality, fresh);
        if literal.var() == fresh {
            for (literal, edge) in self.atoms.sides(fresh) {
                let cell = self.matrix.cell(edge.from, edge.to);
                let list = &mut self.candidates[cell];
                list.insert(list.partition_point(|other| other.0 > edge.weight), (edge.weight, literal));
                self.loosest[cell] = list[0].0;
            }
        }
        literal
    }

    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, _ticks: u64) -> Check {
        while let Some(&literal) = trail.literals().get(self.seen) {
            if !matches!(trail.reason(literal.var()), Reason::Theory(_))
                && let Some(edge) = self.atoms.edge(literal)
                && self.matrix.implying(edge).is_none()
            {
                if let Some(path) = self.matrix.implying(edge.negated()) {
                    clause.push(!literal);
                    self.matrix.explain(path, clause);
                    return Check::Conflict;
                }
                let (paths, implications) = (self.matrix.paths().len(), self.implications.len());
                self.asserted.push(Asserted { trail_length: self.seen, paths, implications });
                self.matrix.add(edge, literal);
                self.imply(paths, trail);
            }
            self.seen += 1;
        }
        Check::Consistent
    }

    fn explain(&mut self, token: u32, clause: &mut Vec<Lit>) {
        self.matrix.explain(self.implications[token as usize], clause);
    }

    fn backtrack(&mut self, trail_length: usize) {
        self.seen = self.seen.min(trail_length);
        let kept = self.asserted.partition_point(|edge| edge.trail_length < trail_length);
        if let Some(first) = self.asserted.drain(kept..).next() {
            self.matrix.backtrack(first.paths);
            self.implications.truncate(first.implications);
        }
    }

    fn note_clause(&mut self, clause: &[Lit]) {
        if let &[left, right] = clause
            && let (Some(first), Some(second)) = (self.atoms.edge(left), self.atoms.edge(right))
        {
            self.lookahead.add_clause([left, right], [first, second]);
        }
    }

    fn has_advice(&self) -> bool {
        true
    }

    fn advise(&mut self, trail: &Trail, order: &Order) -> Option<Lit> {
        self.lookahead.decision(&self.matrix, trail, order)
    }

    fn phase(&self, _variable: Var) -> Option<bool> {
        None
    }

    fn values(&self) -> Vec<Rational> {
        self.atoms.grid.values(&self.matrix.positions())
    }

    fn statistics(&self) -> Statistics {
        Statistics { ticks: self.matrix.ticks + self.lookahead.ticks, ..Statistics::default() }
    }
}
