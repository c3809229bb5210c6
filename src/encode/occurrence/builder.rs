//! Gates, sums over Booleans, and a limit on the size of the formula.
//!
//! LCNF has no sums over Booleans. So a Boolean in a sum is mirrored by an integer of 0 or 1, which the engine
//! recognizes.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::Unfit;
use crate::lcnf::{Formula, Lit, NumVar, Sort, Var};
use crate::num::{Constraint, Linear, Rational, Relation};

pub type Value = Linear<NumVar>;

pub struct Builder {
    pub formula: Formula,
    /// The literals and terms so far, and the most that there may be.
    pub size: u64,
    most_size: u64,
    /// By numeric variable: the least and the greatest value of an integer.
    ranges: Vec<Option<[Rational; 2]>>,
    mirrors: FxHashMap<Var, NumVar>,
    /// The variables that trigger something and might yet be put in a sum.
    triggers: FxHashSet<Var>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// What the goal demands: sets of literals of which one is true, and values that are not positive.
    pub demanded_choices: Vec<Vec<Lit>>,
    pub demanded_values: Vec<Value>,
}

/// `value <= limit`.
pub fn at_most(value: &Value, limit: &Rational) -> Constraint<NumVar> {
    Constraint::new(value, Relation::AtMost, &Value::constant(limit.clone()))
}

/// The sum of many values, in one pass.
pub fn total(values: impl IntoIterator<Item = Value>) -> Value {
    let (mut terms, mut constant) = (Vec::new(), Rational::ZERO);
    for value in values {
        terms.extend_from_slice(value.terms());
        constant += &value.constant;
    }
    Value::new(terms, constant)
}

impl Builder {
    pub fn new(formula: Formula, most_size: u64) -> Self {
        let (mirrors, triggers, conjunctions, demanded_choices, demanded_values) = Default::default();
        Self {
            formula,
            size: 0,
            most_size,
            ranges: Vec::new(),
            mirrors,
            triggers,
            conjunctions,
            demanded_choices,
            demanded_values,
        }
    }

    /// One with the same variables, for a trial whose clauses are thrown away.
    pub fn scratch(&self) -> Self {
        let formula = self.formula.without_constraints();
        Self { size: self.size, ranges: self.ranges.clone(), ..Self::new(formula, self.most_size) }
    }

    pub fn check_size(&self) -> Result<(), Unfit> {
        if self.size > self.most_size { Err(Unfit::TooLarge) } else { Ok(()) }
    }

    pub fn boolean(&mut self, role: impl FnOnce() -> String) -> Lit {
        let number = self.formula.boolean_count();
        self.size += 1;
        self.formula.new_boolean(|| format!("{}#{number}", role()))
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.formula.add_clause(literals.into_iter().inspect(|_| self.size += 1));
    }

    /// A literal that asserts the constraint. It is a constant if the ranges of the integers decide that.
    pub fn trigger(&mut self, constraint: Constraint<NumVar>) -> Lit {
        if let Some([least, greatest]) = self.range(&constraint.expression) {
            let relation = constraint.relation;
            if relation.admits(&least) && relation.admits(&greatest) {
                return Lit::TRUE;
            } else if !relation.admits(&least) && (relation != Relation::Equal || least.is_positive()) {
                return Lit::FALSE;
            }
        }
        self.bound(constraint)
    }

    fn bound(&mut self, constraint: Constraint<NumVar>) -> Lit {
        let number = self.formula.boolean_count();
        self.size += 2 + constraint.expression.terms().len() as u64;
        self.formula.new_trigger(constraint, || format!("holds#{number}"))
    }

    /// The constraint holds if all of `conditions` do.
    pub fn require(&mut self, conditions: &[Lit], constraint: Constraint<NumVar>) {
        if !conditions.contains(&Lit::FALSE) {
            let holds = self.trigger(constraint);
            self.clause(conditions.iter().map(|&condition| !condition).chain([holds]));
        }
    }

    /// A literal that is true exactly if the inequality holds.
    pub fn test(&mut self, inequality: Constraint<NumVar>) -> Lit {
        let Ok(failure) = inequality.negation().exactly_one() else { unreachable!("it is no equality") };
        let holds = self.trigger(inequality);
        if holds.var() != Lit::TRUE.var() {
            self.require(&[!holds], failure);
            self.triggers.insert(holds.var());
        }
        holds
    }

    fn numeric(&mut self, sort: Sort, role: impl FnOnce() -> String) -> Value {
        let number = self.ranges.len();
        self.ranges.push(None);
        Value::variable(self.formula.new_numeric(sort, || format!("{}@{number}", role())))
    }

    pub fn real(&mut self, role: impl FnOnce() -> String) -> Value {
        self.numeric(Sort::Real, role)
    }

    /// A real that is not negative.
    pub fn time(&mut self, role: impl FnOnce() -> String) -> Value {
        let time = self.real(role);
        self.require(&[], at_most(&-&time, &Rational::ZERO));
        time
    }

    pub fn integer(&mut self, [least, greatest]: [Rational; 2], role: impl FnOnce() -> String) -> Value {
        let integer = self.numeric(Sort::Integer, role);
        self.require(&[], at_most(&-&integer, &-&least));
        self.require(&[], at_most(&integer, &greatest));
        *self.ranges.last_mut().expect("it was just made") = Some([least, greatest]);
        integer
    }

    /// The least and the greatest value, unless it has a real in it.
    pub fn range(&self, value: &Value) -> Option<[Rational; 2]> {
        let mut range = [value.constant.clone(), value.constant.clone()];
        for (variable, weight) in value.terms() {
            let ends = self.ranges[variable.index()].as_ref()?;
            let is_reversed = usize::from(weight.is_negative());
            range[0].add_product(weight, &ends[is_reversed]);
            range[1].add_product(weight, &ends[1 - is_reversed]);
        }
        Some(range)
    }

