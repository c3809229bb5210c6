//! Interchangeable objects, such as bins of one size, are taken into use in a fixed order.
//!
//! Two objects are interchangeable if swapping them maps the ground task to itself. The names of facts and fluents only
//! suggest that map; it is checked against every action, the initial state, the goal and the metric.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::formula::OccurrenceFormula;
use super::table::ActivitySymbol;
use crate::lcnf::Lit;
use crate::task::{
    Action, ActionId, Comparison, Condition, Expression, FactId, FactLit, FluentId, Task, Update,
};

/// The checks stop after about a tenth of a second.
const MOST_TICKS: u64 = 10_000_000;
const TICKS_PER_CHECKED_ACTION: u64 = 100;

/// Where a swap takes each fact and fluent that it moves.
struct Swap {
    objects: [u32; 2],
    facts: FxHashMap<usize, usize>,
    fluents: FxHashMap<usize, usize>,
}

fn moved_names<'n>(
    names: impl Iterator<Item = &'n String> + Clone,
    [one, other]: [&str; 2],
) -> Option<FxHashMap<usize, usize>> {
    let words = |name: &'n String| name.trim_matches(['(', ')']).split(' ');
    let mentioning =
        names.enumerate().filter(|(_, name)| words(name).skip(1).any(|word| word == one || word == other));
    let positions: FxHashMap<_, _> =
        mentioning.map(|(position, name)| (words(name).collect_vec(), position)).collect();
    let image = |words: &Vec<&str>| {
        let swapped = words[1..].iter().map(|&word| {
            if word == one {
                other
            } else if word == other {
                one
            } else {
                word
            }
        });
        positions.get(&words[..1].iter().copied().chain(swapped).collect_vec()).copied()
    };
    positions.iter().map(|(words, &position)| Some((position, image(words)?))).collect()
}

/// A form of the condition that does not depend on the order of its parts.
fn canonical(condition: &Condition, swap: Option<&Swap>) -> String {
    let facts = condition.facts.iter().map(|&literal| Swap::literal(swap, literal).0.to_string());
    let tests = condition.comparisons.iter().map(|Comparison { expression, relation }| {
        format!("{relation:?}{:?}", Swap::expression(swap, expression))
    });
    let options = condition.disjunctions.iter().map(|options| {
        format!("({})", options.iter().map(|option| canonical(option, swap)).sorted().join("|"))
    });
    facts.chain(tests).chain(options).sorted().join("&")
}

impl Swap {
    fn new(task: &Task, objects: [u32; 2]) -> Option<Self> {
        let names = objects.map(|object| &task.object_names[object as usize][..]);
        let facts = moved_names(task.facts.iter(), names)?;
        Some(Self {
            objects,
            facts,
            fluents: moved_names(task.fluents.iter().map(|fluent| &fluent.name), names)?,
        })
    }

    fn literal(swap: Option<&Self>, literal: FactLit) -> FactLit {
        let fact = swap.and_then(|swap| swap.facts.get(&literal.fact().index()));
        fact.map_or(literal, |&fact| FactLit::new(FactId::at(fact), literal.is_positive()))
    }

    fn fluent(swap: Option<&Self>, fluent: FluentId) -> FluentId {
        swap.and_then(|swap| swap.fluents.get(&fluent.index())).map_or(fluent, |&fluent| FluentId::at(fluent))
    }

    fn expression(swap: Option<&Self>, expression: &Expression) -> Expression {
        let terms =
            expression.terms().iter().map(|(fluent, weight)| (Self::fluent(swap, *fluent), weight.clone()));
        Expression::new(terms.collect(), expression.constant.clone())
    }

    fn objects_of(&self, action: &Action) -> Vec<u32> {
        let [one, other] = self.objects;
        action
            .objects
            .iter()
            .map(|&object| {
                if object == one {
                    other
                } else if object == other {
                    one
                } else {
                    object
                }
            })
            .collect()
    }

