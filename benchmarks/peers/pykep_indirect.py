"""pykep's indirect problem, solved from random costates as its tutorial does: by IPOPT or
MINPACK, with exact gradients, normalised costates and loose tolerances. A success is then refined
to a miss of 10 km, and counts if it burns within 0.5% of the optimum.
"""

import json
import sys
import time

import numpy as np
import pygmo as pg
import pykep as pk
from scipy.optimize import root

_SHARP, _MISS = 1e-5, 10e3 / pk.AU
_LOOSE = {"taylor_tolerance": 1e-6, "taylor_tolerance_var": 1e-4}
_TIGHT = {"taylor_tolerance": 1e-12, "taylor_tolerance_var": 1e-8}
Problem = pk.trajopt.pontryagin_cartesian_mass


def posed(case: dict, tolerances: dict) -> Problem:
    start, end = np.reshape(case["states_si"], (2, 2, 3))
    craft = {"T_max": case["thrust_n"], "Isp": case["isp_s"], "m0": case["mass_kg"]}
    options = {"MASS": case["mass_kg"], "lambda0": None, "with_gradient": True, **tolerances}
    return Problem(start, end, case["days"], **craft, **options)


def solved(problem: Problem, guess: np.ndarray, eps: float, miss: float) -> np.ndarray | None:
    problem.eps = eps
    found = root(
        lambda x: problem.fitness(x)[1:],
        guess,
        jac=lambda x: np.reshape(problem.gradient(x), (8, 8)),
        tol=1e-8 if miss > _MISS else 1e-12,
        options={"factor": 1.0, "diag": [1] * 8},
    )
    return found.x if np.abs(found.fun).max() < miss and found.x[7] > 0 else None


def continued(problem: Problem, guess: np.ndarray) -> np.ndarray | None:
    eps, factor = 0.1, 0.2
    x = solved(problem, guess, eps, 1e-5)
    while x is not None and eps > _SHARP:
        sharper = solved(problem, x, max(eps * factor, _SHARP), 1e-5)
        if sharper is None and factor > 0.8:
            return None
        x, eps, factor = (
            (x, eps, factor**0.5) if sharper is None else (sharper, eps * factor, factor)
        )
    return x


def by_ipopt(problem: Problem, guess: np.ndarray) -> np.ndarray | None:
    problem.eps, ipopt = _SHARP, pg.ipopt()
    ipopt.set_numeric_option("tol", 1e-8)
    ipopt.set_integer_options({"max_iter": 50, "print_level": 0})
    ipopt.set_string_options({"sb": "yes", "nlp_scaling_method": "none", "mu_strategy": "adaptive"})
    population = pg.population(problem)
    population.push_back(np.clip(guess, *problem.get_bounds()))
    population = pg.algorithm(ipopt).evolve(population)
    return population.get_x()[0] if np.abs(population.get_f()[0, 1:]).max() < 1e-5 else None


_WAYS = {
    "IPOPT": by_ipopt,
    "MINPACK": lambda problem, guess: solved(problem, guess, _SHARP, 1e-5),
    "MINPACK with continuation": continued,
}


def seconds_to_optimum(case: dict, way: str, limit_s: float) -> float:
    loose, tight, random = posed(case, _LOOSE), posed(case, _TIGHT), np.random.default_rng(0)
    start = time.perf_counter()
    while time.perf_counter() - start < limit_s:
        guess = random.uniform(*loose.get_bounds())
        guess /= np.linalg.norm(guess)
        x = _WAYS[way](loose, guess)
        if x is not None and (x := solved(tight, x, _SHARP, _MISS)) is not None:
            tight.fitness(x)
            if (1 - tight.ta.state[6]) * case["mass_kg"] < 1.005 * case["propellant_kg"]:
                break
    return min(time.perf_counter() - start, limit_s)


question = json.load(sys.stdin)
options = question["way"], question["limit_s"]
print(json.dumps([seconds_to_optimum(case, *options) for case in question["cases"]]))
