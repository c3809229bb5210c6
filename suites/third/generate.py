"""Writes the third suite's problems and reference.tsv. Usage: generate.py PATH_TO_VALIDATE

Each family draws an instance, solves it with OR-tools and turns the solution into a plan. VAL must accept
that plan with the solver's value, which shows that the solution is one of the PDDL task too.
"""

import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations, product
from pathlib import Path
from random import Random
from typing import Any

import ortools
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from ortools.sat.python import cp_model

SECONDS = 3
UNLIMITED = 10**6
Matrix = list[list[int]]


@dataclass
class Problem:
    objects: dict[str, list[str]]
    init: list[str]
    goal: list[str]
    metric: str

    def text(self, name: str, domain: str) -> str:
        sections = {
            "(:objects": [f"{' '.join(names)} - {kind}" for kind, names in self.objects.items()],
            "(:init": self.init,
            "(:goal (and": self.goal,
        }
        lines = [f"(define (problem {name})", f"  (:domain {domain})"]
        for opening, entries in sections.items():
            lines += [f"  {opening}", *(f"    {entry}" for entry in entries), "  " + ")" * opening.count("(")]
        return "\n".join([*lines, f"  (:metric {self.metric}))", ""])


@dataclass
class Solution:
    value: int
    proved: bool
    solver: str


@dataclass
class Task:
    problem: Problem
    solution: Solution
    plan: list[str]
    size: str


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number + 1}" for number in range(count)]


