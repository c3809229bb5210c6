"""Run a command under limits on the CPU time and the memory of its whole process tree.

Nothing here reads a wall clock, so a run may be suspended for hours and still count. Linux only.
"""

import contextlib
import os
import select
import signal
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from harness.records import Record

POLL_SECONDS = 0.05
# A command that has used no CPU for this many polls in a row is taken to hang.
IDLE_POLLS = 2400
MEGABYTE = 1 << 20

Excess = Literal["out-of-time", "out-of-memory"]
Command = Sequence[str | Path]


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int = 7168


@dataclass(frozen=True)
class Measurement:
    exit_code: int
    exceeded: Excess | None
    seconds: float
    # Never below this interpreter's own size: the kernel carries the peak across `exec`.
    megabytes: int
    limits: Limits

    def record(self, label: str, task: str, outcome: str, actions: int | None = None) -> Record:
        costs = round(self.seconds, 4), self.megabytes
        return Record(label, task, outcome, *costs, self.limits.seconds, self.limits.megabytes, actions)


def pin(core: int | None) -> None:
    """Keep this process and all that it starts on one core (default: the one it is on)."""
    if core is None:
        core = int(_status(os.getpid())[36])
    os.sched_setaffinity(0, {core})


def measure(command: Command, limits: Limits, log: Path, cwd: Path | None = None) -> Measurement:
    """Run `command` with both of its output streams going to `log`."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as output:
        child = subprocess.Popen(
            command,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        exceeded, seconds, megabytes = _watch(child.pid, limits)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    # The kernel's total is exact, but leaves out the descendants that were killed just now.
    seconds = max(seconds, usage.ru_utime + usage.ru_stime)
    megabytes = max(megabytes, usage.ru_maxrss // 1024)
    exceeded = exceeded or _excess(seconds, megabytes, limits)
    return Measurement(child.returncode, exceeded, seconds, megabytes, limits)


def _watch(root: int, limits: Limits) -> tuple[Excess | None, float, int]:
    """Poll until `root` ends or passes a limit; also give the last time and peak size seen."""
    seconds, peak, idle_polls = 0.0, 0, 0
    handle = os.pidfd_open(root)
    try:
        while not select.select([handle], [], [], POLL_SECONDS)[0]:
            used, megabytes = _tree_usage(root)
            idle_polls = 0 if used > seconds else idle_polls + 1
            seconds, peak = used, max(peak, megabytes)
            exceeded = "out-of-time" if idle_polls > IDLE_POLLS else _excess(used, peak, limits)
            if exceeded:
                return exceeded, seconds, peak
    finally:
        os.close(handle)
    return None, seconds, peak


def _excess(seconds: float, megabytes: int, limits: Limits) -> Excess | None:
    if megabytes > limits.megabytes:
        return "out-of-memory"
    return "out-of-time" if seconds > limits.seconds else None


def _status(process: int | str) -> list[str]:
    """The fields of /proc/PID/stat after the name: index 0 is field 3 of proc(5)."""
    with open(f"/proc/{process}/stat", errors="replace") as file:
        return file.read().rpartition(")")[2].split()


def _tree_usage(root: int) -> tuple[float, int]:
    """CPU seconds and resident megabytes of the session that `root` leads."""
    ticks = pages = 0
    for name in os.listdir("/proc"):
        with contextlib.suppress(OSError, IndexError):  # A process can end at any moment.
            if name.isdigit() and os.getsid(int(name)) == root:
                fields = _status(name)
                ticks += sum(map(int, fields[11:15]))
                pages += int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") // MEGABYTE
