//! Binary invariants, covered by mutex groups.
//!
//! A mutex group is a set of literals of which at most one is ever true. Groups are grown greedily,
//! so that a variable with `n` values costs one group rather than `n * n / 2` pairs. If even the
//! cover would dwarf the task, the rest is forgotten: only the pairs within a group count as known.

use fixedbitset::FixedBitSet;

use super::{Action, ActionId, Condition, FactId, FactLit, Task};

/// The bit matrix is quadratic, so literals beyond this many take part in no invariant.
const MOST_LITERALS: usize = 25_000;
/// Nor do those that one action makes true if they are more than this: pairing them up would be quadratic too.
const MOST_LITERALS_OF_AN_ACTION: usize = 1000;

/// The literals that have a row: each fact, and each negated fact that a condition asks for, unless derived.
pub struct Literals {
    rows: Vec<u32>,
    literals: Vec<FactLit>,
}

impl Literals {
    pub fn of(task: &Task) -> Self {
        let mut table = Self { rows: vec![u32::MAX; 2 * task.facts.len()], literals: Vec::new() };
        let positive = (0..task.facts.len() as u32).map(|fact| FactLit::new(FactId(fact), true));
        let conditions = task.actions.iter().flat_map(Action::conditions).chain([&task.goal]);
        let mut is_left_out = vec![false; table.rows.len()];
        for action in &task.actions {
            let made = || action.effects.iter().flat_map(|effect| &effect.facts);
            if made().count() > MOST_LITERALS_OF_AN_ACTION {
                for literal in made() {
                    is_left_out[literal.index()] = true;
                }
            }
        }
        for literal in positive.chain(conditions.flat_map(|condition| &condition.facts).copied()) {
            let is_derived = task.derivation.stratum(literal.fact()).is_some();
            let is_wanted = !is_derived && !is_left_out[literal.index()];
            if is_wanted && table.row(literal).is_none() && table.len() < MOST_LITERALS {
                table.rows[literal.index()] = table.len() as u32;
                table.literals.push(literal);
            }
        }
        table
    }

    pub fn len(&self) -> usize {
        self.literals.len()
    }

    /// The 64-bit words of a row, by which work on it is charged.
    pub fn words(&self) -> usize {
        self.len().div_ceil(64)
    }

    pub fn literal(&self, row: usize) -> FactLit {
        self.literals[row]
    }

    #[inline]
    pub fn row(&self, literal: FactLit) -> Option<usize> {
        Some(self.rows[literal.index()]).filter(|&row| row != u32::MAX).map(|row| row as usize)
    }

    #[inline]
    pub fn rows<'a>(&'a self, literals: &'a [FactLit]) -> impl Iterator<Item = usize> + 'a {
        literals.iter().filter_map(|&literal| self.row(literal))
    }
}

pub struct Invariants {
    literals: Literals,
    reachable: FixedBitSet,
    /// The pairs of literals that share a group.
    exclusive: Vec<FixedBitSet>,
    applicable: Vec<bool>,
    members: Vec<FactLit>,
    group_ends: Vec<usize>,
    /// By literal: the size and the number of its largest group.
    largest: Vec<Option<(u32, u32)>>,
    /// The work that covering took.
    pub ticks: u64,
}

impl Invariants {
    /// From the pairs that may be true together; the last row holds the reachable literals.
    pub(super) fn new(
        task: &Task,
        literals: Literals,
        mut together: Vec<FixedBitSet>,
        applicable: Vec<bool>,
    ) -> Self {
        let count = literals.len();
        let reachable = together.pop().expect("the last row holds the reachable literals");
        // Each row is turned into its complement: the reachable literals that are never true with its own.
        for (row, partners) in together.iter_mut().enumerate() {
            if !reachable.contains(row) {
                partners.clear();
                continue;
            }
            partners.toggle_range(..);
            partners.intersect_with(&reachable);
            if let Some(opposite) = literals.row(!literals.literal(row)) {
                partners.remove(opposite);
            }
        }
        let ticks = (count * literals.words() / 4) as u64;
        let (members, group_ends, largest) = (Vec::new(), Vec::new(), vec![None; 2 * task.facts.len()]);
        let mut invariants = Self {
            literals,
            reachable,
            exclusive: together,
            applicable,
            members,
            group_ends,
            largest,
            ticks,
        };
        invariants.cover(20_000 + 4 * task.size() as usize);
        invariants
    }

