"""Every row of cases/expected.tsv holds: the exit code, the fewest steps, and VAL's verdict.

usage: cases.py MPLAN SHARED
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import data, val
from harness.peers import Peers


def faults(mplan: str, folder: Path, row: dict[str, str], scratch: Path) -> list[str]:
    domain, problem, plan = folder / "domain.pddl", folder / "problem.pddl", scratch / "plan"
    flags = [] if row["flags"] == "-" else row["flags"].split()
    found = []
    # Where the table allows either, no plan exists. Without a horizon that is the one right answer.
    has_no_plan = row["exit"] == "11|13"
    bounded = [] if has_no_plan else [["--horizon", "8"]]
    for horizon in bounded + ([[]] if row["exit"] == "0" or has_no_plan else []):
        options = [*horizon, *flags, "--format", "json", "--time-limit", "60"]
        run = subprocess.run([mplan, domain, problem, *options, "--plan-file", plan], capture_output=True)
        steps = len(json.loads(run.stdout)["steps"])
        if run.returncode != (11 if has_no_plan else int(row["exit"])):
            found.append(f"exit {run.returncode} with {options}")
        elif run.returncode == 0:
            if horizon and steps != int(row["steps"]):
                found.append(f"{steps} steps")
            check = subprocess.run([mplan, "validate", domain, problem, plan, *flags], capture_output=True)
            if check.returncode:
                found.append(f"mplan validate rejects the plan with {options}")
            program = Peers(Path(sys.prefix)).locate("val")
            if (
                row["val"] == "yes"
                and val.verdict(program, domain, problem, plan, scratch / "log") != "solved"
            ):
                found.append(f"VAL rejects the plan with {options}")
    return [f"{row['case']}: {fault}" for fault in found]


def main(mplan: str, shared: str) -> None:
    cases = data.require(shared, "cases")
    with (cases / "expected.tsv").open() as table, tempfile.TemporaryDirectory() as scratch:
        rows = list(csv.DictReader(table, delimiter="\t"))
        found = [fault for row in rows for fault in faults(mplan, cases / row["case"], row, Path(scratch))]
    if found or not rows:
        sys.exit("\n".join(found) or "no cases")
    print(f"{len(rows)} cases hold")


if __name__ == "__main__":
    main(*sys.argv[1:])
