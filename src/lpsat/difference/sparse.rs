//! Difference logic on a graph: negative cycles are found edge by edge, and implied literals only along one
//! pair of nodes or through the hub. An implied edge stays out of the graph.

use super::atoms::Atoms;
use super::graph::{Adjacency, DistanceGraph};
use super::hub::{EMPTY_PATH, Hub, PathId};
use crate::lcnf::{Edge, Lit, NumVar, Sort, Var};
use crate::lpsat::Statistics;
use crate::lpsat::cdcl::{Reason, Trail};
use crate::lpsat::theory::{Check, Theory};
use crate::num::{Constraint, Rational};

/// The true literal, and the paths through the hub, that implied a literal.
struct Implication {
    literal: Option<Lit>,
    paths: [PathId; 2],
}

/// An edge in the graph, with the lengths that the stacks had before it.
struct Asserted {
    edge: Edge,
    trail_length: usize,
    paths: usize,
    implications: usize,
}

pub struct Sparse {
    atoms: Atoms,
    /// The edges of all literals, whatever their value.
    candidates: Adjacency,
    graph: DistanceGraph,
    hub: Hub,
    asserted: Vec<Asserted>,
    implications: Vec<Implication>,
    /// How much of the trail is in the graph.
    seen: usize,
    ticks: u64,
}

impl Sparse {
    pub fn new(atoms: Atoms, nodes: usize, hub: u32) -> Self {
        Self {
            atoms,
            candidates: Adjacency::new(nodes),
            graph: DistanceGraph::new(nodes),
            hub: Hub::new(nodes, hub),
            asserted: Vec::new(),
            implications: Vec::new(),
            seen: 0,
            ticks: 0,
        }
    }

    /// Assigns the weaker bounds on the same two nodes, as far as no earlier literal has.
    fn imply_along_ladder(&mut self, literal: Lit, trail: &mut Trail) {
        for implied in self.atoms.looser(literal) {
            if trail.value(implied).is_some() {
                break;
            }
            trail.assign(implied, Reason::Theory(self.implications.len() as u32));
            self.implications.push(Implication { literal: Some(literal), paths: [EMPTY_PATH; 2] });
        }
    }

    /// Assigns the literals that follow from the paths from number `first` on.
    fn imply_through_hub(&mut self, first: usize, trail: &mut Trail) {
        for (node, direction) in (first..self.hub.path_count()).filter_map(|path| self.hub.end_of(path)) {
            let arcs = self.candidates.arcs(node, direction.reversed());
            self.ticks += 1 + arcs.len() as u64 / 4;
            for arc in arcs {
                if let Some(paths) = self.hub.implies(node, direction, arc.other, arc.weight)
                    && trail.value(arc.literal).is_none()
                {
                    trail.assign(arc.literal, Reason::Theory(self.implications.len() as u32));
                    self.implications.push(Implication { literal: None, paths });
                }
            }
        }
    }
}

impl Theory for Sparse {
    fn add_variable(&mut self, _sort: Sort) {}

    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
        let literal = self.atoms.literal(inequality, fresh);
        if literal.var() == fresh {
            for (side, edge) in self.atoms.sides(fresh).into_iter() {
                self.candidates.push(edge, side);
            }
        }
        self.ticks += 20;
        literal
    }

    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, _ticks: u64) -> Check {
        let first_path = self.hub.path_count();
        while let Some(&literal) = trail.literals().get(self.seen) {
            if let Some(edge) = self.atoms.edge(literal)
                && !matches!(trail.reason(literal.var()), Reason::Theory(_))
            {
                if !self.graph.add(edge, literal, clause) {
                    return Check::Conflict;
                }
                let (paths, implications) = (self.hub.path_count(), self.implications.len());
                self.asserted.push(Asserted { edge, trail_length: self.seen, paths, implications });
                self.hub.shorten(&self.graph, edge, literal);
                self.imply_along_ladder(literal, trail);
            }
            self.seen += 1;
        }
        self.imply_through_hub(first_path, trail);
        Check::Consistent
    }

    fn explain(&mut self, token: u32, clause: &mut Vec<Lit>) {
        let Implication { literal, paths } = self.implications[token as usize];
        let causes = paths.into_iter().flat_map(|path| self.hub.literals(path)).chain(literal);
        clause.extend(causes.map(|cause| !cause));
    }

    fn backtrack(&mut self, trail_length: usize) {
        self.seen = self.seen.min(trail_length);
        while let Some(last) = self.asserted.pop_if(|last| last.trail_length >= trail_length) {
            self.graph.edges.pop(last.edge);
            self.hub.backtrack(last.paths);
            self.implications.truncate(last.implications);
        }
    }

    fn phase(&self, variable: Var) -> Option<bool> {
        Some(self.atoms.edge(variable.positive())?.holds(self.graph.potential()))
    }

    fn values(&self) -> Vec<Rational> {
        self.atoms.grid.values(self.graph.potential())
    }

    fn statistics(&self) -> Statistics {
        Statistics { ticks: self.ticks + self.graph.ticks + self.hub.ticks, ..Statistics::default() }
    }
}
