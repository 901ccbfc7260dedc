"""Multiple shooting, one arc for each leg: the residuals of a route and their Jacobian.

With the unknowns z and the final states and costates y of the legs:

    F(z) = B(z, y(z)),    dF/dz = dB/dz + (dB/dy) (dy/dz)

The tangents dy/dz come from the variational equations. The `boundary_conditions` B are cheap
algebra, and are differenced along those tangents. The launch date also sets the age of the array
on every leg; that small part of its column comes from flying the legs again. A leg's unknowns bear
only on its own conditions and its neighbours', so every third leg is differenced at once.

Bryson and Ho (1975), Applied Optimal Control.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import (
    MASS,
    POSITION_COSTATE,
)
from workbench.kernels.indirect.boundary_conditions import (
    boundary_conditions,
)
from workbench.kernels.indirect.coordinates import copy_table
from workbench.kernels.indirect.flight.leg import FLIGHT_SETTINGS, Shot, fly_leg, has_lane_for
from workbench.kernels.indirect.problem import (
    AGEING,
    COLUMNS,
    END,
    LAST_EDGE,
    LONGITUDE,
    START,
    TOUCHES,
    Problem,
    Settings,
)
from workbench.kernels.jit import Array, Indices, inner, routine
from workbench.kernels.numerics.references import by_reference, by_value
from workbench.kernels.twobody.equinoctial import wrapped

_DIFFERENCE_STEP, _AGE_STEP = 1e-6, 1e-4


class Flown(NamedTuple):
    """What a flight of a route leaves in its `Shot`."""

    ends: Array
    end_tangents: Array
    later_ends: Array
    flown_at: Array
    residuals: Array
    rows: Indices


_EMPTY = np.zeros((0, 0))
NOT_FLOWN = Flown(_EMPTY, _EMPTY, _EMPTY, np.zeros(0), _EMPTY, np.zeros(0, np.int64))


@routine
def recall(flown: Flown, shot: Shot) -> None:
    """Make an earlier flight, of the same problem and free unknowns, the shot's last."""
    if len(flown.flown_at) != len(shot.flown_at) or len(flown.end_tangents) != len(shot.free):
        return
    copy_table(flown.ends, shot.ends)
    copy_table(flown.end_tangents, shot.end_tangents)
    copy_table(flown.later_ends, shot.later_ends)
    for i in range(len(shot.flown_at)):
        shot.flown_at[i] = flown.flown_at[i]


@routine
def _fill_ageing_tangents(z: Array, n: int, shot: Shot) -> None:
    """The derivatives of leg n's AGEING, after the leg has been flown with a younger array too.

    The flow is symplectic, so for a tangent d and the tangent a by the launch time, the derivative
    is what d_costates . a_states - d_states . a_costates gains after d has arisen.
    """
    columns, by_age = z.shape[1], shot.scratch[0]
    for i in range(columns):
        by_age[i] = (shot.later_ends[n, i] - shot.ends[n, i]) / _AGE_STEP
    for j in range(len(shot.free)):
        column, tangent, product = shot.free[j] - n * columns, shot.end_tangents[j], 0.0
        if not has_lane_for(column, columns, shot.last_lane):
            continue
        moves_end = 1.0 if column == END else 0.0
        for i in range(POSITION_COSTATE):
            costate, rates = POSITION_COSTATE + i, shot.stepper.slopes[0]
            product += (tangent[costate] - moves_end * rates[costate]) * by_age[i]
            product -= (tangent[i] - moves_end * rates[i]) * by_age[costate]
        if column >= COLUMNS:
            product += tangent[AGEING] * by_age[column]
        elif column >= TOUCHES:
            is_time = (column - TOUCHES) % 2 == 0
            product -= (2.0 * z[n, column + 1] if is_time else 1.0) * by_age[column]
        tangent[AGEING] = product + moves_end * by_age[LAST_EDGE]


