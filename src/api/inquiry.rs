//! One question about one task: what every race for it shares.

use super::mode::Mode;
use super::observer::{Event, Observer, Stage};
use super::options::Options;
use super::outcome::Error;
use crate::encode::occurrence::Source;
use crate::ground::Grounding;
use crate::interrupt::Interrupt;
use crate::num::Rational;
use crate::pddl::Model;
use crate::search::{Portfolio, Variants};
use crate::transform::{Compilations, simplified};

#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub model: &'a Model,
    pub mode: &'a Mode,
    pub options: &'a Options,
    pub interrupt: &'a Interrupt,
    pub observer: &'a dyn Observer,
}

impl Inquiry<'_> {
    pub fn begin(&self, stage: Stage) {
        self.observer.notify(&Event::Stage(stage));
    }

    /// Gives `work` the searches for a grounding of the model. Rules and terms are simplified first, unless the
    /// question is about the formula for the task as it stands.
    pub fn with_portfolio<T>(
        &self,
        grounding: &Grounding,
        work: impl FnOnce(&Portfolio) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let simpler = self.mode.is_for_the_roster().then(|| simplified(&grounding.task));
        let task = simpler.as_deref().unwrap_or(&grounding.task);
        let timed = if self.model.has_time() {
            Some(grounding.with_time(task, self.options.epsilon()?))
        } else {
            None
        };
        let compilations = timed.as_ref().map(Compilations::new);
        let variants = Variants::new(task, compilations.as_ref());
        let portfolio = Portfolio::new(&variants, self.options.settings());
        let result = work(&portfolio);
        self.options.discard(portfolio);

        result
    }
}

/// Gives `work` the task of a grounding as the occurrence encoding takes it.
pub fn with_source<T>(
    model: &Model,
    grounding: &Grounding,
    epsilon: &Rational,
    work: impl FnOnce(Source) -> T,
) -> T {
    let task = simplified(&grounding.task);
    if !model.has_time() {
        return work(Source::Untimed(&task));
    }
    work(Source::Timed(&Compilations::new(&grounding.with_time(&task, epsilon.clone()))))
}
