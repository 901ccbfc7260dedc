"""GTOP's Rosetta problem, on its own planets and within its own bounds, against fcmaes.

Our flight is turned into GTOP's decision vector, and judged by the peer's copy of the problem.

Vinko and Izzo (2008), "Global optimisation heuristics and test problems for preliminary spacecraft
trajectory design", ESA Advanced Concepts Team. The figures below are that problem's.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from benchmarks.harness import Figure, ask_peer
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.twobody.elements import states_from_elements
from workbench.runtime.job import Job, available_cores
from workbench.sky.body import Body
from workbench.sky.planets import perturbers
from workbench.solvers.encounters.kinds import Departure, GravityAssist, Rendezvous
from workbench.solvers.problem import Route, stop_at
from workbench.solvers.search.methods import solve
from workbench.solvers.trajectory import DEEP_SPACE, Flight

GOAL_KM_S = 1.34335  # the best known value is 1.3433
_PATIENCE_S = 90  # a longer run of the peer is stopped, and counts as this long
_AU_KM, _SUN_KM3_S2 = 149_597_870.66, 1.32712428e11
_KM_S = math.sqrt(_SUN_KM3_S2 / _AU_KM)
_DAY = 86_400 * _KM_S / _AU_KM  # time counts from MJD2000 0
_LAUNCH = 1460, 1825
_LEGS = (300, 500), (150, 800), (150, 800), (300, 800), (700, 1850)
_LOWEST = 1.05  # radii


@dataclass(frozen=True)
class MeanElements(Body):
    """a, e, i, node, perihelion and mean anomaly, each a polynomial in centuries from 1900."""

    name: str
    polynomials: tuple[tuple[float, ...], ...]
    gm_km3_s2: float = 0.0
    radius_km: float = 0.0

    def states(self, times: Array) -> Array:
        a, e, *angles = (polyval(1 + times / _DAY / 36_525, each) for each in self.polynomials)
        i, node, perihelion, mean = np.radians(angles)
        rows = np.column_stack([a * (1 - e), e, i, node, perihelion, mean % (2 * np.pi) * a**1.5])
        return states_from_elements(rows)


EARTH = MeanElements(
    "earth",
    (
        (1.00000023,),
        (0.01675104, -4.18e-5, -1.26e-7),
        (0,),
        (0,),
        (101.220833333333, 1.719175, 4.52777777778e-4, 3.33333333333e-6),
        (358.475844444444, 35_999.04975, -1.50277777778e-4, -3.33333333333e-6),
    ),
    398_601.19,
    6378,
)
MARS = MeanElements(
    "mars",
    (
        (1.523688399,),
        (0.0933129, 9.2064e-5, -7.7e-8),
        (1.85033333333333, -6.75e-4, 1.26111111111e-5),
        (48.7864416666667, 0.770991666666667, -1.38888888889e-6, -5.33333333333e-6),
        (285.431761111111, 1.06976666666667, 1.3125e-4, 4.13888888889e-6),
        (319.529425, 19_139.8585, 1.80805555556e-4, 1.19444444444e-6),
    ),
    42_828.3,
    3397,
)
_COMET_AU, _PERIHELION_MJD2000 = 3.50294972836275, 52_504.23754 - 51_544
_COMET_DEG_DAY = math.degrees(_DAY / _COMET_AU**1.5)
_COMET_MEAN = -_COMET_DEG_DAY * (36_525 + _PERIHELION_MJD2000), _COMET_DEG_DAY * 36_525
COMET = MeanElements(
    "67P", ((_COMET_AU,), (0.6319356,), (7.12723,), (50.92302,), (11.36788,), _COMET_MEAN)
)


def rosetta() -> Route:
    windows = _DAY * np.cumsum([_LAUNCH, *_LEGS], axis=0)
    stops = [stop_at(EARTH, Departure(vinf_max=5 / _KM_S), tuple(windows[0]))]
    for planet, window in zip((EARTH, MARS, EARTH, EARTH), windows[1:], strict=False):
        radius, gm = planet.radius_km / _AU_KM, planet.gm_km3_s2 / _SUN_KM3_S2
        assist = GravityAssist(gm=gm, radius=radius, lowest_periapsis=_LOWEST * radius)
        stops.append(stop_at(planet, assist, tuple(window)))
    stops.append(stop_at(COMET, Rendezvous(), tuple(windows[-1])))
    none: Perturbers = perturbers([], 0.0, 1.0)
    return Route(
        Engine(0.0, 0.1, 0),
        tuple(stops),
        tuple(windows[-1] - windows[0]),
        none,
        np.empty(0),
        max_burns=1,
        leg_durations=tuple((_DAY * low, _DAY * high) for low, high in _LEGS),
    )


def decision_vector(route: Route, flight: Flight) -> list[float]:
    """Launch date, v-infinity and its two angles; then durations, burns, periapses and planes."""
    starts = np.array([leg.times[0] for leg in flight.legs])
    durations = np.array([np.ptp(leg.times) for leg in flight.legs])
    shares = np.full(len(starts), 0.5)
    for burn in (burn for burn in flight.burns or () if burn.kind == DEEP_SPACE):
        shares[burn.leg] = (burn.time - starts[burn.leg]) / durations[burn.leg]
    planets = [stop.body.state(start) for stop, start in zip(route.stops, starts, strict=False)]
    leaving = [leg.states[0, 3:6] - own[3:] for leg, own in zip(flight.legs, planets, strict=True)]
    ahead, pole = _unit(planets[0][3:]), _unit(np.cross(planets[0][:3], planets[0][3:]))
    x, y, z = np.array([ahead, np.cross(pole, ahead), pole]) @ _unit(leaving[0])
    launch = [math.hypot(*leaving[0]) * _KM_S, math.atan2(y, x) / (2 * math.pi) % 1, (1 - z) / 2]
    periapses, planes = [], []
    for n, event in enumerate(flight.events[1:-1], 1):
        periapses.append(1 + event.altitude * _AU_KM / route.stops[n].body.radius_km)
        arriving = _unit(flight.legs[n - 1].states[-1, 3:6] - planets[n][3:])
        aside = _unit(np.cross(arriving, planets[n][3:]))
        planes.append(math.atan2(np.cross(arriving, aside) @ leaving[n], aside @ leaving[n]))
    return [starts[0] / _DAY, *launch, *durations / _DAY, *shares, *periapses, *planes]


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def ours() -> tuple[float, list[float]]:
    """The seconds from the problem's statement to its flight, and that flight."""
    start = time.perf_counter()
    flight = solve(route := rosetta(), workers=Job())
    return time.perf_counter() - start, decision_vector(route, flight)


