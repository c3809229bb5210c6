//! Best-first width search (Lipovetzky and Geffner, 2017), which spends next to nothing on a state.
//!
//! The most novel state goes first, and then the one with the fewest unmet goals. Novelty is judged among
//! the states that have come equally far: in goals, in their distance from the comparisons that a relaxed
//! plan needs, and in the facts of that plan that they have passed. A new relaxed plan is made with each goal.

use super::atoms::Atoms;
use super::best_first::ESTIMATE_STEPS_PER_TICK;
use super::novelty::{NOT_NOVEL, Novelty};
use super::open::{Open, key_of};
use super::space::{Space, Subproblem};
use super::state_search::{StateSearch, Status};
use super::store::Node;
use super::words;
use crate::heuristic::{Estimate, Need, RelaxedPlan};
use crate::search::technique::Technique;
use crate::task::{ActionId, FactLit};

/// How far a state has come.
#[derive(Clone, Copy)]
struct Progress {
    /// Of the facts of its relaxed plan, those that were true at some time; they share these 64 bits.
    passed: u64,
    itinerary: u32,
    /// [`EXPANDED`] once it is of no more use.
    unmet: u32,
}

const EXPANDED: u32 = u32::MAX;
/// The novelty is the highest byte of a key.
const NOVELTY_SHIFT: u32 = 56;

/// What a relaxed plan goes through.
struct Itinerary {
    /// By fact: 0, or its bit in [`Progress::passed`] plus 1.
    facts: Vec<u8>,
    /// Each inequality, with the inverse of what one use of its action gains.
    inequalities: Vec<(Need, f32)>,
    unmet: u32,
}

pub struct Width<'g> {
    space: Space<'g>,
    goals: Vec<Need>,
    estimate: Estimate,
    plan: RelaxedPlan,
    itineraries: Vec<Itinerary>,
    /// By node.
    progress: Vec<Progress>,
    atoms: Atoms,
    novelty: Novelty,
    open: Open<Node>,
    /// The states that are not novel once more, those with the rarest atoms first.
    by_rarity: Open<Node>,
    is_turn_of_rarity: bool,
    actions: Vec<ActionId>,
    itinerary_ticks: u64,
}

impl<'g> Width<'g> {
    pub fn new(subproblem: Subproblem<'g>, memory_bytes: usize) -> Self {
        let (relaxed, atoms, goals) =
            (&subproblem.relaxation.relaxed, Atoms::new(&subproblem), subproblem.needs());
        let (space, mut open) = (Space::new(subproblem), Open::default());
        open.push(0, Node::ROOT);
        Self {
            goals,
            estimate: Estimate::weighing(relaxed, |_| 1.0),
            plan: RelaxedPlan::new(relaxed),
            itineraries: Vec::new(),
            progress: vec![Progress { passed: 0, itinerary: 0, unmet: space.closest.unmet as u32 }],
            novelty: Novelty::new(atoms.now.len(), memory_bytes / 3),
            atoms,
            open,
            by_rarity: Open::default(),
            is_turn_of_rarity: false,
            actions: Vec::new(),
            itinerary_ticks: 0,
            space,
        }
    }

    /// While there are novel states, one of them; after that, one from each list in turn.
    fn take(&mut self) -> Option<Node> {
        self.space.simulator.ticks += 1;
        let has_novel = self.open.least_key()? >> NOVELTY_SHIFT < NOT_NOVEL.into();
        self.is_turn_of_rarity = !self.is_turn_of_rarity && !has_novel && !self.by_rarity.is_empty();
        if self.is_turn_of_rarity { self.by_rarity.pop() } else { self.open.pop() }
    }

    /// Gives the node at the current state an itinerary of its own. False if it is a dead end.
    fn plan_itinerary(&mut self, node: Node) -> bool {
        let relaxation = self.space.subproblem.relaxation;
        self.space.read(&mut self.estimate.valuation);
        if !self.estimate.update(&relaxation.relaxed, &self.goals) {
            return false;
        }
        self.plan.extract(&relaxation.relaxed, &self.estimate, &self.goals);
        let (mut facts, mut count) = (vec![0; relaxation.task.facts.len()], 0);
        for &(operator, _) in &self.plan.steps {
            let adds = relaxation
                .relaxed
                .useful_adds
                .row(operator)
                .iter()
                .filter(|&&need| need.index() < relaxation.relaxed.literal_count);
            for literal in adds.map(|&need| FactLit(need.0)).filter(|literal| literal.is_positive()) {
                if facts[literal.fact().index()] == 0 {
                    count = count % 64 + 1;
                    facts[literal.fact().index()] = count;
                }
            }
        }
        // Distances to several places at once would add up to a place in between.
        let open = relaxation
            .relaxed
            .goals
            .iter()
            .map(|goal| &goal.1)
            .filter(|needs| self.estimate.total_cost(needs) > 0.0);
        let nearest = open.min_by_key(|needs| self.estimate.total_cost(needs).to_bits());
        self.plan.extract(&relaxation.relaxed, &self.estimate, nearest.map_or(&[], |needs| needs));
        let inequalities = self.plan.inequalities(&relaxation.relaxed, &self.goals);
        self.itinerary_ticks += 50 + facts.len() as u64 / 50;
        let progress = &mut self.progress[node.index()];
        *progress = Progress { passed: 0, itinerary: self.itineraries.len() as u32, ..*progress };
        self.itineraries.push(Itinerary { facts, inequalities, unmet: progress.unmet });
        true
    }