    /// 1 if the literal is true, and else 0.
    pub fn number(&mut self, literal: Lit) -> Value {
        let of_variable = match self.mirrors.get(&literal.var()) {
            _ if literal.var() == Lit::TRUE.var() => Value::constant(Rational::ONE),
            Some(&mirror) => Value::variable(mirror),
            None => self.new_mirror(literal.var()),
        };
        if literal.is_positive() { of_variable } else { &Value::constant(Rational::ONE) - &of_variable }
    }

    /// The integer that mirrors a positive literal, if there is one.
    pub fn mirror(&self, literal: Lit) -> Option<NumVar> {
        self.mirrors.get(&literal.var()).copied().filter(|_| literal.is_positive())
    }

    fn new_mirror(&mut self, variable: Var) -> Value {
        let mirror = self.integer([Rational::ZERO, Rational::ONE], || "one-if".into());
        self.mirrors.insert(variable, mirror.terms()[0].0);
        let (boolean, is_one) = (variable.positive(), at_most(&-&mirror, &-Rational::ONE));
        if self.triggers.contains(&variable) {
            self.require(&[boolean], is_one);
        } else {
            self.formula.set_trigger(variable, is_one);
        }
        self.require(&[!boolean], at_most(&mirror, &Rational::ZERO));
        mirror
    }

    /// The value if the literal is true, and else 0. All its variables must be integers.
    pub fn product(&mut self, literal: Lit, value: &Value) -> Value {
        if let Some(constant) = value.as_constant() {
            return if constant.is_zero() { Value::default() } else { self.number(literal).scaled(constant) };
        } else if literal.var() == Lit::TRUE.var() {
            return if literal == Lit::TRUE { value.clone() } else { Value::default() };
        }
        let grain = value.step().gcd(&value.constant);
        let [least, greatest] =
            self.range(value).expect("the value is over integers").map(|end| end / &grain);
        let range = [least.min(Rational::ZERO), greatest.max(Rational::ZERO)];
        let product = self.integer(range, || "product".into()).scaled(&grain);
        self.require(&[literal], Constraint::new(&product, Relation::Equal, value));
        self.require(&[!literal], Constraint::new(&product, Relation::Equal, &Value::default()));
        product
    }

    /// A literal that is true exactly if all of these are.
    pub fn all(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let inputs = literals
            .into_iter()
            .filter(|&literal| literal != Lit::TRUE)
            .sorted_unstable()
            .dedup()
            .collect_vec();
        match inputs[..] {
            [] => return Lit::TRUE,
            [only] | [only @ Lit::FALSE, ..] => return only,
            _ if inputs.windows(2).any(|pair| pair[0] == !pair[1]) => return Lit::FALSE,
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&inputs) {
            return known;
        }
        // The search tries a variable false first, so a disjunction gets a variable that says that some input holds.
        let is_disjunction = inputs.iter().all(|input| !input.is_positive());
        let gate =
            self.boolean(|| if is_disjunction { "any" } else { "all" }.into()).with_sign(!is_disjunction);
        for &input in &inputs {
            self.clause([!gate, input]);
        }
        self.clause(inputs.iter().map(|&input| !input).chain([gate]));
        self.conjunctions.insert(inputs, gate);
        gate
    }

    /// A literal that is true exactly if one of these is.
    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(literals.into_iter().map(|literal| !literal))
    }

    /// As a sum, which the linear relaxation can add up with others.
    pub fn at_most_one(&mut self, literals: &[Lit]) {
        match *literals {
            [] | [_] => {}
            [one, other] => self.clause([!one, !other]),
            _ => {
                let sum = total(literals.iter().map(|&literal| self.number(literal)).collect_vec());
                self.require(&[], at_most(&sum, &Rational::ONE));
            }
        }
    }

    /// Keeps the two literals of each pair apart, by sums over cliques that are grown greedily.
    pub fn exclude_pairs(&mut self, pairs: &[[Lit; 2]]) {
        let mut neighbours = FxHashMap::<Lit, FxHashSet<Lit>>::default();
        for &[one, other] in pairs {
            neighbours.entry(one).or_default().insert(other);
            neighbours.entry(other).or_default().insert(one);
        }
        let mut covered = FxHashSet::default();
        // The largest cliques come first, before smaller ones have covered their pairs.
        let shared = |&&[one, other]: &&[Lit; 2]| {
            std::cmp::Reverse(neighbours[&one].intersection(&neighbours[&other]).count())
        };
        for &[one, other] in pairs.iter().sorted_by_cached_key(shared) {
            if covered.contains(&[one.min(other), one.max(other)]) {
                continue;
            }
            let mut clique = vec![one, other];
            let mut candidates =
                neighbours[&one].intersection(&neighbours[&other]).copied().sorted().collect_vec();
            while one != other && self.check_size().is_ok() && !candidates.is_empty() {
                self.size += candidates.len().pow(2) as u64 / CLIQUE_STEPS_PER_SIZE;
                let degree =
                    |of: &&Lit| candidates.iter().filter(|next| neighbours[of].contains(next)).count();
                let next = *candidates.iter().max_by_key(degree).expect("there are candidates");
                candidates.retain(|&candidate| candidate != next && neighbours[&next].contains(&candidate));
                clique.push(next);
            }
            covered.extend(
                clique.iter().array_combinations().map(|[&one, &other]| [one.min(other), one.max(other)]),
            );
            self.at_most_one(&clique);
        }
    }
}

/// The search for cliques counts towards the size of the formula, which bounds its time too.
const CLIQUE_STEPS_PER_SIZE: u64 = 32;
