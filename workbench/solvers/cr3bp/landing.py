"""The least single impulse from a parking orbit to a landing site.

The unknowns and the cost are those of `kernels.cr3bp.descent`. The search is the project's own:

1. A particle swarm searches each window of flight times, once in each direction of arrival.
2. Sequential quadratic programming (scipy's SLSQP) refines the best results: it minimises the
   impulse, subject to a start on the parking orbit and no earlier pass inside the sphere.
3. Each descent is propagated forwards from the parking orbit, and is kept if it meets the site.

The problem is that of Lopez (2023), Particle swarm optimization applied to trajectory design for
Earth to Mars missions using refueling ISRU candidate asteroids, master's thesis, Politecnico di
Torino, chapter 6.
"""

import math
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from workbench.kernels.cr3bp.descent import (
    LandingProblem,
    coarse_descents,
    descent_figures,
    touchdown_state,
)
from workbench.kernels.cr3bp.dynamics import ThreeBody, jacobi_excess, periapsis_times
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track, hermite
from workbench.solvers.cr3bp.propagation import distances, flown, plot_times, transition
from workbench.solvers.cr3bp.stability import PeriodicOrbit
from workbench.solvers.search.particle_swarm import particle_swarm

Window = tuple[float, float]
# Margins that keep a skimming descent outside the sphere, whatever the rounding.
_LEAST_SLOPE, _CLEARANCE = 1e-3, 1e-5
_SLOPES = (_LEAST_SLOPE, math.pi / 2), (math.pi / 2, math.pi - _LEAST_SLOPE)
_WINDOW_PERIODS = 0.25  # each swarm searches this much of the flight times
_PARTICLES, _STEPS = 48, 18
_WORTH_REFINING = 1.25  # times the best impulse so far
_MISS = 1e-7  # the largest allowed, in radii of the sphere


class Descent(NamedTuple):
    burn_time: float  # after the parking orbit's start
    impulse: Array
    flight: Track
    miss: float


def by_polar_angle(orbit: PeriodicOrbit) -> Track | None:
    """A clockwise orbit's state and time against its polar angle, from pi to -pi.

    None if the angle ever turns back.
    """
    times = plot_times(orbit.track, 600)
    states, rates = orbit.track.with_rates(times)
    x, y, _, vx, vy, _ = states.T
    turning = (x * vy - y * vx) / (x * x + y * y)
    angles = np.r_[math.pi, np.arctan2(y, x)[1:-1], -math.pi]
    slopes = np.c_[rates, np.ones_like(times)] / turning[:, None]
    return hermite(angles, np.c_[states, times], slopes) if (turning < 0).all() else None


def land(
    orbit: PeriodicOrbit, problem: LandingProblem, durations: Window, seed: int
) -> Descent | None:
    """The cheapest descent found that is verified, if there is one."""
    pieces = math.ceil((durations[1] - durations[0]) / (_WINDOW_PERIODS * orbit.period))
    windows = pairwise(np.linspace(*durations, max(pieces, 1) + 1))
    starts = [
        _swarm_search(orbit, problem, window, slopes, seed)
        for window, slopes in product(windows, _SLOPES)
    ]
    best, least = None, math.inf
    for coarse_cost, start in sorted(starts, key=lambda found: found[0]):
        if coarse_cost > _WORTH_REFINING * least:
            break
        descent = _verified(orbit, problem, _refined(orbit, problem, start, durations))
        cost = np.linalg.norm(descent.impulse) / abs(orbit.start[4]) if descent else math.inf
        if cost < least:
            best, least = descent, float(cost)
    return best


def _speed_bounds(orbit: PeriodicOrbit, problem: LandingProblem, duration: float) -> Window:
    """Bounds on the touchdown speed by Jacobi's integral, for a start at rest or at top speed."""
    at_rest = np.vstack([touchdown_state(problem, 0.0, 0.0), orbit.states * [1, 1, 1, 0, 0, 0]])
    potential = jacobi_excess(orbit.model, at_rest)
    gains = potential[0] - potential[1:]
    top_speed = np.linalg.norm(orbit.states[:, 3:], axis=1).max() + orbit.farthest / duration
    return math.sqrt(max(gains.min(), 0)), math.sqrt(max(gains.max(), 0) + top_speed**2)


def _swarm_search(
    orbit: PeriodicOrbit, problem: LandingProblem, window: Window, slopes: Window, seed: int
) -> tuple[float, Array]:
    """One swarm's penalised impulse, and its touchdown speed, slope and flight time."""
    found = particle_swarm(
        lambda arrivals: coarse_descents(problem, arrivals, *window)[:, 0],
        [_speed_bounds(orbit, problem, window[1]), slopes],
        particles=_PARTICLES,
        steps=_STEPS,
        seed=seed,
        vectorized=True,
    )
    return found.cost, np.r_[found.x, coarse_descents(problem, found.x[None], *window)[0, 1]]


def _refined(
    orbit: PeriodicOrbit, problem: LandingProblem, start: Array, durations: Window
) -> Array:
    """Refine the speed, slope and flight time by sequential quadratic programming."""
    from scipy.optimize import minimize

    units = np.array([np.ptp(_speed_bounds(orbit, problem, start[2])) / 4, 1.0, start[2]])
    bounds = np.array([(0, math.inf), (_SLOPES[0][0], _SLOPES[1][1]), durations]) / units[:, None]

    @lru_cache(maxsize=8)
    def figures(*scaled: float) -> tuple[float, float, float]:
        speed, slope, duration = units * scaled
        return descent_figures(problem, speed, slope, duration, 1e-12)

    found = minimize(
        lambda scaled: figures(*scaled)[0],
        start / units,
        method="SLSQP",
        bounds=bounds,
        constraints=[
            {"type": "eq", "fun": lambda scaled: figures(*scaled)[1]},
            {"type": "ineq", "fun": lambda scaled: figures(*scaled)[2] - _CLEARANCE},
        ],
        options={"ftol": 1e-10, "maxiter": 80, "eps": 1e-7},
    )
    return found.x * units


def _verified(orbit: PeriodicOrbit, problem: LandingProblem, unknowns: Array) -> Descent | None:
    """Propagate from the parking orbit, correcting the impulse by Newton; None if it misses."""
    speed, slope, duration = unknowns
    if not abs(descent_figures(problem, speed, slope, duration, 1e-12)[1]) < 1e-6:
        return None
    site = touchdown_state(problem, speed, slope)
    leaving = flown(orbit.model, site, -duration)(-duration)
    burn_time = float(problem.parking(math.atan2(leaving[1], leaving[0]))[6])
    parked = orbit.track(burn_time)
    leaving[:3] = parked[:3]
    for _ in range(2):
        final, matrix = transition(orbit.model, leaving, duration)
        leaving[3:5] += np.linalg.solve(matrix[:2, 3:5], (site - final)[:2])
    flight = flown(orbit.model, leaving, duration, tolerance=3e-15)
    miss = float(np.linalg.norm(flight(duration)[:3] - site[:3]))
    arrives = miss < _MISS * problem.radius and flight(duration)[3:] @ site[:3] < 0
    if arrives and (distances(flight, periapsis_times(flight)) > problem.radius).all():
        return Descent(burn_time, leaving[3:] - parked[3:], flight, miss)
    return None


def softened(model: ThreeBody, radius: float) -> ThreeBody:
    """The model with a uniform core, for searches whose trial descents pass inside the sphere."""
    return model._replace(core=0.3 * radius)
