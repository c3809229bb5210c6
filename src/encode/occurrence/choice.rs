//! Which of an activity's operators occurs, if any.
//!
//! Where the operators are all the combinations of some objects that go together in pairs, as the lecturers, rooms and
//! slots of a course do, each object gets a Boolean in place of each operator.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::builder::{Builder, Value, total};
use super::operator::Operator;
use crate::lcnf::Lit;
use crate::num::Rational;
use crate::task::Task;

/// With fewer operators than this for each of their objects, a Boolean for each operator is as good.
const LEAST_OPERATORS_PER_OBJECT: usize = 2;

/// The operators as tuples. Without factoring there is one position, and each operator is a value of its own.
pub struct Factors {
    /// By position and value: an operator that has it.
    examples: Vec<Vec<usize>>,
    /// By operator.
    tuples: Vec<Vec<u32>>,
    /// The pairs of values, each with its position, that no operator has.
    forbidden: Vec<[(usize, u32); 2]>,
    /// By position, the parameter that it stands for; empty without factoring.
    parameters: Vec<usize>,
}

impl Factors {
    pub fn of(operators: &[Operator]) -> Self {
        Self::by_objects(operators).unwrap_or_else(|| Self {
            examples: vec![(0..operators.len()).collect()],
            tuples: (0..operators.len() as u32).map(|operator| vec![operator]).collect(),
            forbidden: Vec::new(),
            parameters: Vec::new(),
        })
    }

    fn by_objects(operators: &[Operator]) -> Option<Self> {
        operators.iter().map(|operator| operator.action.schema).all_equal_value().ok()?;
        let objects =
            |parameter: usize| operators.iter().map(move |operator| operator.action.objects[parameter]);
        let varies = |&parameter: &usize| !objects(parameter).all_equal();
        let parameters = (0..operators[0].action.objects.len()).filter(varies).collect_vec();
        let mut tuples = vec![Vec::new(); operators.len()];
        let mut examples = Vec::new();
        for &parameter in &parameters {
            let (mut values, own) = (IndexSet::<_, FxBuildHasher>::default(), examples.push_mut(Vec::new()));
            for (operator, object) in objects(parameter).enumerate() {
                let (value, is_new) = values.insert_full(object);
                tuples[operator].push(value as u32);
                own.extend(is_new.then_some(operator));
            }
        }
        let values: usize = examples.iter().map(Vec::len).sum();
        if parameters.len() < 2
            || operators.len() < LEAST_OPERATORS_PER_OBJECT * values
            || !tuples.iter().all_unique()
        {
            return None;
        }
        let mut factors = Self { examples, tuples, forbidden: Vec::new(), parameters };
        for [one, other] in (0..factors.examples.len()).array_combinations() {
            let allowed: FxHashSet<_> =
                factors.tuples.iter().map(|tuple| (tuple[one], tuple[other])).collect();
            let pairs = factors.values(one).cartesian_product(factors.values(other));
            let forbidden = pairs.filter(|pair| !allowed.contains(pair));
            factors.forbidden.extend(forbidden.map(|pair| [(one, pair.0), (other, pair.1)]));
        }
        factors.has_only_its_tuples().then_some(factors)
    }

    fn values(&self, position: usize) -> std::ops::Range<u32> {
        0..self.examples[position].len() as u32
    }

    /// Whether each combination without a forbidden pair is an operator.
    fn has_only_its_tuples(&self) -> bool {
        let forbidden: FxHashSet<_> = self.forbidden.iter().collect();
        let mut prefixes = vec![Vec::new()];
        for position in 0..self.examples.len() {
            let fits = |(prefix, value): &(&Vec<u32>, u32)| {
                prefix
                    .iter()
                    .enumerate()
                    .all(|(at, &earlier)| !forbidden.contains(&[(at, earlier), (position, *value)]))
            };
            let longer = prefixes.iter().cartesian_product(self.values(position)).filter(fits);
            prefixes = longer
                .map(|(prefix, value)| [prefix, &[value][..]].concat())
                .take(self.tuples.len() + 1)
                .collect();
            if prefixes.len() > self.tuples.len() {
                return false;
            }
        }
        true
    }

