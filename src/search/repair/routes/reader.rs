//! Finds the vehicles, their stops and the requests in a ground task.

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::problem::{Approach, Request, RoutingProblem, Stop, StopId, Vehicle};
use super::roads::{Length, Road, Roads};
use super::step::{Step, World};
use crate::task::{Action, ActionId, Comparison, Condition, FactLit, FluentId, Task, Update};
use crate::timed::{Borrowing, Place, Positions, TimedTask, VehicleId, Windows, windows};

const MOST_STOPS_OF_A_CHAIN: usize = 3;
/// For one request and one vehicle.
const MOST_CHAINS: usize = 6;
/// For all stops together. The table is made in one piece, which no turn of the race can interrupt.
const MOST_DISTANCES: usize = 2_000_000;
/// For turning one action into a step in floating point.
const TICKS_TO_MAKE_A_STEP: u64 = 40;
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

/// The fluents that preconditions limit, each with whether that is from above.
struct Limits(FxHashSet<(FluentId, bool)>);

impl Limits {
    fn of(task: &Task) -> Self {
        let comparisons = task.phases().flat_map(|phase| &phase.precondition.comparisons);
        let terms = comparisons.flat_map(|test| test.expression.terms());
        Self(terms.map(|(fluent, weight)| (*fluent, weight.is_positive())).collect())
    }

    /// Whether the update may move its fluent away from a limit, as refuelling does.
    fn are_eased_by(&self, update: &Update) -> bool {
        let is_limited = |from_above| self.0.contains(&(update.fluent, from_above));
        match update.constant_amount() {
            Some(amount) => is_limited(amount.is_negative()),
            None => is_limited(true) || is_limited(false),
        }
    }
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

    /// Whether the literal is about the work: no position, lock or window, which routes handle in other ways.
    fn is_about_work(&self, literal: FactLit) -> bool {
        self.positions.of_fact(literal.fact()).is_none()
            && !self.borrowing.is_of_lock(literal)
            && !self.windows.contains_key(&literal)
    }

