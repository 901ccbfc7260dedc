"""Initial guesses for the indirect method: dates, v-infinities and numbers of revolutions.

Between fixed dates, the closed-form estimate of `kernels.indirect.gramian_estimate` ranks the
numbers of revolutions. Free dates and v-infinities are drawn at random, and each draw descends to a
local minimum of that estimate.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.gramian_estimate import leg_estimates
from workbench.kernels.indirect.initial_guess import improve_guesses
from workbench.kernels.jit import Array, Indices
from workbench.solvers.encounters.kinds import GravityAssist, Window
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess, in_subwindow
from workbench.solvers.problem import FIXED, Objective, Route, Stop
from workbench.solvers.search.distinct_flights import angle_travelled
from workbench.solvers.search.ranking import best_guesses

_EXTRA_TURNS = 2
_FIRST_STEPS, _FIRST_STEPS_MARGIN = 8, 1.6
_UNPERTURBED = 2e-3  # the largest change in a body's angular momentum or energy
# Factors on the least estimate, which overstates phasing. docs/theory/searches.md has the evidence.
_PLAUSIBLE, _PLAUSIBLE_AMONG_MANY, _FEW, _MARGIN = 2.2, 1.45, 16, 0.01


def revolution_guesses(
    route: Route, setup: ShootingSolution, start: float, ends: Array
) -> list[list[InitialGuess]]:
    """For one leg, and each of some arrivals: every number of revolutions, cheapest first."""
    origins = np.repeat(route.stops[0].track(start)[None], len(ends), axis=0)
    delta_v, swept = leg_estimates(
        origins, route.stops[1].track(ends), ends - start, _EXTRA_TURNS, setup.problem.sense
    )
    tables = np.zeros((len(ends), 1, p.COLUMNS))
    tables[:, 0, p.START], tables[:, 0, p.END] = start, ends
    allowed = (swept > 0) & (swept < route.most_swept)
    return [
        [
            InitialGuess(delta_v[row, n], tables[row], swept[row, n : n + 1])
            for n in order
            if allowed[row, n]
        ]
        for row, order in enumerate(np.argsort(delta_v).tolist())
    ]


def plausible(route: Route, guesses: list[InitialGuess]) -> list[InitialGuess]:
    """Of guesses in order of estimate, those close enough to the first to end as the best."""
    if route.objective is not Objective.FINAL_MASS or not guesses:
        return guesses
    launch = 1 / max(route.departure.mass_at(np.zeros(1))[0] + route.mass_change, 1e-3) - 1
    least = guesses[0].estimate - launch
    ratios = (_PLAUSIBLE if n < _FEW else _PLAUSIBLE_AMONG_MANY for n in range(len(guesses)))
    limits = zip(guesses, ratios, strict=True)
    return [guess for guess, ratio in limits if guess.estimate <= launch + ratio * least + _MARGIN]


def random_guesses(
    route: Route, setup: ShootingSolution, count: int, batch: int, departures: Window | None = None
) -> list[InitialGuess]:
    """Local minima of the estimated cost, from starts that depend only on the batch's number."""
    random, setup = np.random.default_rng(batch), in_subwindow(setup, departures)
    if departures:
        route = replace(route, stops=(replace(route.stops[0], window=departures), *route.stops[1:]))
    tables = np.zeros((count, route.leg_count, p.COLUMNS))
    _draw_dates(route, tables, random)
    _draw_velocities(route, tables, random, setup.problem.sense)
    turns = _extra_turns(count, route.leg_count)
    columns = setup.free % p.COLUMNS
    free = setup.free[(columns >= p.LEAVING) & (columns <= p.END)]
    improve = partial(improve_guesses, setup.problem, route.departure.vinf_max, free)
    if route.leg_count > 1:  # a few descent steps show which guesses deserve many
        costs, _ = improve(tables, turns, _FIRST_STEPS)
        kept = costs <= np.sort(costs)[count // 3]
        if route.objective is Objective.FINAL_MASS:
            kept |= costs <= _FIRST_STEPS_MARGIN * costs.min()
        tables, turns = tables[kept], turns[kept]
    costs, sweeps = improve(tables, turns, 12 * len(free))
    _keep_within_windows(route, tables)
    guesses = [
        InitialGuess(cost, z, angles, departures)
        for cost, z, angles in zip(costs.tolist(), tables, sweeps, strict=True)
        if math.isfinite(cost) and route.within_revolutions(angles)
    ]
    if route.ends_in_rendezvous and route.objective is Objective.FINAL_MASS:
        return [
            longer for guess in best_guesses(guesses, count) for longer in _prolonged(route, guess)
        ]
    return guesses


def _prolonged(route: Route, guess: InitialGuess) -> list[InitialGuess]:
    """A rendezvous at the latest date, since it can always end by coasting beside its target.

    The shorter flight is kept too if a planet perturbs the target in between, or if the target may
    come too near the Sun.
    """
    target, end = route.stops[-1], guess.z[-1, p.END]
    latest = min(target.window[1], guess.z[0, p.START] + route.duration[1])
    if latest - end < FIXED:
        return [guess]
    z, sweeps = guess.z.copy(), guess.sweeps.copy()
    z[-1, p.END] = latest
    sweeps[-1] += angle_travelled(target, end, latest)
    if not route.within_revolutions(sweeps):
        return [guess]
    longer = guess._replace(z=z, sweeps=sweeps)
    return (
        [longer, guess]
        if route.min_sun_distance or _is_perturbed(target, end, latest)
        else [longer]
    )


def _is_perturbed(stop: Stop, first: float, last: float) -> bool:
    before, after = map(_constants_of_motion, stop.track(np.array([first, last])).tolist())
    return any(abs(a - b) > _UNPERTURBED for a, b in zip(before, after, strict=True))


def _constants_of_motion(state: list[float]) -> tuple[float, ...]:
    """The angular momentum, and twice the energy."""
    x, y, z, u, v, w = state
    energy = u * u + v * v + w * w - 2 / math.hypot(x, y, z)
    return y * w - z * v, z * u - x * w, x * v - y * u, energy


def _extra_turns(count: int, legs: int) -> Indices:
    """Give some guesses a revolution more or less on one leg than the mean motions suggest."""
    turns, rows = np.zeros((count, legs), np.int64), np.arange(1, count, 2 if legs == 1 else 4)
    turns[rows, np.arange(len(rows)) // 2 % legs] = np.resize([-1, 1], len(rows))
    return turns


def _draw_dates(route: Route, tables: Array, random: np.random.Generator) -> None:
    count, (early, late), (shortest, longest) = (
        len(tables),
        route.stops[-1].window,
        route.duration,
    )
    start = random.uniform(*route.stops[0].window, count)
    low, high = np.maximum(early, start + shortest), np.minimum(late, start + longest)
    end = low + (high - low) * random.random(count) ** 0.7  # longer flights are mostly cheaper
    tables[:, 0, p.START], tables[:, -1, p.END] = start, end
    for n, stop in enumerate(route.stops[1:-1]):
        low, high = np.maximum(stop.window[0], start), np.minimum(stop.window[1], end)
        legs_left = 1 + sum(later.window[0] < stop.window[1] for later in route.stops[n + 2 : -1])
        tables[:, n, p.END] = low + (high - low) * random.beta(1.5, 1.5 * legs_left, count)
        tables[:, n + 1, p.START] = start = tables[:, n, p.END] + random.uniform(*stop.stay, count)


def _draw_velocities(
    route: Route, tables: Array, random: np.random.Generator, sense: float
) -> None:
    def scatter(speed: float) -> Array:
        return random.normal(size=(len(tables), 3)) * [speed, speed, speed / 2]

    tables[:, 0, p.LEAVING : p.START] = scatter(min(route.departure.vinf_max / 2, 0.06))
    for n, stop in enumerate(route.stops[1:]):
        if isinstance(stop.encounter, GravityAssist):
            tables[:, n, p.ARRIVING : p.END] = arriving = scatter(0.08)
            tables[:, n + 1, p.LEAVING : p.START] = arriving + scatter(0.04)
        elif not stop.encounter.matches_velocity:
            # Pass the body on an orbit like the one that was left at the start.
            states, origin = (
                stop.track(tables[:, n, p.END]),
                route.stops[0].track(route.stops[0].window[0]),
            )
            radius = np.linalg.norm(states[:, :3], axis=1, keepdims=True)
            speed = np.sqrt(2 / radius - 2 / (radius + np.linalg.norm(origin[:3])))
            flyby_velocity = sense * speed * np.cross([0, 0, 1], states[:, :3]) / radius
            tables[:, n, p.ARRIVING : p.END] = flyby_velocity - states[:, 3:] + scatter(0.03)


def _keep_within_windows(route: Route, tables: Array) -> None:
    tables[:, 0, p.START] = tables[:, 0, p.START].clip(*route.stops[0].window)
    for n, stop in enumerate(route.stops[1:]):
        tables[:, n, p.END] = tables[:, n, p.END].clip(*stop.window)
