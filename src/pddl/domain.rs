//! The sections of a domain: its declarations and its actions.

use indexmap::map::Entry;
use itertools::Itertools;

use super::checker::{Checker, DeclaredObject, Table};
use super::model::*;
use super::report::Report;
use super::requirements::Feature;
use super::scope::{Context, Scope};
use super::sections::{ACTION_PARTS, DURATIVE_PARTS, Definition};
use super::syntax::{Kind, Node};
use super::typed_list::typed_groups;
use crate::input::{self, Span};

impl<'a> Checker<'a> {
    pub fn declarations(&mut self, domain: &Definition<'a>) {
        for (_, flags) in domain.all(":requirements") {
            self.requirements.declare(flags, &mut self.report);
        }
        for (section, items) in domain.all(":types") {
            self.requirements.note(Feature::Typing, section.span);
            self.types.declare(items, &mut self.report);
        }
        if let Some(((section, _), name)) = domain.all(":types").next().zip(self.types.cycle()) {
            self.report
                .warning(section.span, format!("the type `{name}` is a subtype of one of its own subtypes"));
        }
        for (_, items) in domain.all(":constants") {
            self.declare_objects(items);
        }
        self.constants = self.objects.len();
        for node in domain.all(":predicates").flat_map(|section| section.1) {
            if let Some((name, symbol)) = self.signature(node, "a predicate such as `(at ?x ?y)`") {
                declare(&mut self.predicates, name, symbol, &mut self.report);
            }
        }
        for (_, items) in domain.all(":functions") {
            self.declare_functions(items);
        }
    }

