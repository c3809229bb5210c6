"""The tests run against an installed wheel, and read the example files of the checkout."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_checkout(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    monkeypatch.delenv("MPLAN", raising=False)
