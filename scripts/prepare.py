#!/usr/bin/env python3
"""Lay out the public benchmark sets at fixed commits, and install the peers at fixed versions.

What is already in place is left alone, so the same command resumes after a failure.
"""

import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from harness import options, peers, public_sets

# What no package of a peer brings along.
SYSTEM_PROGRAMS = {"java": "ENHSP", "cadical": "the race on DIMACS files"}


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that gets benchmarks/ and suites/")
    parser.add_argument(
        "--set",
        nargs="*",
        metavar="FOLDER",
        help="only the sources of these folders, such as suites/ipc2026; none if empty (default: all)",
    )
    parser.add_argument(
        "--peer", nargs="*", choices=peers.NAMES, default=peers.NAMES, help="none if empty (default: all)"
    )
    parser.add_argument(
        "--clones",
        type=Path,
        default=peers.ROOT / "target" / "clones",
        metavar="FOLDER",
        help="has, or will get, the repositories, as OWNER/NAME or NAME (default: target/clones)",
    )
    parser.add_argument(
        "--host", default="https://github.com", metavar="URL", help="to clone from (default: %(default)s)"
    )
    parser.add_argument("--manifest", type=Path, default=public_sets.MANIFEST, metavar="FILE")
    options.add_peers(parser)
    return parser.parse_args()


def chosen_sources(arguments: Namespace) -> list[public_sets.Source]:
    sources = public_sets.read_sources(arguments.manifest)
    if arguments.set is None:
        return sources

    def fills(source: public_sets.Source, folder: str) -> bool:
        return any(Path(name).is_relative_to(folder) for name in source.files)

    for folder in arguments.set:
        if not any(fills(source, folder) for source in sources):
            sets = sorted({"/".join(name.split("/")[:2]) for source in sources for name in source.files})
            sys.exit(f"error: no set {folder}; there are {', '.join(sets)}")
    return [source for source in sources if any(fills(source, folder) for folder in arguments.set)]


def main(arguments: Namespace) -> None:
    peers.program("git", "install it")
    faults = []
    for source in chosen_sources(arguments):
        try:
            if not public_sets.is_laid_out(source, arguments.data):
                public_sets.lay_out(source, arguments.data, arguments.clones, arguments.host)
            print(f"{source.repository} at {source.commit}: {len(source.files)} files")
        except public_sets.SourceError as error:
            faults.append(f"error: {source.repository}: {error}")
    for peer in arguments.peer:
        try:
            print(f"{peer}: {peers.Peers(arguments.peers).install(peer)}")
        except subprocess.CalledProcessError:
            faults.append(f"error: {peer} could not be installed")
    for program, user in SYSTEM_PROGRAMS.items():
        if arguments.peer and not shutil.which(program):
            print(f"warning: {user} needs {program}, from the system's packages", file=sys.stderr)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main(parse_arguments())
