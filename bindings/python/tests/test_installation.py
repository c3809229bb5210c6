"""That an installed wheel has its three parts, and that each works away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import pytest

COMMAND = shutil.which("mplan", path=sysconfig.get_path("scripts"))


@pytest.fixture
def run(tmp_path):
    shutil.copy("domains/metric-logistics.pddl", tmp_path / "domain.pddl")
    shutil.copy("problems/parcel.pddl", tmp_path / "problem.pddl")
    return lambda *command: subprocess.check_output(command, cwd=tmp_path, text=True)


def test_the_command_is_a_native_program(run):
    assert "6 steps (fewest possible)" in run(COMMAND, "domain.pddl", "problem.pddl", "--horizon", "8")
    assert not Path(COMMAND).read_bytes().startswith(b"#!")


def test_the_wheel_has_the_version_of_the_command(run):
    assert run(COMMAND, "--version").split() == ["mplan", metadata.version("mplan")]


def test_the_module_needs_only_the_standard_library(run):
    script = f"""
import sys; sys.path.append({sysconfig.get_path("platlib")!r})
import mplan
print(len(mplan.Task.read("domain.pddl", "problem.pddl").solve(horizon=8).plan.steps))
"""
    assert run(sys.executable, "-I", "-S", "-c", script) == "6\n"


def test_the_engine_finds_the_command_without_path(run):
    script = """
import os, up_mplan
from unified_planning.io import PDDLReader
os.environ["PATH"] = ""
print(up_mplan.Mplan().solve(PDDLReader().parse_problem("domain.pddl", "problem.pddl")).status.name)
"""
    assert run(sys.executable, "-I", "-c", script) == "SOLVED_SATISFICING\n"


def test_types_are_shipped():
    files = {it.as_posix() for it in metadata.files("mplan")}
    assert {"mplan/py.typed", "mplan/_native.pyi", "up_mplan/py.typed"} <= files
