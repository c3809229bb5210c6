//! The library's interface to the engine.

use std::path::Path;
use std::sync::Arc;

use crate::input::limits::on_large_stack;
use crate::input::{Diagnostics, Source};
use crate::interrupt::{Interrupt, Interruption};
use crate::lcnf::text::{self, Document, Meaning};
use crate::lcnf::{Model, Optimum};
use crate::lpsat::{Options, Solver};
use crate::num::Rational;

/// A formula in the LCNF text format: clauses whose variables trigger linear constraints.
///
/// ```
/// let formula = mplan::Lcnf::parse(
///     "lcnf 1
///      real load
///      small => load <= 30
///      large => load <= 40
///      small | large
///      maximize load",
/// )?;
/// let solution = formula.solve().expect("satisfiable");
/// assert_eq!(solution.is_true("small"), Some(false));
/// assert_eq!(solution.value("load"), Some(&40.into()));
/// assert_eq!(solution.objective(), Some((40.into(), &mplan::Optimum::Attained)));
/// # Ok::<(), mplan::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lcnf(Arc<Document>);

/// Values that satisfy an [`Lcnf`] formula.
#[derive(Clone, Debug)]
pub struct LcnfSolution {
    document: Arc<Document>,
    model: Model,
    optimum: Option<Optimum>,
}

impl Lcnf {
    /// Reads a file, in any common encoding.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        Self::from_source(&Source::read(path)?)
    }

    /// Reads a text.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        Self::from_source(&Source::new("formula", text)?)
    }

    fn from_source(source: &Source) -> Result<Self, Diagnostics> {
        on_large_stack(|| text::read(source)).map(|document| Self(document.into()))
    }

    /// A solution, the best one if there is an objective; `None` if the formula is unsatisfiable.
    /// Over integers without bounds the search may never end.
    pub fn solve(&self) -> Option<LcnfSolution> {
        self.solve_until(&Interrupt::default()).expect("the default interrupt never comes")
    }

    /// An interrupt is an error only if it comes before the first solution.
    pub(crate) fn solve_until(&self, interrupt: &Interrupt) -> Result<Option<LcnfSolution>, Interruption> {
        let (formula, mut best) = (&self.0.formula, None);
        let mut solver = Solver::for_formula(&Options::default(), formula);
        if formula.objective.is_none() {
            solver.close();
        }
        let keep = |better| best = Some(better);
        let ending = solver.solve_while(&[], formula.objective.as_ref(), keep, || interrupt.check());
        let Some(found) = ending.or_else(|cause| best.map(Some).ok_or(cause))? else { return Ok(None) };
        assert!(found.model.satisfies(formula), "the engine's solution does not satisfy the formula");
        Ok(Some(LcnfSolution { document: Arc::clone(&self.0), model: found.model, optimum: found.optimum }))
    }
}

impl LcnfSolution {
    /// `None` if no Boolean variable has that name.
    pub fn is_true(&self, name: &str) -> Option<bool> {
        match self.document.meaning(name)? {
            Meaning::Boolean(literal) => Some(self.model.is_true(literal)),
            Meaning::Numeric(_) => None,
        }
    }

    /// `None` if no real or integer variable has that name.
    pub fn value(&self, name: &str) -> Option<&Rational> {
        match self.document.meaning(name)? {
            Meaning::Numeric(variable) => Some(self.model.value(variable)),
            Meaning::Boolean(_) => None,
        }
    }

    /// The objective's value here, and how that relates to its best; `None` if there is no objective.
    pub fn objective(&self) -> Option<(Rational, &Optimum)> {
        let objective = self.document.formula.objective.as_ref()?;
        Some((self.model.evaluate(&objective.expression), self.optimum.as_ref()?))
    }
}
