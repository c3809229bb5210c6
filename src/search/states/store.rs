//! The states that a search has met: packed, each stored once, in one arena.
//!
//! States that differ only in resources are rivals. A new state is refused if a rival is at least as well
//! off in all of them, and makes stale the rivals that it beats. The cost so far is such a resource, so a
//! cheaper way to a state is simply a new state that beats the old one.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::layout::{Layout, PADDING};
use super::numbers::{Code, Numbers, OMEGA};
use super::unpacked::UnpackedState;
use crate::index::index_type;
use crate::task::{FluentId, Side};

index_type!(
/// States are numbered as they are stored.
Node
);

impl Node {
    /// The state in which the search starts.
    pub const ROOT: Self = Self(0);
}

/// A new state is compared with at most so many rivals. Older ones are then found only by their equals.
const MOST_RIVALS: usize = 24;
const NO_RIVAL: Node = Node(u32::MAX);
const STALE: Node = Node(u32::MAX - 1);

struct Arena {
    layout: Layout,
    bytes: Vec<u8>,
    len: usize,
}

impl Arena {
    /// The bytes from this state on.
    #[inline]
    fn from(&self, node: Node) -> &[u8] {
        &self.bytes[node.index() * self.layout.ends[2]..]
    }

    /// The state up to the end of a section of the layout.
    #[inline]
    fn prefix(&self, node: Node, section: usize) -> &[u8] {
        &self.from(node)[..self.layout.ends[section]]
    }

    #[inline]
    fn hash(&self, node: Node, section: usize) -> u64 {
        FxBuildHasher.hash_one(self.prefix(node, section))
    }

    /// `padded` is a state with its padding.
    #[inline]
    fn push(&mut self, padded: &[u8]) -> Node {
        self.bytes.truncate(self.len * self.layout.ends[2]);
        self.bytes.extend_from_slice(padded);
        self.len += 1;
        Node::at(self.len - 1)
    }
}

pub struct Store {
    arena: Arena,
    /// The newest of each set of rivals, and by node the next older one.
    newest: HashTable<Node>,
    older: Vec<Node>,
    /// The states that have dropped out of their list of rivals, by all but their cost.
    retired: HashTable<Node>,
    resources: Vec<(FluentId, Side)>,
    scratch: Vec<u8>,
    pub ticks: u64,
}

/// How `code` compares with `other` as a resource that is better on `side`.
#[inline]
pub fn compare_resource(
    numbers: &Numbers,
    (fluent, side): (FluentId, Side),
    code: Code,
    other: Code,
) -> Ordering {
    match side {
        _ if code == other || code == OMEGA || other == OMEGA => code.cmp(&other),
        Side::High => numbers.compare(fluent, code, other),
        Side::Low => numbers.compare(fluent, other, code),
    }
}

impl Store {
    /// With `start` as node 0.
    pub fn new(layout: Layout, resources: Vec<(FluentId, Side)>, start: &UnpackedState) -> Self {
        let (newest, retired, mut scratch) = Default::default();
        let layout = layout.widened_for(&start.codes);
        layout.pack_all(start, &mut scratch);
        let arena = Arena { layout, bytes: scratch.clone(), len: 1 };
        let older = Vec::from_iter((!resources.is_empty()).then_some(NO_RIVAL));
        let mut store = Self { arena, newest, older, retired, resources, scratch, ticks: 0 };
        store.newest.insert_unique(store.arena.hash(Node::ROOT, 0), Node::ROOT, |_| {
            unreachable!("the table is empty")
        });
        store
    }

    pub fn len(&self) -> usize {
        self.arena.len
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes.len()
            + 4 * self.older.len()
            + self.newest.allocation_size()
            + self.retired.allocation_size()
    }

    pub fn layout(&self) -> &Layout {
        &self.arena.layout
    }

    pub fn resources(&self) -> &[(FluentId, Side)] {
        &self.resources
    }

    #[inline]
    pub fn is_stale(&self, node: Node) -> bool {
        self.older.get(node.index()) == Some(&STALE)
    }

    #[inline]
    pub fn code(&self, node: Node, fluent: FluentId) -> Code {
        self.arena.layout.code(fluent, self.arena.from(node))
    }

    pub fn peek(&self, node: Node, current: &mut UnpackedState) {
        self.arena.layout.unpack(self.arena.from(node), current);
    }

    pub fn unpack(&mut self, node: Node, current: &mut UnpackedState) {
        self.peek(node, current);
        self.ticks += self.arena.layout.ticks_to_unpack();
    }

    /// Packs the current state, whose log must start at `parent`.
    #[inline]
    pub fn prepare(&mut self, parent: Node, current: &UnpackedState) {
        let length = self.arena.layout.ends[2];
        self.scratch[..length].copy_from_slice(self.arena.prefix(parent, 2));
        let (facts, fluents) = (current.flipped.iter().copied(), current.written.iter().map(|write| write.0));
        self.ticks += 3 + length as u64 / 32 + if self.arena.len > 100_000 { 5 } else { 0 };
        if !self.arena.layout.pack(current, facts, fluents, &mut self.scratch) {
            self.repack(self.arena.layout.widened_for(&current.codes), current);
            self.arena.layout.pack_all(current, &mut self.scratch);
        }
    }

