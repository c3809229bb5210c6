//! A disjunctive temporal problem: each constraint is a disjunction of differences.
//!
//! It is a view of an LCNF formula. A trigger that only occurs positively and asserts one difference
//! stands in its clauses as that difference. Every other Boolean variable stays a proposition (the
//! paper's "hybrid" constraints), and `not trigger or difference` joins the constraints.

use crate::lcnf::{Difference, Edge, Formula, Grid, Lit, Model, Var, common_sort};

#[derive(Clone, Copy, Debug)]
pub enum Disjunct {
    /// An index into [`Problem::differences`].
    Difference(u32),
    Proposition(Lit),
}

pub struct Problem<'a> {
    pub formula: &'a Formula,
    pub differences: Vec<Difference>,
    /// For each Boolean variable, what its positive literal stands for.
    meanings: Vec<Disjunct>,
    disjuncts: Vec<Disjunct>,
    starts: Vec<usize>,
}

/// Why a formula is not a temporal problem.
#[derive(Debug, PartialEq, Eq)]
pub enum Mismatch {
    MixedSorts,
    NotADifference,
}

/// A problem's differences in whole units.
pub struct Scaled {
    pub grid: Grid,
    pub edges: Vec<Edge>,
}

impl<'a> Problem<'a> {
    pub fn new(formula: &'a Formula) -> Result<Self, Mismatch> {
        let sort = common_sort(formula.sorts()).ok_or(Mismatch::MixedSorts)?;
        let mut negated = vec![false; formula.boolean_count()];
        for literal in formula.clauses().flatten().filter(|literal| !literal.is_positive()) {
            negated[literal.var().index()] = true;
        }
        let variables = (0..formula.boolean_count() as u32).map(Var);
        let mut meanings: Vec<_> = variables.map(|it| Disjunct::Proposition(it.positive())).collect();
        let mut differences = Vec::with_capacity(formula.triggers().len());
        let (mut disjuncts, mut starts) = (Vec::new(), vec![0]);
        for (trigger, constraint) in formula.triggers() {
            let first = differences.len() as u32;
            differences.extend(Difference::of(constraint, sort).ok_or(Mismatch::NotADifference)?);
            let own = first..differences.len() as u32;
            if own.len() == 1 && !negated[trigger.index()] {
                meanings[trigger.index()] = Disjunct::Difference(first);
                continue;
            }
            for index in own {
                disjuncts.extend([Disjunct::Proposition(!trigger.positive()), Disjunct::Difference(index)]);
                starts.push(disjuncts.len());
            }
        }
        for clause in formula.clauses() {
            disjuncts.extend(clause.iter().map(|&literal| match literal.is_positive() {
                true => meanings[literal.var().index()],
                false => Disjunct::Proposition(literal),
            }));
            starts.push(disjuncts.len());
        }
        Ok(Self { formula, differences, meanings, disjuncts, starts })
    }

    /// The time points and the origin.
    pub fn node_count(&self) -> usize {
        self.formula.sorts().len() + 1
    }

    pub fn disjunct_count(&self) -> usize {
        self.disjuncts.len()
    }

    pub fn constraints(&self) -> impl ExactSizeIterator<Item = &[Disjunct]> {
        self.starts.windows(2).map(|range| &self.disjuncts[range[0]..range[1]])
    }

    /// Whether some time point is compared with a number. If not, a schedule can be shifted at will.
    pub fn is_anchored(&self) -> bool {
        self.differences.iter().any(Difference::is_absolute)
    }

    /// Shifts a schedule so that its first point is at 0, if the problem allows any shift.
    pub fn start_at_zero(&self, schedule: &mut Model) {
        if let Some(first) = schedule.numerics.iter().min().filter(|_| !self.is_anchored()).cloned() {
            for time in schedule.numerics.iter_mut() {
                *time -= &first;
            }
        }
    }

    /// `None` if the constants are too large or too fine for machine words.
    pub fn scaled(&self) -> Option<Scaled> {
        let grid = Grid::new(&self.differences, self.node_count())?;
        let edges = self.differences.iter().map(|difference| grid.edge(difference)).collect();
        Some(Scaled { grid, edges })
    }

    /// The formula's model, given each node's position and each proposition's truth.
    pub fn model(&self, scaled: &Scaled, positions: &[i64], truth: impl Fn(Var) -> bool) -> Model {
        let value = |meaning: &Disjunct| match *meaning {
            Disjunct::Proposition(literal) => literal == Lit::TRUE || truth(literal.var()),
            Disjunct::Difference(index) => scaled.edges[index as usize].holds(positions),
        };
        Model { booleans: self.meanings.iter().map(value).collect(), numerics: scaled.grid.values(positions) }
    }
}
