//! Zones: the sets of values of some clocks that bounds on their differences describe.

use crate::num::Rational;

/// `None` is no bound.
type Bound = Option<Rational>;

fn is_tighter(one: &Bound, other: &Bound) -> bool {
    one.as_ref().is_some_and(|one| other.as_ref().is_none_or(|other| one < other))
}

/// Clock 0 always reads 0.
#[derive(Clone)]
pub struct Zone {
    /// The most by which each clock exceeds each other, with all that follows spelt out.
    bounds: Vec<Vec<Bound>>,
}

impl Zone {
    /// All read 0.
    pub fn new(clocks: usize) -> Self {
        Self { bounds: vec![vec![Some(Rational::ZERO); clocks]; clocks] }
    }

    pub fn size(&self) -> usize {
        self.bounds.len().pow(2)
    }

    /// A new clock at that position, which reads 0.
    pub fn insert(&mut self, clock: usize) {
        for row in self.bounds.iter_mut() {
            row.insert(clock, row[0].clone());
        }
        self.bounds.insert(clock, self.bounds[0].clone());
    }

    pub fn remove(&mut self, clock: usize) {
        self.bounds.remove(clock);
        for row in self.bounds.iter_mut() {
            row.remove(clock);
        }
    }

    pub fn reset(&mut self, clock: usize) {
        self.remove(clock);
        self.insert(clock);
    }

    pub fn let_time_pass(&mut self) {
        for row in self.bounds[1..].iter_mut() {
            row[0] = None;
        }
    }

    /// False if nothing is left.
    #[must_use]
    pub fn at_most(&mut self, clock: usize, value: &Rational) -> bool {
        self.restrict(clock, 0, value.clone())
    }

    #[must_use]
    pub fn at_least(&mut self, clock: usize, value: &Rational) -> bool {
        self.restrict(0, clock, -value)
    }

    fn restrict(&mut self, high: usize, low: usize, most: Rational) -> bool {
        if self.bounds[low][high].as_ref().is_some_and(|back| (back + &most).is_negative()) {
            return false;
        }
        let most = Some(most);
        if is_tighter(&most, &self.bounds[high][low]) {
            self.bounds[high][low] = most;
            for clock in [high, low].into_iter() {
                self.shorten_through(clock);
            }
        }
        true
    }

    fn shorten_through(&mut self, middle: usize) {
        let onward = self.bounds[middle].clone();
        for row in &mut self.bounds {
            let Some(first) = row[middle].clone() else { continue };
            for (bound, second) in row.iter_mut().zip(&onward) {
                let sum = second.as_ref().map(|second| &first + second);
                if is_tighter(&sum, bound) {
                    *bound = sum;
                }
            }
        }
    }

    /// Forgets how far a clock is past the largest value that it is compared with. That leaves finitely many zones.
    pub fn widen(&mut self, largest: &[Rational]) {
        for (high, row) in self.bounds.iter_mut().enumerate() {
            for (low, bound) in row.iter_mut().enumerate().filter(|entry| entry.0 != high) {
                *bound = bound
                    .take()
                    .filter(|bound| *bound <= largest[high])
                    .map(|bound| bound.max(-&largest[low]));
            }
        }
        for clock in 0..self.bounds.len() {
            self.shorten_through(clock);
        }
    }

    pub fn includes(&self, other: &Self) -> bool {
        !self
            .bounds
            .iter()
            .flatten()
            .zip(other.bounds.iter().flatten())
            .any(|(own, other)| is_tighter(own, other))
    }
}
