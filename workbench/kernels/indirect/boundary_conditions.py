"""The boundary and transversality conditions of a route.

A leg from t0 to tf must reach its target (*) in the modified equinoctial elements:

    2 (p - p*) / (p + p*) = 0,    (f, g, h, k, L) - (f, g, h, k, L)* = 0

A costate is the derivative of the cost J by its state. So, for a body with velocity vb and
acceleration ab, and before the terms of the objective and of the limits are added:

    dJ/dvinf0 = lv(t0)      dJ/dt0 = -(H - lr . vb - lv . ab) at t0
    dJ/dvinff = -lv(tf)     dJ/dtf = +(H - lr . vb - lv . ab) at tf

A forced coast moves with its date, so H is then that of a coast, plus the engine's part of it at
the coast's other end. An array that ages adds the integral of dH/dt0.

A bounded date or v-infinity x obeys the projected-gradient condition x = clip(x - k dJ/dx), which
holds both where dJ/dx = 0 and where x is on an active bound. A proximal term rho |x - x0|^2 / 2
in J, with the `proximal_weight` rho, keeps x near the `proximal_centre` x0.

Bryson and Ho (1975), Applied Optimal Control.
"""

from typing import Any

from workbench.kernels.indirect.arc import (
    COST,
    MASS,
    MASS_COSTATE,
    POSITION,
    POSITION_COSTATE,
    SWEPT,
    VELOCITY,
    VELOCITY_COSTATE,
    Dynamics,
)
from workbench.kernels.indirect.costate_equations import arc_in, engine_part, hamiltonian
from workbench.kernels.indirect.encounter_conditions import (
    encounter_conditions,
    in_ball,
    step_within,
)
from workbench.kernels.indirect.limits.launch import FULL_MASS, under_curve, within_declination
from workbench.kernels.indirect.limits.sun_distance import sun_penalty_of, window_outside
from workbench.kernels.indirect.problem import (
    AGEING,
    ARRIVING,
    COLUMNS,
    COSTATES,
    END,
    END_MASS_COSTATE,
    FINAL_MASS,
    FIRST_EDGE,
    GAP_MULTIPLIER,
    LAST_EDGE,
    LEAVING,
    MOMENTUM,
    NEVER,
    PAYOFF,
    START,
    START_MASS,
    TIME,
    TOUCHES,
    Problem,
    Settings,
    curve_at,
    launch_mass_at,
)
from workbench.kernels.indirect.throttle import (
    COAST,
    FREE,
    FULL,
    UNLIMITED,
    ramp_stretch,
    throttle_of,
)
from workbench.kernels.indirect.thrusters.modes import blend_of
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.references import by_reference
from workbench.kernels.numerics.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    norm,
    put,
    scale,
    subtract,
    take,
)
from workbench.kernels.twobody.equinoctial import equinoctial, wrapped

# A change of date by one time unit counts as much as this change of velocity.
DATE_SCALE = 0.05
TYPICAL_CURVATURE = 30.0  # sets k above; any value gives the same solutions
_OVERRUN_PENALTY, _OVERRUN_MARGIN_RAD = 30.0, 0.02


@inner
def dynamics_of(problem: Problem, settings: Settings, launch_time: float) -> Dynamics:
    throttle = throttle_of(
        settings.cost_weight, settings.smoothing, settings.overthrottle, settings.thrust_reserve
    )
    blend = blend_of(settings.smoothing, ramp_stretch(settings.smoothing, settings.thrust_reserve))
    # The limit on the distance from the Sun comes in together with that on the throttle.
    limited = (1.0 - settings.overthrottle / UNLIMITED) ** 3
    penalty = sun_penalty_of(problem.min_sun_distance, settings.sun_penalty * limited)
    pull = problem.perturbers, problem.muted, settings.perturber_share
    return Dynamics(problem.engine, launch_time, throttle, blend, penalty, *pull)


