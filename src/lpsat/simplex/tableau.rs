//! The basis: each basic structural as a combination of the nonbasic columns.
//!
//! Rows of basic slacks are not stored. A formula has far more forms than variables and most never
//! leave the basis, so the row of one is worked out from its definition when it is needed. Rows
//! relate changes of values, not values; a column that can never change is left out of them.

use super::forms::Forms;
use super::{Column, Row};
use crate::num::Rational;

#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    /// By basic structural, the sum of the squares of its row, unless the row has changed since.
    squared_norms: Vec<Option<f64>>,
    is_basic: Vec<bool>,
    is_frozen: Vec<bool>,
    /// For each nonbasic column, the structurals whose row has it; with repeats and stale entries.
    users: Vec<Vec<Column>>,
    user_counts: Vec<u32>,
    /// All zero between calls.
    accumulator: Vec<Rational>,
    touched: Vec<Column>,
    spare: Row,
    pub ticks: u64,
}

pub fn coefficient(row: &Row, column: Column) -> Option<&Rational> {
    row.binary_search_by_key(&column, |entry| entry.0).ok().map(|at| &row[at].1)
}

/// The ticks that an operation on `value` costs.
#[inline]
pub fn cost(value: &Rational) -> u64 {
    match value.words() {
        1 if value.is_integer() => 1,
        1 => 5,
        words => 40 + (words * words) as u64,
    }
}

impl Tableau {
    pub fn add_column(&mut self, is_basic: bool) {
        self.rows.push(Row::new());
        self.squared_norms.push(None);
        self.is_basic.push(is_basic);
        self.is_frozen.push(false);
        self.users.push(Vec::new());
        self.user_counts.push(0);
        self.accumulator.push(Rational::ZERO);
    }

    #[inline]
    pub fn is_basic(&self, column: Column) -> bool {
        self.is_basic[column as usize]
    }

    /// Promises that the column, once nonbasic, keeps its value for good.
    pub fn freeze(&mut self, column: Column) {
        self.is_frozen[column as usize] = true;
    }

    /// How many rows a pivot on the column rewrites.
    #[inline]
    pub fn user_count(&self, column: Column) -> u32 {
        self.user_counts[column as usize]
    }

    /// Calls `visit` with each basic structural that depends on a nonbasic column, and the rate.
    pub fn for_each_user(&mut self, column: Column, mut visit: impl FnMut(Column, &Rational)) {
        let users = &mut self.users[column as usize];
        if users.len() != self.user_counts[column as usize] as usize {
            users.sort_unstable();
            users.dedup();
        }
        self.ticks += 2 * users.len() as u64;
        users.retain(|&user| {
            coefficient(&self.rows[user as usize], column).map(|rate| visit(user, rate)).is_some()
        });
    }

    /// The sum of the squares of a basic column's row; for a slack, as if no two terms' rows overlapped.
    pub fn squared_norm(&mut self, column: Column, forms: &Forms) -> f64 {
        let square = |entry: &(Column, Rational)| entry.1.to_f64() * entry.1.to_f64();
        let itself = [(column, Rational::ONE)];
        let terms = if forms.is_structural(column) { &itself[..] } else { forms.definition(column) };
        self.ticks += terms.len() as u64 / 2;
        let mut sum = f64::MIN_POSITIVE;
        for term in terms {
            let (at, ticks) = (term.0 as usize, &mut self.ticks);
            let measure = || {
                *ticks += self.rows[at].len() as u64 / 4;
                self.rows[at].iter().map(square).sum()
            };
            sum += square(term)
                * if self.is_basic[at] { *self.squared_norms[at].get_or_insert_with(measure) } else { 1.0 };
        }
        sum
    }

