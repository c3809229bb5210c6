//! A task as a routing problem: vehicles, the stops that they can make, and the requests that the goals ask for.
//!
//! A *stop* is the actions of one vehicle that make one literal true and leave the vehicle at one place. A *request* is a
//! goal, or an action that earns something. One vehicle serves it by a chain of stops, each of which provides what the
//! next one needs: pick up, then put down. The moves between stops follow from shortest paths.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::roads::{Length, Road, Roads};
use super::step::{Step, World};
use crate::index::index_type;
use crate::task::{Action, ActionId, FactLit, Task, UpdateKind};
use crate::timed::{Borrowing, Place, Positions, TimedTask, VehicleId, Windows, windows};

index_type!(StopId);

const MOST_STOPS_OF_A_CHAIN: usize = 3;
/// For one request and one vehicle.
const MOST_CHAINS: usize = 6;
/// For all stops together. The table is made in one piece, which no turn of the race can interrupt.
const MOST_DISTANCES: usize = 2_000_000;
/// Time counts a little even where the metric ignores it, so that of two plans of one value the quicker wins.
const LEAST_TIME_WEIGHT: f64 = 1e-4;

pub struct Stop {
    pub vehicle: VehicleId,
    /// Where the vehicle is afterwards.
    pub place: Place,
    /// By the place where the vehicle is before: where it has to go, what that and the stop itself take, and the range of
    /// `steps` that start there.
    pub approaches: Vec<(Place, Length, [u32; 2])>,
    pub steps: Vec<Step>,
    /// What all its actions need, and make true, apart from the vehicle's position.
    pub needs: Vec<FactLit>,
    pub makes: Vec<FactLit>,
}

pub struct Request {
    pub is_optional: bool,
    /// Each is for one vehicle.
    pub chains: Vec<Vec<StopId>>,
}

pub struct Vehicle {
    pub start: Place,
    /// Where the goal wants it, and the stop that takes it there if no road does.
    pub destination: Option<Place>,
    pub closing: Option<StopId>,
    pub roads: Roads,
    /// The stops that refuel, reload or charge it.
    pub supplies: Vec<StopId>,
    /// Whether a supply gives what its work needs, and not only what its moves do.
    pub reloads: bool,
}