def distances(rng: Random, count: int, side: int) -> Matrix:
    """The first point is central. Rounding up keeps the triangle inequality."""
    centre = (side // 2, side // 2)
    others = [point for point in product(range(side), repeat=2) if point != centre]
    points = [centre, *rng.sample(others, count - 1)]
    return [[math.ceil(math.dist(a, b)) for b in points] for a in points]


def table(function: str, names: list[str], matrix: Matrix) -> list[str]:
    return [
        " ".join(f"(= ({function} {a} {b}) {value})" for b, value in zip(names, row, strict=True) if a != b)
        for a, row in zip(names, matrix, strict=True)
    ]


def solve_exactly(model: Any) -> tuple[Any, Solution]:
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = SECONDS
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError("CP-SAT found no solution")
    proved = status == cp_model.OPTIMAL
    source = "CP-SAT" if proved else f"CP-SAT (bound {solver.best_objective_bound:.0f})"
    return solver, Solution(round(solver.objective_value), proved, source)


class Routing:
    """A routing model in which each vehicle ends where it starts."""

    def __init__(self, nodes: int, homes: list[int]) -> None:
        self.manager = pywrapcp.RoutingIndexManager(nodes, len(homes), homes, homes)
        self.model = pywrapcp.RoutingModel(self.manager)
        self.index = self.manager.NodeToIndex

    def set_costs(self, matrix: Matrix, vehicles: Iterable[int]) -> None:
        costs = self.model.RegisterTransitMatrix(matrix)
        for vehicle in vehicles:
            self.model.SetArcCostEvaluatorOfVehicle(costs, vehicle)

    def limit_load(self, demands: list[int], capacities: list[int]) -> None:
        loads = self.model.RegisterUnaryTransitVector(demands)
        self.model.AddDimensionWithVehicleCapacity(loads, 0, capacities, True, "load")

    def add_clock(self, matrix: Matrix, horizon: int, may_wait: bool) -> Any:
        transits = self.model.RegisterTransitMatrix(matrix)
        self.model.AddDimension(transits, horizon if may_wait else 0, horizon, not may_wait, "clock")
        return self.model.GetDimensionOrDie("clock")

    def solve(self) -> tuple[list[list[int]], Solution]:
        """Returns each vehicle's nodes, with its home at both ends."""
        search = pywrapcp.DefaultRoutingSearchParameters()
        search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        search.time_limit.seconds = SECONDS
        assignment = self.model.SolveWithParameters(search)
        if assignment is None:
            raise RuntimeError("the routing solver found no solution")
        routes = []
        for vehicle in range(self.model.vehicles()):
            indices = [self.model.Start(vehicle)]
            while not self.model.IsEnd(indices[-1]):
                indices.append(assignment.Value(self.model.NextVar(indices[-1])))
            routes.append([self.manager.IndexToNode(index) for index in indices])
        return routes, Solution(assignment.ObjectiveValue(), False, "routing solver")


def street_grid(rng: Random, side: int) -> dict[tuple[int, int], int]:
    """Odd rows are one-way in alternating directions; the two-way columns keep the grid connected."""
    streets = {}
    for row, column in product(range(side), repeat=2):
        here = row * side + column
        if row + 1 < side:
            streets[here, here + side] = streets[here + side, here] = rng.randint(80, 400)
        if column + 1 < side:
            length = rng.randint(80, 400)
            if row % 4 != 1:
                streets[here, here + 1] = length
            if row % 4 != 3:
                streets[here + 1, here] = length
    return streets


def postboxes(rng: Random, level: int) -> Task:
    side, count = [(4, 8), (6, 20), (9, 40)][level]
    junctions = numbered("j", side * side)
    nodes = range(len(junctions))
    streets = street_grid(rng, side)
    stops = rng.sample(nodes, count + 1)
    office = stops[0]
    boxes = dict(zip(stops[1:], numbered("box", count), strict=True))
    init = [f"(van-at {junctions[office]})", "(= (total-cost) 0)"]
    init += [f"(stands-at {box} {junctions[stop]})" for stop, box in boxes.items()]
    for (a, b), length in streets.items():
        ends = f"{junctions[a]} {junctions[b]}"
        init.append(f"(street {ends}) (= (street-length {ends}) {length})")
    goal = [f"(van-at {junctions[office]})", *(f"(emptied {box})" for box in boxes.values())]
    objects = {"junction": junctions, "postbox": list(boxes.values())}

    # The best walk is the best circuit over shortest paths, which Floyd-Warshall finds.
    shortest = [[streets.get((a, b), UNLIMITED) for b in nodes] for a in nodes]
    first_step = [list(nodes) for _ in nodes]
    for via, a, b in product(nodes, repeat=3):
        if shortest[a][via] + shortest[via][b] < shortest[a][b]:
            shortest[a][b] = shortest[a][via] + shortest[via][b]
            first_step[a][b] = first_step[a][via]
    model: Any = cp_model.CpModel()
    arcs = {pair: model.new_bool_var("") for pair in permutations(stops, 2)}
    model.add_circuit([(stops.index(a), stops.index(b), used) for (a, b), used in arcs.items()])
    model.minimize(sum(shortest[a][b] * used for (a, b), used in arcs.items()))
    solver, solution = solve_exactly(model)
    successor = {a: b for (a, b), used in arcs.items() if solver.value(used)}
    plan = []
    here = office
    for _ in stops:
        target = successor[here]
        while here != target:
            step = first_step[here][target]
            plan.append(f"(follow-street {junctions[here]} {junctions[step]})")
            here = step
        if here in boxes:
            plan.append(f"(empty-box {boxes[here]} {junctions[here]})")
    problem = Problem(objects, init, goal, "minimize (total-cost)")
    return Task(problem, solution, plan, f"{count} postboxes, {len(junctions)} junctions")


def heating_oil(rng: Random, level: int) -> Task:
    count, fleet = [(9, 3), (22, 5), (40, 8)][level]
    sites = ["Terminal", *numbered("Farm", count)]
    tankers = numbered("Tanker", fleet)
    km = distances(rng, count + 1, 60)
    orders = [0, *(100 * rng.randint(5, 25) for _ in range(count))]
    # A kind of tanker is its volume, its day rate and its rate per kilometre.
    kinds = [[(7000, 90, 2), (12000, 160, 3)][number % 2] for number in range(fleet)]
    routing = Routing(count + 1, [0] * fleet)
    routing.limit_load(orders, [volume for volume, _, _ in kinds])
    init = ["(= (HireBill) 0) (= (FuelBill) 0)"]
    for vehicle, (tanker, (volume, day_rate, km_rate)) in enumerate(zip(tankers, kinds, strict=True)):
        init += [
            f"(ForHire {tanker}) (Position {tanker} Terminal) (= (OnBoard {tanker}) 0)",
            f"(= (TankSize {tanker}) {volume}) (= (DayRate {tanker}) {day_rate})",
            f"(= (RatePerKm {tanker}) {km_rate})",
        ]
        routing.set_costs([[km_rate * length for length in row] for row in km], [vehicle])
        routing.model.SetFixedCostOfVehicle(day_rate, vehicle)
    init += [f"(= (Ordered {site}) {litres})" for site, litres in zip(sites, orders, strict=True)]
    init += table("Km", sites, km)
    goal = [f"(= (Ordered {site}) 0)" for site in sites[1:]]
    goal += [f"(Position {tanker} Terminal)" for tanker in tankers]

    routes, solution = routing.solve()
    plan = []
    for tanker, route in zip(tankers, routes, strict=True):
        if len(route) == 2:
            continue
        plan.append(f"(HireAndFill {tanker})")
        for a, b in pairwise(route):
            plan.append(f"(Drive {tanker} {sites[a]} {sites[b]})")
            if b != 0:
                plan.append(f"(Pump {tanker} {sites[b]})")
    problem = Problem(
        {"Tanker": tankers, "Site": sites[1:]}, init, goal, "minimize (+ (HireBill) (FuelBill))"
    )
    return Task(problem, solution, plan, f"{count} customers, {fleet} tankers")


def boiler_service(rng: Random, level: int) -> Task:
    count, staff = [(8, 2), (18, 4), (35, 7)][level]
    shift_start, shift_end = 30, 690
    engineers = numbered("engineer", staff)
    addresses = numbered("home", staff) + numbered("house", count)
    jobs = dict(enumerate(numbered("job", count), start=staff))
    travel = distances(rng, staff + count, 45)
    minutes = [0] * staff + [rng.choice([30, 45, 60, 75]) for _ in jobs]
    fuel = {node: rng.choice(["gas", "gas", "oil"]) for node in jobs}
    opens = {node: 60 * rng.randint(1, 8) for node in jobs}
    routing = Routing(staff + count, list(range(staff)))
    routing.set_costs(travel, range(staff))
    # Finishing a minute early leaves room for the separation between happenings.
    transits = [[minutes[a] + time for time in row] for a, row in enumerate(travel)]
    clock = routing.add_clock(transits, shift_end - 1, may_wait=True)
    init = ["(= (minutes_on_road) 0)"]
    for vehicle, engineer in enumerate(engineers):
        init += [
            f"(engineer_at {engineer} {addresses[vehicle]}) (hands_free {engineer})",
            f"(at {shift_start} (on_duty {engineer})) (at {shift_end} (not (on_duty {engineer})))",
            f"(certified {engineer} gas)",
        ]
        clock.CumulVar(routing.model.Start(vehicle)).SetMin(shift_start)
    init += [f"(certified {engineer} oil)" for engineer in engineers[::2]]
    for node, job in jobs.items():
        closes = opens[node] + rng.choice([120, 180])
        init += [
            f"(job_address {job} {addresses[node]}) (burns {job} {fuel[node]})",
            f"(= (job_minutes {job}) {minutes[node]})",
            f"(at {opens[node]} (customer_in {job})) (at {closes} (not (customer_in {job})))",
        ]
        clock.CumulVar(routing.index(node)).SetRange(opens[node], closes - minutes[node] - 1)
        if fuel[node] == "oil":
            routing.model.VehicleVar(routing.index(node)).RemoveValues(list(range(1, staff, 2)))
    init += table("travel_minutes", addresses, travel)
    goal = [f"(signed_off {job})" for job in jobs.values()]
    goal += [f"(engineer_at {engineer} {addresses[home]})" for home, engineer in enumerate(engineers)]

    routes, solution = routing.solve()
    steps = []
    separation = 0.02
    for engineer, route in zip(engineers, routes, strict=True):
        if len(route) == 2:
            continue
        now = shift_start + separation
        for a, b in pairwise(route):
            steps.append((now, f"(travel {engineer} {addresses[a]} {addresses[b]}) [{travel[a][b]}]"))
            if b in jobs:
                now = max(now + travel[a][b], opens[b]) + separation
                action = f"(service_boiler {engineer} {jobs[b]} {addresses[b]} {fuel[b]})"
                steps.append((now, f"{action} [{minutes[b]}]"))
                now += minutes[b] + separation
    plan = [f"{time:.2f}: {action}" for time, action in sorted(steps)]
    objects = {
        "engineer": engineers,
        "address": addresses,
        "job": list(jobs.values()),
        "fuel": ["gas", "oil"],
    }
    problem = Problem(objects, init, goal, "minimize (minutes_on_road)")
    return Task(problem, solution, plan, f"{count} visits, {staff} engineers")


def couriers(rng: Random, level: int) -> Task:
    count, staff = [(5, 1), (12, 2), (20, 3)][level]
    shift, capacity, cost_per_minute = 120, 30, 2
    riders = numbered("rider", staff)
    parcels = numbered("parcel", count)
    spots = ["hub", *numbered("shop", count), *numbered("door", count)]
    ride = distances(rng, len(spots), 35)
    kilos = [rng.randint(4, 18) for _ in parcels]
    fees = [rng.randint(40, 130) for _ in parcels]
    routing = Routing(len(spots), [0] * staff)
    routing.set_costs([[cost_per_minute * time for time in row] for row in ride], range(staff))
    routing.limit_load([0, *kilos, *(-weight for weight in kilos)], [capacity] * staff)
    routing.add_clock(ride, shift, may_wait=False)
    init = ["(= (takings) 0) (= (minutes-ridden) 0)"]
    for rider in riders:
        init.append(f"(is-at {rider} hub) (= (minutes-left {rider}) {shift})")
        init.append(f"(= (spare-kilos {rider}) {capacity})")
    for number, parcel in enumerate(parcels):
        shop, door = 1 + number, 1 + count + number
        init += [
            f"(on-offer {parcel}) (sender {parcel} {spots[shop]}) (recipient {parcel} {spots[door]})",
            f"(= (kilos {parcel}) {kilos[number]}) (= (fee {parcel}) {fees[number]})",
        ]
        pickup, delivery = routing.index(shop), routing.index(door)
        routing.model.AddPickupAndDelivery(pickup, delivery)
        routing.model.solver().Add(routing.model.VehicleVar(pickup) == routing.model.VehicleVar(delivery))
        routing.model.AddDisjunction([pickup], fees[number])
        routing.model.AddDisjunction([delivery], 0)
    init += table("ride-time", spots, ride)
    goal = [f"(is-at {rider} hub)" for rider in riders]
    goal.append("(forall (?p - parcel ?r - rider) (not (on-bike ?p ?r)))")

    routes, solution = routing.solve()
    # The solver minimises the cost of riding plus the fees forgone.
    solution.value = sum(fees) - solution.value
    plan = []
    for rider, route in zip(riders, routes, strict=True):
        for a, b in pairwise(route):
            if a != b:
                plan.append(f"(ride {rider} {spots[a]} {spots[b]})")
            if b != 0:
                action = "collect" if b <= count else "hand-over"
                plan.append(f"({action} {rider} {parcels[(b - 1) % count]} {spots[b]})")
    metric = f"maximize (- (takings) (* {cost_per_minute} (minutes-ridden)))"
    problem = Problem({"rider": riders, "parcel": parcels, "spot": spots}, init, goal, metric)
    return Task(problem, solution, plan, f"{count} parcels, {staff} on the road")


def print_shop(rng: Random, level: int) -> Task:
    count, machines = [(10, 2), (24, 3), (45, 4)][level]
    change_time = 20
    presses = numbered("press", machines)
    papers = ["matt", "gloss", "silk", "card"]
    jobs = dict(enumerate(numbered("job", count), start=machines))
    # Each press is a vehicle whose home node stands for the paper that it starts with.
    paper = papers[:machines] + [rng.choice(papers) for _ in jobs]
    length = [0] * machines + [rng.randint(15, 90) for _ in jobs]
    nodes = range(len(paper))
    routing = Routing(len(nodes), list(range(machines)))
    transits = [[length[b] + change_time * (paper[a] != paper[b]) for b in nodes] for a in nodes]
    clock = routing.add_clock(transits, UNLIMITED, may_wait=False)
    init = ["(= (refunds) 0)"]
    for home, press in enumerate(presses):
        init.append(f"(loaded {press} {paper[home]}) (= (clock {press}) 0)")
        init.append(f"(= (change-time {press}) {change_time})")
    for node, job in jobs.items():
        promised, rate = rng.randint(60, sum(length) * 4 // (5 * machines)), rng.randint(1, 5)
        init += [
            f"(printed-on {job} {paper[node]}) (= (run-length {job}) {length[node]})",
            f"(= (promised {job}) {promised}) (= (refund-rate {job}) {rate})",
        ]
        clock.SetCumulVarSoftUpperBound(routing.index(node), promised, rate)

    routes, solution = routing.solve()
    plan = []
    for press, route in zip(presses, routes, strict=True):
        for a, b in pairwise(route[:-1]):
            if paper[a] != paper[b]:
                plan.append(f"(change-paper {press} {paper[a]} {paper[b]})")
            plan.append(f"(print {jobs[b]} {press} {paper[b]})")
    objects = {"press": presses, "job": list(jobs.values()), "paper": papers}
    problem = Problem(objects, init, ["(forall (?j - job) (printed ?j))"], "minimize (refunds)")
    return Task(problem, solution, plan, f"{count} jobs, {machines} presses")


def reviewers(rng: Random, level: int) -> Task:
    count, committee = [(10, 6), (28, 12), (55, 20)][level]
    members = numbered("member", committee)
    seniors = members[: committee // 2]
    pages = {submission: rng.randint(6, 20) for submission in numbered("paper", count)}
    fair_share = 2 * sum(pages.values()) / committee
    budget = {member: round(fair_share * rng.uniform(1.0, 1.3)) for member in members}
    institute = {member: rng.randrange(committee // 2 + 1) for member in members}
    colleagues = [(a, b) for a, b in combinations(members, 2) if institute[a] == institute[b]]
    bids = {(m, s): rng.randint(1, 20) for s in pages for m in rng.sample(members, 5 + 2 * level)}
    init = ["(= (match-score) 0)", *(f"(senior {member})" for member in seniors)]
    init += [f"(colleagues {a} {b}) (colleagues {b} {a})" for a, b in colleagues]
    init += [f"(= (page-budget {member}) {limit})" for member, limit in budget.items()]
    init += [f"(= (pages {s}) {length}) (= (review-count {s}) 0)" for s, length in pages.items()]
    init += [f"(bid {m} {s}) (= (expertise {m} {s}) {score})" for (m, s), score in bids.items()]
    goal = [
        "(forall (?s - submission) (= (review-count ?s) 2))",
        "(forall (?s - submission) (exists (?m - member) (and (senior ?m) (reviews ?m ?s))))",
    ]

    model: Any = cp_model.CpModel()
    chosen = {bid: model.new_bool_var("") for bid in bids}
    for s in pages:
        model.add(sum(chosen.get((m, s), 0) for m in members) == 2)
        model.add(sum(chosen.get((m, s), 0) for m in seniors) >= 1)
        for a, b in colleagues:
            model.add(chosen.get((a, s), 0) + chosen.get((b, s), 0) <= 1)
    for m in members:
        model.add(sum(length * chosen.get((m, s), 0) for s, length in pages.items()) <= budget[m])
    model.maximize(sum(score * chosen[bid] for bid, score in bids.items()))
    solver, solution = solve_exactly(model)
    plan = [f"(invite {m} {s})" for (m, s), invited in chosen.items() if solver.value(invited)]
    problem = Problem({"submission": list(pages), "member": members}, init, goal, "maximize (match-score)")
    return Task(problem, solution, plan, f"{count} submissions, {committee} members")


def check_with_val(validate: str, domain: Path, problem: Path, task: Task) -> None:
    with tempfile.TemporaryDirectory() as directory:
        plan = Path(directory) / "plan"
        plan.write_text("\n".join(task.plan) + "\n")
        command = [validate, "-t", "0.001", str(domain), str(problem), str(plan)]
        output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    value = re.search(r"Final value: (\S+)", output)
    if "Plan valid" not in output or value is None or float(value[1]) != task.solution.value:
        raise RuntimeError(f"VAL does not confirm {task.solution.value} for {problem}:\n{output}")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    suite = Path(__file__).parent
    rows = []
    for number, family in enumerate(
        [postboxes, heating_oil, boiler_service, couriers, print_shop, reviewers]
    ):
        name = family.__name__.replace("_", "-")
        domain = suite / name / "domain.pddl"
        domain_name = re.findall(r"\(domain (\S+)\)", domain.read_text())[0]
        for level in range(3):
            seed = 9000 + 100 * number + 10 * level
            task = family(Random(seed), level)
            path = suite / name / f"p{level + 1:02}.pddl"
            path.write_text(task.problem.text(f"{name}-{path.stem}", domain_name))
            check_with_val(sys.argv[1], domain, path, task)
            solution = task.solution
            source = f"OR-tools {ortools.__version__} {solution.solver}, 1 worker, at most {SECONDS} s"
            row = [f"{name}/{path.stem}", task.problem.metric[:3], str(solution.value)]
            row += ["yes" if solution.proved else "no", f"{source}; seed {seed}, {task.size}"]
            rows.append("\t".join(row))
            print(rows[-1], flush=True)
    header = "task\tdirection\tvalue\tproved\tsource"
    (suite / "reference.tsv").write_text("\n".join([header, *sorted(rows), ""]))


if __name__ == "__main__":
    main()
