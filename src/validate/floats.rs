//! Values for the `float` functions that the search left open because no goal depends on them.

use std::ops::ControlFlow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::state::State;
use crate::num::Rational;
use crate::pddl::Model;
use crate::plan::Listing;

/// Gives 0 to each `float` without a value that the plan's actions, the goal or the metric mention.
/// A cost may read one, say, and would make its action inapplicable if it stayed undefined.
pub fn pick_free_floats(model: &Model, listing: &mut Listing) {
    if !model.functions.iter().any(|function| function.is_float) {
        return;
    }
    let state = State::initial(model, &listing.floats);
    let mut picked = FxHashSet::default();
    for call in listing.steps.iter().flatten().map(Some).chain([None]) {
        let mut evaluator = Evaluator::new(model, &state, call);
        let arity = evaluator.schema.map_or(0, |schema| schema.arity);
        let atoms =
            evaluator.schema.map_or_else(|| model.final_fluents().collect(), |schema| schema.fluents());
        for atom in atoms.into_iter().filter(|atom| model.functions[atom.symbol as usize].is_float) {
            let quantified =
                atom.arguments.iter().filter_map(|term| term.slot()).filter(|&slot| slot as usize >= arity);
            _ = evaluator.each_binding::<()>(&quantified.unique().collect_vec(), &[], &mut |bound| {
                let fluent = atom.ground(&bound.binding);
                if !state.values.contains_key(&fluent) && picked.insert(fluent.clone()) {
                    listing.floats.push((fluent, Rational::ZERO));
                }
                ControlFlow::Continue(())
            });
        }
    }
}
