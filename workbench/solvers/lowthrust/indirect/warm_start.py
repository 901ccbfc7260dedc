"""Starting the indirect method from a flight that is already known."""

from dataclasses import replace

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import setup_of
from workbench.solvers.lowthrust.indirect.sampling import flight_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.storing import from_stored
from workbench.solvers.problem import Route
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import Flight

_SMOOTHINGS = (0.0, 0.003, 0.03, 0.3)


def from_multipliers(route: Route, flight: Flight) -> ShootingSolution | None:
    """The exact solution near a direct one, whose multipliers estimate the costates."""
    setup = setup_of(route)
    z, exact = _unknowns(route, setup, flight), setup.settings
    for smoothing in _SMOOTHINGS:
        start = replace(setup, z=z).with_settings(
            smoothing=smoothing, cost_weight=exact.cost_weight or smoothing, proximal_weight=1e3
        )
        near = start.corrected()
        if solution := near and to_bang_bang(near, exact):
            return solution
    return None


def reopened(route: Route, stored: StoredSolution) -> Flight:
    """The flight of a solution that a result has kept."""
    return flight_of(route, from_stored(setup_of(route), stored))


def _unknowns(route: Route, setup: ShootingSolution, flight: Flight) -> Array:
    """The table of unknowns of a flight, with the fixed ones at the route's own values."""
    z = np.zeros((route.leg_count, p.COLUMNS))
    objective_weight = setup.settings.objective_weight or 1.0
    for row, leg, origin, target in zip(z, flight.legs, route.stops, route.stops[1:], strict=False):
        row[: p.START_MASS] = 0.0 if leg.costates is None else objective_weight * leg.costates[0]
        row[[p.START_MASS, p.START, p.END]] = leg.states[0, 6], leg.times[0], leg.times[-1]
        row[p.LEAVING : p.START] = leg.states[0, 3:6] - origin.track(leg.times[0])[3:]
        row[p.ARRIVING : p.END] = leg.states[-1, 3:6] - target.track(leg.times[-1])[3:]
    fixed = np.ones(z.size, bool)
    fixed[setup.free] = False
    fixed = fixed.reshape(z.shape)
    for columns in (slice(p.LEAVING, p.START), slice(p.ARRIVING, p.END)):
        z[:, columns][fixed[:, columns]] = 0.0
    if fixed[0, p.START]:
        z[0, p.START] = route.stops[0].window[0]
    z[:, p.END] = np.where(
        fixed[:, p.END], [stop.window[0] for stop in route.stops[1:]], z[:, p.END]
    )
    return z
