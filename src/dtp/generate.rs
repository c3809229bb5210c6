//! The random problems of Stergiou and Koubarakis, on which the paper measures.

use std::io::{self, Write};

use indexmap::IndexSet;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// `M` constraints of `K` different disjuncts `x_j - x_i <= z`, over `N` points, with `|z| <= L`.
#[derive(Clone, Copy, Debug)]
pub struct RandomProblem {
    pub disjuncts: u32,
    pub points: u32,
    pub constraints: u32,
    pub largest_constant: u32,
    pub seed: u64,
}

/// `(j, i, z)`.
type Disjunct = (u32, u32, i64);

impl RandomProblem {
    /// Whether there are `K` different disjuncts to draw. Nothing can be written otherwise.
    pub fn is_possible(&self) -> bool {
        let pairs = u128::from(self.points) * u128::from(self.points.saturating_sub(1));
        pairs * (2 * u128::from(self.largest_constant) + 1) >= u128::from(self.disjuncts)
    }

    fn draw(self) -> impl Iterator<Item = IndexSet<Disjunct>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let largest = i64::from(self.largest_constant);
        (0..self.constraints).map(move |_| {
            // Drawing a repeated disjunct again gives the same distribution as discarding them all.
            let mut constraint = IndexSet::new();
            while constraint.len() < self.disjuncts as usize {
                let (j, i) = (random.random_range(1..=self.points), random.random_range(1..=self.points));
                if i != j {
                    constraint.insert((j, i, random.random_range(-largest..=largest)));
                }
            }
            constraint
        })
    }

    pub fn write_text(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "# {}", self.title())?;
        self.draw().try_for_each(|constraint| {
            let disjuncts = constraint.iter().map(|(j, i, z)| format!("x{j} - x{i} <= {z}"));
            writeln!(out, "{}", disjuncts.format(" or "))
        })
    }

    pub fn write_smtlib(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "; {}\n(set-logic QF_IDL)", self.title())?;
        (1..=self.points).try_for_each(|point| writeln!(out, "(declare-fun x{point} () Int)"))?;
        for constraint in self.draw() {
            let disjunct = |&(j, i, z): &Disjunct| match z {
                0.. => format!("(<= (- x{j} x{i}) {z})"),
                _ => format!("(<= (- x{j} x{i}) (- {}))", -z),
            };
            match constraint.iter().map(disjunct).exactly_one() {
                Ok(only) => writeln!(out, "(assert {only})")?,
                Err(all) => writeln!(out, "(assert (or {}))", all.format(" "))?,
            }
        }
        writeln!(out, "(check-sat)")
    }

    fn title(&self) -> String {
        let Self { disjuncts, points, constraints, largest_constant, seed } = self;
        format!("K = {disjuncts}, N = {points}, M = {constraints}, L = {largest_constant}, seed {seed}")
    }
}
