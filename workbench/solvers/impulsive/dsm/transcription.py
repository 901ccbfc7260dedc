"""A chemical route as a nonlinear program, by two-sided shooting.

The unknowns are the dates, the v-infinities, and the time and vector of each deep-space burn. The
last burn of a leg is the gap in velocity where its two halves meet. The cost is the delta-v. Where
masses matter, each leg's delta-v is an unknown too, and the cost is the price of the final mass.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.impulsive import element_functions as functions
from workbench.kernels.impulsive.program import COST, Program
from workbench.kernels.jit import Indices
from workbench.kernels.twobody.flyby import LEAST_ASSIST_SPEED
from workbench.sky.frames import NORTH
from workbench.solvers.encounters.kinds import Encounter, Flyby, GravityAssist, Stay
from workbench.solvers.impulsive.dsm import budgets
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.builder import ProgramBuilder
from workbench.solvers.problem import Objective, Route

BURNS, DROPS = "model.max_burns_per_leg", "via.mass_change_kg"
TIME_PRICE = 0.02  # in the cost of the fastest flight: 58 days count as 0.6 km/s
_TIE_BREAK = 1e-4  # of the delta-v in that cost, for a flight that is as short as it may be
_TIME_STEP, _SPEED_STEP = 1.0, 0.1
_STEEP = 2.0  # the launch's price for each unit of v-infinity beyond a launcher's table
_TURN_MARGIN = 1e-6


class Transcription(NamedTuple):
    program: Program
    unknown_at: Indices  # for each leg and column of a plan; -1 for none
    gaps: Indices  # the six rows of each leg's gap
    leg_rows: Indices  # the row that takes each leg's delta-v
    keys: dict[int, str]


def weighs_masses(route: Route) -> bool:
    """Whether the least delta-v may not be the whole answer."""
    changes = any(stop.encounter.mass_change for stop in route.stops)
    is_launched = route.departure.launch_mass is not None
    return changes or is_launched or route.objective is not Objective.FINAL_MASS


def pays_on_arrival(route: Route) -> bool:
    """An impactor is judged by the speed of its coast, so that must keep the limit itself."""
    return route.objective in (Objective.FINAL_MASS, Objective.TIME)


def transcribed(route: Route, burns: int) -> Transcription:
    """With so many deep-space burns on each leg."""
    build, legs = ProgramBuilder(), range(route.leg_count)
    at = _unknowns(build, route, burns)
    leg_rows = _masses(build, route, at) if weighs_masses(route) else [COST for _ in legs]
    _dates(build, route, at, burns)
    gaps = [_leg(build, route, n, at[n], leg_rows[n], burns) for n in legs]
    _departure(build, route, at[0, p.LEAVING].tolist(), leg_rows[0])
    for n in legs[1:]:
        vinf = at[n - 1, p.ARRIVING].tolist(), at[n, p.LEAVING].tolist()
        _via(build, route.stops[n].encounter, f"via[{n}]", vinf, leg_rows[n - 1 : n + 1])
    arriving, arrival = at[-1, p.ARRIVING].tolist(), route.stops[-1].encounter
    if pays_on_arrival(route):
        _end_burn(build, arrival, arriving, leg_rows[-1])
    elif arrival.free_vinf < math.inf:
        build.sized(COST, arriving, arrival.free_vinf, "arrival.vinf_max_km_s")
    return Transcription(build.program(), at, np.array(gaps), np.array(leg_rows), build.keys)


def _unknowns(build: ProgramBuilder, route: Route, burns: int) -> Indices:
    at = np.full(p.blank_plans(0, route.leg_count, burns).shape[1:], -1)
    for n, own in enumerate(at):
        goes_on = n > 0 and not isinstance(route.stops[n].encounter, Stay)
        own[p.START] = at[n - 1, p.END] if goes_on else build.unknowns(1, _TIME_STEP)[0]
        own[p.END] = build.unknowns(1, _TIME_STEP)[0]
        own[p.LEAVING], own[p.ARRIVING] = (build.unknowns(3, _SPEED_STEP) for _ in range(2))
        for first in range(p.FIRST_BURN, len(own), 4):
            own[first] = build.unknowns(1, _TIME_STEP)[0]
            if first + 4 < len(own):
                own[first + 1 : first + 4] = build.unknowns(3, _SPEED_STEP)
    return at


def _dates(build: ProgramBuilder, route: Route, at: Indices, burns: int) -> None:
    build.limited(*route.stops[0].window, {at[0, p.START]: 1})
    build.limited(*route.duration, {at[-1, p.END]: 1, at[0, p.START]: -1})
    for n, (origin, target) in enumerate(zip(route.stops, route.stops[1:], strict=False)):
        start, end, times = at[n, p.START], at[n, p.END], at[n, p.FIRST_BURN :: 4].tolist()
        coasts = origin.encounter.coast, target.encounter.coast
        build.limited(*target.window, {end: 1})
        build.limited(*route.leg_duration(n), {end: 1, start: -1})
        if isinstance(origin.encounter, Stay):
            build.limited(*origin.stay, {start: 1, at[n - 1, p.END]: -1})
        if not burns:
            build.limited(0, 0, {times[0]: 1, start: -0.5, end: -0.5})
            continue
        rests = [coasts[0], *[0.0] * (burns - 1), coasts[1]]
        for rest, before, after in zip(rests, [start, *times], [*times, end], strict=True):
            build.limited(max(rest, p.BURN_MARGIN), math.inf, {after: 1, before: -1})


def _leg(
    build: ProgramBuilder, route: Route, n: int, at: Indices, onto: int, burns: int
) -> list[int]:
    """Returns the rows of its gap."""
    gap = [build.limited(0, 0) for _ in range(3)]
    gap += build.sized(onto) if burns else build.sized(COST, key=BURNS)
    for first in range(p.FIRST_BURN, len(at) - 4, 4):
        build.sized(onto, at[first + 1 : first + 4].tolist())
    forward, backward = gap.copy(), gap.copy()
    if route.min_sun_distance or route.max_revolutions is not None:
        most = route.most_swept - _TURN_MARGIN
        swept = build.limited(-math.inf, most, key="model.max_revolutions")
        key, least = "model.min_sun_distance_au", route.min_sun_distance
        nearest = [build.limited(least, math.inf, key=key) for _ in range(max(burns, 1) + 1)]
        forward, backward = [*gap, swept, *nearest[1:]], [*gap, swept, nearest[0]]
    inputs = [at[p.START], *at[p.LEAVING], *at[p.FIRST_BURN : -3]]
    build.element(functions.HALF_LEG, inputs, forward, [1.0], route.stops[n].track)
    inputs = [at[p.END], *at[p.ARRIVING], at[-4]]
    build.element(functions.HALF_LEG, inputs, backward, [-1.0], route.stops[n + 1].track)
    return gap


def _end_burn(build: ProgramBuilder, encounter: Encounter, vinf: list[int], onto: int) -> None:
    if encounter.parking_speed:
        orbit = encounter.parking_speed, encounter.periapsis_excess
        build.element(functions.PARKING, vinf, [onto], orbit)
    elif encounter.free_vinf < math.inf:
        build.sized(onto, vinf, encounter.free_vinf)


def _departure(build: ProgramBuilder, route: Route, vinf: list[int], onto: int) -> None:
    departure = route.departure
    _end_burn(build, departure, vinf, onto)
    if departure.is_limited:
        build.sized(COST, vinf, departure.vinf_max, "departure.vinf_max_km_s")
    if departure.declination_max < math.pi / 2:
        rows = [build.limited(-math.inf, 0, key="departure.declination_max_deg") for _ in "NS"]
        build.element(
            functions.DECLINATION, vinf, rows, [math.sin(departure.declination_max), *NORTH]
        )


def _via(
    build: ProgramBuilder,
    encounter: Encounter,
    key: str,
    vinf: tuple[list[int], list[int]],
    leg_rows: list[int],
) -> None:
    if isinstance(encounter, GravityAssist):
        rows = [
            build.limited(0, 0, key=BURNS),
            build.limited(-math.inf, 0, key=f"{key}.min_altitude_km"),
            build.limited(LEAST_ASSIST_SPEED, math.inf),
        ]
        build.element(functions.ASSIST, vinf[0] + vinf[1], rows, [encounter.gm_over_periapsis])
    elif isinstance(encounter, Flyby):
        for row, arriving in zip(build.sized(COST, vinf[1], key=BURNS), vinf[0], strict=True):
            build.add(row, {arriving: -1})
    else:
        for side, onto in zip(vinf, leg_rows, strict=True):
            _end_burn(build, encounter, side, onto)


def _masses(build: ProgramBuilder, route: Route, at: Indices) -> list[int]:
    """Adds the cost. Returns the rows in which each leg's burns must stay within its delta-v."""
    speed, tank = route.engine.exhaust_speed, budgets.tank(route)
    at[:, p.DELTA_V] = legs = build.unknowns(route.leg_count, _SPEED_STEP)
    at[0, p.LAUNCH_PRICE] = price = build.unknowns(1, _SPEED_STEP)[0]
    _launch(build, route, price, at[0, p.LEAVING].tolist())
    is_timed = route.objective is Objective.TIME
    is_priced = not is_timed and (route.departure.launch_mass or not pays_on_arrival(route))
    rows = [
        COST if is_priced else build.unlimited(),
        build.limited(-math.inf, speed * tank, key=budgets.TANK),
        build.limited(functions.LEAST_MASS, math.inf, key=DROPS)
        if any(stop.encounter.mass_change < 0 for stop in route.stops)
        else build.unlimited(),
    ]
    changes = [stop.encounter.mass_change for stop in route.stops[1:]]
    build.element(functions.MASSES, [price, *legs], rows, [speed, *changes])
    build.limited(-math.inf, budgets.delta_v(route), dict.fromkeys(legs, 1), budgets.DELTA_V)
    # The tank's own row levels off as the mass runs out, and so would not hold a wild guess back.
    build.limited(
        -math.inf, 1.01 * budgets.tank_delta_v(route), dict.fromkeys(legs, 1), budgets.TANK
    )
    if not is_priced:
        build.add(COST, dict.fromkeys(legs, _TIE_BREAK if is_timed else 1))
    if is_timed:
        build.add(COST, {at[-1, p.END]: TIME_PRICE, at[0, p.START]: -TIME_PRICE})
    elif not pays_on_arrival(route):
        inputs = [at[-1, p.END], *at[-1, p.ARRIVING]]
        build.element(functions.PAYOFF, inputs, [COST], [speed], route.payoff)
    return [build.limited(-math.inf, 0, {leg: -1}) for leg in legs]


def _launch(build: ProgramBuilder, route: Route, price: int, vinf: list[int]) -> None:
    departure, speed = route.departure, route.engine.exhaust_speed
    if (curve := departure.launch_mass) is None:
        build.limited(0, 0, {price: 1})
        return
    if departure.least_mass:
        build.limited(0, -speed * math.log(departure.least_mass), {price: 1})
    row = build.limited(-math.inf if departure.least_mass else 0, 0, {price: -1})
    heaviest = math.inf if departure.least_mass else 1.0
    build.element(
        functions.LAUNCHER, vinf, [row], [speed, curve.knots[-1], heaviest, _STEEP], curve
    )
