//! A* on a task with costs. It finds better plans, and raises the bound until that meets the best cost.
//!
//! The `f` value of a state is no more than the cost of any plan through it. So the least `f` in the open list is a
//! bound, and once no `f` leaves room for a cheaper plan, the best one is proved. Three things differ from the textbook:
//!
//! - Costs are rationals, while `g`, `h` and `f` are whole numbers on a [`Scale`], always rounded down.
//! - A state enters the open list with its parent's `f`, and is evaluated only when it comes out.
//! - A goal state is expanded too, since the rest of the metric may still fall.
//!
//! If some action might lower the cost, there is no scale: every `f` is 0, and only exhaustion proves anything.

use super::admissible::Heuristic;
use super::context::{Packer, SearchContext};
use super::open::Open;
use super::pruner::{Overshoot, Pruner};
use super::space::{Space, Subproblem};
use super::store::Node;
use crate::heuristic::{Cost, LmCut, Relaxation};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Limit, Member, Turn};
use crate::search::probe::threshold;
use crate::task::{ActionId, CostFloors, FluentId, GroundPlan};

/// Each bound takes a turn of the referee, so one is announced at most once in so many ticks.
const TICKS_BETWEEN_BOUNDS: u64 = threshold(300_000, 1_000);
/// A key of the open list is `f`, followed by so many bits that prefer the lower `h`.
const TIE_BITS: u32 = 20;
/// Higher values are cut off to this, which keeps them bounds and lets a key fit 64 bits.
const HIGHEST_F: Cost = (1 << (63 - TIE_BITS)) - 1;

/// Between costs and whole numbers.
struct Scale {
    /// The fluent that adds up the costs of the actions, and its initial value.
    cost_so_far: FluentId,
    initial: Rational,
    /// The least that any plan can cost, for which `f` is 0.
    least_cost: Rational,
    units_per_cost: Rational,
}

impl Scale {
    fn new(relaxation: &Relaxation, floors: &CostFloors) -> Option<Self> {
        let cost_so_far = relaxation.task.cost_so_far?;
        let initial = relaxation.task.initial.values[cost_so_far.index()].clone();
        let units_per_cost = LmCut::scale_for(&relaxation.relaxed, floors);
        Some(Self { cost_so_far, least_cost: &initial + &floors.rest, initial, units_per_cost })
    }

    /// Of an amount that is not negative.
    fn units(&self, amount: &Rational) -> Cost {
        (amount * &self.units_per_cost)
            .floor()
            .to_i64()
            .map_or(HIGHEST_F, |units| (units.max(0) as Cost).min(HIGHEST_F))
    }

    /// The bound on the cost that an `f` value stands for.
    fn cost(&self, f: Cost) -> Rational {
        &self.least_cost + &(&Rational::from(f as i64) / &self.units_per_cost)
    }

    /// The highest `f` on the way to a plan that costs less than `best`; `None` if no plan can. If there is a
    /// `grain`, all costs differ by multiples of it.
    fn highest_f_below(&self, best: &Rational, grain: Option<&Rational>) -> Option<Cost> {
        let room = best - &self.least_cost;
        if let Some(grain) = grain {
            return (room >= *grain).then(|| self.units(&(&room - grain)));
        }
        if !room.is_positive() {
            return None;
        }
        let f = self.units(&room);
        Some(if f < HIGHEST_F && self.cost(f) == *best { f - 1 } else { f })
    }
}

#[derive(Clone, Copy)]
struct OpenState {
    node: Node,
    h: Cost,
    /// Until then `h` is what its parent's `f` implies.
    is_evaluated: bool,
}

/// The search proper, which starts over if it turns out to need exact numbers.
struct Frontier<'g, H> {
    space: Space<'g>,
    heuristic: H,
    pruner: Box<dyn Pruner>,
    scale: Option<Scale>,
    open: Open<OpenState>,
    actions: Vec<ActionId>,
    /// The cheapest goal state that has not been reported, with its cost.
    goal: Option<(Node, Rational)>,
}

