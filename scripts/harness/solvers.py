"""Solvers that read a formula and answer `sat` or `unsat`."""

import re
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from harness import options, peers
from harness.process import Command, Limits, measure
from harness.records import Record, Store

ANSWER = re.compile(r"^(?:s )?(sat|unsat|unknown)(?:isfiable)?$", re.MULTILINE | re.IGNORECASE)


def peer_command(name: str, environment: Path) -> Command:
    if name == "cadical":
        return [peers.program("cadical", "install the package cadical"), "-q", "-n"]
    return [peers.Peers(environment).locate(name)]


@dataclass(frozen=True)
class Solver:
    label: str
    command: Command

    def run(self, name: str, formula: Path, limits: Limits, log: Path) -> Record:
        run = measure([*self.command, formula], limits, log)
        answer = ANSWER.search(log.read_text(errors="replace"))
        return run.record(self.label, name, run.exceeded or (answer[1].lower() if answer else "error"))

    def run_if_due(self, name: str, formula: Path, store: Store, arguments: Namespace) -> None:
        if options.is_due(store.get(self.label, name), arguments):
            log = store.path(self.label, name, ".log")
            store.put(self.run(name, formula, options.limits(arguments), log))
