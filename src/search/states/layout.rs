//! How a state is packed into bytes.
//!
//! A group of facts of which at most one is true takes the bits for its size, any other fact one bit,
//! and a fluent as many as its codes have needed so far. The resources come last, and the cost last of
//! those, so that states which differ only in them share a prefix.

use super::numbers::Code;
use super::unpacked::UnpackedState;
use super::words;
use crate::task::{FluentId, Rows, Variables};

/// Fields are read as 8 bytes, so this many follow the last state.
pub const PADDING: usize = 8;
/// What 8 bytes hold from any bit of the first.
const WIDEST_UNALIGNED: u32 = 56;

#[derive(Clone, Copy, Default)]
struct Field {
    byte: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    fn word(self, bytes: &[u8]) -> u64 {
        u64::from_le_bytes(*bytes[self.byte as usize..].first_chunk().expect("the bytes are padded"))
    }

    #[inline]
    fn get(self, bytes: &[u8]) -> u64 {
        self.word(bytes) >> self.shift & self.mask
    }

    #[inline]
    fn set(self, bytes: &mut [u8], value: u64) {
        let word = self.word(bytes) & !(self.mask << self.shift) | value << self.shift;
        bytes[self.byte as usize..][..8].copy_from_slice(&word.to_le_bytes());
    }
}

/// The codes that a fluent has room for: `bits` worth of them, from `lowest` on.
#[derive(Clone, Copy)]
pub struct Window {
    lowest: Code,
    bits: u32,
    /// It is known to hold every code.
    is_closed: bool,
}

impl Window {
    pub fn between(lowest: Code, highest: Code) -> Self {
        Self { lowest, bits: u64::BITS - highest.abs_diff(lowest).leading_zeros(), is_closed: true }
    }

    /// A first guess.
    pub fn around(code: Code) -> Self {
        Self { lowest: code - 128, bits: 8, is_closed: false }
    }

    fn widened_to(self, bits: u32) -> Self {
        let half = |bits: u32| (1u64 << bits >> 1) as Code;
        match bits {
            _ if bits <= self.bits => self,
            ..=WIDEST_UNALIGNED => {
                Self { lowest: self.lowest + half(self.bits) - half(bits), bits, is_closed: false }
            }
            _ => Self { lowest: 0, bits: u64::BITS, is_closed: false },
        }
    }

    #[inline]
    fn offset(self, code: Code) -> u64 {
        code.wrapping_sub(self.lowest) as u64
    }

    fn holds(self, code: Code) -> bool {
        self.offset(code).checked_shr(self.bits).is_none_or(|excess| excess == 0)
    }
}

#[derive(Clone)]
pub struct Layout {
    groups: Rows<u32>,
    group_fields: Vec<Field>,
    /// The facts in no group; theirs are the first bits.
    singles: Vec<u32>,
    /// By fact: its field, and the value of that while the fact is true.
    facts: Vec<(Field, u32)>,
    /// By fluent.
    fluents: Vec<(Field, Window)>,
    /// The fluents before the resources, the resources, and the cost.
    sections: [Vec<FluentId>; 3],
    /// The bytes up to the end of each section.
    pub ends: [usize; 3],
}

impl Layout {
    pub fn new(fact_count: usize, windows: Vec<Window>, sections: [Vec<FluentId>; 3]) -> Self {
        let fluents = windows.into_iter().map(|window| (Field::default(), window)).collect();
        let (groups, group_fields, singles, ends) = Default::default();
        Self {
            groups,
            group_fields,
            singles,
            facts: vec![Default::default(); fact_count],
            fluents,
            sections,
            ends,
        }
        .placed()
    }

    pub fn single_count(&self) -> usize {
        self.singles.len()
    }

    /// The same, with a field for each finite-domain variable.
    pub fn grouped(&self, variables: &Variables) -> Self {
        let groups = variables.iter().map(|values| values.iter().map(|fact| fact.0)).collect();
        Self { groups, ..self.clone() }.placed()
    }

    /// The same, with room for `codes`. All open windows grow together, so that it happens only a few times.
    pub fn widened_for(&self, codes: &[Code]) -> Self {
        let mut wider = self.clone();
        for bits in [16, 24, 32, 48, 64] {
            if wider.fluents.iter().zip(codes).all(|(fluent, &code)| fluent.1.holds(code)) {
                break;
            }
            for ((_, window), &code) in wider.fluents.iter_mut().zip(codes) {
                if !(window.is_closed && window.holds(code)) {
                    *window = window.widened_to(bits);
                }
            }
        }
        wider.placed()
    }

