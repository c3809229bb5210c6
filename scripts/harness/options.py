"""Command-line options that the scripts have in common."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from harness import peers
from harness.process import Limits
from harness.records import Record


def add_selection(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        nargs="+",
        default=[],
        metavar="PATTERN",
        help="domains, tasks or domain/task pairs, with shell wildcards (default: all)",
    )


def add_peers(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--peers",
        type=Path,
        default=peers.DEFAULT_ENVIRONMENT,
        metavar="VENV",
        help="virtual environment that has, or will get, the peers (default: target/peers)",
    )


def add_programs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--mplan", type=Path, default=peers.DEFAULT_MPLAN, help="default: target/release/mplan"
    )
    add_peers(parser)
    parser.add_argument("--core", type=int, help="core to run on (default: the current one)")


def add_runs(parser: ArgumentParser) -> None:
    add_programs(parser)
    parser.add_argument(
        "--time-limit", type=float, default=20, metavar="SECONDS", help="of CPU time (default: 20)"
    )
    parser.add_argument("--memory-limit", type=int, default=7168, metavar="MB", help="default: 7168")
    parser.add_argument(
        "--redo",
        choices=["all", "solved", "unsolved"],
        help="repeat these finished runs of the named programs (default: none)",
    )


def limits(arguments: Namespace) -> Limits:
    return Limits(arguments.time_limit, arguments.memory_limit)


def is_due(earlier: Record | None, arguments: Namespace) -> bool:
    """Whether a run is missing, was cut short by a lower limit, or is to be repeated."""
    return (
        earlier is None
        or arguments.redo in ("all", "solved" if earlier.solved else "unsolved")
        or (earlier.outcome == "out-of-time" and earlier.time_limit < arguments.time_limit)
        or (earlier.outcome == "out-of-memory" and earlier.memory_limit < arguments.memory_limit)
    )
