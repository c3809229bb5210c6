//! The chain of missing support: from an unreachable goal down to the fact or bound that is lacking.
//!
//! Every way to the goal is blocked, so the chain follows the one that would be easiest to mend. It
//! goes backwards over the lifted actions, since the grounder has dropped those that never apply:
//! `cost(literal) = min over its achievers of 1 + sum of the costs of their obstacles`.
//!
//! A bound ends the chain, unless every action that would move the fluent past it is blocked as well.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Reason;
use super::achievers::{Achiever, Achievers};
use super::reach::{Lack, Literal, Move, Obstacle, Reach};
use crate::ground::{Conjunct, ground_everything};
use crate::pddl::{GroundAtom, Model, ObjectId, Printer};
use crate::semantics::Semantics;
use crate::task::Analyses;

/// Conditions and bindings to look at.
const BUDGET: usize = 100_000;
/// Of a longer chain only the ends are shown.
const MOST_LINKS: usize = 8;
/// Bounds that the chain goes on from.
const MOST_BOUNDS: usize = 3;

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
    achievers: Achievers<'m>,
    nodes: IndexMap<Literal, Node<'m>>,
    /// The predicate and the first object of each initial fact.
    subjects: FxHashSet<(u32, ObjectId)>,
}

/// `None` if the chain leads to an action whose conditions fail only together.
pub fn missing_support(model: &Model, goal: &Conjunct, semantics: Semantics) -> Option<Vec<Reason>> {
    let grounding = ground_everything(model).ok()?;
    let analyses = Analyses::new(&grounding.task);
    let mut reach = Reach::new(model, &grounding, analyses.reachable(semantics), BUDGET);
    let variables = &model.goal.variables;
    let obstacle = reach.obstacle(goal.source, true, variables, &mut goal.binding.expand(variables))?;
    let subjects = model.initial_facts.iter().filter_map(|fact| Some((fact.symbol, *fact.objects.first()?)));
    let achievers = Achievers::new(reach);
    let mut graph = Graph { model, achievers, nodes: IndexMap::new(), subjects: subjects.collect() };
    graph.explore([&obstacle], true);
    let mut seen = Seen::default();
    let (mut reasons, mut end) = graph.chain(Vec::new(), &obstacle.lack, &mut seen)?;
    for _ in 0..MOST_BOUNDS {
        let Lack::Bound(_, moves) = &end else { break };
        let Some((more, next)) = moves.iter().find_map(|wanted| graph.chain_from_move(wanted, &mut seen))
        else {
            break;
        };
        reasons.extend(more);
        end = next;
    }
    Some(reasons)
}

/// What the chain has been through, so that it does not go round in a circle.
#[derive(Default)]
struct Seen {
    literals: FxHashSet<Literal>,
    moves: Vec<Move>,
}

