//! The LCNF formula. A true trigger asserts its constraint; a false one asserts nothing.

use super::{Lit, NumVar, Var};
use crate::num::{Constraint, Direction, Linear, Rational};

/// The values that a numeric variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Real,
    Integer,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Objective {
    pub direction: Direction,
    pub expression: Linear<NumVar>,
}

/// Names and clause labels. Only formulas that people will read pay for them.
#[derive(Clone, Debug, Default)]
struct Labels {
    booleans: Vec<String>,
    numerics: Vec<String>,
    /// Each label, with the index of the first clause under it.
    groups: Vec<(usize, String)>,
}

/// Variables only ever get added. Clauses and triggers can be dropped once a solver has loaded them.
#[derive(Clone, Debug)]
pub struct Formula {
    boolean_count: u32,
    sorts: Vec<Sort>,
    literals: Vec<Lit>,
    clause_ends: Vec<usize>,
    triggers: Vec<(Var, Constraint<NumVar>)>,
    labels: Option<Labels>,
    pub objective: Option<Objective>,
}

impl Default for Formula {
    fn default() -> Self {
        Self {
            boolean_count: 1,
            sorts: Vec::new(),
            literals: Vec::new(),
            clause_ends: Vec::new(),
            triggers: Vec::new(),
            labels: None,
            objective: None,
        }
    }
}

impl Formula {
    /// An empty formula that keeps names and labels; the default one ignores them.
    pub fn named() -> Self {
        Self {
            labels: Some(Labels { booleans: vec!["true".into()], ..Labels::default() }),
            ..Self::default()
        }
    }

    /// A formula with the same variables, and no names.
    pub fn without_constraints(&self) -> Self {
        Self { boolean_count: self.boolean_count, sorts: self.sorts.clone(), ..Self::default() }
    }

    pub fn new_boolean(&mut self, name: impl FnOnce() -> String) -> Lit {
        if let Some(labels) = &mut self.labels {
            labels.booleans.push(name());
        }
        self.boolean_count += 1;
        Var(self.boolean_count - 1).positive()
    }

    pub fn new_numeric(&mut self, sort: Sort, name: impl FnOnce() -> String) -> NumVar {
        if let Some(labels) = &mut self.labels {
            labels.numerics.push(name());
        }
        self.sorts.push(sort);
        NumVar(self.sorts.len() as u32 - 1)
    }

    /// A fresh trigger of `constraint`, or a constant literal if the constraint has no variables.
    pub fn new_trigger(&mut self, constraint: Constraint<NumVar>, name: impl FnOnce() -> String) -> Lit {
        if let Some(truth) = constraint.as_constant() {
            return Lit::constant(truth);
        }
        let trigger = self.new_boolean(name);
        self.set_trigger(trigger.var(), constraint);
        trigger
    }

    /// Makes `variable`, which must trigger nothing yet, trigger `constraint`.
    pub fn set_trigger(&mut self, variable: Var, constraint: Constraint<NumVar>) {
        self.triggers.push((variable, constraint));
    }

    /// Adds a clause with the constant literals folded away.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for literal in clause {
            match literal {
                Lit::TRUE => return self.literals.truncate(start),
                Lit::FALSE => {}
                _ => self.literals.push(literal),
            }
        }
        self.clause_ends.push(self.literals.len());
    }

    /// Labels the clauses that are added from now on.
    pub fn begin_group(&mut self, label: impl FnOnce() -> String) {
        if let Some(labels) = &mut self.labels {
            labels.groups.push((self.clause_ends.len(), label()));
        }
    }

    /// Drops the clauses and triggers but keeps the variables, ready for the next increment.
    pub fn clear_constraints(&mut self) {
        self.literals.clear();
        self.clause_ends.clear();
        self.triggers.clear();
        if let Some(labels) = &mut self.labels {
            labels.groups.clear();
        }
    }

    /// The number of Boolean variables, counting the constant variable 0.
    pub fn boolean_count(&self) -> usize {
        self.boolean_count as usize
    }

    /// The sort of each numeric variable.
    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    /// Whether the expression is sure to be a whole number.
    pub fn is_integral(&self, expression: &Linear<NumVar>) -> bool {
        let is_whole = |(variable, factor): &(NumVar, Rational)| {
            factor.is_integer() && self.sorts[variable.index()] == Sort::Integer
        };
        expression.constant.is_integer() && expression.terms().iter().all(is_whole)
    }

    pub fn clause_count(&self) -> usize {
        self.clause_ends.len()
    }

    pub fn clause(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.clause_ends[previous]);
        &self.literals[start..self.clause_ends[index]]
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        (0..self.clause_count()).map(|index| self.clause(index))
    }

    pub fn triggers(&self) -> &[(Var, Constraint<NumVar>)] {
        &self.triggers
    }

    pub fn boolean_name(&self, variable: Var) -> Option<&str> {
        self.labels.as_ref().map(|labels| labels.booleans[variable.index()].as_str())
    }

    pub fn numeric_name(&self, variable: NumVar) -> Option<&str> {
        self.labels.as_ref().map(|labels| labels.numerics[variable.index()].as_str())
    }

    pub fn log_size(&self, stage: &str) {
        let (booleans, numerics) = (self.boolean_count - 1, self.sorts.len());
        tracing::info!(
            booleans,
            numerics,
            clauses = self.clause_count(),
            triggers = self.triggers.len(),
            "{stage}"
        );
    }

    /// The Boolean variables but for the constant.
    pub fn booleans(&self) -> impl Iterator<Item = Var> + use<> {
        (1..self.boolean_count).map(Var)
    }

    pub fn numerics(&self) -> impl Iterator<Item = NumVar> + use<> {
        (0..self.sorts.len() as u32).map(NumVar)
    }

    /// What each Boolean variable triggers.
    pub fn constraints_by_variable(&self) -> Vec<Option<&Constraint<NumVar>>> {
        let mut constraints = vec![None; self.boolean_count()];
        for (trigger, constraint) in &self.triggers {
            constraints[trigger.index()] = Some(constraint);
        }
        constraints
    }

    /// Each clause, with the label of its group if it is the first one there.
    pub fn labelled_clauses(&self) -> impl Iterator<Item = (Option<&str>, &[Lit])> {
        let mut groups = self.labels.iter().flat_map(|labels| &labels.groups).peekable();
        self.clauses().enumerate().map(move |(index, clause)| {
            let starting = std::iter::from_fn(|| groups.next_if(|group| group.0 == index));
            (starting.last().map(|group| group.1.as_str()), clause)
        })
    }
}
