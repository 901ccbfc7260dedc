"""A result runs again as it first did, whatever has become of its catalogue."""

from pathlib import Path

import pytest
import xarray as xr

import workbench as wb
from workbench.sky.catalogue.store import open_table, refreshed_path, save_table

SAMPLES = Path(__file__).parents[2] / "samples"
HEADINGS = "name,epoch,a,e,i,node,peri,M\n"
NEAR, FAR = "Near,2461000.5,1.02,0.03,0.5,10,20,30\n", "Far,2461000.5,2.4,0.6,35,10,20,30\n"
CHANGES = {
    "edited": HEADINGS + FAR.replace("2.4", "2.5") + NEAR.replace("1.02", "1.03"),
    "replaced": HEADINGS + NEAR.replace("Near", "New"),
    "spoilt": "no orbits",
    "deleted": None,
}
MISSIONS = {
    "catalogue": {},
    "survey": {
        "spacecraft": "cubesat",
        "departure": {"date": "2026-01-01"},
        "arrival": {"duration_days": 600},
    },
    "refuel": {
        "departure": {"date": ["2035-01-01", "2036-01-01"]},
        "stop": {"duration_days": [100, 300]},
        "arrival": {"duration_days": [100, 300]},
        "sweep": {"departure_step_days": 50, "duration_step_days": 50},
    },
}
each_change = pytest.mark.parametrize("change", CHANGES)


@pytest.fixture(scope="module", params=MISSIONS)
def first(request, tmp_path_factory):
    (catalog := tmp_path_factory.mktemp("own") / "own.csv").write_text(HEADINGS + NEAR + FAR)
    keys = {"study": request.param, "catalog": catalog, "model": {"orbits": "kepler"}}
    wb.save(wb.run(keys | MISSIONS[request.param]), catalog.with_name("first.nc"))
    return wb.load(catalog.with_name("first.nc"))


def rewrite(result, text):
    catalog = wb.read_mission(result).catalog
    catalog.unlink(missing_ok=True)
    if text:
        catalog.write_text(text)


def as_released(result):
    result = result.copy()
    del result.attrs["catalogue_rows"]
    return result


@each_change
def test_the_users_file_no_longer_matters(first, change):
    rewrite(first, CHANGES[change])
    xr.testing.assert_identical(wb.run(first), first)
    xr.testing.assert_identical(wb.run(first.isel(asteroid=[0])), first)
    if first.attrs["study"] == "catalogue":
        assert wb.trajectory(first, asteroid="far")["a_au"].values == pytest.approx(2.4)


@each_change
def test_a_released_result_keeps_its_asteroids_and_warns_of_what_it_cannot(first, change):
    rewrite(first, CHANGES[change])
    again, study = wb.run(as_released(first)), first.attrs["study"]
    assert ("cannot be repeated exactly" in again.attrs["warnings"]) == (study != "refuel")
    if study == "survey":  # it kept no orbit for Far, which was screened out
        assert list(again["asteroid"]) == ["Near", "Far"][: 2 if change == "edited" else 1]
        xr.testing.assert_equal(again.isel(asteroid=0), first.isel(asteroid=0))
    else:
        xr.testing.assert_equal(again, first)
    rewrite(first, None)
    xr.testing.assert_equal(wb.run(again), again)


def test_a_released_result_is_silent_while_its_catalogue_is_unchanged(first):
    rewrite(first, HEADINGS + NEAR + FAR)
    again = wb.run(as_released(first))
    xr.testing.assert_equal(again, first)
    assert again.attrs["warnings"] == first.attrs["warnings"]


def test_a_mission_with_another_filter_chooses_afresh(first):
    rewrite(first, HEADINGS + NEAR + FAR)
    narrower = first.assign_attrs(mission=first.attrs["mission"] + "\n[filter]\ni_deg = 1\n")
    assert list(wb.run(narrower)["asteroid"]) == ["Near"]


@pytest.mark.parametrize(
    "name", ["format-1/catalogue", "format-1/refuel", "format-1/survey", "format-1-checksum/survey"]
)
def test_an_updated_catalogue_changes_no_saved_targets(name, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    save_table(open_table().take(slice(50)), refreshed_path())
    saved = wb.load(SAMPLES / f"{name}.nc")
    assert sorted(wb.run(saved)["asteroid"].values) == sorted(saved["asteroid"].values)