    fn projection(&self, operator: u32, positions: &[usize]) -> Vec<u32> {
        positions.iter().map(|&position| self.tuples[operator as usize][position]).collect()
    }

    /// Few positions whose values tell the operators of the subset from the others.
    fn telling_positions(&self, subset: &[u32]) -> Vec<usize> {
        let all = (0..self.examples.len()).collect_vec();
        if all.len() == 1 {
            return all;
        }
        let first = &self.tuples[subset[0] as usize];
        let is_fixed =
            |&at: &usize| subset.iter().all(|&operator| self.tuples[operator as usize][at] == first[at]);
        let mut fixed = all.iter().copied().filter(is_fixed).collect_vec();
        let tell = |positions: &[usize]| {
            self.tuples.iter().filter(|tuple| positions.iter().all(|&at| tuple[at] == first[at])).count()
                == subset.len()
        };
        if tell(&fixed) {
            if let Some(only) = fixed.iter().copied().find(|&only| fixed.len() > 1 && tell(&[only])) {
                fixed = vec![only];
            }
            return fixed;
        }
        let tells = |&at: &usize| {
            let values: FxHashSet<_> =
                subset.iter().map(|&operator| self.tuples[operator as usize][at]).collect();
            self.tuples.iter().filter(|tuple| values.contains(&tuple[at])).count() == subset.len()
        };
        all.iter().copied().find(tells).map_or(all, |position| vec![position])
    }

    /// By position and value, numbers whose sum is the cost of each operator, if there are such.
    fn split(&self, costs: &[Rational]) -> Option<Vec<Vec<Rational>>> {
        let mut shares = Vec::new();
        for position in 0..self.examples.len() {
            let others = (0..self.examples.len()).filter(|&other| other != position).collect_vec();
            let mut lines = FxHashMap::default();
            let mut differences = Vec::new();
            for (operator, tuple) in self.tuples.iter().enumerate() {
                let first = *lines.entry(self.projection(operator as u32, &others)).or_insert(operator);
                differences.push((
                    self.tuples[first][position],
                    tuple[position],
                    &costs[operator] - &costs[first],
                ));
            }
            shares.push(potentials(self.examples[position].len(), &differences));
        }
        let sum = |tuple: &Vec<u32>| -> Rational {
            tuple.iter().zip(&shares).map(|(&value, own)| own[value as usize].clone()).sum()
        };
        let rest =
            self.tuples.iter().zip(costs).map(|(tuple, cost)| cost - sum(tuple)).all_equal_value().ok()?;
        for share in &mut shares[0] {
            *share += &rest;
        }
        Some(shares)
    }
}

/// Numbers for `count` values that have these differences, as far as those agree.
fn potentials(count: usize, differences: &[(u32, u32, Rational)]) -> Vec<Rational> {
    let mut known: Vec<Option<Rational>> = vec![None; count];
    while let Some(seed) = known.iter().position(Option::is_none) {
        known[seed] = Some(Rational::ZERO);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (from, to, difference) in differences {
                match (&known[*from as usize], &known[*to as usize]) {
                    (Some(base), None) => known[*to as usize] = Some(base + difference),
                    (None, Some(base)) => known[*from as usize] = Some(base - difference),
                    _ => continue,
                }
                has_grown = true;
            }
        }
    }
    known.into_iter().flatten().collect()
}

/// Exactly one value of each position is true if the activity is present, and none if it is not.
pub struct Choice<'f> {
    factors: &'f Factors,
    pub present: Lit,
    /// By position and value.
    literals: Vec<Vec<Lit>>,
}

