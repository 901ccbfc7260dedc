"""A route in the form that the compiled shooting takes."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.limits.launch import FULL_MASS, LaunchLimits
from workbench.kernels.indirect.problem import Curves, Problem
from workbench.kernels.jit import Indices
from workbench.kernels.numerics.track import Track
from workbench.sky.frames import NORTH
from workbench.solvers.encounters.kinds import Departure, Flyby, GravityAssist, Stay
from workbench.solvers.problem import FIXED, Objective, Route

_ENCOUNTERS = {Departure: p.LAUNCH, GravityAssist: p.ASSIST, Flyby: p.FLYBY, Stay: p.STAY}
_OBJECTIVES = {
    Objective.FINAL_MASS: p.FINAL_MASS,
    Objective.TIME: p.TIME,
    Objective.MOMENTUM: p.MOMENTUM,
    Objective.PAYOFF: p.PAYOFF,
}
_OPEN = (-np.inf, np.inf)


def problem_of(route: Route) -> Problem:
    tracks = [stop.track for stop in route.stops]
    curve_indices = []
    for curve in (route.departure.launch_mass, route.payoff):
        curve_indices.append(p.NO_CURVE if curve is None else len(tracks))
        tracks += [] if curve is None else [curve]
    x, y, _, vx, vy, _ = tracks[0].coefficients[0, 0]
    departure = route.departure
    least_mass = (
        FULL_MASS
        if departure.least_mass is None or route.objective is Objective.TIME
        else departure.least_mass
    )
    return Problem(
        route.engine,
        route.perturbers,
        route.muted,
        _packed(tracks),
        np.array([_leg(route, n) for n in range(route.leg_count)], dtype=p.LEG),
        curve_indices[0],
        curve_indices[1],
        _OBJECTIVES[route.objective],
        route.ends_in_rendezvous,
        1.0 if x * vy >= y * vx else -1.0,
        route.most_swept if route.has_free_dates else np.inf,
        LaunchLimits(least_mass, NORTH, math.sin(departure.declination_max)),
        route.arrival_vinf_max,
        float(route.min_sun_distance),
    )


def _leg(route: Route, n: int) -> tuple[float, ...]:
    """A record of LEG, without redundant limits: two active at once make the Jacobian singular."""
    origin, target = route.stops[n : n + 2]
    (first, last), (early, late) = route.stops[0].window, route.stops[-1].window
    shortest, longest = route.duration
    limits_duration = shortest > early - last + FIXED or longest < late - first - FIXED
    start, end = _OPEN, target.window
    gap = origin.stay
    if n == 0:
        start, gap = origin.window, route.duration if limits_duration else _OPEN
    if limits_duration and n == route.leg_count - 1:
        end = (
            early if early > first + shortest + FIXED else -np.inf,
            late if late < last + longest - FIXED else np.inf,
        )
    encounter = origin.encounter
    turn_limit = encounter.gm_over_periapsis if isinstance(encounter, GravityAssist) else 0.0
    rules: tuple[float, ...] = encounter.coast, target.encounter.coast, encounter.mass_change
    rules += (encounter.vinf_max if isinstance(encounter, Flyby) else np.inf,)
    return (_ENCOUNTERS[type(encounter)], n, n + 1, *start, *end, *gap, turn_limit, *rules)


def _packed(tracks: Sequence[Track]) -> Curves:
    firsts = np.cumsum([0, *(len(track.knots) for track in tracks)])
    order = max(track.coefficients.shape[1] for track in tracks)
    coefficients = np.zeros((firsts[-1], order, 6))
    for first, track in zip(firsts, tracks, strict=False):
        pieces, powers, components = track.coefficients.shape
        coefficients[first : first + pieces, :powers, :components] = track.coefficients
    return Curves(Track(np.concatenate([track.knots for track in tracks]), coefficients), firsts)


def free_unknowns(problem: Problem, launches: bool) -> Indices:
    """The flat indices of the free unknowns. `launches` says if a launch v-infinity is allowed."""
    legs = problem.legs
    free = np.zeros((len(legs), p.COLUMNS), bool)
    free[:, : p.START_MASS + 1] = True
    free[0, p.START_MASS] = problem.launch_mass != p.NO_CURVE
    has_vinf = [launches, *(legs["encounter"][1:] != p.STAY), not problem.matches_velocity]
    for n, leg in enumerate(legs):
        free[n, p.LEAVING : p.START], free[n, p.ARRIVING : p.END] = has_vinf[n : n + 2]
        free[n, p.START] = leg["start_late"] - leg["start_early"] > FIXED
        free[n, p.END] = leg["end_late"] - leg["end_early"] > FIXED
        free[n, p.GAP_MULTIPLIER] = np.isfinite(leg["gap_most"])
        free[n, p.SPEED_MULTIPLIER : p.TOUCHES] = leg["encounter"] == p.ASSIST
    return np.flatnonzero(free)
