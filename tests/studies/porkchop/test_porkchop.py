"""The `porkchop` study."""

import numpy as np
import pytest

import workbench
from workbench import InputError, NoSolution
from workbench.mission.reading import changed
from workbench.studies.running import summary

MARS = workbench.read_mission(
    {
        "study": "porkchop",
        "departure": {"date": ["2035-05-01", "2035-08-29"], "parking_altitude_km": 400},
        "arrival": {"body": "mars", "duration_days": [150, 260], "parking_altitude_km": 400},
        "sweep": {"departure_step_days": 5, "duration_step_days": 10},
    }
)
CIRCLE = {"epoch_jd_tdb": 2462502.5, "e": 0, "i_deg": 0, "node_deg": 0, "peri_deg": 0}


@pytest.fixture(scope="module")
def mars():
    return workbench.run(MARS)


def test_mars_in_2035_matches_an_exhaustive_reference(mars):
    cell = mars.sel(departure="2035-06-30", duration_days=200)
    assert cell["delta_v_km_s"] == pytest.approx(5.7164, abs=2e-4)


def test_between_circles_the_best_cell_is_hohmanns():
    bodies = {
        "inner": CIRCLE | {"a_au": 1, "mean_anomaly_deg": 0},
        "outer": CIRCLE | {"a_au": 3, "mean_anomaly_deg": 100},
    }
    mission = {
        "study": "porkchop",
        "bodies": bodies,
        "departure": {"body": "inner", "date": ["2030-01-01", "2030-03-01"]},
        "arrival": {"body": "outer", "duration_days": [480, 550]},
        "sweep": {"departure_step_days": 0.25, "duration_step_days": 0.25},
        "model": {"orbits": "kepler"},
    }
    flight = workbench.trajectory(workbench.run(mission))
    burns = flight["event_delta_v_km_s"] / 29.78469
    np.testing.assert_allclose(burns, [1.5**0.5 - 1, 3**-0.5 - 6**-0.5], atol=1e-4)


def test_any_cell_opens_as_a_verified_trajectory(mars):
    for cell in (mars.isel(departure=n, duration_days=n // 2) for n in (0, 11, -1)):
        flight = workbench.trajectory(mars, **cell.coords)
        assert flight["departure"] == cell["departure"]
        assert flight["delta_v_km_s"] == pytest.approx(cell["delta_v_km_s"].item(), rel=1e-9)
        assert flight["c3_km2_s2"] == pytest.approx(cell["c3_km2_s2"].item(), rel=1e-9)
        assert flight["event_vinf_km_s"][1] == pytest.approx(cell["arrival_vinf_km_s"].item())
        assert flight["miss_km"] < 0.01
        np.testing.assert_allclose(
            flight["position_km"][-1], flight["body_position_km"][-1, -1], atol=0.1
        )


def test_a_coordinate_left_out_takes_the_cheapest_cell(mars):
    flight = workbench.trajectory(mars, departure="2035-05-12")
    row = mars["delta_v_km_s"].sel(departure="2035-05-11")
    assert flight["delta_v_km_s"] == pytest.approx(row.min().item())
    assert (
        summary(mars).facts["Least delta-v"] == summary(workbench.trajectory(mars)).facts["Delta-v"]
    )


def test_revolutions_are_used_where_they_are_cheaper():
    long = changed(MARS, arrival={"duration_days": [700, 900]})
    free, direct = workbench.run(long), workbench.run(changed(long, model={"max_revolutions": 0}))
    turning = free["revolutions"] > 0
    assert turning.any() and ((free["delta_v_km_s"] < direct["delta_v_km_s"]) == turning).all()
    assert workbench.trajectory(free)["delta_v_km_s"] < direct["delta_v_km_s"].min()


def test_an_intercept_pays_only_to_leave():
    ending = {"match": "intercept", "parking_altitude_km": None}
    result = workbench.run(changed(MARS, arrival=ending, departure={"parking_altitude_km": None}))
    np.testing.assert_allclose(result["delta_v_km_s"] ** 2, result["c3_km2_s2"])


def test_a_retrograde_body_is_met_going_its_way():
    comet = CIRCLE | {"a_au": 5, "i_deg": 175, "mean_anomaly_deg": 0}
    arrival = {"body": "comet", "duration_days": [3000, 3500], "parking_altitude_km": None}
    departure = {"body": "neptune", "parking_altitude_km": None}
    mission = changed(MARS, bodies={"comet": comet}, arrival=arrival, departure=departure)
    end = workbench.trajectory(workbench.run(mission)).isel(sample=-1)
    assert np.cross(end["position_km"], end["velocity_km_s"])[2] < 0


def test_cells_outside_the_arrival_window_are_blank():
    result = workbench.run(changed(MARS, arrival={"date": ["2036-01-01", "2036-02-01"]}))
    arrival = result["departure"] + result["duration_days"] * np.timedelta64(1, "D")
    inside = (arrival >= np.datetime64("2036-01-01")) & (arrival <= np.datetime64("2036-02-01"))
    assert (result["delta_v_km_s"].notnull() == inside).all()
    with pytest.raises(NoSolution, match="no arc"):
        workbench.trajectory(result, departure="2035-05-01", duration_days=150)


def test_steps_that_share_no_lattice_give_the_same_costs():
    result = workbench.run(
        changed(MARS, sweep={"departure_step_days": 0.731, "duration_step_days": 0.9173})
    )
    cell = result.isel(departure=77, duration_days=31)
    flight = workbench.trajectory(result, **cell.coords)
    assert flight["delta_v_km_s"] == pytest.approx(cell["delta_v_km_s"].item(), abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"sweep": {"departure_step_days": 0.001, "duration_step_days": 0.01}},
            "sweep: the grid has",
        ),
        ({"arrival": {"body": "L4"}}, "arrival.parking_altitude_km: L4 has no known GM"),
        ({"arrival": {"body": "moon"}}, "not a flight about the Sun"),
        ({"arrival": {"duration_days": 0}}, "no time to fly"),
        ({"arrival": {"duration_days": None}}, "add duration_days or date"),
        ({"arrival": {"date": "2034-01-01"}}, "arrival.date"),
        ({"arrival": {"match": "intercept"}}, "enters no orbit"),
        ({"departure": {"date": "2649-12-01"}}, "outside the DE440"),
        ({"model": {"perturbers": ["jupiter"]}}, "only the Sun"),
    ],
)
def test_bad_missions_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        workbench.run(changed(MARS, **changes))


@pytest.mark.parametrize(
    ("selection", "words"),
    [
        ({"departure": "2031-01-01"}, "off the map"),
        ({"departure": "soon"}, "not a date"),
        ({"duration_days": float("nan")}, "off the map"),
        ({"duration": 200}, "did you mean duration_days"),
    ],
)
def test_bad_selections_are_refused(mars, selection, words):
    with pytest.raises(InputError, match=words):
        workbench.trajectory(mars, **selection)