@inner
def start_state(unknowns: Array, position: Vector, velocity: Vector, state: Array) -> None:
    """The state and costates with which a leg leaves a body."""
    put(state, POSITION, position)
    put(state, VELOCITY, add(velocity, take(unknowns, LEAVING)))
    state[MASS], state[SWEPT], state[COST] = unknowns[START_MASS], 0.0, 0.0
    for i in range(7):
        state[POSITION_COSTATE + i] = unknowns[COSTATES + i]


@inner
def end_regimes(z: Array) -> tuple[int, int]:
    """The throttle's regimes at the start and end of a leg: FREE, unless it has a schedule."""
    if len(z) == COLUMNS:
        return FREE, FREE
    last = COAST
    for on in range(COLUMNS, len(z), 2):
        last = FULL if z[on] != NEVER and z[on + 1] == NEVER else last
    return FULL if z[COLUMNS] == -NEVER else COAST, last


@inner
def _transversality(dynamics: Dynamics, regime: int, time: float, state: Array, body: Any) -> float:
    """H - lr . vb - lv . ab: the derivative of the cost by the date of arrival at a body."""
    body_motion = dot(take(state, POSITION_COSTATE), body[2])
    body_motion += dot(take(state, VELOCITY_COSTATE), body[3])
    return hamiltonian(dynamics, regime, time, state) - body_motion


@inner
def _longitude(body: Any, sense: float) -> tuple[float, float]:
    """The true longitude and its rate."""
    position, velocity = body[0], body[1]
    rate = norm(cross(position, velocity)) / dot(position, position)
    return equinoctial(position, velocity, sense).longitude, rate


@routine
def revolution_penalty(
    problem: Problem, origin: Any, target: Any, swept: float
) -> tuple[float, float, float]:
    """A penalty on a leg that comes near `most_swept`, with its derivatives by the two dates."""
    if not swept > problem.most_swept - 1.0:
        return 0.0, 0.0, 0.0
    first, last = _longitude(origin, problem.sense), _longitude(target, problem.sense)
    surplus = swept - problem.most_swept
    excess = surplus + wrapped(last[0] - first[0] - surplus) + _OVERRUN_MARGIN_RAD
    slope = 2.0 * _OVERRUN_PENALTY * max(excess, 0.0)
    return 0.5 * slope * excess, -slope * first[1], slope * last[1]


@routine
def _leg_conditions(
    problem: Problem, dynamics: Dynamics, n: int, z: Array, end: Array, start: Array, out: Array
) -> None:
    """Fill leg n's arrival error, and the derivatives of its cost by dates and v-infinities."""
    leg = problem.legs[n]
    origin = curve_at(problem.curves, leg.origin, z[START])
    target = curve_at(problem.curves, leg.target, z[END])
    reached = equinoctial(take(end, POSITION), take(end, VELOCITY), problem.sense)
    wanted = equinoctial(target[0], add(target[1], take(z, ARRIVING)), problem.sense)
    out[0] = 2.0 * (reached.p - wanted.p) / (reached.p + wanted.p)
    for i in range(1, 6):
        out[i] = reached[i] - wanted[i]
    start_state(z, origin[0], origin[1], start)
    put(out, LEAVING, take(start, VELOCITY_COSTATE))
    put(out, ARRIVING, scale(-1.0, take(end, VELOCITY_COSTATE)))
    _, by_start, by_end = revolution_penalty(problem, origin, target, end[SWEPT])
    first, last = end_regimes(z)
    first, last = COAST if leg.first_coast else first, COAST if leg.last_coast else last
    by_start, by_end = by_start - end[FIRST_EDGE], by_end + end[LAST_EDGE]
    out[START], out[END] = by_start, by_end
    if leg.start_early != leg.start_late:  # a fixed date has no condition
        out[START] -= _transversality(dynamics, first, z[START], start, origin)
    if leg.end_early != leg.end_late:
        out[END] += _transversality(dynamics, last, z[END], end, target)