    /// How far the current state has come, after one action from a state that had come as far as `from`.
    fn progress_since(&mut self, from: Progress) -> Progress {
        let mut progress = Progress { unmet: self.space.unmet(usize::MAX) as u32, ..from };
        let current = &self.space.simulator.current;
        for &fact in current.flipped.iter().filter(|&&fact| words::contains(&current.facts, fact as usize)) {
            if let Some(bit) = self.itineraries[from.itinerary as usize].facts[fact as usize].checked_sub(1) {
                progress.passed |= 1 << bit;
            }
        }
        progress
    }

    /// Puts the current state into the open lists, by its novelty.
    fn queue(&mut self, node: Node, progress: Progress) {
        let distance = self.distance(progress.itinerary);
        let partition = partition(progress, distance);
        self.atoms.read(&mut self.space.simulator);
        let novelty =
            self.novelty.record(partition, &self.atoms.now, self.atoms.fresh(&self.space.simulator));
        let nearness = u64::from(progress.unmet) << 24 | key_of(distance);
        self.open.push(u64::from(novelty) << NOVELTY_SHIFT | nearness, node);
        if novelty == NOT_NOVEL
            && !self.space.subproblem.without.contains(Technique::Rarity)
            && let Some(count) = self.novelty.count(partition, &self.atoms.now)
        {
            // Counts that agree in their first six binary digits share a bucket.
            let rarity = u64::from((count as f32).to_bits() >> 18);
            self.by_rarity.push(rarity << 48 | nearness, node);
        }
        self.space.simulator.ticks += 6;
    }

    /// The uses of actions that the current state is from the inequalities of an itinerary.
    fn distance(&mut self, itinerary: u32) -> f32 {
        let inequalities = &self.itineraries[itinerary as usize].inequalities;
        inequalities.iter().map(|&(need, per_gap)| self.space.gap(need) * per_gap).sum()
    }
}

fn partition(progress: Progress, distance: f32) -> u64 {
    // Distances that agree in their first four binary digits count as equal.
    u64::from(progress.unmet) << 32
        | u64::from((distance + 1.0).to_bits() >> 20) << 8
        | u64::from(progress.passed.count_ones())
}

impl<'g> StateSearch<'g> for Width<'g> {
    fn step(&mut self) -> Status {
        let Some(node) = self.take() else { return Status::Exhausted };
        let Progress { itinerary, unmet, .. } = self.progress[node.index()];
        match unmet {
            0 => return Status::Arrived(node),
            EXPANDED => return Status::GoesOn,
            _ => self.space.go_to(node),
        }
        let is_further =
            self.itineraries.get(itinerary as usize).is_none_or(|itinerary| unmet < itinerary.unmet);
        let is_alive = !is_further || self.plan_itinerary(node);
        let from = self.progress[node.index()];
        self.progress[node.index()].unmet = EXPANDED;
        if !is_alive {
            return Status::GoesOn;
        }
        self.space.expand(&mut self.actions);
        for position in 0..self.actions.len() {
            let Some(child) = self.space.child_of(node, self.actions[position]) else { continue };
            let progress = self.progress_since(from);
            self.progress.push(progress);
            if progress.unmet == 0 {
                return Status::Arrived(child);
            }
            self.queue(child, progress);
        }
        Status::GoesOn
    }

    fn space(&self) -> &Space<'g> {
        &self.space
    }

    fn space_mut(&mut self) -> &mut Space<'g> {
        &mut self.space
    }

    fn ticks(&self) -> u64 {
        self.space.ticks()
            + self.estimate.ticks / ESTIMATE_STEPS_PER_TICK
            + self.plan.ticks
            + self.novelty.ticks
            + self.itinerary_ticks
    }

    fn bytes(&self) -> usize {
        let itinerary = self
            .itineraries
            .first()
            .map_or(0, |itinerary| 100 + itinerary.facts.len() + 8 * itinerary.inequalities.len());
        let own = self.open.bytes()
            + self.by_rarity.bytes()
            + size_of::<Progress>() * self.progress.len()
            + itinerary * self.itineraries.len();
        self.space.bytes() + own + self.novelty.bytes()
    }
}