@inner
def _has_flown(settings: Settings, z: Array, shot: Shot) -> bool:
    """Whether the shot's last flight was this one, which it is then marked as."""
    law = settings.cost_weight, settings.smoothing, settings.overthrottle, settings.thrust_reserve
    others = (*law, settings.perturber_share, settings.sun_penalty, shot.stepper.tolerance)
    flown_at, columns, is_same = shot.flown_at, z.shape[1], True
    for i in range(z.size + FLIGHT_SETTINGS):
        value = z[i // columns, i % columns] if i < z.size else others[i - z.size]
        is_same &= flown_at[i] == value
        flown_at[i] = value
    return is_same


@routine
def shoot(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> bool:
    """Fill `shot.residuals`. Returns false if a leg cannot be flown.

    A flight is not repeated where only its conditions have changed, as between proximal steps.
    """
    if not (_has_flown(settings, z, shot) or _fly(problem, settings, z, by_reference(shot))):
        shot.flown_at[0] = math.nan
        return False
    boundary_conditions(
        problem, settings, z, proximal_centre, shot.ends, shot.scratch[0], shot.residuals
    )
    return True


@inner
def _fly(problem: Problem, settings: Settings, z: Array, shot: Shot) -> bool:
    launch, ages, whole = z[0, START], shot.has_later_ends, by_value(shot)
    later = by_reference(Shot(whole.free[:0], whole.plain_stepper, whole.later_ends, *whole[3:]))
    for n in range(len(z)):
        log = shot.logs[n]
        shot.rows[n] = fly_leg(problem, settings, launch, z, n, shot, log)
        if shot.rows[n] == 0:
            return False
        if ages and fly_leg(problem, settings, launch + _AGE_STEP, z, n, later, log) == 0:
            return False
        if ages:
            _fill_ageing_tangents(z, n, shot)
    return True


@inner
def _group_of(n: int, shot: Shot) -> int:
    """Legs three apart share no condition, unless the launch date ages the array on them all."""
    return n if shot.has_later_ends or n >= len(shot.ends) // 3 * 3 else n % 3


@routine
def _move(z: Array, j: int, sign: float, shot: Shot) -> None:
    """Move free unknown j by a difference step, and the ends of the legs along its tangent."""
    n, column = shot.free[j] // z.shape[1], shot.free[j] % z.shape[1]
    sets_age, largest = shot.has_later_ends and shot.free[j] == START, 1.0
    for i in range(MASS):
        largest = max(largest, 0.1 * abs(shot.end_tangents[j, i]))
    z[n, column] = shot.nominal_z[n, column] + sign * _DIFFERENCE_STEP / largest
    rounded_delta = z[n, column] - shot.nominal_z[n, column]
    for leg in range(len(z)) if sets_age else range(n, n + 1):
        for i in range(z.shape[1]):
            nominal = shot.scratch[1 + leg, i]
            slope = shot.end_tangents[j, i] if leg == n else 0.0
            if sets_age:
                slope += (shot.later_ends[leg, i] - nominal) / _AGE_STEP
            shot.ends[leg, i] = nominal + rounded_delta * slope


@routine
def _add_difference(z: Array, j: int, shot: Shot) -> None:
    """Add one side of the central difference by free unknown j, in the rows that it bears on."""
    count, columns = z.shape
    n, column = shot.free[j] // columns, shot.free[j] % columns
    rounded_delta = z[n, column] - shot.nominal_z[n, column]
    for leg in range(count):
        apart = abs(leg - n)
        if 1 < apart < count - 1 and not shot.has_later_ends:  # the last leg adjoins the first
            continue
        for condition in range(columns):
            row = shot.free_numbers[leg, condition]
            if row >= 0:
                change = shot.trial_residuals[leg, condition] - shot.residuals[leg, condition]
                change = wrapped(change) if condition == LONGITUDE else change
                shot.jacobian[row, j] += 0.5 * change / rounded_delta


@routine
def differentiate(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> None:
    """Fill `shot.jacobian` after `shoot`, by central differences of the conditions."""
    (count, columns), numbers = z.shape, shot.free_numbers
    for n in range(count):
        for i in range(columns):
            shot.scratch[1 + n, i], shot.nominal_z[n, i] = shot.ends[n, i], z[n, i]
    for row in range(len(shot.free)):
        for j in range(len(shot.free)):
            shot.jacobian[row, j] = 0.0
    for group in range(count):
        for column in range(columns if _group_of(group, shot) == group else 0):
            for side in range(2):
                is_moved = False
                for n in range(group, count, 3):
                    if numbers[n, column] >= 0 and _group_of(n, shot) == group:
                        _move(z, numbers[n, column], 1.0 - 2.0 * side, shot)
                        is_moved = True
                if not is_moved:
                    break
                ends, trial = shot.ends, shot.trial_residuals
                boundary_conditions(
                    problem, settings, z, proximal_centre, ends, shot.scratch[0], trial
                )
                for n in range(group, count, 3):
                    if numbers[n, column] >= 0 and _group_of(n, shot) == group:
                        _add_difference(z, numbers[n, column], shot)
                        _move(z, numbers[n, column], 0.0, shot)
