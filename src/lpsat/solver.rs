//! Loads LCNF into the engine, and reads solutions back.
//!
//! A trigger `t` of an inequality becomes the clause `t -> atom`. If no clause has `not t`, making
//! `t` true whenever the atom is true loses no solution, so the two are merged. Such a trigger must
//! stay positive in later increments and assumptions.

use rustc_hash::FxHashMap;

use super::cdcl::{Answer, Cdcl, Papers, Trace};
use super::simplex::Arithmetic;
use super::theory::Theory;
use super::{Assignment, Branching, Options, Statistics};
use crate::lcnf::{Formula, Lit, Model, NumVar, Var};
use crate::num::{Constraint, Rational, Relation};

/// The values to try first, for a solver and its forks.
#[derive(Clone, Default)]
pub struct Guide(Vec<Option<bool>>);

pub struct Solver {
    pub(super) cdcl: Cdcl,
    /// Takes over the search if any option of the papers is on.
    papers: Option<Box<Papers>>,
    pub(super) theory: Box<dyn Theory>,
    /// For each variable of the formula, the engine's literal.
    pub(super) engine_literals: Vec<Lit>,
    pub(super) is_merged: Vec<bool>,
    /// The literal that implies both atoms of an equality.
    equalities: FxHashMap<[Lit; 2], Lit>,
    /// Whether the theory is lazy clause generation.
    pub(super) is_lazy: bool,
    numeric_count: usize,
    core: Vec<Lit>,
    on_progress: Option<fn(Statistics)>,
}

impl Solver {
    pub fn new(options: &Options) -> Self {
        Self::with_theory(options, Box::new(Arithmetic::new(options)))
    }

    pub(super) fn with_theory(options: &Options, theory: Box<dyn Theory>) -> Self {
        Self {
            cdcl: Cdcl::new(options),
            papers: Papers::new(options),
            theory,
            engine_literals: vec![Lit::TRUE],
            is_merged: vec![false],
            equalities: FxHashMap::default(),
            is_lazy: false,
            numeric_count: 0,
            core: Vec::new(),
            on_progress: options.on_progress,
        }
    }

    /// Adds the formula's new variables, and all the clauses and triggers that it holds.
    pub fn load(&mut self, formula: &Formula) {
        self.cdcl.backtrack(0, &mut *self.theory);
        for &sort in &formula.sorts()[self.numeric_count..] {
            self.theory.add_variable(sort);
        }
        self.numeric_count = formula.sorts().len();
        for papers in self.papers.iter_mut() {
            papers.note_variables(formula);
        }
        let unmerged = self.load_variables(formula);
        if let Some(papers) = &mut self.papers {
            for entry in formula.triggers().iter() {
                papers.note_trigger(self.engine_literals[entry.0.index()]);
            }
        }
        for (trigger, constraint) in unmerged.into_iter().map(|index| &formula.triggers()[index]) {
            let implied = self.literal_of(constraint);
            self.add_clause(&mut vec![!self.engine_literals[trigger.index()], implied]);
        }
        let mut mapped = Vec::new();
        for clause in formula.clauses() {
            mapped.clear();
            mapped.extend(clause.iter().map(|&literal| self.engine_literal(literal)));
            self.theory.note_clause(&mapped);
            self.add_clause(&mut mapped);
        }
        for link in self.theory.take_links() {
            mapped.clear();
            mapped.extend(link);
            self.add_clause(&mut mapped);
        }
    }

    /// A copy whose statistics begin anew, if the theory can be copied. What it learns under [`Self::require`] is its own.
    pub fn fork(&mut self) -> Option<Self> {
        self.cdcl.backtrack(0, &mut *self.theory);
        Some(Self {
            theory: self.theory.fork()?,
            cdcl: self.cdcl.fork(),
            papers: None,
            engine_literals: self.engine_literals.clone(),
            is_merged: self.is_merged.clone(),
            equalities: self.equalities.clone(),
            core: Vec::new(),
            ..*self
        })
    }

    /// Makes the literal true for good.
    pub fn require(&mut self, literal: Lit) {
        self.require_in_engine(self.engine_literal(literal));
    }

    pub fn require_constraint(&mut self, constraint: &Constraint<NumVar>) {
        self.cdcl.backtrack(0, &mut *self.theory);
        let literal = self.literal_of(constraint);
        self.require_in_engine(literal);
    }

