"""The build backend: maturin's, and the `mplan` program among the wheel's scripts.

maturin packs either a module or programs, and an entry point would start Python before each run.
The config setting `profile` names the Cargo profile of both.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import maturin

Settings = dict[str, str] | None

get_requires_for_build_sdist = maturin.get_requires_for_build_sdist
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_command(profile: str) -> str:
    if shutil.which("cargo") is None:
        raise SystemExit("building mplan from source needs Rust, but `cargo` is not on PATH")
    # With both packages selected the dependencies get the features that they have in maturin's build.
    packages = ["--package=mplan", "--package=mplan-python"]
    # Not `--locked`: a source distribution lacks the playground, so Cargo must prune the lock file there.
    command = ["cargo", "build", *packages, "--bin=mplan", f"--profile={profile}"]
    run = subprocess.run([*command, "--message-format=json-render-diagnostics"], stdout=subprocess.PIPE)
    if run.returncode != 0:
        raise SystemExit("cargo could not build the mplan command")
    return str(next(filter(None, (json.loads(line).get("executable") for line in run.stdout.splitlines()))))


@contextmanager
def wheel_data(*programs: str) -> Iterator[None]:
    """The folder exists only here, so a bare `maturin build` fails instead of leaving the command out."""
    folder = Path(maturin.get_config()["data"])
    (folder / "scripts").mkdir(parents=True, exist_ok=True)
    try:
        for program in programs:
            shutil.copy(program, folder / "scripts")
        yield
    finally:
        shutil.rmtree(folder)


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    with wheel_data():
        return maturin.prepare_metadata_for_build_wheel(metadata_directory)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    profile = (config_settings or {}).get("profile", "release")
    with wheel_data(build_command(profile)):
        settings = {"maturin.build-args": ["--profile", profile]}
        return maturin.build_wheel(wheel_directory, settings, metadata_directory)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    with wheel_data():
        return maturin.build_sdist(sdist_directory)
