"""A flight on real thrusters, under missions that it breaks: the audit must name each limit."""

from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from tests.results.steered_flight import LAUNCH_JD, steered, steered_result
from tests.solvers.verification.test_auditor import PLAIN, edited, failed, solved, under
from workbench.kernels.units import AU_KM, DAY_S, SUN_GM_KM3_S2
from workbench.solvers.verification import Auditor
from workbench.solvers.verification.flight_rules import nearest_km
from workbench.solvers.verification.record import Samples

THRUST, ISP = "spacecraft.thruster thrust", "spacecraft.thruster isp_s"
VIA = {"body": "Halfway", "stay_days": 40, "mass_change_kg": -50, "coast_days": 20}
BURNING = 30  # a sample with two thrusters running


def test_a_right_flight_passes_as_a_flight_and_as_a_saved_result(tmp_path):
    mission, flight, _ = steered()
    assert Auditor(mission, mission.sky())(flight).ratio < 0.1
    wb.save(steered_result(), tmp_path / "flight.nc")
    assert wb.load(tmp_path / "flight.nc").identical(steered_result())
    assert wb.audit(tmp_path / "flight.nc")["passed"]
    assert wb.fly_again(steered_result())["miss_kg"].max() < 1e-6


def test_a_flight_without_its_thrusters_state_fails():
    mission, flight, _ = steered()
    legs = [replace(leg, running=None, exhaust_speed=None) for leg in flight.legs]
    audit = Auditor(mission, mission.sky())(replace(flight, legs=legs))
    assert audit.failure.startswith("spacecraft.thruster: ")


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"spacecraft": {"thruster_count": 1}}, "spacecraft.thruster_count"),
        ({"spacecraft": {"platform_kw": 1.6}}, "spacecraft.array_kw"),
        ({"spacecraft": {"array_kw": 5.999}}, THRUST),
        ({"spacecraft": {"array_kw": 6.001}}, ISP),
        ({"spacecraft": {"platform_kw": 0.401}}, THRUST),
        ({"spacecraft": {"power_margin": 0.1001}}, THRUST),
        ({"spacecraft": {"array_loss_per_year": 0.0201}}, THRUST),
        ({"spacecraft": {"duty_cycle": 0.8999}}, THRUST),
        ({"spacecraft": {"thruster": "BPT-4000"}}, ISP),
        ({"spacecraft": {"power": "sauer"}}, ISP),
        ({"spacecraft": {"mass_kg": 799.99}}, "departure.launcher"),
        ({"departure": {"launcher": {"mass_kg": [1100, 850, 600]}}}, "departure.launcher"),
        ({"spacecraft": {"propellant_kg": 60.67}}, "spacecraft.propellant_kg"),
        ({"departure": {"declination_max_deg": 14.889}}, "departure.declination_max_deg"),
        ({"departure": {"coast_days": 30.001}}, "departure.coast_days"),
        ({"via": [VIA | {"coast_days": 20.001}]}, "via[1].coast_days"),
        ({"arrival": {"coast_days": 480.001}}, "arrival.coast_days"),
        ({"via": [VIA | {"mass_change_kg": -49.99}]}, "via[1] mass"),
        ({"model": {"min_sun_distance_au": 0.984}}, "model.min_sun_distance_au"),
    ],
)
def test_a_limit_that_the_flight_breaks_is_named(changes, check):
    assert check in failed(under(steered_result(), **changes))


def test_limits_that_are_only_just_kept_pass():
    limits = {
        "spacecraft": {"propellant_kg": 60.68, "mass_kg": 800},
        "departure": {"declination_max_deg": 14.891},
        "arrival": {"coast_days": 480},
        "model": {"min_sun_distance_au": 0.983},
    }
    assert not failed(under(steered_result(), **limits))


@pytest.mark.parametrize("leg", [0, 1])
def test_a_coast_is_kept_on_each_side_of_a_via(leg):
    result = steered_result()
    near = result["leg"].values.argmax() + (2 if leg else -3)
    assert "via[1].coast_days" in failed(edited(result, "thrust_n", near, 1e-9))


