//! Finds the vehicles, their stops and the requests in a ground task.

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::problem::{Request, RoutingProblem, Stop, StopId, Vehicle};
use super::roads::{Length, Road, Roads};
use super::step::{Step, World};
use crate::task::{Action, ActionId, Comparison, Condition, FactLit, FluentId, Task, UpdateKind};
use crate::timed::{Borrowing, Place, Positions, TimedTask, VehicleId, Windows, windows};

const MOST_STOPS_OF_A_CHAIN: usize = 3;
/// For one request and one vehicle.
const MOST_CHAINS: usize = 6;
/// For all stops together. The table is made in one piece, which no turn of the race can interrupt.
const MOST_DISTANCES: usize = 2_000_000;
/// Time counts a little even where the metric ignores it, so that of two plans of one value the quicker wins.
const LEAST_TIME_WEIGHT: f64 = 1e-4;

/// What a stop is made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Literal(FactLit),
    /// The comparison of the goal at this position, which one update can meet: the order that is left is 0.
    Amount(usize),
}

/// An action that needs one vehicle, with where that is before and after.
#[derive(Clone, Copy)]
struct Errand {
    action: ActionId,
    from: Place,
    to: Place,
}

struct Reader<'t> {
    task: &'t Task,
    timed: Option<&'t TimedTask<'t>>,
    world: &'t World,
    borrowing: Borrowing,
    positions: Positions,
    windows: Windows,
    /// By fluent: the positions of the goal's comparisons that read it alone, and fail at first.
    open_amounts: FxHashMap<FluentId, Vec<usize>>,
    /// The errands that reach each target.
    makers: FxHashMap<(VehicleId, Target), IndexMap<Place, Vec<Errand>, FxBuildHasher>>,
    known_stops: FxHashMap<(VehicleId, Target, Place), StopId>,
    problem: RoutingProblem,
}

