//! Tseitin's transformation by polarity, after Plaisted and Greenbaum.
//!
//! The literals that stand for a term only imply it, and the term's negation gets clauses of its own
//! if it is needed too. An atom and its negation thus have separate triggers, which occur only
//! positively. A term with a single parent needs no variable: it is written out in its parent's clause.

use smallvec::{SmallVec, smallvec};

use super::terms::{Node, Term, Terms};
use crate::lcnf::{Formula, Lit};

/// The most literals that are repeated for each conjunct, to save the conjunction a variable.
const DISTRIBUTED_LITERALS: usize = 3;

type Clause = SmallVec<[Lit; 6]>;

pub struct Tseitin<'a> {
    terms: &'a Terms,
    formula: &'a mut Formula,
    /// By node: how many parents refer to it.
    parents: Vec<u32>,
    /// By term: literals each of which implies it. There are two for a negated equality.
    standing_for: Vec<SmallVec<[Lit; 2]>>,
    asserted: Vec<bool>,
    /// Each asks for the clauses of `clause or term`.
    pending: Vec<(Clause, Term)>,
}

impl<'a> Tseitin<'a> {
    pub fn new(terms: &'a Terms, roots: impl Iterator<Item = Term>, formula: &'a mut Formula) -> Self {
        let count = terms.nodes().len();
        let mut parents = vec![0_u32; count];
        let mut refer = |term: Term| parents[term.node_index()] += 1;
        roots.for_each(&mut refer);
        for node in terms.nodes() {
            match node {
                Node::Or(children) => children.iter().copied().for_each(&mut refer),
                &Node::Ite([condition, then, otherwise]) => {
                    [condition, condition, then, otherwise].into_iter().for_each(&mut refer);
                }
                Node::Variable(_) | Node::Atom(_) => {}
            }
        }
        let (standing_for, asserted) = (vec![SmallVec::new(); 2 * count], vec![false; 2 * count]);
        Self { terms, formula, parents, standing_for, asserted, pending: Vec::new() }
    }

    /// Adds the clauses of `guard -> term`.
    pub fn require(&mut self, guard: Lit, term: Term) {
        self.conjunct(if guard == Lit::TRUE { Clause::new() } else { smallvec![!guard] }, term);
        while let Some((clause, term)) = self.pending.pop() {
            self.expand(clause, term);
        }
    }

    fn conjunct(&mut self, clause: Clause, term: Term) {
        if !clause.is_empty() {
            self.disjunction(clause, &[term]);
        } else if !std::mem::replace(&mut self.asserted[term.0.index()], true) {
            self.pending.push((clause, term));
        }
    }

    fn expand(&mut self, clause: Clause, term: Term) {
        let positive = term.is_positive();
        match self.terms.node(term) {
            Node::Or(children) if positive => self.disjunction(clause, children),
            Node::Or(children) => {
                for &child in children.iter().rev() {
                    self.conjunct(clause.clone(), !child);
                }
            }
            &Node::Ite([condition, then, otherwise]) => {
                self.disjunction(clause.clone(), &[!condition, then.with_sign(positive)]);
                self.disjunction(clause, &[condition, otherwise.with_sign(positive)]);
            }
            Node::Variable(_) | Node::Atom(_) => self.disjunction(clause, &[term]),
        }
    }

    fn disjunction(&mut self, mut clause: Clause, disjuncts: &[Term]) {
        let mut remaining: SmallVec<[Term; 8]> = disjuncts.iter().rev().copied().collect();
        let mut conjunction = None;
        while let Some(term) = remaining.pop() {
            let unshared = self.parents[term.node_index()] == 1;
            match self.terms.node(term) {
                Node::Variable(literal) => clause.push(literal.with_sign(term.is_positive())),
                Node::Or(children) if unshared && term.is_positive() => {
                    remaining.extend(children.iter().rev().copied())
                }
                Node::Or(_) | Node::Ite(_) if unshared && conjunction.is_none() => conjunction = Some(term),
                _ => clause.extend_from_slice(self.literals(term)),
            }
        }
        match conjunction {
            Some(term) if clause.len() <= DISTRIBUTED_LITERALS => return self.pending.push((clause, term)),
            Some(term) => clause.extend_from_slice(self.literals(term)),
            None => {}
        }
        self.formula.add_clause(clause);
    }

    fn literals(&mut self, term: Term) -> &[Lit] {
        let index = term.0.index();
        if self.standing_for[index].is_empty() {
            self.standing_for[index] = self.define(term);
        }
        &self.standing_for[index]
    }

    fn define(&mut self, term: Term) -> SmallVec<[Lit; 2]> {
        let formula = &mut *self.formula;
        let mut trigger = |constraint| formula.new_trigger(constraint, || "atom".to_owned());
        match self.terms.node(term) {
            Node::Atom(constraint) if term.is_positive() => smallvec![trigger(constraint.clone())],
            Node::Atom(constraint) => constraint.negation().map(trigger).collect(),
            _ => {
                let opposite = self.standing_for[(!term).0.index()].first();
                let literal =
                    opposite.map_or_else(|| formula.new_boolean(|| "term".to_owned()), |&other| !other);
                self.pending.push((smallvec![!literal], term));
                smallvec![literal]
            }
        }
    }
}
