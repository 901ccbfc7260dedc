"""Thrusters and launchers in a mission: what they mean, what is saved, and what is refused."""

import pickle
import re
import tomllib

import astropy.units as u
import numpy as np
import pytest

import workbench as wb
from workbench.kernels.units import G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.hardware.launchers import LAUNCHERS
from workbench.mission.hardware.thrusters import THRUSTERS
from workbench.mission.parts.spacecraft import engine_of
from workbench.mission.reading import changed
from workbench.mission.unused_keys import unused_keys
from workbench.solvers.encounters.launcher import departure_of

REAL = wb.read_mission(
    {
        "spacecraft": {"mass_kg": 1200, "thruster": "NSTAR", "array_kw": 10},
        "departure": {"date": "2028-04-01", "launcher": "Falcon 9 RTLS"},
        "arrival": {"body": "Apophis", "duration_days": 600},
    }
)
POINTS = {"power_kw": [4, 2], "thrust_mn": [200, 110], "isp_s": [2000, 1600]}
IDEAL = {"thruster": None, "array_kw": None, "thrust_n": 0.1, "isp_s": 3000}


def output(distance_au=1.0, years=0.0, **keys):
    """The greatest thrust in mN, and its specific impulse in s."""
    engine = engine_of(changed(REAL, spacecraft=keys).spacecraft)
    thrust_n, _, speed_km_s = engine.strongest(distance_au**2, years * 365.25 / TIME_DAYS)
    return 1e3 * thrust_n, 1e3 * speed_km_s / G0_M_S2


def launch(**changes):
    mission = changed(REAL, **changes)
    return departure_of(mission, mission.sky())


@pytest.mark.parametrize(
    ("name", "power_kw", "thrust_mn", "isp_s", "share"),
    [  # The first three as commonly quoted, which the fits follow to a few per cent.
        ("NSTAR", 2.55, 92, 3100, 0.05),
        ("NEXT-C", 7.36, 236, 4190, 0.03),
        ("BPT-4000", 4.839, 281, 1865, 0.03),
        ("AEPS", 8.3, 479.1, 2321, 1e-9),
        ("BIT-3", 0.065, 0.89, 1740, 1e-9),
        ("PPS-5000", 4, 240, 1700, 1e-9),
    ],
)
def test_a_named_thruster_gives_its_known_figures(name, power_kw, thrust_mn, isp_s, share):
    assert output(thruster=name, array_kw=power_kw) == pytest.approx((thrust_mn, isp_s), rel=share)


@pytest.mark.parametrize("name", THRUSTERS)
def test_no_named_thruster_makes_power(name):
    thrusters = engine_of(changed(REAL, spacecraft={"thruster": name}).spacecraft).thrusters
    for power_kw in np.linspace(thrusters.least_kw, thrusters.most_kw, 7):
        thrust_mn, isp_s = output(thruster=name, array_kw=power_kw)
        assert 0.05 < 0.5e-6 * thrust_mn * isp_s * G0_M_S2 / power_kw < 0.7


def test_the_power_keys_combine_as_the_manual_says():
    keys = {"platform_kw": 1, "power_margin": 0.2, "array_loss_per_year": 0.5, "duty_cycle": 0.9}
    # (96 kW / 2^2 x 0.5^2 - 1) x 0.8 is 4 kW.
    aged = output(2.0, 2.0, thruster=POINTS, array_kw=96, **keys)
    assert aged == pytest.approx((0.9 * 200, 2000))
    assert output(thruster=POINTS, array_kw=4, thruster_count=2) == pytest.approx((220, 1600))


def test_a_table_may_have_one_row_and_units():
    one = {"power_kw": 2000 * u.W, "thrust_mn": [0.11] * u.N, "isp_s": 1600}
    assert output(thruster=one) == pytest.approx((110, 1600))
    assert output(thruster=one, array_kw=1.9)[0] == 0


def test_names_are_forgiving_and_are_saved():
    mission = changed(
        REAL, spacecraft={"thruster": " next c"}, departure={"launcher": "falcon-heavy_Recovered"}
    )
    saved = tomllib.loads(mission.to_toml())
    assert saved["spacecraft"] == {"mass_kg": 1200, "thruster": "NEXT-C", "array_kw": 10}
    assert saved["departure"]["launcher"] == "Falcon Heavy recovered"
    assert wb.read_mission(saved) == mission == pickle.loads(pickle.dumps(mission))


@pytest.mark.parametrize("thruster", ["AEPS", POINTS])
def test_an_array_dims_unless_told_otherwise(thruster):
    mission = changed(REAL, spacecraft={"thruster": thruster})
    for again in (tomllib.loads(mission.to_toml()), mission.model_dump()):
        assert wb.read_mission(again).spacecraft == mission.spacecraft
        assert wb.read_mission(again).spacecraft.power == "inverse_square"
    assert changed(mission, spacecraft={"power": "constant"}).spacecraft.power == "constant"
    assert changed(mission, spacecraft=IDEAL).spacecraft.power == "constant"


def test_a_preset_lends_a_thruster_no_engine():
    keys = {"preset": "explorer", "thruster": "NSTAR", "array_kw": 10}
    mission = wb.read_mission(REAL.to_mapping() | {"spacecraft": keys})
    craft = mission.spacecraft
    assert (craft.propellant_kg, craft.thrust_n, craft.power) == (450, None, "inverse_square")
    assert craft.has_thrust and wb.read_mission(mission.to_mapping()) == mission