impl<'g, H: Heuristic> Frontier<'g, H> {
    fn new(subproblem: Subproblem<'g>, floors: Option<&CostFloors>) -> Option<Self> {
        let mut frontier = Self {
            heuristic: H::new(subproblem.relaxation, floors)?,
            pruner: Box::new(Overshoot::new(&subproblem)),
            scale: floors.and_then(|floors| Scale::new(subproblem.relaxation, floors)),
            space: Space::new(subproblem),
            open: Open::default(),
            actions: Vec::new(),
            goal: None,
        };
        frontier.note_if_goal(Node::ROOT);
        frontier.push(0, OpenState { node: Node::ROOT, h: 0, is_evaluated: false });
        Some(frontier)
    }

    fn ticks(&self) -> u64 {
        self.space.ticks() + self.heuristic.ticks()
    }

    /// Of the current state.
    fn g(&self) -> Cost {
        self.scale
            .as_ref()
            .map_or(0, |scale| scale.units(&(&self.space.value(scale.cost_so_far) - &scale.initial)))
    }

    fn least_f(&self) -> Option<Cost> {
        self.open.least_key().map(|key| key >> TIE_BITS)
    }

    fn push(&mut self, g: Cost, state: OpenState) {
        // The leading bits of a float that is not negative order as the number does.
        let tie = u64::from((state.h as f32).to_bits() >> (31 - TIE_BITS));
        self.open.push((g + state.h).min(HIGHEST_F) << TIE_BITS | tie, state);
    }

    /// `node` is that of the current state.
    fn note_if_goal(&mut self, node: Node) {
        if self.space.is_at_goal() {
            let cost = self.space.cost();
            if self.goal.as_ref().is_none_or(|(_, least)| cost < *least) {
                self.goal = Some((node, cost));
            }
        }
    }

    /// Takes up the first open state. States with an `f` above `highest_f` are dropped.
    fn step(&mut self, highest_f: Cost) {
        let Some(state) = self.open.pop() else { return };
        self.space.charge(6);
        // Without a scale a dominated state is expanded too, since an endless chain of ever better states could put
        // off its successors for ever.
        if self.space.store.is_stale(state.node) && self.scale.is_some() {
            return;
        }
        self.space.go_to(state.node);
        let g = self.g();
        if !state.is_evaluated {
            if self.pruner.prunes(&self.space) {
                return;
            }
            match self.heuristic.estimate(&mut self.space, highest_f.saturating_sub(g)) {
                Some(h) if g + h > highest_f => return,
                Some(h) if h > state.h => return self.push(g, OpenState { h, is_evaluated: true, ..state }),
                Some(_) => {}
                None => return,
            }
        }
        self.expand(state.node, g + state.h, highest_f);
    }

    fn expand(&mut self, node: Node, f: Cost, highest_f: Cost) {
        self.space.expand(&mut self.actions);
        for position in 0..self.actions.len() {
            self.space.go_to(node);
            if !self.space.step(self.actions[position]) {
                continue;
            }
            let g = self.g();
            let Some(child) = (if g <= highest_f { self.space.arrive() } else { None }) else { continue };
            self.space.charge(10);
            self.note_if_goal(child);
            self.push(g, OpenState { node: child, h: f.saturating_sub(g), is_evaluated: false });
        }
    }
}

pub struct AStar<'g, 't, H> {
    context: &'g SearchContext<'t>,
    memory_bytes: usize,
    /// `None` until the preparation is paid for.
    frontier: Option<Frontier<'g, H>>,
    packer: Packer<'t>,
    cost_grain: Option<Rational>,
    /// The least cost of a plan that it has found or been told of.
    best: Option<Rational>,
    /// The last `f` that was announced as a bound, and the ticks from which the next may be.
    announced_f: Cost,
    next_announcement: u64,
    /// What to answer next, once its last bound is given.
    farewell: Option<Answer>,
}

impl<'g, 't, H: Heuristic> AStar<'g, 't, H> {
    pub fn new(context: &'g SearchContext<'t>, memory_bytes: usize) -> Self {
        Self {
            context,
            memory_bytes,
            frontier: None,
            packer: Packer::new(context),
            cost_grain: context.analyses.task.cost_grain(),
            best: None,
            announced_f: 0,
            next_announcement: 0,
            farewell: None,
        }
    }

