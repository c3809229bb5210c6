"""The eight metric logistics problems: step counts in both spellings, VAL, Z3, and that fuel binds.

usage: metric_logistics.py MPLAN
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import val
from harness.peers import ROOT, Peers

STEPS = {"easy-1": 9, "easy-2": 11, "easy-3": 11, "easy-4": 11}
STEPS |= {"m-log-a": 11, "m-log-b": 13, "m-log-c": 13, "m-log-d": 15}
STANDARD, DIALECT = (ROOT / "domains" / f"metric-logistics{suffix}.pddl" for suffix in ("", "-dialect"))


def output(*command: str | Path | int, given: str | None = None) -> str:
    return subprocess.run(list(map(str, command)), input=given, capture_output=True, text=True).stdout


def faults(mplan: str, name: str, scratch: Path) -> list[str]:
    problem, steps = ROOT / "problems" / f"{name}.pddl", STEPS[name]
    plan, formula, dry = scratch / "plan", scratch / "formula", scratch / "dry.pddl"

    def is_valid(text: str) -> bool:
        plan.write_text(text)
        return (
            val.verdict(Peers(Path(sys.prefix)).locate("val"), STANDARD, problem, plan, scratch / "log")
            == "solved"
        )

    checks = {}
    for domain in STANDARD, DIALECT:
        text = output(mplan, domain, problem, "--shortest")
        checks[f"{steps} steps with {domain.name}"] = f"; {steps} steps (fewest possible)" in text
        checks[f"a valid plan with {domain.name}"] = is_valid(text)
    output(mplan, "translate", STANDARD, problem, "--horizon", steps, "-o", formula)
    decoded = output(mplan, "decode", formula, "-", given=output(mplan, "solve", formula))
    checks["a valid decoded plan"] = is_valid(decoded)
    shorter = output(mplan, "translate", STANDARD, problem, "--horizon", steps - 1, "--to", "smtlib")
    checks["Z3 to refute one step fewer"] = output("z3", "-in", given=shorter) == "unsat\n"
    dry.write_text(re.sub(r"\(depot [^)]*\)", "", problem.read_text()))
    checks["no plan without depots"] = "no plan exists" in output(mplan, STANDARD, dry, "--horizon", steps)
    return [f"{name}: expected {what}" for what, holds in checks.items() if not holds]


def main(mplan: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        found = [fault for name in STEPS for fault in faults(mplan, name, Path(scratch))]
    if found:
        sys.exit("\n".join(found))
    print(f"{len(STEPS)} metric logistics problems hold")


if __name__ == "__main__":
    main(sys.argv[1])
