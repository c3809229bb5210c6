#!/usr/bin/env python3
"""Solve the routing families of the everyday suite with OR-tools' guided local search, on one core.

Each family's domain is modelled here by hand; only the numbers come from the problem files. The routes
are written as a PDDL plan, and a cost is reported only if VAL accepts that plan at that cost.
"""

import itertools
import re
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from harness import options, val
from harness.peers import Peers
from harness.process import pin
from harness.tasks import Task, find_tasks

# The solver counts in whole numbers. One tick is the separation of 0.01 between a van's actions.
TICKS_PER_MINUTE = 100
# These are the durations in the domain `vans`.
DRIVE_MINUTES_PER_KM = 2
DELIVER_MINUTES = 10
CHARGE_MINUTES = 40
# Leaving a customer out costs more than any routes do. Allowing it gives tight tasks a first solution.
UNSERVED_PENALTY = 10**7


@dataclass(frozen=True)
class Problem:
    """The text of a problem's initial state."""

    text: str

    @staticmethod
    def read(path: Path) -> "Problem":
        text = " ".join(re.sub(";.*", "", path.read_text().lower()).split())
        return Problem(text.partition("(:init")[2].partition("(:goal")[0])

    def facts(self, predicate: str) -> list[list[str]]:
        """The arguments of each fact that holds at first."""
        untimed = re.sub(r"\(at [\d.]+ (\(not )?\([^()]*\)", "", self.text)
        return [words.split() for words in re.findall(rf"\({predicate}\b([^()]*)\)", untimed)]

    def values(self, function: str) -> dict[str, int]:
        """The values by their arguments, which are joined with spaces."""
        found = re.findall(rf"\(= \({function} ([^()]*)\) ([^()]+)\)", self.text)
        return {arguments: int(value) for arguments, value in found}

    def distances(self) -> dict[tuple[str, str], int]:
        given = {(pair.split()[0], pair.split()[1]): km for pair, km in self.values("dist").items()}
        return {(place, place): 0 for place, _ in given} | given

    def window(self, fact: str) -> tuple[int, int]:
        """The first and the last tick at which an action can rely on a fact that holds for one interval."""
        openings = re.findall(rf"\(at (\d+) \({fact}\)\)", self.text)
        closings = re.findall(rf"\(at (\d+) \(not \({fact}\)\)\)", self.text)
        if len(openings) > 1 or len(closings) != 1:
            raise ValueError(f"({fact}) does not hold for exactly one bounded interval")
        first = int(openings[0]) * TICKS_PER_MINUTE + 1 if openings else 0
        return first, int(closings[0]) * TICKS_PER_MINUTE - 1


@dataclass(frozen=True)
class Solution:
    cost: int
    actions: list[str]


class Routing:
    """Vehicles that leave node 0 and return to it. Each node is a place; a place may be several nodes."""

    def __init__(self, places: Sequence[str], vehicles: int, distances: dict[tuple[str, str], int]) -> None:
        self.manager = pywrapcp.RoutingIndexManager(len(places), vehicles, 0)
        self.model = pywrapcp.RoutingModel(self.manager)
        self.matrix = [[distances[origin, target] for target in places] for origin in places]
        # A matrix, unlike a callback, keeps Python out of the search.
        self.model.SetArcCostEvaluatorOfAllVehicles(self.model.RegisterTransitMatrix(self.matrix))

    def limit_loads(self, demands: list[int], capacities: list[int]) -> None:
        transit = self.model.RegisterUnaryTransitVector(demands)
        self.model.AddDimensionWithVehicleCapacity(transit, 0, capacities, True, "load")

    def allow_skipping(self, nodes: range, penalty: int) -> None:
        for node in nodes:
            self.model.AddDisjunction([self.manager.NodeToIndex(node)], penalty)

    def add_dimension(
        self, name: str, transits: list[list[int]], limit: int, ranges: dict[int, tuple[int, int]]
    ) -> None:
        """Adds a quantity that grows by at least the transit on each arc, and has a range at some nodes."""
        self.model.AddDimension(self.model.RegisterTransitMatrix(transits), limit, limit, True, name)
        dimension = self.model.GetDimensionOrDie(name)
        for node, (least, most) in ranges.items():
            dimension.CumulVar(self.manager.NodeToIndex(node)).SetRange(least, most)

    def solve(self, seconds: float) -> tuple[int, list[list[int]]] | None:
        """The cost and each vehicle's nodes from depot to depot, unless a customer is left unserved."""
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
        parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        parameters.time_limit.FromMilliseconds(round(1000 * seconds))
        assignment = self.model.SolveWithParameters(parameters)
        if assignment is None or assignment.ObjectiveValue() >= UNSERVED_PENALTY:
            return None
        routes = []
        for vehicle in range(self.model.vehicles()):
            indices = [self.model.Start(vehicle)]
            while not self.model.IsEnd(indices[-1]):
                indices.append(assignment.Value(self.model.NextVar(indices[-1])))
            routes.append([self.manager.IndexToNode(index) for index in indices])
        return assignment.ObjectiveValue(), routes


