//! A checked domain and problem, still lifted, with every name resolved to an index.
//!
//! Later stages may rely on this:
//! - Names are in lower case, indices are in range, and every atom has its symbol's arity.
//! - A variable is a slot of its schema (or of the goal). The object parameters are the first
//!   slots, and each quantified variable has a slot of its own, after those in scope around it.
//!   A binding is thus a slice of objects as long as the list of variables.
//! - The initial state gives each fluent at most one value, and `total-cost` always has one.
//! - No effect changes a `float` function.
//!
//! Expressions need not be linear: that shows only once unchanging functions are folded in.

use smallvec::SmallVec;

use crate::input::{Diagnostic, Location, Severity, Source, Span};
use crate::num::{Direction, Rational};

/// An index into [`Model::objects`].
pub type ObjectId = u32;
/// An index into [`Model::types`].
pub type TypeId = u32;
/// An index into [`Schema::variables`] or [`Goal::variables`], and into a binding.
pub type Slot = u32;

#[derive(Clone, Debug)]
pub struct Model {
    /// The domain, then the problem.
    pub sources: Vec<Source>,
    pub domain_name: String,
    pub problem_name: String,
    /// `object` comes first. Each `(either ...)` in use is a type of its own.
    pub types: Vec<Type>,
    /// The domain's constants, then the problem's objects.
    pub objects: Vec<Object>,
    pub predicates: Vec<Symbol>,
    pub functions: Vec<Symbol>,
    pub schemas: Vec<Schema>,
    pub initial_facts: Vec<GroundAtom>,
    pub initial_values: Vec<(GroundAtom, Rational)>,
    pub goal: Goal,
    pub metric: Option<Metric>,
}

impl Model {
    pub fn locate(&self, span: Span) -> Location {
        Source::locate_among(&self.sources, span)
    }

    pub fn diagnostic(&self, severity: Severity, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(severity, message).at(self.locate(span))
    }

    /// The objects over which a variable ranges.
    pub fn range(&self, variable: &Variable) -> &[ObjectId] {
        &self.types[variable.type_id as usize].objects
    }
}

#[derive(Clone, Debug)]
pub struct Type {
    pub name: String,
    /// Its objects and those of its subtypes, in ascending order.
    pub objects: Vec<ObjectId>,
}

impl Type {
    pub fn contains(&self, object: ObjectId) -> bool {
        self.objects.binary_search(&object).is_ok()
    }
}

#[derive(Clone, Debug)]
pub struct Object {
    pub name: String,
}

/// A predicate or a function.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    /// For messages only: an action may apply the symbol to objects of a wider type.
    pub parameters: Vec<TypeId>,
    /// A function declared `- float`: constant, and chosen by the solver where `:init` is silent.
    pub is_float: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// With its question mark.
    pub name: String,
    pub type_id: TypeId,
}

/// A real argument that the solver picks for each use of the action.
#[derive(Clone, Debug)]
pub struct FloatParameter {
    pub name: String,
    /// Its place among all the parameters, as a plan lists them.
    pub position: usize,
}

/// An action of the domain.
#[derive(Clone, Debug)]
pub struct Schema {
    pub name: String,
    /// The object parameters, then every quantified variable.
    pub variables: Vec<Variable>,
    /// The number of object parameters.
    pub arity: usize,
    pub floats: Vec<FloatParameter>,
    pub precondition: Condition,
    pub effects: Vec<Effect>,
    /// The action's name in the domain.
    pub span: Span,
}

impl Schema {
    pub fn parameters(&self) -> &[Variable] {
        &self.variables[..self.arity]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Goal {
    pub variables: Vec<Variable>,
    pub condition: Condition,
}

#[derive(Clone, Debug)]
pub struct Metric {
    pub direction: Direction,
    /// It has no variables.
    pub expression: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Object(ObjectId),
    Variable(Slot),
}

impl Term {
    #[inline]
    pub fn slot(self) -> Option<Slot> {
        if let Self::Variable(slot) = self { Some(slot) } else { None }
    }

    #[inline]
    pub fn resolve(self, binding: &[ObjectId]) -> ObjectId {
        match self {
            Self::Object(object) => object,
            Self::Variable(slot) => binding[slot as usize],
        }
    }
}

/// A predicate or a function with its arguments; where it stands says which.
#[derive(Clone, Debug)]
pub struct Atom {
    /// An index into [`Model::predicates`] or [`Model::functions`].
    pub symbol: u32,
    pub arguments: SmallVec<[Term; 2]>,
    pub span: Span,
}

impl Atom {
    pub fn ground(&self, binding: &[ObjectId]) -> GroundAtom {
        let objects = self.arguments.iter().map(|term| term.resolve(binding)).collect();
        GroundAtom { symbol: self.symbol, objects }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroundAtom {
    pub symbol: u32,
    pub objects: SmallVec<[ObjectId; 4]>,
}

/// The default is the empty conjunction, which is true.
#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub span: Span,
}

impl Default for Condition {
    fn default() -> Self {
        Self { kind: ConditionKind::And(Vec::new()), span: Span::default() }
    }
}

/// `(imply a b)` is read as `(or (not a) b)`.
#[derive(Clone, Debug)]
pub enum ConditionKind {
    Atom(Atom),
    Equal(Term, Term),
    Compare(Comparator, Box<Expression>, Box<Expression>),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Forall(Vec<Slot>, Box<Condition>),
    Exists(Vec<Slot>, Box<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparator {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Number(Rational),
    Fluent(Atom),
    /// An index into [`Schema::floats`].
    Parameter(u32),
    /// The number of steps; only in the metric.
    TotalTime,
    Negate(Box<Expression>),
    /// Two or more operands, combined from the left.
    Operation(Operator, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    /// `None` for a division by zero.
    pub fn apply(self, left: Rational, right: Rational) -> Option<Rational> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => (!right.is_zero()).then(|| left / right),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Effect {
    Add(Atom),
    Delete(Atom),
    Update(Box<Update>),
    When(Box<Condition>, Vec<Effect>),
    Forall(Vec<Slot>, Vec<Effect>),
}

#[derive(Clone, Debug)]
pub struct Update {
    pub assignment: Assignment,
    pub fluent: Atom,
    pub value: Expression,
    pub span: Span,
}

/// `set` is read as `Assign`, and `influence` as `Increase`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assignment {
    Assign,
    Increase,
    Decrease,
    ScaleUp,
    ScaleDown,
}
