//! A checked domain and problem, still lifted, with every name resolved to an index.
//!
//! Later stages may rely on this:
//! - Names are in lower case, indices are in range, and every atom has its symbol's arity.
//! - A variable is a slot of its schema (or of the goal). The object parameters are the first
//!   slots, and each quantified variable has a slot of its own, after those in scope around it.
//!   A binding is thus a slice of objects as long as the list of variables.
//! - The initial state gives each fluent at most one value, and `total-cost` always has one.
//! - No effect changes a `float` function or a derived predicate, and the rules are stratified.
//! - Between two time points the rates of continuous effects are constant, and conditions are linear in time.
//!
//! Expressions need not be linear: that shows only once unchanging functions are folded in.

use smallvec::SmallVec;

use crate::input::{Diagnostic, Location, Severity, Source, Span};
pub use crate::num::Operator;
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
    /// Of derived predicates. The body is the precondition, and the head the one effect.
    pub rules: Vec<Schema>,
    /// The timed literals and timed values of `:init`, one each, by time.
    pub events: Vec<(Rational, Schema)>,
    pub initial_facts: Vec<GroundAtom>,
    pub initial_values: Vec<(GroundAtom, Rational)>,
    pub goal: Goal,
    pub metric: Option<Metric>,
    /// Present if this model only restricts the plans of another.
    pub original: Option<Box<Original>>,
}

/// The model that another was made from. Their objects and functions are the same.
#[derive(Clone, Debug)]
pub struct Original {
    pub model: Model,
    /// By action of the other model: the action here that it stands for.
    pub schemas: Vec<u32>,
    /// The values that the other model has given to `float` functions.
    pub floats: Vec<(GroundAtom, Rational)>,
}

impl Model {
    /// Whether plans have times, rather than steps.
    pub fn has_time(&self) -> bool {
        !self.events.is_empty() || self.schemas.iter().any(|schema| schema.durative.is_some())
    }

    /// The actions, then the rules, then the events.
    pub fn all_schemas(&self) -> impl Iterator<Item = &Schema> {
        self.schemas.iter().chain(&self.rules).chain(self.events.iter().map(|event| &event.1))
    }

    /// By its position in [`Self::all_schemas`].
    pub fn schema(&self, index: u32) -> &Schema {
        let (index, actions, rules) = (index as usize, self.schemas.len(), self.rules.len());
        (self.schemas.get(index))
            .or_else(|| self.rules.get(index - actions))
            .unwrap_or_else(|| &self.events[index - actions - rules].1)
    }

    /// Its index among [`Self::all_schemas`], where the events follow the actions and the rules.
    pub fn first_event(&self) -> u32 {
        (self.schemas.len() + self.rules.len()) as u32
    }

    pub fn origin(&self, predicate: u32) -> Origin {
        self.predicates[predicate as usize].origin
    }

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
    pub origin: Origin,
    pub span: Span,
}

/// What a predicate stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Declared,
    /// A function whose values are objects: the last argument is the value of the others.
    Function,
    /// Rules decide it. They read no predicate of a higher stratum, and negate only those of lower ones.
    Derived {
        stratum: u32,
    },
    /// Carries the condition of a `when` from earlier in a durative action to its end.
    Memo,
}

impl Symbol {
    pub fn new(name: impl Into<String>, parameters: Vec<TypeId>, span: Span) -> Self {
        Self { name: name.into(), parameters, is_float: false, origin: Origin::Declared, span }
    }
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

/// An action of the domain. The precondition and the effects of a durative one are those of its start.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub name: String,
    /// The object parameters, then every quantified variable.
    pub variables: Vec<Variable>,
    /// The number of object parameters.
    pub arity: usize,
    pub floats: Vec<FloatParameter>,
    pub precondition: Condition,
    pub effects: Vec<Effect>,
    pub durative: Option<Box<Durative>>,
    /// The action's name in the domain.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Durative {
    /// Comparisons with `?duration` alone on the left. They read the state before the start.
    pub limits: Vec<Condition>,
    /// `over all`.
    pub invariant: Condition,
    /// Increases and decreases by a rate, and adds of the memos that hold if they fire throughout.
    pub during: Vec<Effect>,
    pub end_condition: Condition,
    pub end_effects: Vec<Effect>,
}

impl Durative {
    /// Each of the limits, with how `?duration` compares to what.
    pub fn bounds(&self) -> impl Iterator<Item = (&Condition, Comparator, &Expression)> {
        self.limits.iter().filter_map(|limit| match &limit.kind {
            ConditionKind::Compare(comparator, _, value) => Some((limit, *comparator, &**value)),
            _ => None,
        })
    }

    /// What `?duration` must equal, if anything.
    pub fn exact_length(&self) -> Option<&Expression> {
        self.bounds().find(|bound| bound.1 == Comparator::Equal).map(|bound| bound.2)
    }
}

/// An action without a duration has only a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Start,
    During,
    End,
}

impl Schema {
    /// Of a rule.
    pub fn head(&self) -> &Atom {
        let [Effect::Add(head)] = &self.effects[..] else { unreachable!("a rule only adds its head") };
        head
    }

    pub fn phases(&self) -> impl Iterator<Item = (&Condition, &[Effect])> {
        let all = [Phase::Start, Phase::During, Phase::End].into_iter();
        all.take(if self.durative.is_some() { 3 } else { 1 }).map(|phase| self.phase(phase))
    }

    pub fn phase(&self, phase: Phase) -> (&Condition, &[Effect]) {
        match (phase, &self.durative) {
            (Phase::During, Some(durative)) => (&durative.invariant, &durative.during),
            (Phase::End, Some(durative)) => (&durative.end_condition, &durative.end_effects),
            _ => (&self.precondition, &self.effects),
        }
    }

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

impl GroundAtom {
    /// Whether the two differ in their last object alone.
    pub fn differs_only_in_value(&self, other: &Self) -> bool {
        let subject = |atom: &Self| atom.objects.len().saturating_sub(1);
        self != other
            && self.symbol == other.symbol
            && self.objects[..subject(self)] == other.objects[..subject(other)]
    }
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

impl Condition {
    /// Their conjunction.
    pub fn all(mut parts: Vec<Self>, span: Span) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self { kind: ConditionKind::And(parts), span } }
    }

    pub fn implying(self, conclusion: Self) -> Self {
        let (span, unless) =
            (conclusion.span, Self { span: self.span, kind: ConditionKind::Not(self.into()) });
        Self { kind: ConditionKind::Or(vec![unless, conclusion]), span }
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

impl Comparator {
    /// The one that says the same with the sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
        }
    }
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
    /// The number of steps, or the makespan; only in the metric.
    TotalTime,
    /// `?duration`.
    Duration,
    /// `#t`, a factor of each rate. It counts as 1.
    Instant,
    Negate(Box<Expression>),
    /// Two or more operands, combined from the left.
    Operation(Operator, Vec<Expression>),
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
