"""The energy-to-fuel homotopy, from an initial guess to a smoothed flight.

With the full flow q, the throttle u and the smoothing e, the cost of the final-mass problem is

    J = integral of q (u - e u (1 - u)) dt

which is the energy at e = 1 and the propellant at e = 0. The steps are:

1. Minimise energy with no limit on the throttle. Zero costates solve this for a target at the end
   of a coast, and continuation moves that target to the true one.
2. Free the dates and v-infinities.
3. Limit the throttle to 1. A failure here suggests too little thrust.
4. Reduce the smoothing, until costs are exact enough to rank. `finishing` takes it to zero.

Bertrand and Epenoy (2002), "New smoothing techniques for solving bang-bang optimal control
problems", Optimal Control Applications and Methods 23, 171-197. Jiang, Baoyin and Li (2012),
"Practical techniques for low-thrust trajectory optimization with homotopic approach", Journal of
Guidance, Control, and Dynamics 35, 245-258.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import COST, MASS_COSTATE
from workbench.kernels.indirect.continuation import needs_overthrottle
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import Settings
from workbench.kernels.indirect.throttle import UNLIMITED
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.problem_setup import free_unknowns, problem_of
from workbench.solvers.lowthrust.indirect.shooting_solution import (
    ROUGH,
    DescentOptions,
    ShootingSolution,
)
from workbench.solvers.problem import MOST_PROPELLANT, Objective, Route

RANKING_SMOOTHING = 0.1  # by this smoothing, the cost is within about a percent of the exact one
NO_LIMIT = 9.0  # a limit on the propellant that is never reached
_TINY_COSTATE = 1e-7
_LEAST_DELTA_V = 0.003  # 90 m/s: a flight that needs less is scaled as if it needed this
_BLENDING_EXCESS = 0.6  # above t log(8), which is what a blend of eight modes adds at most
QUICK, THOROUGH = DescentOptions(2e-3, 40), DescentOptions(2e-4, 40)
HOMOTOPY_PROXIMAL_WEIGHT = 3.0
# As the throttle changes, a shorter step costs less than a damped correction.
_LIMITING_CONTINUATION = ROUGH._replace(backtracks=0)
_SMOOTHING_CONTINUATION = _LIMITING_CONTINUATION._replace(first_step=0.5)


def exact_settings(route: Route) -> Settings:
    """The settings at the end of the homotopy, with nothing relaxed."""
    engine, limit = route.engine, route.propellant_limit
    exact = Settings(
        cost_weight=1.0,
        smoothing=0.0,
        overthrottle=0.0,
        objective_weight=0.0,
        perturber_share=1.0,
        vinf_max=float(route.departure.vinf_max),
        propellant_limit=NO_LIMIT,
        proximal_weight=0.0,
    )
    if route.objective is Objective.FINAL_MASS:
        return exact._replace(propellant_limit=limit or 0.0) if route.tank_binds else exact
    # These weights make the energy-optimal throttle about 1.
    objective_weight = (
        engine.thrust if route.objective is Objective.TIME else 1.5
    ) / engine.exhaust_speed
    tank = MOST_PROPELLANT if limit is None else limit
    return exact._replace(cost_weight=0.0, objective_weight=objective_weight, propellant_limit=tank)


def setup_of(route: Route) -> ShootingSolution:
    """The route's problem and exact settings, with unknowns that are not yet solved."""
    problem = problem_of(route)
    z = np.zeros((route.leg_count, p.COLUMNS))
    return ShootingSolution(
        problem,
        free_unknowns(problem, route.departure.vinf_max > 0),
        z,
        exact_settings(route),
        z[:, :0],
    )