@pytest.mark.parametrize("name", LAUNCHERS)
def test_a_launcher_lifts_its_table_and_stops_at_its_end(name):
    departure = launch(spacecraft={"mass_kg": 20_000}, departure={"launcher": name})
    vinf = np.sqrt(5.0 * np.arange(len(LAUNCHERS[name]))) / SPEED_KM_S
    assert 20_000 * departure.mass_at(vinf) == pytest.approx(LAUNCHERS[name])
    assert departure.vinf_max == pytest.approx(vinf[-1])
    assert np.degrees(departure.declination_max) == pytest.approx(28.5)


def test_a_launch_is_the_lesser_mass_and_may_be_lighter():
    assert launch().mass_at(np.sqrt([0, 10]) / SPEED_KM_S) == pytest.approx([1, 875 / 1200])
    assert 0 < launch().least_mass < 0.02
    assert 1e6 * launch(spacecraft={"mass_kg": 1e6}).least_mass < 875
    stops = [{"body": "Eros", "mass_change_kg": change} for change in (-600, 500)]
    assert 0.5 < launch(via=stops).least_mass < 0.52
    assert launch(objective="time", arrival={"duration_days": [100, 600]}).least_mass is None
    stage = {"launcher": {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.06}}
    assert launch(departure=stage).least_mass is None
    with pytest.raises(wb.InputError, match=r"departure.launcher: it sends off at most"):
        launch(departure=stage, via=stops)


def test_a_limit_beyond_an_own_table_is_warned_of():
    table = {"c3_km2_s2": [0, 9], "mass_kg": [900, 500]}
    (warning,) = unused_keys(changed(REAL, departure={"launcher": table, "vinf_max_km_s": 4}))
    assert warning.startswith("departure.vinf_max_km_s has no effect above 3 km/s")
    assert not unused_keys(changed(REAL, departure={"vinf_max_km_s": 3.1623}))


def own(**columns):
    return {"spacecraft": {"thruster": POINTS | columns}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spacecraft": {"thruster": "NSTRA"}}, "spacecraft.thruster: … did you mean NSTAR?"),
        ({"spacecraft": {"thruster": "next"}}, "spacecraft.thruster: … did you mean NEXT-C?"),
        ({"spacecraft": {"thruster": ""}}, "spacecraft.thruster: … choose from NSTAR, NEXT-C"),
        ({"spacecraft": {"thruster": 3}}, "spacecraft.thruster: 3 is not a thruster; give a name"),
        ({"spacecraft": {"array_kw": None}}, "spacecraft.array_kw: a value is missing"),
        ({"spacecraft": {"isp_s": 3000}}, "spacecraft.isp_s: … remove spacecraft.thruster"),
        ({"spacecraft": {"thrust_n": 0}}, "spacecraft.thrust_n: … remove spacecraft.thruster"),
        ({"spacecraft": {"thruster_count": 9}}, "spacecraft.thruster_count: … at most 8"),
        ({"spacecraft": {"power_margin": 15}}, "spacecraft.power_margin: … below 1"),
        ({"spacecraft": IDEAL | {"isp_s": None}}, "spacecraft.isp_s: a value is missing"),
        ({"spacecraft": IDEAL | {"platform_kw": 1}}, "spacecraft.platform_kw: … add spacecraft."),
        (own(thrust_mn=[2000, 1100]), "spacecraft.thruster.thrust_mn: … more than the 4 kW"),
        (own(thrust_mn=[0.2, 0.11]), "spacecraft.thruster.thrust_mn: … in kW, mN and s"),
        (own(power_kw=[4000, 2000]), "spacecraft.thruster.thrust_mn: … in kW, mN and s"),
        (own(power_kw=[4, 4]), "spacecraft.thruster.power_kw: 4 kW is listed twice"),
        (own(power_kw=[]), "spacecraft.thruster.power_kw: … at least one"),
        (own(power_kw=list(range(1, 42))), "spacecraft.thruster.power_kw: … at most 40"),
        (own(isp_s=2000), "spacecraft.thruster.isp_s: give one value for each power"),
        (own(thrust_n=1), "spacecraft.thruster.thrust_n: unknown key"),
        ({"departure": {"launcher": "Falcon 9"}}, "departure.launcher: … RTLS or Falcon 9 ASDS?"),
        ({"departure": {"body": "mars"}}, "departure.launcher: … leaves only the Earth"),
        ({"departure": {"vinf_max_km_s": 3.2}}, "departure.vinf_max_km_s: … at most 3.162"),
        ({"departure": {"declination_max_deg": 40}}, "departure.declination_max_deg: … 28.5"),
        ({"sweep": {"vinf_max_km_s": [1, 4]}}, "sweep.vinf_max_km_s: … ends at 10"),
        ({"sweep": {"thrust_n": [0.1]}}, "sweep.thrust_n: … sweep array_kw"),
        ({"spacecraft": IDEAL, "sweep": {"array_kw": 5}}, "sweep.array_kw: … add spacecraft."),
    ],
)
def test_bad_hardware_is_named_with_a_remedy(changes, message):
    with pytest.raises(wb.InputError, match="^" + ".*".join(map(re.escape, message.split(" … ")))):
        changed(REAL, **changes)