    pub(super) fn require_in_engine(&mut self, literal: Lit) {
        self.cdcl.backtrack(0, &mut *self.theory);
        if !self.cdcl.trail.is_true(literal) {
            self.add_clause(&mut vec![literal]);
        }
    }

    /// The present assignment, which right after [`Answer::Sat`] is a solution.
    pub fn guide(&self) -> Guide {
        Guide(
            (0..self.cdcl.next_variable().0)
                .map(|variable| self.cdcl.trail.value(Var(variable).positive()))
                .collect(),
        )
    }

    /// What it was last told to follow. After a better solution of an [`super::Optimizer`], that is the solution.
    pub fn followed(&self) -> Guide {
        Guide(self.cdcl.phases.guide.clone())
    }

    pub fn follow(&mut self, guide: &Guide) {
        self.cdcl.phases.guide.clone_from(&guide.0);
    }

    /// Has the search try the literal before its negation.
    pub fn prefer(&mut self, literal: Lit) {
        let literal = self.engine_literals[literal.var().index()].with_sign(literal.is_positive());
        self.cdcl.phases.guide.resize(self.cdcl.trail.variable_count(), None);
        self.cdcl.phases.guide[literal.var().index()] = Some(literal.is_positive());
    }

    /// No solution that the solver can still find has a lower cost, which is the objective as something to minimize.
    pub fn least_cost(&self) -> Option<Rational> {
        self.theory.least_cost()
    }

    /// Promises that there will be no more clauses and no assumptions, so that variables may be eliminated.
    pub fn close(&mut self) {
        let plain = self.engine_literals.iter().zip(&self.is_merged).skip(1).filter(|entry| !entry.1);
        let candidates =
            plain.map(|entry| entry.0).chain(self.equalities.values()).map(|literal| literal.var());
        // A theory that was loaded with its whole formula gives meanings to variables that look plain here.
        if self.papers.is_none() && !self.is_lazy {
            self.cdcl.allow_elimination(candidates.collect());
        }
    }

    /// Gives each new variable an engine literal, and returns the triggers that were not merged.
    fn load_variables(&mut self, formula: &Formula) -> Vec<usize> {
        let first = self.engine_literals.len();
        let mut mergeable = vec![None; formula.boolean_count() - first];
        for (trigger, constraint) in formula.triggers().iter().filter(|entry| entry.0.index() >= first) {
            mergeable[trigger.index() - first] = Some(constraint);
        }
        if !formula.triggers().is_empty() {
            for literal in formula.clauses().flatten().filter(|literal| !literal.is_positive()) {
                if let Some(offset) = literal.var().index().checked_sub(first) {
                    mergeable[offset] = None;
                }
            }
        }
        for constraint in mergeable {
            let literal = match constraint {
                Some(constraint) => self.literal_of(constraint),
                None => self.cdcl.new_variable().positive(),
            };
            self.engine_literals.push(literal);
            self.is_merged.push(constraint.is_some());
        }
        let is_pending = |&index: &usize| {
            let trigger = formula.triggers()[index].0.index();
            assert!(trigger >= first || !self.is_merged[trigger], "a variable triggers one constraint");
            !self.is_merged[trigger]
        };
        (0..formula.triggers().len()).filter(is_pending).collect()
    }

    #[inline]
    pub(super) fn engine_literal(&self, literal: Lit) -> Lit {
        let variable = literal.var().index();
        assert!(literal.is_positive() || !self.is_merged[variable], "a merged trigger must stay positive");
        self.engine_literals[variable].with_sign(literal.is_positive())
    }

    /// An engine literal that asserts `constraint`, and can be true whenever it holds.
    pub(super) fn literal_of(&mut self, constraint: &Constraint<NumVar>) -> Lit {
        if let Some(truth) = constraint.as_constant() {
            return Lit::constant(truth);
        }
        if constraint.relation != Relation::Equal {
            return self.atom(constraint);
        }
        let mut atoms = self.sides(constraint);
        atoms.sort();
        if let Some(&both) = self.equalities.get(&atoms) {
            return both;
        }
        let both = self.cdcl.new_variable().positive();
        self.cdcl.phases.save(both);
        for atom in atoms {
            self.add_clause(&mut vec![!both, atom]);
        }
        self.equalities.insert(atoms, both);
        both
    }

    #[inline]
    fn add_clause(&mut self, literals: &mut Vec<Lit>) {
        if self.cdcl.add_clause(literals)
            && let Some(papers) = &mut self.papers
        {
            papers.note_clause(literals);
        }
    }