@routine
def impact_payoff(problem: Problem, z: Array) -> tuple[float, Vector, float]:
    """The objective of an impact per unit mass, and its derivatives by v-infinity and date."""
    arriving = take(z, ARRIVING)
    if problem.objective == MOMENTUM:
        return norm(arriving), scale(1.0 / norm(arriving), arriving), 0.0
    if problem.objective == PAYOFF:
        payoff, _, rate, _ = curve_at(problem.curves, problem.payoff, z[END])
        return dot(payoff, arriving), payoff, dot(rate, arriving)
    return 0.0, (0.0, 0.0, 0.0), 0.0


@inner
def _objective_terms(
    problem: Problem, settings: Settings, z: Array, ends: Array, out: Array
) -> None:
    """Add the terms of the objective, the array's age and the limit on the propellant."""
    mass, (payoff_per_mass, by_velocity, by_date) = ends[-1, MASS], impact_payoff(problem, z[-1])
    put(
        out[-1],
        ARRIVING,
        add_scaled(take(out[-1], ARRIVING), -settings.objective_weight * mass, by_velocity),
    )
    out[-1, END] -= settings.objective_weight * mass * by_date
    if problem.objective == TIME:
        out[-1, END] += settings.objective_weight
        out[0, START] -= settings.objective_weight
    tank_multiplier = -ends[-1, MASS_COSTATE] - settings.objective_weight * payoff_per_mass
    propellant_margin = settings.propellant_limit - z[0, START_MASS] + mass
    for n in range(len(z)):
        propellant_margin -= problem.legs[n].mass_change
        out[0, START] += ends[n, AGEING]
    out[-1, END_MASS_COSTATE] = min(tank_multiplier, 10.0 * propellant_margin)
    out[0, START_MASS] = z[0, COSTATES + 6] + tank_multiplier
    out[0, START_MASS] -= settings.cost_weight if problem.objective == FINAL_MASS else 0.0


@inner
def _launch_conditions(problem: Problem, vinf_max: float, k: float, z: Array, out: Array) -> None:
    """Turn the derivatives by the launch mass and v-infinity into the conditions on them."""
    leaving, mass, by_mass = take(z, LEAVING), z[START_MASS], out[START_MASS]
    by_leaving, least, vinf = take(out, LEAVING), problem.launch.least_mass, norm(leaving) + 1e-300
    at = vinf if least == FULL_MASS else min(vinf, vinf_max)
    lifted, slope = launch_mass_at(problem.curves, problem.launch_mass, at)
    if least == FULL_MASS and lifted <= 1.0:
        by_leaving = add_scaled(by_leaving, by_mass * slope / vinf, leaving)
    stepped = within_declination(problem.launch, add_scaled(leaving, -k, by_leaving))
    if least == FULL_MASS:
        speed, allowed = vinf_max, min(lifted, 1.0)
    else:
        tangent = at, lifted, slope
        speed, allowed = under_curve(norm(stepped), mass - k * by_mass, tangent, vinf_max, least)
    put(out, LEAVING, subtract(leaving, in_ball(stepped, speed)))
    out[START_MASS] = mass - allowed


@inner
def _full_flow(dynamics: Dynamics, time: float, state: Array) -> float:
    return -engine_part(arc_in(dynamics, FULL, time, state), time, state).by_mass_costate


@inner
def _burn_length(z: Array, on: int) -> float:
    first = z[START] if z[on] == -NEVER else z[on]
    return (z[END] if z[on + 1] == NEVER else z[on + 1]) - first


@inner
def _switching_conditions(
    dynamics: Dynamics,
    proximal_weight: float,
    z: Array,
    proximal_centre: Array,
    start: Array,
    end: Array,
    out: Array,
) -> None:
    """Fill the conditions at a leg's switching times, with a proximal term on each burn's impulse.

    A burn at either end of the leg moves as a whole with that date. The derivative by the date
    alone would grow with the thrust, and mislead the projection.
    """
    engine = dynamics.engine
    for on in range(COLUMNS, len(z), 2):
        if z[on] == NEVER:
            break
        penalty = (
            proximal_weight
            * engine.thrust
            * (_burn_length(z, on) - _burn_length(proximal_centre, on))
        )
        at_on, at_off = end[on], end[on + 1]
        out[on] = at_on - engine.exhaust_speed * penalty
        out[on + 1] = at_off - engine.exhaust_speed * penalty
        if z[on] == -NEVER and z[on + 1] != NEVER:
            out[START] -= at_off * _full_flow(dynamics, z[START], start)
        if z[on] != -NEVER and z[on + 1] == NEVER:
            out[END] += at_on * _full_flow(dynamics, z[END], end)


