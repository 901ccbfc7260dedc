"""Propagating a solution again at a tighter tolerance, to verify and to sample it."""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import POSITION, VELOCITY
from workbench.kernels.indirect.boundary_conditions import (
    DATE_SCALE,
    TYPICAL_CURVATURE,
    boundary_conditions,
)
from workbench.kernels.indirect.problem import (
    ARRIVING,
    END,
    END_MASS_COSTATE,
    LEAVING,
    START,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.shooting import fly_leg, new_shot
from workbench.kernels.jit import Array, Indices, kernel
from workbench.kernels.numerics.vectors import add, norm, subtract, take

VERIFYING_TOLERANCE = 1e-15


class Replay(NamedTuple):
    position_miss: float  # the largest; infinite if a leg cannot be flown
    velocity_miss: float
    residuals: Array  # of the optimality conditions, in their table; zero where none applies
    rows: Indices  # samples taken on each leg


@kernel
def replay(problem: Problem, settings: Settings, z: Array, free: Indices, logs: Array) -> Replay:
    """Fly each leg into its log, which may have no rows."""
    shot, rows = new_shot(problem, z, free[:0], VERIFYING_TOLERANCE), np.zeros(len(z), np.int64)
    position_miss, velocity_miss = 0.0, 0.0
    for n in range(len(z)):
        rows[n] = fly_leg(problem, settings, z[0, START], z, n, shot, logs[n])
        position, velocity, _, _ = curve_at(problem.curves, problem.legs[n].target, z[n, END])
        velocity, end = add(velocity, take(z[n], ARRIVING)), shot.ends[n]
        miss = norm(subtract(take(end, POSITION), position)) if rows[n] else math.inf
        position_miss = max(position_miss, miss)
        velocity_miss = max(velocity_miss, norm(subtract(take(end, VELOCITY), velocity)))
    boundary_conditions(problem, settings, z, z, shot.ends, shot.scratch[0], shot.residuals)
    for place in free:
        n, column = place // z.shape[1], place % z.shape[1]
        if column >= END_MASS_COSTATE:
            shot.trial_residuals[n, column] = abs(shot.residuals[n, column])
        if LEAVING <= column <= END:  # undo the scaling that Newton's method saw
            metric = DATE_SCALE**2 if column == START or column == END else 1.0  # noqa: SIM109
            shot.trial_residuals[n, column] *= (
                settings.proximal_weight + TYPICAL_CURVATURE
            ) * metric
    return Replay(position_miss, velocity_miss, shot.trial_residuals, rows)
