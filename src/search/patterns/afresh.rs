//! Plans from scratch, by goals in stages with one seed after another. The first plan may have come from a
//! search whose choices no repair of a part can undo.

use super::ladder::Approach;
use super::stages::PatternSearch;
use crate::lpsat::Options;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::states::SearchContext;

/// Later tries seldom beat a plan that has been repaired for so long.
const MOST_TRIES: u64 = 4;
const MOST_TICKS: u64 = 40_000_000;

pub struct Afresh<'g, 't> {
    context: &'g SearchContext<'t>,
    engine: Options,
    search: PatternSearch<'g, 't>,
    tries: u64,
    retired: Effort,
}

impl<'g, 't> Afresh<'g, 't> {
    pub fn new(context: &'g SearchContext<'t>, engine: Options) -> Self {
        let search = PatternSearch::new(context, Approach::Staged, engine.clone());
        Self { context, engine, search, tries: 0, retired: Effort::default() }
    }
}

impl Member for Afresh<'_, '_> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if self.tries == MOST_TRIES || self.effort().ticks > MOST_TICKS {
            return Answer::GivesUp;
        }
        let answer = self.search.work(turn);
        if let Answer::Plan(_) = answer {
            (self.retired, self.tries) = (self.effort(), self.tries + 1);
            let engine = Options { seed: self.engine.seed.wrapping_add(self.tries), ..self.engine.clone() };
            self.search = PatternSearch::new(self.context, Approach::Staged, engine);
        }
        answer
    }

    fn effort(&self) -> Effort {
        self.retired + self.search.effort()
    }
}
