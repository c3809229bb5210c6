//! Sets of small numbers as rows of bits.

#[derive(Clone, Debug, Default)]
pub struct BitMatrix {
    width: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64);
        Self { width, words: vec![0; rows * width] }
    }

    /// The words in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }
}

#[inline]
pub fn contains(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

#[inline]
pub fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

#[inline]
pub fn remove(set: &mut [u64], member: usize) {
    set[member / 64] &= !(1 << (member % 64));
}

/// Replaces each word of `set` by `operation` of it and the word of `other`.
#[inline]
pub fn combine(set: &mut [u64], other: &[u64], operation: impl Fn(u64, u64) -> u64) {
    set.iter_mut().zip(other).for_each(|(word, &other)| *word = operation(*word, other));
}

/// The members of a set given word by word, in ascending order.
pub fn members(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
        std::iter::successors(Some(word), |&rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0))
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

pub fn intersection<'a>(set: &'a [u64], other: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
    set.iter().zip(other).map(|(word, other)| word & other)
}
