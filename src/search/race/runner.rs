//! A member as the race sees it: made when its turn comes, with a share of the time, and with its answers lifted
//! to the race's task.

use super::view::View;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::probe;
use crate::task::{GroundPlan, State};
use crate::transform::FoundPlan;

/// Takes a plan of the member's task to the race's.
pub type Lift<'m> = Box<dyn Fn(&View, GroundPlan) -> Option<FoundPlan> + Send + 'm>;

pub struct Entrant<'m> {
    pub member: Box<dyn Member + 'm>,
    pub view: View<'m>,
    pub lift: Lift<'m>,
    /// Whether its states begin with the facts and fluents of the race's task, and can be reached there.
    pub shows_states: bool,
}

impl<'m> Entrant<'m> {
    pub fn new(member: Box<dyn Member + 'm>, view: View<'m>) -> Self {
        Self { member, shows_states: view.is_direct(), view, lift: Box::new(|view, plan| view.lift(plan)) }
    }
}

/// It gives `None` if the member turns out to have nothing to work on.
type Constructor<'m> = Box<dyn FnOnce() -> Option<Entrant<'m>> + Send + 'm>;

pub struct Runner<'m> {
    pub name: &'static str,
    /// The ticks that it gets for each unit on the clock.
    share: u64,
    /// So many times more while it keeps meeting more goals or finding plans, and until when that is.
    boost: u64,
    boosted_until: u64,
    pub(super) fewest_unmet: usize,
    /// It saves up so many ticks before its member is made, which in an easy task is never.
    entry_ticks: u64,
    /// It gives up once it has spent these.
    ticks_left: u64,
    constructor: Option<Constructor<'m>>,
    entrant: Option<Entrant<'m>>,
}

impl<'m> Runner<'m> {
    pub fn new(
        name: &'static str,
        share: u64,
        constructor: impl FnOnce() -> Option<Entrant<'m>> + Send + 'm,
    ) -> Self {
        Self {
            name,
            share,
            boost: 1,
            boosted_until: 0,
            fewest_unmet: usize::MAX,
            entry_ticks: 0,
            ticks_left: u64::MAX,
            constructor: Some(Box::new(constructor)),
            entrant: None,
        }
    }

    /// For a member that works on the race's task itself.
    pub fn direct(name: &'static str, share: u64, member: impl Member + 'm) -> Self {
        Self::new(name, share, || Some(Entrant::new(Box::new(member), View::default())))
    }

    pub fn boosted(self, boost: u64) -> Self {
        Self { boost, ..self }
    }

    pub fn entering_after(self, entry_ticks: u64) -> Self {
        Self { entry_ticks, ..self }
    }

    pub fn within(self, ticks: u64) -> Self {
        Self { ticks_left: ticks, ..self }
    }

    pub(super) fn share_at(&self, clock: u64) -> u64 {
        let is_at_home = self.entrant.as_ref().is_some_and(|entrant| entrant.member.is_at_home());
        self.share * if clock < self.boosted_until || is_at_home { self.boost } else { 1 }
    }

    /// Progress earns the boost until `boost_end`.
    pub(super) fn take_stock(&mut self, answer: &Answer, boost_end: u64) {
        let unmet =
            self.entrant.as_ref().and_then(|entrant| entrant.member.fewest_unmet()).unwrap_or(usize::MAX);
        if unmet < self.fewest_unmet || matches!(answer, Answer::Plan(_)) {
            self.fewest_unmet = unmet;
            self.boosted_until = boost_end;
        }
    }

    /// Does one piece of work. The answer holds of the race's task.
    pub(super) fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(construct) = self.constructor.take_if(|_| turn.meter.affords(self.entry_ticks)) {
            turn.meter.charge(self.entry_ticks);
            self.entrant = construct();
        }
        let Some(Entrant { member, view, lift, .. }) = &mut self.entrant else {
            return if self.constructor.is_some() { Answer::NotYet } else { Answer::GivesUp };
        };
        if self.ticks_left == 0 {
            return Answer::GivesUp;
        }
        let spent = turn.meter.spent();
        let answer = member.work(turn);
        self.ticks_left = self.ticks_left.saturating_sub(turn.meter.spent() - spent);
        if matches!(answer, Answer::Plan(_) | Answer::Bound(_) | Answer::Proof(_)) {
            probe::note(self.name);
        }
        match answer {
            Answer::Plan(FoundPlan::Steps(plan)) => match lift(view, plan) {
                Some(plan) => Answer::Plan(plan),
                // A search for a first plan has only that one to give.
                None if turn.best.is_none() => Answer::GivesUp,
                None => Answer::NotYet,
            },
            _ if view.covers(&answer) => answer,
            // Its bounds are worthless, and a proof is its last word.
            _ => Answer::GivesUp,
        }
    }

    pub(super) fn held_plan(&self) -> Option<FoundPlan> {
        let Entrant { member, view, .. } = self.entrant.as_ref()?;
        view.lift(member.held_plan()?)
    }

    pub(super) fn effort(&self) -> Effort {
        self.entrant.as_ref().map(|entrant| entrant.member.effort()).unwrap_or_default()
    }

    /// The state in which its member has met the most goals, if that is a state of the race's task.
    pub(super) fn closest(&self) -> Option<State> {
        self.entrant.as_ref().filter(|entrant| entrant.shows_states)?.member.closest()
    }
}
