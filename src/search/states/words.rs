//! Single bits of a slice of 64-bit words.
//!
//! States are packed, hashed and matched against the successor tree a word at a time. A `FixedBitSet` has words of
//! the platform's width, so in a browser the ticks, and with them the plans, would differ.

#[inline]
pub fn contains(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

#[inline]
pub fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

/// The members of a set given word by word, in ascending order.
pub fn members(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
        std::iter::successors(Some(word), |&rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0))
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}