impl Reader<'_> {
    fn step(&self, action: ActionId) -> Step {
        Step::new(self.task, self.timed, &self.windows, self.world, action)
    }

    fn is_own(&self, literal: FactLit) -> bool {
        self.positions.of_fact(literal.fact()).is_none()
            && !self.borrowing.is_of_lock(literal)
            && !self.windows.contains_key(&literal)
    }

    fn made<'a>(&'a self, action: &'a Action) -> impl Iterator<Item = FactLit> {
        action.phases().flat_map(Action::certain_effects).copied().filter(|&made| self.is_own(made))
    }

    fn needed<'a>(&'a self, action: &'a Action) -> impl Iterator<Item = FactLit> {
        action.phases().flat_map(|phase| &phase.precondition.facts).copied().filter(|&need| self.is_own(need))
    }

    /// The open comparisons of the goal that hold if the action is the first to update their fluent.
    fn amounts_met(&self, action: &Action) -> Vec<Target> {
        let (goal, initial) = (&self.task.goal, &self.task.initial);
        let mut met = Vec::new();
        for update in action.phases().flat_map(Action::updates) {
            for &position in self.open_amounts.get(&update.fluent).into_iter().flatten() {
                let Comparison { expression, relation } = &goal.comparisons[position];
                let shift = &expression.terms()[0].1 * initial.evaluate(&update.change());
                if relation.admits(&(initial.evaluate(expression) + shift)) {
                    met.push(Target::Amount(position));
                }
            }
        }
        met
    }

    /// For each literal that all these moves need and lack at first, an action that provides it anywhere.
    fn opening(&self, moves: &[Errand]) -> Vec<Step> {
        let (task, mut steps) = (self.task, Vec::new());
        if moves.is_empty() {
            return steps;
        }
        for need in self.common(moves, |action| self.needed(action).collect()) {
            let provides = |&id: &ActionId| {
                self.made(task.action(id)).contains(&need)
                    && task.initial.satisfies(&task.action(id).precondition)
            };
            if !task.initial.has(need) {
                steps.extend(task.action_ids().find(provides).map(|id| self.step(id)));
            }
        }
        steps
    }

    fn errand(&self, id: ActionId) -> Option<(VehicleId, Errand)> {
        let action = self.task.action(id);
        let (vehicle, from) =
            action.phases().flat_map(|phase| self.positions.needed_by(phase)).all_equal_value().ok()?;
        Some((
            vehicle,
            Errand {
                action: id,
                from,
                to: self.positions.reached_by(action).next().map_or(from, |reached| reached.1),
            },
        ))
    }

    /// Sorts the errands into roads, supplies and work. Returns the literals that stand for work that earns something.
    fn read_errands(&mut self) -> Vec<FactLit> {
        let task = self.task;
        let conditions = task.phases().flat_map(Action::conditions).chain([&task.goal]);
        let wanted: FxHashSet<_> =
            conditions.flat_map(|condition| condition.parts()).flat_map(|part| &part.facts).collect();
        let is_limited: FxHashSet<_> = task
            .phases()
            .flat_map(|phase| &phase.precondition.comparisons)
            .flat_map(|test| test.expression.terms())
            .map(|term| (term.0, term.1.is_positive()))
            .collect();
        let refills = |action: &Action| {
            action.phases().flat_map(Action::updates).any(|update| match update.value.as_constant() {
                Some(amount) if update.kind == UpdateKind::Influence => {
                    is_limited.contains(&(update.fluent, amount.is_negative()))
                }
                _ => {
                    is_limited.contains(&(update.fluent, true))
                        || is_limited.contains(&(update.fluent, false))
                }
            })
        };
        let mut moves = vec![Vec::new(); self.positions.vehicles.len()];
        let (mut supplies, mut earners, mut read_by_work) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (vehicle, errand) in task.action_ids().filter_map(|id| self.errand(id)).collect_vec() {
            let action = task.action(errand.action);
            let made = self.made(action).collect_vec();
            let has_updates = action.phases().any(|phase| phase.updates().next().is_some());
            let earns = has_updates && !made.is_empty() && self.step(errand.action).price < 0.0;
            if earns {
                earners.extend(made.iter().find(|&&made| self.needed(action).contains(&!made)));
            }
            let amounts = self.amounts_met(action);
            if earns || !amounts.is_empty() || made.iter().any(|made| wanted.contains(made)) {
                read_by_work.extend(
                    action
                        .phases()
                        .flat_map(|phase| &phase.precondition.comparisons)
                        .flat_map(|test| test.expression.variables()),
                );
                for target in made.into_iter().map(Target::Literal).chain(amounts) {
                    self.makers
                        .entry((vehicle, target))
                        .or_default()
                        .entry(errand.to)
                        .or_default()
                        .push(errand);
                }
            } else if refills(action) {
                supplies.push((vehicle, errand));
            } else if errand.from != errand.to {
                moves[vehicle.index()].push(errand);
            }
        }
        for (own, moves) in self.positions.vehicles.iter().zip(moves) {
            let road =
                |errand: &Errand| Road { from: errand.from, to: errand.to, step: self.step(errand.action) };
            let mut roads =
                Roads::new(own.facts.len(), moves.iter().map(road).collect(), self.problem.time_weight);
            let destination = own
                .facts
                .iter()
                .position(|&fact| task.goal.facts.contains(&FactLit::new(fact, true)))
                .map(Place::at);
            if let Some(destination) = destination {
                roads.prepare(destination);
            }
            let opening = self.opening(&moves);
            self.problem.vehicles.push(Vehicle {
                start: own.initial,
                opening,
                destination,
                closing: None,
                roads,
                supplies: Vec::new(),
                reloads: false,
            });
        }
        for ((vehicle, _), errands) in supplies
            .into_iter()
            .into_group_map_by(|(vehicle, errand)| (*vehicle, errand.to))
            .into_iter()
            .sorted_by_key(|entry| entry.0)
        {
            let mut refilled = task.action(errands[0].1.action).phases().flat_map(Action::updates);
            self.problem.vehicles[vehicle.index()].reloads |=
                refilled.any(|update| read_by_work.contains(&update.fluent));
            let stop = self.add_stop(vehicle, errands.into_iter().map(|entry| entry.1).collect());
            self.problem.vehicles[vehicle.index()].supplies.push(stop);
        }
        earners.into_iter().unique().collect()
    }

    fn common(&self, errands: &[Errand], of: impl Fn(&Action) -> Vec<FactLit>) -> Vec<FactLit> {
        let mut common = of(self.task.action(errands[0].action));
        for errand in &errands[1..] {
            let own = of(self.task.action(errand.action));
            common.retain(|literal| own.contains(literal));
        }
        common
    }

    fn add_stop(&mut self, vehicle: VehicleId, mut errands: Vec<Errand>) -> StopId {
        errands.sort_by_key(|errand| errand.from);
        let steps = errands.iter().map(|errand| self.step(errand.action)).collect_vec();
        let (needs, makes) = (
            self.common(&errands, |action| self.needed(action).collect()),
            self.common(&errands, |action| self.made(action).collect()),
        );
        let (mut entries, mut first) = (Vec::new(), 0);
        for run in errands.chunk_by(|one, other| one.from == other.from) {
            entries.push((
                run[0].from,
                Length::of(&steps[first]),
                [first as u32, (first + run.len()) as u32],
            ));
            first += run.len();
        }
        let mut approaches = vec![
            (errands[0].from, Length::INFINITE, [0, 0]);
            self.positions.vehicles[vehicle.index()].facts.len()
        ];
        let (roads, time_weight) =
            (&mut self.problem.vehicles[vehicle.index()].roads, self.problem.time_weight);
        for &(entry, own, steps) in &entries {
            let mut offer = |from: Place, length: Length| {
                if length.weighed(time_weight) < approaches[from.index()].1.weighed(time_weight) {
                    approaches[from.index()] = (entry, length, steps);
                }
            };
            offer(entry, own);
            if roads.leads_to(entry) {
                roads.prepare(entry);
                for from in Place::below(self.positions.vehicles[vehicle.index()].facts.len()) {
                    offer(from, roads.length(from, entry).plus(own));
                }
            }
        }
        self.problem.ticks += 40 * steps.len() as u64 + approaches.len() as u64;
        self.problem.stops.push(Stop { vehicle, place: errands[0].to, approaches, steps, needs, makes });
        StopId::at(self.problem.stops.len() - 1)
    }

    /// The chains of at most `length` stops by which the vehicle reaches the target, as targets and places.
    fn chains(&self, vehicle: VehicleId, target: Target, length: usize) -> Vec<Vec<(Target, Place)>> {
        let opening = &self.problem.vehicles[vehicle.index()].opening;
        let is_opened =
            |need| opening.iter().any(|step| self.made(self.task.action(step.action)).contains(&need));
        let mut chains = Vec::new();
        for (&place, errands) in self.makers.get(&(vehicle, target)).into_iter().flatten() {
            let mut lacking = self.common(errands, |action| self.needed(action).collect());
            lacking.retain(|&need| !self.task.initial.has(need) && !is_opened(need));
            let earlier = match lacking.iter().all_equal_value() {
                Err(_) if lacking.is_empty() => vec![Vec::new()],
                Ok(&need) if length > 1 => self.chains(vehicle, Target::Literal(need), length - 1),
                _ => Vec::new(),
            };
            chains.extend(earlier.into_iter().map(|chain| [chain, vec![(target, place)]].concat()));
        }
        chains
    }

    /// Comes before the requests, whose shortest paths take far longer.
    fn require_chains(&self, goals: &[Target]) -> Result<(), String> {
        let (vehicles, places) = (self.positions.vehicles.len(), self.positions.most_places());
        if goals.len() * vehicles * places > MOST_DISTANCES {
            return Err("the table of distances would be too large".into());
        }
        let has_chain = |goal| {
            VehicleId::below(vehicles)
                .any(|vehicle| !self.chains(vehicle, goal, MOST_STOPS_OF_A_CHAIN).is_empty())
        };
        match goals.iter().find(|&&goal| !has_chain(goal)) {
            Some(&Target::Literal(goal)) => {
                Err(format!("no vehicle can see to {} alone", self.task.literal_name(goal)))
            }
            Some(Target::Amount(_)) => Err("the goals ask for an amount that no one stop gives".into()),
            None => Ok(()),
        }
    }

    fn request(&mut self, target: Target, is_optional: bool) -> Request {
        let mut chains = Vec::new();
        for vehicle in VehicleId::below(self.problem.vehicles.len()) {
            let mut shortest = (1..=MOST_STOPS_OF_A_CHAIN).map(|length| self.chains(vehicle, target, length));
            for chain in shortest.find(|chains| !chains.is_empty()).into_iter().flatten().take(MOST_CHAINS) {
                let mut stops = Vec::new();
                for (made, place) in chain {
                    let known = self.known_stops.get(&(vehicle, made, place)).copied();
                    let stop = known.unwrap_or_else(|| {
                        self.add_stop(vehicle, self.makers[&(vehicle, made)][&place].clone())
                    });
                    self.known_stops.insert((vehicle, made, place), stop);
                    stops.push(stop);
                }
                chains.push(stops);
            }
        }
        Request { is_optional, chains }
    }

    /// A literal that each chain of an optional request uses up, and that no vehicle gives back. Requests with the same
    /// one exclude each other, so they are ways to serve one request: a parcel that either of two riders may take.
    fn token_of(&self, request: &Request) -> Option<FactLit> {
        let consumes = |chain: &Vec<StopId>, literal: FactLit| {
            let first = self.problem.stop(chain[0]);
            first.needs.contains(&literal) && first.makes.contains(&!literal)
        };
        let is_token = |&literal: &FactLit| {
            request.chains.iter().all(|chain| consumes(chain, literal))
                && VehicleId::below(self.problem.vehicles.len())
                    .all(|vehicle| !self.makers.contains_key(&(vehicle, Target::Literal(literal))))
        };
        let first = self.problem.stop(request.chains.first().filter(|_| request.is_optional)?[0]);
        first.needs.iter().copied().find(is_token)
    }

    /// A request that alone takes a vehicle to its destination ends that vehicle's route.
    fn add_request(&mut self, request: Request) {
        if let [chain] = &request.chains[..]
            && let [id] = chain[..]
            && let Stop { vehicle, place, .. } = self.problem.stops[id.index()]
            && let vehicle = &mut self.problem.vehicles[vehicle.index()]
            && vehicle.destination == Some(place)
            && vehicle.closing.is_none()
            && !vehicle.roads.leads_to(place)
        {
            vehicle.closing = Some(id);
        } else {
            self.problem.requests.push(request);
        }
    }
}

