import math
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from benchmarks import cases
from benchmarks.lowthrust.direct import compared
from workbench.errors import InputError, NoSolution, Stopped
from workbench.kernels.units import AU_KM, SPEED_KM_S, TIME_DAYS
from workbench.mission.reading import read_mission
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.lowthrust.direct.equinoctial import elements_of, states_of
from workbench.solvers.lowthrust.direct.nlp.program import Program, Term
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.runge_kutta import ArcKind
from workbench.solvers.lowthrust.direct.switches import burns_and_coasts
from workbench.solvers.lowthrust.energy_spiral import most_energy
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of

EARTH_MARS = {
    "spacecraft": {"mass_kg": 1000, "thrust_n": 0.5, "isp_s": 2000},
    "departure": {"body": "start", "date": "2030-01-01"},
    "arrival": {"body": "end", "duration_days": 348.795},
    "model": {"orbits": "kepler"},
    "bodies": {
        "start": {
            "epoch_jd_tdb": 2462502.5,
            "position_km": [-140699693, -51614428, 980],
            "velocity_km_s": [9.774596, -28.07828, 0.0004337725],
        },
        "end": {
            "epoch_jd_tdb": 2462851.295,
            "position_km": [-172682023, 176959469, 7948912],
            "velocity_km_s": [-16.427384, -14.860506, 0.0921486],
        },
    },
}


def route(base=EARTH_MARS, **changes):
    merged = {k: base.get(k, {}) | v if isinstance(v, dict) else v for k, v in changes.items()}
    mission = read_mission(base | merged)
    return route_of(mission, mission.sky(), Objective(mission.objective))


def case(name):
    mission = read_mission(cases.case(*name.split("/")))
    return route_of(mission, mission.sky(), Objective(mission.objective))


def miss_km(stop, leg):
    return math.dist(leg.states[-1, :3], stop.body.state(leg.times[-1])[:3]) * AU_KM


@pytest.fixture(scope="module")
def to_mars():
    return solve_direct(route())


def test_earth_mars_reaches_the_published_optimum(to_mars):
    assert 1000 * to_mars.final_mass == pytest.approx(603.935, abs=0.02)
    assert max(to_mars.verification.optimality.values()) < 1e-3


def test_scipy_flies_the_sampled_thrust_to_the_same_end(to_mars):
    (leg,), exhaust_speed = to_mars.legs, route().engine.exhaust_speed
    state = leg.states[0]
    for arc in np.split(np.arange(len(leg.times)), np.flatnonzero(np.diff(leg.times) == 0) + 1):
        thrust = CubicSpline(leg.times[arc], leg.thrust[arc])

        def rates(t, y, thrust=thrust):
            push = thrust(t) / y[6] - y[:3] / np.linalg.norm(y[:3]) ** 3
            return np.r_[y[3:6], push, -np.linalg.norm(thrust(t)) / exhaust_speed]

        state = solve_ivp(
            rates, leg.times[arc[[0, -1]]], state, "DOP853", rtol=1e-13, atol=1e-15
        ).y[:, -1]
    miss = math.dist(state[:3], leg.states[-1, :3])
    assert miss * AU_KM < 500
    assert miss == pytest.approx(to_mars.verification.position_miss, abs=0.5 / AU_KM)
    assert state[6] == pytest.approx(to_mars.final_mass, rel=5e-6)


def test_costates_are_the_derivatives_of_the_propellant(to_mars):
    nudge_km_s, start = np.array([0.002, -0.001, 0.003]), EARTH_MARS["bodies"]["start"]
    masses = [
        solve_direct(
            route(bodies={"start": start | {"velocity_km_s": velocity}}), to_mars
        ).final_mass
        for velocity in (start["velocity_km_s"] - nudge_km_s, start["velocity_km_s"] + nudge_km_s)
    ]
    costates = to_mars.legs[0].costates
    slope = costates[0, 3:6] @ nudge_km_s / SPEED_KM_S
    assert (masses[0] - masses[1]) / 2 == pytest.approx(slope, rel=5e-3)
    assert costates[-1, 6] == pytest.approx(0, abs=1e-6)


def test_free_dates_do_better_and_stay_in_their_windows(to_mars):
    free = route(
        departure={"date": ["2029-12-01", "2030-02-01"]}, arrival={"duration_days": [300, 400]}
    )
    flight = solve_direct(free, to_mars)
    assert flight.final_mass > to_mars.final_mass + 0.01
    assert free.stops[0].window[0] <= flight.legs[0].times[0] <= free.stops[0].window[1]
    assert flight.duration * TIME_DAYS <= 400 + 1e-5
    assert miss_km(free.stops[1], flight.legs[0]) < 1


