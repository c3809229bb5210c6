//! Functions whose values are objects. Each is a predicate with its value as one more argument:
//!
//! ```text
//! (= (place ?l) hall)        place(?l, hall)
//! (warm (place ?l))          exists ?v: place(?l, ?v) and warm(?v)
//! (assign (place ?l) hall)   forall ?v: not place(?l, ?v); and place(?l, hall), since an add beats a delete
//! (not (warm (place ?l)))    not forall ?v: place(?l, ?v) implies warm(?v)
//! ```
//!
//! So where the function has no value, neither a condition on it nor its negation holds.

use super::checker::Checker;
use super::model::*;
use super::requirements::Feature;
use super::scope::{Namespace, Scope};
use super::syntax::Node;
use crate::input::Span;

impl<'a> Checker<'a> {
    /// The predicate and the arguments, if `node` applies such a function.
    pub fn object_function<'n>(&self, node: &'n Node<'a>) -> Option<(usize, &'n [Node<'a>])> {
        let bare = || Some((node.name().filter(|name| !self.objects.contains_key(name))?, node, &[][..]));
        let (name, _, arguments) = node.form().or_else(bare)?;
        let (index, _, symbol) = self.predicates.get_full(name)?;
        (symbol.origin == Origin::Function).then_some((index, arguments))
    }

    /// The function's atom, which still lacks its value.
    fn subject(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let (index, arguments) = self.object_function(node)?;
        self.requirements.note(Feature::ObjectFluents, node.span);
        self.atom((Namespace::Predicates, index), arguments, node.span, scope)
    }

    /// The fact that the function `node` has this value.
    pub fn has_value(&mut self, node: &Node<'a>, value: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let atom = self.subject(node, scope);
        self.with_value(atom?, value, scope)
    }

    fn with_value(&mut self, mut atom: Atom, value: &Node<'a>, scope: &Scope) -> Option<Atom> {
        let term = self.term(value, scope)?;
        self.check_type(
            (Namespace::Predicates, atom.symbol as usize),
            atom.arguments.len(),
            term,
            value,
            scope,
        );
        atom.arguments.push(term);
        Some(atom)
    }

    fn value_variable(&self, atom: &Atom, slot: usize) -> Variable {
        let Symbol { name, parameters, .. } = &self.predicates[atom.symbol as usize];
        Variable { name: format!("?{name}-{slot}"), type_id: parameters[parameters.len() - 1] }
    }

    /// A new variable for the function's value. The condition or effect around it has to bind that.
    pub fn look_up(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Term> {
        let mut atom = self.subject(node, scope)?;
        let slot = scope.variables.len() + self.lookups.len();
        atom.arguments.push(Term::Variable(slot as Slot));
        self.lookups.push((self.value_variable(&atom, slot), atom));
        Some(Term::Variable(slot as Slot))
    }

    /// The slots of the pending lookups, and the conditions that bind them.
    fn take_lookups(&mut self, scope: &mut Scope) -> (Vec<Slot>, Vec<Condition>) {
        let bind = |(variable, atom): (Variable, Atom)| {
            scope.variables.push(variable);
            (
                scope.variables.len() as Slot - 1,
                Condition { span: atom.span, kind: ConditionKind::Atom(atom) },
            )
        };
        self.lookups.drain(..).map(bind).unzip()
    }

    pub fn bind_in_condition(
        &mut self,
        condition: Option<Condition>,
        scope: &mut Scope,
    ) -> Option<Condition> {
        if self.lookups.is_empty() {
            return condition;
        }
        let (slots, mut parts) = self.take_lookups(scope);
        let span = condition.as_ref()?.span;
        let kind = if scope.is_negated {
            ConditionKind::Forall(slots, Condition::all(parts, span).implying(condition?).into())
        } else {
            parts.extend(condition);
            ConditionKind::Exists(slots, Condition::all(parts, span).into())
        };
        Some(Condition { kind, span })
    }

    /// An effect that looks up an undefined value makes its action inapplicable, as with numbers.
    pub fn bind_in_effects(&mut self, effects: Vec<Effect>, span: Span, scope: &mut Scope) -> Effect {
        let (slots, parts) = self.take_lookups(scope);
        let bound = Box::new(Condition::all(parts, span));
        scope.presumed.push(Condition { kind: ConditionKind::Exists(slots.clone(), bound.clone()), span });
        Effect::Forall(slots, vec![Effect::When(bound, effects)])
    }

    /// For a place where nothing could bind a lookup, which `what` names.
    pub fn refuse_lookups(&mut self, what: &str) -> Option<()> {
        let Some((_, atom)) = self.lookups.drain(..).next() else { return Some(()) };
        let entry = self.report.unsupported(atom.span, &format!("functions as objects in {what}"));
        entry.help("name the object, or use a parameter `?x` with the condition `(= (FUNCTION ...) ?x)`");
        None
    }

    pub fn assign_object(
        &mut self,
        node: &Node<'a>,
        value: &Node<'a>,
        scope: &mut Scope,
    ) -> Option<Vec<Effect>> {
        let mut any = self.subject(node, scope)?;
        let is_undefined = value.name() == Some("undefined") && !self.objects.contains_key("undefined");
        let add = if is_undefined {
            None
        } else {
            Some(Effect::Add(self.with_value(any.clone(), value, scope)?))
        };
        // Its slot comes after those of the lookups, which are bound further out.
        let slot = scope.variables.len() + self.lookups.len();
        let variable = self.value_variable(&any, slot);
        any.arguments.push(Term::Variable(slot as Slot));
        let mut effects = vec![Effect::Forall(vec![slot as Slot], vec![Effect::Delete(any)])];
        effects.extend(add);
        if !self.lookups.is_empty() {
            effects = vec![self.bind_in_effects(effects, node.span, scope)];
        }
        scope.variables.push(variable);
        Some(effects)
    }
}