    /// Writes into `row` how `column` depends on the nonbasic columns.
    pub fn row_of(&mut self, column: Column, forms: &Forms, row: &mut Row) {
        let itself = [(column, Rational::ONE)];
        let is_expanded = self.is_basic(column) && !forms.is_structural(column);
        for (term, factor) in if is_expanded { forms.definition(column) } else { &itself[..] } {
            let unit = [(*term, Rational::ONE)];
            for (inner, rate) in
                if self.is_basic[*term as usize] { &self.rows[*term as usize] } else { &unit[..] }
            {
                let sum = &mut self.accumulator[*inner as usize];
                if sum.is_zero() {
                    self.touched.push(*inner);
                }
                sum.add_product(factor, rate);
                self.ticks += cost(sum);
            }
        }
        self.touched.sort_unstable();
        self.ticks += 2 * self.touched.len() as u64;
        row.clear();
        for inner in self.touched.drain(..) {
            let sum = std::mem::take(&mut self.accumulator[inner as usize]);
            if !sum.is_zero() && !self.is_frozen[inner as usize] {
                row.push((inner, sum));
            }
        }
    }

    /// Swaps basic `leaving`, whose row is `row`, with nonbasic `entering`. It uses up `row`.
    pub fn pivot(&mut self, leaving: Column, entering: Column, row: &mut Row, forms: &Forms) {
        let at =
            row.binary_search_by_key(&entering, |entry| entry.0).expect("the entering column is in the row");
        let inverse = row.remove(at).1.inverse();
        let scale = -&inverse;
        for entry in row.iter_mut() {
            entry.1 *= &scale;
        }
        if !self.is_frozen[leaving as usize] {
            row.insert(row.partition_point(|entry| entry.0 < leaving), (leaving, inverse));
        }
        for (column, _) in self.rows[leaving as usize].drain(..) {
            self.user_counts[column as usize] -= 1;
        }
        let mut users = std::mem::take(&mut self.users[entering as usize]);
        for user in users.drain(..) {
            self.substitute(user, entering, row);
        }
        self.users[entering as usize] = users;
        self.user_counts[entering as usize] = 0;
        if forms.is_structural(entering) {
            for entry in row.iter() {
                self.add_user(entry.0, entering);
            }
            self.rows[entering as usize].append(row);
            self.squared_norms[entering as usize] = None;
        }
        self.is_basic[leaving as usize] = false;
        self.is_basic[entering as usize] = true;
    }

    #[inline]
    fn add_user(&mut self, column: Column, user: Column) {
        let (users, count) = (&mut self.users[column as usize], &mut self.user_counts[column as usize]);
        if users.len() > 4 * *count as usize + 32 {
            users.sort_unstable();
            users.dedup();
            users.retain(|&other| coefficient(&self.rows[other as usize], column).is_some());
        }
        users.push(user);
        *count += 1;
    }

    /// Replaces `column` by `replacement` in the row of `user`, if it is there.
    fn substitute(&mut self, user: Column, column: Column, replacement: &Row) {
        let Ok(at) = self.rows[user as usize].binary_search_by_key(&column, |entry| entry.0) else { return };
        let mut old = std::mem::take(&mut self.rows[user as usize]);
        let mut merged = std::mem::take(&mut self.spare);
        let factor = old.remove(at).1;
        self.ticks += 5 + old.len() as u64 / 2;
        let mut rest = old.drain(..).peekable();
        for (inner, rate) in replacement {
            while let Some(entry) = rest.next_if(|entry| entry.0 < *inner) {
                merged.push(entry);
            }
            let mut sum = match rest.next_if(|entry| entry.0 == *inner) {
                Some(entry) => entry.1,
                None => {
                    self.add_user(*inner, user);
                    Rational::ZERO
                }
            };
            sum.add_product(&factor, rate);
            self.ticks += cost(&sum);
            if sum.is_zero() {
                self.user_counts[*inner as usize] -= 1;
            } else {
                merged.push((*inner, sum));
            }
        }
        merged.extend(rest);
        self.rows[user as usize] = merged;
        self.squared_norms[user as usize] = None;
        self.spare = old;
    }
}
