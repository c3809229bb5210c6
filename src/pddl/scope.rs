//! Variables in scope, and the terms and atoms that use them.

use itertools::Itertools;

use super::checker::Checker;
use super::model::*;
use super::syntax::{Kind, Node};
use super::typed_list::typed_groups;
use super::types::UNKNOWN;
use crate::input::{Span, count, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Action,
    Problem,
    Metric,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Object(Slot),
    Float(u32),
    Duration,
}

pub struct Scope<'a> {
    pub context: Context,
    pub variables: Vec<Variable>,
    pub floats: Vec<FloatParameter>,
    /// Whether `#t` may stand here.
    pub is_rate: bool,
    /// Whether the condition at hand stands under an odd number of negations.
    pub is_negated: bool,
    /// What must hold for the effects so far to have all the objects that they look up.
    pub presumed: Vec<Condition>,
    /// The innermost come last, and hide earlier ones of the same name.
    visible: Vec<(&'a str, Meaning)>,
}

impl Scope<'_> {
    pub fn new(context: Context) -> Self {
        Self {
            context,
            variables: Vec::new(),
            floats: Vec::new(),
            is_rate: false,
            is_negated: false,
            presumed: Vec::new(),
            visible: Vec::new(),
        }
    }

    pub fn add_duration(&mut self) {
        self.visible.push(("?duration", Meaning::Duration));
    }

    /// The object variables in scope, hidden ones too.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.visible.iter().filter_map(|entry| match entry.1 {
            Meaning::Object(slot) => Some(Term::Variable(slot)),
            _ => None,
        })
    }

    pub fn lookup(&self, name: &str) -> Option<Meaning> {
        self.visible.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Predicates,
    Functions,
}

