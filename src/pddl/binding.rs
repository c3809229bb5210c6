//! The part of a binding that is worth keeping.

use smallvec::SmallVec;

use super::model::{ObjectId, Slot, Variable};

/// The objects of a few variables. A whole binding has a slot for every quantifier of its schema or
/// goal, so a copy of it for each part would take quadratic space.
#[derive(Clone, Debug)]
pub struct PartialBinding(SmallVec<[(Slot, ObjectId); 2]>);

impl PartialBinding {
    pub fn new(slots: &[Slot], binding: &[ObjectId]) -> Self {
        Self(slots.iter().map(|&slot| (slot, binding[slot as usize])).collect())
    }

    /// A whole binding of `variables`, in which the other slots are arbitrary.
    pub fn expand(&self, variables: &[Variable]) -> Vec<ObjectId> {
        let mut binding = vec![0; variables.len()];
        for &(slot, object) in self.0.iter() {
            binding[slot as usize] = object;
        }
        binding
    }
}
