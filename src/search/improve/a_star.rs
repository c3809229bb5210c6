//! A*, which raises the bound until it meets the cost to beat.
//!
//! A state's key is no more than the cost of any plan through it, in whole units, rounded down. The least
//! key that is still open is thus a bound. A plan may go on after the goal holds, so the search does too.
//! If some action might lower the cost there are no keys, and only the end of the search proves anything.

use crate::heuristic::{Cost, LmCut};
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::member::{Answer, Member, Turn};
use crate::search::states::{Node, Open, Packer, SearchContext, Space, Subproblem};
use crate::task::{ActionId, GroundPlan};

/// A bound is announced at most once in so many ticks.
const TICKS_BETWEEN_BOUNDS: u64 = 300_000;
/// Keys are cut off here, which leaves room to break ties.
const HIGHEST_KEY: Cost = (1 << 43) - 1;
const TIE_BITS: u32 = 20;

/// A state, its estimate of the cost ahead, and whether that is its own rather than its parent's.
type Entry = (Node, Cost, bool);

/// Turns costs into keys.
struct Scale {
    /// The cost that key 0 stands for, and the cost so far at the start.
    origin: Rational,
    start: Rational,
    per_cost: Rational,
}

struct Search<'g> {
    space: Space<'g>,
    open: Open<Entry>,
    /// `None` if there is no floor to the costs.
    scale: Option<Scale>,
    cuts: Option<LmCut>,
    actions: Vec<ActionId>,
}

pub struct AStar<'g, 't> {
    context: &'g SearchContext<'t>,
    is_informed: bool,
    memory_bytes: usize,
    search: Option<Search<'g>>,
    packer: Packer<'t>,
    grain: Option<Rational>,
    /// The least cost of a plan that it has found or been told of.
    best: Option<Rational>,
    /// The last key that was announced, and when the next may be.
    announced: (Cost, u64),
    is_over: bool,
}

impl Scale {
    fn key(&self, cost_above_origin: &Rational) -> Cost {
        (cost_above_origin * &self.per_cost)
            .floor()
            .to_i64()
            .map_or(HIGHEST_KEY, |key| (key.max(0) as Cost).min(HIGHEST_KEY))
    }
}

impl Search<'_> {
    fn ticks(&self) -> u64 {
        self.space.ticks() + self.cuts.as_ref().map_or(0, |cuts| cuts.ticks)
    }

    /// The key of the way to the current state.
    fn spent(&self) -> Cost {
        let Some((scale, (fluent, code))) = self.scale.as_ref().zip(self.space.cost_so_far()) else {
            return 0;
        };
        scale.key(&(self.space.simulator.numbers.value(fluent, code) - scale.start.clone()))
    }

    /// Among equal keys, the state that is nearest to the goal goes first.
    fn push(&mut self, spent: Cost, entry: Entry) {
        let tie = u64::from((entry.1 as f32).to_bits() >> (31 - TIE_BITS));
        self.open.push((spent + entry.1).min(HIGHEST_KEY) << TIE_BITS | tie, entry);
    }

    /// Takes up the first state. Those with a key above `highest` are dropped. Notes the goal states in `ends`.
    fn step(&mut self, highest: Cost, ends: &mut Vec<(Node, Rational)>) {
        let Some((node, ahead, is_own)) = self.open.pop() else { return };
        self.space.simulator.ticks += 6;
        if self.space.store.is_stale(node) && self.scale.is_some() {
            return;
        }
        self.space.go_to(node);
        let spent = self.spent();
        if let Some(cuts) = self.cuts.as_mut().filter(|_| !is_own) {
            self.space.read(&mut cuts.valuation);
            let bound = cuts.bound(
                &self.space.subproblem.relaxation.relaxed,
                highest.saturating_sub(spent),
                |need| self.space.shortfall(need),
            );
            match bound.filter(|bound| spent + bound <= highest) {
                Some(bound) if bound > ahead => return self.push(spent, (node, bound, true)),
                Some(_) => {}
                None => return,
            }
        }
        self.space.expand(&mut self.actions);
        for position in 0..self.actions.len() {
            self.space.go_to(node);
            if !self.space.step(self.actions[position]) || self.spent() > highest {
                continue;
            }
            let Some(child) = self.space.arrive() else { continue };
            self.space.simulator.ticks += 10;
            ends.extend((self.space.unmet(1) == 0).then(|| (child, self.space.cost())));
            let own = self.spent();
            self.push(own, (child, (spent + ahead).saturating_sub(own), false));
        }
    }
}

impl<'g, 't> AStar<'g, 't> {
    /// With LM-cut if `is_informed`, and else with no heuristic, which is many times quicker for each state.
    pub fn new(context: &'g SearchContext<'t>, is_informed: bool, memory_bytes: usize) -> Self {
        let (packer, grain) = (Packer::new(context), context.analyses.task.cost_grain());
        Self {
            context,
            is_informed,
            memory_bytes,
            search: None,
            packer,
            grain,
            best: None,
            announced: (0, 0),
            is_over: false,
        }
    }

