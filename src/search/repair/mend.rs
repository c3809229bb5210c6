//! Mends a plan that no longer works, with few changes.
//!
//! The old actions are replayed in their order. There are three policies for one that fails, and the one that changes the
//! fewest actions wins. Greedy search then adds what the goal still lacks, from the end of the replay or, if that is a dead
//! end, from ever earlier. With time all this goes on beside a timetable, so an action that cannot be moved fails too.

use itertools::Itertools;

use crate::interrupt::Interrupt;
use crate::search::states::{Greedy, SearchContext, StateSearch, Status, Subproblem};
use crate::search::technique::Techniques;
use crate::task::{Analyses, Condition, GroundPlan, Occurrence, Run, State, Task};
use crate::timed::Move;
use crate::transform::{Compilation, Timetable};

/// The ticks of one search, and more for each link of the relaxed task: for a precondition, and for the goal.
const TICKS_TO_BRIDGE: [u64; 2] = [200_000, 100];
const TICKS_TO_FINISH: [u64; 2] = [3_000_000, 1_000];
/// A policy has the ticks of so many searches for the goal.
const SEARCHES_OF_A_POLICY: u64 = 5;
/// An action waits for at most so many of the timed literals to come.
const MOST_AWAITED_EVENTS: usize = 50;
/// In relaxed plans an action of the old plan weighs 1, and any other this.
const WEIGHT_OF_A_NEW_ACTION: f32 = 4.0;

/// What to do with an action that fails.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    /// Wait for timed literals, or search for its precondition. This keeps the order.
    Bridge,
    /// Try it again after each later action.
    Defer,
    Drop,
}

/// The first moves of a plan.
#[derive(Clone)]
struct Beginning<'g> {
    moves: Vec<Occurrence>,
    state: State,
    timetable: Option<Timetable<'g>>,
}

struct Mender<'g> {
    task: &'g Task,
    compilation: Option<&'g Compilation<'g>>,
    /// Its goals are those of the task, and the preconditions of the old actions. `None` if the solver picks values.
    whole: Option<Subproblem<'g>>,
    is_old: Vec<bool>,
    interrupt: &'g Interrupt,
    ticks_left: u64,
}

impl<'g> Beginning<'g> {
    fn add(&mut self, task: &Task, occurrence: &Occurrence) -> bool {
        self.state.bind_arguments(task, occurrence);
        let fits = self.state.satisfies(&task.action(occurrence.action).precondition)
            && self.timetable.as_mut().is_none_or(|timetable| timetable.push(occurrence));
        if fits {
            self.state.apply(task, occurrence);
            self.moves.push(occurrence.clone());
        }
        fits
    }
}

impl<'g> Mender<'g> {
    fn budget(&self, [least, per_link]: [u64; 2]) -> u64 {
        least + per_link * self.whole.as_ref().map_or(0, |whole| whole.relaxation.relaxed.size)
    }

    fn is_event(&self, occurrence: &Occurrence) -> bool {
        self.compilation
            .is_some_and(|compilation| matches!(compilation.moves[occurrence.action.index()], Move::Event(_)))
    }

