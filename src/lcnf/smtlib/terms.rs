//! The graph of Boolean terms. Equal terms are one node, and a node comes after its children.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::lcnf::sum::Sum;
use crate::lcnf::{Lit, Model, NumVar, Var};
use crate::num::{Constraint, Linear, Relation};

/// A node or its negation, coded as a literal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) Lit);

impl Term {
    pub const TRUE: Self = Self(Lit::TRUE);
    pub const FALSE: Self = Self(Lit::FALSE);

    pub fn with_sign(self, keep: bool) -> Self {
        Self(self.0.with_sign(keep))
    }

    pub fn is_positive(self) -> bool {
        self.0.is_positive()
    }

    pub fn node_index(self) -> usize {
        self.0.var().index()
    }
}

impl std::ops::Not for Term {
    type Output = Self;
    fn not(self) -> Self {
        self.with_sign(false)
    }
}

/// What an SMT-LIB term stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Boolean(Term),
    Number(Sum),
}

impl Value {
    #[inline]
    pub fn as_boolean(&self) -> Option<Term> {
        if let Self::Boolean(term) = self { Some(*term) } else { None }
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Variable(Lit),
    Atom(Constraint<NumVar>),
    /// A conjunction is a negated disjunction.
    Or(SmallVec<[Term; 6]>),
    /// If, then, else. It also stands for `xor` and for `=` between Booleans.
    Ite([Term; 3]),
}

#[derive(Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    /// By hash. Of two different nodes with one hash only the first is shared, which does no harm.
    shared: FxHashMap<u64, Term>,
}

impl Default for Terms {
    fn default() -> Self {
        Self { nodes: vec![Node::Variable(Lit::TRUE)], shared: FxHashMap::default() }
    }
}

impl Terms {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.node_index()]
    }

    fn add(&mut self, node: Node) -> Term {
        self.nodes.push(node);
        Term(Var(self.nodes.len() as u32 - 1).positive())
    }

    fn share(&mut self, node: Node) -> Term {
        let next = Term(Var(self.nodes.len() as u32).positive());
        let known = *self.shared.entry(FxBuildHasher.hash_one(&node)).or_insert(next);
        if known != next && *self.node(known) == node { known } else { self.add(node) }
    }

    pub fn variable(&mut self, literal: Lit) -> Term {
        self.add(Node::Variable(literal))
    }

    /// `expression relation 0`.
    pub fn atom(&mut self, expression: Linear<NumVar>, relation: Relation) -> Term {
        let constraint = Constraint { expression, relation };
        match constraint.as_constant() {
            Some(holds) => Term::TRUE.with_sign(holds),
            None => self.share(Node::Atom(constraint)),
        }
    }

    pub fn or(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.disjunction(terms, Self::share)
    }

    /// A disjunction that is a whole assertion. Large scripts hold little else, and sharing gains nothing.
    pub fn clause(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.disjunction(terms, Self::add)
    }

    fn disjunction(
        &mut self,
        terms: impl IntoIterator<Item = Term>,
        store: impl Fn(&mut Self, Node) -> Term,
    ) -> Term {
        let children: SmallVec<_> = terms.into_iter().filter(|&term| term != Term::FALSE).collect();
        match children[..] {
            [] => Term::FALSE,
            [only] => only,
            _ if children.contains(&Term::TRUE) => Term::TRUE,
            _ => store(self, Node::Or(children)),
        }
    }

    pub fn and(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        !self.or(terms.into_iter().map(|term| !term))
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            (_, Term::TRUE, _) => self.or([condition, otherwise]),
            (_, Term::FALSE, _) => self.and([!condition, otherwise]),
            (.., Term::TRUE) => self.or([!condition, then]),
            (.., Term::FALSE) => self.and([condition, then]),
            _ if then == otherwise => then,
            _ => self.share(Node::Ite([condition, then, otherwise])),
        }
    }

    pub fn iff(&mut self, left: Term, right: Term) -> Term {
        self.ite(left, right, !right)
    }

    /// The truth of every term in a model, worked out from the declared constants alone.
    pub fn evaluate(&self, model: &Model) -> impl Fn(Term) -> bool + use<> {
        let holds = |truths: &[bool], term: Term| truths[term.node_index()] == term.is_positive();
        let mut truths = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            truths.push(match node {
                Node::Variable(literal) => model.is_true(*literal),
                Node::Atom(constraint) => constraint.holds(|variable| model.value(variable)),
                Node::Or(children) => children.iter().any(|&child| holds(&truths, child)),
                &Node::Ite([condition, then, otherwise]) => {
                    holds(&truths, if holds(&truths, condition) { then } else { otherwise })
                }
            });
        }
        move |term| holds(&truths, term)
    }
}
