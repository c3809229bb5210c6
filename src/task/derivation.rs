//! What follows from a state: the values of terms that are not linear, and the facts that rules derive.
//!
//! Both are stored in a state like any other fluent or fact. They are worked out in *definitions*: one for each
//! term, and one for each set of derived facts whose rules read each other. A definition reads only those before
//! it, and after an action only the definitions whose input has changed are worked out again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::{Condition, Expression, FactId, FactLit, FluentId, Rows};
use crate::index::index_type;
use crate::input::limits;
use crate::num::{Operator, Rational};

/// The ticks that working out a term takes, in exact numbers. Testing the body of a rule takes one.
const TICKS_PER_TERM: u64 = 8;

index_type!(
    /// The terms come first, under their positions. The components of the rules follow.
    Definition
);

/// `fluent` has the value `left operator right`. Its operands hold only terms before it.
#[derive(Clone, Debug)]
pub struct Term {
    pub fluent: FluentId,
    pub operator: Operator,
    pub left: Expression,
    pub right: Expression,
}

impl Term {
    /// `None` if it is too long to work out. A division by zero gives 0: its readers have a guard that fails.
    pub fn value(&self, evaluate: impl Fn(&Expression) -> Rational) -> Option<Rational> {
        let (left, right) = (evaluate(&self.left), evaluate(&self.right));
        let factors = if self.operator == Operator::Power { right.abs().to_i64()? as usize } else { 1 };
        (left.words() * factors + right.words() <= limits::VALUE_WORDS)
            .then(|| self.operator.apply(left, right).unwrap_or_default())
    }

    fn operands(&self) -> impl Iterator<Item = FluentId> {
        self.left.variables().chain(self.right.variables())
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: FactId,
    /// It has no derived fact of a higher stratum, and negates only those of lower ones.
    pub body: Condition,
    pub stratum: u32,
}

impl Rule {
    fn facts(&self) -> impl Iterator<Item = FactId> {
        self.body.parts().flat_map(|part| &part.facts).map(|literal| literal.fact())
    }

