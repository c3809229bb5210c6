//! Parts of the model as PDDL text, with objects in place of the variables that are bound.

use itertools::Itertools;

use super::model::*;
use super::vocabulary::{ASSIGNMENTS, COMPARATORS, OPERATORS, spelling};

fn list(head: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().fold(format!("({head}"), |text, item| text + " " + item.as_ref()) + ")"
}

impl Model {
    /// Such as `(at parcel depot)`.
    pub fn fact_name(&self, fact: &GroundAtom) -> String {
        self.ground_name(&self.predicates[fact.symbol as usize], &fact.objects)
    }

    /// Such as `(fuel truck)`.
    pub fn fluent_name(&self, fluent: &GroundAtom) -> String {
        self.ground_name(&self.functions[fluent.symbol as usize], &fluent.objects)
    }

    fn ground_name(&self, symbol: &Symbol, objects: &[ObjectId]) -> String {
        applied(symbol, objects.iter().map(|&object| &*self.objects[object as usize].name))
    }
}

fn applied<'a>(symbol: &Symbol, mut arguments: impl DoubleEndedIterator<Item = &'a str>) -> String {
    match (symbol.origin == Origin::Function).then(|| arguments.next_back()).flatten() {
        Some(value) => list("=", [&list(&symbol.name, arguments), value]),
        None => list(&symbol.name, arguments),
    }
}

/// Prints the parts of one schema, or of the goal and the metric, under a binding.
pub struct Printer<'a> {
    model: &'a Model,
    variables: &'a [Variable],
    floats: &'a [FloatParameter],
    binding: &'a [ObjectId],
}

impl<'a> Printer<'a> {
    /// `schema` is `None` for the goal and the metric. Slots past the end of `binding`, and those
    /// that a printed quantifier binds, keep their names.
    pub fn new(model: &'a Model, schema: Option<&'a Schema>, binding: &'a [ObjectId]) -> Self {
        let (variables, floats) = match schema {
            Some(schema) => (&schema.variables[..], &schema.floats[..]),
            None => (&model.goal.variables[..], &[][..]),
        };

        Self { model, variables, floats, binding }
    }

    pub fn condition(&self, condition: &Condition) -> String {
        match &condition.kind {
            ConditionKind::Atom(atom) => self.atom(&self.model.predicates, atom),
            ConditionKind::Equal(left, right) => list("=", [self.term(*left), self.term(*right)]),
            ConditionKind::Compare(comparator, left, right) => {
                list(spelling(&COMPARATORS, *comparator), [self.expression(left), self.expression(right)])
            }
            ConditionKind::Not(inner) => list("not", [self.condition(inner)]),
            ConditionKind::And(parts) => list("and", parts.iter().map(|part| self.condition(part))),
            ConditionKind::Or(parts) => list("or", parts.iter().map(|part| self.condition(part))),
            ConditionKind::Forall(slots, body) => self.quantified("forall", slots, body),
            ConditionKind::Exists(slots, body) => self.quantified("exists", slots, body),
        }
    }

    /// The condition if `wanted`, else its negation.
    pub fn signed(&self, condition: &Condition, wanted: bool) -> String {
        if wanted { self.condition(condition) } else { list("not", [self.condition(condition)]) }
    }

    pub fn expression(&self, expression: &Expression) -> String {
        match &expression.kind {
            ExpressionKind::Number(value) => value.to_string(),
            ExpressionKind::Fluent(atom) => self.atom(&self.model.functions, atom),
            ExpressionKind::Parameter(index) => self.floats[*index as usize].name.clone(),
            ExpressionKind::TotalTime => "(total-time)".to_owned(),
            ExpressionKind::Duration => "?duration".to_owned(),
            ExpressionKind::Instant => "#t".to_owned(),
            ExpressionKind::Operation(Operator::Absolute, operands) => {
                list("abs", [self.expression(&operands[0])])
            }
            ExpressionKind::Negate(inner) => list("-", [self.expression(inner)]),
            ExpressionKind::Operation(operator, operands) => {
                list(spelling(&OPERATORS, *operator), operands.iter().map(|operand| self.expression(operand)))
            }
        }
    }

    pub fn update(&self, update: &Update) -> String {
        let fluent = self.atom(&self.model.functions, &update.fluent);
        list(spelling(&ASSIGNMENTS, update.assignment), [fluent, self.expression(&update.value)])
    }

    fn atom(&self, symbols: &[Symbol], atom: &Atom) -> String {
        applied(&symbols[atom.symbol as usize], atom.arguments.iter().map(|&term| self.term(term)))
    }

    fn term(&self, term: Term) -> &str {
        match term {
            Term::Object(object) => &self.model.objects[object as usize].name,
            Term::Variable(slot) => match self.binding.get(slot as usize) {
                Some(&object) => self.term(Term::Object(object)),
                None => &self.variables[slot as usize].name,
            },
        }
    }

    fn quantified(&self, quantifier: &str, slots: &[Slot], body: &Condition) -> String {
        let outer = slots.iter().map(|&slot| slot as usize).fold(self.binding.len(), usize::min);
        let inner = Self { binding: &self.binding[..outer], ..*self };
        let variables = slots.iter().map(|&slot| &self.variables[slot as usize]);
        let mut declared = variables.map(|variable| {
            format!("{} - {}", variable.name, self.model.types[variable.type_id as usize].name)
        });
        list(quantifier, [format!("({})", declared.join(" ")), inner.condition(body)])
    }
}
