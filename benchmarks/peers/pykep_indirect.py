"""pykep's Cartesian or equinoctial indirect problem, solved as its tutorials do.

MINPACK starts from random normalised costates, with analytic gradients and loose tolerances. The
smoothing then falls until the flight burns as little as the optimum, which it is told, and that
flight is refined to a miss of 10 km. Its integrators are built before the clock starts.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pykep as pk
from scipy.optimize import root

_FIRST_SMOOTHING, _LEAST_SMOOTHING, _FALL = 0.1, 1e-6, 0.2
_LOOSE_MISS, _MISS = 1e-5, 10e3 / pk.AU
_OPTIMAL = 1.005  # times the least propellant
_FIRST_STEPS_A_DAY, _STEPS_A_DAY, _MOST_FLIGHTS = 0.2, 2, 100
_LOOSE = {"taylor_tolerance": 1e-6, "taylor_tolerance_var": 1e-2}
_TIGHT = {"taylor_tolerance": 1e-10, "taylor_tolerance_var": 1e-2}


class Diverged(Exception):
    """The costates lead into the Sun, or the like."""


class Bounded:
    """An integrator that gives up on a hopeless flight, on which pykep would stall for minutes."""

    def __init__(self, integrator: Any, most_steps: int) -> None:
        self.integrator, self.most_steps = integrator, most_steps
        self.state, self.pars = integrator.state, integrator.pars
        self.get_vslice = getattr(integrator, "get_vslice", None)

    def propagate_until(self, end: float) -> None:
        self.integrator.time = 0.0
        self.integrator.propagate_until(end, max_steps=self.most_steps)
        if self.integrator.time != end:
            raise Diverged


def posed(case: dict, form: str, tolerances: dict, steps_a_day: float) -> Any:
    problem, most_steps = _problem(case, form, tolerances), round(steps_a_day * case["days"])
    problem.ta, problem.ta_var = (Bounded(ta, most_steps) for ta in (problem.ta, problem.ta_var))
    return problem


def _problem(case: dict, form: str, tolerances: dict) -> Any:
    start, end = np.reshape(case["states_si"], (2, 2, 3))
    craft = {"T_max": case["thrust_n"], "Isp": case["isp_s"], "m0": case["mass_kg"]}
    options = {"MASS": case["mass_kg"], "lambda0": None, "with_gradient": True, **tolerances}
    if form == "Cartesian":
        return pk.trajopt.pontryagin_cartesian_mass(start, end, case["days"], **craft, **options)
    first, last = (pk.ic2mee(state, pk.MU_SUN)[5] for state in (start, end))
    turns = round((case["swept_rad"] - (last - first) % (2 * np.pi)) / (2 * np.pi))
    return pk.trajopt.pontryagin_equinoctial_mass(
        start, end, case["days"], n_rev=turns, **craft, **options
    )


def solved(problem: Any, guess: np.ndarray, smoothing: float, miss: float) -> np.ndarray | None:
    problem.eps = smoothing
    try:
        found = root(
            lambda x: problem.fitness(x)[1:],
            guess,
            jac=lambda x: np.reshape(problem.gradient(x), (8, 8)),
            tol=1e-8 if miss > _MISS else 1e-10,
            options={"maxfev": _MOST_FLIGHTS, "factor": 1.0, "diag": [1] * 8},
        )
    except Diverged:
        return None
    return found.x if np.abs(found.fun).max() < miss and found.x[7] > 0 else None


def is_optimal(problem: Any, x: np.ndarray, case: dict) -> bool:
    problem.fitness(x)
    return (1 - problem.ta.state[6]) * case["mass_kg"] < _OPTIMAL * case["propellant_kg"]


def reaches_optimum(problems: list[Any], guess: np.ndarray, case: dict) -> bool:
    (first, loose, tight), smoothing, fall = problems, _FIRST_SMOOTHING, _FALL
    x = solved(first, guess, smoothing, _LOOSE_MISS)
    while x is not None and smoothing > _LEAST_SMOOTHING and fall < 0.8:
        loose.eps = smoothing
        if is_optimal(loose, x, case) and solved(tight, x, smoothing, _MISS) is not None:
            return True
        sharper = solved(loose, x, smoothing * fall, _LOOSE_MISS)
        if sharper is None:
            fall **= 0.5
        else:
            x, smoothing = sharper, smoothing * fall
    return False


def seconds_to_optimum(case: dict, form: str, seed: int, limit_s: float) -> float | None:
    """None if it is not there by the limit."""
    stages = (_LOOSE, _FIRST_STEPS_A_DAY), (_LOOSE, _STEPS_A_DAY), (_TIGHT, _STEPS_A_DAY)
    problems = [posed(case, form, *stage) for stage in stages]
    random, start = np.random.default_rng(seed), time.perf_counter()
    while time.perf_counter() - start < limit_s:
        guess = random.uniform(*problems[0].get_bounds())
        if reaches_optimum(problems, guess / np.linalg.norm(guess), case):
            return time.perf_counter() - start
    return None


def quicker_form(case: dict, seed: int, limit_s: float) -> tuple[float, str] | None:
    """The second form is stopped once it can no longer be the quicker."""
    best = None
    for form in ("Cartesian", "equinoctial")[:: 1 if case["days"] < 700 else -1]:
        seconds = seconds_to_optimum(case, form, seed, best[0] if best else limit_s)
        if seconds is not None and (best is None or seconds < best[0]):
            best = seconds, form
    return best


print(json.dumps([quicker_form(*attempt) for attempt in json.load(sys.stdin)]), flush=True)
