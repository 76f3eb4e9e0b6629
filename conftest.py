"""Settings for the tests and the doctests alike."""

import os
import sys

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "agg"
os.environ["EXACTKDE_OFFLINE"] = "1"  # only the tests with a server on loopback unset it

collect_ignore = ["tests/user_script.py"]  # for mypy, and wrong on purpose

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.setenv("EXACTKDE_CACHE", str(tmp_path / "cache"))
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
