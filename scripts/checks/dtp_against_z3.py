"""Every engine of `mplan dtp` agrees with Z3 on 1,000 small problems, half of them unsatisfiable.

usage: dtp_against_z3.py MPLAN SHARED
"""

import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import z3

EACH_ANSWER = 500
LEAST_MISCUES = 20
RELATIONS = ("<=", "<=", "<=", "<", ">=", ">", "=")

# `to - from RELATION bound`, where no `from` stands for zero.
Disjunct = tuple[str, str | None, str, Fraction]
Problem = list[list[Disjunct]]


def draw(choices: random.Random, integers: bool) -> Problem:
    points = [f"t{index}" for index in range(choices.randint(2, 6))]
    largest, denominator = choices.choice((3, 8, 15)), 1 if integers else choices.choice((1, 2, 10))

    # Plain clauses of differences have a reader of their own.
    is_plain = choices.random() < 0.3
    relations = RELATIONS[:-1] if is_plain else RELATIONS

    def disjunct() -> Disjunct:
        to, origin = choices.sample(points, 2)
        bound = Fraction(choices.randint(-largest, largest), denominator)
        return to, origin if is_plain or choices.random() < 0.9 else None, choices.choice(relations), bound

    size = choices.randint(len(points), 4 * len(points))
    return [[disjunct() for _ in range(choices.choice((1, 2, 2, 3)))] for _ in range(size)]


def smtlib_number(value: Fraction) -> str:
    magnitude = f"{abs(value.numerator)}" if value.denominator == 1 else f"{float(abs(value))}"
    return f"(- {magnitude})" if value < 0 else magnitude


def smtlib(problem: Problem, integers: bool) -> str:
    def atom(to: str, origin: str | None, relation: str, bound: Fraction) -> str:
        return f"({relation} {f'(- {to} {origin})' if origin else to} {smtlib_number(bound)})"

    logic, sort = ("QF_IDL", "Int") if integers else ("QF_RDL", "Real")
    points = sorted({name for line in problem for it in line for name in it[:2] if name})
    lines = [f"(set-logic {logic})", *(f"(declare-fun {name} () {sort})" for name in points)]
    lines += [f"(assert (or {' '.join(atom(*it) for it in line)}))" for line in problem]
    return "\n".join([*lines, "(check-sat)\n"])


def text(problem: Problem) -> str:
    def atom(to: str, origin: str | None, relation: str, bound: Fraction) -> str:
        return f"{to} - {origin or 0} {relation} {float(bound)}"

    return "".join(" or ".join(atom(*it) for it in line) + "\n" for line in problem)


def satisfies(schedule: dict[str, str], problem: Problem, integers: bool) -> bool:
    times = {name: Fraction(time) for name, time in schedule.items()}

    def holds(to: str, origin: str | None, relation: str, bound: Fraction) -> bool:
        gap = times[to] - (times[origin] if origin else 0)
        return ("<" if gap < bound else ">" if gap > bound else "=") in relation

    whole = not integers or all(time.denominator == 1 for time in times.values())
    return whole and all(any(holds(*it) for it in line) for line in problem)


def check(mplan: str, problem: Problem, integers: bool, source: str, expected: str) -> bool:
    """Fails on a wrong answer, and says whether the circuit miscued at its smallest width."""
    miscued = False
    for engine in ("lpsat", "circuit", "auto"):
        command = [mplan, "dtp", "-", "--engine", engine, "--format", "json", "--time-limit", "60"]
        result = json.loads(subprocess.check_output(command, input=source, text=True))
        if result["answer"] != expected:
            sys.exit(f"{engine} says {result['answer']} and Z3 says {expected} for:\n{source}")
        if expected == "sat" and not satisfies(result["schedule"], problem, integers):
            sys.exit(f"{engine} gives the wrong schedule {result['schedule']} for:\n{source}")
        miscued |= expected == "sat" and bool(result["refuted_bits"])
    return miscued


def main(mplan: str) -> None:
    choices, answers, miscues = random.Random(1), Counter[str](), 0
    while answers.total() < 2 * EACH_ANSWER:
        form = choices.choice(("QF_IDL", "QF_RDL", "text"))
        integers = form == "QF_IDL"
        problem = draw(choices, integers)
        oracle = z3.SimpleSolver()
        oracle.from_string(smtlib(problem, integers))
        expected = str(oracle.check())
        if answers[expected] < EACH_ANSWER:
            answers[expected] += 1
            source = text(problem) if form == "text" else smtlib(problem, integers)
            miscues += check(mplan, problem, integers, source, expected)
    print(f"agreed with Z3 on {dict(answers)}; {miscues} miscued at the smallest width")
    if miscues < LEAST_MISCUES:
        sys.exit("too few problems miscued to test widening")


if __name__ == "__main__":
    main(sys.argv[1])
