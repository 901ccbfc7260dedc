"""The `refuel` study."""

import itertools

import numpy as np
import pytest

import workbench
from benchmarks.validation.ballistic import table_errors_km_s
from workbench import InputError, NoSolution
from workbench.mission.reading import changed
from workbench.mission.schemas.refuel import RANKINGS, Assumptions
from workbench.results.dataset import mission_of
from workbench.sky.small_bodies.orbit import Orbit
from workbench.studies.refuel import porkchops
from workbench.studies.refuel.resources import payload_fraction, resources
from workbench.studies.running import summary

MISSION = workbench.read_mission(
    {
        "study": "refuel",
        "asteroids": ["2017 YW3", "2009 OS5", "2020 SH6", "Apophis"],
        "departure": {"date": ["2035-01-01", "2045-01-07"], "parking_altitude_km": 400},
        "stop": {"duration_days": [50, 300]},
        "arrival": {"duration_days": [50, 300], "parking_altitude_km": 400},
        "sweep": {"departure_step_days": 10, "duration_step_days": 10},
        "model": {"orbits": "kepler"},
    }
)


@pytest.fixture(scope="module")
def result():
    return workbench.run(MISSION)


def every_combination(result, name, stays):
    """The outbound cost, onward cost and total time of each, by brute force."""
    daily = result.assign_attrs(
        mission=changed(mission_of(result), sweep={"departure_step_days": 1}).to_toml()
    )
    outbound, onward = (
        porkchops(result, name)[0]["delta_v_km_s"],
        porkchops(daily, name)[1]["delta_v_km_s"],
    )
    found = []
    for flight, stay in itertools.product(outbound["duration_days"].values, stays):
        leaving = outbound["departure"].values + np.timedelta64(int(flight + stay), "D")
        first = outbound.sel(duration_days=flight).values[:, None]
        second = onward.sel(departure=leaving).values
        days = flight + stay + onward["duration_days"].values
        found.append([part.ravel() for part in np.broadcast_arrays(first, second, days)])
    return np.hstack(found)


@pytest.mark.parametrize(("step", "stays"), [(10, [10, 20, 30]), (17, [10, 27, 30])])
def test_the_search_is_exact(step, stays):
    result = workbench.run(
        changed(MISSION, asteroids="2009 OS5", sweep={"duration_step_days": step})
    )
    outbound, onward, days = every_combination(result, "2009 OS5", stays)
    outbound, onward, days = np.array([outbound, onward, days])[:, onward <= 1.1 * outbound]
    row = result.isel(asteroid=0)
    assert row["outbound_km_s"] == pytest.approx(outbound.min())
    assert row["onward_km_s"] == pytest.approx(onward[outbound == outbound.min()].min())
    scores = outbound / row["direct_km_s"].item() + days / row["direct_duration_days"].item()
    assert row["score"].sel(ranking=RANKINGS[1]) == pytest.approx(scores.min())
    trade = [outbound[days <= most].min(initial=np.inf) for most in row["within_days"].values]
    np.testing.assert_allclose(row["trade_km_s"].fillna(np.inf), trade)


def test_lopezs_table_follows_from_his_inputs():
    errors = table_errors_km_s()
    assert errors.shape == (188, 2)
    assert (np.median(errors, axis=0) < 0.05).all()


def test_lopezs_sizes_and_payloads():
    found = resources(MISSION.sky().orbit("2009 OS5"), Assumptions())
    assert found.size_source == found.mass_source == "estimated"
    published = resources(Orbit("", 0, (), "", diameter_km=0.1164), Assumptions())
    assert round(published.refills) == 83
    assert published.gm_km3_s2 == pytest.approx(2.52e-10, rel=1e-3)
    fractions = payload_fraction(np.array([6.1696, 4.48, 40]), Assumptions())
    np.testing.assert_allclose(fractions, [0.0113, 0.0195, 0], atol=5e-5)