    /// The beginning, continued until the condition holds.
    fn reach(
        &mut self,
        beginning: &Beginning<'g>,
        condition: &Condition,
        budget: [u64; 2],
    ) -> Option<Beginning<'g>> {
        let mut longer = beginning.clone();
        if beginning.state.satisfies(condition) {
            return Some(longer);
        }
        let whole = self.whole.as_ref().filter(|_| self.ticks_left > 0 && self.interrupt.check().is_ok())?;
        let wanted = condition.conjuncts().collect_vec();
        let goals =
            whole.relaxation.relaxed.goals.iter().positions(|goal| wanted.contains(&goal.0)).collect();
        let subproblem = Subproblem {
            start: beginning.state.clone(),
            timetable: beginning.timetable.clone(),
            goals,
            ..whole.clone()
        };
        let mut search = Greedy::search_weighing(subproblem, |action| {
            if self.is_old[action.index()] { 1.0 } else { WEIGHT_OF_A_NEW_ACTION }
        });
        let status = search.advance(self.budget(budget).min(self.ticks_left));
        self.ticks_left = self.ticks_left.saturating_sub(search.ticks() + whole.relaxation.relaxed.size);
        let Status::Arrived(node) = status else { return None };
        let fits = Run::expand(&search.space_mut().plan_to(node)?)
            .all(|occurrence| longer.add(self.task, &occurrence));
        (fits && longer.state.satisfies(condition)).then_some(longer)
    }

    /// The beginning, continued by the next few timed literals and then by the action.
    fn wait(
        &self,
        beginning: &Beginning<'g>,
        occurrence: &Occurrence,
        rest: &[Occurrence],
    ) -> Option<Beginning<'g>> {
        let mut events =
            rest.iter().filter(|later| self.is_event(later)).take(MOST_AWAITED_EVENTS).peekable();
        let mut longer = events.peek().map(|_| beginning.clone())?;
        events
            .any(|event| longer.add(self.task, event) && longer.add(self.task, occurrence))
            .then_some(longer)
    }

    fn bridge(
        &mut self,
        beginning: &Beginning<'g>,
        occurrence: &Occurrence,
        rest: &[Occurrence],
    ) -> Option<Beginning<'g>> {
        let action = self.task.action(occurrence.action);
        let is_done = action.updates().next().is_none()
            && action.certain_effects().iter().all(|&made| beginning.state.has(made));
        if let Some(longer) = self.wait(beginning, occurrence, rest) {
            return Some(longer);
        } else if is_done || self.is_event(occurrence) {
            return None;
        }
        let mut longer = self.reach(beginning, &action.precondition, TICKS_TO_BRIDGE)?;
        longer.add(self.task, occurrence).then_some(longer)
    }

    fn replay(&mut self, mut beginning: Beginning<'g>, old: &[Occurrence], policy: Policy) -> Beginning<'g> {
        let (mut rest, mut deferred, mut next) = (old.to_vec(), Vec::new(), 0);
        while let Some(occurrence) = rest.get(next).cloned() {
            next += 1;
            if beginning.add(self.task, &occurrence) {
                while let Some(position) =
                    deferred.iter().position(|waiting| beginning.add(self.task, waiting))
                {
                    deferred.remove(position);
                }
            } else if policy == Policy::Defer {
                deferred.push(occurrence);
            } else if policy == Policy::Bridge
                && let Some(longer) = self.bridge(&beginning, &occurrence, &rest[next..])
            {
                // An action that the bridge has brought forward is not to come again.
                for early in &longer.moves[beginning.moves.len()..longer.moves.len() - 1] {
                    if let Some(position) = rest[next..].iter().position(|later| later == early) {
                        rest.remove(next + position);
                    }
                }
                beginning = longer;
            }
        }
        beginning
    }

    fn finish(&mut self, empty: &Beginning<'g>, mut beginning: Beginning<'g>) -> Option<Beginning<'g>> {
        let mut step = 1;
        loop {
            if let Some(whole) = self.reach(&beginning, &self.task.goal, TICKS_TO_FINISH) {
                return Some(whole);
            } else if beginning.moves.is_empty() || self.ticks_left == 0 {
                return None;
            }
            beginning.moves.truncate(beginning.moves.len().saturating_sub(step));
            beginning = self.replay(empty.clone(), &beginning.moves, Policy::Drop);
            step *= 3;
        }
    }
}

/// How many actions one plan has that the other lacks, both ways.
pub fn changes<T: std::hash::Hash + Eq>(old: impl Iterator<Item = T>, new: impl Iterator<Item = T>) -> usize {
    let signed = old.map(|action| (action, 1)).chain(new.map(|action| (action, -1isize)));
    signed.into_grouping_map().sum().into_values().map(isize::unsigned_abs).sum()
}

/// The plans that the policies lead to. With time, `task` is that of the compilation.
pub fn mend(
    task: &Task,
    compilation: Option<&Compilation>,
    old: &GroundPlan,
    without: Techniques,
    interrupt: &Interrupt,
) -> Vec<GroundPlan> {
    let moves = old.steps.concat();
    let (mut extended, mut is_old) = (task.clone(), vec![false; task.actions.len()]);
    for occurrence in &moves {
        is_old[occurrence.action.index()] = true;
    }
    let preconditions =
        moves.iter().flat_map(|occurrence| task.action(occurrence.action).precondition.conjuncts());
    extended.goal = Condition::default();
    for conjunct in task.goal.conjuncts().chain(preconditions).unique() {
        extended.goal.require(conjunct);
    }
    let context = SearchContext::new(Analyses::new(&extended), without);
    let whole = (!task.has_picked_values()).then(|| context.unpaid_subproblem());
    let mut mender = Mender { task, compilation, whole, is_old, interrupt, ticks_left: 0 };
    let state = State::before(task, old);
    let empty = Beginning {
        moves: Vec::new(),
        timetable: compilation.map(|compilation| Timetable::new(compilation, state.clone())),
        state,
    };
    let mut plans = Vec::new();
    for policy in [Policy::Bridge, Policy::Defer, Policy::Drop] {
        mender.ticks_left = SEARCHES_OF_A_POLICY * mender.budget(TICKS_TO_FINISH);
        let replayed = mender.replay(empty.clone(), &moves, policy);
        let Some(whole) = mender.finish(&empty, replayed) else { continue };
        let is_unchanged = whole.moves == moves;
        plans.push(GroundPlan {
            steps: whole.moves.into_iter().map(|occurrence| vec![occurrence]).collect(),
            ..old.clone()
        });
        if is_unchanged {
            break;
        }
    }
    plans
}
