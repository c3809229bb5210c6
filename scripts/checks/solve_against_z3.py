"""`mplan solve` against Z3 on random LCNF and SMT-LIB: answers, models and optima.

Z3 must give the same answer and accept mplan's model. Every claim about an objective is proved by
plain satisfiability queries, and an attained optimum must also equal that of Z3's `minimize`.
"""

import itertools
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from random import Random

from _random_formulas import Case, declarations, lcnf, numeral, smtlib

CASES_OF_EACH_KIND = 120
LEAST_OPTIMA = 200
ENGINE_OPTIONS = (
    "",
    "--learning none",
    "--learning global --restarts doubling --cutoff 2",
    "--learning best --delayed-commitment off",
    "",
    "--splitting add --restarts fixed --cutoff 5",
    "--learning none --splitting multiply --delayed-commitment off",
)


@dataclass(frozen=True)
class Question:
    script: str
    expected: str
    origin: str


def value(term: str) -> Fraction:
    """Of a numeral such as `(- (/ 1.0 3.0))`."""
    top, *bottom = map(Fraction, re.findall(r"[\d.]+", term))
    return (-top if "-" in term else top) / (bottom[0] if bottom else 1)


def optimum(case: Case, output: str) -> tuple[str, Fraction]:
    """`optimal`, `approaches` or `unbounded`, and the value that goes with it."""
    if case.suffix == ".lcnf":
        (line,) = (line for line in output.splitlines() if line.startswith("objective "))
        _, reached, kind, *limit = line.split()
        return kind, Fraction(limit[0] if limit else reached)
    reported = output.splitlines()[2].removeprefix(f" ({case.objective} ")
    if "oo" in reported:
        return "unbounded", Fraction(0)
    return ("approaches", value(reported[2:])) if "epsilon" in reported else ("optimal", value(reported))


def model(case: Case, output: str) -> str:
    """As SMT-LIB definitions."""
    if case.suffix == ".smt2":
        return "".join(line for line in output.splitlines() if "(define-fun" in line)
    values = dict(line.split(" = ") for line in output.splitlines() if " = " in line)
    terms = {
        x: values[x] if sort == "Bool" else numeral(Fraction(values[x])) for x, sort in case.sorts.items()
    }
    return "".join(f"(declare-const {x} {case.sorts[x]})(assert (= {x} {term}))" for x, term in terms.items())


def questions(case: Case, output: str, origin: str) -> tuple[str, list[Question]]:
    """The kind of outcome, and what Z3 must say if it is right."""
    answer, formula = output.split()[0], declarations(case.sorts) + case.body

    def ask(expected: str, assertion: str = "true") -> Question:
        return Question(f"{formula}(assert {assertion})(check-sat)", expected, origin)

    if answer != "sat":
        return answer, [ask(answer)]
    asked = [Question(f"{model(case, output)}{case.body}(check-sat)", "sat", origin)]
    if case.objective is None:
        return answer, asked
    kind, best = optimum(case, output)
    cost, least = f"(* {numeral(case.sign)} {case.objective})", case.sign * best
    if kind == "unbounded":
        return kind, [*asked, ask("sat", f"(< {cost} (- 1000000000000))")]
    if kind == "approaches":
        near = numeral(least + Fraction(1, 10**12))
        return kind, [*asked, ask("unsat", f"(<= {cost} {numeral(least)})"), ask("sat", f"(< {cost} {near})")]
    attained = f"(= {cost} {numeral(least)})"
    return kind, [
        Question(f"{model(case, output)}{case.body}(assert {attained})(check-sat)", "sat", origin),
        ask("unsat", f"(< {cost} {numeral(least)})"),
        Question(
            f"{formula}(minimize {cost})(check-sat)(eval {attained} :completion true)", "sat true", origin
        ),
    ]


def main(mplan: str) -> None:
    outcomes: Counter[str] = Counter()
    asked: list[Question] = []
    kinds = itertools.product((lcnf, smtlib), (False, True), (False, True), range(CASES_OF_EACH_KIND))
    with tempfile.TemporaryDirectory() as scratch:
        for seed, (generate, integers, optimize, _) in enumerate(kinds):
            case = generate(Random(seed), integers=integers, optimize=optimize)
            file = Path(scratch, "case" + case.suffix)
            file.write_text(case.text)
            options = ENGINE_OPTIONS[seed % len(ENGINE_OPTIONS)]
            origin = f"seed {seed}, options `{options}`:\n{case.text}"
            command = [mplan, "solve", str(file), "--time-limit", "60", *options.split()]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            if run.returncode != 0:
                sys.exit(f"error: exit {run.returncode} on {origin}\n{run.stderr}")
            outcome, more = questions(case, run.stdout, f"{origin}\nmplan says:\n{run.stdout}")
            outcomes[outcome] += 1
            asked += more
    script = "".join(f'{question.script}(echo "next")(reset)\n' for question in asked)
    said = subprocess.run(["z3", "-in"], input=script, capture_output=True, text=True, check=False).stdout
    for question, reply in zip(asked, said.split("next")[:-1], strict=True):
        if reply.split() != question.expected.split():
            sys.exit(f"error: {question.origin}\nbut Z3 says {reply.strip()} to:\n{question.script}")
    print("Z3 agrees:", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    if outcomes["optimal"] < LEAST_OPTIMA or len(outcomes) < 5:
        sys.exit("error: the random formulas no longer cover every outcome")


if __name__ == "__main__":
    main(sys.argv[1])
