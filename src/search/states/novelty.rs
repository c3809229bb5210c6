//! Novelty (Lipovetzky and Geffner, 2017): a state has novelty 1 if one of its atoms is true in no earlier
//! state of its partition, 2 if a pair of them is, and else 3.

use rustc_hash::FxHashMap;

use super::words;

/// With more atoms than this a row of pairs takes longer to compare than a state takes to make.
const MOST_PAIRED_ATOMS: usize = 16_384;
/// The same for a state whose atoms have this many words in their rows.
const MOST_WORDS_IN_ROWS: usize = 20_000;
pub const NOT_NOVEL: u32 = 3;

struct Partition {
    seen: Vec<u64>,
    /// By atom: where its row of partners starts in [`Novelty::rows`]; 0 if it has none yet.
    rows: Vec<u32>,
    /// By atom: in how many states it was true. Empty until a state is not novel.
    counts: Vec<u32>,
}

pub struct Novelty {
    words: usize,
    partitions: FxHashMap<u64, Partition>,
    rows: Vec<u64>,
    counters: usize,
    /// Beyond this, new partitions and pairs are not novel.
    most_bytes: usize,
    pub ticks: u64,
}

impl Novelty {
    /// For sets of atoms that are `words` long.
    pub fn new(words: usize, most_bytes: usize) -> Self {
        Self { words, partitions: FxHashMap::default(), rows: vec![0], counters: 0, most_bytes, ticks: 0 }
    }

    fn paired_atoms(&self) -> usize {
        Some(64 * self.words).filter(|&atoms| atoms <= MOST_PAIRED_ATOMS).unwrap_or(0)
    }

    pub fn bytes(&self) -> usize {
        8 * self.rows.len()
            + 4 * self.counters
            + self.partitions.len() * (80 + 8 * self.words + 4 * self.paired_atoms())
    }

    /// Records a state. Only the `fresh` atoms, which its parent lacked, can make it novel: to look at all of
    /// them in each new partition solves no more tasks, and is slower.
    pub fn record(&mut self, partition: u64, atoms: &[u64], fresh: impl Iterator<Item = usize>) -> u32 {
        let (words, paired, has_room) = (self.words, self.paired_atoms(), self.bytes() < self.most_bytes);
        self.ticks += 3;
        if !has_room && !self.partitions.contains_key(&partition) {
            return NOT_NOVEL;
        }
        let Partition { seen, rows, .. } = self.partitions.entry(partition).or_insert_with(|| {
            self.ticks += 20 + paired as u64 / 20;
            Partition { seen: vec![0; words], rows: vec![0; paired], counts: Vec::new() }
        });
        let mut novelty = NOT_NOVEL;
        let is_crowded =
            atoms.iter().map(|word| word.count_ones() as usize).sum::<usize>() * words > MOST_WORDS_IN_ROWS;
        for atom in fresh {
            if !words::contains(seen, atom) {
                words::insert(seen, atom);
                novelty = 1;
            }
            if paired == 0 || !has_room || is_crowded {
                continue;
            }
            let mut row_of = |atom: usize, all: &mut Vec<u64>| {
                if rows[atom] == 0 {
                    rows[atom] = all.len() as u32;
                    all.resize(all.len() + words, 0);
                }
                rows[atom] as usize
            };
            let own = row_of(atom, &mut self.rows);
            self.ticks += 1 + words as u64 / 12;
            if atoms
                .iter()
                .zip(&self.rows[own..own + words])
                .fold(0, |new, (now, before)| new | now & !before)
                == 0
            {
                continue;
            }
            novelty = novelty.min(2);
            for (word, &now) in atoms.iter().enumerate() {
                let new = now & !self.rows[own + word];
                self.rows[own + word] |= new;
                for partner in words::members([new]) {
                    let row = row_of(64 * word + partner, &mut self.rows);
                    words::insert(&mut self.rows[row..], atom);
                    self.ticks += 1;
                }
            }
        }
        novelty
    }

    /// Counts a state that was recorded and is not novel. Returns how many such states of the partition
    /// have had the rarest of its atoms (Rosa and Lipovetzky, 2024).
    pub fn count(&mut self, partition: u64, atoms: &[u64]) -> Option<u32> {
        let has_room = self.bytes() < self.most_bytes;
        let counts = &mut self.partitions.get_mut(&partition)?.counts;
        if counts.is_empty() {
            if !has_room {
                return None;
            }
            counts.resize(64 * self.words, 0);
            self.counters += counts.len();
        }
        let (mut rarest, mut true_atoms) = (u32::MAX, 0);
        for atom in words::members(atoms.iter().copied()) {
            counts[atom] += 1;
            (rarest, true_atoms) = (rarest.min(counts[atom]), true_atoms + 1);
        }
        self.ticks += 2 + true_atoms / 12;
        Some(rarest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn novelty_is_the_size_of_the_smallest_new_set_in_the_partition() {
        let mut novelty = Novelty::new(1, 1 << 20);
        let states = [(0, 0b011), (0, 0b110), (0, 0b101), (0, 0b111), (0, 0b001), (7, 0b001)];
        let found =
            states.map(|(partition, atoms)| novelty.record(partition, &[atoms], words::members([atoms])));
        assert_eq!(found, [1, 1, 2, 3, 3, 1]);
    }
}
