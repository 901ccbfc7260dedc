"""Multiple shooting, one arc for each leg: the residuals of a route and their Jacobian.

With the unknowns z and the final states and costates y of the legs:

    F(z) = B(z, y(z)),    dF/dz = dB/dz + (dB/dy) (dy/dz)

The tangents dy/dz come from the variational equations. The `boundary_conditions` B are cheap
algebra, and are differenced along those tangents. The launch date also sets the age of the array
on every leg; that small part of its column comes from flying the legs again.

Bryson and Ho (1975), Applied Optimal Control.
"""

from workbench.kernels.indirect.arc import (
    MASS,
    POSITION_COSTATE,
)
from workbench.kernels.indirect.boundary_conditions import (
    boundary_conditions,
)
from workbench.kernels.indirect.flight.leg import Shot, fly_leg, has_lane_for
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
from workbench.kernels.jit import Array, routine
from workbench.kernels.twobody.equinoctial import wrapped

_DIFFERENCE_STEP, _AGE_STEP = 1e-6, 1e-4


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


@routine
def shoot(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> bool:
    """Fill `shot.residuals`. Returns false if a leg cannot be flown."""
    launch, ages = z[0, START], shot.has_later_ends
    later = Shot(shot.free[:0], shot.plain_stepper, shot.later_ends, *shot[3:])
    for n in range(len(z)):
        if fly_leg(problem, settings, launch, z, n, shot, shot.no_log) == 0:
            return False
        if ages and fly_leg(problem, settings, launch + _AGE_STEP, z, n, later, shot.no_log) == 0:
            return False
        if ages:
            _fill_ageing_tangents(z, n, shot)
    boundary_conditions(
        problem, settings, z, proximal_centre, shot.ends, shot.scratch[0], shot.residuals
    )
    return True


@routine
def differentiate(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> None:
    """Fill `shot.jacobian` after `shoot`, by central differences of the conditions."""
    nominal_ends, free, columns = shot.scratch[1:], shot.free, z.shape[1]
    for n in range(len(z)):
        for i in range(columns):
            nominal_ends[n, i] = shot.ends[n, i]
    for j in range(len(free)):
        n, column = free[j] // columns, free[j] % columns
        value, largest = z[n, column], 1.0
        sets_age = shot.has_later_ends and free[j] == START
        moved = range(len(z)) if sets_age else range(n, n + 1)  # the legs whose ends move
        for i in range(MASS):
            largest = max(largest, 0.1 * abs(shot.end_tangents[j, i]))
        for side in range(2):
            delta = (1 - 2 * side) * _DIFFERENCE_STEP / largest
            z[n, column] = value + delta
            rounded_delta = z[n, column] - value
            for leg in moved:
                for i in range(columns):
                    slope = shot.end_tangents[j, i] if leg == n else 0.0
                    if sets_age:
                        slope += (shot.later_ends[leg, i] - nominal_ends[leg, i]) / _AGE_STEP
                    shot.ends[leg, i] = nominal_ends[leg, i] + rounded_delta * slope
            boundary_conditions(
                problem,
                settings,
                z,
                proximal_centre,
                shot.ends,
                shot.scratch[0],
                shot.trial_residuals,
            )
            for row in range(len(free)):
                leg, condition = free[row] // columns, free[row] % columns
                change = shot.trial_residuals[leg, condition] - shot.residuals[leg, condition]
                half = 0.5 * (wrapped(change) if condition == LONGITUDE else change) / rounded_delta
                shot.jacobian[row, j] = half + (shot.jacobian[row, j] if side else 0.0)
        z[n, column] = value
        for leg in moved:
            for i in range(columns):
                shot.ends[leg, i] = nominal_ends[leg, i]
