"""prepare.py, on git repositories that the tests make."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from harness import public_sets
from harness.peers import ROOT
from harness.tasks import find_tasks

EXPECTED = {
    "suites/toy/lift/domain.pddl": b"domain\r\n",
    "suites/toy/lift/p01.pddl": b"first",
    "suites/toy/lift/p12.pddl": b"\xfftwelfth\n",
}


def git(folder: Path, *arguments: str | Path) -> str:
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "core.autocrlf=false"]
    return subprocess.check_output(["git", "-C", folder, *author, *arguments], text=True).strip()


@dataclass(frozen=True)
class Site:
    """A host with one repository, which has moved on since the commit of the manifest."""

    root: Path

    def prepare(self, *flags: str | Path) -> subprocess.CompletedProcess[str]:
        places = [f"--manifest={self.root}/sets.toml", f"--clones={self.root}/clones"]
        line = [ROOT / "scripts" / "prepare.py", self.root / "data", f"--host=file://{self.root}/host"]
        command = [sys.executable, *line, *places, *flags, "--peer"]
        return subprocess.run(list(map(str, command)), capture_output=True, text=True)

    def edit_manifest(self, old: str, new: str) -> None:
        manifest = self.root / "sets.toml"
        manifest.write_text(manifest.read_text().replace(old, new))

    def files(self) -> dict[str, bytes]:
        data = self.root / "data"
        return {str(path.relative_to(data)): path.read_bytes() for path in data.rglob("*.pddl")}


@pytest.fixture
def site(tmp_path: Path) -> Site:
    repository = tmp_path / "host" / "owner" / "tasks"
    (repository / "lift").mkdir(parents=True)
    for name, content in zip(("common", "lift/task 1", "lift/task 12"), EXPECTED.values(), strict=True):
        (repository / name).write_bytes(content)
    (repository / "lift" / "domain").symlink_to("../common")
    git(repository, "init", "--quiet")
    git(repository, "config", "uploadpack.allowFilter", "true")
    git(repository, "add", ".")
    git(repository, "commit", "--quiet", "--message=measured")
    commit = git(repository, "rev-parse", "--short=12", "HEAD")
    (repository / "lift" / "task 1").write_text("changed")
    git(repository, "commit", "--quiet", "--all", "--message=later")
    (tmp_path / "sets.toml").write_text(f"""
        [[source]]
        repository = "owner/tasks"
        commit = "{commit}"
        sha256 = "{public_sets.checksum(EXPECTED)}"
        files = {{ "domain.pddl" = "domain", "p{{n:02}}.pddl" = "task {{n}}" }}
        folders."suites/toy/lift" = {{ from = "lift", numbers = [1, 12] }}
    """)
    return Site(tmp_path)


def test_the_fixed_commit_is_laid_out_for_the_benchmark_scripts(site: Site) -> None:
    assert site.prepare().returncode == 0
    assert site.files() == EXPECTED
    assert [task.name for task in find_tasks(site.root / "data")] == ["lift/p01", "lift/p12"]


def test_a_local_clone_needs_no_host_and_is_left_as_it_is(site: Site) -> None:
    git(site.root, "clone", "--quiet", "host/owner/tasks", "clones/tasks")
    edited = site.root / "clones" / "tasks" / "common"
    edited.write_text("work in progress")
    assert site.prepare(f"--host=file://{site.root}/nowhere").returncode == 0
    assert site.files() == EXPECTED
    assert edited.read_text() == "work in progress"


def test_only_a_damaged_layout_is_made_again(site: Site) -> None:
    site.prepare()
    assert site.prepare(f"--host=file://{site.root}/nowhere", f"--clones={site.root}/none").returncode == 0
    (site.root / "data" / "suites/toy/lift/p01.pddl").write_text("fir")
    assert site.prepare().returncode == 0
    assert site.files() == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('commit = "', 'commit = "0000', "has no commit 0000"),
        ("12]", "13]", "has no file lift/task 13"),
        ('sha256 = "', 'sha256 = "0', "not the ones that were measured"),
        ("owner/tasks", "owner/gone", "error: owner/gone: "),
    ],
)
def test_a_source_that_differs_from_the_manifest_fails(site: Site, old: str, new: str, message: str) -> None:
    site.edit_manifest(old, new)
    run = site.prepare()
    assert run.returncode == 1
    assert message in run.stderr


def test_sets_are_chosen_by_folder(site: Site) -> None:
    assert "there are suites/toy" in site.prepare("--set", "suites/to").stderr
    assert (site.prepare("--set").returncode, site.files()) == (0, {})
    assert (site.prepare("--set", "suites/toy/").returncode, site.files()) == (0, EXPECTED)


def test_each_file_of_the_manifest_has_one_source() -> None:
    names = [name for source in public_sets.read_sources(public_sets.MANIFEST) for name in source.files]
    assert names
    assert len(names) == len(set(names))
    assert not [name for name in names if "None" in name or "{" in name]
