//! The theory of difference constraints: a graph algorithm in place of the simplex.
//!
//! All values are whole units of a [`Grid`], which loses no solution. So an atom `v - u <= w` is an
//! edge when it is false too: `u - v <= -w - 1`. An implied edge stays out of the graph.

mod graph;
mod hub;

use graph::{Adjacency, DistanceGraph};
use hub::{EMPTY_PATH, Hub, PathId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cdcl::{Reason, Trail};
use super::theory::{Check, Theory};
use super::{Options, Solver, Statistics};
use crate::lcnf::{Difference, Edge, Formula, Grid, Lit, NumVar, ORIGIN, Sort, Var, common_sort};
use crate::num::{Constraint, Rational};

impl Solver {
    /// A solver loaded with all that it will ever get. If every constraint is a difference and there
    /// is nothing to optimize, it uses the difference reasoner.
    pub fn for_formula(options: &Options, formula: &Formula) -> Self {
        let mut solver = match Differences::for_formula(formula) {
            Some(theory) => Self::with_theory(options, Box::new(theory)),
            None => Self::new(options),
        };
        solver.load(formula);
        solver
    }
}

/// The atoms on one pair of nodes `u < v`, each with the `w` of its `v - u <= w`, by rising `w`.
type Ladder = SmallVec<[(i64, Var); 2]>;

#[derive(Clone, Copy)]
struct Atom {
    edge: Edge,
    ladder: u32,
}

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

struct Differences {
    grid: Grid,
    sort: Sort,
    /// By Boolean variable.
    atoms: Vec<Option<Atom>>,
    ladders: Vec<Ladder>,
    ladder_of_pair: FxHashMap<(u32, u32), u32>,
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

impl Differences {
    fn for_formula(formula: &Formula) -> Option<Self> {
        if formula.objective.is_some() || formula.triggers().is_empty() {
            return None;
        }
        let (sort, nodes) = (common_sort(formula.sorts())?, formula.sorts().len() + 1);
        let mut is_unit = vec![false; formula.boolean_count()];
        for clause in formula.clauses().filter(|clause| clause.len() == 1) {
            is_unit[clause[0].var().index()] = true;
        }
        let (mut differences, mut fixed_edges) = (Vec::new(), vec![0u32; nodes]);
        for (trigger, constraint) in formula.triggers() {
            for difference in Difference::of(constraint, sort)? {
                for node in [difference.from, difference.to] {
                    fixed_edges[node as usize] += u32::from(is_unit[trigger.index()]);
                }
                differences.push(difference);
            }
        }
        // A problem without absolute times tends to have a point of its own that stands for zero.
        let busiest = (0..nodes as u32).max_by_key(|&node| fixed_edges[node as usize])?;
        let is_anchored = differences.iter().any(Difference::is_absolute);
        Some(Self {
            grid: Grid::new(&differences, nodes)?,
            sort,
            atoms: Vec::new(),
            ladders: Vec::new(),
            ladder_of_pair: FxHashMap::default(),
            candidates: Adjacency::new(nodes),
            graph: DistanceGraph::new(nodes),
            hub: Hub::new(nodes, if is_anchored { ORIGIN } else { busiest }),
            asserted: Vec::new(),
            implications: Vec::new(),
            seen: 0,
            ticks: 0,
        })
    }

    #[inline]
    fn atom_of(&self, variable: Var) -> Option<Atom> {
        *self.atoms.get(variable.index())?
    }

    /// Assigns the weaker bounds on the same two nodes, as far as no earlier literal has.
    fn imply_along_ladder(&mut self, literal: Lit, atom: Atom, trail: &mut Trail) {
        let ladder = &self.ladders[atom.ladder as usize];
        let (below, from_here) = ladder.split_at(ladder.partition_point(|rung| rung.0 < atom.edge.weight));
        let mut imply = |rung: &(i64, Var)| {
            let implied = rung.1.positive().with_sign(literal.is_positive());
            let is_open = trail.value(implied).is_none();
            if is_open {
                trail.assign(implied, Reason::Theory(self.implications.len() as u32));
                self.implications.push(Implication { literal: Some(literal), paths: [EMPTY_PATH; 2] });
            }
            is_open
        };
        match literal.is_positive() {
            true => from_here[1..].iter().all(&mut imply),
            false => below.iter().rev().all(&mut imply),
        };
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

impl Theory for Differences {
    fn add_variable(&mut self, _sort: Sort) {}

    fn atom(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
        let difference = Difference::of(inequality, self.sort).and_then(|mut only| only.next());
        let given = self.grid.edge(&difference.expect("the theory was made for this formula"));
        let is_positive = given.from < given.to;
        let edge = if is_positive { given } else { given.negated() };
        let index = *self.ladder_of_pair.entry((edge.from, edge.to)).or_insert_with(|| {
            self.ladders.push(Ladder::new());
            self.ladders.len() as u32 - 1
        });
        let ladder = &mut self.ladders[index as usize];
        let rung = ladder.binary_search_by_key(&edge.weight, |rung| rung.0).unwrap_or_else(|rung| {
            ladder.insert(rung, (edge.weight, fresh));
            self.atoms.resize(fresh.index(), None);
            self.atoms.push(Some(Atom { edge, ladder: index }));
            self.candidates.push(edge, fresh.positive());
            self.candidates.push(edge.negated(), !fresh.positive());
            rung
        });
        self.ticks += 20;
        ladder[rung].1.positive().with_sign(is_positive)
    }

    fn propagate(&mut self, trail: &mut Trail, clause: &mut Vec<Lit>, _ticks: u64) -> Check {
        let first_path = self.hub.path_count();
        while let Some(&literal) = trail.literals().get(self.seen) {
            if let Some(atom) = self.atom_of(literal.var())
                && !matches!(trail.reason(literal.var()), Reason::Theory(_))
            {
                let edge = if literal.is_positive() { atom.edge } else { atom.edge.negated() };
                if !self.graph.add(edge, literal, clause) {
                    return Check::Conflict;
                }
                let (paths, implications) = (self.hub.path_count(), self.implications.len());
                self.asserted.push(Asserted { edge, trail_length: self.seen, paths, implications });
                self.hub.shorten(&self.graph, edge, literal);
                self.imply_along_ladder(literal, atom, trail);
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
        Some(self.atom_of(variable)?.edge.holds(self.graph.potential()))
    }

    fn values(&self) -> Vec<Rational> {
        self.grid.values(self.graph.potential())
    }

    fn statistics(&self) -> Statistics {
        Statistics { ticks: self.ticks + self.graph.ticks + self.hub.ticks, ..Statistics::default() }
    }
}
