import json
import tomllib
from pathlib import Path

import pytest
import xarray as xr

import workbench as wb
from workbench.files import bundled
from workbench.mission.reading import STUDIES

SAMPLES = Path(__file__).parents[1] / "samples" / "format-1"
EXAMPLES = sorted(bundled("examples").glob("*.toml"))
MISSION = """
spacecraft = { preset = "explorer" }
departure = { date = 2028-03-15, vinf_max_km_s = 1.5 }
arrival = { body = "2000 SG344", duration_days = 130 }
"""
SMALL_TANK = MISSION.replace('"explorer"', '"explorer", propellant_kg = 0.5')


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_a_solved_mission_is_printed_saved_and_reported(cli):
    Path("m.toml").write_text(MISSION)
    ran = cli("run m.toml --output r.nc --report r.html")
    final_mass = f"{float(wb.load('r.nc')['final_mass_kg']):,.6g} kg"
    assert ran.status == 0 and ran.out.startswith("Earth to 2000 SG344\n")
    assert final_mass in ran.out and final_mass in Path("r.html").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["m.toml", "r.html", "r.nc"]
    assert cli("show r.nc").out == ran.out


def test_json_alone_goes_to_standard_output(cli):
    Path("m.toml").write_text(MISSION)
    ran = cli("run m.toml --json -o r.nc")
    told = strict_json(ran.out)
    assert (ran.status, told["status"], told["study"]) == (0, "solved", "transfer")
    assert told["final_mass_kg"] == pytest.approx(float(wb.load("r.nc")["final_mass_kg"]), 1e-14)
    assert told["departure"].startswith("2028-03-15T00:00:00")
    assert "Saved r.nc" in ran.err


def test_a_saved_result_runs_again_whatever_its_name(cli):
    Path("m.toml").write_text(MISSION)
    cli("run m.toml -o first")
    assert cli("run first -o second.nc").status == 0
    xr.testing.assert_identical(wb.load("first"), wb.load("second.nc"))


def test_no_solution_gives_status_1_a_reason_and_no_file(cli):
    Path("m.toml").write_text(SMALL_TANK)
    ran = cli("run m.toml --json -o r.nc --report r.html")
    assert ran.status == 1 and strict_json(ran.out)["status"] == "over budget"
    assert ran.err.startswith("No solution (over budget).") and "the tank holds 0.5" in ran.err
    assert list(Path().iterdir()) == [Path("m.toml")]


def test_a_map_with_no_solved_cell_gives_status_1_and_is_saved(cli):
    Path("m.toml").write_text(SMALL_TANK + "sweep = { thrust_n = [0.3, 0.4] }")
    ran = cli("run m.toml --json -o r.nc --report r.html")
    assert ran.status == 1 and strict_json(ran.out)["status"] == "no cell solved"
    assert (wb.load("r.nc")["status"] == "over budget").all() and Path("r.html").exists()


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.nc")), ids=lambda path: path.stem)
def test_any_saved_result_shows_as_text_and_as_json(cli, sample):
    text, told = cli(f"show '{sample}'"), strict_json(cli(f"show '{sample}' --json").out)
    assert text.status == 0 and text.out.startswith(told["title"])
    assert all(fact in text.out for fact in told["facts"].values())


def test_part_of_a_result_is_named_as_such(cli):
    wb.save(wb.load(SAMPLES / "transfer.nc")[["mass_kg"]], "part.nc")
    ran = cli("show part.nc")
    assert ran.status == 2 and "part.nc is only part of a result" in ran.err


def test_version(cli):
    assert cli("--version") == (0, wb.__version__ + "\n", "")


def test_each_study_has_an_example():
    assert {wb.read_mission(path).study for path in EXAMPLES} == set(STUDIES)


def test_examples_are_listed_with_what_they_do(cli):
    listed = dict(line.split(maxsplit=1) for line in cli("examples").out.splitlines() if line)
    for path in EXAMPLES:
        assert path.read_text().startswith(f"# {listed[path.stem]}\n")
        assert "study" in tomllib.loads(path.read_text())


def test_an_example_is_copied_and_runs(cli):
    advice = cli("examples ephemeris --to new/folder").out.splitlines()[-1]
    assert cli(advice.removeprefix("Next: workbench ")).status == 0


def test_copies_never_replace_a_file(cli):
    Path("rendezvous.toml").write_text("edited")
    assert cli("examples all").status == 2
    assert [path.read_text() for path in Path().iterdir()] == ["edited"]
    assert cli("examples all --to copies").status == 0
    for path in EXAMPLES:
        assert Path("copies", path.name).read_bytes() == path.read_bytes()
