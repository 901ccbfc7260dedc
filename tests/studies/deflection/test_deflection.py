import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from benchmarks.lowthrust.deflection import pdc_mission
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.plots.rendering import Rendering
from workbench.plots.studies.deflection import figures
from workbench.results.dataset import warnings_of
from workbench.sky.body import DAY
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.b_plane import EarthEncounter
from workbench.sky.time import jd_from_dates
from workbench.studies.deflection.target import target_of
from workbench.studies.running import summary

APOPHIS = {
    "study": "deflection",
    "spacecraft": {"preset": "impactor"},
    "departure": {"date": "2027-04-27", "vinf_max_km_s": 1.78708},
    "arrival": {"body": "Apophis", "date": "2027-12-29"},
    "impact": {"asteroid_mass_kg": 2.1e10, "approach": "2029-04-13", "later_years": 0},
}
COASTING = {
    "spacecraft": {"thrust_n": 0},
    "departure": {"date": ["2027-04-01", "2027-07-01"]},
    "arrival": {"date": ["2028-03-01", "2028-06-01"]},
    "sweep": {"departure_step_days": 5, "arrival_step_days": 5},
}


def mission(base=APOPHIS, **changes):
    return base | {k: base.get(k, {}) | v if isinstance(v, dict) else v for k, v in changes.items()}


def test_a_coast_is_sought_among_the_arcs_that_keep_the_flight_rules():
    coasting = mission(mission(), **COASTING) | {
        "sweep": {"departure_step_days": 30, "arrival_step_days": 30}
    }
    free = wb.run(coasting)
    limit_deg = round(abs(float(free["declination_deg"])) / 2)
    held = wb.run(
        mission(coasting, departure={"declination_max_deg": limit_deg, "vinf_max_km_s": 3})
    )
    assert abs(float(held["declination_deg"])) <= limit_deg + 1e-4
    with pytest.raises(wb.NoSolution, match="the impact's speed"):
        wb.run(mission(coasting, arrival={"vinf_max_km_s": 0.1}))


@pytest.fixture(scope="module")
def fixed():
    return wb.run(mission(impact={"later_years": 25}))


@pytest.fixture(scope="module")
def mapped():
    windows = {
        "departure": {"date": ["2026-01-01", "2026-07-01"]},
        "arrival": {"date": ["2026-06-01", "2027-04-01"]},
    }
    return wb.run(mission(**windows, sweep={"departure_step_days": 91, "arrival_step_days": 76}))


@pytest.fixture(scope="module")
def target():
    read = wb.read_mission(APOPHIS)
    return target_of(read, read.sky())


def test_apophis_on_fixed_dates_matches_the_independent_program(fixed):
    assert float(fixed["deflection_km"]) == pytest.approx(125, abs=1)
    assert float(fixed["impact_speed_km_s"]) == pytest.approx(6.2, abs=0.05)
    assert float(fixed["final_mass_kg"]) == pytest.approx(7900, abs=50)
    assert float(fixed["predicted_deflection_km"]) == pytest.approx(
        fixed["deflection_km"].item(), rel=5e-3
    )
    assert not fixed["hits_earth"].any()
    assert "map_deflection_km" not in fixed


def test_the_direct_method_agrees(fixed):
    direct = wb.run(mission(method="direct"))
    assert direct.attrs["method"] == "direct"
    assert float(direct["deflection_km"]) == pytest.approx(fixed["deflection_km"].item(), rel=1e-3)


def test_the_kick_is_the_momentum_that_the_impactor_brings(fixed):
    mass_kg, relative = float(fixed["final_mass_kg"]), fixed["impact_velocity_km_s"].values
    assert relative == pytest.approx(
        fixed["velocity_km_s"][-1] - fixed["body_velocity_km_s"][-1, -1]
    )
    kick_mm_s = 1e6 * mass_kg * math.hypot(*relative) / (2.1e10 + mass_kg)
    assert float(fixed["asteroid_delta_v_mm_s"]) == pytest.approx(kick_mm_s)


def test_the_spread_goes_as_the_momentum_factor_over_the_mass(fixed):
    scaled = (
        fixed["spread_deflection_km"] * fixed["spread_mass_kg"] / fixed["spread_momentum_factor"]
    )
    assert scaled.values == pytest.approx(2.1e10 * float(fixed["deflection_km"]), rel=5e-3)


