//! Walks over the parts of conditions, expressions and effects.

use smallvec::SmallVec;

use super::model::*;

/// Every node of a tree, parents first.
fn walk<'a, T>(roots: &'a [T], children: fn(&'a T) -> &'a [T]) -> impl Iterator<Item = &'a T> {
    let mut pending: Vec<_> = roots.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(children(node).iter().rev())))
}

impl Expression {
    pub fn reads_time(&self) -> bool {
        // Only the metric may, and that has no parameters.
        self.can_vary(&|_| false)
    }

    /// Whether it reads a `float` parameter, a time, or a function of which `varies` holds.
    pub fn can_vary(&self, varies: &impl Fn(u32) -> bool) -> bool {
        match &self.kind {
            ExpressionKind::Number(_) | ExpressionKind::Instant => false,
            ExpressionKind::Parameter(_) | ExpressionKind::TotalTime | ExpressionKind::Duration => true,
            ExpressionKind::Fluent(atom) => varies(atom.symbol),
            ExpressionKind::Negate(inner) => inner.can_vary(varies),
            ExpressionKind::Operation(_, operands) => operands.iter().any(|operand| operand.can_vary(varies)),
        }
    }

    /// It, and all expressions nested in it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        walk(std::slice::from_ref(self), |part| match &part.kind {
            ExpressionKind::Negate(inner) => std::slice::from_ref(inner),
            ExpressionKind::Operation(_, operands) => operands,
            _ => &[],
        })
    }

    pub fn fluents(&self) -> impl Iterator<Item = &Atom> {
        self.parts()
            .filter_map(|part| if let ExpressionKind::Fluent(atom) = &part.kind { Some(atom) } else { None })
    }
}

impl Condition {
    /// It, and all conditions nested in it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        use ConditionKind::*;
        walk(std::slice::from_ref(self), |part| match &part.kind {
            Not(inner) | Forall(_, inner) | Exists(_, inner) => std::slice::from_ref(inner),
            And(parts) | Or(parts) => parts,
            _ => &[],
        })
    }

    /// Atoms outside its quantifiers; if one of them is false, it has the opposite of `truth`.
    pub fn guards(&self, truth: bool) -> Vec<&Atom> {
        match (&self.kind, truth) {
            (ConditionKind::Atom(atom), true) => vec![atom],
            (ConditionKind::Not(inner), _) => inner.guards(!truth),
            (ConditionKind::And(parts), true) | (ConditionKind::Or(parts), false) => {
                parts.iter().flat_map(|part| part.guards(truth)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Both sides of each comparison.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        use ConditionKind::Compare;
        let parts = self.parts();
        parts
            .filter_map(|part| if let Compare(_, a, b) = &part.kind { Some([&**a, &**b]) } else { None })
            .flatten()
    }

    pub fn fluents(&self) -> impl Iterator<Item = &Atom> {
        self.expressions().flat_map(Expression::fluents)
    }

    /// The parts that stand under nothing but `and`.
    pub fn conjuncts(&self) -> impl Iterator<Item = &Condition> {
        let parts = walk(std::slice::from_ref(self), |part| match &part.kind {
            ConditionKind::And(parts) => parts,
            _ => &[],
        });
        parts.filter(|part| !matches!(part.kind, ConditionKind::And(_)))
    }

    /// The conjuncts that are atoms.
    pub fn required_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.conjuncts()
            .filter_map(|part| if let ConditionKind::Atom(atom) = &part.kind { Some(atom) } else { None })
    }

    /// The variables that it mentions but does not itself quantify, in ascending order.
    pub fn free_variables(&self) -> SmallVec<[Slot; 4]> {
        let mut free = SmallVec::new();
        self.visit_variables_before(Slot::MAX, &mut |slot| free.push(slot));
        free.sort_unstable();
        free.dedup();
        free
    }

    fn visit_variables_before(&self, end: Slot, visit: &mut impl FnMut(Slot)) {
        let mut visit_terms = |terms: &[Term]| {
            terms.iter().filter_map(|term| term.slot()).filter(|&slot| slot < end).for_each(&mut *visit)
        };
        match &self.kind {
            ConditionKind::Atom(atom) => visit_terms(&atom.arguments),
            ConditionKind::Equal(left, right) => visit_terms(&[*left, *right]),
            ConditionKind::Compare(_, left, right) => {
                for atom in left.fluents().chain(right.fluents()) {
                    visit_terms(&atom.arguments);
                }
            }
            ConditionKind::Not(inner) => inner.visit_variables_before(end, visit),
            ConditionKind::And(parts) | ConditionKind::Or(parts) => {
                for part in parts.iter() {
                    part.visit_variables_before(end, visit);
                }
            }
            ConditionKind::Forall(slots, body) | ConditionKind::Exists(slots, body) => {
                body.visit_variables_before(slots.iter().copied().fold(end, Slot::min), visit);
            }
        }
    }
}

impl Effect {
    /// Atoms without each of which none of the effects fires.
    pub fn guards(effects: &[Self]) -> Vec<&Atom> {
        if let [Self::When(condition, _)] = effects { condition.guards(true) } else { Vec::new() }
    }

    /// The effects, and all those nested in them.
    pub fn nested(effects: &[Self]) -> impl Iterator<Item = &Self> {
        walk(effects, |effect| match effect {
            Self::When(_, body) | Self::Forall(_, body) => body,
            _ => &[],
        })
    }

    pub fn updates(effects: &[Self]) -> impl Iterator<Item = &Update> {
        Self::nested(effects)
            .filter_map(|effect| if let Self::Update(update) = effect { Some(&**update) } else { None })
    }
}

impl Schema {
    /// The effects of each phase, and all those nested in them.
    pub fn all_effects(&self) -> impl Iterator<Item = &Effect> {
        self.phases().flat_map(|phase| Effect::nested(phase.1))
    }

    /// Every function that it reads or changes.
    pub fn fluents(&self) -> Vec<&Atom> {
        let limits = self.durative.iter().flat_map(|durative| &durative.limits);
        let mut atoms: Vec<_> =
            self.phases().map(|phase| phase.0).chain(limits).flat_map(Condition::fluents).collect();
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