    /// Whether the prepared state differs from `node` at most in its resources.
    pub fn differs_only_in_resources(&self, node: Node) -> bool {
        self.arena.prefix(node, 0) == &self.scratch[..self.arena.layout.ends[0]]
    }

    /// Stores the prepared state, unless it is known or has a rival that is as well off.
    #[inline]
    pub fn insert(&mut self, current: &UnpackedState, numbers: &Numbers) -> Option<Node> {
        let key = &self.scratch[..self.arena.layout.ends[0]];
        let (arena, hash) = (&self.arena, FxBuildHasher.hash_one(key));
        let node = Node::at(arena.len);
        match self.newest.entry(hash, |&known| arena.prefix(known, 0) == key, |&known| arena.hash(known, 0)) {
            Entry::Vacant(place) => {
                place.insert(node);
                self.older.extend((!self.resources.is_empty()).then_some(NO_RIVAL));
            }
            Entry::Occupied(_) if self.resources.is_empty() => return None,
            Entry::Occupied(place) => {
                let first = *place.get();
                self.outdo_rivals(first, current, numbers)?;
                *self.newest.find_mut(hash, |&known| known == first).expect("it was just found") = node;
            }
        }
        self.ticks += 2;
        Some(self.arena.push(&self.scratch))
    }

    /// Whether the current state is at least as well off as `rival`, and whether `rival` is as the current state.
    fn compare(&self, current: &UnpackedState, rival: Node, numbers: &Numbers) -> (bool, bool) {
        let (mut is_as_good, mut is_matched) = (true, true);
        for &(fluent, side) in &self.resources {
            let order = compare_resource(
                numbers,
                (fluent, side),
                current.codes[fluent.index()],
                self.code(rival, fluent),
            );
            (is_as_good, is_matched) = (is_as_good && order.is_ge(), is_matched && order.is_le());
            if !is_as_good && !is_matched {
                break;
            }
        }
        (is_as_good, is_matched)
    }

    /// Puts the next node at the head of the list that starts at `first`, unless a rival is as well off.
    fn outdo_rivals(&mut self, first: Node, current: &UnpackedState, numbers: &Numbers) -> Option<()> {
        let (mut rivals, mut count) = ([(NO_RIVAL, false); MOST_RIVALS + 1], 0);
        let all_but_cost = &self.scratch[..self.arena.layout.ends[1]];
        let hash = if self.retired.is_empty() { 0 } else { FxBuildHasher.hash_one(all_but_cost) };
        let twin = self.retired.find(hash, |&known| self.arena.prefix(known, 1) == all_but_cost).copied();
        let listed = std::iter::successors(Some(first), |&rival| {
            Some(self.older[rival.index()]).filter(|&next| next != NO_RIVAL)
        });
        for rival in twin.into_iter().chain(listed) {
            let (is_beaten, is_matched) = self.compare(current, rival, numbers);
            self.ticks += 2 + self.resources.len() as u64 / 8;
            if is_matched {
                return None;
            }
            rivals[count] = (rival, is_beaten);
            count += 1;
        }
        if let Ok(place) = self.retired.find_entry(hash, |&known| Some(known) == twin) {
            place.remove();
        }
        let (mut last, mut length) = (self.older.len(), 1);
        self.older.push(NO_RIVAL);
        for &(rival, is_beaten) in &rivals[..count] {
            self.older[rival.index()] = if is_beaten { STALE } else { NO_RIVAL };
            if !is_beaten && length < MOST_RIVALS {
                self.older[last] = rival;
                (last, length) = (rival.index(), length + 1);
            } else if !is_beaten {
                self.retired
                    .insert_unique(self.arena.hash(rival, 1), rival, |&known| self.arena.hash(known, 1));
            }
        }
        Some(())
    }

    /// Moves all states to another layout. `like` is any current.
    pub fn repack(&mut self, layout: Layout, like: &UnpackedState) {
        let mut current = UnpackedState::new(64 * like.facts.len(), like.codes.len());
        let mut arena =
            Arena { bytes: Vec::with_capacity(self.len() * layout.ends[2] + PADDING), layout, len: 0 };
        for node in Node::below(self.len()) {
            self.unpack(node, &mut current);
            arena.layout.pack_all(&current, &mut self.scratch);
            arena.push(&self.scratch);
        }
        self.ticks += self.len() as u64 * (10 + 2 * arena.layout.ticks_to_unpack());
        for (table, section) in [(&mut self.newest, 0), (&mut self.retired, 1)] {
            for node in std::mem::replace(table, HashTable::with_capacity(table.len())) {
                table.insert_unique(arena.hash(node, section), node, |&known| arena.hash(known, section));
            }
        }
        self.arena = arena;
    }
}