def test_the_fastest_flight_never_coasts_unless_propellant_is_short():
    keys = {"objective": "time", "arrival": {"duration_days": [200, 500]}}
    fastest = solve_direct(route(**keys))
    thrifty = solve_direct(route(**keys, spacecraft={"propellant_kg": 400}))
    assert fastest.legs[0].thrust.any(axis=1).all()
    assert fastest.duration < thrifty.duration < 348.795 / TIME_DAYS
    assert thrifty.final_mass == pytest.approx(0.6, abs=1e-6)


def test_the_momentum_objective_hits_harder_than_the_cheapest_intercept():
    def momentum(objective):
        flight = solve_direct(route(objective=objective, arrival={"match": "intercept"}))
        return flight.final_mass * flight.events[-1].vinf

    assert momentum("momentum") > 1.1 * momentum("final_mass")


def test_launch_mass_is_traded_against_v_infinity():
    def launched(**limit):
        table = {"c3_km2_s2": [0, 20, 60], "mass_kg": [1000, 750, 300]}
        return solve_direct(route(departure={"launcher": table, **limit}))

    best = launched()
    vinf_km_s = best.events[0].vinf * SPEED_KM_S
    assert 0.5 < vinf_km_s < 7
    assert best.legs[0].states[0, 6] == pytest.approx(1 - 0.0125 * vinf_km_s**2, abs=0.02)
    assert best.final_mass > launched(vinf_max_km_s=vinf_km_s - 0.4).final_mass


def test_a_stay_keeps_the_mass_and_follows_the_body():
    there_and_back = route(
        spacecraft={"thrust_n": 0.8, "isp_s": 4000},
        via=[{"body": "end", "date": ["2030-12-01", "2031-03-01"], "stay_days": [30, 60]}],
        arrival={"body": "start", "duration_days": [800, 1100]},
    )
    out, back = solve_direct(there_and_back).legs
    assert 30 - 1e-5 <= (back.times[0] - out.times[-1]) * TIME_DAYS <= 60 + 1e-5
    assert back.states[0, 6] == pytest.approx(out.states[-1, 6], abs=1e-9)
    for leg, sample in (out, -1), (back, 0):
        host = there_and_back.stops[1].body.state(leg.times[sample])
        assert leg.states[sample, :6] == pytest.approx(host, abs=1e-8)


def test_an_assist_keeps_v_infinity_and_the_altitude_limit():
    assisted = case("lagrange/2004-fn8-l5")
    flight, earth = solve_direct(assisted), assisted.stops[1]
    before, after = flight.legs
    velocity = earth.body.state(after.times[0])[3:]
    inbound, outbound = before.states[-1, 3:6] - velocity, after.states[0, 3:6] - velocity
    assert np.linalg.norm(inbound) == pytest.approx(np.linalg.norm(outbound), abs=1e-8)
    assert flight.events[1].altitude * AU_KM >= 500 - 1e-3
    assert miss_km(earth, before) < 1
    assert 14 * flight.final_mass >= 12.5776


def test_fly_bys_change_nothing_of_the_state():
    flight = solve_direct(case("flybys/two-flybys-then-2000-sg344"))
    for before, after in pairwise(flight.legs):
        assert after.states[0] == pytest.approx(before.states[-1], abs=1e-8)
    assert 21 * flight.final_mass >= 20.0649


def test_a_perturber_and_a_capped_power_law():
    pulled = case("cubesat/2020-pj6-227-8")
    (leg,) = solve_direct(pulled).legs
    available = pulled.engine.at(
        (leg.states[:, :3] ** 2).sum(axis=1), leg.times - leg.times[0]
    ).thrust
    assert (np.linalg.norm(leg.thrust, axis=1) <= available).all()
    assert 19.68 <= 21 * leg.states[-1, 6] <= 19.68 + 0.26


def test_too_little_thrust_is_reported():
    with pytest.raises(NoSolution, match="did not converge"):
        solve_direct(route(spacecraft={"thrust_n": 0.1}))


def test_a_guess_that_is_no_path_does_not_converge(to_mars):
    (leg,) = to_mars.legs
    with pytest.raises(NoSolution, match="did not converge"):
        solve_direct(route(), replace(to_mars, legs=[replace(leg, states=np.nan * leg.states)]))


def test_it_stops_when_asked():
    def stop():
        raise Stopped

    with pytest.raises(Stopped):
        solve_direct(route(), check_stop=stop)


def test_threads_agree_and_nothing_is_printed(to_mars, capfd):
    with ThreadPoolExecutor(3) as pool:
        masses = [flight.final_mass for flight in pool.map(solve_direct, [route()] * 3)]
    assert masses == [to_mars.final_mass] * 3
    assert capfd.readouterr() == ("", "")