impl<'m> Graph<'m> {
    /// Adds all that the obstacles rest on, with its costs. The goal is never its own explanation.
    fn explore<'a>(&mut self, obstacles: impl IntoIterator<Item = &'a Obstacle<'a>>, is_goal: bool) {
        let first = self.nodes.len();
        for obstacle in obstacles.into_iter() {
            self.add(obstacle);
        }
        let mut next = first;
        while let Some((literal, _)) = self.nodes.get_index(next) {
            let (found, cost) = match self.achievers.of_literal(literal) {
                Some(found) if found.is_empty() => (Some(found), self.cost_of_supplying(&literal.0)),
                found => (found, if is_goal && next == first { u64::MAX } else { CIRCLE }),
            };
            for obstacle in found.iter().flatten().flat_map(|achiever| &achiever.obstacles) {
                self.add(obstacle);
            }
            self.nodes[next] = Node { achievers: found, cost, best: None };
            next += 1;
        }
        self.settle_costs(first);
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
            Lack::Bound(..) => BOUND,
            // A table over two or more objects, such as road lengths, may have gaps on purpose.
            Lack::Undefined(fluent) if fluent.objects.len() < 2 => VALUE,
            _ => FACT,
        }
    }

    fn cost_of_achiever(&self, achiever: &Achiever) -> u64 {
        let lacks = achiever.obstacles.iter().map(|obstacle| &obstacle.lack);
        let lacks = lacks.chain(achiever.faulty_update.iter().map(|faulty| &faulty.1));
        lacks.map(|lack| self.cost(lack)).fold(1, u64::saturating_add)
    }

    /// Costs only fall, and a node costs more than those it rests on, so the best achievers form no cycle.
    fn settle_costs(&mut self, first: usize) {
        const MOST_ROUNDS: usize = 20;
        for _ in 0..MOST_ROUNDS {
            for index in (first..self.nodes.len()).rev() {
                let achievers = self.nodes[index].achievers.iter().flatten();
                let cheapest = achievers.map(|achiever| self.cost_of_achiever(achiever)).zip(0..).min();
                if let Some((cost, best)) = cheapest.filter(|cheapest| cheapest.0 < self.nodes[index].cost) {
                    (self.nodes[index].cost, self.nodes[index].best) = (cost, Some(best));
                }
            }
        }
    }

    /// Why no action makes the move, and the lack that this ends at.
    fn chain_from_move(&mut self, wanted: &Move, seen: &mut Seen) -> Option<(Vec<Reason>, Lack)> {
        if seen.moves.contains(wanted) {
            return None;
        }
        seen.moves.push(wanted.clone());
        let movers = self.achievers.of_move(wanted);
        self.explore(movers.iter().flat_map(|mover| &mover.obstacles), false);
        let easiest = movers.iter().min_by_key(|mover| self.cost_of_achiever(mover))?;
        let (link, lack) =
            self.link(easiest, &format!("change {}", self.model.fluent_name(&wanted.fluent)))?;
        self.chain(vec![link], lack, seen)
    }

    /// Extends `links` from `lack` on, and returns them with the lack that they end at.
    fn chain<'a>(
        &'a self,
        mut links: Vec<Reason>,
        mut lack: &'a Lack,
        seen: &mut Seen,
    ) -> Option<(Vec<Reason>, Lack)> {
        let ending = loop {
            let (literal, node) = match lack {
                Lack::Literal(literal) => (literal, &self.nodes[literal]),
                Lack::Undefined(fluent) => {
                    break format!(
                        "{} never has a value: :init gives it none",
                        self.model.fluent_name(fluent)
                    );
                }
                Lack::DivisionByZero => break "that divides by zero".into(),
                Lack::Bound(known, _) => break known.clone(),
                Lack::Options => break "none of its alternatives can ever hold".into(),
                Lack::Identity => break "that is false of these objects".into(),
            };
            let (fact, wanted) = (self.model.fact_name(&literal.0), literal.1);
            let (at_first, change) =
                if wanted { ("is not in :init", "add") } else { ("is in :init", "delete") };
            let best = node.achievers.as_ref().zip(node.best).map(|(all, best)| &all[best]);
            let Some(achiever) = best.filter(|_| seen.literals.insert(literal.clone())) else {
                let has_none = node.achievers.as_ref().is_some_and(Vec::is_empty);
                let which = if has_none { "no action" } else { "no action that can ever apply" };
                break format!("{fact} {at_first}, and {which} can {change} it");
            };
            let (link, next) = self.link(achiever, &format!("{change} {fact}"))?;
            links.push(link);
            lack = next;
        };
        if links.len() > MOST_LINKS {
            let skipped = MOST_LINKS / 2..links.len() - MOST_LINKS / 2 + 1;
            let note = Reason::plain(format!("and so on, through {} more actions", skipped.len()));
            links.splice(skipped, [note]);
        }
        links.push(Reason::plain(ending));
        Some((links, lack.clone()))
    }

    /// Says what keeps the achiever from its `aim`, such as `add (at van depot)`; `None` if nothing does alone.
    fn link<'a>(&self, achiever: &'a Achiever, aim: &str) -> Option<(Reason, &'a Lack)> {
        let (model, schema) = (self.model, achiever.schema);
        let (span, hindrance, lack) =
            match achiever.obstacles.iter().min_by_key(|obstacle| self.cost(&obstacle.lack)) {
                Some(Obstacle { part, wanted, binding, lack }) => {
                    let needed = Printer::new(model, Some(schema), &binding.expand(&schema.variables))
                        .signed(part, *wanted);
                    (part.span, format!("needs {needed}"), lack)
                }
                None => {
                    let (update, lack) = achiever.faulty_update.as_ref()?;
                    let effect = Printer::new(model, Some(schema), &achiever.whole_binding()).update(update);
                    (update.span, format!("cannot compute {effect}"), lack)
                }
            };
        Some((
            Reason::at(model, span, format!("{} would {aim}, but {hindrance}", achiever.name(model))),
            lack,
        ))
    }
}