    /// An object that is declared again belongs to the types of both declarations.
    pub fn declare_objects(&mut self, items: &[Node<'a>]) {
        for (names, type_node) in typed_groups(items, &mut self.report) {
            let types = self.types.resolve_each(type_node, &mut self.report);
            for node in names {
                let Some(name) = node.name() else {
                    self.report.expected(node, "the name of an object");
                    continue;
                };
                let new = || DeclaredObject { types: types.clone(), span: node.span };
                let object = self.objects.entry(name).or_insert_with(new);
                if types.iter().any(|id| !object.types.contains(id)) {
                    let message = format!("`{name}` is declared again with another type, and now has both");
                    self.report.warning(node.span, message).related("first declared here", object.span);
                    object.types.extend(&types);
                }
            }
        }
    }

    fn declare_functions(&mut self, items: &[Node<'a>]) {
        const NUMERIC_TYPES: [&str; 3] = ["number", "fluent", "float"];
        for (nodes, type_node) in typed_groups(items, &mut self.report) {
            let (mut is_float, mut value_type) = (false, None);
            if let Some(node) = type_node {
                match node.name() {
                    Some("number") => {}
                    name if name.is_some_and(|name| self.types.is_declared(name))
                        || node.list().is_some() =>
                    {
                        value_type = Some(self.types.resolve(type_node, &mut self.report));
                    }
                    Some("fluent") => {}
                    Some("numeric") => _ = self.report.warning(node.span, "`numeric` is read as `number`"),
                    Some("float") => is_float = true,
                    Some("int" | "integer") => {
                        self.report.unsupported(node.span, "integer functions").help("use `number`");
                    }
                    name => {
                        let entry =
                            self.report.expected(node, "`number`, `fluent`, `float` or a declared type");
                        entry.suggest(name.unwrap_or_default(), NUMERIC_TYPES);
                    }
                }
            }
            for node in nodes {
                let Some((name, mut symbol)) = self.signature(node, "a function such as `(fuel ?x)`") else {
                    continue;
                };
                if let Some(value_type) = value_type {
                    symbol.parameters.push(value_type);
                    declare(
                        &mut self.predicates,
                        name,
                        Symbol { origin: Origin::Function, ..symbol },
                        &mut self.report,
                    );
                } else {
                    self.requirements.note(Feature::ActionCosts, node.span);
                    declare(&mut self.functions, name, Symbol { is_float, ..symbol }, &mut self.report);
                }
            }
        }
    }

    pub fn signature(&mut self, node: &Node<'a>, wanted: &str) -> Option<(&'a str, Symbol)> {
        let Some([Node { kind: Kind::Name(name), .. }, items @ ..]) = node.list() else {
            self.report.expected(node.list().and_then(<[_]>::first).unwrap_or(node), wanted);
            return None;
        };
        let mut parameters = Vec::new();
        for (variables, type_node) in typed_groups(items, &mut self.report) {
            let type_id = self.object_type(type_node, "numeric arguments of predicates and functions");
            for variable in variables {
                self.variable_name(variable);
                parameters.push(type_id);
            }
        }
        Some((name, Symbol::new(*name, parameters, node.span)))
    }

    pub fn schemas(&mut self, domain: &Definition<'a>) -> Vec<Schema> {
        let mut names: Table<Span> = Table::default();
        let mut schemas = Vec::new();
        let kinds = [(":action", false), (":durative-action", true)];
        let sections = kinds
            .map(|(keyword, is_durative)| domain.all(keyword).map(move |section| (section, is_durative)));
        for ((section, items), is_durative) in sections.into_iter().kmerge_by(|a, b| a.0.0.span < b.0.0.span)
        {
            let Some((name, span)) = items.first().and_then(|node| Some((node.name()?, node.span))) else {
                self.report.expected(items.first().unwrap_or(section), "the name of the action");
                continue;
            };
            if let Some(first) = names.insert(name, span) {
                let entry = self.report.invalid(span, format!("a second action called `{name}`"));
                entry
                    .related("the first is here", first)
                    .help("a plan could not tell them apart; rename one");
            }
            let schema =
                if is_durative { self.durative_schema(span, &items[1..]) } else { self.schema(&items[1..]) };
            schemas.push(Schema { name: name.to_owned(), span, ..schema });
        }
        schemas
    }

    fn schema(&mut self, items: &[Node<'a>]) -> Schema {
        let [parameters, precondition, effect] = self.action_parts(items, ACTION_PARTS);
        let mut scope = Scope::new(Context::Action);
        if let Some(node) = parameters {
            self.declare_variables(node, &mut scope, true);
        }
        let arity = scope.variables.len();
        let mut precondition =
            precondition.and_then(|node| self.condition(node, &mut scope)).unwrap_or_default();
        let (effects, presumed) =
            effect.map(|node| self.presuming_effects(node, &mut scope)).unwrap_or_default();
        if let Some(presumed) = presumed {
            precondition =
                Condition { span: precondition.span, kind: ConditionKind::And(vec![precondition, presumed]) };
        }
        let Scope { variables, floats, .. } = scope;
        Schema { variables, arity, floats, precondition, effects, ..Schema::default() }
    }

    /// The value of each of `keys`, which may come in any order or not at all.
    pub fn action_parts<'n, const N: usize>(
        &mut self,
        items: &'n [Node<'a>],
        keys: [&'static str; N],
    ) -> [Option<&'n Node<'a>>; N] {
        let wanted = format!("`{}` or `{}`", keys[..N - 1].join("`, `"), keys[N - 1]);
        let mut parts = [None; N];
        let mut items = items.iter().peekable();
        while let Some(key) = items.next() {
            let Some(word) = key.word() else {
                let entry = self.report.expected(key, &wanted);
                entry.help("put several conditions or effects inside one `(and ...)`");
                continue;
            };
            let value = items.next_if(|next| !matches!(next.kind, Kind::Keyword(_)));
            let mut meant = word;
            if word == ":vars" {
                self.report.unsupported(key.span, "`:vars` lists").help("move them to `:parameters`");
                return [None; N];
            } else if !keys.contains(&word) {
                let mut entry = self.report.expected(key, &wanted);
                if word == ":duration" && keys[..] != DURATIVE_PARTS {
                    entry = entry.help("an action with a duration is a `:durative-action`");
                }
                entry.suggest(word, keys);
                meant = input::closest(word, keys).unwrap_or_default();
            } else if value.is_none() {
                self.report
                    .invalid(key.span, format!("nothing follows `{word}`"))
                    .help("write `()` for none");
            }
            if let Some(index) = keys.iter().position(|&part| part == meant) {
                if parts[index].is_some() {
                    self.report.invalid(key.span, format!("a second `{meant}` in one action"));
                }
                parts[index] = value;
            }
        }
        parts
    }
}

fn declare<'a>(table: &mut Table<'a, Symbol>, name: &'a str, symbol: Symbol, report: &mut Report) {
    match table.entry(name) {
        Entry::Vacant(place) => _ = place.insert(symbol),
        Entry::Occupied(place) => {
            let first = place.get();
            if first.parameters == symbol.parameters
                && (first.is_float, first.origin) == (symbol.is_float, symbol.origin)
            {
                report.warning(symbol.span, format!("`{name}` is declared twice"))
            } else {
                report.invalid(symbol.span, format!("`{name}` is declared again, differently"))
            }
            .related("first declared here", first.span);
        }
    }
}