def test_a_guess_without_thrust_is_enough(to_mars):
    (leg,) = to_mars.legs
    rough = replace(
        leg, times=leg.times[::25], states=1.02 * leg.states[::25], thrust=0 * leg.thrust[::25]
    )
    flight = solve_direct(route(), replace(to_mars, legs=[rough]))
    assert flight.final_mass == pytest.approx(to_mars.final_mass, abs=1e-5)


def test_most_energy_after_16_time_units():
    spiral = most_energy(radius=1.1, acceleration=0.025, duration=16)
    assert spiral.energy == pytest.approx(-0.13955, abs=5e-6)
    assert spiral.positions[0] == pytest.approx([1.1, 0])
    assert spiral.times[-1] == pytest.approx(16)
    # At the end, the best thrust is along the velocity.
    (x, y), (vx, vy) = spiral.positions[-1], spiral.velocities[-1]
    climb_deg = math.degrees(math.atan2(x * vx + y * vy, x * vy - y * vx))
    assert spiral.steering_deg[-1] == pytest.approx(climb_deg, abs=0.1)


@pytest.mark.parametrize("bad", [(0, 1, 1), (1, math.nan, 1), (1, 0.01, "long"), (1, 0.001, 1e4)])
def test_most_energy_refuses_bad_input(bad):
    with pytest.raises(InputError):
        most_energy(*bad)


@given(
    st.tuples(
        st.floats(0.1, 5),
        *[st.floats(-0.6, 0.6)] * 2,
        *[st.floats(-3, 3)] * 2,
        st.floats(-3.1, 3.1),
    )
)
def test_elements_return_from_their_state(elements):
    assert elements_of(states_of(np.array([[*elements, 1.0]])))[0] == pytest.approx(
        elements, abs=1e-9
    )


@settings(max_examples=200)
@given(st.lists(st.sampled_from([0, 0.05, 0.3, 0.5, 0.9, 1]), min_size=1, max_size=12))
def test_burns_and_coasts_fill_the_leg_and_keep_the_impulse(throttle):
    edges = np.arange(len(throttle) + 1.0)
    path = Path(np.repeat(edges, 2)[1:-1], None, np.repeat(throttle, 2), None)
    kinds, starts, ends, _ = zip(*burns_and_coasts(path, edges), strict=True)
    assert [0, *ends] == pytest.approx([*starts, len(throttle)])
    assert all(this is not following for this, following in pairwise(kinds))
    burning = np.array(kinds) == ArcKind.BURN
    assert np.subtract(ends, starts)[burning].sum() == pytest.approx(sum(throttle), abs=1e-8)


@pytest.mark.parametrize(
    "name",
    [
        "classic/earth-venus",
        "rendezvous/02-2009-rt1",
        "rendezvous/28-2025-kr4",
        "rendezvous/nbody-2020-pj6",
    ],
)
def test_it_burns_what_the_indirect_method_burns(name):
    assert compared(cases.case(*name.split("/"))).propellant_gap_percent < 0.5


def hopeless_program():
    """A program with no feasible point."""
    program = Program()
    program.require(Term(lambda x, _: x**2, 1), program.unknowns([3.0]), low=-2.0, high=-1.0)
    return program


def test_the_stop_button_ends_a_solve_at_its_next_iteration():
    asked = []

    def check_stop():
        asked.append(True)
        raise Stopped("The study was stopped.")

    with pytest.raises(Stopped):
        hopeless_program().solve({}, check_stop)
    assert len(asked) == 2  # at the first iteration, and on leaving IPOPT


def test_ctrl_c_inside_ipopt_is_not_swallowed():
    presses = [signal.SIGINT]
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            hopeless_program().solve({}, lambda: presses and signal.raise_signal(presses.pop()))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_program_with_more_equations_than_free_unknowns_is_not_handed_to_ipopt():
    """IPOPT would free the fixed unknown between equal bounds, and end the process."""
    program = Program()
    fixed, free = program.unknowns(170.0, 170.0, 170.0), program.unknowns(1.0)
    for power in (1, 2):
        program.require(Term(lambda x, _, n=power: x[0] - x[1] ** n, 2), [fixed, free])
    optimum = program.solve({})
    assert (optimum.converged, optimum.iterations) == (False, 0)


@pytest.mark.parametrize(
    ("guess", "low", "high", "converges"),
    [(170.0, 170.0, np.nextafter(170.0, 171), True), (np.nan, 0, 200, False), (1.0, 2, 1, False)],
)
def test_bounds_that_leave_ipopt_no_room_do_no_harm(guess, low, high, converges):
    program = Program()
    unknowns = [program.unknowns(guess, low, high), program.unknowns(1.0)]
    program.require(Term(lambda x, _: x[0] - x[1] ** 2, 2), unknowns)
    assert program.solve({}).converged is converges
