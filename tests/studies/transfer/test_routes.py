"""Routes of several legs: the physics and the optimality conditions at each junction."""

import numpy as np
import pytest
import xarray as xr

import workbench as wb
from workbench.kernels.units import G0_M_S2
from workbench.sky.planets import EARTH

FROM_L5 = {
    "spacecraft": {"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
    "departure": {"body": "L5", "date": ["2026-12-01", "2027-04-01"]},
    "via": [{"body": "earth", "date": ["2028-03-13", "2028-04-02"]}],
    "arrival": {"body": "2004 FN8", "date": ["2029-06-21", "2029-09-19"]},
    "model": {"orbits": "kepler"},
}
TOUR = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.003, "isp_s": 2100},
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2006 RH120", "duration_days": 1200},
    "model": {"orbits": "kepler"},
}
STAGE = {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.06}
LAUNCHED = {
    "spacecraft": {"mass_kg": 2133.3, "thrust_n": 0.1, "isp_s": 1607},
    "departure": {"date": "2028-04-01", "launcher": STAGE},
    "arrival": {"body": "Apophis", "duration_days": 600},
    "model": {"orbits": "kepler"},
}


def solved(mission):
    result = wb.run(mission)
    assert result.attrs["method"] == "indirect"
    assert result["residual"].max() < 1e-4
    assert wb.fly_again(result)["miss_km"].max() < 50
    return result


@pytest.fixture(scope="module")
def assisted():
    return solved(FROM_L5)


def junction(result):
    """The last sample of the first leg and the first of the second."""
    last = np.flatnonzero(result["leg"] == 0)[-1]
    return result.isel(sample=[last, last + 1])


def with_lowest(altitude_km):
    return FROM_L5 | {"via": [FROM_L5["via"][0] | {"min_altitude_km": altitude_km}]}


def test_a_free_assist_keeps_the_speed_and_lines_the_primer_up(assisted):
    sides, event = junction(assisted), assisted.isel(event=1)
    vinf = (sides["velocity_km_s"] - sides["body_velocity_km_s"].sel(body="earth")).values
    speed = float(event["event_vinf_km_s"])
    np.testing.assert_allclose(np.linalg.norm(vinf, axis=1), speed, rtol=1e-6)
    turn = np.arccos(vinf[0] @ vinf[1] / speed**2)
    periapsis_km = EARTH.gm_km3_s2 / speed**2 * (1 / np.sin(turn / 2) - 1)
    assert float(event["event_turn_deg"]) == pytest.approx(np.degrees(turn), rel=1e-5)
    assert float(event["event_altitude_km"]) == pytest.approx(periapsis_km - 6378.137, rel=1e-4)
    assert not event["event_altitude_binds"]
    along = (sides["primer"].values * vinf).sum(axis=1) / speed
    np.testing.assert_allclose(sides["primer"], along[0] * vinf / speed, atol=1e-4)


def test_a_pass_that_would_be_too_low_is_held_at_the_limit(assisted):
    limit_km = 1.5 * float(assisted["event_altitude_km"][1])
    held = solved(with_lowest(limit_km))
    assert held["event_altitude_binds"][1]
    assert float(held["event_altitude_km"][1]) == pytest.approx(limit_km, rel=1e-5)
    assert held["final_mass_kg"] < assisted["final_mass_kg"]


def test_the_direct_method_flies_the_same_route(assisted):
    assert abs(wb.cross_check(assisted)["disagreement"]) < 0.005


def test_the_search_finds_the_assist_with_no_date_and_lists_alternatives(assisted):
    dates = {"arrival": {"body": "2004 FN8", "duration_days": [700, 1050]}}
    found = solved(FROM_L5 | dates | {"via": [{"body": "earth"}]})
    assert found["final_mass_kg"] > assisted["final_mass_kg"] - 1e-4
    masses_kg = found["alternative_final_mass_kg"].values
    assert len(masses_kg) > 1
    assert (np.diff(masses_kg) <= 1e-6).all()
    last = wb.trajectory(found, alternative=len(masses_kg) - 1)
    assert float(last["final_mass_kg"]) == pytest.approx(masses_kg[-1])
    assert wb.fly_again(last)["miss_km"].max() < 50


def test_a_search_shows_interim_results_that_fly(assisted):
    reports = []
    wb.run(FROM_L5, progress=reports.append)
    assert reports[0].partial is None
    interim = reports[-1].partial()
    assert "has not ended" in interim.attrs["warnings"]
    assert wb.fly_again(interim)["miss_km"].max() < 50
    assert 0 < assisted["final_mass_kg"] - interim["final_mass_kg"] < 0.05


def test_one_core_and_two_find_the_same_route():
    xr.testing.assert_identical(wb.run(FROM_L5, workers=1), wb.run(FROM_L5, workers=2))


