//! A plan file that is to be started from, and so need not be valid.

use super::fault::Fault;
use super::replay::{Proof, replay};
use super::resolve::Names;
use super::timed::{self, Tolerance};
use crate::input::{Diagnostics, Source};
use crate::num::Rational;
use crate::pddl::Model;
use crate::plan::{Listing, read};
use crate::semantics::Semantics;

/// Its actions are in the order of their starts, one a step.
pub struct Draft {
    /// Without the lines that are no actions of the task.
    pub listing: Listing,
    /// All its lines, as `(name object ...)`.
    pub actions: Vec<String>,
    /// By line: its start, and why it is no action of the task, if it is none.
    lines: Vec<(Option<Rational>, Option<Box<Fault>>)>,
    /// What is wrong with its `float` values.
    float_fault: Option<Box<Fault>>,
}

/// An error if the file is not a plan at all.
pub fn read_draft(model: &Model, source: &Source) -> Result<Draft, Diagnostics> {
    read::read(source, |mut written| {
        let (names, has_time) = (Names::new(model), model.has_time());
        let mut phrases: Vec<_> = std::mem::take(&mut written.steps).into_iter().flatten().collect();
        if has_time {
            phrases.sort_by(|one, other| one.time.cmp(&other.time));
        }
        let (listing, float_fault) = names
            .listing(written)
            .map_or_else(|fault| (Listing::default(), Some(fault)), |listing| (listing, None));
        let mut draft = Draft { listing, actions: Vec::new(), lines: Vec::new(), float_fault };
        for phrase in phrases.iter().filter(|phrase| !names.is_goal_marker(phrase)) {
            let call = names.call(phrase).map_err(|fault| Box::new(Fault { span: phrase.span, ..*fault }));
            draft.actions.push(call.as_ref().map_or_else(
                |_| format!("({})", phrase.words.join(" ")),
                |call| call.in_words(model).to_string(),
            ));
            draft.lines.push((phrase.time.clone(), call.as_ref().err().cloned()));
            draft.listing.steps.extend(call.ok().map(|call| vec![call]));
        }
        draft
    })
}

impl Draft {
    /// The actions that start before this time, or without time the first so many.
    pub fn until(&self, until: &Rational, has_time: bool) -> Self {
        let count = if has_time {
            self.lines.partition_point(|line| line.0.as_ref() < Some(until))
        } else {
            until.to_i64().map_or(self.lines.len(), |count| self.lines.len().min(count as usize))
        };
        let resolved = self.lines[..count].iter().filter(|line| line.1.is_none()).count();
        Self {
            listing: Listing {
                steps: self.listing.steps[..resolved].to_vec(),
                floats: self.listing.floats.clone(),
            },
            actions: self.actions[..count].to_vec(),
            lines: self.lines[..count].to_vec(),
            float_fault: self.float_fault.clone(),
        }
    }

    /// Where it first goes wrong, if happenings that interfere are to be `epsilon` apart.
    pub fn fault(&self, model: &Model, source: &Source, epsilon: &Rational) -> Option<Box<Fault>> {
        let unresolved = self.float_fault.as_ref().or(self.lines.iter().find_map(|line| line.1.as_ref()));
        let mut fault = unresolved.cloned().or_else(|| {
            if model.has_time() {
                timed::replay(
                    model,
                    &self.listing,
                    &Tolerance { separation: epsilon.clone(), duration: epsilon.clone() },
                )
                .err()
            } else {
                replay(model, &self.listing, Semantics::Exists, Proof::Footprints).err()
            }
        })?;
        fault.location = fault.span.map(|span| source.locate(span));
        Some(fault)
    }
}