@inner
def _projection_residual(value: float, step: float, low: float, high: float) -> float:
    """The residual of a projected-gradient step."""
    return value - min(max(value - step, low), high)


@routine
def _window_at(
    problem: Problem, curve: int, time: float, window: tuple[float, float]
) -> tuple[float, float]:
    position, velocity, _, _ = curve_at(problem.curves, curve, time)
    return window_outside(problem.min_sun_distance, time, position, velocity, window)


@routine
def boundary_conditions(
    problem: Problem,
    settings: Settings,
    z: Array,
    proximal_centre: Array,
    ends: Array,
    scratch: Array,
    out: Array,
) -> None:
    """Fill `out`, given each leg's final state in `ends`. Longitude errors are not yet wrapped."""
    count, proximal_weight = len(z), settings.proximal_weight
    k = 1.0 / (proximal_weight + TYPICAL_CURVATURE)
    k_date, dynamics = k / DATE_SCALE**2, by_reference(dynamics_of(problem, settings, z[0, START]))
    for n in range(count):
        _leg_conditions(problem, dynamics, n, z[n], ends[n], scratch, out[n])
        for column in range(LEAVING, END + 1):
            metric = DATE_SCALE**2 if column == START or column == END else 1.0  # noqa: SIM109
            out[n, column] += proximal_weight * metric * (z[n, column] - proximal_centre[n, column])
        for time in range(TOUCHES, COLUMNS, 2):
            if z[n, time] == 0.0:
                break
            clearance = ends[n, time + 1] - problem.min_sun_distance**2
            out[n, time], out[n, time + 1] = ends[n, time], min(k * z[n, time + 1], clearance)
        _switching_conditions(
            dynamics, proximal_weight, z[n], proximal_centre[n], scratch, ends[n], out[n]
        )
    _objective_terms(problem, settings, z, ends, out)
    for n in range(count):
        leg, sign = problem.legs[n], 1.0 if n > 0 else -1.0
        # Row -1 is the last leg, so the first row's gap is the whole duration.
        gap, multiplier = sign * (z[n, START] - z[n - 1, END]), z[n, GAP_MULTIPLIER]
        out[n, START] += sign * multiplier
        out[n - 1, END] -= sign * multiplier
        out[n, GAP_MULTIPLIER] = _projection_residual(
            gap, -k_date * multiplier, leg.gap_least, leg.gap_most
        )
        if n > 0:
            encounter_conditions(leg, k, z[n - 1], ends[n - 1], z[n], out[n - 1], out[n])
    for n in range(count):
        leg = problem.legs[n]
        starts, ends_within = (leg.start_early, leg.start_late), (leg.end_early, leg.end_late)
        if problem.min_sun_distance:
            ends_within = _window_at(problem, leg.target, z[n, END], ends_within)
            if n == 0 or leg.gap_least < leg.gap_most:  # any other start is tied to the end before
                starts = _window_at(problem, leg.origin, z[n, START], starts)
        out[n, START] = _projection_residual(z[n, START], k_date * out[n, START], *starts)
        out[n, END] = _projection_residual(z[n, END], k_date * out[n, END], *ends_within)
    arriving, step = take(z[-1], ARRIVING), scale(k, take(out[-1], ARRIVING))
    put(out[-1], ARRIVING, step_within(arriving, step, problem.arrival_vinf_max))
    out[0, START_MASS] += (
        proximal_weight
        * (z[0, START_MASS] - proximal_centre[0, START_MASS])
        * (problem.launch.least_mass != FULL_MASS)
    )
    _launch_conditions(problem, settings.vinf_max, k, z[0], out[0])
