"""From a solution of the shooting problem to a verified flight."""

from contextlib import suppress

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import PHASE_SIZE, POSITION_COSTATE
from workbench.kernels.indirect.switching import (
    LOG_EXHAUST_SPEED,
    LOG_RUNNING,
    LOG_SWITCHING,
    LOG_THROTTLE,
    LOG_THRUST,
    LOG_TIME,
)
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.shooting_solution import STATIONARY, ShootingSolution
from workbench.solvers.lowthrust.indirect.storing import to_stored
from workbench.solvers.lowthrust.indirect.switching_times import sign_error
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import Flight, Leg, Verification, route_events

_CONDITIONS = {
    p.END_MASS_COSTATE: "mass costate",
    p.START_MASS: "starting mass",
    **dict.fromkeys(range(p.LEAVING, p.START), "outgoing primer"),
    p.START: "transversality at the start",
    **dict.fromkeys(range(p.ARRIVING, p.END), "incoming primer"),
    p.END: "transversality at the end",
    p.GAP_MULTIPLIER: "limits of time",
    p.SPEED_MULTIPLIER: "equal v-infinity",
    p.TURN_MULTIPLIER: "lowest altitude",
}
_NEGLIGIBLE_SMOOTHING = 1e-3  # it wastes less than this share of the propellant
_RAMPED = (
    "The switching function lingers near zero, so the throttle ramps there instead of jumping."
)
_SMOOTHED = (
    "The throttle is still smoothed, since exact burns did not converge; they would save a little."
)


def flight_of(route: Route, solution: ShootingSolution) -> Flight:
    """Propagate the solution again at a tighter tolerance, and sample it."""
    flown, logs = solution.sampled()
    if not logs:
        raise NoSolution("The trajectory cannot be flown again; run its mission anew.")
    legs = [_leg(log, route.engine.is_ideal) for log in logs]
    for before, after, stop in zip(legs, legs[1:], route.stops[1:], strict=False):
        if stop.stay[1] == 0:  # the same instant, to the last bit
            after.times[0] = before.times[-1]
    residuals = _named_residuals(solution, flown.residuals)
    if solution.is_scheduled:
        residuals["sign of the switching function"] = sign_error(logs)
    worst = max(residuals, key=residuals.__getitem__)
    warning = f"This trajectory flies, but a better one may be near: see the residual of {worst}."
    check = Verification(flown.position_miss, flown.velocity_miss, residuals)
    notes: tuple[str, ...] = (warning,) if residuals[worst] > STATIONARY else ()
    if solution.settings.smoothing:
        notes += (_RAMPED if solution.settings.smoothing <= _NEGLIGIBLE_SMOOTHING else _SMOOTHED,)
    return Flight("indirect", legs, route_events(route, legs), check, notes, to_stored(solution))


def flights_of(route: Route, solutions: list[ShootingSolution]) -> list[Flight]:
    """The flights, without any smoothed one that falls into the Sun at the tighter tolerance."""
    flights = []
    for solution in solutions:
        with suppress(NoSolution):
            flights.append(flight_of(route, solution))
    return flights


def _named_residuals(solution: ShootingSolution, residuals: Array) -> dict[str, float]:
    """The largest residual of each optimality condition, by its name."""
    found: dict[str, float] = {}
    for place in solution.free:
        leg, column = divmod(place, solution.z.shape[1])
        if name := _CONDITIONS.get(column):
            name = name if len(solution.z) == 1 else f"leg {leg}: {name}"
            found[name] = max(found.get(name, 0.0), residuals[leg, column])
    return found


def _leg(log: Array, is_ideal: bool) -> Leg:
    return Leg(
        log[:, LOG_TIME].copy(),
        log[:, :POSITION_COSTATE].copy(),
        log[:, LOG_THRUST:LOG_THROTTLE].copy(),
        log[:, LOG_SWITCHING].copy(),
        log[:, POSITION_COSTATE:PHASE_SIZE].copy(),
        None if is_ideal else log[:, LOG_RUNNING].astype(np.int64),
        None if is_ideal else log[:, LOG_EXHAUST_SPEED].copy(),
    )
