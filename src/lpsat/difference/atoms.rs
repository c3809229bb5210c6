//! The atoms of difference logic. An atom `v - u <= w` is an edge when it is false too: `u - v <= -w - 1`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lcnf::{Difference, Edge, Grid, Lit, NumVar, Sort, Var};
use crate::num::Constraint;

/// The atoms on one pair of nodes `u < v`, each with the `w` of its `v - u <= w`, by rising `w`.
type Ladder = SmallVec<[(i64, Var); 2]>;

#[derive(Clone, Copy)]
struct Atom {
    edge: Edge,
    ladder: u32,
}

pub struct Atoms {
    pub grid: Grid,
    sort: Sort,
    /// By Boolean variable.
    atoms: Vec<Option<Atom>>,
    ladders: Vec<Ladder>,
    ladder_of_pair: FxHashMap<(u32, u32), u32>,
}

impl Atoms {
    pub fn new(grid: Grid, sort: Sort) -> Self {
        Self { grid, sort, atoms: Vec::new(), ladders: Vec::new(), ladder_of_pair: FxHashMap::default() }
    }

    /// The literal of a difference that the grid was made for; it is of the variable `fresh` if its atom is new.
    pub fn literal(&mut self, inequality: &Constraint<NumVar>, fresh: Var) -> Lit {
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
            rung
        });
        ladder[rung].1.positive().with_sign(is_positive)
    }

    /// The edge that the literal asserts, if it is of an atom.
    #[inline]
    pub fn edge(&self, literal: Lit) -> Option<Edge> {
        let edge = (*self.atoms.get(literal.var().index())?)?.edge;
        Some(if literal.is_positive() { edge } else { edge.negated() })
    }

    /// Both literals of an atom, each with its edge.
    pub fn sides(&self, atom: Var) -> [(Lit, Edge); 2] {
        let edge = self.edge(atom.positive()).expect("the variable is an atom");
        [(atom.positive(), edge), (!atom.positive(), edge.negated())]
    }

    /// The looser bounds on the same two nodes as an atom's literal, the nearest first.
    pub fn looser(&self, literal: Lit) -> impl Iterator<Item = Lit> {
        let atom = self.atoms[literal.var().index()].expect("the literal is of an atom");
        let ladder = &self.ladders[atom.ladder as usize];
        let own = ladder.partition_point(|rung| rung.0 < atom.edge.weight);
        let (below, above) =
            if literal.is_positive() { (&[][..], &ladder[own + 1..]) } else { (&ladder[..own], &[][..]) };
        below.iter().rev().chain(above).map(move |rung| rung.1.positive().with_sign(literal.is_positive()))
    }
}
