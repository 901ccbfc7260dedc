"""Propagating a solution again at a tighter tolerance, to verify and to sample it."""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import POSITION, VELOCITY
from workbench.kernels.indirect.boundary_conditions import (
    DATE_SCALE,
    TYPICAL_CURVATURE,
)
from workbench.kernels.indirect.continuation import follow_path
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import (
    ARRIVING,
    END,
    END_MASS_COSTATE,
    LEAVING,
    START,
    Curves,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.shooting import NOT_FLOWN, Flown
from workbench.kernels.jit import Array, Indices, brief_kernel
from workbench.kernels.numerics.vectors import add, norm, subtract, take

VERIFYING_TOLERANCE = 1e-15
_ONE_SHOT = ContinuationOptions(VERIFYING_TOLERANCE, 0.0, evaluations=0)


class Replay(NamedTuple):
    position_miss: float  # the largest; infinite if a leg cannot be flown
    velocity_miss: float
    residuals: Array  # of the optimality conditions, in their table; zero where none applies
    rows: Indices  # samples taken on each leg


def replay(problem: Problem, settings: Settings, z: Array, free: Indices, logs: Array) -> Replay:
    """Fly each leg into its log, which may have no rows.

    It is the first shot of a continuation, so that the equations are compiled into one kernel only.
    """
    sweeps = np.zeros(len(z))
    path = problem, free[:0], z, z, settings, settings, sweeps, False
    shot = follow_path(*path, _ONE_SHOT, logs, NOT_FLOWN).shot
    return replay_of(problem, settings, z, free, shot)


def replay_of(problem: Problem, settings: Settings, z: Array, free: Indices, shot: Flown) -> Replay:
    ends, _, _, _, residuals, rows = shot
    if not rows.all():
        return Replay(math.inf, math.inf, np.zeros(z.shape), rows)
    position_miss, velocity_miss = _misses(problem.curves, problem.legs, z, ends)
    optimality = _optimality(residuals, free, settings.proximal_weight)
    return Replay(position_miss, velocity_miss, optimality, rows)


@brief_kernel
def _misses(curves: Curves, legs: np.ndarray, z: Array, ends: Array) -> tuple[float, float]:
    position_miss, velocity_miss = 0.0, 0.0
    for n in range(len(z)):
        position, velocity, _, _ = curve_at(curves, legs[n].target, z[n, END])
        velocity = add(velocity, take(z[n], ARRIVING))
        position_miss = max(position_miss, norm(subtract(take(ends[n], POSITION), position)))
        velocity_miss = max(velocity_miss, norm(subtract(take(ends[n], VELOCITY), velocity)))
    return position_miss, velocity_miss


@brief_kernel
def _optimality(residuals: Array, free: Indices, proximal_weight: float) -> Array:
    sizes = np.zeros(residuals.shape)
    for place in free:
        n, column = place // residuals.shape[1], place % residuals.shape[1]
        if column >= END_MASS_COSTATE:
            sizes[n, column] = abs(residuals[n, column])
        if LEAVING <= column <= END:  # undo the scaling that Newton's method saw
            metric = DATE_SCALE**2 if column == START or column == END else 1.0  # noqa: SIM109
            sizes[n, column] *= (proximal_weight + TYPICAL_CURVATURE) * metric
    return sizes