@pytest.mark.parametrize(
    ("variable", "place", "change", "check"),
    [
        ("isp_s", BURNING, 1.0, "leg 0 mass defect"),
        ("isp_s", BURNING, 0.1, ISP),
        ("isp_s", BURNING, np.nan, ISP),
        ("thrusters_running", BURNING, -2, THRUST),
        ("thrusters_running", 0, -1, "spacecraft.thruster_count"),
        ("power_available_kw", 0, 1e-4, "reported power"),
        ("power_drawn_kw", BURNING, 1e-4, "reported power"),
        ("thruster_hours", (), 0.1, "reported hours"),
        ("thruster_throughput_kg", (), 0.01, "reported masses"),
        ("launch_mass_kg", (), 0.01, "reported masses"),
        ("propellant_kg", (), 50, "reported masses"),
        ("delta_v_km_s", (), 1e-3, "reported delta-v"),
        ("leg_delta_v_km_s", 1, 1e-3, "reported delta-v"),
        ("c3_km2_s2", (), 1e-4, "reported speeds"),
        ("declination_deg", (), 1e-3, "reported speeds"),
        ("declination_deg", (), np.nan, "reported speeds"),
        ("earth_distance_au", BURNING, 1e-7, "reported view from the Earth"),
        ("sun_earth_probe_deg", BURNING, 1e-4, "reported view from the Earth"),
        ("sun_earth_probe_deg", BURNING, np.nan, "reported view from the Earth"),
    ],
)
def test_a_changed_figure_is_named(variable, place, change, check):
    assert check in failed(edited(steered_result(), variable, place, change))


def test_a_named_launcher_sets_the_declination_s_limit():
    result = under(steered_result(), departure={"declination_max_deg": None, "launcher": None})
    result = under(result, departure={"launcher": "Falcon 9 ASDS"})
    assert not failed(result)
    steep = edited(result, "velocity_km_s", (0, 2), 1.0)
    assert "departure.declination_max_deg" in failed(steep)


def test_the_arrival_speed_is_held_to_its_limit():
    result = solved("intercept")
    speed_km_s = float(result["event_vinf_km_s"][-1])
    assert not failed(under(result, arrival={"vinf_max_km_s": speed_km_s}))
    slower = under(result, arrival={"vinf_max_km_s": speed_km_s - 1e-5})
    assert failed(slower) == {"arrival.vinf_max_km_s"}


def test_the_entry_speed_is_that_at_125_km_and_is_held_to_its_limit():
    home = {"body": "earth", "duration_days": 600, "entry_speed_max_km_s": 15}
    result = wb.run(PLAIN | {"departure": {"body": "L5", "date": "2027-12-27"}, "arrival": home})
    entry_km_s = float(result["entry_speed_km_s"])
    escape_km_s = 11.0719  # from 125 km above the equator
    vinf_km_s = float(result["event_vinf_km_s"][-1])
    assert entry_km_s == pytest.approx(np.hypot(escape_km_s, vinf_km_s), 1e-5)
    slower = under(result, arrival={"entry_speed_max_km_s": entry_km_s - 1e-5})
    assert failed(slower) == {"arrival.entry_speed_max_km_s"}
    assert failed(edited(result, "entry_speed_km_s", (), 1e-5)) == {"reported speeds"}


def test_a_perihelion_between_two_samples_is_found():
    """Barker's equation gives the states on a parabola, 10 degrees before it and 12 after."""
    perihelion_km, anomaly = 0.5 * AU_KM, np.radians([-10, 12])
    half, (cosine, sine) = np.tan(anomaly / 2), (np.cos(anomaly), np.sin(anomaly))
    seconds = np.sqrt(2 * perihelion_km**3 / SUN_GM_KM3_S2) * (half + half**3 / 3)
    radius_km, speed = perihelion_km * (1 + half**2), np.sqrt(SUN_GM_KM3_S2 / 2 / perihelion_km)
    columns = radius_km * cosine, radius_km * sine, 0 * half, -speed * sine, speed * (1 + cosine)
    states = np.column_stack([*columns, np.zeros((2, 2))])
    leg = Samples(LAUNCH_JD + seconds / DAY_S, states, np.zeros((2, 3)))
    assert radius_km.min() - perihelion_km > 3e-3 * AU_KM
    assert nearest_km(leg) == pytest.approx(perihelion_km, abs=1e-4 * AU_KM)