def test_later_approaches_follow_the_deflected_orbit(fixed):
    harder = wb.run(mission(impact={"later_years": 25, "momentum_factor": 2}))
    assert fixed.sizes["later"] > 0
    assert (fixed["later_date"] > np.datetime64("2029-04-15")).all()
    assert (fixed["later_distance_km"] < 0.1 * AU_KM).all()
    assert not np.isin(
        harder["later_distance_km"].round(-3), fixed["later_distance_km"].round(-3)
    ).any()


@settings(max_examples=15)
@given(st.floats(0, 400), st.tuples(*[st.floats(-3, 3)] * 3))
def test_the_transition_matrix_predicts_a_full_propagation(target, days, kick_mm_s):
    time, delta_v = target.sensitivity.knots[0] + days * DAY, np.array(kick_mm_s) / 1e6 / SPEED_KM_S
    flown = target.propagated(time, delta_v).b_plane - target.propagated(time, 0 * delta_v).b_plane
    predicted = target.shifted(time, delta_v) - target.encounter.b_plane
    assert math.dist(flown, predicted) <= 0.01 * math.hypot(*flown) + 0.1 / AU_KM


@given(st.floats(7e3, 1e6), st.floats(1, 30), st.floats(0, 6.28))
def test_the_b_plane_of_a_hyperbola(perigee_km, vinf_km_s, angle):
    speed_km_s = math.sqrt(vinf_km_s**2 + 2 * EARTH.gm_km3_s2 / perigee_km)
    velocity = speed_km_s / SPEED_KM_S * np.array([0, math.cos(angle), math.sin(angle)])
    flyby = EarthEncounter(100.0, np.r_[perigee_km / AU_KM, 0, 0, velocity])
    assert math.hypot(*flyby.b_plane) * AU_KM == pytest.approx(perigee_km * speed_km_s / vinf_km_s)
    assert flyby.distance * AU_KM == pytest.approx(perigee_km)
    assert flyby.focused(flyby.distance) == pytest.approx(math.hypot(*flyby.b_plane))


def test_free_dates_beat_every_cell_of_the_map(mapped):
    assert float(mapped["deflection_km"]) >= max(412, mapped["map_deflection_km"].max())
    assert mapped["status"].sel(launch="2026-07-01", impact="2026-06-01") == "outside the window"
    assert mapped["status"][0, 0] == "shorter than the fastest transfer found"


def test_a_cell_opens_as_its_own_confirmed_flight(mapped):
    cell = mapped.isel(launch=1, impact=-1)
    opened = wb.trajectory(mapped, launch=cell["launch"], impact=cell["impact"])
    assert opened["departure"] == cell["launch"]
    assert float(opened["deflection_km"]) == pytest.approx(
        cell["map_deflection_km"].item(), rel=5e-3
    )
    assert wb.trajectory(mapped) is mapped
    with pytest.raises(wb.NoSolution, match="choose another"):
        wb.trajectory(mapped, launch="2026-07-01", impact="2026-06-01")


def test_a_cell_flown_from_its_stored_solution_is_the_one_that_a_new_search_finds(mapped):
    cell = {"launch": mapped["launch"][1], "impact": mapped["impact"][-1]}
    kept = wb.trajectory(mapped, **cell)
    solved = wb.trajectory(mapped.drop_dims("route_leg"), **cell)
    assert float(kept["deflection_km"]) == pytest.approx(float(solved["deflection_km"]), rel=1e-4)
    assert kept.attrs["warnings"] == solved.attrs["warnings"]


def test_a_result_is_saved_summarised_and_drawn(mapped, tmp_path):
    wb.save(mapped, tmp_path / "apophis.nc")
    loaded = wb.load(tmp_path / "apophis.nc")
    assert summary(loaded).facts == summary(mapped).facts
    drawn = figures(loaded)
    assert {"Dates", "b-plane", "Trajectory", "Thrust angles", "Spread"} <= drawn.keys()
    assert all(Rendering(figure).model for figure in drawn.values())


def test_with_no_thrust_the_launch_does_it_all():
    result = wb.run(mission(**COASTING))
    assert not result["thrust_n"].any()
    assert float(result["final_mass_kg"]) == pytest.approx(10_000)
    assert result["event_vinf_km_s"][0] <= 1.78708 + 1e-6
    assert float(result["deflection_km"]) >= 0.998 * result["map_deflection_km"].max() > 0


