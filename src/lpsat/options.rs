//! The engine's switches. The defaults are the fastest settings.

use super::{PaperOptions, Statistics};

#[derive(Clone, Debug)]
pub struct Options {
    /// Perturbs the first decisions; 0 keeps the formula's own order.
    pub seed: u64,
    /// Reason about bounds outside the simplex as well. When off, the simplex finds every conflict
    /// among real constraints, and its conflict set is minimal and names constraints fixed at the root too.
    pub bound_propagation: bool,
    pub papers: PaperOptions,
    /// Hears of the work so far, about ten times a second, where a solver runs on its own.
    pub on_progress: Option<fn(Statistics)>,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, bound_propagation: true, papers: PaperOptions::default(), on_progress: None }
    }
}
