//! Fluents that are read, but to which neither `:init` nor an `assign` gives a value.
//!
//! A table over two or more objects, such as road lengths, may be sparse on purpose, and must only not
//! be empty. Reads of one function over the same objects are judged once, and a judgement stops at the
//! first gap, so the work does not grow with reads times objects.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{SHOWN, few};
use crate::input::{Diagnostic, Severity};
use crate::pddl::{Atom, Condition, Dynamics, GroundAtom, Model, ObjectId, Term, TypeId, Variable};

pub fn uninitialized_fluents(model: &Model) -> Vec<Diagnostic> {
    let (dynamics, values) = (Dynamics::of(model), Values::of(model));
    let mut ranges = Ranges::new(model, &dynamics);
    let in_schemas =
        model.schemas.iter().map(|schema| (schema.fluents(), &schema.variables, &schema.precondition));
    let no_precondition = Condition::default();
    let at_the_end = (model.final_fluents().collect(), &model.goal.variables, &no_precondition);
    let mut reads = IndexMap::<_, _, FxBuildHasher>::default();
    for (atoms, variables, precondition) in in_schemas.chain([at_the_end]) {
        let needs_init =
            |atom: &&Atom| !model.functions[atom.symbol as usize].is_float && !dynamics.assigns(atom.symbol);
        let by_slot = ranges.of_variables(variables, precondition);
        for atom in atoms.into_iter().filter(needs_init) {
            reads.entry(Read::of(atom, &by_slot)).or_insert(atom.span);
        }
    }
    let faulty = reads.iter().filter(|(read, _)| values.has_gap(read, &ranges));
    few(faulty.unique_by(|(read, _)| read.function).sorted_by_key(|(_, span)| **span).map(|(read, &span)| {
        let message = format!("read here, but never given a value: {}", values.name_gaps(read, &ranges));
        (model.diagnostic(Severity::Warning, span, message))
            .with_help("undefined is not 0: what reads it cannot apply or hold; give it a value in `:init`")
    }))
}

/// A function with what each of its arguments can be.
#[derive(PartialEq, Eq, Hash)]
struct Read {
    function: u32,
    arguments: Vec<Argument>,
}

#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Object(ObjectId),
    /// An index into [`Ranges::objects`].
    Range(usize),
}

impl Read {
    fn of(atom: &Atom, ranges_by_slot: &[usize]) -> Self {
        let arguments = atom.arguments.iter().map(|term| match *term {
            Term::Object(object) => Argument::Object(object),
            Term::Variable(slot) => Argument::Range(ranges_by_slot[slot as usize]),
        });
        Self { function: atom.symbol, arguments: arguments.collect() }
    }

    fn is_of_table(&self) -> bool {
        self.arguments.len() > 1
            && self.arguments.iter().any(|argument| matches!(argument, Argument::Range(_)))
    }

    fn objects<'a>(&'a self, ranges: &'a Ranges) -> impl Iterator<Item = &'a [ObjectId]> {
        self.arguments.iter().map(|argument| match argument {
            Argument::Object(object) => std::slice::from_ref(object),
            Argument::Range(index) => &ranges.objects[*index],
        })
    }
}

/// A predicate, and the position of one of its arguments.
type Place = (u32, usize);

/// The objects that variables can stand for. Untyped domains narrow a variable down by predicates that
/// no action adds, so those count as types.
struct Ranges<'m> {
    model: &'m Model,
    dynamics: &'m Dynamics,
    /// The objects that stand at each place in `:init`, in ascending order.
    initial: FxHashMap<Place, Vec<ObjectId>>,
    /// Each type, with the places that narrow it down.
    kinds: IndexSet<(TypeId, Vec<Place>), FxBuildHasher>,
    /// By kind.
    objects: Vec<Vec<ObjectId>>,
}

impl<'m> Ranges<'m> {
    fn new(model: &'m Model, dynamics: &'m Dynamics) -> Self {
        let mut initial = FxHashMap::<_, Vec<_>>::default();
        for fact in &model.initial_facts {
            for (at, &object) in fact.objects.iter().enumerate() {
                initial.entry((fact.symbol, at)).or_default().push(object);
            }
        }
        for objects in initial.values_mut() {
            objects.sort_unstable();
            objects.dedup();
        }
        Self { model, dynamics, initial, kinds: IndexSet::default(), objects: Vec::new() }
    }

    /// The index of each variable's range.
    fn of_variables(&mut self, variables: &[Variable], precondition: &Condition) -> Vec<usize> {
        let mut places = vec![Vec::new(); variables.len()];
        for atom in precondition.required_atoms().filter(|atom| !self.dynamics.adds(atom.symbol)) {
            for (at, term) in atom.arguments.iter().enumerate() {
                if let Some(slot) = term.slot() {
                    places[slot as usize].push((atom.symbol, at));
                }
            }
        }
        variables.iter().zip(places).map(|(variable, places)| self.range(variable, places)).collect()
    }

    fn range(&mut self, variable: &Variable, mut places: Vec<Place>) -> usize {
        places.sort_unstable();
        places.dedup();
        let (index, is_new) = self.kinds.insert_full((variable.type_id, places));
        if is_new {
            let initial = self.kinds[index]
                .1
                .iter()
                .map(|place| self.initial.get(place).map_or(&[][..], Vec::as_slice));
            let lists =
                initial.chain([self.model.range(variable)]).sorted_by_key(|list| list.len()).collect_vec();
            let is_in_all =
                |object: &ObjectId| lists[1..].iter().all(|list| list.binary_search(object).is_ok());
            self.objects.push(lists[0].iter().copied().filter(is_in_all).collect());
        }
        index
    }
}

/// What `:init` gives a value.
struct Values<'m> {
    model: &'m Model,
    fluents: FxHashSet<&'m GroundAtom>,
    functions: FxHashSet<u32>,
}

impl<'m> Values<'m> {
    fn of(model: &'m Model) -> Self {
        let fluents = || model.initial_values.iter().map(|entry| &entry.0);
        Self {
            model,
            fluents: fluents().collect(),
            functions: fluents().map(|fluent| fluent.symbol).collect(),
        }
    }

    fn has_gap(&self, read: &Read, ranges: &Ranges) -> bool {
        if read.is_of_table() {
            !self.functions.contains(&read.function)
                && read.objects(ranges).all(|objects| !objects.is_empty())
        } else {
            self.missing(read, ranges).next().is_some()
        }
    }

    fn missing<'a>(&'a self, read: &'a Read, ranges: &'a Ranges) -> impl Iterator<Item = GroundAtom> {
        let tuples = read.objects(ranges).map(|objects| objects.iter().copied()).multi_cartesian_product();
        let fluents = tuples.map(|objects| GroundAtom { symbol: read.function, objects: objects.into() });
        fluents.filter(|fluent| !self.fluents.contains(fluent))
    }

    fn name_gaps(&self, read: &Read, ranges: &Ranges) -> String {
        if read.is_of_table() {
            return format!("`{}`", self.model.functions[read.function as usize].name);
        }
        let mut missing = self.missing(read, ranges);
        let names = missing.by_ref().take(SHOWN).map(|fluent| self.model.fluent_name(&fluent)).join(", ");
        match missing.count() {
            0 => names,
            more => format!("{names} and {more} more"),
        }
    }
}
