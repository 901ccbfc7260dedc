"""From a sketch to an exact optimum, one relaxation at a time.

1. Minimise energy with no limit on the throttle: from a coast, moving the target into place.
2. Free the dates and v-infinities.
3. Limit the throttle to 1. A failure here suggests too little thrust.
4. Narrow the smoothing down to exact switches.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.continuation import overdriven
from workbench.kernels.indirect.newton import Effort
from workbench.kernels.indirect.problem import Settings
from workbench.solvers.flight import ALLOWED_MISS
from workbench.solvers.indirect.point import EXACT, ROUGH, SHARP, SOLVED, Patience, Point
from workbench.solvers.indirect.posing import free_unknowns, problem_of
from workbench.solvers.route import MOST_PROPELLANT, Objective, Route

COMPARED_WIDTH = 0.1  # by this smoothing, the cost is within about a percent of the exact one
_LAST_WIDTHS = (1e-3, 1e-4, 1e-5, 0.0)  # a width w costs less than w times the propellant
NO_LIMIT = 9.0
_TINY_COSTATE = 1e-7
_QUICK, _THOROUGH = Patience(2e-3, 40), Patience(2e-4, 40)
_GOOD_MISS = (3.0, 6e-4)  # km and m/s
_SHARPLY = Patience(2e-4, 20, SHARP._replace(first_step=1.0, least_step=1.0, setbacks=5))
_LADDER_STIFFNESS = 3.0
_STEADY = ROUGH._replace(first_step=0.5)
_FINE = Effort(1e-12, 1e-7, 0.5, least_step=1e-3, iterations=14, on_the_way=1e-5, setbacks=5)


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
    elif point := start.holding(np.arange(z.size) % p.COLUMNS > p.START_MASS).moved(sweeps=sweeps):
        point = replace(point, free=posed.free).given(weight=posed.settings.weight)
        point = point.given(stiffness=1e3).resolved() or point.given(stiffness=1e5).resolved()
        point = point and point.given(stiffness=100.0).descended(_QUICK)
    return point and (point if pull == 1 else carried(point, pull=1.0))


def carried(
    point: Point, patience: Patience = _QUICK, effort: Effort = ROUGH, **settings: float
) -> Point | None:
    """Continue to other settings, improving the free dates and v-infinities on the way."""
    if not point.has_choices:
        return point.moved(None, SOLVED, effort, **settings)
    stiffness = _LADDER_STIFFNESS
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
        if overdriven(point.z, point.ends):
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
    patience = _THOROUGH if width <= COMPARED_WIDTH else _QUICK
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


def finished(point: Point, exact: Settings, bound: float = math.inf) -> Point | None:
    """From any smoothing to exact switches, full precision and stationary dates.

    Smoothing lowers the cost, so a point with no choices is returned unfinished, and with no
    `check`, as soon as it costs more than `bound`.
    """
    if point.settings.width == 0:
        return polished(point)
    if point.has_choices or not exact.price:
        sharp = carried(point, _SHARPLY, SHARP, width=0.0, price=exact.price)
    else:
        sharpest = point.settings._replace(width=0.0)
        outcome = point.towards(sharpest, effort=SHARP._replace(ceiling=bound))
        if outcome.cost > bound:
            return point.at(outcome)
        sharp = point.at(outcome) if outcome.reached == 1 else None
    return (sharp and polished(sharp)) or _finished_finely(point, exact)


def _finished_finely(point: Point, exact: Settings) -> Point | None:
    """An arc that is all but singular, or about to vanish, may keep a trace of smoothing."""
    rungs = [point]
    for width in (width for width in _LAST_WIDTHS if width < point.settings.width):
        sharper = carried(rungs[-1], _SHARPLY, _FINE, width=width, price=exact.price or width)
        if sharper is None:
            break
        rungs.append(sharper)
    faint = (rung for rung in rungs[::-1] if rung.settings.width <= _LAST_WIDTHS[0])
    return next(filter(None, map(polished, faint)), None)


def verified(point: Point) -> Point | None:
    """A point that has been solved finely, polished further only if it needs that."""
    check = point.verification()
    return replace(point, check=check) if check.within(*_GOOD_MISS) else polished(point)


def polished(point: Point) -> Point | None:
    """Solve to full precision, with a finer integration if the answer is sensitive to it."""
    point = replace(point, check=None)
    for effort in (EXACT, EXACT._replace(integration=1e-14, residual=3e-9)):
        precise = _precise(point, effort)
        if precise is None:
            break
        check = precise.verification()
        point = replace(precise, check=check)
        if check.within(*_GOOD_MISS):
            break
    return point if point.check and point.check.within(*ALLOWED_MISS["indirect"]) else None


def _precise(point: Point, effort: Effort) -> Point | None:
    if not point.has_choices:
        return point.moved(effort=effort) or point.resolved(effort._replace(least_step=0.01))
    for stiffness in (1.0, 1e2, 1e4):
        if precise := point.given(stiffness=stiffness).moved(effort=effort):
            detour = effort._replace(first_step=0.3, least_step=0.02, on_the_way=1e-7, flights=80)
            return precise.descended(Patience(1e-7, 40, effort._replace(iterations=8), detour))
    return None


def merit(point: Point) -> float:
    """The objective itself, without smoothing: lower is better."""
    if point.problem.objective == p.FINAL_MASS:
        return 1.0 - point.final_mass
    if point.problem.objective == p.TIME:
        return point.duration
    running = point.ends[:, -1].sum()
    return point.cost - running if math.isfinite(point.cost) else math.inf
