"""Runs the `mplan` program. A process of its own keeps to its limits of time and memory in every stage."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import IO, Any

from unified_planning.exceptions import UPUsageError

Json = dict[str, Any]


def installed_with_this_package() -> str | None:
    """It is not on PATH where the environment is not activated, as in most notebooks."""
    try:
        files = metadata.files("mplan") or []
    except metadata.PackageNotFoundError:
        return None
    return next((shutil.which(str(it.locate())) for it in files if it.name in ("mplan", "mplan.exe")), None)


def find(executable: str | None) -> str:
    wanted = executable or os.environ.get("MPLAN") or installed_with_this_package() or "mplan"
    found = shutil.which(wanted)
    if found is None:
        raise UPUsageError(f"cannot run {wanted}: install mplan, or set MPLAN to its path")
    return found


class Run:
    def __init__(self, process: "subprocess.Popen[str]", result: Path, echo: IO[str] | None) -> None:
        self._process, self._result, self._echo = process, result, echo
        self._errors: list[str] = []

    def progress(self) -> Iterator[str]:
        """The lines of standard error, as they come."""
        for line in self._process.stderr or ():
            self._errors.append(line)
            if self._echo is not None:
                self._echo.write(line)
            yield line

    def finish(self) -> tuple[Json, list[str]]:
        """The program's JSON, and all that it said in words."""
        for _ in self.progress():
            pass
        code = self._process.wait()
        try:
            result: Json = json.loads(self._result.read_text(encoding="utf-8"))
        except json.JSONDecodeError:  # A bad flag, or a kill.
            result = {"status": "failed", "summary": f"mplan ended with code {code} and no result"}
        said = [*filter(None, [result.get("summary")]), *(it["text"] for it in result.get("explanation", []))]
        if self._echo is not None:
            self._echo.writelines(f"{line}\n" for line in said)
        return result, [*filter(None, ["".join(self._errors)]), *said]


@contextmanager
def start(command: Sequence[str], files: Mapping[str, str], echo: IO[str] | None = None) -> Iterator[Run]:
    """Runs `command` on `files`. The process does not outlive the block."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        result = Path(folder, "result.json")
        arguments = [*command, "--format=json", *(os.path.join(folder, name) for name in files)]
        with (
            result.open("wb") as output,
            subprocess.Popen(arguments, stdout=output, stderr=subprocess.PIPE, encoding="utf-8") as process,
        ):
            try:
                yield Run(process, result, echo)
            finally:
                process.kill()