def fleet(problem: Problem) -> tuple[list[str], str]:
    """The vans, and the depot at which they all start."""
    positions = problem.facts("at")
    depots = {place for _, place in positions}
    if len(depots) != 1:
        raise ValueError("the vans do not start at one depot")
    return [van for van, _ in positions], depots.pop()


def solve_tour(problem: Problem, seconds: float) -> Solution | None:
    """The travelling salesman problem."""
    [[home]], distances = problem.facts("at"), problem.distances()
    cities = list(dict.fromkeys([home, *(city for city, _ in distances)]))
    found = Routing(cities, 1, distances).solve(seconds)
    if found is None:
        return None
    cost, [route] = found
    return Solution(cost, [f"(travel {cities[a]} {cities[b]})" for a, b in itertools.pairwise(route)])


def solve_delivery_rounds(problem: Problem, seconds: float) -> Solution | None:
    """Capacitated vehicle routing: each van makes one round or stays at the depot."""
    vans, depot = fleet(problem)
    demands, capacities, loads = (problem.values(name) for name in ("demand", "capacity", "load"))
    places = [depot, *demands]
    routing = Routing(places, len(vans), problem.distances())
    routing.limit_loads([0, *demands.values()], [capacities[van] - loads[van] for van in vans])
    routing.allow_skipping(range(1, len(places)), UNSERVED_PENALTY)
    found = routing.solve(seconds)
    if found is None:
        return None
    cost, routes = found
    actions = [
        f"({'deliver' if target else 'go-home'} {van} {places[origin]} {places[target]})"
        for van, route in zip(vans, routes, strict=True)
        for origin, target in itertools.pairwise(route)
        if origin != target
    ]
    return Solution(cost, actions)


@dataclass(frozen=True)
class Leg:
    """One `drive` action."""

    origin: str
    target: str
    km: int

    @property
    def minutes(self) -> int:
        return DRIVE_MINUTES_PER_KM * self.km


def shortest_paths(distances: dict[tuple[str, str], int]) -> dict[tuple[str, str], list[Leg]]:
    """Floyd and Warshall's algorithm. The distances are rounded, so a way past a third place may save."""
    km = dict(distances)
    paths = {(a, b): [Leg(a, b, length)] if a != b else [] for (a, b), length in km.items()}
    for via, a, b in itertools.product(dict.fromkeys(place for place, _ in km), repeat=3):
        if km[a, via] + km[via, b] < km[a, b]:
            km[a, b] = km[a, via] + km[via, b]
            paths[a, b] = paths[a, via] + paths[via, b]
    return paths


def ticks(minutes: int) -> int:
    """The time that an action takes, with the separation after it."""
    return minutes * TICKS_PER_MINUTE + 1