    fn fluents(&self) -> impl Iterator<Item = FluentId> {
        self.body.parts().flat_map(|part| &part.comparisons).flat_map(|test| test.expression.variables())
    }
}

/// A state, in whatever form, as far as rules and terms are concerned.
pub trait Derivable {
    fn has(&self, literal: FactLit) -> bool;
    fn make(&mut self, literal: FactLit);
    /// Whether the body of the rule at this position holds.
    fn fires(&self, position: usize, rule: &Rule) -> bool;
    /// Stores the value of the term. Returns whether that has changed, or `None` if it is too long.
    fn refresh(&mut self, term: &Term) -> Option<bool>;
}

/// The definitions that are out of date, the first one on top. One may be listed several times.
#[derive(Default)]
pub struct Outdated(BinaryHeap<Reverse<Definition>>);

impl Outdated {
    fn add(&mut self, definitions: &[Definition]) {
        self.0.extend(definitions.iter().copied().map(Reverse));
    }
}

#[derive(Clone, Debug, Default)]
pub struct Derivation {
    /// By fluent.
    terms: Vec<Term>,
    /// By stratum, and within that by head.
    rules: Vec<Rule>,
    /// By fact, if there are rules.
    strata: Vec<Option<u32>>,
    /// By fact: the rules of its own stratum that read it.
    watchers: Rows<u32>,
    /// The positions of the rules of each component, ascending; and by rule, its definition.
    components: Rows<u32>,
    definitions: Vec<Definition>,
    /// By fact and by fluent: the definitions that read it. A fact or fluent beyond the last row has none.
    fact_readers: Rows<Definition>,
    fluent_readers: Rows<Definition>,
}

/// A rule for each option, so that a new fact has only the options that read it looked at again.
fn split(rule: Rule) -> Vec<Rule> {
    match &rule.body.disjunctions[..] {
        [options] if rule.body.facts.is_empty() && rule.body.comparisons.is_empty() => {
            options.iter().map(|body| Rule { body: body.clone(), ..rule }).collect()
        }
        _ => vec![rule],
    }
}

/// The rules of each strongly connected component of the derived facts. A component comes after those that it reads.
fn components(rules: &[Rule], fact_count: usize) -> Rows<u32> {
    if rules.is_empty() {
        return Rows::default();
    }
    let by_head =
        Rows::grouping(fact_count, rules.iter().zip(0..).map(|(rule, position)| (rule.head.0, position)));
    let mut graph = DiGraph::<(), ()>::new();
    let nodes = (0..fact_count).map(|_| graph.add_node(())).collect_vec();
    for rule in rules {
        for read in rule.facts().filter(|&fact| !by_head.row(fact).is_empty()) {
            graph.add_edge(nodes[rule.head.index()], nodes[read.index()], ());
        }
    }
    let rules_of = |heads: Vec<NodeIndex>| {
        heads
            .iter()
            .flat_map(|head| by_head.row(FactId::at(head.index())))
            .copied()
            .sorted_unstable()
            .collect_vec()
    };
    kosaraju_scc(&graph).into_iter().map(rules_of).filter(|rules| !rules.is_empty()).collect()
}

/// From pairs of a variable and a definition that reads it.
fn readers(mut reads: Vec<(u32, Definition)>) -> Rows<Definition> {
    reads.sort_unstable();
    reads.dedup();
    Rows::grouping(reads.last().map_or(0, |last| last.0 as usize + 1), reads.into_iter())
}

impl Derivation {
    pub fn new(terms: Vec<Term>, rules: Vec<Rule>, fact_count: usize) -> Self {
        let mut rules = rules.into_iter().flat_map(split).collect_vec();
        rules.sort_by_key(|rule| (rule.stratum, rule.head));
        let mut strata = vec![None; if rules.is_empty() { 0 } else { fact_count }];
        for rule in &rules {
            strata[rule.head.index()] = Some(rule.stratum);
        }
        let components = components(&rules, fact_count);
        let mut definitions = vec![Definition::default(); rules.len()];
        for component in 0..components.len() {
            for &position in components.row(component as u32) {
                definitions[position as usize] = Definition::at(terms.len() + component);
            }
        }
        let (mut watched, mut fact_reads, mut fluent_reads) = (Vec::new(), Vec::new(), Vec::new());
        for (position, term) in terms.iter().enumerate() {
            fluent_reads.extend(term.operands().map(|fluent| (fluent.0, Definition::at(position))));
        }
        for ((position, rule), &definition) in (0..).zip(&rules).zip(&definitions) {
            let own_stratum = rule.facts().filter(|fact| strata[fact.index()] == Some(rule.stratum));
            watched.extend(own_stratum.map(|fact| (fact.0, position)));
            fact_reads.extend(rule.facts().map(|fact| (fact.0, definition)));
            fluent_reads.extend(rule.fluents().map(|fluent| (fluent.0, definition)));
        }
        Self {
            watchers: Rows::grouping(strata.len(), watched.into_iter()),
            fact_readers: readers(fact_reads),
            fluent_readers: readers(fluent_reads),
            terms,
            rules,
            strata,
            components,
            definitions,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.rules.is_empty()
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules of each set of derived facts that read each other. A set comes after those that it reads.
    pub fn components(&self) -> impl Iterator<Item = Vec<&Rule>> {
        let rule = |&position: &u32| &self.rules[position as usize];
        (0..self.components.len() as u32)
            .map(move |component| self.components.row(component).iter().map(rule).collect())
    }

    /// The most ticks that bringing a state up to date can take.
    pub fn most_ticks(&self) -> u64 {
        TICKS_PER_TERM * self.terms.len() as u64 + self.rules.len() as u64
    }

    /// The expressions whose exact values it depends on.
    pub fn operands(&self) -> impl Iterator<Item = &Expression> {
        let tests = self.rules.iter().flat_map(|rule| rule.body.parts()).flat_map(|part| &part.comparisons);
        self.terms.iter().flat_map(|term| [&term.left, &term.right]).chain(tests.map(|test| &test.expression))
    }

    /// The term that the fluent stands for, if any.
    pub fn term(&self, fluent: FluentId) -> Option<&Term> {
        self.terms
            .binary_search_by_key(&fluent, |term| term.fluent)
            .ok()
            .map(|position| &self.terms[position])
    }

    /// The fluents in the expression's terms, however deep.
    pub fn within_terms(&self, expression: &Expression) -> Vec<FluentId> {
        let mut pending = expression.variables().filter_map(|fluent| self.term(fluent)).collect_vec();
        let mut found = Vec::new();
        while let Some(outer) = pending.pop() {
            for fluent in outer.operands() {
                match self.term(fluent) {
                    Some(inner) => pending.push(inner),
                    None => found.push(fluent),
                }
            }
        }
        found
    }

    /// `None` unless the fact is derived.
    #[inline]
    pub fn stratum(&self, fact: FactId) -> Option<u32> {
        *self.strata.get(fact.index())?
    }

    /// The positions of the rules of its own stratum that read a derived fact.
    pub fn watchers(&self, fact: FactId) -> &[u32] {
        self.watchers.row(fact)
    }

    /// Works everything out anew. Returns false if a term is too long; that term keeps its value.
    pub fn update(&self, state: &mut impl Derivable) -> bool {
        let all = Definition::below(self.terms.len() + self.components.len());
        self.catch_up(state, &mut Outdated(all.map(Reverse).collect())).is_some()
    }

    #[inline]
    pub fn note_fact(&self, changed: FactId, outdated: &mut Outdated) {
        if changed.index() < self.fact_readers.len() {
            outdated.add(self.fact_readers.row(changed));
        }
    }

    #[inline]
    pub fn note_fluent(&self, changed: FluentId, outdated: &mut Outdated) {
        if changed.index() < self.fluent_readers.len() {
            outdated.add(self.fluent_readers.row(changed));
        }
    }

    /// Works out the outdated definitions, and those that read what this changes. Returns the ticks, or `None` if
    /// a term is too long.
    pub fn catch_up(&self, state: &mut impl Derivable, outdated: &mut Outdated) -> Option<u64> {
        let (mut last, mut ticks, mut fits) = (None, 0, true);
        while let Some(Reverse(definition)) = outdated.0.pop() {
            if last.replace(definition) == Some(definition) {
                continue;
            }
            let Some(term) = self.terms.get(definition.index()) else {
                ticks += self.conclude(definition, state, outdated);
                continue;
            };
            ticks += TICKS_PER_TERM;
            match state.refresh(term) {
                Some(true) => self.note_fluent(term.fluent, outdated),
                Some(false) => {}
                None => fits = false,
            }
        }
        fits.then_some(ticks)
    }

    /// Sets the facts of one component to their least fixpoint, and returns how many bodies it has tested.
    fn conclude(&self, definition: Definition, state: &mut impl Derivable, outdated: &mut Outdated) -> u64 {
        let positions = self.components.row(definition.0 - self.terms.len() as u32);
        let heads = positions.iter().map(|&position| self.rules[position as usize].head).dedup();
        let before: SmallVec<[_; 8]> =
            heads.map(|head| FactLit::new(head, state.has(FactLit::new(head, true)))).collect();
        for literal in &before {
            state.make(FactLit::new(literal.fact(), false));
        }
        let (mut pending, mut tested) = (SmallVec::<[u32; 16]>::new(), 0);
        for &first in positions {
            pending.push(first);
            while let Some(position) = pending.pop() {
                let rule = &self.rules[position as usize];
                tested += 1;
                if !state.has(FactLit::new(rule.head, true)) && state.fires(position as usize, rule) {
                    state.make(FactLit::new(rule.head, true));
                    // The rules after `first` are still to be tested in any case.
                    let was_tested = |&&watcher: &&u32| {
                        watcher < first && self.definitions[watcher as usize] == definition
                    };
                    pending.extend(self.watchers(rule.head).iter().filter(was_tested).copied());
                }
            }
        }
        for literal in before.into_iter().filter(|&literal| !state.has(literal)) {
            self.note_fact(literal.fact(), outdated);
        }
        tested
    }
}
