"""Between the table of unknowns that Newton's method solves, and the named fields of a result."""

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.stored_solution import LEG, LEG_FIELDS, StoredSolution

_COLUMNS: dict[str, int | slice] = {
    "start_time": p.START,
    "end_time": p.END,
    "start_mass": p.START_MASS,
    "position_costate": slice(p.COSTATES, p.COSTATES + 3),
    "velocity_costate": slice(p.COSTATES + 3, p.COSTATES + 6),
    "mass_costate": p.COSTATES + 6,
    "leaving_vinf": slice(p.LEAVING, p.LEAVING + 3),
    "arriving_vinf": slice(p.ARRIVING, p.ARRIVING + 3),
    "time_multiplier": p.GAP_MULTIPLIER,
    "vinf_multiplier": p.SPEED_MULTIPLIER,
    "turn_multiplier": p.TURN_MULTIPLIER,
}
_ORDER = np.hstack([np.arange(p.COLUMNS)[_COLUMNS[name]] for name in LEG_FIELDS])


def to_stored(solution: ShootingSolution) -> StoredSolution:
    z, settings = solution.z, solution.settings
    legs = z.take(_ORDER, axis=1).view(LEG)[:, 0]
    times = z[:, p.COLUMNS :].reshape(len(z), -1, 2)
    burn_times = np.where(np.abs(times) < p.NEVER, times, np.copysign(np.inf, times))
    reserve = settings.thrust_reserve if settings.smoothing else 0.0
    touches = z[:, p.TOUCHES : p.COLUMNS].reshape(len(z), -1, 2)
    kept = touches.copy() if touches.any() else None
    return StoredSolution(legs, burn_times, settings.smoothing, reserve, kept)


def table_of(stored: StoredSolution) -> Array:
    legs, times = stored.legs, stored.burn_times
    z = np.zeros((len(legs), p.COLUMNS + times[0].size))
    if stored.touches is not None:
        z[:, p.TOUCHES : p.COLUMNS] = stored.touches.reshape(len(legs), -1)
    z[:, _ORDER] = np.ascontiguousarray(legs, LEG).view(float).reshape(len(legs), -1)
    z[:, p.COLUMNS :] = times.reshape(len(legs), -1).clip(-p.NEVER, p.NEVER)
    return z


def from_stored(setup: ShootingSolution, stored: StoredSolution) -> ShootingSolution:
    """`setup` holds the problem that the stored solution solved."""
    return setup.with_unknowns(table_of(stored)).with_settings(
        smoothing=stored.smoothing,
        cost_weight=setup.settings.cost_weight or stored.smoothing,
        thrust_reserve=stored.thrust_reserve,
    )
