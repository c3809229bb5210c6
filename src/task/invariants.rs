//! Binary invariants, covered by mutex groups.
//!
//! A mutex group is a set of literals of which at most one is ever true. Groups are grown greedily,
//! so that a variable with `n` values costs one group rather than `n * n / 2` pairs. If even the
//! cover would dwarf the task, the rest is forgotten: only the pairs within a group count as known.

use super::bits::{self, BitMatrix};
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
                made().for_each(|literal| is_left_out[literal.index()] = true);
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
    reachable: Vec<u64>,
    /// The pairs of literals that share a group.
    exclusive: BitMatrix,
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
        mut together: BitMatrix,
        applicable: Vec<bool>,
    ) -> Self {
        let count = literals.len();
        let reachable = together.row(count).to_vec();
        for row in 0..count {
            let mask = if bits::contains(&reachable, row) { u64::MAX } else { 0 };
            bits::combine(together.row_mut(row), &reachable, |together, reachable| {
                reachable & !together & mask
            });
            if let Some(opposite) = literals.row(!literals.literal(row)) {
                bits::remove(together.row_mut(row), opposite);
            }
        }
        let ticks = (count * together.width() / 4) as u64;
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
        let mut untried = vec![0; uncovered.width()];
        for row in 0..self.literals.len() {
            untried.copy_from_slice(uncovered.row(row));
            while self.members.len() < most_members && untried.iter().any(|&word| word != 0) {
                let group = self.grow_group(row, &untried, &uncovered);
                let mut set = vec![0; untried.len()];
                group.iter().for_each(|&member| bits::insert(&mut set, member));
                bits::combine(&mut untried, &set, |untried, member| untried & !member);
                let gains = group.iter().flat_map(|&member| bits::intersection(uncovered.row(member), &set));
                let new_pairs = gains.map(u64::count_ones).sum::<u32>() as usize / 2;
                let all_new = 2 * new_pairs == group.len() * (group.len() - 1);
                if new_pairs > 2 * group.len() || all_new && group.len() > 2 {
                    for &member in &group {
                        bits::combine(uncovered.row_mut(member), &set, |open, member| open & !member);
                    }
                    self.add_group(&group);
                }
                self.ticks += (group.len() * (4 + untried.len() / 4)) as u64;
            }
        }
        for row in 0..self.literals.len() {
            untried.copy_from_slice(uncovered.row(row));
            for other in bits::members(untried.iter().copied()).filter(|&other| other > row) {
                if self.members.len() < most_members {
                    self.add_group(&[row, other]);
                } else {
                    bits::remove(self.exclusive.row_mut(row), other);
                    bits::remove(self.exclusive.row_mut(other), row);
                }
            }
        }
    }

    /// A group around `seed`. It takes `preferred` literals first, then others that cover new pairs.
    fn grow_group(&self, seed: usize, preferred: &[u64], uncovered: &BitMatrix) -> Vec<usize> {
        let mut group = vec![seed];
        let mut candidates = self.exclusive.row(seed).to_vec();
        loop {
            let Some(member) = bits::members(bits::intersection(&candidates, preferred)).next() else {
                break;
            };
            bits::combine(&mut candidates, self.exclusive.row(member), |a, b| a & b);
            group.push(member);
        }
        for member in bits::members(candidates.clone()) {
            let mut new_pairs = group.iter().filter(|&&other| bits::contains(uncovered.row(member), other));
            if bits::contains(&candidates, member) && new_pairs.nth(2).is_some() {
                bits::combine(&mut candidates, self.exclusive.row(member), |a, b| a & b);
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
        first == !second || rows.is_some_and(|(row, other)| bits::contains(self.exclusive.row(row), other))
    }

    pub fn excludes_any(&self, first: &[FactLit], second: &[FactLit]) -> bool {
        first.iter().any(|&one| second.iter().any(|&other| self.excludes(one, other)))
    }

    /// False only if the condition holds in no reachable state.
    pub fn admits(&self, condition: &Condition) -> bool {
        let mut set = vec![0; self.reachable.len()];
        self.literals.rows(&condition.facts).for_each(|row| bits::insert(&mut set, row));
        let fits = |row| {
            bits::contains(&self.reachable, row)
                && bits::intersection(self.exclusive.row(row), &set).all(|word| word == 0)
        };
        self.literals.rows(&condition.facts).all(fits)
            && condition.disjunctions.iter().all(|options| options.iter().any(|option| self.admits(option)))
    }
}
