//! Times as decimals, for the formats that other tools read.
//!
//! All time points are rounded the same way to one grid, and a duration is the difference of two. That keeps
//! their order, and every distance that is a multiple of the grid, such as the epsilon.

use crate::num::{Operator, Rational};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    None,
    /// To so many decimals.
    Down(u8),
    Up(u8),
}

impl Rounding {
    /// Those to try for a plan that needs one.
    pub const CANDIDATES: [Self; 6] =
        [Self::Up(6), Self::Down(6), Self::Up(9), Self::Down(9), Self::Up(15), Self::Down(15)];

    pub fn time(self, time: &Rational) -> Rational {
        let (Self::Down(decimals) | Self::Up(decimals)) = self else { return time.clone() };
        let scale = Operator::Power.apply(10.into(), i64::from(decimals).into()).expect("the base is not 0");
        let scaled = time * &scale;
        (if self == Self::Up(decimals) { scaled.ceil() } else { scaled.floor() }) / scale
    }

    pub fn duration(self, start: &Rational, duration: &Rational) -> Rational {
        self.time(&(start + duration)) - self.time(start)
    }
}
