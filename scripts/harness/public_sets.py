"""Copy the files that public_sets.toml names out of their git repositories."""

import hashlib
import io
import subprocess
import sys
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

MANIFEST = Path(__file__).resolve().parents[1] / "public_sets.toml"


class SourceError(Exception):
    """A source cannot be had as the manifest describes it."""


@dataclass(frozen=True)
class Source:
    repository: str
    commit: str
    sha256: str
    # For each path in the layout, the path in the repository.
    files: Mapping[str, str]


def read_sources(manifest: Path) -> list[Source]:
    sources = []
    for entry in tomllib.loads(manifest.read_text())["source"]:
        files = {
            f"{name}/{here.format(n=number)}": str(PurePosixPath(folder["from"], there.format(n=number)))
            for name, folder in entry["folders"].items()
            for here, there in (folder.get("files") or entry["files"]).items()
            for number in folder.get("numbers", [None])
        }
        sources.append(Source(entry["repository"], entry["commit"], entry["sha256"], files))
    return sources


def checksum(contents: Mapping[str, bytes]) -> str:
    parts = (name.encode() + b"\0" + hashlib.sha256(contents[name]).digest() for name in sorted(contents))
    return hashlib.sha256(b"".join(parts)).hexdigest()


def is_laid_out(source: Source, data: Path) -> bool:
    present = {name: (data / name).read_bytes() for name in source.files if (data / name).is_file()}
    return checksum(present) == source.sha256


def lay_out(source: Source, data: Path, clones: Path, host: str) -> None:
    """Reads the commit, not the working tree, so a clone may be on any branch and is left as it is."""
    contents = _read_files(
        _clone(source.repository, clones, host), source.commit, list(source.files.values())
    )
    for name, content in zip(source.files, contents, strict=True):
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (data / name).write_bytes(content)
    if not is_laid_out(source, data):
        raise SourceError("its files are laid out, but are not the ones that were measured")


def _clone(repository: str, clones: Path, host: str) -> Path:
    own = clones / repository
    for clone in (own, clones / own.name):
        if (clone / ".git").exists() or (clone / "HEAD").is_file():
            return clone
    # The repositories are large, so git fetches only the contents that are asked for.
    url = f"{host.rstrip('/')}/{repository}"
    print(f"cloning {url}", file=sys.stderr)
    _git(["clone", "--quiet", "--bare", "--filter=blob:none", "--", url, own])
    return own


def _read_files(clone: Path, commit: str, paths: Sequence[str]) -> list[bytes]:
    requests = "".join(
        f"{name}\n" for name in [f"{commit}^{{commit}}", *(f"{commit}:{path}" for path in paths)]
    )
    answers = io.BytesIO(_git(["-C", clone, "cat-file", "--batch", "--follow-symlinks"], requests.encode()))

    def take(kind: bytes, lack: str) -> bytes:
        """An answer is a line `ID KIND SIZE`, the content, and a line break."""
        header = answers.readline().split()
        if header[1:2] != [kind]:
            raise SourceError(f"{clone} has {lack}")
        return answers.read(int(header[2]) + 1)[:-1]

    take(b"commit", f"no commit {commit}: fetch it, or remove the clone")
    return [take(b"blob", f"no file {path} at {commit}") for path in paths]


def _git(arguments: Sequence[str | Path], given: bytes = b"") -> bytes:
    run = subprocess.run(["git", *arguments], input=given, capture_output=True)
    if run.returncode:
        raise SourceError(run.stderr.decode(errors="replace").strip())
    return run.stdout
