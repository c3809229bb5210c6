//! What to do when a stage resists.
//!
//! First the stage goes to forward search. Then it is made easier: it aims only halfway, and then it may undo the earlier goals.
//! Each is tried once, unless the search has come closer since. After that the state is taken for a
//! dead end, and ever more of the earlier stages are reopened.

/// What a stage asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageGoal {
    /// One more goal, with the earlier ones kept.
    Goal,
    /// The same, by forward search.
    Forward,
    /// A fact on the way to that goal.
    Halfway,
    /// That goal, at the cost of the earlier ones.
    Sacrifice,
}

/// How far the goals are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance {
    pub unmet: usize,
    /// For the next goal.
    pub estimate: u32,
}

pub struct Setbacks {
    /// The ticks after which a stage is given up.
    pub patience: u64,
    /// The least distance at which a stage resisted since the last reopening.
    stuck_at: Option<Distance>,
    /// The easier aims that are left to try there, last first.
    remedies: Vec<StageGoal>,
    /// The fewest unmet goals at any dead end since the last return to the initial state.
    fewest_unmet: usize,
    reopening: usize,
}

impl Setbacks {
    pub fn new(patience: u64) -> Self {
        Self { patience, stuck_at: None, remedies: Vec::new(), fewest_unmet: usize::MAX, reopening: 1 }
    }

    /// An easier aim for the stage that resisted at `distance`, if one is left.
    pub fn remedy(&mut self, distance: Distance) -> Option<StageGoal> {
        if self.stuck_at.is_none_or(|before| distance < before) {
            self.stuck_at = Some(distance);
            self.remedies = vec![StageGoal::Sacrifice, StageGoal::Halfway, StageGoal::Forward];
        }
        self.remedies.pop()
    }

    /// How many stages to reopen at a dead end: twice as many each time, until one is further on.
    pub fn stages_to_reopen(&mut self, unmet: usize) -> usize {
        self.reopening = if unmet < self.fewest_unmet { 1 } else { self.reopening.saturating_mul(2) };
        self.fewest_unmet = unmet.min(self.fewest_unmet);
        self.stuck_at = None;
        self.reopening
    }

    /// The next try from the initial state gets more patience.
    pub fn start_over(&mut self) {
        self.patience = self.patience.saturating_add(self.patience / 2);
        self.fewest_unmet = usize::MAX;
    }
}
