"""From a sketch to a smoothed flight, one relaxation at a time.

1. Minimise energy with no limit on the throttle: from a coast, moving the target into place.
2. Free the dates and v-infinities.
3. Limit the throttle to 1. A failure here suggests too little thrust.
4. Narrow the smoothing, until routes can be compared. `finishing` takes it from there.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.continuation import overdriven
from workbench.kernels.indirect.dynamics import COST, MASS_COSTATE
from workbench.kernels.indirect.newton import Effort
from workbench.kernels.indirect.problem import Settings
from workbench.solvers.indirect.point import ROUGH, Patience, Point
from workbench.solvers.indirect.posing import free_unknowns, problem_of
from workbench.solvers.route import MOST_PROPELLANT, Objective, Route

COMPARED_WIDTH = 0.1  # by this smoothing, the cost is within about a percent of the exact one
NO_LIMIT = 9.0
_TINY_COSTATE = 1e-7
_LEAST_DELTA_V = 0.003  # 90 m/s: a flight that needs less is scaled as if it needed this
QUICK, THOROUGH = Patience(2e-3, 40), Patience(2e-4, 40)
LADDER_STIFFNESS = 3.0
_STEADY = ROUGH._replace(first_step=0.5)


def exact_settings(route: Route) -> Settings:
    """The problem itself, with nothing relaxed."""
    engine, limit = route.engine, route.propellant_limit
    exact = Settings(1.0, 0.0, 0.0, 0.0, 1.0, float(route.vinf_max), NO_LIMIT, 0.0)
    if route.objective is Objective.FINAL_MASS:
        return exact
    # These weights make the energy-optimal throttle about 1.
    weight = (engine.thrust if route.objective is Objective.TIME else 1.5) / engine.exhaust_speed
    tank = MOST_PROPELLANT if limit is None else limit
    return exact._replace(price=0.0, weight=weight, propellant_limit=tank)


def blank(route: Route) -> Point:
    """A point that holds the route's problem and exact settings, but no solution yet."""
    problem = problem_of(route)
    z = np.zeros((route.leg_count, p.COLUMNS))
    return Point(
        problem, free_unknowns(problem, route.vinf_max > 0), z, exact_settings(route), z[:, :0]
    )


def least_energy(posed: Point, sketch: Array, sweeps: Array, pull: float = 1.0) -> Point | None:
    """Steps 1 and 2. Perturbers start at this share of their pull, and end with all of it."""
    z = sketch.copy()
    z[:, p.COSTATES + 3 : p.COSTATES + 7], z[:, p.START_MASS] = _TINY_COSTATE, 1.0
    start = replace(posed, z=z).given(
        price=1.0, width=1.0, overdrive=0.5, weight=0.0, pull=pull, propellant_limit=NO_LIMIT
    )
    if not posed.has_choices:
        point = start.moved(sweeps=sweeps)
    else:
        held = np.indices(z.shape)[1] > p.START_MASS
        held[:-1, p.END_MASS_COSTATE] = True  # see `_freed`
        point = start.holding(held).moved(sweeps=sweeps)
        point = point and _freed(rescaled(replace(point, free=posed.free)), posed.settings)
    point = point and (point if pull == 1 else carried(point, pull=1.0))
    return point and rescaled(point)


def _freed(point: Point, exact: Settings) -> Point | None:
    """Step 2.

    With propellant free of charge, it pays to burn some for lightness alone, in no direction, and
    Newton's method fails. So the throttle now starts above the mass costate.
    """
    lightness = (point.z[:, p.END_MASS_COSTATE] - point.ends[:, MASS_COSTATE]).sum()
    width = 1.0 - min(1.3 * lightness + 0.02, 0.6) if exact.price else 1.0
    for stiffness in (1e3, 1e5):
        tied = point.given(weight=exact.weight, stiffness=stiffness)
        if freed := tied.moved(sweeps=point.sweeps.copy(), width=width):
            return freed.given(stiffness=100.0).descended(QUICK)
    return None


def rescaled(point: Point) -> Point:
    """The same smoothed flight, with its gain about 1 where it burns, as an exact one has.

    The throttle is unchanged if the costates, and the start and length of its ramp, grow together.
    """
    running, settings = point.ends[:, COST].sum(), point.settings
    if point.problem.objective != p.FINAL_MASS or not min(running, point.propellant) > 0:
        return point
    start = 1 - settings.width
    length = 2 * settings.width * (1 + settings.reserve * math.sqrt(settings.width))
    least = _LEAST_DELTA_V / (point.problem.engine.thrust * point.duration)
    throttle = max(2 * (running / point.propellant - start) / length, least)  # while it burns
    ratio = 1 / (start + length * throttle)
    if throttle > 0.5 or ratio < (1 if start == 0 else 1.5):
        return point
    z, ends, width = point.z.copy(), point.ends.copy(), 1 - ratio * start
    z[:, : p.START_MASS] *= ratio
    z[:, p.GAP_MULTIPLIER :] *= ratio
    ends[:, COST] *= ratio
    scaled = replace(point, z=z, ends=ends, cost=point.cost + (ratio - 1) * running)
    return scaled.given(width=width, reserve=(0.5 / throttle - 1) / math.sqrt(width))


def carried(
    point: Point, patience: Patience = QUICK, effort: Effort = ROUGH, **settings: float
) -> Point | None:
    """Continue to other settings, improving the free dates and v-infinities on the way."""
    if not point.has_choices:
        return point.moved(None, None, effort, **settings)
    stiffness = LADDER_STIFFNESS
    for _ in range(5):
        start = point.given(stiffness=stiffness)
        outcome = start.towards(start.settings._replace(**settings), effort=effort)
        if outcome.reached == 0:
            stiffness *= 30
            if stiffness > 1e4:
                break
            continue
        point = start.at(outcome).descended(patience)
        if outcome.reached == 1:
            return point
        if overdriven(point.settings, point.z, point.ends):
            break
    return None


def throttled(point: Point, exact: Settings) -> Point | None:
    """Step 3, after the limit on the propellant where that is a constraint."""
    limit = exact.propellant_limit
    slack = point.given(propellant_limit=max(point.propellant, limit))
    within = carried(slack, propellant_limit=limit) if point.propellant > limit else slack
    return within and carried(within, overdrive=0.0)


def narrowed(point: Point, exact: Settings, width: float) -> Point | None:
    """Step 4. An objective other than the mass pays for propellant only as smoothing."""
    patience = THOROUGH if width <= COMPARED_WIDTH else QUICK
    return carried(point, patience, _STEADY, width=width, price=exact.price or width)


def comparable(point: Point, exact: Settings) -> Point | None:
    """From the least energy towards where routes can be ranked. What it returns can be flown."""
    limited = throttled(point, exact)
    for width in (0.4, COMPARED_WIDTH):
        sharper = limited and narrowed(limited, exact, width)
        if sharper is None:
            break
        limited = sharper
    return limited


def spent(point: Point) -> float:
    """The share of the mass that is not delivered, less what even the gentlest launch costs."""
    problem, most = point.problem, 1.0
    if problem.launch_mass != p.NO_CURVE:
        most = problem.curves.track.coefficients[problem.curves.firsts[problem.launch_mass], 0, 0]
    return most - point.final_mass


def merit(point: Point) -> float:
    """The objective itself, without smoothing: lower is better."""
    if point.problem.objective == p.FINAL_MASS:
        return 1.0 - point.final_mass
    if point.problem.objective == p.TIME:
        return point.duration
    running = point.ends[:, COST].sum()
    return point.cost - running if math.isfinite(point.cost) else math.inf
