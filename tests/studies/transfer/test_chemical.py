"""Chemical transfers: what each key costs, what a result says, and why there may be none."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests.results.export.reading_back import errors_km, flown_km, seconds_of
from workbench.errors import Status
from workbench.files import bundled
from workbench.kernels.units import AU_KM, G0_M_S2
from workbench.mission.reading import changed
from workbench.results.flight.timeline import timeline
from workbench.studies.running import summary
from workbench.studies.transfer.continuation import continued

RYUGU = wb.read_mission(
    {
        "spacecraft": {"propulsion": "chemical", "mass_kg": 2000, "isp_s": 320},
        "departure": {"date": ["2032-10-01", "2032-11-19"], "vinf_max_km_s": 4},
        "arrival": {"body": "Ryugu", "duration_days": [500, 900]},
        "model": {"orbits": "kepler"},
    }
)
MARS = {"body": "mars", "duration_days": [150, 400]}
TO_MARS = {"departure": {"date": ["2033-03-01", "2033-05-30"]}, "arrival": MARS}
STAY = {
    "via": [{"body": "Ryugu", "stay_days": [30, 90]}],
    "arrival": {"body": "earth", "duration_days": [900, 1200], "vinf_max_km_s": 5},
}
NO_BURNS = {"model": {"max_burns_per_leg": 0}}


def flown(**changes):
    return wb.run(changed(RYUGU, **changes), workers=1)


def km_s(flight):
    return float(flight["delta_v_km_s"])


def burns(flight, kind):
    return flight["burn_delta_v_km_s"].values[flight["burn_kind"].values == kind]


@cache
def example(name):
    return wb.run(bundled("examples") / f"{name}.toml", workers=1)


@pytest.fixture(scope="module")
def plain():
    return flown()


def test_a_burn_is_two_samples_and_the_masses_follow_the_rocket_equation(plain):
    (k,) = np.flatnonzero(np.diff(plain["jd_tdb"]) == 0)
    burn = plain.isel(impulse=plain["burn_kind"].values == "deep space").squeeze("impulse")
    jump = np.diff(plain["velocity_km_s"].values[k : k + 2], axis=0)[0]
    assert jump == pytest.approx((burn["burn_delta_v_km_s"] * burn["burn_direction"]).values)
    assert plain["primer"].values[k] == pytest.approx(burn["burn_direction"].values, abs=1e-4)
    assert km_s(plain) == pytest.approx(float(plain["burn_delta_v_km_s"].sum()))
    final_kg = 2000 * math.exp(-1e3 * km_s(plain) / G0_M_S2 / 320)
    assert [*plain["mass_kg"].values[[0, -1]], plain["final_mass_kg"]] == pytest.approx(
        [2000, final_kg, final_kg]
    )
    assert float(plain["burn_propellant_kg"].sum()) == pytest.approx(2000 - final_kg)


def test_the_primer_says_whether_one_more_burn_helps(plain):
    none = flown(**NO_BURNS)
    assert float(none["leg_primer_peak"][0]) > 1.05 and km_s(plain) < km_s(none) - 0.005
    assert "raise model.max_burns_per_leg" in summary(none).facts["Primer vector"]
    assert float(plain["leg_primer_peak"][0]) < 1.01
    assert km_s(flown(model={"max_burns_per_leg": 2})) == pytest.approx(km_s(plain), abs=1e-3)


def test_with_no_burn_on_the_way_it_is_the_best_of_a_porkchop():
    ends = {"departure": {"date": ["2033-03-01", "2033-05-30"], "parking_altitude_km": 300}}
    ends["arrival"] = MARS | {"parking_altitude_km": 400}
    grid = float(wb.run({"study": "porkchop", **ends})["delta_v_km_s"].min())
    flight = wb.run({"spacecraft": RYUGU.to_mapping()["spacecraft"], **ends, **NO_BURNS})
    assert grid - 2e-3 < km_s(flight) <= grid


def test_capture_into_an_ellipse_is_paid_at_periapsis():
    orbit = {"parking_altitude_km": 400, "apoapsis_altitude_km": 30_000}
    flight = flown(**TO_MARS | {"arrival": MARS | orbit})
    gm, low, high = 42_828.375816, 3796.19, 33_396.19
    hyperbola = math.sqrt(float(flight["event_vinf_km_s"][-1]) ** 2 + 2 * gm / low)
    assert burns(flight, "arrival") == pytest.approx(
        [hyperbola - math.sqrt(2 * gm * high / low / (low + high))]
    )


def test_only_the_speed_beyond_a_limit_is_paid_for():
    home = {"body": "earth", "duration_days": [150, 300], "entry_speed_max_km_s": 11.2}
    flight = flown(
        departure={"body": "mars", "date": "2035-05-01", "vinf_max_km_s": 1},
        arrival=home,
        **NO_BURNS,
    )
    leaving, arriving = flight["event_vinf_km_s"].values
    allowed = math.sqrt(11.2**2 - 2 * 398_600.435507 / 6503.137)
    assert flight["burn_delta_v_km_s"].values == pytest.approx([leaving - 1, arriving - allowed])
    assert float(flight["entry_speed_km_s"]) == pytest.approx(11.2)


def test_a_launcher_trades_its_energy_for_mass_and_is_lightened_for_a_tank():
    launch = {"launcher": "Vulcan VC2", "vinf_max_km_s": None}
    heavy = {"mass_kg": 9000}
    free = flown(spacecraft=heavy, departure=launch)
    assert abs(float(free["declination_deg"])) <= 28.5 + 1e-6 and not len(burns(free, "departure"))
    for share in 0.9, 0.97:
        slower = launch | {"vinf_max_km_s": share * math.sqrt(free["c3_km2_s2"])}
        assert flown(spacecraft=heavy, departure=slower)["final_mass_kg"] < free["final_mass_kg"]
    small = flown(spacecraft=heavy | {"propellant_kg": 500}, departure=launch)
    assert float(small["propellant_kg"]) == pytest.approx(500, abs=1e-3)
    assert "is launched, though" in small.attrs["warnings"]


def test_a_stay_is_paid_for_twice_and_changes_the_mass():
    flight = flown(**STAY | {"via": [STAY["via"][0] | {"mass_change_kg": -150}]}, **NO_BURNS)
    assert flight["burn_delta_v_km_s"].values[-2:].tolist() == pytest.approx(
        flight["event_vinf_km_s"].values[1:3]
    )
    assert float(flight["final_mass_kg"] + flight["propellant_kg"]) == pytest.approx(1850)
    rows = timeline(flight).query("event != 'solar conjunction'")
    after_kg = (rows["mass_kg"] + rows["mass_change_kg"].fillna(0)).to_numpy()
    assert after_kg[:-1] == pytest.approx(rows["mass_kg"].to_numpy()[1:])


def test_a_forced_coast_moves_a_burn(plain):
    days = float(plain["jd_tdb"][-1] - plain["burn_jd_tdb"][plain["burn_kind"] == "deep space"][0])
    flight = flown(arrival={"coast_days": days + 30})
    deep_jd = flight["burn_jd_tdb"].values[flight["burn_kind"].values == "deep space"]
    assert (deep_jd <= float(flight["jd_tdb"][-1]) - days - 30 + 1e-5).all()
    assert km_s(flight) > km_s(plain) + 1e-3


def test_the_flight_rules_bind(plain):
    def nearest_au(flight):
        return np.linalg.norm(flight["position_km"], axis=1).min() / AU_KM

    least_au = nearest_au(plain) + 0.01
    assert nearest_au(flown(model={"min_sun_distance_au": least_au})) > least_au - 1e-4
    assert abs(float(plain["declination_deg"])) > 20
    assert abs(float(flown(departure={"declination_max_deg": 10})["declination_deg"])) < 10 + 1e-6
    assert float(plain["alternative_revolutions"][0]) > 1
    assert float(flown(model={"max_revolutions": 0})["alternative_revolutions"][0]) < 1


def test_the_fastest_flight_spends_all_that_it_may():
    fastest = flown(
        objective="time", spacecraft={"delta_v_max_km_s": 4}, arrival={"duration_days": [50, 900]}
    )
    assert km_s(fastest) == pytest.approx(4, abs=1e-6)
    sooner = flown(arrival={"duration_days": [50, float(fastest["duration_days"]) - 1]})
    assert km_s(sooner) > 4


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        (
            {"spacecraft": {"propellant_kg": 100}},
            Status.OVER_BUDGET,
            r"propellant_kg: the best found needs {kg:,.5g} kg",
        ),
        (
            {"spacecraft": {"delta_v_max_km_s": 0.2}},
            Status.OVER_BUDGET,
            r"delta_v_max_km_s: the best found needs {km_s:.3f} km/s, not 0.2",
        ),
        (
            {"spacecraft": {"propellant_kg": 100}, "objective": "time"},
            Status.OVER_BUDGET,
            r"needs {kg:,.5g} kg",
        ),
        (
            {"departure": {"parking_altitude_km": 300, "vinf_max_km_s": 0.5}, **NO_BURNS},
            Status.BEYOND_LIMITS,
            r"vinf_max_km_s: the nearest leaves at \d\.\d+ km/s, not 0.5",
        ),
        (
            {
                "via": [{"body": "Eros", "date": "2033-09-01"}],
                "departure": {"date": "2032-12-01"},
                "arrival": {"duration_days": 700},
                **NO_BURNS,
            },
            Status.BEYOND_LIMITS,
            r"max_burns_per_leg: the nearest needs [\d.]+ km/s more",
        ),
        (
            STAY | {"via": [STAY["via"][0] | {"mass_change_kg": -1900}], **NO_BURNS},
            Status.BEYOND_LIMITS,
            r"mass_change_kg: .* kg too little to drop",
        ),
    ],
)
def test_no_route_names_the_limit_and_how_near_the_best_came(plain, changes, status, words):
    words = words.format(kg=float(plain["propellant_kg"]), km_s=km_s(plain))
    with pytest.raises(wb.NoSolution, match=words) as failure:
        flown(**changes)
    assert failure.value.status is status


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"spacecraft": {"thrust_n": 400, "duty_cycle": 0.9}},
            r"^spacecraft.thrust_n: only an electric .* and spacecraft.duty_cycle",
        ),
        ({"spacecraft": {"thruster": "NEXT-C"}}, r"^spacecraft.thruster: only an electric"),
        (
            {"spacecraft": {"isp_s": None, "preset": "smallsat"}},
            r"^spacecraft.isp_s: a value is missing",
        ),
        ({"method": "direct"}, r"^method: it chooses among the methods of low thrust"),
        ({"model": {"perturbers": "jupiter"}}, r"^model.perturbers: a chemical spacecraft coasts"),
        ({"sweep": {"thrust_n": [1, 2]}}, r"^sweep.thrust_n: only an electric"),
        ({"model": {"max_burns_per_leg": 5}}, r"^model.max_burns_per_leg: 5 is out of range"),
        ({"arrival": {"parking_altitude_km": 5}}, r"^arrival.parking_altitude_km: only a planet"),
        ({"arrival": MARS | {"apoapsis_altitude_km": 5}}, r"the periapsis is missing"),
        (
            {"arrival": MARS | {"parking_altitude_km": 9, "apoapsis_altitude_km": 5}},
            r"give at least 9",
        ),
        (
            {"arrival": MARS | {"parking_altitude_km": 9, "vinf_max_km_s": 5}},
            r"^arrival.vinf_max_km_s: is for passing by",
        ),
        (
            {"departure": {"parking_altitude_km": 200, "launcher": "Vulcan VC2"}},
            r"the launcher makes this burn",
        ),
        (
            {
                "spacecraft": {"propulsion": "electric", "thrust_n": 1},
                "model": {"max_burns_per_leg": 1},
            },
            r'^model.max_burns_per_leg: only a chemical .* = "chemical"',
        ),
        (
            {"spacecraft": {"propulsion": None}},
            r'^spacecraft.thrust_n: a value is missing.*"chemical"',
        ),
    ],
)
def test_a_key_of_the_other_propulsion_or_at_odds_with_another_is_named(changes, words):
    with pytest.raises(wb.InputError, match=words):
        changed(RYUGU, **changes)


def test_an_electric_engines_impulse_or_an_idle_key_gets_a_warning():
    warnings = flown(spacecraft={"isp_s": 3000, "power": "constant"}, **NO_BURNS).attrs["warnings"]
    assert (
        "only an electric engine gives" in warnings and "spacecraft.power has no effect" in warnings
    )


def test_near_is_found_on_its_flown_dates():
    flight = example("near")
    flown_jd = [2450627.04, 2450836.81]  # Mathilde, and the Earth
    assert flight["event_jd_tdb"].values[1:3] == pytest.approx(flown_jd, abs=1)
    assert float(flight["burn_delta_v_km_s"][0]) == pytest.approx(0.269, abs=0.02)
    assert float(flight["event_altitude_km"][2]) == pytest.approx(540, abs=150)


def test_exports_are_true_on_both_sides_of_each_burn(tmp_path):
    flight = example("near")
    seconds, true_km = flown_km(flight, (0.001, 0.5, 0.999))
    burn_s = seconds_of(flight)[np.flatnonzero(np.diff(flight["jd_tdb"]) == 0)]
    near_burns = abs(seconds[:, None] - burn_s).argsort(axis=0)[:4].ravel()
    assert max(errors_km(flight, tmp_path, seconds[::7], true_km[::7], 5)) < 1
    assert max(errors_km(flight, tmp_path, seconds[near_burns], true_km[near_burns], 16)) < 1


@pytest.mark.parametrize(
    ("name", "change", "check"),
    [
        ("burn_delta_v_km_s", lambda v: v * 1.0001, "reported burns"),
        ("burn_direction", lambda v: -v, "reported burns"),
        ("burn_jd_tdb", lambda v: v + 0.01, "reported burns"),
        ("burn_propellant_kg", lambda v: v + 0.1, "reported burns"),
        ("delta_v_km_s", lambda v: v - 1e-4, "reported delta-v"),
        ("mass_kg", lambda v: v.where(v == v.max(), v + 1), "leg 0 mass defect"),
        ("velocity_km_s", lambda v: v.where(v.sample != 50, v * 1.0001), "leg 0 velocity defect"),
    ],
)
def test_the_audit_finds_a_figure_that_was_changed(plain, name, change, check):
    assert check in wb.audit(plain.assign({name: change(plain[name])})).failure.item()


@pytest.mark.parametrize(
    "changes",
    [
        NO_BURNS,
        {"arrival": {"coast_days": 490}},
        {"spacecraft": {"delta_v_max_km_s": 0.5}},
        {"spacecraft": {"isp_s": 321}},
    ],
)
def test_the_audit_holds_a_flight_to_its_mission(plain, changes):
    (key,) = next(iter(changes.values()))
    assert (
        key
        in wb.audit(plain.assign_attrs(mission=changed(RYUGU, **changes).to_toml())).failure.item()
    )


def test_a_map_is_as_good_as_its_cells_alone_and_opens_them(tmp_path):
    steps = {"departure_step_days": 38, "duration_step_days": 200}
    wb.save(flown(sweep=steps, spacecraft={"propellant_kg": 1000}), tmp_path / "map.nc")
    sweep = wb.load(tmp_path / "map.nc")
    assert set(sweep["status"].values.ravel()) == {"solved", "over budget"}
    assert ((sweep["propellant_kg"] > 1000) == (sweep["status"] == "over budget")).all()
    for n in range(3):
        cell = sweep.isel(departure=n, duration_days=n)
        dates = {
            "departure": {"date": cell["departure"].values[()]},
            "arrival": {"duration_days": float(cell["duration_days"])},
        }
        assert km_s(cell) == pytest.approx(km_s(flown(**dates)), rel=1e-4)
    assert km_s(wb.trajectory(sweep)) == pytest.approx(float(sweep["delta_v_km_s"].min()))
    assert wb.audit(sweep).passed and "Delta-v" in wb.plot(sweep)


def test_a_slider_continues_a_flight(plain):
    moved = changed(RYUGU, departure={"vinf_max_km_s": 3.7})
    assert km_s(continued(plain, moved)) == pytest.approx(km_s(wb.run(moved)), abs=1e-5)
    assert continued(plain, changed(RYUGU, **NO_BURNS)) is None


@settings(max_examples=6)
@given(
    st.sampled_from(["Bennu", "Itokawa", "Eros", "mars"]),
    st.integers(0, 3000),
    st.integers(150, 900),
)
def test_a_burn_in_mid_course_never_costs_more_than_none(target, day, duration):
    dates = {
        "departure": {"date": np.datetime64("2030-01-01") + day},
        "arrival": {"body": target, "duration_days": duration},
    }
    assert km_s(flown(**dates)) <= km_s(flown(**dates, **NO_BURNS)) + 1e-6