def measure(quick: bool = False) -> list[Figure]:
    runs = 1 if quick else 5
    ours()  # compiles
    seconds, vectors = zip(*(ours() for _ in range(runs)), strict=True)
    question = {"vector": vectors[0], "goal": GOAL_KM_S, "workers": available_cores()}
    answer = ask_peer("gtop_rosetta", question | {"runs": runs, "patience_s": _PATIENCE_S})
    print(f"  ours: {np.round(seconds, 1)} s; fcmaes: {np.round(answer['seconds'])} s")
    print(f"  fcmaes reached {np.round(answer['values'], 5)} km/s")
    ours_s, peer_s = float(np.median(seconds)), float(np.median(answer["seconds"]))
    figure = Figure(f"GTOP's Rosetta, median of {runs} runs", ours_s, "s")
    if peer_s < _PATIENCE_S:  # a run that was stopped gives no ratio
        figure = figure._replace(at_least=3, peer="fcmaes", peer_value=peer_s)
    reached = sum(taken < _PATIENCE_S for taken in answer["seconds"])
    return [
        figure,
        Figure(f"Runs of fcmaes that reach the goal in {_PATIENCE_S} s", reached, "runs"),
        Figure(
            "Our flight's delta-v, by the peer's function",
            1e3 * answer["ours"],
            "m/s",
            at_most=1e3 * GOAL_KM_S,
        ),
    ]