    /// The two atoms of an equality.
    fn sides(&mut self, equality: &Constraint<NumVar>) -> [Lit; 2] {
        let sides = [equality.expression.clone(), -&equality.expression];
        sides.map(|expression| self.atom(&Constraint { expression, relation: Relation::AtMost }))
    }

    fn atom(&mut self, inequality: &Constraint<NumVar>) -> Lit {
        let fresh = self.cdcl.next_variable();
        let atom = self.theory.atom(inequality, fresh);
        for papers in self.papers.iter_mut() {
            papers.note_atom(atom, inequality);
        }
        if atom.var() == fresh {
            self.cdcl.new_variable();
        } else {
            self.cdcl.order.enable(atom.var());
        }
        atom
    }

    /// From now on describes the search to `sink`, line by line. `formula` is the one that was loaded, and
    /// the options must be `traceable`.
    pub fn trace(&mut self, formula: &Formula, sink: Box<dyn FnMut(&str) + Send>) {
        let mut atoms_of = |constraint: &Constraint<NumVar>| match constraint.relation {
            Relation::Equal => self.sides(constraint).to_vec(),
            _ => vec![self.atom(constraint)],
        };
        let atoms: Vec<_> = formula.triggers().iter().map(|entry| atoms_of(&entry.1)).collect();
        if let Some(papers) = &mut self.papers {
            papers.trace = Some(Trace::new(formula, &self.engine_literals, &atoms, sink));
        }
    }

    /// Searches for about `ticks`. After [`Answer::Unknown`], a call with the same assumptions resumes.
    pub fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Answer {
        self.search(assumptions, None, ticks, None)
    }

    /// As [`Solver::solve`], with advice on what to decide.
    pub fn solve_with(&mut self, assumptions: &[Lit], ticks: u64, branching: &mut dyn Branching) -> Answer {
        self.search(assumptions, None, ticks, Some(branching))
    }

    /// `bound` is one more assumption, given as an engine literal.
    pub(super) fn search(
        &mut self,
        assumptions: &[Lit],
        bound: Option<Lit>,
        ticks: u64,
        mut branching: Option<&mut dyn Branching>,
    ) -> Answer {
        let mapped: Vec<_> =
            assumptions.iter().map(|&literal| self.engine_literal(literal)).chain(bound).collect();
        self.cdcl.set_advised((branching.is_some() || self.theory.has_advice()) && self.papers.is_none());
        let engine_literals = &self.engine_literals;
        let mut advise = |cdcl: &mut Cdcl| {
            let branching = branching.as_mut()?;
            let mut assignment = Assignment { cdcl, engine_literals, ticks: 0 };
            let advice = branching.decide(&mut assignment).map(|literal| assignment.engine_literal(literal));
            cdcl.statistics.ticks += assignment.ticks;
            advice
        };
        let deadline = self.cdcl.prepare(&mut *self.theory, &mapped, ticks);
        let answer = match &mut self.papers {
            Some(papers) => papers.search(&mut self.cdcl, &mut *self.theory, deadline, &mut advise),
            None => self.cdcl.search(&mut *self.theory, deadline, advise),
        };
        self.core.clear();
        if answer == Answer::Unsat {
            self.cdcl.failed_assumptions.sort();
            let failed = assumptions.iter().zip(&mapped);
            let failed = failed.filter(|pair| self.cdcl.failed_assumptions.binary_search(pair.1).is_ok());
            self.core.extend(failed.map(|pair| *pair.0));
        }
        answer
    }

    /// The solution, right after [`Answer::Sat`].
    pub fn model(&self) -> Model {
        let variables = (0..self.cdcl.next_variable().0).map(Var);
        let mut values: Vec<_> =
            variables.map(|variable| self.cdcl.trail.value(variable.positive())).collect();
        self.cdcl.elimination.complete(&mut values);
        let is_true = |literal: &Lit| values[literal.var().index()] == Some(literal.is_positive());
        let booleans = self.engine_literals.iter().map(is_true).collect();
        Model { booleans, numerics: self.theory.values() }
    }

    /// After [`Answer::Unsat`], assumptions that cannot hold together; none if the formula alone is
    /// unsatisfiable.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    pub fn report_progress(&self) {
        self.on_progress.inspect(|report| report(self.statistics()));
    }

    pub fn statistics(&self) -> Statistics {
        [self.cdcl.statistics, self.theory.statistics()].into_iter().sum()
    }
}
