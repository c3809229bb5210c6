//! Conditions: preconditions, goals, and the tests of conditional effects.

use super::checker::Checker;
use super::model::*;
use super::requirements::Feature;
use super::scope::{Meaning, Namespace, Scope};
use super::syntax::{Kind, Node};
use super::vocabulary::{ASSIGNMENTS, COMPARATORS, meaning};

const CONNECTIVES: [&str; 7] = ["and", "or", "not", "imply", "forall", "exists", "when"];

impl<'a> Checker<'a> {
    pub fn condition(&mut self, node: &Node<'a>, scope: &mut Scope<'a>) -> Option<Condition> {
        let span = node.span;
        let kind = match self.built_in_form(node) {
            _ if node.list().is_some_and(<[_]>::is_empty) => ConditionKind::And(Vec::new()),
            Some(("and", parts)) => ConditionKind::And(self.conditions(parts, scope)),
            Some(("or", parts)) => {
                self.requirements.note(Feature::Disjunction, span);
                ConditionKind::Or(self.conditions(parts, scope))
            }
            Some(("not", _)) => {
                let [inner] = self.report.operands(node, "CONDITION")?;
                let inner = self.negated_condition(inner, scope)?;
                if !matches!(inner.kind, ConditionKind::Equal(..)) {
                    self.requirements.note(Feature::Negation, span);
                }
                ConditionKind::Not(Box::new(inner))
            }
            Some(("imply", _)) => {
                self.requirements.note(Feature::Disjunction, span);
                let [premise, conclusion] = self.report.operands(node, "CONDITION CONDITION")?;
                let (premise, conclusion) =
                    (self.negated_condition(premise, scope), self.condition(conclusion, scope));
                premise?.implying(conclusion?).kind
            }
            Some((quantifier @ ("forall" | "exists"), _)) => {
                let [list, body] = self.report.operands(node, "(VARIABLES) CONDITION")?;
                let (slots, body) =
                    self.quantify(list, scope, |checker, scope| checker.condition(body, scope));
                if quantifier == "forall" {
                    self.requirements.note(Feature::Universal, span);
                    ConditionKind::Forall(slots, body?.into())
                } else {
                    self.requirements.note(Feature::Existential, span);
                    ConditionKind::Exists(slots, body?.into())
                }
            }
            Some(("test", [inner])) if inner.list().is_some() => return self.condition(inner, scope),
            Some((word @ ("<" | "<=" | "=" | ">=" | ">"), _)) => {
                let kind = self.comparison(meaning(&COMPARATORS, word)?, node, scope);
                return self.bind_in_condition(kind.map(|kind| Condition { kind, span }), scope);
            }
            Some((word, _)) if word == "when" || is_assignment(word, node) => {
                let entry = self
                    .report
                    .invalid(span, format!("`{word}` is an effect, but a condition is needed here"));
                if word == "when" {
                    entry.help("in a condition, write `imply`");
                }
                return None;
            }
            _ => {
                let atom =
                    self.fact(node, scope).map(|atom| Condition { kind: ConditionKind::Atom(atom), span });
                return self.bind_in_condition(atom, scope);
            }
        };
        Some(Condition { kind, span })
    }

    fn negated_condition(&mut self, node: &Node<'a>, scope: &mut Scope<'a>) -> Option<Condition> {
        scope.is_negated = !scope.is_negated;
        let condition = self.condition(node, scope);
        scope.is_negated = !scope.is_negated;
        condition
    }

