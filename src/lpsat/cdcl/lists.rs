//! One growable list for each literal, all in one allocation: a formula has millions of short
//! lists, and allocating each costs more than solving many formulas does.

use std::ops::Range;

use crate::lcnf::Lit;

#[derive(Clone, Copy, Default)]
struct Extent {
    start: u32,
    length: u32,
    capacity: u32,
}

/// A list that outgrows its place moves to the end; positions in other lists stay valid.
#[derive(Clone)]
pub struct Lists<T> {
    pub items: Vec<T>,
    extents: Vec<Extent>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), extents: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn add_variable(&mut self) {
        self.extents.extend([Extent::default(); 2]);
    }

    /// Where the literal's list stands in `items`.
    #[inline]
    pub fn range(&self, literal: Lit) -> Range<usize> {
        let extent = self.extents[literal.index()];
        extent.start as usize..extent.start as usize + extent.length as usize
    }

    #[inline]
    pub fn get(&self, literal: Lit) -> &[T] {
        &self.items[self.range(literal)]
    }

    #[inline]
    pub fn truncate(&mut self, literal: Lit, length: usize) {
        self.extents[literal.index()].length = length as u32;
    }

    #[inline]
    pub fn push(&mut self, literal: Lit, item: T) {
        let extent = &mut self.extents[literal.index()];
        if extent.length == extent.capacity {
            Self::relocate(&mut self.items, extent, item);
        }
        self.items[(extent.start + extent.length) as usize] = item;
        extent.length += 1;
    }

    #[inline(never)]
    fn relocate(items: &mut Vec<T>, extent: &mut Extent, filler: T) {
        let (start, capacity) = (items.len(), (extent.capacity * 2).max(2));
        items.extend_from_within(extent.start as usize..(extent.start + extent.length) as usize);
        items.resize(start + capacity as usize, filler);
        assert!(u32::try_from(items.len()).is_ok(), "the watch lists outgrew 32-bit positions");
        (extent.start, extent.capacity) = (start as u32, capacity);
    }

    /// Keeps the items that `keep` accepts for their literal, and packs the lists in literal order.
    pub fn compact(&mut self, mut keep: impl FnMut(Lit, &T) -> bool) {
        let mut packed = Vec::with_capacity(self.extents.iter().map(|extent| extent.length as usize).sum());
        for index in 0..self.extents.len() {
            let (literal, start) = (Lit(index as u32), packed.len() as u32);
            packed.extend(self.get(literal).iter().filter(|item| keep(literal, item)));
            let length = packed.len() as u32 - start;
            self.extents[index] = Extent { start, length, capacity: length };
        }
        self.items = packed;
    }

    /// Empties every list, and leaves each room for half as much again as it held.
    pub fn clear(&mut self) {
        let Some(&filler) = self.items.first() else { return };
        let mut start = 0;
        for extent in &mut self.extents {
            *extent = Extent { start, length: 0, capacity: extent.length + extent.length.div_ceil(2) };
            start += extent.capacity;
        }
        self.items.resize(start as usize, filler);
    }
}
