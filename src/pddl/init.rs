//! `:init`: what holds at first, and what comes to hold at given times.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::checker::Checker;
use super::expression::{application, constant};
use super::model::*;
use super::requirements::Feature;
use super::scope::{Context, Scope};
use super::syntax::{Kind, Node};
use crate::input::{Span, closest};
use crate::num::Rational;

/// What `:init` says of one time.
#[derive(Default)]
pub struct Statements {
    pub facts: IndexMap<GroundAtom, Span, FxBuildHasher>,
    pub values: IndexMap<GroundAtom, (Rational, Span), FxBuildHasher>,
    denied: Vec<Atom>,
}

impl<'a> Checker<'a> {
    /// `later` takes what has a time; it is `None` within such an item.
    pub fn initial_item(
        &mut self,
        node: &Node<'a>,
        now: &mut Statements,
        mut later: Option<&mut BTreeMap<Rational, Statements>>,
    ) -> Option<()> {
        let scope = Scope::new(Context::Problem);
        match self.built_in_form(node) {
            Some(("and", items)) => {
                for item in items.iter() {
                    self.initial_item(item, now, later.as_deref_mut());
                }
            }
            Some(("at", [time @ Node { kind: Kind::Number(_), .. }, item]))
                if item.list().is_some() && later.is_some() =>
            {
                self.requirements.note(Feature::TimedLiterals, node.span);
                let moment = constant(&self.expression(time, &scope)?)?;
                if moment.is_negative() {
                    self.report.invalid(time.span, "time starts at 0");
                }
                self.initial_item(item, later?.entry(moment).or_default(), None);
            }
            Some(("not", _)) => {
                let [fact] = self.report.operands(node, "FACT")?;
                now.denied.extend(self.initial_fact(fact, &scope));
            }
            Some(("=", [target, value])) if self.object_function(target).is_some() => {
                now.facts.extend(
                    self.has_value(target, value, &scope)
                        .and_then(|atom| self.closed(atom))
                        .map(|atom| (atom.ground(&[]), node.span)),
                );
            }
            Some(("=", _)) => _ = self.initial_value(node, now, &scope),
            Some((word @ ("<" | "<=" | ">=" | ">" | "assign" | "increase" | "decrease"), _)) => {
                let entry = self.report.invalid(node.span, format!("`{word}` cannot stand in `:init`"));
                entry.help("give a value with `(= (FUNCTION ...) NUMBER)`");
            }
            _ => now.facts.extend(self.initial_fact(node, &scope).map(|atom| (atom.ground(&[]), node.span))),
        }
        self.lookups.clear();
        Some(())
    }

    fn closed(&mut self, atom: Atom) -> Option<Atom> {
        self.refuse_lookups("`:init`").map(|()| atom)
    }

    /// No action can read a fact of an undeclared predicate, so it is ignored, unless it looks like a slip.
    fn initial_fact(&mut self, node: &Node<'a>, scope: &Scope) -> Option<Atom> {
        if let Some((name, head @ Node { kind: Kind::Name(_), .. }, arguments)) = node.form()
            && !self.predicates.contains_key(name)
            && !self.functions.contains_key(name)
            && arguments.iter().all(|argument| argument.name().is_some())
            && closest(name, self.predicates.keys().chain(self.functions.keys()).copied()).is_none()
        {
            self.report.warning(
                head.span,
                format!("the domain declares no predicate `{name}`; its facts are ignored"),
            );
            return None;
        }
        self.basic_fact(node, scope).and_then(|atom| self.closed(atom))
    }

    fn initial_value(&mut self, node: &Node<'a>, now: &mut Statements, scope: &Scope) -> Option<()> {
        let [target, value] = self.report.operands(node, "(FUNCTION ...) NUMBER")?;
        if let Some((name, head, _)) = application(target)
            && !self.functions.contains_key(name)
            && !self.predicates.contains_key(name)
        {
            let message = format!("the domain declares no function `{name}`; its values are ignored");
            self.report.warning(head.span, message).suggest(name, self.functions.keys().copied());
            return None;
        }
        if value.name().is_some_and(|name| self.objects.contains_key(name)) && application(value).is_some() {
            let entry =
                self.report.invalid(value.span, "this is an object, but the function has numbers as values");
            entry.help("in `:functions`, put `- TYPE` after a function whose values are objects");
            return None;
        }
        let (fluent, expression) = (self.fluent(target, scope), self.expression(value, scope));
        let Some(number) = constant(&expression?) else {
            self.report.invalid(value.span, "an initial value must be a number").help(
                "arithmetic on numbers is fine, unless it divides by zero or passes the limit on digits",
            );
            return None;
        };
        let (first, span) =
            now.values.entry(self.closed(fluent?)?.ground(&[])).or_insert((number.clone(), node.span));
        if *first != number {
            let message = format!("a second initial value, {number}, for a fluent that already has {first}");
            self.report.invalid(node.span, message).related("the first is here", *span);
        }
        Some(())
    }

    pub fn check_agreement(&mut self, statements: &Statements) {
        for atom in &statements.denied {
            if let Some(&stated) = statements.facts.get(&atom.ground(&[])) {
                let entry = self.report.invalid(atom.span, "`:init` makes this fact both false and true");
                entry.related("it is true here", stated);
            }
        }
        let mut valued = FxHashMap::default();
        for (fact, &span) in &statements.facts {
            if self.predicates[fact.symbol as usize].origin == Origin::Function
                && let Some(first) =
                    valued.insert((fact.symbol, &fact.objects[..fact.objects.len() - 1]), span)
            {
                self.report
                    .invalid(span, "a second initial value for one fluent")
                    .related("the first is here", first);
            }
        }
    }

    /// The statements of a later time, each as an action without a precondition.
    pub fn events(&mut self, statements: Statements) -> Vec<Schema> {
        let lifted = |atom: GroundAtom, span| Atom {
            symbol: atom.symbol,
            arguments: atom.objects.into_iter().map(Term::Object).collect(),
            span,
        };
        let event = |effect, span| Schema {
            name: "timed literal".into(),
            effects: vec![effect],
            span,
            ..Schema::default()
        };
        let mut events: Vec<_> = statements
            .denied
            .into_iter()
            .map(|atom| event(Effect::Delete(atom.clone()), atom.span))
            .collect();
        for (fact, span) in statements.facts {
            let (symbol, mut atom) = (&self.predicates[fact.symbol as usize], lifted(fact, span));
            let mut own = event(Effect::Add(atom.clone()), span);
            if let (Origin::Function, Some(&type_id), Some(value)) =
                (symbol.origin, symbol.parameters.last(), atom.arguments.last_mut())
            {
                *value = Term::Variable(0);
                own.variables.push(Variable { name: "?value".into(), type_id });
                own.effects.push(Effect::Forall(vec![0], vec![Effect::Delete(atom)]));
            }
            events.push(own);
        }
        for (fluent, (value, span)) in statements.values {
            if self.functions[fluent.symbol as usize].is_float {
                self.report
                    .invalid(span, "a `float` stays constant over the plan")
                    .help("declare it `- number`");
            }
            let value = Expression { kind: ExpressionKind::Number(value), span };
            let update = Update { assignment: Assignment::Assign, fluent: lifted(fluent, span), value, span };
            events.push(event(Effect::Update(update.into()), span));
        }
        events
    }
}
