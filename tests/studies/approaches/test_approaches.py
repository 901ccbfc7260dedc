import json

import numpy as np
import pytest
import xarray as xr

import workbench as wb
from tests.studies.ephemeris.test_ephemeris import ephemeris
from workbench.kernels.units import AU_KM, DAY_S
from workbench.plots.report import report_html
from workbench.results.dataset import warnings_of
from workbench.sky.catalogue import find_orbit
from workbench.sky.time import day_text
from workbench.studies.running import summary

# Approaches that JPL's orbits give and the catalogue's do not. The first three rest on one
# opposition. For the last, JPL's own orbit of 2020 agrees with the catalogue's, not with the list.
OTHER_ORBITS = {"2011 LJ19", "2016 JD18", "2020 GY1", "2008 DB"}


def approaches(**keys):
    return wb.run({"study": "approaches", "body": "Apophis", **keys})


def around(jd):
    return [day_text(jd - 5), day_text(jd + 5)]


def test_apophis_in_2029_is_within_5_km_and_1_s_of_jpl(outside):
    truth = json.loads((outside / "data/truth/apophis_2029.json").read_text())
    truth = truth["close_approach_jpl_orbit_220"]
    found = approaches(
        catalog=outside / "data/truth/horizons_apophis.txt", date=["2029-01-01", "2030-01-01"]
    ).squeeze("approach")
    assert float(found["distance_km"]) == pytest.approx(truth["dist_au"] * AU_KM, abs=5)
    assert float(found["jd_tdb"]) == pytest.approx(truth["jd_tdb"], abs=1 / DAY_S)
    assert float(found["vinf_km_s"]) == pytest.approx(truth["v_inf_kms"], abs=1e-3)


def test_jpls_approaches_of_well_known_asteroids_are_found_or_explained(outside):
    listed = json.loads((outside / "data/truth/jpl_close_approaches_2026-07.json").read_text())
    found, missed = 0, set()
    for truth in listed["approaches"]:
        try:
            if find_orbit(truth["des"]).uncertainty not in (0, 1, 2):
                continue
        except wb.InputError:
            continue
        result = approaches(body=truth["des"], date=around(truth["jd"]))
        on_time = abs(result["jd_tdb"] - truth["jd"]) < 1 / 24
        if (on_time & (abs(result["distance_km"] / AU_KM / truth["dist"] - 1) < 0.01)).any():
            found += 1
        else:
            missed.add(truth["des"])
            assert truth["des"] == "2008 DB" or "one opposition" in result.attrs["warnings"]
    assert (found, missed) == (51, OTHER_ORBITS)


def test_2017_pdc_hits_the_earth_when_jpl_says(outside, tmp_path):
    truth = json.loads((outside / "data/truth/pdc_impacts.json").read_text())["2017 PDC"]
    states = (outside / "data/truth/pdc2017_states.csv").read_text()
    (path := tmp_path / "PDC.csv").write_text("# equatorial\n" + states)
    hit = approaches(body="PDC", catalog=path, date=["2027-01-01", "2040-01-01"]).squeeze(
        "approach"
    )
    assert hit["impact"] and float(hit["distance_km"]) == pytest.approx(6378.137)
    assert 100 / 17.3 < (hit["jd_tdb"] - truth["jd_tdb"]) * DAY_S < 15  # JPL's is at 100 km


@pytest.mark.parametrize("orbits", ["nbody", "kepler"])
def test_both_studies_say_when_a_body_hits_the_earth(orbits):
    earth = ephemeris(body="earth", dates="2030-01-01").isel(sample=0)
    rock = {
        "epoch_jd_tdb": float(earth["jd_tdb"]),
        "position_km": earth["position_km"].values + np.array([0, 0, 5e5]),
        "velocity_km_s": earth["velocity_km_s"].values - [0, 0, 10],
    }
    keys = {"body": "rock", "bodies": {"rock": rock}, "model": {"orbits": orbits}}
    passes = approaches(date=["2030-01-01", "2035-01-01"], within_au=1, **keys)
    assert passes["impact"].values.tolist() == [True] and "Impact" in summary(passes).facts
    later = approaches(date=["2031-01-01", "2035-01-01"], within_au=1, **keys)
    assert not later.sizes["approach"]
    for result in passes, later, ephemeris(dates="2031-01-01", **keys):
        assert "rock hits the Earth on 2030-01-01 13:" in warnings_of(result)[0]
        assert "hits the Earth" in report_html(result)


def test_approaches_are_the_minima_of_a_dense_ephemeris():
    window = ["2027-01-01", "2031-01-01"]
    daily = ephemeris(body="2000 SG344", date=window, step_days=0.1)
    gaps = daily["earth_distance_au"].values
    minima = np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:])) + 1
    found = approaches(body="2000 SG344", date=window, within_au=5)
    assert len(minima) > 2
    assert found["jd_tdb"].values == pytest.approx(daily["jd_tdb"].values[minima], abs=0.1)


@pytest.mark.parametrize("within_au", [1e-6, 0.1])
def test_a_result_saves_and_loads_unchanged_even_when_empty(tmp_path, within_au):
    result = approaches(
        date=["2029-01-01", "2030-01-01"], within_au=within_au, planets=["Moon", "earth"]
    )
    wb.save(result, tmp_path / "result.nc")
    xr.testing.assert_identical(wb.load(tmp_path / "result.nc"), result)
    assert result["approach_to"].values.tolist() == (["earth", "moon"] if within_au > 0.01 else [])
    assert "Close approaches" in report_html(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"date": "2030-01-01"}, "give a window"),
        ({"date": ["2030-01-01", "2031-01-01"], "planets": "Marz"}, "mean mars"),
        ({"date": ["2030-01-01", "2031-01-01"], "body": "Earth"}, "itself"),
    ],
)
def test_bad_missions_are_refused(keys, message):
    with pytest.raises(wb.InputError, match=message):
        approaches(**keys)