def test_a_coast_that_cannot_reach_says_what_it_needs():
    with pytest.raises(wb.NoSolution, match="needs a v-infinity of"):
        wb.run(mission(spacecraft={"thrust_n": 0}))


def test_a_flight_of_several_revolutions_beats_the_direct_method_on_its_own():
    keys = mission(
        spacecraft={"mass_kg": 1500, "propellant_kg": 1200, "thrust_n": 0.33, "isp_s": 3800},
        departure={"date": "2030-01-01"},
        arrival={"body": "2024 YR4", "date": "2032-09-01"},
        impact={"asteroid_mass_kg": 2.2e8, "momentum_factor": 2, "approach": "2032-12-22"},
    )
    result = wb.run(mission(keys, spacecraft={"power": "inverse_square"}))
    assert float(result["deflection_km"]) > 2120  # the direct method's, from its own starts


def test_a_mass_from_the_size_is_labelled():
    result = wb.run(APOPHIS | {"impact": {"approach": "2029-04-13", "later_years": 0}})
    assert result["asteroid_mass_estimated"]
    assert 1e10 < result["asteroid_mass_kg"] < 1e13
    assert any("is an estimate" in warning for warning in warnings_of(result))
    assert "estimated" in summary(result).facts["Asteroid's mass"]
    lighter = float(re.search(r"it is ([\d.]+) times lighter", result.attrs["warnings"])[1])
    widest = float(result["asteroid_mass_kg"] / result["spread_mass_kg"].min())
    assert lighter > 2 and widest == pytest.approx(max(lighter, 3), rel=0.05)


def test_2017_pdc_is_made_to_miss_and_the_needed_mass_just_does(outside):
    keys = mission(
        pdc_mission(outside),
        departure={"date": "2019-01-01"},
        arrival={"date": "2020-10-25"},
        impact={"later_years": 0},
    )
    result = wb.run(keys)
    truth = json.loads((outside / "data/truth/pdc_impacts.json").read_text())["2017 PDC"]
    assert jd_from_dates(result["approach_date"].values[0]) == pytest.approx(
        truth["jd_tdb"], abs=1e-3
    )
    assert result["hits_earth"].values.tolist() == [True, False]
    assert summary(result).facts["Earth"] == "is missed"
    scale = float(result["needed_launch_mass_kg"]) / keys["spacecraft"]["mass_kg"]
    for margin, hits in (1.01, False), (0.99, True):
        craft = {key: margin * scale * keys["spacecraft"][key] for key in ("mass_kg", "thrust_n")}
        assert wb.run(mission(keys, spacecraft=craft))["hits_earth"].sel(orbit="after") == hits


def test_impacts_after_the_approach_are_cut_from_a_window():
    late = {"departure": {"date": "2028-04-20"}, "arrival": {"date": ["2029-03-20", "2029-08-01"]}}
    result = wb.run(mission(**late, sweep={"arrival_step_days": 30}))
    assert result["arrival"] < result["approach_date"][0]
    assert any("too late" in warning for warning in warnings_of(result))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"impact": {"approach": "2031-01-01"}}, r"impact.approach: .* no approach .* 2029-04-13"),
        ({"arrival": {"date": "2029-05-01"}}, r"arrival.date: .* does not come before"),
        (
            {"arrival": {"date": "2029-04-15"}, "impact": {"approach": "2029-04-20"}},
            r"arrival.date: .* before the approach on 2029-04-13",
        ),
        ({"arrival": {"body": "mars"}}, "arrival.body: mars cannot be deflected"),
        ({"arrival": {"match": "rendezvous"}}, "arrival.match"),
        ({"model": {"orbits": "kepler"}}, "model.orbits"),
        ({"impact": {"asteroid_mass_kg": -1}}, "impact.asteroid_mass_kg"),
        ({"impact": {"momentum_factor_range": [0, 2]}}, "impact.momentum_factor_range"),
        (COASTING | {"sweep": {"arrival_step_days": 0.001}}, "sweep: the map has"),
    ],
)
def test_bad_input_names_its_field(changes, message):
    with pytest.raises(wb.InputError, match=message):
        wb.run(mission(**changes))