    fn placed(mut self) -> Self {
        let mut next = 0u32;
        let field = |next: &mut u32, bits: u32| {
            *next = if bits > WIDEST_UNALIGNED { next.next_multiple_of(8) } else { *next } + bits;
            let (start, mask) = (*next - bits, u64::MAX.checked_shr(u64::BITS - bits).unwrap_or(0));
            Field { byte: start / 8, shift: start % 8, mask }
        };
        let mut is_single = vec![true; self.facts.len()];
        let groups = || (0..self.groups.len() as u32).map(|group| self.groups.row(group));
        for &fact in groups().flatten() {
            is_single[fact as usize] = false;
        }
        self.singles = (0..self.facts.len() as u32).filter(|&fact| is_single[fact as usize]).collect();
        for &fact in self.singles.iter() {
            self.facts[fact as usize] = (field(&mut next, 1), 1);
        }
        self.group_fields = groups().map(|group| field(&mut next, group.len().ilog2() + 1)).collect();
        for (group, &field) in groups().zip(&self.group_fields) {
            for (&fact, value) in group.iter().zip(1..) {
                self.facts[fact as usize] = (field, value);
            }
        }
        for (section, end) in self.sections.iter().zip(&mut self.ends) {
            for fluent in section {
                let (own, window) = &mut self.fluents[fluent.index()];
                *own = field(&mut next, window.bits);
            }
            next = next.next_multiple_of(8);
            *end = next as usize / 8;
        }
        self
    }

    #[inline]
    pub fn code(&self, fluent: FluentId, bytes: &[u8]) -> Code {
        let (field, window) = self.fluents[fluent.index()];
        window.lowest.wrapping_add(field.get(bytes) as Code)
    }

    pub fn unpack(&self, bytes: &[u8], current: &mut UnpackedState) {
        current.facts.fill(0);
        for (chunk, singles) in self.singles.chunks(64).enumerate() {
            let field = Field { byte: 8 * chunk as u32, shift: 0, mask: u64::MAX >> (64 - singles.len()) };
            if self.group_fields.is_empty() {
                current.facts[chunk] = field.get(bytes);
            } else {
                for bit in words::members([field.get(bytes)]) {
                    words::insert(&mut current.facts, singles[bit] as usize);
                }
            }
        }
        for (group, field) in (0u32..).zip(&self.group_fields) {
            if let Some(position) = field.get(bytes).checked_sub(1) {
                words::insert(&mut current.facts, self.groups.row(group)[position as usize] as usize);
            }
        }
        (0..)
            .map(FluentId)
            .zip(&mut current.codes)
            .for_each(|(fluent, code)| *code = self.code(fluent, bytes));
    }

    pub fn ticks_to_unpack(&self) -> u64 {
        2 + (self.singles.len() / 100 + self.group_fields.len() / 3 + self.fluents.len() / 5) as u64
    }

    /// Brings the given facts and fluents of `bytes` up to date. False if a code does not fit.
    #[inline]
    pub fn pack(
        &self,
        current: &UnpackedState,
        facts: impl Iterator<Item = u32>,
        mut fluents: impl Iterator<Item = u32>,
        bytes: &mut [u8],
    ) -> bool {
        for fact in facts {
            let (field, value) = self.facts[fact as usize];
            if words::contains(&current.facts, fact as usize) {
                field.set(bytes, value.into());
            } else if field.get(bytes) == u64::from(value) {
                field.set(bytes, 0);
            }
        }
        fluents.all(|fluent| {
            let (field, window) = self.fluents[fluent as usize];
            let offset = window.offset(current.codes[fluent as usize]);
            field.set(bytes, offset & field.mask);
            offset <= field.mask
        })
    }

    /// Sets `bytes` to the whole current, whose codes must fit.
    pub fn pack_all(&self, current: &UnpackedState, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.resize(self.ends[2] + PADDING, 0);
        let facts = words::members(current.facts.iter().copied()).map(|fact| fact as u32);
        assert!(
            self.pack(current, facts, 0..current.codes.len() as u32, bytes),
            "the layout has room for the current"
        );
    }
}