    fn made<'a>(&'a self, action: &'a Action) -> impl Iterator<Item = FactLit> {
        action.phases().flat_map(Action::certain_effects).copied().filter(|&made| self.is_about_work(made))
    }

    fn needed<'a>(&'a self, action: &'a Action) -> impl Iterator<Item = FactLit> {
        action
            .phases()
            .flat_map(|phase| &phase.precondition.facts)
            .copied()
            .filter(|&need| self.is_about_work(need))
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
        let limits = Limits::of(task);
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
            } else if action.phases().flat_map(Action::updates).any(|update| limits.are_eased_by(update)) {
                supplies.push((vehicle, errand));
            } else if errand.from != errand.to {
                moves[vehicle.index()].push(errand);
            }
        }
        self.add_vehicles(moves);
        self.add_supplies(supplies, &read_by_work);
        earners.into_iter().unique().collect()
    }

    /// `moves` are by vehicle.
    fn add_vehicles(&mut self, moves: Vec<Vec<Errand>>) {
        let task = self.task;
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
    }

    /// Makes one stop of the supplies of each vehicle at each place.
    fn add_supplies(&mut self, supplies: Vec<(VehicleId, Errand)>, read_by_work: &FxHashSet<FluentId>) {
        let by_stop =
            supplies.into_iter().map(|(vehicle, errand)| ((vehicle, errand.to), errand)).into_group_map();
        for ((vehicle, _), errands) in by_stop.into_iter().sorted_by_key(|entry| entry.0) {
            let mut refilled = self.task.action(errands[0].action).phases().flat_map(Action::updates);
            self.problem.vehicles[vehicle.index()].reloads |=
                refilled.any(|update| read_by_work.contains(&update.fluent));
            let stop = self.add_stop(vehicle, errands);
            self.problem.vehicles[vehicle.index()].supplies.push(stop);
        }
    }

    /// The literals that `of` gives for each of the errands.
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
        let approaches = self.approaches(vehicle, &errands, &steps);
        self.problem.ticks += TICKS_TO_MAKE_A_STEP * steps.len() as u64 + approaches.len() as u64;
        self.problem.stops.push(Stop { vehicle, place: errands[0].to, approaches, steps, needs, makes });
        StopId::at(self.problem.stops.len() - 1)
    }

    /// From each of the vehicle's places. The errands must be sorted by where they start, and `steps` are theirs.
    fn approaches(&mut self, vehicle: VehicleId, errands: &[Errand], steps: &[Step]) -> Vec<Approach> {
        let places = self.positions.vehicles[vehicle.index()].facts.len();
        let (roads, time_weight) =
            (&mut self.problem.vehicles[vehicle.index()].roads, self.problem.time_weight);
        let impossible = Approach { entry: errands[0].from, length: Length::INFINITE, steps: 0..0 };
        let (mut approaches, mut first) = (vec![impossible; places], 0);
        for alike in errands.chunk_by(|one, other| one.from == other.from) {
            let (entry, own) = (alike[0].from, Length::of(&steps[first]));
            let mut offer = |from: Place, length: Length| {
                let known = &mut approaches[from.index()];
                if length.weighed(time_weight) < known.length.weighed(time_weight) {
                    *known = Approach { entry, length, steps: first as u32..(first + alike.len()) as u32 };
                }
            };
            offer(entry, own);
            if roads.leads_to(entry) {
                roads.prepare(entry);
                for from in Place::below(places) {
                    offer(from, roads.length(from, entry).plus(own));
                }
            }
            first += alike.len();
        }
        approaches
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

    /// The literals that come true whichever chain serves the request.
    fn by_products(&self, request: &Request) -> Vec<FactLit> {
        let made_by = |chain: &[StopId]| {
            chain.iter().flat_map(|&stop| &self.problem.stop(stop).makes).copied().collect_vec()
        };
        let mut common = made_by(&request.chains[0]);
        for chain in &request.chains[1..] {
            let own = made_by(chain);
            common.retain(|literal| own.contains(literal));
        }
        common
    }

    /// A target gets no request of its own if an earlier request brings it about anyway.
    fn add_requests(&mut self, goals: Vec<Target>, earners: Vec<FactLit>) {
        let mut served = FxHashSet::<FactLit>::default();
        let mut request_of_token = FxHashMap::<FactLit, usize>::default();
        let optional = earners.into_iter().map(|earner| (Target::Literal(earner), true));
        for (target, is_optional) in goals.into_iter().map(|goal| (goal, false)).chain(optional) {
            if matches!(target, Target::Literal(literal) if served.contains(&literal)) {
                continue;
            }
            let request = self.request(target, is_optional);
            if request.chains.is_empty() {
                continue;
            }
            served.extend(self.by_products(&request));
            match self.token_of(&request).map(|token| request_of_token.entry(token)) {
                Some(Entry::Occupied(known)) => {
                    self.problem.requests[*known.get()].chains.extend(request.chains)
                }
                Some(Entry::Vacant(new)) => {
                    new.insert(self.problem.requests.len());
                    self.problem.requests.push(request);
                }
                None => self.add_request(request),
            }
        }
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
            [(fluent, _)] if !task.initial.meets(test) => amounts.push((*fluent, position)),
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
            .filter(|&goal| reader.is_about_work(goal) && !task.initial.has(goal))
            .map(Target::Literal)
            .chain(amounts.iter().map(|&(_, position)| Target::Amount(position)))
            .collect_vec();
        reader.require_chains(&goals)?;
        reader.add_requests(goals, earners);
        let mut problem = reader.problem;
        problem.ticks += problem.vehicles.iter().map(|vehicle| vehicle.roads.ticks).sum::<u64>();
        if problem.requests.is_empty() {
            Err("the goals ask no work of the vehicles".into())
        } else {
            Ok(problem)
        }
    }
}
