"""Validation and the benchmarks, in a clone with no outside data."""

import re
import shutil

import pytest

from benchmarks import __main__ as benchmarks
from benchmarks import page, three_body
from benchmarks.cases import PUBLISHED, cases
from benchmarks.harness import NO_OUTSIDE_DATA, Figure, Skipped
from benchmarks.validation import __main__ as validation
from workbench import read_mission


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A folder with a copy of the page, for the run to rewrite."""
    shutil.copy(page._PAGE, tmp_path)
    monkeypatch.setattr(page, "_PAGE", tmp_path / "validation.md")
    monkeypatch.delenv("WORKBENCH_TEST_DATA", raising=False)
    monkeypatch.delenv("WORKBENCH_PEERS", raising=False)
    return tmp_path


def table_of(path, topic):
    return path.read_text("utf-8").split(f"<!-- {topic} -->")[1]


def test_validation_computes_what_it_can_and_keeps_the_rest(docs, capsys):
    path = docs / "validation.md"
    page.publish("low_thrust", "")
    kept = table_of(path, "small_bodies")
    validation.main(["small_bodies", "low_thrust"])
    assert re.search(f"Skipped small_bodies.*{NO_OUTSIDE_DATA}", capsys.readouterr().out)
    assert "JPL Horizons" in kept and table_of(path, "small_bodies") == kept
    masses_kg = re.findall(r"\| ([\d.]+) \| ([\d.]+) \|", table_of(path, "low_thrust"))
    assert len(masses_kg) == len(cases("classic") + cases("cubesat"))
    assert all(0 <= float(ours) - float(published) < 0.3 for published, ours in masses_kg)


def test_every_shipped_case_is_a_mission():
    groups = [path.stem for path in PUBLISHED.glob("*.toml")]
    studies = {read_mission(path).study for group in groups for path in cases(group)}
    assert studies == {"transfer", "deflection", "refuel", "ephemeris", "approaches"}


def test_a_benchmark_with_a_skip_says_so_and_keeps_its_table(docs, capsys, monkeypatch):
    partial = [Figure("Measured", 1, "s"), Skipped("the rest", "no data")]
    monkeypatch.setattr(three_body, "measure", lambda quick: partial)
    before = (docs / "validation.md").read_bytes()
    assert benchmarks.main(["swarm", "three_body"]) == 0
    printed = capsys.readouterr().out
    assert re.search("Measured.*Skipped swarm.*WORKBENCH_PEERS.*the rest.*no data", printed, re.S)
    assert (docs / "validation.md").read_bytes() == before


def test_a_benchmark_rewrites_its_own_table_and_not_its_namesake(docs, monkeypatch):
    monkeypatch.setattr(three_body, "measure", lambda quick: [Figure("Measured", 1, "s")])
    path = docs / "validation.md"
    kept = table_of(path, "three_body")
    assert benchmarks.main(["three_body"]) == 0
    assert "| Measured | 1 s |" in table_of(path, "benchmark three_body")
    assert table_of(path, "three_body") == kept


def test_every_topic_has_its_two_marks():
    marks = re.findall("<!-- (.*) -->", page._PAGE.read_text("utf-8"))
    timed = [f"benchmark {topic}" for topic in benchmarks.TOPICS]
    drawn = ["optimality", "hardware", "chemical"]
    assert sorted(marks) == sorted(2 * [*validation.TOPICS, *drawn, *timed])


@pytest.mark.parametrize("program", [validation, benchmarks])
def test_a_wrong_folder_is_an_error(program, docs, monkeypatch, capsys):
    monkeypatch.setenv("WORKBENCH_TEST_DATA", str(docs))
    with pytest.raises(SystemExit, match="2"):
        program.main(["three_body"])
    assert f"WORKBENCH_TEST_DATA is {docs}" in capsys.readouterr().err
