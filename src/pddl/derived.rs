//! The rules of derived predicates, and their strata.

use itertools::Itertools;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use super::checker::Checker;
use super::model::*;
use super::requirements::Feature;
use super::scope::{Context, Namespace, Scope};
use super::sections::Definition;
use super::syntax::Node;
use super::typed_list::typed_groups;

/// Visits each atom, with whether it stands under an even number of negations.
fn visit_atoms(condition: &Condition, is_positive: bool, visit: &mut impl FnMut(&Atom, bool)) {
    match &condition.kind {
        ConditionKind::Atom(atom) => visit(atom, is_positive),
        ConditionKind::Not(inner) => visit_atoms(inner, !is_positive, visit),
        ConditionKind::And(parts) | ConditionKind::Or(parts) => {
            for part in parts.iter() {
                visit_atoms(part, is_positive, visit);
            }
        }
        ConditionKind::Forall(_, body) | ConditionKind::Exists(_, body) => {
            visit_atoms(body, is_positive, visit)
        }
        ConditionKind::Equal(..) | ConditionKind::Compare(..) => {}
    }
}

impl<'a> Checker<'a> {
    pub fn rules(&mut self, domain: &Definition<'a>) -> Vec<Schema> {
        let mut parts = Vec::new();
        for (section, _) in domain.all(":derived") {
            self.requirements.note(Feature::DerivedPredicates, section.span);
            let Some([head, body]) = self.report.operands(section, "(PREDICATE VARIABLES) CONDITION") else {
                continue;
            };
            parts.extend(self.derived_predicate(head).map(|predicate| (predicate, head, body)));
        }
        let rules: Vec<_> = parts
            .into_iter()
            .filter_map(|(predicate, head, body)| self.rule(predicate, head, body))
            .collect();
        if !rules.is_empty() {
            self.stratify(&rules);
        }
        rules
    }

    fn derived_predicate(&mut self, head: &Node<'a>) -> Option<usize> {
        let (name, own) = self.signature(head, "a predicate such as `(above ?x ?y)`")?;
        if !self.predicates.contains_key(name) {
            let entry = self.report.warning(head.span, format!("`{name}` is not declared in `:predicates`"));
            entry.suggest(name, self.predicates.keys().copied());
        }
        let entry = self.predicates.entry(name);
        let (index, symbol) = (entry.index(), entry.or_insert(own));
        if symbol.origin == Origin::Function {
            self.report.invalid(head.span, format!("`{name}` is a function, not a predicate"));
            return None;
        }
        symbol.origin = Origin::Derived { stratum: 0 };
        Some(index)
    }

    fn rule(&mut self, predicate: usize, head: &Node<'a>, body: &Node<'a>) -> Option<Schema> {
        let ((name, _, items), mut scope) = (head.form()?, Scope::new(Context::Action));
        self.declare_each(items, &mut scope, false);
        let (arity, wanted) = (scope.variables.len(), self.predicates[predicate].parameters.clone());
        if arity != wanted.len() {
            let message =
                format!("`{name}` takes {}, but has {arity}", crate::input::count(wanted.len(), "argument"));
            self.report.invalid(head.span, message).related("declared here", self.predicates[predicate].span);
            return None;
        }
        let groups = typed_groups(items, &mut self.report);
        let written = groups
            .iter()
            .flat_map(|(nodes, type_node)| nodes.iter().map(move |node| (node, type_node.is_some())));
        for (position, (node, has_type)) in written.take(arity).enumerate() {
            if !has_type {
                scope.variables[position].type_id = wanted[position];
            }
            self.check_type(
                (Namespace::Predicates, predicate),
                position,
                Term::Variable(position as Slot),
                node,
                &scope,
            );
        }
        let atom = Atom { symbol: predicate as u32, arguments: scope.terms().collect(), span: head.span };
        let precondition = self.condition(body, &mut scope)?;
        let (name, variables, effects) = (name.to_owned(), scope.variables, vec![Effect::Add(atom)]);
        Some(Schema { name, variables, arity, precondition, effects, span: head.span, ..Schema::default() })
    }

    /// Predicates that depend on each other share a stratum, and so none of them may negate another.
    fn stratify(&mut self, rules: &[Schema]) {
        let mut graph = DiGraph::<(), _>::new();
        for _ in 0..self.predicates.len() {
            graph.add_node(());
        }
        for rule in rules {
            let head = NodeIndex::from(rule.head().symbol);
            visit_atoms(&rule.precondition, true, &mut |atom, is_positive| {
                graph.add_edge(head, atom.symbol.into(), (is_positive, atom.span));
            });
        }
        let mut strata = vec![0; self.predicates.len()];
        for (stratum, members) in (0..).zip(kosaraju_scc(&graph)) {
            for member in members.iter() {
                strata[member.index()] = stratum;
            }
        }
        for (symbol, &own) in self.predicates.values_mut().zip(&strata) {
            if let Origin::Derived { stratum } = &mut symbol.origin {
                *stratum = own;
            }
        }
        let circular = graph
            .raw_edges()
            .iter()
            .filter(|edge| !edge.weight.0 && strata[edge.source().index()] == strata[edge.target().index()]);
        for edge in circular.unique_by(|edge| strata[edge.source().index()]) {
            let back = astar(&graph, edge.target(), |node| node == edge.source(), |_| 1, |_| 0)
                .unwrap_or_default()
                .1;
            let name = |node: &NodeIndex| &self.predicates[node.index()].name;
            let cycle = format!("{} -> not {}", name(&edge.source()), back.iter().map(name).join(" -> "));
            let entry = self.report.invalid(
                edge.weight.1,
                format!("the rules cannot be stratified, because of the cycle {cycle}"),
            );
            entry.help("a derived predicate may depend on itself, but not on its own negation");
        }
    }
}
