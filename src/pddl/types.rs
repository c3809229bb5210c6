//! The type hierarchy: any graph of subtypes, with each `(either ...)` as a parent of its members.

use indexmap::IndexMap;
use itertools::Itertools;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::model::{ObjectId, Type, TypeId};
use super::report::Report;
use super::syntax::Node;
use super::typed_list::typed_groups;
use crate::input::closest;

pub const OBJECT: TypeId = 0;
/// Stands for a type whose name was reported as unknown, and fits anywhere.
pub const UNKNOWN: TypeId = TypeId::MAX;

#[derive(Default)]
struct Links {
    parents: Vec<TypeId>,
    children: Vec<TypeId>,
}

pub struct Types {
    links: IndexMap<String, Links, FxBuildHasher>,
    /// How many of them `:types` names.
    listed: usize,
    subtype_cache: FxHashMap<(TypeId, TypeId), bool>,
    overlap_cache: FxHashMap<(TypeId, TypeId), bool>,
}

impl Types {
    pub fn new() -> Self {
        let links = std::iter::once(("object".to_owned(), Links::default())).collect();
        Self { links, listed: 1, subtype_cache: FxHashMap::default(), overlap_cache: FxHashMap::default() }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.links.contains_key(name)
    }

    pub fn name(&self, id: TypeId) -> &str {
        self.links.get_index(id as usize).map_or("object", |entry| entry.0)
    }

    fn intern(&mut self, name: &str) -> TypeId {
        let known = self.links.get_index_of(name);
        known.unwrap_or_else(|| self.links.insert_full(name.to_owned(), Links::default()).0) as TypeId
    }

    fn link(&mut self, child: TypeId, parent: TypeId) {
        self.links[child as usize].parents.push(parent);
        self.links[parent as usize].children.push(child);
    }

    /// Reads a `:types` section. Naming a type as a parent declares it too.
    pub fn declare(&mut self, items: &[Node], report: &mut Report) {
        for (names, parent) in typed_groups(items, report) {
            let parents = parent.map(|node| members(node, report)).unwrap_or_default();
            for node in names {
                let Some(name) = node.name() else {
                    report.expected(node, "the name of a type");
                    continue;
                };
                let child = self.intern(name);
                for (parent_name, _) in &parents {
                    let parent = self.intern(parent_name);
                    if parent != OBJECT && parent != child {
                        self.link(child, parent);
                    }
                }
            }
        }
        self.listed = self.links.len();
    }

    /// The name of a type that is its own ancestor, if there is one.
    pub fn cycle(&self) -> Option<&str> {
        let edges = (0..)
            .zip(self.links.values())
            .flat_map(|(child, links)| links.parents.iter().map(move |&parent| (child, parent)));
        let cycle = petgraph::algo::toposort(&DiGraph::<(), ()>::from_edges(edges), None).err()?;
        Some(self.name(cycle.node_id().index() as TypeId))
    }

    /// The types that `node` names: one, or the members of an `either`.
    pub fn resolve_each(&mut self, node: Option<&Node>, report: &mut Report) -> Vec<TypeId> {
        let Some(node) = node else { return vec![OBJECT] };
        let ids = members(node, report)
            .into_iter()
            .map(|(name, node)| self.look_up(name, node, report))
            .collect_vec();
        if ids.is_empty() || ids.contains(&UNKNOWN) { vec![UNKNOWN] } else { ids }
    }

    /// Using a type declares it, unless it looks like a slip for one in `:types`.
    fn look_up(&mut self, name: &str, node: &Node, report: &mut Report) -> TypeId {
        if !self.is_declared(name) {
            let listed = || self.links.keys().take(self.listed).map(String::as_str);
            if closest(name, listed()).is_some() {
                report.invalid(node.span, format!("unknown type `{name}`")).suggest(name, listed());
                return UNKNOWN;
            }
            report
                .warning(node.span, format!("the type `{name}` is not declared"))
                .help("add it to `:types`");
        }
        self.intern(name)
    }

    /// The type that `node` names; `object` if there is none.
    pub fn resolve(&mut self, node: Option<&Node>, report: &mut Report) -> TypeId {
        let ids = self.resolve_each(node, report);
        if let [only] = ids[..] {
            return only;
        }
        if ids.contains(&OBJECT) {
            return OBJECT;
        }
        let name = format!("(either {})", ids.iter().map(|&id| self.name(id)).format(" "));
        let is_new = !self.is_declared(&name);
        let union = self.intern(&name);
        for member in ids.into_iter().filter(|_| is_new) {
            self.link(member, union);
        }
        union
    }

    fn reach(&self, start: TypeId, next: fn(&Links) -> &Vec<TypeId>) -> FxHashSet<TypeId> {
        let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(id) = pending.pop() {
            pending.extend(next(&self.links[id as usize]).iter().filter(|&&other| seen.insert(other)));
        }
        seen
    }

    /// The type, `object`, and all that lies above either.
    fn ancestors(&self, id: TypeId) -> FxHashSet<TypeId> {
        let mut all = self.reach(id, |links| &links.parents);
        all.extend(self.reach(OBJECT, |links| &links.parents));
        all
    }

    pub fn is_subtype(&mut self, child: TypeId, parent: TypeId) -> bool {
        if child == parent || parent == OBJECT || child == UNKNOWN || parent == UNKNOWN {
            return true;
        }
        if let Some(&known) = self.subtype_cache.get(&(child, parent)) {
            return known;
        }
        let answer = self.ancestors(child).contains(&parent);
        self.subtype_cache.insert((child, parent), answer);
        answer
    }

    /// Whether one object can be of both types.
    pub fn overlap(&mut self, one: TypeId, other: TypeId) -> bool {
        if self.is_subtype(one, other) || self.is_subtype(other, one) {
            return true;
        }
        if let Some(&known) = self.overlap_cache.get(&(one, other)) {
            return known;
        }
        let below = |id| self.reach(id, |links| &links.children);
        let answer = !below(one).is_disjoint(&below(other));
        self.overlap_cache.insert((one, other), answer);
        answer
    }

    /// Each type with its objects, given the declared types of each object.
    pub fn populate<'o>(&self, objects: impl Iterator<Item = &'o [TypeId]>) -> Vec<Type> {
        let mut types =
            self.links.keys().map(|name| Type { name: name.clone(), objects: Vec::new() }).collect_vec();
        let mut ancestors = FxHashMap::default();
        for (object, declared) in (0 as ObjectId..).zip(objects) {
            for &id in declared {
                for &ancestor in &*ancestors.entry(id).or_insert_with(|| self.ancestors(id)) {
                    let members = &mut types[ancestor as usize].objects;
                    if members.last() != Some(&object) {
                        members.push(object);
                    }
                }
            }
        }
        types
    }
}

/// The names in `NAME` or `(either NAME...)`.
fn members<'n, 'a>(node: &'n Node<'a>, report: &mut Report) -> Vec<(&'a str, &'n Node<'a>)> {
    let nodes = match node.form() {
        Some(("either", _, members)) if !members.is_empty() => members,
        _ => std::slice::from_ref(node),
    };
    let named = |node: &'n Node<'a>| {
        if node.name().is_none() {
            report.expected(node, "a type");
        }
        Some((node.name()?, node))
    };
    nodes.iter().filter_map(named).collect()
}