    /// Makes groups with about `most_members` members in all: first the large ones, then pairs.
    fn cover(&mut self, most_members: usize) {
        let mut uncovered = self.exclusive.clone();
        for row in 0..self.literals.len() {
            let mut untried = uncovered[row].clone();
            while self.members.len() < most_members && !untried.is_clear() {
                let group = self.grow_group(row, &untried, &uncovered);
                let set = self.set_of(group.iter().copied());
                untried.difference_with(&set);
                let new_pairs =
                    group.iter().map(|&member| uncovered[member].intersection_count(&set)).sum::<usize>() / 2;
                let all_new = 2 * new_pairs == group.len() * (group.len() - 1);
                // A group costs a member each, and a pair two.
                if new_pairs > 2 * group.len() || all_new && group.len() > 2 {
                    for &member in &group {
                        uncovered[member].difference_with(&set);
                    }
                    self.add_group(&group);
                }
                self.ticks += (group.len() * (4 + self.literals.words() / 4)) as u64;
            }
        }
        self.cover_pairs(&uncovered, most_members);
    }

    /// Makes a group of each pair that is left, and forgets those for which there is no room.
    fn cover_pairs(&mut self, uncovered: &[FixedBitSet], most_members: usize) {
        for (row, partners) in uncovered.iter().enumerate() {
            for other in partners.ones().filter(|&other| other > row) {
                if self.members.len() < most_members {
                    self.add_group(&[row, other]);
                } else {
                    self.exclusive[row].remove(other);
                    self.exclusive[other].remove(row);
                }
            }
        }
    }

    fn set_of(&self, rows: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.literals.len());
        set.extend(rows);
        set
    }

    /// A group around `seed`. It takes `preferred` literals first, then others that cover new pairs.
    fn grow_group(&self, seed: usize, preferred: &FixedBitSet, uncovered: &[FixedBitSet]) -> Vec<usize> {
        let mut group = vec![seed];
        let mut candidates = self.exclusive[seed].clone();
        for member in preferred.ones() {
            if candidates.contains(member) {
                candidates.intersect_with(&self.exclusive[member]);
                group.push(member);
            }
        }
        for member in candidates.clone().into_ones() {
            let mut new_pairs = group.iter().filter(|&&other| uncovered[member].contains(other));
            if candidates.contains(member) && new_pairs.nth(2).is_some() {
                candidates.intersect_with(&self.exclusive[member]);
                group.push(member);
            }
        }
        group
    }

    fn add_group(&mut self, rows: &[usize]) {
        let group = Some((rows.len() as u32, self.group_ends.len() as u32));
        for literal in rows.iter().map(|&row| self.literals.literal(row)) {
            self.members.push(literal);
            self.largest[literal.index()] = self.largest[literal.index()].max(group);
        }
        self.group_ends.push(self.members.len());
    }

    pub fn groups(&self) -> impl Iterator<Item = &[FactLit]> {
        let starts = std::iter::once(&0).chain(&self.group_ends);
        starts.zip(&self.group_ends).map(|(&start, &end)| &self.members[start..end])
    }

    /// The number of the largest group that has the literal.
    #[inline]
    pub fn largest_group(&self, literal: FactLit) -> Option<usize> {
        self.largest[literal.index()].map(|group| group.1 as usize)
    }

    pub fn may_apply(&self, action: ActionId) -> bool {
        self.applicable[action.index()]
    }

    /// Whether the two literals contradict each other or share a group.
    #[inline]
    pub fn excludes(&self, first: FactLit, second: FactLit) -> bool {
        let rows = self.literals.row(first).zip(self.literals.row(second));
        first == !second || rows.is_some_and(|(row, other)| self.exclusive[row].contains(other))
    }

    pub fn excludes_any(&self, first: &[FactLit], second: &[FactLit]) -> bool {
        first.iter().any(|&one| second.iter().any(|&other| self.excludes(one, other)))
    }

    /// False only if the condition holds in no reachable state.
    pub fn admits(&self, condition: &Condition) -> bool {
        let set = self.set_of(self.literals.rows(&condition.facts));
        let fits = |row| self.reachable.contains(row) && self.exclusive[row].is_disjoint(&set);
        self.literals.rows(&condition.facts).all(fits)
            && condition.disjunctions.iter().all(|options| options.iter().any(|option| self.admits(option)))
    }
}
