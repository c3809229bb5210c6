"""Check a plan with VAL, whose parser is stricter than the competitions' own files."""

import re
import tempfile
from pathlib import Path

from harness.process import Limits, measure

LIMITS = Limits(seconds=300)
SIMPLE_EFFECT = re.compile(r":effect\s*(?=\()(?!\(\s*and\b)")
INITIAL_VALUE = re.compile(r"\(\s*=\s*\(\s*([^\s()]+)[^()]*\)\s*[-\d.]+\s*\)")


def verdict(
    program: Path, domain: Path, problem: Path, plan: Path, log: Path, tolerance: float = 0.001
) -> str:
    """`solved`, `invalid`, or `unchecked` if VAL cannot tell. The tolerance is for tasks with time."""
    domain_text, problem_text = (
        re.sub(";.*", "", path.read_text("utf-8-sig", "replace").lower()) for path in (domain, problem)
    )
    if re.search(r"\(\s*:types\s([^)]*\s)?number[\s)]", domain_text):
        # To VAL that is a keyword, and no name for a type of objects.
        domain_text, problem_text = (
            re.sub(r"(?<=\s)number(?=[\s)])", "numeral", text) for text in (domain_text, problem_text)
        )
    with tempfile.TemporaryDirectory() as scratch:
        copies = Path(scratch, "domain.pddl"), Path(scratch, "problem.pddl")
        copies[0].write_text(_strict_domain(domain_text))
        copies[1].write_text(_strict_problem(problem_text, domain_text))
        flags = ["-t", f"{tolerance:f}"] if ":durative-action" in domain_text else []
        measure(["env", f"LD_LIBRARY_PATH={program.parent}", program, *flags, *copies, plan], LIMITS, log)
    said = log.read_text(errors="replace")
    if "Plan valid" in said:
        return "solved"
    # A plan that reads an undefined value makes VAL stop rather than fail it.
    is_rejected = re.search("Failed plans|Bad plan|Bad operator|access undefined numeric", said)
    return "invalid" if is_rejected else "unchecked"


def final_value(log: Path) -> float | None:
    """The metric of the plan that `verdict` found valid, or its length if the task has no metric."""
    found = re.search(r"Final value: (\S+)", log.read_text(errors="replace"))
    return float(found[1]) if found else None


def _strict_domain(text: str) -> str:
    """Give every action parameters, a precondition and a conjunction for its effect."""
    # VAL takes a variable such as `?after` for a keyword.
    text = re.sub(r"\?(?!duration\b)", "?v", text)
    text = re.sub(r"(:action\s+[^\s:]+\s+)(?=:precondition|:effect)", r"\1:parameters () ", text)
    text = re.sub(r"(:parameters\s*\([^:]*\))\s*(?=:effect)", r"\1 :precondition (and) ", text)
    text = re.sub(r"(:precondition|:effect)\s*\(\s*\)", r"\1 (and)", text)
    while found := SIMPLE_EFFECT.search(text):
        start, end = found.end(), _closing(text, found.end())
        text = f"{text[:start]}(and {text[start:end]}){text[end:]}"
    return text


def _strict_problem(text: str, domain: str) -> str:
    """Rename the problem, as its name may be a keyword, and drop values of unknown functions."""
    words = set(re.findall(r"[^\s()]+", domain))
    text = re.sub(r"\(\s*problem\s[^)]*\)", "(problem checked)", text, count=1)
    return INITIAL_VALUE.sub(lambda value: value[0] if value[1] in words else "", text)


def _closing(text: str, start: int) -> int:
    """The index just past the parenthesis that closes the one at `start`."""
    depth = 0
    for index in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[index], 0)
        if depth == 0:
            return index + 1
    return len(text)
