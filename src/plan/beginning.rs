//! A model whose plans are those of another that begin with some given actions.
//!
//! Each given action becomes a schema of its own, which the goal asks for. Without time those form a chain, and the
//! other actions wait for its end. With time each has a window that admits its start time alone, and the other actions
//! wait for a timed literal. So every search, proof and bound works on it as on any task.

use super::listing::{Call, Listing};
use crate::input::Span;
use crate::num::Rational;
use crate::pddl::{
    Atom, Comparator, Condition, ConditionKind, Effect, Expression, ExpressionKind, GroundAtom, Model,
    Original, Schema, Symbol, Term,
};

/// No name in a file can have this in it.
pub const HELPER_MARK: &str = "kept;";

fn holding(atom: &Atom) -> Condition {
    Condition { kind: ConditionKind::Atom(atom.clone()), span: atom.span }
}

fn failing(atom: &Atom) -> Condition {
    Condition { kind: ConditionKind::Not(holding(atom).into()), span: atom.span }
}

fn equation(left: ExpressionKind, value: &Rational, span: Span) -> Condition {
    let [left, right] =
        [left, ExpressionKind::Number(value.clone())].map(|kind| Box::new(Expression { kind, span }));
    Condition { kind: ConditionKind::Compare(Comparator::Equal, left, right), span }
}

fn require(condition: &mut Condition, mut more: Vec<Condition>) {
    let span = condition.span;
    match std::mem::take(condition) {
        Condition { kind: ConditionKind::And(parts), .. } => more.extend(parts),
        whole => more.push(whole),
    }
    *condition = Condition::all(more, span);
}

struct Extension {
    model: Model,
    span: Span,
}

impl Extension {
    /// Of a new predicate over the parameters of the schema, if one is given.
    fn atom(&mut self, role: &str, schema: Option<&Schema>) -> Atom {
        let (symbol, parameters) =
            (self.model.predicates.len() as u32, schema.map_or(&[][..], Schema::parameters));
        let types = parameters.iter().map(|parameter| parameter.type_id).collect();
        self.model.predicates.push(Symbol::new(format!("{HELPER_MARK}{role}-{symbol}"), types, self.span));
        Atom {
            symbol,
            arguments: (0..parameters.len() as u32).map(Term::Variable).collect(),
            span: self.span,
        }
    }

    fn at_time(&mut self, time: Rational, effect: Effect) {
        let name = format!("{HELPER_MARK}at");
        self.model
            .events
            .push((time, Schema { name, effects: vec![effect], span: self.span, ..Schema::default() }));
    }

    /// An atom that a happening can read from this time on. The time is 0, or at least the epsilon.
    fn opening_at(&mut self, time: &Rational, epsilon: &Rational) -> Atom {
        let atom = self.atom("open", None);
        if time.is_zero() {
            self.model.initial_facts.push(atom.ground(&[]));
        } else {
            self.at_time(time - epsilon, Effect::Add(atom.clone()));
        }
        atom
    }

    /// Adds a schema for the call alone, which waits for `turn`. Returns the atom that it makes true.
    fn add_call(&mut self, call: &Call, turn: Option<&Atom>) -> Atom {
        let mut schema = call.schema(&self.model).clone();
        let (arguments, done) = (self.atom("arguments", Some(&schema)), self.atom("done", None));
        self.model.initial_facts.push(GroundAtom { symbol: arguments.symbol, objects: call.objects.clone() });
        let mut needs = vec![holding(&arguments), failing(&done)];
        needs.extend(turn.map(holding));
        needs.extend(
            (0..)
                .zip(&call.floats)
                .map(|(index, value)| equation(ExpressionKind::Parameter(index), value, schema.span)),
        );
        require(&mut schema.precondition, needs);
        schema.effects.push(Effect::Add(done.clone()));
        if let Some((durative, duration)) = schema.durative.as_mut().zip(call.duration.as_ref())
            && durative.exact_length().is_none()
        {
            durative.limits.push(equation(ExpressionKind::Duration, duration, schema.span));
        }
        self.model.schemas.push(schema);
        require(&mut self.model.goal.condition, vec![holding(&done)]);
        done
    }
}

impl Model {
    /// With time, `until` is when the other actions may start, and the epsilon. No time may lie between 0 and that.
    pub fn beginning_with(&self, kept: &Listing, until: Option<(&Rational, &Rational)>) -> Self {
        let mut extension = Extension { model: self.clone(), span: self.goal.condition.span };
        let (mut schemas, mut last) = ((0..self.schemas.len() as u32).collect::<Vec<_>>(), None);
        for call in kept.steps.iter().flatten() {
            if let Some((start, (_, epsilon))) = call.time.as_ref().zip(until) {
                let window = extension.opening_at(start, epsilon);
                extension.at_time(start + epsilon, Effect::Delete(window.clone()));
                last = Some(window);
            }
            last = Some(extension.add_call(call, last.as_ref()));
            schemas.push(call.schema);
        }
        let gate = until.map(|(time, epsilon)| extension.opening_at(time, epsilon)).or(last);
        let mut model = extension.model;
        for schema in &mut model.schemas[..self.schemas.len()] {
            require(&mut schema.precondition, gate.iter().map(holding).collect());
        }
        model.events.sort_by(|one, other| one.0.cmp(&other.0));
        model.initial_values.extend(kept.floats.iter().cloned());
        model.original =
            Some(Box::new(Original { model: self.clone(), schemas, floats: kept.floats.clone() }));
        model
    }
}
