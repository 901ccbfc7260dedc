import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import workbench as wb

GM, DISTANCE_KM = 2.520204112512e-10, 171747349
RATE = (1.32712440041279e11 / DISTANCE_KM**3) ** 0.5
MISSION = {
    "study": "landing",
    "amplitude_km": 2.5,
    "radius_km": 0.1746,
    "duration_periods": [0.15, 0.8],
    "system": {"secondary": "2009 OS5", "secondary_gm_km3_s2": GM, "distance_km": DISTANCE_KM},
}


def hill(state, days):
    """Hill's equations in km and seconds, which are good to 1e-8 here."""

    def rates(_, y):
        pull = GM / np.hypot(y[0], y[1]) ** 3
        across = (3 * RATE**2 - pull) * y[0] + 2 * RATE * y[3]
        return [y[2], y[3], across, -pull * y[1] - 2 * RATE * y[2]]

    times = np.linspace(0, 86_400 * days, 20_000)
    return solve_ivp(rates, (0, times[-1] + 1e-9), state, "DOP853", times, rtol=1e-11, atol=1e-16).y


def assert_flies(result):
    for site in range(result.sizes["site"]):
        one = result.isel(site=site)
        start = [-float(one["amplitude_km"]), 0, 0, 1e-3 * float(one["speed_m_s"])]
        parked, angle = (
            hill(start, float(one["burn_days"]))[:, -1],
            np.radians(one["direction_deg"]),
        )
        impulse = 1e-3 * float(one["delta_v_m_s"]) * np.array([0, 0, np.cos(angle), np.sin(angle)])
        x, y, vx, vy = hill(parked + impulse, float(one["flight_days"]))
        aim = float(one["radius_km"]) * np.exp(1j * np.radians(float(one["site_deg"])))
        assert abs(x[-1] + 1j * y[-1] - aim) < 1e-5
        assert np.hypot(x, y)[:-1].min() > abs(aim) - 1e-6
        assert 1e3 * np.hypot(vx[-1], vy[-1]) == pytest.approx(
            float(one["touchdown_m_s"]), rel=1e-4
        )


def test_eight_landings_on_2009_os5_are_cheapest_and_fly_in_hills_equations():
    result = wb.run(MISSION)
    assert ((result["delta_v_m_s"] > 0.0063) & (result["delta_v_m_s"] < 0.00646)).all()
    assert (result["miss_m"] < 0.01).all()
    assert_flies(result)


def test_a_low_orbit_lands_by_half_a_hohmann_transfer():
    result = wb.run(MISSION | {"amplitude_km": 0.2, "radius_km": 0.1, "sites_deg": 70})
    expected_m_s = 1e3 * (GM / 0.2) ** 0.5 * (1 - (2 / 3) ** 0.5)
    assert result["delta_v_m_s"].item() == pytest.approx(expected_m_s, rel=1e-4)


@settings(max_examples=10)
@given(st.floats(0.5, 8), st.floats(0, 360), st.floats(0.05, 0.4), st.floats(0, 0.3))
def test_any_descent_flies_and_keeps_to_its_window(amplitude_km, site_deg, shortest, width):
    asked = {"amplitude_km": amplitude_km, "sites_deg": site_deg}
    result = wb.run(MISSION | asked | {"duration_periods": [shortest, shortest + width]})
    periods = (result["flight_days"] / result["period_days"]).item()
    assert shortest - 1e-9 <= periods <= shortest + width + 1e-9
    assert_flies(result)


def test_one_core_and_two_agree():
    mission = MISSION | {"sites_deg": [10, 200]}
    xr.testing.assert_identical(wb.run(mission, workers=1), wb.run(mission, workers=2))


def test_insertion_from_rest_is_escape_speed_less_circular_speed():
    result = wb.run(MISSION | {"amplitude_km": 0.3, "sites_deg": 0, "arrival_vinf_km_s": 0})
    expected_m_s = 1e3 * (GM / 0.3) ** 0.5 * (2**0.5 - 1)
    assert float(result["insertion_m_s"]) == pytest.approx(expected_m_s, rel=1e-4)


def test_a_refuel_result_leads_to_its_landing():
    refuel = wb.run(
        {
            "study": "refuel",
            "asteroids": ["2009 OS5"],
            "departure": {"date": ["2030-01-01", "2032-01-01"]},
            "stop": {"duration_days": [100, 400]},
            "arrival": {"duration_days": [100, 400]},
        }
    )
    result, stop = wb.park_and_land(refuel, sites_deg=90), refuel.isel(asteroid=0)
    vinf_m_s = 1e3 * float(wb.trajectory(refuel)["event_vinf_km_s"][1])
    assert float(result["insertion_m_s"]) == pytest.approx(vinf_m_s, abs=0.1)
    assert float(result["radius_km"]) == pytest.approx(1e-3 * float(stop["radius_m"]))
    stay_days = (stop["stop_departure"] - stop["stop_arrival"]) / np.timedelta64(1, "D")
    assert float(result["survived_days"]) == pytest.approx(float(stay_days))
    assert "estimate" in result.attrs["warnings"]
    xr.testing.assert_equal(wb.run(result), result)
    with pytest.raises(wb.InputError, match="give a refuel result"):
        wb.park_and_land(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"radius_km": 3}, "radius_km: .* outside the parking orbit"),
        ({"amplitude_km": 0.01}, "amplitude_km: .* passes inside"),
        ({"duration_periods": [0.1, 50]}, "duration_periods: is out of range"),
        ({"sites_deg": []}, "sites_deg: give from 1"),
    ],
)
def test_bad_input_names_its_key(keys, message):
    with pytest.raises(wb.InputError, match=message):
        wb.run(MISSION | keys)
