#!/usr/bin/env python3
"""How time and memory grow with the size of a task, and how closely the limits hold.

usage: scaling.py [MPLAN]

The main task is a ring of towns with trucks and parcels. Run it on an idle machine: the limits are
measured by the wall clock.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import peers
from harness.families import FAMILIES
from harness.process import Command, Limits, measure

TOWNS, TRUCKS, DISTANCE = 20, 5, 7
PARCELS = (50, 500, 5000)
DOMAIN = """(define (domain ring) (:requirements :typing :fluents)
  (:types truck parcel town)
  (:predicates (road ?a ?b - town) (parked ?t - truck ?a - town) (at ?p - parcel ?a - town)
               (in ?p - parcel ?t - truck))
  (:functions (fuel ?t - truck))
  (:action drive :parameters (?t - truck ?a ?b - town)
    :precondition (and (parked ?t ?a) (road ?a ?b) (>= (fuel ?t) 1.5))
    :effect (and (not (parked ?t ?a)) (parked ?t ?b) (decrease (fuel ?t) 1.5)))
  (:action load :parameters (?p - parcel ?t - truck ?a - town)
    :precondition (and (parked ?t ?a) (at ?p ?a)) :effect (and (not (at ?p ?a)) (in ?p ?t)))
  (:action unload :parameters (?p - parcel ?t - truck ?a - town)
    :precondition (and (parked ?t ?a) (in ?p ?t)) :effect (and (not (in ?p ?t)) (at ?p ?a))))
"""


def write_task(folder: Path, parcels: int) -> int:
    """Writes `domain`, `problem` and a `plan` that takes a lap for each parcel; gives its length."""
    origins = [parcel % (TOWNS - DISTANCE) for parcel in range(parcels)]
    kinds = ("t", TRUCKS, "truck"), ("p", parcels, "parcel"), ("a", TOWNS, "town")
    objects = [f"{letter}{index} - {kind}" for letter, size, kind in kinds for index in range(size)]
    start = [f"(road a{town} a{(town + 1) % TOWNS})" for town in range(TOWNS)]
    start += [f"(parked t{truck} a0) (= (fuel t{truck}) 1000000)" for truck in range(TRUCKS)]
    start += [f"(at p{parcel} a{town})" for parcel, town in enumerate(origins)]
    goal = [f"(at p{parcel} a{town + DISTANCE})" for parcel, town in enumerate(origins)]
    sections = f"(:objects {' '.join(objects)})\n(:init {' '.join(start)})\n(:goal (and {' '.join(goal)}))"
    plan = []
    for parcel, origin in enumerate(origins):
        for town in range(TOWNS):
            if town in (origin, origin + DISTANCE):
                plan.append(f"({'load' if town == origin else 'unload'} p{parcel} t0 a{town})")
            plan.append(f"(drive t0 a{town} a{(town + 1) % TOWNS})")
    (folder / "domain").write_text(DOMAIN)
    (folder / "problem").write_text(f"(define (problem laps) (:domain ring)\n{sections})")
    (folder / "plan").write_text("\n".join(plan))
    return len(plan)


def cost(command: Command, folder: Path) -> str:
    run = measure(command, Limits(seconds=60), folder / "log", cwd=folder)
    return run.exceeded or f"{run.seconds:.2f} s, {run.megabytes} MB" + " (failed)" * bool(run.exit_code)


def print_limits(mplan: Path, folder: Path) -> None:
    search: Command = [mplan, "domain", "problem", "--shortest"]
    print("\n| limit | exit code | used |\n|---|---|---|")
    for seconds in (0.2, 1, 5):
        started = time.monotonic()
        code = subprocess.run(
            [*search, f"--time-limit={seconds}"], cwd=folder, capture_output=True
        ).returncode
        print(f"| `--time-limit {seconds}` | {code} | {time.monotonic() - started:.2f} s |")
    for megabytes in (50, 200, 1000):
        run = measure(
            [*search, f"--memory-limit={megabytes}"], Limits(seconds=60), folder / "log", cwd=folder
        )
        print(f"| `--memory-limit {megabytes}` | {run.exit_code} | {run.megabytes} MB |")


def print_families(mplan: Path, folder: Path) -> None:
    print("\n| task | objects | planning | with ten times the objects |\n|---|---|---|---|")
    for family in FAMILIES:
        costs = []
        for size in family.usual_size, 10 * family.usual_size:
            for name, text in zip(("domain", "problem"), family.texts(size), strict=True):
                (folder / name).write_text(text)
            costs.append(cost([mplan, "domain", "problem", "--threads=1"], folder))
        print(f"| {family.name} | {family.usual_size:,} | {' | '.join(costs)} |", flush=True)


def main(mplan: Path) -> None:
    print("| ground actions | `check` | planning | plan length | `validate` |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder, task = Path(scratch), ("domain", "problem")
        for parcels in PARCELS:
            length = write_task(folder, parcels)
            lines = ("check", *task), (*task, "--threads=1"), ("validate", *task, "plan")
            check, planning, validate = (cost([mplan, *line], folder) for line in lines)
            actions = TRUCKS * TOWNS * (2 * parcels + 1)
            print(f"| {actions:,} | {check} | {planning} | {length:,} | {validate} |", flush=True)
        print_limits(mplan, folder)
        print_families(mplan, folder)


if __name__ == "__main__":
    main(peers.mplan(Path(sys.argv[1]) if sys.argv[1:] else peers.DEFAULT_MPLAN))