/// The goal's comparisons that read one fluent and fail at first, by fluent and position; and the goal without those
/// and without its literals.
fn split_goal(task: &Task) -> (Vec<(FluentId, usize)>, Condition) {
    let (mut amounts, mut comparisons) = (Vec::new(), Vec::new());
    for (position, test) in task.goal.comparisons.iter().enumerate() {
        match test.expression.terms() {
            [(fluent, _)] if !test.relation.admits(&task.initial.evaluate(&test.expression)) => {
                amounts.push((*fluent, position))
            }
            _ => comparisons.push(test.clone()),
        }
    }
    (amounts, Condition { facts: Vec::new(), comparisons, ..task.goal.clone() })
}

impl RoutingProblem {
    /// The reason, if the task is no routing problem. `world` must be in the initial state.
    pub fn of(task: &Task, timed: Option<&TimedTask>, world: &World) -> Result<Self, String> {
        let borrowing = Borrowing::of(task);
        let positions = Positions::of(task, &borrowing);
        let (amounts, rest_of_goal) = split_goal(task);
        if positions.vehicles.is_empty() || !task.initial.satisfies(&rest_of_goal) {
            return Err("the goals are not work for vehicles".into());
        }
        let of_metric = task.metric.as_ref().map(|metric| metric.cost_per_time().to_f64());
        let time_price =
            timed.map_or(0.0, |_| of_metric.or(task.time_price.map(f64::from)).unwrap_or(1.0).max(0.0));
        let (vehicles, stops, requests, makers, known_stops) = Default::default();
        let problem = Self {
            vehicles,
            stops,
            requests,
            time_price,
            time_weight: time_price.max(LEAST_TIME_WEIGHT),
            ticks: 0,
        };
        let windows = timed.map(windows).unwrap_or_default();
        let open_amounts = amounts.iter().copied().into_group_map().into_iter().collect();
        let mut reader = Reader {
            task,
            timed,
            world,
            borrowing,
            positions,
            windows,
            open_amounts,
            makers,
            known_stops,
            problem,
        };
        let earners = reader.read_errands();
        let goals = task
            .goal
            .facts
            .iter()
            .copied()
            .filter(|&goal| reader.is_own(goal) && !task.initial.has(goal))
            .map(Target::Literal)
            .chain(amounts.iter().map(|&(_, position)| Target::Amount(position)))
            .collect_vec();
        reader.require_chains(&goals)?;
        let (mut served, mut rivals) =
            (FxHashSet::<FactLit>::default(), FxHashMap::<FactLit, usize>::default());
        for (target, is_optional) in goals
            .into_iter()
            .map(|goal| (goal, false))
            .chain(earners.into_iter().map(|earner| (Target::Literal(earner), true)))
        {
            if matches!(target, Target::Literal(literal) if served.contains(&literal)) {
                continue;
            }
            let request = reader.request(target, is_optional);
            match request.chains.first() {
                Some(chain) => served.extend(
                    chain.iter().flat_map(|stop| &reader.problem.stops[stop.index()].makes).filter(|made| {
                        request.chains.iter().all(|chain| {
                            chain.iter().any(|stop| reader.problem.stops[stop.index()].makes.contains(made))
                        })
                    }),
                ),
                None => continue,
            }
            match reader.token_of(&request).map(|token| rivals.entry(token)) {
                Some(Entry::Occupied(known)) => {
                    reader.problem.requests[*known.get()].chains.extend(request.chains)
                }
                Some(Entry::Vacant(new)) => {
                    new.insert(reader.problem.requests.len());
                    reader.problem.requests.push(request);
                }
                None => reader.add_request(request),
            }
        }
        let mut problem = reader.problem;
        problem.ticks += problem.vehicles.iter().map(|vehicle| vehicle.roads.ticks).sum::<u64>();
        if problem.requests.is_empty() {
            Err("the goals ask no work of the vehicles".into())
        } else {
            Ok(problem)
        }
    }
}
