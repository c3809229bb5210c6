//! Lists of lists in one array, for loops that must stay in the cache.

#[derive(Clone, Debug)]
pub struct Rows<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Rows<T> {
    /// Returns the number of the new row.
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) -> u32 {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
        self.starts.len() as u32 - 2
    }

    #[inline]
    pub fn row(&self, row: impl Into<u32>) -> &[T] {
        let ends = &self.starts[row.into() as usize..][..2];
        &self.items[ends[0] as usize..ends[1] as usize]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
    }
}

impl<T: Copy + Default> Rows<T> {
    /// From items in any order, each with its row. Within a row they keep their order.
    pub fn grouping(rows: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; rows + 2];
        for (row, _) in items.clone() {
            starts[row as usize + 2] += 1;
        }
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut sorted = vec![T::default(); starts[rows + 1] as usize];
        for (row, item) in items {
            sorted[starts[row as usize + 1] as usize] = item;
            starts[row as usize + 1] += 1;
        }
        starts.pop();
        Self { items: sorted, starts }
    }
}

impl<T, Row: IntoIterator<Item = T>> FromIterator<Row> for Rows<T> {
    fn from_iter<I: IntoIterator<Item = Row>>(all: I) -> Self {
        let mut rows = Self::default();
        for row in all.into_iter() {
            rows.push(row);
        }
        rows
    }
}
