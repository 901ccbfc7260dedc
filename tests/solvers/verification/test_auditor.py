"""Errors planted in solvers, in samples and in missions: the audit must name each."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import workbench as wb
from workbench.kernels.units import AU_KM, DAY_S, G0_M_S2, SUN_GM_KM3_S2
from workbench.mission.reading import changed
from workbench.results.dataset import mission_of
from workbench.solvers.lowthrust.indirect.sampling import flights_of
from workbench.solvers.problem import Objective
from workbench.solvers.search.multistart import search
from workbench.solvers.trajectory import ALLOWED_MISS
from workbench.solvers.verification import Auditor, legs
from workbench.solvers.verification.propagation import Forces
from workbench.solvers.verification.record import Samples
from workbench.solvers.verification.tolerances import tolerance_of
from workbench.studies.common import low_thrust
from workbench.studies.transfer.variables import transfer_result

KEPLER = {"orbits": "kepler"}
PLAIN = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2000 SG344", "duration_days": 600},
    "model": KEPLER,
}
STAGE = {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.1}
TABLE = {"c3_km2_s2": [0, 1, 4], "mass_kg": [21, 20.9, 19]}
MISSIONS = {
    "plain": PLAIN,
    "perturbed": PLAIN | {"model": KEPLER | {"perturbers": ["jupiter"]}},
    "launched": PLAIN | {"departure": {"date": "2027-12-27", "vinf_max_km_s": 0.3}},
    "stage": PLAIN | {"departure": {"date": "2027-12-27", "launcher": STAGE}},
    "table": PLAIN | {"departure": {"date": "2027-12-27", "launcher": TABLE}},
    "intercept": PLAIN | {"arrival": PLAIN["arrival"] | {"match": "intercept"}},
    "fly-by": PLAIN | {"via": [{"body": "2000 SG344", "date": "2028-11-01"}]},
    "stay": PLAIN
    | {
        "via": [{"body": "2000 SG344", "date": "2029-03-01", "stay_days": 30}],
        "arrival": {"body": "earth", "duration_days": 900},
    },
    "assist": PLAIN
    | {
        "spacecraft": PLAIN["spacecraft"] | {"thrust_n": 0.004},
        "departure": {"body": "L5", "date": "2028-04-01"},
        "via": [{"body": "earth", "date": "2029-05-01"}],
        "arrival": {"body": "Apophis", "duration_days": 900},
    },
}


@cache
def solved(name):
    return wb.run(MISSIONS[name], workers=1)


def failed(result):
    found = wb.audit(result)
    names = set(found["check"].values[~(found["audit_residual"] <= found["audit_limit"]).values])
    assert bool(found["passed"]) == (not names)
    assert all(name in found["failure"].item() for name in names)
    return names


def under(result, **changes):
    """The same samples, said to fly another mission."""
    return result.assign_attrs(mission=changed(mission_of(result), **changes).to_toml())


def edited(result, name, place, change):
    values = np.array(result[name].values)
    values[place] += change
    return result.assign({name: result[name].copy(data=values)})


def route_and_auditor(keys):
    mission = wb.read_mission(keys)
    sky = mission.sky()
    return low_thrust.route_of(mission, sky, Objective.FINAL_MASS), Auditor(mission, sky)


@pytest.mark.parametrize("name", MISSIONS)
def test_a_good_flight_passes_and_carries_its_residuals(name):
    result = solved(name)
    assert not failed(result)
    for variable in ("audit_residual", "audit_limit", "audit_unit"):
        assert wb.audit(result)[variable].equals(result[variable])


@pytest.mark.parametrize("method", ["indirect", "direct"])
def test_a_solver_with_a_wrong_sign_agrees_with_itself_and_is_caught(method, monkeypatch):
    def repelling(*arguments, right=low_thrust.perturbers):
        table = right(*arguments)
        return table._replace(gm=-table.gm)

    monkeypatch.setattr(low_thrust, "perturbers", repelling)
    route, auditor = route_and_auditor(MISSIONS["perturbed"])
    flight = flights_of(route, search(route).exact)[0]
    if method == "direct":
        from workbench.solvers.lowthrust.direct import solve_direct

        flight = solve_direct(route, flight)
    assert flight.verification.within(*ALLOWED_MISS[method])
    assert auditor(flight).failure.startswith("leg 0 velocity defect: the samples depart from")
    mission = wb.read_mission(MISSIONS["perturbed"])
    with pytest.raises(wb.NoSolution, match=r"failed its audit \(leg 0 velocity defect"):
        transfer_result(mission, mission.sky(), route, flight)


@pytest.mark.parametrize(
    ("field", "check"), [("thrust", "spacecraft.thrust_n"), ("exhaust_speed", "leg 0 mass defect")]
)
def test_an_engine_that_is_one_percent_too_good_is_caught(field, check):
    route, auditor = route_and_auditor(PLAIN)
    engine = route.engine._replace(**{field: 1.01 * getattr(route.engine, field)})
    route = replace(route, engine=engine)
    audit = auditor(flights_of(route, search(route).exact)[0])
    assert audit.failure.startswith(check)


def test_a_fly_by_one_percent_too_low_is_caught():
    result = solved("assist")
    altitude_km, (via,) = float(result["event_altitude_km"][1]), MISSIONS["assist"]["via"]
    assert not failed(under(result, via=[via | {"min_altitude_km": altitude_km}]))
    higher = under(result, via=[via | {"min_altitude_km": 1.01 * altitude_km}])
    assert failed(higher) == {"via[1].min_altitude_km"}


def via(name, **changes):
    return {"via": [MISSIONS[name]["via"][0] | changes]}


@pytest.mark.parametrize(
    ("name", "changes", "check"),
    [
        ("plain", {"departure": {"date": ["2027-12-27T00:01", "2028-01-05"]}}, "departure.date"),
        ("plain", {"arrival": {"duration_days": [500, 599.999]}}, "arrival.duration_days"),
        ("plain", {"arrival": {"duration_days": None, "date": "2029-08-19"}}, "arrival.date"),
        ("plain", {"arrival": {"body": "L4"}}, "arrival.body"),
        ("plain", {"departure": {"body": "earth-moon"}}, "departure.body"),
        ("plain", {"departure": {"lead_au": 1e-6}}, "departure.body"),
        ("plain", {"spacecraft": {"thrust_n": 0.00125 / 1.01}}, "spacecraft.thrust_n"),
        ("plain", {"spacecraft": {"duty_cycle": 0.9999}}, "spacecraft.thrust_n"),
        ("plain", {"spacecraft": {"power": "inverse_square"}}, "spacecraft.thrust_n"),
        ("plain", {"spacecraft": {"power": "inverse_square_capped"}}, "spacecraft.thrust_n"),
        ("plain", {"spacecraft": {"isp_s": 2100.1}}, "leg 0 mass defect"),
        ("plain", {"spacecraft": {"mass_kg": 21.001}}, "spacecraft.mass_kg"),
        ("plain", {"spacecraft": {"propellant_kg": 0.5}}, "spacecraft.propellant_kg"),
        ("plain", {"model": {"max_revolutions": 0}}, "model.max_revolutions"),
        ("plain", {"model": {"perturbers": ["saturn"]}}, "leg 0 velocity defect"),
        ("plain", {"via": ["mars"]}, "legs"),
        ("launched", {"departure": {"vinf_max_km_s": 0.29999}}, "departure.vinf_max_km_s"),
        ("stage", {"departure": {"launcher": {"isp_s": 319.9}}}, "departure.launcher"),
        ("stage", {"departure": {"vinf_max_km_s": 0.001}}, "departure.vinf_max_km_s"),
        ("table", {"departure": {"launcher": {"mass_kg": [20.9, 20.8, 18]}}}, "departure.launcher"),
        ("table", {"departure": {"launcher": {"c3_km2_s2": [-2, -1, 1e-4]}}}, "departure.launcher"),
        ("intercept", {"arrival": {"match": "rendezvous"}}, "arrival.match"),
        ("fly-by", via("fly-by", date="2028-11-02"), "via[1].date"),
        ("fly-by", via("fly-by", body="L5"), "via[1].body"),
        ("fly-by", via("fly-by", stay_days=[0, 1]), "via[1] velocity"),
        ("stay", via("stay", stay_days=[30.001, 40]), "via[1].stay_days"),
        ("stay", via("stay", stay_days=None), "via[1].stay_days"),
        ("fly-by", {"via": None}, "legs"),
    ],
)
def test_a_limit_that_the_samples_break_is_named(name, changes, check):
    assert check in failed(under(solved(name), **changes))


@pytest.mark.parametrize(
    ("name", "variable", "place", "change", "check"),
    [
        ("plain", "position_km", (50, 0), 2.0, "leg 0 position defect"),
        ("plain", "velocity_km_s", (50, 0), 5e-6, "leg 0 velocity defect"),
        ("plain", "velocity_km_s", (0, 0), 1e-6, "leg 0 position miss"),
        ("plain", "velocity_km_s", (0, 0), 1e-6, "leg 0 velocity miss"),
        ("plain", "mass_kg", 50, 1e-5, "leg 0 mass defect"),
        ("plain", "jd_tdb", 50, -30.0, "leg 0 velocity defect"),
        ("plain", "final_mass_kg", (), 3e-5, "reported masses"),
        ("plain", "propellant_kg", (), 3e-5, "reported masses"),
        ("plain", "event_mass_kg", 1, 3e-5, "reported masses"),
        ("plain", "duration_days", (), 1e-5, "reported dates"),
        ("plain", "departure", (), np.timedelta64(1, "s"), "reported dates"),
        ("plain", "arrival", (), np.timedelta64(1, "s"), "reported dates"),
        ("plain", "event_jd_tdb", 0, 1e-5, "reported dates"),
        ("plain", "event_vinf_km_s", 0, 1e-5, "reported speeds"),
        ("plain", "event_kind", 1, "?", "reported events"),
        ("assist", "event_turn_deg", 1, 0.01, "reported speeds"),
        ("assist", "event_altitude_km", 1, 10.0, "reported speeds"),
    ],
)
def test_a_changed_figure_is_named(name, variable, place, change, check):
    assert check in failed(edited(solved(name), variable, place, change))


@pytest.mark.parametrize(
    ("name", "variable", "change", "check"),
    [
        ("fly-by", "velocity_km_s", 1e-5, "via[1] velocity"),
        ("stay", "velocity_km_s", 1e-5, "via[1] velocity"),
        ("assist", "velocity_km_s", 1e-4, "via[1] v-infinity"),
        ("assist", "position_km", 20.0, "via[1].body"),
        ("assist", "mass_kg", 1e-4, "via[1] mass"),
    ],
)
def test_a_jump_between_legs_is_named(name, variable, change, check):
    result = solved(name)
    assert check in failed(edited(result, variable, result["leg"].values.argmax(), change))


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize(
    "variable", ["jd_tdb", "position_km", "velocity_km_s", "mass_kg", "thrust_n", "event_mass_kg"]
)
def test_what_is_not_a_number_never_passes(variable, value):
    result = solved("assist")
    jump = np.flatnonzero(np.diff(result["jd_tdb"]) == 0)[0]
    for place in (0, 1, -1) if "event" in variable else (0, 7, jump, jump + 1, -1):
        assert failed(edited(result, variable, place, value))


def test_an_auditor_is_pickled_and_takes_another_target():
    route, _ = route_and_auditor(PLAIN)
    flight = flights_of(route, search(route).exact)[0]
    _, auditor = route_and_auditor(PLAIN | {"arrival": {"body": "L4", "duration_days": 600}})
    auditor = pickle.loads(pickle.dumps(auditor))
    assert auditor(flight).failure.startswith("arrival.body: L4 is missed by")
    assert auditor(flight, route.stops[-1].body).passed
    assert not auditor(flight, route.stops[-1].body, final_mass_kg=21).passed


def test_a_flight_that_fails_only_its_tank_is_over_budget():
    route, auditor = route_and_auditor(
        PLAIN | {"spacecraft": PLAIN["spacecraft"] | {"propellant_kg": 0.1}}
    )
    route = replace(route, propellant_limit=None)
    with pytest.raises(wb.NoSolution, match=r"spacecraft\.propellant_kg") as failure:
        auditor(flights_of(route, search(route).exact)[0]).require()
    assert failure.value.status == "over budget"


def burns_and_coasts(acceleration_m_s2, samples):
    """Two burns of 300 m/s, each followed by 400 days of coasting, as SciPy flies them."""
    exhaust_km_s, burn_s = 2100 * G0_M_S2 / 1e3, 300 / acceleration_m_s2
    state, start_s, rows = np.array([AU_KM, 0, 0, 0, 29.8, 1, 21]), 0.0, []
    for force_n, span_s, count in [
        (21 * acceleration_m_s2, burn_s, samples),
        (0, 3.456e7, 300),
    ] * 2:

        def thrust_n(t, force_n=force_n):
            return force_n * np.array([np.sin(2e-7 * t), np.cos(2e-7 * t), 0])

        def rates(t, y, force_n=force_n):
            pull = -SUN_GM_KM3_S2 * y[:3] / np.linalg.norm(y[:3]) ** 3
            return np.r_[y[3:6], pull + thrust_n(t) / y[6] / 1e3, -force_n / exhaust_km_s / 1e3]

        times = np.linspace(0, span_s, count)
        path = solve_ivp(rates, (0, span_s), state, "DOP853", times, rtol=3e-14, atol=1e-12).y.T
        rows += [(start_s + t, *y, *thrust_n(t)) for t, y in zip(times, path, strict=True)]
        state, start_s = path[-1], start_s + span_s
    table = np.array(rows)
    leg = Samples(2462000.3 + table[:, 0] / DAY_S, table[:, 1:8].copy(), table[:, 8:].copy())
    return leg, Forces(1e-3 / exhaust_km_s, 0.0, np.zeros((2, 0, 6)), np.zeros(0), np.zeros(0))


@pytest.mark.parametrize(
    ("acceleration_m_s2", "samples"), [(0.01, 3), (0.2, 2), (0.2, 5), (30, 2), (1e4, 3)]
)
def test_short_burns_pass_despite_rounded_dates_unless_they_are_wrong(acceleration_m_s2, samples):
    leg, forces = burns_and_coasts(acceleration_m_s2, samples)

    def passes(leg):
        allowed = tolerance_of("indirect")
        flown = legs.flown_leg(leg, forces, allowed.nodes)
        checks = legs.motion_checks("leg", leg, flown, forces, allowed)
        return all(check.passed for check in [*checks, legs.mass_check("leg", leg, flown, allowed)])

    assert passes(leg)
    assert not passes(leg._replace(thrust_n=1.01 * leg.thrust_n))
