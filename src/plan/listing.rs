//! A plan in terms of the lifted model, not yet replayed: the validator's input.

use smallvec::SmallVec;

use super::Action;
use crate::input::Span;
use crate::num::Rational;
use crate::pddl::{GroundAtom, Model, ObjectId, Schema};

/// A schema with a value for each parameter.
#[derive(Clone, Debug, Default)]
pub struct Call {
    pub schema: u32,
    pub objects: SmallVec<[ObjectId; 4]>,
    pub floats: Vec<Rational>,
    /// Only in a task with time.
    pub time: Option<Rational>,
    /// Only of a durative action.
    pub duration: Option<Rational>,
    /// Its place in a plan file.
    pub span: Option<Span>,
}

impl Call {
    pub fn schema<'m>(&self, model: &'m Model) -> &'m Schema {
        model.schema(self.schema)
    }

    pub fn in_words(&self, model: &Model) -> Action {
        let schema = self.schema(model);
        let mut arguments: Vec<_> =
            self.objects.iter().map(|&object| model.objects[object as usize].name.clone()).collect();
        for (parameter, value) in schema.floats.iter().zip(&self.floats) {
            arguments.insert(parameter.position, value.to_string());
        }
        Action {
            name: schema.name.clone(),
            arguments,
            time: self.time.clone(),
            duration: self.duration.clone(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub steps: Vec<Vec<Call>>,
    /// Values for `float` functions to which `:init` gives none.
    pub floats: Vec<(GroundAtom, Rational)>,
}