def test_measured_values_are_preferred_and_a_pebble_is_mined_whole():
    orbit = Orbit("", 0, (), "", h_mag=15, diameter_km=0.02, gm_km3_s2=1e-12)
    found = resources(orbit, Assumptions(water_fraction=0.5))
    assert (found.radius_m, found.gm_km3_s2, found.mass_source) == (10, 1e-12, "measured")
    assert found.water_m3 == pytest.approx(2000 * np.pi / 3)
    assert resources(Orbit("", 0, (), ""), Assumptions()).size_source == "unknown"


@pytest.mark.parametrize("ranking", RANKINGS)
def test_each_winner_opens_as_two_verified_arcs(result, ranking):
    row = result.isel(asteroid=result["score"].sel(ranking=ranking).values.argmin())
    assert row["rank"].sel(ranking=ranking) == 1
    flight, prefix = (
        workbench.trajectory(result, ranking=ranking),
        "balanced_" * (ranking != "delta_v"),
    )
    legs = flight["event_delta_v_km_s"].values.reshape(2, 2).sum(axis=1)
    np.testing.assert_allclose(legs, [row[prefix + "outbound_km_s"], row[prefix + "onward_km_s"]])
    assert flight["duration_days"] == pytest.approx(row[prefix + "duration_days"].item())
    assert set(flight["leg"].values) == {0, 1} and flight["miss_km"] < 0.01
    assert row["asteroid"].item() in summary(flight).title


def test_direct_is_the_best_cell_of_the_porkchop(result):
    keys = {key: MISSION.to_mapping()[key] for key in ("departure", "arrival", "sweep")}
    keys["arrival"]["body"] = "mars"
    direct = workbench.run({"study": "porkchop", **keys})["delta_v_km_s"].min().item()
    np.testing.assert_allclose(result["saving_km_s"] + result["outbound_km_s"], direct)
    assert ((result["payload_gain"] > 0) == (result["saving_km_s"] > 0)).all()


def test_a_saved_result_opens_by_any_name_and_runs_again(result, tmp_path):
    workbench.save(result, tmp_path / "stops.nc")
    loaded = workbench.load(tmp_path / "stops.nc")
    assert loaded.identical(result) and workbench.run(loaded).identical(result)
    assert workbench.trajectory(loaded, asteroid=99942).attrs["asteroid"] == "Apophis"
    with pytest.raises(InputError, match="not in this result"):
        workbench.trajectory(loaded, asteroid="Eros")


def test_a_filter_chooses_from_the_catalogue():
    chosen = {"a_au": [1, 1.2], "i_deg": 1, "limit": 3}
    found = workbench.run(changed(MISSION, asteroids=None, filter=chosen))
    assert list(found["status"].values) == ["solved"] * 3


def test_with_no_affordable_onward_leg_there_is_no_winner():
    found = workbench.run(changed(MISSION, stop={"max_onward_ratio": 0.001}))
    assert (found["status"] == "over budget").all() and found["rank"].isnull().all()
    assert summary(found).facts["Cheaper than direct"] == "0 of 4 asteroids"
    with pytest.raises(NoSolution, match="max_onward_ratio"):
        workbench.trajectory(found)


def test_one_failure_is_recorded_and_stops_nothing(monkeypatch):
    from workbench.sky.small_bodies.motion import KeplerBody

    states = KeplerBody.states
    monkeypatch.setattr(
        KeplerBody, "states", lambda body, at: 1 / 0 if "OS5" in body.name else states(body, at)
    )
    found = workbench.run(MISSION)
    assert list(found["status"].values) == ["solved", "failed", "solved", "solved"]
    assert "ZeroDivisionError" in found["note"].values[1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"asteroids": []}, "the list is empty"),
        ({"asteroids": ["2009 SO55555"]}, "asteroids: '2009 SO55555' is not in"),
        ({"asteroids": ["Venus"]}, "not a small body"),
        ({"filter": {"e": 0.1}}, "keep the list or the filter"),
        ({"asteroids": None, "filter": {"a_au": 0.01}}, "no asteroid passes"),
        ({"assumptions": {"albedo": [0, 1]}}, "assumptions.albedo"),
        ({"sweep": {"departure_step_days": 1.0137, "duration_step_days": 0.9911}}, "the limit is"),
    ],
)
def test_bad_missions_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        workbench.run(changed(MISSION, **changes))
