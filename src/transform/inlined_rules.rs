//! Puts the bodies of rules that are not recursive in place of their heads.
//!
//! An inlined fact keeps its number, but nothing reads or changes it any more.

use rustc_hash::FxHashMap;

use crate::task::{Action, Condition, Derivation, FactId, FactLit, Rule, Task};

/// The conditions may grow by so many literals for each unit of the task's size, and by a few that never matter.
/// Beyond that, one look at a derived fact is so much cheaper than its body that the rule stays.
const GROWTH_PER_SIZE: usize = 1;
const FREE_GROWTH: usize = 10_000;

/// For each literal of an inlined fact, the condition that it stands for.
type Bodies = FxHashMap<FactLit, Condition>;

/// `None` if there is no rule to inline.
pub fn inline_rules(source: &Task) -> Option<Task> {
    if source.derivation.rules().is_empty() {
        return None;
    }
    let (bodies, rules) = choose(source);
    if bodies.is_empty() {
        return None;
    }
    let derivation = Derivation::new(source.derivation.terms().to_vec(), rules, source.facts.len());
    let mut task = source.clone();
    task.for_each_phase(|phase| {
        if phase.reads_derived {
            for condition in phase.conditions_mut() {
                inline(condition, &bodies);
            }
            join_certain_effects(phase);
            phase.reads_derived = phase.reads_from(&derivation);
        }
    });
    inline(&mut task.goal, &bodies);
    Some(Task { derivation, ..task })
}

/// The bodies to inline, and the rules that stay, with those bodies inlined in them.
fn choose(task: &Task) -> (Bodies, Vec<Rule>) {
    let uses = count_uses(task);
    let mut room = FREE_GROWTH + GROWTH_PER_SIZE * task.size() as usize;
    let (mut bodies, mut kept) = (Bodies::default(), Vec::new());
    for component in task.derivation.components() {
        let mut rules: Vec<Rule> = component.into_iter().cloned().collect();
        for rule in &mut rules {
            inline(&mut rule.body, &bodies);
        }
        let head = rules[0].head;
        let growth = uses[head.index()] * rules.iter().map(|rule| rule.body.size()).sum::<usize>();
        if growth > room || rules.iter().any(|rule| rule.head != head || reads(&rule.body, head)) {
            kept.append(&mut rules);
            continue;
        }
        room -= growth;
        let holds = any_of(rules.into_iter().map(|rule| rule.body));
        bodies.insert(FactLit::new(head, false), any_of(holds.negation()));
        bodies.insert(FactLit::new(head, true), holds);
    }
    (bodies, kept)
}

/// By fact, how often conditions and rules read it.
fn count_uses(task: &Task) -> Vec<usize> {
    let bodies = task.derivation.rules().iter().map(|rule| &rule.body);
    let conditions = task.phases().flat_map(Action::conditions).chain(bodies).chain([&task.goal]);
    let mut uses = vec![0; task.facts.len()];
    for literal in conditions.flat_map(Condition::parts).flat_map(|part| &part.facts) {
        uses[literal.fact().index()] += 1;
    }
    uses
}

fn reads(condition: &Condition, fact: FactId) -> bool {
    condition.parts().flat_map(|part| &part.facts).any(|literal| literal.fact() == fact)
}

fn any_of(options: impl Iterator<Item = Condition>) -> Condition {
    let mut any = Condition::default();
    if any.require_any(options) { any } else { Condition::never() }
}

fn inline(condition: &mut Condition, bodies: &Bodies) {
    let literal = |literal, into: &mut Condition| match bodies.get(&literal) {
        Some(body) => {
            into.require(body.clone());
            !body.is_never()
        }
        None => Condition::keep_literal(literal, into),
    };
    condition.rewrite(&literal, &Condition::keep_comparison);
}

/// A condition may have become true, and only the first effect may be unconditional.
fn join_certain_effects(phase: &mut Action) {
    if phase.effects.iter().skip(1).any(|effect| effect.condition.is_true()) {
        // Normalizing forgets what the effects touch besides, which keeps actions from sharing a step.
        let dropped: Vec<_> = phase.effects.iter().flat_map(|effect| effect.dropped.clone()).collect();
        phase.normalize();
        if let Some(first) = phase.effects.first_mut() {
            first.dropped = dropped;
        }
    }
}