    fn begin(&mut self, subproblem: Subproblem<'g>) -> Answer {
        self.frontier = Frontier::new(subproblem, self.context.analyses.floors());
        self.packer = Packer::new(self.context);
        if self.frontier.is_some() { Answer::NotYet } else { Answer::GivesUp }
    }

    /// The highest `f` that is worth a look; `None` if none is.
    fn highest_f(&self, frontier: &Frontier<H>) -> Option<Cost> {
        match (&frontier.scale, &self.best) {
            (Some(scale), Some(best)) => scale.highest_f_below(best, self.cost_grain.as_ref()),
            _ => Some(HIGHEST_F),
        }
    }

    /// The least `f` of a state that may still lead to a better plan.
    fn open_f(&self, frontier: &Frontier<H>) -> Option<Cost> {
        frontier.least_f().filter(|&f| Some(f) <= self.highest_f(frontier))
    }

    /// Searches for a piece of the turn, or until it meets a goal state.
    fn search(&mut self, frontier: &mut Frontier<'g, H>, turn: &mut Turn) {
        let before = frontier.ticks();
        if let Some(highest_f) = self.highest_f(frontier) {
            while frontier.goal.is_none()
                && frontier.least_f().is_some_and(|f| f <= highest_f)
                && frontier.ticks() < before + turn.meter.piece()
            {
                frontier.step(highest_f);
            }
        }
        self.packer.advance(&mut frontier.space, turn.meter);
        turn.meter.charge(1 + frontier.ticks() - before);
    }

    fn report_plan(&mut self, space: &mut Space, goal: Node, cost: Rational) -> Answer {
        if self.best.as_ref().is_some_and(|best| *best <= cost) {
            return Answer::NotYet;
        }
        let Some(runs) = space.plan_to(goal) else { return Answer::NotYet };
        // After rounding, the cost may be off.
        if !space.simulator.numbers.has_rounded {
            self.best = Some(cost);
        }
        Answer::plan(GroundPlan::sequence(&runs, Vec::new()))
    }

    /// A* races only for the best plan, so it has heard of a plan by now.
    fn report_bound(&mut self, frontier: &Frontier<H>) -> Answer {
        let Some(best) = self.best.clone() else { return Answer::NotYet };
        let Some(f) = self.open_f(frontier) else {
            self.farewell = Some(Answer::GivesUp);
            return Answer::Bound(best);
        };
        if frontier.space.bytes() + frontier.open.bytes() > self.memory_bytes {
            self.farewell = Some(Answer::HitsLimit(Limit::Memory));
        }
        let is_due = self.farewell.is_some() || frontier.ticks() >= self.next_announcement;
        let Some(scale) = frontier.scale.as_ref().filter(|_| is_due && f > self.announced_f) else {
            return Answer::NotYet;
        };
        self.announced_f = f;
        self.next_announcement = frontier.ticks() + TICKS_BETWEEN_BOUNDS;
        Answer::Bound(best.min(scale.cost(f)))
    }
}

impl<H: Heuristic> Member for AStar<'_, '_, H> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        if let Some(farewell) = self.farewell.take() {
            return farewell;
        }
        self.best = self.best.take().into_iter().chain(turn.best.map(|best| best.cost.clone())).min();
        let Some(mut frontier) = self.frontier.take() else {
            return self
                .context
                .subproblem(turn.meter)
                .map_or(Answer::NotYet, |subproblem| self.begin(subproblem));
        };
        self.search(&mut frontier, turn);
        let numbers = &frontier.space.simulator.numbers;
        let (has_lost_states, is_exact) = (numbers.has_rounded, numbers.is_exact());
        let answer = match frontier.goal.take() {
            Some((goal, cost)) => self.report_plan(&mut frontier.space, goal, cost),
            None if has_lost_states && is_exact => Answer::HitsLimit(Limit::Digits),
            None if has_lost_states => {
                return self.begin(Subproblem { is_exact: true, ..frontier.space.subproblem });
            }
            None => self.report_bound(&frontier),
        };
        self.frontier = Some(frontier);
        answer
    }

    fn effort(&self) -> Effort {
        let effort = |frontier: &Frontier<H>| Effort::of_search(frontier.space.store.len(), frontier.ticks());
        self.frontier.as_ref().map(effort).unwrap_or_default()
    }
}