impl<'f> Choice<'f> {
    pub fn new(
        factors: &'f Factors,
        operators: &[Operator],
        present: Lit,
        task: &Task,
        builder: &mut Builder,
    ) -> Self {
        let mut literals = Vec::new();
        for (position, examples) in factors.examples.iter().enumerate() {
            if examples.len() == 1 {
                literals.push(vec![present]);
                continue;
            }
            let name = |operator: Operator| match factors.parameters.get(position) {
                Some(&parameter) => {
                    format!("with({})", task.object_names[operator.action.objects[parameter] as usize])
                }
                None => operator_name(operator, task),
            };
            let values =
                examples.iter().map(|&example| builder.boolean(|| name(operators[example]))).collect_vec();
            for &value in &values {
                builder.clause([!value, present]);
            }
            builder.clause(values.iter().copied().chain([!present]));
            builder.at_most_one(&values);
            builder.demanded_choices.extend((present == Lit::TRUE).then(|| values.clone()));
            literals.push(values);
        }
        for pair in &factors.forbidden {
            builder.clause(pair.map(|(position, value)| !literals[position][value as usize]));
        }
        Self { factors, present, literals }
    }

    /// The operator occurs exactly if all of these are true.
    pub fn literals_of(&self, operator: usize) -> impl Iterator<Item = Lit> {
        self.factors.tuples[operator].iter().zip(&self.literals).map(|(&value, own)| own[value as usize])
    }

    /// A literal that is true exactly if one of these operators occurs.
    pub fn selector(&self, subset: &[u32], builder: &mut Builder) -> Lit {
        if subset.len() == self.factors.tuples.len() {
            return self.present;
        }
        let positions = self.factors.telling_positions(subset);
        let projections =
            subset.iter().map(|&operator| self.factors.projection(operator, &positions)).unique();
        let literal = |(&position, value): (&usize, u32)| self.literals[position][value as usize];
        let options =
            projections.map(|values| builder.all(positions.iter().zip(values).map(literal))).collect_vec();
        builder.any(options)
    }

    /// The cost of the operator that occurs, or 0. It is written as a staircase: the least cost, and a Boolean for each
    /// step above that. So its lower bound rises as cheap operators are ruled out.
    pub fn cost(&self, costs: &[Rational], builder: &mut Builder) -> Value {
        let staircases = match self.factors.split(costs).filter(|_| !costs.iter().all_equal()) {
            Some(shares) => shares
                .into_iter()
                .zip(&self.literals)
                .map(|(own, literals)| own.into_iter().zip(literals.clone()).collect())
                .collect(),
            None => {
                let by_cost =
                    (0..costs.len() as u32).into_group_map_by(|&operator| &costs[operator as usize]);
                let sorted = by_cost.into_iter().sorted();
                vec![sorted.map(|(cost, subset)| (cost.clone(), self.selector(&subset, builder))).collect()]
            }
        };
        total(staircases.into_iter().map(|options| self.staircase(options, builder)).collect_vec())
    }

    fn staircase(&self, mut options: Vec<(Rational, Lit)>, builder: &mut Builder) -> Value {
        options.sort();
        let levels = options.chunk_by(|one, other| one.0 == other.0).collect_vec();
        let (mut steps, mut above) = (Vec::new(), Lit::FALSE);
        for pair in levels.windows(2).rev() {
            above = builder.any(pair[1].iter().map(|option| option.1).chain([above]));
            steps.push(builder.product(above, &Value::constant(&pair[1][0].0 - &pair[0][0].0)));
        }
        builder.clause(levels[0].iter().map(|option| option.1).chain([above, !self.present]));
        steps.push(builder.product(self.present, &Value::constant(options[0].0.clone())));
        total(steps)
    }
}

/// As LCNF writes names: `drive(truck,depot)`.
pub fn operator_name(operator: Operator, task: &Task) -> String {
    let objects = operator.action.objects.iter().map(|&object| &task.object_names[object as usize]).join(",");
    let schema = &task.schema_names[operator.action.schema as usize];
    if objects.is_empty() { schema.clone() } else { format!("{schema}({objects})") }
}