    fn action(swap: Option<&Self>, action: &Action) -> Vec<String> {
        let update = |Update { fluent, kind, value, .. }: &Update| {
            format!("{:?}{kind:?}{:?}", Self::fluent(swap, *fluent), Self::expression(swap, value))
        };
        let effects = action.effects.iter().map(|effect| {
            let facts = effect.facts.iter().map(|&literal| Self::literal(swap, literal).0.to_string());
            format!(
                "{}>{}",
                canonical(&effect.condition, swap),
                facts.chain(effect.updates.iter().map(update)).sorted().join("&")
            )
        });
        effects.sorted().chain([canonical(&action.precondition, swap)]).collect()
    }

    fn moves_anything_of(&self, action: &Action) -> bool {
        let read = action.conditions().flat_map(Condition::parts).flat_map(|part| &part.facts);
        let mut facts = read.chain(action.effects.iter().flat_map(|effect| &effect.facts));
        let mut fluents = action
            .expressions()
            .flat_map(Expression::variables)
            .chain(action.updates().map(|update| update.fluent));
        action.objects.iter().any(|object| self.objects.contains(object))
            || facts.any(|literal| self.facts.contains_key(&literal.fact().index()))
            || fluents.any(|fluent| self.fluents.contains_key(&fluent.index()))
    }
}

struct Symmetries<'t> {
    task: &'t Task,
    actions: FxHashMap<(u32, &'t [u32]), ActionId>,
    ticks: u64,
}

impl Symmetries<'_> {
    fn image(&self, swap: &Swap, action: &Action) -> Option<ActionId> {
        self.actions.get(&(action.schema, &swap.objects_of(action)[..])).copied()
    }

    /// The swap, if it maps the task to itself.
    fn swap(&mut self, objects: [u32; 2]) -> Option<Swap> {
        let task = self.task;
        self.ticks += 10 * (task.facts.len() + task.fluents.len()) as u64;
        let swap = Swap::new(task, objects)?;
        let keeps_ends =
            swap.facts.iter().all(|(&one, &other)| task.initial.facts[one] == task.initial.facts[other])
                && swap
                    .fluents
                    .iter()
                    .all(|(&one, &other)| task.initial.values[one] == task.initial.values[other])
                && canonical(&task.goal, Some(&swap)) == canonical(&task.goal, None)
                && task
                    .metric
                    .iter()
                    .all(|metric| Swap::expression(Some(&swap), &metric.expression) == metric.expression);
        if !keeps_ends {
            return None;
        }
        for action in &task.actions {
            self.ticks += 3;
            if swap.moves_anything_of(action) {
                self.ticks += TICKS_PER_CHECKED_ACTION;
                if Swap::action(Some(&swap), action)
                    != Swap::action(None, task.action(self.image(&swap, action)?))
                {
                    return None;
                }
            }
        }
        Some(swap)
    }
}

/// The objects among which an activity chooses, in sets whose objects fill the same parameters equally often.
fn candidate_classes(task: &Task, activities: &[&ActivitySymbol]) -> Vec<Vec<u32>> {
    let mut signatures = IndexMap::<u32, Vec<_>, FxBuildHasher>::default();
    for (index, activity) in activities.iter().enumerate() {
        let actions = activity.alternatives.iter().map(|alternative| task.action(alternative.0));
        let places = actions.flat_map(|action| {
            action.objects.iter().enumerate().map(|(at, &object)| (object, action.schema, at))
        });
        for (count, (object, schema, at)) in places.sorted_unstable().dedup_with_count() {
            if count < activity.alternatives.len() {
                signatures.entry(object).or_default().push((index, schema, at, count));
            }
        }
    }
    let classes = signatures.into_iter().into_group_map_by(|entry| entry.1.clone()).into_values();
    classes
        .map(|class| class.into_iter().map(|entry| entry.0).sorted().collect_vec())
        .filter(|class| class.len() > 1)
        .sorted()
        .collect()
}

