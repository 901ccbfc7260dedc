"""`catalogue` and `catalog` mean the same everywhere."""

from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import workbench as wb
from tests.sky.samples import CSV
from workbench.cli import commands
from workbench.mission.reading import changed

SPELLINGS = ["catalogue", "catalog"]
each_key = pytest.mark.parametrize("key", SPELLINGS)
each_word = pytest.mark.parametrize("word", SPELLINGS)
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "own.csv").write_text(CSV)
    return path


@pytest.mark.parametrize("key", [*SPELLINGS, "CATALOG"])
@pytest.mark.parametrize("study", [*SPELLINGS, " Catalog"])
def test_a_mission_takes_either_as_its_key_and_its_study(own, study, key):
    Path("m.toml").write_text(f'study = "{study}"\n{key} = "own.csv"')
    result = wb.run("m.toml")
    assert result.attrs["study"] == "catalogue"
    assert result["asteroid"].values.tolist() == ["2099 AB1"]
    mission = wb.read_mission(result)
    assert mission.catalogue == mission.catalog == own


@each_key
def test_a_mapping_keeps_the_spelling_that_it_was_given(own, key):
    keys = {"study": "catalogue", key: str(own)}
    assert wb.read_mission(keys).to_mapping() == keys


@each_key
@each_word
def test_a_change_in_either_spelling_replaces_or_removes_the_file(own, key, word):
    mission = wb.read_mission({"study": "catalogue", key: "other.csv"})
    assert changed(mission, **{word: own}).catalogue == own
    assert changed(mission, **{word: None}).catalogue is None


@each_key
def test_the_legs_of_a_refuelling_stop_keep_the_file(own, key):
    keys = wb.read_mission(EXAMPLES / "refuel-to-mars.toml").to_mapping() | {key: own}
    assert [leg.catalogue for leg in wb.read_mission(keys).legs("2099 AB1")] == [own, own]


@each_key
def test_functions_take_either_as_an_argument(own, key):
    pd.testing.assert_frame_equal(wb.asteroids(**{key: own}), wb.asteroids(own))
    orbit = wb.to_boinor("2099 AB1", **{key: own})
    assert float(orbit.ecc) == pytest.approx(wb.asteroids(own)["e"][0])


@each_key
@each_word
@pytest.mark.parametrize("command", ["search", "show 2099AB1"])
def test_the_command_and_its_option_take_either(word, command, key):
    ran = CliRunner().invoke(commands, f"{word} {command} --{key} own.csv", catch_exceptions=False)
    assert ran.exit_code == 0 and "2099 AB1" in ran.output and "own.csv" in ran.output


@pytest.mark.parametrize("line", ["--help", "catalogue search --help", "catalogue show --help"])
def test_the_help_gives_one_spelling(line):
    printed = CliRunner().invoke(commands, line).output
    assert "catalogue" in printed and "catalog" not in printed.replace("catalogue", "")


@pytest.mark.parametrize(
    "call",
    [
        lambda other: wb.read_mission({"study": "catalog", "catalogue": "own.csv", **other}),
        lambda other: wb.asteroids("own.csv", **other),
        lambda other: wb.to_boinor("2099 AB1", catalogue="own.csv", **other),
    ],
)
def test_both_spellings_together_must_agree(call):
    call({"catalog": "own.csv"})
    with pytest.raises(wb.InputError, match=r"^catalogue: it is given twice, as .*; keep one\.$"):
        call({"catalog": "other.csv"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"catalog": 5}, "^catalogue: 5 is not a path"),
        ({"catalg": "own.csv"}, r"did you mean catalogue\?"),
        ({"filter": {"catalog": "own.csv"}}, "move it to the top"),
    ],
)
def test_errors_name_the_documented_spelling(keys, message):
    with pytest.raises(wb.InputError, match=message):
        wb.read_mission({"study": "catalogue"} | keys)
