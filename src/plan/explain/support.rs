//! The chain of missing support: from an unreachable goal down to the fact or bound that is lacking.
//!
//! Every way to the goal is blocked, so the chain follows the one that would be easiest to mend. It
//! goes backwards over the lifted actions, since the grounder has dropped those that never apply:
//! `cost(literal) = min over its achievers of 1 + sum of the costs of their obstacles`.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Reason;
use super::achievers::{Achiever, Achievers};
use super::reach::{Lack, Literal, Obstacle, Reach};
use crate::ground::{Conjunct, ground_everything};
use crate::pddl::{GroundAtom, Model, ObjectId, Printer};
use crate::task::Semantics;

/// Conditions and bindings to look at.
const BUDGET: usize = 100_000;
/// Of a longer chain only the ends are shown.
const MOST_LINKS: usize = 8;

/// How unlikely each kind of gap is to be the author's mistake. A bound is the likeliest; a fact with one
/// argument is often a type, and seldom what was forgotten.
const BOUND: u64 = 10;
const VALUE: u64 = 20;
const FACT: u64 = 100;
/// `:init` has such a fact about the same first object already.
const FURTHER_FACT: u64 = 150;
const TYPE: u64 = 300;
const CIRCLE: u64 = 10_000;

struct Node<'m> {
    /// `None` if the budget ran out before all were found.
    achievers: Option<Vec<Achiever<'m>>>,
    cost: u64,
    best: Option<usize>,
}

struct Graph<'m> {
    model: &'m Model,
    nodes: IndexMap<Literal, Node<'m>>,
    /// The predicate and the first object of each initial fact.
    subjects: FxHashSet<(u32, ObjectId)>,
}

/// `None` if the chain leads to an action whose conditions fail only together.
pub fn missing_support(model: &Model, goal: &Conjunct, semantics: Semantics) -> Option<Vec<Reason>> {
    let grounding = ground_everything(model).ok()?;
    let mut reach = Reach::new(model, &grounding, semantics, BUDGET);
    let variables = &model.goal.variables;
    let obstacle = reach.obstacle(goal.source, true, variables, &mut goal.binding.expand(variables))?;
    let subjects = model.initial_facts.iter().filter_map(|fact| Some((fact.symbol, *fact.objects.first()?)));
    let mut graph = Graph { model, nodes: IndexMap::new(), subjects: subjects.collect() };
    graph.explore(&obstacle, &mut Achievers::new(reach));
    graph.settle_costs();
    graph.chain(&obstacle.lack)
}

impl<'m> Graph<'m> {
    fn explore(&mut self, start: &Obstacle, achievers: &mut Achievers<'m>) {
        self.add(start);
        let mut next = 0;
        while let Some((literal, _)) = self.nodes.get_index(next) {
            let (found, cost) = match achievers.of(literal) {
                Some(found) if found.is_empty() => (Some(found), self.cost_of_supplying(&literal.0)),
                // The goal is never its own explanation.
                found => (found, if next == 0 { u64::MAX } else { CIRCLE }),
            };
            found
                .iter()
                .flatten()
                .flat_map(|achiever| &achiever.obstacles)
                .for_each(|obstacle| self.add(obstacle));
            self.nodes[next] = Node { achievers: found, cost, best: None };
            next += 1;
        }
    }

    fn cost_of_supplying(&self, fact: &GroundAtom) -> u64 {
        match fact.objects[..] {
            [_] => TYPE,
            [subject, ..] if self.subjects.contains(&(fact.symbol, subject)) => FURTHER_FACT,
            _ => FACT,
        }
    }

    fn add(&mut self, obstacle: &Obstacle) {
        if let Lack::Literal(literal) = &obstacle.lack {
            self.nodes.entry(literal.clone()).or_insert(Node { achievers: None, cost: CIRCLE, best: None });
        }
    }

    fn cost(&self, lack: &Lack) -> u64 {
        match lack {
            Lack::Literal(literal) => self.nodes[literal].cost,
            Lack::Bound(_) => BOUND,
            // A table over two or more objects, such as road lengths, may have gaps on purpose.
            Lack::Undefined(fluent) if fluent.objects.len() < 2 => VALUE,
            _ => FACT,
        }
    }

    /// Costs only fall, and a node costs more than those it rests on, so the best achievers form no cycle.
    fn settle_costs(&mut self) {
        const MOST_ROUNDS: usize = 20;
        for _ in 0..MOST_ROUNDS {
            for index in (0..self.nodes.len()).rev() {
                let cost_of = |achiever: &Achiever| {
                    let lacks = achiever.obstacles.iter().map(|obstacle| &obstacle.lack);
                    let lacks = lacks.chain(achiever.faulty_update.iter().map(|faulty| &faulty.1));
                    lacks.map(|lack| self.cost(lack)).fold(1, u64::saturating_add)
                };
                let cheapest = self.nodes[index].achievers.iter().flatten().map(cost_of).zip(0..).min();
                if let Some((cost, best)) = cheapest.filter(|cheapest| cheapest.0 < self.nodes[index].cost) {
                    (self.nodes[index].cost, self.nodes[index].best) = (cost, Some(best));
                }
            }
        }
    }

    fn chain<'a>(&'a self, mut lack: &'a Lack) -> Option<Vec<Reason>> {
        let (model, mut links) = (self.model, Vec::new());
        let ending = loop {
            let (literal, node) = match lack {
                Lack::Literal(literal) => (literal, &self.nodes[literal]),
                Lack::Undefined(fluent) => {
                    break format!("{} never has a value: :init gives it none", model.fluent_name(fluent));
                }
                Lack::DivisionByZero => break "that divides by zero".into(),
                Lack::Bound(known) => break known.clone(),
                Lack::Options => break "none of its alternatives can ever hold".into(),
                Lack::Identity => break "that is false of these objects".into(),
            };
            let (fact, wanted) = (model.fact_name(&literal.0), literal.1);
            let (at_first, change) =
                if wanted { ("is not in :init", "add") } else { ("is in :init", "delete") };
            let Some(achiever) = node.achievers.as_ref().zip(node.best).map(|(all, best)| &all[best]) else {
                let which = if node.cost < CIRCLE { "no action" } else { "no action that can ever apply" };
                break format!("{fact} {at_first}, and {which} can {change} it");
            };
            let link = |rest: String| format!("{} would {change} {fact}, but {rest}", achiever.name(model));
            if let Some(next) = achiever.obstacles.iter().min_by_key(|obstacle| self.cost(&obstacle.lack)) {
                let binding = next.binding.expand(&achiever.schema.variables);
                let needed =
                    Printer::new(model, Some(achiever.schema), &binding).signed(next.part, next.wanted);
                links.push(Reason::at(model, next.part.span, link(format!("needs {needed}"))));
                lack = &next.lack;
            } else {
                let (update, cause) = achiever.faulty_update.as_ref()?;
                let effect =
                    Printer::new(model, Some(achiever.schema), &achiever.whole_binding()).update(update);
                links.push(Reason::at(model, update.span, link(format!("cannot compute {effect}"))));
                lack = cause;
            }
        };
        if links.len() > MOST_LINKS {
            let skipped = MOST_LINKS / 2..links.len() - MOST_LINKS / 2 + 1;
            let note = Reason::plain(format!("and so on, through {} more actions", skipped.len()));
            links.splice(skipped, [note]);
        }
        links.push(Reason::plain(ending));
        Some(links)
    }
}