def minimum_energy(
    setup: ShootingSolution,
    guess: Array,
    sweeps: Array,
    perturber_share: float = 1.0,
    in_stages: bool = False,
) -> ShootingSolution | None:
    """Steps 1 and 2. Perturbers start at this share of their pull, and end with all of it.

    A long chain of fly-bys is best freed `in_stages`.
    """
    z = guess.copy()
    z[:, p.COSTATES + 3 : p.COSTATES + 7], z[:, p.START_MASS] = _TINY_COSTATE, 1.0
    start = replace(setup, z=z).with_settings(
        cost_weight=1.0,
        smoothing=1.0,
        overthrottle=UNLIMITED,
        objective_weight=0.0,
        perturber_share=perturber_share,
        propellant_limit=NO_LIMIT,
        sun_penalty=1.0,
    )
    if not setup.has_free_boundary:
        solution = start.continued(sweeps=sweeps)
    else:
        fixed = np.indices(z.shape)[1] > p.START_MASS
        fixed[:-1, p.END_MASS_COSTATE] = True  # see `_free_boundary`
        if setup.may_lighten and setup.problem.objective != p.FINAL_MASS:
            # Such an objective has no weight yet, so nothing would keep the launch from lightening.
            fixed[0, p.START_MASS], z[0, p.START_MASS] = True, _heaviest_launch(setup.problem, z)
        solution = start.with_fixed(fixed).continued(sweeps=sweeps)
        solution = solution and (_free_in_stages if in_stages else _free_boundary)(
            rescale_costates(replace(solution, free=setup.free)), setup.settings
        )
    solution = solution and (
        solution if perturber_share == 1 else continue_to(solution, perturber_share=1.0)
    )
    return solution and rescale_costates(solution)


def _heaviest_launch(problem: p.Problem, z: Array) -> float:
    first, last = problem.curves.firsts[problem.launch_mass : problem.launch_mass + 2]
    knots, coefficients = problem.curves.track
    vinf = min(math.hypot(*z[0, p.LEAVING : p.START]), knots[last - 1])
    return min(
        float(np.interp(vinf, knots[first : last - 1], coefficients[first : last - 1, 0, 0])), 1.0
    )


def _free_boundary(solution: ShootingSolution, exact: Settings) -> ShootingSolution | None:
    """Step 2.

    At zero throttle the energy has no marginal cost, so it pays to burn propellant only to shed
    mass. The thrust then has no direction, and Newton's method fails. So the throttle's ramp is
    made to start above the mass costate.
    """
    smoothing = _above_mass_costate(solution, 0.4) if exact.cost_weight else 1.0
    for proximal_weight in (1e3, 1e5):
        regularised = solution.with_settings(
            objective_weight=exact.objective_weight, proximal_weight=proximal_weight
        )
        if freed := regularised.continued(sweeps=solution.sweeps.copy(), smoothing=smoothing):
            return freed.with_settings(proximal_weight=100.0).descend(QUICK)
    return None


def _above_mass_costate(solution: ShootingSolution, least: float) -> float:
    mass_costate = (solution.z[:, p.END_MASS_COSTATE] - solution.ends[:, MASS_COSTATE]).sum()
    return 1.0 - min(1.3 * mass_costate + 0.02, 1.0 - least)


def _free_in_stages(solution: ShootingSolution, exact: Settings) -> ShootingSolution | None:
    """Step 2 for the final mass: the v-infinities on the way, the dates, and the mass costates.

    One date that is a little off makes its legs dear, and so raises every earlier mass costate.
    """
    column = np.indices(solution.z.shape)[1]
    costates, boundary = column == p.END_MASS_COSTATE, (column == p.START) | (column >= p.END)
    costates[-1], boundary[0, p.LEAVING : p.START], boundary[-1, p.ARRIVING :] = False, True, True
    freed = solution.with_fixed(boundary | costates).corrected()
    smoothing = min(_above_mass_costate(freed or solution, 0.15), solution.settings.smoothing)
    freed = freed and freed.continued(smoothing=smoothing)
    for fixed, weights in ((costates, (1e5, 100.0)), (column < 0, (1e3, 10.0))):
        freed = freed and replace(freed, free=solution.free).with_fixed(fixed)
        freed = freed and freed.with_settings(proximal_weight=weights[0]).corrected()
        freed = freed and freed.with_settings(proximal_weight=weights[1]).descend(QUICK)
    return freed


def rescale_costates(solution: ShootingSolution) -> ShootingSolution:
    """The same smoothed flight, with a switching function of about 1 in burns, as at e = 0.

    The throttle is unchanged if the costates, and the start and length of its ramp, grow together.
    """
    running_cost, settings = solution.ends[:, COST].sum(), solution.settings
    if solution.problem.objective != p.FINAL_MASS or not min(running_cost, solution.propellant) > 0:
        return solution
    ramp_start = 1 - settings.smoothing
    ramp_length = (
        2 * settings.smoothing * (1 + settings.thrust_reserve * math.sqrt(settings.smoothing))
    )
    min_throttle = _LEAST_DELTA_V / (solution.problem.engine.thrust * solution.duration)
    # The mean throttle in burns.
    throttle = max(
        2 * (running_cost / solution.propellant - ramp_start) / ramp_length, min_throttle
    )
    ratio = 1 / (ramp_start + ramp_length * throttle)
    if throttle > 0.5 or ratio < (1 if ramp_start == 0 else 1.5):
        return solution
    z, ends, smoothing = solution.z.copy(), solution.ends.copy(), 1 - ratio * ramp_start
    z[:, : p.START_MASS] *= ratio
    z[:, p.GAP_MULTIPLIER :] *= ratio
    ends[:, COST] *= ratio
    scaled = replace(solution, z=z, ends=ends, cost=solution.cost + (ratio - 1) * running_cost)
    return scaled.with_settings(
        smoothing=smoothing, thrust_reserve=(0.5 / throttle - 1) / math.sqrt(smoothing)
    )