impl OccurrenceFormula {
    /// Adds that an activity uses an object only if an earlier one uses the object before it in its class. That keeps a
    /// plan of each cost. The task must have no time, whose contacts the check does not see.
    pub fn break_symmetries(&mut self, task: &Task) {
        let actions =
            task.action_ids().map(|id| ((task.action(id).schema, &task.action(id).objects[..]), id));
        let mut symmetries = Symmetries { task, actions: actions.collect(), ticks: 0 };
        // Copies are ordered already, and a phase has only a part of the occurrences.
        let owners = self
            .activities
            .iter()
            .flat_map(|activity| &activity.alternatives)
            .counts_by(|alternative| alternative.0);
        let is_alone = |activity: &&ActivitySymbol| {
            activity.alternatives.iter().all(|alternative| owners[&alternative.0] == 1)
        };
        let mut activities = self
            .activities
            .iter()
            .filter(is_alone)
            .filter(|activity| activity.alternatives.len() > 1)
            .collect_vec();
        if self.structures.phases > 1 {
            activities.clear();
        }
        let mut classes: Vec<Vec<u32>> = Vec::new();
        for candidates in candidate_classes(task, &activities) {
            let first = classes.len();
            for object in candidates {
                let may_go_on = symmetries.ticks < MOST_TICKS;
                let mut own = classes[first..].iter_mut().filter(|_| may_go_on);
                let Some((class, swap)) = own
                    .find_map(|class| Some((symmetries.swap([*class.last()?, object])?, class)))
                    .map(|(swap, class)| (class, swap))
                else {
                    classes.push(vec![object]);
                    continue;
                };
                class.push(object);
                activities.retain(|activity| {
                    let own: FxHashSet<_> =
                        activity.alternatives.iter().map(|alternative| alternative.0).collect();
                    let mut moved = own
                        .iter()
                        .map(|&action| task.action(action))
                        .filter(|action| action.objects.iter().any(|object| swap.objects.contains(object)));
                    moved.all(|action| {
                        symmetries.image(&swap, action).is_some_and(|image| own.contains(&image))
                    })
                });
            }
        }
        classes.retain(|class| class.len() > 1);
        self.ticks += symmetries.ticks;
        for class in &classes {
            order_uses(&mut self.formula, task, &activities, class);
        }
        self.structures.interchangeable = classes;
    }
}

fn order_uses(
    formula: &mut crate::lcnf::Formula,
    task: &Task,
    activities: &[&ActivitySymbol],
    class: &[u32],
) {
    formula.begin_group(|| "interchangeable objects".into());
    // By object: a literal that is true only if an activity so far uses it.
    let mut is_used = vec![Lit::FALSE; class.len()];
    for activity in activities {
        let members = |action: ActionId| {
            task.action(action).objects.iter().filter_map(|object| class.binary_search(object).ok())
        };
        if activity.alternatives.iter().any(|alternative| members(alternative.0).unique().count() > 1) {
            continue;
        }
        let users = activity
            .alternatives
            .iter()
            .filter_map(|(action, literals)| Some((members(*action).next()?, literals)));
        for (member, users) in users.into_group_map().into_iter().sorted().rev() {
            // The literals that all these alternatives share select them, unless another alternative has those too.
            let shared = users[0]
                .iter()
                .copied()
                .filter(|literal| users.iter().all(|own| own.contains(literal)))
                .collect_vec();
            let selected = activity
                .alternatives
                .iter()
                .filter(|own| shared.iter().all(|literal| own.1.contains(literal)));
            if member > 0 && selected.count() == users.len() {
                formula.add_clause(shared.iter().map(|&literal| !literal).chain([is_used[member - 1]]));
            }
            let number = formula.boolean_count();
            let now = formula
                .new_boolean(|| format!("used({})#{number}", task.object_names[class[member] as usize]));
            for &literal in &shared {
                formula.add_clause([!now, is_used[member], literal]);
            }
            is_used[member] = now;
        }
    }
}