impl<'a> Checker<'a> {
    pub fn variable_name(&mut self, node: &Node<'a>) -> Option<&'a str> {
        if node.variable().is_none() {
            let entry = self.report.expected(node, "a variable");
            if let Some(name) = node.name() {
                entry
                    .help(format!("write `?{name}` for a variable; before a type, put a space and then `-`"));
            }
        }
        node.variable()
    }

    /// Whether the node is the built-in type `name`, rather than one that the domain declares.
    fn is_built_in(&self, node: Option<&Node>, name: &str) -> bool {
        node.and_then(Node::name) == Some(name) && !self.types.is_declared(name)
    }

    /// A type of objects; `numeric` names what a type of numbers would make here.
    pub fn object_type(&mut self, node: Option<&Node>, numeric: &str) -> TypeId {
        match node {
            Some(place) if self.is_built_in(node, "float") || self.is_built_in(node, "number") => {
                self.report.unsupported(place.span, numeric);
                UNKNOWN
            }
            _ => self.types.resolve(node, &mut self.report),
        }
    }

    /// Brings a list such as `(?a ?b - town)` into scope.
    pub fn declare_variables(&mut self, list: &Node<'a>, scope: &mut Scope<'a>, are_parameters: bool) {
        match list.list() {
            Some(items) => self.declare_each(items, scope, are_parameters),
            None => _ = self.report.expected(list, "variables in parentheses"),
        }
    }

    pub fn declare_each(&mut self, items: &[Node<'a>], scope: &mut Scope<'a>, are_parameters: bool) {
        let outer = scope.visible.len();
        for (nodes, type_node) in typed_groups(items, &mut self.report) {
            let numeric =
                if are_parameters { "numeric parameters other than `float`" } else { "quantified numbers" };
            let is_float = are_parameters && self.is_built_in(type_node, "float");
            let type_id = if is_float { UNKNOWN } else { self.object_type(type_node, numeric) };
            for node in nodes {
                let Some(name) = self.variable_name(node) else { continue };
                if scope.visible.len() == limits::VARIABLES {
                    let message = format!("more variables in scope than the limit of {}", limits::VARIABLES);
                    self.report.invalid(node.span, message);
                    return;
                }
                if scope.visible[outer..].iter().any(|entry| entry.0 == name) {
                    self.report.invalid(node.span, format!("`{name}` is declared twice in this list"));
                }
                let meaning = if is_float {
                    scope
                        .floats
                        .push(FloatParameter { name: name.to_owned(), position: scope.visible.len() });
                    Meaning::Float(scope.floats.len() as u32 - 1)
                } else {
                    scope.variables.push(Variable { name: name.to_owned(), type_id });
                    Meaning::Object(scope.variables.len() as Slot - 1)
                };
                scope.visible.push((name, meaning));
            }
        }
    }

    /// Checks `body` with the variables of `list` in scope, and returns their slots too.
    pub fn quantify<T>(
        &mut self,
        list: &Node<'a>,
        scope: &mut Scope<'a>,
        body: impl FnOnce(&mut Self, &mut Scope<'a>) -> T,
    ) -> (Vec<Slot>, T) {
        let (outer, first) = (scope.visible.len(), scope.variables.len() as Slot);
        self.declare_variables(list, scope, false);
        let slots = (first..scope.variables.len() as Slot).collect();
        let checked = body(self, scope);
        scope.visible.truncate(outer);
        (slots, checked)
    }

    pub fn variable(&mut self, name: &str, span: Span, scope: &Scope) -> Option<Meaning> {
        let meaning = scope.lookup(name);
        if meaning.is_none() {
            let names = || scope.visible.iter().map(|entry| entry.0);
            let mut entry = self.report.invalid(span, format!("unknown variable `{name}`"));
            if let Some(joined) =
                names().find(|known| known.strip_prefix(name).is_some_and(|rest| rest.starts_with('-')))
            {
                entry = entry.help(format!("`{joined}` is one name; a type needs a space before its `-`"));
            }
            entry.suggest(name, names()).help(match scope.context {
                Context::Action if scope.visible.is_empty() => "declare it in `:parameters`".to_owned(),
                Context::Action => format!("in scope here: {}", names().format(" ")),
                _ => "in a problem, only `forall` and `exists` in the goal bind variables".to_owned(),
            });
        }
        meaning
    }

    pub fn term(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Term> {
        if let Kind::Variable(name) = node.kind {
            let Meaning::Object(slot) = self.variable(name, node.span, scope)? else {
                self.report.invalid(node.span, format!("`{name}` is a number, but an object is needed here"));
                return None;
            };
            return Some(Term::Variable(slot));
        }
        if self.object_function(node).is_some() {
            return self.look_up(node, scope);
        }
        let head =
            node.form().map(|form| form.0).or(node.name().filter(|name| !self.objects.contains_key(name)));
        if let Some((name, function)) = head.and_then(|name| Some((name, self.functions.get(name)?))) {
            let message =
                format!("`{name}` is a function with numbers as values, but an object is needed here");
            let entry = self.report.invalid(node.span, message).related("declared here", function.span);
            entry.help(
                "an argument is an object or a variable; to test a number, compare it, as in `(= (f) 5)`",
            );
            return None;
        }
        let Some(name) = node.name() else {
            let entry = self.report.expected(node, "an object or a variable");
            if matches!(node.kind, Kind::Operator("-")) {
                entry.help("types are given only where a variable is declared");
            }
            return None;
        };
        let in_action = scope.context == Context::Action;
        let Some(object) = self.objects.get_index_of(name) else {
            let noun = if in_action { "constant" } else { "object" };
            let mut entry = self.report.invalid(node.span, format!("unknown {noun} `{name}`"));
            if scope.lookup(&format!("?{name}")).is_some() {
                entry = entry.help(format!("did you mean `?{name}`?"));
            }
            entry.suggest(name, self.objects.keys().copied()).help(format!("declare it in `:{noun}s`"));
            return None;
        };
        if in_action && object >= self.constants {
            let message = format!("the domain uses `{name}`, which only the problem declares");
            self.report.warning(node.span, message).help("move it to the domain's `:constants`");
        }
        Some(Term::Object(object as ObjectId))
    }

    /// Applies the symbol at `index` of a namespace to `arguments`, checking their number and types.
    pub fn atom(
        &mut self,
        (namespace, index): (Namespace, usize),
        arguments: &[Node<'a>],
        span: Span,
        scope: &Scope,
    ) -> Option<Atom> {
        let mut terms = smallvec::SmallVec::with_capacity(arguments.len());
        terms.extend(arguments.iter().filter_map(|node| self.term(node, scope)));
        if terms.len() < arguments.len() {
            return None;
        }
        let table = if namespace == Namespace::Predicates { &self.predicates } else { &self.functions };
        let Symbol { name, parameters, origin, span: declaration, .. } = &table[index];
        let parameters = &parameters[..parameters.len() - usize::from(*origin == Origin::Function)];
        if parameters.len() != arguments.len() {
            let message = format!(
                "`{name}` takes {}, but has {}",
                count(parameters.len(), "argument"),
                arguments.len()
            );
            self.report.invalid(span, message).related("declared here", *declaration);
            return None;
        }
        for (position, (&term, node)) in terms.iter().zip(arguments).enumerate() {
            self.check_type((namespace, index), position, term, node, scope);
        }
        Some(Atom { symbol: index as u32, arguments: terms, span })
    }

    /// Reports if `term`, written as `node`, cannot be the symbol's argument at `position`.
    pub fn check_type(
        &mut self,
        (namespace, index): (Namespace, usize),
        position: usize,
        term: Term,
        node: &Node,
        scope: &Scope,
    ) {
        let table = if namespace == Namespace::Predicates { &self.predicates } else { &self.functions };
        let (Symbol { name, span: declaration, .. }, wanted) =
            (&table[index], table[index].parameters[position]);
        let (fits, actual) = match term {
            Term::Variable(slot) => {
                let looked_up = || &self.lookups[slot as usize - scope.variables.len()].0;
                let actual = scope.variables.get(slot as usize).unwrap_or_else(looked_up).type_id;
                (self.types.overlap(actual, wanted), actual)
            }
            Term::Object(object) => {
                let types = &self.objects[object as usize].types;
                (types.iter().any(|&actual| self.types.is_subtype(actual, wanted)), types[0])
            }
        };
        if !fits {
            let word = node.word().or(node.form().map(|form| form.0)).unwrap_or_default();
            let (actual, wanted) = (self.types.name(actual), self.types.name(wanted));
            let message = format!("`{word}` has type `{actual}`, but `{name}` needs type `{wanted}` here");
            self.report.invalid(node.span, message).related("declared here", *declaration);
        }
    }
}