def test_a_fly_by_breaks_neither_the_velocity_nor_the_primer():
    result = solved(TOUR | {"via": [{"body": "2000 SG344"}]})
    sides = junction(result)
    for name, tolerance in {"velocity_km_s": 1e-5, "mass_kg": 1e-6, "primer": 1e-4}.items():
        np.testing.assert_allclose(*sides[name].values, atol=tolerance)
    gap_km = sides["position_km"] - sides["body_position_km"].sel(body="2000 SG344")
    assert np.abs(gap_km).max() < 10
    assert result["final_mass_kg"] < solved(TOUR)["final_mass_kg"]


def test_a_stay_matches_the_body_for_as_long_as_asked():
    result = solved(TOUR | {"via": [{"body": "2000 SG344", "stay_days": [30, 90]}]})
    sides = junction(result)
    assert list(result["event_kind"].values) == ["departure", "stay", "departure", "rendezvous"]
    assert 30 - 1e-6 <= np.diff(sides["jd_tdb"]).item() <= 90 + 1e-6
    drift = sides["velocity_km_s"] - sides["body_velocity_km_s"].sel(body="2000 SG344")
    assert np.abs(drift).max() < 1e-5


def left_kg(vinf_km_s):
    circular = (EARTH.gm_km3_s2 / 6578.137) ** 0.5
    burn_m_s = 1e3 * (np.sqrt(vinf_km_s**2 + 2 * circular**2) - circular)
    return 2133.3 * (1.06 * np.exp(-burn_m_s / (320 * G0_M_S2)) - 0.06)


def test_launch_mass_is_traded_against_v_infinity():
    def launched(**departure):
        return solved(LAUNCHED | {"departure": LAUNCHED["departure"] | departure})

    best = launched()
    vinf_km_s = float(best["event_vinf_km_s"][0])
    assert float(best["mass_kg"][0]) == pytest.approx(left_kg(vinf_km_s), rel=1e-7)
    assert launched(vinf_max_km_s=0.95 * vinf_km_s)["final_mass_kg"] < best["final_mass_kg"]
    c3 = np.linspace(0, 60, 31)
    table = launched(launcher={"c3_km2_s2": list(c3), "mass_kg": list(left_kg(c3**0.5))})
    assert float(table["final_mass_kg"]) == pytest.approx(float(best["final_mass_kg"]), rel=1e-4)


def test_l4_is_compared_with_l5(assisted):
    wide = FROM_L5 | {"departure": {"body": "L4", "date": ["2026-06-13", "2027-04-01"]}}
    both = wb.compare_lagrange(wide)
    assert both["final_mass_kg"].sel(route="L5") > assisted["final_mass_kg"] - 1e-4
    chosen = wb.trajectory(both, route="L4")
    assert chosen["event_body"].values[0] == "L4"
    assert float(chosen["final_mass_kg"]) == pytest.approx(both["final_mass_kg"].sel(route="L4"))


def test_routes_are_compared_and_one_that_fails_says_why():
    # The search gives up sooner on a short flight, which needs a strong engine.
    strong = LAUNCHED["spacecraft"] | {"thrust_n": 1.5}
    brief = LAUNCHED | {"spacecraft": strong, "arrival": {"body": "Apophis", "duration_days": 120}}
    routes = wb.compare_routes(brief)
    assert list(routes["route"].values) == ["direct", "Earth assist", "Earth and Mars assists"]
    assert routes["final_mass_kg"].values[0] == pytest.approx(wb.run(brief)["final_mass_kg"])
    assert np.isnan(routes["final_mass_kg"].values[2])
    with pytest.raises(wb.NoSolution, match="transfer"):
        wb.trajectory(routes, route="Earth and Mars assists")


def test_a_route_can_be_swept(assisted):
    days = float(assisted["duration_days"])
    cell = {
        "departure": {"body": "L5", "date": assisted["departure"].values[()]},
        "arrival": {"body": "2004 FN8", "duration_days": [days - 30, days]},
    }
    result = wb.run(FROM_L5 | cell | {"sweep": {"duration_step_days": 30}})
    best_kg = float(wb.trajectory(result)["final_mass_kg"])
    assert best_kg == pytest.approx(float(assisted["final_mass_kg"]), rel=1e-6)


def test_a_return_to_the_earth_that_does_not_pay_stays_an_assist_and_says_so():
    asked = TOUR | {"arrival": {"body": "2000 SG344", "duration_days": 600}}
    result = wb.run(asked | {"via": [{"body": "earth", "date": ["2027-12-30", "2028-02-20"]}]})
    assert float(result["event_vinf_km_s"][1]) == pytest.approx(0.1, abs=0.03)
    assert "gives next to nothing" in result.attrs["warnings"]
    assert wb.run(asked)["propellant_kg"] < result["propellant_kg"]
