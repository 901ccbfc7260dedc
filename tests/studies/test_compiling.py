"""The second process that compiles the shooting kernel on a first run."""

import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from workbench.kernels.indirect.continuation import follow_path
from workbench.kernels.jit import awaits_compiling
from workbench.studies import compiling

EXAMPLE = Path(__file__).parents[2] / "examples/rendezvous.toml"


@pytest.fixture
def first_run(monkeypatch):
    """As if nothing were cached. The helper runs the code that is put in `first_run["code"]`."""
    wb.run(EXAMPLE)
    seen = {}

    def started():
        seen["helper"] = subprocess.Popen([sys.executable, "-c", seen["code"]])
        return seen["helper"]

    monkeypatch.setattr(compiling, "awaits_compiling", lambda kernel: True)
    monkeypatch.setattr(compiling, "_started_helper", started)
    return seen


def test_the_helper_compiles_the_one_signature_that_runs_use():
    wb.run(EXAMPLE)
    compiling._compile_shooting()
    assert len(follow_path.signatures) == 1
    assert not awaits_compiling(follow_path)
    assert compiling._started_helper().wait() == 0


def test_a_helper_that_fails_is_waited_for_and_costs_nothing(first_run):
    first_run["code"] = "raise SystemExit(3)"
    with compiling.shooting_compiled_beside():
        assert follow_path.compile(follow_path.signatures[0])
        assert first_run["helper"].returncode == 3
    assert "compile" not in vars(follow_path)


def test_a_helper_does_not_outlive_its_run(first_run):
    first_run["code"] = "import time; time.sleep(600)"
    assert float(wb.run(EXAMPLE, workers=2)["miss_km"]) < 10
    assert first_run["helper"].returncode is not None


def test_one_worker_starts_no_helper(first_run):
    wb.run(EXAMPLE, workers=1)
    assert "helper" not in first_run