pub struct RoutingProblem {
    pub vehicles: Vec<Vehicle>,
    pub stops: Vec<Stop>,
    pub requests: Vec<Request>,
    /// What a unit of the makespan costs, and that weight as the search has it.
    pub time_price: f64,
    pub time_weight: f64,
    pub ticks: u64,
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
    /// The errands that make each literal true.
    makers: FxHashMap<(VehicleId, FactLit), IndexMap<Place, Vec<Errand>, FxBuildHasher>>,
    known_stops: FxHashMap<(VehicleId, FactLit, Place), StopId>,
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
        let mut roads = self.positions.vehicles.iter().map(|_| Vec::new()).collect_vec();
        let (mut supplies, mut earners, mut read_by_work) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (vehicle, errand) in task.action_ids().filter_map(|id| self.errand(id)).collect_vec() {
            let action = task.action(errand.action);
            let made = self.made(action).collect_vec();
            let has_updates = action.phases().any(|phase| phase.updates().next().is_some());
            let earns = has_updates && !made.is_empty() && self.step(errand.action).price < 0.0;
            if earns {
                earners.extend(made.iter().find(|&&made| self.needed(action).contains(&!made)));
            }
            if earns || made.iter().any(|made| wanted.contains(made)) {
                read_by_work.extend(
                    action
                        .phases()
                        .flat_map(|phase| &phase.precondition.comparisons)
                        .flat_map(|test| test.expression.variables()),
                );
                for &made in &made {
                    self.makers
                        .entry((vehicle, made))
                        .or_default()
                        .entry(errand.to)
                        .or_default()
                        .push(errand);
                }
            } else if refills(action) {
                supplies.push((vehicle, errand));
            } else if errand.from != errand.to {
                roads[vehicle.index()].push(Road {
                    from: errand.from,
                    to: errand.to,
                    step: self.step(errand.action),
                });
            }
        }
        for (own, roads) in self.positions.vehicles.iter().zip(roads) {
            let mut roads = Roads::new(own.facts.len(), roads, self.problem.time_weight);
            let destination = own
                .facts
                .iter()
                .position(|&fact| task.goal.facts.contains(&FactLit::new(fact, true)))
                .map(Place::at);
            if let Some(destination) = destination {
                roads.prepare(destination);
            }
            self.problem.vehicles.push(Vehicle {
                start: own.initial,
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

    /// The chains of at most `length` stops by which the vehicle makes the literal true, as literals and places.
    fn chains(&self, vehicle: VehicleId, literal: FactLit, length: usize) -> Vec<Vec<(FactLit, Place)>> {
        let mut chains = Vec::new();
        for (&place, errands) in self.makers.get(&(vehicle, literal)).into_iter().flatten() {
            let mut lacking = self.common(errands, |action| self.needed(action).collect());
            lacking.retain(|&need| !self.task.initial.has(need));
            let earlier = match lacking.iter().all_equal_value() {
                Err(_) if lacking.is_empty() => vec![Vec::new()],
                Ok(&need) if length > 1 => self.chains(vehicle, need, length - 1),
                _ => Vec::new(),
            };
            chains.extend(earlier.into_iter().map(|chain| [chain, vec![(literal, place)]].concat()));
        }
        chains
    }

    /// Comes before the requests, whose shortest paths take far longer.
    fn require_chains(&self, goals: &[FactLit]) -> Result<(), String> {
        let (vehicles, places) = (self.positions.vehicles.len(), self.positions.most_places());
        if goals.len() * vehicles * places > MOST_DISTANCES {
            return Err("the table of distances would be too large".into());
        }
        let has_chain = |goal| {
            VehicleId::below(vehicles)
                .any(|vehicle| !self.chains(vehicle, goal, MOST_STOPS_OF_A_CHAIN).is_empty())
        };
        match goals.iter().find(|&&goal| !has_chain(goal)) {
            Some(&goal) => Err(format!("no vehicle can see to {} alone", self.task.literal_name(goal))),
            None => Ok(()),
        }
    }

    fn request(&mut self, literal: FactLit, is_optional: bool) -> Request {
        let mut chains = Vec::new();
        for vehicle in VehicleId::below(self.problem.vehicles.len()) {
            let mut shortest =
                (1..=MOST_STOPS_OF_A_CHAIN).map(|length| self.chains(vehicle, literal, length));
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

impl RoutingProblem {
    /// The reason, if the task is no routing problem. `world` must be in the initial state.
    pub fn of(task: &Task, timed: Option<&TimedTask>, world: &World) -> Result<Self, String> {
        let borrowing = Borrowing::of(task);
        let positions = Positions::of(task, &borrowing);
        let rest_of_goal = crate::task::Condition { facts: Vec::new(), ..task.goal.clone() };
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
        let mut reader =
            Reader { task, timed, world, borrowing, positions, windows, makers, known_stops, problem };
        let earners = reader.read_errands();
        let goals = task
            .goal
            .facts
            .iter()
            .copied()
            .filter(|&goal| reader.is_own(goal) && !task.initial.has(goal))
            .collect_vec();
        reader.require_chains(&goals)?;
        let mut served = FxHashSet::<FactLit>::default();
        for (literal, is_optional) in goals
            .into_iter()
            .map(|goal| (goal, false))
            .chain(earners.into_iter().map(|earner| (earner, true)))
        {
            if served.contains(&literal) {
                continue;
            }
            let request = reader.request(literal, is_optional);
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
            reader.add_request(request);
        }
        let mut problem = reader.problem;
        problem.ticks += problem.vehicles.iter().map(|vehicle| vehicle.roads.ticks).sum::<u64>();
        if problem.requests.is_empty() {
            Err("the goals ask no work of the vehicles".into())
        } else {
            Ok(problem)
        }
    }

    #[inline]
    pub fn stop(&self, stop: StopId) -> &Stop {
        &self.stops[stop.index()]
    }

    /// What it takes to get from a place to the stop, and to make it.
    #[inline]
    pub fn approach(&self, from: Place, stop: StopId) -> Length {
        self.stop(stop).approaches[from.index()].1
    }

    /// The same for the end of a vehicle's route.
    #[inline]
    pub fn homecoming(&self, vehicle: VehicleId, from: Place) -> Length {
        let vehicle = &self.vehicles[vehicle.index()];
        match (vehicle.destination, vehicle.closing) {
            (Some(destination), _) if from == destination => Length::default(),
            (_, Some(closing)) => self.approach(from, closing),
            (Some(destination), _) => vehicle.roads.length(from, destination),
            (None, None) => Length::default(),
        }
    }
}
