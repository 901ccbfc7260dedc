"""Limits on the distance from the Sun along a leg: the least allowed, and that of enough power.

States are unknowns only at the ends of segments. Between them the distance is taken as the Hermite
cubic of r and dr/dt at both ends, and is limited at a few points of it. Each limit has a small
margin, and segments are split until what the points miss is within that margin.
"""

from functools import lru_cache

import casadi as ca
import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import hermite
from workbench.solvers.lowthrust.direct.equinoctial import radial_speed, radius
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.nlp.program import Symbol, Term
from workbench.solvers.lowthrust.direct.smooth_engine import EngineForm
from workbench.solvers.trajectory import Leg

SUN_MARGIN_AU = 2e-5
SURPLUS_MARGIN = 2e-5  # a share of the array's power
_POINTS = np.linspace(0, 1, 5).tolist()
_CHECKS = 8  # between two samples


def _cubic(unknowns: Symbol, fractions: Symbol) -> list[tuple[Symbol, Symbol]]:
    """The time and the distance at each point, from an arc's two times and a segment's states."""
    start, end = (unknowns[0] + (unknowns[1] - unknowns[0]) * fractions[n] for n in range(2))
    first, last = unknowns[2:9], unknowns[9:16]
    rise, step = radius(last) - radius(first), end - start
    leaving, arriving = step * radial_speed(first) - rise, rise - step * radial_speed(last)
    return [
        (
            start + s * step,
            radius(first) + s * rise + s * (1 - s) * ((1 - s) * leaving + s * arriving),
        )
        for s in _POINTS
    ]


@lru_cache(1)
def sun_distance() -> Term:
    """The parameters are the segment's fractions of its arc."""
    return Term(lambda x, p: ca.vertcat(*(distance for _, distance in _cubic(x, p))), 16, 2)


@lru_cache(32)
def power_surplus(form: EngineForm) -> Term:
    """The launch time is a last unknown if the array ages; the mode and constants are given."""

    def function(x: Symbol, p: Symbol) -> Symbol:
        launch = x[16] if form.ages else 0.0
        return ca.vertcat(
            *(form.surplus(p[3:], r**2, time - launch, p[2]) for time, r in _cubic(x, p))
        )

    return Term(function, 16 + form.ages, 3 + form.constant_count)


def trespass(forces: ForceModel, leg: Leg, min_sun_distance: float) -> Array:
    """For each step between samples, the most of a margin that is used: over 1 breaks a limit."""
    steps = np.flatnonzero(np.diff(leg.times))
    if not min_sun_distance and leg.running is None:
        return np.zeros(len(steps))
    distinct = np.r_[steps, steps[-1] + 1]
    track = hermite(leg.times[distinct], leg.states[distinct, :3], leg.states[distinct, 3:6])
    times = np.linspace(leg.times[steps], leg.times[steps + 1], _CHECKS + 1, axis=1).ravel()
    positions = track(times)
    used = 1 - (np.linalg.norm(positions, axis=1) - min_sun_distance) / SUN_MARGIN_AU
    if leg.running is not None:
        surplus = forces.surplus(times, positions, leg.running[steps].repeat(_CHECKS + 1))
        used = np.maximum(used, 1 - surplus / SURPLUS_MARGIN)
    return used.reshape(len(steps), -1).max(axis=1).clip(0)