def continue_to(
    solution: ShootingSolution,
    descent: DescentOptions = QUICK,
    options: ContinuationOptions = ROUGH,
    **settings: float,
) -> ShootingSolution | None:
    """Continue to other settings, improving the free dates and v-infinities on the way."""
    if not solution.has_free_boundary:
        return solution.continued(None, None, options, **settings)
    proximal_weight = HOMOTOPY_PROXIMAL_WEIGHT
    for _ in range(5):
        start = solution.with_settings(proximal_weight=proximal_weight)
        outcome = start.continue_towards(start.settings._replace(**settings), options=options)
        if outcome.reached == 0:
            proximal_weight *= 30
            if proximal_weight > 1e4:
                break
            continue
        solution = start.at(outcome).descend(descent, outcome.shot)
        if outcome.reached == 1:
            return solution
        if needs_overthrottle(solution.problem, solution.settings, solution.z, solution.ends):
            break
    return None


def limit_throttle(solution: ShootingSolution, exact: Settings) -> ShootingSolution | None:
    """Step 3, after the limit on the propellant where that is a constraint."""
    limit = exact.propellant_limit
    slack = solution.with_settings(propellant_limit=max(solution.propellant, limit))
    within = continue_to(slack, propellant_limit=limit) if solution.propellant > limit else slack
    return within and continue_to(within, QUICK, _LIMITING_CONTINUATION, overthrottle=0.0)


def reduce_smoothing(
    solution: ShootingSolution, exact: Settings, smoothing: float
) -> ShootingSolution | None:
    """Step 4. For an objective other than the mass, the cost weight falls with the smoothing."""
    descent = THOROUGH if smoothing <= RANKING_SMOOTHING else QUICK
    return continue_to(
        solution,
        descent,
        _SMOOTHING_CONTINUATION,
        smoothing=smoothing,
        cost_weight=exact.cost_weight or smoothing,
    )


def smoothed_optimum(
    solution: ShootingSolution, exact: Settings, first_smoothing: float = 0.4
) -> ShootingSolution | None:
    """Steps 3 and 4, as far towards RANKING_SMOOTHING as they get. The throttle is at most 1."""
    limited = limit_throttle(solution, exact)
    for smoothing in (first_smoothing, RANKING_SMOOTHING):
        less_smoothed = limited and reduce_smoothing(limited, exact, smoothing)
        if less_smoothed is None:
            break
        limited = less_smoothed
    return limited


def pruning_bound(setup: ShootingSolution, cost: float) -> float:
    """The smoothed cost above which a flight cannot end up costing less than `cost`.

    Smoothing lowers the cost, unless it also blends modes or comes with the penalty near the Sun.
    """
    problem = setup.problem
    is_relaxation = problem.engine.thrusters.installed <= 1 and not problem.min_sun_distance
    return cost if is_relaxation else cost + _BLENDING_EXCESS * abs(cost)


def mass_spent(solution: ShootingSolution) -> float:
    """The launch mass at the lowest v-infinity, with what is picked up, less the final mass."""
    problem, launch_mass = solution.problem, 1.0
    if problem.launch_mass != p.NO_CURVE:
        launch_mass = problem.curves.track.coefficients[
            problem.curves.firsts[problem.launch_mass], 0, 0
        ]
    return min(launch_mass, 1.0) + solution.mass_change - solution.final_mass


def objective_value(solution: ShootingSolution) -> float:
    """The objective itself, without smoothing: lower is better."""
    if solution.problem.objective == p.FINAL_MASS:
        return 1.0 - solution.final_mass
    if solution.problem.objective == p.TIME:
        return solution.duration
    running_cost = solution.ends[:, COST].sum()
    return solution.cost - running_cost if math.isfinite(solution.cost) else math.inf