class Vans:
    """Vehicle routing with time windows, cargo that is never reloaded, and batteries that are recharged.

    The nodes are the depot, the customers, and an optional visit to each charger for each van. Any van
    may use any of these visits.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.vans, depot = fleet(problem)
        customers = [place for (place,) in problem.facts("pending")]
        self.places = [depot, *customers, *(place for (place,) in problem.facts("charger") * len(self.vans))]
        self.customers = range(1, 1 + len(customers))
        self.charges = range(self.customers.stop, len(self.places))
        self.windows = {node: problem.window(f"open {self.places[node]}") for node in self.customers}
        self.paths = shortest_paths(problem.distances())

    def solve(self, seconds: float) -> Solution | None:
        distances = {pair: sum(leg.km for leg in path) for pair, path in self.paths.items()}
        routing = Routing(self.places, len(self.vans), distances)
        routing.allow_skipping(self.customers, UNSERVED_PENALTY)
        routing.allow_skipping(self.charges, 0)
        self._limit_cargo(routing)
        self._limit_times(routing)
        self._limit_batteries(routing)
        found = routing.solve(seconds)
        if found is None:
            return None
        cost, routes = found
        timed = sorted(itertools.chain(*map(self._schedule, self.vans, routes)))
        return Solution(cost, [f"{tick / TICKS_PER_MINUTE:.2f}: {action}" for tick, action in timed])

    def _limit_cargo(self, routing: Routing) -> None:
        demands, cargo = self.problem.values("demand"), self.problem.values("cargo")
        delivered = [
            demands[place] if node in self.customers else 0 for node, place in enumerate(self.places)
        ]
        routing.limit_loads(delivered, [cargo[van] for van in self.vans])

    def _limit_times(self, routing: Routing) -> None:
        stays = (
            [0] + [ticks(DELIVER_MINUTES)] * len(self.customers) + [ticks(CHARGE_MINUTES)] * len(self.charges)
        )
        driving = {pair: sum(ticks(leg.minutes) for leg in path) for pair, path in self.paths.items()}
        transits = [
            [stay + driving[origin, target] for target in self.places]
            for origin, stay in zip(self.places, stays, strict=True)
        ]
        _, shift_end = self.problem.window("shift")
        routing.add_dimension("time", transits, shift_end, self.windows)

    def _limit_batteries(self, routing: Routing) -> None:
        """Counts the charge used, rounded up to a whole battery at a charger, which then gives that back."""
        levels = {*self.problem.values("battery").values(), *self.problem.values("full-battery").values()}
        if len(levels) != 1:
            raise ValueError("the batteries are not all alike and full")
        full = levels.pop()
        transits = [
            [km - full if node in self.charges else km for km in row]
            for node, row in enumerate(routing.matrix)
        ]
        routing.add_dimension("battery", transits, full, dict.fromkeys(self.charges, (full, full)))

    def _schedule(self, van: str, route: list[int]) -> Iterator[tuple[int, str]]:
        """A van's actions, each at its earliest tick."""
        now = 0
        for previous, node in itertools.pairwise(route):
            place = self.places[node]
            for leg in self.paths[self.places[previous], place]:
                yield now, f"(drive {van} {leg.origin} {leg.target}) [{leg.minutes}]"
                now += ticks(leg.minutes)
            if node in self.customers:
                now = max(now, self.windows[node][0])
                yield now, f"(deliver {van} {place}) [{DELIVER_MINUTES}]"
                now += ticks(DELIVER_MINUTES)
            elif node in self.charges:
                yield now, f"(charge {van} {place}) [{CHARGE_MINUTES}]"
                now += ticks(CHARGE_MINUTES)


FAMILIES: dict[str, Callable[[Problem, float], Solution | None]] = {
    "tour": solve_tour,
    "delivery-rounds": solve_delivery_rounds,
    "vans": lambda problem, seconds: Vans(problem).solve(seconds),
}


def check(task: Task, solution: Solution, plan: Path, validator: Path) -> str:
    """Writes the plan, and returns `solved` if VAL accepts it at the solver's cost."""
    plan.parent.mkdir(parents=True, exist_ok=True)
    plan.write_text("".join(f"{action}\n" for action in solution.actions))
    log = plan.with_suffix(".validation")
    verdict = val.verdict(validator, task.domain, task.problem, plan, log)
    return "wrong-cost" if verdict == "solved" and val.final_value(log) != solution.cost else verdict


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help=f"a folder with the folders {', '.join(FAMILIES)}")
    parser.add_argument("results", type=Path, help="a folder for routing.tsv and the plans")
    parser.add_argument(
        "--time-limit", type=float, default=10, metavar="SECONDS", help="by the wall clock (default: 10)"
    )
    parser.add_argument("--core", type=int, help="core to run on (default: the current one)")
    options.add_selection(parser)
    options.add_peers(parser)
    arguments = parser.parse_args()
    if arguments.time_limit <= 0:
        parser.error("--time-limit must be positive")
    return arguments


def main(arguments: Namespace) -> None:
    tasks = [
        task for task in find_tasks(arguments.tasks, arguments.only) if task.problem.parent.name in FAMILIES
    ]
    if not tasks:
        sys.exit(f"error: no selected task is in one of: {', '.join(FAMILIES)}")
    validator = Peers(arguments.peers).locate("val")
    pin(arguments.core)
    folder = arguments.results.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    rejected = []
    with (folder / "routing.tsv").open("w") as table:

        def write_row(*cells: object) -> None:
            for file in table, sys.stdout:
                print(*cells, sep="\t", file=file, flush=True)

        write_row("task", "outcome", "cost", "cpu_seconds", "time_limit")
        for task in tasks:
            began = time.process_time()
            try:
                solution = FAMILIES[task.problem.parent.name](
                    Problem.read(task.problem), arguments.time_limit
                )
            except (KeyError, ValueError) as error:
                sys.exit(f"error: {task.name} does not fit the model of its family: {error!r}")
            seconds = time.process_time() - began
            outcome = (
                check(task, solution, folder / f"{task.name}.plan", validator) if solution else "no-plan"
            )
            cost = solution.cost if solution and outcome == "solved" else "-"
            write_row(task.name, outcome, cost, f"{seconds:.2f}", f"{arguments.time_limit:g}")
            if outcome not in ("solved", "no-plan"):
                rejected.append(task.name)
    if rejected:
        sys.exit(f"error: VAL did not confirm the plans for: {', '.join(rejected)}")


if __name__ == "__main__":
    main(parse_arguments())