    fn begin(&mut self, space: Space<'g>) -> Answer {
        let relaxation = space.subproblem.relaxation;
        let floors = self.context.analyses.floors();
        let cuts = floors.map(|floors| LmCut::new(relaxation, floors));
        if self.is_informed && floors.is_none_or(|floors| floors.actions.iter().all(Rational::is_zero)) {
            return Answer::GivesUp;
        }
        let start = relaxation
            .task
            .cost_so_far
            .map(|cost| relaxation.task.initial.values[cost.index()].clone())
            .unwrap_or_default();
        let scale = floors.zip(cuts.as_ref()).map(|(floors, cuts)| Scale {
            origin: &start + &floors.rest,
            start,
            per_cost: cuts.scale.clone(),
        });
        let is_there = space.closest.1 == 0;
        let search = Search {
            space,
            open: Open::default(),
            scale,
            cuts: cuts.filter(|_| self.is_informed),
            actions: Vec::new(),
        };
        self.search.insert(search).push(0, (Node::ROOT, 0, false));
        self.packer = Packer::new(self.context);
        if is_there {
            self.offer(vec![(Node::ROOT, relaxation.task.cost(&relaxation.task.initial))])
        } else {
            Answer::NotYet
        }
    }

    fn offer(&mut self, ends: Vec<(Node, Rational)>) -> Answer {
        let cheapest = ends.into_iter().min_by(|one, other| one.1.cmp(&other.1));
        let Some((node, cost)) = cheapest.filter(|end| self.best.as_ref().is_none_or(|best| end.1 < *best))
        else {
            return Answer::NotYet;
        };
        let Some(search) = &mut self.search else { return Answer::NotYet };
        let Some(runs) = search.space.plan_to(node) else { return Answer::NotYet };
        // After rounding, the cost may be off.
        self.best = if search.space.simulator.numbers.has_rounded { self.best.take() } else { Some(cost) };
        Answer::Plan(GroundPlan::sequence(&runs, Vec::new()))
    }

    /// The highest key at which a cheaper plan is possible; `None` if there is no such key.
    fn highest_key(&self) -> Option<Cost> {
        let (Some(scale), Some(best)) = (self.search.as_ref()?.scale.as_ref(), &self.best) else {
            return Some(HIGHEST_KEY);
        };
        let room = best - &scale.origin;
        match &self.grain {
            Some(grain) => {
                Some(&room - grain).filter(|room| !room.is_negative()).map(|room| scale.key(&room))
            }
            None => room.is_positive().then(|| {
                let key = scale.key(&room);
                key - u64::from(key < HIGHEST_KEY && Rational::from(key as i64) == &room * &scale.per_cost)
            }),
        }
    }
}

impl Member for AStar<'_, '_> {
    fn name(&self) -> &'static str {
        if self.is_informed { "A* with LM-cut" } else { "blind A*" }
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        self.best = self.best.take().into_iter().chain(turn.to_beat.map(|best| best.cost.clone())).min();
        let highest = self.highest_key();
        let Some(search) = self.search.as_mut().filter(|_| !self.is_over) else {
            let subproblem =
                if self.is_over { return Answer::GivesUp } else { self.context.subproblem(turn.meter) };
            return subproblem.map_or(Answer::NotYet, |subproblem| self.begin(Space::new(subproblem)));
        };
        let (before, mut ends) = (search.ticks(), Vec::new());
        let is_open = |search: &Search| {
            search.open.least_key().map(|key| key >> TIE_BITS).filter(|&key| Some(key) <= highest)
        };
        while let Some((_, highest)) = is_open(search)
            .zip(highest)
            .filter(|_| ends.is_empty() && search.ticks() < before + turn.meter.piece())
        {
            search.step(highest, &mut ends);
        }
        self.packer.advance(&mut search.space, turn.meter);
        turn.meter.charge(1 + search.ticks() - before);
        if !ends.is_empty() {
            return self.offer(ends);
        } else if search.space.simulator.numbers.has_rounded {
            let subproblem = Subproblem { is_exact: true, ..search.space.subproblem.clone() };
            return self.begin(Space::new(subproblem));
        }
        let (Some(best), least) = (self.best.clone(), is_open(search)) else { return Answer::NotYet };
        self.is_over = least.is_none() || search.space.bytes() + search.open.bytes() > self.memory_bytes;
        match (least, &search.scale) {
            (None, _) => Answer::Bound(best),
            (Some(key), Some(scale))
                if key > self.announced.0 && (self.is_over || search.ticks() >= self.announced.1) =>
            {
                self.announced = (key, search.ticks() + TICKS_BETWEEN_BOUNDS);
                Answer::Bound(best.min(&scale.origin + &(&Rational::from(key as i64) / &scale.per_cost)))
            }
            _ => Answer::NotYet,
        }
    }

    fn effort(&self) -> Effort {
        self.search
            .as_ref()
            .map(|search| Effort::of_search(search.space.store.len(), search.ticks()))
            .unwrap_or_default()
    }
}
