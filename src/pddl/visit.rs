//! Walks over the parts of conditions, expressions and effects.

use super::model::*;

/// Every node of a tree, parents first.
fn walk<'a, T>(roots: &'a [T], children: fn(&'a T) -> &'a [T]) -> impl Iterator<Item = &'a T> {
    let mut pending: Vec<_> = roots.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(children(node).iter().rev())))
}

impl Expression {
    pub fn fluents(&self) -> impl Iterator<Item = &Atom> {
        let parts = walk(std::slice::from_ref(self), |part| match &part.kind {
            ExpressionKind::Negate(inner) => std::slice::from_ref(inner),
            ExpressionKind::Operation(_, operands) => operands,
            _ => &[],
        });
        parts.filter_map(|part| if let ExpressionKind::Fluent(atom) = &part.kind { Some(atom) } else { None })
    }
}

impl Condition {
    pub fn fluents(&self) -> impl Iterator<Item = &Atom> {
        use ConditionKind::*;
        let parts = walk(std::slice::from_ref(self), |part| match &part.kind {
            Not(inner) | Forall(_, inner) | Exists(_, inner) => std::slice::from_ref(inner),
            And(parts) | Or(parts) => parts,
            _ => &[],
        });
        let sides =
            parts.filter_map(|part| if let Compare(_, a, b) = &part.kind { Some([a, b]) } else { None });
        sides.flatten().flat_map(|side| side.fluents())
    }

    /// The atoms that stand under nothing but `and`.
    pub fn required_atoms(&self) -> impl Iterator<Item = &Atom> {
        let parts = walk(std::slice::from_ref(self), |part| match &part.kind {
            ConditionKind::And(parts) => parts,
            _ => &[],
        });
        parts.filter_map(|part| if let ConditionKind::Atom(atom) = &part.kind { Some(atom) } else { None })
    }
}

impl Schema {
    /// Its effects, and all those nested in them.
    pub fn all_effects(&self) -> impl Iterator<Item = &Effect> {
        walk(&self.effects, |effect| match effect {
            Effect::When(_, body) | Effect::Forall(_, body) => body,
            _ => &[],
        })
    }

    /// Every function that it reads or changes.
    pub fn fluents(&self) -> Vec<&Atom> {
        let mut atoms: Vec<_> = self.precondition.fluents().collect();
        for effect in self.all_effects() {
            match effect {
                Effect::When(condition, _) => atoms.extend(condition.fluents()),
                Effect::Update(update) => atoms.extend(update.value.fluents().chain([&update.fluent])),
                _ => {}
            }
        }
        atoms
    }
}

impl Model {
    /// The functions that the goal and the metric read.
    pub fn final_fluents(&self) -> impl Iterator<Item = &Atom> {
        let in_metric = self.metric.iter().flat_map(|metric| metric.expression.fluents());
        self.goal.condition.fluents().chain(in_metric)
    }
}
