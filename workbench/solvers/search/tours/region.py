"""The candidates within a tour's reach, tabulated on its dates."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array, Indices
from workbench.kernels.tours.rendezvous import KNOT_STEPS
from workbench.kernels.tours.timetable import KINDS, Timetable, cylindrical
from workbench.kernels.twobody.elements import shapes_from_states
from workbench.kernels.twobody.gauss_equations import elements_of
from workbench.sky.body import DAY, Body
from workbench.sky.small_bodies.motion import NBody
from workbench.solvers.search.tours.problem import Candidates, TourRules
from workbench.solvers.search.workers import Mapper

STEP_DAYS, _LEAST_STEPS = 5.0, 40
_BATCH = 250
_TOLERANCE = 1e-9  # of the n-body motion, which is then far better than the estimate
_INWARDS, _OUTWARDS, _HEIGHT = 0.55, 1.6, 0.25  # factors on the distances of the tour's ends
_MOST_ECCENTRICITY, _MOST_TILT = 0.7, 0.25  # of a target to choose; the tilt is tan(i / 2)


class Shell(NamedTuple):
    """The part of space that is searched, in au."""

    nearest: float
    farthest: float
    height: float  # over the distance from the pole


class Region(NamedTuple):
    timetable: Timetable
    shell: Shell
    targets: Array  # the elements of those that may end a tour, by knot
    target_bodies: Indices

    @property
    def times(self) -> Array:
        first_time, step, firsts = self.timetable[:3]
        return first_time + step * np.arange(len(firsts) // KINDS)


def region_of(rules: TourRules, candidates: Candidates, mapper: Mapper) -> Region:
    first, last = rules.route.stops[0].window[0], rules.route.stops[-1].window[1]
    steps = max(math.ceil((last - first) / (STEP_DAYS * DAY)), _LEAST_STEPS)
    times, step = np.linspace(first, last, steps + 1, retstep=True)
    perihelia = shapes_from_states(np.array([orbit.state for orbit in candidates.orbits]))[:, 0]
    shell = _shell(rules, times, perihelia)
    near = np.flatnonzero(perihelia < 1.1 * shell.farthest)
    batches = [
        (numbers, replace(candidates, orbits=[candidates.orbits[n] for n in numbers]))
        for numbers in np.split(near, range(_BATCH, len(near), _BATCH))
    ]
    parts = mapper("Placing the candidates", partial(_placed, shell, times), batches)
    dates, bodies, sightings, targets, target_bodies = map(np.concatenate, zip(*parts, strict=True))
    runs = KINDS * dates + (bodies < rules.required)
    order = np.argsort(8.0 * runs + sightings[:, 0])
    firsts = np.searchsorted(runs[order], np.arange(KINDS * len(times) + 1))
    lags = abs(sightings[:, 3] - sightings[:, 1] ** -1.5)
    fastest = float(np.quantile(lags, 0.999)) if len(lags) else 0.0
    timetable = Timetable(first, float(step), firsts, sightings[order], bodies[order], fastest)
    return Region(timetable, shell, targets.swapaxes(0, 1).copy(), target_bodies)


def _shell(rules: TourRules, times: Array, perihelia: Array) -> Shell:
    """About the orbits of the tour's ends, and out to where most of the candidates come."""
    ends = rules.route.stops[: 1 + rules.has_target]
    positions = np.concatenate([stop.body.states(times)[:, :3] for stop in ends])
    radii = np.hypot(positions[:, 0], positions[:, 1])
    wanted = np.r_[np.median(perihelia), perihelia[: rules.required]]
    return Shell(
        max(_INWARDS * radii.min(), rules.route.min_sun_distance),
        max(_OUTWARDS * radii.min(), 1.2 * radii.max(), 1.4 * wanted.max()),
        _HEIGHT + float((abs(positions[:, 2]) / radii).max()),
    )


def _placed(shell: Shell, times: Array, batch: tuple[Indices, Candidates]) -> tuple[Array, ...]:
    """The dates, bodies and coordinates of the sightings; then the targets, and their bodies."""
    numbers, candidates = batch
    states = np.full((len(numbers), len(times), 6), np.nan)
    for row, orbit in enumerate(candidates.orbits):
        with suppress(InputError):  # it falls into the Sun, and so is met by no tour
            states[row] = _roughly(candidates.moving(orbit)).states(times)
    radii = np.hypot(states[..., 0], states[..., 1])
    is_near = (shell.nearest < radii) & (radii < shell.farthest)
    rows, dates = np.nonzero(is_near & (abs(states[..., 2]) < shell.height * radii))
    inside = states[rows, dates].T
    place, rates = cylindrical(tuple(inside[:3]), tuple(inside[3:]))
    knots = states[:, ::KNOT_STEPS]
    elements = elements_of(knots.reshape(-1, 6).copy()).reshape(knots.shape)
    _, f, g, h, k, _ = elements[:, 0].T
    may_end = (np.hypot(f, g) < _MOST_ECCENTRICITY) & (np.hypot(h, k) < _MOST_TILT)
    sightings = np.column_stack([*place, *rates]).astype(np.float32)
    return (
        dates.astype(np.int32),
        numbers[rows].astype(np.int32),
        sightings,
        elements[may_end],
        numbers[may_end],
    )


def _roughly(body: Body) -> Body:
    return NBody(body.orbit, _TOLERANCE) if isinstance(body, NBody) else body