    fn conditions(&mut self, nodes: &[Node<'a>], scope: &mut Scope<'a>) -> Vec<Condition> {
        let mut parts = Vec::with_capacity(nodes.len());
        parts.extend(nodes.iter().filter_map(|node| self.condition(node, scope)));
        parts
    }

    /// The head and operands of a list, unless it is an atom of one of the domain's own predicates,
    /// which may bear the name of something built in.
    pub fn built_in_form<'n>(&self, node: &'n Node<'a>) -> Option<(&'a str, &'n [Node<'a>])> {
        let (head, _, operands) = node.form()?;
        let is_term = |node: &Node| match node.kind {
            Kind::List(_) => self.object_function(node).is_some() && !is_assignment_word(head),
            Kind::Name(name) if is_assignment_word(head) => {
                self.objects.contains_key(name) || !self.functions.contains_key(name)
            }
            _ => true,
        };
        let is_atom = operands.iter().all(is_term) && self.predicates.contains_key(head);
        (!is_atom).then_some((head, operands))
    }

    fn comparison(
        &mut self,
        comparator: Comparator,
        node: &Node<'a>,
        scope: &Scope,
    ) -> Option<ConditionKind> {
        let [left, right] = self.report.operands(node, "LEFT RIGHT")?;
        let sides = [(left, right), (right, left)];
        if let Some((function, value)) = sides.into_iter().find(|side| self.object_function(side.0).is_some())
            && comparator == Comparator::Equal
        {
            if scope.is_negated {
                return Some(ConditionKind::Equal(self.look_up(function, scope)?, self.term(value, scope)?));
            }
            return self.has_value(function, value, scope).map(ConditionKind::Atom);
        }
        let is_object = |node: &Node| match node.kind {
            Kind::Variable(name) => matches!(scope.lookup(name), Some(Meaning::Object(_))),
            Kind::Name(name) => self.objects.contains_key(name) && !self.functions.contains_key(name),
            _ => false,
        };
        let are_words = left.list().is_none() && right.list().is_none();
        if comparator == Comparator::Equal && are_words && (is_object(left) || is_object(right)) {
            self.requirements.note(Feature::Equality, node.span);
            let (left, right) = (self.term(left, scope), self.term(right, scope));
            return Some(ConditionKind::Equal(left?, right?));
        }
        self.requirements.note(Feature::Fluents, node.span);
        let (left, right) = (self.expression(left, scope), self.expression(right, scope));
        Some(ConditionKind::Compare(comparator, left?.into(), right?.into()))
    }

    /// An atom that an effect or `:init` may give a value.
    pub fn basic_fact(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let atom = self.fact(node, scope)?;
        if let Symbol { name, origin: Origin::Derived { .. }, .. } = &self.predicates[atom.symbol as usize] {
            let entry =
                self.report.invalid(node.span, format!("`{name}` is derived, so only its rules decide it"));
            entry.help("change the facts that it is derived from");
        }
        Some(atom)
    }

    /// An atom of a predicate. This is the last reading tried, so it also names what else `node` is.
    pub fn fact(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let Some((name, head @ Node { kind: Kind::Name(_), .. }, arguments)) = node.form() else {
            let culprit = node.form().map_or(node, |form| form.1);
            let entry = self.report.expected(culprit, "a predicate with its arguments in parentheses");
            if node.list().and_then(<[_]>::first).is_some_and(|first| first.list().is_some()) {
                entry.help("remove the outer parentheses, or put `and` after the first");
            }
            return None;
        };
        if arguments.last().is_some_and(|last| last.list().is_some() && self.object_function(last).is_none())
        {
            if let Some(what) = unsupported_form(name) {
                self.report.unsupported(node.span, what);
                return None;
            } else if let Some(help) = misplaced_time(name, arguments) {
                self.report.invalid(node.span, "no time can be given here").help(help);
                return None;
            }
        }
        let predicate = self.predicates.get_full(name).map(|entry| (entry.0, entry.2));
        if let Some((index, _)) = predicate.filter(|entry| entry.1.origin != Origin::Function) {
            return self.atom((Namespace::Predicates, index), arguments, node.span, scope);
        }
        if let Some(function) = self.functions.get(name).or(predicate.map(|entry| entry.1)) {
            let entry = self.report.invalid(head.span, format!("`{name}` is a function, not a predicate"));
            let help =
                "give it a value with `=` in `:init`, compare it in a condition, or `assign` it in an effect";
            entry.help(help).related("declared here", function.span);
        } else if CONNECTIVES.contains(&name) {
            self.report.invalid(head.span, format!("expected a predicate, found `{name}`"));
        } else {
            let built_in = CONNECTIVES.into_iter().chain(ASSIGNMENTS.map(|entry| entry.0));
            let entry = self.report.invalid(head.span, format!("unknown predicate `{name}`"));
            entry
                .suggest(name, self.predicates.keys().copied().chain(built_in))
                .help("declare it in `:predicates`");
        }
        None
    }
}

fn is_assignment_word(word: &str) -> bool {
    meaning(&ASSIGNMENTS, word).is_some()
}

/// `set` and `influence` are everyday words: with only objects after them they are predicates that
/// someone forgot to declare.
pub fn is_assignment(word: &str, node: &Node) -> bool {
    let numeric = |item: &Node| matches!(item.kind, Kind::List(_) | Kind::Number(_));
    let items = node.list().unwrap_or_default();
    is_assignment_word(word)
        && (!matches!(word, "set" | "influence") || items.len() == 3 || items.iter().any(numeric))
}

/// What a list that holds a formula is, in the dialects of PDDL that go beyond ours.
fn unsupported_form(name: &str) -> Option<&'static str> {
    match name {
        "preference" => Some("preferences"),
        "always" | "sometime" | "within" | "at-most-once" | "sometime-after" | "sometime-before" => {
            Some("trajectory constraints")
        }
        _ => None,
    }
}

/// Where such a list belongs, if it gives a formula a time.
fn misplaced_time(name: &str, arguments: &[Node]) -> Option<&'static str> {
    match (name, &arguments[0].kind) {
        ("at", Kind::Number(_)) => Some("a timed literal belongs in `:init`"),
        ("at", Kind::Name("start" | "end")) | ("over", Kind::Name("all")) => Some(
            "`at start`, `over all` and `at end` belong in a `:durative-action`, with only `and`, `forall` or `when` around them",
        ),
        _ => None,
    }
}
